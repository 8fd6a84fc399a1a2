"""`[variables]` and `[fixed]`: the names in a mechanism's expressions, and what a scenario gives for them."""

import contextlib
import graphlib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from aqbox.chemistry.expressions import Node, read_expression, walk
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, listed, quote, suggest
from aqbox.processes.contributions import Computed
from aqbox.processes.mass_action import MassAction
from aqbox.processes.parameters import Spec
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, parse_unit
from aqbox.scenario.documents import Flat
from aqbox.scenario.inputs import Input
from aqbox.scenario.selection import Selected
from aqbox.scenario.values import VALUE_HINT, ValueReader

VARIABLES = "variables."
OF_THE_AIR = ("M", "N2", "O2", "H2O")
BUILT_IN = (*OF_THE_AIR, "T", "pi")
MAX_CHAIN = 100

_ANY = Spec("parameter", "a variable")
_AMOUNT = Spec("parameter", "an amount", minimum=0.0)
_FREQUENCY = Spec("parameter", "a measured frequency, whose noise below zero counts as zero", unit="1/s", minimum=0.0)
_MOST_NAMED = 500
_MOST_SUGGESTED = 10


def standard_variable(text: str) -> str:
    """`J<4>` and `J(04)` are `J(4)`."""
    with contextlib.suppress(InputError):
        if (tree := read_expression(text)).kind == "name" and "." not in tree.value:
            return str(tree.value)
    raise InputError("a variable has a name such as KMT01 or J(4), without dots.")


def read_definitions(table: Mapping[str, Any], inherited: Mapping[str, Node], faults: Faults) -> dict[str, Node]:
    own: dict[str, Node] = {}
    for key, value in table.items():
        with faults.at(f"{VARIABLES}{key}"):
            if (name := standard_variable(key)) in own:
                raise InputError(f"is {name} again, under another spelling.")
            own[name] = read_expression(value)
    defined = {**inherited, **own}
    uses = {name: {one.value for one in walk(tree) if one.kind == "name"} for name, tree in defined.items()}
    depth: dict[str, int] = {}
    try:
        for name in graphlib.TopologicalSorter(uses).static_order():
            depth[name] = max((depth[one] + 1 for one in uses.get(name, ())), default=0)
    except graphlib.CycleError as error:
        faults.add("variables", f"these depend on each other in a cycle: {listed(error.args[1][1:], most=20)}.")
    if max(depth.values(), default=0) > MAX_CHAIN:
        faults.add("variables", f"they depend on one another more than {MAX_CHAIN} deep.")
    return defined


def read_units(table: Mapping[str, Any], faults: Faults) -> dict[str, str]:
    units = {}
    for key, unit in table.items():
        with faults.at(f"units.{key}"):
            if not isinstance(unit, str):
                raise InputError(f"wanted a unit in quotes, such as '1/s'; got {quote(unit)}.")
            units[standard_variable(key)] = parse_unit(unit).text
    return units


def check_units(inputs: Mapping[str, Input], units: Mapping[str, str], faults: Faults) -> None:
    for name, unit in units.items():
        if (given := inputs.get(VARIABLES + name)) and given.unit != "1":
            with faults.at(VARIABLES + name):
                convert(1.0, given.unit, unit)


def leaves_behind(trees: Iterable[Node], defined: Mapping[str, Node]) -> tuple[list[str], list[str]]:
    """The names and the species that these expressions read, with those of the variables that they read."""
    found: dict[str, dict[str, None]] = {"name": {}, "amount": {}}
    waiting = list({id(tree): tree for tree in trees}.values())
    for tree in waiting:
        for kind, value, _ in walk(tree):
            if kind in found and value not in found[kind]:
                found[kind][value] = None
                waiting += [defined[value]] if kind == "name" and value in defined else []
    return list(found["name"]), list(found["amount"])


def open_names(trees: Iterable[Node], defined: Mapping[str, Node]) -> list[str]:
    """Those that the expressions leave to a scenario."""
    names = leaves_behind(trees, defined)[0]
    return [name for name in names if name not in defined and name not in BUILT_IN and "." not in name]


