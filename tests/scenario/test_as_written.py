"""Mechanisms that run alone, under their own names."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.written import AIR, last, scenario

import aqbox
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation
from aqbox.testing import check_result

HENRY, ACID, TRANSFER = 1e3, 1e-3, 1e5  # M/atm, M and 1/s
LITRES = 3e-7  # in a litre of air
FOG = {"air.lwc": "0.3 g/m3", "gas.HA": "10 ppb"}


def cloud(proton="Hp", acid=ACID):
    return {
        "as_written": True,
        "named_species": {
            "HA(g)": {"formula": "HNO2"},
            "aHA": {"formula": "HNO2"},
            "Am": {"formula": "NO2-"},
            "OHm": {"formula": "OH-"},
            proton: {"formula": "H+"},
            "[aH2O]": {"formula": "H2O"},
        },
        "aliases": {"H+": proton} if proton != "H+" else {},
        "fixed": {"[aH2O]": 55.5},
        "reaction": {
            "H1": {
                "equation": "HA(g) <=> aHA",
                "expression": f"{TRANSFER} * air.lwc / 1000",
                "reverse": f"{TRANSFER} / (0.08205736608 * {HENRY} * T)",
                "process": "uptake",
            },
            "D1": {
                "equation": f"aHA <=> Am + {proton}",
                "expression": acid * 5e10,
                "reverse": 5e10,
                "process": "acids",
            },
            "D2": {
                "equation": f"[aH2O] <=> OHm + {proton}",
                "expression": 2.34e-5,
                "reverse": 1.3e11,
                "process": "acids",
            },
        },
    }


def acidity(acid=ACID):
    """At equilibrium, from the balances of mass and charge."""
    dissolving = HENRY * LITRES * 0.08205736608 * 298.15
    roots = np.roots([1 + dissolving, dissolving * acid, -HENRY * acid * 1e-8])
    return roots.max()


@pytest.mark.parametrize("proton", ["Hp", "H+"])
def test_kinetic_pairs_reach_the_equilibrium_and_give_the_ph(proton):
    box = scenario(cloud(proton), FOG)
    check_result(result := aqbox.run(box), box)
    assert last(result, "drops.pH") == pytest.approx(-math.log10(acidity()), abs=1e-5)
    assert last(result, "drops.H+ [M]") * last(result, "drops.OHm [M]") == pytest.approx(55.5 * 1.8e-16, rel=1e-5)
    assert last(result, "budget.H+.acids [M]") == pytest.approx(acidity(), rel=1e-5)
    assert last(result, "drops.[aH2O] [M]") == pytest.approx(55.5)
    assert not result.notes


def test_size_classes_share_the_uptake():
    classes = {"process.drop_spectrum.law": "lognormal"}
    box = scenario(cloud(), FOG).set(
        classes | {"process.drop_spectrum.median_radius": "8 um", "process.drop_spectrum.classes": 3}
    )
    check_result(result := aqbox.run(box), box)
    assert result["drops_by_size.Hp [M]"][-1].values == pytest.approx(acidity(), rel=1e-5)


def test_a_pair_that_is_faster_than_rounding_takes_few_steps():
    entries = FOG | {"process.emissions.gas.HA": "10 ppb/h", "time.duration": "10 h", "solver.rtol": 1e-5}
    setup = setup_of(scenario(cloud(acid=1e4), entries))
    outcome = Simulation(setup).run(setup)
    free, ion, proton = (outcome.arrays[f"drops.{name}"][0, 1:] for name in ("aHA", "Am", "Hp"))
    assert ion * proton / free == pytest.approx(1e10, rel=1e-4)
    assert outcome.steps[0] < 500


def test_solutes_stay_as_particles_when_fog_ends():
    water = {"at": {"0 h": "0.3 g/m3", "0.6 h": "0 g/m3"}, "steps": True}
    box = scenario(cloud(), FOG | {"air.lwc": water})
    check_result(result := aqbox.run(box), box)
    assert last(result, "aerosol.Am [ppb]") == pytest.approx(float(result["drops.Am [ppb]"][2]), rel=1e-5)


ODD = ["N", "CC[O]", "[O]OC/C=C\\C", "OOCL", "OOCL.OCCCL", "[OH].CC(=O)C", "C#N*a", "Na", "[O2]", "H2O"]


@pytest.fixture(scope="module")
def chain():
    """Each gas turns into the next, in an hour on average."""
    reactions = {
        f"R{at}": {"equation": f"{one}(g) + M(g) -> {after}(g) + M(g)", "expression": "K", "process": "chain"}
        for at, (one, after) in enumerate(itertools.pairwise(ODD))
    }
    species = {f"{name}(g)": {"formula": "NO"} for name in ODD} | {"M(g)": {"formula": "N2"}}
    tables = {"fixed": {"M(g)": "0.5 * M"}, "variables": {"K": 2 / AIR / 3600}, "defaults": {"gas": {"N": "1 ppb"}}}
    return scenario({"as_written": True, "named_species": species, "reaction": reactions, **tables})


def test_names_are_never_read_as_anything_else(chain, tmp_path):
    check_result(result := aqbox.run(chain), chain)
    result.save(tmp_path / "chain.nc")
    opened = aqbox.open(tmp_path / "chain.nc")
    for one in (result, opened, aqbox.run(opened.scenario)):
        for at, name in enumerate(ODD[:-1]):
            wanted = pytest.approx(math.exp(-1) / math.factorial(at), rel=1e-3)
            assert last(one, f"gas.{name}") == wanted
            assert last(one, f"budget.{name}(g).chain [ppb]") + (at == 0) == wanted
        assert last(one, "total.N [ppb]") == pytest.approx(1)
        assert last(one, "gas.M [ppb]") == pytest.approx(5e8)


def test_a_scenario_replaces_defaults_and_fixed_amounts(chain):
    changed = chain.set({"gas.N": "0 ppb", "gas.OOCL.OCCCL": "2 ppb", "gas.M": "25 %"})
    result = aqbox.run(changed, {"gas.CC[O] [ppb]": [0, 3]})
    assert result["gas.CC[O]"][:, -1].values == pytest.approx([0, 3 * math.exp(-0.5)], rel=1e-5)
    assert result["gas.OOCL.OCCCL"][0, -1].item() == pytest.approx(2 * math.exp(-0.5), rel=1e-5)


def test_it_goes_on_from_a_result_and_in_a_stepper(chain):
    later = aqbox.run(chain, start=aqbox.run(chain))
    box = aqbox.Stepper(chain)
    box.step("1 h")
    box.set({"variables.K": 0})
    box.step("30 min")
    box.set({"variables.K": 2 / AIR / 3600})
    box.step("1 h")
    for name in ("gas.CC[O]", "gas.OOCL.OCCCL"):
        assert float(np.squeeze(box[name])) == pytest.approx(last(later, name), rel=1e-4)
    assert last(later, "gas.CC[O]") == pytest.approx(2 * math.exp(-2), rel=1e-5)


def test_a_variable_can_be_fitted(chain):
    observed = pd.DataFrame({"time [h]": [0.5, 1.0], "gas.N [ppb]": np.exp([-1.5, -3.0])})
    found = aqbox.fit(chain, ["process.chain.factor"], observed)
    assert last(found.result, "process.chain.factor") == pytest.approx(3, rel=1e-3)


def test_sources_and_deposition_act_on_it(chain):
    entries = {"air.mixing_height": "360 m", "process.dry_deposition.gas.N": "10 cm/s"}
    box = chain.set(entries | {"process.emissions.gas.N": "2 ppb/h"})
    check_result(result := aqbox.run(box), box)
    assert last(result, "gas.N") == pytest.approx(1, rel=1e-6)
    with pytest.raises(aqbox.InputError, match=r"fixed\.M\(g\): never changes"):
        aqbox.run(chain.set({"process.emissions.gas.M": "1 ppb/h"}))


def test_a_large_result_is_saved_in_few_variables(tmp_path, monkeypatch):
    count = 320
    reactions = {f"R{at}": {"equation": f"A{at}(g) -> A{at + 1}(g)", "expression": 1e-3} for at in range(count)}
    mechanism = {
        "as_written": True,
        "named_species": {f"A{at}(g)": {} for at in range(count + 1)},
        "reaction": {name: one | {"process": "chain", "lumped": True} for name, one in reactions.items()},
    }
    result = aqbox.run(scenario(mechanism, {"gas.A0": "1 ppb"}), {"air.temperature [K]": [280, 290]})
    result.save(path := tmp_path / "large.nc")
    with xr.open_dataset(path) as plain:
        assert len(plain.variables) < count + 30
        assert (plain["extent"].sel(extent_quantity="extent.R3").values == result["extent.R3"].values).all()
    for most_bytes in (10**9, 0):
        monkeypatch.setattr("aqbox.results.netcdf.MAX_BYTES_AT_ONCE", most_bytes)
        opened = aqbox.open(path)
        assert set(opened) == set(result)
        assert opened["budget.A2.chain"].equals(result["budget.A2.chain"])


@pytest.mark.parametrize(
    ("tables", "entries", "words"),
    [
        ({"reaction": {"r": {"equation": "B(g) -> C(g)", "expression": 1}}}, {}, r"'B\(g\)' and 'C\(g\)', not in"),
        ({"extends": "standard"}, {}, "as_written allows none"),
        ({}, {"drops.pH": {"held": 4}}, "follows from H"),
        ({}, {"drops.[aH2O]": "1 M"}, "is fixed"),
        ({}, {"process.speciation": {}}, "no equilibria"),
        ({}, {"gas.HA": "1 ug/m3", "drops.balance": "Am"}, "nothing balances"),
        ({"fixed": {"[aH2O]": "[[aH2O]]"}}, {}, "cycle"),
    ],
)
def test_what_cannot_work_is_refused(tables, entries, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.run(scenario(cloud() | tables, FOG | entries))


def test_a_mechanism_whose_matrix_would_fill_is_refused(monkeypatch):
    monkeypatch.setattr("aqbox.tape.elimination.MAX_PRODUCTS", 2)
    with pytest.raises(aqbox.InputError, match="so widely"):
        aqbox.run(scenario(cloud(), FOG))
