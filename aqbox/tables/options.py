"""What a user may say about a table that the file itself leaves open."""

import codecs
import datetime as dt
import numbers
import re
import shlex
from collections.abc import Callable, Mapping
from typing import Any

import attrs

from aqbox.errors import Faults, InputError, quote
from aqbox.quantities.units import magnitude

Pairs = tuple[tuple[str, str], ...]

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_ITEM = re.compile(r"""'[^']*'|"[^"]*"|[^\s\[\]{},=]+""")
_FLAGS = re.compile(r""" \(--[a-z](?:'[^']*'|"[^"]*"|[^()'"])*\)""")


@attrs.frozen(kw_only=True)
class TableOptions:
    """Hashable, so that a parsed file can be cached. `from_mapping` builds one and checks its values."""

    units: Pairs = ()  # (column, unit)
    ion_unit: str | None = None  # for every ion column that states none
    rename: Pairs = ()  # (name in the file, new name)
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()  # (column, the values that a row may hold there)
    missing: tuple[str, ...] = ()
    header_row: int | None = None  # rows count from 1, as in an editor or a spreadsheet
    skip_rows: tuple[int, ...] = ()
    day_first: bool | None = None
    time_column: tuple[str, ...] = ()  # one column; or date and time; or year, month, day, ...
    end_column: tuple[str, ...] = ()
    time_unit: str | None = None
    utc_offset: float | None = None  # hours, for clock times that state no zone
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> "TableOptions":
        """From a scenario's file table or Python keywords. None stands for an option not given."""
        faults, values = Faults(), {}
        faults.check_keys("", map(str, mapping), OPTION_KEYS)
        for key, value in mapping.items():
            if key in _CHECKS and value is not None:
                with faults.at(key):
                    values[key] = _CHECKS[key](value)
        faults.raise_any()
        return cls(**values)


def hint(key: str, value: str) -> str:
    """An option as it is written in TOML or Python, and as a flag."""
    flag = "--" + key.replace("_", "-")
    if value in ("true", "false"):
        return f"{key} = {value} ({flag if value == 'true' else '--no' + flag[1:]})"
    items = [item[1:-1] if item[0] in "'\"" else item for item in _ITEM.findall(value)]
    if value.startswith("{"):
        items = ["=".join(items)]
    return f"{key} = {value} ({' '.join(f'{flag} {shlex.quote(item)}' for item in items)})"


def without_flags(message: str) -> str:
    """For a scenario, where only the key of a `hint` serves."""
    return _FLAGS.sub("", message)


def _require(holds: bool, wanted: str, value: object) -> None:
    if not holds:
        raise InputError(f"wanted {wanted}; got {quote(value)}.")


def _text(value: Any) -> str:
    _require(isinstance(value, str) and bool(value.strip()), "text", value)
    return value.strip()


def _pairs(value: Any) -> Pairs:
    _require(isinstance(value, Mapping), 'a table by column, such as { SO4 = "..." }', value)
    # TOML reads an unquoted dotted key, gas.SO2, as nested tables.
    pairs: list[tuple[str, str]] = []
    for key, item in value.items():
        if isinstance(item, Mapping):
            pairs += [(f"{key}.{rest}", text) for rest, text in _pairs(item)]
        else:
            pairs.append((_text(key), _text(item)))
    return tuple(pairs)


def _several(check: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    return lambda value: tuple(map(check, value if isinstance(value, list | tuple) else [value]))


def _code(value: Any) -> str:
    _require(isinstance(value, str | int | float) and not isinstance(value, bool), "a number or text", value)
    return str(value).strip()


def _where(value: Any) -> tuple[tuple[str, tuple[str, ...]], ...]:
    _require(isinstance(value, Mapping), 'columns and their values, such as { site = "Airport" }', value)
    found: list[tuple[str, tuple[str, ...]]] = []
    for key, item in value.items():
        if isinstance(item, Mapping):
            found += [(f"{key}.{rest}", values) for rest, values in _where(item)]
        else:
            items = item if isinstance(item, list | tuple) else [item]
            is_plain = all(isinstance(one, str | numbers.Real | dt.date | dt.time) for one in items)
            _require(is_plain and bool(items), f"a value of {quote(key)}, or a list of them", item)
            found.append((_text(key), tuple(map(str, items))))
    return tuple(found)


def _row(value: Any) -> int:
    _require(type(value) is int and value >= 1, "a row number, counted from 1", value)
    return value


def _switch(value: Any) -> bool:
    _require(isinstance(value, bool), "true or false", value)
    return value


def _offset(value: Any) -> float:
    hours = magnitude(value, "h") if isinstance(value, str) else value
    is_number = isinstance(hours, int | float) and not isinstance(hours, bool)
    _require(is_number and -14 <= hours <= 14, "hours east of UTC, from -14 to 14", value)
    return float(hours)


def _encoding(value: Any) -> str:
    try:
        return codecs.lookup(_text(value)).name
    except (LookupError, ValueError):
        raise InputError(f"wanted an encoding such as 'cp1252'; got {quote(value)}.") from None


def _separator(value: Any) -> str:
    mark = _SEPARATORS.get(value.lower(), value) if isinstance(value, str) else ""
    _require(len(mark) == 1 and mark not in '"\r\n\0', "one character, 'tab' or 'space'", value)
    return mark


def _decimal(value: Any) -> str:
    _require(isinstance(value, str) and value in (".", ","), "'.' or ','", value)
    return value


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "units": _pairs,
    "ion_unit": _text,
    "rename": _pairs,
    "where": _where,
    "missing": _several(_code),
    "header_row": _row,
    "skip_rows": _several(_row),
    "day_first": _switch,
    "time_column": _several(_text),
    "end_column": _several(_text),
    "time_unit": _text,
    "utc_offset": _offset,
    "sheet": lambda value: _row(value) if isinstance(value, int) else _text(value),
    "encoding": _encoding,
    "separator": _separator,
    "decimal": _decimal,
}
OPTION_KEYS = frozenset(_CHECKS)
