"""Minimal safe sets (also called minimal path sets) and minimal cut sets: counts them all, and lists the smallest."""

from bisect import insort
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from typing import TypeAlias

from fuzzrel.core.job import checkpoint
from fuzzrel.structure.circuit import ALWAYS, NEVER
from fuzzrel.structure.decision_diagrams import minimal_solutions
from fuzzrel.structure.function import Structure
from fuzzrel.structure.limits import MAX_UNITS_FOR_SETS, too_hard

MAX_LISTED = 1000

_NO_SET, _EMPTY_SET = 0, 1

_Stack: TypeAlias = "tuple[int, _Stack] | None"
"""A linked list of the nodes still to expand, so that many stacks can share one tail."""


@dataclass(frozen=True)
class MinimalSets:
    count: int
    sets: tuple[tuple[str, ...], ...]
    """The smallest, ordered by size and then by code point."""


def minimal_sets(structure: Structure, *, safe: bool, most: int = MAX_LISTED) -> MinimalSets:
    """The smallest sets of units whose working keeps the system up (`safe`), or whose failure brings it down."""
    if structure.root in (NEVER, ALWAYS):
        empty_set_suffices = structure.root == (ALWAYS if safe else NEVER)
        return MinimalSets(1, ((),)) if empty_set_suffices else MinimalSets(0, ())
    if len(structure.events) > MAX_UNITS_FOR_SETS:
        raise too_hard()
    families = _SetFamilies(sorted(structure.events.values()))
    family_of = {event: families.singleton[name] for event, name in structure.events.items()}
    zbdd_of = cache(partial(minimal_solutions, safe=safe))
    for module, (bdd, inputs) in structure.modules.items():
        family_of_node = [_NO_SET, _EMPTY_SET]
        for variable, high, low in zbdd_of(bdd).nodes():
            family = families.add(family_of[inputs[variable]], family_of_node[high], family_of_node[low])
            family_of_node.append(family)
        family_of[module] = family_of_node[-1]
    root = family_of[structure.root]
    return MinimalSets(families.counts[root], families.smallest(root, most))


class _SetFamilies:
    """Numbered families of sets: no set, the empty set, one singleton for each unit, and then (a × b) ∪ c.

    Here a × b holds the union of each set of a with each set of b.

    The unit of rank i among n weighs 2ⁿ − 2ⁿ⁻¹⁻ⁱ, and a set the sum of its members' weights. The weight orders
    the sets by size and then by code point, and its bits spell out the members. Listing the smallest sets is
    thus a search for the k shortest paths.
    """

    def __init__(self, names: list[str]) -> None:
        self.names = names
        n = len(names)
        self.singleton = {name: 2 + rank for rank, name in enumerate(names)}
        self.counts = [0, 1] + [1] * n
        self.min_weight = [0, 0] + [(1 << n) - (1 << (n - 1 - rank)) for rank in range(n)]
        self.operands: dict[int, tuple[int, int, int]] = {}

    def add(self, a: int, b: int, c: int) -> int:
        """The number of the new family (a × b) ∪ c, which has |a| · |b| + |c| sets."""
        family = len(self.counts)
        self.operands[family] = a, b, c
        product_weight = self.min_weight[a] + self.min_weight[b]
        self.min_weight.append(product_weight if c == _NO_SET else min(product_weight, self.min_weight[c]))
        self.counts.append(self.counts[a] * self.counts[b] + self.counts[c])
        return family

    def smallest(self, root: int, most: int) -> tuple[tuple[str, ...], ...]:
        """Best-first search: takes the lighter side of each union, and queues the other side for a later set."""
        min_weight = self.min_weight
        tie_breaker = count()
        queue: list[tuple[int, int, _Stack]] = [(min_weight[root], next(tie_breaker), (root, None))]
        found: list[tuple[str, ...]] = []
        while queue and len(found) < most:
            checkpoint()
            weight, _, stack = queue.pop(0)
            found.append(self._members(weight))
            while stack:
                family, tail = stack
                if family not in self.operands:
                    stack = tail
                    continue
                a, b, c = self.operands[family]
                stack = (a, (b, tail))
                if c == _NO_SET:
                    continue
                alternative: _Stack = (c, tail)
                extra_weight = min_weight[c] - min_weight[a] - min_weight[b]
                if extra_weight < 0:
                    stack, alternative = alternative, stack
                alternative_weight = weight + abs(extra_weight)
                if len(queue) < most or alternative_weight < queue[-1][0]:
                    insort(queue, (alternative_weight, next(tie_breaker), alternative))
                    del queue[most:]
        return tuple(found)

    def _members(self, weight: int) -> tuple[str, ...]:
        """−weight mod 2ⁿ = Σ 2ⁿ⁻¹⁻ⁱ over the members' ranks i, so it has one bit for each member."""
        n = len(self.names)
        membership = -weight % (1 << n)
        bits = format(membership, f"0{n}b")
        return tuple(name for name, bit in zip(self.names, bits, strict=True) if bit == "1")
