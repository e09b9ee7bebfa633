"""Draws a Boolean circuit as a block diagram of about the same size."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from fuzzrel.importers.gates.named_circuit import GateName, NamedCircuit
from fuzzrel.importers.gates.names import unused_name
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Link, Node
from fuzzrel.structure.modules import post_order


class _Fragment(NamedTuple):
    """Flow goes in at `entries` and comes out at `exits`. One with no entries is already fed from `in`."""

    entries: list[str]
    exits: list[str]


def drawn(circuit: NamedCircuit, root: int, component_of: Mapping[str, str]) -> Diagram:
    """A gate used once is drawn in place, and one used more often is fed from `in`. Each ends in its own junction."""
    return _Drawing(circuit, component_of).diagram(root)


class _Drawing:
    def __init__(self, circuit: NamedCircuit, component_of: Mapping[str, str]) -> None:
        self.circuit = circuit
        self.component_of = component_of
        self.events = {node: name for name, node in circuit.events.items()}
        self.blocks: dict[str, Node] = {}
        self.links: list[Link] = []
        self.taken = {IN, OUT}
        # Names that can stay as they are go first, so that no other takes their place.
        self.units = {event: self.unique_name(event) for event in sorted(circuit.events, key=lambda name: "/" in name)}
        self.times_drawn: Counter[str] = Counter()
        self.joints = 0

    def unique_name(self, wanted: str) -> str:
        return unused_name(wanted.replace("/", "-"), self.taken)

    def diagram(self, root: int) -> Diagram:
        gates = self.circuit.gates
        order = [node for node in post_order(gates, root) if node in gates]
        uses = Counter(below for node in order for below in gates[node].inputs)
        fragments: dict[int, _Fragment] = {}
        for node in order:
            needs, inputs = gates[node]
            parts = [fragments[below] if below in gates else self.block(below) for below in inputs]
            fragment = self.gate(needs, parts, self.circuit.names.get(node))
            if uses[node] > 1:
                fragment = _Fragment([], self.single_exit(self.fed_from_in(fragment).exits))
            fragments[node] = fragment
        whole = fragments[root] if root in gates else self.block(root)
        self.link(self.fed_from_in(whole).exits, [OUT])
        return Diagram(blocks=self.blocks, links=tuple(dict.fromkeys(self.links)))

    def block(self, node: int) -> _Fragment:
        event = self.events[node]
        self.times_drawn[event] += 1
        unit = self.units[event]
        name = self.unique_name(f"{unit} #{self.times_drawn[event]}") if self.times_drawn[event] > 1 else unit
        self.blocks[name] = Block(component=self.component_of[event], unit=None if name == unit else unit)
        return _Fragment([name], [name])

    def link(self, sources: list[str], targets: list[str]) -> None:
        self.links += [Link(source, target) for source in sources for target in targets]

    def junction(self, needs: int, sources: list[str], gate: GateName | None = None, start: str = "") -> list[str]:
        if gate:
            name = self.unique_name(gate.name)
            self.blocks[name] = Junction(needs=needs, gate=gate.name, gate_start=start, description=gate.description)
        else:
            self.joints += 1
            name = self.unique_name(f"Joint {self.joints}")
            self.blocks[name] = Junction(needs=needs)
        self.link(sources, [name])
        return [name]

    def single_exit(self, exits: list[str]) -> list[str]:
        return self.junction(1, exits) if len(exits) > 1 else exits

    def gate(self, needs: int, parts: list[_Fragment], name: GateName | None) -> _Fragment:
        if needs < len(parts) or not any(part.entries for part in parts):
            return self.k_out_of_n(needs, parts, name)
        return self.k_out_of_n(1, [self.series(parts)], name)

    def fed_from_in(self, fragment: _Fragment) -> _Fragment:
        self.link([IN], fragment.entries)
        return fragment._replace(entries=[])

    def series(self, parts: list[_Fragment]) -> _Fragment:
        """Parts that already have their flow meet in a junction that needs them all, and the others follow it."""
        already_fed = [part for part in parts if not part.entries]
        row = [part for part in parts if part.entries]
        entries, exits = self.k_out_of_n(len(already_fed), already_fed) if already_fed else row.pop(0)
        for part in row:
            if len(part.entries) > 1:
                exits = self.single_exit(exits)
            self.link(exits, part.entries)
            exits = part.exits
        return _Fragment(entries, exits)

    def k_out_of_n(self, needs: int, parts: list[_Fragment], gate: GateName | None = None) -> _Fragment:
        if not all(part.entries for part in parts):
            parts = list(map(self.fed_from_in, parts))
        entries = [name for part in parts for name in part.entries]
        start = entries[0] if entries else ""
        if needs == 1:
            exits = [name for part in parts for name in part.exits]
            return _Fragment(entries, self.junction(1, exits, gate, start) if gate else exits)
        voters: dict[str, None] = {}
        for part in parts:
            (voter,) = self.single_exit(part.exits)
            if voter in voters:
                # An input that counts twice needs a second link, and so a junction of its own.
                (voter,) = self.junction(1, [voter])
            voters[voter] = None
        return _Fragment(entries, self.junction(needs, list(voters), gate, start))
