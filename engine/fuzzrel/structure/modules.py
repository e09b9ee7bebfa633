"""Splits a circuit into independent modules: parts that share no event with the rest."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping

from fuzzrel.structure.circuit import Gate


def bottom_up(gates: Mapping[int, Gate], root: int, stop: Container[int] = ()) -> Iterator[int]:
    """Each node below and with `root` once, inputs before their gate, not looking inside those in `stop`."""
    seen = {root}
    stack = [(root, iter(gates[root].inputs if root in gates else ()))]
    while stack:
        for node in stack[-1][1]:
            if node not in seen:
                seen.add(node)
                if node in gates and node not in stop:
                    stack.append((node, iter(gates[node].inputs)))
                    break
                yield node
        else:
            yield stack.pop()[0]


def modularise(gates: Mapping[int, Gate], root: int) -> tuple[dict[int, Gate], set[int]]:
    """An equivalent circuit with the same root, and the gates in it that head a module."""
    merged = coalesced(gates, root)
    heads = _heads(merged, root)
    _bundle_twins(merged, heads, max(gates, default=0) + 1)
    return merged, heads


def _kind(gate: Gate) -> str:
    return "any" if gate.needs == 1 else "all" if gate.needs == len(gate.inputs) else "vote"


def _like(gate: Gate, inputs: tuple[int, ...]) -> Gate:
    return Gate(1 if gate.needs == 1 else len(inputs), inputs)


def coalesced(gates: Mapping[int, Gate], root: int) -> dict[int, Gate]:
    """Folds each gate into its only user, if both are of the kind "all" or both of the kind "any"."""
    kinds = {node: _kind(gates[node]) for node in bottom_up(gates, root) if node in gates}
    uses = Counter(node for user in kinds for node in gates[user].inputs)
    merged: dict[int, Gate] = {}
    pending = [root] if root in gates else []
    while pending:
        user = pending.pop()
        if user in merged:
            continue
        gate, kind = gates[user], kinds[user]
        if kind != "vote":
            inputs, ahead = {}, list(reversed(gate.inputs))
            while ahead:
                node = ahead.pop()
                if kinds.get(node) == kind and uses[node] == 1:
                    ahead += reversed(gates[node].inputs)
                else:
                    inputs[node] = True
            gate = _like(gate, tuple(inputs))
        merged[user] = gate
        pending += [node for node in gate.inputs if node in gates]
    return merged


def _heads(gates: Mapping[int, Gate], root: int) -> set[int]:
    """Dutuit and Rauzy's test: a gate heads a module if all below it is visited only during its own first visit."""
    first, last, left = {root: 0}, {}, {}
    clock = 0
    stack = [(root, iter(gates[root].inputs))] if root in gates else []
    while stack:
        for node in stack[-1][1]:
            clock += 1
            last[node] = clock
            if first.setdefault(node, clock) == clock and node in gates:
                stack.append((node, iter(gates[node].inputs)))
                break
        else:
            clock += 1
            left[stack.pop()[0]] = clock
    heads = set()
    for node, end in left.items():
        inputs = gates[node].inputs
        earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
        if earliest > first[node] and latest < end:
            heads.add(node)
        first[node], last[node] = min(first[node], earliest), max(last.get(node, 0), latest)
    return heads


def _bundle_twins(gates: dict[int, Gate], heads: set[int], fresh: int) -> None:
    """Events and modules that always stand together, in gates of one kind, become one more module."""
    users: dict[int, list[int]] = defaultdict(list)
    for user, gate in gates.items():
        for node in gate.inputs:
            if node in heads or node not in gates:
                users[node].append(user)
    twins: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for node, its_users in users.items():
        twins[tuple(its_users)].append(node)
    bundle_of: dict[int, int] = {}
    changed: set[int] = set()
    for shared, nodes in twins.items():
        if len(nodes) < 2 or (len(shared) == 1 and len(nodes) == len(gates[shared[0]].inputs)):
            continue
        if {_kind(gates[user]) for user in shared} in ({"all"}, {"any"}):
            gates[fresh] = _like(gates[shared[0]], tuple(nodes))
            heads.add(fresh)
            bundle_of.update(dict.fromkeys(nodes, fresh))
            changed.update(shared)
            fresh += 1
    for user in changed:
        gates[user] = _like(gates[user], tuple(dict.fromkeys(bundle_of.get(n, n) for n in gates[user].inputs)))
