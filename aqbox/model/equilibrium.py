"""The equilibria of the drops, as expressions and a few unknowns.

A species is K h^charge prod(a[j]^n[j]) aw^w / gamma, where h is the activity of H+ and a[j] that of a component. Most
components are linear in all their species, so their mole balances are met in closed form:

    a[j] = total[j] / (water * sum(species / a[j]))        or, for a gas that all classes share,
    a[j] = total[j] / (1 / pressure + the sum of that over the classes)

That is exact to rounding, and smooth where a total is zero. What is left to Newton's method is ln h, from
electroneutrality; the share that is free of each component which binds others or itself; each solid that is not simple;
and the activity model's values.
"""

import math
from collections.abc import Iterable, Mapping
from functools import reduce

from aqbox.chemistry.formulas import WATER
from aqbox.model.cold_start import Charges
from aqbox.model.names import Names
from aqbox.model.simple_solids import Metal, simple_metals, split
from aqbox.solver.equations import Equations, Unknown
from aqbox.tape import operations as op
from aqbox.tape.expressions import ONE, ZERO, Term, constant, scaled

FIRST_PROTON = 1e-5  # M; the guess from which a cold start sets out
PROTON_SCALE = 0.5  # some species go as the fourth power of H+, so its error counts for more than that of a total
# Rounding in the charges moves ln h by about this times the ionic strength over H+ and OH-, in units of the tolerance.
PROTON_NOISE = 1e-10
NEAR_BALANCE = 0.5  # in the logarithm
SOLID_SOFTNESS = 1e-9  # in ln K for all of a total, so that of two solids which cannot coexist one leaves
NOTHING = 1e-300
UNSATURATED = 1e-30  # the saturation that a mole per mole of air would give, if a solid cannot form at all


def is_alone(names: Names, species: str) -> bool:
    """Whether it is all that there is of a component, so that its activity matters to nothing."""
    system, part = names.system, names.system.sole_component(species)
    if not part or system.species[part].phase == "g":
        return False
    return system.forms({part: 1.0}).keys() & names.solved("drops.pH").concentration.keys() == {species}


