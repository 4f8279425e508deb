"""Names: their Greek spellings, how a run of letters splits into them, and near misses."""

import re
from collections.abc import Collection, Iterable, Mapping

from epitutor.errors import InputError, Place
from epitutor.language import _

_SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi omicron pi rho sigma tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_SPELLED.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK = _SMALL | {name.capitalize(): letter.upper() for name, letter in _SMALL.items()}
"""From the spelled-out name, which is the one that a model keeps, to the letter."""

UNITS = frozenset(
    ("per", "day", "days", "week", "year", "years", "people", "hari", "tahun", "orang")
)

_GREEK_NAME = re.compile(f"(?:{'|'.join(GREEK)})(?:[0-9]+|_[A-Za-z0-9]+)?")
_MOST_READINGS = 4


def start_name(compartment: str) -> str:
    return f"{compartment}(0)"


def started(name: str) -> str | None:
    """The compartment in a name such as "S(0)"."""
    return name[:-3] if name.endswith("(0)") else None


def parts_of(name: str) -> tuple[str, str]:
    """A name's stem and its subscript: mu1, mu_h and betah are all a Greek letter with one."""
    stem, _bar, subscript = name.partition("_")
    if stem and subscript:
        return stem, subscript
    if digits := re.fullmatch(r"(.*\D)(\d+)", name):
        return digits[1], digits[2]
    if name not in GREEK and name[:-1] in GREEK and len(name) > 4:
        return name[:-1], name[-1]
    return name, ""


def readings(run: str, known: Collection[str], joints: Collection[int]) -> list[tuple[str, ...]]:
    """The ways to cut a run of letters into known names and Greek letters.

    Cuts fall only at `joints`, which leave out the insides of letters that were typed in Greek.
    """
    ways: dict[int, list[tuple[str, ...]]] = {len(run): [()]}
    for start in sorted(joints, reverse=True):
        found = []
        for end in sorted(ways, reverse=True):
            piece = run[start:end]
            if piece in known or _GREEK_NAME.fullmatch(piece):
                longer = [(piece, *rest) for rest in ways[end]]
                found += [way for way in longer if not _breaks_greek(way)]
        if found:
            ways[start] = found[:_MOST_READINGS]
    # A Greek letter that the model never gives is the last resort: mu_hS is mu_h*S if it can be.
    whole = ways.get(0, [])
    unknown = [sum(len(piece) for piece in way if piece not in known) for way in whole]
    return [way for way, count in zip(whole, unknown, strict=True) if count == min(unknown)]


def _breaks_greek(way: tuple[str, ...]) -> bool:
    return any("".join(way[:count]) in GREEK for count in range(2, min(len(way), 7) + 1))


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The name that was most likely meant, if any is close."""
    from difflib import get_close_matches

    plain = {each.lower().replace("_", ""): each for each in candidates if each != name}
    close = get_close_matches(name[:80].lower().replace("_", ""), plain, n=1, cutoff=0.7)
    return plain[close[0]] if close else None


def did_you_mean(name: str, candidates: Iterable[str]) -> str:
    """A question to put before a remedy, with its trailing space; or nothing."""
    near = nearest(name, candidates)
    return _('Did you mean "{name}"?', name=near) + " " if near else ""


def unit_remedy() -> str:
    return _("If this is a unit, put it in a comment, as in: gamma = 1/7  # per day")


def missing_value(
    name: str, given: Iterable[str], compartments: Collection[str], places: Mapping[str, Place]
) -> InputError:
    line = f"{name} = 0.1"
    if name == "e":
        remedy = _("For the exponential, write exp(x). Otherwise add a line such as: e = 0.1")
    elif name.lower() in UNITS:
        remedy = unit_remedy()
    elif near := nearest(name, [*given, *compartments]):
        remedy = _(
            'Did you mean "{near}"? Otherwise add a line such as: {line}', near=near, line=line
        )
    else:
        line = f"N = {' + '.join(compartments)}" if name == "N" else line
        remedy = _("Add a line such as: {line}", line=line)
    return InputError(_('"{name}" has no value.', name=name), remedy, places.get(name))
