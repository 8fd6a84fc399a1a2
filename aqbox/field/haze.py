"""The pH and water of measured particles, and their partitioning, from each row's totals at equilibrium."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from aqbox.errors import InputError, listed, quote
from aqbox.field.circumstances import Circumstances
from aqbox.field.equilibrium import CHUNK, instant
from aqbox.field.flags import Mask
from aqbox.field.particles import Split, read_splits
from aqbox.processes.contributions import Array
from aqbox.scenario.variation import vary
from aqbox.simulation.simulation import Simulation
from aqbox.tables.options import hint
from aqbox.tables.solutes import HUMIDITY, TEMPERATURE, all_named, charge_of, substance_of
from aqbox.tables.totals import GAS_OF, IONS, unread_notes

PH, WATER = "pH_predicted", "water [ug/m3]"
MEASURED, PREDICTED = "share_measured.{}", "share_predicted.{}"
NO_AMMONIA = "no NH3: pH unreliable"
_PROCESS = "aerosol_water"
_NEEDED = ("SO4-2", "NH4+", "NO3-")  # a row with a gap in one of these is not solved
_DRY, _CAPPED, _COLD = 40.0, 99.0, 263.0  # % and K
_MOST_AS_FRACTION = 1.1  # sensors read a little over saturation
_TRACE = 1e-11  # g/m3 of water, which even empty air may hold


def haze_columns(around: Circumstances) -> dict[str, Any]:
    data, (humidity, temperature) = around.data, _weather(around)
    try:
        splits = read_splits(data, around)
    finally:  # an ion that is lacking may be among them
        data.notes += unread_notes(data.table, data.used)
    gaps = [np.isnan(humidity + temperature), *(splits[ion].has_gap for ion in _NEEDED if ion in splits)]
    rows = ~np.any(gaps, axis=0)
    members = {f"aerosol.{ion} [mol/m3]": one.total for ion, one in splits.items()}
    members |= {"air.relative_humidity [%]": humidity, "air.temperature [K]": temperature}
    found = _solve(around, members | {"air.pressure [Pa]": around.pressure}, rows, [*splits.keys() & GAS_OF])
    _remark(around, splits, rows, found["air.liquid_water"])

    columns = {
        PH: found["drops.pH"],
        "pH_free": found["drops.pH_free"],
        WATER: 1e6 * found["air.liquid_water"],
        "ionic_strength [M]": found["drops.ionic_strength"],
    }
    for ion, gas in ((ion, gas) for ion, gas in GAS_OF.items() if ion in splits):
        in_gas, in_particles = 1e-9 * found[f"gas.{gas}"] * around.air_density, 1e-9 * found[f"aerosol.{ion}"]
        columns[f"predicted.{gas}(g) [ug/m3]"] = 1e6 * in_gas * substance_of(gas).molar_mass
        columns[f"predicted.{ion} [ug/m3]"] = 1e6 * in_particles * substance_of(ion).molar_mass
        with np.errstate(invalid="ignore"):
            columns[PREDICTED.format(ion)] = in_particles / (in_particles + in_gas)
        if np.isfinite(splits[ion].particle_share).any():
            columns[MEASURED.format(ion)] = splits[ion].particle_share
    return columns


def _weather(around: Circumstances) -> tuple[Array, Array]:
    """The humidity in per cent, and the temperature."""
    humidity, temperature, table, problems = around.humidity, around.measured_temperature, around.table, []
    if humidity is None:
        problems.append("there is no usable column of relative humidity, such as 'RH [%]' or, for fractions, 'RH [1]'.")
        if not all_named(table, HUMIDITY):
            problems[-1] += " If it has another name, add " + hint("rename", "{ COLUMN = 'RH' }") + "."
    elif (humidity <= 1).any() and not (humidity > _MOST_AS_FRACTION).any():
        problems.append("the humidity is never much over 1 %. If it is a fraction, head its column 'RH [1]'.")
    if temperature is None:
        remedy = hint("temperature", quote("5 degC"))
        problems.append(f"there is no usable temperature. Add a column such as 'T [degC]', or {remedy}.")
    elif around.settings.temperature is not None and (columns := all_named(table, TEMPERATURE)):
        around.data.notes.append(f"temperature: {around.settings.temperature} replaces the column {columns[0].name}.")
    if humidity is None or temperature is None or problems:
        raise InputError(*problems)
    return humidity, temperature


def _solve(around: Circumstances, members: Mapping[str, Array], rows: Mask, volatile: list[str]) -> dict[str, Array]:
    """By name, in the units of a result; NaN in the other rows."""
    names = ["drops.pH", "drops.pH_free", "drops.ionic_strength", "air.liquid_water"]
    names += [name for ion in sorted(volatile) for name in (f"gas.{GAS_OF[ion]}", f"aerosol.{ion}")]
    found, chosen = {name: around.data.blank() for name in names}, np.flatnonzero(rows)
    if not len(chosen):
        return found
    entries = {f"process.{_PROCESS}": {}, "process.gas_absorption.law": "equilibrium", "air.relative_humidity": "80 %"}
    scenario = instant(around.settings, entries, ("speciation", "gas_absorption"))
    setup = vary(scenario, {label: values[chosen] for label, values in members.items()})[0].setup
    simulation = Simulation(setup, names)
    for first in range(0, len(chosen), CHUNK):
        arrays = simulation.run(setup.of_members(slice(first, first + CHUNK))).arrays
        for name, values in found.items():
            values[chosen[first : first + CHUNK]] = arrays[simulation.catalog.find(name).variable or ""][:, 0]
    return found


def _remark(around: Circumstances, splits: Mapping[str, Split], rows: Mask, water: Array) -> None:
    data, humidity, temperature = around.data, around.humidity, around.measured_temperature
    assert humidity is not None
    assert temperature is not None
    base = sum(charge_of(ion) * one.total for ion, one in splits.items() if ion != "NH4+")
    for text, where in (
        (NO_AMMONIA, ~splits["NH4+"].has_gas),
        (f"RH under {_DRY:g} %: may be solid", humidity < _DRY),
        (f"RH taken as {_CAPPED:g} %", humidity > _CAPPED),
        (f"under {_COLD:g} K: model unchecked", temperature < _COLD),
        ("metals exceed the acids: pH set by CO2", base > 0),
        ("no solution: pH means nothing", water < _TRACE),
        ("not solved", np.isnan(water)),
    ):
        data.flags.add(text, where & rows)
    data.flags.add("no pH: a main input is missing", ~rows)
    data.notes.append(f"{PH} is that of the H+ activity. ISORROPIA and HETP report that of its molality, pH_free.")
    if not splits["NH4+"].has_gas.any():
        data.notes.append("Without NH3 the pH may be off by units. The gas is read from a column such as 'NH3 [ppb]'.")
    if unused := [ion for ion in data.amounts.get("volume", {}) if ion not in IONS]:
        data.notes.append(f"The particles' equilibrium leaves out {listed(unused)}.")
    if around.settings.activity == "ideal":
        data.notes.append("activity: has no effect, since particles always take aiomfac.")
