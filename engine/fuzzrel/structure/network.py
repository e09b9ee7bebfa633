"""The diagram as a directed graph, checked."""

from collections import Counter
from dataclasses import dataclass

import networkx as nx

from fuzzrel.digits import counted
from fuzzrel.errors import Findings, Place, Problem, suggestion
from fuzzrel.project.edits import block_name_fault
from fuzzrel.project.schema import IN, OUT, Block, Junction, Project


@dataclass(frozen=True)
class Network:
    """`graph` holds only what flow can pass through. Its nodes are blocks, junctions and the two terminals."""

    graph: "nx.DiGraph[str]"
    unit_at: dict[str, str]
    needs: dict[str, int]
    component_of: dict[str, str]
    places: dict[str, Place]


def network(project: Project) -> Network:
    findings = Findings()
    graph: nx.DiGraph[str] = nx.DiGraph()
    net = Network(graph, {}, {}, {}, {})
    graph.add_nodes_from([IN, *project.diagram.blocks, OUT])
    for name, block in project.diagram.blocks.items():
        place = net.places[name] = ("diagram", "blocks", name)
        if fault := block_name_fault(name):
            findings.add(place, fault)
        if isinstance(block, Junction):
            net.needs[name] = block.needs
            if block.needs < 1:
                findings.add(place, "a junction needs at least 1 link")
        else:
            _add_unit(net, name, block, project, findings)
    for index, (source, target, both) in enumerate(project.diagram.links):
        missing = [end for end in (source, target) if end not in graph]
        for end in missing:
            findings.add(("diagram", "links", index), f'there is no block "{end}"{suggestion(end, graph)}')
        if not missing and source != target:
            graph.add_edge(source, target)
            if both:
                graph.add_edge(target, source)
    findings.refuse_if_any()
    graph.remove_edges_from([*graph.in_edges(IN), *graph.out_edges(OUT)])
    _keep_what_carries_flow(net, findings)
    return net


def _add_unit(net: Network, node: str, block: Block, project: Project, findings: Findings) -> None:
    unit = net.unit_at[node] = block.unit or node
    component = net.component_of.setdefault(unit, block.component)
    if block.component not in project.components:
        hint = suggestion(block.component, project.components)
        findings.add(net.places[node], f'there is no component "{block.component}"{hint}')
    elif component != block.component:
        cause = f'it mirrors unit "{unit}", which is a "{component}", but it is a "{block.component}"'
        findings.add(net.places[node], cause)


def _keep_what_carries_flow(net: Network, findings: Findings) -> None:
    graph = net.graph
    arrived: Counter[str] = Counter()
    fed, pending = {IN}, [IN]
    while pending:
        for node in graph.succ[pending.pop()]:
            arrived[node] += 1
            if node not in fed and arrived[node] >= net.needs.get(node, 1):
                fed.add(node)
                pending.append(node)
    for node, needs in net.needs.items():
        if node not in fed and needs > 1 and (arrived[node] or len(graph.pred[node]) < needs):
            reach = f"only {counted(arrived[node], 'link')}" if arrived[node] else "no link"
            findings.add(net.places[node], f"the junction needs {needs} links, but {reach} can bring it flow")
    if OUT not in fed and not findings.problems:
        findings.add(("diagram",), 'there is no path from "in" to "out"')
    findings.refuse_if_any()
    graph.remove_nodes_from([node for node in graph if node not in fed])
    useful = nx.ancestors(graph, OUT) | {OUT}
    graph.remove_nodes_from([node for node in graph if node not in useful])


def idle_blocks(net: Network, relevant: set[str]) -> list[Problem]:
    """Warnings for the blocks that cannot affect the system, given the units that can."""
    off_path = 'flow cannot pass through it on its way to "out", so it has no effect'
    bypassed = "the system works or fails whatever this unit does; flow never needs to pass through it"
    return [
        Problem(place, bypassed if node in net.graph else off_path)
        for node, place in net.places.items()
        if node not in net.graph or (node in net.unit_at and net.unit_at[node] not in relevant)
    ]
