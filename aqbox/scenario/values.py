"""Reads one value of a scenario: a constant, a series, a cycle, a column of a file or a size table."""

import datetime as dt
import functools
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, quote
from aqbox.processes.contributions import Array
from aqbox.processes.parameters import Spec
from aqbox.quantities.amounts import Substance, measure
from aqbox.quantities.units import DAY, convert, magnitude, parse_quantity
from aqbox.scenario.documents import beside
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.timing import MAX_DURATION, clock_time
from aqbox.tables.forcing import Forcing, read_forcing
from aqbox.tables.options import OPTION_KEYS, TableOptions, without_flags
from aqbox.tables.reader import read_table
from aqbox.tables.sizes import SizeBins, read_sizes, table_of

FILE_KEYS = ("file", "column", "unit", "steps", "max_gap")
MAX_POINTS = 2_000_000  # in all the series of a scenario
DEFAULT_MAX_GAP = "3 h"
VALUE_HINT = "A value is a quantity in quotes, or a table with the key at, file or held."

_ANY_SUBSTANCE = Substance(1.0, 1.0, dict.fromkeys("CNS", 1.0))
_TIME_OF_DAY = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


@attrs.define
class ValueReader:
    folder: Path
    duration: float
    start: dt.datetime | None
    notes: list[str] = attrs.field(factory=list)
    from_files: dict[int, Any] = attrs.field(factory=dict)  # by the id of each file's table
    places: dict[int, Callable[[int], str]] = attrs.field(factory=dict)  # likewise, of each value
    points: int = 0

    def read(self, name: str, value: Any, spec: Spec, *, can_change: bool = True) -> Input:
        """In `spec.unit`, or as given if that is None."""
        if not isinstance(value, Mapping):
            number, given = parse_quantity(value, spec.unit or "ppb")
            unit = spec.unit or given.text
            read = Input(unit, np.array([convert(number, given, unit)]), (), spec, can_change)
        elif not can_change:
            if "file" not in value:
                raise InputError("is fixed at the start, so it cannot be a series.")
            forcing = self._file(name, value, spec, can_change)
            self.from_files[id(value)] = f"{float(forcing.values[0])!r} {forcing.unit}"
            unit = spec.unit or forcing.unit
            read = Input(unit, convert(forcing.values[:1], forcing.unit, unit), (), spec, can_change)
        else:
            if "file" in value:
                forcing = self._file(name, value, spec, can_change)
                times, values, unit = forcing.times, forcing.values, forcing.unit
            else:
                times, values, unit = self._points(name, value, spec)
            if not isinstance(steps := value.get("steps", False), bool):
                raise InputError(f"steps: wanted true or false; got {quote(steps)}.")
            self._count(len(times))
            with np.errstate(over="ignore"):
                values, unit = convert(values, unit, spec.unit or unit), spec.unit or unit
            if steps:
                times, values = np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1]
            read = Input(unit, np.ones(1), (Curve(times, values),), spec)
        spec.check_scale(self.portable(value))
        self.check_range(value, read)
        return read

    def check_range(self, value: Any, read: Input) -> None:
        """A fault in a `value` that came from a file is told with its row."""
        if (place := self.places.get(id(value))) is None:
            return read.check_range()
        numbers = read.curves[0].values[:: 2 if value.get("steps") else 1] if read.curves else read.scale
        for at in (int(np.argmin(numbers)), int(np.argmax(numbers))):
            try:
                attrs.evolve(read, scale=numbers[at : at + 1], curves=()).check_range()
            except InputError as error:
                remedy = "Correct it, or leave it out with missing = [...] or skip_rows = [...]."
                raise InputError(f"{place(at)}: {error} {remedy}") from None

    def _count(self, points: float) -> None:
        if not self.points + points <= MAX_POINTS:
            raise InputError(f"takes the scenario's series past the limit of {MAX_POINTS:,} points.")
        self.points += int(points)

    def portable(self, value: Any) -> Any:
        """`value` with any file's numbers written out, so that a stored scenario stands alone."""
        if isinstance(value, Mapping) and value.keys() in ({"held"}, {"initial"}):
            return {role: self.portable(inner) for role, inner in value.items()}
        return self.from_files.get(id(value), value)

    def _file(self, name: str, table: Mapping[str, Any], spec: Spec, can_change: bool) -> Forcing:
        _check_keys(table, (*FILE_KEYS, *OPTION_KEYS))
        if not all(isinstance(table.get(key, ""), str) for key in FILE_KEYS[:3]):
            raise InputError("file, column and unit are each text in quotes.")
        path = beside(self.folder, table["file"])
        try:
            forcing = read_forcing(
                path,
                table.get("column", name),
                unit=table.get("unit"),
                options=TableOptions.from_mapping({key: table[key] for key in table if key not in FILE_KEYS}),
                start=self.start,
                duration=self.duration,
                max_gap=magnitude(table.get("max_gap", DEFAULT_MAX_GAP), "s"),
                steps=table.get("steps") is True,
                never_negative=spec.minimum == 0 and not spec.positive and spec.unit != "K",
                is_initial=not can_change,
                fits=functools.partial(_check_kind, spec, can_change),
            )
        except InputError as error:
            raise InputError(*map(without_flags, error.problems)) from None
        # Every dated file must count from one moment.
        self.start = self.start or forcing.start
        self._note(name, table["file"], forcing.notes)
        points = zip(forcing.times.tolist(), forcing.values.tolist(), strict=True)
        at = {f"{time!r} s": f"{value!r} {forcing.unit}" for time, value in points}
        self.from_files[id(table)] = {"at": at, "steps": table.get("steps") is True}
        self.places[id(table)] = forcing.place
        return forcing

    def sizes(self, name: str, value: Any) -> SizeBins:
        """From a file, or from a list for each column."""
        if not isinstance(value, Mapping) or not value:
            example = '{ "diameter [nm]" = [50, 100], "number [1/cm3]" = [900, 400] }'
            raise InputError(f'wanted {{ file = "sizes.csv" }}, or columns such as {example}; got {quote(value)}.')
        notes: list[str] = []
        try:
            if "file" in value:
                _check_keys(value, ("file", *OPTION_KEYS))
                if not isinstance(value["file"], str):
                    raise InputError("file is text in quotes.")
                options = TableOptions.from_mapping({key: value[key] for key in value if key != "file"})
                bins = read_sizes(read_table(beside(self.folder, value["file"]), options), notes)
                self.from_files[id(value)] = bins.columns()
            else:
                options = TableOptions.from_mapping({key: value[key] for key in value if key in OPTION_KEYS})
                bins = read_sizes(
                    table_of({key: value[key] for key in value if key not in OPTION_KEYS}, options), notes
                )
        except InputError as error:
            raise InputError(*map(without_flags, error.problems)) from None
        self._note(name, value.get("file", ""), notes)
        return bins

    def _note(self, name: str, file: str, notes: Iterable[str]) -> None:
        """Results are shared, so their notes name the file as the scenario does."""
        path = beside(self.folder, file)
        shown = path.name if Path(file).is_absolute() else file
        self.notes += [f"{name}: {without_flags(note.replace(str(path), shown))}" for note in notes]

    def _points(self, name: str, table: Mapping[str, Any], spec: Spec) -> tuple[Array, Array, str]:
        _check_keys(table, ("at", "steps", "repeat", "file"))
        at = table.get("at")
        if not isinstance(at, Mapping) or not at:
            raise InputError('wanted a value, a series such as { at = { "0 h" = "...", "1 h" = "..." } }, or a file.')
        daily = [bool(_TIME_OF_DAY.fullmatch(str(key).strip())) for key in at]
        if any(daily) and not all(daily):
            raise InputError("a series has times of day for all its points or for none.")
        faults, points = Faults(), []
        unit = spec.unit or parse_quantity(next(iter(at.values())))[1].text
        for key, value in at.items():
            with faults.at(f"at {quote(key)}"):
                points.append((self._seconds(str(key)), magnitude(value, unit)))
            if len(faults.problems) > 10:
                break
        faults.raise_any()
        times, values = np.array(sorted(points)).T.copy()
        if abs(times).max() > 100 * MAX_DURATION:
            raise InputError("has a point more than 1000 years from the start.")
        if (np.diff(times) == 0).any():
            raise InputError(f"two points are at {times[np.argmin(np.diff(times))]:g} s. For a jump, use steps = true.")
        if all(daily) or "repeat" in table:
            period = magnitude(table.get("repeat", "24 h"), "s")
            if all(daily) and period != DAY:
                raise InputError("times of day repeat every 24 h; leave `repeat` out.")
            return *self._repeated(times - (self._start_of_day() if all(daily) else 0), values, period), unit
        if times[0] > 0 or (times[-1] < self.duration and not table.get("steps")):
            span = f"{times[0] / 3600:g} h to {times[-1] / 3600:g} h"
            self.notes.append(f"{name}: the series runs from {span}, and keeps its end values outside that.")
        return times, values, unit

    def _seconds(self, key: str) -> float:
        if match := _TIME_OF_DAY.fullmatch(key.strip()):
            if (seconds := int(match[1]) * 3600.0 + int(match[2]) * 60 + int(match[3] or 0)) > DAY:
                raise InputError("a time of day is no later than 24:00.")
            return seconds
        if not re.match(r"\s*\d{4}-\d\d-", key):
            return magnitude(key, "s")
        moment, start = clock_time(key), self._known_start()
        if moment.tzinfo and not start.tzinfo:
            raise InputError("has a time zone, and time.start has none. Give both one, or neither.")
        return (moment.replace(tzinfo=moment.tzinfo or start.tzinfo) - start).total_seconds()

    def _known_start(self) -> dt.datetime:
        if self.start is None:
            raise InputError("clock times need a start. Add start = 1985-01-02T18:00:00, say, under [time].")
        return self.start

    def _start_of_day(self) -> float:
        start = self._known_start()
        return (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()

    def _repeated(self, times: Array, values: Array, period: float) -> tuple[Array, Array]:
        if not 1e-6 <= period <= 100 * MAX_DURATION:
            raise InputError(f"repeat must lie between 1 us and 1000 years; got {period:g} s.")
        if times[-1] - times[0] > period:
            raise InputError(f"repeat must span all the points ({times[-1] - times[0]:g} s).")
        first, last = np.floor(-times[-1] / period) - 1, np.ceil((self.duration - times[0]) / period) + 1
        if self.points + (last - first) * len(times) > MAX_POINTS:
            raise InputError(f"repeats past the limit of {MAX_POINTS:,} points in all of a scenario's series.")
        cycles = np.arange(first, last + 1)
        # Rounding must not put one cycle's end after the next one's start.
        return np.maximum.accumulate((cycles[:, None] * period + times).ravel()), np.tile(values, len(cycles))


def _check_kind(spec: Spec, can_change: bool, unit: str) -> None:
    """Without a unit of its own, an input is an amount or a source, whose substance is checked later."""
    if spec.unit:
        convert(1.0, unit, spec.unit)
    elif spec.kind == "table" or spec.minimum == 0:
        basis = measure(unit, _ANY_SUBSTANCE, per_time=spec.kind == "table").basis
        if basis == "water" and can_change:
            raise InputError(f"is in {unit}, which is per litre of water; wanted a unit of air, such as ppb or ug/m3.")


def _check_keys(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    faults = Faults()
    faults.check_keys("", table, known)
    faults.raise_any()
