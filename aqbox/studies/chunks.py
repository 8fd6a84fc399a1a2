"""A chunk of members: what goes to a worker, and what comes back."""

import functools
import pickle
import sys
from collections.abc import Mapping

import attrs
import numpy as np

from aqbox.errors import InputError, SolverError
from aqbox.results.assembly import CONDITIONS, steady, versions
from aqbox.scenario.inputs import Input
from aqbox.scenario.scenario import direct_plugins, setup_of
from aqbox.scenario.setup import Setup
from aqbox.scenario.variation import Group, Indices
from aqbox.simulation.reuse import simulation_for
from aqbox.simulation.simulation import Outcome


@attrs.frozen(eq=False, repr=False)
class Chunk:
    group: int
    members: Indices  # counted in the whole ensemble
    inputs: Mapping[str, Input]  # those that vary


class Runner:
    """Runs the chunks of one group."""

    def __init__(self, group: Group, select: list[str] | None, *, is_ensemble: bool = True) -> None:
        self.group, self.select, self.is_ensemble = group, select, is_ensemble
        # A model depends on which inputs vary, not on their values, so two members are enough to build it.
        self.setup = group.setup.of_members(slice(2)) if group.setup.members > 2 else group.setup
        self.simulation = simulation_for(self.setup, select, group.varied)
        self.member_bytes = sum(self.simulation.bytes_for_each_member())

    def run(self, chunk: Chunk) -> Outcome:
        setup = self.setup
        if chunk.inputs or len(chunk.members) != setup.members:
            setup = attrs.evolve(setup, inputs={**setup.inputs, **chunk.inputs}, members=len(chunk.members))
        try:
            outcome = self.simulation.run(setup)
        except InputError as error:
            if not self.is_ensemble:
                raise
            raise self._blamed(setup, chunk.members, error) from None
        outcome.arrays.update({name: steady(outcome.arrays[name]) for name in self.simulation.named(CONDITIONS)})
        return outcome

    def _blamed(self, setup: Setup, members: Indices, error: InputError) -> InputError:
        """The error of the first member at fault, found by halves."""
        if len(members) == 1:
            return InputError(*(f"members: member {members[0]}: {problem}" for problem in error.problems))
        for half in (slice(len(members) // 2), slice(len(members) // 2, None)):
            try:
                self.simulation.run(setup.of_members(half))
            except InputError as own:
                return self._blamed(setup.of_members(half), members[half], own)
        return error

    @functools.cached_property
    def packed(self) -> bytes:
        """All that a worker needs to build the same model. Plugins that were passed directly go by value."""
        import cloudpickle

        scenario, varied = self.group.scenario, {name: self.setup.inputs[name] for name in self.group.varied}
        names = {(one if isinstance(one, type) else type(one)).__module__ for one in direct_plugins(scenario)}
        names -= {"__main__", *cloudpickle.list_registry_pickle_by_value()}
        modules = [sys.modules[name] for name in names if name in sys.modules and not _is_ours(name)]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return cloudpickle.dumps((scenario, varied, self.setup.members, self.select, versions(self.setup)))
        except (pickle.PicklingError, TypeError, ValueError, RecursionError) as error:
            raise InputError(
                f"workers: a plugin cannot be sent to other processes ({error}). Use workers=1."
            ) from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def _is_ours(module: str) -> bool:
    return module.split(".")[0] in ("aqbox", "aqbox_plugins")


def run_packed(packed: bytes, chunk: Chunk) -> Outcome:
    """What a worker does."""
    return _unpacked(packed).run(chunk)


@functools.lru_cache(maxsize=8)
def _unpacked(packed: bytes) -> Runner:
    try:
        scenario, varied, members, select, wanted = pickle.loads(packed)
    except (InputError, ImportError, AttributeError) as error:
        raise SolverError(f"a worker cannot build the model. Install the same packages there. {error}") from None
    setup = setup_of(scenario)
    if (found := versions(setup)) != wanted:
        raise SolverError(f"a worker has the versions {found}, and this process has {wanted}.")
    setup = attrs.evolve(setup, inputs={**setup.inputs, **varied}, members=members)
    return Runner(Group(np.arange(members), scenario, setup, tuple(varied)), select)
