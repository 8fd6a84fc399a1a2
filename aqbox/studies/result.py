"""What a run returns."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from aqbox.errors import InputError, quote
from aqbox.model.catalog import AMOUNT_UNITS
from aqbox.model.pools import is_part, pool_of
from aqbox.processes.direct import Plugin, load_plugins
from aqbox.quantities.names import split_unit
from aqbox.results import budgets, files, report
from aqbox.results.contents import Contents
from aqbox.results.periods import Moment, period_of
from aqbox.results.sources import USUAL_COUNT, main_lines
from aqbox.results.terms import terms_of_pool
from aqbox.scenario.scenario import Scenario, loads
from aqbox.scenario.variation import member_scenario

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from aqbox.figures.style import Figure


class Result:
    """The quantities of a run or an ensemble, by name: `result["drops.S(VI) [uM]"]`. Iterating gives the names."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents

    def __getitem__(self, label: str) -> "xr.DataArray":
        """Over `time` (seconds from the start), with `member` first in an ensemble and `radius` last by size."""
        import xarray as xr

        contents = self._contents
        values, unit = contents.values(label)
        dimensions = ["member", "time", "radius"][contents.members is None : values.ndim]
        coordinates = {name: one for name, one in self._coordinates().items() if one[0] in dimensions}
        values = np.array(values if contents.members else values[0])
        return xr.DataArray(values, coordinates, dimensions, split_unit(label)[0], {"units": unit})

    def _coordinates(self) -> dict[str, Any]:
        contents = self._contents
        coordinates: dict[str, Any] = {"time": ("time", contents.times, {"units": "s"})}
        if contents.start:
            start = np.datetime64(contents.start.replace(tzinfo=None), "ns")
            zone = {"utc_offset": f"{contents.start:%z}"} if contents.start.tzinfo else {}
            coordinates["clock"] = ("time", start + np.round(contents.times * 1e6).astype("timedelta64[us]"), zone)
        if contents.members:
            coordinates["member"] = ("member", np.arange(contents.members))
            coordinates |= {label: ("member", values) for label, values in contents.member_inputs.items()}
        if contents.catalog.has_classes:
            labels, unit = contents.class_labels()
            coordinates["radius"] = ("radius", labels, {"units": unit})
            if populations := contents.class_populations():
                coordinates["population"] = ("radius", populations)
        return coordinates

    def __iter__(self) -> Iterator[str]:
        """The stored names."""
        return iter(self._contents.arrays)

    def __contains__(self, label: object) -> bool:
        """Whether it can give this name, in any unit that follows it."""
        try:
            self._contents.values(str(label))
        except InputError:
            return False
        return True

    @property
    def title(self) -> str:
        """That of the scenario."""
        return self._contents.title

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know: a law used outside its range, a gap bridged, ions that did not balance."""
        return self._contents.notes

    @property
    def references(self) -> tuple[str, ...]:
        """The works behind the mechanism and the processes that ran."""
        return self._contents.references

    @property
    def versions(self) -> Mapping[str, str]:
        """Of aqbox, and of each package whose plugins ran."""
        return dict(self._contents.versions)

    @property
    def failures(self) -> Mapping[int, str]:
        """Why each failed member failed. Its values are NaN."""
        return dict(self._contents.failures)

    @property
    def scenario(self) -> Scenario:
        """The scenario that ran, forcing included, ready to run again."""
        return loads(self._contents.scenario, plugins=self._contents.plugins)

    def member(self, index: int) -> Scenario:
        """The scenario of one member of an ensemble, ready to run alone."""
        return member_scenario(self.scenario, self._contents.member_inputs, index)

    def budget(self, family: str, *, by: str = "process") -> "pd.DataFrame":
        """What each process has added to `total.<family>` so far: time by process.

        A unit may follow in brackets. Each row is converted at the air and water of its own time. `by` may also be
        "reaction", or "size" for what each class of drops gained, if the run's `select` asked for that budget.
        """
        import pandas as pd

        contents = self._contents
        name, unit = split_unit(family)
        unit = unit or AMOUNT_UNITS["budget"]
        pool = pool_of(contents.catalog, name)
        factor = contents.factor(f"total.{pool.name} [{unit}]")
        if by in ("process", "reaction") and is_part(contents.catalog, pool):
            terms = terms_of_pool(contents, pool, by_reaction=by == "reaction")
            columns = {term: (one.so_far() * factor).ravel() for term, one in terms.items()}
        else:
            stored = budgets.terms_of(contents.catalog, pool.name, by)
            columns = {term: contents.values(f"{one} [{unit}]")[0].ravel() for term, one in stored.items()}
        levels = [pd.RangeIndex(contents.members, name="member")] if contents.members else []
        levels.append(pd.Index(contents.times, name="time"))
        levels += [pd.Index(contents.class_labels()[0], name="radius")] if by == "size" else []
        index = pd.MultiIndex.from_product(levels) if len(levels) > 1 else levels[0]
        table = pd.DataFrame(columns, index).rename_axis(columns="reaction" if by == "reaction" else "process")
        table.attrs["units"] = unit
        return table

    def budget_summary(
        self, family: str, start: Moment = None, end: Moment = None, *, during: str | None = None
    ) -> "pd.DataFrame":
        """A budget that closes: the start, each process, the end and the residual. A unit may follow the family.

        Times are seconds, text such as "12 h", or clock times. `during` is "fog" or "clear". The one column
        is `amount`; an ensemble has one for each member.
        """
        budget = budgets.close_budget(period_of(self._contents, start, end, during), family)
        table = self._by_member(budget.rows(), "term", "amount")
        table.attrs["units"] = budget.unit
        return table

    def sources_and_sinks(
        self,
        name: str,
        start: Moment = None,
        end: Moment = None,
        *,
        during: str | None = None,
        top: int | None = USUAL_COUNT,
    ) -> "pd.DataFrame":
        """The `top` sources and sinks of a species or a family, such as "gas.OH [molec/cm3]"; None gives them all.

        Each reaction of the mechanism is a row, and so is each other process. The period is given as for
        `budget_summary`. `rate` is the mean, per second, and `share` is in %. An ensemble gives its members' mean.
        """
        import pandas as pd

        period = period_of(self._contents, start, end, during)
        budget = budgets.close_budget(period, name, by_reaction=True)
        lines = main_lines(budget, top)
        table = pd.DataFrame(lines, columns=["term", "process", "equation", "amount", "share"]).set_index("term")
        table.insert(3, "rate", table["amount"] / (float(np.nanmean(period.seconds)) or np.nan))
        table.attrs["units"] = budget.unit
        return table

    def removal(
        self, family: str, start: Moment = None, end: Moment = None, *, during: str | None = None
    ) -> "pd.DataFrame":
        """Deposition per area, effective deposition velocity, removal time and oxidation rate over a period.

        The period is given as for `budget_summary`. The one column is `value`; an ensemble has one for each member.
        """
        measures = budgets.removal_measures(period_of(self._contents, start, end, during), family)
        return self._by_member(measures, "measure", "value")

    def _by_member(self, rows: Mapping[str, Any], row_name: str, single: str) -> "pd.DataFrame":
        import pandas as pd

        members = self._contents.members
        columns = pd.RangeIndex(members, name="member") if members else [single]
        return pd.DataFrame(np.array(list(rows.values())), pd.Index(list(rows), name=row_name), columns)

    def plot(
        self,
        *names: str,
        path: str | os.PathLike[str] | None = None,
        observations: Any = None,
        over: str | tuple[str, str] | None = None,
        **table_options: Any,
    ) -> "Figure":
        """The figure that suits the run, or a panel for each name; saved if `path` ends in .png, .pdf or .svg.

        `observations` is a table file or a DataFrame, and `table_options` say how to read it. `over` names one
        or two varied inputs of an ensemble, against which the values at the end are drawn.
        """
        from aqbox.figures.choice import plot
        from aqbox.tables.options import TableOptions

        figure, notes = plot(self._contents, names, path, observations, TableOptions.from_mapping(table_options), over)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return figure

    def __repr__(self) -> str:
        return report.result_text(self._contents)

    def _repr_html_(self) -> str:
        return report.result_html(self._contents)

    def to_dataset(self) -> "xr.Dataset":
        """Every stored quantity, in its stored unit."""
        import xarray as xr

        # A varied input with no unit in its label may be named like a quantity.
        renamed = {one: f"member.{one}" for one in self._contents.member_inputs if one in self._contents.arrays}
        arrays = {name: self[name].rename(None).rename(renamed) for name in self}
        return xr.Dataset(arrays, attrs={"title": self.title})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write netCDF (`.nc`), which `aqbox.open` reads back whole, or a table (`.csv`)."""
        files.save(self._contents, Path(path))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write netCDF (`.nc`) for an archive, by the CF conventions. `aqbox.open` reads that back whole too."""
        files.export(self._contents, Path(path))


def open_result(path: str | os.PathLike[str], *, plugins: Plugin | Iterable[Plugin] = ()) -> Result:
    """Read a result that was saved as netCDF. That needs no plugin; `plugins` only serves to run it again."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"wanted the path of a netCDF result; got {quote(path)}.")
    return Result(attrs.evolve(files.read(Path(path)), plugins=load_plugins(plugins)))


def contents_of(result: Result) -> Contents:
    if not isinstance(result, Result):
        raise InputError(f"wanted a result from aqbox.run or aqbox.open; got {quote(result)}.")
    return result._contents
