"""Simplifies a circuit by the laws of Boolean algebra, which uncovers modules and shrinks the decision diagrams."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from fuzzrel.core.job import checkpoint
from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit, Gate
from fuzzrel.structure.modules import coalesced, kind_of, post_order

_MAX_PASSES = 3


def simplified(gates: Mapping[int, Gate], root: int, events: Sequence[int]) -> tuple[dict[int, Gate], int]:
    """An equivalent circuit and its root. In it, events[i] is node i + 2.

    The result depends on the order of `events`, but not on the order in which a gate lists its inputs.
    """
    gates, root = _canonical(gates, root, events)
    events = range(2, 2 + len(events))
    for _ in range(_MAX_PASSES):
        checkpoint()
        before = gates
        gates, root = _factored(gates, root, len(events))
        gates, root = _absorbed(coalesced(gates, root), root, len(events))
        gates, root = _canonical(coalesced(gates, root), root, events)
        if gates == before:
            break
    return gates, root


def _canonical(gates: Mapping[int, Gate], root: int, events: Sequence[int]) -> tuple[dict[int, Gate], int]:
    """Sorts each gate's inputs, merges equal gates, and numbers the gates by their height and then their inputs."""
    number = {event: new for new, event in enumerate(events, 2)}
    height = dict.fromkeys(events, 0)
    at_height = defaultdict(list)
    for node in post_order(gates, root):
        if node in gates:
            height[node] = 1 + max(map(height.__getitem__, gates[node].inputs))
            at_height[height[node]].append(node)
    numbers: dict[Gate, int] = {}
    for nodes in at_height.values():
        renamed = [Gate(gates[n].needs, tuple(sorted(map(number.__getitem__, gates[n].inputs)))) for n in nodes]
        for gate, node in sorted(zip(renamed, nodes, strict=True)):
            number[node] = numbers.setdefault(gate, 2 + len(events) + len(numbers))
    return {node: gate for gate, node in numbers.items()}, number[root]


def _factored(gates: Mapping[int, Gate], root: int, event_count: int) -> tuple[dict[int, Gate], int]:
    """The distributive law: (x ∧ a) ∨ (x ∧ b) = x ∧ (a ∨ b), and its dual. Gates must come after their inputs."""
    circuit = Circuit(event_count)
    new: dict[int, int] = {}
    for node, gate in gates.items():
        kind = kind_of(gate)
        inputs = [new.get(child, child) for child in gate.inputs]
        if kind == "k out of n":
            new[node] = circuit.at_least(gate.needs, inputs)
            continue
        outer, inner = (circuit.any_of, circuit.all_of) if kind == "or" else (circuit.all_of, circuit.any_of)
        dual = "and" if kind == "or" else "or"
        terms = {
            term: circuit.gates[term].inputs
            for term in inputs
            if term in circuit.gates and kind_of(circuit.gates[term]) == dual
        }
        inputs = [term for term in inputs if term not in terms]
        if len(terms) > 1:
            terms_with = defaultdict(list)
            for term, factors in terms.items():
                for factor in factors:
                    terms_with[factor].append(term)
            for factor in sorted(terms_with, key=lambda factor: (-len(terms_with[factor]), -factor)):
                group = [terms[term] for term in terms_with[factor] if term in terms]
                if len(group) > 1:
                    common = set(group[0]).intersection(*group)
                    rests = [inner(*[other for other in factors if other not in common]) for factors in group]
                    inputs.append(inner(*sorted(common), outer(*rests)))
                    for term in terms_with[factor]:
                        terms.pop(term, None)
        new[node] = outer(*inputs, *terms)
    return circuit.gates, new.get(root, root)


def _absorbed(gates: Mapping[int, Gate], root: int, event_count: int) -> tuple[dict[int, Gate], int]:
    """x ∨ f(x) = x ∨ f(false), and x ∧ f(x) = x ∧ f(true).

    Below a gate with several parents, only what all of them allow is assumed. Sets of nodes are held as bits.
    """
    order = [node for node in post_order(gates, root) if node in gates]
    uses = Counter(node for gate in gates.values() for node in gate.inputs)
    bit = {node: 1 << i for i, node in enumerate(node for node, count in uses.items() if count > 1)}
    assumed_false, assumed_true = {root: 0}, {root: 0}
    for node in reversed(order):
        gate = gates[node]
        false, true = assumed_false[node], assumed_true[node]
        kind = kind_of(gate)
        # An input that is already assumed is replaced by its constant, so it says nothing new.
        own = sum([bit.get(child, 0) for child in set(gate.inputs)]) & ~(false | true)
        if kind == "or":
            false |= own
        elif kind == "and":
            true |= own
        for child in gate.inputs:
            if child in gates:
                assumed_false[child] = assumed_false.get(child, false) & false
                assumed_true[child] = assumed_true.get(child, true) & true
    circuit = Circuit(event_count)
    new: dict[int, int] = {}
    for node in order:
        false, true = assumed_false[node], assumed_true[node]
        inputs = []
        for child in gates[node].inputs:
            mask = bit.get(child, 0)
            inputs.append(NEVER if mask & false else ALWAYS if mask & true else new.get(child, child))
        new[node] = circuit.at_least(gates[node].needs, inputs)
    return circuit.gates, new.get(root, root)
