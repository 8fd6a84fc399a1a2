"""`aqbox.run`."""

from collections.abc import Iterable, Mapping
from typing import Any

from aqbox.engine.simulation import Simulation
from aqbox.errors import InputError, SolverError
from aqbox.processes.direct import Plugin
from aqbox.results.assembly import assemble
from aqbox.results.result import Result
from aqbox.scenario.scenario import Scenario, setup_of, with_plugins
from aqbox.scenario.variation import vary

MAX_RESULT_BYTES = 2_000_000_000


def run(
    scenario: Scenario,
    members: Mapping[str, Any] | None = None,
    *,
    select: Iterable[str] | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
) -> Result:
    """Run a scenario."""
    scenario = with_plugins(scenario, plugins)
    setup = setup_of(scenario) if members is None else vary(scenario, members)
    simulation = Simulation(setup, select)
    if (size := sum(simulation.bytes_for_each_member())) > MAX_RESULT_BYTES:
        raise InputError(
            f"{setup.origin}: time.output_every: the run would take {size / 1e9:.3g} GB of memory, and the limit is "
            f"{MAX_RESULT_BYTES / 1e9:g} GB. Choose a longer interval, or select fewer quantities."
        )
    outcome = simulation.run(setup)
    if members is not None:
        return Result(assemble(simulation, outcome, members=setup.members, failures=outcome.failures))
    if outcome.failures:
        raise SolverError(f"{setup.origin}: {outcome.failures[0]}")
    return Result(assemble(simulation, outcome))
