"""What the functions of a process must obey in any one state."""

from typing import Any

import numpy as np
from attrs.exceptions import FrozenInstanceError

from aqbox.model.calls import invoke
from aqbox.model.layout import BOX_STATE, CLASS_STATE
from aqbox.model.ledger import IN_CLEAR_AIR, IN_FOG, Flux
from aqbox.model.scheduler import Call
from aqbox.processes.contributions import Array, SizeClasses
from aqbox.simulation.callbacks import PluginFailure
from aqbox.simulation.failures import takes_what_is_absent
from aqbox.testing._bench import BOXES, Air, Bench, Boxes

_ROUNDING = 1e-9
_ELEMENTWISE = (
    "Arguments and parameters are arrays over members and classes: use NumPy's elementwise functions, such as "
    "np.where, np.maximum and np.exp, and no if, math, sum, mean or index."
)
_PURE = "Work the value out from the arguments and parameters alone, and change neither: write x = x * 2, not x *= 2."


class Breach(Exception):
    """A broken rule, with its remedy."""


def check_state(bench: Bench, air: Air, *, wet: bool) -> None:
    if not wet and not bench.has_clear_air:
        return
    with np.errstate(all="ignore"):
        try:
            boxes = bench.evaluate(air, wet=wet)
        except PluginFailure as failure:
            raise Breach(f"{str(failure).rstrip('.')}.{_remedy(failure.__cause__)}") from failure
        for call in bench.calls:
            needs_drops = call.during == "fog" or bench.model.names.schedule.traits(call.gives[0]).needs_drops
            if call.during != "clear" if wet else not needs_drops:
                for output in range(len(call.gives)):
                    _Trial(bench, boxes, call, output).check()
        for flux in bench.fluxes:
            if flux.during != (IN_CLEAR_AIR if wet else IN_FOG):
                _check_flux(bench, boxes, flux)


def _remedy(error: BaseException | None) -> str:
    if isinstance(error, FrozenInstanceError) or "read-only" in str(error):
        return f" {_PURE}"
    return f" {_ELEMENTWISE}" if isinstance(error, TypeError | ValueError | IndexError) else ""


class _Trial:
    """One function, called again on parts of the boxes that it has just been given."""

    def __init__(self, bench: Bench, boxes: Boxes, call: Call, output: int) -> None:
        self.bench, self.values, self.call, self.output = bench, boxes.values, call, output
        self.rows, self.together = call.needs[: call.arguments], boxes.values[call.gives[output]]
        # A box whose equilibrium was not found is no fault of the process, unless its function is part of the solve.
        aqueous = bench.model.names.aqueous
        self.sound = ~boxes.unsolved | bool(aqueous and call is aqueous.activities)
        for row in self.rows:
            self.sound &= np.isfinite(boxes.values[row]).all(axis=1)

    def check(self) -> None:
        self._require(
            np.isfinite(self.together),
            "is not finite",
            "Guard each division, logarithm and root, since any amount can be zero.",
        )
        self._require(self._agrees(self._value()), "is not pure: the same call gave another value", _PURE)
        alone = np.concatenate([self._value(box) for box in range(BOXES)])
        self._require(self._agrees(alone), "is not elementwise: a member alone has another value", _ELEMENTWISE)
        # What lays the classes out has to see them all, if only to make its shares sum to 1.
        if not any(isinstance(one, SizeClasses) for one in self.bench.process.contributions):
            alone = np.hstack([self._value(size_class=k)[:, :1] for k in range(self.together.shape[1])])
            self._require(self._agrees(alone), "is not elementwise: a class alone has another value", _ELEMENTWISE)

    def _value(self, box: int | None = None, size_class: int | None = None) -> Array:
        names, values = self.bench.model.names, self.values
        boxes = slice(None) if box is None else slice(box, box + 1)
        classes = slice(None) if size_class is None else slice(size_class, size_class + 1)

        def argument(row: int) -> Array:
            return values[row][boxes, classes if names.schedule.traits(row).by_class else slice(1)].copy()

        def parameter(row: int) -> Any:
            # A single run has plain numbers for its parameters.
            return argument(row) if box is None else argument(row).item()

        try:
            value = invoke(names, self.call, argument, parameter)[self.output]
            return np.broadcast_to(value, self.together[boxes].shape)
        except Exception as error:
            raise Breach(
                f"{self.call.label} raised {type(error).__name__} for one member or class alone: {error}. "
                f"In a single run, parameters are plain numbers. {_ELEMENTWISE}"
            ) from error

    def _agrees(self, value: Array) -> Any:
        return np.isclose(value, self.together, rtol=_ROUNDING, atol=0)

    def _require(self, holds: Any, fault: str, remedy: str) -> None:
        if len(faults := np.argwhere(~holds & self.sound[:, None])):
            raise Breach(f"{self.call.label} {fault}{self._where(*faults[0])}. {remedy}")

    def _where(self, box: int, size_class: int) -> str:
        given = zip(self.call.named_needs, (self.values[row][box, size_class] for row in self.rows), strict=True)
        return ", where " * bool(self.rows) + ", ".join(f"{need} = {value:.4g}" for need, value in given)


def _check_flux(bench: Bench, boxes: Boxes, flux: Flux) -> None:
    moved = np.where(boxes.unsolved[:, None], 0.0, boxes.values[flux.rate] * boxes.values[flux.weight])
    if not flux.reversible and (moved < 0).any():
        raise Breach(
            f"{flux.process} gave a negative rate. Only a reaction written with <=>, or a transfer of an amount, may "
            "run backwards; np.maximum(rate, 0) stops one."
        )
    for place, count in flux.counts.items():
        is_matter = place[0] not in (BOX_STATE, CLASS_STATE) and place[1] not in bench.model.names.layout.tracers
        if is_matter and (slots := bench.slots(place)):
            held = boxes.state[:, slots]
            if ((held == 0) & (moved * count < 0)).any():
                raise Breach(takes_what_is_absent(bench.model, flux, place))
            if flux in bench.events and (held * (1 + _ROUNDING) + moved * count < 0).any():
                raise Breach("an event takes more than there is. A share must lie between 0 and 1.")
