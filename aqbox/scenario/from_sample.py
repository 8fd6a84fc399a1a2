"""A scenario that starts from a row of measurements."""

import contextlib
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from aqbox.chemistry.formulas import PROTON, split_phase
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, quote
from aqbox.processes.registry import installed
from aqbox.quantities.units import convert, parse_unit
from aqbox.scenario.documents import Flat, beside, within
from aqbox.scenario.mechanism import DEFAULT_MECHANISM, load_mechanism
from aqbox.scenario.sample_row import CHOOSERS, choose_row
from aqbox.scenario.water_measures import WATER_NAMES
from aqbox.tables.column import Column
from aqbox.tables.labels import is_unit
from aqbox.tables.options import OPTION_KEYS, TableOptions, hint, without_flags
from aqbox.tables.reader import read_table
from aqbox.tables.solutes import (
    HUMIDITY,
    PRESSURE,
    TEMPERATURE,
    WATER_CONTENT,
    Solute,
    find_named,
    find_solutes,
    gas_named,
    solute_in,
)
from aqbox.tables.table import Table
from aqbox.tables.totals import GAS_OF, placed_columns, total_notes, unread_notes

_SAMPLE_KEY = re.compile(r"((?:drops|(?:background\.)?(?:gas|aerosol(?:\.[^.]+)??))\.sample)(?:\.(.+))?")
_WORKED_OUT = "equilibrium_"
_HAZE = "process.aerosol_water"
_OXIDATION_STATES = {"Fe": "Fe(III)", "Mn": "Mn(II)"}
_ENTRY_UNITS = {"water": ("uM", 1e6), "volume": ("nmol/m3", 1e9), "air": ("ppb", 1e9)}


def expand_samples(flat: Flat, folder: Path, notes: list[str], faults: Faults) -> Flat:
    """The scenario with each `sample` entry replaced by the amounts in its row."""
    matches = {name: match for name in flat if (match := _SAMPLE_KEY.fullmatch(name))}
    expanded = {name: value for name, value in flat.items() if name not in matches}
    if not matches:
        return flat
    try:
        mechanism = load_mechanism(flat.get("mechanism", DEFAULT_MECHANISM), folder, installed())
        system = ChemicalSystem(
            mechanism.species.values(),
            list(mechanism.equilibria.values()),
            mechanism.aliases,
            mechanism.families,
        )
    except InputError:
        return expanded  # the caller reports a bad mechanism
    for key in dict.fromkeys(match[1] for match in matches.values()):
        with faults.at(key):
            entry = flat.get(key, {})
            # `--set drops.sample.row=4` arrives as an entry of its own.
            entry = {**entry, **within(flat, key)} if isinstance(entry, Mapping) else {}
            try:
                table = _read(entry, folder)
                row = _Row(table, choose_row(table, entry), system, expanded)
                row.add_to(key.removesuffix(".sample"))
            except InputError as error:
                raise InputError(*map(without_flags, error.problems)) from None
            told = [*(note.replace(table.origin, Path(table.origin).name) for note in table.notes), *row.notes]
            notes += [f"{key}: {without_flags(note)}" for note in told]
    return expanded


def _read(entry: Mapping[str, Any], folder: Path) -> Table:
    faults = Faults()
    faults.check_keys("", entry, ("file", *CHOOSERS, *OPTION_KEYS))
    faults.raise_any()
    if not isinstance(entry.get("file"), str):
        raise InputError('wanted a file and its row, such as { file = "fog.csv", row = 3 }.')
    options = TableOptions.from_mapping({key: entry[key] for key in entry if key in OPTION_KEYS})
    return read_table(beside(folder, entry["file"]), options)


def _may_be_gas(column: Column) -> bool:
    """With no unit, or one that is per volume of air."""
    return not column.unit or not is_unit(column.unit) or ("length", -3.0) in parse_unit(column.unit).dimensions


