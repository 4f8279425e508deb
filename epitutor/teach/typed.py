"""Read an answer as people type it: with a label before it, a unit after it, or a decimal comma."""

import re
import unicodedata
from collections.abc import Collection

from epitutor.errors import InputError
from epitutor.language import _, language
from epitutor.model.evaluate import evaluate
from epitutor.model.formula import Formula, names
from epitutor.model.grammar import read_formula, read_number
from epitutor.model.naming import did_you_mean

LONGEST_ANSWER = 4000
_UNITS = (
    "days?|weeks?|months?|years?|people|persons?|cases|boys|times|steps?|evaluations|beds|"
    "hari|minggu|bulan|tahun|orang|kasus|kali|langkah|evaluasi"
)
_UNIT = re.compile(rf"(?: ?(?:/|per|a|an|each|tiap)? ?(?:{_UNITS})(?:\^-1|⁻¹)?){{1,3}}$", re.I)
_LEAD = re.compile(r"^(?:~|about|around|roughly|sekitar|kira-kira|day|hari(?: ke-?)?) ?", re.I)
_PERCENT = re.compile(r" ?(?:%|％|per ?cent|persen)$", re.I)
_GROUPED = re.compile(r"([-+−]?[1-9]\d{0,2}([ ,.'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")


def cleaned(text: str) -> str:
    r"""Without invisible characters, and without all that stands before a last "=".

    >>> cleaned("$R_0 =\u00a0β/\u200bγ.$")
    'β/γ'
    """
    if len(text) > LONGEST_ANSWER:
        raise InputError(_("This answer is too long."), _("Shorten it."))
    visible = "".join(c for c in text if c.isspace() or not _is_invisible(c))
    answer = re.split(r"(?<![<>])[=≈＝]", " ".join(visible.split()))[-1].strip(" $`")
    if not (answer := answer.rstrip(".;, ")):
        raise InputError(_("Nothing has been typed here yet."))
    return answer


def _is_invisible(character: str) -> bool:
    return unicodedata.category(character)[0] == "C" or character in "\ufe0e\ufe0f\u034f\u3164"


def number_readings(text: str, *, share: bool = False) -> list[float]:
    """Every number that the text may mean, the likeliest first.

    >>> number_readings("0,25 per day"), number_readings("1,250"), number_readings("75", share=True)
    ([0.25], [1250.0, 1.25], [0.75, 75.0])
    """
    text = _LEAD.sub("", cleaned(text))
    text = text[:-40] + _UNIT.sub("", text[-40:]) or text
    percent = bool(_PERCENT.search(text))
    found = _plain_readings(_PERCENT.sub("", text))
    hundredths = [each / 100 for each in found]
    if percent:
        # Unless the answer is known to be a share, it may itself be a number of per cent.
        return hundredths if share else hundredths + found
    return hundredths + found if share and abs(found[0]) > 1 else found


def _plain_readings(text: str) -> list[float]:
    if mixed := re.fullmatch(r"(-?)(\d{0,9}) ?([¼-¾⅐-⅞])", text):
        return [(int(mixed[2] or 0) + unicodedata.numeric(mixed[3])) * (-1 if mixed[1] else 1)]
    if not (grouped := _GROUPED.fullmatch(text)):
        return [read_number(text)]
    whole, mark, decimals = grouped.groups()
    thousands = read_number(f"{whole.replace(mark, '')}.{decimals or 0}")
    if decimals or whole.count(mark) > 1 or mark not in ",.":
        return [thousands]
    fraction = read_number(whole.replace(",", "."))
    if language() == "id":
        return [fraction, thousands]
    return [thousands, fraction] if mark == "," else [fraction]


def arithmetic(text: str) -> Formula | None:
    """The sum that was typed for a number, if it is more than the number itself."""
    try:
        formula = read_formula(cleaned(text))
    except InputError:
        return None
    plain = re.fullmatch(r"-?[\d.e-]+", str(formula))
    return (
        None
        if plain or names(formula) or evaluate(formula, {}) != evaluate(formula, {})
        else formula
    )


def typed_formula(text: str, known: Collection[str]) -> Formula:
    """A formula in the known names. `mu_1`, `mu1` and `μ₁` are one name here."""
    bare = {name.replace("_", ""): name for name in known}

    def respell(match: re.Match[str]) -> str:
        word = match[0]
        return word if word in known else bare.get(re.sub("[_{}]", "", word), word)

    text = re.sub(r"[A-Za-z][A-Za-z0-9]*(?:_\{\w+\}|_[A-Za-z0-9]+)?", respell, cleaned(text))
    formula = read_formula(text, known)
    for name in names(formula):
        if name not in known:
            twin = [each for each in known if each.lower() == name.lower()]
            raise InputError(
                _('"{name}" is not a name in this question.', name=name),
                did_you_mean(name, twin or known).strip(),
            )
    return formula
