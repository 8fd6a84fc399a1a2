"""HYSPLIT's trajectory endpoints, `tdump` (NOAA Air Resources Laboratory, HYSPLIT User's Guide)."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.grid import Grid
from aqbox.tables.layout import tabulate
from aqbox.tables.limits import check_size
from aqbox.tables.options import TableOptions
from aqbox.tables.sites import several_sites
from aqbox.tables.table import Table

_START = re.compile(
    r"\s*\d+(?:[ \t]+\d+)?[ \t]*\n(?:[^\n]*+\n){1,200}?[ \t]*(\d{1,6})[ \t]*(FORWARD|BACKWARD)[^\n]*\n",
    re.ASCII | re.IGNORECASE,
)
# In a fixed-width record, a minus sign may touch the number before it.
_FIELD = re.compile(r"\S[^\s-]*(?:(?<=[eE])-\d+)?")
_POSITION = {"age": "h", "latitude": None, "longitude": None, "height": "m"}
_BEFORE_POSITION = 8  # the trajectory, the grid, five parts of the time, and the forecast hour
_FIRST_YEAR = 1940  # of those written with two digits; the reanalyses reach back to it
_DIAGNOSTICS = {
    "PRESSURE": ("hPa", "air.pressure"),
    "AIR_TEMP": ("K", "air.temperature"),
    "MIXDEPTH": ("m", "air.mixing_height"),
    "RELHUMID": ("%", "air.relative_humidity"),
    "THETA": ("K", ""),
    "RAINFALL": ("mm/h", ""),
    "SPCHUMID": ("g/kg", ""),
    "H2OMIXRA": ("g/kg", ""),
    "TERR_MSL": ("m", ""),
    "SUN_FLUX": ("W/m2", ""),
}


def read(text: str, origin: str, options: TableOptions) -> Table | None:
    if not re.search("FORWARD|BACKWARD", text[:20_000], re.IGNORECASE) or not (start := _START.match(text[:20_000])):
        return None
    check_size(origin, text.count("\n"), 0)
    lines = enumerate(text[start.end() :].split("\n"), text.count("\n", 0, start.end()) + 1)
    filled = ((number, line) for number, line in lines if line.strip() and number not in options.skip_rows)
    names = _diagnostics(origin, filled, int(start[1]))
    width = _BEFORE_POSITION + len(_POSITION) + len(names)
    points = [(_row(origin, number, fields), number) for number, fields in _records(origin, filled, width)]
    points.sort(key=lambda point: (int(point[0][0]), point[0][1]))
    grid = Grid(origin, [row for row, _ in points], [number for _, number in points], marks=".")
    described = [(unit, "") for unit in (None, None, *_POSITION.values())]
    described += [_DIAGNOSTICS.get(name.upper(), (None, "")) for name in names]
    table = tabulate(grid, options, ["trajectory", "time", *_POSITION, *names])
    columns = (
        attrs.evolve(column, unit=unit, meaning=meaning)
        for column, (unit, meaning) in zip(table.columns, described, strict=True)
    )
    notes = (f"{origin}: was traced backward, and is read forward from its earliest point.",)
    table = attrs.evolve(table, columns=tuple(columns), notes=notes * (start[2].upper() == "BACKWARD"))
    if not options.where and (several := several_sites(table)):
        raise InputError(several.problem("and a box follows one trajectory"))
    return table


def _diagnostics(origin: str, lines: Iterator[tuple[int, str]], trajectories: int) -> list[str]:
    """Their names follow a line for the start of each trajectory."""
    for count, (number, line) in enumerate(lines):
        if count == trajectories:
            if not (match := re.fullmatch(r"\s*(\d{1,3})\s*([A-Za-z].*)?", line, re.ASCII)):
                raise InputError(f"{origin}, row {number}: wanted the count and names of variables; got {quote(line)}.")
            names = re.findall(r"\S{1,8}", match[2] or "")
            while len(names) < int(match[1]) and (more := next(lines, None)):
                names += re.findall(r"\S{1,8}", more[1])
            if len(names) != int(match[1]):
                raise InputError(f"{origin}, row {number}: wanted {match[1]} names of variables; got {quote(line)}.")
            return names
    raise InputError(f"{origin}: ends inside its HYSPLIT header.")


def _records(origin: str, lines: Iterator[tuple[int, str]], width: int) -> Iterator[tuple[int, list[str]]]:
    """Some compilers break a long record over two lines."""
    for count, (number, line) in enumerate(lines):
        fields = _FIELD.findall(line)
        while len(fields) < width and (more := next(lines, None)):
            fields += _FIELD.findall(more[1])
        if len(fields) != width:
            raise InputError(f"{origin}, row {number}: wanted the {width} numbers of a trajectory's point.")
        check_size(origin, count, width)
        yield number, fields


def _row(origin: str, number: int, fields: list[str]) -> list[str]:
    try:
        trajectory, _, year, month, day, hour, minute = map(int, fields[:7])
        year = year if year > 99 else _FIRST_YEAR + (year - _FIRST_YEAR) % 100
        moment = datetime(year, month, day, hour, minute, tzinfo=UTC)
    except (ValueError, OverflowError):
        got = quote(" ".join(fields[:7]))
        raise InputError(f"{origin}, row {number}: wanted a trajectory, a grid and a time; got {got}.") from None
    return [str(trajectory), moment.isoformat(), *fields[_BEFORE_POSITION:]]
