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

Feed = tuple[str | None, int]
"""A link into a node: the sibling that its flow comes through (None for the dominator), and what else must hold."""


def flow_circuit(net: Network, circuit: Circuit, works: Callable[[str], int]) -> int:
    """The circuit's node for "the system works". `works` gives the node for a unit."""
    return _Flow(net, circuit, works).reaching_out()


class _Flow:
    def __init__(self, net: Network, circuit: Circuit, works: Callable[[str], int]) -> None:
        self.net, self.circuit = net, circuit
        self.dominator: dict[str, str] = nx.immediate_dominators(net.graph, IN)
        self.sources = dict(net.graph.reverse(copy=False).adjacency())
        self.order = {node: i for i, node in enumerate(chain.from_iterable(nx.bfs_layers(net.graph, IN)))}
        # Events are numbered outwards from `in`, which is a good order of variables for a meshed network.
        self.own = {node: works(net.unit_at[node]) if node in net.unit_at else ALWAYS for node in self.order}
        self.passes: dict[str, int] = {}

    def reaching_out(self) -> int:
        families: dict[str, list[str]] = defaultdict(list)
        for node in list(self.order)[1:]:
            families[self.dominator[node]].append(node)
        for parent in sorted(families, key=self.order.__getitem__, reverse=True):
            checkpoint()
            self.solve(parent, families[parent])
        stages, node = [], OUT
        while node != IN:
            stages.append(self.passes[node])
            node = self.dominator[node]
        return self.circuit.all_of(*reversed(stages))

    def solve(self, parent: str, siblings: list[str]) -> None:
        if len(siblings) == len(self.sources[siblings[0]]) == 1:
            self.passes[siblings[0]] = self.own[siblings[0]] if self.net.needs.get(siblings[0], 1) == 1 else NEVER
            return
        known: dict[str, Feed] = {parent: (None, ALWAYS), **{node: (node, ALWAYS) for node in siblings}}
        feeds = {
            node: [feed for source in self.sources[node] if (feed := self.feed(source, known))[0] != node]
            for node in siblings
        }
        waiting = siblings
        for _ in range(3):  # most settle in a few passes, which spares looking for cycles
            tried, waiting = waiting, []
            for node in tried:
                if all(through is None or through in self.passes for through, _ in feeds[node]):
                    self.passes[node] = self.passing(node, feeds[node], self.passes)
                else:
                    waiting.append(node)
        if not waiting:
            return
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(waiting)
        graph.add_edges_from((node, by) for node in waiting for by, _ in feeds[node] if by is not None and by in graph)
        for cycle in nx.strongly_connected_components(graph):  # yields what a part depends on before the part
            self.solve_cycle(sorted(cycle, key=self.order.__getitem__), feeds)

    def feed(self, source: str, known: dict[str, Feed]) -> Feed:
        if source in known:
            return known[source]
        climbed = []
        while source not in known:
            climbed.append(source)
            source = self.dominator[source]
        through, rest = known[source]
        for node in reversed(climbed):
            rest = self.circuit.all_of(rest, self.passes[node])
            known[node] = through, rest
        return through, rest

    def passing(self, node: str, feeds: list[Feed], passes: dict[str, int]) -> int:
        links = [rest if through is None else self.circuit.all_of(passes[through], rest) for through, rest in feeds]
        needs = self.net.needs.get(node, 1)
        fed = self.circuit.any_of(*links) if needs == 1 else self.circuit.at_least(needs, links)
        return self.circuit.all_of(fed, self.own[node])

    def solve_cycle(self, nodes: list[str], feeds: dict[str, list[Feed]]) -> None:
        """The least fixed point, so that flow never sustains itself. Each round can open one more voter."""
        voters = [node for node in nodes if self.net.needs.get(node, 1) > 1]
        others = [node for node in nodes if self.net.needs.get(node, 1) == 1]
        self.passes.update(dict.fromkeys(voters, NEVER))
        self.eliminate(others, feeds)
        for _ in voters:
            self.passes.update({node: self.passing(node, feeds[node], self.passes) for node in voters})
            self.eliminate(others, feeds)

    def eliminate(self, nodes: list[str], feeds: dict[str, list[Feed]]) -> None:
        """Gaussian elimination on x_i = b_i or any(a_ij and x_j); the key None holds b_i."""
        both, either = self.circuit.all_of, self.circuit.any_of
        rows: dict[str, dict[str | None, int]] = {node: {} for node in nodes}
        users: dict[str, dict[str, None]] = {node: {} for node in nodes}

        def add(node: str, through: str | None, term: int) -> None:
            if through != node:
                rows[node][through] = either(rows[node].get(through, NEVER), term)
                if through is not None:
                    users[through][node] = None

        for node in nodes:
            for through, rest in feeds[node]:
                if through is not None and through not in rows:
                    rest = both(self.passes[through], rest)
                    through = None
                add(node, through, both(rest, self.own[node]))

        # Mere connections go first; then the front sweeps from `in` towards `out`, and stays narrow.
        done: dict[str, None] = {}
        for node in sorted(nodes, key=lambda node: len(rows[node]) > 2 or node not in self.net.unit_at):
            checkpoint()
            if len(self.circuit.gates) > MAX_GATES:
                raise too_hard()
            done[node] = None
            for user in [user for user in users[node] if user not in done]:
                link = rows[user].pop(node)
                for through, term in rows[node].items():
                    add(user, through, both(term, link))
        for node in reversed(done):
            terms = (term if by is None else both(self.passes[by], term) for by, term in rows[node].items())
            self.passes[node] = either(*terms)
