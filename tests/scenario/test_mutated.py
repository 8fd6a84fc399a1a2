"""Whatever is put wherever in a scenario or a mechanism, only an InputError comes out."""

import contextlib
import copy
import datetime as dt
import tomllib

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from support.scenario_files import BROMINE, MET, SMALL, VALLEY

import aqbox
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WORDS = [
    *("at", "file", "column", "unit", "repeat", "steps", "held", "initial", "law", "enabled", "balance"),
    *("residue", "pH", "gas", "aerosol", "drops", "default", "coarse", "K", "B", "pK", "from", "equation"),
    *("formula", "mechanism", "extends", "borrow", "start", "max_gap", "classes", "sample", "*", "", ".", "a.b"),
    *("SO2", "H2O", "H+", "OH-", "Na+", "NaCl", "S(VI)", "S", "soot", "O2", "Fe(OH)3(s)", "SO2(g)", "NaCl(p)"),
    *("0 h", "1 h", "-1 h", "06:00", "24:00", "1985-01-02T19:00", "1e308 d", "1e-320 s", "0 ppb", "1e308 atm"),
    *("3 ppb", "1 uM", "2 ug/m3", "1 ppb/h", "280 K", "0 g/mol", "nan K", "met.csv", "standard", "own.toml"),
    *("H2O = H2O", "A -> B", "Na+ = Na+", "SO2 -> SO2(g)", "O3(g) -> 1.5 O2(g)", "2 HOBr = Br2O + H2O", "\0"),
]
words = st.sampled_from(WORDS)
scalars = st.one_of(
    words,
    st.sampled_from([0, 1, -1, 25, 10**400, 0.5, 1e308, float("nan"), float("inf"), True, False]),
    st.sampled_from([dt.date(1985, 1, 2), dt.time(6), dt.datetime(1985, 1, 2, tzinfo=dt.UTC), dt.datetime.max]),
    st.text(max_size=6),
)
anything = st.one_of(
    scalars,
    st.recursive(
        scalars, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(words, inner, max_size=2), max_leaves=4
    ),
)

RICH = (
    VALLEY.replace('"10 min"', '"10 min"\nstart = 1985-01-02T18:00:00')
    + """
[aerosol.coarse]
"Na+" = "1 ug/m3"
balance = "Cl-"
[drops]
pH = { held = { at = { "06:00" = 4, "18:00" = 5 }, steps = true } }
[constants]
henry_SO2 = { K = "1.2 M/atm", B = "3000 K" }
[solver]
method = "default"
rtol = 1e-4
[process.drop_spectrum]
classes = 2
[process.gas_absorption]
law = "kinetic"
gases = ["SO2"]
"""
)


def places(table):
    for key, value in table.items():
        yield table, key
        if isinstance(value, dict):
            yield from places(value)


@st.composite
def mutated(draw, text):
    document = tomllib.loads(text)
    for _ in range(draw(st.integers(1, 2))):
        options = list(places(document))
        table, key = options[draw(st.integers(0, 10_000)) % len(options)]
        change = draw(st.sampled_from(["replace", "replace", "add", "rename", "remove"]))
        if change == "remove":
            del table[key]
        elif change == "rename":
            table[draw(words)] = table.pop(key)
        else:
            table[key if change == "replace" else draw(words)] = copy.deepcopy(draw(anything))
    return tomli_w.dumps(document)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("mutated")
    (path / "met.csv").write_text(MET)
    return path


def refused_or_sound(read):
    """A scenario that is accepted must also survive being stored."""
    try:
        scenario = read()
    except aqbox.InputError as error:
        assert error.problems  # noqa: PT017
        return
    assert setup_of(aqbox.loads(scenario.to_toml())).inputs.keys() == setup_of(scenario).inputs.keys()
    with contextlib.suppress(aqbox.InputError):
        Simulation(setup_of(scenario)).plan()


def load(folder, text):
    (folder / "fog.toml").write_text(text, encoding="utf-8")
    return aqbox.load(folder / "fog.toml")


def test_the_unmutated_scenario_is_sound(folder):
    assert Simulation(setup_of(load(folder, RICH))).model.has_spectrum


@settings(max_examples=150)
@given(mutated(RICH))
def test_scenario(folder, text):
    refused_or_sound(lambda: load(folder, text))


@settings(max_examples=100)
@given(mutated(BROMINE))
def test_mechanism(folder, text):
    (folder / "own.toml").write_text(text, encoding="utf-8")
    refused_or_sound(lambda: load(folder, 'mechanism = "own.toml"\n' + SMALL))


@settings(max_examples=100)
@given(
    st.sampled_from(["", "gas.", "air.", "aerosol.", "drops.", "process.", "process.hmsa.", "background."]),
    words,
    anything | st.none(),
)
def test_set(prefix, key, value):
    refused_or_sound(lambda: aqbox.loads(SMALL).set({prefix + key: value}))


@settings(max_examples=50)
@given(st.integers(0, len(SMALL)), st.text("\"'[]{}=.,#\\\n 1a", max_size=3))
def test_broken_syntax(at, text):
    refused_or_sound(lambda: aqbox.loads(SMALL[:at] + text + SMALL[at + 1 :]))
