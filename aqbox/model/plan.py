"""A model laid out for the kernels. One plan serves every chunk of an ensemble."""

import functools

import numpy as np

from aqbox.chemistry.kernel_plan import indices
from aqbox.model.arrays import Blocks, Rows
from aqbox.model.batch import Program
from aqbox.model.initial import initial_rows
from aqbox.model.ledger import Flux, FluxPlan, plan_fluxes
from aqbox.model.model import Model, build_model
from aqbox.model.routes import DROPS, GAS, GROUND
from aqbox.model.scheduler import ONE, ZERO
from aqbox.model.start import changing_inputs
from aqbox.scenario.setup import Setup


class Plan:
    def __init__(self, setup: Setup) -> None:
        self.model: Model = build_model(setup)
        model, names, layout = self.model, self.model.names, self.model.names.layout
        self.deposits = any(reservoir == GROUND for flux in model.ledger for reservoir, _ in flux.counts)
        self.per_area = names.per_air("area") if self.deposits else ONE
        self.initial_rows = initial_rows(model)
        shared = [part for reservoir, part in layout.box_places if reservoir == GAS and part in layout.shared]
        self._dissolved = {part: names.amount((DROPS, part)) for part in shared if layout.classes > 1}
        model.stepping_rows = names.schedule.rows

        self.fluxes = plan_fluxes(model.fluxes, 0, layout)
        first_entries = np.cumsum([len(model.fluxes), *(len(one.fluxes) for one in model.occasions)])
        self.event_fluxes: list[FluxPlan] = [
            plan_fluxes(one.fluxes, first, layout) for one, first in zip(model.occasions, first_entries, strict=False)
        ]

    def _program(self, fluxes: list[Flux] | tuple[Flux, ...], *more: int) -> Program:
        return Program(self.model, [row for flux in fluxes for row in (flux.rate, flux.weight)] + list(more))

    @functools.cached_property
    def initial(self) -> Program:
        return self._program([], *self.initial_rows.values())

    @functools.cached_property
    def stepping(self) -> Program:
        solved = [self.model.names.aqueous.ph] if self.model.names.aqueous else []
        ranges = (one.row for one in self.model.ranges)
        return self._program(self.model.fluxes, self.per_area, self.initial_rows["share"], *solved, *ranges)

    @functools.cached_property
    def nudged(self) -> Program:
        return self._program(self.model.fluxes, *self._dissolved.values())

    @functools.cached_property
    def events(self) -> list[Program]:
        return [self._program(one.fluxes, self.per_area) for one in self.model.occasions]

    @functools.cached_property
    def idle(self) -> Program:
        return Program(self.model, [flux.rate for flux in self.model.idle])

    @functools.cached_property
    def rows(self) -> Rows:
        """Ask for this only once the outputs have claimed their inputs."""
        names, layout, ranges = self.model.names, self.model.names.layout, self.model.ranges
        changing = changing_inputs(self.model)
        forcing = [names.inputs.get((name, aspect), 0) for aspect in ("value", "tendency") for name in changing]
        in_classes = np.repeat(np.arange(layout.classes), len(layout.class_places))
        places, acidity = [layout.place(slot) for slot in range(layout.size)], names.system.acidity.components
        return Rows(
            indices(names.state[place] for place in places),
            np.concatenate([np.full(len(layout.box_places), -1), in_classes]).astype(np.int64),
            np.array([acidity.get(part, 0.0) * (reservoir == DROPS) for reservoir, part in places], dtype=float),
            indices(forcing).reshape(2, -1),
            self.model.kernel.solid_variable if self.model.kernel else indices([]),
            indices(one.row for one in ranges),
            np.array([(one.low, one.high) for one in ranges], dtype=float).reshape(-1, 2),
            indices(one.during for one in ranges),
            names.fog,
            self.per_area,
            self.initial_rows["share"],
            names.aqueous.softness if names.aqueous else ZERO,
        )

    def blocks(self, members: int) -> Blocks:
        layout = self.model.names.layout
        moving = {layout.place(slot) for slot in self.fluxes.count_slot.tolist()}
        moving |= {(GAS, part) for part in self._dissolved}
        own, common = ([at for at in places if at in moving] for places in (layout.class_places, layout.box_places))
        slot_at = np.array([[layout.slot(at, k) for at in own + common] for k in range(layout.classes)], np.int64)
        position = np.full(layout.size, -1, dtype=np.int64)
        position[slot_at] = np.arange(slot_at.shape[1])
        return Blocks(
            position,
            slot_at,
            indices(self._dissolved.get(part, ZERO) if reservoir == GAS else ZERO for reservoir, part in common),
            len(own),
            np.empty((members, len(self.fluxes.scale), slot_at.shape[1] + 1)),
            np.empty((members, layout.classes, len(common), len(own))),
            np.empty((members, *slot_at.shape, slot_at.shape[1])),
            np.empty((members, *slot_at.shape), dtype=np.int64),
        )
