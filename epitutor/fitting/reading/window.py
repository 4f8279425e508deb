"""Keep the rows between two dates, and write a time as a person would."""

import datetime
import math

from epitutor.fitting.reading.cells import numbers_in, stamp_in
from epitutor.fitting.reading.record import Record, shown
from epitutor.language import _


def is_dated(record: Record) -> bool:
    return record.reading.time_kind not in ("numbers", "rows")


def written(time: float, record: Record) -> str:
    if not is_dated(record):
        return f"t = {time:.10g}"
    moment = datetime.datetime.min + datetime.timedelta(seconds=round((time - 1) * 86_400))
    if record.reading.time_kind == "dates without a year":
        month_first = record.reading.date_order == "mdy"
        return f"{moment.month}/{moment.day}" if month_first else f"{moment.day}/{moment.month}"
    return moment.isoformat().removesuffix("T00:00:00")


def window(first: float, record: Record) -> tuple[float, float]:
    """The earliest and latest times to keep. `first` is the earliest in the file."""
    since, until = record.options.since, record.options.until
    low = _time(since, first, record) if since else -math.inf
    high = _time(until, first, record) if until else math.inf
    return low, high + 0.99999 if is_dated(record) else high


def _time(text: str, first: float, record: Record) -> float:
    if not is_dated(record):
        for value in numbers_in(text):
            if value is not None:
                return value
        raise record.error(
            _('The times are numbers, but "{text}" is not.', text=shown(text)),
            _("Give --from and --to as numbers."),
        )
    readings = stamp.readings if (stamp := stamp_in(text)) else {}
    day = readings.get("") or readings.get(record.reading.date_order)
    if len(set(readings.values())) == 1:
        day = next(iter(readings.values()))
    start = datetime.date.fromordinal(int(first))
    if day is None:
        raise record.error(
            _('"{text}" cannot be read as one date.', text=shown(text)),
            _("Give --from and --to in the form 2020-09-01."),
        )
    year = day.year
    if year is None or record.reading.time_kind == "dates without a year":
        year = min(9999, start.year + (day.month < start.month - 1))
    return datetime.date(year, day.month, 1).toordinal() + day.day - 1
