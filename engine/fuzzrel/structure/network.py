"""The diagram, with its subsystems written out, as one directed graph."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product

import networkx as nx

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import Place, Problem, ProblemCollector, listing, refusal, suggestion
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, block_name_fault
from fuzzrel.project.nesting import (
    MAX_BLOCKS,
    MAX_DEPTH,
    Level,
    instances,
    levels,
    place_of,
    subsystem_of,
    units_by_path,
)
from fuzzrel.project.schema import Project


@dataclass(frozen=True)
class Network:
    """`graph` holds only what flow can pass through. Its nodes are blocks, junctions and terminals, by path."""

    graph: "nx.DiGraph[str]"
    unit_at: dict[str, str]
    """The unit at each node that is a block. Mirrors share one."""
    needs: dict[str, int]
    """How many links must bring flow to each junction."""
    component_of: dict[str, str]
    """By unit."""
    quantity_of: dict[str, int]
    """By unit, where its blocks stand for more than one."""
    places: dict[str, Place]
    """Where each node is in the project, for messages."""


def check_nesting(project: Project) -> None:
    """Refuses a subsystem inside itself, and nesting that is too deep or too large to write out."""
    diagrams = levels(project)
    inside: dict[Level, list[str]] = {}
    for level, diagram in diagrams.items():
        subsystems = [subsystem_of(project, node) for node in diagram.blocks.values()]
        inside[level] = [name for name in subsystems if name is not None]
    contains: nx.DiGraph[Level] = nx.DiGraph()
    contains.add_nodes_from(level for level in diagrams if level is not None)
    contains.add_edges_from((level, inner) for level in list(contains) for inner in inside[level])
    sizes: dict[Level, int] = {}
    depths: dict[Level, int] = {}
    # The inner come before the outer. A subsystem that is on no cycle comes as a set of one.
    cycles: list[set[Level]] = [*nx.strongly_connected_components(contains), {None}]
    for cycle in cycles:
        level = min(cycle, key=str)
        if len(cycle) > 1 or level in inside[level]:
            through = f", through {listing(sorted(map(str, cycle - {level})))}" if len(cycle) > 1 else ""
            raise refusal(place_of(level)[:2], f"the subsystem is inside itself{through}")
        sizes[level] = len(diagrams[level].blocks) + sum(sizes[inner] + 1 for inner in inside[level])
        depths[level] = max((depths[inner] + 1 for inner in inside[level]), default=0)
        if sizes[level] >= MAX_BLOCKS or depths[level] >= MAX_DEPTH:
            raise refusal(place_of(level), f"the limit is {MAX_BLOCKS:,} blocks in all, in subsystems {MAX_DEPTH} deep")


def network(project: Project, top: Level = None, prefix: str = "") -> Network:
    """Of the system or of one subsystem, whose units' paths then start with `prefix`."""
    problems = ProblemCollector()
    diagrams = levels(project)
    net = Network(nx.DiGraph(), unit_at={}, needs={}, component_of={}, quantity_of={}, places={})
    blocks: dict[str, Block] = {}
    net.graph.add_nodes_from([IN, OUT])
    for path, level in instances(project, top, prefix):
        checkpoint()
        terminal_prefix = "" if path == prefix else path
        ends = {end: (terminal_prefix + end, terminal_prefix + end) for end in (IN, OUT)}
        for name, node in diagrams[level].blocks.items():
            place = (*place_of(level), "blocks", name)
            node_path = path + name
            if fault := block_name_fault(name):
                problems.add(place, fault)
                continue
            is_subsystem = len(diagrams) > 1 and subsystem_of(project, node) is not None
            ends[name] = (f"{node_path}/{IN}", f"{node_path}/{OUT}") if is_subsystem else (node_path, node_path)
            net.places[ends[name][1]] = place
            if isinstance(node, Junction):
                net.needs[node_path] = node.needs
                if node.needs < 1:
                    problems.add(place, "a junction needs at least 1 link")
                continue
            blocks[node_path] = node
            if node.component not in project.components:
                problems.add(
                    place, f'there is no component "{node.component}"{suggestion(node.component, project.components)}'
                )
        _add_links(net, diagrams[level], level, ends, problems)
    _add_units(net, blocks, problems)
    problems.refuse_if_any()
    _keep_what_carries_flow(net, place_of(top), problems)
    return net


