"""Fortran's lines as statements, and the few kinds of statement that mechanisms define their rates with."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import attrs

from aqbox.chemistry.expressions import MAX_LENGTH
from aqbox.errors import InputError, quote
from aqbox.formats.source import Source

NAME = r"[A-Za-z_]\w*+"
_TYPE = r"(?:real|double\s*+precision|integer|logical|character)\b\s*+(?:\*\s*+\d++|\([^()]*+\))?"
_FLAGS = re.IGNORECASE | re.ASCII
_CODE = re.compile(r"""(?:[^!'"]++|'[^']*+'|"[^"]*+"|['"])*+""")
_ASSIGNMENT = re.compile(rf"({NAME}\s*+(?:\([^()]*+\))?)\s*+=(?!=)(.*)", _FLAGS)
_IF_USED = re.compile(rf"if\s*+\(\s*+ind_(\w++)\s*+(?:>|/=|\.gt\.|\.ne\.)\s*+0\s*+\)\s*+(?={NAME}\s*+=)", _FLAGS)
_DECLARATION = re.compile(_TYPE, _FLAGS)
_FUNCTION = re.compile(
    rf"(?:(?:elemental|pure|{_TYPE})\s*+){{0,4}}function\s++({NAME})\s*+\(([^()]*+)\)\s*+(?:result\s*+\(\s*+({NAME})\s*+\))?",
    _FLAGS,
)
_SUBROUTINE = re.compile(rf"(?:pure\s++)?subroutine\s++({NAME})(.*)", _FLAGS)
_END = re.compile(r"end(?:\s*+(?:function|subroutine)\b.*)?", _FLAGS)
_CALL = re.compile(rf"call\s++({NAME})", _FLAGS)
_WITHOUT_EFFECT = re.compile(
    r"(?:use|implicit|public|private|save|contains|module|end\s*+module|intrinsic|external|common|continue)\b", _FLAGS
)


class Statement(NamedTuple):
    text: str
    place: str


class Assignment(NamedTuple):
    target: str
    value: str
    place: str
    is_integer: bool = False
    if_used: str = ""  # it counts only if an equation has this species


class Call(NamedTuple):
    name: str
    place: str


@attrs.define
class Routine:
    """A function, or a subroutine; or the statements outside any."""

    name: str = ""
    arguments: tuple[str, ...] = ()
    result: str = ""  # of a function
    steps: list[Assignment | Call] = attrs.field(factory=list)
    unread: list[str] = attrs.field(factory=list)  # a sentence for each statement of another kind
    declared: dict[str, bool] = attrs.field(factory=dict)  # by capitals, whether a name is an INTEGER


def statements(source: Source, start: int, end: int, *, fixed_form: bool = False) -> Iterator[Statement]:
    """Without comments, and with continued lines joined."""
    joined: list[tuple[list[str], int]] = []
    continues = False
    for line in source.text[start:end].split("\n"):
        at, start = start, start + len(line) + 1
        is_comment = fixed_form and line[:1] in "Cc*"
        if is_comment or not (code := _CODE.findall(line)[0].strip()):
            continue
        is_marked = fixed_form and line[:5] == " " * 5 and line[5] not in " 0"
        if not (joined and (continues or is_marked)):
            joined.append(([], at))
        continues = code.endswith("&")
        gap, code = ("", code[1:]) if code[0] == "&" or is_marked else (" ", code)
        joined[-1][0].append(gap + code.removesuffix("&"))
    for pieces, at in joined:
        code = re.sub(r"""'[^']*+'|"[^"]*+\"""", "''", "".join(pieces))
        yield from (Statement(text.strip(), source.place(at)) for text in code.split(";") if text.strip())


def read_routines(code: Iterator[Statement]) -> list[Routine]:
    """First the statements outside any routine, then each routine."""
    routines = [routine := Routine()]
    for text, place in code:
        if len(text) > MAX_LENGTH:
            raise InputError(f"{place}: a statement has at most {MAX_LENGTH:,} characters.")
        condition = _IF_USED.match(text)
        if found := _ASSIGNMENT.fullmatch(text, condition.end() if condition else 0):
            routine.steps.append(Assignment(found[1], found[2], place, if_used=condition[1] if condition else ""))
        elif found := _FUNCTION.fullmatch(text):
            arguments = tuple(re.findall(r"\w+", found[2].upper()))
            routines.append(routine := Routine(found[1], arguments, found[3] or found[1]))
            routine.declared[routine.result.upper()] = "integer" in text[: found.start(1)].lower()
        elif found := _SUBROUTINE.match(text):
            routines.append(routine := Routine(found[1], tuple(re.findall(r"\w+", found[2]))))
        elif _END.fullmatch(text):
            routine = routines[0]
        elif found := _DECLARATION.match(text):
            is_integer, entities = text.lower().startswith("integer"), _entities(text[found.end() :].split("::")[-1])
            names = [name[0].upper() for one in entities if (name := re.match(NAME, one))]
            routine.declared |= dict.fromkeys(names, is_integer)
            # Arrays, words and switches are passed over, so a rate that uses one is left wanting it.
            if "::" in text and not re.search(r"logical|character|dimension", text.partition("::")[0], _FLAGS):
                firsts = (re.fullmatch(rf"({NAME})\s*+=(.*)", one, _FLAGS) for one in entities)
                routine.steps += [Assignment(one[1], one[2], place, is_integer) for one in firsts if one]
        elif found := _CALL.match(text):
            routine.steps.append(Call(found[1], place))
        elif not _WITHOUT_EFFECT.match(text) and not (routine.name and text.lower() == "return"):
            routine.unread.append(unknown_statement(text, place))
    if routine.name:
        raise InputError(f"{place}: the code ends within {quote(routine.name)}, which has no END.")
    return routines


def unknown_statement(text: str, place: str) -> str:
    return f"{place}: {quote(text)} is not read. Code may only declare names and assign one number or formula to each."


def _entities(text: str) -> list[str]:
    """What a declaration lists."""
    entities, depth, start = [], 0, 0
    for mark in re.finditer(r"[(\[]|[)\]]|,", text + ","):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if mark[0] == "," and not depth:
            entities.append(text[start : mark.start()].strip())
            start = mark.end()
    return entities
