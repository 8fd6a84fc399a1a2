"""The species that a text means. No reading depends on the order in which species and equations come."""

import contextlib
from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from aqbox.chemistry.equations import UNSPECIFIED, Equation, check_balance, imbalances
from aqbox.chemistry.formulas import (
    HYDROXIDE,
    PROTON,
    WATER,
    Species,
    ion_name,
    known_spelling,
    parse_species,
    readings,
    split_phase,
    split_water,
    with_phase,
)
from aqbox.chemistry.salts import split_salt
from aqbox.errors import Faults, InputError, listed, quote, suggest

Keyed = Sequence[tuple[str, Equation]]  # each with the key under which its faults are reported

_MOST_NAMED = 100
_OF_THE_AIR = {WATER, "H2O(g)", "O2(g)", "N2(g)"}
_OXIDE = "O-2"  # in water it is OH-, which the charge balance supplies


class Spellings:
    """Finds the standard name of a species, however it is spelt. A `closed` list has only those that it is given."""

    def __init__(self, species: Iterable[Species], aliases: Mapping[str, str], *, closed: bool = False) -> None:
        of_water = () if closed else map(parse_species, (WATER, PROTON, HYDROXIDE))
        self.species, self.closed = {one.name: one for one in (*of_water, *species)}, closed
        self.aliases = dict(aliases)
        self._declared = {split_phase(name)[0]: one for name, one in self.species.items()}
        self._ions: dict[str, list[Species]] = {}

    def find(self, text: str) -> str | None:
        """`FeCl2+` is that ion, or FeCl+2 if the whole mechanism has only that one."""
        return known_spelling(text.strip(), self.species, self.aliases)

    def solute_or_gas(self, text: str) -> str | None:
        """Outside an equation, a gas needs its (g) only where a solute has the name too."""
        return self.find(text) or self.find(with_phase(text, "g"))

    def as_written(self, text: str) -> Species:
        """By its name, or else by the likeliest reading of its formula. A name serves in every phase."""
        bare, phase = split_phase(text.strip())
        if bare not in self.aliases and (known := self.species.get(text)):
            return known
        for spelling in (bare, ion_name(*readings(bare)[0])):
            name = self.aliases.get(spelling, spelling)
            if (declared := self._declared.get(name)) is not None:
                return self.species.get(with_phase(name, phase)) or declared.in_phase(phase)
            if name != spelling:
                return parse_species(with_phase(name, phase))
        return parse_species(text)

    def salt(self, formula: str) -> dict[str, float] | None:
        """Its ions, without oxide or water of crystallisation."""
        if self.closed:
            return None
        if not self._ions:
            ions = {"O": {_OXIDE: parse_species(_OXIDE)}}
            for spelling in (*self.species, *self.aliases):
                if (ion := self.species.get(self.aliases.get(spelling, spelling))) and ion.charge:
                    ions.setdefault(readings(spelling)[0][0], {})[ion.name] = ion
            self._ions = {text: list(named.values()) for text, named in ions.items()}
        parts = split_salt(split_water(formula)[0], self._ions)
        return parts and {name: count for name, count in parts.items() if name != _OXIDE}

    def add_equilibria(self, equations: Keyed, faults: Faults) -> None:
        self._add(self._named_by(equations, faults))
        self._check(equations, faults)

    def add_reactions(self, equations: Keyed, distinct: Container[str], faults: Faults) -> None:
        """`distinct` species may have the atoms of others.

        A new formula that is a salt stands for its ions. Where it takes the reactions' own ions to make it one, it is
        a species all the same if it reacts, or is a radical as HO2 is.
        """
        if self.closed:
            return self._check_declared(equations, faults)
        new = {name: entry for name, entry in self._named_by(equations, faults).items() if name not in self.species}
        neutral = {name for name, (_, one) in new.items() if one.phase == "aq" and not one.charge}
        neutral -= self._declared.keys()
        self._drop_salts(new, neutral, faults)
        self._add({name: entry for name, entry in new.items() if entry[1].charge})
        if neutral := {name for name in neutral & new.keys() if not new[name][1].has_odd_electrons}:
            taken = {_dissolved(text) for _, equation in equations for text, count in equation.terms if count < 0}
            self._drop_salts(new, neutral - {text.removesuffix("(aq)") for text in taken}, faults)
        self._add(new)
        self._check_isomers(new, distinct, faults)
        self._check(equations, faults)

    def _check_declared(self, equations: Keyed, faults: Faults) -> None:
        texts = dict.fromkeys(text for _, equation in equations for text, _ in equation.terms)
        if not (unknown := {text: None for text in texts if not self.find(_dissolved(text))}):
            return self._check(equations, faults)
        names, hint = listed([*map(quote, unknown)], most=_MOST_NAMED), suggest(next(iter(unknown)), self.species)
        if set(unknown) <= _OF_THE_AIR:
            hint = f" Leave out the air and its water, and end the equation with + {UNSPECIFIED}."
        keys = {key for key, equation in equations for text, _ in equation.terms if text in unknown}
        key = keys.pop() if len(keys) == 1 and min(keys).startswith("process.") else "mechanism"
        faults.add(key, f"its reactions name {names}, not in `species` or [named_species].{hint}")

    def lookup(self, text: str) -> Species:
        """Of a term in an equation, which may be a salt."""
        name = self.find(_dissolved(text))
        return self.species[name] if name else self.as_written(_dissolved(text))

    def _drop_salts(self, new: dict[str, tuple[str, Species]], names: Iterable[str], faults: Faults) -> None:
        for name in sorted(names):
            with faults.at(new[name][0]):
                if self.salt(name):
                    del new[name]

    def _add(self, named: Mapping[str, tuple[str, Species]]) -> None:
        self.species |= {name: one for name, (_, one) in named.items()}
        self._ions = {}

    def _named_by(self, equations: Keyed, faults: Faults) -> dict[str, tuple[str, Species]]:
        """The species of all the equations, each with the key of one that names it.

        A spelling with two readings is taken as written wherever the balance bears that out. Elsewhere, it may be the
        other reading, if some equation or list settles that such a species exists.
        """
        named: dict[str, tuple[str, Species]] = {}
        unsettled = []
        for key, equation in equations:
            with faults.at(key):
                written = {text: self.as_written(_dissolved(text)) for text, _ in equation.terms}
                doubtful = {text for text, one in written.items() if one.charge and _other_readings(text)}
                if doubtful and not imbalances(equation, written.__getitem__):
                    doubtful = {text for text in doubtful if not sum(n for one, n in equation.terms if one == text)}
                for text, one in written.items():
                    if text in doubtful:
                        unsettled.append((key, text, one))
                    else:
                        named.setdefault(one.name, (key, one))
        settled = self.species.keys() | named.keys()
        for key, text, one in unsettled:
            if not known_spelling(_dissolved(text), settled, self.aliases):
                named.setdefault(one.name, (key, one))
        return named

    def _check_isomers(self, new: Mapping[str, tuple[str, Species]], distinct: Container[str], faults: Faults) -> None:
        """Atoms in another order are nearly always a known species, and a second copy would never meet the first."""
        formulas = sorted(name for name in new if split_phase(name)[0] not in self._declared)
        by_atoms = {
            _atoms(self.species[name]): name
            for name in (sorted(self.species.keys() - set(formulas)) if formulas else ())
            if split_phase(name)[0] not in distinct
        }
        for name in formulas:
            key, one = new[name]
            if (old := by_atoms.setdefault(_atoms(one), name)) != name:
                faults.add(key, f"{quote(name)} has the atoms of {old!r}. Spell it so, or declare it as a species.")

    def _check(self, equations: Keyed, faults: Faults) -> None:
        for key, equation in equations:
            try:
                check_balance(equation, self.lookup)
            except InputError as error:
                advice = _respelling(equation, self.lookup) or self._make_up(equation, key.startswith("equilibrium."))
                faults.add(key, str(error) + advice)

    def _make_up(self, equation: Equation, is_equilibrium: bool) -> str:
        """Advice, if some species have no atoms to count."""
        names = [split_phase(one.name)[0] for text, _ in equation.terms if not (one := self.lookup(text)).elements]
        if not names:
            return ""
        key = f'"{names[0]}(g)"' if f"{names[0]}(g)" in self.species else names[0]
        return (
            f" The atoms of {listed(list(dict.fromkeys(names)))} are not known. Give each in the mechanism, as in "
            f'named_species.{key} = {{ formula = "..." }}'
            + ("." if is_equilibrium else f"; or end the equation with + {UNSPECIFIED}, and it need not balance.")
        )


def _dissolved(text: str) -> str:
    """A particle holds the species of the drops."""
    bare, phase = split_phase(text)
    return bare if phase == "p" else text


def _other_readings(text: str) -> tuple[tuple[str, int], ...]:
    return readings(split_phase(text)[0])[1:]


def _atoms(species: Species) -> object:
    return frozenset(species.elements.items()), species.charge, species.phase


def _respelling(equation: Equation, lookup: Callable[[str], Species]) -> str:
    """Advice, if the equation balances under the other reading of one of its ions."""
    for text, _ in equation.terms:
        for body, charge in readings(split_phase(text)[0]) if _other_readings(text) else ():
            with contextlib.suppress(InputError):
                other = parse_species(f"{body}{charge:+d}")
                species = {name: other if name == text else lookup(name) for name, _ in equation.terms}
                if not imbalances(equation, species.__getitem__):
                    return f" If {text} is {body} with a charge of {charge:+d}, write {body}{charge:+d}."
    return ""
