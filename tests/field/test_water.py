"""Balances and equilibria, against arithmetic on the constants of `standard` at 25 degC."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aqbox
from aqbox.field import equilibrium

BICARBONATE = 3.4e-2 * 4.3e-7 * 420e-6  # times [H+], in M2
MAIN = "pH,NH4 [uM],NO3 [uM],SO4 [uM]"


def first(report):
    return report.table.iloc[0]


def test_predicted_ph_of_pure_water_an_acid_and_a_base(analyse):
    table = analyse("Na [uM],Cl [uM]\n0,0\n0,100\n100,0", activity="ideal").table
    expected = [-np.log10(BICARBONATE) / 2, 4.0, -np.log10(BICARBONATE / 100e-6)]
    assert table["pH_predicted"].tolist() == pytest.approx(expected, abs=0.002)


def test_ionic_strength_and_activity(analyse):
    row = first(analyse("pH,Na [mM],SO4 [mM]\n5.6,20,10"))
    assert row["ionic_strength [mM]"] == pytest.approx(30, rel=1e-3)
    davies = 10 ** (-0.51 * (0.03**0.5 / (1 + 0.03**0.5) - 0.3 * 0.03))
    assert row["species.H+ [uM]"] == pytest.approx(10**0.4 / davies, rel=2e-3)


def test_equilibrium_gases_and_the_adduct(analyse):
    row = first(analyse("pH,NH4 [uM],S(IV) [uM],HCHO [uM]\n5,1000,100,100", activity="ideal"))
    assert row["equilibrium_NH3 [ppb]"] == pytest.approx(1e-3 * 1e-9 / 1.7e-5 / 60.2 * 1e9, rel=1e-3)
    free_over_bisulfite = 1 + 1e-5 / 1.3e-2 + 6.6e-8 / 1e-5
    k = 1e5 * 100e-6 / free_over_bisulfite * 1270 / 1271
    free = (np.sqrt(1 + 4 * k) - 1) / (2 * k)
    assert row["HMSA_share [%]"] == pytest.approx(100 * (1 - free), rel=1e-4)
    so2 = free * 100e-6 / free_over_bisulfite * 1e-5 / 1.3e-2 / 1.3
    assert row["equilibrium_SO2 [ppb]"] == pytest.approx(so2 * 1e9, rel=1e-4)


def test_measured_hmsa_is_kept_and_counted_once(analyse):
    table = analyse("pH,S(IV) [uM],HCHO [uM],HMSA [uM]\n4,100,100,20\n4,100,100,\n4,10,100,20").table
    assert table["HMSA_share [%]"].tolist() == pytest.approx([20, 73, 100], abs=0.2)
    assert table["anions [ueq/L]"][0] == pytest.approx(100, abs=1)
    assert "HMSA exceeds S(IV)" in table["flags"][2]


def test_hmsa_alone_gives_no_species_that_were_not_measured(analyse):
    table = analyse("pH,HMSA [uM]\n4,20\n4,").table
    assert table["species.HMSA [uM]"].tolist() == pytest.approx([20, np.nan], nan_ok=True)
    assert "species.HSO3- [uM]" not in table


def test_the_balance_counts_bicarbonate_and_weak_acids_but_the_ratio_does_not(analyse):
    row = first(analyse(f"{MAIN},acetate [uM]\n{-np.log10(1.75e-5)},200,100,0,200", activity="ideal"))
    assert row["anions [ueq/L]"] == pytest.approx(100 + 100 + BICARBONATE / 1.75e-5 * 1e6, rel=1e-4)
    assert row["anion_cation_ratio"] == pytest.approx(100 / 217.5)


def test_measured_bicarbonate_replaces_that_of_the_air(analyse):
    assert first(analyse(f"{MAIN},HCO3 [uM]\n6,300,100,0,200"))["anions [ueq/L]"] == pytest.approx(300, abs=0.1)


def test_ions_that_the_mechanism_lacks_keep_their_charge(analyse):
    report = analyse("pH,Li [uM],F [uM],PO4 [uM],Fe [uM]\n4,50,100,50,9", activity="ideal")
    assert first(report)["pH_predicted"] == pytest.approx(4, abs=1e-3)
    assert "counts as H2PO4-" in str(report)
    assert "leave out Fe" in str(report)


@pytest.mark.parametrize(
    ("ammonium", "nitrate", "limit", "verdict"),
    [
        (20, 5, 60, "pass"),
        (50, 20, 30, "fail"),
        (200, 160, 15, "pass"),
        (1000, 800, 10, "fail"),
        (800, 1000, 10, "fail"),
    ],
)
def test_the_limit_tightens_with_concentration(analyse, ammonium, nitrate, limit, verdict):
    row = first(analyse(f"{MAIN}\n5.6,{ammonium},{nitrate},0"))
    assert (row["ion_difference_limit [%]"], row["ion_balance"]) == (limit, verdict)


def test_every_unit_gives_the_same_sample(analyse):
    rows = [
        first(analyse(text))
        for text in (
            "pH,NH4+ [ueq/L],NO3- [ueq/L],SO4-- [ueq/L]\n4,200,100,200",
            "PH,Ammonium (mg/L),NO3-N (mg/L),Sulphate (ug/L)\n4,3.6077,1.4007,9606",
            "pH,NH4-N [ppm],NO3 [ppm],SO4 [ppb]\n4,2.8013,6.2005,9606",
            "H+ [uM],N(-III) [mM],N(V) [umol/L],S(VI) [uM]\n100,0.2,100,100",
        )
    ]
    assert [row["anion_cation_ratio"] for row in rows] == pytest.approx([1] * 4, abs=1e-4)
    assert [row["pH_predicted"] for row in rows] == pytest.approx([rows[0]["pH_predicted"]] * 4, abs=1e-3)


def test_doubtful_cells_are_flagged_and_no_row_is_lost(analyse):
    report = analyse(f"""
        id,{MAIN}
        whole,4,100,100,50
        gap,4,100,100,
        limit,4,100,<20,50
        undetected,4,100,BDL,50
        over,4,100,>300,50
        slight,4,100,-2,50
        code,4,100,-77,50
        code again,4,100,-77,50
        typo,45,100,100,50
        empty,,,,
    """)
    table = report.table.set_index("id")
    ratios = [1, 0.5, 0.55, 0.5, 2, 0.49, 0.5, 0.5, 2, np.nan]
    assert table["anion_cation_ratio"].tolist() == pytest.approx(ratios, nan_ok=True)
    assert [flags.split("; ")[0] for flags in table["flags"]] == [
        *("", "SO4-2 missing", "NO3- below detection", "NO3- below detection", "NO3- above range", "NO3- negative"),
        *("NO3- impossible", "NO3- impossible", "pH impossible", "NH4+ missing"),
    ]
    incomplete = table.index[table["ion_balance"] == "incomplete"]
    assert incomplete.tolist() == ["gap", "code", "code again", "typo", "empty"]
    assert np.isnan(table.loc["gap", "species.SO4-2 [uM]"])
    assert "--missing -77" in str(report)


def test_without_a_ph_the_balance_is_not_claimed(analyse):
    row = first(analyse("NH4 [uM],NO3 [uM],SO4 [uM]\n100,100,50", activity="ideal"))
    assert row["species.H+ [uM]"] == pytest.approx(10 ** (6 - row["pH_predicted"]), rel=1e-4)
    assert row["ion_balance"] == "incomplete"
    assert "speciated at the predicted pH" in row["flags"]


def test_temperature_comes_from_the_option_then_the_table(analyse):
    text = f"{MAIN},T [degF]\n5,100,100,0,41\n5,100,100,0,"
    own, cold, warm = (
        analyse(text, temperature=one).table["equilibrium_NH3 [ppb]"] for one in (None, "5 degC", "25 degC")
    )
    assert own.tolist() == pytest.approx([cold[0], warm[0]])
    assert warm[0] > 10 * cold[0]


def test_the_constants_are_the_mechanisms(analyse, tmp_path):
    mechanism = tmp_path / "mine.toml"
    mechanism.write_text(
        'format = 1\nextends = "standard"\n[equilibrium.henry_NH3]\n'
        'equation = "NH3(g) = NH3"\nK = "120.4 M/atm"\nsource = "doubled"\n'
    )
    usual, mine = (first(analyse(f"{MAIN}\n5,100,100,0", mechanism=one)) for one in ("standard", mechanism))
    assert mine["equilibrium_NH3 [ppb]"] == pytest.approx(usual["equilibrium_NH3 [ppb]"] / 2)


def test_a_sample_does_not_depend_on_its_neighbours(monkeypatch):
    names = ["pH", "NH4 [uM]", "SO4 [uM]", "S(IV) [uM]", "HCHO [uM]"]
    frame = pd.DataFrame(np.random.default_rng(1).uniform(2, 8, (20, 5)) ** [1, 4, 3, 2, 2], columns=names)
    together = aqbox.samples(frame).table
    monkeypatch.setattr(equilibrium, "CHUNK", 7)
    pd.testing.assert_frame_equal(aqbox.samples(frame[::-1]).table[::-1], together)


CELLS = st.sampled_from(["", "0", "-0.1", "-9", "<1", "ND", "3", "7", "14", "250", "1e6", "5e7", "1e308", "1e-320"])


@settings(max_examples=15)
@given(st.lists(st.tuples(*[CELLS] * 7), min_size=1, max_size=30))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_numbers_give_one_row_each_and_a_flag_where_there_is_no_answer(rows):
    names = [*MAIN.split(","), "S(IV) [uM]", "HCHO [uM]", "LWC [g/m3]"]
    table = aqbox.samples(pd.DataFrame(rows, columns=names).assign(id="a")).table
    assert len(table) == len(rows)
    assert not np.isinf(table.select_dtypes(float)).any(axis=None)
    assert (table["flags"][table["ionic_strength [mM]"].isna()] != "").all()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("pH,SO4\n4,1", {}, "column 'SO4': has no unit.*--ion-unit"),
        ("pH,wind [m/s]\n4,1", {}, "has no column of an ion"),
        ("SO2 [ppb],NO2 [ppb]\n4,1", {}, "has no column of an ion"),
        ("pH,SO4 [m/s]\n4,1", {}, "column 'SO4': is in m/s"),
        ("SO4 [uM],Sulfate [mg/L]\n4,1", {}, "both .* hold SO4-2"),
        ("pH,SO4 [uM]\n4,lost", {}, "row 2, column 'SO4'"),
        ("pH,SO4 [uM]\n4,1", {"temprature": "5 degC"}, "Did you mean 'temperature'"),
        ("pH,SO4 [uM]\n4,1", {"temperature": 5}, "^temperature: "),
        ("pH,SO4 [uM]\n4,1", {"co2": "400"}, "^co2: "),
        ("pH,SO4 [uM]\n4,1", {"activity": "idael"}, "^activity: .*'ideal'"),
        ("pH,SO4 [uM]\n4,1", {"event": "storm"}, "no column 'storm'"),
        ("pH,SO4 [uM]\n4,1", {"air_flow": "5 m3/min"}, "volume"),
        ("Volume,SO4 [uM]\n4,1", {"air_flow": "5 m3/min"}, "'Volume': has no unit"),
        ("pH,SO4 [uM]\n4,1", {"efficiency": 0.6}, "air_flow"),
        ("pH,SO4 [uM]\n4,1", {"air_flow": "5 m3/min", "efficiency": 60}, "^efficiency: "),
    ],
)
def test_bad_input_is_named(analyse, text, options, message):
    with pytest.raises(aqbox.InputError, match=message):
        analyse(text, **options)
