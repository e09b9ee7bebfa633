"""Minimal safe sets and minimal cut sets: counted exactly, and the smallest listed."""

from bisect import insort
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from typing import TypeAlias

from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fuzzrel.core.job import checkpoint
from fuzzrel.structure.bdd import Bdd, export
from fuzzrel.structure.circuit import ALWAYS
from fuzzrel.structure.function import Structure
from fuzzrel.structure.limits import MAX_NODES, too_hard

MAX_LISTED = 1000

_ToDo: TypeAlias = "tuple[int, _ToDo] | None"


@dataclass(frozen=True)
class MinimalSets:
    count: int
    sets: tuple[tuple[str, ...], ...]
    """The smallest, ordered by size and then by code point."""


def minimal_sets(structure: Structure, *, safe: bool, most: int = MAX_LISTED) -> MinimalSets:
    """The smallest sets of units whose working keeps the system up (`safe`), or whose failure brings it down."""
    if structure.root <= ALWAYS:
        return MinimalSets(1, ((),)) if (structure.root == ALWAYS) == safe else MinimalSets(0, ())
    family = _Family(sorted(structure.events.values()))
    node_of = {event: family.single[name] for event, name in structure.events.items()}
    minimal = cache(partial(_minimal, safe=safe))
    for head, (bdd, inputs) in structure.modules.items():
        local = [0, 1]
        for level, high, low in minimal(bdd).nodes():
            local.append(family.add(node_of[inputs[level]], local[high], local[low]))
        node_of[head] = local[-1]
    root = node_of[structure.root]
    return MinimalSets(family.counts[root], family.smallest(root, most))


def _minimal(bdd: Bdd, safe: bool) -> Bdd:
    """Zero-suppressed diagram of the minimal solutions of a monotone f: M(f) = M(f₀) ∪ x · (M(f₁) − M(f₀))."""
    size = bdd.levels[0][0] + 1
    manager = ZBDDManager(MAX_NODES, 1 << (18 if len(bdd) > 1000 else 10), 1)
    manager.add_vars(size)
    none, empty_set = manager.empty(), manager.base()
    singles = [manager.singleton(level) for level in range(size)]
    sets = [none, empty_set] if safe else [empty_set, none]
    try:
        for level, high, low in bdd.nodes():
            with_it, without = (sets[high], sets[low]) if safe else (sets[low], sets[high])
            sets.append(singles[level].make_node(without.imp_strict(with_it), without))
    except DDMemoryError:
        raise too_hard() from None
    return export(sets[-1], none, empty_set)


class _Family:
    """Families of sets. Node 0 has no set, node 1 the empty one, and others are (a × b) ∪ c.

    A unit of rank i among n weighs 2ⁿ − 2ⁿ⁻¹⁻ⁱ. A set's weight then orders it by size and code point, and
    spells out its members, so the smallest sets are the shortest paths.
    """

    def __init__(self, names: list[str]) -> None:
        self.names = names
        size = len(names)
        self.single = {name: 2 + rank for rank, name in enumerate(names)}
        self.counts = [0, 1, *[1] * size]
        self.least = [0, 0, *((1 << size) - (1 << (size - 1 - rank)) for rank in range(size))]
        self.parts: dict[int, tuple[int, int, int]] = {}

    def add(self, a: int, b: int, c: int) -> int:
        self.parts[len(self.counts)] = a, b, c
        product = self.least[a] + self.least[b]
        self.least.append(min(product, self.least[c]) if c else product)
        self.counts.append(self.counts[a] * self.counts[b] + self.counts[c])
        return len(self.counts) - 1

    def smallest(self, root: int, most: int) -> tuple[tuple[str, ...], ...]:
        """Follows the lightest choice to the end, noting each choice passed over as a later start."""
        least, parts, turn = self.least, self.parts, count()
        starts: list[tuple[int, int, _ToDo]] = [(least[root], next(turn), (root, None))]
        found: list[tuple[str, ...]] = []
        while starts and len(found) < most:
            checkpoint()
            weight, _, todo = starts.pop(0)
            found.append(self._members(weight))
            while todo:
                node, todo = todo
                if node not in parts:
                    continue
                a, b, c = parts[node]
                rest, todo = todo, (a, (b, todo))
                if c:
                    other: _ToDo = (c, rest)
                    extra = least[c] - least[a] - least[b]
                    if extra < 0:
                        todo, other = other, todo
                    if len(starts) < most or weight + abs(extra) < starts[-1][0]:
                        insort(starts, (weight + abs(extra), next(turn), other))
                        del starts[most:]
        return tuple(found)

    def _members(self, weight: int) -> tuple[str, ...]:
        size = len(self.names)
        bits = f"{-weight % (1 << size):0{size}b}"
        return tuple(name for name, bit in zip(self.names, bits, strict=True) if bit == "1")
