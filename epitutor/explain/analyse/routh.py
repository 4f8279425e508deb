"""Polynomials, Routh's table and Hurwitz's conditions, as they are set out on a board."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from epitutor.analyse.hurwitz import required
from epitutor.analyse.routh import RouthRow, RouthTable
from epitutor.explain.blocks import Block, Maths, Note, Page, Prose, Table
from epitutor.explain.notation import tex, tex_number
from epitutor.explain.page import draws
from epitutor.language import _
from epitutor.model.formula import Formula, Negative, Sum

_LAMBDA = r"\lambda"
_MINORS = {
    (2, 3): "a_1 a_2 - a_3",
    (2, 5): "a_1 a_2 - a_3",
    (3, 4): "a_1 a_2 a_3 - a_3^2 - a_1^2 a_4",
}
"""Hurwitz's minors that are short enough to write out, by their order and the degree."""


def tex_polynomial(coefficients: Sequence[float | Formula | str]) -> str:
    r"""From the highest power down.

    >>> print(tex_polynomial([1, 0, -2.5]))
    \lambda^{2} - 2.5
    """
    text = ""
    for power, each in zip(reversed(range(len(coefficients))), coefficients, strict=True):
        if isinstance(each, float | int):
            written = tex_number(each)
        elif isinstance(each, str):
            written = each
        elif isinstance(each, Sum) and (power or isinstance(each.terms[0], Negative)):
            written = rf"\left({tex(each)}\right)"
        else:
            written = tex(each)
        if written != "0":
            size, letter = written.removeprefix("-"), _power(power) if power else ""
            term = letter if size == "1" and power else f"{size} {letter}".strip()
            text += f" - {term}" if written.startswith("-") else f" + {term}"
    return text.removeprefix(" + ").strip() or "0"


def lettered(degree: int) -> str:
    return tex_polynomial([1, *(f"a_{{{k}}}" for k in range(1, degree + 1))])


def condition_name(minor: bool, order: int, degree: int) -> str:
    if not minor:
        return f"a_{{{order}}}"
    name = rf"\Delta_{{{order}}}"
    return f"{name} = {_MINORS[order, degree]}" if (order, degree) in _MINORS else name


def condition_table(table: RouthTable) -> Table:
    degree = len(table.coefficients) - 1
    rows = []
    for minor, order in required(degree):
        value = table.minors[order - 1] if minor else table.coefficients[order]
        holds = _("holds") if value > 0 else "**" + _("fails") + "**"
        rows.append((f"${condition_name(minor, order, degree)} > 0$", value, holds))
    return Table((_("condition"), _("value"), _("verdict")), tuple(rows))


def routh_table(table: RouthTable) -> Table:
    width = len(table.rows[0].entries)
    rows = tuple(
        (_row_name(row), *row.entries, *[None] * (width - len(row.entries))) for row in table.rows
    )
    header = (_("row"), *(_("column {number}", number=i + 1) for i in range(width)))
    wrong = next((i for i, row in enumerate(table.rows) if row.repair or row.entries[0] < 0), None)
    return Table(header, rows, highlight=wrong)


def routh_blocks(table: RouthTable) -> Iterator[Block]:
    """The table, each repair that it needed, and what its first column says."""
    yield routh_table(table)
    for above, row in pairwise(table.rows):
        if row.repair:
            yield Prose(_repair(above, row))
    if table.stable:
        yield Prose(_("The first column never changes sign: every root has a negative real part."))
        return
    yield Prose(
        _(
            "Each change of sign down the first column is a root with a positive real part. "
            "Changes of sign: {right}.",
            right=table.right,
        )
    )
    if table.on_axis:
        yield Prose(_("Roots on the imaginary axis, zero included: {count}.", count=table.on_axis))


def _repair(above: RouthRow, row: RouthRow) -> str:
    if row.repair == "zero row":
        spread = [part for entry in above.entries for part in (entry, 0.0)]
        return _(
            "The row {row} came out as all zeros. So the row above it, {auxiliary}, divides the "
            "polynomial, and its roots lie in pairs about the origin. Its derivative is used.",
            row=_row_name(row),
            auxiliary=f"${tex_polynomial(spread[: above.power + 1])}$",
        )
    return _(
        "The row {row} came out as {entries}, with a zero first, so not every root has a negative "
        "real part. To go on counting, shift the row left past its $k$ leading zeros, multiply by "
        "$(-1)^k$ and add it to itself. Many books put a small $\\epsilon$ for the zero instead.",
        row=_row_name(row),
        entries=f"$({', '.join(map(tex_number, row.computed))})$",
    )


def _power(power: int) -> str:
    return _LAMBDA if power == 1 else f"{_LAMBDA}^{{{power}}}"


def _row_name(row: RouthRow) -> str:
    return f"${_LAMBDA}^{{{row.power}}}$"


@draws(RouthTable)
def routh_page(table: RouthTable) -> Page:
    blocks: list[Block] = [Maths((tex_polynomial(table.coefficients) + " = 0",))]
    blocks += routh_blocks(table)
    if table.minors:
        blocks.append(condition_table(table))
    if table.stable:
        blocks.append(Note(_("The polynomial is stable."), "good"))
    return Page(_("Routh's table"), tuple(blocks))