def _add_links(
    net: Network, diagram: Diagram, level: Level, ends: dict[str, tuple[str, str]], problems: ProblemCollector
) -> None:
    """`ends` has the nodes at which flow enters and leaves each block."""
    pairs = []
    for index, (source, target, both) in enumerate(diagram.links):
        if source in ends and target in ends:
            pairs += [(source, target), (target, source)] if both else [(source, target)]
            continue
        for end in (source, target):
            if end not in ends and end not in diagram.blocks:
                problems.add((*place_of(level), "links", index), f'there is no block "{end}"{suggestion(end, ends)}')
    net.graph.add_edges_from([(ends[a][1], ends[b][0]) for a, b in pairs if a != b and a != OUT and b != IN])


def _add_units(net: Network, blocks: dict[str, Block], problems: ProblemCollector) -> None:
    units = units_by_path(blocks)
    original_of: dict[str, Block] = {}
    # Originals come before their mirrors, so that a mismatch is reported at the mirror.
    for path, block in sorted(blocks.items(), key=lambda pair: units[pair[0]] != pair[0]):
        unit = units[path]
        is_subsystem = path not in net.places
        place = net.places[f"{path}/{OUT}" if is_subsystem else path]
        original = original_of.setdefault(unit, block)
        if original.component != block.component:
            cause = f'it mirrors unit "{unit}", which is a "{original.component}", but it is a "{block.component}"'
            problems.add(place, cause)
        elif original.quantity != block.quantity:
            cause = f'it mirrors unit "{unit}", whose quantity is {original.quantity}, but its own is {block.quantity}'
            problems.add(place, cause)
        if not is_subsystem:
            net.unit_at[path] = unit
            net.component_of[unit] = original.component
            if block.quantity > 1:
                net.quantity_of[unit] = block.quantity


def _keep_what_carries_flow(net: Network, place: Place, problems: ProblemCollector) -> None:
    """Removes the nodes that flow cannot reach even when all units work, and those from which it cannot reach `out`."""
    graph = net.graph
    needs = net.needs
    successors = dict(graph.adjacency())
    predecessors = dict(graph.reverse(copy=False).adjacency())
    # This is not plain reachability: a junction passes flow only once enough of its links have it.
    arrived: Counter[str] = Counter()
    fed = {IN}
    pending = [IN]
    while pending:
        for node in successors[pending.pop()]:
            if node in needs:
                arrived[node] += 1
            if node not in fed and (node not in needs or arrived[node] >= needs[node]):
                fed.add(node)
                pending.append(node)
    for node, least in needs.items():
        if node not in fed and least > 1 and (arrived[node] or len(predecessors.get(node, ())) < least):
            reach = f"only {counted(arrived[node], 'link')}" if arrived[node] else "no link"
            problems.add(net.places[node], f"the junction needs {least} links, but {reach} can bring it flow")
    if OUT not in fed and not problems.problems:
        problems.add(place, 'there is no path from "in" to "out"')
    problems.refuse_if_any()
    useful = {OUT}
    pending = [OUT]
    while pending:
        for node in predecessors[pending.pop()]:
            if node in fed and node not in useful:
                useful.add(node)
                pending.append(node)
    graph.remove_nodes_from([node for node in graph if node not in useful])
    _join_stages(net, {node: sources for node, sources in predecessors.items() if len(sources) > 1 and node in useful})


def _join_stages(net: Network, sources_of: Mapping[str, Collection[str]]) -> None:
    """Blocks that are all fed by the same several get a junction between, which shows the stages to be in series."""
    by_sources = defaultdict(list)
    for node, sources in sources_of.items():
        if net.needs.get(node, 1) == 1:
            by_sources[frozenset(sources)].append(node)
    for targets in by_sources.values():
        if len(targets) > 1:
            sources = list(sources_of[targets[0]])
            junction = f"{targets[0]}//"  # no block can have this path
            net.graph.remove_edges_from(product(sources, targets))
            net.graph.add_edges_from([*product(sources, [junction]), *product([junction], targets)])


def irrelevant_blocks(net: Network, relevant: set[str]) -> list[Problem]:
    """Warnings for the blocks that cannot affect the system in any of their uses, given the units that can."""
    off_path = 'flow cannot pass through it on its way to "out", so it has no effect'
    bypassed = "the system works or fails whatever this unit does; flow never needs to pass through it"
    used = set(net.graph)
    irrelevant = net.places.keys() - used
    irrelevant.update(node for node, unit in net.unit_at.items() if unit not in relevant)
    if not irrelevant:
        return []
    relevant_places = {place for node, place in net.places.items() if node not in irrelevant}
    return [
        Problem(place, bypassed if node in used else off_path)
        for node, place in net.places.items()
        if node in irrelevant and place not in relevant_places
    ]
