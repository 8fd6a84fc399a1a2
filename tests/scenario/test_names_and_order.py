"""How a name or a formula is read depends neither on the order of a file nor on what came before it."""

import itertools
import re
import tomllib

import numpy as np
import pytest
from support.checked import last, run
from support.small_box import box, process

import aqbox
from aqbox.scenario.scenario import setup_of

IDEAL = {"time.duration": "0 s", "process.speciation.activity": "ideal"}


def own(**tables):
    return {"mechanism": {"extends": "standard", **tables}}


def orders(table):
    return [dict(items) for items in itertools.permutations(table.items())]


def law(equation, pK):
    return {"equation": equation, "pK": pK}


def step(equation, k):
    return {"equation": equation, "k": k}


BROMIDES = {"one": law("Fe+3 + Br- = FeBr+2", -1), "two": law("Fe+3 + 2 Br- = FeBr2+", -2)}


@pytest.mark.parametrize("laws", orders(BROMIDES))
def test_two_complexes_that_are_spelt_alike(laws):
    result = run(IDEAL | own(equilibrium=laws) | {"drops.FeBr3": "1 uM", "drops.HBr": "20 mM"})
    shares = np.array([1, 10 * 0.02, 100 * 0.02**2])
    found = [last(result, f"drops.{name}") for name in ("Fe+3", "FeBr+2", "FeBr2+")]
    assert found == pytest.approx(shares / shares.sum(), rel=1e-3)


@pytest.mark.parametrize(
    "laws", orders({"one": law("Fe+3 + Br- = FeBr+2", -1), "two": law("FeBr2+ + H2O = Fe(OH)Br+ + H+", 3)})
)
def test_the_other_reading_serves_where_only_that_species_exists(laws):
    species = setup_of(box(own(equilibrium=laws))).system.species
    assert "FeBr2+" not in species
    assert "Fe(OH)Br+" in species


def test_an_ion_that_balances_only_when_read_otherwise_gets_its_spelling():
    with pytest.raises(aqbox.InputError, match=r"unbalanced.* write FeBr\+2\.") as refusal:
        box(own(equilibrium={"one": law("Fe+3 + Br- = FeBr2+", -1)}))
    advised = re.search(r"write (\S+)\.$", str(refusal.value))[1]
    assert advised in setup_of(box(own(equilibrium={"one": law(f"Fe+3 + Br- = {advised}", -1)}))).system.species


def test_an_entry_that_is_read_the_other_way_is_noted():
    result = run(IDEAL | {"mechanism": "jacob1983", "drops.FeCl2+": "1 uM"})
    assert "drops.FeCl2+: read as FeCl+2, since the mechanism has no FeCl2+." in result.notes


def test_a_count_in_the_teens_is_no_charge():
    assert aqbox.species("C6H13-").charge == -1


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_a_salt_in_a_reaction_is_its_ions_whichever_reaction_names_them(names):
    steps = [
        step("HOI + Na+ + HSO3- -> NaI + SO4-2 + 2 H+", "1 M-2 s-1"),
        step("HOI + H2O2 -> I- + H+ + O2 + H2O", "1 1/M/s"),
    ]
    assert "NaI" not in setup_of(box(own(reaction=dict(zip(names, steps, strict=True))))).system.species


@pytest.mark.parametrize(
    "steps", list(itertools.permutations(["H2O2 + O3 -> HO2 + OH + O2", "HO2 -> H+ + O2-", "HI -> H+ + I-"]))
)
def test_an_acid_that_reacts_is_a_species_whichever_reaction_comes_first(steps):
    table = {f"r{at}": step(one, "1 1/M/s" if "O3" in one else "1 1/s") for at, one in enumerate(steps)}
    assert {"HO2", "O2-", "HI", "I-"} <= setup_of(box(own(reaction=table))).system.species.keys()


