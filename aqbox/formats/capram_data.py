"""CAPRAM's tables: the species' properties (.dat), and the amounts, sources and sinks of a scenario (.ini)."""

import math
import re
from typing import NamedTuple

from aqbox.errors import InputError, listed, quote
from aqbox.formats.capram_rates import PROTON
from aqbox.formats.scheme import Scheme
from aqbox.formats.source import Source

_NUMBER = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[EeDd][+-]?\d++)?", re.ASCII)
_WITHOUT_EFFECT = ("DIAG", "OUT", "SAVEEMISS")
_PHASES = ("GAS", "AQUA")
# Cminor cuts a mode at these quantiles, in standard deviations: below by number, and above by mass.
_CUT = 1.821386367718449 * math.sqrt(2)
_HYDROXIDE = "OHm"
_OWN_AIR = ("[O2]", "[N2]")


class Row(NamedTuple):
    cells: list[str]
    place: str

    def numbers(self, count: int, start: int = 1, *, signed: bool = False) -> list[float]:
        cells = self.cells[start : start + count]
        values = [number(cell) for cell in cells]
        found = [value for value in values if value is not None and (signed or value >= 0)]
        if len(found) < count:
            wanted = "a name and " * start + f"{count} number{'s' * (count > 1)}" + " of 0 or more" * (not signed)
            raise InputError(f"{self.place}: wanted {wanted}; got {quote(' '.join(self.cells))}.")
        return found


Tables = dict[str, list[Row]]  # by names such as DATAGAS and GAS/EMISS


def number(text: str) -> float | None:
    if _NUMBER.fullmatch(text) and abs(value := float(text.lower().replace("d", "e"))) < 1e100:
        return value
    return None