@attrs.define
class _Row:
    table: Table
    index: int
    system: ChemicalSystem
    entries: Flat  # the scenario, which grows
    notes: list[str] = attrs.field(factory=list)
    used: set[int] = attrs.field(factory=set)  # the positions of the columns read, or left out with a note

    def add_to(self, section: str) -> None:
        self.notes.append(f"read from line {self.table.row_numbers[self.index]} of {Path(self.table.origin).name}.")
        gases = "background.gas" if section.startswith("background") else "gas"
        is_haze = section.startswith("aerosol") and self._has_wet_haze()
        totals = self._add_totals(section) if is_haze else set()
        if section != gases:
            self._add_ions(section, totals)
        if not self._add_gases(gases, only_gases=section == gases) and section == gases:
            raise InputError(f"{self.table.origin}: has no column of a gas of the mechanism, such as 'O3 [ppb]'.")
        if section == "drops":
            self._add_acidity()
        if section == "drops" and not self.entries.keys() & WATER_NAMES:
            self._add_condition("air.lwc", WATER_CONTENT)
        if section == "gas" or is_haze:
            self._add_condition("air.pressure", PRESSURE)
        if is_haze and "air.water_vapour" not in self.entries:
            self._add_condition("air.relative_humidity", HUMIDITY)
        if gases == "gas":
            self._add_condition("air.temperature", TEMPERATURE)
        if section not in (gases, "drops"):
            self.notes += unread_notes(self.table, self.used)

    def _has_wet_haze(self) -> bool:
        settings = within(self.entries, _HAZE)
        return (_HAZE in self.entries or bool(settings)) and settings.get("enabled") is not False

    def _add_totals(self, section: str) -> set[str]:
        """The ions that they stand for. Wet haze divides a total anew, so a volatile one starts as gas."""
        placed, added = placed_columns(self.table), set()
        self.notes += total_notes(self.table, placed)
        for (place, ion), (column, formula) in sorted(placed.items(), key=lambda item: item[0][0] != "total"):
            gas = GAS_OF.get(ion) if place == "total" else None
            if ion in added or self._is_written(section, ion) or (gas and self._is_written("gas", f"{gas}(g)")):
                self.used.add(column.position)
                self.notes.append(f"{column.name} is left out, since the scenario gives some of it.")
            elif not math.isnan(value := self._value(column)):
                solute = solute_in(self.table, column, formula, self.table.unit(column), "")
                (unit, factor), name = _ENTRY_UNITS[solute.medium], f"gas.{gas}" if gas else f"{section}.{ion}"
                self.entries[name] = f"{value * solute.scale * factor:.12g} {unit}"
                self.notes += [f"{name} is the row's {column.name}, particles included."] * bool(gas)
                added.add(ion)
        if placed and not added and not any(column.ion for column in self.table.columns):
            raise InputError(f"{self.table.where(None, self.index)}: holds no total that can be used.")
        return added

    def _add_ions(self, section: str, in_totals: set[str]) -> None:
        in_drops = section == "drops"
        solutes = find_solutes(self.table, self.notes, of_water=in_drops)
        self.used |= {solute.column.position for solute in solutes}
        solutes = [solute for solute in solutes if solute.name not in in_totals]
        if in_totals and not any(solute.medium in ("volume", "air") for solute in solutes):
            return
        media = ("water", "volume") if in_drops else ("volume", "air")
        medium = next((one for one in media if any(solute.medium == one for solute in solutes)), None)
        if medium is None:
            wanted = "water, such as 'SO4 [ueq/L]'" if in_drops else "air, such as 'SO4 [ug/m3]'"
            has_gases = any(gas_named(self.table, column) for column in self.table.columns)
            remedy = " For its gases alone, put the sample under [gas]." * has_gases
            if placed_columns(self.table) and not self._has_wet_haze():
                remedy = f" Totals of gas and particles serve under [aerosol], with [{_HAZE}]."
            raise InputError(f"{self.table.origin}: has no column of an ion in {wanted}.{remedy}")
        chosen = [solute for solute in solutes if solute.medium == medium]
        if not in_totals and all(math.isnan(self.table.numbers(one.column).values[self.index]) for one in chosen):
            raise InputError(f"{self.table.where(None, self.index)}: holds no value of any ion.")
        self._add_solutes(section, chosen, *_ENTRY_UNITS[medium])

    def _add_solutes(self, section: str, solutes: list[Solute], unit: str, factor: float) -> None:
        moles = {}
        for solute in solutes:
            if self._components(solute.name) is None:
                self.notes.append(f"{solute.name} is not a species of the mechanism, and is left out.")
                if (state := _OXIDATION_STATES.get(solute.name)) and self._components(state):
                    remedy = hint("rename", f"{{ {quote(self.table.handle(solute.column))} = {quote(state)} }}")
                    self.notes[-1] += f" To take it as {state}, add {remedy}."
            elif solute.name != PROTON and not self._is_written(section, solute.name):
                moles[solute.name] = self._value(solute.column) * solute.scale
        moles = {name: amount for name, amount in moles.items() if not math.isnan(amount)}
        if section == "drops" and "HMSA" not in moles and moles.get("S(IV)") and moles.get("CH2O"):
            moles |= self._adduct(moles["S(IV)"], moles["CH2O"])
        # Measured S(IV) and formaldehyde both include their adduct.
        for name in ("S(IV)", "CH2O") if "HMSA" in moles else ():
            if name in moles:
                if moles[name] < moles["HMSA"]:
                    self.notes.append(f"{name} is less than HMSA, so none of it starts free.")
                moles[name] = max(moles[name] - moles["HMSA"], 0.0)
        self.entries |= {f"{section}.{name}": f"{amount * factor:.12g} {unit}" for name, amount in moles.items()}

    def _adduct(self, sulfur: float, formaldehyde: float) -> dict[str, float]:
        if self._components("HMSA") is None or self._is_written("drops", "HMSA"):
            return {}
        if (column := self.table.find("HMSA_share")) and not math.isnan(share := self._value(column)):
            return {"HMSA": min(sulfur * convert(share, self.table.unit(column), "1"), sulfur, formaldehyde)}
        self.notes.append("S(IV) and CH2O go in unbound. For their HMSA, start from the output of `aqbox samples`.")
        return {}

    def _add_gases(self, section: str, only_gases: bool) -> bool:
        """Whether the table has any. Where it gives `only_gases`, NO2 in ug/m3 cannot be nitrite."""
        by_folded, found = {gas.casefold(): gas for gas in self.system.gases}, False
        # A measured gas comes before one that `aqbox samples` worked out.
        for column in sorted(self.table.columns, key=lambda column: column.name.startswith(_WORKED_OUT)):
            name = gas_named(self.table, column) or (column.subject if only_gases and _may_be_gas(column) else "")
            if not (name := name.removeprefix(_WORKED_OUT)) or name.startswith("predicted."):
                continue
            if not only_gases and column.position in self.used:  # a total in ppb
                continue
            self.used.add(column.position)
            try:
                gas = split_phase(self.system.gas(by_folded.get(name.casefold(), name)))[0]
            except InputError:
                if not only_gases or is_unit(column.unit or ""):
                    remedy = f" If it is one, add rename = {{ {quote(column.name)} = '...' }}." * only_gases
                    self.notes.append(f"{quote(name)} is not a gas of the mechanism, and is left out.{remedy}")
                continue
            found = True
            if not self._is_written(section, f"{gas}(g)") and not math.isnan(value := self._value(column)):
                amount = f"{value:.12g} {self.table.unit(column)}"
                is_held = section == "gas" and gas in ("CO2", "O2")
                self.entries[f"{section}.{gas}"] = {"held": amount} if is_held else amount
                self.notes += [f"{section}.{gas} is the row's {column.name}."] * column.name.startswith(_WORKED_OUT)
        return found

    def _add_acidity(self) -> None:
        """H+ is no component: it changes only the gap that is reported, and that `balance` closes."""
        column = self.table.ion("pH")
        if column and 0 <= (ph := self.table.numbers(column).values[self.index]) <= 14:
            if not self._is_written("drops", PROTON):
                self.entries[f"drops.{PROTON}"] = f"{10 ** (6 - ph):.12g} uM"
            if "drops.pH" not in self.entries:
                self.notes.append(f"the measured pH is {ph:g}; the run's pH follows from the ions and gases.")

    def _add_condition(self, name: str, pattern: str) -> None:
        column = None if name in self.entries else find_named(self.table, pattern)
        if column and not math.isnan(value := self.table.numbers(column).values[self.index]):
            self.entries[name] = f"{value:.12g} {self.table.unit(column)}"
            self.notes.append(f"{name} is the row's {self.entries[name].removesuffix(' 1')}.")

    def _value(self, column: Column) -> float:
        numbers = self.table.numbers(column)
        value, name = float(numbers.values[self.index]), column.name
        self.used.add(column.position)
        if math.isnan(value):
            reason = "is below detection" if numbers.below[self.index] else "has no value"
            reason = "is flagged as invalid" if numbers.invalid[self.index] else reason
            self.notes.append(f"{name} {reason}, and is left out.")
        elif value < 0:
            self.notes.append(f"{name} is negative ({value:g}), and is left out.")
            return math.nan
        elif numbers.below[self.index]:
            self.notes.append(f"{name} is below detection, and counts as half the limit.")
            return value / 2
        elif numbers.above[self.index]:
            self.notes.append(f"{name} is above range, and counts as the limit.")
        return value

    def _components(self, name: str) -> Mapping[str, float] | None:
        with contextlib.suppress(InputError):
            return self.system.matter(name).components
        return None

    def _is_written(self, section: str, name: str) -> bool:
        """Whether the scenario gives this solute or gas itself, in any spelling or form."""
        sections = [section, *([f"{section}.default"] if section.endswith("aerosol") else [])]
        written = (key for one in sections for key in within(self.entries, one))
        return any(self._components(key) == self._components(name) for key in written)
