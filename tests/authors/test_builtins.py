"""Every built-in process and law keeps the contract."""

import pytest
from support.built_in import BUILT_IN, entries_for, settings_for

from aqbox.testing import check_process
from aqbox.testing._bench import Air, Bench, full_setup, least_setup


@pytest.mark.parametrize("label", sorted(BUILT_IN))
@pytest.mark.slow
def test_keeps_the_contract(label):
    entries = {key: value for key, value in entries_for(BUILT_IN[label].name).items() if value is not None}
    check_process(BUILT_IN[label], settings_for(label), entries=entries)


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
