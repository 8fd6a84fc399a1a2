"""Against the numbers that Waldman (1986) printed."""

import numpy as np
import pandas as pd
import pytest
from support.samples import COLLECTOR, DATA

import aqbox

FOG_WATER, DISH = DATA / "waldman-fogwater.csv", DATA / "waldman-deposition.csv"


@pytest.fixture(scope="module")
def fog():
    conditions = {"temperature": "278 K", "co2": "340 ppm", "activity": "ideal"}
    return aqbox.samples(pd.read_csv(FOG_WATER), fluxes=DISH, **conditions, **COLLECTOR)


def test_app_c1_ratios_of_the_complete_rows(fog):
    complete = fog.table[fog.table["lost cells"].fillna("CH2O") == "CH2O"]
    assert len(complete) == 15
    assert complete["anion_cation_ratio"].to_numpy() == pytest.approx(complete["anion/cation ratio"], abs=0.01)


@pytest.mark.parametrize(("ph", "printed"), [(6.80, 45), (7.57, 263)])
def test_app_c1_bicarbonate(fog, ph, printed):
    # He makes no activity correction, and his product of constants is 1.3 % above that of `standard`.
    row = fog.table[fog.table["pH"] == ph].iloc[0]
    assert row["species.HCO3- [uM]"] == pytest.approx(printed, abs=0.5 + 0.013 * printed)


def test_water_content_from_the_collector(fog):
    assert fog.table.set_index("event").loc["NW-1985-01-08", "collector_lwc [g/m3]"] == pytest.approx(0.070, abs=5e-4)
    assert fog.events.set_index("event").loc["NW-1985-01-14", "LWC [g/m3]"] == pytest.approx(0.249, abs=5e-4)


def test_table_7_2_event_means(fog):
    printed = pd.read_csv(DATA / "waldman-events.csv").set_index("event")
    ours = fog.events.set_index("event").loc[printed.index]
    assert ours["samples"].tolist() == printed["samples"].tolist()
    assert ours["pH"].to_numpy() == pytest.approx(printed["pH"], abs=0.01)
    assert ours["NH4+ [ueq/L]"].to_numpy() == pytest.approx(printed["NH4+ [ueq/L]"], rel=0.01)


def on_14_january(report):
    row = report.deposition.set_index("start").loc["1985-01-14T01:30"]
    return [row[f"deposition_velocity.{ion} [cm/s]"] for ion in ("NH4+", "NO3-", "SO4-2")]


def test_table_7_3_velocities_from_fog_water(fog):
    assert on_14_january(fog) == pytest.approx([0.76, 0.84, 1.00], abs=0.005)


def test_table_7_3_velocities_from_filters():
    filters = aqbox.samples(DATA / "waldman-filters.csv", fluxes=DISH)
    assert on_14_january(filters) == pytest.approx([1.18, 0.63, 2.13], abs=0.005)


def test_app_c2_aerosol_alkalinity():
    table = aqbox.samples(pd.read_csv(DATA / "waldman-filters.csv")).table
    assert np.abs(table["cation_excess [neq/m3]"] - table["aerosol alkalinity [neq/m3]"]).max() <= 3
