"""What the names in KPP's and FACSIMILE's formulas mean. Both ignore letter case."""

import re
from collections.abc import Mapping, Set

from aqbox.chemistry import expressions
from aqbox.chemistry.expressions import FUNCTIONS, Node, parse_expression, printed
from aqbox.errors import InputError, quote
from aqbox.formats.fortran import Assignment, Call, Routine, unknown_statement
from aqbox.formats.integers import check_integers
from aqbox.formats.kpp_functions import FORMULAS
from aqbox.formats.scheme import RESERVED, Scheme

_SUPPLIED = {"TEMP": "T", "TIME": "time.since_midnight", "M": "M", "O2": "O2", "N2": "N2", "H2O": "H2O"}
_KIND = re.compile(r",\s*+(?:kind\s*+=\s*+)?(?:[sd]p|fp?)\s*+\)", re.IGNORECASE)  # as in REAL(x, dp)
_VERSION = re.compile(r"\{([^{}:]++):(\d++)\}")
_NO_ARGUMENT = "no_argument_"  # since an expression has no empty brackets
MAX_NESTED_CALLS = 20
# Work is counted in characters that are written out beyond those read, or their like in calls.
MAX_WORK, WORK_PER_FORMULA = 200_000, 1000


def _built_in() -> dict[tuple[str, int], Routine]:
    routines = {}
    for head, formula in FORMULAS.items():
        name, *arguments = re.findall(r"\w+", head.upper())
        routines[name, len(arguments)] = Routine(name, tuple(arguments), "_", [Assignment("_", formula, "")])
    return routines


