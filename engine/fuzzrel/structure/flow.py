"""From the network to a circuit that says whether flow reaches `out`. No path is ever listed.

Flow to a node passes its immediate dominator, so each node is described *given* flow there. Series and
parallel parts then come out as separate subtrees, and a cycle can only join nodes with the same dominator.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain

import networkx as nx

from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.diagram import IN, OUT
from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit
from fuzzrel.structure.limits import MAX_GATES, too_hard
from fuzzrel.structure.network import Network

Inflow = tuple[str | None, int]
"""A link into a node: the sibling that its flow comes through (None for the dominator), and what else must hold.

Siblings are nodes with the same immediate dominator.
"""


def flow_circuit(net: Network, circuit: Circuit, works: Callable[[str], int]) -> int:
    """The circuit's node for "the system works". `works` gives the node for a unit."""
    return _Flow(net, circuit, works).flow_to_out()


class _Flow:
    def __init__(self, net: Network, circuit: Circuit, works: Callable[[str], int]) -> None:
        self.net = net
        self.circuit = circuit
        self.dominator: dict[str, str] = nx.immediate_dominators(net.graph, IN)
        self.sources = dict(net.graph.reverse(copy=False).adjacency())
        self.order = {node: i for i, node in enumerate(chain.from_iterable(nx.bfs_layers(net.graph, IN)))}
        # Events are numbered outwards from `in`, which is a good order of variables for a meshed network.
        self.unit_works = {node: works(net.unit_at[node]) if node in net.unit_at else ALWAYS for node in self.order}
        self.passes_flow: dict[str, int] = {}
        """The circuit's node for "flow leaves this node, given that it leaves its dominator"."""

    def flow_to_out(self) -> int:
        children_of: dict[str, list[str]] = defaultdict(list)
        for node in list(self.order)[1:]:
            children_of[self.dominator[node]].append(node)
        for parent in sorted(children_of, key=self.order.__getitem__, reverse=True):
            checkpoint()
            self.solve(parent, children_of[parent])
        stages = []
        node = OUT
        while node != IN:
            stages.append(self.passes_flow[node])
            node = self.dominator[node]
        return self.circuit.all_of(*reversed(stages))

    def solve(self, parent: str, siblings: list[str]) -> None:
        """Finds `passes_flow` for the children of one node of the dominator tree. Their descendants have theirs."""
        first = siblings[0]
        if len(siblings) == 1 and len(self.sources[first]) == 1:
            self.passes_flow[first] = self.unit_works[first] if self.net.needs.get(first, 1) == 1 else NEVER
            return
        known: dict[str, Inflow] = {parent: (None, ALWAYS), **{node: (node, ALWAYS) for node in siblings}}
        inflows: dict[str, list[Inflow]] = {}
        for node in siblings:
            links = [self.inflow(source, known) for source in self.sources[node]]
            # Flow that has already passed through the node cannot be what feeds it.
            inflows[node] = [link for link in links if link[0] != node]
        waiting = siblings
        for _ in range(3):  # most settle in a few passes, which spares looking for cycles
            tried = waiting
            waiting = []
            for node in tried:
                if all(sibling is None or sibling in self.passes_flow for sibling, _ in inflows[node]):
                    self.passes_flow[node] = self.flow_through(node, inflows[node])
                else:
                    waiting.append(node)
        if not waiting:
            return
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(waiting)
        for node in waiting:
            for sibling, _ in inflows[node]:
                if sibling is not None and sibling in graph:
                    graph.add_edge(node, sibling)
        for cycle in nx.strongly_connected_components(graph):  # yields what a part depends on before the part
            self.solve_cycle(sorted(cycle, key=self.order.__getitem__), inflows)

    def inflow(self, source: str, known: dict[str, Inflow]) -> Inflow:
        """Climbs the dominator tree from `source` to a known node. Flow must pass every node on the way."""
        if source in known:
            return known[source]
        climbed = []
        while source not in known:
            climbed.append(source)
            source = self.dominator[source]
        sibling, condition = known[source]
        for node in reversed(climbed):
            condition = self.circuit.all_of(condition, self.passes_flow[node])
            known[node] = sibling, condition
        return sibling, condition

    def flow_through(self, node: str, inflows: list[Inflow]) -> int:
        """Flow leaves a node if enough of its links bring flow, and its unit works."""
        links = [
            condition if sibling is None else self.circuit.all_of(self.passes_flow[sibling], condition)
            for sibling, condition in inflows
        ]
        needs = self.net.needs.get(node, 1)
        fed = self.circuit.any_of(*links) if needs == 1 else self.circuit.at_least(needs, links)
        return self.circuit.all_of(fed, self.unit_works[node])

    def solve_cycle(self, nodes: list[str], inflows: dict[str, list[Inflow]]) -> None:
        """The least fixed point, so that flow never sustains itself. Each round can open one more voting junction."""
        voting = [node for node in nodes if self.net.needs.get(node, 1) > 1]
        others = [node for node in nodes if self.net.needs.get(node, 1) == 1]
        self.passes_flow.update(dict.fromkeys(voting, NEVER))
        self.eliminate(others, inflows)
        for _ in voting:
            self.passes_flow.update({node: self.flow_through(node, inflows[node]) for node in voting})
            self.eliminate(others, inflows)

    def eliminate(self, nodes: list[str], inflows: dict[str, list[Inflow]]) -> None:
        """Gaussian elimination on the Boolean equations xᵢ = bᵢ ∨ ⋁ⱼ (aᵢⱼ ∧ xⱼ), where xᵢ is `passes_flow`.

        rows[i][j] holds aᵢⱼ, and rows[i][None] holds bᵢ. users[j] lists the rows in which xⱼ occurs.
        """
        both = self.circuit.all_of
        either = self.circuit.any_of
        rows: dict[str, dict[str | None, int]] = {node: {} for node in nodes}
        users: dict[str, dict[str, None]] = {node: {} for node in nodes}

        def add(node: str, sibling: str | None, term: int) -> None:
            if sibling != node:
                rows[node][sibling] = either(rows[node].get(sibling, NEVER), term)
                if sibling is not None:
                    users[sibling][node] = None

        for node in nodes:
            for sibling, condition in inflows[node]:
                if sibling is not None and sibling not in rows:
                    condition = both(self.passes_flow[sibling], condition)
                    sibling = None
                add(node, sibling, both(condition, self.unit_works[node]))

        # Mere connections go first; then the front sweeps from `in` towards `out`, and stays narrow.
        done: dict[str, None] = {}
        for node in sorted(nodes, key=lambda node: len(rows[node]) > 2 or node not in self.net.unit_at):
            checkpoint()
            if len(self.circuit.gates) > MAX_GATES:
                raise too_hard()
            done[node] = None
            for user in [user for user in users[node] if user not in done]:
                link = rows[user].pop(node)
                for sibling, term in rows[node].items():
                    add(user, sibling, both(term, link))
        # Back substitution.
        for node in reversed(done):
            terms = (
                term if sibling is None else both(self.passes_flow[sibling], term)
                for sibling, term in rows[node].items()
            )
            self.passes_flow[node] = either(*terms)
