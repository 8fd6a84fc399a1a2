"""A model in which every substance can be anywhere, and boxes of it in random states. Nothing is integrated."""

from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.model.layout import BOX_STATE, CLASS_STATE, state_place
from aqbox.model.lowering import Lowering
from aqbox.model.model import build_model
from aqbox.model.names import ELAPSED
from aqbox.model.routes import DROPS, Place
from aqbox.model.scheduler import ZERO, Call
from aqbox.processes.contributions import Array, SizeClasses
from aqbox.processes.parameters import Table
from aqbox.quantities.units import convert
from aqbox.scenario.documents import FORMAT, Flat
from aqbox.scenario.scenario import Scenario, setup_of
from aqbox.scenario.setup import Setup, offered
from aqbox.simulation.callbacks import Callbacks
from aqbox.simulation.forcing import build_forcing
from aqbox.solver.integrator import Integrator
from aqbox.solver.program import Program
from aqbox.testing._entries import leaving_room
from aqbox.testing.strategies import LEAST

BOXES = 24
CLASSES = 3
# The lowest and highest value drawn, evenly in the logarithm.
_WEATHER = {
    "air.temperature": (253.0, 308.0, "K"),
    "air.pressure": (500.0, 1050.0, "hPa"),
    "air.lwc": (0.005, 3.0, "g/m3"),
    "air.mixing_height": (20.0, 2000.0, "m"),
    "air.drop_radius": (1.0, 30.0, "um"),
    "air.relative_humidity": (20.0, 100.0, "%"),
    "air.wind_speed": (0.1, 20.0, "m/s"),
}
_DECADES = 4  # over which the amounts of one box are spread
_PARAMETER_SPREAD = 1.25
_STATE_SPREAD = 0.01  # around its first value, since only its owner knows what it can be


@attrs.frozen
class Air:
    """What Hypothesis chooses. The seed does the rest."""

    seed: int
    most: float  # mol/mol of any one substance
    absent: float  # the chance that a substance is missing from a reservoir


class Boxes(NamedTuple):
    values: dict[int, Array]  # of each row, as (box, class)
    state: Array
    unsolved: NDArray[np.bool_]


def least_setup(entries: Flat, plugins: tuple[Any, ...]) -> Setup:
    return setup_of(Scenario(LEAST | entries, "", Path.cwd(), plugins))


def full_setup(least: Setup, entries: Flat, plugins: tuple[Any, ...], in_classes: bool) -> Setup:
    system = least.system
    # As series, so that their tendencies and jumps exist.
    filled: Flat = {
        name: {"at": {"0 h": f"{low} {unit}", "1 h": f"{high} {unit}"}} for name, (low, high, unit) in _WEATHER.items()
    }
    filled |= {f"gas.{gas}": "1 ppb" for gas in system.gases if gas not in least.mechanism.held}
    for part in sorted((system.soluble & {*system.components}) - least.composition.fixed.keys()):
        for section in ("drops", "aerosol", "aerosol.coarse", "background.aerosol"):
            filled[f"{section}.{system.counted_as[part].name}"] = "1 nmol/m3"
    if in_classes and not any(offered(least, SizeClasses)):
        filled["process.drop_spectrum.classes"] = CLASSES
    stocked = {stock.name for stock in least.composition.stocks}
    kept = {name: value for name, value in leaving_room(filled, least).items() if name not in stocked}
    return setup_of(Scenario({"format": FORMAT, "time.duration": "1 h"} | kept | entries, "", Path.cwd(), plugins))


