"""Factors minimal safe sets into series, parallel, k-of-n and bridge-like groups, repeating few units.

Units are numbers. The work is limited by counting steps, so the same sets always give the same diagram.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from math import comb
from typing import Literal, TypeAlias

from fuzzrel.editing.network_search import MAX_UNITS, SINK, SOURCE, Arrow, NetworkSearch

Sets: TypeAlias = frozenset[frozenset[int]]

_MAX_DEPTH = 40
_MAX_STEPS = 24_000
_MAX_STEPS_PER_NETWORK = 8_000
_PIVOTS_TRIED = 4


@dataclass(frozen=True)
class Group:
    kind: Literal["series", "parallel", "vote", "network"]
    parts: tuple["Part", ...]
    needs: int = 1
    arrows: tuple[Arrow, ...] = ()
    """Of a network: between the indices of its parts, SOURCE and SINK."""

    @cached_property
    def units(self) -> tuple[int, ...]:
        return tuple(unit for part in self.parts for unit in units_drawn(part))


Part: TypeAlias = int | Group


def units_drawn(part: Part) -> tuple[int, ...]:
    """Each unit as often as it is drawn."""
    return (part,) if isinstance(part, int) else part.units


def factored(sets: Sets) -> Part:
    """No set may be empty or contain another."""
    return _Factoring().factor(sets, 0)


class _Factoring:
    def __init__(self) -> None:
        self.steps_left = _MAX_STEPS
        self.known: dict[Sets, Part] = {}

    def factor(self, sets: Sets, depth: int) -> Part:
        if sets not in self.known:
            self.steps_left -= 20 + sum(map(len, sets)) // 2
            self.known[sets] = self._factor(sets, depth + 1)
        return self.known[sets]

    def _factor(self, sets: Sets, depth: int) -> Part:
        if len(sets) == 1 or depth > _MAX_DEPTH:
            return _joined("parallel", [_joined("series", units) for units in sets])
        units = sorted(frozenset[int]().union(*sets))
        # For each unit, the sets that it is in, as the bits of an integer.
        occurs = dict.fromkeys(units, 0)
        for index, members in enumerate(sets):
            for unit in members:
                occurs[unit] |= 1 << index
        branches = _connected(units, lambda a, b: bool(occurs[a] & occurs[b]))
        if len(branches) > 1:
            return _joined("parallel", [self.factor(_within(sets, branch), depth) for branch in branches])
        if len(stages := _stages(sets, occurs)) > 1:
            return _joined("series", [self.factor(_within(sets, stage), depth) for stage in stages])
        size = min(map(len, sets))
        if len(sets) == comb(len(units), size) and size == max(map(len, sets)):
            return Group("vote", tuple(units), needs=size)
        if modules := _series_or_parallel_modules(sets, occurs) or self._larger_module(sets, units):
            # Each module acts as one unit, under its lowest number.
            stands_for = {unit: min(module) for module in modules for unit in module}
            outer = frozenset(frozenset(stands_for.get(unit, unit) for unit in members) for members in sets)
            inner = {min(module): self.factor(_within(sets, module), depth) for module in modules}
            return _substituted(self.factor(outer, depth), inner)
        if network := self._network(sets, units):
            return network
        best = min(self._pivoted(sets, depth), key=lambda part: len(units_drawn(part)))
        if len(units_drawn(best)) > len(units) + 1:
            return self._network_with_one_mirror(sets, units) or best
        return best

    def _larger_module(self, sets: Sets, units: list[int]) -> list[frozenset[int]]:
        """A module is a group of units that matters to the rest only by whether it works as a whole."""
        for size in range(3, min(len(units), 6) if len(units) <= MAX_UNITS else 0):
            for module in map(frozenset, combinations(units, size)):
                if self.steps_left < 0:
                    return []
                self.steps_left -= 1 + len(sets) // 16
                touching = [members for members in sets if members & module]
                if len(touching) == len(_within(sets, module)) * len({members - module for members in touching}):
                    return [module]
        return []

    def _network(self, sets: Sets, units: list[int]) -> Group | None:
        if len(units) > MAX_UNITS or self.steps_left <= 0:
            return None
        allowed = min(self.steps_left, _MAX_STEPS_PER_NETWORK)
        search = NetworkSearch(sets, allowed)
        arrows = search.arrows()
        self.steps_left -= allowed - search.steps_left
        if arrows is None:
            return None
        index = {SOURCE: SOURCE, SINK: SINK} | {unit: i for i, unit in enumerate(units)}
        return Group("network", tuple(units), arrows=tuple((index[a], index[b]) for a, b in arrows))

    def _network_with_one_mirror(self, sets: Sets, units: list[int]) -> Part | None:
        """Some of a unit's sets get a stand-in for it, and the search for a network is tried again."""
        if len(units) >= MAX_UNITS:
            return None
        stand_in = max(units) + 1
        for size, unit in product((1, 2), units):
            own = sorted((members for members in sets if unit in members), key=sorted)
            for moved in combinations(own, size) if len(own) >= 2 * size else ():
                if self.steps_left <= 0:
                    return None
                split = sets.difference(moved) | {members - {unit} | {stand_in} for members in moved}
                if network := self._network(split, [*units, stand_in]):
                    return _substituted(network, {stand_in: unit})
        return None

    def _pivoted(self, sets: Sets, depth: int) -> Iterator[Part]:
        """Pivotal decomposition on the commonest units x: φ = x·φ(1ₓ) ∨ φ(0ₓ), or φ = (x ∨ φ(0ₓ))·φ(1ₓ)."""
        counts = Counter(unit for members in sets for unit in members)
        for pivot in sorted(counts, key=lambda unit: (-counts[unit], unit))[:_PIVOTS_TRIED]:
            with_pivot = frozenset(members for members in sets if pivot in members)
            without = self.factor(sets - with_pivot, depth)
            yield _joined("parallel", [self.factor(with_pivot, depth), without])
            if self.steps_left < 0:
                return
            rests = frozenset(members - {pivot} for members in with_pivot)
            if_it_works = rests | {members for members in sets - with_pivot if not any(r <= members for r in rests)}
            yield _joined("series", [_joined("parallel", [pivot, without]), self.factor(if_it_works, depth)])


