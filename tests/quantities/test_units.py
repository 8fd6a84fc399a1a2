import contextlib
import math

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from aqbox.errors import InputError
from aqbox.quantities.units import convert, magnitude, parse_quantity, parse_unit

SYMBOLS = st.sampled_from(["m", "cm", "s", "h", "ug", "nmol", "L", "uM", "ppb", "atm", "K", "eq"])
PIECES = st.sampled_from([*"mMsgL/ ^-.()*%19µ³°e", "fmolec", "ppb", "deg", "as N", "nan", "dimensionless"])


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("14 µg/m³", "g/m3", 14e-6),
        ("14 ug m-3", "ug/m^3", 14),
        ("14 μg·m⁻³", "ug/m3", 14),
        ("14 UG/M3", "ug/m3", 14),
        ("2 CM/S", "m/s", 0.02),
        ("500 ppt", "ppbv", 0.5),
        ("3 nmol/mol", "ppb", 3),
        ("420 umol mol-1", "ppm", 420),
        ("−3 °C", "K", 270.15),
        ("32 degF", "degC", 0),
        ("280 °K", "K", 280),
        ("3.6 %/h", "1/s", 1e-5),
        ("1 atm", "hPa", 1013.25),
        ("2.6e7 1/M/s", "L mol-1 s-1", 2.6e7),
        ("1 mg/L as N", "ug N/L", 1000),
        ("1 kg N/ha", "g N/m2", 0.1),
        ("1 umol/(m2 h)", "umol/m2/d", 24),
    ],
)
def test_as_chemists_type_them(text, unit, value):
    assert magnitude(text, unit) == pytest.approx(value, rel=1e-12, abs=1e-13)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        (10, "ppb", "has no unit"),
        ("10 pbb", "ppb", "Did you mean 'ppb'"),
        ("1,5 ppb", "ppb", "decimal point"),
        ("2*5 ppb", "ppb", "arithmetic"),
        ("nan ppb", "ppb", "finite"),
        ("1 um", "uM", "wanted a unit like uM"),
        ("1 UM", "uM", "not a known unit"),
        ("1 mg/L", "mg/m3", "wanted a unit like"),
        ("1 mg N/L", "mg/L", "wanted a unit like"),
        ("1 g/(m/s)", "g/m/s", "slash inside"),
        ("1 fmolec-9", "mol", "too large"),
    ],
)
def test_refusals(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        magnitude(text, unit)


@seed(1)
@settings(max_examples=100, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), SYMBOLS, SYMBOLS, st.integers(1, 3))
def test_round_trip(number, top, bottom, power):
    value, unit = parse_quantity(f"{number!r} {top}/{bottom}{power}")
    assert value == number
    assert parse_unit(unit.text) == unit
    assert convert(1.0, unit, f"{top} {bottom}^-{power}") == pytest.approx(1, rel=1e-12)


@seed(2)
@settings(max_examples=400, deadline=None)
@given(st.text(max_size=20) | st.lists(PIECES, max_size=8).map("".join))
def test_any_text_is_read_or_refused_with_an_input_error(text):
    with contextlib.suppress(InputError):
        assert 0 < parse_unit(text).scale < math.inf
    with contextlib.suppress(InputError):
        assert math.isfinite(parse_quantity("1" + text)[0])
