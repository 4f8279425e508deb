"""Read a column of numbers. 1.204 is settled by its neighbours, by the file, or by the user."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from epitutor.fitting.reading.cells import numbers_in
from epitutor.fitting.reading.record import DECIMALS, Record, shown
from epitutor.language import _

Readings = Mapping[str, tuple[float | None, float | None]]


def marks_in(readings: Readings) -> set[str]:
    """The decimal marks that these cells prove. A spreadsheet's own 2.55e0 proves nothing."""
    return {
        "point" if comma is None else "comma"
        for cell, (point, comma) in readings.items()
        if (point is None) != (comma is None) and not cell.endswith("e0")
    }


def readings_of(cells: Iterable[str]) -> Readings:
    return {cell: numbers_in(cell) for cell in dict.fromkeys(cells)}


def read_column(
    cells: Sequence[str], lines: Sequence[int], record: Record, file_marks: set[str]
) -> dict[str, float]:
    """The value of each cell that is a number. `file_marks` are what other columns prove."""
    readings = readings_of(cells)
    doubtful = {cell for cell, (a, b) in readings.items() if None not in (a, b) and a != b}
    marks = marks_in(readings)
    if mark := record.options.decimal:
        if marks - {mark}:
            cell = next(c for c, both in readings.items() if marks_in({c: both}) - {mark})
            raise record.error(
                _('"{cell}" is not a number under --decimal {mark}.', cell=shown(cell), mark=mark),
                _("Write all the numbers in one way, or leave the option out."),
                lines[cells.index(cell)],
            )
    elif len(marks) == 1:
        (mark,) = marks
        # One 759.0 among 984 and 1.336 may be a slip of the pen.
        if doubtful and _smoother(cells, readings, doubtful) not in (None, mark):
            _warn(cells, lines, readings, doubtful, mark, record)
    elif doubtful:
        mark = _settle(cells, lines, readings, doubtful, marks or file_marks, record)
    if mark and (marks or doubtful):
        record.reading = replace(record.reading, decimal=mark)
    side = DECIMALS.index(mark or "point")
    values = ((cell, both[side], both[1 - side]) for cell, both in readings.items())
    return {c: v for c, own, other in values if (v := other if own is None else own) is not None}


def _settle(
    cells: Sequence[str],
    lines: Sequence[int],
    readings: Readings,
    doubtful: set[str],
    proven: set[str],
    record: Record,
) -> str:
    row = next(row for row, cell in enumerate(cells) if cell in doubtful)
    cell = cells[row]
    smooth = _smoother(cells, readings, doubtful)
    if len(proven) == 1 and smooth in (None, *proven):
        return next(iter(proven))
    # Programs that separate by commas or tabs write decimal points, and by semicolons, commas.
    separator = record.reading.separator
    usual = None
    if separator == "comma" or ("." in cell and separator not in ("semicolon", "")):
        usual = "point"
    elif separator == "semicolon" and "," in cell:
        usual = "comma"
    mark = None if proven else smooth or usual
    if mark is None or len({"." in each for each in doubtful}) > 1:
        raise record.error(
            _(
                '"{cell}" could be {point} or {comma}.',
                cell=shown(cell),
                point=f"{readings[cell][0]:g}",
                comma=f"{readings[cell][1]:g}",
            ),
            _("Say which mark is the decimal one: --decimal point or --decimal comma."),
            lines[row],
        )
    conventional = smooth == usual == "point"
    if mark != record.reading.decimal and not conventional:
        _warn(cells, lines, readings, doubtful, mark, record)
    return mark


def _warn(
    cells: Sequence[str],
    lines: Sequence[int],
    readings: Readings,
    doubtful: set[str],
    mark: str,
    record: Record,
) -> None:
    row, side = (
        next(row for row, cell in enumerate(cells) if cell in doubtful),
        DECIMALS.index(mark),
    )
    record.warnings.append(
        _(
            '"{cell}" on line {line} was read as {value}. If that is wrong, use --decimal {other}.',
            cell=shown(cells[row]),
            line=lines[row],
            value=f"{readings[cells[row]][side]:g}",
            other=DECIMALS[1 - side],
        )
    )


def _smoother(cells: Sequence[str], readings: Readings, doubtful: set[str]) -> str | None:
    """The mark under which the column does not jump a thousandfold, as 980 then 1.204 would."""
    sized = [cell for cell in cells if readings[cell][0] and readings[cell][1]]
    edges = [(a, b) for a, b in pairwise(sized) if (a in doubtful) != (b in doubtful)]
    if not edges:
        return None
    point, comma = (
        sum(abs(_decade(readings[a][side]) - _decade(readings[b][side])) for a, b in edges)
        / len(edges)
        for side in (0, 1)
    )
    return None if abs(point - comma) < 1 else "point" if point < comma else "comma"


def _decade(value: float | None) -> float:
    return math.log10(abs(value or 1.0))
