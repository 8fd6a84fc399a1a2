import pytest
from support.small_box import box

import aqbox
from aqbox.chemistry.formulas import composition
from aqbox.scenario.scenario import setup_of


@pytest.fixture(scope="module", params=["standard", "jacob1983", "lin1994"])
def system(request):
    return setup_of(box({"mechanism": request.param})).system


@pytest.mark.parametrize(
    ("salt", "ions"),
    [
        ("(NH4)2SO4", {"NH4+": 2, "SO4-2": 1}),
        ("NH4HSO4", {"NH4+": 1, "SO4-2": 1}),
        ("(NH4)3H(SO4)2", {"NH4+": 3, "SO4-2": 2}),
        ("NH4NO3", {"NH4+": 1, "NO3-": 1}),
        ("H2SO4", {"SO4-2": 1}),
        ("Na2SO4", {"Na+": 2, "SO4-2": 1}),
        ("NaHSO3", {"Na+": 1, "HSO3-": 1}),
        ("NaNO2", {"Na+": 1, "NO2-": 1}),
        ("NaHCO3", {"Na+": 1, "HCO3-": 1}),
        ("CaMg(CO3)2", {"Ca+2": 1, "Mg+2": 1, "CO3-2": 2}),
        ("Ca(NO3)2", {"Ca+2": 1, "NO3-": 2}),
        ("MgCl2", {"Mg+2": 1, "Cl-": 2}),
        ("FeCl3", {"Fe+3": 1, "Cl-": 3}),
        ("Fe2(SO4)3", {"Fe+3": 2, "SO4-2": 3}),
        ("Fe2O3", {"Fe+3": 2}),
        ("FeOOH", {"Fe+3": 1}),
        ("CaO", {"Ca+2": 1}),
        ("KOH", {"K+": 1}),
        ("HCOONa", {"Na+": 1, "HCOO-": 1}),
        ("CH3COONH4", {"NH4+": 1, "CH3COO-": 1}),
        ("HOCH2SO3Na", {"Na+": 1, "HMSA": 1}),
        ("(NH₄)₂SO₄", {"NH4+": 2, "SO4-2": 1}),
    ],
)
def test_a_salt_is_its_ions_and_weighs_as_its_formula(system, salt, ions):
    matter = system.matter(salt)
    assert matter.components == {system.sole_component(ion): count for ion, count in ions.items()}
    assert matter.charge == 0
    assert matter.substance.molar_mass == pytest.approx(composition(salt.translate({8322: "2", 8324: "4"}))[1])


@pytest.mark.parametrize(
    "text",
    [
        "FeSO4",
        "FeCl2",
        "FeO",
        "MnO2",
        "NaSO4",
        "NaCl2",
        "Na2S2O3",
        "NaClO",
        "NaO2",
        "CuSO4",
        "nacl",
        "NaCl0",
        "Na0Cl0",
        "",
    ],
)
def test_what_is_not_a_neutral_salt_of_known_ions_is_refused(system, text):
    with pytest.raises(aqbox.InputError):
        system.matter(text)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("SO4-2", ["SO4--", "SO4^2-", "SO42-", "SO₄²⁻", " SO4-2 "]),
        ("Ca+2", ["Ca2+", "Ca++", "Ca²⁺", "Ca+2(aq)"]),
        ("NO2-", ["NO2-", "NO₂⁻", "NO2^-"]),
        ("CH2O", ["HCHO", "HCHO(aq)"]),
        ("HNO2(g)", ["HONO(g)"]),
        ("HMSA", ["HMS", "HMS-", "HOCH2SO3-"]),
    ],
)
def test_spellings_of_one_species(system, name, spellings):
    assert {system.spellings.find(text) for text in spellings} == {name}


def test_spellings_reach_the_same_result():
    plain = aqbox.run(box({"gas.CH2O": "5 ppb", "aerosol.SO4-2": "1 ug/m3", "aerosol.Ca+2": "1 ug/m3"}))
    spelt = aqbox.run(box({"gas.HCHO": "5 ppb", "aerosol.SO₄²⁻": "1 ug/m3", "aerosol.Ca2+": "1 ug/m3"}))
    assert plain.to_dataset().identical(spelt.to_dataset())
    assert (plain["drops.SO42- [mg/L]"] == plain["drops.SO4-2 [mg/L]"]).all()


@pytest.mark.parametrize(("ion", "charge"), [("Br2^-", -1), ("Cl2^-", -1), ("I3-", -1), ("O2-", -1), ("S2O8^2-", -2)])
def test_a_plugins_ion_keeps_its_charge_under_its_standard_name(ion, charge):
    species = aqbox.species(ion)
    assert species.charge == charge
    assert aqbox.species(species.name) == species
