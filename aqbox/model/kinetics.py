"""The rates of a mechanism's own reactions."""

import functools
import math

from aqbox.chemistry import expressions
from aqbox.chemistry.equations import remainder
from aqbox.chemistry.expressions import Node
from aqbox.chemistry.formulas import split_phase
from aqbox.errors import InputError
from aqbox.model.expression_rows import MOLECULES, ExpressionRows
from aqbox.model.formulas import mass_action
from aqbox.model.ledger import Flux
from aqbox.model.names import Names
from aqbox.model.scheduler import ONE, ZERO, Call
from aqbox.processes.mass_action import LIGHT, THIRD_BODY, MassAction, RateLaw, amount_label
from aqbox.quantities.amounts import GAS_CONSTANT, Substance, measure
from aqbox.scenario.selection import Selected

Factors = list[tuple[int, float]]  # rows, each with its power

# Schwartz's transfer to drops, with the uptake coefficient in the accommodation coefficient's place.
_UPTAKE = "3 * drops.water / drops.water_share / 1000 * gamma / (gamma * drops.radius^2 / D + 4 * drops.radius / speed)"


class Kinetics:
    def __init__(self, names: Names) -> None:
        self._names, self.rows = names, ExpressionRows(names)
        self._label = functools.cache(amount_label)

    def rate(self, process: Selected, one: MassAction) -> Call | None:
        """In the reaction's unit. None if some reactant is never there."""
        names, groups = self._names, list[Factors]()
        for law in one.laws:
            groups.append([(names.need(self._label(species)), order) for species, order in law.orders])
        if all((ZERO in [row for row, _ in group]) for group in groups):
            return None
        for law, group in zip(one.laws, groups, strict=True):
            group[:0] = self._coefficient(process, one, law)
            if law.third_bodies:
                group.insert(0, (self.rows.row(expressions.name(THIRD_BODY)), law.third_bodies))
            if law.in_water != one.laws[0].in_water:
                group.insert(0, (self._into_unit_of(one.laws[0].in_water), 1.0))
        return self._product(f"{process.name} ({one.equation})", groups, process.name, one.needs)

    def coefficient(self, one: MassAction) -> int:
        """From left to right, with the factors and the light."""
        return self._product("", [self._coefficient(self._names.processes[one.process], one, one.laws[0])]).gives[0]

    def remainder(self, flux: Flux) -> dict[str, float]:
        """Of the flux of one of these reactions."""
        reactions = self._names.setup.mechanism.reactions
        one = (
            reactions[flux.process] if (own := reactions.get(flux.process)) and own.parameters else reactions[flux.step]
        )
        return remainder(one.parsed, self._names.system.spellings.lookup) if one.parsed.lumped else {}

    def _product(self, label: str, groups: list[Factors], process: str = "", named: tuple[str, ...] = ()) -> Call:
        schedule, needs = self._names.schedule, [row for group in groups for row, _ in group]
        function = functools.partial(mass_action, [[power for _, power in group] for group in groups])
        call = Call(
            label, (schedule.new_row(),), needs, function, len(needs), process, "always", named, takes_terms=True
        )
        schedule.add(call)
        return call

    def _coefficient(self, process: Selected, one: MassAction, law: RateLaw) -> Factors:
        names = self._names
        rows = [self.rows.row(self._uptake(law) if one.is_uptake and law is one.laws[0] else law.coefficient)]
        if not one.parameters:
            own = process.inputs["factors"].get(one.name)  # type: ignore[union-attr]
            rows += [names.input(name) for name in (process.inputs["factor"], own) if isinstance(name, str)]
        if LIGHT in one.needs:
            rows.append(names.need(LIGHT))
        return [(row, 1.0) for row in rows]

    def _into_unit_of(self, water: bool) -> int:
        """What takes a rate from the other unit. That of the air is shared among the classes as their water is."""
        names, linear = self._names, self._names.schedule.linear
        in_air = linear(
            [(names.per_air("volume"), measure(MOLECULES, Substance()).scale)], names.need("drops.water_share")
        )
        ends = (in_air, names.per_air("water"))
        return linear([(ONE, 1.0)], *(ends if water else ends[::-1]))

    def _uptake(self, law: RateLaw) -> Node:
        system = self._names.system
        gas = system.gas(law.orders[0][0])
        given: dict[str, float] = {}
        for name, properties in self._names.setup.mechanism.gas_properties:
            given |= properties if system.spellings.find(f"{split_phase(name)[0]}(g)") == gas else {}
        if "diffusivity" not in given or not (mass := system.species[gas].molar_mass):
            raise InputError(
                f'uptake_coefficient needs the molar mass of {gas}, and diffusivity = "1e-5 m2/s", say, under '
                f"[gas.{split_phase(gas)[0]}] in the mechanism."
            )
        speed = expressions.parse_expression(f"sqrt({8000 * GAS_CONSTANT / (math.pi * mass)!r} * air.temperature)")
        known = {"gamma": law.coefficient, "D": expressions.number(given["diffusivity"]), "speed": speed}
        return expressions.rewritten(expressions.parse_expression(_UPTAKE), lambda node: known.get(node.value, node))
