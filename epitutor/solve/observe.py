"""Formulas of a model's names, compiled to be read along a run."""

from collections.abc import Callable
from functools import lru_cache

from epitutor.model.formula import TIME, Formula, names
from epitutor.model.model import Model
from epitutor.solve.emit import compile_formulas

Observer = tuple[tuple[str, ...], Callable[..., tuple[float, ...]]]


def observer(model: Model, formulas: tuple[Formula, ...]) -> Observer:
    """The parameters that the formulas use, and a function of (t, *compartments, *those)."""
    return _compiled(tuple(map(model.expand, formulas)), model.compartments)


@lru_cache(maxsize=64)
def _compiled(formulas: tuple[Formula, ...], compartments: tuple[str, ...]) -> Observer:
    variables = (TIME, *compartments)
    parameters = tuple(name for name in names(*formulas) if name not in variables)
    return parameters, compile_formulas(formulas, (*variables, *parameters))
