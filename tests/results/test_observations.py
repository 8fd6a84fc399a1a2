import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013
from support.boxes import CLOUD, cloud, run, valley

import aqbox
from aqbox.results.observations import modelled, read_observations
from aqbox.studies.result import contents_of
from aqbox.tables.options import TableOptions


@pytest.fixture
def read(tmp_path):
    def reading(text, result=None, notes=None, also=None, **options):
        (path := tmp_path / "seen.csv").write_text(text, encoding="utf-8")
        contents = contents_of(result or valley())
        return read_observations(path, TableOptions.from_mapping(options), contents, notes=notes, also=also)

    return reading


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("pH", "drops.pH", "1"),
        ("PH", "drops.pH", "1"),
        ("SO4-- [ueq/L]", "drops.S(VI)", "ueq/L"),
        ("Sulphate (mg/L)", "drops.S(VI)", "mg/L"),
        ("SO4-S (mg/L)", "drops.S(VI)", "mg S/L"),
        ("drops.SO4-- [uM]", "drops.SO4--", "uM"),
        ("HCO3- [uM]", "drops.HCO3-", "uM"),
        ("Sodium [uM]", "drops.Na", "uM"),
        ("SO2 [ppb]", "gas.SO2", "ppb"),
        ("so2 [ug/m3]", "gas.SO2", "ug/m3"),
        ("GAS.SO2 [ppb]", "gas.SO2", "ppb"),
        ("LWC [g/m3]", "air.lwc", "g/m3"),
        ("total.S(VI) [neq/m3]", "total.S(VI)", "neq/m3"),
    ],
)
def test_columns_are_matched_to_names(read, header, name, unit):
    (found,) = read(f"time [h],{header}\n3,4.5\n4,5.5\n")
    assert (found.name, found.unit) == (name, unit)
    assert [*found.starts, *found.ends, *found.values] == [10800, 14400, 10800, 14400, 4.5, 5.5]


def test_what_is_left_out_is_noted(read):
    notes = []
    rows = ["1985-01-02 17:00,1985-01-02 19:00,1,a", "1985-01-02 21:00,1985-01-02 22:00,<2,a"]
    rows += ["1985-01-02 22:00,1985-01-02 23:00,NA,a", "1985-01-02 23:00,1985-01-03 01:00,7,a"]
    (found,) = read("\n".join(["start,end,Na [uM],site", *rows]), notes=notes)
    assert [*found.starts, *found.ends, *found.values, *found.rows] == [5 * 3600, 7 * 3600, 7, 3]
    for words in ("1 row not wholly within", "1 row without a value and 1 row beyond a detection limit", "'site'"):
        assert words in " ".join(notes)


def test_dates_count_from_the_first_row_if_the_run_has_no_clock(read):
    notes = []
    (found,) = read("date,pH\n2020-01-01 10:00,4\n2020-01-01 10:05,3\n", cloud(), notes)
    assert list(found.starts) == [0, 300]
    assert "no time.start" in notes[0]


def test_other_columns_come_back_on_request(read):
    found = read("time [h],pH,pH sd\n3,4,0.1\n", also=lambda name: name.endswith(" sd"))
    assert [(one.name, one.unit) for one in found] == [("drops.pH", "1"), ("pH sd", "1")]


def test_a_data_frame_serves_too():
    (found,) = read_observations(pd.DataFrame({"time [min]": [2.0], "pH": [4.0]}), None, contents_of(cloud()))
    assert (found.starts[0], found.values[0]) == (120, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time [h],gas.S02 [ppb]\n3,1\n", "Did you mean 'gas.SO2'"),
        ("time [h],SO4\n3,1\n", "has no unit"),
        ("time [h],SO4 [neq/m3]\n3,1\n", "in drops, in aerosol or in all"),
        ("time [h],gas.SO2 [K]\n3,1\n", "seen.csv, column 'gas.SO2'.*wanted an amount"),
        ("time [h],pH\n30,4\n", "no row lies wholly within the run"),
        ("time [h],pH\n3,NA\n", "no row within the run has a value"),
        ("time,pH\n21:00,4\n22:00,4\n", "add the dates"),
        ("pH,Na [uM]\n4,3\n", "no column of times"),
        ("time [h],ground.Na [ueq/m2/h]\n3,1\n", "needs the end of each sample"),
    ],
)
def test_a_table_that_cannot_be_compared_is_refused(read, text, message):
    with pytest.raises(aqbox.InputError, match=message):
        read(text)


def test_a_sample_of_drops_is_weighted_by_water(read):
    water = {"at": {"0 min": "0.1 g/m3", "10 min": "0.4 g/m3"}}
    result = run(CLOUD, {"air.lwc": water, "aerosol.NaCl": "50 nmol/m3"})
    sodium, ph, acid = read("start [min],end [min],Na [uM],pH,H+ [uM]\n0,10,1,4,1\n", result)
    assert modelled(contents_of(result), sodium) == approx(50 / 0.25, rel=1e-6)
    weights = result["air.lwc"].values * np.r_[0.5, np.ones(9), 0.5]
    pooled = -np.log10(np.average(10 ** -result["drops.pH"].values, weights=weights))
    assert modelled(contents_of(result), ph) == approx(pooled)
    assert acid.name == "drops.H+"


def test_a_flux_is_the_rise_on_the_ground_over_the_sample(read):
    (flux,) = read("start [h],end [h],ground.Na [ueq/m2/h]\n3,5,1\n")
    ground = valley()["ground.Na"]
    assert modelled(contents_of(valley()), flux) == approx(float(ground.sel(time=18000) - ground.sel(time=10800)) / 2)
