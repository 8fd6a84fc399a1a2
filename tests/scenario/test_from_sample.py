import tomllib

import pytest

import aqbox

FOG = """\
event,start,end,LWC [g/m3],pH,NH4 [ueq/L],Sulfate [ueq/L],NO3-N [mg/L],Cl [uM],Na [uM],Li [uM]
a,2024-01-02 20:00,2024-01-02 21:00,0.2,4,900,800,2.8013,0,0,0
a,2024-01-02 21:00,2024-01-02 22:00,0.1,5,500,300,,<4,-1,3
b,2024-01-03 20:00,2024-01-03 21:00,0.3,4,100,100,0,0,0,0
"""
FILTER = "NH4+ [neq/m3],SO4-- [neq/m3],NH3(g) [neq/m3],SO2 [ppb],NO2 [ppb]\n400,400,90,3,20\n"


@pytest.fixture
def load(tmp_path):
    def read(text, table=FOG):
        (tmp_path / "table.csv").write_text(table)
        start = 'format = 1\n[time]\nduration = "0 s"\n[air]\ntemperature = "5 degC"\n'
        (tmp_path / "scenario.toml").write_text(start + text)
        return aqbox.load(tmp_path / "scenario.toml")

    return read


def drops(choice, more=""):
    return f'[drops]\nsample = {{ file = "table.csv", {choice} }}\n{more}'


def entries(scenario):
    return tomllib.loads(scenario.to_toml())


def test_a_run_starts_from_the_row_and_stands_alone(load, tmp_path):
    scenario = load(drops("row = 1"))
    (tmp_path / "table.csv").unlink()
    result = aqbox.run(aqbox.loads(scenario.to_toml()))
    found = [result[name].item() for name in ("drops.S(VI) [uM]", "drops.N(V) [uM]", "air.lwc [g/m3]")]
    assert found == pytest.approx([400, 200, 0.2], rel=1e-4)
    assert result["drops.pH"].item() == pytest.approx(4, abs=0.04)


@pytest.mark.parametrize(
    "choice",
    [
        "row = 2",
        "time = 2024-01-02T21:00:00",
        'time = "2024-01-02 21:40"',
        "where = { pH = 5.0 }",
        'where = { Event = "A" }, row = 2',
    ],
)
def test_ways_to_choose_the_row(load, choice):
    assert entries(load(drops(choice)))["drops"]["SO4-2"] == "150 uM"


def test_set_chooses_another_row(load):
    assert entries(load(drops("row = 1")).set({"drops.sample.row": 3}))["drops"]["NH4+"] == "100 uM"


def test_doubtful_cells_are_noted(load):
    scenario = load(drops("row = 2"))
    assert entries(scenario)["drops"] == {"NH4+": "500 uM", "SO4-2": "150 uM", "Cl-": "2 uM", "H+": "10 uM"}
    notes = " ".join(aqbox.run(scenario).notes)
    for remark in ("NO3-N has no value", "Cl is below detection", "Na is negative", "Li+ is not", "pH is 5"):
        assert remark in notes


def test_written_entries_win_in_any_spelling(load):
    scenario = load('lwc = "0.5 g/m3"\n' + drops("row = 1", '"S(VI)" = "7 uM"'))
    assert aqbox.run(scenario)["drops.S(VI) [uM]"].item() == pytest.approx(7)
    assert entries(scenario)["air"]["lwc"] == "0.5 g/m3"


def test_balance_closes_on_the_measured_acidity(load):
    result = aqbox.run(load(drops("row = 3", 'balance = "Cl-"')))
    assert result["drops.pH"].item() == pytest.approx(4, abs=0.02)
    assert result["drops.Cl- [uM]"].item() == pytest.approx(100, rel=0.01)


def test_measured_hmsa_is_part_of_the_measured_totals(load):
    found = entries(load(drops("row = 1"), "S(IV) [uM],HCHO [uM],HMS [uM]\n100,50,30"))["drops"]
    assert found == {"S(IV)": "70 uM", "CH2O": "20 uM", "HMSA": "30 uM"}


