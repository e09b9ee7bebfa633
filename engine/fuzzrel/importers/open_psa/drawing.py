"""Draws a Boolean circuit as a block diagram of about the same size."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from fuzzrel.core.names import fresh_name
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Link, Node
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.modules import coalesced, post_order


class _Fragment(NamedTuple):
    """Flow goes in at `entries` and comes out at `exits`. One with no entries is already fed from `in`."""

    entries: list[str]
    exits: list[str]


def drawn(circuit: Circuit, root: int, component_of: Mapping[str, str], names: Mapping[int, str]) -> Diagram:
    """A gate used once is drawn in place, as series or parallel. One used more often ends in a junction."""
    return _Drawing(circuit, component_of, names).diagram(root)


class _Drawing:
    def __init__(self, circuit: Circuit, component_of: Mapping[str, str], names: Mapping[int, str]) -> None:
        self.circuit = circuit
        self.component_of = component_of
        self.names = names
        self.events = {node: name for name, node in circuit.events.items()}
        self.blocks: dict[str, Node] = {}
        self.links: list[Link] = []
        self.taken = {IN, OUT}
        self.units = {event: self.unique_name(event) for event in circuit.events}
        self.times_drawn: Counter[str] = Counter()

    def unique_name(self, wanted: str) -> str:
        name = fresh_name(wanted.replace("/", "-"), self.taken)
        self.taken.add(name)
        return name

    def diagram(self, root: int) -> Diagram:
        gates = coalesced(self.circuit.gates, root)
        uses = Counter(node for gate in gates.values() for node in gate.inputs)
        fragments: dict[int, _Fragment] = {}
        for node in post_order(gates, root):
            if node not in gates:
                continue
            needs, inputs = gates[node]
            title = self.names.get(node, "Gate")
            parts = [fragments[below] if below in gates else self.block(below) for below in inputs]
            fragment = self.series(parts, title) if needs == len(parts) else self.k_out_of_n(needs, parts, title)
            if uses[node] > 1:
                exits = self.fed_from_in(fragment).exits
                fragment = _Fragment([], self.single_exit(exits, title))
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

    def junction(self, needs: int, sources: list[str], title: str) -> list[str]:
        name = self.unique_name(title if title not in self.taken else f"{title} ({len(self.blocks)})")
        self.blocks[name] = Junction(needs=needs)
        self.link(sources, [name])
        return [name]

    def single_exit(self, exits: list[str], title: str) -> list[str]:
        return self.junction(1, exits, title) if len(exits) > 1 else exits

    def fed_from_in(self, fragment: _Fragment) -> _Fragment:
        self.link([IN], fragment.entries)
        return fragment._replace(entries=[])

    def series(self, parts: list[_Fragment], title: str) -> _Fragment:
        """Parts that already have their flow meet in a junction that needs them all, and the others follow it."""
        already_fed = [part for part in parts if not part.entries]
        row = [part for part in parts if part.entries]
        entries, exits = self.k_out_of_n(len(already_fed), already_fed, title) if already_fed else row.pop(0)
        for part in row:
            if len(part.entries) > 1:
                exits = self.single_exit(exits, title)
            self.link(exits, part.entries)
            exits = part.exits
        return _Fragment(entries, exits)

    def k_out_of_n(self, needs: int, parts: list[_Fragment], title: str) -> _Fragment:
        if not all(part.entries for part in parts):
            parts = list(map(self.fed_from_in, parts))
        entries = [name for part in parts for name in part.entries]
        if needs == 1:
            return _Fragment(entries, [name for part in parts for name in part.exits])
        voters: dict[str, None] = {}
        for part in parts:
            (voter,) = self.single_exit(part.exits, title)
            if voter in voters:
                # An input that counts twice needs a second link, and so a junction of its own.
                (voter,) = self.junction(1, [voter], title)
            voters[voter] = None
        return _Fragment(entries, self.junction(needs, list(voters), title))
