"""Formulas mean what they do in Fortran."""

import pytest
from support.mechanism_files import scenario_of, written

import aqbox

CODE = """#INLINE F90_RATES
FUNCTION half(n)
  REAL(dp) :: half, n
  half = n/2
END FUNCTION
#ENDINLINE
#INLINE F90_RCONST
INTEGER :: n, m = 2
n = 2*m - MOD(3, m)
#ENDINLINE
"""
VALUES = {
    "MOD(283. - TEMP, 4.)": -3,
    "MOD(TEMP - 283., -4.)": 3,
    "MOD(-7, -4)": -3,
    "MOD(8., 4.)": 0,
    "n/2.": 1.5,
    "REAL(n, dp)/m": 1.5,
    "1.*n/m": 1.5,
    "1E+1/m": 5,
    "2.**(-m) + n**2": 9.25,
    "half(3.)": 1.5,
}


def test_integers_and_remainders(tmp_path):
    equations = "".join(f"A = B : 10 + {formula};\n" for formula in VALUES)
    path = written(tmp_path, {"a.kpp": f"#DEFVAR\nA = IGNORE; B = IGNORE;\n{CODE}#EQUATIONS\n{equations}"})
    result = aqbox.run(scenario_of(path), select=["rate_coefficient.*"])
    found = {formula: result[f"rate_coefficient.R{at}"][0].item() - 10 for at, formula in enumerate(VALUES, 1)}
    assert found == pytest.approx(VALUES)
