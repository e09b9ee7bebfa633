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
    DEEPEST,
    MAX_BLOCKS,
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
    needs: dict[str, int]
    component_of: dict[str, str]
    places: dict[str, Place]


def check_nesting(project: Project) -> None:
    """Refuses a subsystem inside itself, and nesting that is too deep or too large to write out."""
    diagrams = levels(project)
    inside = {
        level: [inner for node in d.blocks.values() if (inner := subsystem_of(project, node)) is not None]
        for level, d in diagrams.items()
    }
    holds: nx.DiGraph[Level] = nx.DiGraph()
    holds.add_nodes_from(level for level in diagrams if level is not None)
    holds.add_edges_from((level, inner) for level in list(holds) for inner in inside[level])
    sizes, depths = dict[Level, int](), dict[Level, int]()
    rings: list[set[Level]] = [*nx.strongly_connected_components(holds), {None}]  # the inner before the outer
    for ring in rings:
        level = min(ring, key=str)
        if len(ring) > 1 or level in inside[level]:
            through = f", through {listing(sorted(map(str, ring - {level})))}" if len(ring) > 1 else ""
            raise refusal(place_of(level)[:2], f"the subsystem is inside itself{through}")
        sizes[level] = len(diagrams[level].blocks) + sum(sizes[inner] + 1 for inner in inside[level])
        depths[level] = max((depths[inner] + 1 for inner in inside[level]), default=0)
        if sizes[level] >= MAX_BLOCKS or depths[level] >= DEEPEST:
            raise refusal(place_of(level), f"the limit is {MAX_BLOCKS:,} blocks in all, in subsystems {DEEPEST} deep")


def network(project: Project, top: Level = None, prefix: str = "") -> Network:
    """Of the system or of one subsystem, whose units' paths then start with `prefix`."""
    findings, diagrams = ProblemCollector(), levels(project)
    net, blocks = Network(nx.DiGraph(), {}, {}, {}, {}), dict[str, Block]()
    net.graph.add_nodes_from([IN, OUT])
    for path, level in instances(project, top, prefix):
        checkpoint()
        ends = {IN: (IN, IN), OUT: (OUT, OUT)} if path == prefix else {end: (path + end,) * 2 for end in (IN, OUT)}
        for name, node in diagrams[level].blocks.items():
            place, own = (*place_of(level), "blocks", name), path + name
            if fault := block_name_fault(name):
                findings.add(place, fault)
                continue
            is_subsystem = len(diagrams) > 1 and subsystem_of(project, node) is not None
            ends[name] = (f"{own}/{IN}", f"{own}/{OUT}") if is_subsystem else (own, own)
            net.places[ends[name][1]] = place
            if isinstance(node, Junction):
                net.needs[own] = node.needs
                if node.needs < 1:
                    findings.add(place, "a junction needs at least 1 link")
                continue
            blocks[own] = node
            if node.component not in project.components:
                findings.add(
                    place, f'there is no component "{node.component}"{suggestion(node.component, project.components)}'
                )
        _add_links(net, diagrams[level], level, ends, findings)
    _add_units(net, blocks, findings)
    findings.refuse_if_any()
    _keep_what_carries_flow(net, place_of(top), findings)
    return net


def _add_links(
    net: Network, diagram: Diagram, level: Level, ends: dict[str, tuple[str, str]], findings: ProblemCollector
) -> None:
    """`ends` has the nodes at which flow enters and leaves each block."""
    pairs = []
    for index, (source, target, both) in enumerate(diagram.links):
        if source in ends and target in ends:
            pairs += [(source, target), (target, source)] if both else [(source, target)]
            continue
        for end in (end for end in (source, target) if end not in ends and end not in diagram.blocks):
            findings.add((*place_of(level), "links", index), f'there is no block "{end}"{suggestion(end, ends)}')
    net.graph.add_edges_from([(ends[a][1], ends[b][0]) for a, b in pairs if a != b and a != OUT and b != IN])


def _add_units(net: Network, blocks: dict[str, Block], findings: ProblemCollector) -> None:
    units, kinds = units_by_path(blocks), dict[str, str]()
    for path, block in sorted(blocks.items(), key=lambda pair: units[pair[0]] != pair[0]):
        unit, is_subsystem = units[path], path not in net.places
        if (component := kinds.setdefault(unit, block.component)) != block.component:
            cause = f'it mirrors unit "{unit}", which is a "{component}", but it is a "{block.component}"'
            findings.add(net.places[f"{path}/{OUT}" if is_subsystem else path], cause)
        if not is_subsystem:
            net.unit_at[path], net.component_of[unit] = unit, component


def _keep_what_carries_flow(net: Network, place: Place, findings: ProblemCollector) -> None:
    graph, needs = net.graph, net.needs
    ahead, behind = dict(graph.adjacency()), dict(graph.reverse(copy=False).adjacency())
    arrived: Counter[str] = Counter()
    fed, pending = {IN}, [IN]
    while pending:
        for node in ahead[pending.pop()]:
            if node in needs:
                arrived[node] += 1
            if node not in fed and (node not in needs or arrived[node] >= needs[node]):
                fed.add(node)
                pending.append(node)
    for node, least in needs.items():
        if node not in fed and least > 1 and (arrived[node] or len(behind.get(node, ())) < least):
            reach = f"only {counted(arrived[node], 'link')}" if arrived[node] else "no link"
            findings.add(net.places[node], f"the junction needs {least} links, but {reach} can bring it flow")
    if OUT not in fed and not findings.problems:
        findings.add(place, 'there is no path from "in" to "out"')
    findings.refuse_if_any()
    useful, pending = {OUT}, [OUT]
    while pending:
        fresh = [node for node in behind[pending.pop()] if node in fed and node not in useful]
        useful.update(fresh)
        pending += fresh
    graph.remove_nodes_from([node for node in graph if node not in useful])
    _join_fans(net, {node: sources for node, sources in behind.items() if len(sources) > 1 and node in useful})


def _join_fans(net: Network, sources_of: Mapping[str, Collection[str]]) -> None:
    """Blocks that are all fed by the same several get a junction between, which shows the stages to be in series."""
    fans = defaultdict(list)
    for node, sources in sources_of.items():
        if net.needs.get(node, 1) == 1:
            fans[frozenset(sources)].append(node)
    for targets in fans.values():
        if targets[1:]:
            sources, joint = list(sources_of[targets[0]]), f"{targets[0]}//"
            net.graph.remove_edges_from(product(sources, targets))
            net.graph.add_edges_from([*product(sources, [joint]), *product([joint], targets)])


def irrelevant_blocks(net: Network, relevant: set[str]) -> list[Problem]:
    """Warnings for the blocks that cannot affect the system in any of their uses, given the units that can."""
    off_path = 'flow cannot pass through it on its way to "out", so it has no effect'
    bypassed = "the system works or fails whatever this unit does; flow never needs to pass through it"
    used = set(net.graph)
    idle = {
        node for node in net.places if node not in used or (node in net.unit_at and net.unit_at[node] not in relevant)
    }
    matters = {place for node, place in net.places.items() if node not in idle} if idle else set()
    return [
        Problem(place, bypassed if node in used else off_path)
        for node, place in net.places.items()
        if node in idle and place not in matters
    ]
