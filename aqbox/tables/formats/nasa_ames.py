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
from aqbox.tables.layout import is_unit_row, tabulate
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.table import Table

_UNITS = {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?", "d": "d|days?"}
_UNIT = re.compile(r"(?<![a-z])(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _UNITS.items()) + r")(?![a-z])")
_NAMES_TIME = re.compile(r"time|elapsed|(?<![a-z])(?:utc?|gmt|uts)(?![a-z])")
_COUNTED_FROM = re.compile(r"(.*?)\b(?:since|from|after|past)\b(.*)")
_OWN_DATE = re.compile(r"midnight|\b0+(?::00)* ?(?:z|h|ut|gmt|$)|reference|\bdate\b|\bday\b")
_A_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?(?:[t ]\d\d?:\d\d(?::\d\d)?)?(?: ?[+-]\d\d:\d\d)?|\d\d? [a-z]{3,9} \d{4}")
_NO_COUNT = re.compile(r"day.of.(?:the )?year|\bdoy\b|julian|\bjday|year|hhmm")


def read(header: Header, options: TableOptions) -> Table:
    labels = [_label(line) for line in header.variables]
    table = tabulate(header.records(options), options, [name for name, _ in labels])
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


def _label(line: str) -> tuple[str, str | None]:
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


def with_time_base(table: Table, header: Header, always_time: bool = False) -> Table:
    """The first column counts time as the header says, unless it is another quantity, such as a height."""
    first, *others = table.columns
    text = fold(header.variables[0][:300])
    counted, base = match.groups() if (match := _COUNTED_FROM.match(text)) else (text, "")
    unit = _UNIT.search(counted) or _UNIT.search(" ".join(re.findall(r"[(\[]([^)\]]*)", base)))
    if not (always_time or _NAMES_TIME.search(text) or (unit and not first.unit) or _NO_COUNT.search(counted)):
        return table
    place, notes = f"{table.origin}, row {TIME_LINE}", table.notes
    epoch = _epoch(header, base, place)
    if _NO_COUNT.search(counted):
        if table.options.time_unit:
            return attrs.evolve(table, columns=(attrs.evolve(first, unit=None), *others), epoch=header.date)
        # Such days count from 0 or from 1, as their author likes.
        first_day, day_before = (f"'days since {day}Z'" for day in _turn_of_year(header.date))
        raise InputError(
            f"{place}: {quote(header.variables[0])} does not say from when it counts. If 1 January is day 1, add "
            f"{hint('time_unit', day_before)}; if it is day 0, {first_day}."
        )
    if epoch and "local" in text:
        epoch = epoch.replace(tzinfo=None)
    if not unit and not always_time and not table.options.time_unit:
        notes += (f"{place}: names no unit of time, so seconds were taken.",)
    first = attrs.evolve(first, unit=unit.lastgroup if unit else None if table.options.time_unit else "s")
    return attrs.evolve(table, columns=(attrs.evolve(first, meaning="time"), *others), epoch=epoch, notes=notes)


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
