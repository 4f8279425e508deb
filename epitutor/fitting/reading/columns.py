"""Tell the columns of numbers from the columns of labels, and look the numbers over."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from epitutor.fitting.reading.cells import kind_of
from epitutor.fitting.reading.numerals import marks_in, read_column, readings_of
from epitutor.fitting.reading.record import Record, shown
from epitutor.fitting.reading.table import Table
from epitutor.fitting.reading.vocabulary import RUNNING_WORDS, is_missing, words_of
from epitutor.language import _
from epitutor.watch import checkpoint

Values = Sequence[float | None]


def sort_columns(table: Table, record: Record) -> tuple[list[int], list[int]]:
    """The positions of the columns of numbers, and of those of text."""
    numeric, text, empty = [], [], []
    for position, cells in enumerate(table.columns):
        checkpoint()
        filled = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
        kinds = Counter(map(kind_of, filled[:: 1 + len(filled) // 300]))
        if not filled:
            empty.append(position)
        elif 2 * kinds["number"] >= kinds.total():
            numeric.append(position)
        else:
            text.append(position)
    names = table.names
    record.reading = replace(
        record.reading,
        text_columns=record.reading.text_columns or tuple(names[i] for i in text),
        empty_columns=tuple(names[i] for i in empty if names[i] != f"column{i + 1}"),
    )
    return numeric, text


def read_numbers(
    table: Table, numeric: Sequence[int], sample: Sequence[Sequence[str]], record: Record
) -> dict[str, Values]:
    """`sample` holds the file's first rows, which show its decimal mark whatever their place."""
    marks = marks_in(readings_of(cell for row in sample for cell in row))
    for position in numeric:
        cells = table.columns[position]
        marks |= marks_in(readings_of(cells[:: 1 + len(cells) // 2000]))
    columns: dict[str, Values] = {}
    for position in numeric:
        checkpoint()
        name, cells = table.names[position], table.columns[position]
        known = read_column(cells, table.lines, record, marks)
        columns[name] = list(map(known.get, cells))
        if odd := {cell for cell in set(cells) - known.keys() if not is_missing(cell)}:
            rows = [row for row, cell in enumerate(cells) if cell in odd]
            record.warnings.append(
                _(
                    'Cells of "{column}" that are not numbers were taken as empty: {count}, the '
                    'first being "{cell}" on line {line}.',
                    column=name,
                    count=len(rows),
                    cell=shown(cells[rows[0]]),
                    line=table.lines[rows[0]],
                )
            )
    return columns


def look_over(columns: Mapping[str, Values], when: Callable[[int], str], record: Record) -> None:
    """Warn of negative counts, and of running totals that fall."""
    for name, column in columns.items():
        checkpoint()
        rows = [row for row, value in enumerate(column) if value is not None]
        values = [value for value in column if value is not None]
        if values and min(values) < 0:
            negative = [i for i, value in enumerate(values) if value < 0]
            record.warn_of(
                name,
                _(
                    '"{column}" has negative values ({count}), first {value} at {when}. In counts, '
                    "these are usually corrections of earlier reports.",
                    column=name,
                    count=len(negative),
                    value=f"{values[negative[0]]:.10g}",
                    when=when(rows[negative[0]]),
                ),
            )
        elif (fall := _fall_in_total(name, values)) is not None:
            record.warn_of(
                name,
                _(
                    '"{column}" looks like a running total, but falls from {before} to {after} at '
                    "{when}.",
                    column=name,
                    before=f"{values[fall - 1]:.10g}",
                    after=f"{values[fall]:.10g}",
                    when=when(rows[fall]),
                ),
            )


def _fall_in_total(name: str, values: Sequence[float]) -> int | None:
    falls = [i for i, (a, b) in enumerate(pairwise(values), 1) if b < a]
    if not falls or len(falls) > max(1, len(values) // 12):
        return None
    recovers = len(values) > 4 and values[-1] >= max(values)
    return falls[0] if recovers or not RUNNING_WORDS.isdisjoint(words_of(name)) else None