def coefficients(reactions: Iterable[object]) -> list[Node]:
    return [law.coefficient for one in reactions if isinstance(one, MassAction) for law in one.laws]


def read_variables(
    table: Flat,
    defined: Mapping[str, Node],
    known: Sequence[str],
    units: Mapping[str, str],
    reader: ValueReader,
    faults: Faults,
) -> dict[str, Input]:
    """The scenario's, and those of the mechanism that are plain numbers, so that a factor can vary them."""
    inputs = {}
    for key, value in table.items():
        with faults.at(f"{VARIABLES}{key}"):
            if "." in key:
                raise InputError(VALUE_HINT)
            if (name := standard_variable(key)) not in known:
                raise InputError("no expression of the mechanism has this name." + nearest_variable(name, known))
            if isinstance(value, Mapping):
                spec = _FREQUENCY if "file" in value and units.get(name) == _FREQUENCY.unit else _ANY
            else:
                spec = _AMOUNT if name in OF_THE_AIR else _ANY
            if (name := VARIABLES + name) in inputs:
                raise InputError(f"is {name} again, under another spelling.")
            inputs[name] = reader.read(name, value, spec)
    for name, tree in defined.items():
        if tree.kind == "number" and VARIABLES + name not in inputs:
            inputs[VARIABLES + name] = reader.read(name, tree.value, _ANY)
    return inputs


def nearest_variable(name: str, known: Sequence[str]) -> str:
    """The MCM's exports call one frequency J(4) or J(J_NO2), so a J is looked for among the others."""
    frequencies = [one for one in known if one[0] == "J"] if name[0] in "Jj" else []
    return respelt_variable(name, frequencies) or suggest(name, frequencies or known)


def respelt_variable(name: str, known: Sequence[str]) -> str:
    """A hint, if one differs only as JNO2, J_NO2 and J(J_NO2) do."""

    def letters(text: str) -> str:
        return re.sub(r"^J\((?=J)|[()_]", "", text.upper())

    return next((f" Did you mean {one!r}?" for one in known if letters(one) == letters(name)), "")


def asked_by_plugins(processes: Iterable[Selected]) -> list[str]:
    computed = (one for process in processes for one in process.contributions if isinstance(one, Computed))
    needs = (need for one in computed for need in one.needs if isinstance(need, str) and VARIABLES in need)
    terms = (term.strip() for need in needs for term in re.split(r" \+ ", split_unit(need)[0]))
    return [term.removeprefix(VARIABLES) for term in terms if term.startswith(VARIABLES)]


def check_defined(
    trees: Sequence[Node],
    defined: Mapping[str, Node],
    given: Iterable[str],
    system: ChemicalSystem,
    faults: Faults,
    advice: Sequence[str] = (),
) -> None:
    """Each name and each species that a run will read. `given` names the scenario's own variables."""
    replaced = {**defined, **dict.fromkeys(given, Node("number", 0.0))}
    if missing := open_names(trees, replaced):
        # These are so short that RO2 would pass for a slip of O2.
        alike = [name for name in BUILT_IN if len(name) == len(missing[0])]
        hint = suggest(missing[0], [*replaced, *alike]) if len(missing) == 1 else ""
        faults.add(
            "variables",
            f"nothing defines {listed(missing, most=_MOST_NAMED)}, which the mechanism's expressions read. Give "
            f"{'it' if len(missing) == 1 else 'each'} a value or a series under [variables]."
            + hint * hint.endswith("?")
            + "".join(f" {one}" for one in advice),
        )
    if unknown := [one for one in leaves_behind(trees, replaced)[1] if not system.spellings.find(one)]:
        hint = suggest(unknown[0], system.species) if len(unknown) <= _MOST_SUGGESTED else ""
        amounts = listed([quote(f"[{one}]") for one in unknown], most=_MOST_NAMED)
        faults.add("mechanism", f"its expressions read {amounts}, and it has no such species.{hint}")
