"""The rate functions that KPP and Fortran supply, as formulas. KPP's are those of its util/UserRateLaws.f90 (3.5.0)."""

# What KPP's EP2, EP3 and FALL take for air: a million of the units that CFACTOR converts from.
OWN_AIR = "M_of_CFACTOR"

_JPL = "falloff(k0*(300/{T})^n*air, ki*(300/{T})^m, F, {N})"
_IUPAC_WIDTH = "0.75 - 1.27*log10(F)"

# By name and number of arguments.
FORMULAS: dict[str, str] = {
    "ARR(a, b, c)": "a*exp(-b/TEMP)*(TEMP/300)^c",
    "ARR_ABC(a, b, c)": "a*exp(-b/TEMP)*(TEMP/300)^c",
    "ARR_AB(a, b)": "a*exp(-b/TEMP)",
    "ARR_AC(a, c)": "a*(TEMP/300)^c",
    "ARR2(a, b)": "a*exp(b/TEMP)",  # KPP 2
    "ARR2(a, b, t)": "a*exp(-b/t)",  # WRF-Chem
    "K_ARR(k, b, t)": "k*exp(b*(1/t - 3.3540e-3))",
    "EP2(a0, c0, a2, c2, a3, c3)": f"ARR_AB(a0, c0) + 1/(1/(ARR_AB(a3, c3)*{OWN_AIR}) + 1/ARR_AB(a2, c2))",
    "EP3(a1, c1, a2, c2)": f"ARR_AB(a1, c1) + ARR_AB(a2, c2)*{OWN_AIR}",
    "FALL(a0, b0, c0, a1, b1, c1, F)": f"falloff(ARR(a0, b0, c0)*{OWN_AIR}, ARR(a1, b1, c1), F, 1)",
    "K3RD_JPL(air, k0, n, ki, m, F)": _JPL.format(T="TEMP", N=1),
    "K3RD_IUPAC(air, k0, n, ki, m, F)": _JPL.format(T="TEMP", N=_IUPAC_WIDTH),
    "K_3RD(t, air, k0, n, ki, m, F)": _JPL.format(T="t", N=1),
    "K_3RD_IUPAC(t, air, k0, n, ki, m, F)": _JPL.format(T="t", N=_IUPAC_WIDTH),
    "REAL(x)": "x",
    "DBLE(x)": "x",
    "DEXP(x)": "exp(x)",
    "DSQRT(x)": "sqrt(x)",
    **dict.fromkeys(("DLOG(x)", "ALOG(x)"), "log(x)"),
    **dict.fromkeys(("DLOG10(x)", "ALOG10(x)"), "log10(x)"),
    "TAN(x)": "sin(x)/cos(x)",
}

# Day lasts from 04:30 to 19:30. The cosine reaches -1 at both ends, so the minimum keeps the night at zero.
SUN = "(1 + cos(3.141592653589793*min(((mod(time.since_midnight/3600, 24) - 12)/7.5)^2, 1)))/2"
