"""MUSICA's mechanisms, in JSON or YAML: the gas reactions of its version 1, and of the older `camp-data`."""

import collections
import contextlib
import re
from collections.abc import Iterator, Mapping
from typing import Any

from aqbox.chemistry.expressions import FUNCTIONS
from aqbox.errors import InputError, listed, quote, suggest
from aqbox.formats import musica_rates as rates
from aqbox.formats.musica_rates import LAWS, PER_MOLE, Table
from aqbox.formats.nested import as_table, list_at, number_at, read_nested, text_at
from aqbox.formats.scheme import MAX_REACTANTS, RESERVED, Reaction, Scheme, Side, Species
from aqbox.formats.source import Source, check_within, read_source

# The kinds whose rates the host supplies, each with MUSICA's prefix for them.
HOSTED = {"PHOTOLYSIS": "PHOTO", "USER_DEFINED": "USER", "EMISSION": "EMIS", "FIRST_ORDER_LOSS": "LOSS"}
BRANCHED, SURFACE = "BRANCHED_NO_RO2", "SURFACE"

_MASS, _DIFFUSIVITY = "molecular weight [kg mol-1]", "diffusion coefficient [m2 s-1]"
_OLD_KINDS = {"WENNBERG_NO_RO2": BRANCHED, "BRANCHED": BRANCHED, "WENNBERG_TUNNELING": "TUNNELING"}
_OLD_KEYS = {"MUSICA name": "name", "gas-phase reactant": "gas-phase species"}
_OWN_KEYS = {
    **{kind: (*law.keys, "reactants", "products") for kind, law in LAWS.items()},
    **dict.fromkeys(HOSTED, ("scaling factor", "species", "reactants", "products")),
    BRANCHED: ("X", "Y", "a0", "n", "reactants", "alkoxy products", "nitrate products"),
    SURFACE: ("reaction probability", "gas-phase species", "gas-phase products"),
}
_KEY = r"""(?:^|[{{,])[ \t]*+["']?(?:{})["']?[ \t]*+:"""

Entry = tuple[str, Any]  # its place, and what stands there


def recognises(text: str) -> bool:
    def has(keys: str) -> bool:
        return any(key in text for key in keys.split("|")) and bool(re.search(_KEY.format(keys), text, re.MULTILINE))

    return has("camp-data|camp-files") or (has("species") and has("reactions|phases"))


def read(source: Source, scheme: Scheme) -> None:
    nested = read_nested(source)
    with _at(source.path.name):
        document = as_table(nested)
    is_old = bool({"camp-data", "camp-files"} & document.keys())
    species, reactions = (_old_entries if is_old else _entries)(source, document, scheme)
    reader = _Reader(scheme, 1.0 if is_old else PER_MOLE)
    for place, entry in species:
        with _at(place):
            reader.declare(as_table(entry), place)
    tables: list[tuple[str, Table]] = []
    for place, entry in reactions:
        with _at(place):
            tables.append((place, {_OLD_KEYS.get(key, key): one for key, one in as_table(entry).items()}))
    reader.add_all(tables)


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{place}: {problem}" for problem in error.problems)) from None
    except OverflowError:
        raise InputError(f"{place}: a number is too large.") from None


def _named_files(source: Source, table: Table, key: str, scheme: Scheme) -> Iterator[tuple[str, Any]]:
    """The name and the contents of each file in a list."""
    for name in (text_at({key: one}, key) for one in list_at(table, key)):
        check_within(source.path.parent / name, source.path.parent)
        if not (path := source.neighbour(name)):
            raise InputError(f"{key}: {quote(name)} is not beside it.")
        check_within(path, source.path.parent)
        if path in scheme.files:
            raise InputError(f"{key}: {quote(name)} is read twice.")
        scheme.add_file(named := read_source(path), "MUSICA")
        yield path.name, read_nested(named)


