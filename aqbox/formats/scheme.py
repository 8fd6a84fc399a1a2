"""What readers find in a mechanism's files, under the files' own names.

A rate is the text of a rate expression, in molecule/cm3 or mol/L, and seconds. It may name the `CONDITIONS`, the
scheme's definitions, what the scheme wants from its host, and `amount(species)`.
"""

import re
from pathlib import Path

import attrs

from aqbox.errors import InputError

# In K and Pa; air and three of its gases in molecule/cm3; the sun's angle in radians, and the factor on photolysis;
# seconds since the first midnight; liquid water by volume of air, and the drops' radius in m.
CONDITIONS = ("T", "P", "M", "O2", "N2", "H2O", "zenith", "light", "time", "lwc", "radius")
AMOUNT = re.compile(r"\{([^{}]+)\}")
MAX_SPECIES = MAX_REACTIONS = 50_000

Side = tuple[tuple[str, float], ...]  # species, each with its count; a product's may be negative


def amount(species: str) -> str:
    """Its concentration, within a rate."""
    return f"{{{species}}}"


@attrs.define
class Species:
    name: str
    is_dissolved: bool = False
    is_fixed: bool = False  # at its initial amount
    elements: dict[str, float] = attrs.field(factory=dict)
    is_complete: bool = False  # the elements are all that it holds
    charge: int = 0
    molar_mass: float | None = None  # g/mol


@attrs.frozen
class Reaction:
    """It runs at `rate` times each reactant to the power of its count."""

    reactants: Side
    products: Side
    rate: str
    place: str  # from `Source.place`
    tag: str = ""  # the file's own name for it
    is_photolysis: bool = False  # the rate is multiplied by `light`, unless it already depends on that


@attrs.define
class Scheme:
    files: dict[Path, str] = attrs.field(factory=dict)  # each with the name of its format
    species: dict[str, Species] = attrs.field(factory=dict)
    reactions: list[Reaction] = attrs.field(factory=list)
    definitions: dict[str, str] = attrs.field(factory=dict)  # named expressions, which a scenario may replace
    wanted: dict[str, str] = attrs.field(factory=dict)  # names left to the host, each with its first place
    units: dict[str, str] = attrs.field(factory=dict)  # of a bare number that is given for one of those
    initial: dict[str, float] = attrs.field(factory=dict)  # molecule/cm3, or mol/L
    nuclei: dict[str, float] = attrs.field(factory=dict)  # dissolved at the start, in mol per m3 of air
    emissions: dict[str, float] = attrs.field(factory=dict)  # molecule/cm3/s
    deposition: dict[str, float] = attrs.field(factory=dict)  # 1/s
    temperature: float | None = None  # K
    references: list[str] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)
    obstacles: list[str] = attrs.field(factory=list)  # why it cannot run, though it can be reported on

    def add(self, reaction: Reaction) -> None:
        if len(self.reactions) >= MAX_REACTIONS or len(self.species) > MAX_SPECIES:
            raise InputError(f"the limit is {MAX_REACTIONS:,} reactions, and as many species.")
        self.reactions.append(reaction)