class Equilibria:
    """`rows` are the values of all that the solve gives. `log_activity` is ln gamma by species, and ln a of water."""

    def __init__(
        self, equations: Equations, names: Names, given: Mapping[int, Term], log_activity: Mapping[str, Term]
    ) -> None:
        self._equations, self._graph, self._system = equations, equations.graph, names.system
        self._names, self._layout, self._given, self._log_activity = names, names.layout, given, log_activity
        aqueous, graph = names.solved("drops.pH"), equations.graph
        self._givens, self._wet = aqueous.givens, given[names.wet]
        self._water = given[self._givens.water]
        self._total = {part: given[row] for part, row in self._givens.totals.items()}
        self._parts = {name: self._system.formation[name].components for name in aqueous.species}
        self._solids = [name for name in aqueous.species if self._system.species[name].phase == "s"]
        self._dissolved = [name for name in aqueous.species if name not in self._solids]
        self._forms = {part: [name for name in self._dissolved if part in self._parts[name]] for part in self._total}

        proton = None if self._givens.held_ph is not None else equations.unknown(True)
        log_proton = (
            graph.total((proton.leaf, constant(math.log(FIRST_PROTON))))
            if proton
            else scaled(given[self._givens.held_ph or 0], -math.log(10))
        )
        self._proton = graph.apply(op.EXP, log_proton)
        self._factor = {name: self._factor_of(name) for name in aqueous.species}

        held = {part for part in self._total if part in self._layout.shared and part in self._layout.held}
        self._activity = {part: graph.product(self._total[part], given[self._givens.pressure]) for part in held}
        self._per_total: dict[str, Term] = {}
        self._far_off: list[Term] = []
        self._excess: dict[str, Term] = {}  # of each solid that is there, over saturation
        chosen, metals = self._iterated(held)
        iterated = {part: equations.unknown(part not in self._layout.shared) for part in chosen}
        for part in (*iterated, *(one for one in self._total if one not in held and one not in iterated)):
            self._set_activity(part, iterated.get(part), held)
        solids = {name: amount for metal in metals.items() for name, amount in self._precipitate(*metal).items()}

        concentration = {name: self._concentration(name) for name in self._dissolved}
        solids |= {name: self._solid(name, held) for name in self._solids if name not in solids}
        for part, unknown in iterated.items():
            self._settle(unknown, *self._balance(part, solids))
        charges = {name: self._system.species[name].charge for name in self._dissolved}
        if proton:
            net_charge = graph.total(scaled(concentration[name], charge) for name, charge in charges.items())
            self._settle(proton, net_charge, self._waiting(proton, net_charge))
        cations, anions = (
            graph.total(scaled(concentration[name], max(sign * z, 0)) for name, z in charges.items())
            for sign in (1, -1)
        )
        imbalance = graph.apply(op.WHERE, self._wet, graph.apply(op.LOG, graph.quotient(cations, anions)), ZERO)
        dry = graph.difference(ONE, self._wet)
        self.charges = Charges(proton, imbalance if proton else ZERO, graph.total([*self._far_off, dry]))
        strength = graph.total(scaled(concentration[name], charge**2 / 2) for name, charge in charges.items())
        if proton:
            least_buffer = graph.total(concentration[name] for name in self._dissolved if not self._parts[name])
            noise = graph.quotient(scaled(strength, PROTON_NOISE), least_buffer)
            proton.floor = graph.apply(op.MAXIMUM, constant(PROTON_SCALE), noise)
        concentration |= {name: graph.product(amount, graph.inverse(self._water)) for name, amount in solids.items()}

        in_drops = {aqueous.concentration[name]: one for name, one in concentration.items()}
        in_drops |= {row: self._activity[part] for part, row in aqueous.surface_pressure.items()}
        in_drops |= {aqueous.ph: scaled(log_proton, -1 / math.log(10)), aqueous.ionic_strength: strength}
        self.rows = {row: graph.product(one, self._wet) for row, one in in_drops.items()}
        per_pressure = graph.inverse(given[self._givens.pressure])
        self.rows |= {row: graph.product(self._activity[part], per_pressure) for part, row in aqueous.gas.items()}

    def _settle(self, unknown: Unknown, residual: Term, from_afar: Term | None = None) -> None:
        """With no drops, an unknown rests at its first guess."""
        when_dry = ONE if unknown.is_bounded else unknown.leaf
        unknown.residual = self._graph.apply(op.WHERE, self._wet, residual, when_dry)
        unknown.from_afar = from_afar and self._graph.apply(op.WHERE, self._wet, from_afar, when_dry)

    def _product(self, factors: Iterable[Term]) -> Term:
        return reduce(self._graph.product, factors, ONE)

    def _exponential(self, term: Term) -> Term:
        """As a power where it can be, so that the ions of one model share a single exponential."""
        weight, graph = term[0], self._graph
        if term[1] and round(weight, 9) == round(weight):
            return graph.power(graph.apply(op.EXP, (math.copysign(1, weight), *term[1:])), constant(abs(round(weight))))
        return graph.apply(op.EXP, term)

    def _factor_of(self, name: str) -> Term:
        """A species, but for its components' activities. For a solid, likewise its saturation."""
        graph, system = self._graph, self._system
        by_charge = graph.power(self._proton, constant(system.species[name].charge))
        factors = [
            graph.plain(graph.product(by_charge, self._exponential(scaled(self._log_activity.get(name, ZERO), -1.0))))
        ]
        if (log_water := self._log_activity.get(WATER, ZERO)) != ZERO:
            made = sum(
                weight * count
                for index, weight in system.formation[name].equilibria.items()
                for text, count in system.equilibria[index].equation.terms
                if system.spellings.find(text) == WATER
            )
            factors.append(self._exponential(scaled(log_water, -made)))
        return self._product([graph.apply(op.EXP, self._given[self._givens.log_constants[name]]), *factors])

    def _iterated(self, held: set[str]) -> tuple[list[str], dict[str, Metal]]:
        """The components with no closed form: of two in one species, one at least; and most of those in solids."""
        free = {name: {part: n for part, n in parts.items() if part not in held} for name, parts in self._parts.items()}
        solids = {name: free.pop(name) for name in self._solids}
        bound = {part for parts in free.values() if [*parts.values()] != [1] for part in parts}
        plain = self._total.keys() - bound - self._layout.shared
        cations = {part for part in plain if self._system.counted_as[part].charge > 0}
        metals = simple_metals(solids, cations, plain - cations)
        chosen = {part for parts in solids.values() for part in parts}
        chosen -= {part for metal, one in metals.items() for part in (metal, one.partner)}
        chosen |= {part for parts in free.values() for part, n in parts.items() if n != 1}
        while pairs := [parts.keys() - chosen for parts in free.values() if len(parts.keys() - chosen) > 1]:
            # The cation of a complex is most often the trace, and so the one to leave inexact between iterations.
            chosen.add(
                max(
                    sorted(set().union(*pairs)),
                    key=lambda part: (sum(part in one for one in pairs), self._system.counted_as[part].charge),
                )
            )
        return sorted(chosen), metals

    def _without(self, name: str, part: str) -> Term:
        """A species over one power of a component's activity."""
        powers = {one: n - (one == part) for one, n in self._parts[name].items()}
        others = (self._power(self._activity[one], n) for one, n in powers.items() if n)
        return self._product([self._factor[name], *others])

    def _power(self, activity: Term, power: float) -> Term:
        graph = self._graph
        return (
            graph.power(activity, constant(power))
            if power > 0
            else graph.inverse(graph.power(activity, constant(-power)))
        )

    def _capacity(self, part: str, forms: Iterable[tuple[str, float]]) -> Term:
        """The moles of a component in these forms, and in its gas, for an activity of 1."""
        graph = self._graph
        dissolved = graph.product(self._water, graph.total(scaled(self._without(name, part), n) for name, n in forms))
        if part not in self._layout.shared:
            return dissolved
        return graph.total((graph.inverse(self._given[self._givens.pressure]), graph.pool(dissolved)))

    def _set_activity(self, part: str, unknown: Unknown | None, held: set[str]) -> None:
        graph, forms = self._graph, self._forms[part]
        if unknown:
            forms = [
                name
                for name in forms
                if {one: n for one, n in self._parts[name].items() if one not in held} == {part: 1}
            ]
        per_total = graph.inverse(self._capacity(part, ((name, 1.0) for name in forms)))
        self._per_total[part] = graph.product(per_total, graph.apply(op.EXP, unknown.leaf)) if unknown else per_total
        self._activity[part] = graph.plain(graph.product(self._total[part], self._per_total[part]))

    def _concentration(self, name: str) -> Term:
        graph, parts = self._graph, self._parts[name]
        if not parts:
            return self._factor[name]
        part = next(iter(parts))
        if is_alone(self._names, name):
            return graph.product(self._total[part], graph.inverse(self._water))
        return graph.product(self._without(name, part), self._activity[part])

    def _precipitate(self, metal: str, solids: Metal) -> dict[str, Term]:
        """The moles of its solids per mole of air. Their components' activities become those of what is left."""
        graph, partner, ceiling, product = self._graph, solids.partner, None, None

        def per_mole(name: str, *parts: str) -> Term:
            """The solid's saturation, with a mole of each of these dissolved."""
            others = (self._power(self._activity[one], n) for one, n in self._parts[name].items() if one not in parts)
            saturation = self._product([self._factor[name], *others, *(self._per_total[one] for one in parts)])
            return graph.apply(op.MAXIMUM, saturation, constant(UNSATURATED))

        if solids.ceiling:
            ceiling = graph.inverse(per_mole(solids.ceiling, metal))
        if solids.pair:
            product = graph.inverse(per_mole(solids.pair, metal, partner))
        left = split(graph, self._total[metal], ceiling, self._total.get(partner, ZERO), product)
        for part, dissolved in ((metal, left.metal), (partner, left.partner))[: 1 + bool(partner)]:
            self._activity[part] = graph.plain(graph.product(dissolved, self._per_total[part]))
        return {name: one for name, one in ((solids.ceiling, left.in_ceiling), (solids.pair, left.in_pair)) if name}

    def _solid(self, name: str, held: set[str]) -> Term:
        """Its moles per mole of air. The unknown is their share of the most that there could be."""
        graph, parts = self._graph, self._parts[name]
        unknown = self._equations.unknown(True, is_bounded=True)
        saturation = graph.apply(op.LOG, graph.apply(op.MAXIMUM, self._concentration(name), constant(NOTHING)))
        excess = graph.difference(saturation, scaled(unknown.leaf, SOLID_SOFTNESS))
        self._settle(unknown, scaled(excess, -1.0))
        self._excess[name] = graph.apply(op.WHERE, unknown.leaf, excess, ZERO)
        negated = [scaled(self._total[one], -1 / n) for one, n in parts.items() if one not in held]
        least = reduce(lambda a, b: graph.apply(op.MAXIMUM, a, b), negated or [scaled(self._water, -1.0)])
        return graph.product(unknown.leaf, scaled(least, -1.0))

    def _balance(self, part: str, solids: Mapping[str, Term]) -> tuple[Term, Term]:
        """What is found over the total, less 1. From afar its logarithm is better, which one step nearly meets."""
        graph, is_shared = self._graph, part in self._layout.shared
        forms = ((name, self._parts[name][part]) for name in self._forms[part])
        dissolved = graph.product(self._capacity(part, forms), self._per_total[part])
        own = {name: self._parts[name][part] for name in solids if part in self._parts[name]}
        solid = graph.total(scaled(solids[name], count) for name, count in own.items())
        solid = graph.product(graph.pool(solid) if is_shared else solid, graph.inverse(self._total[part]))
        # Each excess is zero at the root. Adding it keeps the pivot from vanishing where a solid holds nearly all.
        excess = graph.total(self._excess.get(name, ZERO) for name in own)
        linear = graph.total((dissolved, solid, constant(-1), graph.pool(excess) if is_shared else excess))
        logarithm = graph.apply(op.LOG, dissolved)
        is_far = graph.apply(op.LESS, constant(NEAR_BALANCE**2), graph.product(logarithm, logarithm))
        self._far_off.append(is_far := graph.apply(op.WHERE, solid, ZERO, is_far))
        return linear, graph.apply(op.WHERE, is_far, logarithm, linear)

    def _waiting(self, unknown: Unknown, residual: Term) -> Term:
        """The pH stays as it is while a mole balance is far from met, since the charges mean nothing till then."""
        graph = self._graph
        stay = graph.difference(unknown.leaf, graph.apply(op.FROZEN, unknown.leaf))
        return graph.apply(op.WHERE, graph.total(self._far_off), stay, residual)
