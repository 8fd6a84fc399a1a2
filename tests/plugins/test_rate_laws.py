import numpy as np
import pytest
from support.chemistry import at_held_ph, held
from support.laboratory import CHECK_VALUES, check_row

import aqbox
import aqbox_plugins

MECHANISMS = ["standard", "jacob1983", "lin1994"]
LAWS = sorted(
    {kind for kind in aqbox_plugins.aqbox_processes() if "oxidation" in kind.name or kind.name == "hmsa"},
    key=lambda kind: (kind.name, kind.law),
)
POLLUTED = {
    "time.duration": "2 min",
    "gas.NO2": "20 ppb",
    "gas.CH3OOH": "1 ppb",
    "gas.CH3CO3H": "0.2 ppb",
    "gas.CH3COOH": "2 ppb",
}
PRODUCTS = {"hmsa": "HMSA", "nitrite_oxidation": "N(V)"}


@pytest.mark.parametrize("name", CHECK_VALUES)
def test_check_table(name):
    assert check_row(name) == pytest.approx(CHECK_VALUES[name], rel=0.005, abs=0)


def test_martin_oblath_changes_law_above_ph_3():
    read = at_held_ph([3, 4, 5, 6], held(SO2=5, HNO2=1))
    wanted = [CHECK_VALUES["hono martin"][0], *CHECK_VALUES["hono oblath"][1:4]]
    assert read("rate.S(VI).oxidation_hono [M/s]") == pytest.approx(wanted, rel=0.005, abs=0)


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("kind", LAWS, ids=lambda kind: f"{kind.name}.{kind.law}")
def test_every_law_makes_its_product_under_every_mechanism(kind, mechanism):
    changes = POLLUTED | {"mechanism": mechanism, f"process.{kind.name}.law": kind.law}
    result = aqbox.run(aqbox.example("urban-fog").set(changes))
    made = "drops.HMSA" if kind.law == "munger" else f"budget.{PRODUCTS.get(kind.name, 'S(VI)')}.{kind.name}"
    assert result[made].values[-1] > 0
    assert result["total.S"].values == pytest.approx(result["total.S"].values[0], rel=1e-10)
    assert kind.reference in result.references


@pytest.mark.parametrize("law", ["moch", "boyce_hoffmann", "boyce_hoffmann_dehydration", "jacob1983", "munger"])
def test_hmsa_laws_tell_free_from_total_formaldehyde_in_every_mechanism(law):
    per_reactant = []
    for mechanism in MECHANISMS:
        changes = {"mechanism": mechanism, "process.hmsa.law": law, "constants.ka_HSO3": "6e-8 M"}
        read = at_held_ph([2], held(SO2=5, CH2O=1) | changes)
        total = read("drops.CH2O [M]") + (0 if mechanism == "jacob1983" else read("drops.CH2(OH)2 [M]"))
        made = read("drops.HMSA [M]" if law == "munger" else "rate.HMSA.hmsa [M/s]")
        per_reactant.append((made / total / read("drops.HSO3- [M]")).item())
    assert per_reactant == pytest.approx([per_reactant[0]] * 3, rel=0.001)


def test_dehydration_delays_the_equilibrium_but_does_not_move_it():
    changes = {"drops.pH": {"held": 7}, "time.duration": "2 d", "time.output_every": "1 min"}
    closed = aqbox.example("cloud-box").set(changes | {"gas.H2O2": None, "gas.O3": None, "gas.CH2O": "5 ppb"})
    free, limited = (
        aqbox.run(closed.set({"process.hmsa.law": law})) for law in ("boyce_hoffmann", "boyce_hoffmann_dehydration")
    )
    assert limited["drops.HMSA"].values[1] < 0.1 * free["drops.HMSA"].values[1]
    assert limited["gas.CH2O"].values[-1] == pytest.approx(free["gas.CH2O"].values[-1], rel=0.005)


def test_martins_four_branches_away_from_their_borders():
    changes = {"process.oxidation_metals.law": "jacob1983", "drops.Fe(OH)3": "2 uM", "drops.Mn(OH)2": "4 uM"}
    read = at_held_ph([3, 3, 5, 5], held(SO2=1) | changes, {"gas.SO2 [ppb]": [1e4, 10, 100, 0.1]})
    s, hso3, h = read("drops.S(IV) [M]"), read("drops.HSO3- [M]"), read("drops.H+ [M]")
    fe, mn = 0.1 * 2e-6, 0.5 * 4e-6  # the soluble shares of `standard` hold for whichever law is chosen
    branches = [
        4.7 * mn**2 / h + 0.82 * fe * s / h * (1 + 1.7e3 * mn**1.5 / (6.3e-6 + fe)),
        3 * (5000 * mn * hso3 + 0.82 * fe * s / h),
        4.7 * mn**2 / h + 1e7 * fe * s**2,
        5000 * mn * hso3,
    ]
    assert read("rate.S(VI).oxidation_metals [M/s]") == pytest.approx(np.diag(branches), rel=1e-5, abs=0)


def test_no2_is_lost_at_twice_the_rate_and_becomes_nitrite():
    read = at_held_ph([6], held(SO2=5) | {"gas.NO2": "10 ppb"})
    assert read("rate.N(III).oxidation_no2") == pytest.approx(2 * read("rate.S(VI).oxidation_no2"))
    assert read("rate.N(III).oxidation_no2") > 0


def test_leaving_a_measured_range_is_noted():
    scenario = aqbox.example("cloud-box").set({"process.oxidation_h2o2.law": "mcardle_hoffmann"})
    assert any("oxidation_h2o2: drops.pH" in note for note in aqbox.run(scenario).notes)
    assert not aqbox.run(scenario.set({"drops.pH": {"held": 3}})).notes
