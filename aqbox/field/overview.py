"""The numbers that the figure of a table of samples shows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from aqbox.errors import InputError
from aqbox.field import haze
from aqbox.field.balances import difference_limit, equivalents, waldman_sums
from aqbox.field.circumstances import Circumstances
from aqbox.field.measurements import Measurements
from aqbox.figures import aerosol_samples
from aqbox.figures.samples import Balance, draw
from aqbox.figures.style import Figure
from aqbox.processes.contributions import Array
from aqbox.tables.table import Table
from aqbox.tables.totals import GAS_OF

_UNITS = {"water": ("ueq/L", 1e6), "volume": ("neq/m3", 1e9), "flux": ("ueq/m2/h", 3.6e9)}


def overview(data: Measurements, columns: Mapping[str, Any]) -> Figure:
    unit, scale = _UNITS[data.medium]
    if np.isfinite(data.ph).any():
        anions, cations = columns["anions [ueq/L]"], columns["cations [ueq/L]"]
        verdicts = np.array(columns["ion_balance"])
        balance = Balance(unit, anions, cations, verdicts, lambda side: difference_limit(side / scale, side / scale))
        ph = (data.ph, columns["pH_predicted"])
    else:
        anions, cations = waldman_sums(data.ions, data.ph)
        balance, ph = Balance(unit, anions * scale, cations * scale, np.full(len(data.table), "pass")), None
    return draw(_title(data.table), balance, ph, _charges(data, columns))


def haze_overview(around: Circumstances, columns: Mapping[str, Any]) -> Figure:
    shares = {
        ion: (columns[haze.PREDICTED.format(ion)], columns.get(haze.MEASURED.format(ion)))
        for ion in GAS_OF
        if np.isfinite(columns.get(haze.PREDICTED.format(ion), np.nan)).any()
    }
    title, ph = _title(around.table), (columns[haze.PH], columns["pH_free"])
    doubtful = np.array([haze.NO_AMMONIA in flags for flags in columns["flags"]])
    assert around.humidity is not None
    try:
        times = around.times
    except InputError:  # the analysis needs none
        times = None
    return aerosol_samples.draw(title, times, around.humidity, columns[haze.WATER], ph, shares, doubtful)


def _title(table: Table) -> str:
    return "" if table.origin == "the DataFrame" else Path(table.origin).name


def _charges(data: Measurements, columns: Mapping[str, Any]) -> dict[str, Array]:
    ions = {"H+": 10**-data.ph, "HCO3-": columns.get("species.HCO3- [uM]", data.blank()) * 1e-6} | data.ions
    if "S(IV)" in ions:
        ions.pop("HMSA", None)
    return {name: np.fmax(equivalents(ions, [name]), 0) for name in ions}
