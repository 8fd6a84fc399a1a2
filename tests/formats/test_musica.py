import copy
import json
import random
from pathlib import Path

import pytest
import yaml
from support.scenario_files import command

import aqbox

DATA = Path(__file__).parents[1] / "data"
KINDS = yaml.load((DATA / "musica_kinds.yaml").read_text(), yaml.BaseLoader)
SCENARIO = """
format = 1
time.duration = "1 min"
air = { temperature = "270 K", pressure = "800 hPa" }
gas = { A = "20 ppb", NO = "5 ppb" }
[variables]
jA = 2e-3
jA_to_B = 3e4
lost = 1e-3
emitted = 1e-9
wall_radius = 1e-7
wall_number = 1e10
"""
# In ppb after the minute, from MUSICA 0.17.2 at a tolerance of 1e-10. That version uses only the first of the Taylor
# coefficients, so it was given their sum at 270 K.
FROM_MUSICA = {
    "arrhenius": 0.18267249, "energy": 0.2398645, "taylor": 0.26598006, "troe": 0.55177227, "activation": 0.039243598,
    "jpl": 0.16097021, "tunnel": 0.84303035, "alkoxy": 0.66554381, "nitrate": 0.15222659, "photo": 1.3170162,
    "user": 0.40417863, "emitted": 3.3673574, "wall": 2.0594891, "NO": 3.1585292,
}  # fmt: skip


def scenario(path, changes=None):
    return aqbox.loads(f"mechanism = '{path}'\n{SCENARIO}").set(changes or {})


def products(one):
    result = aqbox.run(one.set({"solver.rtol": 1e-8}))
    return {name: result[f"gas.{name}"][-1].item() for name in FROM_MUSICA}


def written(folder, document, name="mechanism.json"):
    (path := folder / name).write_text(document if isinstance(document, str) else json.dumps(document))
    return path


def test_every_kind_gives_what_musica_does_in_yaml_and_in_json(tmp_path):
    assert products(scenario(DATA / "musica_kinds.yaml")) == pytest.approx(FROM_MUSICA, rel=1e-6)
    assert products(scenario(written(tmp_path, KINDS))) == pytest.approx(FROM_MUSICA, rel=1e-6)


def test_a_value_with_a_unit_is_the_same_as_a_bare_one_in_musicas():
    changes = {"jA_to_B": f"{3e4 / 6.02214076e17} cm3/molec/s", "wall_radius": "0.1 um", "wall_number": "1e4 1/cm3"}
    with_units = scenario(DATA / "musica_kinds.yaml", {f"variables.{key}": one for key, one in changes.items()})
    assert products(with_units) == pytest.approx(FROM_MUSICA, rel=1e-6)
    assert products(aqbox.run(with_units).scenario) == pytest.approx(FROM_MUSICA, rel=1e-6)
    with pytest.raises(aqbox.InputError, match=r"variables.jA_to_B.*m3/mol/s"):
        with_units.set({"variables.jA_to_B": "1 1/s"})
    many = aqbox.run(scenario(DATA / "musica_kinds.yaml"), {"variables.jA_to_B": [3e4, 0]})
    assert many["gas.user"].values[:, -1] == pytest.approx([FROM_MUSICA["user"], 0], rel=2e-3)


def test_light_scales_only_photolysis():
    dark = products(scenario(DATA / "musica_kinds.yaml", {"air.light": 0}))
    assert [name for name, amount in dark.items() if not amount] == ["photo"]


