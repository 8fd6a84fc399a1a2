"""What `aqbox.samples` returns."""

import functools
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from aqbox.errors import InputError, quote, suggest
from aqbox.field import haze
from aqbox.field.balances import CRITERION
from aqbox.field.circumstances import Circumstances
from aqbox.field.events import event_means
from aqbox.field.sheet import Sheet
from aqbox.tables.options import hint
from aqbox.tables.totals import GAS_OF
from aqbox.tables.writing import check_output, replacing

if TYPE_CHECKING:
    import pandas as pd

    from aqbox.figures.style import Figure

Part = Literal["table", "events", "deposition"]
_FLAGS_SHOWN = 12


class SampleReport:
    """The analysis of a table of samples. Printing it gives a summary."""

    def __init__(self, around: Circumstances, rows: Sheet, deposition: Sheet | None) -> None:
        self._around, self._data, self._rows, self._deposition = around, around.data, rows, deposition

    @functools.cached_property
    def table(self) -> "pd.DataFrame":
        """One row for each sample: the user's columns, and then the results."""
        return self._rows.to_frame()

    @functools.cached_property
    def events(self) -> "pd.DataFrame":
        """One row for each event, with volume-weighted means."""
        return sheet_of(self, "events").to_frame()

    @functools.cached_property
    def deposition(self) -> "pd.DataFrame":
        """One row for each row of `fluxes`, with deposition velocities."""
        return sheet_of(self, "deposition").to_frame()

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the whole table. Those on single rows are in the column `flags`."""
        return tuple(dict.fromkeys(self._data.notes))

    def save(self, path: str | os.PathLike[str], part: Part = "table") -> None:
        """Write `table`, `events` or `deposition` as CSV that is safe to open in a spreadsheet."""
        check_output(Path(path), (".csv",))
        sheet = sheet_of(self, part)
        with replacing(Path(path)) as partial:
            sheet.write(partial)

    def plot(self, *, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Ion balance, pH and composition, or for haze its pH, water and partitioning; saved too, with a `path`."""
        from aqbox.field.overview import haze_overview, overview
        from aqbox.figures.style import save_figure

        added = self._rows.added
        figure = haze_overview(self._around, added) if haze.WATER in added else overview(self._data, added)
        if path is not None:
            save_figure(figure, path)
        return figure

    def __repr__(self) -> str:
        data, added = self._data, self._rows.added
        kind = {"water": "water", "volume": "air"}.get(data.medium, "deposit")
        count = len(data.table)
        solutes = ", ".join(data.amounts[data.medium]) or "totals of gas and particles"
        lines = [f"{count:,} sample{'s' * (count != 1)} of {kind}, with {solutes}"]
        if "anion_cation_ratio" in added:
            lines += _spread("Anions over cations", added["anion_cation_ratio"], ".2f")
        if haze.WATER in added:
            sound = np.array([haze.NO_AMMONIA not in flags for flags in added["flags"]])
            is_mixed = not sound.all() and np.isfinite(added[haze.PH][sound]).any()
            for scale, name in (("activity", haze.PH), ("molality", "pH_free")):
                label = f"pH of the H+ {scale}{', in rows with NH3' * bool(is_mixed)}"
                lines += _spread(label, added[name][sound] if is_mixed else added[name], ".2f")
            lines += _spread("Water in ug/m3", added[haze.WATER], ".3g")
            for ion in (one for one in GAS_OF if haze.MEASURED.format(one) in added):
                gap = added[haze.PREDICTED.format(ion)] - added[haze.MEASURED.format(ion)]
                lines += _spread(f"Share of {ion} in particles, predicted less measured", gap, "+.2f")
        if "ion_balance" in added:
            verdicts = Counter(added["ion_balance"])
            tally = ", ".join(f"{verdicts[one]:,} {one}" for one in ("pass", "fail", "incomplete"))
            lines.append(f"Ion balance against {CRITERION}: {tally}")
            complete = np.array(added["ion_balance"]) != "incomplete"
            lines += _spread("Predicted less measured pH", (added["pH_predicted"] - data.ph)[complete], "+.2f")
        if "sulfate_production [%/h]" in added:
            lines += _spread("Sulfate production in %/h", added["sulfate_production [%/h]"], ".2g")
        if flags := Counter(data.flags.counts()).most_common():
            shown = [f"{text} ({rows:,})" for text, rows in flags[:_FLAGS_SHOWN]]
            others = [f"{len(flags) - _FLAGS_SHOWN} more kinds"] * (len(flags) > _FLAGS_SHOWN)
            lines.append(f"Flags (rows): {', '.join(shown + others)}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])


def sheet_of(report: SampleReport, part: str) -> Sheet:
    if part == "table":
        return report._rows
    if part == "events" and not report._data.amounts[report._data.medium]:
        raise InputError("events: the means need the particles' own ions, and this table has only totals.")
    if part == "events":
        return Sheet(event_means(report._data, report._around))
    if part != "deposition":
        raise InputError(f"part: {quote(part)} is unknown." + suggest(str(part), ("table", "events", "deposition")))
    if report._deposition is None:
        raise InputError(f"deposition: needs a table of fluxes; add {hint('fluxes', quote('...'))}.")
    return report._deposition


def _spread(label: str, values: np.ndarray, style: str) -> list[str]:
    if not len(values := values[~np.isnan(values)]):
        return []
    low, middle, high = np.percentile(values, [25, 50, 75])
    return [f"{label}: median {middle:{style}}, quartiles {low:{style}} and {high:{style}}, of {len(values):,}"]
