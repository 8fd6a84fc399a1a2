"""The names that laboratories give to what they measure in water and in air."""

import re
import unicodedata

from aqbox.chemistry.formulas import ion_name, readings

# The standard spelling, then other names. An ion is also known by its formula without the charge.
_NAMES = """
pH: ph lab, lab ph
H+: hydrogen ion
Na+: sodium
K+: potassium
Li+: lithium
NH4+: ammonium
Ca+2: calcium
Mg+2: magnesium
F-: fluoride
Cl-: chloride
Br-: bromide
NO2-: nitrite
NO3-: nitrate
SO4-2: sulfate, sulphate
PO4-3: phosphate, orthophosphate
HCO3-: bicarbonate, hydrogen carbonate
CO3-2: carbonate
HSO3-: bisulfite, bisulphite
SO3-2:
HCOO-: formate, HCO2-, CHO2-
CH3COO-: acetate, CH3CO2-, C2H3O2-
C2O4-2: oxalate
CH3SO3-: methanesulfonate, methanesulphonate, MSA
HMSA: HMS, hydroxymethanesulfonate, hydroxymethanesulphonate
CH2O: HCHO, H2CO, formaldehyde
H2O2: hydrogen peroxide
HCOOH: formic acid
CH3COOH: acetic acid
S(IV): SIV, sulfite, sulphite
S(VI): SVI
N(V):
N(III):
N(-III):
Fe: iron
Mn: manganese
Fe(II): Fe+2
Fe(III): Fe+3
Mn(II): Mn+2
"""
_GASES = {
    "ozone": "O3",
    "sulphur dioxide": "SO2",
    "nitrogen dioxide": "NO2",
    "nitrogen monoxide": "NO",
    "nitric oxide": "NO",
    "carbon monoxide": "CO",
    "carbon dioxide": "CO2",
    "ammonia": "NH3",
    "nitric acid": "HNO3",
    "nitrous acid": "HNO2",
    "hydrochloric acid": "HCl",
    "hydrogen peroxide": "H2O2",
    "formaldehyde": "CH2O",
    "methanal": "CH2O",
}
_AS_ELEMENT = re.compile(r"(.+?)(?:[-_ ]+\(?as |[-_ ])([NSP])\)?", re.IGNORECASE)


def _key(body: str, charge: int) -> str:
    return re.sub(r"[\s_]", "", ion_name(body, charge)).casefold()


def _spellings() -> dict[str, str]:
    spellings: dict[str, str] = {}
    for line in _NAMES.strip().splitlines():
        standard, _, others = line.partition(":")
        names = [standard, *filter(None, map(str.strip, others.split(",")))]
        if standard != "H+":  # a bare H is as often a height
            names.append(readings(standard)[0][0])
        spellings |= {_key(*readings(name)[0]): standard for name in names}
    return spellings


_STANDARD = _spellings()


def identify(name: str) -> tuple[str | None, str]:
    """The standard spelling of a known solute, and any element whose mass is reported: `NO3-N` is ("NO3-", "N")."""
    name = re.sub(r"^drops\.|\s*\(aq\)$", "", name.strip()[:100], flags=re.IGNORECASE)
    if name.startswith("[") and name.endswith("]"):
        name = name[1:-1]
    if ion := _look_up(name):
        return ion, ""
    name, element = without_element(name)
    if element and (ion := _look_up(name)) and re.search(element + "(?![a-z])", ion):
        return ion, element
    return None, ""


def without_element(name: str) -> tuple[str, str]:
    """`NH3-N` is ("NH3", "N")."""
    match = _AS_ELEMENT.fullmatch(unicodedata.normalize("NFKC", name[:100]))
    return (match[1], match[2].upper()) if match else (name, "")


def gas_called(name: str) -> str | None:
    """The formula of a gas that a network names in words."""
    return _GASES.get(name.casefold().replace("_", " ").replace("sulfur", "sulphur").removeprefix("gaseous "))


def _look_up(name: str) -> str | None:
    for reading in readings(name):
        if ion := _STANDARD.get(_key(*reading)):
            return ion
    return None