class Bench:
    """`calls` are the functions of the process, providers first, and `fluxes` are what they drive."""

    def __init__(self, name: str, setup: Setup, entries: Flat) -> None:
        self.process = next(one for one in setup.processes if one.name == name)
        self._parameters = {
            one
            for named in self.process.inputs.values()
            for one in (named.values() if isinstance(named, Table) else [named])
        }
        self._weather = {key: span for key, span in _WEATHER.items() if key not in entries}
        # A parameter reaches its process as an array only if it differs between members.
        varied = {
            key: attrs.evolve(setup.inputs[key], scale=setup.inputs[key].scale.repeat(BOXES))
            for key in self._parameters
        }
        self.setup = attrs.evolve(setup, inputs={**setup.inputs, **varied}, members=BOXES)
        self.model = build_model(self.setup)
        schedule = self.model.names.schedule
        self.fluxes = [flux for flux in self.model.ledger + self.model.idle if flux.process == name]
        self.events = [flux for one in self.model.events for flux in one.fluxes if flux.process == name]
        own = [row for row, node in schedule.provider.items() if self._is_own(node)]
        self.calls: list[Any] = [node for node in schedule.order(own) if self._is_own(node)]
        self.has_clear_air = self.model.names.owned_water == ZERO
        wanted = [row for call in self.calls for row in (*call.needs, *call.gives)]
        self._rows = list(dict.fromkeys([*wanted, *(row for one in self.fluxes for row in (one.rate, one.weight))]))
        # The functions themselves are on trial here, so none of the process's is traced.
        self._lowering = lowering = Lowering(self.model, dict.fromkeys(self.calls, ""))
        with np.errstate(all="ignore"):
            terms, firsts = (
                lowering.terms(self._rows),
                lowering.terms(one.first_value for one in self.model.owned.values()),
            )
            program = Program(lowering.equations, steps=False)
        self._values, self._firsts = (program.readout([(term, True) for term in group]) for group in (terms, firsts))
        forcing = build_forcing(self.model, self.setup, lowering.changing)
        self._integrator = Integrator(program, forcing, 0, Callbacks(self.model.names, lowering.functions.called))

    def _is_own(self, node: object) -> bool:
        return isinstance(node, Call) and node.process == self.process.name

    def slots(self, place: Place) -> list[int]:
        """Where each class finds a place in the state; nowhere if it is a held gas or lies outside the box."""
        layout = self.model.names.layout
        return [slot for k in range(layout.classes) if (slot := layout.slot(place, k)) is not None]

    def evaluate(self, air: Air, *, wet: bool) -> Boxes:
        """Random boxes."""
        layout, random, integrator = self.model.names.layout, np.random.default_rng(air.seed), self._integrator
        rows = integrator.track.row
        rows[:], integrator.switch[:] = 0.0, wet
        for at, name in enumerate(self._lowering.changing):
            value = self._input(name, random) * (wet or name != "air.lwc")
            change = value * random.uniform(-0.5, 0.5, BOXES)
            integrator.levels[:, at], integrator.slopes[:, at], integrator.jumps[:, at] = value, change / 3600, change
        for at, name in enumerate(self._lowering.by_member):
            integrator.constants[:, at] = self._input(name, random)

        state = rows[:, 1 : 1 + layout.size]
        for place in (one for one in layout.places if one[0] not in (BOX_STATE, CLASS_STATE)):
            slots = sorted({*self.slots(place)})
            amounts = air.most * 10 ** random.uniform(-_DECADES, 0, (BOXES, len(slots)))
            present = random.random((BOXES, 1)) >= air.absent
            state[:, slots] = amounts * present * (wet or place[0] != DROPS)
        self._start_states(rows, random)
        found, unsolved = integrator.evaluate(self._values, rows)
        values = found.reshape(len(self._rows), layout.classes, BOXES).transpose(0, 2, 1)
        return Boxes(dict(zip(self._rows, values, strict=True)), state.copy(), unsolved)

    def _start_states(self, rows: Array, random: np.random.Generator) -> None:
        """One may start from another, so each gets a turn."""
        layout, owned = self.model.names.layout, self.model.owned
        spread = 1 + _STATE_SPREAD * random.uniform(-1, 1, (len(owned), layout.classes, BOXES))
        for _ in owned:
            firsts = self._integrator.evaluate(self._firsts, rows.copy())[0].reshape(spread.shape) * spread
            for name, first in zip(owned, firsts, strict=True):
                slots = sorted({*self.slots(state_place(name))})
                rows[:, 1 + np.array(slots)] = first[: len(slots)].T

    def _input(self, name: str, random: np.random.Generator) -> Array:
        if name == ELAPSED:
            return random.uniform(0, 86400, BOXES)
        given = self.setup.inputs[name]
        if name in self._weather:
            low, high, unit = self._weather[name]
            return convert(low * (high / low) ** random.random(BOXES), unit, given.unit)
        value = np.broadcast_to(given.at_start(), BOXES)
        if name not in self._parameters or given.spec is None:
            return value
        value = value * _PARAMETER_SPREAD ** random.uniform(-1, 1, BOXES)
        return np.clip(value, given.spec.minimum, given.spec.maximum)
