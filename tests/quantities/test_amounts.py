import pytest

from aqbox.errors import InputError
from aqbox.quantities.amounts import Substance, air_density, measure
from aqbox.quantities.names import split_unit

SULFATE = Substance(96.06, 2, {"S": 1, "O": 4})


@pytest.mark.parametrize(
    ("unit", "scale", "basis"),
    [
        ("ppb", 1e-9, "air"),
        ("%", 0.01, "air"),
        ("ug/m3", 1e-6 / 96.06, "volume"),
        ("neq/m3", 0.5e-9, "volume"),
        ("molec/cm3", 1e6 / 6.02214076e23, "volume"),
        ("mg/L", 1e-3 / 96.06, "water"),
        ("uM", 1e-6, "water"),
        ("umol/m2", 1e-6, "area"),
        ("hPa", 1 / 1013.25, "pressure"),
    ],
)
def test_measures(unit, scale, basis):
    found = measure(unit, SULFATE)
    assert (found.scale / scale, found.basis) == (pytest.approx(1), basis)


def test_mass_as_an_element():
    assert 1e-3 / measure("mg S/L", SULFATE).scale == pytest.approx(32.06, abs=0.01)
    with pytest.raises(InputError, match="holds no N"):
        measure("mg N/L", SULFATE)


def test_rates_are_not_amounts():
    assert measure("ppb/h", SULFATE, per_time=True).scale * 3600e9 == pytest.approx(1)
    with pytest.raises(InputError, match="wanted an amount"):
        measure("ppb/h", SULFATE)


def test_molar_volume_at_the_ice_point():
    assert 1000 / air_density(273.15, 101325) == pytest.approx(22.41397, abs=1e-5)


def test_dotted_names():
    assert split_unit(" drops.S(VI) [uM] ") == ("drops.S(VI)", "uM")
    assert split_unit("drops.pH") == ("drops.pH", None)
