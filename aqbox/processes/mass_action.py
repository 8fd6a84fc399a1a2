"""Turns the `[reaction.NAME]` tables of a mechanism file into processes."""

import functools
import re
from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from aqbox.chemistry import expressions
from aqbox.chemistry.equations import Equation, rate_constant_unit
from aqbox.chemistry.equilibria import MAX_SLOPE, REFERENCE_TEMPERATURE, slope_in_temperature, temperature_span
from aqbox.chemistry.expressions import Node, read_expression
from aqbox.chemistry.formulas import WATER, split_phase
from aqbox.chemistry.reactions import Side, Written, parse_reaction
from aqbox.errors import InputError, quote
from aqbox.processes.contributions import Reaction
from aqbox.processes.parameters import parameter, table, with_defaults
from aqbox.processes.process import Process
from aqbox.quantities.units import magnitude

COEFFICIENTS = ("k", "expression", "uptake_coefficient")
KEYS = ("equation", *COEFFICIENTS, "B", "activation_energy", "reverse", "lumped", "process", "source", "note", "valid")
UNITS = {True: "M", False: "molec/cm3"}  # by whether it is counted in water
LIGHT, THIRD_BODY = "air.light", "M"

_MOST_SOURCES = 12  # that one process cites


class RateLaw(NamedTuple):
    """The coefficient times each species to its order, and the air to that of the third bodies."""

    coefficient: Node
    orders: tuple[tuple[str, float], ...]
    third_bodies: float
    in_water: bool  # the rate is in M/s, and otherwise in molec/cm3/s


@attrs.frozen(kw_only=True)
class MassAction(Reaction):
    """Its rate is made from its laws, so it has no function. Its needs are those that the rate is zero without."""

    function: Any = None
    name: str
    process: str
    parsed: Equation
    laws: tuple[RateLaw, ...]  # from left to right, and perhaps back
    is_uptake: bool  # the coefficient is a share of the collisions with drops
    parameters: Mapping[str, str] = attrs.field(hash=False)  # k and B, where they are those of its own process
    source: str
    valid: tuple[float, float] | None

    @property
    def step(self) -> str:
        return "rate" if self.parameters else self.name


def amount_label(species: str) -> str:
    bare, phase = split_phase(species)
    return f"gas.{bare} [{UNITS[False]}]" if phase == "g" else f"drops.{bare} [{UNITS[True]}]"


def read_reaction(name: str, entries: Mapping[str, Any], declared: Container[str], *, as_written: bool) -> MassAction:
    given = [key for key in COEFFICIENTS if key in entries]
    if missing := ["equation"] * ("equation" not in entries) + ["k or expression"] * (not given):
        raise InputError(f"needs {' and '.join(missing)}.")
    if len(given) > 1:
        raise InputError(f"has {' and '.join(given)}; keep one.")
    if given != ["k"] and entries.keys() & {"B", "activation_energy"}:
        raise InputError(f"B and activation_energy go with k. Put the temperature into the {given[0]}.")
    if not isinstance(lumped := entries.get("lumped", False), bool):
        raise InputError(f"lumped: wanted true or false; got {quote(lumped)}.")
    if not isinstance(process := entries.get("process", name), str) or not re.fullmatch(r"[A-Za-z]\w*", process, re.A):
        raise InputError(f"process: wanted a name of letters, digits and underscores; got {quote(process)}.")
    written = parse_reaction(entries["equation"], declared, lumped=lumped)
    if written.equation.reversible != ("reverse" in entries):
        raise InputError("a reaction runs one way: write it with ->, or with <=> and an expression for its `reverse`.")

    forward, parameters = _law(written.left, written, as_written), dict[str, str]()
    if given == ["k"]:
        k, slope, unit = _constant(entries, forward)
        coefficient = _with_temperature(expressions.number(k), expressions.number(slope))
        if "process" not in entries and "reverse" not in entries:
            parameters = {"k": f"{k!r} {unit}", "B": f"{slope!r} K"}
            coefficient = _with_temperature(*(expressions.name(f"process.{name}.{key}") for key in parameters))
    else:
        coefficient = read_expression(entries[given[0]], given[0])
    if (is_uptake := given == ["uptake_coefficient"]) and (forward.in_water or [n for _, n in forward.orders] != [1]):
        raise InputError("with uptake_coefficient, one gas makes the rate. Write any other reactant as (+ X).")
    if is_uptake and coefficient.kind == "number" and coefficient.value > 1:
        raise InputError(f"uptake_coefficient: is a share of the collisions, so at most 1; got {coefficient.value:g}.")
    laws = [forward._replace(coefficient=coefficient)]
    if "reverse" in entries:
        backward = _law(written.right, written, as_written)
        laws.append(backward._replace(coefficient=read_expression(entries["reverse"], "reverse")))
    return MassAction(
        needs=[*(amount_label(one) for one, _ in forward.orders if len(laws) == 1), *[LIGHT] * written.needs_light],
        equation=written.equation.text,
        unit=f"{UNITS[forward.in_water]}/s",
        name=name,
        process=process,
        parsed=written.equation,
        laws=tuple(laws),
        is_uptake=is_uptake,
        parameters=parameters,
        source=str(entries.get("source", "")),
        valid=temperature_span(entries.get("valid")),
    )