def _joined(kind: Literal["series", "parallel"], parts: Iterable[Part]) -> Part:
    ordered = sorted(parts, key=units_drawn)
    return ordered[0] if len(ordered) == 1 else Group(kind, tuple(ordered))


def _substituted(part: Part, modules: dict[int, Part]) -> Part:
    if isinstance(part, int):
        return modules.get(part, part)
    return replace(part, parts=tuple(_substituted(inner, modules) for inner in part.parts))


def _within(sets: Sets, units: frozenset[int]) -> Sets:
    return frozenset(members & units for members in sets if not members.isdisjoint(units))


def _connected(units: list[int], are_linked: Callable[[int, int], bool]) -> list[frozenset[int]]:
    """Connected components, without listing the links, of which there may be millions."""
    groups = []
    unseen = set(units)
    while unseen:
        group = [unseen.pop()]
        for unit in group:
            linked = [other for other in unseen if are_linked(unit, other)]
            unseen.difference_update(linked)
            group += linked
        groups.append(frozenset(group))
    return groups


def _stages(sets: Sets, occurs: dict[int, int]) -> list[frozenset[int]]:
    """Groups of units in series: the sets are then every combination of one set from each group.

    Units of different stages occur independently. That suggests the groups, and a count of combinations proves each.
    """

    def are_dependent(a: int, b: int) -> bool:
        return (occurs[a] & occurs[b]).bit_count() * len(sets) != occurs[a].bit_count() * occurs[b].bit_count()

    in_all = frozenset.intersection(*sets)
    if in_all:
        return [in_all, frozenset(occurs) - in_all]
    stages = [
        group
        for group in _connected(list(occurs), are_dependent)
        if len({members & group for members in sets}) * len({members - group for members in sets}) == len(sets)
    ]
    rest = frozenset(occurs).difference(*stages)
    return [*stages, rest] if rest else stages


def _series_or_parallel_modules(sets: Sets, occurs: dict[int, int]) -> list[frozenset[int]]:
    """Units in series are in the same sets. Units in parallel have the same companions."""
    alike: dict[object, list[int]] = defaultdict(list)
    for unit, where in occurs.items():
        alike[where].append(unit)
    if len(alike) == len(occurs):
        companions: dict[int, set[int]] = defaultdict(set)
        for members in sets:
            bits = sum(1 << unit for unit in members)
            for unit in members:
                companions[unit].add(bits - (1 << unit))
        alike.clear()
        for unit, others in companions.items():
            alike[frozenset(others)].append(unit)
    return [frozenset(units) for units in alike.values() if len(units) > 1]
