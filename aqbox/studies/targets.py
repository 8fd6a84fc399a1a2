"""The observed columns that a fit aims at: quantities, ratios of two, and their uncertainties."""

import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.contributions import Array
from aqbox.quantities.units import conversion, convert, parse_quantity, parse_unit
from aqbox.results.contents import Contents
from aqbox.results.observations import Observed, is_increment, is_ph, modelled, read_observations
from aqbox.tables.labels import fold
from aqbox.tables.options import TableOptions

_RATIO = re.compile(r"\s*(\w+\.[^/]+?)\s*/\s*(\w+\.[^/]+?)\s*")
_SD = re.compile(r"(.+?)[ _](?:sd|sigma)", re.IGNORECASE)


@attrs.frozen(eq=False)
class Target:
    observed: Observed
    parts: tuple[Observed, ...]  # the quantity; or a ratio's two, in one unit
    sd: Array | None = None

    def modelled(self, contents: Contents) -> Array:
        """(member, row)"""
        above, *below = (modelled(contents, part) for part in self.parts)
        with np.errstate(divide="ignore", invalid="ignore"):
            return convert(above / below[0], "1", self.observed.unit) if below else above

    def at_outputs(self, contents: Contents) -> Array | None:
        """(member, time); None for a sum over each sample, which has no value at an instant."""
        if any(is_increment(contents, part) for part in self.parts):
            return None
        parts = tuple(attrs.evolve(part, starts=contents.times, ends=contents.times) for part in self.parts)
        return attrs.evolve(self, parts=parts).modelled(contents)

    @property
    def size(self) -> float:
        """What weighs one column against another where nothing better is known. A pH counts as its H+ would."""
        if is_ph(self.observed.name):
            return 1 / np.log(10)
        return float(np.sqrt(np.mean(self.observed.values**2))) or 1.0


def read_targets(
    source: Any, options: TableOptions, contents: Contents, uncertainty: Any, notes: list[str]
) -> list[Target]:
    """`contents` is of any run of the scenario."""
    columns = read_observations(
        source, options, contents, notes=notes, also=lambda name: bool(_RATIO.fullmatch(name) or _SD.fullmatch(name))
    )
    measured = [one for one in columns if not _SD.fullmatch(one.label)]
    spreads = {fold(match[1]): one for one in columns if (match := _SD.fullmatch(one.label))}
    faults, targets, labels = Faults("observations"), [], [one.label for one in measured]
    if isinstance(uncertainty, Mapping):
        faults.check_keys("uncertainty", map(str, uncertainty), labels)
    for name in sorted(spreads.keys() - set(map(fold, labels))):
        notes.append(f"{quote(spreads[name].label)} is left out: it belongs to no column." + suggest(name, labels))
    for observed in measured:
        with faults.at(observed.label):
            stated = uncertainty.get(observed.label) if isinstance(uncertainty, Mapping) else uncertainty
            column = spreads.get(fold(observed.label))
            sd = _sd_from_column(observed, column) if column else None
            sd = sd if stated is None else _stated_sd(observed, stated)
            if sd is not None and not (sd > 0).all():
                raise InputError(f"an uncertainty must be above zero; got {sd.min():g}.")
            targets.append(Target(observed, _parts(observed, contents), sd))
    if not measured:
        faults.add("", "no column holds values to fit.")
    if 0 < len(lacking := [one.observed.label for one in targets if one.sd is None]) < len(targets):
        faults.add(lacking[0], "has no uncertainty, and other columns do. Give one for every column, or for none.")
    faults.raise_any()
    return targets


def _parts(observed: Observed, contents: Contents) -> tuple[Observed, ...]:
    if not (match := _RATIO.fullmatch(observed.name)):
        return (observed,)
    convert(1.0, observed.unit, "1")
    above, below = (contents.catalog.find(name) for name in match.groups())
    unit = "ppb" if above.unit != below.unit and above.substance and below.substance else above.unit
    return tuple(attrs.evolve(observed, name=one.name, unit=unit) for one in (above, below))


def _sd_from_column(observed: Observed, column: Observed) -> Array:
    if not np.isin(observed.rows, column.rows).all():
        raise InputError(f"{quote(column.label)} needs a value in every row that has a measurement.")
    return _in_unit(observed, column.values[np.searchsorted(column.rows, observed.rows)], column.unit)


def _stated_sd(observed: Observed, stated: Any) -> Array:
    number, unit = parse_quantity(float(stated) if isinstance(stated, np.number) else stated, "%")
    return _in_unit(observed, np.full(len(observed.values), number), unit.text)


def _in_unit(observed: Observed, sd: Array, unit: str) -> Array:
    """A bare number is in the unit of its column, and % is of each value unless the column is in % itself."""
    if unit in ("1", observed.unit):
        return sd
    if unit == "%":
        return sd / 100 * np.abs(observed.values)
    return sd * conversion(parse_unit(unit), parse_unit(observed.unit))[0]
