import contextlib

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from aqbox.chemistry.equations import check_balance, parse_equation
from aqbox.chemistry.formulas import parse_species
from aqbox.errors import InputError

SPECIES = st.sampled_from(["H+", "SO4-2", "HSO3-", "O2", "Fe(OH)3(s)", "SO2(g)", "Fe+3", "(NH4)2SO4"])
SIDES = st.lists(st.tuples(SPECIES, st.sampled_from([0.5, 1, 2, 12])), min_size=1, max_size=4)
PIECES = SPECIES | st.sampled_from([" + ", " -> ", " = ", "+", " ", "0", "2", ".", "\n"])


def test_terms_and_direction():
    equation = parse_equation("HSO3- + 0.5 O2 -> SO4-2 + H+")
    assert equation.terms == (("HSO3-", -1), ("O2", -0.5), ("SO4-2", 1), ("H+", 1))
    assert not equation.reversible
    check_balance(equation, parse_species)
    assert parse_equation("H2O = H+ + OH-").reversible


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("HSO3- + O2 -> SO4-2 + H+", "O is 5 on the left and 4 on the right"),
        ("Fe+2 -> Fe+3", "charge is 2 on the left and 3 on the right"),
        ("H2O->H+ + OH-", "spaces round"),
        ("O2 -> O3 -> O2", "not an equation"),
        ("0 O2 -> O3", "not a count and a species"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        check_balance(parse_equation(text), parse_species)


@seed(1)
@settings(max_examples=100, deadline=None)
@given(SIDES, SIDES, st.sampled_from(["->", "→", "=", "<=>"]))
def test_round_trip(left, right, arrow):
    sides = (" + ".join(name if n == 1 else f"{n} {name}" for name, n in side) for side in (left, right))
    equation = parse_equation(f" {arrow} ".join(sides))
    assert list(equation.terms) == [(name, -n) for name, n in left] + right


@seed(2)
@settings(max_examples=300, deadline=None)
@given(st.text(max_size=20) | st.lists(PIECES, max_size=8).map("".join))
def test_any_text_is_read_or_refused_with_an_input_error(text):
    with contextlib.suppress(InputError):
        equation = parse_equation(text)
        assert equation.terms[0][1] < 0 < equation.terms[-1][1]
        check_balance(equation, parse_species)
