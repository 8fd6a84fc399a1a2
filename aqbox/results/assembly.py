"""Puts a result together from what the engine returns."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import metadata
from typing import Any, Protocol

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError
from aqbox.model.catalog import ACCOUNTS, BY_SIZE, COLLECTED, COLLECTED_WATER, EXTENT, Catalog, split_request
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.scenario.scenario import Scenario, setup_of, toml_of
from aqbox.scenario.setup import Setup

# Often the same at all times, or for all members, and then stored once.
CONDITIONS = ("air.", "process.", "constants.", "background.", f"{BY_SIZE}.radius", f"{BY_SIZE}.water_share")


def references(*setups: Setup) -> tuple[str, ...]:
    cited = [
        one
        for setup in setups
        for one in (*setup.mechanism.references, *(each.instance.reference for each in setup.processes))
    ]
    return tuple(dict.fromkeys(one for one in cited if one))


def versions(*setups: Setup) -> Mapping[str, str]:
    offers = [process.offer for setup in setups for process in setup.processes]
    used = {offer.package: offer.version or "not installed" for offer in offers}
    return used if "aqbox" in used else {"aqbox": _own_version(), **used}


@functools.cache
def _own_version() -> str:
    return metadata.version("aqbox")


def outline(scenario: Scenario, setups: Sequence[Setup], catalog: Catalog) -> Contents:
    """What is known of a result before the run: `setups` are those of the scenario's groups of members."""
    own = setup_of(scenario)
    return Contents(
        arrays={},
        catalog=catalog,
        times=own.timing.output_times,
        start=own.timing.start,
        title=own.title,
        scenario_source=functools.partial(toml_of, own.portable),
        versions=versions(*setups),
        references=references(*setups),
        notes=tuple(dict.fromkeys(note for setup in setups for note in setup.notes)),
    )


def merged(catalogs: Sequence[Catalog], *, by_size: bool) -> Catalog:
    """The names of several models. A parameter that differs becomes a variable, unless its unit differs too."""
    if len(catalogs) == 1:
        return catalogs[0]
    units: dict[str, set[str]] = {}
    for catalog in catalogs:
        for name, unit in (
            *catalog.units.items(),
            *((key, one[1]) for key, one in catalog.constants.items()),
        ):
            if by_size or not name.startswith(BY_SIZE):
                units.setdefault(name, set()).add(unit)
    constants = {
        name: one
        for name, one in catalogs[0].constants.items()
        if all(other.constants.get(name) == one for other in catalogs)
    }

    def together(field: str) -> dict[str, Any]:
        return {key: one for catalog in catalogs for key, one in getattr(catalog, field).items()}

    def names(field: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for catalog in catalogs for name in getattr(catalog, field)))

    return attrs.evolve(
        catalogs[0],
        units={name: min(one) for name, one in units.items() if len(one) == 1 and name not in constants},
        constants=constants,
        species=together("species"),
        counted=together("counted"),
        aliases=together("aliases"),
        forms={
            family: {name: moles for one in catalogs for name, moles in one.forms.get(family, {}).items()}
            for family in names("forms")
        },
        families=names("families"),
        processes=names("processes"),
        populations=names("populations"),
        has_classes=by_size,
        owns_water=any(one.owns_water for one in catalogs),
        reactions=together("reactions"),
        phases={
            family: {
                phase: {part: n for one in catalogs for part, n in one.phases.get(family, {}).get(phase, {}).items()}
                for phase in dict.fromkeys(phase for one in catalogs for phase in one.phases.get(family, ()))
            }
            for family in names("phases")
        },
        by_phase=names("by_phase"),
        wet=names("wet"),
        at_equilibrium=names("at_equilibrium"),
        lumping=names("lumping"),
    )


def stand_in(name: str, catalog: Catalog, arrays: Mapping[str, Array], classes: int) -> Array:
    """The values of a variable that only other members' models have.

    What this model knows but never makes, or a process that it lacks, is zero. What it does not know is missing.
    """
    is_sampled = name.startswith(f"{COLLECTED}.") and catalog.has_collector
    water = arrays[COLLECTED_WATER if is_sampled else "air.liquid_water"]
    try:
        entry = catalog.find(name)
        if entry.variable:
            return arrays.get(entry.variable, water * np.nan)
        value = entry.constant
    except InputError:
        section, family, _ = split_request(name)
        family = family if section else name.split(".")[1]
        value = 0.0 if name.startswith((*ACCOUNTS, "rate.")) and _counts(catalog, family) else np.nan
        value = 0.0 if name.startswith(f"{EXTENT}.") else value
    needs_drops = is_sampled or (name.startswith("drops") and not name.startswith(ACCOUNTS))
    values = np.where(np.isnan(water) | ((water == 0) & needs_drops), np.nan, value)
    return np.repeat(values[:, :, None], classes, axis=2) if name.startswith(BY_SIZE) else values


def _counts(catalog: Catalog, family: str) -> bool:
    return family in catalog.counted or family == "H+"


def steady(values: Array) -> Array:
    """With the time axis cut to length 1 if nothing changes along it."""
    first = values[:, :1]
    is_same = values == first
    is_steady = is_same.all() or (np.isnan(first).any() and (is_same | (np.isnan(values) & np.isnan(first))).all())
    return (first if is_steady else values).copy()


class Gathered:
    """One variable of all members, filled in piece by piece. A piece may be steady in time."""

    def __init__(self, name: str, members: int) -> None:
        self._name, self._members = name, members
        self._values: Array | None = None

    def put(self, members: NDArray[np.intp], piece: Array) -> None:
        if len(members) == self._members:
            self._values = piece
            return
        if self._values is None:
            # In the piece's own memory order, so that copies into it are quick.
            self._values = np.empty_like(piece, shape=(self._members, *piece.shape[1:]))
        elif piece.shape[1] > self._values.shape[1]:
            self._values = np.repeat(self._values, piece.shape[1], axis=1)
        is_range = members[-1] - members[0] + 1 == len(members)
        self._values[slice(members[0], members[-1] + 1) if is_range else members] = piece

    def whole(self) -> Array:
        values = self._values
        assert values is not None
        return values[:1].copy() if self._name.startswith(CONDITIONS) and (values == values[:1]).all() else values


class Piece(Protocol):
    def __getitem__(self, name: str, /) -> Array: ...


class Joined(Mapping[str, Array]):
    """The variables of several chunks, each joined only when it is asked for: most never are.

    `pieces` are each chunk's members and its arrays. With `keep`, what has been joined stays in memory.
    """

    def __init__(self, names: Iterable[str], pieces: Sequence[tuple[NDArray[np.intp], Piece]], *, keep: bool) -> None:
        self._joined: dict[str, Array | None] = dict.fromkeys(names)
        self._pieces, self._keep = pieces, keep

    def __getitem__(self, name: str) -> Array:
        if (values := self._joined[name]) is None:
            gathered = Gathered(name, sum(len(members) for members, _ in self._pieces))
            for members, arrays in self._pieces:
                gathered.put(members, arrays[name])
            values = gathered.whole()
            if self._keep:
                self._joined[name] = values
        return values

    def __contains__(self, name: object) -> bool:
        return name in self._joined

    def __iter__(self) -> Iterator[str]:
        return iter(self._joined)

    def __len__(self) -> int:
        return len(self._joined)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def first_of_each_kind(notes: Iterable[str]) -> list[str]:
    """Chunks word the same note with their own numbers; its kind is what stands before the colon."""
    kinds: dict[str, str] = {}
    for note in notes:
        kinds.setdefault(note.partition(":")[0], note)
    return list(kinds.values())