_UNIT = expressions.number(1)


def _law(side: Side, written: Written, as_written: bool) -> RateLaw:
    """Without its coefficient. With no reactant to go by, it is in water if all of the equation is."""
    orders = tuple([one for one in side.orders if as_written or one[0] != WATER])
    phases = {split_phase(one)[1] for one, _ in orders}
    if phases - {"aq", "g"}:
        raise InputError("the reactants must be dissolved or gases; a solid or a dry particle makes no rate.")
    in_water = "aq" in phases if phases else all(split_phase(one)[1] == "aq" for one, _ in written.equation.terms)
    return RateLaw(_UNIT, orders, side.third_bodies, in_water)


def _constant(entries: Mapping[str, Any], law: RateLaw) -> tuple[float, float, str]:
    """k, B and the unit of k."""
    if law.in_water and (law.third_bodies or any(split_phase(one)[1] == "g" for one, _ in law.orders)):
        raise InputError(
            "with k, the reactants must be all dissolved or all gases; the products may be either. Give a gas an "
            "equilibrium such as 'X(g) = X', and let its dissolved form react."
        )
    unit = rate_constant_unit(sum(order for _, order in law.orders) + law.third_bodies, of_gases=not law.in_water)
    if (k := magnitude(entries["k"], unit)) < 0:
        raise InputError("k must not be negative.")
    return k, slope_in_temperature(entries.get("B"), entries.get("activation_energy")), unit


def _with_temperature(k: Node, slope: Node) -> Node:
    distance = expressions.parse_expression(f"1 / air.temperature - 1 / {REFERENCE_TEMPERATURE}")
    return expressions.product(k, expressions.call("exp", expressions.product(slope, distance)))


def reaction_process(name: str, reactions: Sequence[MassAction]) -> type[Process]:
    """It was measured where all of them were."""
    first, spans = reactions[0], [one.valid for one in reactions if one.valid]
    if len(reactions) > 1 and any(one.parameters for one in reactions):
        raise InputError(f'is a reaction, and the process of others. Add process = "{name}" to that reaction too.')
    sources = list(dict.fromkeys(one.source for one in reactions if one.source))
    what = first.equation if len(reactions) == 1 else f"{len(reactions):,} reactions"
    body = {
        "__doc__": f"{what}, by mass action.",
        "name": name,
        "reference": "; ".join(sources) if len(sources) <= _MOST_SOURCES else "",
        "valid": {"air.temperature [K]": (max(one[0] for one in spans), min(one[1] for one in spans))} if spans else {},
        **{f"reaction {one.name}": one for one in reactions},
    }
    base = _with_constant(first.parameters["k"].partition(" ")[2]) if first.parameters else _Reactions
    return with_defaults(base, first.parameters, body)


@attrs.frozen
class _Reactions(Process):
    factor: float = parameter(1, "on the rates of all its reactions")
    factors: Any = table("reaction", "on the rate of one reaction, as well", unit="1")  # noqa: RUF009


@functools.lru_cache(maxsize=256)
def _with_constant(k_unit: str) -> type[Process]:
    """attrs takes a millisecond to make a class, so all reactions of one order share a base."""

    @attrs.frozen
    class OneReaction(Process):
        k: float = parameter(unit=k_unit, doc="rate constant at 298.15 K")
        B: float = parameter("0 K", "-Ea/R", minimum=-MAX_SLOPE, maximum=MAX_SLOPE)

    return OneReaction
