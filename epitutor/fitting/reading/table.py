"""Gather the rows that `--where` asks for into columns of text, in one pass over the file."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from epitutor.errors import InputError
from epitutor.fitting.reading.cells import kind_of
from epitutor.fitting.reading.layout import Layout, is_blank
from epitutor.fitting.reading.record import Record, Row, listed, shown
from epitutor.fitting.reading.vocabulary import find_name, folded, names_a_total
from epitutor.language import _
from epitutor.model.naming import did_you_mean
from epitutor.watch import checkpoint

_CHUNK_CELLS = 50_000


@dataclass
class Table:
    """`other_dates` are those of the rows not asked for, which still show the order of dates."""

    names: list[str]
    columns: list[list[str]]
    lines: Sequence[int]
    other_dates: dict[int, set[str]] = field(default_factory=dict)

    def row(self, position: int) -> list[str]:
        return [column[position] for column in self.columns]


def column_called(wanted: str, names: Sequence[str], record: Record) -> int:
    if (position := find_name(wanted, names)) is None:
        raise record.error(
            _('The data have no column "{name}".', name=shown(wanted)),
            did_you_mean(wanted, names[:500])
            + _("The columns are {names}.", names=listed(names, 15)),
        )
    return position


def gather(layout: Layout, record: Record, size: int) -> Table:
    """`size` is the file's length in bytes, which bounds the work and measures the progress."""
    width = len(layout.names)
    dated = [] if layout.across else [i for i, kind in enumerate(layout.kinds) if kind == "date"]
    lines = array("l")
    table = Table(layout.names, [[] for _name in layout.names], lines, {i: set() for i in dated})
    rows = _wanted(_whole_rows(layout, record, size), table, record)
    while chunk := list(islice(rows, 1 + _CHUNK_CELLS // width)):
        lines.extend(line for line, _cells in chunk)
        # Case files repeat their cells, so keeping one copy of each saves most of the memory.
        copies: dict[str, str] = {}
        for column, cells in zip(
            table.columns, zip(*[c for _l, c in chunk], strict=True), strict=True
        ):
            column.extend(map(copies.setdefault, cells, cells))
    if not lines:
        raise record.no_table()
    return table


def _whole_rows(layout: Layout, record: Record, size: int) -> Iterator[Row]:
    """Rows as wide as the header, without blank lines and comments."""
    width = len(layout.names)
    last_named = max(
        (i for i, name in enumerate(layout.names) if name != f"column{i + 1}"), default=width - 1
    )
    length = sum(len(cell) + 1 for cells in layout.sample for cell in cells)
    expected = size * len(layout.sample) / max(length, 1)
    stride, padding, short = 1 + _CHUNK_CELLS // width, 0, None
    label = _("Reading the data")
    for count, (line, cells) in enumerate(layout.body, 1):
        if not count % stride:
            checkpoint(label, min(1.0, count / max(expected, 1)))
        if not cells or (not cells[0][:1].isalnum() and is_blank(cells)):
            continue
        if cells[0].startswith("#") and kind_of(cells[0]) == "text":
            record.leave_out(line, cells, "note")
            continue
        if len(cells) != width:
            starts = [kind_of(cell) for cell in cells[:width]]
            spaced = record.reading.separator == "space"
            wordy = spaced and starts[0] == "text" != layout.kinds[0] and not cells[0][0].isdigit()
            if wordy or ("number" not in starts and "date" not in starts):
                record.leave_out(line, cells, "total" if names_a_total(cells[0]) else "note")
                continue
            padding += max(0, width - len(cells))
            if spaced or "".join(cells[width:]).strip() or padding > 20 * size + 10**6:
                raise _ragged(line, len(cells), width, record)
            if len(cells) <= last_named and not record.reading.sheet and starts[0] != "text":
                short = short or line
            cells = (cells + [""] * width)[:width]
        yield line, cells
    if short:
        record.warnings.append(
            _(
                "Line {line} has fewer cells than the header. The last ones were taken as empty.",
                line=short,
            )
        )


def _ragged(line: int, found: int, width: int, record: Record) -> InputError:
    if record.reading.separator == "comma":
        remedy = _("Put double quotes round any number or name that holds a comma.")
    else:
        remedy = _("Write NA for a missing value, or name the separator with --separator.")
    message = _(
        "This row has {found} cells, where the table has {width}.", found=found, width=width
    )
    return record.error(message, remedy, line)


def _wanted(rows: Iterator[Row], table: Table, record: Record) -> Iterator[Row]:
    where = record.options.where
    if not where:
        yield from rows
        return
    tests: list[tuple[int, set[str], dict[str, bool]]] = [
        (column_called(name, table.names, record), set(map(folded, values)), {})
        for name, values in where.items()
    ]
    elsewhere, after_match, unlabelled = 0, False, None
    for line, cells in rows:
        for position, values, verdicts in tests:
            cell = cells[position]
            if (matches := verdicts.get(cell)) is None:
                matches = verdicts[cell] = folded(cell) in values
            if not matches:
                if (
                    after_match
                    and not cell
                    and not record.reading.wide
                    and any(map(str.isdigit, cells))
                ):
                    unlabelled = unlabelled or (line, table.names[position])
                elsewhere, after_match = elsewhere + 1, False
                for dated, seen in table.other_dates.items():
                    seen.add(cells[dated])
                break
        else:
            after_match = True
            yield line, cells
    if unlabelled:
        record.warnings.append(
            _(
                'Line {line} has no "{column}", and was left out. If the cells were merged, fill '
                "in the name on every row.",
                line=unlabelled[0],
                column=unlabelled[1],
            )
        )
    for (position, _values, verdicts), asked in zip(tests, where.values(), strict=True):
        present = {folded(cell): cell.strip() for cell in verdicts}
        for value in asked:
            if folded(value) not in present:
                found = list(present.values())
                raise record.error(
                    _(
                        'No row has "{value}" in the column "{column}".',
                        value=shown(value),
                        column=table.names[position],
                    ),
                    did_you_mean(value, [shown(each) for each in found[:5000]])
                    + _("It holds {values}.", values=listed(found)),
                )
    asked_for = tuple(f"{name}={shown(value)}" for name in where for value in where[name])
    record.reading = replace(record.reading, where=asked_for, rows_elsewhere=elsewhere)
