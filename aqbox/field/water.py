"""The columns that follow from the equilibria in each sample."""

from typing import Any

import numpy as np

from aqbox.chemistry.formulas import HYDROXIDE, PROTON
from aqbox.field.balances import MAIN_IONS, difference_limit, equivalents, ion_difference, quotient
from aqbox.field.circumstances import Circumstances
from aqbox.field.equilibrium import Solution, Speciator
from aqbox.field.flags import Mask
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array

CARBONATES = ("HCO3-", "CO3-2")
DAVIES_LIMIT = 0.5  # M
_SOURCE_OF_GAS = {"NH3": "NH4+", "SO2": "S(IV)"}


def water_columns(data: Measurements, around: Circumstances) -> dict[str, Any]:
    totals = {name: values for name, values in data.ions.items() if name not in CARBONATES}
    speciator = Speciator(totals, around.temperature, around.pressure, around.settings, data.notes)
    has_ions = ~np.isnan(np.array(list(data.ions.values()))).all(axis=0)
    has_ph = ~np.isnan(data.ph)
    predicted = speciator.solve(has_ions, None).ph
    ph = np.where(has_ph, data.ph, predicted)
    solution = speciator.solve(has_ions & ~np.isnan(ph), np.clip(ph, -1, 14))
    data.flags.add("equilibrium not found", has_ions & np.isnan(solution.ph + predicted))
    data.flags.add("speciated at the predicted pH", ~has_ph & ~np.isnan(solution.ph))
    data.flags.add(f"ionic strength above {DAVIES_LIMIT} M", solution.ionic_strength > DAVIES_LIMIT)
    for name in totals.keys() & {"S(IV)", "CH2O"} if "HMSA" in totals else ():
        data.flags.add(f"HMSA exceeds {name}", totals["HMSA"] > totals[name])
    return {
        **_balance(data, solution, has_ph),
        "pH_predicted": predicted,
        "ionic_strength [mM]": solution.ionic_strength * 1e3,
        **_sulfur_and_gases(data, solution),
        **_species(data, speciator, solution),
    }


def _balance(data: Measurements, solution: Solution, has_ph: Mask) -> dict[str, Any]:
    anions = solution.anions
    for name in (name for name in CARBONATES if name in data.ions and name in solution.species):
        excess = equivalents({name: data.ions[name] - solution.species[name]}, [name])
        anions = anions + np.nan_to_num(excess)
    # At a predicted pH the charges balance by construction, which shows nothing.
    anions, cations = (np.where(has_ph, side, np.nan) for side in (anions, solution.cations))
    difference, limit = ion_difference(anions, cations), difference_limit(anions, cations)
    complete = ~np.isnan(difference)
    for name in MAIN_IONS:
        complete &= ~np.isnan(data.ions.get(name, data.blank())) | data.undetected.get(name, False)
    fails = complete & (np.abs(difference) > limit)
    data.flags.add("ion balance fails", fails)
    return {
        "anions [ueq/L]": anions * 1e6,
        "cations [ueq/L]": cations * 1e6,
        "ion_difference [%]": difference,
        "ion_difference_limit [%]": limit,
        "ion_balance": np.select([fails, complete], ["fail", "pass"], "incomplete").tolist(),
    }


def _sulfur_and_gases(data: Measurements, solution: Solution) -> dict[str, Array]:
    ions, columns = data.ions, {}
    if "S(IV)" in ions and "HMSA" in solution.species:
        known = ~np.isnan(ions.get("CH2O", data.blank())) | ~np.isnan(ions.get("HMSA", data.blank()))
        bound = np.minimum(quotient(solution.species["HMSA"], ions["S(IV)"]), 1)
        columns["HMSA_share [%]"] = np.where(known, 100 * bound, np.nan)
    elif "S(IV)" in ions:
        data.notes.append("With no column of CH2O or HMSA, all S(IV) counts as free, so its SO2 is an upper bound.")
    for gas, source in _SOURCE_OF_GAS.items():
        if source in ions and gas in solution.gases:
            columns[f"equilibrium_{gas} [ppb]"] = np.where(np.isnan(ions[source]), np.nan, solution.gases[gas])
    return columns


def _species(data: Measurements, speciator: Speciator, solution: Solution) -> dict[str, Array]:
    """All but those that merely repeat a measured total."""
    columns, sources = {}, {name: speciator.sources(name) for name in solution.species}
    measured_adduct = ~np.isnan(data.ions.get("HMSA", data.blank()))
    for name, values in solution.species.items():
        forms = [other for other, its in sources.items() if its == sources[name]]
        if name in (PROTON, HYDROXIDE) or len(forms) > 1 or len(sources[name]) != 1:
            unknown = np.isnan(sum((data.ions[one] for one in sources[name]), np.zeros(len(values))))
            if len(sources[name]) > 1:
                unknown &= ~measured_adduct
            columns[f"species.{name} [uM]"] = np.where(unknown, np.nan, values * 1e6)
    return columns
