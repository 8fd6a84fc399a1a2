"""Initial gases from a table of one row, and the files of a changed example."""

import tomllib

import pytest
from support.advice import keys_advised

import aqbox

START = 'format = 1\n[time]\nduration = "1 min"\n[air]\npressure = "1000 hPa"\n'
MUSICBOX = "ENV.temperature.K,CONC.O3.mol m-3, CONC.NO2.mol m-3, CONC.HCL.mol m-3, CONC.FORM.mol m-3\n"
MUSICBOX += "275,2e-6,4e-7,1e-8,3e-8\n"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "initial.csv").write_text(MUSICBOX)


def entries(scenario):
    return tomllib.loads(scenario.to_toml())


def test_a_row_gives_the_gases_and_the_temperature():
    scenario = aqbox.loads(START + '[gas]\nsample = { file = "initial.csv" }\nNO2 = "1 ppb"')
    result = aqbox.run(scenario)
    found = [
        result[name][0].item() for name in ("gas.O3 [umol/m3]", "gas.HCl [nmol/m3]", "gas.NO2", "air.temperature [K]")
    ]
    assert found == pytest.approx([2, 10, 1, 275])
    advice = keys_advised(next(note for note in result.notes if "'FORM'" in note).replace("...", "CH2O"))
    assert entries(scenario.set({"gas.sample": {"file": "initial.csv", **advice}}))["gas"]["CH2O"] == "3e-08 mol m-3"


@pytest.mark.parametrize(
    "entry", ['{ file = "initial.csv" }', '{ initial = { file = "initial.csv", column = "CONC.O3" } }']
)
def test_one_gas_from_its_column(entry):
    scenario = aqbox.loads(START + f'temperature = {{ file = "initial.csv" }}\n[gas]\nO3 = {entry}')
    assert aqbox.run(aqbox.loads(scenario.to_toml()))["gas.O3 [umol/m3]"].values == pytest.approx(2)


def test_many_rows_are_no_initial_amount(tmp_path):
    (tmp_path / "ozone.csv").write_text("time [h],O3 [ppb]\n0,30\n1,40\n")
    text = START + 'temperature = "280 K"\n[gas]\nO3 = { file = "ozone.csv", column = "O3"%s }'
    with pytest.raises(aqbox.InputError, match=r"ozone\.csv, column 'O3': has 2 rows"):
        aqbox.loads(text % "")
    assert entries(aqbox.loads(text % ", where = { time = 1 }"))["gas"]["O3"] == "40.0 ppb"


def test_a_changed_example_reads_the_current_folder(tmp_path):
    fog = aqbox.example("urban-fog")
    (tmp_path / "water.csv").write_text("time [h],air.lwc [g/m3]\n0,0.125\n9,0.125\n")
    (tmp_path / "mine.toml").write_text('format = 1\nextends = "jacob1983"\nspecies = ["Li+"]')
    changed = fog.set({"air.lwc": {"file": "water.csv"}, "mechanism": "mine.toml", "time.duration": "0 s"})
    members = {"air.lwc": [{"file": "water.csv"}, {"file": "water.csv", "steps": True}]}
    assert aqbox.run(changed, members)["air.lwc [g/m3]"].values == pytest.approx(0.125)
    with pytest.raises(aqbox.InputError, match="no such file") as error:
        fog.set({"air.lwc": {"file": "absent.csv"}})
    assert str(tmp_path / "absent.csv") in str(error.value)


def test_an_example_keeps_its_own_file_until_the_user_names_theirs(tmp_path):
    shipped = aqbox.example("bakersfield").to_toml()
    (tmp_path / "bakersfield-water.csv").write_text("time [d],LWC [g/m3]\n0,0.125\n99,0.125\n")
    example = aqbox.example("bakersfield")
    assert example.set({"air.lwc.steps": True}).to_toml().count("g/m3") == shipped.count("g/m3")
    mine = example.set({"air.lwc.file": "bakersfield-water.csv"})
    assert set(entries(mine)["air"]["lwc"]["at"].values()) == {"0.125 g/m3"}