def _entries(source: Source, document: Table, scheme: Scheme) -> tuple[list[Entry], list[Entry]]:
    def section(key: str, word: str) -> list[Entry]:
        parts = [(source.path.name, document.get(key))]
        if isinstance(document.get(key), Mapping):
            parts = list(_named_files(source, as_table(document[key], ["files"]), "files", scheme))
        return [
            (f"{file}: {word} {at + 1}", one)
            for file, part in parts
            for at, one in enumerate(list_at({key: part}, key))
        ]

    with _at(source.path.name):
        if not re.match(r"1(\.|$)", version := text_at(document, "version")):
            raise InputError(f"version {quote(version)} is unknown; wanted 1.x.")
        species, reactions, phases = (
            section("species", "species"),
            section("reactions", "reaction"),
            section("phases", "phase"),
        )
        if kinds := [text_at(as_table(one), "type") for one in list_at(document, "aerosol processes")]:
            found = listed([f"{count} {quote(kind)}" for kind, count in collections.Counter(kinds).items()])
            scheme.hinder(f"{source.path.name}: aerosol processes: only gas reactions are read, not {found}.")
    if "emissions" in document:
        scheme.notes.append(f"{source.path.name}: its inventories of emissions are not read.")
    for place, phase in phases:
        with _at(place):
            listing = (one for one in list_at(as_table(phase), "species") if not isinstance(one, str))
            species += [(place, {**as_table(one), "in a phase": True}) for one in listing]
    return species, reactions


def _old_entries(source: Source, document: Table, scheme: Scheme) -> tuple[list[Entry], list[Entry]]:
    species: list[Entry] = []
    reactions: list[Entry] = []
    with _at(source.path.name):
        parts = [(source.path.name, document), *_named_files(source, document, "camp-files", scheme)]
    for file, part in parts:
        with _at(file):
            for at, entry in enumerate(map(as_table, list_at(as_table(part), "camp-data"))):
                if (kind := text_at(entry, "type")) == "CHEM_SPEC":
                    species.append((f"{file}: entry {at + 1}", entry))
                elif kind == "MECHANISM":
                    reactions += [
                        (f"{file}: reaction {n + 1}", one) for n, one in enumerate(list_at(entry, "reactions"))
                    ]
                elif kind != "RELATIVE_TOLERANCE":
                    reactions.append((f"{file}: entry {at + 1}", entry))
    if reactions and not species:
        raise InputError(f"{source.path.name}: declares no species. Name the file that lists its camp-files instead.")
    return species, reactions


def _identifier(name: str) -> str:
    plain = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
    return plain if plain[:1].isalpha() else f"k_{plain}"


