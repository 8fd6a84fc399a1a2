"""The rows of a mechanism's expressions, and of the names that they read."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from aqbox.chemistry import expressions
from aqbox.chemistry.expressions import Node
from aqbox.chemistry.formulas import WATER, parse_species
from aqbox.errors import InputError
from aqbox.model.catalog import VAPOUR
from aqbox.model.formulas import CLEAR_SKY, formula, leaves, mass_action
from aqbox.model.missing import needs_vapour
from aqbox.model.names import Amount, Names, Plain
from aqbox.model.scheduler import ONE, Call
from aqbox.processes.contributions import Array
from aqbox.processes.mass_action import UNITS, amount_label
from aqbox.quantities.amounts import Substance, measure
from aqbox.quantities.units import parse_unit
from aqbox.scenario import sun
from aqbox.scenario.rate_variables import BUILT_IN, OF_THE_AIR, VARIABLES

HUMIDITY = "air.relative_humidity"
MOLECULES = UNITS[False]

_SHARE_OF_AIR = {"M": 1.0, "N2": 0.78, "O2": 0.21}  # as the shipped mechanisms hold them


def saturation_pressure(temperature: Array) -> Array:
    """Of water vapour over liquid water, in Pa: Bolton 1980, meant for -30 to 35 degC (second-hand)."""
    celsius = temperature - 273.15
    return 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))


def standard_size(unit: str) -> float:
    """One of this unit in kg, m, s, K and radians; but with amounts in M, or in molecules and cm3."""
    found = parse_unit(unit)
    power = dict(found.dimensions).get
    in_molecules = 0.0 if power("water") else power("substance", 0.0)
    in_cm = power("length", 0.0) if in_molecules or not (power("mass") or power("length", 0.0) % 3) else 0.0
    size = found.scale / parse_unit("molec").scale ** in_molecules * 100**in_cm
    return float(size * 1e-3 ** power("mass", 0.0) * math.radians(1) ** power("angle", 0.0))


def _power_of_mixing_ratio(unit: str) -> float:
    """-1 for 1/ppb/s."""
    return dict(parse_unit(unit).dimensions).get("mixing", 0.0)


class ExpressionRows:
    """It also supplies `variables.NAME`, `air.water_vapour` and the fixed species to any process."""

    def __init__(self, names: Names) -> None:
        self._names, self._schedule, self._setup = names, names.schedule, names.setup
        self._rows: dict[Node, int] = {}
        self.has_read_vapour = False
        self._read: set[str] = set()
        self._waiting: list[tuple[Node, int, str]] = []
        given = (name.removeprefix(VARIABLES) for name in names.setup.inputs if name.startswith(VARIABLES))
        for name in (*names.setup.mechanism.variables, *given, *BUILT_IN):
            names.supplied[VARIABLES + name] = functools.partial(self._variable_in, name)
        for species, tree in names.setup.composition.fixed.items():
            names.supplied[species] = functools.partial(self._fixed, species, tree)
        names.supplied[VAPOUR] = self._vapour

    def row(self, tree: Node, label: str = "") -> int:
        """Variables that it reads are added in turn, so that a long chain of them needs no recursion."""
        is_first, row = not self._waiting, self._planned(tree, label)
        try:
            for waiting in self._waiting if is_first else ():
                self._add(*waiting)
        finally:
            if is_first:
                self._waiting.clear()
        return row

    def in_use(self) -> list[str]:
        """The mechanism's variables that the rates so far read."""
        return [name for name in self._setup.mechanism.variables if name in self._read]

    def _planned(self, tree: Node, label: str = "") -> int:
        if (row := self._rows.get(tree)) is None:
            row = self._rows[tree] = self._schedule.new_row()
            self._waiting.append((tree, row, label))
        return row

    def _add(self, tree: Node, row: int, label: str) -> None:
        if tree.kind == "call" and tree.value == CLEAR_SKY:
            needs = [self._names.row(sun.ZENITH, "rad"), *map(self._planned, tree.parts)]
            return self._schedule.add(Call(label, (row,), needs, sun.clear_sky, len(needs)))
        supplied: Sequence[Node] = list(dict.fromkeys(leaves(tree)))
        needs, function = [self._leaf(one) for one in supplied], functools.partial(formula, tree, supplied)
        return self._schedule.add(Call(label, (row,), needs, function, len(needs), takes_terms=True))

    def _leaf(self, node: Node) -> int:
        if node.kind == "amount":
            return self._names.need(amount_label(str(self._names.system.spellings.find(node.value))))
        if node.kind == "call":
            return self._planned(node)
        return self._names.once(f"expression {node.value}", functools.partial(self._named, node.value))

    def _named(self, name: str) -> int:
        names, defined = self._names, self._setup.mechanism.variables
        if "." in name:
            return self._in_standard_unit(names.value(name))
        if (given := self._setup.inputs.get(VARIABLES + name)) is not None:
            unit = self._setup.mechanism.units.get(name, "1") if given.unit == "1" else given.unit
            return self._given(name, Plain(names.input(VARIABLES + name), unit))
        if name in defined:
            self._read.add(name)
            return self.row(defined[name], VARIABLES + name)
        if name not in BUILT_IN:  # behind a variable that only `select` asks for
            raise InputError(f"nothing defines {name}. Give it a value or a series under [variables].")
        if name not in OF_THE_AIR:
            return names.row("air.temperature", "K") if name == "T" else self.row(expressions.number(math.pi))
        if name != "M" and f"gas.{name}" in self._setup.inputs:
            return names.row(f"gas.{name}", MOLECULES)
        if name == WATER:
            return names.row(VAPOUR, MOLECULES)
        return self._schedule.linear([(self._air(), _SHARE_OF_AIR[name])])

    def _air(self) -> int:
        return self._names.converted(Amount(ONE, "air", Substance()), MOLECULES)

    def _times_air(self, row: int, power: float) -> int:
        if not power:
            return row
        product, function = self._schedule.new_row(), functools.partial(mass_action, [[1.0, power]])
        self._schedule.add(Call("", (product,), [row, self._air()], function, 2, takes_terms=True))
        return product

    def _given(self, name: str, value: Plain) -> int:
        dimensions = parse_unit(value.unit).dimensions
        is_share = dimensions == parse_unit("ppb").dimensions or (name in OF_THE_AIR and value.unit == "%")
        if is_share or (name in OF_THE_AIR and dimensions - {("length", -3.0)}):
            substance = parse_species(name).substance if name in OF_THE_AIR[1:] else Substance()
            return self._in_standard_unit(self._as_amount(value, substance, VARIABLES + name))
        return self._in_standard_unit(value)

    def _in_standard_unit(self, value: Plain | Amount) -> int:
        if isinstance(value, Amount):
            return self._names.converted(value, UNITS[value.basis == "water"])
        row = self._schedule.linear([(value.row, standard_size(value.unit)), (ONE, parse_unit(value.unit).offset)])
        return self._times_air(row, _power_of_mixing_ratio(value.unit))

    def _as_amount(self, value: Plain, substance: Substance, name: str) -> Amount:
        try:
            found = measure(value.unit, substance)
        except InputError as error:
            raise InputError(f"{name} {error}") from None
        return Amount(self._schedule.linear([(value.row, found.scale)]), found.basis, substance)

    def _variable_in(self, name: str, unit: str) -> Plain | Amount:
        """A variable has no dimension of its own, so it is taken to have that of the unit asked for."""
        row, wanted = self._leaf(expressions.name(name)), parse_unit(unit)
        if wanted.dimensions == parse_unit("ppb").dimensions:
            return self._as_amount(Plain(row, MOLECULES), Substance(), name)
        row = self._times_air(row, -_power_of_mixing_ratio(unit))
        return Plain(
            self._schedule.linear([(row, 1 / standard_size(unit)), (ONE, -wanted.offset / wanted.scale)]), unit
        )

    def _fixed(self, species: str, tree: Node, _: str = "") -> Amount:
        one = self._names.system.species[species]
        return self._as_amount(Plain(self.row(tree, species), UNITS[one.phase != "g"]), one.substance, species)

    def _vapour(self, _: str) -> Plain | Amount:
        names, water = self._names, parse_species(WATER).substance
        if VAPOUR in names.amounts:
            return names.amounts[VAPOUR]
        if VAPOUR in names.diagnostics or VAPOUR in self._setup.inputs:
            return names.diagnostics.get(VAPOUR) or Plain(names.input(VAPOUR), self._setup.inputs[VAPOUR].unit)
        if HUMIDITY not in names.diagnostics and HUMIDITY not in self._setup.inputs:
            raise needs_vapour()
        self.has_read_vapour = True
        saturated = self._schedule.call("saturation", saturation_pressure, names.row("air.temperature", "K"))
        share = self._schedule.linear([(saturated, 1.0)], names.row(HUMIDITY, "1"), names.row("air.pressure", "Pa"))
        return Amount(share, "air", water)