def test_a_table_can_name_a_gas_that_only_a_reaction_names():
    decay = own(reaction={"decay": step("N2O4(g) -> 2 NO2(g)", "0 1/s")})
    assert last(run(decay | {"process.emissions.gas.N2O4": "6 ppb/h"}), "gas.N2O4") == pytest.approx(1)


@pytest.mark.parametrize("species", list(itertools.permutations(["SO4-", "CO3-", "Cl2-"])))
def test_radicals_do_not_hide_the_common_ions(species):
    system = setup_of(box(own(species=[*species, "Cu+", "Cu+2", "Fe+2"]))).system
    for salt, ions in {
        "(NH4)2SO4": {"NH4+": 2, "SO4-2": 1},
        "CaCO3": {"Ca+2": 1, "CO3-2": 1},
        "CuSO4": {"Cu+2": 1, "SO4-2": 1},
        "CuCl2": {"Cu+2": 1, "Cl-": 2},
        "CuCl": {"Cu+": 1, "Cl-": 1},
        "FeSO4": {"Fe+2": 1, "SO4-2": 1},
        "Fe2(SO4)3": {"Fe+3": 2, "SO4-2": 3},
    }.items():
        assert system.spellings.salt(salt) == ions
    with pytest.raises(aqbox.InputError, match=r"Cu\+ with Fe\+3.* or Cu\+2 with Fe\+2"):
        system.matter("CuFeO2")


def test_a_held_gas_under_another_spelling_replaces_the_inherited_one():
    assert last(run(IDEAL | own(held={"CO2(g)": "300 ppm"})), "gas.CO2 [ppm]") == pytest.approx(300)
    again = own(extends=own(held={"CO2(g)": "300 ppm"})["mechanism"], held={"CO2": "350 ppm"})
    assert last(run(IDEAL | again), "gas.CO2 [ppm]") == pytest.approx(350)


@pytest.mark.parametrize(
    "tables", [{"held": {"HCHO": "1 ppb", "CH2O": "2 ppb"}}, {"gas": {"HCHO": {"accommodation": 1}, "CH2O": {}}}]
)
def test_one_gas_twice_in_a_table_is_refused(tables):
    with pytest.raises(aqbox.InputError, match="again, under another spelling"):
        box(own(**tables))


def tagged(**keys):
    making = step("HSO3- + H2O2 -> made + H+ + H2O", "1e4 1/M/s")
    tables = own(named_species={"made": {"formula": "SO4-2", **keys}}, reaction={"making": making})
    air = {"gas.SO2": "1 ppb", "gas.H2O2": "1 ppb", "aerosol.H2SO4": "2 ppb", "process.oxidation_h2o2.enabled": False}
    return run(tables | air)


def test_a_name_for_a_formula_in_use_is_noted_and_the_advice_works():
    result = tagged()
    assert last(result, "total.made") > 2
    assert any(note.startswith("named_species.made") and "distinct = true" in note for note in result.notes)
    assert not tagged(distinct=False).notes
    result = tagged(distinct=True)
    assert not result.notes
    assert last(result, "total.S(VI)") == pytest.approx(2)
    assert 0 < last(result, "total.made") == pytest.approx(1 - last(result, "total.S(IV)"))


@pytest.mark.parametrize("names", orders({"epoxide": {"formula": "C4H8O2"}, "diol": {"formula": "C4H8O2"}}))
def test_isomers_by_name_in_gas_and_drops(names):
    tables = own(
        named_species=names,
        equilibrium={"henry": {"equation": "epoxide(g) = epoxide", "K": "1e3 M/atm"}},
        reaction={"opening": step("epoxide -> diol", "1e-3 1/s")},
    )
    result = run(tables | {"gas.epoxide": {"held": "1 ppb"}})
    assert last(result, "drops.epoxide") == pytest.approx(1)
    assert last(result, "drops.diol") == pytest.approx(0.6, rel=1e-6)
    with pytest.raises(aqbox.InputError, match="C4H8O2"):
        box(tables | {"drops.C4H8O2": "1 uM"})


