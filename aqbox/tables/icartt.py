"""ICARTT files of format index 1001 (Aknan et al., ICARTT File Format Standards V2.0, NASA ESDS-RFC-029)."""

import math
import re
from datetime import UTC, datetime

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.grid import Grid, split_text
from aqbox.tables.labels import unit_in_cell
from aqbox.tables.layout import lay_out
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Coding, Table

_FIRST_LINE = re.compile(r"[ \t]*(\d{1,5})[,; \t]+(1001|2110|2310)(?:[,; \t]+[Vv][\w.]+)?[,; \t]*\n", re.ASCII)
_DATE_LINE, _TIME_LINE, _COUNT_LINE, _SCALE_LINE, _MISSING_LINE = 7, 9, 10, 11, 12


def is_icartt(text: str) -> bool:
    return bool(_FIRST_LINE.match(text[:200]))


def read_icartt(text: str, origin: str, options: TableOptions) -> Table:
    length, index = map(int, re.findall(r"\d+", text[:200])[:2])
    if index != 1001:
        raise InputError(f"{origin}: is ICARTT format {index}; only 1001 is read.")
    *lines, data = text.split("\n", length)
    if len(lines) < max(length, _MISSING_LINE + 2):
        raise InputError(f"{origin}: ends inside its ICARTT header, which row 1 says has {length} rows.")

    def numbers(line: int, count: int, wanted: str) -> list[float]:
        try:
            values = [float(word) for word in re.findall(r"[^,;\s]+", lines[line - 1])[:count]]
        except ValueError:
            values = []
        if len(values) < count or any(map(math.isinf, values)):
            raise InputError(f"{origin}, row {line}: wanted {wanted}; got {quote(lines[line - 1])}.")
        return values

    year, month, day = numbers(_DATE_LINE, 3, "the year, month and day")
    count = numbers(_COUNT_LINE, 1, "the number of variables")[0]
    if not 1 <= count < length - _MISSING_LINE:
        raise InputError(f"{origin}, row {_COUNT_LINE}: {count:g} variables do not fit a header of {length} rows.")
    try:
        epoch = datetime(int(year), int(month), int(day), tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InputError(f"{origin}, row {_DATE_LINE}: {quote(lines[_DATE_LINE - 1])} is not a date.") from None
    scales = numbers(_SCALE_LINE, int(count), f"{count:g} scale factors")
    missing = numbers(_MISSING_LINE, int(count), f"{count:g} missing codes")
    below, above = (_limit_flag(lines, key, usual) for key, usual in (("LLOD", -8888.0), ("ULOD", -7777.0)))
    codings = [
        None,
        *(Coding(scale, code, below, above) for scale, code in zip(scales, missing, strict=True)),
    ]
    variables = [
        [*re.split("[,;\t]", line), ""]
        for line in (lines[_TIME_LINE - 1], *lines[_MISSING_LINE : _MISSING_LINE + int(count)])
    ]

    grid = split_text("\n" * (length - 1) + lines[-1] + "\n" + data, origin, options.separator)
    names = [name for name in grid.rows[length - 1] if name.strip()]
    if len(names) != len(variables):
        raise InputError(
            f"{origin}, row {length}: wanted the {len(variables)} column names that end the header; found {len(names)}."
        )
    body = Grid(origin, [names, *grid.rows[length:]], grid.row_numbers[length - 1 :], grid.separator, grid.marks)
    table = lay_out(body, attrs.evolve(options, header_row=length))
    columns = tuple(
        attrs.evolve(column, name=column.header, unit=unit_in_cell(variable[1]) if coding else "s", coding=coding)
        for column, variable, coding in zip(table.columns, variables, codings, strict=True)
    )
    return attrs.evolve(table, columns=columns, options=options, epoch=epoch)


def _limit_flag(lines: list[str], key: str, usual: float) -> float:
    for line in lines:
        if match := re.match(rf"\s*{key}_FLAG\s*[:=]\s*(-?\d+(?:\.\d+)?)", line, re.IGNORECASE | re.ASCII):
            return float(match[1])
    return usual