class _Reader:
    """`unit` is the molecule/cm3 in the unit of amount that the file's constants have."""

    def __init__(self, scheme: Scheme, unit: float) -> None:
        self._scheme, self._unit = scheme, unit
        self._properties: dict[str, dict[str, Any]] = {}
        self._constant: dict[str, str] = {}  # the amount of each species that is a factor in rates and no more
        self._variables: dict[tuple[str, str], str] = {}
        self._taken = {*RESERVED, *FUNCTIONS, "pi", "inf", "nan", *scheme.definitions, *scheme.wanted}
        self._shared: set[str] = set()  # names that reactions of more than one kind have

    def declare(self, table: Table, place: str) -> None:
        name = text_at(table, "name")
        if "in a phase" in table:
            self._properties[self._declared(name)] |= table
            return
        if name in self._properties:
            raise InputError(f"{quote(name)} is declared twice.")
        self._properties[name] = dict(table)
        if str(table.get("is third body")).lower() == "true" or table.get("tracer type") == "THIRD_BODY":
            self._constant[name] = "M"
        elif name == "M":
            self._constant[name] = "M"
            self._scheme.notes.append(f"{place}: M is not marked as a third body, but is taken to be the air.")
        elif (key := "constant concentration [mol m-3]") in table:
            self._constant[name] = f"({number_at(table, key) * PER_MOLE!r})"
        elif (key := "constant mixing ratio [mol mol-1]") in table:
            self._constant[name] = f"({number_at(table, key)!r} * M)"
        else:
            mass = 1e3 * number_at(table, _MASS, 0)
            self._scheme.species.setdefault(name, Species(name, molar_mass=mass if mass > 0 else None))

    def add_all(self, reactions: list[tuple[str, Table]]) -> None:
        named = {
            (one["type"], one["name"]) for _, one in reactions if {*map(type, map(one.get, ("type", "name")))} == {str}
        }
        counts = collections.Counter(name for kind, name in named if kind in HOSTED)
        self._shared = {name for name, count in counts.items() if count > 1}
        unread: dict[str, list[str]] = {}
        for place, table in reactions:
            with _at(place):
                kind = text_at(table, "type")
                if (kind := _OLD_KINDS.get(kind, kind)) in _OWN_KEYS:
                    self._add(kind, as_table(table, ("type", "name", "gas phase", *_OWN_KEYS[kind])), place)
                else:
                    unread.setdefault(kind, []).append(place)
        for kind, (first, *more) in list(unread.items())[:20]:
            others = f", here and in {len(more)} more" * bool(more)
            self._scheme.hinder(f"{first}: the type {quote(kind)} is not read{others}." + suggest(kind, _OWN_KEYS))

    def _add(self, kind: str, table: Table, place: str) -> None:
        tag = text_at(table, "name", "")
        if kind == SURFACE:
            table = {
                **table,
                "reactants": [table.get("gas-phase species")],
                "products": table.get("gas-phase products"),
            }
        elif "species" in table:
            table = {**table, "products" if kind == "EMISSION" else "reactants": [table["species"]]}
        reactants = self._side(table, "reactants")
        if (order := sum(count for _, count in reactants)) > MAX_REACTANTS or any(
            n <= 0 or n % 1 for _, n in reactants
        ):
            raise InputError(f"reactants: wanted whole counts above zero, and at most {MAX_REACTANTS} in all.")
        if kind == BRANCHED:
            alkoxy, nitrate = rates.branches(table, order, self._unit)
            routes = [("alkoxy products", alkoxy, "_alkoxy"), ("nitrate products", nitrate, "_nitrate")]
        else:
            routes = [
                (
                    "products",
                    self._rate(kind, table, tag or f"R{len(self._scheme.reactions) + 1}", reactants, place),
                    "",
                )
            ]
        factors = "".join(
            f" * {self._constant[name]}" * int(count) for name, count in reactants if name in self._constant
        )
        for key, rate, ending in routes:
            left, right = (
                tuple(one for one in side if one[0] not in self._constant)
                for side in (reactants, self._side(table, key))
            )
            if re.search(r"\b(inf|nan)\b", f"{rate} {factors}"):
                raise OverflowError
            rate = f"({rate}){factors}" if factors else rate
            self._scheme.add(Reaction(left, right, rate, place, tag and tag + ending, kind == "PHOTOLYSIS"))

    def _rate(self, kind: str, table: Table, name: str, reactants: Side, place: str) -> str:
        order = sum(count for _, count in reactants)
        if kind in LAWS:
            return LAWS[kind].rate(table, order, self._unit)
        if kind == SURFACE:
            gas = reactants[0][0]
            with _at(f"its species {quote(gas)}"):
                mass, diffusivity = (
                    number_at(self._properties[gas], key, positive=True) for key in (_MASS, _DIFFUSIVITY)
                )
            radius = self._variable("SURF", f"{name}_radius", "m", place)
            number = self._variable("SURF", f"{name}_number", "1/m3", place)
            return rates.on_particles(number_at(table, "reaction probability", 1), mass, diffusivity, radius, number)
        power = int(order) - 1
        unit = {-1: "mol/m3/s", 0: "1/s", 1: "m3/mol/s"}.get(power) or f"m{3 * power}/mol{power}/s"
        if (factor := number_at(table, "scaling factor", 1)) < 0:
            raise InputError("scaling factor: must not be negative.")
        return f"{factor!r} * " * (factor != 1) + self._variable(HOSTED[kind], name, unit, place)

    def _variable(self, prefix: str, name: str, unit: str, place: str) -> str:
        """The reaction's own name, with MUSICA's prefix only where that would mean two things."""
        if (prefix, name) not in self._variables:
            spelling = _identifier(name)
            spelling = f"{prefix}_{spelling}" if name in self._shared or spelling in self._taken else spelling
            if spelling in self._taken:
                raise InputError(f"name: {quote(name)} gives the variable {spelling}, as another does. Rename one.")
            self._taken.add(spelling)
            self._variables[prefix, name] = spelling
            self._scheme.wanted[spelling], self._scheme.units[spelling] = place, unit
        if self._scheme.units[spelling := self._variables[prefix, name]] != unit:
            raise InputError(f"name: a reaction of another order is also called {quote(name)}. Rename one.")
        return spelling

    def _side(self, table: Table, key: str) -> Side:
        if isinstance(table.get(key), Mapping):
            count_key = "qty" if key == "reactants" else "yield"
            old = ((name, as_table(one or {}, [count_key])) for name, one in table[key].items())
            return tuple((self._declared(name), number_at(one, count_key, 1)) for name, one in old)
        side = []
        for one in list_at(table, key):
            with _at(key):
                term = {"name": one} if isinstance(one, str) else as_table(one, ("species name", "name", "coefficient"))
                name = text_at(term, "name" if "name" in term else "species name")
                side.append((self._declared(name), number_at(term, "coefficient", 1)))
        return tuple(side)

    def _declared(self, name: str) -> str:
        if name not in self._properties:
            raise InputError(f"{quote(name)} is not among the species." + suggest(name, self._properties))
        return name