@pytest.mark.parametrize("second_entry", [{}, {"first(g)": {"formula": "C5H8"}}])
def test_named_gases_that_never_dissolve(second_entry):
    names = {"first": {"formula": "C5H8"}, "second": {"formula": "C5H8"}, **second_entry}
    turning = {"turning": step("first(g) -> second(g)", "1e-3 1/s")}
    result = run(own(named_species=names, reaction=turning) | {"gas.first": "1 ppb"})
    assert last(result, "gas.first") == pytest.approx(np.exp(-0.6), rel=1e-4)
    assert last(result, "total.second") == pytest.approx(1 - np.exp(-0.6), rel=1e-3)


def test_an_isotope_weighs_as_given():
    names = {"heavy": {"formula": "NO3-", "molar_mass": "63 g/mol", "distinct": True}}
    result = run(IDEAL | own(named_species=names) | {"drops.heavy": "6.3 mg/L"})
    assert last(result, "drops.heavy") == pytest.approx(100)


@pytest.mark.parametrize(
    ("spelling", "grams"),
    [
        *((text, 172.17) for text in ("CaSO4.2H2O", "CaSO4·2H2O", "CaSO4:2H2O", "CaSO4*2H2O", "CaSO4(H2O)2")),
        *((text, 145.15) for text in ("CaSO4.0.5H2O", "CaSO4·½H2O")),
        ("CaSO₄·2H₂O", 172.17),
        ("CaSO4.H2O", 154.16),
    ],
)
@pytest.mark.parametrize("section", ["aerosol", "aerosol.coarse", "drops"])
def test_a_hydrate_weighs_with_its_water(section, spelling, grams):
    result = run(IDEAL | {f"{section}.{spelling}": f"{grams} ng/m3"})
    assert [last(result, f"total.{one} [nmol/m3]") for one in ("Ca", "S(VI)")] == pytest.approx([1, 1], rel=1e-4)


def test_a_hydrate_is_varied_emitted_and_formed(tmp_path):
    gypsum = own(equilibrium={"gypsum": law("CaSO4.2H2O(s) = Ca+2 + SO4-2 + 2 H2O", 4)})
    scenario = box(IDEAL | gypsum | {"drops.CaSO4.2H2O": "30 mM", "drops.pH": {"held": 7}})
    aqbox.run(scenario, {"drops.CaSO4·2H2O [x]": [1, 2]}).save(tmp_path / "solid.nc")
    result = aqbox.open(tmp_path / "solid.nc")
    assert result["drops.CaSO4.2H2O(s) [mM]"].values.ravel() == pytest.approx([20, 50], rel=1e-4)
    assert not any("gypsum" in note for note in result.notes)
    emitted = run({"process.emissions.aerosol.MgCl2.6H2O": "6 ppb/h"})
    assert last(emitted, "total.Mg") == pytest.approx(1)


@pytest.mark.parametrize("classes", [{}, {"process.drop_spectrum.classes": 3}])
def test_a_gas_reacts_into_the_drops(classes):
    tables = own(reaction={"hydrolysis": step("N2O5(g) + H2O -> 2 NO3- + 2 H+", "1e-3 1/s")})
    result = run(tables | classes | {"gas.N2O5": "1 ppb"})
    assert last(result, "gas.N2O5") == pytest.approx(np.exp(-0.6), rel=1e-4)
    assert last(result, "total.N(V)") == pytest.approx(2 - 2 * np.exp(-0.6), rel=1e-3)
    dry = run(tables | {"gas.N2O5": "1 ppb", "air.lwc": "0 g/m3"})
    assert dry.notes == ("reaction.hydrolysis: no effect, since there are never any drops.",)


