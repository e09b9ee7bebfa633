"""The network as a circuit that follows the drawing, for people to read. `flow` makes the one that is solved.

Flow to each node is held as a series of stages from `in`. Where links meet, the stages that they have in common
stay in series, and the rest become one new stage. A series-parallel diagram thus names each block once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from heapq import heapify, heappop, heappush

import networkx as nx

from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.diagram import IN, OUT
from fuzzrel.structure.circuit import ALWAYS, Circuit, Gate
from fuzzrel.structure.flow import flow_circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.modules import coalesced, post_order
from fuzzrel.structure.network import Network
from fuzzrel.structure.sets import minimal_sets

MAX_GATES = 100_000
_MAX_EVENTS_FOR_SETS = 16
_MAX_SETS = 24
_NO_STAGES = 0


class ReadableCircuit:
    """Its events are the paths of blocks, and of the ends of named parts, each of which has a circuit in `parts`.

    `starts` gives, for the node at which a named part ends, the node at which it starts.
    """

    def __init__(self, net: Network, starts: Mapping[str, str]) -> None:
        self.net, self.starts = net, starts
        self.circuit = Circuit()
        self.parts: dict[str, int] = {}
        """Each comes after those that it holds."""
        # A series is a number, that of a pair: the series before its last stage, and that stage.
        self._pairs = [(_NO_STAGES, ALWAYS)]
        self._numbers: dict[tuple[int, int], int] = {}
        self._entering = {IN: _NO_STAGES}
        self._leaving = {IN: _NO_STAGES}
        place = {node: i for i, node in enumerate(net.graph)}
        self._sources = {node: sorted(net.graph.predecessors(node), key=place.__getitem__) for node in place}
        cycles = nx.condensation(net.graph)
        for cycle in nx.topological_sort(cycles):
            checkpoint()
            nodes = sorted(cycles.nodes[cycle]["members"], key=place.__getitem__)
            if len(nodes) > 1:
                self._add_cycle(nodes)
            elif nodes != [IN]:
                self._add(nodes[0])
        self.root = self._between(_NO_STAGES, self._leaving[OUT])

    def _then(self, series: int, stage: int) -> int:
        if stage == ALWAYS:
            return series
        if (series, stage) not in self._numbers:
            self._numbers[series, stage] = len(self._pairs)
            self._pairs.append((series, stage))
        return self._numbers[series, stage]

    def _stages(self, start: int, series: int) -> list[int]:
        stages = []
        while series != start:
            series, stage = self._pairs[series]
            stages.append(stage)
        return stages[::-1]

    def _between(self, start: int, series: int) -> int:
        return self.circuit.all_of(*self._stages(start, series))

    def _common(self, several: Sequence[int]) -> int:
        """The longest series with which they all begin. A series has a higher number than its beginnings."""
        common = several[0]
        for other in several[1:]:
            while other != common:
                common, other = min(common, other), self._pairs[max(common, other)][0]
        return common

    def _add(self, node: str) -> None:
        links = [self._leaving[source] for source in self._sources[node]]
        needs, series = self.net.needs.get(node, 1), self._common(links)
        if needs == len(links):
            for stage in dict.fromkeys([stage for link in links for stage in self._stages(series, link)]):
                series = self._then(series, stage)
        elif needs == 1:
            series = self._then(series, self._any_of(series, links))
        else:
            series = self._then(series, self.circuit.at_least(needs, [self._between(series, link) for link in links]))
        self._entering[node] = series
        if node in self.net.unit_at:
            series = self._then(series, self.circuit.event(node))
        start = self._entering.get(self.starts[node]) if node in self.starts else None
        if start is not None and start != series and self._common([start, series]) == start:
            self.parts[node] = self._between(start, series)
            series = self._then(start, self.circuit.event(node))
        self._leaving[node] = series

    def _any_of(self, start: int, links: Sequence[int]) -> int:
        """(a ∧ b) ∨ (a ∧ c) = a ∧ (b ∨ c), from the longest series back to `start`."""
        onwards = {link: [(i, ALWAYS)] for i, link in enumerate(links)}
        longest = [-link for link in onwards]
        heapify(longest)
        while True:
            series = -heappop(longest)
            branches = sorted(onwards[series])
            either = self.circuit.any_of(*[branch for _, branch in branches])
            if series == start:
                return either
            before, stage = self._pairs[series]
            if before not in onwards:
                heappush(longest, -before)
            onwards.setdefault(before, []).append((branches[0][0], self.circuit.all_of(stage, either)))

    def _add_cycle(self, nodes: list[str]) -> None:
        """Nodes that feed each other are solved as a network of their own, with a block for each way in."""
        inside = set(nodes)
        links = [(source, node) for node in nodes for source in self._sources[node]]
        feeds = {f"/{source}": self._leaving[source] for source, _ in links if source not in inside}
        start = self._common(list(feeds.values()))
        works = {feed: self._between(start, series) for feed, series in feeds.items()}
        works |= {node: self.circuit.event(node) for node in nodes if node in self.net.unit_at}
        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_edges_from((IN, feed) for feed in feeds)
        graph.add_edges_from((source if source in inside else f"/{source}", node) for source, node in links)
        own = replace(self.net, graph=graph, unit_at={name: name for name in works})
        for node in nodes:
            if not inside.issuperset(self.net.graph.successors(node)):
                graph.add_edge(node, OUT)
                self._leaving[node] = self._then(start, flow_circuit(own, self.circuit, works.__getitem__))
                graph.remove_node(OUT)
            if len(self.circuit.gates) > MAX_GATES:
                raise refusal(("diagram",), f"its fault tree would have more than {MAX_GATES:,} gates")

    def tidied(self, root: int) -> dict[int, Gate]:
        """The gates below `root`, with like gates merged. A small mesh, such as a bridge, becomes its cut sets."""
        gates = coalesced(self.circuit.gates, root)
        below: dict[int, int] = {}  # the events below each node, as bits
        events: list[int] = []
        for node in post_order(gates, root):
            if node in gates:
                below[node] = 0
                for child in gates[node].inputs:
                    below[node] |= below[child]
            else:
                below[node] = 1 << len(events)
                events.append(node)
        pending, seen = [root], set()
        while pending:
            node = pending.pop()
            if node in seen or node not in gates:
                continue
            seen.add(node)
            count = below[node].bit_count()
            is_mesh = sum(below[child].bit_count() for child in gates[node].inputs) > count
            if not (is_mesh and count <= _MAX_EVENTS_FOR_SETS and self._put_cut_sets(gates, node)):
                pending += gates[node].inputs
        return coalesced(gates, root)

    def _put_cut_sets(self, gates: dict[int, Gate], node: int) -> bool:
        """Replaces the gate with "no minimal cut set has failed", if those are few."""
        circuit = self.circuit
        cuts = minimal_sets(structure(circuit, node), safe=False, most=_MAX_SETS)
        if cuts.count > _MAX_SETS:
            return False
        holding = [circuit.any_of(*map(circuit.event, cut)) for cut in cuts.sets]
        gates.update({cut: circuit.gates[cut] for cut in holding if cut in circuit.gates})
        if holding != [node]:
            gates[node] = Gate(len(holding), tuple(holding))
        return True
