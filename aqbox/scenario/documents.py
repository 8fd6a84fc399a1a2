"""TOML documents, and their contents as one flat table of dotted names."""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from aqbox.errors import InputError, quote
from aqbox.tables.text import read_text

FORMAT = 1
MAX_BYTES = 20_000_000
MAX_DEPTH = 8

# A table with one of these keys is one value, not a level of names.
VALUE_KEYS = frozenset({"at", "file", "column", "repeat", "steps", "held", "initial"})

Flat = dict[str, Any]


def read_document(path: Path) -> dict[str, Any]:
    return parse_document(read_text(path, MAX_BYTES), str(path))


def parse_document(text: str, origin: str) -> dict[str, Any]:
    if len(text) > MAX_BYTES:
        raise InputError(f"{origin}: longer than the limit of {MAX_BYTES // 10**6} MB.")
    # Word processors and web pages put in these look-alikes.
    plain = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    try:
        try:
            document = tomllib.loads(plain)
        except tomllib.TOMLDecodeError:
            document = tomllib.loads(plain.translate({0xA0: " ", 0x201C: '"', 0x201D: '"'}))
    except (ValueError, RecursionError) as error:
        hint = ' A value with a unit goes in quotes ("10 ppb"), and so does a name with brackets or signs ("Na+").'
        raise InputError(f"{origin}: not valid TOML: {error}.{hint}") from None
    found = document.get("format")
    if type(found) is not int or found != FORMAT:
        if found is None:
            raise InputError(f"{origin}: format: missing. Put `format = {FORMAT}` on the first line.")
        newer = " It needs a newer aqbox." if type(found) is int and found > FORMAT else ""
        raise InputError(f"{origin}: format: {quote(found)} is unknown; wanted {FORMAT}.{newer}")
    return document


def flatten(document: Mapping[str, Any]) -> Flat:
    """`[gas] SO2 = ...` becomes `{"gas.SO2": ...}`. An empty table stays, since naming a process turns it on."""
    return dict(pair for key, value in document.items() for pair in flat_items(key, value))


def flat_items(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    depth = name.count(".") + 1
    is_section = depth == 1 or (depth == 2 and name.startswith(("process.", "background.")))
    is_table = isinstance(value, Mapping) and value and name != "mechanism" and depth < MAX_DEPTH
    if is_table and (is_section or not VALUE_KEYS & value.keys()):
        for key, inner in value.items():
            yield from flat_items(f"{name}.{key}", inner)
    else:
        yield name, value


def nested(flat: Flat) -> dict[str, Any]:
    """The inverse of `flatten`, with one table for each section and each process."""
    document: dict[str, Any] = {}
    for name, value in flat.items():
        *sections, key = name.split(".", 2 if name.startswith(("process.", "background.")) else 1)
        table = document
        for section in sections:
            table = table.setdefault(section, {})
        if value != {} or key not in table:
            table[key] = dict(value) if isinstance(value, Mapping) else value
    return document


def within(flat: Flat, prefix: str) -> Flat:
    """The entries under `prefix`, named from there."""
    return {name[len(prefix) + 1 :]: value for name, value in flat.items() if name.startswith(prefix + ".")}
