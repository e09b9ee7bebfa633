"""Minimal safe sets (also called minimal path sets) and minimal cut sets: counts them all, and lists the first few."""

import math
from bisect import insort
from collections.abc import Mapping, Sequence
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
_LOG_STEPS = 2**40
"""−ln q is counted in whole steps, so many to 1, which makes its sums exact and equal products equal."""
_IMPOSSIBLE = 1e9
"""Stands for −ln 0. It is more than any set of possible events adds up to."""

_Stack: TypeAlias = "tuple[int, _Stack] | None"
"""A linked list of the nodes still to expand, so that many stacks can share one tail."""


@dataclass(frozen=True)
class MinimalSets:
    count: int
    sets: tuple[tuple[str, ...], ...]
    """The smallest, ordered by size and then by code point."""


def minimal_sets(structure: Structure, *, safe: bool, most: int = MAX_LISTED) -> MinimalSets:
    return SetFamilies(structure, safe=safe).smallest(most)


class SetFamilies:
    """All the sets of units whose working keeps the system up (`safe`), or whose failure brings it down.

    They are held as numbered families of sets: no set, the empty set, one singleton for each unit, and then
    (a × b) ∪ c. Here a × b holds the union of each set of a with each set of b.

    The unit of rank i among n weighs 2ⁿ − 2ⁿ⁻¹⁻ⁱ, and a set the sum of its members' weights. The weight orders
    the sets by size and then by code point, and its bits spell out the members. Listing the smallest sets is
    thus a search for the k shortest paths. A cost in still higher bits puts another order first.
    """

    def __init__(self, structure: Structure, *, safe: bool) -> None:
        if len(structure.events) > MAX_UNITS_FOR_SETS:
            raise too_hard()
        self.names = sorted(structure.events.values())
        self.operands: dict[int, tuple[int, int, int]] = {}
        if structure.root in (NEVER, ALWAYS):
            self.root = _EMPTY_SET if structure.root == (ALWAYS if safe else NEVER) else _NO_SET
        else:
            self.root = self._add_modules(structure, safe)
        counts = [0, 1] + [1] * len(self.names)
        for a, b, c in self.operands.values():
            counts.append(counts[a] * counts[b] + counts[c])
        self.count = counts[self.root]

    def _add_modules(self, structure: Structure, safe: bool) -> int:
        """Adds a family for each node of each module's diagram of sets, and returns that of the whole structure."""
        singleton = {name: 2 + rank for rank, name in enumerate(self.names)}
        family_of = {event: singleton[name] for event, name in structure.events.items()}
        zbdd_of = cache(partial(minimal_solutions, safe=safe))
        for module, (bdd, inputs) in structure.modules.items():
            family_of_node = [_NO_SET, _EMPTY_SET]
            for variable, high, low in zbdd_of(bdd).nodes():
                family = 2 + len(self.names) + len(self.operands)
                self.operands[family] = family_of[inputs[variable]], family_of_node[high], family_of_node[low]
                family_of_node.append(family)
            family_of[module] = family_of_node[-1]
        return family_of[structure.root]

    def smallest(self, most: int = MAX_LISTED) -> MinimalSets:
        return MinimalSets(self.count, self._cheapest([0] * len(self.names), most))

    def most_probable(self, probability: Mapping[str, float], most: int) -> tuple[tuple[str, ...], ...]:
        """The sets with the greatest Π q, which is the least Σ −ln q. Among equals the smallest come first."""
        logs = [-math.log(probability[name]) if probability[name] > 0 else _IMPOSSIBLE for name in self.names]
        return self._cheapest([max(0, round(log * _LOG_STEPS)) for log in logs], most)

    def _min_weights(self, costs: Sequence[int]) -> list[int]:
        """The weight of each family's lightest set."""
        n = len(self.names)
        shift = n + n.bit_length()
        weights = [0, 0] + [(cost << shift) + (1 << n) - (1 << (n - 1 - rank)) for rank, cost in enumerate(costs)]
        for family, (a, b, c) in self.operands.items():
            if family % 8192 == 0:
                checkpoint()
            product_weight = weights[a] + weights[b]
            weights.append(product_weight if c == _NO_SET else min(product_weight, weights[c]))
        return weights

    def _cheapest(self, costs: Sequence[int], most: int) -> tuple[tuple[str, ...], ...]:
        """Best-first search: takes the lighter side of each union, and queues the other side for a later set."""
        if self.root in (_NO_SET, _EMPTY_SET):
            return ((),) * self.count
        min_weight, root = self._min_weights(costs), self.root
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
