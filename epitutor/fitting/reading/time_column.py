"""Choose the column that holds the time."""

import re
from collections.abc import Sequence
from itertools import pairwise

from epitutor.fitting.reading import vocabulary
from epitutor.fitting.reading.cells import kind_of, numbers_in
from epitutor.fitting.reading.record import Record
from epitutor.fitting.reading.table import Table, column_called
from epitutor.fitting.reading.vocabulary import folded, names_a_date, names_a_time, words_of

NUMBERED = re.compile(r"\s*([^\W\d]+)[ _]?(?:ke[ -]?)?\+?(\d{1,9})\s*", re.IGNORECASE)
"""A time such as "Day 3", "Minggu ke-2" or "H+1"."""

_MONTH_NAMES = {str(month): name for name, month in vocabulary.MONTHS.items()}


def commonest_kind(cells: Sequence[str]) -> str:
    kinds = map(kind_of, cells[:: 1 + len(cells) // 200])
    filled: list[str] = [kind for kind in kinds if kind != "missing"]
    return max(("missing", "date", "number", "text"), key=filled.count)


def time_column(table: Table, record: Record) -> tuple[int | None, set[int]]:
    """Its position, or None to count rows; and every column that went into it."""
    if record.options.time == "rows":
        return None, set()
    if record.options.time:
        position = column_called(record.options.time, table.names, record)
        return position, {position}
    names, columns = table.names, table.columns
    kinds = [commonest_kind(column) for column in columns]
    filled = [i for i, kind in enumerate(kinds) if kind != "missing"]
    timed = [i for i in filled if names_a_time(names[i]) and _counts_time(table, i, kinds[i])]
    # Beside a column named as time, 5-9 is a band of ages and not a date.
    dated = [i for i in filled if kinds[i] == "date"]
    dated = [i for i in dated if not timed or names_a_date(names[i]) or len(columns[i][0]) > 5]
    if dated:
        # A date of publication is the same on every row.
        varied = [i for i in dated if _variety(columns[i]) > 1] or dated
        position = next((i for i in varied if names_a_date(names[i])), varied[0])
        return position, {position}
    if parts := _date_in_parts(table):
        return len(table.names) - 1, {*parts, len(table.names) - 1}
    named = [i for i in filled if names_a_date(names[i]) and len(filled) > 1]
    candidates = [i for i in named if words_of(names[i]) != ["data"] or i == filled[0]]
    candidates += sorted(timed, key=lambda i: (names[i] == "T", -_variety(columns[i])))
    if len(filled) > 1 and not candidates and _runs_like_a_clock(table, filled[0], record):
        candidates = filled[:1]
    return (candidates[0], {candidates[0]}) if candidates else (None, set())


def _variety(cells: Sequence[str]) -> int:
    return len(set(cells[:500]))


def _counts_time(table: Table, position: int, kind: str) -> bool:
    if table.names[position] == "T":  # It may be a compartment.
        return min(_steps(table.columns[position]), default=0) > 0
    return kind == "number" or bool(NUMBERED.fullmatch(table.columns[position][0]))


def _date_in_parts(table: Table) -> list[int]:
    """Join columns of year, month and day, or of year and week, into a new last column."""
    headings = list(map(folded, table.names))
    year, month, day, week = (
        max((i for i, heading in enumerate(headings) if heading in words), default=None)
        for words in vocabulary.DATE_PARTS
    )
    weekly = year is not None and week is not None and day is None
    used = [i for i in ((year, week) if weekly else (year, month, day)) if i is not None]
    if len(used) < 2 or not (weekly or month in used):
        return []
    rows = [
        [cell.strip() for cell in row]
        for row in zip(*(table.columns[i] for i in used), strict=True)
    ]
    if year is None:
        # Spell the month, so that no doubt remains about which part it is.
        rows = [[_MONTH_NAMES.get(first.lstrip("0"), first), second] for first, second in rows]
    joined = [("-W" if weekly else "-").join(filter(None, row)) for row in rows]
    # Within one year, a week's number is a time as it stands.
    if commonest_kind(joined) != "date" or (weekly and len({row[0] for row in rows}) == 1):
        return []
    table.columns.append(joined)
    table.names = [*table.names, "-".join(table.names[i] for i in used)]
    return used


def _steps(cells: Sequence[str]) -> list[float]:
    readings = map(numbers_in, cells)
    values = [
        v for point, comma in readings if (v := comma if point is None else point) is not None
    ]
    return [round(b - a, 9) for a, b in pairwise(values)]


def _runs_like_a_clock(table: Table, position: int, record: Record) -> bool:
    """For a first column that has no name, or an odd one."""
    steps = _steps(table.columns[position])
    if not steps or 2 * (len(steps) + 1) < len(table.lines) or min(steps) * max(steps) <= 0:
        return False
    if not vocabulary.MEASURES.isdisjoint(words_of(table.names[position])):
        return False
    even = 2 * steps.count(min(steps, key=abs)) > len(steps)
    return even or (record.reading.header_line is None and steps[0] > 0)
