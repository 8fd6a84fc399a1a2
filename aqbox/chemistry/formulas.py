"""Species, and the ways chemists spell them."""

import functools
import re
import unicodedata
from collections.abc import Container, Mapping
from typing import Literal

import attrs
import molmass

from aqbox.errors import InputError, quote
from aqbox.quantities.amounts import Substance

Phase = Literal["aq", "g", "s", "p"]  # dissolved, gas, solid in drops, in dry particles

WATER, PROTON, HYDROXIDE = "H2O", "H+", "OH-"

_PHASE = re.compile(r"\s*\((aq|g|s|p)\)$")
_CHARGE = re.compile(r"(.+?)(?:([+-])([1-9])|(?:\^|\s+)([1-9]?)([+-])|(\++|-+))$")
_SUPERSCRIPT_CHARGE = re.compile("(?<![\\^ ])([⁰¹²³⁴-⁹]*[⁺⁻][⁰¹²³⁴-⁹]*)")
_BODY = re.compile(r"(?:(?:[A-Z][a-z]?|\))(?:[1-9]\d{0,4})?|\()+", re.ASCII)
_HYDRATE = re.compile(
    r"(?<![^.\s])([A-Z(][^.\s·•∙⋅*:]{0,60}) ?[.·•∙⋅*:] ?(\d{1,2}(?:\.\d{1,3})?|½|1/2)? ?H[2₂]O(?![\w+-])"
)
_WATER_LAST = re.compile(r"(.+)\(H2O\)([1-9]\d?|\d\d?_\d{1,3})?", re.ASCII)
_MAX_LENGTH = 60
CACHED = 2**17  # texts, which is more than the largest mechanism has


@attrs.frozen
class Species:
    """One chemical form. `name` carries the phase unless it is dissolved: `SO2`, `SO2(g)`, `Fe(OH)3(s)`."""

    name: str
    elements: Mapping[str, float] = attrs.field(hash=False)
    charge: int
    molar_mass: float

    @functools.cached_property
    def phase(self) -> Phase:
        return split_phase(self.name)[1]

    @property
    def substance(self) -> Substance:
        return Substance(self.molar_mass, abs(self.charge), self.elements)

    @property
    def has_odd_electrons(self) -> bool:
        protons = sum(molmass.ELEMENTS[element].number * count for element, count in self.elements.items())
        return (protons - self.charge) % 2 == 1

    def in_phase(self, phase: Phase) -> "Species":
        name = with_phase(split_phase(self.name)[0], phase)
        if self.charge and phase in ("g", "s"):
            raise InputError(f"{quote(name)} has a charge, which a gas or a solid cannot.")
        return Species(name, self.elements, self.charge, self.molar_mass)


@functools.lru_cache(maxsize=CACHED)
def split_phase(text: str) -> tuple[str, Phase]:
    if match := _PHASE.search(text):
        return text[: match.start()], match[1]  # type: ignore[return-value]
    return text, "aq"


def with_phase(name: str, phase: Phase) -> str:
    return name if phase == "aq" else f"{name}({phase})"


def undotted(name: str) -> str:
    """With a hydrate in its standard spelling, since dots part names: `CaSO4(H2O)2`, or `CaSO4(H2O)0_5` for a half."""

    def spelling(hydrate: re.Match[str]) -> str:
        count = 0.5 if hydrate[2] in ("½", "1/2") else float(hydrate[2] or 1)
        return f"{hydrate[1]}(H2O)" + f"{count:g}".replace(".", "_") * (count != 1)

    return _HYDRATE.sub(spelling, name) if "H2O" in name or "H₂O" in name else name


def split_water(formula: str) -> tuple[str, float]:
    """A formula without its water of crystallisation, and the moles of that."""
    hydrate = _WATER_LAST.fullmatch(formula)
    return (hydrate[1], float((hydrate[2] or "1").replace("_", "."))) if hydrate else (formula, 0.0)


def ion_name(body: str, charge: int) -> str:
    """The standard spelling: `SO4-2`, `NH4+`."""
    sign = "" if charge == 0 else "+" if charge > 0 else "-"
    return body + sign + (str(abs(charge)) if abs(charge) > 1 else "")


@functools.lru_cache(maxsize=CACHED)
def readings(text: str) -> tuple[tuple[str, int], ...]:
    """Each (formula, charge) that a spelling may mean, likeliest first: `SO42-` is SO4 with -2, or SO42 with -1."""
    text = undotted(text.strip()[: 4 * _MAX_LENGTH])
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT_CHARGE.sub(r"^\1", text))
    text = re.sub(r"\^(?=[+-]\d)", "", text.replace("−", "-").replace("–", "-"))
    if not (match := _CHARGE.fullmatch(text)):
        return ((text, 0),)
    body, sign_first, size_last, size_first, sign_last, signs = match.groups()
    sign = 1 if (sign_first or sign_last or signs)[0] == "+" else -1
    found = [(body.strip(), sign * (len(signs) if signs else int(size_last or size_first or 1)))]
    if signs and len(signs) == 1 and body[-1] in "234":
        size_in_body = (body[:-1], sign * int(body[-1]))
        # Ca2+ and SO42- end in their charge; NH4+ and Br2- do not, nor C6H12+, since a count of 1 is not written.
        likely = re.fullmatch(r"[A-Z][a-z]\d|.*\d\d" if sign > 0 else r".*\d\d", body)
        found.insert(0 if likely and not re.search(r"\D1\d$", body) else 1, size_in_body)
    return tuple(found)


def known_spelling(text: str, known: Container[str], aliases: Mapping[str, str]) -> str | None:
    """The one of the `known` species that a spelling means."""
    bare, phase = split_phase(text)
    if text in known and bare not in aliases:
        return text
    for spelling in (bare, *(ion_name(*reading) for reading in readings(bare))):
        if (name := with_phase(aliases.get(spelling, spelling), phase)) in known:
            return name
    return None


@functools.lru_cache(maxsize=CACHED)
def composition(body: str) -> tuple[Mapping[str, float], float]:
    """The elements and the molar mass of an uncharged formula."""
    salt, waters = split_water(body)
    if waters % 1 and len(body) <= _MAX_LENGTH:
        (atoms, mass), (in_water, of_water) = composition(salt), composition(WATER)
        summed = {one: atoms.get(one, 0.0) + waters * in_water.get(one, 0.0) for one in {**atoms, **in_water}}
        return summed, mass + waters * of_water
    if len(body) <= _MAX_LENGTH and _BODY.fullmatch(body):
        try:
            formula = molmass.Formula(body, parse_groups=False, parse_oligos=False, parse_fractions=False)
            elements = {symbol: float(item.count) for symbol, item in formula.composition().items()}
            if elements and all(symbol in molmass.ELEMENTS for symbol in elements):
                return elements, float(formula.mass)
        except (molmass.FormulaError, ValueError, OverflowError):
            pass
    raise InputError(f"{quote(body)} is not a chemical formula.")


@functools.lru_cache(maxsize=CACHED)
def parse_species(text: str) -> Species:
    """A species from its formula, such as "SO4--" or "Br2(g)". Its `name` is the standard spelling.

    It also has `elements`, the count of each; `charge`; and `molar_mass`, in g/mol.
    """
    bare, phase = split_phase(text.strip())
    body, charge = readings(bare)[0]
    elements, molar_mass = composition(body)
    return Species(ion_name(body, charge), elements, charge, molar_mass).in_phase(phase)
