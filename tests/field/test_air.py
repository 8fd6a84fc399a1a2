"""Loadings, event means, velocities and sulfate production."""

import numpy as np
import pandas as pd
import pytest

import aqbox

NAN = np.nan


def test_loadings(analyse):
    row = analyse("pH,SO4 [uM],S(IV) [uM],LWC [mg/m3]\n4,500,100,200").table.iloc[0]
    names = ["loading.H+ [neq/m3]", "loading.SO4-2 [neq/m3]", "loading.S(IV) [nmol/m3]"]
    assert row[names].tolist() == pytest.approx([20, 200, 20])


@pytest.mark.parametrize(("volume", "flow"), [("mL", "5 m3/min"), ("g", "5000 L/min")])
def test_water_from_a_collector(analyse, volume, flow):
    text = f"SO4 [uM],Volume [{volume}],Duration [min]\n1,30,60\n1,30,0"
    table = analyse(text, air_flow=flow, efficiency="50 %").table
    assert table["collector_lwc [g/m3]"].tolist() == pytest.approx([0.2, NAN], nan_ok=True)
    assert "no duration" in table["flags"][1]


def test_a_water_content_without_a_unit_is_not_guessed(analyse):
    report = analyse("pH,SO4 [uM],LWC\n4,500,0.2")
    assert not report.table.columns.str.startswith("loading").any()
    assert "'LWC': has no unit" in str(report)


def test_event_means_weigh_by_volume_and_average_acidity(analyse):
    events = analyse("""
        site,event,volume [mL],pH,SO4 [ueq/L],NO3 [ueq/L]
        hill,a,10,3,100,
        vale,a,10,4,7,7
        hill,a,30,5,200,40
        hill,a,,7,900,900
        hill,,10,2,900,900
    """).events
    assert events[["site", "event", "samples"]].to_numpy().tolist() == [["hill", "a", 3], ["vale", "a", 1]]
    assert events["pH"][0] == pytest.approx(-np.log10((1e-3 + 3e-5) / 4))
    assert events.loc[0, ["SO4-2 [ueq/L]", "NO3- [ueq/L]"]].tolist() == pytest.approx([175, 40])
    assert events["flags"].tolist() == ["samples without a weight left out; NO3- from only some samples", ""]


def test_means_without_volumes(analyse):
    text = "SO4 [ueq/L],LWC [g/m3],duration [h],rain\n100,0.1,1,3\n200,0.2,2,1"
    assert analyse(text).events.loc[0, ["SO4-2 [ueq/L]", "LWC [g/m3]"]].tolist() == pytest.approx([180, 0.5 / 3])
    assert analyse(text, weight="rain").events["SO4-2 [ueq/L]"][0] == pytest.approx(125)
    with pytest.raises(aqbox.InputError, match="--weight"):
        _ = analyse("pH,SO4 [uM]\n4,1").events


def test_velocity_from_a_flux_in_the_same_row(analyse):
    table = analyse("NH4 [ueq/L],LWC [g/m3],NH4 flux [ueq/m2/h]\n1000,0.2,14.4\n1000,0,14.4").table
    assert table["deposition_velocity.NH4+ [cm/s]"].tolist() == pytest.approx([2, NAN], nan_ok=True)


def test_fluxes_meet_the_samples_of_their_own_time_and_site(analyse):
    fluxes = pd.DataFrame({"site": "hill", "start": ["2024-01-02 00:30", "2024-01-02 01:30"]})
    fluxes = fluxes.assign(end=["2024-01-02 02:00", "2024-01-02 06:00"], **{"NH4 [ueq/m2/h]": 36.0})
    text = """
        site,start,end,NH4 [ueq/L],LWC [g/m3]
        hill,2024-01-02 01:00,2024-01-02 02:00,4000,0.1
        vale,2024-01-01 22:00,2024-01-02 08:00,9000,0.9
        hill,2024-01-02 00:00,2024-01-02 01:00,1000,0.1
    """
    found = analyse(text, fluxes=fluxes).deposition
    assert found["deposition_velocity.NH4+ [cm/s]"].tolist() == pytest.approx([1 / 0.3, NAN], nan_ok=True)
    assert found["covered [%]"].tolist() == pytest.approx([100, 100 / 9])
    assert "under half" in found["flags"][1]


def production(sulfate=(0.0, 8.0), dilution=1.0, so2=20.0, **changes):
    """Two samples an hour apart, to which `sulfate` nmol/m3 of ammonium sulfate is added in 0.1 g/m3."""
    made, scale = np.array(sulfate) * 10, np.array([1, dilution])
    frame = pd.DataFrame({"time [h]": [0, 1], "LWC [g/m3]": 0.1 / scale, "SO2 [ppb]": so2})
    frame["SO4 [uM]"], frame["NH4 [uM]"], frame["NO3 [uM]"] = (500 + made) * scale, 3000 * scale, 2000 * scale
    return aqbox.samples(frame.assign(**changes), temperature="1 degC").table


@pytest.mark.parametrize("dilution", [1, 0.5])
def test_jacob_1984_sulfate_production(dilution):
    # Their example: 0.9 %/h of 20 ppb at 1 degC is 16 neq/m3 in an hour.
    rates = production(dilution=dilution)["sulfate_production [%/h]"]
    assert rates.tolist() == pytest.approx([NAN, 0.9], abs=0.005, nan_ok=True)


def test_an_ion_that_one_sample_lacks_is_no_part_of_the_tracer():
    table = production(**{"Na [uM]": [300, NAN]})
    assert table["sulfate_production [%/h]"][1] == pytest.approx(0.9, abs=0.005)


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"so2": [9, 20]}, "SO2 under 10 ppb"),
        ({"sulfate": (0, 80)}, "off by over 30 %"),
        ({"event": ["a", "b"]}, ""),
        ({"time [h]": [0, 24]}, ""),
    ],
)
def test_pairs_that_give_no_production(changes, flag):
    table = production(**changes)
    assert table["sulfate_production [%/h]"].isna().all()
    assert flag in table["flags"][1]
