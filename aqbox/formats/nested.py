"""JSON and YAML as lists, dicts and plain values. YAML's values stay text, since its `NO` would otherwise be false."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

from aqbox.errors import InputError, quote, suggest
from aqbox.formats.source import Source

MAX_DEPTH = 30


def read_nested(source: Source) -> Any:
    if not source.text.lstrip().startswith(("{", "[")) or source.path.suffix.lower() in (".yaml", ".yml"):
        return _yaml(source)
    try:
        return json.loads(source.text, object_pairs_hook=_without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"{source.line(error.lineno)}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{source.path.name}: is nested more than {MAX_DEPTH} deep.") from None
    except InputError as error:
        raise InputError(f"{source.path.name}: {error}") from None


def shown(value: Any) -> str:
    return "a list" if isinstance(value, list) else "a table" if isinstance(value, Mapping) else quote(value)


def as_table(value: Any, known: Iterable[str] | None = None) -> Mapping[str, Any]:
    """Keys that start with two underscores are remarks."""
    if not isinstance(value, Mapping):
        raise InputError(f"wanted a table of keys and values; got {shown(value)}.")
    table = {key: one for key, one in value.items() if not key.startswith("__")}
    for key in () if known is None else sorted(table.keys() - (known := [*known])):
        raise InputError(f"{quote(key)} is an unknown key." + suggest(key, known or ()))
    return table


def list_at(table: Mapping[str, Any], key: str) -> list[Any]:
    if not isinstance(value := table.get(key) or [], list):
        raise InputError(f"{key}: wanted a list; got {shown(value)}.")
    return value


def text_at(table: Mapping[str, Any], key: str, default: str | None = None) -> str:
    if not isinstance(value := table.get(key, default), str) or len(value) > 200:
        raise InputError(f"{key}: wanted a name; got {shown(value)}." if key in table else f"{quote(key)} is missing.")
    return value.strip()


def number_at(table: Mapping[str, Any], key: str, default: float | None = None, *, positive: bool = False) -> float:
    if (value := table.get(key, default)) is None and key not in table:
        raise InputError(f"{quote(key)} is missing.")
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)) and (number > 0 or not positive):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"{key}: wanted a number{' above zero' * positive}; got {shown(value)}.")


def _without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if not isinstance(key, str):
            raise InputError(f"a key must be a name; got {shown(key)}.")
        if key in table and not key.startswith("__"):
            raise InputError(f"the key {quote(key)} stands twice in one table.")
        table[key] = value
    return table


def _yaml(source: Source) -> Any:
    """From the parser's events, so that no tag is obeyed and no nesting can overflow the stack."""
    import yaml

    unclosed: list[list[Any]] = [[]]
    line = 0
    try:
        for event in yaml.parse(source.text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            line = event.start_mark.line
            if isinstance(event, yaml.ScalarEvent):
                unclosed[-1].append(event.value)
            elif isinstance(event, yaml.CollectionStartEvent):
                unclosed.append([])
            elif isinstance(event, yaml.CollectionEndEvent):
                items, is_table = unclosed.pop(), isinstance(event, yaml.MappingEndEvent)
                unclosed[-1].append(_without_repeats(zip(items[::2], items[1::2], strict=True)) if is_table else items)
            elif isinstance(event, yaml.AliasEvent):
                raise InputError("an alias is not read. Write its value out.")
            if len(unclosed) > MAX_DEPTH:
                raise InputError(f"is nested more than {MAX_DEPTH} deep.")
    except (yaml.YAMLError, UnicodeError) as error:
        line = mark.line if (mark := getattr(error, "problem_mark", None)) else line
        problem = getattr(error, "problem", None) or "it holds a control character"
        has_tab = any(one.startswith("\t") for one in source.text.split("\n")[line : line + 1])
        problem = "it is indented with a tab, and must be with spaces" if has_tab else problem
        remark = " As JSON, it must start with its first brace." * (source.path.suffix.lower() == ".json")
        raise InputError(f"{source.line(line + 1)}: not valid YAML: {problem}.{remark}") from None
    except InputError as error:
        raise InputError(f"{source.line(line + 1)}: {error}") from None
    if len(documents := [one for one in unclosed[0] if one != ""]) != 1:
        raise InputError(f"{source.path.name}: wanted one YAML document; got {len(documents)}.")
    return documents[0]
