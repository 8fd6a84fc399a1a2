"""Dates and times of day as people write them in cells."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone

from aqbox.errors import InputError, quote
from aqbox.quantities.units import DAY
from aqbox.tables.options import hint

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME = r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
_ZONE = r"(z|utc|gmt)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?"
_TIME_OF_DAY = re.compile(_TIME, re.ASCII)
_STAMP = re.compile(rf"(.{{5,30}}?)(?:(?:t|,? |_| at ){_TIME} ?{_ZONE})?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]|年) ?(\d\d?)(?:\2|月) ?(\d\d?)日?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY, _MONTH, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})", r"(?P<y>\d{4}|\d\d)"
_NAMED = [
    re.compile(_WEEKDAY + pattern, re.ASCII)
    for pattern in (
        rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*{_YEAR}",
        rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+{_YEAR}",
        rf"(?P<y>\d{{4}})[-/. ]*{_MONTH}[-/. ]*{_DAY}",
    )
]
_COMPACT = re.compile(
    r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:[t _]?([0-2]\d)([0-5]\d)?([0-5]\d)?)?(?:[.,]0+)?(z)?", re.ASCII
)


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell[:80]).casefold().split())


def looks_like_date(cell: str) -> bool:
    """Bare digits do not count, although `read_date` takes them."""
    if not (match := _STAMP.fullmatch(text := _plain(cell))):
        return False
    day = match[1]
    if _YEAR_FIRST.fullmatch(day) or _YEAR_LAST.fullmatch(day) or _named(day):
        return True
    return is_compact_date(day) and not re.fullmatch(r"[\d.,]+", text)


def is_compact_date(cell: str) -> bool:
    """20240131, with or without hours, minutes and seconds."""
    return bool(_COMPACT.fullmatch(_plain(cell)))


def time_of_day(cell: str) -> float | None:
    """The seconds in `9:30`, `9:30:15 PM` or `36:00`; None for anything else."""
    # Spreadsheets hold a bare time as one on their day zero.
    match = _TIME_OF_DAY.fullmatch(re.sub(r"^1899-12-3[01][t ]", "", _plain(cell)))
    return _seconds(*match.groups()) if match else None


def _seconds(hours: str, minutes: str | None, seconds: str | None, half: str | None = None) -> float | None:
    if half and int(hours) > 12:
        return None
    hour = int(hours) % 12 + (12 if half == "p" else 0) if half else int(hours)
    return hour * 3600 + int(minutes or 0) * 60 + float((seconds or "0").replace(",", "."))


def evident_day_first(cells: Iterable[str]) -> bool | None:
    """The order proved by the first day past the 12th. Two-digit years prove none: they may come first."""
    for cell in cells:
        if cell[4:5] != "-" or not cell[:4].isdigit():
            match = _YEAR_LAST.match(_plain(cell))
            if match and len(match[4]) == 4 and (int(match[1]) > 12) != (int(match[3]) > 12):
                return int(match[1]) > 12
    return None


def read_date(cell: str, day_first: bool | None) -> datetime:
    """A date with its time of day and its zone, where the cell has them."""
    try:
        if cell[4:5] == "-" and cell[10:11] in "T ":
            return datetime.fromisoformat(cell)
    except ValueError:
        pass
    try:
        if moment := _read_date(cell, day_first):
            return moment
    except InputError:
        raise
    except (ValueError, OverflowError):
        pass
    order = (
        ""
        if day_first is None or not _YEAR_LAST.match(_plain(cell))
        else f" with the {'day' if day_first else 'month'} first"
    )
    raise InputError(f"{quote(cell)} is not a date{order}; wanted one such as 2024-01-31 18:00.")


def _read_date(cell: str, day_first: bool | None) -> datetime | None:
    if not (stamp := _STAMP.fullmatch(_plain(cell))):
        return None
    day, hours, minutes, seconds, half, utc, sign, zone_hours, zone_minutes = stamp.groups()
    if match := _YEAR_FIRST.fullmatch(day):
        midnight = datetime(int(match[1]), int(match[3]), int(match[4]))
    elif match := _YEAR_LAST.fullmatch(day):
        first, second = int(match[1]), int(match[3])
        if day_first is None and (first != second or len(match[4]) == 2):
            raise InputError(
                f"the order of day and month in {quote(cell)} is not certain; "
                f"add {hint('day_first', 'true')} or {hint('day_first', 'false')}."
            )
        midnight = datetime(_year(match[4]), *((second, first) if day_first else (first, second)))
    elif match := _COMPACT.fullmatch(day):
        midnight = datetime(int(match[1]), int(match[2]), int(match[3]))
        if match[4]:
            hours, minutes, seconds, utc = match.groups()[3:]
    elif named := _named(day):
        midnight = datetime(*named)
    else:
        return None
    elapsed = _seconds(hours or "0", minutes, seconds, half)
    if elapsed is None or elapsed > DAY:
        return None
    zone = UTC if utc else None
    if sign:
        zone = timezone(int(sign + "1") * timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0)))
    return midnight.replace(tzinfo=zone) + timedelta(seconds=elapsed)


def _named(day: str) -> tuple[int, int, int] | None:
    for pattern in _NAMED:
        if match := pattern.fullmatch(day):
            for number, month in enumerate(_MONTHS, 1):
                if month.startswith(match["m"]):
                    return _year(match["y"]), number, int(match["d"])
    return None


def _year(digits: str) -> int:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return int(digits) if len(digits) == 4 else int(digits) + (1900 if int(digits) >= 69 else 2000)
