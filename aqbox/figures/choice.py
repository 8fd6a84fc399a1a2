"""From what the user asks for to a figure."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
from matplotlib.figure import Figure

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.figures import SUFFIXES
from aqbox.figures.defaults import default_panels, headline_names, named_panel
from aqbox.figures.frame import Panel, page
from aqbox.figures.growth import FIGURES, figure_panels, is_figure
from aqbox.figures.members import is_grid, named_input, numeric_inputs
from aqbox.figures.quantities import quantity_panel
from aqbox.figures.sources import USUAL_LAYERS, budget_panel, turnover_panel
from aqbox.figures.style import save_figure, styled
from aqbox.figures.sweeps import map_panel, response_panel
from aqbox.model.catalog import BY_SIZE
from aqbox.model.pools import Pool, named_pool
from aqbox.quantities.amounts import measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert
from aqbox.results.contents import Contents
from aqbox.results.observations import Observed, is_increment, read_observations
from aqbox.tables.options import TableOptions
from aqbox.tables.writing import check_output

MOST_PANELS = 24


def plot(
    contents: Contents,
    names: Sequence[str] = (),
    path: str | os.PathLike[str] | None = None,
    observations: Any = None,
    options: TableOptions | None = None,
    over: str | Sequence[str] | None = None,
    top: int = USUAL_LAYERS,
) -> tuple[Figure, list[str]]:
    """The figure, and notes on the observations that it leaves out. `top` counts the sources drawn, and the sinks."""
    if path is not None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path: wanted the name of a file; got {quote(path)}.")
        check_output(Path(path), SUFFIXES)
    if contents.members and len(contents.failures) == contents.members:
        raise InputError("there is nothing to draw: every member failed.")
    if observations is None and options not in (None, TableOptions()):
        raise InputError("options for reading a table were given, but no observations.")
    if over and observations is not None:
        raise InputError("observations are drawn over time, so they cannot go with `over`.")
    _check_names(contents, names)
    notes: list[str] = []
    if not over and observations is None:
        over = _only_axes(contents, names)
    if over:
        panels = _over_inputs(contents, names, over)
    elif observations is not None:
        panels = _with_observations(
            contents, names, read_observations(observations, options, contents, notes=notes), notes
        )
    else:
        panels = [one for at, label in enumerate(names) for one in _panels(contents, label, at == 0, top)]
        panels = panels or default_panels(contents)
    if len(panels) > MOST_PANELS:
        raise InputError(f"{len(panels)} panels are more than the limit of {MOST_PANELS}. Name fewer quantities.")
    with styled():
        figure = page(contents, panels)
    if path is not None:
        save_figure(figure, path)
    return figure, notes


def _pool(contents: Contents, label: str) -> Pool | None:
    return named_pool(contents.catalog, split_unit(label)[0])


def _check_names(contents: Contents, names: Sequence[str]) -> None:
    faults = Faults()
    for label in names[: MOST_PANELS + 1]:
        with faults.at():
            if is_figure(label):
                figure_panels(contents, label)
            elif _pool(contents, label):
                if len(contents.times) == 1:
                    raise InputError(f"{quote(label)}: a run of one instant has no budget; draw its rates.")
            elif "." not in label and (near := suggest(label, FIGURES)).startswith(" Did"):
                raise InputError(f"{quote(label)} is not a figure or a quantity.{near}")
            else:
                contents.values(label)
    faults.raise_any()


def _panels(contents: Contents, label: str, keyed: bool, top: int) -> list[Panel]:
    return figure_panels(contents, label, keyed) if is_figure(label) else [_panel(contents, label, keyed, top)]


def _panel(contents: Contents, label: str, keyed: bool, top: int = USUAL_LAYERS) -> Panel:
    if pool := _pool(contents, label):
        unit = split_unit(label)[1]
        is_rate = label.strip().startswith("rate.")
        return turnover_panel(contents, pool, unit, top) if is_rate else budget_panel(contents, pool, unit)
    return named_panel(contents, label, keyed)


def _is_one_number(contents: Contents, label: str) -> bool:
    return not (label.strip().startswith(BY_SIZE) or is_figure(label) or _pool(contents, label))


def _only_axes(contents: Contents, names: Sequence[str]) -> list[str]:
    """One instant has no course in time, so its quantities go against the input that varies, or a grid of two."""
    if not names or len(contents.times) > 1 or not all(_is_one_number(contents, label) for label in names):
        return []
    inputs = numeric_inputs(contents)
    return [one.name for one in inputs] if len(inputs) == 1 or (len(inputs) == 2 and is_grid(*inputs)) else []


def _over_inputs(contents: Contents, names: Sequence[str], over: str | Sequence[str]) -> list[Panel]:
    labels = [over] if isinstance(over, str) else over
    if not contents.members:
        raise InputError("over: this result is of a single run, so no input varies.")
    if not isinstance(labels, list | tuple) or len(labels) > 2 or len(set(map(str, labels))) < len(labels):
        raise InputError(f"over: wanted the names of one or two different inputs; got {quote(over)}.")
    inputs = [named_input(contents, label) for label in labels]
    for label in names:
        if not _is_one_number(contents, label):
            raise InputError(f"{quote(label)} is not one number for each member, so it cannot go with `over`.")
    if len(inputs) == 1:
        shown = names or headline_names(contents, at_end=True)
        return [response_panel(contents, label, inputs[0], at == 0) for at, label in enumerate(shown)]
    return [map_panel(contents, label, *inputs) for label in names or headline_names(contents, at_end=True)]


def _with_observations(
    contents: Contents, names: Sequence[str], observed: list[Observed], notes: list[str]
) -> list[Panel]:
    """A panel for each name; without names, for each quantity and unit in the table."""
    panels: list[Panel] = []
    drawn: set[str] = set()
    keyed = True
    if not names and len(columns := dict.fromkeys(f"{one.name} [{one.unit}]" for one in observed)) > MOST_PANELS:
        notes.append(f"Only the first {MOST_PANELS} of {len(columns)} quantities are drawn. Name those that you want.")
        observed = [one for one in observed if f"{one.name} [{one.unit}]" in list(columns)[:MOST_PANELS]]
    for label in names or dict.fromkeys(f"{one.name} [{one.unit}]" for one in observed):
        if is_figure(label):
            panels += figure_panels(contents, label, keyed=False)
            continue
        name, unit = split_unit(label)
        variable = None if _pool(contents, label) else contents.catalog.find(name).variable
        same = [one for one in observed if contents.catalog.find(one.name).variable == variable]
        same = same if names else [one for one in same if (one.name, one.unit) == (name, unit)]
        if not same:
            panels.append(_panel(contents, label, bool(contents.members) and not panels))
            continue
        unit = unit or same[0].unit
        converted = [_in_unit(contents, one, name, unit) for one in same]
        panels.append(quantity_panel(contents, f"{name} [{unit}]", converted, keyed))
        drawn, keyed = drawn | {one.label for one in same}, False
    if not drawn:
        held = ", ".join(dict.fromkeys(one.name for one in observed))
        raise InputError(f"the observations hold none of the quantities named; they hold {held}.")
    if unused := [one.name for one in observed if one.label not in drawn]:
        notes.append(f"observed but not named, and so not drawn: {', '.join(unused)}.")
    return panels


def _in_unit(contents: Contents, observed: Observed, name: str, unit: str) -> Observed:
    """Never through the run's own water or air, which would make the observation depend on the model."""
    if (observed.name, observed.unit) == (name, unit):
        return observed
    given, wanted = (contents.catalog.find(one).substance for one in (observed.name, name))
    if not given or not wanted:
        return attrs.evolve(observed, unit=unit, values=convert(observed.values, observed.unit, unit))
    try:
        source, target = measure(observed.unit, given), measure(unit, wanted)
        if source.basis == target.basis and (unit == observed.unit or not is_increment(contents, observed)):
            return attrs.evolve(observed, unit=unit, values=observed.values * source.scale / target.scale)
    except InputError:
        pass
    raise InputError(
        f"the column {quote(observed.label)} is in {observed.unit}, which does not convert to {unit} by itself; "
        f"name '{observed.name} [{observed.unit}]' instead."
    )
