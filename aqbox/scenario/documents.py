"""TOML documents, and their contents as one flat table of dotted names."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from aqbox.errors import InputError, quote
from aqbox.processes.registry import installed
from aqbox.quantities.names import split_unit
from aqbox.tables.text import read_text
from aqbox.tables.writing import printable

FORMAT = 1
MAX_BYTES = 20_000_000
MAX_TEXT = 120_000_000  # room for a scenario with the most forcing allowed written into it
MAX_ENTRIES = 5000
MAX_DEPTH = 8

# A table with one of these keys is one value, not a level of names.
VALUE_KEYS = frozenset({"at", "file", "column", "repeat", "steps", "held", "initial"})

Flat = dict[str, Any]

# What word processors and web pages put in place of spaces and quotes.
_LOOK_ALIKES = str.maketrans("\u00a0\u2009\u202f\u3000“”„‘’", '    """\'\'', "\u200b\ufeff")
_LONG_NAME = re.compile(r"""^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50}""", re.MULTILINE)
_HINTS = (
    (
        r"Invalid statement",
        'A line is a [table], name = value, or a comment that starts with #. A name such as "(NH4)2SO4" is quoted.',
    ),
    (r"overwrite|twice|Duplicate|redefine", "Each name and each [table] may stand only once."),
    (r"Unescaped|hex value|Unicode scalar", "Write a path with /, or in 'single quotes'."),
    (
        r"Expected '='|key|Expected '\]'",
        'A line is name = value; a name with brackets or signs goes in quotes ("Na+").',
    ),
    (r"inline table|Illegal char|Unterminated", "Quotes and { } must close on the line where they open."),
    (r"", 'Text and a value with a unit go in quotes ("10 ppb"); true and false are lower case.'),
)


def read_document(path: Path) -> dict[str, Any]:
    return parse_document(read_text(path, MAX_BYTES), str(path))


def parse_document(text: str, origin: str) -> dict[str, Any]:
    if not isinstance(text, str):
        raise InputError(f"{origin}: wanted TOML text; got {quote(text)}. A file is read by aqbox.load.")
    if len(text) > MAX_TEXT:
        raise InputError(f"{origin}: longer than the limit of {MAX_TEXT // 10**6} MB.")
    plain = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
    # The parser's time grows as the square of a name's length.
    if _LONG_NAME.search(plain):
        raise InputError(f"{origin}: a name has more than the limit of {MAX_DEPTH} parts.")
    try:
        try:
            document = tomllib.loads(plain)
        except tomllib.TOMLDecodeError as first:
            if (mended := plain.translate(_LOOK_ALIKES)) == plain:
                raise
            try:
                document = tomllib.loads(mended)
            except tomllib.TOMLDecodeError as second:
                raise max(first, second, key=_line_of) from None
    except RecursionError:
        raise InputError(f"{origin}: not valid TOML: its brackets nest too deeply.") from None
    except ValueError as error:
        raise InputError(f"{origin}: {_syntax_fault(error, plain)}") from None
    # The rest of a file in another format would only give false faults.
    if "format" in document and (fault := format_fault(document)):
        raise InputError(f"{origin}: format: {fault}")
    return document


def _line_of(error: Exception) -> float:
    return int(found[1]) if (found := re.search(r"at line (\d+)", str(error))) else float("inf")


def _syntax_fault(error: Exception, text: str) -> str:
    lines = text.rstrip().split("\n")
    number = int(min(_line_of(error), len(lines)))
    reason = re.sub(r" \(at (line|end).*", "", str(error))[:200]
    hint = next(hint for pattern, hint in _HINTS if re.search(pattern, reason))
    line = printable(lines[number - 1].strip()[:200].expandtabs(1))
    return f"line {number}: not valid TOML: {reason}. {hint}\n    {line}"


def format_fault(document: Mapping[str, Any]) -> str | None:
    if (found := document.get("format")) is None:
        return f"missing. Put `format = {FORMAT}` on the first line."
    if type(found) is int and found == FORMAT:
        return None
    if found == str(FORMAT):
        return f"wanted the number {FORMAT}, without quotes."
    newer = " It needs a newer aqbox." if type(found) is int and found > FORMAT else ""
    return f"{quote(found)} is unknown; wanted {FORMAT}.{newer}"


def flatten(document: Mapping[str, Any], origin: str = "scenario") -> Flat:
    """`[gas] SO2 = ...` becomes `{"gas.SO2": ...}`. An empty table stays, since naming a process turns it on."""
    flat: Flat = {}
    for name, entry in (pair for key, value in document.items() for pair in flat_items(key, value)):
        if name in flat:
            raise InputError(f"{origin}: {name}: is given twice.")
        flat[name] = entry
    return flat


def named_files(value: Any) -> Iterator[str]:
    """Every `file` in a table, at any depth."""
    for key, inner in value.items() if isinstance(value, Mapping) else ():
        yield from [inner] if key.rpartition(".")[2] == "file" and isinstance(inner, str) else named_files(inner)


def beside(folder: Path, name: str) -> Path:
    """A file that a document names. Its path may have been written on Windows."""
    path = folder / name.replace("\\", "/")
    # No one keeps their own files among the installed examples.
    return path if os.path.exists(path) or not holds_examples(folder) else beside_user(name)


def beside_user(name: str) -> Path:
    return Path.cwd() / name.replace("\\", "/")


def holds_examples(folder: Path) -> bool:
    return any(offer.item.parent == folder for offer in installed().examples)


def flat_items(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    depth = name.count(".") + 1
    is_section = depth == 1 or (depth == 2 and name.startswith(("process.", "background.")))
    is_table = isinstance(value, Mapping) and value and name != "mechanism" and depth < MAX_DEPTH
    if is_table and (is_section or not (VALUE_KEYS & value.keys() or _is_columns(name, value))):
        for key, inner in value.items():
            yield from flat_items(f"{name}.{key}", inner)
    elif (unit := split_unit(name)[1]) and isinstance(value, int | float):
        yield split_unit(name)[0], f"{value} {unit}"
    else:
        yield name, value


def _is_columns(name: str, table: Mapping[str, Any]) -> bool:
    """A size table that is written out is one value too."""
    return name.startswith("process.") and any(isinstance(inner, list) for inner in table.values())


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
