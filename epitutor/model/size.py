"""Measure a formula as it would be with its definitions written out, without writing them out."""

from collections.abc import Mapping

from epitutor.errors import InputError, Place
from epitutor.language import _
from epitutor.model import limits
from epitutor.model.formula import Formula, Name, children


def measure(formula: Formula, definitions: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    """The number of nodes and the depth, given those of each definition."""
    nodes = depth = 0
    stack = [(formula, 0)]
    while stack:
        node, level = stack.pop()
        size, height = definitions.get(node.name, (1, 1)) if isinstance(node, Name) else (1, 1)
        nodes, depth = nodes + size, max(depth, level + height)
        stack += [(child, level + 1) for child in children(node)]
    return nodes, depth


def too_deep(place: Place | None) -> InputError:
    return InputError(
        _("This formula is nested more than {limit} deep.", limit=limits.NESTING),
        _("Write it with fewer brackets, and fewer definitions that use one another."),
        place,
    )


def too_long(source: str) -> InputError:
    return InputError(
        _("This text is longer than the limit of {limit} characters.", limit=limits.TEXT),
        _("Check that it is a model, and not a data file."),
        Place(source),
    )
