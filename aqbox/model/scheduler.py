"""The dependency graph. Every value has a number, its row, and every node gives rows from other rows."""

import functools
from collections.abc import Callable, Container, Iterable, Sequence
from typing import Any, NamedTuple

import attrs
import networkx as nx

from aqbox.errors import InputError

ONE, ZERO = 0, 1  # rows that always hold those numbers

Terms = Sequence[tuple[int, float]]


class Traits(NamedTuple):
    """What a row inherits from all that it depends on."""

    by_class: bool = False
    changes: bool = False  # with time
    needs_drops: bool = False
    by_member: bool = False


_NO_TRAITS = Traits()
_DEEPEST = 10  # times the number of rows; a search that goes further is looked at for a cycle


@functools.cache
def _joined(traits: frozenset[Traits]) -> Traits:
    return Traits(*map(any, zip(*traits, strict=True)))


@attrs.define(eq=False)
class Node:
    label: str
    gives: Sequence[int]
    needs: Sequence[int]


@attrs.define(eq=False)
class Linear(Node):
    """sum(weight * row) * times / over, which is zero where `over` is. `pooled` then sums over the classes."""

    terms: Terms
    times: int
    over: int
    pooled: bool


@attrs.define(eq=False)
class Call(Node):
    """A Python function of the first `arguments` needs. One of a process gets that process first."""

    function: Callable[..., Any]
    arguments: int
    process: str = ""
    during: str = "always"
    named_needs: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()  # of the mapping that it returns, if it gives several rows
    may_differ_by_class: bool = False  # even if its needs do not
    takes_terms: bool = False  # it is given the graph and the terms of its needs, and so is neither traced nor called


@attrs.define(eq=False)
class Gate(Node):
    """Its first need where its second is not zero, and elsewhere `otherwise`, even if the first is NaN there."""

    otherwise: float


@attrs.define(eq=False)
class Account(Node):
    """What one flux of the ledger has moved so far: per mole of air or per area, pooled or in each class."""

    entry: int
    per_area: bool
    by_class: bool


@attrs.define(eq=False)
class Total(Node):
    """The sum of all its needs but the last, which is the fog flag. Each counts as its flux would."""

    pooled: bool  # those that differ by class are summed over the classes


@attrs.define(eq=False)
class Unknown(Node):
    """A positive value that depends on itself. It is found together with the equilibria, to equal the row `wanted`.

    Its one need is a first guess.
    """

    wanted: int


@attrs.define(eq=False)
class Solve(Node):
    process: str = ""


class Schedule:
    def __init__(self) -> None:
        self.provider: dict[int, Node] = {}
        self._traits: dict[int, Traits] = {}
        self._own_traits = [Traits(), Traits()]
        self._linear: dict[Any, int] = {}

    @property
    def rows(self) -> int:
        return len(self._own_traits)

    def new_row(self, traits: Traits | None = None) -> int:
        self._own_traits.append(traits or _NO_TRAITS)
        return len(self._own_traits) - 1

    def add(self, node: Node) -> None:
        for row in node.gives:
            self.provider[row] = node

    def linear(
        self, terms: Terms, times: int = ONE, over: int = ONE, *, pooled: bool = False, into: int | None = None
    ) -> int:
        terms = tuple([term for term in terms if term[1] and term[0] != ZERO])
        if times == over:
            times = over = ONE
        key = (terms, times, over, pooled)
        if into is None:
            if not terms or times == ZERO:
                return ZERO
            if key == (((terms[0][0], 1.0),), ONE, ONE, False):
                return terms[0][0]
            if key in self._linear:
                return self._linear[key]
            into = self._linear[key] = self.new_row()
        self.add(Linear("", (into,), (*[term[0] for term in terms], times, over), *key))
        return into

    def call(self, label: str, function: Callable[..., Any], *needs: int) -> int:
        row = self.new_row()
        self.add(Call(label, (row,), needs, function, len(needs)))
        return row

    def gate(self, row: int, flag: int, otherwise: float = 0.0) -> int:
        gated = self.new_row()
        self.add(Gate("", (gated,), (row, flag), otherwise))
        return gated

    def traits(self, row: int) -> Traits:
        """Only once the graph is known to have no cycle."""
        known, waiting = self._traits, [row]
        while row not in known:
            traits, node = self._own_traits[last := waiting[-1]], self.provider.get(last)
            if node and not isinstance(node, Solve):
                if unknown := [one for one in node.needs if one not in known]:
                    waiting += unknown
                    if len(waiting) > _DEEPEST * self.rows:
                        self.order([row])
                    continue
                traits = _joined(frozenset([traits, *[known[one] for one in node.needs]]))
            traits = traits._replace(by_class=False) if isinstance(node, Linear | Total) and node.pooled else traits
            known[waiting.pop()] = traits._replace(needs_drops=False) if isinstance(node, Total) else traits
        return known[row]

    def awaited(self) -> list[int]:
        """The rows that the unknowns must come to equal. No edge leads to them, so that there is no cycle."""
        return [node.wanted for node in self.provider.values() if isinstance(node, Unknown)]

    def behind(self, wanted: Iterable[int]) -> set[int]:
        """These rows, and all that they depend on."""
        found, waiting = set(), list(wanted)
        while waiting:
            if (row := waiting.pop()) not in found:
                found.add(row)
                waiting += self.provider[row].needs if row in self.provider else ()
        return found

    def graph(self, wanted: Iterable[int], known: Container[int] = ()) -> "nx.DiGraph[Node]":
        """The nodes that the wanted rows depend on, back to those `known`, with edges from providers to users."""

        def providers(rows: Iterable[int]) -> Iterable[Node]:
            return dict.fromkeys(self.provider[row] for row in rows if row in self.provider and row not in known)

        graph: nx.DiGraph[Node] = nx.DiGraph()
        waiting = list(providers(wanted))
        seen, edges = set(waiting), []
        graph.add_nodes_from(waiting)
        while waiting:
            node = waiting.pop()
            for provider in providers(node.needs):
                edges.append((provider, node))
                if provider not in seen:
                    seen.add(provider)
                    waiting.append(provider)
        graph.add_edges_from(edges)
        return graph

    def order(self, wanted: Iterable[int], known: Container[int] = ()) -> list[Node]:
        """Providers before users. Ties break by label, so that the order of registration changes nothing."""
        provider, wanted = self.provider, list(wanted)
        generation: dict[Node, int] = {}
        entered: dict[Node, list[Node]] = {}
        waiting = [provider[row] for row in wanted if row in provider and row not in known]
        while waiting:
            if (node := waiting[-1]) not in entered:
                entered[node] = before = [provider[row] for row in node.needs if row in provider and row not in known]
                waiting += [one for one in before if one not in entered]
                continue
            try:
                generation[waiting.pop()] = max([generation[one] + 1 for one in entered[node]], default=0)
            except KeyError:
                labels = [node.label for node, _ in nx.find_cycle(self.graph(wanted, known)) if node.label]
                circle = " -> ".join([*labels, labels[0]])
                raise InputError(f"these values depend on each other in a cycle: {circle}.") from None
        return sorted(generation, key=lambda one: (generation[one], one.label, one.gives[0]))
