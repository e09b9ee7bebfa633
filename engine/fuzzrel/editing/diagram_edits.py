"""Edits to a diagram. What is added is a fragment: a small diagram whose terminals mark its way in and out."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import networkx as nx

from fuzzrel.core.names import fresh_name
from fuzzrel.editing.edits import with_key_renamed
from fuzzrel.editing.layout import GRID, PITCH_X, positions
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Link, Node, Position, arrows

NO_LINK_YET = Link(IN, OUT)
"""Stands for the gap between the terminals of an empty diagram."""


def single(name: str, node: Node) -> Diagram:
    name = name.replace("/", "-")
    name = f"{name} 1" if name in (IN, OUT) else name
    return Diagram(blocks={name: node.replace(position=None)}, links=(Link(IN, name), Link(name, OUT)))


def fragment(diagram: Diagram, names: Collection[str], joins_loose_ends: bool = True) -> Diagram:
    """The named blocks. Their links with the rest, and their loose ends, go to the terminals."""
    blocks = {name: node for name, node in diagram.blocks.items() if name in names}
    links = [link for link in diagram.links if link.source in blocks and link.target in blocks]
    pairs = list(arrows(diagram))
    fed, feeding = {target for _, target in pairs}, {source for source, _ in pairs}
    links += [Link(IN, target) for source, target in pairs if target in blocks and source not in blocks]
    links += [Link(source, OUT) for source, target in pairs if source in blocks and target not in blocks]
    links += [Link(IN, name) for name in blocks if name not in fed and joins_loose_ends]
    links += [Link(name, OUT) for name in blocks if name not in feeding and joins_loose_ends]
    return Diagram(blocks=blocks, links=tuple(dict.fromkeys(links)))


def sources_of(diagram: Diagram, names: Collection[str]) -> list[str]:
    return list(dict.fromkeys(a for a, b in arrows(diagram) if b in names and a not in names))


def targets_of(diagram: Diagram, names: Collection[str]) -> list[str]:
    return list(dict.fromkeys(b for a, b in arrows(diagram) if a in names and b not in names))


def _with_arrows(
    diagram: Diagram, added: Iterable[tuple[str, str]], removed: Collection[tuple[str, str]] = ()
) -> Diagram:
    """Links are rebuilt from their one-way arrows, so that two opposite ones become one two-way link."""
    links: dict[tuple[str, str], bool] = {}
    for a, b in [*(pair for pair in arrows(diagram) if pair not in removed), *added]:
        if (b, a) in links and a != b:
            links[b, a] = True
        elif a != b and b != IN and a != OUT:
            links[a, b] = False
    return diagram.replace(links=tuple(Link(a, b, both) for (a, b), both in links.items()))


def splice(
    diagram: Diagram, part: Diagram, sources: Sequence[str], targets: Sequence[str], keeps_units: bool = False
) -> Diagram:
    """Adds a fragment under free names, fed by `sources` and feeding `targets`. Its blocks come last."""
    blocks, ends = dict(diagram.blocks), {IN: list(sources), OUT: list(targets)}
    for name, node in part.blocks.items():
        ends[name] = [fresh_name(name, blocks)]
        blocks[ends[name][0]] = node
    for name, node in () if keeps_units else part.blocks.items():
        # A mirror that comes with its original follows it to its new name.
        if isinstance(node, Block) and node.unit and node.unit != name and node.unit in part.blocks:
            blocks[ends[name][0]] = node.replace(unit=ends[node.unit][0])
    added = [(a, b) for source, target in arrows(part) for a in ends.get(source, ()) for b in ends.get(target, ())]
    return _with_arrows(diagram.replace(blocks=blocks), added)


def one_stretch(diagram: Diagram, links: Sequence[Link]) -> list[Link]:
    """All the links, if their flow can pass through one point with no change to the system; else the first alone."""
    sources, targets = {link.source for link in links}, {link.target for link in links}
    votes = any(isinstance(node := diagram.blocks.get(name), Junction) and node.needs > 1 for name in targets)
    is_one = len(set(links)) == len(sources) * len(targets) and not votes and not any(link.both for link in links)
    return list(links if is_one else links[:1])


def insert_on(diagram: Diagram, links: Sequence[Link], part: Diagram) -> Diagram:
    """In series, in place of a link or of several that make one stretch."""
    links = one_stretch(diagram, links)
    sources, targets = list(dict.fromkeys(a for a, _, _ in links)), list(dict.fromkeys(b for _, b, _ in links))
    opened = disconnect(_room_after(diagram, sources, targets, part), links)
    if links[0].both:
        sources = targets = sources + targets
    return _settled(splice(opened, unplaced(part), sources, targets))


def insert_after(diagram: Diagram, names: Sequence[str], part: Diagram) -> Diagram:
    """In series, taking over everything that the named blocks feed."""
    targets = targets_of(diagram, names)
    leaving = {(a, b) for a, b in arrows(diagram) if a in names and b not in names}
    last = list(dict.fromkeys(a for a, b in arrows(diagram) if (a, b) in leaving)) or names
    opened = _with_arrows(_room_after(diagram, last, targets, part), [], leaving)
    return _settled(splice(opened, unplaced(part), last, targets))


def append(diagram: Diagram, part: Diagram) -> Diagram:
    """In series with the whole system."""
    last = [name for name in sources_of(diagram, [OUT]) if name != IN]
    if not last:
        return insert_on(diagram, [NO_LINK_YET], part)
    opened = _with_arrows(diagram, [], {(name, OUT) for name in last})
    return _settled(splice(opened, unplaced(part), last, [OUT]))


def add_beside(diagram: Diagram, names: Sequence[str], part: Diagram) -> Diagram:
    """In parallel with the named blocks."""
    return _settled(splice(diagram, unplaced(part), sources_of(diagram, names), targets_of(diagram, names)))


def add_loose(diagram: Diagram, part: Diagram, at: Position) -> Diagram:
    """Linked to nothing, with its top left block at the given place."""
    spots = {name: spot for name, spot in positions(part).items() if name in part.blocks}
    left, top = (min(axis) for axis in zip(*spots.values(), strict=True))
    part = _placed(part, {name: (x - left + at[0], y - top + at[1]) for name, (x, y) in spots.items()})
    return splice(move(diagram, {}), part, [], [])


def connect(diagram: Diagram, source: str, target: str) -> Diagram:
    return _with_arrows(diagram, [(source, target)])


def disconnect(diagram: Diagram, links: Collection[Link]) -> Diagram:
    return diagram.replace(links=tuple(link for link in diagram.links if link not in links))


def replace_link(diagram: Diagram, old: Link, new: Link) -> Diagram:
    return _with_arrows(disconnect(diagram, [old]), arrows(Diagram(links=(new,))))


def remove(diagram: Diagram, names: Iterable[str]) -> Diagram:
    """Closes each gap, but only for a neighbour that would be cut off: a parallel branch is never shorted."""
    graph: nx.DiGraph[str] = nx.DiGraph(arrows(diagram))
    graph.add_nodes_from([IN, OUT, *diagram.blocks])
    blocks = dict(diagram.blocks)
    for name in names:
        sources, targets = list(graph.pred[name]), list(graph.succ[name])
        graph.remove_node(name)
        del blocks[name]
        sources, targets = ([end for end in ends if end != name] for ends in (sources, targets))
        if set(sources) & set(targets):
            feeding, fed = nx.ancestors(graph, OUT) | {OUT}, nx.descendants(graph, IN) | {IN}
        else:
            feeding, fed = {a for a in sources if graph.succ[a]}, {b for b in targets if graph.pred[b]}
        graph.add_edges_from([(a, b) for a in sources for b in targets if a != b and not (a in feeding and b in fed)])
    gone = {pair for pair in arrows(diagram) if not graph.has_edge(*pair)}
    closing = [pair for pair in graph.edges if pair != (IN, OUT)]
    return _with_arrows(diagram.replace(blocks=blocks), closing, gone)


def put_in_parallel(diagram: Diagram, names: Sequence[str]) -> Diagram:
    """Moves the other blocks beside the first."""
    rest = remove(diagram, names[1:])
    for name in names[1:]:
        rest = add_beside(rest, names[:1], single(name, diagram.blocks[name]))
    return rest


def put_in_series(diagram: Diagram, names: Sequence[str]) -> Diagram:
    """Moves the other blocks into a row after the first."""
    rest = remove(diagram, names[1:])
    for name in reversed(names[1:]):
        rest = insert_after(rest, names[:1], single(name, diagram.blocks[name]))
    return rest


def move_onto(diagram: Diagram, name: str, links: Sequence[Link]) -> Diagram:
    # Inserting first keeps the link's place occupied while the old gap closes.
    both = insert_on(diagram, links, single(name, diagram.blocks[name]))
    stand_in = list(both.blocks)[-1]
    return rename(remove(both, [name]), stand_in, name)


def set_node(diagram: Diagram, name: str, node: Node) -> Diagram:
    return diagram.replace(blocks={**diagram.blocks, name: node})


def rename(diagram: Diagram, old: str, new: str) -> Diagram:
    links = (Link(new if a == old else a, new if b == old else b, both) for a, b, both in diagram.links)
    return Diagram(blocks=with_key_renamed(diagram.blocks, old, new), links=tuple(links))


def mirror_of(name: str, block: Block, prefix: str = "") -> Diagram:
    return single(name, block.replace(unit=block.unit or prefix + name))


def _placed(diagram: Diagram, spots: Mapping[str, Position | None]) -> Diagram:
    blocks = {
        name: node if node.position == spots.get(name) else node.replace(position=spots.get(name))
        for name, node in diagram.blocks.items()
    }
    return diagram.replace(blocks=blocks)


def move(diagram: Diagram, spots: Mapping[str, Position]) -> Diagram:
    """Once one block is placed by hand, all keep their places."""
    return _placed(diagram, spots if spots.keys() >= diagram.blocks.keys() else {**positions(diagram), **spots})


def unplaced(diagram: Diagram) -> Diagram:
    """Without positions, so that it lays itself out, now and after each edit."""
    return _placed(diagram, {})


def _is_placed(diagram: Diagram) -> bool:
    return any(node.position for node in diagram.blocks.values())


def _settled(diagram: Diagram) -> Diagram:
    return move(diagram, {}) if _is_placed(diagram) else diagram


def _room_after(diagram: Diagram, sources: Sequence[str], targets: Sequence[str], part: Diagram) -> Diagram:
    if not _is_placed(diagram) or not targets:
        return diagram
    spots, inner = positions(diagram), positions(unplaced(part))
    left, right = max(spots[name][0] for name in sources), min(spots[name][0] for name in targets)
    lack = left + max(2 * PITCH_X, inner[OUT][0] - inner[IN][0]) - right
    if lack <= 0 or right <= left:
        return diagram
    lack = -(-lack // GRID) * GRID
    return _placed(diagram, {name: (x + lack * (x >= right), y) for name, (x, y) in spots.items()})
