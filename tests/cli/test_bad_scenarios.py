from pathlib import Path

import pytest
from support.scenario_files import SMALL, command

SO2, LWC = 'SO2 = "5 ppb"', 'lwc = "0.2 g/m3"'


def refusal(text, *options):
    Path("fog.toml").write_text(text, encoding="utf-8")
    Path("out.nc").write_text("old")
    status, out, err = command("run", "fog.toml", "-o", "out.nc", *options)
    assert (status, out) == (2, "")
    assert Path("out.nc").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["fog.toml", "out.nc"]
    return err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("temperature", "temprature", "air.temprature: unknown key. Did you mean 'temperature'?"),
        ("[gas]", "[gases]", "Did you mean 'gas'?"),
        (SO2, 'S02 = "5 ppb"', "Did you mean 'SO2'?"),
        ("(NH4)2SO4", "NH4SO4", "nor a neutral salt"),
        ("(NH4)2SO4", "H2O", "Give it as lwc"),
        (SO2, "SO2 = 5", "gas.SO2: has no unit"),
        (SO2, 'SO2 = "5"', "gas.SO2: has no unit"),
        (SO2, 'SO2 = "5 m/s"', "gas.SO2: is in m/s"),
        (SO2, 'SO2 = "5 uM"', "wanted an amount in air"),
        (SO2, 'SO2 = "5 pbb"', "Did you mean 'ppb'?"),
        (SO2, 'SO2 = "-5 ppb"', "must not be negative"),
        (SO2, 'SO2 = "nan ppb"', "finite"),
        (SO2, 'SO2 = "1e999 ppb"', "finite"),
        (SO2, "SO2 = inf", "finite"),
        (SO2, 'SO2 = "200 %"', "must lie between"),
        (SO2, 'SO2 = "2*3 ppb"', "no arithmetic"),
        (SO2, 'SO2 = "9**9**9 ppb"', "no arithmetic"),
        (SO2, 'SO2 = "5,5 ppb"', "decimal point"),
        (SO2, SO2 + '\n"SO₂" = "1 ppb"', "another spelling"),
        ("format = 1", 'format = 1\n"gas.SO2" = "1 ppb"', "gas.SO2: is given twice"),
        ("10 degC", "10 K", "between 200 and 350 K"),
        ("30 min", "1 us", "limit is a million"),
        ('"30 min"', '"0.01 s"\n[process.drop_spectrum]\nclasses = 100', "GB"),
        ("30 min", "0 s", "above zero"),
        ("2 h", "1e9 d", "10 years"),
        ("format = 1", "format = 7", "newer aqbox"),
        ("format = 1", "", "format: missing"),
        ('"Small fog"', "5", "title: wanted text"),
        (LWC, LWC + '\nmechanism = "lin1994"', "belongs at the top"),
        (LWC, LWC + '\n[process.ventilation]\ntimescale = "1e308 d"', "process.ventilation.timescale"),
        (LWC, LWC + "\n[process.droplet_deposition]", "mixing_height = "),
        (LWC, LWC + "\n[process.hsma]\nenabled = false", "Did you mean 'hmsa'?"),
        (LWC, LWC + '\n[process.hmsa]\nlaw = "mungre"', "Did you mean 'munger'?"),
        (LWC, LWC + "\n[process.drop_spectrum]\nclasses = " + "9" * 400, "too large"),
        (LWC, LWC + '\n[constants]\nhenry_S02 = "1 M/atm"', "Did you mean 'henry_SO2'?"),
        (LWC, LWC + "\n" + "a." * 100_000 + "b = 1", "parts"),
        (LWC, LWC + "\nx = " + "[" * 5000, "nest too deeply"),
        (LWC, LWC + "".join(f"\nx{n} = 1" for n in range(6000)), "the limit is 5000"),
    ],
    ids=lambda text: ascii(text[-30:]),
)
def test_each_fault(old, new, words):
    message = refusal(SMALL.replace(old, new))
    assert words in message
    assert "fog.toml" in message


@pytest.mark.parametrize("mechanism", ["standard", "standrad"])
def test_all_faults_are_listed_together(mechanism):
    text = SMALL.replace("format = 1", f'mechanism = "{mechanism}"').replace("10 degC", "10 K")
    text = text.replace("5 ppb", "-5 ppb").replace("output_every", "output_evry").replace('"4 ug/m3"', "4")
    message = refusal(text, "--plot", "figure.gif")
    for key in ("format", "air.temperature", "gas.SO2", "time.output_evry", "aerosol.(NH4)2SO4", "figure.gif"):
        assert f"{key}: " in message


def test_a_process_with_one_fault_has_its_tables_checked_too():
    message = refusal(SMALL + '[process.dry_deposition]\naerosl = "1 cm/s"\ngas.SO2 = "-1 cm/s"')
    assert "aerosl" in message
    assert "dry_deposition.gas.SO2" in message


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("NH3 = 5 ppb", "go in quotes"),
        ('Na+ = "1 ppb"', "brackets or signs"),
        ('H2O2 = "2 ppb"', "only once"),
        ('NH3 = "5 ppb', "must close"),
        ('NH3 = { file = "data\\met.csv" }', "path with /"),
    ],
)
def test_a_syntax_error_shows_its_line(line, hint):
    message = refusal(SMALL.replace("O3 =", f"{line}\nO3 ="))
    assert "fog.toml: line 15" in message
    assert line in message
    assert hint in message


def test_a_key_cannot_steer_the_terminal():
    assert "\x1b" not in refusal(SMALL + '"\\u001b[2J" = "1 ppb"')


@pytest.mark.parametrize(
    "saved",
    [
        *(lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace('"5 ppb"', "“5 ppb”").replace(" = ", "\xa0=\xa0").encode(),
    ],
)
def test_a_scenario_as_people_save_it(saved):
    Path("clean.toml").write_text(SMALL)
    Path("saved.toml").write_bytes(saved(SMALL.replace("degC", "°C").replace("ug/m3", "µg/m³")))
    for name in ("clean", "saved"):
        assert command("run", f"{name}.toml", "-o", f"{name}.csv").status == 0
    assert Path("saved.csv").read_bytes() == Path("clean.csv").read_bytes()
