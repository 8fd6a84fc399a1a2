"""Columns of dates, times of day and counted times, read as seconds from an origin."""

import re
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.quantities.units import DAY, convert
from aqbox.tables.column import Column
from aqbox.tables.dates import evident_day_first, read_date, time_of_day
from aqbox.tables.labels import agreed_unit, fold, is_unit
from aqbox.tables.options import hint
from aqbox.tables.table import Table
from aqbox.tables.time_columns import (
    Stamp,
    holds_dates,
    holds_serial_dates,
    holds_times_of_day,
    words,
)

Seconds = NDArray[np.float64]

_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_UNIT_IN_NAME = re.compile(r"(?:(?:elapsed|time|t) )*(s|sec|seconds?|min|minutes?|h|hrs?|hours?|d|days?)")


def day_order(table: Table, columns: tuple[Column, ...]) -> bool | None:
    if table.options.day_first is not None:
        return table.options.day_first
    for column in columns:
        if match := re.match(r"(dd?)[-/.]mm?[-/.]y|mm?[-/.]dd?[-/.]y", fold(column.unit or "")):
            return bool(match[1])
    return evident_day_first(cell for column in columns if holds_dates(table, column) for cell in column.cells)


def read_stamp(table: Table, stamp: Stamp, day_first: bool | None) -> tuple[Seconds, datetime | None]:
    if len(stamp) > 2:
        seconds, origin = _read_calendar(table, stamp)
    elif holds_dates(table, stamp[0]):
        seconds, origin = _read_dates(table, stamp[0], day_first)
    else:
        seconds, origin = read_counter(table, stamp[0])
    if len(stamp) == 2:
        if origin is None and not np.isnan(seconds).all():
            raise InputError(f"{table.where(stamp[0])}: wanted dates, to go with the times in {quote(stamp[1].name)}.")
        # Only the day counts: the date column may repeat the time of day.
        into_day = (origin - origin.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds() if origin else 0
        seconds = (seconds + into_day) // DAY * DAY - into_day + read_counter(table, stamp[1])[0]
    in_utc = any(re.search(r"\b(?:utc|gmt)\b", f"{words(column)} {fold(column.unit or '')}") for column in stamp)
    return seconds, origin.replace(tzinfo=UTC) if origin and in_utc and not origin.tzinfo else origin


def _read_dates(table: Table, column: Column, day_first: bool | None) -> tuple[Seconds, datetime | None]:
    seconds, origin = np.full(len(table), np.nan), None
    for index, cell in enumerate(column.cells):
        if table.notation.is_missing(cell) or cell.strip() == "-9999":
            continue
        try:
            moment = read_date(cell.strip(), day_first)
            origin = origin or moment
            if bool(moment.tzinfo) != bool(origin.tzinfo):
                raise InputError(f"{quote(cell)}: some rows state a time zone and some do not.")
        except InputError as error:
            raise InputError(f"{table.where(column, index)}: {error}") from None
        seconds[index] = (moment - origin).total_seconds()
    return seconds, origin


def _read_calendar(table: Table, stamp: Stamp) -> tuple[Seconds, datetime | None]:
    seconds, origin = np.full(len(table), np.nan), None
    days = np.column_stack([table.numbers(column).values for column in stamp[:3]])
    for index in np.flatnonzero(~np.isnan(days).any(axis=1)).tolist():
        year, month, day = days[index].tolist()
        try:
            if year < 1000 or year % 1 or month % 1 or day % 1:
                raise ValueError
            moment = datetime(int(year), int(month), int(day))
        except (ValueError, OverflowError):
            raise InputError(
                f"{table.where(stamp[0], index)}: year {year:g}, month {month:g}, day {day:g} is not a date."
            ) from None
        origin = origin or moment
        seconds[index] = (moment - origin).total_seconds()
    for column, scale in zip(stamp[3:], (3600, 60, 1), strict=False):
        if holds_times_of_day(table, column):
            seconds += read_counter(table, column)[0]
        elif ((values := table.numbers(column).values) > (24 if scale == 3600 else 60)).any():
            raise InputError(f"{table.where(column, int(np.nanargmax(values)))}: is too large for a time of day.")
        else:
            seconds += values * scale
    return seconds, origin


def read_counter(table: Table, column: Column) -> tuple[Seconds, datetime | None]:
    """Times that count from something: the start, midnight, or an epoch, which is returned."""
    if holds_times_of_day(table, column):
        seconds = np.full(len(table), np.nan)
        for index, cell in enumerate(column.cells):
            if (value := time_of_day(cell)) is not None:
                seconds[index] = value
            elif not table.notation.is_missing(cell):
                raise InputError(f"{table.where(column, index)}: {quote(cell)} is not a time such as 18:30.")
        return seconds, None
    values = table.numbers(column).values
    if table.epoch and column.position <= 3 and not table.options.time_unit:
        stated = table.columns[0].unit if not column.unit or not is_unit(column.unit) else column.unit
        try:
            return _in_seconds(values, fold(stated or "s")), table.epoch
        except InputError as error:
            raise InputError(f"{table.where(column)}: as a time, {error}") from None
    if np.isnan(values).all():
        return values, None
    if np.nanmax(np.abs(values)) > 1e18:
        raise InputError(f"{table.where(column, int(np.nanargmax(np.abs(values))))}: the time is out of range.")
    unit = _time_unit(table, column)
    if unit == "excel":  # a day number written to five decimals is good to about a second
        return np.round(values * DAY), table.day_zero
    if unit == "unix":
        return values, _UNIX_EPOCH
    try:
        if unit == "hhmm":
            if (values % 100 >= 60).any():
                raise InputError("has minutes past 59")
            return values // 100 * 3600 + values % 100 * 60, None
        unit, _, since = unit.partition(" since ")
        epoch_given = read_date(since, None) if since[:1].isdigit() else table.epoch if since else None
        seconds = convert(values, unit, "s")
        return seconds if unit == "s" else np.round(seconds, 6), epoch_given
    except InputError as error:
        raise InputError(f"{table.where(column)}: as a time, {error}") from None


def _in_seconds(values: Seconds, unit: str) -> Seconds:
    """An archive's decimals of a day or an hour stand for whole seconds."""
    seconds = convert(values, unit, "s")
    return np.round(seconds) if convert(1.0, unit, "s") >= 3600 else seconds


def _time_unit(table: Table, column: Column) -> str:
    stated = fold(column.unit) if column.unit and fold(column.unit) not in ("utc", "gmt", "local") else None
    given = table.options.time_unit and fold(table.options.time_unit)
    if holds_serial_dates(table, column):
        return "excel"
    try:
        if (
            unit := given
            if given in ("excel", "unix", "hhmm") or " since " in (given or "")
            else agreed_unit(stated, given)
        ):
            return unit
    except InputError as error:
        raise InputError(f"{table.where(column)}: time_unit: {error}") from None
    if match := _UNIT_IN_NAME.fullmatch(words(column)):
        return match[1]
    raise InputError(
        f"{table.where(column)}: its numbers have no unit of time. Give one in brackets in the header, or "
        f"add {hint('time_unit', '...')}: 's', 'min', 'h', 'd', 'excel' for spreadsheet dates, 'unix' "
        "or 'hhmm'."
    )
