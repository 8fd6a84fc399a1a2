"""ICARTT files of format index 1001 (Aknan et al., ICARTT File Format Standards)."""

import contextlib
import math
import re

import attrs

from aqbox.errors import InputError
from aqbox.quantities.units import convert, parse_quantity
from aqbox.tables.column import Coding, Column, Limit
from aqbox.tables.formats.ames_header import Header
from aqbox.tables.formats.nasa_ames import split_variable, with_time_base
from aqbox.tables.labels import unit_in_cell
from aqbox.tables.layout import tabulate
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Table

_USUAL_FLAGS = {"LLOD": -8888.0, "ULOD": -7777.0}
_KEYWORDS = ("PI_CONTACT_INFO", "LLOD_FLAG", "ULOD_FLAG", "LLOD_VALUE", "ULOD_VALUE")
_LISTED = re.compile(r"[-+.\de]+|n/?a|nan", re.IGNORECASE)  # a word of a list, and not of a sentence


def read(header: Header, options: TableOptions) -> Table | None:
    has_commas = "," in header.lines[0].strip(" ,") and header.titles
    if not has_commas and all(header.keyword(key) is None for key in _KEYWORDS):
        return None
    if not header.titles:
        raise InputError(
            f"{header.where(len(header.lines))}: wanted the {len(header.variables)} column names that end the header."
        )
    table = tabulate(header.records(options), options, header.titles)
    first, *others = map(_described, table.columns, header.variables)
    lower, upper = (_limits(header, key, others) for key in _USUAL_FLAGS)
    codings = map(Coding, header.scales, header.missing, lower, upper)
    columns = (first, *(attrs.evolve(column, coding=coding) for column, coding in zip(others, codings, strict=True)))
    return with_time_base(attrs.evolve(table, columns=columns), header, is_icartt=True)


def _described(column: Column, line: str) -> Column:
    """From `short name, unit, long name`."""
    name, *rest = re.split("[,;\t]", line)
    name, unit = (name.strip(), unit_in_cell(rest[0])) if rest else split_variable(line)
    return attrs.evolve(column, name=column.header, unit=unit, alias=name)


def _limits(header: Header, key: str, columns: list[Column]) -> list[Limit]:
    names = [column.name for column in columns]
    codes = (re.match(r"-?\d+(?:\.\d+)?", text, re.ASCII) for text in _entries(header, f"{key}_FLAG", names))
    return [
        Limit(float(code[0]) if code else _USUAL_FLAGS[key], text if text in names else _value(text, column))
        for code, text, column in zip(codes, _entries(header, f"{key}_VALUE", names), columns, strict=True)
    ]


def _entries(header: Header, keyword: str, names: list[str]) -> list[str]:
    """One for each variable. A header gives one for all, some by name, or one for each, with or without the time."""
    text, count = header.keyword(keyword) or "", len(names)
    entries = re.split(r"\s*[,;\t]\s*", text)
    by_name = {name: value for value, _, name in (entry.rpartition(" for ") for entry in entries) if value}
    if by_name.keys() & set(names):
        return [by_name.get(name, "") for name in names]
    if len(entries) == 1 and all(word in names or _LISTED.fullmatch(word) for word in text.split()):
        entries = text.split()
    if len(entries) in (count, count + 1) and all(entries):
        return entries[-count:]
    return [text if keyword.endswith("FLAG") or not re.search("[,;\t]", text) else ""] * count


def _value(text: str, column: Column) -> float:
    """A limit is in the variable's unit unless it names another, and is not scaled."""
    with contextlib.suppress(InputError):
        number, unit = parse_quantity(text)
        value = number if unit.text == "1" else convert(number, unit, column.unit or "1")
        return value if value >= 0 else math.nan  # some repeat the flag here
    return math.nan
