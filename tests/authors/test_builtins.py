"""Every built-in process and law keeps the contract."""

import pytest

from aqbox.processes.registry import installed
from aqbox.testing import check_process
from aqbox.testing._bench import Air, Bench, full_setup, least_setup

# Only what a process cannot act without.
SETTINGS = {
    "ventilation": {"timescale": "2 h"},
    "emissions": {"gas": {"NH3": "20 umol/m2/h"}, "aerosol": {"NaCl": "1 ug/m3/h"}},
    "dry_deposition": {"gas": {"SO2": "0.7 cm/s"}, "aerosol": "0.1 cm/s"},
    "gas_conversion": {"SO2": "1 %/h", "NO2": "5 %/h"},
    "drop_spectrum-given": {"classes": [{"radius": "3 um", "water": "20 %"}, {"radius": "9 um", "water": "80 %"}]},
}
BUILT_IN = {
    f"{offer.item.name}-{offer.item.law}": offer.item for offer in installed().processes if offer.package == "aqbox"
}


@pytest.mark.parametrize("label", sorted(BUILT_IN))
def test_keeps_the_contract(label):
    process = BUILT_IN[label]
    check_process(process, SETTINGS.get(label, SETTINGS.get(process.name)))


@pytest.mark.parametrize("label", ["hmsa-moch", "oxidation_metals-jacob1983", "nucleation_scavenging-lwc"])
def test_the_random_states_are_solved_and_drive_every_flux(label):
    process = BUILT_IN[label]
    bench = Bench(process.name, full_setup(least_setup({}, (process,)), {}, (process,), True), {})
    batch = bench.evaluate(Air(seed=1, most=1e-8, absent=0.25), wet=True)
    assert not batch.unsolved.any()
    assert bench.fluxes
    assert all((batch.values[flux.rate] * batch.values[flux.weight]).any() for flux in bench.fluxes)


def test_the_registry_lists_the_built_in_laws():
    assert {"speciation-default", "hmsa-munger", "gas_absorption-kinetic"} <= BUILT_IN.keys()
