"""A table of samples as numbers in base units, with a flag on each doubtful cell."""

from typing import Any

import attrs
import numpy as np

from aqbox.chemistry.formulas import PROTON
from aqbox.errors import InputError
from aqbox.field.flags import Flags, Mask
from aqbox.processes.contributions import Array
from aqbox.tables.column import Column
from aqbox.tables.options import hint
from aqbox.tables.solutes import Medium, Solute, charge_of, find_solutes
from aqbox.tables.table import Table

# Metals are mostly measured with their insoluble part, and peroxide has no charge.
NOT_IONS = ("Fe", "Mn", "Fe(II)", "Fe(III)", "Mn(II)", "H2O2")
SLIGHT = 0.05  # of a row's ions: a blank correction may leave a value this far below zero
PURE_WATER = 55.0  # mol/L


@attrs.define
class Measurements:
    """Amounts are moles per litre of water, per m3 of air, or per m2 and second; NaN where unknown."""

    table: Table
    flags: Flags
    notes: list[str]
    amounts: dict[Medium, dict[str, Array]] = attrs.field(factory=dict)
    undetected: dict[str, Mask] = attrs.field(factory=dict)  # looked for, but with no limit stated
    ph: Array = attrs.field(init=False)
    as_read: dict[int, Array] = attrs.field(factory=dict)  # by position, the columns of plain numbers
    used: set[int] = attrs.field(factory=set)  # the positions of all columns read

    @property
    def medium(self) -> Medium:
        """What the table is chiefly about."""
        return next(iter(self.amounts))

    @property
    def ions(self) -> dict[str, Array]:
        return {name: values for name, values in self.amounts[self.medium].items() if name not in NOT_IONS}

    def blank(self) -> Array:
        return np.full(len(self.table), np.nan)

    def read(self, column: Column, label: str) -> tuple[Array, Mask]:
        """The values to work with, and which cells say only that nothing was detected."""
        numbers = self.table.numbers(column)
        values, empty = numbers.values, np.isnan(numbers.values)
        self.used.add(column.position)
        if not (numbers.below | numbers.above).any():
            self.as_read[column.position] = values
        self.flags.add(f"{label} missing", empty & ~numbers.below & ~numbers.invalid)
        self.flags.add(f"{label} invalid", numbers.invalid)
        self.notes += self.table.flag_notes(column)
        self.flags.add(f"{label} below detection", numbers.below)
        self.flags.add(f"{label} above range", numbers.above)
        halved = numbers.below & (column.ion != "pH")
        return np.where(halved, values / 2, values), empty & numbers.below

    def keep_within(self, values: Array, low: Any, high: Any, column: Column, label: str) -> Array:
        """Values outside the range become NaN, with a flag, and a note if they look like a code."""
        outside = (values < low) | (values > high)
        self.flags.add(f"{label} impossible", outside)
        if outside.any() and column.unit and (outside | np.isnan(values)).all() and np.nanmin(values) > 0:
            self.notes.append(f"No value of {column.name} is possible in [{column.unit}]. Check the unit.")
        elif outside.sum() > 1:
            codes, counts = np.unique(self.table.numbers(column).values[outside], return_counts=True)
            code = f"{codes[np.argmax(counts)]:g}"
            if counts.max() > 1:
                remedy = hint("missing", f"[{code}]")
                self.notes.append(f"{code} is left out as impossible. If it marks a gap, add {remedy}.")
        return np.where(outside, np.nan, values)


def read_measurements(table: Table) -> Measurements:
    data = Measurements(table, Flags(len(table)), list(table.notes))
    solutes = find_solutes(table, data.notes, of_water=True)
    media: tuple[Medium, ...] = ("water", "volume", "flux")
    for medium in media:
        chosen = [one for one in solutes if one.medium == medium and one.name != PROTON]
        if any(one.name not in NOT_IONS for one in chosen):
            data.amounts[medium] = _amounts(data, chosen, " flux" * (medium == "flux"))
    if not data.amounts:
        example = hint("rename", "{ Sulfat = 'SO4' }")
        raise InputError(
            f"{table.origin}: has no column of an ion, such as 'SO4 [ueq/L]' or 'Nitrate (mg/L)'. "
            f"If its ions have other names, add {example}."
        )
    data.ph = _ph(data, next((one for one in solutes if (one.name, one.medium) == (PROTON, "water")), None))
    return data


def _amounts(data: Measurements, solutes: list[Solute], suffix: str) -> dict[str, Array]:
    amounts = {}
    for one in solutes:
        values, undetected = data.read(one.column, one.name + suffix)
        data.undetected.setdefault(one.name, undetected)
        with np.errstate(over="ignore"):
            amounts[one.name] = values * one.scale
        most = PURE_WATER if one.medium == "water" else 1.0
        amounts[one.name] = data.keep_within(amounts[one.name], -np.inf, most, one.column, one.name + suffix)
    positive = sum(np.fmax(values, 0) * max(abs(charge_of(name)), 1) for name, values in amounts.items())
    for one in solutes:
        least = -SLIGHT * positive / max(abs(charge_of(one.name)), 1)
        amounts[one.name] = data.keep_within(amounts[one.name], least, np.inf, one.column, one.name + suffix)
        data.flags.add(f"{one.name}{suffix} negative", amounts[one.name] < 0)
    return amounts


def _ph(data: Measurements, protons: Solute | None) -> Array:
    if data.medium != "water":
        return data.blank()
    if column := data.table.ion("pH"):
        return data.keep_within(data.read(column, "pH")[0], 0, 14, column, "pH")
    if protons:
        with np.errstate(all="ignore"):
            ph = -np.log10(np.maximum(data.read(protons.column, PROTON)[0] * protons.scale, 0))
        return data.keep_within(ph, 0, 14, protons.column, PROTON)
    data.flags.add("pH missing", np.ones(len(data.table), bool))
    return data.blank()
