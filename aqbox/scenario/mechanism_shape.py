"""Checks that a mechanism file has the right keys and kinds of table, before its chemistry is read."""

import re
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from aqbox.errors import Faults, listed, quote
from aqbox.scenario.documents import format_fault, named_files

_TABLES = (
    "named_species",
    "equilibrium",
    "reaction",
    "solubility",
    "gas",
    "process",
    "defaults",
)  # whose entries are tables too
_NAMED_LAWS = ("equilibrium", "reaction", "solubility")
KEYS = (
    "format",
    "title",
    "reference",
    "notes",
    "extends",
    "include",
    "match",
    "as_written",
    "borrow",
    "species",
    "aliases",
    "families",
    "held",
    "bulk",
    "fixed",
    "variables",
    "units",
    *_TABLES,
)
DEFAULTS = ("air", "gas", "aerosol", "drops")
_SPECIES_NAME = re.compile(r"[A-Za-z_\[*][!#-&(-;=?-~]{0,299}")
_MAX_ENTRIES = 50_000
_MAX_EQUILIBRIA = 5000


def _is_species_name(name: str) -> bool:
    depths = [0, *accumulate(1 if one == "[" else -1 for one in name if one in "[]")]
    return bool(_SPECIES_NAME.fullmatch(name)) and min(depths) == depths[-1] == 0


def _is_constant(value: object) -> bool:
    return isinstance(value, str | int | float)


def check_shape(document: Mapping[str, Any], faults: Faults) -> None:
    def is_names(value: object) -> bool:
        return isinstance(value, list) and all(isinstance(one, str) for one in value)

    faults.check_keys("", document, KEYS)
    unknown_keys = len(faults.problems)
    if fault := format_fault(document):
        faults.add("format", fault)
    for name in named_files(document):
        faults.add("file", f"a mechanism cannot read a table. Name {quote(name)} in the scenario.")
    if not is_names(document.get("species", [])):
        faults.add("species", 'wanted a list of formulas, such as ["Na+", "N2O(g)"].')
    if not is_names(document.get("notes", [])):
        faults.add("notes", "wanted a list of sentences.")
    if not isinstance(document.get("as_written", False), bool):
        faults.add("as_written", "wanted true or false.")
    for section in ("borrow", "match", "aliases", "families", "held", "bulk", "fixed", "variables", "units", *_TABLES):
        table, most = document.get(section, {}), _MAX_EQUILIBRIA if section == "equilibrium" else _MAX_ENTRIES
        if not isinstance(table, Mapping) or len(table) > most:
            faults.add(section, f"wanted a table of at most {most:,} entries, such as [{section}.NAME].")
            continue
        for name, value in table.items():
            if section in _TABLES and not isinstance(value, Mapping):
                faults.add(f"{section}.{name}", f"wanted a table, [{section}.NAME].")
            elif section in _NAMED_LAWS and not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
                faults.add(f"{section}.{name}", "a name has only letters, digits and underscores.")
            elif section == "named_species" and not _is_species_name(name):
                faults.add(
                    f"{section}.{name}", "a name has no spaces, starts with no digit or sign, and closes each [."
                )
            elif section == "defaults" and (name not in DEFAULTS or not all(map(_is_constant, value.values()))):
                faults.add(f"{section}.{name}", f"wanted constants under {listed(DEFAULTS, 'or')}.")
            elif section in ("families", "process") and not re.fullmatch(r"[A-Za-z][\w()+-]*", name, re.ASCII):
                faults.add(f"{section}.{name}", "a name starts with a letter, and has no spaces or dots.")
            elif section == "aliases" and not isinstance(value, str):
                faults.add(f"{section}.{name}", "wanted the name of a species.")
            elif (section == "families" or (section == "borrow" and name != "from")) and not is_names(value):
                faults.add(f"{section}.{name}", "wanted a list of names.")
    # Unknown keys are no bar to checking the rest.
    if len(faults.problems) > unknown_keys:
        faults.raise_any()