def test_the_older_form_counts_in_molecules(tmp_path):
    species = [{"type": "CHEM_SPEC", "name": name} for name in "AB"]
    reaction = {"type": "ARRHENIUS", "A": 1e-14, "reactants": {"A": {"qty": 2}}, "products": {"B": {"yield": 0.5}}}
    written(tmp_path, {"camp-data": species}, "species.json")
    alone = written(tmp_path, {"camp-data": [{"type": "MECHANISM", "reactions": [reaction]}]}, "reactions.json")
    path = written(tmp_path, {"camp-files": ["species.json", "reactions.json"]})
    text = 'format = 1\ntime.duration = "50 s"\nair.temperature = "280 K"\ngas.A = "1e12 molec/cm3"\nmechanism = '
    assert aqbox.run(aqbox.loads(f"{text}'{path}'"))["gas.B [molec/cm3]"][-1] == pytest.approx(1.25e11, rel=1e-3)
    with pytest.raises(aqbox.InputError, match="Name the file that lists its camp-files"):
        aqbox.loads(f"{text}'{alone}'")


def with_reaction(**changes):
    return KINDS | {"reactions": [KINDS["reactions"][0] | changes]}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (with_reaction(a=1), "reaction 1: 'a' is an unknown key. Did you mean 'A'"),
        (with_reaction(A="fast"), "reaction 1: A: wanted a number"),
        (with_reaction(A=1e308, reactants=[]), "reaction 1: a number is too large"),
        (with_reaction(products=["trow"]), "'trow' is not among the species. Did you mean 'troe'"),
        (
            with_reaction(type="CONDENSED_PHASE_ARRHENIUS"),
            "reaction 1: the type 'CONDENSED_PHASE_ARRHENIUS' is not read",
        ),
        (KINDS | {"aerosol processes": [{"type": "DISSOLVED_REACTION"}]}, "only gas reactions are read, not 1 'DISS"),
        (KINDS | {"version": "2.0.0"}, "version '2.0.0' is unknown"),
        ({"camp-files": ["../other.json"]}, "outside the mechanism's folder"),
        ({"camp-files": ["mechanism.json"]}, "is read twice"),
        ('{"species": [],\n"reactions": [,]}', "line 2: not valid JSON"),
        ('{"species": [], "reactions": ' + "[" * 100_000, "nested more than"),
        ("species: []\nreactions: " + "[" * 100_000, "line 2: .*nest"),
        ("species: &a [x]\nreactions: [*a]", "line 2: an alias is not read"),
    ],
    ids=range(13),
)
def test_a_fault_is_refused_with_its_place(document, message, tmp_path):
    with pytest.raises(aqbox.InputError, match=message):
        scenario(written(tmp_path, document))


def test_the_report_names_what_the_host_must_give():
    done = command("mechanism", str(DATA / "musica_kinds.yaml"))
    assert done.status == 0, done.err
    assert "jA_to_B [m3/mol/s]" in " ".join(done.out.split())


ODD = [
    None,
    True,
    0,
    -1,
    0.5,
    1e308,
    -1e308,
    1e-320,
    800,
    "",
    "M",
    "T",
    "a b",
    "é)",
    "1e999",
    [],
    {},
    [[]],
    {"files": ["x"]},
]


def damaged(dice):
    document = copy.deepcopy(KINDS)
    for _ in range(dice.randint(1, 2)):
        parent, key = document, dice.choice([*document, "reactions", "reactions"][1:])
        while isinstance(child := parent[key], list | dict) and child and dice.random() < 0.9:
            parent, key = child, dice.choice(list(child) if isinstance(child, dict) else range(len(child)))
        parent[key] = copy.deepcopy(dice.choice(ODD))
    text = dice.choice([json.dumps, yaml.safe_dump])(document)
    at = dice.randrange(len(text))
    return (
        text if dice.random() < 0.8 else text[:at] + dice.choice("{}[]:,\"'&*!\t\x01") + text[at + dice.randint(0, 9) :]
    )


def test_a_damaged_file_is_read_or_refused(tmp_path):
    dice, outcomes = random.Random(13), set()
    for _ in range(150):
        try:
            outcomes.add(type(scenario(written(tmp_path, damaged(dice), "mechanism.txt"))))
        except aqbox.InputError:
            outcomes.add(aqbox.InputError)
    assert outcomes == {aqbox.Scenario, aqbox.InputError}
