import contextlib

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from aqbox.chemistry.formulas import ion_name, parse_species
from aqbox.errors import InputError

ELEMENTS = st.sampled_from(["H", "C", "N", "O", "S", "Na", "Cl", "Fe", "Co"])
PIECES = st.sampled_from([*"HOSD()+-^ 0129²⁻₄", "Fe", "Xx", "(g)", "(aq)", "999"])


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("SO4-2", ["SO4-2", "SO4--", "SO4^2-", "SO42-", "SO₄²⁻", "SO4 2-", "SO4−2", "SO4-2(aq)"]),
        ("NH4+", ["NH4+", "NH₄⁺", "NH4+1"]),
        ("NO3-", ["NO3-", "NO₃⁻"]),
        ("Fe+3", ["Fe+3", "Fe3+", "Fe+++", "Fe³⁺"]),
        ("SO2(g)", ["SO2(g)", " SO2 (g) "]),
    ],
)
def test_spellings(name, spellings):
    assert {parse_species(text).name for text in spellings} == {name}


def test_groups_and_molar_mass():
    salt = parse_species("(NH4)2SO4")
    assert salt.elements == {"N": 2, "H": 8, "S": 1, "O": 4}
    assert salt.molar_mass == pytest.approx(132.14, abs=0.01)


@pytest.mark.parametrize("text", ["", "so2", "S02", "Xx2", "(NH4", "()", "Na+(g)", "H" * 100])
def test_refusals(text):
    with pytest.raises(InputError):
        parse_species(text)


@seed(1)
@settings(max_examples=100, deadline=None)
@given(st.dictionaries(ELEMENTS, st.integers(1, 9), min_size=2, max_size=4), st.integers(-4, 4))
def test_round_trip(elements, charge):
    name = ion_name("".join(f"{symbol}{n if n > 1 else ''}" for symbol, n in elements.items()), charge)
    species = parse_species(name)
    assert (species.name, species.elements, species.charge) == (name, elements, charge)


@seed(2)
@settings(max_examples=400, deadline=None)
@given(st.text(max_size=12) | st.lists(PIECES, max_size=8).map("".join))
def test_any_text_is_read_or_refused_with_an_input_error(text):
    with contextlib.suppress(InputError):
        assert parse_species(text).molar_mass > 0
