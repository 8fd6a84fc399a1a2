"""The statements of a FACSIMILE file, as the MCM exports it and as AtChem2 and PyCHAM read it."""

import re
from collections.abc import Iterator

from aqbox.errors import InputError, quote
from aqbox.formats.equation_list import EquationList, Written
from aqbox.formats.fortran import NAME, Assignment
from aqbox.formats.scheme import Scheme
from aqbox.formats.source import Source

_FLAGS = re.IGNORECASE | re.ASCII | re.DOTALL
# A comment takes its whole line, or follows a statement on it. A line that goes on with `*TEMP` is none.
_COMMENT = re.compile(r"\s*+\*.*+")
_SIGNS = re.compile(r"^[ \t]*+(?:\$?%[^:;%\n]++:[^;\n]*=|variable\b(?![ \t]*+=))", re.MULTILINE | re.IGNORECASE)
_DEFINITIONS = re.compile(rf"\A(?:\s*+\*.*+)*+\s*+{NAME}(?:<\d++>)?[ \t]*+=[^=:;]++;", re.ASCII)
_VARIABLES = re.compile(r"variable\s([\w\s,]*+)", _FLAGS)
_ASSIGNMENT = re.compile(rf"({NAME}(?:\s*+<\s*+\d++\s*+>)?)\s*+=([^=:]*+)", _FLAGS)
_REACTION = re.compile(r"%([^:%]*+):([^:%]*+)")
_HEADING = re.compile(r"compile\s++(?:instant|initial|general|equations)|(?:parameter|variable)[\w\s,<>]*+", _FLAGS)


def recognises(text: str) -> bool:
    return bool(_SIGNS.search(text))


def recognises_definitions(text: str) -> bool:
    """A file of named coefficients alone."""
    return bool(_DEFINITIONS.match(text))


def read(source: Source, scheme: Scheme, found: EquationList) -> Iterator[Assignment]:
    """Gives its assignments; species and equations go to `found` on the way."""
    scheme.add_file(source, "FACSIMILE")
    text, at = source.text, 0
    while True:
        while comment := _COMMENT.match(text, at):
            at = comment.end()
        end = text.find(";", at)
        statement = text[at : end if end >= 0 else None]
        place, statement = source.place(at + len(statement) - len(statement.lstrip())), statement.strip()
        if end < 0:
            if statement:
                raise InputError(f"{place}: {quote(statement)} does not end with ;")
            return
        at = end + 1
        if parts := _REACTION.fullmatch(statement):
            found.add(Written(parts[2], parts[1], place, is_facsimile=True))
        elif parts := _VARIABLES.fullmatch(statement):
            for name in parts[1].replace(",", " ").split():
                found.declare(name, place)
        elif parts := _ASSIGNMENT.fullmatch(statement):
            # An export with no peroxy radical has `RO2 = ;`.
            yield Assignment(parts[1], parts[2].strip() or "0", place)
        elif statement.startswith("$%"):
            scheme.hinder(
                f"{place}: $% marks a reaction in PyCHAM's particles, which only PyCHAM has. Put * before it."
            )
        elif statement and not _HEADING.fullmatch(statement):
            found.refuse(place, statement, "% rate : A + B = C ; or NAME = formula ; or VARIABLE and its species")
