"""The whole analysis of a model, as a thesis chapter gives it."""

from dataclasses import dataclass

from epitutor.analyse.equilibria import Equilibria, equilibria
from epitutor.analyse.r0 import R0, r0
from epitutor.analyse.sensitivity import Sensitivity, sensitivity
from epitutor.analyse.stability import Stability, stability
from epitutor.analyse.thresholds import Thresholds, thresholds
from epitutor.errors import InputError
from epitutor.language import _
from epitutor.model.model import Model
from epitutor.result import Result

PARTS = ("equilibria", "r0", "stability", "sensitivity")


@dataclass(frozen=True, repr=False)
class Derivation(Result):
    """A part that was not asked for is None."""

    model: Model
    r0: R0 | None
    equilibria: Equilibria | None
    thresholds: Thresholds | None
    stability: Stability | None
    sensitivity: Sensitivity | None

    def __repr__(self) -> str:
        return f"<Derivation of {self.model!r}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        parts = self.r0, self.equilibria, self.thresholds, self.stability, self.sensitivity
        return tuple(dict.fromkeys(each for part in parts if part for each in part.warnings))


def derive(model: Model, only: str | None = None) -> Derivation:
    """R0 and its thresholds, the equilibria, their stability and R0's sensitivity, with the steps.

    `only` is one of "equilibria", "r0", "stability" and "sensitivity".

    >>> import epitutor as epi
    >>> whole = epi.derive(epi.load("sir-open"))
    >>> round(whole.r0.value, 3), [point.stable for point in whole.stability.points]
    (4.857, [False, True])
    """
    if only is not None and only not in PARTS:
        raise InputError(
            _('"{part}" is not a part of the derivation.', part=only),
            _("Choose one of: {parts}", parts=", ".join(PARTS)),
        )
    wanted = PARTS if only is None else (only,)
    return Derivation(
        model,
        r0=r0(model) if "r0" in wanted else None,
        equilibria=equilibria(model) if "equilibria" in wanted else None,
        thresholds=thresholds(model) if "r0" in wanted else None,
        stability=stability(model) if "stability" in wanted else None,
        sensitivity=sensitivity(model) if "sensitivity" in wanted else None,
    )
