"""CAPRAM's reactions (.sys), as Cminor reads them. Letter case counts, and names may be SMILES."""

import re
from collections.abc import Iterator, Sequence

import attrs

from aqbox.errors import InputError, listed, quote, suggest
from aqbox.formats import capram_data
from aqbox.formats.capram_data import Tables, number, words
from aqbox.formats.capram_rates import FACTORS, PROTON, SUPPLIED, WATER, formulas, transfer
from aqbox.formats.scheme import MAX_REACTANTS, MAX_REACTIONS, Reaction, Scheme, Side, Species
from aqbox.formats.source import Problems, Source, check_within, read_source

REACTIONS, PROPERTIES, SCENARIO = "CAPRAM reactions", "CAPRAM properties", "CAPRAM scenario"
_CLASSES = ("GAS", "HENRY", "DISS", "AQUA")
_SUPPLIED_SPECIES = ("[O2]", "[N2]", "[H2O]", "[aH2O]")
_FIXED = re.compile(r"\[\w+\]")
_DUMMY = re.compile(r"\(\w+\)")
_JOINED = re.compile(r"(\d++\.?\d*+|\.\d++)([A-Za-z\[].*)", re.ASCII)
_NAME = re.compile(r"[A-Za-z\[][!-~]{0,299}")
_MAX_WORDS = 1000


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*+CLASS[ \t]*+:[ \t]*+(?:GAS|HENRY|DISS|AQUA)\b", text))


@attrs.frozen
class _Record:
    kind: str
    reaction: Reaction  # of an equilibrium, `rate` is its constant


def read(files: Sequence[tuple[str, Source]], scheme: Scheme) -> None:
    files = [*files, *_companions(files)]
    problems, records = Problems(), list[_Record]()
    tables: dict[str, Tables] = {PROPERTIES: {}, SCENARIO: {}}
    for kind, source in files:
        scheme.add_file(source, kind)
        if kind != REACTIONS:
            capram_data.read_tables(source, tables[kind])
            continue
        for lines in _records(source):
            place = source.line(lines[0][0])
            if len(records) >= MAX_REACTIONS:
                raise InputError(f"{place}: the limit is {MAX_REACTIONS:,} reactions.")
            with problems.at(place):
                records.append(_record([cells for _, cells in lines], place, scheme))
    problems.raise_any()

    gases = capram_data.read_properties(tables[PROPERTIES], scheme)
    capram_data.read_scenario(tables[SCENARIO], scheme, _SUPPLIED_SPECIES)
    scheme.initial["[aH2O]"] = WATER
    scheme.definitions |= SUPPLIED
    guessed = []
    for index, record in enumerate(records, 1):
        reaction = record.reaction
        if record.kind == "HENRY":
            gas = reaction.reactants[0][0]
            values = [0.0] * 3 if gas in _SUPPLIED_SPECIES else gases.get(gas, [0.0] * 3)
            guessed += [gas] * (not all(values) and gas not in _SUPPLIED_SPECIES)
            scheme.definitions[speed := f"kt_{index}"] = transfer(*values)
            # air.lwc is in kg/m3, and the gas constant in L atm/mol/K.
            reverse = f"{speed}/(0.0820574*T*({reaction.rate}))"
            reaction = attrs.evolve(reaction, rate=f"{speed}*air.lwc/1000", reverse=reverse)
        elif record.kind == "DISS":
            reaction = attrs.evolve(reaction, rate=f"{reaction.rate}*{reaction.reverse}")
        scheme.add(reaction)
        for name in re.findall(r"\*(RO2aq|RO2|H2)$", reaction.rate):
            if name not in scheme.definitions:
                scheme.wanted.setdefault(name, reaction.place)
        if f"[{PROTON}]" in reaction.rate and PROTON not in scheme.species:
            scheme.undeclared.setdefault(PROTON, reaction.place)
    if PROTON in scheme.species:
        scheme.proton = PROTON

    if not any(kind == PROPERTIES for kind, _ in files):
        advice = "The .dat file that goes with the .sys has the RO2 lists, and what uptake needs. Name it in `include`."
        scheme.advice.append(advice)
        if guessed:
            scheme.hinder(
                f"{files[0][1].path.name}: {listed(guessed)} dissolve at rates that it does not hold. {advice}"
            )
    elif guessed:
        scheme.notes.append(
            f"the .dat lacks properties of {listed(guessed)}; as in Cminor, uptake is then all but instant."
        )


def _companions(files: Sequence[tuple[str, Source]]) -> Iterator[tuple[str, Source]]:
    """A .dat and an .ini of the same name serve where none is given."""
    first = next((source for kind, source in files if kind == REACTIONS), None)
    kinds = {
        PROPERTIES: (".dat", capram_data.recognises_properties),
        SCENARIO: (".ini", capram_data.recognises_scenario),
    }
    for kind, (ending, recognised) in kinds.items():
        if first and all(kind != given for given, _ in files) and (path := first.neighbour(first.path.stem + ending)):
            check_within(path, first.path.parent)
            if recognised((source := read_source(path)).text):
                yield kind, source


