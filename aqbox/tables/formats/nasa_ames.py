"""NASA-Ames files of format index 1001, whose variables and time base are named in free text."""

import re
from datetime import datetime

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.column import Coding
from aqbox.tables.dates import read_date
from aqbox.tables.formats.ames_header import TIME_LINE, Header
from aqbox.tables.ions import identify
from aqbox.tables.labels import fold, is_unit, split_label, unit_in_cell
from aqbox.tables.layout import tabulate
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.row_kinds import is_unit_row
from aqbox.tables.table import Table

_UNITS = {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?", "d": "d|days?"}
_UNIT = re.compile(r"(?<![a-z])(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _UNITS.items()) + r")(?![a-z])")
_NAMES_TIME = re.compile(r"time|elapsed|(?<![a-z])(?:utc?|gmt|uts)(?![a-z])")
_COUNTED_FROM = re.compile(r"(.*?)\b(?:since|from|after|past)\b(.*)")
_OWN_DATE = re.compile(r"midnight|\b0+(?::00)* ?(?:z|h|ut|gmt|$)|reference|\bdate\b|\bday\b")
_A_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?(?:[t ]\d\d?:\d\d(?::\d\d)?)?(?: ?[+-]\d\d:\d\d)?|\d\d? [a-z]{3,9} \d{4}")
_CALENDAR = re.compile(r"day.of.(?:the )?year|\bdoy\b|julian|\bjday|year|hhmm")


def read(header: Header, options: TableOptions) -> Table:
    labels = [split_variable(line) for line in header.variables]
    table = tabulate(header.records(options), options, [name or "unnamed" for name, _ in labels])
    titles = header.titles
    if is_unit_row(titles):  # the names, if any, stand above it
        titles = attrs.evolve(header, lines=header.lines[:-1]).titles
    codings = [None, *map(Coding, header.scales, header.missing)]
    columns = [
        attrs.evolve(column, name=name, unit=unit, coding=coding, alias=title, meaning=title * bool(identify(title)[0]))
        for column, (name, unit), coding, title in zip(
            table.columns, labels, codings, titles or [""] * len(labels), strict=True
        )
    ]
    return with_time_base(attrs.evolve(table, columns=tuple(columns)), header)


def split_variable(line: str) -> tuple[str, str | None]:
    """`Pressure (hPa)`, `O3, ppbv, ozone`, or `Ozone (ppbv) by UV absorption`."""
    line = re.sub(r"degrees? (?:K|Kelvin)\b", "K", line, flags=re.IGNORECASE)
    for match in re.finditer(r"[(\[]([^()\[\]]+)[)\]]", line[:200]):
        name, unit = split_label(line[: match.end()])
        if unit and is_unit(unit):
            return name, unit
    name, *rest = re.split("[,;\t]", line)
    if rest and is_unit(rest[0].strip()):
        return name.strip(), unit_in_cell(rest[0])
    return split_label(line)


def with_time_base(table: Table, header: Header, is_icartt: bool = False) -> Table:
    """The first column counts time as the header says, unless it is another quantity, such as a height.

    In ICARTT it is always a time, and counts from midnight unless it names a date.
    """
    first, *others = table.columns
    text, place, notes = fold(header.variables[0][:300]), header.where(TIME_LINE), table.notes
    counted, base = match.groups() if (match := _COUNTED_FROM.match(text)) else (text, "")
    places = (fold(first.unit or ""), re.sub(r"of.(?:the )?day", "", counted), *re.findall(r"[(\[]([^)\]]*)", base))
    unit = next((found.lastgroup for found in map(_UNIT.search, places) if found), None)
    is_calendar = unit in (None, "d") and _CALENDAR.search(counted)
    if not (is_icartt or is_calendar or _NAMES_TIME.search(text) or (unit and not is_unit(first.unit or ""))):
        return table
    if is_calendar and not table.options.time_unit:
        first_day, day_before = (f"'days since {day}Z'" for day in _turn_of_year(header.date))
        raise InputError(
            f"{place}: {quote(header.variables[0])} does not say from when it counts. If it is a day of the year and "
            f"1 January is day 1, add {hint('time_unit', day_before)}; if that is day 0, {first_day}."
        )
    epoch = _epoch(header, base, place) or (header.date if is_icartt else None)
    if epoch and "local" in text and not re.search("utc|gmt", text):
        epoch = epoch.replace(tzinfo=None)
    if not (unit or is_icartt or table.options.time_unit):
        notes += (f"{place}: names no unit of time, so seconds were taken.",)
    unit = None if table.options.time_unit and (is_calendar or not unit) else unit or "s"
    columns = (attrs.evolve(first, unit=unit, meaning="time"), *others)
    return attrs.evolve(table, columns=columns, epoch=epoch, notes=notes)


def _turn_of_year(date: datetime) -> tuple[str, str]:
    return f"{date.year}-01-01 00:00", f"{date.year - 1}-12-31 00:00"


def _epoch(header: Header, base: str, place: str) -> datetime | None:
    """None where times count from an event, such as a launch."""
    if match := _A_DATE.search(base):
        try:
            moment = read_date(match[0], None)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        return moment if moment.tzinfo else moment.replace(tzinfo=header.date.tzinfo)
    if re.search(r"\bjan|\byear", base):
        return header.date.replace(month=1, day=1)
    return header.date if not base.strip() or _OWN_DATE.search(base) else None
