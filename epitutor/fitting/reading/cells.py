"""What one cell can mean, before its column has settled the matter."""

import datetime
import math
import re
from typing import Literal, NamedTuple

from epitutor.fitting.reading.vocabulary import MONTHS, WEEKDAYS, is_missing

Kind = Literal["missing", "number", "date", "text"]
_LONGEST = 60


def _numeral(decimal: str, group: str) -> re.Pattern[str]:
    # Thousands come in threes, or in twos before the last three as in India.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    body = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{body})|\d+(?:[{decimal}]\d*)?[eE][+-]?\d+)", re.ASCII)


_WITH_POINT, _WITH_COMMA = _numeral(".", ","), _numeral(",", ".")
_CLEARLY_DECIMAL = re.compile(r"-?[0-9]{1,20}\.(?:[0-9]{1,2}|[0-9]{4,20})")
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789.,+-/:"}  # their full-width forms
)
_POINT_TO_PYTHON = str.maketrans("", "", ", '")
_COMMA_TO_PYTHON = str.maketrans(",", ".", ". '")

_CLOCK = re.compile(
    r"(?:t|,? +(?:at |pukul )?)(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    r" ?(?:z|utc|gmt|wib|wita|wit)? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d?)")
_DATE_CHARACTERS = re.compile(r"[a-zä0-9 ,./'-]+")
_PIECE = re.compile(r"[0-9]+|[a-zä]+")
_NUMERIC_DATE = re.compile(r"\d+ ?([/.-]) ?\d+(?: ?\1 ?\d+)?\.?")


def _plain(cell: str) -> str:
    """Without look-alike characters, or the marks that keep a spreadsheet from reformatting."""
    text = cell.translate(_PLAIN).strip().removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def numbers_in(cell: str) -> tuple[float | None, float | None]:
    """The cell's value with a decimal point, and with a decimal comma.

    >>> numbers_in("1.204"), numbers_in("2,55"), numbers_in("1 204")
    ((1.204, 1204.0), (None, 2.55), (1204.0, 1204.0))
    """
    if len(cell) < _LONGEST and cell.isascii() and cell.isdigit():
        return (value := float(cell)), value
    if _CLEARLY_DECIMAL.fullmatch(cell):
        return float(cell), None
    text = _plain(cell)
    if len(text) > _LONGEST:
        return None, None
    scale = 1
    if text.endswith("%"):
        text, scale = text[:-1].rstrip(), 100
    point = comma = None
    if _WITH_POINT.fullmatch(text):
        point = float(text.translate(_POINT_TO_PYTHON)) / scale
    if _WITH_COMMA.fullmatch(text):
        comma = float(text.translate(_COMMA_TO_PYTHON)) / scale
    return (None, None) if math.isinf(point or comma or 0) else (point, comma)


class Day(NamedTuple):
    year: int | None
    month: int
    day: int


class Stamp(NamedTuple):
    """A date under each order of day, month and year. The key "" means that there is no doubt."""

    readings: dict[str, Day]
    seconds: int


def stamp_in(cell: str) -> Stamp | None:
    """
    >>> stamp_in("Senin, 2 Okt 2020").readings
    {'': Day(year=2020, month=10, day=2)}
    >>> list(stamp_in("8/9/2020 17:00").readings)
    ['dmy', 'mdy']
    """
    text = _plain(cell).lower()
    if len(text) > _LONGEST:
        return None
    seconds = 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        seconds = 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
        text = text[: clock.start()]
    readings = {order: day for order, day in _readings(text).items() if _exists(day)}
    return Stamp(readings, seconds) if readings and seconds <= 86_400 else None


def _readings(text: str) -> dict[str, Day]:
    if not _DATE_CHARACTERS.fullmatch(text):
        return {}
    if week := _ISO_WEEK.fullmatch(text):
        try:
            monday = datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1)
        except ValueError:
            return {}
        return {"": Day(monday.year, monday.month, monday.day)}
    pieces = _PIECE.findall(text.replace("jum'at", "jumat"))
    figures = [piece for piece in pieces if piece.isdigit()]
    ignored = ("st", "nd", "rd", "th", "of")
    words = [p for p in pieces if not p.isdigit() and p not in WEEKDAYS and p not in ignored]
    if any(len(piece) not in (1, 2, 4) for piece in figures):
        return {}
    if not words:
        return _in_figures(figures) if _NUMERIC_DATE.search(text) else {}
    if len(words) > 1 or words[0] not in MONTHS or len(figures) not in (1, 2):
        return {}
    if len(figures[0]) == 4:
        return {"": Day(int(figures[0]), MONTHS[words[0]], int([*figures, "1"][1]))}
    year = _year(figures[1]) if len(figures) == 2 else None
    return {"": Day(year, MONTHS[words[0]], int(figures[0]))}


def _in_figures(figures: list[str]) -> dict[str, Day]:
    if len(figures) not in (2, 3):
        return {}
    first, second = int(figures[0]), int(figures[1])
    if len(figures[0]) == 4:
        return {"": Day(first, second, int([*figures, "1"][2]))}
    if len(figures) == 2:
        if len(figures[1]) == 4:
            return {"": Day(second, first, 1)}
        return {"dmy": Day(None, second, first), "mdy": Day(None, first, second)}
    year = _year(figures[2])
    readings = {"dmy": Day(year, second, first), "mdy": Day(year, first, second)}
    if len(figures[2]) == 1:
        readings = {}
    if len(figures[0]) == 2 and len(figures[2]) < 4:
        readings["ymd"] = Day(_year(figures[0]), second, int(figures[2]))
    return readings


def _year(figures: str) -> int:
    year = int(figures)
    return year if len(figures) == 4 else year + (2000 if year < 69 else 1900)


def _exists(day: Day) -> bool:
    try:
        # A date without a year may be 29 February, so try it in a leap year.
        return datetime.date(2000 if day.year is None else day.year, *day[1:]).year >= 1000
    except ValueError:
        return False


def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    if numbers_in(cell) != (None, None):
        return "number"
    return "date" if stamp_in(cell) else "text"
