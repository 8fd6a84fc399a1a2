"""When, where and from how much air each sample was taken."""

import contextlib
import functools
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote
from aqbox.field.measurements import Measurements
from aqbox.processes.contributions import Array
from aqbox.quantities.amounts import air_density, measure
from aqbox.quantities.units import Unit, convert, magnitude, parse_quantity
from aqbox.scenario.conditions import CONDITIONS
from aqbox.tables.column import Column
from aqbox.tables.ions import gas_called
from aqbox.tables.options import hint
from aqbox.tables.sites import labels, site_labels
from aqbox.tables.solutes import HUMIDITY, PRESSURE, TEMPERATURE, WATER_CONTENT, find_named, gas_named, substance_of
from aqbox.tables.times import Times, read_times

EVENT = r"(?:fog |cloud )?event(?: ?(?:id|name|no|number))?"
VOLUME = r"(?:sample |water |collected )?vol(?:ume)?|svol"
DURATION = r"(?:sampl(?:e|ing) )?duration"
RAIN = r"(?:precip(?:itation)?|rain(?:fall)?)(?: (?:amount|depth))?|(?:amount of )?precipitation|ppt"
LABORATORY = "25 degC"
WATER_DENSITY = 1000.0  # g/L
LEAST_IN_AIR = -4e-8  # mol/m3, about -1 ppb; further below zero is a code, and no noise
# Water may be weighed or measured, and air counted in litres: another kind of unit, and its size.
_ALSO_IN = {"L": ("g", 1 / WATER_DENSITY), "g/m3": ("L/m3", WATER_DENSITY), "m3/s": ("L/s", 1e-3)}


@attrs.frozen(kw_only=True)
class Settings:
    """As `aqbox.samples` documents them."""

    temperature: str | None = None
    pressure: str | None = None
    co2: str | None = None
    mechanism: str = "standard"
    activity: str = "davies"
    air_flow: str | None = None
    efficiency: float | str | None = None
    event: str | None = None
    weight: str | None = None


