import numpy as np
import pytest
from hypothesis import given, seed, settings
from support.built_in import SETTINGS, entries_for
from support.small_box import UNSHRUNK, box, process

import aqbox
from aqbox.processes.registry import installed
from aqbox.scenario.scenario import setup_of
from aqbox.testing.invariants import check_result
from aqbox.testing.strategies import scenarios

MECHANISMS = ["standard", "jacob1983", "lin1994"]
LAWS = [(one.item.name, one.item.law) for one in installed().processes if one.package == "aqbox"]

GASES = ["SO2", "H2O2", "O3", "NH3", "HNO3", "HNO2", "NO2", "CH2O", "CH3OOH", "CH3CO3H", "HCOOH"]
# Something for every law to act on, in clear air and in a fog that forms and ends.
POLLUTED = {
    "air.temperature": "278 K",
    "air.lwc": {
        "at": {"0 min": "0 g/m3", "1 min": "0 g/m3", "3 min": "0.3 g/m3", "9 min": "0 g/m3", "10 min": "0 g/m3"}
    },
    "air.mixing_height": {"at": {"0 min": "100 m", "10 min": "150 m"}},
    "air.drop_radius": "10 um",
    "air.wind_speed": "2 m/s",
    "air.relative_humidity": "90 %",
    "background.gas.SO2": "1 ppb",
    **{f"gas.{gas}": "3 ppb" for gas in GASES},
    **{f"aerosol.{salt}": "1 ug/m3" for salt in ("(NH4)2SO4", "FeCl3", "MnCl2", "soot")},
}
NEEDED = {
    "dry_deposition": {"gas.SO2": "1 cm/s", "aerosol": "0.1 cm/s"},
    "emissions": {"gas.NH3": "20 umol/m2/h", "aerosol.NaCl": "1 ug/m3/h"},
    "gas_conversion": {"SO2": "3 %/h", "NO2": "3 %/h"},
    "ventilation": {"timescale": "1 h"},
    "given": {"classes": [{"radius": "3 um", "water": "20 %"}, {"radius": "12 um", "water": "80 %"}]},
    "khrgian_mazin": {"classes": 3},
    "lognormal": {"classes": 3},
    **{name: SETTINGS[name] for name in ("condensation", "first_order_loss", "parcel")},
    "cut": SETTINGS["collector-cut"],
}
# These leave no term in a budget, so another quantity shows that they ran.
SIGNS_OF_LIFE = {
    "aerosol_water": "aerosol.water",
    "collector": "collected.lwc",
    "condensation": "drops_by_size.dry_radius",
    "optics": "air.extinction",
    "parcel": "air.height",
    "drop_spectrum": "drops_by_size.S(VI)",
    "gas_absorption": "drops.HSO3-",
    "haze_partitioning": "aerosol.N(V)",
    "hmsa": "drops.HMSA",
    "iron_hydroxide": "drops.Fe(OH)3(s)",
    "nucleation_scavenging": "drops.Fe(III)",
    "speciation": "drops.HSO3-",
}


def laws_of(scenario):
    return {(one.name, one.offer.item.law) for one in setup_of(scenario).processes}


@pytest.mark.parametrize(("name", "law"), LAWS)
def test_every_law_acts_and_keeps_the_invariants(name, law):
    own = {f"process.{name}": {"law": law} | NEEDED.get(name, NEEDED.get(law, {}))}
    for mechanism in MECHANISMS:
        scenario = box(POLLUTED | entries_for(name) | own | {"mechanism": mechanism})
        result = aqbox.run(scenario)
        check_result(result, scenario)
        assert (name, law) in laws_of(scenario)
        terms = [one for one in result if one.startswith("budget.") and one.endswith(f".{name}")]
        assert any(np.abs(result[one]).max() > 0 for one in terms or [SIGNS_OF_LIFE[name]]), mechanism


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize(
    ("switches", "examples"),
    [
        ({"kinetic": False}, 12),
        ({"kinetic": False, "transport": True, "populations": True}, 10),
        ({"kinetic": False, "size_classes": True}, 6),
        ({"kinetic": True}, 4),
    ],
    ids=["any", "transport", "classes", "kinetic"],
)
def test_random_scenarios_keep_the_invariants(mechanism, switches, examples):
    @seed(f"{mechanism} {switches}")
    @settings(UNSHRUNK, max_examples=examples)
    @given(scenarios(mechanism=mechanism, **switches))
    def holds(scenario):
        check_result(aqbox.run(scenario), scenario)

    holds()


ACID = process(
    "iodic",
    dissolving=aqbox.equilibrium("HI(g) = H+ + I-", "1e3 M2/atm"),
    lithium=aqbox.species("Li+"),
)


@settings(UNSHRUNK, max_examples=8)
@given(scenarios(plugins=[ACID], entries={"gas.SO2 [ppb]": 7, "process.hmsa.law": "munger"}, kinetic=False))
def test_scenarios_keep_the_callers_settings_and_supply_a_plugins_substances(scenario):
    result = aqbox.run(scenario)
    check_result(result, scenario)
    assert result["total.I"][0] > 0
    assert result["total.Li"][0] > 0
    assert float(result["total.SO2"][0]) >= 7 * (1 - 1e-12)
    assert ("hmsa", "munger") in laws_of(scenario)
