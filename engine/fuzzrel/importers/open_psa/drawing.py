"""A circuit as a block diagram of about the same size."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from fuzzrel.core.names import fresh_name
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Link, Node
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.modules import coalesced, post_order


class _Piece(NamedTuple):
    """Flow goes in at `entries` and comes out at `exits`. One with no entries is already fed from `in`."""

    entries: list[str]
    exits: list[str]


def drawn(circuit: Circuit, root: int, component_of: Mapping[str, str], names: Mapping[int, str]) -> Diagram:
    """A gate used once is drawn in place, as series or parallel. One used more often ends in a junction."""
    return _Drawing(circuit, component_of, names).diagram(root)


class _Drawing:
    def __init__(self, circuit: Circuit, component_of: Mapping[str, str], names: Mapping[int, str]) -> None:
        self.circuit, self.component_of, self.names = circuit, component_of, names
        self.events = {node: name for name, node in circuit.events.items()}
        self.blocks: dict[str, Node] = {}
        self.links: list[Link] = []
        self.taken = {IN, OUT}
        self.units = {event: self.claim(event) for event in circuit.events}
        self.drawings: Counter[str] = Counter()

    def claim(self, wanted: str) -> str:
        self.taken.add(name := fresh_name(wanted.replace("/", "-"), self.taken))
        return name

    def diagram(self, root: int) -> Diagram:
        gates = coalesced(self.circuit.gates, root)
        uses = Counter(node for gate in gates.values() for node in gate.inputs)
        pieces: dict[int, _Piece] = {}
        for node in (node for node in post_order(gates, root) if node in gates):
            needs, inputs = gates[node]
            title = self.names.get(node, "Gate")
            parts = [pieces[below] if below in gates else self.block(below) for below in inputs]
            piece = self.series(parts, title) if needs == len(parts) else self.vote(needs, parts, title)
            pieces[node] = _Piece([], self.joined(self.fed(piece).exits, title)) if uses[node] > 1 else piece
        self.join(self.fed(pieces.get(root) or self.block(root)).exits, [OUT])
        return Diagram(blocks=self.blocks, links=tuple(dict.fromkeys(self.links)))

    def block(self, node: int) -> _Piece:
        event = self.events[node]
        self.drawings[event] += 1
        unit = self.units[event]
        name = self.claim(f"{unit} #{self.drawings[event]}") if self.drawings[event] > 1 else unit
        self.blocks[name] = Block(component=self.component_of[event], unit=None if name == unit else unit)
        return _Piece([name], [name])

    def join(self, sources: list[str], targets: list[str]) -> None:
        self.links += [Link(source, target) for source in sources for target in targets]

    def junction(self, needs: int, sources: list[str], title: str) -> list[str]:
        name = self.claim(title if title not in self.taken else f"{title} ({len(self.blocks)})")
        self.blocks[name] = Junction(needs=needs)
        self.join(sources, [name])
        return [name]

    def joined(self, exits: list[str], title: str) -> list[str]:
        return self.junction(1, exits, title) if exits[1:] else exits

    def fed(self, piece: _Piece) -> _Piece:
        self.join([IN], piece.entries)
        return piece._replace(entries=[])

    def series(self, parts: list[_Piece], title: str) -> _Piece:
        """Parts that already have their flow meet in a junction that needs them all, and the others follow it."""
        flowing, row = [part for part in parts if not part.entries], [part for part in parts if part.entries]
        entries, exits = self.vote(len(flowing), flowing, title) if flowing else row.pop(0)
        for part in row:
            self.join(self.joined(exits, title) if part.entries[1:] else exits, part.entries)
            exits = part.exits
        return _Piece(entries, exits)

    def vote(self, needs: int, parts: list[_Piece], title: str) -> _Piece:
        if not all(part.entries for part in parts):
            parts = list(map(self.fed, parts))
        entries = [name for part in parts for name in part.entries]
        if needs == 1:
            return _Piece(entries, [name for part in parts for name in part.exits])
        voters: dict[str, None] = {}
        for part in parts:
            (voter,) = self.joined(part.exits, title)
            voters[self.junction(1, [voter], title)[0] if voter in voters else voter] = None
        return _Piece(entries, self.junction(needs, list(voters), title))