def test_nitrogen_is_there_for_a_reaction_that_takes_it_and_not_otherwise():
    thermal = own(reaction={"thermal": step("N2O5(g) + N2(g) -> NO2(g) + NO3(g) + N2(g)", "1e-22 cm3/molec/s")})
    in_cm3 = 0.78 * 101325 / (1.380649e-23 * 298.15) * 1e-6
    assert last(run(thermal | {"gas.N2O5": "1 ppb"}), "gas.N2O5") == pytest.approx(np.exp(-6e-20 * in_cm3), rel=1e-3)
    making = own(reaction={"making": step("2 N2O(g) -> 2 N2(g) + O2(g)", "1e-14 cm3/molec/s")})
    assert last(run(making | {"gas.N2O": "1 ppb"}), "total.N") == pytest.approx(2)


def as_advised(laws, name):
    """The mechanism's tables once the refusal's advice is followed."""
    with pytest.raises(aqbox.InputError, match=rf"equilibrium {name} .* unsupported kind") as refusal:
        box(own(equilibrium=laws))
    pair = re.search(r"under \[reaction\], (.*}) and (.*})\.$", str(refusal.value)).groups()
    return own(
        equilibrium={key: one for key, one in laws.items() if key != name}, reaction=tomllib.loads("\n".join(pair))
    )


HALOGEN = {
    "henry": law("Cl2(g) = Cl2", 1),
    "split": law("Cl2 + H2O = HOCl + Cl- + H+", 3),
    "acid": law("HOCl = H+ + OCl-", 7),
}


@pytest.mark.parametrize("laws", [*orders(HALOGEN), {**HALOGEN, "other": law("HOCl(g) = HOCl", -2)}])
def test_a_gas_that_splits_is_refused_and_the_advice_gives_its_equilibrium(laws):
    result = run(as_advised(laws, "split") | {"gas.Cl2": "1 ppb", "time.duration": "1 min", "drops.pH": {"held": 3}})
    products = np.prod([last(result, f"drops.{name} [M]") for name in ("HOCl", "Cl-", "H+")])
    assert products / last(result, "drops.Cl2 [M]") == pytest.approx(1e-3, rel=5e-3)


def test_the_advice_is_fast_even_where_the_split_is_slight():
    laws = {"henry": law("I2(g) = I2", 0), "split": law("I2 + H2O = HOI + I- + H+", 12)}
    result = run(as_advised(laws, "split") | {"gas.I2": "1 ppb", "time.duration": "1 s"})
    products = np.prod([last(result, f"drops.{name} [M]") for name in ("HOI", "I-", "H+")])
    assert products / last(result, "drops.I2 [M]") / 1e-12 == pytest.approx(1, rel=5e-3)


def test_a_swap_is_refused_and_the_advice_gives_its_equilibrium():
    tables = as_advised({"swap": law("SO4- + Cl- = SO4-2 + Cl", -0.3)}, "swap")
    result = run(tables | {"drops.SO4-": "1 uM", "drops.NaCl": "5 uM"})
    left, right = (
        np.prod([last(result, f"drops.{name}") for name in side]) for side in (["SO4-", "Cl-"], ["SO4-2", "Cl"])
    )
    assert right / left == pytest.approx(10**0.3, rel=2e-3)


def test_gases_tied_together_are_refused_and_the_advice_gives_their_equilibrium():
    result = run(as_advised({"dimer": law("2 NO2(g) = N2O4(g)", -1)}, "dimer") | {"gas.NO2": "1 ppm"})
    assert last(result, "gas.N2O4 [atm]") / last(result, "gas.NO2 [atm]") ** 2 == pytest.approx(10, rel=2e-3)


def test_a_split_among_dissolved_species_runs():
    laws = {"atom": law("I + H2O = I- + OH + H+", 9)}
    result = run(IDEAL | own(equilibrium=laws) | {"drops.I": "1 uM", "drops.pH": {"held": 3}})
    assert last(result, "drops.I-") == pytest.approx((5**0.5 - 1) / 2)


def test_a_plugins_equilibrium_that_is_refused_names_the_plugin():
    with pytest.raises(aqbox.InputError, match=r"process\.swapping: the equilibrium swap"):
        box({}, process("swapping", swap=aqbox.equilibrium("SO4- + Cl- = SO4-2 + Cl", 2)))