def recognises_properties(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*+BEGIN_DATA(?:GAS|QUA)\b", text))


def recognises_scenario(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*+BEGIN_(?:GAS|AQUA)\b", text))


def words(line: str) -> list[str]:
    """Up to a comment. A # within a name, as in C#C, is none."""
    return (
        re.split(r"(?:^|\s)(?:#|COMMENT\b)", line, maxsplit=1)[0].split()
        if "#" in line or "COMMENT" in line
        else line.split()
    )


def read_tables(source: Source, tables: Tables) -> None:
    """Text outside BEGIN_ and END_ is passed over, as Cminor does."""
    opened: list[tuple[str, str]] = []
    for at, line in enumerate(source.text.split("\n"), 1):
        if not (cells := words(line)):
            continue
        mark, _, name = cells[0].upper().partition("_")
        if mark == "BEGIN" and name:
            if len(opened) > (opened[0][0] in _PHASES if opened else 0):
                break
            opened.append((name, source.line(at)))
        elif mark == "END" and name:
            if not opened:
                raise InputError(f"{source.line(at)}: {quote(cells[0])} ends nothing that was begun.")
            if opened[-1][0] != name:
                break
            opened.pop()
        elif opened and opened[-1][0] not in _WITHOUT_EFFECT and cells[0].strip("=-"):
            tables.setdefault("/".join(name for name, _ in opened), []).append(Row(cells, source.line(at)))
    if opened:
        raise InputError(f"{opened[-1][1]}: BEGIN_{opened[-1][0]} is never closed by END_{opened[-1][0]}.")


def read_properties(tables: Tables, scheme: Scheme) -> dict[str, list[float]]:
    """Gives the molar mass, accommodation coefficient and diffusivity of each gas. Of two rows, the later serves."""
    gases = {row.cells[0]: row.numbers(3) for row in tables.get("DATAGAS", ())}
    for name, (mass, *_) in gases.items():
        if name in scheme.species and mass >= 1:
            scheme.species[name].molar_mass = mass
    for row in tables.get("DATAQUA", ()):
        if (species := scheme.species.get(row.cells[0])) and species.is_dissolved:
            mass, charge = row.numbers(2, signed=True)
            if charge % 1 or abs(charge) > 9:
                raise InputError(f"{row.place}: wanted a whole charge from -9 to 9; got {charge:g}.")
            species.molar_mass, species.charge = mass if mass >= 1 else None, int(charge)
    for name in ("RO2", "RO2aq"):
        if rows := tables.get(f"DATA{name.upper()}"):
            # The list writes _ for the / of a SMILES.
            names = [one if (one := row.cells[0]) in scheme.species else one.replace("_", "/", 1) for row in rows]
            members = [one for one in dict.fromkeys(names) if one in scheme.species]
            scheme.definitions[name] = " + ".join(f"[{one}]" for one in members) or "0"
    return gases


def read_scenario(tables: Tables, scheme: Scheme, air: tuple[str, ...]) -> None:
    """`air` are the fixed species, which stand for the air and the water. Entries of one name add up."""
    targets = {
        "GAS/INITIAL": scheme.initial,
        "AQUA/INITIAL": scheme.initial,
        "GAS/EMISS": scheme.emissions,
        "GAS/DEPOS": scheme.deposition,
    }
    absent: dict[str, None] = {}
    for table, rows in tables.items():
        if not re.fullmatch(r"AQUA/(?:SPEK|AFRAC\d+)", table) and table not in targets:
            raise InputError(f"{rows[0].place}: {quote(' '.join(rows[0].cells))} is in no table that is read.")
        for row in rows if table in targets else ():
            name, (value,) = row.cells[0], row.numbers(1)
            species = None if name in air else scheme.species.get(name)
            if name in _OWN_AIR and table == "GAS/INITIAL":
                scheme.air[name.strip("[]")] = value
            elif species and species.is_dissolved == table.startswith("AQUA"):
                targets[table][name] = targets[table].get(name, 0) + value
            else:
                absent[name] = None
    _read_aerosol(tables, scheme, absent)
    if "[H2O]" in absent:
        scheme.notes.append("as in Cminor, the water vapour is the scenario's, and the .ini's [H2O] is not used.")
    if unknown := [name for name in absent if name not in air]:
        scheme.notes.append(f"the .ini names {listed(unknown, most=12)}, which no reaction has. They are left out.")


def _read_aerosol(tables: Tables, scheme: Scheme, absent: dict[str, None]) -> None:
    """Each lognormal mode dissolves whole, and H+ or OH- balances the ions that the mechanism has."""
    count, *modes = tables.get("AQUA/SPEK", [Row(["0"], "")])
    total = 0.0
    if "AQUA/AFRAC1" in tables and not modes:
        raise InputError(f"{tables['AQUA/AFRAC1'][0].place}: the aerosol has no mode. Give one under BEGIN_SPEK.")
    for index, row in enumerate(modes[: int(count.numbers(1, 0)[0])], 1):
        radius, particles, density, spread = row.numbers(4, 0)
        if not (0 < radius < 1e-2 and 1 < spread < 100):
            raise InputError(f"{row.place}: wanted a radius in m, a number, a density, and a deviation above 1.")
        width = math.log(spread)
        kept = (math.erf((_CUT + 3 * width) / math.sqrt(2)) + math.erf(_CUT / math.sqrt(2))) / 2
        grams = kept * particles * 4 / 3 * math.pi * radius**3 * math.exp(4.5 * width**2) * density
        total += grams
        for part in tables.get(f"AQUA/AFRAC{index}", ()):
            name, (share,) = part.cells[0], part.numbers(1)
            if not (species := scheme.species.get(name)) or not species.is_dissolved:
                absent[name] = None
            elif not species.molar_mass:
                scheme.hinder(f"{part.place}: {name} has no molar mass. Give it under BEGIN_DATAQUA in the .dat file.")
            elif share:
                scheme.nuclei[name] = scheme.nuclei.get(name, 0) + grams * share / species.molar_mass
    charge = sum(moles * scheme.species[name].charge for name, moles in scheme.nuclei.items())
    if charge and (ion := _HYDROXIDE if charge > 0 else PROTON) in scheme.species:
        scheme.nuclei[ion] = scheme.nuclei.get(ion, 0) + abs(charge)
    if total:
        scheme.notes.append(
            f"the .ini's aerosol is {total * 1e6:.3g} ug/m3, with its density in g/m3 as Cminor takes it."
        )
