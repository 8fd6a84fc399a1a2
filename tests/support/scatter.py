"""Boxes scattered far and wide: each seed is one model, and its members differ by decades in every amount."""

import numpy as np
from support.small_box import AMOUNTS, box

import aqbox
from aqbox.processes.registry import installed
from aqbox.studies.result import contents_of

MECHANISMS = ["standard", "jacob1983", "lin1994"]
GASES = ["SO2", "H2O2", "O3", "NH3", "HNO3", "HNO2", "HCl", "CH2O", "NO2"]
SALTS = ["(NH4)2SO4", "NH4NO3", "H2SO4", "NaCl", "CaCO3", "MgCO3", "Fe(OH)3", "Mn(OH)2", "soot"]
LACKING = {("HCl", 1)}  # by the number of the mechanism
LAWS = ["oxidation_h2o2", "oxidation_o3", "oxidation_metals", "oxidation_no2", "hmsa", "nucleation_scavenging"]
CONVERGED = 1e-7
LEAST_PPB = 1e-6  # smaller amounts are not held to the stated accuracy


def _some_law(random, name):
    return str(random.choice(sorted(one.item.law for one in installed().processes if one.item.name == name)))


def fog_cycle(lwc, steps=False):
    at = {"0 h": "0 g/m3", "1 h": "0 g/m3", "2 h": lwc, "7 h": lwc, "8 h": "0 g/m3"}
    return {"at": at, "repeat": "10 h", "steps": steps}


def scattered(seed, count):
    """A scenario and its members."""
    random = np.random.default_rng(seed)

    def spread(low, high, absent=0.0):
        return 10 ** random.uniform(low, high, count) * (random.random(count) >= absent)

    hours = int(random.choice([1, 12]))
    settings = {
        "mechanism": MECHANISMS[seed % 3],
        "time.duration": f"{hours} h",
        "time.output_every": f"{hours * 90} s",
    }
    comes_and_goes = hours > 1 and random.random() < 0.7
    settings["air.lwc"] = fog_cycle("1 g/m3", steps=bool(random.random() < 0.3)) if comes_and_goes else "1 g/m3"
    settings |= {f"process.{name}.law": _some_law(random, name) for name in LAWS if random.random() < 0.3}
    members = {
        "air.temperature [K]": random.uniform(255, 305, count),
        "air.pressure [hPa]": random.uniform(500, 1050, count),
        "air.lwc [x]": spread(-2.95, 0.5),
        **{f"gas.{gas} [ppb]": spread(-3.5, 2.5, absent=0.15) for gas in GASES if (gas, seed % 3) not in LACKING},
        **{f"aerosol.{salt} [ug/m3]": spread(-4.5, 2, absent=0.15) for salt in SALTS},
    }
    if random.random() < 0.3:
        settings["process.drop_spectrum.classes"] = int(random.integers(2, 9))
    else:
        members["air.drop_radius [um]"] = spread(0.3, 1.4)
    if random.random() < 0.3:
        settings["process.gas_absorption.law"] = "kinetic"
    if random.random() < 0.3:
        settings["process.haze_partitioning"] = {}
    if random.random() < 0.5:
        settings["process.droplet_deposition.law"] = str(random.choice(["velocity", "stokes", "turbulent"]))
        settings["process.dry_deposition"] = {"gas.SO2": "1 cm/s", "gas.HNO3": "2 cm/s", "aerosol": "0.1 cm/s"}
        members["air.mixing_height [m]"] = spread(1.5, 3)
        members["process.ventilation.timescale [h]"] = spread(0, 2)
        members |= {f"process.emissions.gas.{gas} [ppb/h]": spread(-2, 0.5, 0.15) for gas in ("SO2", "NH3", "H2O2")}
    return box(settings), members


def some_of(members, count):
    return {label: column[:count] for label, column in members.items()}


def worst_errors(scenario, members):
    """For each member, its largest error as a share of the stated accuracy, and the quantity that has it."""
    found, converged = (
        aqbox.run(one, members, workers=1) for one in (scenario, scenario.set({"solver.rtol": CONVERGED}))
    )
    assert not converged.failures, converged.failures
    found, converged = contents_of(found), contents_of(converged)
    shares = {name: _share(name, found, converged) for name in converged.arrays if _is_promised(name, converged)}
    table = np.array(list(shares.values()))
    return table.max(axis=0), [list(shares)[at] for at in table.argmax(axis=0)]


def _is_promised(name, contents):
    """Signed acidity and the supply of a held gas are small differences of large amounts."""
    section, *parts = name.split(".")
    if "held" in parts or (section in ("aerosol", "ground") and "H+" in parts):
        return False
    return parts == ["pH"] or (section in AMOUNTS and contents.catalog.find(name).substance)


def _share(name, found, converged):
    values, right = (np.nan_to_num(one.values(name)[0]) for one in (found, converged))
    axes, allowed = tuple(range(1, right.ndim)), 0.002
    if not name.endswith(".pH"):
        with np.errstate(divide="ignore"):
            least = LEAST_PPB if name.startswith("ground.") else LEAST_PPB / converged.factor(f"{name} [ppb]")
        allowed = 0.002 * np.maximum(abs(right), least) + 1e-5 * abs(right).max(axis=axes, keepdims=True)
    return np.max(abs(values - right) / allowed, axis=axes)
