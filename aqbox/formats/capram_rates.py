"""CAPRAM's types of rate coefficient, as Cminor works them out (SRC/Rates_Mod.f90, commit 64ca297).

Cminor has z^m in PHOTMCM where the MCM has cos(z)^m. That is a slip, and the MCM's form is used.
"""

import functools
import re

from aqbox.errors import InputError, quote, suggest
from aqbox.formats.kpp_functions import SUN

DUST, PROTON = "Dust", "Hp"
WATER = 55.5  # mol/L
# What a run of Cminor supplies: a factor on photolysis, and KPP's sun.
SUPPLIED = {DUST: "1", "SUN": SUN}
FACTORS = {
    **{name: name for name in ("M", "O2", "N2", "H2O", "H2", "RO2", "RO2aq")},
    "aH2O": repr(WATER),
    "O2N2": "O2*N2",
    "O2O2": "O2*O2",
}


def _plain(a: int, b: int, sign: str = "") -> str:
    return f"p{a}*exp({sign}p{b}/T)"


def _from_298(a: int, b: int) -> str:
    return f"p{a}*exp(p{b}*(1/T-1/298.15))"


def _troe(width: str) -> str:
    return f"falloff(p1*(300/T)^p2*M,p3*(300/T)^p4,{width},1)"


_ACID = f"[{PROTON}]"
_BY_DAY = "where(cos(air.solar_zenith),{},0)"
# The values count by position: p1, p2, ... An equilibrium has its constant, and then its backward rate coefficient.
_TYPES: dict[str, str | tuple[str, str]] = {
    "CONST": "p1",
    "TEMP": f"T^p2*{_plain(1, 3, '-')}",
    "TEMP1": _plain(1, 2, "-"),
    "TEMP2": f"T^2*{_plain(1, 2, '-')}",
    "TEMP3": _from_298(1, 2),
    "TEMP4": f"T*{_plain(1, 2, '-')}",
    "DCONST": ("p1", "p2"),
    "DTEMP": (_from_298(1, 2), "p3"),
    "DTEMP2": (_from_298(1, 2), _from_298(3, 4)),
    "TROE": _troe("0.6"),
    "TROEF": _troe("p5"),
    "TROEQ": f"{_troe('0.6')}/({_plain(5, 6)})",
    "TROEQF": f"{_troe('p7')}/({_plain(5, 6)})",
    "TROEXP": f"falloff({_plain(1, 2, '-')}*M,{_plain(3, 4, '-')},p5,1)",
    "TROEMCM": f"falloff({_plain(1, 3)}*(T/298.15)^p2*M,{_plain(4, 6)}*(T/298.15)^p5,{_plain(7, 8)}+p9*exp(T/p10))",
    "SPEC1": "p1*(1+p2*M)",
    "SPEC2": "p1*(T/300)^p2*M",
    "SPEC3": f"{_plain(1, 2)}+{_plain(5, 6)}*M/(1+{_plain(5, 6)}*M/({_plain(3, 4)}))",
    **dict.fromkeys(("SPEC4", "S4H2O"), f"{_plain(1, 2)}+{_plain(3, 4)}*M"),
    "T1H2O": f"{_plain(1, 2, '-')}*H2O",
    "SPEC2MCM": f"{_plain(1, 3)}*(T/300)^p2",
    "SPEC3MCM": "p1*(1+M/p2)",
    "SPEC4MCM": f"{_plain(1, 4)}*(1+{_plain(2, 3)}*H2O)",
    "SPEC5MCM": f"0.21*M*{_plain(1, 2)}*(1-0.21*M*{_plain(3, 4)})",
    "SPEC6MCM": f"{_plain(1, 2)}*(1-{_plain(3, 4)})",
    "SPEC7MCM": f"{_plain(1, 2)}*(p5-p6/(1+{_plain(3, 4)}))",
    "SPEC8MCM": f"0.21*M*{_plain(1, 2)}/(1+0.21*M*{_plain(3, 4)})/T",
    "ASPEC1": f"{_from_298(1, 2)}*{_ACID}/(1+13*{_ACID})",
    "ASPEC2": f"{_from_298(1, 3)}*{_ACID}^p2",
    "PHOTMCM": f"{DUST}*clear_sky(p1,p2,p3)",
    "PHOTAB": f"{DUST}*clear_sky(p1,0,p2)",
    "PHOTABC": f"{DUST}*" + _BY_DAY.format("p1*exp(p2*(1-1/cos(min(p3*air.solar_zenith,1.5707963))))"),
    "PHOTO": "p1*SUN",
    "PHOTO2": "p1*SUN^2",
    "PHOTO3": "p1*SUN^3",
}
_VALUE = re.compile(r"p(\d+)")
_NO_SLOPE = re.compile(r"\*exp\(-?0\.0(?:/T|\*\(1/T-1/298\.15\))\)")


@functools.lru_cache(maxsize=2**15)
def formulas(kind: str, values: tuple[float, ...]) -> tuple[str, ...]:
    """The rate coefficient; for an equilibrium, its constant and its backward coefficient."""
    if kind not in _TYPES:
        raise InputError(f"{quote(kind)} is not a type of rate that is read." + suggest(kind, _TYPES))
    found = _TYPES[kind]
    forms = (found,) if isinstance(found, str) else found
    if len(values) != (count := max(int(number) for number in _VALUE.findall(" ".join(forms)))):
        raise InputError(f"{kind} takes {count} value{'s' * (count > 1)}, each as A: 1.0e-12; got {len(values)}.")
    texts = [f"({value!r})" if value < 0 else repr(abs(value)) for value in values]
    return tuple(_NO_SLOPE.sub("", _VALUE.sub(lambda one: texts[int(one[1]) - 1], form)) for form in forms)


def transfer(mass: float, accommodation: float, diffusivity: float) -> str:
    """Schwartz's coefficient, in 1/s, from g/mol and m2/s. Without them, the one that Cminor takes."""
    if not (mass and accommodation and diffusivity):
        return "1/(5e-6*drops.radius^2+5e-5*drops.radius/sqrt(T))"
    speed = f"sqrt(8*8314.462618*T/(pi*{mass!r}))"
    return f"1/(drops.radius^2/(3*{diffusivity!r})+4*drops.radius/(3*{accommodation!r}*{speed}))"
