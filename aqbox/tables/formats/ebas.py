"""EBAS files: NASA-Ames 1001 as NILU's EBAS Data Submission Manual narrows it."""

import re
from datetime import UTC, datetime, timedelta, timezone

import attrs
import numpy as np

from aqbox.errors import InputError, quote
from aqbox.quantities.units import DAY
from aqbox.tables.column import Coding, Column
from aqbox.tables.formats.ames_header import TIME_LINE, Header
from aqbox.tables.formats.emep_flags import verdicts
from aqbox.tables.ions import gas_called
from aqbox.tables.labels import fold, unit_in_cell
from aqbox.tables.layout import tabulate
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Table

_RAIN = "precipitation_amount"
_MEANINGS = {
    "sulphate_total": "sulphate",
    "temperature": "air.temperature",
    "pressure": "air.pressure",
    "relative_humidity": "air.relative_humidity",
    "wind_speed": "air.wind_speed",
}
_SPREAD = re.compile(r"std|deviation|percentile|uncertainty|precision|accuracy|limit|count|^min|^max")
_FLAGS = re.compile(r"([09])?(?:[.,](\d*))?", re.ASCII)


@attrs.frozen
class _Variable:
    component: str
    unit: str | None
    tags: dict[str, str]  # its own, in lower case

    def tag(self, header: Header, name: str) -> str:
        return self.tags.get(name) or fold(header.keyword(name) or "")


def read(header: Header, options: TableOptions) -> Table | None:
    is_declared = fold(header.keyword("Data definition") or "").startswith("ebas")
    if not is_declared and not any(fold(line).startswith("numflag") for line in header.variables):
        return None
    if not re.match(r"days? from", fold(header.variables[0])):
        raise InputError(
            f"{header.where(TIME_LINE)}: EBAS counts days from the file reference point; "
            f"got {quote(header.variables[0])}."
        )
    if not re.match(r"end.?time", fold(header.variables[1])):
        raise InputError(f"{header.origin}: the first variable of EBAS is end_time; got {quote(header.variables[1])}.")
    variables = [_variable(line, header) for line in header.variables]
    titles = header.titles or [one.component or "unnamed" for one in variables]
    table = tabulate(header.records(options), options, titles)
    codings = [None, *map(Coding, header.scales, header.missing)]
    columns = [attrs.evolve(column, coding=coding) for column, coding in zip(table.columns, codings, strict=True)]
    epoch = _reference_point(header)
    times = [
        _dated(table, column, name, epoch) for column, name in zip(columns, ("starttime", "endtime"), strict=False)
    ]
    notes = [*table.notes, *_standard_volume(header, variables)]
    measured = _flagged(table, _described(header, columns[2:], variables[2:]), notes)
    return attrs.evolve(table, columns=(*times, *measured), notes=tuple(dict.fromkeys(notes)))


def _variable(line: str, header: Header) -> _Variable:
    """`component, unit, Tag=value, ...`. A file of one component may call it `value`."""
    component, unit, *tags = (part.strip(' "') for part in [*re.split("[,;\t]", line), ""])
    if fold(component) == "value":
        component, unit = header.keyword("Component") or component, unit or header.keyword("Unit") or ""
    pairs = (tag.partition("=") for tag in tags if "=" in tag)
    return _Variable(component, unit_in_cell(unit), {fold(key): fold(value) for key, _, value in pairs})


def _reference_point(header: Header) -> datetime:
    """The date of row 7; in the first EBAS format, at the hour that `Timeref` gives."""
    zone, hour = header.keyword("Timezone") or "UTC", header.keyword("Timeref") or "00_00"
    if not (offset := re.fullmatch(r"(?:utc|gmt) ?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?", fold(zone), re.ASCII)):
        raise InputError(f"{header.origin}: its Timezone is {quote(zone)}; wanted UTC, or one such as UTC+1.")
    if not (time := re.fullmatch(r"(\d\d?)[_:](\d\d)", hour, re.ASCII)):
        raise InputError(f"{header.origin}: its Timeref is {quote(hour)}; wanted one such as 06_00.")
    east = int(f"{offset[1] or '+'}1") * timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
    return header.date.replace(tzinfo=timezone(east) if east else UTC) + timedelta(
        0, int(time[1]) * 3600 + int(time[2]) * 60
    )


def _dated(table: Table, column: Column, name: str, epoch: datetime) -> Column:
    """Six decimals of a day stand for a whole second."""
    cells = []
    for index, days in enumerate(table.numbers(column).values.tolist()):
        try:
            cells.append("" if np.isnan(days) else (epoch + timedelta(seconds=round(days * DAY))).isoformat())
        except OverflowError:
            raise InputError(f"{table.where(column, index)}: the time is out of range.") from None
    return Column(name, name, None, cells, column.position, alias=column.header)


def _described(header: Header, columns: list[Column], variables: list[_Variable]) -> list[Column]:
    """A component may come again in another unit, as a statistic, or as the instrument's own."""
    described, seen = [], set()
    for column, one in zip(columns, variables, strict=True):
        component, matrix, statistic = fold(one.component), one.tag(header, "matrix"), one.tag(header, "statistics")
        identity = (component, matrix, statistic, *(one.tags.get(key) for key in ("location", "measurement height")))
        is_spare = identity in seen or matrix == "instrument" or bool(_SPREAD.search(statistic))
        seen.add(identity)
        gas = None if matrix.startswith(("precip", "pm", "aerosol")) else gas_called(component)
        name = one.component if fold(column.header) == "value" else column.header
        meaning = f"gas.{gas}" if gas else _MEANINGS.get(component, one.component)
        described.append(
            attrs.evolve(
                column, header=name, name=name, unit=one.unit, alias=one.component, meaning=meaning, is_spare=is_spare
            )
        )
    return described


def _flagged(table: Table, columns: list[Column], notes: list[str]) -> list[Column]:
    """A flag applies to every variable since the flag before it."""
    flagged: list[Column] = []
    flags, found = None, dict[bool, list[str]]()
    for column in reversed(columns):
        if fold(column.alias).startswith("numflag"):
            flags, found = column, {}
            column = attrs.evolve(column, unit=None, coding=None, is_spare=True)
        elif flags:
            if (of_rain := fold(column.alias).startswith(_RAIN)) not in found:
                found[of_rain] = verdicts(table, [flags], _codes, notes, of_rain)
            column = attrs.evolve(column, verdicts=found[of_rain])
        flagged.append(column)
    return flagged[::-1]


def _codes(cell: str) -> list[int]:
    """Three digits to a flag, after the point. A spreadsheet drops the last zeros; 9.999 is the missing code."""
    if not (match := _FLAGS.fullmatch(cell)):
        raise ValueError(cell)
    digits = match[2] or ""
    return [999] if match[1] == "9" else [int(digits[at : at + 3].ljust(3, "0")) for at in range(0, len(digits), 3)]


def _standard_volume(header: Header, variables: list[_Variable]) -> list[str]:
    stated = {one.tag(header, "volume std. temperature") for one in variables if "/m3" in (one.unit or "")}
    return [
        f"{header.origin}: gives amounts per m3 at {temperature.upper()}; they were taken as per m3 of ambient air."
        for temperature in sorted(stated)
        if temperature[:1].isdigit()
    ]
