"""`aqbox.samples`."""

import contextlib
import os
from typing import Any

import attrs

from aqbox.errors import Faults, InputError, quote
from aqbox.field.air import in_equivalents, loadings, sulfate_production
from aqbox.field.balances import MAIN_IONS, RATIO_ANIONS, RATIO_CATIONS, quotient, waldman_sums
from aqbox.field.circumstances import WATER_DENSITY, Circumstances, Settings
from aqbox.field.deposition import over_exposures, velocities
from aqbox.field.flags import Flags
from aqbox.field.haze import haze_columns
from aqbox.field.measurements import NOT_IONS, Measurements, read_measurements
from aqbox.field.report import SampleReport
from aqbox.field.sheet import Sheet
from aqbox.field.water import water_columns
from aqbox.quantities.units import parse_unit
from aqbox.tables.labels import is_unit
from aqbox.tables.options import OPTION_KEYS, TableOptions, hint
from aqbox.tables.reader import read_table
from aqbox.tables.sites import several_sites
from aqbox.tables.totals import placed_columns

# The table options that are not about particular rows or columns, and so serve for the fluxes too.
_SHARED_OPTIONS = ("missing", "day_first", "utc_offset", "encoding", "decimal")
_NEEDS_WATER = f"a column such as 'LWC [g/m3]', or {hint('air_flow', quote('5 m3/min'))}"


def samples(
    table: Any,
    *,
    temperature: str | None = None,
    pressure: str | None = None,
    co2: str | None = None,
    mechanism: str | os.PathLike[str] = "standard",
    activity: str = "davies",
    air_flow: str | None = None,
    efficiency: float | str | None = None,
    event: str | None = None,
    weight: str | None = None,
    fluxes: Any = None,
    **table_options: Any,
) -> SampleReport:
    """Check and speciate measured fog, cloud or rain water, from a file or a DataFrame.

    Particles' ions, with their gases, the temperature and the humidity, give the pH and water of haze.

    `temperature` and `pressure` default to the table's, or else 25 degC and 1 atm; `co2` to the mechanism's.
    A collector's `air_flow` and `efficiency` turn volumes into water contents. `event` and `weight` name the
    columns that group and weigh samples for their means. `fluxes` is a table of deposition to surfaces.
    Other keywords, such as `ion_unit` and `missing`, say how to read the table.
    """
    faults = Faults()
    faults.check_keys("", table_options, [*OPTION_KEYS, *attrs.fields_dict(Settings), "fluxes"])
    faults.raise_any()
    settings = Settings(
        temperature=temperature,
        pressure=pressure,
        co2=co2,
        mechanism=os.fspath(mechanism) if isinstance(mechanism, os.PathLike) else mechanism,
        activity=activity,
        air_flow=air_flow,
        efficiency=efficiency,
        event=event,
        weight=weight,
    )
    return analyse(table, TableOptions.from_mapping(table_options), settings, fluxes)


def analyse(source: Any, options: TableOptions, settings: Settings, fluxes: Any = None) -> SampleReport:
    table = read_table(source, options)
    if not any(column.ion for column in table.columns) and placed_columns(table):
        return _of_totals(Measurements(table, Flags(len(table)), list(table.notes)), settings, source, fluxes)
    data = read_measurements(table)
    around = Circumstances(data, settings)
    for name in filter(None, (settings.event, settings.weight)):
        data.table.column(str(name))
    _note_columns(data)
    if (sites := several_sites(data.table)) and not sites.were_picked:
        data.notes.append(sites.problem("which the summary and the figure pool, and event means keep apart"))
    in_air = loadings(data, around)
    deposition = None if fluxes is None else _deposition(fluxes, data, in_air)

    anions, cations = waldman_sums(data.ions, data.ph)
    columns: dict[str, Any] = {"anion_cation_ratio": quotient(anions, cations)}
    if data.medium == "water":
        columns |= water_columns(data, around)
        if settings.air_flow is not None and around.water is not None:
            columns["collector_lwc [g/m3]"] = around.water * WATER_DENSITY
        columns |= in_equivalents(in_air, "loading.{} [n{}/m3]", 1e9) | _production(data, around)
    elif data.medium == "volume":
        columns["cation_excess [neq/m3]"] = (cations - anions) * 1e9
        columns |= _haze(around)
    if "flux" in data.amounts and data.medium != "flux":
        columns |= velocities(data.amounts["flux"], in_air)
        if not in_air:
            data.notes.append(f"Deposition velocities need {_NEEDS_WATER}.")
    columns["flags"] = data.flags.by_row()
    return SampleReport(around, _sheet(columns, data, source), deposition)


