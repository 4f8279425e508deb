"""Choose the column that holds the time, and give each row its own."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from epitutor.fitting.reading import vocabulary
from epitutor.fitting.reading.cells import kind_of, numbers_in, stamp_in
from epitutor.fitting.reading.dates import day_numbers
from epitutor.fitting.reading.numerals import read_column
from epitutor.fitting.reading.record import Record, shown
from epitutor.fitting.reading.table import Table, column_called
from epitutor.fitting.reading.vocabulary import (
    is_missing,
    names_a_date,
    names_a_time,
    names_a_total,
    words_of,
)
from epitutor.language import _

_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_UNIX_ZERO = datetime.date(1970, 1, 1).toordinal()
_NUMBERED = re.compile(r"\s*([^\W\d]+)[ _]?(?:ke[ -]?)?\+?(\d{1,9})\s*", re.IGNORECASE)


def row_times(table: Table, record: Record) -> tuple[list[float | None], set[int]]:
    """A time for each row, or None for one left out; and the columns that the times came from."""
    position, used = _time_column(table, record)
    if position is None:
        return _counted(table, record), used
    cells, name = table.columns[position], table.names[position]
    lines = dict(zip(reversed(cells), reversed(table.lines), strict=True))
    distinct = list(dict.fromkeys(cells))
    record.reading = replace(record.reading, time_column=name)
    if _commonest_kind(cells) == "date":
        stamps = {cell: stamp for cell in distinct if (stamp := stamp_in(cell))}
        known = day_numbers(stamps, lines, table.other_dates.get(position, ()), record)
    else:
        known = _numeric(distinct, lines, name, record)
    times = list(map(known.get, cells))
    if not known:
        raise _unreadable(distinct[0], table.lines[0], record)
    if len(known) < len(distinct):
        _explain_untimed(table, position, times, record)
    return times, used


def _commonest_kind(cells: Sequence[str]) -> str:
    kinds: list[str] = [kind_of(cell) for cell in cells[:: 1 + len(cells) // 200]]
    return max(
        ("missing", "date", "number", "text"), key=[k for k in kinds if k != "missing"].count
    )


def _time_column(table: Table, record: Record) -> tuple[int | None, set[int]]:
    if record.options.time == "rows":
        return None, set()
    if record.options.time:
        position = column_called(record.options.time, table.names, record)
        return position, {position}
    kinds = [_commonest_kind(column) for column in table.columns]
    positions = [i for i, kind in enumerate(kinds) if kind != "missing"]
    dated = [i for i in positions if kinds[i] == "date"]
    if dated:
        # A date of publication is the same on every row.
        varied = [i for i in dated if len(set(table.columns[i][:500])) > 1] or dated
        position = next((i for i in varied if names_a_date(table.names[i])), varied[0])
        return position, {position}
    if parts := _date_in_parts(table):
        return len(table.names) - 1, {*parts, len(table.names) - 1}
    timed = [i for i in positions if names_a_time(table.names[i])]
    named = [i for i in positions if names_a_date(table.names[i]) and len(positions) > 1]
    candidates = [i for i in named if words_of(table.names[i]) != ["data"] or i == positions[0]]
    candidates += sorted(
        (i for i in timed if kinds[i] == "number" or _NUMBERED.fullmatch(table.columns[i][0])),
        # "T" may be a compartment, and "year" the same on every row.
        key=lambda i: (table.names[i] == "T", -len(set(table.columns[i][:500]))),
    )
    if len(positions) > 1 and not candidates and _counts_up(table, positions[0], record):
        candidates = positions[:1]
    return (candidates[0], {candidates[0]}) if candidates else (None, set())


def _date_in_parts(table: Table) -> list[int]:
    """Join columns of year, month and day into a new last column."""
    parts = []
    for words in (vocabulary.DAY_WORDS, vocabulary.MONTH_WORDS, vocabulary.YEAR_WORDS):
        found = [i for i, name in enumerate(table.names) if vocabulary.folded(name) in words]
        parts.append(found[-1] if found else None)
    day, month, year = parts
    if month is None or (day is None and year is None):
        return []
    used = [i for i in (year, month, day) if i is not None]
    rows = zip(*(table.columns[i] for i in used), strict=True)
    joined = ["-".join(cell.strip() for cell in row).strip("-") for row in rows]
    if _commonest_kind(joined) != "date":
        return []
    if year is None:
        joined = ["-".join(_month_first(cell.split("-"))) for cell in joined]
    table.columns.append(joined)
    table.names = [*table.names, "-".join(table.names[i] for i in used)]
    return used


def _month_first(parts: list[str]) -> list[str]:
    """Spell the month, so that no doubt remains about which part it is."""
    names = {str(month): name for name, month in vocabulary.MONTHS.items()}
    return [names.get(parts[0].lstrip("0"), parts[0]), *parts[1:]]


def _counts_up(table: Table, position: int, record: Record) -> bool:
    """Whether an unnamed or oddly named first column runs like a clock."""
    readings = [numbers_in(cell) for cell in table.columns[position]]
    values = [
        v for point, comma in readings if (v := comma if point is None else point) is not None
    ]
    steps = [round(b - a, 9) for a, b in pairwise(values)]
    if not steps or 2 * len(values) < len(readings) or min(steps) * max(steps) <= 0:
        return False
    if not vocabulary.MEASURES.isdisjoint(words_of(table.names[position])):
        return False
    even = 2 * steps.count(min(steps, key=abs)) > len(steps)
    return even or (record.reading.header_line is None and steps[0] > 0)


def _numeric(
    cells: list[str], lines: dict[str, int], name: str, record: Record
) -> dict[str, float]:
    known = read_column(cells, [lines[cell] for cell in cells], record, set())
    if not known:
        for cell in cells:
            if (match := _NUMBERED.fullmatch(cell)) and (
                names_a_time(match[1]) or len(match[1]) == 1
            ):
                known[cell] = float(match[2])
    record.reading = replace(record.reading, time_kind="numbers")
    if not known:
        return known
    low, high = min(known.values()), max(known.values())
    if low > 1e7 and high < 3e7:
        spelled = {
            cell: re.sub(r"(....)(..)(..).*", r"\1-\2-\3", f"{v:f}") for cell, v in known.items()
        }
        stamps = {cell: stamp for cell in known if (stamp := stamp_in(spelled[cell]))}
        if 2 * len(stamps) > len(known):
            return day_numbers(stamps, lines, (), record)
    if names_a_time(name) and words_of(name) != ["waktu"]:
        return known
    if low > (3000 if names_a_date(name) else 36_000) and high < 60_000:
        days = {cell: value + _SERIAL_ZERO for cell, value in known.items()}
    elif names_a_date(name) and any(3e8 * k < low <= high < 4e9 * k for k in (1, 1000)):
        unit = 86_400 * (1 if high < 4e9 else 1000)
        days = {cell: value / unit + _UNIX_ZERO for cell, value in known.items()}
    elif names_a_date(name) and words_of(name) != ["data"] and any(v % 1 for v in known.values()):
        # 8.9 under "Datum" is a day and a month.
        stamps = {cell: stamp for cell in known if (stamp := stamp_in(cell))}
        return day_numbers(stamps, lines, (), record) if stamps else {}
    else:
        return known
    record.reading = replace(record.reading, time_kind="serials")
    whole = {cell: day // 1 for cell, day in days.items()}
    return days if len(set(days.values())) >= 1.5 * len(set(whole.values())) else whole


def _counted(table: Table, record: Record) -> list[float | None]:
    """Row numbers, from 0."""
    times: list[float | None] = []
    count = 0
    last = len(table.lines) - 1
    while last > 0 and "number" not in map(kind_of, table.row(last)):
        last -= 1
    for position, line in enumerate(table.lines):
        row = table.row(position)
        if any(cell[:1].isalpha() and names_a_total(cell) for cell in row):
            record.leave_out(line, row, "total")
        elif position > last and not all(map(is_missing, row)):
            record.leave_out(line, row, "note")
        else:
            times.append(float(count))
            count += 1
            continue
        times.append(None)
    record.reading = replace(record.reading, time_kind="rows")
    if not record.options.time and len(table.names) > 1:
        record.warnings.append(
            _(
                "No column of dates or times was found, so the rows count as days 0, 1, 2 and "
                "so on. To name one, use --time."
            )
        )
    skipped = [a + 1 for a, b in pairwise(table.lines[: last + 1]) if b > a + 1]
    if skipped and not record.options.where:
        record.warnings.append(
            _(
                "Line {line} holds no data, and was not counted as a day. Write NA for a day "
                "without a value.",
                line=skipped[0],
            )
        )
    return times


def _explain_untimed(
    table: Table, position: int, times: Sequence[float | None], record: Record
) -> None:
    """A row without a time is a total or a note. If it looks like data, that is an error."""
    last = max(row for row, time in enumerate(times) if time is not None)
    undated = []
    for row, time in enumerate(times):
        if time is not None:
            continue
        cells, line = table.row(row), table.lines[row]
        own = cells[position].strip()
        figures = any(kind_of(cell) == "number" for i, cell in enumerate(cells) if i != position)
        if any(map(names_a_total, cells)) and figures:
            record.leave_out(line, cells, "total")
            continue
        if figures and not is_missing(own) and (row < last or own[0].isdigit()):
            raise _unreadable(own, line, record)
        record.leave_out(line, cells, "note")
        undated += [line] * figures
    if undated:
        record.warnings.append(
            _(
                "Rows with numbers but no time were left out: {count}, the first on line {line}.",
                count=len(undated),
                line=undated[0],
            )
        )


def _unreadable(cell: str, line: int, record: Record) -> Exception:
    return record.error(
        _('"{cell}" cannot be read as a date or a time.', cell=shown(cell)),
        _("Write it like 2020-09-01, or name another column with --time."),
        line,
    )