def test_a_checked_sample_starts_in_equilibrium_with_its_air(load, tmp_path):
    load("", "LWC [g/m3],pH,NH4 [uM],SO4 [uM],S(IV) [uM],HCHO [uM]\n0.2,4,1000,500,100,150")
    report = aqbox.samples(tmp_path / "table.csv", temperature="5 degC")
    report.save(tmp_path / "checked.csv")
    result = aqbox.run(load('[drops]\nsample = { file = "checked.csv" }\npH = { held = 4 }'))
    assert result["drops.S(IV) [uM]"].item() == pytest.approx(100, rel=1e-4)
    assert result["drops.HMSA [uM]"].item() == pytest.approx(report.table["HMSA_share [%]"][0], rel=1e-5)
    assert result["drops.N(-III) [uM]"].item() == pytest.approx(1000, rel=1e-4)


@pytest.mark.parametrize("section", ["aerosol", "aerosol.fine"])
def test_a_filter_row_gives_aerosol_and_gases(load, section):
    result = aqbox.run(load(f'[gas]\nSO2 = "9 ppb"\n[{section}]\nsample = {{ file = "table.csv" }}', FILTER))
    names = (f"{section}.S(VI) [nmol/m3]", "gas.NH3 [nmol/m3]", "gas.SO2 [ppb]", "gas.NO2 [ppb]")
    assert [result[name].item() for name in names] == pytest.approx([200, 90, 9, 20])


def test_what_a_filter_row_leaves_out_is_named_and_the_advice_works(load):
    table = "SO4 [ug/m3],NHx [ug/m3],HNO2 [ug/m3],NO2 [ug/m3],Fe [nmol/m3],predicted.NH3(g) [ug/m3]\n9,15,2,40,1,6"
    scenario = load('[aerosol]\nsample = { file = "table.csv" }', table)
    notes = " ".join(aqbox.run(scenario).notes)
    assert entries(scenario)["gas"] == {"HNO2": "2 ug/m3"}
    assert all(words in notes for words in ("Not used: 'NHx'.", "{ 'NO2' = 'NO2(g)' }", "{ 'Fe' = 'Fe(III)' }"))
    assert "predicted" not in notes
    found = entries(
        load('[aerosol]\nsample = { file = "table.csv", rename = { NO2 = "NO2(g)", Fe = "Fe(III)" } }', table)
    )
    assert (found["gas"]["NO2"], found["aerosol"]["Fe(III)"]) == ("40 ug/m3", "1 nmol/m3")


def test_a_written_gas_is_not_counted_again_in_a_total(load):
    start = '[gas]\nNH3 = "1 ppb"\n[aerosol]\nsample = { file = "table.csv" }\n[process.aerosol_water]'
    found = entries(load(start, "RH [%],NHx [nmol/m3],NH4 [nmol/m3]\n80,900,500"))
    assert (found["gas"], found["aerosol"]) == ({"NH3": "1 ppb"}, {"NH4+": "500 nmol/m3"})


def test_a_filter_row_as_the_background(load):
    scenario = load('[background.aerosol]\nsample = { file = "table.csv" }', FILTER)
    assert entries(scenario)["background"]["gas"]["NH3"] == "90 neq/m3"


def test_table_options(load):
    scenario = load(drops('ion_unit = "uM", missing = [-9], rename = { Sulfat = "SO4" }'), "Sulfat;Na\n1,5;-9")
    assert entries(scenario)["drops"] == {"SO4-2": "1.5 uM"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (drops("row = 4"), "drops.sample: row: .* to 3"),
        (drops("row = 0"), "the first sample"),
        (drops("rwo = 1"), "Did you mean 'row'"),
        (drops('where = { event = "a" }'), "2 rows fit"),
        (drops('where = { event = "c" }'), "no row holds 'c'"),
        (drops("time = 2024-01-03T12:00:00"), "nearest starts at 2024-01-03 20:00"),
        ('[drops]\nsample = "table.csv"', "wanted a file and its row"),
        ('[drops]\nsample = { file = "absent.csv" }', "absent.csv"),
        ('[aerosol]\nsample = { file = "table.csv", row = 1 }', "no column of an ion in air"),
    ],
)
def test_bad_entries_are_named(load, text, message):
    with pytest.raises(aqbox.InputError, match=message):
        load(text)
