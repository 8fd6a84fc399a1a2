"""What readers find in a mechanism's files, under the files' own names.

A rate is the text of an expression of docs/mechanisms.md, in molecule/cm3 or mol/L, and seconds. It may name the
scheme's definitions and what the scheme wants from its host. A concentration is `[NAME]`, with no phase.
"""

from pathlib import Path

import attrs

from aqbox.errors import InputError
from aqbox.formats.source import Source

AIR = ("M", "O2", "N2", "H2O")  # which every expression may name
RESERVED = ("T", "pi", *AIR)
MAX_SPECIES = MAX_REACTIONS = 50_000
MAX_REACTANTS = 10
MAX_FILES = 200
MAX_TEXT = 50_000_000  # characters, in all files

Side = tuple[tuple[str, float], ...]  # species, each with its count; a product's may be negative


def equation_text(reactants: Side, products: Side, arrow: str) -> str:
    def text(side: Side) -> str:
        terms = [f"{'- ' if n < 0 else '+ '}{'' if abs(n) == 1 else f'{abs(n):.12g} '}{name}" for name, n in side]
        return " ".join(terms).removeprefix("+ ")

    return f"{text(reactants)} {arrow} {text(products)}".strip()


@attrs.define
class Species:
    name: str
    is_dissolved: bool = False
    is_fixed: bool = False  # at its initial amount
    elements: dict[str, float] = attrs.field(factory=dict)
    is_complete: bool = False  # the elements are all that it holds
    charge: int = 0
    molar_mass: float | None = None  # g/mol

    @property
    def part_of_air(self) -> str | None:
        """The one of `AIR` that its name stands for."""
        name = self.name.strip("[]").upper()
        return None if self.is_dissolved else "M" if name == "AIR" else name if name in AIR else None


@attrs.frozen
class Reaction:
    """It runs at `rate` times each reactant to the power of its count."""

    reactants: Side
    products: Side
    rate: str
    place: str  # from `Source.place`
    tag: str = ""  # the file's own name for it
    is_photolysis: bool = False  # so `air.light` multiplies it
    reverse: str = ""  # the rate coefficient from right to left

    @property
    def equation(self) -> str:
        return equation_text(self.reactants, self.products, "=")


@attrs.define
class Scheme:
    files: dict[Path, str] = attrs.field(factory=dict)  # each with the name of its format
    species: dict[str, Species] = attrs.field(factory=dict)
    reactions: list[Reaction] = attrs.field(factory=list)
    definitions: dict[str, str] = attrs.field(factory=dict)  # named expressions, which a scenario may replace
    wanted: dict[str, str] = attrs.field(factory=dict)  # names left to the host, each with its first place
    units: dict[str, str] = attrs.field(factory=dict)  # of a bare number for one of those, if not the usual
    initial: dict[str, float] = attrs.field(factory=dict)  # molecule/cm3, or mol/L
    air: dict[str, float] = attrs.field(factory=dict)  # of O2 and N2, in molecule/cm3, for rates and species alike
    nuclei: dict[str, float] = attrs.field(factory=dict)  # dissolved at the start, in mol per m3 of air
    emissions: dict[str, float] = attrs.field(factory=dict)  # molecule/cm3/s
    deposition: dict[str, float] = attrs.field(factory=dict)  # 1/s
    temperature: float | None = None  # K
    proton: str = ""  # the species that is H+
    references: list[str] = attrs.field(factory=list)
    undeclared: dict[str, str] = attrs.field(factory=dict)  # species, each with its first place
    functions: dict[str, str] = attrs.field(factory=dict)  # those left to the host, likewise
    advice: list[str] = attrs.field(factory=list)  # where the wanted names are to be had
    notes: list[str] = attrs.field(factory=list)
    obstacles: list[str] = attrs.field(factory=list)  # why it cannot run, though it can be reported on
    _hindrances: set[str] = attrs.field(factory=set)
    _length: int = 0

    def hinder(self, obstacle: str) -> None:
        if obstacle not in self._hindrances:
            self._hindrances.add(obstacle)
            self.obstacles.append(obstacle)

    def add_file(self, source: Source, kind: str) -> None:
        self.files[source.path] = kind
        self._length += len(source.text)
        if len(self.files) > MAX_FILES or self._length > MAX_TEXT:
            raise InputError(f"{source.path.name}: the limit is {MAX_FILES} files, and {MAX_TEXT // 10**6} MB in all.")

    def add(self, reaction: Reaction) -> None:
        if len(self.reactions) >= MAX_REACTIONS or len(self.species) > MAX_SPECIES:
            raise InputError(f"the limit is {MAX_REACTIONS:,} reactions, and as many species.")
        self.reactions.append(reaction)
