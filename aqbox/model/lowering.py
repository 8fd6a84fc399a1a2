"""Turns the schedule's rows into expressions for the solver."""

from collections.abc import Iterable, Mapping, Sequence

from aqbox.model import layout
from aqbox.model.cold_start import Charges, lead
from aqbox.model.equilibrium import Equilibria, is_alone
from aqbox.model.functions import Functions
from aqbox.model.ledger import Flux
from aqbox.model.model import Model
from aqbox.model.names import ELAPSED
from aqbox.model.routes import DROPS, Place
from aqbox.model.scheduler import ONE, ZERO, Account, Call, Gate, Linear, Node, Solve, Terms, Total, Unknown
from aqbox.solver import equations as solver
from aqbox.tape import expressions
from aqbox.tape import operations as op
from aqbox.tape.expressions import BY_CLASS, IMPLICIT, VARIES, Term, constant, scaled

# An error is measured against no less than this: in mol/mol, and in a state's own unit.
SMALLEST_AMOUNT = 1e-15
SMALLEST_STATE = 1e-12
RAMP_ROUNDING = 1e-13


class Lowering:
    """Make it once every row exists. A scenario's constants become part of the expressions.

    `called` gives the reason for each function that must not be traced.
    """

    def __init__(self, model: Model, called: Mapping[Call, str]) -> None:
        self.model, self.names = model, model.names
        names, inputs = model.names, model.setup.inputs
        used = sorted({name for name, _ in names.inputs})
        self.changing = [name for name in used if name == ELAPSED or inputs[name].varies_in_time]
        self.by_member = [name for name in used if name not in self.changing and inputs[name].varies]
        self.equations = solver.Equations(names.layout.classes, len(self.changing))
        self.equations.flux_floor = SMALLEST_AMOUNT
        self.graph = self.equations.graph
        self.functions = Functions(names, self.graph, called)
        self.accounts: list[Account] = []
        self._terms: dict[int, Term] = {ONE: expressions.ONE, ZERO: expressions.ZERO}
        self._waiting: list[tuple[solver.Unknown, int, Term | None]] = []  # each with its row; the water with its guess
        self._charges: Charges | None = None
        self._bind_inputs()
        leaves = [self.graph.leaf(VARIES | BY_CLASS * (place[0] in layout.BY_CLASS)) for place in names.layout.places]
        self._terms |= {names.state[place]: leaf for place, leaf in zip(names.layout.places, leaves, strict=True)}
        (share,) = self.terms([names.row("drops.water_share", "1")])
        self.equations.variables += [
            self._variable(*one, share) for one in zip(names.layout.places, leaves, strict=True)
        ]

    def terms(self, rows: Iterable[int]) -> list[Term]:
        rows = list(rows)
        self._lower_all(rows)
        water, activities = None, list[solver.Unknown]()
        while self._waiting:
            unknown, row, guess = self._waiting.pop()
            water, activities = (unknown, activities) if guess else (water, [*activities, unknown])
            self._lower_all([row])
            wanted = self._terms[row]
            wanted = self.graph.apply(op.LOG, self.graph.quotient(wanted, guess)) if guess else wanted
            residual = self.graph.difference(unknown.leaf, wanted)
            unknown.residual = self.graph.apply(op.WHERE, self._terms[self.names.wet], residual, unknown.leaf)
        if self._charges and (water or len(activities) > 1):
            lead(self.equations, self._charges, water, activities)
        return [self._terms[row] for row in rows]

    def sums(self, sums: Sequence[Terms]) -> list[Term]:
        self.terms(row for terms in sums for row, _ in terms)
        return [self._sum(terms) for terms in sums]

    def _sum(self, terms: Terms) -> Term:
        if len(terms) == 1:
            return scaled(self._terms[terms[0][0]], terms[0][1])
        return self.graph.total([scaled(self._terms[row], weight) for row, weight in terms])

    def fluxes(self, fluxes: Sequence[Flux], rates: Sequence[int], per_area: Mapping[int, int]) -> list[solver.Flux]:
        """For each flux, and then again per area for those in `per_area`, by their places."""
        index, made = self.names.layout.index, []
        terms = self.terms([*rates, *per_area.values()])
        for flux, rate in zip(fluxes, terms, strict=False):
            counts: dict[int, float] = {}
            for place, count in flux.counts.items():
                if (at := index(place)) is not None:
                    counts[at] = counts.get(at, 0.0) + count
            counts = {at: count for at, count in counts.items() if count}
            is_matter = not any(at in (layout.BOX_STATE, layout.CLASS_STATE) for at, _ in flux.counts)
            made.append(solver.Flux(rate, counts, flux.by_class, flux.reversible, is_matter))
        for at, rate in zip(per_area, terms[len(rates) :], strict=True):
            made.append(solver.Flux(rate, {}, fluxes[at].by_class, reversible=True, leader=at))
        return made

    def _bind_inputs(self) -> None:
        names, equations, graph, inputs = self.names, self.equations, self.graph, self.model.setup.inputs
        parameters = {name: equations.parameter() for name in self.by_member}
        for (name, aspect), row in names.inputs.items():
            if name not in self.changing:
                self._terms[row] = parameters.get(name) or constant(inputs[name].scale[0])
                continue
            level, slope, jump = (
                one[self.changing.index(name)] for one in (equations.levels, equations.slopes, equations.jumps)
            )
            value = graph.total((level, graph.product(slope, equations.time)))
            # A ramp down to zero must not miss it by rounding.
            is_zero = graph.apply(
                op.LESS, graph.product(value, value), scaled(graph.product(level, level), RAMP_ROUNDING**2)
            )
            value = graph.apply(op.WHERE, is_zero, expressions.ZERO, value)
            self._terms[row] = {"value": value, "tendency": slope, "jump": jump}[aspect]
        water, threshold = inputs["air.lwc"], inputs["air.lwc_threshold"]
        is_fixed = not water.varies and not threshold.varies
        self._terms[names.switch] = constant(water.scale[0] > threshold.scale[0]) if is_fixed else equations.switch

    def _lower_all(self, rows: Sequence[int]) -> None:
        if any(row not in self._terms for row in rows):
            for node in self.names.schedule.order(rows, self._terms):
                if node.gives[0] not in self._terms:
                    self._terms.update(zip(node.gives, self._lowered(node), strict=True))

    def _lowered(self, node: Node) -> Sequence[Term]:
        graph, known = self.graph, self._terms
        match node:
            case Linear():
                value = self._sum(node.terms)
                if node.times != ONE or node.over != ONE:
                    value = graph.product(value, graph.product(known[node.times], graph.inverse(known[node.over])))
                return [graph.pool(value) if node.pooled else value]
            case Call():
                return self.functions.lower(node, {row: known[row] for row in node.needs})
            case Gate():
                return [graph.apply(op.WHERE, known[node.needs[1]], known[node.needs[0]], constant(node.otherwise))]
            case Total():
                return [graph.total(self._as_tendency(row, node.pooled) for row in node.needs[:-1])]
            case Account():
                self.accounts.append(node)
                return [self.equations.account(node.by_class)]
            case Unknown():
                unknown, guess = self.equations.unknown(True), known[node.needs[0]]
                self._waiting.append((unknown, node.wanted, guess))
                return [graph.plain(graph.product(guess, graph.apply(op.EXP, unknown.leaf)))]
        assert isinstance(node, Solve)
        return self._solve(node)

    def _as_tendency(self, row: int, pooled: bool) -> Term:
        traits, term = self.names.schedule.traits(row), self._terms[row]
        if traits.needs_drops:
            term = self.graph.apply(op.WHERE, self._terms[self.names.wet], term, expressions.ZERO)
        return self.graph.pool(term) if pooled and traits.by_class else term

    def _variable(self, place: Place, leaf: Term, share: Term) -> solver.Variable:
        if place[0] not in (layout.BOX_STATE, layout.CLASS_STATE):
            return solver.Variable(leaf, scaled(share if place[0] == DROPS else expressions.ONE, SMALLEST_AMOUNT))
        state = self.model.owned[place[1]]
        floor = constant(state.scale or (0.0 if state.positive else SMALLEST_STATE))
        return solver.Variable(
            leaf, floor, relative=float(not state.scale), is_amount=False, is_positive=state.positive
        )

    def _solve(self, node: Solve) -> list[Term]:
        aqueous = self.names.solved("drops.pH")
        if self._terms[self.names.wet] == expressions.ZERO:
            rows = {row: self._terms[aqueous.givens.totals[part]] for part, row in aqueous.gas.items()}
        else:
            log_activity = self._activities(node, aqueous.activities) if aqueous.activities else {}
            solution = Equilibria(self.equations, self.names, self._terms, log_activity)
            rows, self._charges = solution.rows, solution.charges
        return [rows.get(row, expressions.ZERO) for row in node.gives]

    def _activities(self, solve: Solve, call: Call) -> dict[str, Term]:
        """An unknown for each of the model's values that depends on the solution. Multiples of one value share it."""
        graph, before = self.graph, dict(self._terms)
        self._terms |= {row: graph.leaf(VARIES | IMPLICIT | BY_CLASS) for row in solve.gives}
        self._lower_all(call.gives)
        sketched = [(key, row, self._terms[row]) for key, row in zip(call.keys, call.gives, strict=True)]
        self._terms.clear()
        self._terms |= before
        shared: dict[tuple[int, int], tuple[solver.Unknown, float]] = {}
        found = {}
        for key, row, term in sorted(sketched, key=lambda one: abs(one[2][0])):
            if is_alone(self.names, key):
                continue
            if graph.traits_of(term) & IMPLICIT:
                if term[1:] not in shared:
                    shared[term[1:]] = self.equations.unknown(True), term[0]
                    self._waiting.append((shared[term[1:]][0], row, None))
                unknown, weight = shared[term[1:]]
                term = scaled(unknown.leaf, term[0] / weight)
            found[key] = term
        return found