class Scope:
    """Turns formulas into rate expressions: functions are written out, and each name gets one spelling and one value.

    A name may be assigned again, so until `close` it is written {NAME:n} for its nth value; n is 0 before the first.
    """

    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self.species: dict[str, str] = {}  # by capitals
        self.in_equations: set[str] = set()
        self.supplied = {key: expressions.name(name) for key, name in _SUPPLIED.items()}
        self.functions = _built_in()
        self.species_stand_bare = False
        self.integers: set[str] = set()  # variables, arrays and functions, in capitals
        self._spellings: dict[str, str] = {}
        self._taken = {*RESERVED, *FUNCTIONS}
        self._values: dict[str, list[Node]] = {}
        self._read: set[str] = set()  # since their last assignment
        self._indices: set[str] = set()  # integers that are declared with their value
        self._places: dict[str, str] = {}
        self._rates: dict[tuple[str, bool], str] = {}
        self._work = 0
        self._is_closed = False

    def assign(self, step: Assignment) -> None:
        if step.if_used and self.species.get(step.if_used.upper()) not in self.in_equations:
            return
        if ":" in step.target:
            self.scheme.hinder(f"{step.place}: {step.target.strip()} is a whole array. Assign each entry by itself.")
            return
        target = _indexed_name(parse_expression(step.target))
        key, tree = target.upper(), self._parsed(step.value, self.integers, target)
        if key.startswith(("C(", "VAR(", "FIX(", "RCONST(")):
            raise InputError(f"{target} is set in code. Give amounts under #INITVALUES, and rates in their equations.")
        spelling, earlier = self._spelling(target), self._values.get(key)
        if key in _SUPPLIED and not earlier:
            self.scheme.notes.append(
                f"{step.place}: the rates take this {target}, not the scenario's. It is {spelling} under [variables]."
            )
        first = tree.parts[0] if tree.kind == "sum" else tree
        adds_on = tree.kind == "sum" and first.kind == "name" and first.value.upper() == key
        if earlier and adds_on and key not in self._read:
            # RO2 = RO2 + ..., many times over, stays one sum.
            added = self._resolved(Node("sum", None, tree.parts[1:]), step.place, {}, 0).parts
            self._written(Node("sum", None, added), 5 * len(step.value))
            if key not in self._read:
                terms = earlier[-1].parts if earlier[-1].kind == "sum" else (earlier[-1],)
                self._spend(len(terms) // 10)
                earlier[-1] = Node("sum", None, terms + added)
                return
        value = self._resolved(tree, step.place, {}, 0)
        if f"{{{key}:0}}" in self._written(value, 5 * len(step.value)):
            raise InputError(f"{target} is worked out from itself, before it has a value.")
        self._values.setdefault(key, []).append(value)
        self._read.discard(key)
        if step.is_integer:
            self._indices.add(key)

    def close(self) -> None:
        """Hand the definitions to the scheme. The last value of a name keeps that name."""

        def final(key: str, version: int) -> str:
            name = self._spellings[key]
            is_last = version in (0, len(self._values.get(key, ())))
            return name if is_last else self._spelling(re.sub(r"\W", "_", name) + f"__{version}")

        for key, values in self._values.items():
            for version, value in enumerate(values, 1):
                text = _VERSION.sub(lambda found: final(found[1], int(found[2])), printed(value))
                self.scheme.definitions[final(key, version)] = text
        self._is_closed = True

    def rate(self, text: str, place: str) -> str:
        if (key := (text, self.species_stand_bare)) not in self._rates:
            tree = self._parsed(text, self.integers)
            self._rates[key] = self._written(self._resolved(tree, place, {}, 0), 5 * len(text))
        return self._rates[key]

    def undefined(self) -> dict[str, str]:
        """Each name that was used and never assigned, with its first place."""
        return {self._spellings[key]: place for key, place in self._places.items() if key not in self._values}

    def _parsed(self, text: str, integers: Set[str], target: str = "") -> Node:
        if len(text) > expressions.MAX_LENGTH:
            raise InputError(f"a formula has at most {expressions.MAX_LENGTH:,} characters.")
        if "[" in text:
            raise InputError(f"the expression {quote(text.strip())}: wanted round brackets.")
        text = re.sub(r"(?i)\.(?:(true)|false)\.", lambda found: "1." if found[1] else "0.", text)
        text = re.sub(r"\(\s*+\)", f"({_NO_ARGUMENT})", text)
        if "real" in text.lower():
            text = _KIND.sub(")", text)
        # FACSIMILE's numbers are all real.
        tree = parse_expression(text := text.replace("%", "_"), whole_division=self.species_stand_bare)
        if not self.species_stand_bare:
            check_integers(text, integers, target)
        return tree

    def _written(self, tree: Node, allowed: int) -> str:
        self._spend(0)
        self._work += 2 * MAX_WORK  # which stays spent if the tree is refused
        text = printed(tree)
        self._work = max(self._work - 2 * MAX_WORK + len(text) - allowed - WORK_PER_FORMULA, 0)
        self._spend(0)
        return text

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise InputError("the formulas are too long once their functions are written out.")

    def _resolved(self, tree: Node, place: str, local: Mapping[str, Node], depth: int) -> Node:
        kind, value, parts = tree
        if kind == "name":
            return local.get(value.upper()) or self._named(value, place)
        if kind == "call" and parts[0].value == _NO_ARGUMENT:
            parts = ()
        elif kind == "call" and (found := self._element(tree, place, local)):
            return found
        if kind == "number":
            return tree
        parts = tuple([self._resolved(part, place, local, depth) for part in parts])
        if kind != "call":
            return parts[0].parts[0] if kind == parts[0].kind == "minus" else Node(kind, value, parts)
        if routine := self.functions.get((value.upper(), len(parts))):
            return self._applied(routine, parts, place, depth)
        if value in FUNCTIONS:
            expressions.with_indexed_names(expressions.call(value, *[expressions.number(1)] * len(parts)))
            return _fortran_mod(*parts) if value == "mod" else Node(kind, value, parts)
        if counts := [str(count) for name, count in self.functions if name == value.upper()]:
            raise InputError(f"{value} takes {' or '.join(counts)} arguments; got {len(parts)}.")
        self.scheme.functions.setdefault(value, place)
        return expressions.product(*parts)

    def _named(self, name: str, place: str) -> Node:
        key = name.upper()
        if key not in self._values:
            if key in self.supplied:
                return self.supplied[key]
            if self.species_stand_bare and key in self.species:
                return expressions.amount(self.species[key])
            self._places.setdefault(key, place)
        self._read.add(key)
        spelling = self._spelling(name)
        return expressions.name(spelling if self._is_closed else f"{{{key}:{len(self._values.get(key, ()))}}}")

    def _element(self, call: Node, place: str, local: Mapping[str, Node]) -> Node | None:
        """A concentration, or an entry of an array such as J(4) or k_exf(01, ind_O3). None if it is a function."""
        array, indices = call.value.upper(), call.parts
        if call.value in FUNCTIONS or (array, len(indices)) in self.functions:
            return None
        if array in ("C", "VAR", "FIX") and (found := re.fullmatch(r"(?i)indf?_(\w+)", str(indices[0].value))):
            species = self.species.get(found[1].upper())
            if species is None:
                self.scheme.undeclared.setdefault(found[1], place)
            return expressions.amount(species or found[1])
        for index in indices:
            key = str(index.value).upper()
            is_value = key in local or key in self.supplied or (key in self._values and key not in self._indices)
            if not (index.kind == "name" and not is_value) and not (
                index.kind == "number" and index.value % 1 == 0 and index.value < 1e5
            ):
                return None
        if any(name == array for name, _ in self.functions):
            return None
        return self._named(_indexed_name(call), place)

    def _applied(self, routine: Routine, arguments: tuple[Node, ...], place: str, depth: int) -> Node:
        if depth > MAX_NESTED_CALLS:
            raise InputError(f"{routine.name} calls itself, or functions nest more than {MAX_NESTED_CALLS} deep.")
        calls = [unknown_statement(f"CALL {one.name}", one.place) for one in routine.steps if isinstance(one, Call)]
        if unread := [*routine.unread, *calls]:
            self.scheme.hinder(unread[0] + f" It is in the function {routine.name}.")
            return expressions.product(*arguments)
        local = dict(zip(routine.arguments, arguments, strict=True))
        integers = self._integers_in(routine)
        for step in routine.steps:
            assert isinstance(step, Assignment)
            self._spend(5 + len(step.value) // 5)
            tree = self._parsed(step.value, integers, step.target) if step.place else parse_expression(step.value)
            local[step.target.strip().upper()] = self._resolved(tree, place, local, depth + 1)
        if routine.result.upper() not in local:
            raise InputError(f"the function {routine.name} is never given its value.")
        return local[routine.result.upper()]

    def _integers_in(self, function: Routine) -> set[str]:
        """Of the names that it uses."""
        words = re.findall(r"\w+", " ".join(f"{one[0]} {one[1]}" for one in function.steps).upper())
        return {word for word in words if function.declared.get(word, word in self.integers)}

    def _spelling(self, name: str) -> str:
        """The first that was met, unless a rate expression means something else by that."""
        if (key := name.upper()) not in self._spellings:
            name = name.replace(".", "_") if "(" not in name else name
            while name in self._taken:
                name += "_"
            self._spellings[key] = name
            self._taken.add(name)
        return self._spellings[key]


def _fortran_mod(a: Node, b: Node) -> Node:
    """It has the sign of a, where that of a rate expression has the sign of b."""
    size = expressions.call("mod", expressions.call("abs", a), expressions.call("abs", b))
    return expressions.product(expressions.call("where", a, expressions.number(1), expressions.number(-1)), size)


def _indexed_name(tree: Node) -> str:
    """J(04) and J<4> are both J(4)."""
    if tree.kind != "name" and (tree.kind != "call" or any(one.kind not in ("name", "number") for one in tree.parts)):
        raise InputError(f"{quote(printed(tree))} is not a name, or an entry such as J(4).")
    return printed(tree)
