"""A model and its outputs on one tape. One plan serves every chunk of an ensemble, and every later run of it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from aqbox.errors import InputError
from aqbox.memory import collector_paused
from aqbox.model.layout import state_place
from aqbox.model.lowering import Lowering
from aqbox.model.model import Model
from aqbox.model.rows import Wanted
from aqbox.model.scheduler import Call
from aqbox.solver.equations import Flux
from aqbox.solver.integrator import Impulse
from aqbox.solver.program import Program, Readout
from aqbox.tape.assembler import Floats, Output
from aqbox.tape.elimination import MAX_PRODUCTS, TooDense
from aqbox.tape.expressions import BY_CLASS, ZERO, Term

TOLERANCE_FACTOR = 0.3  # on solver.rtol, for the error of one step


class Reading(NamedTuple):
    """Values that are worked out together, and the cells of each."""

    readout: Readout
    cells: list[slice]

    def split(self, found: Floats) -> list[Floats]:
        """Each as (row, class)."""
        return [found[one].T for one in self.cells]


class Plan:
    def __init__(self, model: Model, wanted: Wanted, called: Mapping[Call, str]) -> None:
        self.model, self.wanted = model, wanted
        self._of_functions: dict[Call, Readout] = {}
        with np.errstate(all="ignore"), collector_paused():
            self._build(Lowering(model, called), steps=model.setup.timing.duration > 0)

    def _build(self, lowering: Lowering, steps: bool) -> None:
        model, wanted, equations = self.model, self.wanted, lowering.equations
        self.lowering, self.functions = lowering, lowering.functions
        groups = [lowering.fluxes(*one) for one in wanted.fluxes]
        equations.fluxes = groups[0]
        equations.refines = any(one.reversible and one.equation for one in model.fluxes)
        peaks = {name: one.first_value for name, one in model.owned.items() if one.is_peak}
        equations.monitors = lowering.terms([*wanted.excesses, *peaks.values()])
        places = (model.names.layout.places.index(state_place(name)) for name in peaks)
        equations.peaks = dict(enumerate(places, len(wanted.excesses)))
        terms = {name: lowering.sums([one for one, _ in rows]) for name, rows in wanted.readings.items()}

        try:
            self.program = program = Program(equations, steps=steps)
        except TooDense:
            raise InputError(
                f"{model.setup.origin}: mechanism: its species depend on one another so widely that a step would take "
                f"more than the limit of {MAX_PRODUCTS:,} products. Use fewer reactions, or fewer initial species."
            ) from None
        self.system = program.system(TOLERANCE_FACTOR * model.setup.solver.rtol) if steps else None
        self.readings = {
            name: self.reading([(term, wide) for term, (_, wide) in zip(terms[name], rows, strict=True)])
            for name, rows in wanted.readings.items()
        }
        self.has_idle_rates = any(one != ZERO for one in terms["idle"])
        self._lay_out_ledger(groups)
        watched = [term for one in self.functions.traced.values() for term in (*one.needs.values(), *one.gives)]
        self.watched = self.own_widths(watched)
        # aqbox's own functions read nothing that a user could change, so they are compared with their traces only once.
        self.foreign = [call for call, one in self.functions.traced.items() if one.is_foreign]
        self.to_compare = list(self.functions.traced)
        program.tape  # noqa: B018

    def has_changed(self) -> bool:
        """Whether a traced function would now do something else."""
        return bool(self.foreign and self.functions.changed())

    def reading(self, outputs: Sequence[Output]) -> Reading:
        classes, cells, first = self.model.names.layout.classes, [], 0
        for _, by_class in outputs:
            cells.append(slice(first, first := first + (classes if by_class else 1)))
        return Reading(self.program.readout(outputs), cells)

    def of_function(self, call: Call) -> Readout:
        """Made only when a fault is looked for."""
        if call not in self._of_functions:
            self._of_functions[call] = self.own_widths(self.lowering.terms(call.gives)).readout
        return self._of_functions[call]

    def own_widths(self, terms: Sequence[Term]) -> Reading:
        return self.reading([(term, bool(self.program.graph.traits_of(term) & BY_CLASS)) for term in terms])

    def _lay_out_ledger(self, groups: Sequence[Sequence[Flux]]) -> None:
        """The solver's ledger has a cell for each class of each flux: those that run all along, then each event's."""
        program, cells, first, entry = self.program, {}, 0, 0
        self.impulses: list[Impulse | None] = []
        self.entry_of_cell: list[int] = []
        for number, group in enumerate(groups):
            firsts, own = program.flux_cells(group), sum(one.leader is None for one in group)
            for at, one in enumerate(group):
                key = (entry + at, False) if one.leader is None else (entry + one.leader, True)
                cells[key] = range(first + firsts[at], first + firsts[at + 1])
                self.entry_of_cell += [key[0]] * len(cells[key])
            if number:
                outputs = [(one.rate, one.by_class) for one in group]
                acts = any(one.rate != ZERO for one in group)
                self.impulses.append(
                    Impulse(program.readout(outputs), program.stoichiometry(group), first) if acts else None
                )
            first, entry = first + firsts[-1], entry + own
        spans = []
        for account in self.lowering.accounts:
            span = cells[account.entry, account.per_area]
            spans += [(one, one + 1) for one in span] if account.by_class else [(span.start, span.stop)]
        self.accounts = np.array(spans, dtype=np.uint32).reshape(-1, 2)
