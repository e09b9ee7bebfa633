"""Partitions a circuit into groups, which depend on some chosen events alone, and an exact structure for the rest.

The groups can then be sampled together, while everything else is still solved exactly.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from fuzzrel.core.arrays import floats
from fuzzrel.structure.bdd import Pair
from fuzzrel.structure.circuit import Circuit, Gate
from fuzzrel.structure.function import Structure, structure
from fuzzrel.structure.modules import coalesced, post_order

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Partition:
    chosen: Mapping[int, str]
    gates: Mapping[int, Gate]
    """The gates over chosen events alone, each after its inputs."""
    groups: Sequence[int]
    """The chosen events, and the gates over them, that are inputs of `rest`."""
    rest: Structure
    circuit: Circuit
    root: int

    @cached_property
    def _relevant(self) -> set[str]:
        """The events that can affect the system. `rest` may hold more, as it takes the groups to be independent."""
        return set(structure(self.circuit, self.root).events.values())

    def values(self, by_event: Mapping[str, T], kth_largest: Callable[[int, list[T]], T]) -> list[T]:
        """Each group's life, margin or degree: a gate that needs k inputs has the k-th largest of theirs."""
        value_of = {node: by_event[name] for node, name in self.chosen.items()}
        for node, (needs, inputs) in self.gates.items():
            value_of[node] = kth_largest(needs, [value_of[child] for child in inputs])
        return [value_of[node] for node in self.groups]

    def probability(self, groups: Sequence[Pair], others: Mapping[str, Pair]) -> Pair:
        """The system's R and Q, given those of the groups and of the other events, in their broadcast shape.

        `others` may leave out only the events that cannot affect the system.
        """
        pair_of = dict(others)
        for index, pair in enumerate(groups):
            pair_of[_group_event(index)] = pair
        for name in self.rest.events.values():
            if name not in pair_of:
                if name in self._relevant or name not in self.circuit.events:
                    raise KeyError(f'no probability was given for the event "{name}"')
                pair_of[name] = floats([1]), floats([0])
        return self.rest.probability(pair_of.__getitem__)


def _group_event(index: int) -> str:
    """No unit's path starts with a slash."""
    return f"/{index}"


def partitioned(circuit: Circuit, root: int, chosen: Container[str]) -> Partition:
    gates = coalesced(circuit.gates, root)
    names = {node: name for name, node in circuit.events.items()}
    chosen_events: dict[int, str] = {}
    chosen_gates: dict[int, Gate] = {}
    group_index: dict[int, int] = {}
    rest = Circuit()
    in_rest: dict[int, int] = {}

    def node_in_rest(node: int) -> int:
        if node in in_rest:
            return in_rest[node]
        index = group_index.setdefault(node, len(group_index))
        return rest.event(_group_event(index))

    for node in post_order(gates, root):
        if node in names:
            if names[node] in chosen:
                chosen_events[node] = names[node]
            else:
                in_rest[node] = rest.event(names[node])
            continue
        needs, inputs = gates[node]
        chosen_inputs = [child for child in inputs if child not in in_rest]
        other_inputs = [child for child in inputs if child in in_rest]
        if not other_inputs:
            chosen_gates[node] = gates[node]
            continue
        if len(chosen_inputs) > 1 and needs in (1, len(inputs)):
            # The chosen inputs of an AND or OR gate make one group, under a number that no node has.
            group = -node
            chosen_gates[group] = Gate(1 if needs == 1 else len(chosen_inputs), tuple(chosen_inputs))
            inputs = (*other_inputs, group)
            needs = min(needs, len(inputs))
        in_rest[node] = rest.at_least(needs, map(node_in_rest, inputs))
    rest_root = node_in_rest(root)
    return Partition(chosen_events, chosen_gates, list(group_index), structure(rest, rest_root), circuit, root)
