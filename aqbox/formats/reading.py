"""Recognises each file by its contents, hands it to its reader, and checks what the readers found."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import attrs

from aqbox.errors import InputError, listed, suggest
from aqbox.formats import capram, capram_data, facsimile, gas_files, kpp, mcm, musica
from aqbox.formats.dependence import reached
from aqbox.formats.scheme import MAX_FILES, Reaction, Scheme
from aqbox.formats.source import Source, read_source
from aqbox.memory import collector_paused

Reader = Callable[[Sequence[tuple[str, Source]], Scheme], None]
_F0AM_REACTION = re.compile(r"Rnames\{ *\w+ *\} *= *'")
_F0AM_ADVICE = (
    "is a MATLAB script of F0AM, which aqbox does not read. Give the FACSIMILE (.fac) or KPP (.eqn) file that it was "
    "made from, or write its reactions in either form."
)


@attrs.frozen
class Format:
    name: str
    recognises: Callable[[str], bool]  # from a file's text
    read: Reader  # takes all the files of the formats that share it, each with its format's name


def _read_musica(files: Sequence[tuple[str, Source]], scheme: Scheme) -> None:
    for kind, source in files:
        scheme.add_file(source, kind)
        musica.read(source, scheme)


# A file is of the first format that recognises it.
FORMATS = (
    Format(capram.REACTIONS, capram.recognises, capram.read),
    Format(capram.PROPERTIES, capram_data.recognises_properties, capram.read),
    Format(capram.SCENARIO, capram_data.recognises_scenario, capram.read),
    Format(gas_files.KPP, kpp.recognises, gas_files.read),
    Format("MUSICA", musica.recognises, _read_musica),
    Format(gas_files.FACSIMILE, facsimile.recognises, gas_files.read),
    Format(gas_files.MODULE, mcm.recognises_module, gas_files.read),
    Format(gas_files.TABLE, mcm.recognises_table, gas_files.read),
    Format(gas_files.FACSIMILE, facsimile.recognises_definitions, gas_files.read),
    Format(gas_files.KPP, kpp.recognises_equations, gas_files.read),
)


def format_of(source: Source) -> Format | None:
    return next((one for one in FORMATS if one.recognises(source.text)), None)


@collector_paused()
def read_scheme(paths: Sequence[Path]) -> Scheme:
    """A file is read once, however often it is named."""
    if len(paths) > MAX_FILES:
        raise InputError(f"the limit is {MAX_FILES} files.")
    groups: dict[Reader, list[tuple[str, Source]]] = {}
    for source in {os.path.realpath(source.path): source for source in map(read_source, paths)}.values():
        if _F0AM_REACTION.search(source.text):  # first, since its comments and assignments pass for FACSIMILE
            raise InputError(f"{source.path}: {_F0AM_ADVICE}")
        if not (found := format_of(source)):
            kinds = listed(list(dict.fromkeys(one.name for one in FORMATS)), "or", most=20)
            raise InputError(f"{source.path}: is no mechanism that aqbox reads. Wanted {kinds}.")
        groups.setdefault(found.read, []).append((found.name, source))
    if len(groups) > 1:
        first, second, *_ = (f"{files[0][1].path.name} is {files[0][0]}" for files in groups.values())
        raise InputError(f"{first} and {second}. They name species in different ways, and cannot be read together.")
    scheme = Scheme()
    for read, files in groups.items():
        read(files, scheme)
    if scheme.undeclared:
        raise InputError(_undeclared(scheme))
    if not scheme.reactions:
        held = listed([f"{path.name} ({kind})" for path, kind in scheme.files.items()])
        raise InputError(*scheme.obstacles, f"there are no reactions in {held}. Name the file that has them too.")
    _note_repeats(scheme)
    return trimmed(scheme, scheme.reactions)


def trimmed(scheme: Scheme, reactions: list[Reaction]) -> Scheme:
    """With these reactions, and only the species and names that they use."""
    used = reached((text for one in reactions for text in (one.rate, one.reverse)), scheme.definitions)
    species = used.species.union(name for one in reactions for name, _ in (*one.reactants, *one.products))
    by_species = ("species", "initial", "nuclei", "emissions", "deposition")
    changes = {key: _among(getattr(scheme, key), species) for key in by_species}
    changes |= {key: _among(getattr(scheme, key), used.names) for key in ("definitions", "wanted", "units")}
    return attrs.evolve(scheme, reactions=reactions, **changes)  # type: ignore[arg-type]


def _among(table: Mapping[str, object], names: frozenset[str]) -> dict[str, object]:
    return {name: value for name, value in table.items() if name in names}


def _undeclared(scheme: Scheme) -> str:
    names = list(scheme.undeclared)
    declared = [name for name in scheme.species if name not in scheme.undeclared]
    hint = suggest(names[0], declared) if len(names) == 1 else ""
    return (
        f"these species are used and never declared: {with_places(scheme.undeclared)}."
        + hint * hint.startswith(" Did")
        + " Declare each under #DEFVAR or VARIABLE, or name the file that does."
    )


def with_places(names: Mapping[str, str]) -> str:
    """All the names; the first few with their places."""
    return ", ".join(f"{name} ({place})" if at < 5 else name for at, (name, place) in enumerate(names.items()))


def _note_repeats(scheme: Scheme) -> None:
    """Within one file, a repeated equation is how branches are written. In two, it is more likely a slip."""
    if len({one.place.rpartition(": ")[0] for one in scheme.reactions}) == 1:
        return
    first: dict[object, Reaction] = {}
    repeats = []
    for reaction in scheme.reactions:
        earlier = first.setdefault((frozenset(reaction.reactants), frozenset(reaction.products)), reaction)
        if earlier.place.rpartition(": ")[0] != reaction.place.rpartition(": ")[0]:
            repeats.append(f"{reaction.equation} ({earlier.place}, and {reaction.place})")
    if repeats:
        scheme.notes.append(f"these reactions stand in two files, and both count: {listed(repeats, most=4)}.")