class Circumstances:
    """Each property is read when first needed, so that an unused column cannot be at fault."""

    def __init__(self, data: Measurements, settings: Settings) -> None:
        self.data, self.table, self.settings = data, data.table, settings

    @functools.cached_property
    def times(self) -> Times:
        return read_times(self.table)

    @functools.cached_property
    def temperature(self) -> Array:
        return self._condition("temperature", TEMPERATURE, LABORATORY)

    @functools.cached_property
    def measured_temperature(self) -> Array | None:
        """With no default in place of a gap."""
        if self.settings.temperature is not None:
            return self.temperature
        return self._of_air("temperature", TEMPERATURE, "temperature")

    @functools.cached_property
    def humidity(self) -> Array | None:
        """In per cent."""
        return self._of_air("relative_humidity", HUMIDITY, "RH")

    @functools.cached_property
    def pressure(self) -> Array:
        return self._condition("pressure", PRESSURE, "1 atm")

    @functools.cached_property
    def volume(self) -> Array | None:
        """In litres."""
        return self._column(find_named(self.table, VOLUME), "volume", "L", 0, np.inf)

    @functools.cached_property
    def duration(self) -> Array:
        stated = self._column(find_named(self.table, DURATION), "duration", "s", 0, np.inf)
        if stated is not None:
            return stated
        if self.times.ends is None:
            raise InputError(
                f"{self.table.origin}: has no column 'duration', and no time at which each sample ended; add "
                f"{hint('end_column', quote('...'))}."
            )
        return self.times.ends - self.times.starts

    @functools.cached_property
    def water(self) -> Array | None:
        """Litres of water in each m3 of air."""
        if self.settings.air_flow is not None:
            return self._collected_water()
        if self.settings.efficiency is not None:
            raise InputError(f"efficiency: needs {hint('air_flow', quote('5 m3/min'))} beside it.")
        grams = self._column(find_named(self.table, WATER_CONTENT), "LWC", "g/m3", 0, 100)
        return None if grams is None else grams / WATER_DENSITY

    @functools.cached_property
    def sulfur_dioxide(self) -> Array | None:
        return self.gas("SO2")

    def gas(self, name: str) -> Array | None:
        """Moles in each m3 of air."""
        named = ((one, gas_named(self.table, one) or "") for one in self.table.columns)
        found = [one for one, text in named if (gas_called(text) or text).upper() == name.upper()]
        return self.in_air(found[0], name) if found else None

    def in_air(self, column: Column, name: str) -> Array:
        """Moles of `name` in each m3."""
        faults, unit = Faults(self.table.where(column)), self.table.unit(column)
        with faults.at():
            if (found := measure(unit, substance_of(name))).basis not in ("air", "volume"):
                raise InputError(f"is in {unit}; wanted an amount in air, such as ppb or ug/m3.")
        faults.raise_any()
        values = self.data.read(column, name)[0] * found.scale
        values = values * self.air_density if found.basis == "air" else values
        return self.data.keep_within(values, LEAST_IN_AIR, 1.0, column, name)

    @property
    def air_density(self) -> Array:
        return air_density(self.temperature, self.pressure)

    @functools.cached_property
    def event_column(self) -> Column | None:
        named = self.settings.event
        return self.table.column(named) if named else find_named(self.table, EVENT)

    @functools.cached_property
    def groups(self) -> tuple[NDArray[np.intp], list[tuple[str, str]]]:
        """Each row's place in a list of (site, event), or -1 for a row of no event."""
        events = labels(self.table, self.event_column)
        places: dict[tuple[str, str], int] = {}
        index = [
            places.setdefault(key, len(places)) if key[1] or not self.event_column else -1
            for key in zip(site_labels(self.table), events, strict=True)
        ]
        return np.array(index, np.intp), list(places)

    def _collected_water(self) -> Array:
        faults = Faults()
        with faults.at("air_flow"):
            if (flow := _in_unit(*parse_quantity(self.settings.air_flow, "m3/min"), "m3/s")) <= 0:
                raise InputError(f"must be above zero; got {quote(self.settings.air_flow)}.")
        with faults.at("efficiency"):
            given = self.settings.efficiency
            if not 0 < (efficiency := 1.0 if given is None else magnitude(given, "1")) <= 1:
                raise InputError(f"wanted a share above 0 and up to 1, such as 0.6 or '60 %'; got {quote(given)}.")
        faults.raise_any()
        if self.volume is None:
            if column := find_named(self.table, VOLUME):
                self._unit(column, "L")
            remedy = hint("rename", "{ COLUMN = 'volume [mL]' }")
            raise InputError(f"{self.table.origin}: air_flow needs a column such as 'volume [mL]'; add {remedy}.")
        if given is None:
            self.data.notes.append("The collector is taken to catch all the water, since no efficiency is given.")
        self.data.flags.add("no duration", ~(self.duration > 0))
        return self.volume / np.where(self.duration > 0, self.duration * flow * efficiency, np.nan)

    def _condition(self, name: str, pattern: str, default: str) -> Array:
        spec, given, faults = CONDITIONS[name], getattr(self.settings, name), Faults()
        assert spec.unit
        with faults.at(name):
            value = magnitude(default if given is None else given, spec.unit)
            spec.check_range(value, value, spec.unit)
        faults.raise_any()
        column = find_named(self.table, pattern) if given is None else None
        values = self._column(column, name, spec.unit, spec.minimum, spec.maximum)
        if values is None:
            if given is None and name == "temperature":
                self.data.notes.append(
                    f"Equilibria are at {default}. For another temperature, add {hint(name, quote('5 degC'))}."
                )
            return np.full(len(self.table), value)
        if self.data.medium == "water" or name != "temperature":  # particles without one are not solved
            self.data.flags.add(f"{name} taken as {default}", np.isnan(values))
        return np.where(np.isnan(values), value, values)

    def _of_air(self, name: str, pattern: str, label: str) -> Array | None:
        spec = CONDITIONS[name]
        return self._column(find_named(self.table, pattern), label, spec.unit or "", spec.minimum, spec.maximum)

    def _column(self, column: Column | None, label: str, unit: str, low: object, high: object) -> Array | None:
        if column is None:
            return None
        try:
            stated = self._unit(column, unit)
        except InputError as error:
            self.data.notes.append(f"{error} It is not used.")
            return None
        values = _in_unit(self.data.read(column, label)[0], stated, unit)
        return self.data.keep_within(values, low, high, column, label)

    def _unit(self, column: Column, wanted: str) -> str:
        stated = self.table.unit(column)
        try:
            _in_unit(1.0, stated, wanted)
        except InputError as error:
            raise InputError(f"{self.table.where(column)}: {error}") from None
        return stated


def _in_unit(values: Any, given: str | Unit, unit: str) -> Any:
    if unit in _ALSO_IN:
        other, size = _ALSO_IN[unit]
        with contextlib.suppress(InputError):
            return convert(values, given, other) * size
    return convert(values, given, unit)
