"""Edits to a diagram. What is added is a fragment: a small diagram whose terminals mark its way in and out."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from math import ceil

import networkx as nx

from fuzzrel.core.names import fresh_name
from fuzzrel.editing import gates
from fuzzrel.editing.edits import with_key_renamed
from fuzzrel.editing.layout import GRID, PITCH_X, positions
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Link, Node, Position, arrows

NO_LINK_YET = Link(IN, OUT)
"""Stands for the gap between the terminals of an empty diagram."""


def single(name: str, node: Node) -> Diagram:
    """A fragment of one block or junction."""
    name = name.replace("/", "-")
    name = f"{name} 1" if name in (IN, OUT) else name
    return Diagram(blocks={name: node.replace(position=None)}, links=(Link(IN, name), Link(name, OUT)))


def fragment(diagram: Diagram, names: Collection[str], joins_loose_ends: bool = True) -> Diagram:
    """The named blocks. Their links with the rest, and their loose ends, go to the terminals."""
    blocks = {name: node for name, node in gates.cut_to(diagram, names).blocks.items() if name in names}
    links = [link for link in diagram.links if link.source in blocks and link.target in blocks]
    pairs = list(arrows(diagram))
    fed = {target for _, target in pairs}
    feeding = {source for source, _ in pairs}
    links += [Link(IN, target) for source, target in pairs if target in blocks and source not in blocks]
    links += [Link(source, OUT) for source, target in pairs if source in blocks and target not in blocks]
    if joins_loose_ends:
        links += [Link(IN, name) for name in blocks if name not in fed]
        links += [Link(name, OUT) for name in blocks if name not in feeding]
    return Diagram(blocks=blocks, links=tuple(dict.fromkeys(links)))


def sources_of(diagram: Diagram, names: Collection[str]) -> list[str]:
    return list(dict.fromkeys(a for a, b in arrows(diagram) if b in names and a not in names))


def targets_of(diagram: Diagram, names: Collection[str]) -> list[str]:
    return list(dict.fromkeys(b for a, b in arrows(diagram) if a in names and b not in names))


def is_voting(diagram: Diagram, name: str) -> bool:
    """Whether it is a junction that needs more than one link."""
    node = diagram.blocks.get(name)
    return isinstance(node, Junction) and node.needs > 1


def with_arrows(
    diagram: Diagram, added: Iterable[tuple[str, str]], removed: Collection[tuple[str, str]] = ()
) -> Diagram:
    """Links are rebuilt from their one-way arrows, so that two opposite ones become one two-way link."""
    links: dict[tuple[str, str], bool] = {}
    kept = [pair for pair in arrows(diagram) if pair not in removed]
    for a, b in [*kept, *added]:
        if (b, a) in links and a != b:
            links[b, a] = True
        elif a != b and b != IN and a != OUT:
            links[a, b] = False
    return diagram.replace(links=tuple(Link(a, b, both) for (a, b), both in links.items()))


def splice(
    diagram: Diagram, part: Diagram, sources: Sequence[str], targets: Sequence[str], keeps_units: bool = False
) -> Diagram:
    """Adds a fragment under free names, fed by `sources` and feeding `targets`. Its blocks come last."""
    blocks = dict(diagram.blocks)
    new_name = {}
    for name, node in part.blocks.items():
        new_name[name] = fresh_name(name, blocks)
        blocks[new_name[name]] = node
    if not keeps_units:
        # A mirror that comes with its original follows it to its new name.
        for name, node in part.blocks.items():
            if isinstance(node, Block) and node.unit and node.unit != name and node.unit in part.blocks:
                blocks[new_name[name]] = node.replace(unit=new_name[node.unit])
    stands_for = {IN: list(sources), OUT: list(targets)} | {old: [new] for old, new in new_name.items()}
    added: list[tuple[str, str]] = []
    for source, target in arrows(part):
        added += product(stands_for.get(source, []), stands_for.get(target, []))
    feeders = {
        new_name[name]: None if own is None else {new for old in own for new in stands_for.get(old, [])}
        for name, own in gates.feeders_of(part).items()
    }
    return gates.with_starts(with_arrows(diagram.replace(blocks=blocks), added), feeders)


def one_stretch(diagram: Diagram, links: Sequence[Link]) -> list[Link]:
    """All the links, if their flow can pass through one point with no change to the system; else the first alone."""
    sources = {link.source for link in links}
    targets = {link.target for link in links}
    all_feed_all = len(set(links)) == len(sources) * len(targets)
    has_voting = any(is_voting(diagram, name) for name in targets)
    has_two_way = any(link.both for link in links)
    if all_feed_all and not has_voting and not has_two_way:
        return list(links)
    return list(links[:1])


def insert_on(diagram: Diagram, links: Sequence[Link], part: Diagram) -> Diagram:
    """In series, in place of a link or of several that make one stretch."""
    links = one_stretch(diagram, links)
    sources = list(dict.fromkeys(link.source for link in links))
    targets = list(dict.fromkeys(link.target for link in links))
    opened = disconnect(_with_room_for(diagram, sources, targets, part), links)
    if links[0].both:
        sources = targets = sources + targets
    return _with_all_placed(splice(opened, unplaced(part), sources, targets))


def insert_after(diagram: Diagram, names: Sequence[str], part: Diagram) -> Diagram:
    """In series, taking over everything that the named blocks feed."""
    targets = targets_of(diagram, names)
    leaving = {(a, b) for a, b in arrows(diagram) if a in names and b not in names}
    last = list(dict.fromkeys(a for a, b in arrows(diagram) if (a, b) in leaving)) or names
    opened = with_arrows(_with_room_for(diagram, last, targets, part), [], leaving)
    return _with_all_placed(splice(opened, unplaced(part), last, targets))


def append(diagram: Diagram, part: Diagram) -> Diagram:
    """In series with the whole system."""
    last = [name for name in sources_of(diagram, [OUT]) if name != IN]
    if not last:
        return insert_on(diagram, [NO_LINK_YET], part)
    opened = with_arrows(diagram, [], {(name, OUT) for name in last})
    return _with_all_placed(splice(opened, unplaced(part), last, [OUT]))


def add_beside(diagram: Diagram, names: Sequence[str], part: Diagram) -> Diagram:
    """In parallel with the named blocks."""
    return _with_all_placed(splice(diagram, unplaced(part), sources_of(diagram, names), targets_of(diagram, names)))


def add_loose(diagram: Diagram, part: Diagram, at: Position) -> Diagram:
    """Linked to nothing, with its top left block at the given place."""
    centres = {name: centre for name, centre in positions(part).items() if name in part.blocks}
    left = min(x for x, _ in centres.values())
    top = min(y for _, y in centres.values())
    part = _with_positions(part, {name: (x - left + at[0], y - top + at[1]) for name, (x, y) in centres.items()})
    return splice(move(diagram, {}), part, [], [])


def connect(diagram: Diagram, source: str, target: str) -> Diagram:
    return with_arrows(diagram, [(source, target)])


def disconnect(diagram: Diagram, links: Collection[Link]) -> Diagram:
    return diagram.replace(links=tuple(link for link in diagram.links if link not in links))


def replace_link(diagram: Diagram, old: Link, new: Link) -> Diagram:
    return with_arrows(disconnect(diagram, [old]), arrows(Diagram(links=(new,))))


def remove(diagram: Diagram, names: Iterable[str]) -> Diagram:
    """Closes each gap, but only for a neighbour that would be cut off: a parallel branch is never shorted."""
    graph: nx.DiGraph[str] = nx.DiGraph(arrows(diagram))
    graph.add_nodes_from([IN, OUT, *diagram.blocks])
    blocks = dict(diagram.blocks)
    for name in names:
        sources = [source for source in graph.pred[name] if source != name]
        targets = [target for target in graph.succ[name] if target != name]
        graph.remove_node(name)
        del blocks[name]
        if set(sources) & set(targets):
            # Among two-way links, a link that remains may lead only backwards, so look all the way to the terminals.
            feeding = nx.ancestors(graph, OUT) | {OUT}
            fed = nx.descendants(graph, IN) | {IN}
        else:
            feeding = {source for source in sources if graph.succ[source]}
            fed = {target for target in targets if graph.pred[target]}
        graph.add_edges_from([(a, b) for a in sources for b in targets if a != b and not (a in feeding and b in fed)])
    gone = {pair for pair in arrows(diagram) if not graph.has_edge(*pair)}
    closing = [pair for pair in graph.edges if pair != (IN, OUT)]
    closed = with_arrows(diagram.replace(blocks=blocks), closing, gone)
    return gates.without_lost_starts(closed, diagram, diagram.blocks.keys() - blocks.keys())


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
    temporary_name = list(both.blocks)[-1]
    return rename(remove(both, [name]), temporary_name, name)


def set_node(diagram: Diagram, name: str, node: Node) -> Diagram:
    return diagram.replace(blocks={**diagram.blocks, name: node})


def rename(diagram: Diagram, old: str, new: str) -> Diagram:
    links = (Link(new if a == old else a, new if b == old else b, both) for a, b, both in diagram.links)
    blocks = {
        name: node.replace(gate_start=new) if isinstance(node, Junction) and node.gate_start == old else node
        for name, node in diagram.blocks.items()
    }
    return Diagram(blocks=with_key_renamed(blocks, old, new), links=tuple(links))


def mirror_of(name: str, block: Block, prefix: str = "") -> Diagram:
    return single(name, block.replace(unit=block.unit or prefix + name))


def _with_positions(diagram: Diagram, centres: Mapping[str, Position | None]) -> Diagram:
    blocks = {
        name: node if node.position == centres.get(name) else node.replace(position=centres.get(name))
        for name, node in diagram.blocks.items()
    }
    return diagram.replace(blocks=blocks)


def move(diagram: Diagram, centres: Mapping[str, Position]) -> Diagram:
    """Once one block is placed by hand, all keep their places."""
    if not centres.keys() >= diagram.blocks.keys():
        centres = {**positions(diagram), **centres}
    return _with_positions(diagram, centres)


def unplaced(diagram: Diagram) -> Diagram:
    """Without positions, so that it lays itself out, now and after each edit."""
    return _with_positions(diagram, {})


def _is_placed(diagram: Diagram) -> bool:
    return any(node.position for node in diagram.blocks.values())


def _with_all_placed(diagram: Diagram) -> Diagram:
    """In a diagram that was arranged by hand, new blocks get a position too."""
    return move(diagram, {}) if _is_placed(diagram) else diagram


def _with_room_for(diagram: Diagram, sources: Sequence[str], targets: Sequence[str], part: Diagram) -> Diagram:
    """In a diagram that was arranged by hand, moves the targets and all beyond them right, until the part fits."""
    if not _is_placed(diagram) or not targets:
        return diagram
    centres = positions(diagram)
    left = max(centres[name][0] for name in sources)
    right = min(centres[name][0] for name in targets)
    part_centres = positions(unplaced(part))
    width = max(2 * PITCH_X, part_centres[OUT][0] - part_centres[IN][0])
    shortfall = left + width - right
    if shortfall <= 0 or right <= left:
        return diagram
    shift = ceil(shortfall / GRID) * GRID
    shifted = {name: (x + shift, y) for name, (x, y) in centres.items() if x >= right}
    return _with_positions(diagram, centres | shifted)
