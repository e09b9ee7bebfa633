"""Parts a circuit into the groups that some chosen events decide alone, and an exact structure for the rest."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fuzzrel.core.arrays import floats
from fuzzrel.structure.bdd import Pair
from fuzzrel.structure.circuit import Circuit, Gate
from fuzzrel.structure.function import Structure, structure
from fuzzrel.structure.modules import bottom_up, coalesced

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Partition:
    """In `rest`, group i is the event named "/i", which no unit can be called."""

    chosen: Mapping[int, str]
    gates: Mapping[int, Gate]
    groups: Sequence[int]
    rest: Structure

    def values(self, by_event: Mapping[str, T], kth_largest: Callable[[int, list[T]], T]) -> list[T]:
        """Each group's life, margin or degree: a gate that needs k inputs has the k-th largest of theirs."""
        found = {node: by_event[name] for node, name in self.chosen.items()}
        for node, (needs, inputs) in self.gates.items():
            found[node] = kth_largest(needs, [found[below] for below in inputs])
        return [found[node] for node in self.groups]

    def probability(self, groups: Sequence[Pair], others: Mapping[str, Pair]) -> Pair:
        """An event that `others` lacks cannot affect the system, though the parted circuit may not show it."""
        known, idle = {**others, **{f"/{i}": group for i, group in enumerate(groups)}}, (floats([1]), floats([0]))
        return self.rest.probability(lambda name: known.get(name, idle))


def partitioned(circuit: Circuit, root: int, chosen: Container[str]) -> Partition:
    gates = coalesced(circuit.gates, root)
    names = {node: name for name, node in circuit.events.items()}
    events: dict[int, str] = {}
    inner: dict[int, Gate] = {}
    groups: dict[int, int] = {}
    outer, moved = Circuit(), dict[int, int]()

    def outside(node: int) -> int:
        return moved[node] if node in moved else outer.event(f"/{groups.setdefault(node, len(groups))}")

    for node in bottom_up(gates, root):
        if node in names:
            if names[node] in chosen:
                events[node] = names[node]
            else:
                moved[node] = outer.event(names[node])
            continue
        needs, inputs = gates[node]
        own, others = [i for i in inputs if i not in moved], [i for i in inputs if i in moved]
        if not others:
            inner[node] = gates[node]
            continue
        if len(own) > 1 and needs in (1, len(inputs)):
            inner[-node] = Gate(1 if needs == 1 else len(own), tuple(own))
            inputs, needs = (*others, -node), min(needs, len(others) + 1)
        moved[node] = outer.at_least(needs, map(outside, inputs))
    top = outside(root)
    return Partition(events, inner, list(groups), structure(outer, top))
