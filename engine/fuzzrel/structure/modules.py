"""Splits a circuit into independent modules: parts that share no event with the rest."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from typing import Literal

from fuzzrel.structure.circuit import Gate


def post_order(gates: Mapping[int, Gate], root: int, leaves: Container[int] = ()) -> Iterator[int]:
    """Depth first from `root`: each node once, and a gate after its inputs. Gates in `leaves` are not entered."""
    # This runs for every module, and copying the gates into a networkx graph would cost more than the search.
    seen = {root}
    stack = [(root, iter(gates[root].inputs if root in gates else ()))]
    while stack:
        gate, unvisited = stack[-1]
        for node in unvisited:
            if node not in seen:
                seen.add(node)
                if node in gates and node not in leaves:
                    stack.append((node, iter(gates[node].inputs)))
                    break
                yield node
        else:
            stack.pop()
            yield gate


def modularise(gates: Mapping[int, Gate], root: int) -> tuple[dict[int, Gate], set[int]]:
    """An equivalent circuit with the same root, and the gates in it that are the root of a module."""
    merged = coalesced(gates, root)
    module_roots = _module_roots(merged, root)
    _factor_common_inputs(merged, module_roots, max(gates, default=0) + 1)
    return merged, module_roots


def kind_of(gate: Gate) -> Literal["or", "and", "k out of n"]:
    if gate.needs == 1:
        return "or"
    return "and" if gate.needs == len(gate.inputs) else "k out of n"


def with_inputs(gate: Gate, inputs: tuple[int, ...]) -> Gate:
    """An OR gate for an OR gate, and an AND gate for an AND gate."""
    return Gate(1 if gate.needs == 1 else len(inputs), inputs)


def coalesced(gates: Mapping[int, Gate], root: int) -> dict[int, Gate]:
    """Merges each gate into its only parent, if both are AND gates or both are OR gates."""
    kinds = {node: kind_of(gates[node]) for node in post_order(gates, root) if node in gates}
    uses = Counter(node for parent in kinds for node in gates[parent].inputs)
    merged: dict[int, Gate] = {}
    pending = [root] if root in gates else []
    while pending:
        parent = pending.pop()
        if parent in merged:
            continue
        gate = gates[parent]
        kind = kinds[parent]
        if kind != "k out of n":
            inputs: dict[int, None] = {}
            stack = list(reversed(gate.inputs))
            while stack:
                node = stack.pop()
                if kinds.get(node) == kind and uses[node] == 1:
                    stack += reversed(gates[node].inputs)
                else:
                    inputs[node] = None
            gate = with_inputs(gate, tuple(inputs))
        merged[parent] = gate
        pending += [node for node in gate.inputs if node in gates]
    return merged


def _module_roots(gates: Mapping[int, Gate], root: int) -> set[int]:
    """Dutuit and Rauzy's linear-time test, which times the visits of a depth-first search.

    A gate is the root of a module if all its descendants are visited only between entering and leaving it.
    """
    first_visit = {root: 0}
    last_visit = {}
    exit_time = {}
    clock = 0
    stack = [(root, iter(gates[root].inputs))] if root in gates else []
    while stack:
        gate, unvisited = stack[-1]
        for node in unvisited:
            clock += 1
            last_visit[node] = clock
            if node not in first_visit:
                first_visit[node] = clock
                if node in gates:
                    stack.append((node, iter(gates[node].inputs)))
                    break
        else:
            clock += 1
            exit_time[gate] = clock
            stack.pop()
    module_roots = set()
    for gate, left_at in exit_time.items():
        inputs = gates[gate].inputs
        earliest = min(map(first_visit.__getitem__, inputs))
        latest = max(map(last_visit.__getitem__, inputs))
        if earliest > first_visit[gate] and latest < left_at:
            module_roots.add(gate)
        # From here on, the gate's times cover its descendants too.
        first_visit[gate] = min(first_visit[gate], earliest)
        last_visit[gate] = max(last_visit.get(gate, 0), latest)
    return module_roots


def _factor_common_inputs(gates: dict[int, Gate], module_roots: set[int], next_number: int) -> None:
    """Events and modules that always occur together, in gates of one kind, become one more module."""
    parents_of: dict[int, list[int]] = defaultdict(list)
    for parent, gate in gates.items():
        for node in gate.inputs:
            if node in module_roots or node not in gates:
                parents_of[node].append(parent)
    with_same_parents: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for node, its_parents in parents_of.items():
        with_same_parents[tuple(its_parents)].append(node)
    factor_of: dict[int, int] = {}
    changed: set[int] = set()
    for parents, nodes in with_same_parents.items():
        first_parent = gates[parents[0]]
        is_whole_gate = len(parents) == 1 and len(nodes) == len(first_parent.inputs)
        if len(nodes) < 2 or is_whole_gate:
            continue
        kinds = {kind_of(gates[parent]) for parent in parents}
        if kinds in ({"and"}, {"or"}):
            gates[next_number] = with_inputs(first_parent, tuple(nodes))
            module_roots.add(next_number)
            factor_of.update(dict.fromkeys(nodes, next_number))
            changed.update(parents)
            next_number += 1
    for parent in changed:
        inputs = [factor_of.get(node, node) for node in gates[parent].inputs]
        gates[parent] = with_inputs(gates[parent], tuple(dict.fromkeys(inputs)))
