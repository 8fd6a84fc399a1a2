"""A model in which every substance can be anywhere, and boxes of it in random states. Nothing is integrated."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from aqbox.chemistry.kernel import DRY, WET
from aqbox.model.batch import Batch, Program
from aqbox.model.model import build_model
from aqbox.model.names import ELAPSED
from aqbox.model.routes import DROPS, Place
from aqbox.model.scheduler import Call
from aqbox.processes.contributions import Array, Diagnostic, SizeClasses
from aqbox.processes.parameters import Table
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert
from aqbox.scenario.documents import FORMAT, Flat
from aqbox.scenario.scenario import Scenario, setup_of
from aqbox.scenario.setup import Setup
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
_TOLERANCE = 1e-6


@attrs.frozen
class Air:
    """What Hypothesis chooses. The seed does the rest."""

    seed: int
    most: float  # mol/mol of any one substance
    absent: float  # the chance that a substance is missing from a reservoir


def least_setup(entries: Flat, plugins: tuple[Any, ...]) -> Setup:
    return setup_of(Scenario(LEAST | entries, "", Path.cwd(), plugins))


def full_setup(least: Setup, entries: Flat, plugins: tuple[Any, ...], in_classes: bool) -> Setup:
    system, given = least.system, [one for process in least.processes for one in process.contributions]
    computed = {split_unit(one.gives)[0] for one in given if isinstance(one, Diagnostic)}
    # As series, so that their tendencies and jumps exist.
    filled: Flat = {
        name: {"at": {"0 h": f"{low} {unit}", "1 h": f"{high} {unit}"}} for name, (low, high, unit) in _WEATHER.items()
    }
    filled |= {f"gas.{gas}": "1 ppb" for gas in system.gases if gas not in least.mechanism.held}
    for part in sorted(system.soluble & {*system.components}):
        for section in ("drops", "aerosol", "aerosol.coarse", "background.aerosol"):
            filled[f"{section}.{system.counted_as[part].name}"] = "1 nmol/m3"
    if in_classes and not any(isinstance(one, SizeClasses) for one in given):
        filled["process.drop_spectrum.classes"] = CLASSES
    stocked = {stock.name for stock in least.composition.stocks}
    kept = {name: value for name, value in filled.items() if name not in computed | stocked}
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
        self.events = [flux for one in self.model.occasions for flux in one.fluxes if flux.process == name]
        own = [row for row, node in schedule.provider.items() if self._is_own(node)]
        self._program = Program(self.model, own + [row for one in self.fluxes for row in (one.rate, one.weight)])
        self.calls: list[Any] = [node for node in self._program.nodes if self._is_own(node)]
        self.model.stepping_rows = schedule.rows

    def _is_own(self, node: object) -> bool:
        return isinstance(node, Call) and node.process == self.process.name

    def slots(self, place: Place) -> list[int]:
        """Where each class finds a place in the state; nowhere if it is a held gas or lies outside the box."""
        layout = self.model.names.layout
        return [slot for k in range(layout.classes) if (slot := layout.slot(place, k)) is not None]

    def evaluate(self, air: Air, *, wet: bool) -> tuple[Batch, Array]:
        """The values of random boxes, and their states."""
        names, random = self.model.names, np.random.default_rng(air.seed)
        batch = Batch(self.model, self.setup, np.arange(BOXES))
        for name in sorted({name for name, _ in names.inputs}):
            value = self._input(name, random) * (wet or name != "air.lwc")
            change = value * random.uniform(-0.5, 0.5, BOXES)
            for aspect, drawn in (("value", value), ("tendency", change / 3600), ("jump", change)):
                if (name, aspect) in names.inputs:
                    batch.values[names.inputs[name, aspect]] = drawn[:, None]

        state = np.zeros((BOXES, names.layout.size))
        for place, row in names.state.items():
            slots = self.slots(place)
            amounts = air.most * 10 ** random.uniform(-_DECADES, 0, (BOXES, len(slots)))
            present = random.random((BOXES, 1)) >= air.absent
            state[:, slots] = amounts * present * (wet or place[0] != DROPS)
            batch.values[row] = state[:, slots]
        batch.values[names.fog], batch.mode[:], batch.tolerance[:] = wet, WET if wet else DRY, _TOLERANCE
        batch.run(self._program, WET if wet else DRY)
        return batch, state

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
