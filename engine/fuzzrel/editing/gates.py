"""Keeps the name of a fault tree's gate on its own blocks through edits. A gate that is cut apart loses its name.

A gate is all that lies between its feeders and its junction. The feeders are those of its `gate_start`, or else `in`.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping

from fuzzrel.modelling.diagram import IN, Diagram, Junction, arrows


def gates_of(diagram: Diagram) -> dict[str, Junction]:
    return {name: node for name, node in diagram.blocks.items() if isinstance(node, Junction) and node.gate}


def _sources(diagram: Diagram) -> dict[str, list[str]]:
    sources = defaultdict(list)
    for source, target in arrows(diagram):
        sources[target].append(source)
    return sources


def feeders_of(diagram: Diagram) -> dict[str, set[str] | None]:
    """By gate. None for one whose start is not in the diagram."""
    gates = gates_of(diagram)
    sources = _sources(diagram) if gates else {}
    feeders: dict[str, set[str] | None] = {}
    for name, gate in gates.items():
        if gate.gate_start in diagram.blocks:
            feeders[name] = set(sources[gate.gate_start])
        else:
            feeders[name] = None if gate.gate_start else {IN}
    return feeders


def _members(sources: Mapping[str, list[str]], junction: str, feeders: Collection[str]) -> list[str]:
    members, seen = [junction], {junction, IN, *feeders}
    for member in members:
        members += [source for source in sources[member] if source not in seen]
        seen.update(sources[member])
    return members[1:]


def with_starts(diagram: Diagram, feeders: Mapping[str, set[str] | None]) -> Diagram:
    """Each of these gates starts at a block of its own that exactly its feeders feed."""
    if not feeders:
        return diagram
    sources, gates, blocks = _sources(diagram), gates_of(diagram), dict(diagram.blocks)
    votes = {name for name, node in blocks.items() if isinstance(node, Junction) and node.needs > 1}
    for name, own in feeders.items():
        members = [] if own is None else _members(sources, name, own)
        starts = [member for member in members if set(sources[member]) == own and member not in votes]
        gate = gates[name]
        if not starts:
            blocks[name] = gate.replace(gate="", gate_start="")
        elif gate.gate_start not in starts and (gate.gate_start or own != {IN}):
            blocks[name] = gate.replace(gate_start=starts[0])
    return diagram.replace(blocks=blocks)


def without_lost_starts(after: Diagram, before: Diagram, gone: Collection[str]) -> Diagram:
    """A gate whose start is gone starts at what took its place."""
    lost = {name for name, gate in gates_of(before).items() if gate.gate_start in gone and name not in gone}
    feeders = feeders_of(before) if lost else {}
    return with_starts(after, {name: own for name, own in feeders.items() if name in lost})


def cut_to(diagram: Diagram, names: Collection[str]) -> Diagram:
    """The same diagram, in which each gate among `names` starts among them too, or else has no name."""
    chosen = set(names)
    feeders = {name: own for name, own in feeders_of(diagram).items() if name in chosen}
    sources, gates = _sources(diagram) if feeders else {}, gates_of(diagram)
    changed: dict[str, set[str] | None] = {}
    for name, own in feeders.items():
        if own is None or not chosen.issuperset(_members(sources, name, own)):
            changed[name] = None
        elif gates[name].gate_start and gates[name].gate_start not in chosen:
            changed[name] = own
    return with_starts(diagram, changed)
