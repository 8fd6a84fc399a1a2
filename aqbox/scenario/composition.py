"""The `[gas]`, `[aerosol]`, `[drops]` and `[background]` tables: what the air holds."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

import attrs

from aqbox.chemistry.expressions import Node
from aqbox.chemistry.formulas import HYDROXIDE, PROTON, WATER, ion_name, readings, split_phase, undotted
from aqbox.chemistry.system import ChemicalSystem, Matter
from aqbox.errors import Faults, InputError, quote
from aqbox.processes.parameters import Spec
from aqbox.processes.process import check_population
from aqbox.quantities.amounts import measure
from aqbox.quantities.units import parse_quantity
from aqbox.scenario.documents import Flat, within
from aqbox.scenario.inputs import Input
from aqbox.scenario.values import VALUE_HINT, ValueReader

DEFAULT_POPULATION = "default"
BY_NUCLEI = "nuclei"
MAX_POPULATIONS = 100

_AMOUNT = Spec("parameter", "an amount", minimum=0.0)
_PH = Spec("parameter", "a held pH", None, "1", -1, 14)
_POPULATION_NAME = re.compile(r"[a-z][a-z0-9_]*")
_RESERVED = ("mass", "balance", "residue", "sample", "soot")


@attrs.frozen
class Stock:
    """An input that is an amount of something."""

    name: str
    reservoir: str  # "gas", "drops", or "aerosol.<population>"
    matter: Matter
    role: str  # "initial", "held" or "background"


@attrs.define
class Composition:
    populations: tuple[str, ...]
    residue: str = DEFAULT_POPULATION
    residue_by_nuclei: bool = False  # `residue` then takes only that of drops with no nuclei
    usually_held: frozenset[str] = frozenset()  # gases that the mechanism holds unless the scenario names them
    stocks: list[Stock] = attrs.field(factory=list)
    balance: dict[str, str] = attrs.field(factory=dict)  # the ion that closes a reservoir's charge balance
    inputs: dict[str, Input] = attrs.field(factory=dict)
    fixed: dict[str, Node] = attrs.field(factory=dict)  # species outside the box, each with its amount


def find_populations(flat: Flat, faults: Faults) -> tuple[str, ...]:
    entries = within(flat, "aerosol").items()
    named = {key.split(".")[0] for key, value in entries if "." in undotted(key) or value == {}}
    for name in sorted(named):
        if not _POPULATION_NAME.fullmatch(name) or name in _RESERVED:
            faults.add(f"aerosol.{name}", f"a population has a lower-case name such as 'coarse'. {VALUE_HINT}")
    if len(named) > MAX_POPULATIONS:
        faults.add("aerosol", f"the limit is {MAX_POPULATIONS} populations.")
        faults.raise_any()
    return DEFAULT_POPULATION, *sorted(named - {DEFAULT_POPULATION})


def check_amounts(flat: Flat, faults: Faults) -> None:
    """What can be said of the amounts when the mechanism is at fault, so that their names cannot be checked."""
    for name, value in flat.items():
        is_amount = name.startswith(("gas.", "aerosol.", "drops.", "background."))
        if is_amount and not isinstance(value, Mapping) and not name.endswith((".balance", ".residue", ".pH")):
            with faults.at(name):
                number, unit = parse_quantity(value)
                _AMOUNT.check_range(number, number, unit.text)
                if unit.text == "1":
                    raise InputError("has no unit; wanted one like ppb or ug/m3.")


def condensed_matter(system: ChemicalSystem, text: str) -> tuple[str, Matter]:
    """The standard name and the make-up of something that particles or drops can hold."""
    if system.spellings.find(text) == WATER and not system.as_written:
        raise InputError("water is not a solute. Give it as lwc under [air].")
    matter = system.matter(text)
    if insoluble := matter.components.keys() - system.soluble:
        raise InputError(f"{insoluble.pop()} is only a gas in this mechanism.")
    return system.spellings.find(text) or undotted(text), matter


def gas_name(system: ChemicalSystem, key: str) -> str:
    if "." in key and key not in system.spellings.aliases:
        raise InputError(VALUE_HINT)
    return split_phase(system.gas(key))[0]


def aerosol_name(system: ChemicalSystem, key: str, populations: tuple[str, ...]) -> tuple[str, str, Matter]:
    """The standard form of `NaCl` or `coarse.NaCl`, with its population and make-up."""
    population, _, text = undotted(key).rpartition(".")
    population = check_population(population or DEFAULT_POPULATION, populations)
    name, matter = condensed_matter(system, text)
    return name if population == DEFAULT_POPULATION else f"{population}.{name}", population, matter


@attrs.define
class CompositionReader:
    system: ChemicalSystem
    values: ValueReader
    faults: Faults
    read_so_far: Composition

    def read(self, flat: Flat, held: Mapping[str, Any], bulk: Mapping[str, Any], defaults: Flat) -> Composition:
        for key, value in within(flat, "gas").items():
            with self.faults.at(f"gas.{key}"):
                self._gas(key, value)
        self._hold({"bulk": bulk, "held": held})
        for section, read_entry in (
            ("aerosol", self._aerosol),
            ("drops", self._drops),
            ("background", self._outer),
        ):
            for key, value in within(flat, section).items():
                with self.faults.at(f"{section}.{key}"):
                    if value != {}:
                        read_entry(key, value)
                        self._note_reading(f"{section}.{key}")
                        self._note_radical(f"{section}.{key}")
        self._take_defaults(defaults)
        self._note_overlaps()
        return self.read_so_far

    def _take_defaults(self, defaults: Flat) -> None:
        """A solute that the scenario gives, dissolved or dry, has no default in either form."""
        stocks = [stock for stock in self.read_so_far.stocks if stock.role != "background"]
        given = {(stock.reservoir == "gas", stock.name.rpartition(".")[2]) for stock in stocks}
        for section, read_entry in (("gas", self._gas), ("aerosol", self._aerosol), ("drops", self._drops)):
            for key, value in within(defaults, section).items():
                with self.faults.at(f"mechanism: defaults.{section}.{key}"):
                    name = gas_name(self.system, key) if section == "gas" else condensed_matter(self.system, key)[0]
                    if (section == "gas", name) not in given:
                        read_entry(name, value)

    def _hold(self, tables: Mapping[str, Mapping[str, Any]]) -> None:
        """The mechanism's gases, unless the scenario names them. The last entry for a gas serves."""
        latest: dict[str, tuple[str, str, Any]] = {}
        for section, table in tables.items():
            for key, value in table.items():
                with self.faults.at(f"mechanism: {section}.{key}"):
                    latest[gas_name(self.system, key)] = section, key, value
        self.read_so_far.usually_held = frozenset(latest)
        for gas, (section, key, value) in latest.items():
            if f"gas.{gas}" not in self.read_so_far.inputs:
                with self.faults.at(f"mechanism: {section}.{key}"):
                    self._gas(key, {"held": value})
                if section == "bulk":
                    self.values.notes.append(
                        f"gas.{gas}: held at {value}, since a reaction takes it. The totals of its elements include it."
                    )

    def _note_reading(self, key: str) -> None:
        """`FeCl2+` may stand for FeCl+2 where the mechanism has only that, but the user may have meant the other."""
        text, spellings = key.rpartition(".")[2], self.system.spellings
        if text.endswith(("+", "-")) and not self.system.as_written and (name := spellings.find(text)):
            with contextlib.suppress(InputError):
                if spellings.as_written(text).name != name:
                    self.values.notes.append(f"{key}: read as {name}, since the mechanism has no {text}.")

    def _note_radical(self, key: str) -> None:
        """NO3 and SO4- are often written for the ions, and a mechanism with radicals has both."""
        name = self.system.spellings.find(key.rpartition(".")[2])
        one = self.system.species[name] if name and ".gas." not in key and not self.system.as_written else None
        is_radical = one and one.charge <= 0 and one.has_odd_electrons
        if (
            one
            and is_radical
            and (ion := self.system.spellings.find(ion_name(readings(one.name)[0][0], one.charge - 1)))
        ):
            self.values.notes.append(f"{key}: is the radical {name}. If the ion is meant, write {ion}.")

    def _note_overlaps(self) -> None:
        """In a result a family's name is its total, so an entry of that name is easily taken for one."""
        stocks = self.read_so_far.stocks
        for stock in stocks:
            if stock.reservoir != "gas" and (last := stock.name.rpartition(".")[2]) in self.system.families:
                others = [
                    one.name
                    for one in stocks
                    if one is not stock
                    and (one.reservoir, one.role) == (stock.reservoir, stock.role)
                    and one.matter.components.keys() & stock.matter.components.keys()
                ]
                if others:
                    self.values.notes.append(f"{stock.name}: adds to the {last} of {', '.join(others)}.")

    def _gas(self, key: str, value: Any) -> None:
        name, role = gas_name(self.system, key), "initial"
        if isinstance(value, Mapping) and "file" not in value:
            if value.keys() not in ({"held"}, {"initial"}):
                raise InputError("wanted an initial amount, or { held = ... } with a constant, a series or a file.")
            ((role, value),) = value.items()
        role = "held" if self.read_so_far.fixed.pop(f"{name}(g)", None) else role
        self._add(Stock(f"gas.{name}", "gas", self.system.matter(f"{name}(g)"), role), value)

    def _aerosol(self, key: str, value: Any, prefix: str = "", role: str = "initial") -> None:
        population, _, last = key.rpartition(".")
        if key == "residue" and not prefix:
            if value == BY_NUCLEI and value not in self.read_so_far.populations:
                self.read_so_far.residue_by_nuclei = True
            else:
                self.read_so_far.residue = check_population(value, (*self.read_so_far.populations, BY_NUCLEI))
        elif last == "balance" and not prefix:
            self._balance(f"aerosol.{population or DEFAULT_POPULATION}", value)
        else:
            name, population, matter = aerosol_name(self.system, key, self.read_so_far.populations)
            self._add(Stock(f"{prefix}aerosol.{name}", f"aerosol.{population}", matter, role), value)

    def _drops(self, key: str, value: Any) -> None:
        if key == "balance":
            self._balance("drops", value)
        elif key == "pH" and self.system.as_written:
            raise InputError("follows from H+, which is a species like any other in this mechanism. Give its amount.")
        elif key == "pH":
            if not isinstance(value, Mapping) or value.keys() != {"held"}:
                raise InputError("pH follows from the ions. To fix it, write pH = { held = 4.5 }.")
            self.read_so_far.inputs["drops.pH"] = self.values.read("drops.pH", value["held"], _PH)
        else:
            name, matter = condensed_matter(self.system, key)
            if name in self.read_so_far.fixed:
                raise InputError("is fixed by the mechanism, and has its amount under [fixed] there.")
            self._add(Stock(f"drops.{name}", "drops", matter, "initial"), value)

    def _outer(self, key: str, value: Any) -> None:
        phase, _, rest = key.partition(".")
        if phase == "gas" and rest:
            name = gas_name(self.system, rest)
            self._add(Stock(f"background.gas.{name}", "gas", self.system.matter(f"{name}(g)"), "background"), value)
        elif phase == "aerosol" and rest:
            self._aerosol(rest, value, "background.", "background")
        else:
            raise InputError("wanted an entry of [background.gas] or [background.aerosol].")

    def _balance(self, reservoir: str, ion: object) -> None:
        if self.system.as_written:
            raise InputError("this mechanism runs as written, where nothing balances the charge. Leave it out.")
        name, matter = condensed_matter(self.system, str(ion))
        if not matter.charge:
            raise InputError(f"wanted an ion, such as 'NH4+'; got {quote(ion)}.")
        if name not in (PROTON, HYDROXIDE):
            self.read_so_far.balance[reservoir] = name

    def _add(self, stock: Stock, value: Any) -> None:
        if stock.name in self.read_so_far.inputs:
            raise InputError(f"is {stock.name} again, under another spelling.")
        amount = self.values.read(stock.name, value, _AMOUNT, can_change=stock.role != "initial")
        found = measure(amount.unit, stock.matter.substance)
        if found.basis == "area" or (found.basis == "water" and stock.reservoir != "drops"):
            raise InputError(f"is in {amount.unit}; wanted an amount in air, such as ppb, ug/m3 or nmol/m3.")
        if stock.reservoir == "drops" and amount.unit.startswith("pp"):
            self.values.notes.append(f"{stock.name}: {amount.unit} is per mole of air. For water, write mg/L or ug/L.")
        # More than all of the air: in mol/mol, in mol/m3 or atm at the densest allowed, or in mol/L of pure water.
        most = {"air": 1.0, "volume": 120.0, "pressure": 2.0, "water": 55.0}[found.basis] / found.scale
        amount = attrs.evolve(amount, spec=attrs.evolve(_AMOUNT, maximum=most))
        self.values.check_range(value, amount)
        self.read_so_far.inputs[stock.name] = amount
        self.read_so_far.stocks.append(stock)