def _of_totals(data: Measurements, settings: Settings, source: Any, fluxes: Any) -> SampleReport:
    """A table with no ions apart from their gases, as ISORROPIA takes it."""
    if fluxes is not None:
        raise InputError(f"{data.table.origin}: deposition velocities need the particles' own ions, and not totals.")
    data.amounts["volume"], data.ph, around = {}, data.blank(), Circumstances(data, settings)
    try:
        columns = haze_columns(around)
    except InputError as error:
        raise InputError(*(f"{data.table.origin}: {one}" for one in (*error.problems, *data.notes))) from None
    return SampleReport(around, _sheet(columns | {"flags": data.flags.by_row()}, data, source), None)


def _haze(around: Circumstances) -> dict[str, Any]:
    try:
        return haze_columns(around)
    except InputError as error:
        around.data.notes += [f"No pH of the particles: {one}" for one in error.problems]
        return {}


def _sheet(columns: dict[str, Any], data: Measurements, source: Any) -> Sheet:
    table = data.table
    if isinstance(source, str | os.PathLike) or len(source) != len(table.unpicked or table):
        return Sheet(columns, data)
    return Sheet(columns, data, source.iloc[[number - 1 for number in table.row_numbers]].copy())


def _note_columns(data: Measurements) -> None:
    """Whatever the balances go without."""
    usual = [name for name in (*RATIO_CATIONS, *RATIO_ANIONS) if name != "S(IV)"]
    if absent := [name for name in usual if name not in data.ions]:
        data.notes.append(f"There is no column of {', '.join(absent)}, so the balances go without.")
    in_totals = set()
    with contextlib.suppress(InputError):  # the particles' pH reports it
        in_totals = {ion for _, ion in placed_columns(data.table) if data.medium == "volume"}
    for name in (name for name in MAIN_IONS if name in absent and name not in in_totals):
        data.flags.add(f"{name} missing", data.blank() != 0)
    if metals := [name for name in data.amounts[data.medium] if name in NOT_IONS]:
        data.notes.append(f"The balances and equilibria leave out {', '.join(metals)}.")
    if data.medium != "water":
        data.notes.append("These are not concentrations in water, so the ratio has no H+.")
        return
    unknown = [
        quote(column.name)
        for column in data.table.columns
        if not (column.ion or column.is_spare)
        and column.unit
        and is_unit(column.unit)
        and dict(parse_unit(column.unit).dimensions).get("water") == -1
    ]
    if unknown:
        remedy = hint("rename", f"{{ {unknown[0]} = '...' }}")
        data.notes.append(f"Not known as solutes, and not used: {', '.join(unknown[:8])}. If one is, add {remedy}.")


def _production(data: Measurements, around: Circumstances) -> dict[str, Any]:
    try:
        if "SO4-2" not in data.ions or around.sulfur_dioxide is None:
            return {}
        if around.water is None:
            raise InputError(f"it needs {_NEEDS_WATER}.")
        return {"sulfate_production [%/h]": sulfate_production(data, around)}
    except InputError as error:
        data.notes.append(f"No sulfate production: {error}")
        return {}


def _deposition(source: Any, data: Measurements, in_air: dict[str, Any]) -> Sheet:
    if not in_air:
        raise InputError(f"{data.table.origin}: deposition velocities need {_NEEDS_WATER}.")
    options = TableOptions(**{key: getattr(data.table.options, key) for key in _SHARED_OPTIONS})
    try:
        surfaces = read_measurements(read_table(source, options))
    except InputError as error:
        scope = f"Of the table options, only {', '.join(_SHARED_OPTIONS)} apply to the fluxes."
        raise InputError(*(f"fluxes: {one} {scope * ('(--' in one)}".strip() for one in error.problems)) from None
    columns: dict[str, Any] = over_exposures(surfaces, data.table, in_air)
    data.notes += [f"fluxes: {note}" for note in surfaces.notes]
    return _sheet(columns | {"flags": surfaces.flags.by_row()}, surfaces, source)
