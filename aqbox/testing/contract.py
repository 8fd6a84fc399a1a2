"""The whole contract of a process, in one call."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import hypothesis
from hypothesis import strategies as st

from aqbox.errors import InputError, SolverError, quote
from aqbox.processes.contributions import Chemistry
from aqbox.processes.direct import Plugin, load_plugins
from aqbox.processes.parameters import specs
from aqbox.processes.process import Process
from aqbox.scenario.documents import flatten
from aqbox.scenario.scenario import Scenario
from aqbox.scenario.setup import DEFAULT_MECHANISM, Setup
from aqbox.studies.run import run
from aqbox.testing._bench import Air, Bench, full_setup, least_setup
from aqbox.testing._effects import check_effects
from aqbox.testing._rules import Breach, check_state
from aqbox.testing.invariants import check_result
from aqbox.testing.strategies import scenarios

_SEED = 0
_AIRS_PER_EXAMPLE = 3
_AIRS = st.builds(
    Air,
    seed=st.integers(0, 2**32 - 1),
    most=st.sampled_from([1e-8, 1e-10, 1e-7, 1e-13]),
    absent=st.sampled_from([0.25, 0.0, 0.6]),
)


def check_process(
    process: Process | type[Process],
    settings: Mapping[str, Any] | None = None,
    *,
    entries: Mapping[str, Any] | None = None,
    plugins: Plugin | Iterable[Plugin] = (),
    examples: int = 3,
) -> None:
    """Raise AssertionError, naming the process and the remedy, unless it keeps the contract.

    Its units, names and equations must be sound. Its functions must be finite, pure and elementwise, and take nothing
    that is absent. Each transfer must move matter, and each setting must have an effect, or else a run must note that
    it has none; one that nothing reads gives a warning. Random runs with it must finish and pass `check_result`.

    `settings` is its `[process.NAME]` table. `entries` are any others that a scenario needs for it, such as
    `{"mechanism": "lin1994"}`, and `plugins` are processes that it depends on. `examples` is the number of runs; the
    random states grow with it. The draws are seeded.
    """
    __tracebackhide__ = True
    kind = process if isinstance(process, type) else type(process)
    if not issubclass(kind, Process):
        raise InputError(f"check_process: wanted an aqbox.Process or its class; got {quote(process)}.")
    for label, table in (("settings", settings), ("entries", entries)):
        if not isinstance(table, Mapping | None):
            raise InputError(f"check_process: {label}: wanted a dict of names and values; got {quote(table)}.")
    if not isinstance(examples, int) or examples < 1:
        raise InputError(f"check_process: examples: wanted a whole number above zero; got {quote(examples)}.")
    loaded = (*(one for one in load_plugins(plugins) if one.name != kind.name), process)
    try:
        fixed = flatten({**(entries or {}), f"process.{kind.name}": dict(settings or {})}, "entries")
        fixed.setdefault("mechanism", DEFAULT_MECHANISM)
        least = least_setup(fixed, loaded)
        _check_declaration(kind, least)
        benches = [Bench(kind.name, full_setup(least, fixed, loaded, flag), fixed) for flag in (False, True)]
        _for_all(_AIRS, examples * _AIRS_PER_EXAMPLE, lambda air: _check_states(benches, air))
        _for_all(scenarios(plugins=loaded, entries=fixed, kinetic=False), examples, _check_run)
        check_effects(kind, least, fixed)
    except (Breach, InputError) as error:
        hint = " (A scenario's values go in check_process's `settings` and `entries`.)" * ("under [" in str(error))
        if "mechanism" not in (entries or {}) and re.search("of this mechanism|not a chemical formula", str(error)):
            hint += f" (The mechanism is {DEFAULT_MECHANISM}, unless check_process's `entries` name another.)"
        breach = AssertionError(f"{kind.__name__} (process {kind.name}) breaks the contract: {error}{hint}")
        for note in getattr(error, "__notes__", ()) if isinstance(error, _RunBreach) else ():
            breach.add_note(note)
        raise breach from error.__cause__


class _RunBreach(Breach):
    """Hypothesis adds the scenario as a note."""


def _check_declaration(kind: type[Process], setup: Setup) -> None:
    for field in attrs.fields(kind) if attrs.has(kind) else ():
        if field.name not in specs(kind) and isinstance(field.default, float):
            raise Breach(
                f"the field {field.name} has no declared unit. Write it as "
                f'{field.name}: float = aqbox.parameter("{field.default:g} UNIT").'
            )
    selected = next((one for one in setup.processes if one.name == kind.name), None)
    if selected is None or selected.offer.item is not kind:
        raise Breach("the settings turn it off, or choose another law. Leave out `enabled` and `law`.")
    if not selected.contributions and not _adds_chemistry(kind):
        raise Breach(
            "it gives nothing. Decorate a method with @aqbox.reaction(...), transfer, event, diagnostic or state, or "
            "fill its tables in `settings`."
        )


def _adds_chemistry(kind: type[Process]) -> bool:
    declared = (getattr(kind, name) for name in dir(kind))
    return kind.chemistry is not Process.chemistry or any(isinstance(one, Chemistry) for one in declared)


def _check_states(benches: list[Bench], air: Air) -> None:
    for bench in benches:
        for wet in (True, False):
            check_state(bench, air, wet=wet)


def _check_run(scenario: Scenario) -> None:
    try:
        check_result(run(scenario), scenario)
    except (SolverError, AssertionError) as error:
        raise _RunBreach(f"a run with it failed: {error}") from None


def _for_all(strategy: st.SearchStrategy[Any], examples: int, check: Callable[[Any], None]) -> None:
    # No shrinking: each message gives the values at fault, and a run is too slow to repeat by the hundred.
    @hypothesis.seed(_SEED)
    @hypothesis.settings(
        max_examples=examples,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategy)
    def holds(drawn: Any) -> None:
        check(drawn)

    holds()
