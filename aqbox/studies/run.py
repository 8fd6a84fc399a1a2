"""`aqbox.run`."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from aqbox.errors import InputError, SolverError, quote
from aqbox.processes.direct import Plugin
from aqbox.scenario.scenario import Scenario, with_plugins
from aqbox.studies.claims import claimed
from aqbox.studies.ensemble import Ensemble
from aqbox.studies.going_on import read_start
from aqbox.studies.member_tables import members_of
from aqbox.studies.progress import progress_bar
from aqbox.studies.result import Result
from aqbox.studies.stores import InMemory, OnDisk
from aqbox.studies.workers import engaged
from aqbox.tables.writing import check_output

if TYPE_CHECKING:
    import pandas as pd


def run(
    scenario: Scenario,
    members: "Mapping[str, Any] | pd.DataFrame | str | os.PathLike[str] | None" = None,
    *,
    select: Iterable[str] | None = None,
    workers: Any = None,
    output: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
    start: Result | str | os.PathLike[str] | None = None,
) -> Result:
    """Run a scenario once, or once for each member.

    `members` gives each varied input one value for each member, as a mapping, a DataFrame or a table file: numbers
    under a name with a unit (`[x]` is a factor on the scenario's value), or values as a scenario writes them.
    `select` names the quantities to keep. `workers` is a count of processes, or a dask.distributed client or
    address; by default, work that is long enough goes to all cores. `output` is a netCDF file to stream to; a run
    that was interrupted goes on where it stopped. `progress` turns the bar on or off, which is otherwise shown on
    a terminal. `start` is an earlier result or its file: the run goes on from all its amounts and states, with time
    from 0, and with its members unless others are given.
    """
    scenario = with_plugins(scenario, plugins)
    if output is not None:
        if not isinstance(output, str | os.PathLike):
            raise InputError(f"output: wanted the name of a netCDF file; got {quote(output)}.")
        check_output(Path(output), (".nc",))
    selection, path = read_selection(select), None if output is None else Path(output)
    earlier = read_start(start)
    with claimed([path]):
        with members_of(scenario, members) as columns:
            columns = earlier.member_inputs if earlier and members is None else columns
            ensemble = Ensemble(scenario, columns, selection, earlier)
        store = InMemory(ensemble) if path is None else OnDisk(ensemble, path.absolute())
        try:
            _fill(store, ensemble, workers, progress if ensemble.size > 1 else False)
        except SolverError as error:
            if path is None or not store.done.any():
                raise
            kept = f"{store.done.sum():,} of {ensemble.size:,} members are kept in {path}.partial"
            raise SolverError(f"{error} {kept}; run it again to the same output, on any workers, to go on.") from error
        return Result(store.contents())


def _fill(store: InMemory | OnDisk, ensemble: Ensemble, workers: Any, progress: bool | None) -> None:
    with engaged(workers) as crew, progress_bar(progress, ensemble.size, int(store.done.sum())) as advance:
        chunks = ensemble.chunks(crew.count, store.done)
        with contextlib.closing(crew.run(ensemble.runners, chunks)) as finished:
            for chunk, outcome in finished:
                store.add(chunk, outcome)
                advance(len(chunk.members))


def read_selection(select: Any) -> list[str] | None:
    if select is not None and not isinstance(select, Iterable):
        raise InputError(f"select: wanted a list of names, such as ['drops.pH']; got {quote(select)}.")
    return None if select is None else [select] if isinstance(select, str) else list(select)
