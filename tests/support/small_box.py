"""Small scenarios and one-off processes for the engine's tests."""

import hypothesis
import numpy as np
import tomli_w

import aqbox
from aqbox.scenario.documents import flat_items, nested
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation
from aqbox.studies.result import contents_of

BASE = {
    "format": 1,
    "time.duration": "10 min",
    "time.output_every": "1 min",
    "air.temperature": "298.15 K",
    "air.lwc": "0.3 g/m3",
}
AMOUNTS = ("gas", "aerosol", "drops", "drops_by_size", "total", "ground", "budget")
TRACE = 1e-9  # in ppb, uM, nmol/m3 or umol/m2; the supply of held CO2 has rounding errors of 1e-10 ppb
# Shrinking a scenario takes minutes, and the one that failed is printed whole.
UNSHRUNK = hypothesis.settings(phases=[hypothesis.Phase.generate])
WATER = {"kw": {"equation": "H2O = H+ + OH-", "K": "1e-14 M2"}}


def box(settings=None, *plugins):
    entries = BASE | dict(pair for item in (settings or {}).items() for pair in flat_items(*item))
    entries = {name: value for name, value in entries.items() if value is not None}
    return aqbox.loads(tomli_w.dumps(nested(entries)), plugins=plugins)


def inert(equilibria=None, species=("Na+", "Cl-", "SO4-2", "N2O(g)"), **tables):
    """A mechanism with no reactions and ideal activities, whose answers can be worked out on paper."""
    processes = {"gas_absorption": {}, "speciation": {"activity": "ideal"}, "nucleation_scavenging": {}}
    laws = WATER | {name: {"equation": text, "pK": pK} for name, (text, pK) in (equilibria or {}).items()}
    return {"format": 1, "species": list(species), "equilibrium": laws, "process": processes, **tables}


def process(name, **members):
    return type(name, (aqbox.Process,), {"name": name, **members})


def stepping(values):
    return {"at": values, "steps": True}


def errors(result, reference):
    """As shares of the default accuracy: pH within 0.002, and amounts within 0.2 % or 1e-5 of their peak."""
    found, wanted = (contents_of(one) for one in (result, reference))
    shares = {}
    for name in reference:
        section = name.split(".")[0]
        if section in ("aerosol", "ground") and "H+" in name.split("."):
            continue  # Signed acidity is a difference of amounts, and only as accurate as the largest of them.
        if name.endswith(".pH") or (section in AMOUNTS and wanted.catalog.find(name).substance):
            values, right = (np.nan_to_num(one.values(name)[0]) for one in (found, wanted))
            allowed = 0.002 if name.endswith(".pH") else 0.002 * abs(right) + 1e-5 * abs(right).max() + TRACE
            shares[name] = float(np.max(abs(values - right) / allowed))
    return shares


def assert_accurate(result, reference):
    misses = {name: share for name, share in errors(result, reference).items() if not share <= 1}
    assert not misses, f"errors, in times the default accuracy: {misses}"


def steps_of(scenario):
    setup = setup_of(scenario)
    return Simulation(setup, []).run(setup).steps[0]


def why_called(scenario):
    """The reason for each function that is called as Python, once the scenario has run."""
    setup = setup_of(scenario)
    simulation = Simulation(setup)
    simulation.run(setup)
    return {call.label: reason for call, reason in simulation.plan().functions.reasons.items()}


def arrays_of(result):
    return {name: contents_of(result).values(name)[0] for name in result}