def _records(source: Source) -> Iterator[list[tuple[int, list[str]]]]:
    """The lines from each CLASS to the next, each with its number."""
    record: list[tuple[int, list[str]]] = []
    for at, line in enumerate(source.text.split("\n"), 1):
        if not (cells := words(line)):
            continue
        first = cells[0].upper()
        if first.startswith("CLASS:") or (first == "CLASS" and ":" in line):
            if record:
                yield record
            record = [(at, "".join(cells).upper().split(":")[1:])]
        elif first == "UNIT":
            if cells[2:] != ["0"]:
                raise InputError(f"{source.line(at)}: only unit 0 is read, which is molecules/cm3 and mol/L.")
        elif record:
            record.append((at, cells))
        else:
            raise InputError(f"{source.line(at)}: wanted CLASS: or a comment; got {quote(line.strip())}.")
    if record:
        yield record


def _record(lines: list[list[str]], place: str, scheme: Scheme) -> _Record:
    kind = ":".join(lines[0])
    if kind not in _CLASSES:
        raise InputError(f"{quote(kind)} is not a class." + suggest(kind, _CLASSES))
    if len(lines) < 3 or lines[1].count("=") != 1:
        raise InputError("wanted an equation with spaces round its =, and then a line such as CONST: A: 1.0e-12.")
    if len(lines[1]) > _MAX_WORDS:
        raise InputError(f"the equation has more than the limit of {_MAX_WORDS:,} words.")
    middle = lines[1].index("=")
    reactants, products = _side(lines[1][:middle], scheme), _side(lines[1][middle + 1 :], scheme)
    _check_sides(kind, reactants, products, scheme)

    name, _, rest = " ".join(lines[2]).partition(":")
    cells = re.sub(r"(?<![^\s\d.])[A-Za-z][\w/-]{0,20}+ ?:", " ", rest).split()
    values = [value for value in map(number, cells) if value is not None]
    if len(values) < len(cells):
        raise InputError(f"wanted numbers, each as A: 1.0e-12; got {quote(rest.strip())}.")
    rate, *reverse = formulas(name := name.strip().upper(), tuple(values))
    if (kind == "DISS") != bool(reverse):
        raise InputError(
            f"{name} does not go with the class {kind}: DISS takes DCONST, DTEMP or DTEMP2, and no other does."
        )
    for cells in lines[3:]:
        label, _, factor = "".join(cells).partition(":")
        if label.upper() != "FACTOR" or kind in ("HENRY", "DISS") or len(lines) > 4:
            raise InputError(
                f"after its rate, wanted CLASS:, or one FACTOR: for GAS or AQUA; got {quote(' '.join(cells))}."
            )
        if factor[1:] not in FACTORS or factor[0] != "$":
            raise InputError(f"{quote(factor)} is not a factor." + suggest(factor, [f"${one}" for one in FACTORS]))
        rate = f"({rate})*{FACTORS[factor[1:]]}"
    return _Record(kind, Reaction(reactants, products, rate, place, "", name.startswith("PHOT"), "".join(reverse)))


def _side(cells: list[str], scheme: Scheme) -> Side:
    counts: dict[str, float] = {}
    sign, count, wants_species = 1.0, None, True
    for cell in cells:
        if cell in ("+", "-") and count is None and not (wants_species and counts):
            sign, wants_species = (1.0 if cell == "+" else -1.0), True
            continue
        if wants_species and count is None and cell[0] in "0123456789.-":
            if (count := number(cell)) is not None:
                continue
            if joined := _JOINED.fullmatch(cell):
                count, cell = float(joined[1]), joined[2]
        if not wants_species or abs(count or 1) > 1e6:
            raise InputError(f"wanted a species, with + or - and spaces before it, at {quote(cell)}.")
        if not _DUMMY.fullmatch(cell):
            if cell not in scheme.species:
                scheme.species[cell] = _species(cell)
            counts[cell] = counts.get(cell, 0) + sign * (1 if count is None else count)
        sign, count, wants_species = 1.0, None, False
    if cells and wants_species:
        raise InputError(f"wanted a species after {quote(cells[-1])}.")
    return tuple((name, count) for name, count in counts.items() if count)


def _species(name: str) -> Species:
    depth = 0
    for bracket in re.findall(r"[\[\]]", name):
        depth += 1 if bracket == "[" else -1 if depth else 1000
    if not _NAME.fullmatch(name) or depth:
        raise InputError(f"{quote(name)} is not the name of a species.")
    is_fixed, signs = bool(_FIXED.fullmatch(name)), name[len(name.rstrip("pm")) :][-9:]
    is_dissolved = name.startswith(("a", "[a")) or bool(signs)
    charge = signs.count("p") - signs.count("m") + (name.count("+]") - name.count("-]")) * is_dissolved
    return Species(name, is_dissolved, is_fixed, charge=charge)


def _check_sides(kind: str, reactants: Side, products: Side, scheme: Scheme) -> None:
    def dissolved(side: Side) -> list[bool]:
        return [scheme.species[name].is_dissolved for name, _ in side]

    for side in (reactants, products) if kind in ("HENRY", "DISS") else (reactants,):
        if not side or any(count <= 0 for _, count in side) or sum(count for _, count in side) > MAX_REACTANTS:
            raise InputError(f"wanted 1 to {MAX_REACTANTS} species to react, none with a minus sign.")
    if kind == "HENRY":
        if dissolved(reactants + products) != [False, True] or reactants[0][1] != 1 or products[0][1] != 1:
            raise InputError("HENRY takes one gas and its dissolved form, such as SO2 = aSO2.")
    elif set(dissolved(reactants + products * (kind == "DISS"))) != {kind != "GAS"}:
        wanted = "gases" if kind == "GAS" else "dissolved species, whose names start with a, or end in p or m"
        raise InputError(f"what reacts in the class {kind} must be {wanted}.")
