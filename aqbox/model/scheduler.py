"""The dependency graph. Every value is a row of one table, and every node fills rows from other rows."""

from collections.abc import Callable, Iterable, Sequence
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
        self._own_traits.append(traits or Traits())
        return self.rows - 1

    def add(self, node: Node) -> None:
        self.provider |= dict.fromkeys(node.gives, node)

    def linear(
        self, terms: Terms, times: int = ONE, over: int = ONE, *, pooled: bool = False, into: int | None = None
    ) -> int:
        terms = tuple((row, weight) for row, weight in terms if weight and row != ZERO)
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
        self.add(Linear("", (into,), (*(row for row, _ in terms), times, over), *key))
        return into

    def call(self, label: str, function: Callable[..., Any], *needs: int) -> int:
        row = self.new_row()
        self.add(Call(label, (row,), needs, function, len(needs)))
        return row

    def traits(self, row: int) -> Traits:
        """Only once the graph is known to have no cycle."""
        if row not in self._traits:
            traits, node = self._own_traits[row], self.provider.get(row)
            if node and not isinstance(node, Solve):
                traits = Traits(*map(any, zip(traits, *map(self.traits, node.needs), strict=True)))
            pooled = isinstance(node, Linear) and node.pooled
            self._traits[row] = traits._replace(by_class=False) if pooled else traits
        return self._traits[row]

    def graph(self, wanted: Iterable[int]) -> "nx.DiGraph[Node]":
        """The nodes that the wanted rows depend on, with an edge from each provider to each of its users."""
        graph: nx.DiGraph[Node] = nx.DiGraph()
        waiting = list(dict.fromkeys(self.provider[row] for row in wanted if row in self.provider))
        seen, edges = set(waiting), []
        graph.add_nodes_from(waiting)
        while waiting:
            node = waiting.pop()
            for provider in dict.fromkeys(self.provider[row] for row in node.needs if row in self.provider):
                edges.append((provider, node))
                if provider not in seen:
                    seen.add(provider)
                    waiting.append(provider)
        graph.add_edges_from(edges)
        return graph

    def order(self, wanted: Iterable[int]) -> list[Node]:
        """Providers before users. Ties break by label; linear nodes go first, so that they run in few batches."""
        graph = self.graph(wanted)
        try:
            generations = list(nx.topological_generations(graph))
        except nx.NetworkXUnfeasible:
            labels = [node.label for node, _ in nx.find_cycle(graph) if node.label]
            circle = " -> ".join([*labels, labels[0]])
            raise InputError(f"these values depend on each other in a cycle: {circle}.") from None
        return [node for nodes in generations for node in sorted(nodes, key=lambda one: (one.label, one.gives[0]))]
