"""The commands and sections of KPP's files."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from aqbox.errors import InputError, quote, suggest
from aqbox.formats.equation_list import EquationList, Written
from aqbox.formats.fortran import NAME, Assignment, Statement, statements
from aqbox.formats.scheme import Scheme
from aqbox.formats.source import Source, check_within, read_source

MAX_INCLUDE_DEPTH = 20
_FLAGS = re.IGNORECASE | re.ASCII
# Inline code, a comment of any of three kinds, or a command. What is never closed runs to the end.
_MARK = re.compile(
    r"#inline\b[ \t]*+(?P<kind>\w*+)(?P<code>(?s:.*?))(?P<end>#endinline|\Z)"
    r"|\{[^}]*+(?P<brace>\}|\Z)|//.*+|!.*+|#(?P<command>\w*+)",
    _FLAGS,
)
_EQUATION = re.compile(r"\s*+(?:<([^<>]*+)>)?([^:]*+):(.*)", re.DOTALL)
_STRAY_COMMAS = re.compile(r";\s*+,[\s,]*+")
_DEFINITION = re.compile(rf"\s*+({NAME})?\s*+=(.*)", re.DOTALL | re.ASCII)
_SECTIONS = ("DEFVAR", "DEFRAD", "DEFFIX", "SETVAR", "SETRAD", "SETFIX", "INITVALUES", "EQUATIONS")
# These only steer the code that KPP writes. The first are followed by a list, and the others by one word or none.
_LISTS = ("ATOMS", "CHECK", "FAMILIES", "LOOKAT", "MONITOR", "TRANSPORT")
_SETTINGS = (
    *("AUTOREDUCE", "CHECKALL", "DECLARE", "DOUBLE", "DRIVER", "DUMMYINDEX", "EQNTAGS", "FLUX", "FUNCTION", "GRAPH"),
    *("HESSIAN", "INTEGRATOR", "INTFILE", "JACOBIAN", "LANGUAGE", "LOOKATALL", "MEX", "MINVERSION", "REORDER"),
    *("SPARSEDATA", "STOCHASTIC", "STOICMAT", "TRANSPORTALL", "UPPERCASEF90", "USE", "USES", "WRITE_ATM", "WRITE_MAT"),
    *("WRITE_OPT", "WRITE_SPC"),
)
_READ_CODE = ("GLOBAL", "DATA", "INIT", "RCONST_USE", "RCONST", "RATES")  # in the order in which it runs
_COMMANDS = re.compile(rf"^[ \t]*+#(?:include|model|inline|atoms|{'|'.join(_SECTIONS)})\b|_a##", re.MULTILINE | _FLAGS)
_BARE_EQUATION = re.compile(r"^[^=:;\n%#*\"]++=[^=:;\n\"]*+:[^;:\n]++;", re.MULTILINE)


def recognises(text: str) -> bool:
    return bool(_COMMANDS.search(text))


def recognises_equations(text: str) -> bool:
    """A file of equations alone, with no command."""
    return bool(_BARE_EQUATION.search(text))


@attrs.define
class KppReader:
    """Follows a file and those that it includes. A section goes on across their ends."""

    scheme: Scheme
    found: EquationList
    _section: str = "EQUATIONS"
    _code: list[tuple[str, str, Source, int, int]] = attrs.field(factory=list)  # language, kind, file and span
    _read: set[str] = attrs.field(factory=set)

    def read(self, source: Source) -> None:
        self._section = "EQUATIONS"
        self._file(source, source.path.parent, ())

    def code(self) -> Iterator[tuple[str, Iterator[Statement]]]:
        """The inline code that bears on the rates: Fortran 90, or where there is none of a kind, Fortran 77."""
        for kind in _READ_CODE:
            blocks = [block for block in self._code if block[1] == kind]
            languages = {block[0] for block in blocks}
            chosen = "F90" if "F90" in languages else "F77"
            if blocks and chosen not in languages and kind in ("INIT", "RCONST", "RATES"):
                language, _, source, start, _ = blocks[0]
                if kind == "INIT":
                    self.scheme.notes.append(f"{source.place(start)}: {language}_INIT is not read; only Fortran is.")
                else:
                    self.scheme.hinder(f"{source.place(start)}: {language}_{kind} is not read. Write it as F90_{kind}.")
            for language, _, source, start, end in blocks:
                if language == chosen:
                    yield kind, statements(source, start, end, fixed_form=chosen == "F77")

    def _file(self, source: Source, folder: Path, within: tuple[str, ...]) -> None:
        if (identity := os.path.realpath(source.path)) in self._read:
            return
        self._read.add(identity)
        self.scheme.add_file(source, "KPP")
        text, commands = self._without_comments(source)
        self._body(source, text, 0, commands[0].start() if commands else len(text))
        for command, following in zip(commands, [*commands[1:], None], strict=False):
            name, start = command["command"].upper(), command.end()
            end = following.start() if following else len(text)
            if name in (*_SECTIONS, *_LISTS):
                self._section = name
            elif name in ("INCLUDE", "MODEL", *_SETTINGS):
                argument = text[start:end].partition("\n")[0]
                if name in ("INCLUDE", "MODEL"):
                    file = argument.strip().strip("\"'") + ".def" * (name == "MODEL")
                    self._include(source, start, file, folder, (*within, identity))
                start += len(argument)
            else:
                known = [f"#{one}" for one in ("INCLUDE", "MODEL", "INLINE", *_SECTIONS, *_LISTS, *_SETTINGS)]
                hint = suggest(command[0], known)
                raise InputError(f"{source.place(start)}: {quote(command[0])} is not a command of KPP." + hint)
            self._body(source, text, start, end)

    def _without_comments(self, source: Source) -> tuple[str, list[re.Match[str]]]:
        """The text with spaces for its comments and its code, so that places stay true; and its commands."""
        commands = []

        def blanked(mark: re.Match[str]) -> str:
            if mark["command"] == "":
                hint = " MECCA's files with ## are templates: read the mecca.eqn and mecca.spc that it makes of them."
                raise InputError(
                    f"{source.place(mark.start())}: # must start a command." + hint * ("##" in source.text)
                )
            if mark["command"] is not None:
                commands.append(mark)
                return mark[0]
            if mark["brace"] == "" or mark["end"] == "":
                missing = "#ENDINLINE" if mark["end"] == "" else "}"
                raise InputError(
                    f"{source.place(mark.start())}: {mark[0][:7].split()[0]} is never closed by {missing}."
                )
            if mark["kind"] is not None:
                language, _, kind = mark["kind"].upper().partition("_")
                if language not in ("F90", "F77", "C", "MATLAB") or kind not in (*_READ_CODE, "UTIL"):
                    known = [f"F90_{one}" for one in (*_READ_CODE, "UTIL")]
                    problem = f"{quote(mark['kind'])} is not a kind of inline code." + suggest(mark["kind"], known)
                    raise InputError(f"{source.place(mark.start())}: {problem}")
                self._code.append((language, kind, source, *mark.span("code")))
            first, newline, rest = mark[0].partition("\n")
            return " " * len(first) + newline + " " * len(rest)

        return _MARK.sub(blanked, source.text), commands

    def _include(self, source: Source, at: int, name: str, folder: Path, within: tuple[str, ...]) -> None:
        if name.replace("\\", "/").rpartition("/")[2].lower() in ("atoms", "atoms.kpp"):
            return
        try:
            if not name:
                raise InputError("wanted the name of a file.")
            check_within(source.path.parent / name.replace("\\", "/"), folder)
            if not (path := source.neighbour(name)):
                raise InputError(f"there is no such file beside {source.path.name}.")
            check_within(path, folder)
            if os.path.realpath(path) in within:
                raise InputError("the files include each other in a circle.")
            if len(within) > MAX_INCLUDE_DEPTH:
                raise InputError(f"files include one another more than {MAX_INCLUDE_DEPTH} deep.")
            included = None if os.path.realpath(path) in self._read else read_source(path)
        except InputError as error:
            raise InputError(f"{source.place(at)}: #INCLUDE {quote(name)}: {error}") from None
        if included:
            self._file(included, folder, within)

    def _body(self, source: Source, text: str, start: int, end: int) -> None:
        if self._section in _LISTS:
            return
        # GEOS-Chem has commas between its comments.
        *entries, rest = _STRAY_COMMAS.sub(lambda found: found[0].replace(",", " "), text[start:end]).split(";")
        for entry in entries:
            if entry and not entry.isspace():
                self._entry(entry, source.place(start + len(entry) - len(entry.lstrip())))
            start += len(entry) + 1
        if rest.strip():
            raise InputError(f"{source.place(end - len(rest.lstrip()))}: {quote(rest.strip())} does not end with ;")

    def _entry(self, entry: str, place: str) -> None:
        found, section = self.found, self._section
        if section == "EQUATIONS":
            if not (parts := _EQUATION.fullmatch(entry)) or ":" in parts[3]:
                found.refuse(place, entry, "an equation such as A + B = C : 1.0e-12 ;")
            else:
                found.add(Written(parts[2], parts[3], place, (parts[1] or "").strip()))
        elif section.startswith("SET"):
            found.reclassified.append((entry.strip(), section == "SETFIX", place))
        elif not (parts := _DEFINITION.fullmatch(entry)) or "=" in parts[2]:
            found.refuse(place, entry, "NO2 = 1.0e9 ;" if section == "INITVALUES" else "a species such as NO = N + O ;")
        elif parts[1] and section == "INITVALUES":
            found.initial.append(Assignment(parts[1], parts[2], place))
        elif parts[1]:  # the MCM's older export declares one without a name
            found.declare(parts[1], place, parts[2], is_fixed=section == "DEFFIX")
