"""What a result holds, as plain arrays and text."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.model.catalog import AMOUNT_UNITS, BY_SIZE, COLLECTED, COLLECTED_WATER, Catalog, Entry
from aqbox.processes.contributions import Array
from aqbox.quantities.amounts import ATMOSPHERE, Basis, air_density, measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, parse_unit
from aqbox.results.state import State


@attrs.frozen(eq=False)
class Contents:
    """Each array is (member, time) or (member, time, class). An axis along which it is constant may have length 1."""

    arrays: Mapping[str, Array]
    catalog: Catalog
    times: Array  # s
    start: dt.datetime | None
    title: str
    scenario_source: str | Callable[[], str]  # the text, or what writes it when it is wanted
    versions: Mapping[str, str]  # of aqbox and of each package whose plugins ran
    references: tuple[str, ...]
    notes: tuple[str, ...]
    members: int | None = None  # None for a single run, which has no member dimension
    member_inputs: Mapping[str, NDArray[Any]] = attrs.field(factory=dict)  # by "name [unit]"
    failures: Mapping[int, str] = attrs.field(factory=dict)
    plugins: tuple[Any, ...] = ()  # those passed directly; code is never stored in a file
    selected: tuple[str, ...] = ()  # the labels asked for, which head the columns of a table
    first_start: dt.datetime | None = None  # the scenario's, where the clock went on from an earlier run's
    state: State = attrs.field(factory=State)  # at the end; empty in a file from before it was stored

    @property
    def scenario(self) -> str:
        """As TOML that stands alone."""
        return self.scenario_source() if callable(self.scenario_source) else self.scenario_source

    @property
    def water(self) -> Array:
        """All that holds solutes, in g/m3: (member, time)."""
        return np.broadcast_to(self._water, (self.members or 1, len(self.times)))

    @property
    def _water(self) -> Array:
        """Early files lack the name, and have water only in fog."""
        if "air.liquid_water" in self.arrays:
            return self.arrays["air.liquid_water"]
        return self.arrays["air.lwc"] * self.arrays["air.fog"]

    def water_of(self, name: str) -> Array:
        """In which a quantity is dissolved, in g/m3: what a collector catches, or else all of it."""
        return self.arrays[COLLECTED_WATER] if name.startswith(f"{COLLECTED}.") else self._water

    def values(self, label: str) -> tuple[Array, str]:
        """A named quantity at its full shape, in the unit asked for or else as stored; and that unit."""
        name, unit = split_unit(label)
        entry = self.catalog.find(name)
        return self._labelled(entry, self._stored(entry), unit, label), unit or entry.unit

    def has(self, name: str) -> bool:
        """Whether the run has a quantity that can be other than a constant, and kept it."""
        try:
            return self.catalog.find(name, with_hint=False).variable in self.arrays
        except InputError:
            return False

    def factor(self, label: str) -> Array:
        """What takes an amount from its stored unit to that of the label: (member, time)."""
        name, unit = split_unit(label)
        entry = self.catalog.find(name)
        return self._labelled(entry, np.ones((1, 1)), unit, label)

    def rate_factor(self, family: str, unit: str) -> Array:
        """What takes a family's rate from its stored unit to another: (member, time)."""
        entry = attrs.evolve(self.catalog.find(f"total.{family}"), name=f"rate.{family}", unit=AMOUNT_UNITS["rate"])
        return self._labelled(entry, np.ones((1, 1)), unit, f"{entry.name} [{unit}]")

    def clock(self, times: Array | None = None) -> list[dt.datetime]:
        """Of these times, or else of each output; empty where the scenario has no start."""
        start, times = self.start, self.times if times is None else times
        return [start + dt.timedelta(seconds=time) for time in times.tolist()] if start else []

    def class_labels(self) -> tuple[Array, str]:
        """The classes' first radii, and their unit; or their numbers from 1, where those do not tell them apart."""
        if not self.has_sizes:
            return np.arange(1.0, self.arrays[f"{BY_SIZE}.water_share"].shape[2] + 1), "1"
        radius = self.values(f"{BY_SIZE}.{self.class_radius} [um]")[0][:, 0]
        is_sound = np.isfinite(radius[:, 0])
        first = radius[np.argmax(is_sound)]
        is_telling = (radius[is_sound] == first).all() and (self.class_radius == "radius" or (np.diff(first) > 0).all())
        return (first, "um") if is_telling else (np.arange(1.0, len(first) + 1), "1")

    @property
    def has_sizes(self) -> bool:
        """Not so where each class is a whole population, as in wet haze."""
        return self.has(f"{BY_SIZE}.{self.class_radius}")

    @property
    def class_radius(self) -> str:
        """Drops that grow go by the particles that they grew on."""
        return "dry_radius" if self._has_populations else "radius"

    @property
    def _has_populations(self) -> bool:
        """Where no particles live in the classes, that name is a plugin's own."""
        return bool(self.catalog.wet) and self.has(f"{BY_SIZE}.population")

    def class_populations(self) -> list[str]:
        """Of each class; empty where a class has none, or members differ in it."""
        if not self._has_populations:
            return []
        places = self.values(f"{BY_SIZE}.population")[0][:, 0]
        places = np.unique(places[np.isfinite(places[:, 0])], axis=0)
        return [self.catalog.populations[int(at)] for at in places[0]] if len(places) == 1 else []

    def _labelled(self, entry: Entry, values: Array, unit: str | None, label: str) -> Array:
        if unit is not None and unit != entry.unit:
            try:
                values = self._converted(entry, values, unit)
            except InputError as error:
                raise InputError(f"{quote(label)}: {error}") from None
        classes = self.arrays[f"{BY_SIZE}.water_share"].shape[2:] if entry.name.startswith(BY_SIZE) else ()
        return np.broadcast_to(values, (self.members or 1, len(self.times), *classes))

    def _stored(self, entry: Entry) -> Array:
        if entry.variable is None:
            missing_when_dry = entry.name.startswith(("drops", COLLECTED))
            dry = self.water_of(entry.name) == 0
            values = np.where(dry, np.nan if missing_when_dry else entry.constant, entry.constant)
            values = np.where(np.isnan(self.arrays["air.fog"]), np.nan, values)
            return values[:, :, None] if entry.name.startswith(BY_SIZE) else values
        if entry.variable not in self.arrays:
            raise InputError(f"{quote(entry.name)} was not kept. Add it to `select`, and run again.")
        return self.arrays[entry.variable]

    def _converted(self, entry: Entry, values: Array, unit: str) -> Array:
        if entry.substance is None:
            if parse_unit(unit).dimensions != parse_unit(entry.unit).dimensions:
                like = "it has no unit" if entry.unit == "1" else f"wanted a unit like {entry.unit}"
                raise InputError(f"{like}; got {quote(unit)}.")
            return convert(values, entry.unit, unit)
        is_rate, by_size = entry.name.startswith("rate."), entry.name.startswith(BY_SIZE)
        held, wanted = (measure(one, entry.substance, per_time=is_rate) for one in (entry.unit, unit))
        values = values * (held.scale / wanted.scale)
        if held.basis == wanted.basis:
            return values
        if held.basis == "area":
            raise InputError("what lies on the ground is counted per area, such as ueq/m2 or kg N/ha.")
        if wanted.basis == "water" and entry.name.startswith(("gas.", "aerosol.")):
            what = entry.name.rpartition(".")[2]
            raise InputError(f"only what is in drops is counted per litre; use ppb or ug/m3, or drops.{what}.")
        water = self.water_of(entry.name)
        dry = water[:, :, None] == 0 if by_size else water == 0
        with np.errstate(divide="ignore", invalid="ignore"):
            values = values * self.per_air(held.basis, by_size, water) / self.per_air(wanted.basis, by_size, water)
        if "water" in (held.basis, wanted.basis):
            return np.where(dry, 0.0 if held.basis == "water" else np.nan, values)
        return values

    def per_air(self, basis: Basis, by_size: bool = False, water: Array | None = None) -> Array:
        """What one mole on `basis` is per mole of air. A litre is of all the water, unless another is given."""

        def condition(name: str) -> Array:
            if name not in self.catalog.units:
                raise InputError(f"this unit needs {name}, which the run does not have.")
            return self._stored(self.catalog.find(name))

        pressure = convert(condition("air.pressure"), self.catalog.units["air.pressure"], "Pa")
        temperature = convert(condition("air.temperature"), self.catalog.units["air.temperature"], "K")
        volume = 1 / air_density(temperature, pressure)
        if basis == "water":
            litres = volume * (self._water if water is None else water) * 1e-3
            return litres[:, :, None] * self.arrays[f"{BY_SIZE}.water_share"] if by_size else litres
        if basis == "area":
            factor = volume / convert(condition("air.mixing_height"), self.catalog.units["air.mixing_height"], "m")
        else:
            factor = {"air": np.ones((1, 1)), "volume": volume, "pressure": ATMOSPHERE / pressure}[basis]
        return factor[:, :, None] if by_size else factor
