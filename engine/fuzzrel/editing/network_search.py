"""Searches for links between a handful of units, each drawn once, that have given minimal safe sets."""

from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from operator import and_, or_
from typing import TypeAlias

SOURCE, SINK = -1, -2
MAX_UNITS = 12
Arrow: TypeAlias = tuple[int, int]


class NetworkSearch:
    """Backtracking: each safe set in turn is laid as a path, in some order of its units.

    A further arrow can only add paths, so a choice is dropped as soon as flow gets through a failed system.
    All 2ⁿ states of the units are tried at once, as the bits of an integer.
    """

    def __init__(self, sets: Collection[frozenset[int]], max_steps: int) -> None:
        self.steps_left = max_steps
        self._sets = sorted(map(sorted, sets), key=lambda units: (len(units), units))
        units = sorted({unit for units in sets for unit in units})
        self._all_states = (1 << 2 ** len(units)) - 1
        self._works = {SINK: self._all_states}
        for index, unit in enumerate(units):
            # Runs of 2ⁱ ones and 2ⁱ zeros: a column of the truth table.
            self._works[unit] = self._all_states // (2**2**index + 1)
        self._states_of = [reduce(and_, (self._works[unit] for unit in units)) for units in self._sets]
        self._failed = self._all_states & ~reduce(or_, self._states_of)

    def arrows(self) -> list[Arrow] | None:
        """None if there is no such network, or the steps ran out."""
        return next(self._networks([], {SOURCE: self._all_states}), None)

    def _networks(self, arrows: list[Arrow], flow: Mapping[int, int]) -> Iterator[list[Arrow]]:
        """`flow` has, for each node, the states in which flow leaves it."""
        for units, states in zip(self._sets, self._states_of, strict=True):
            if states & ~flow.get(SINK, 0):
                for longer, more_flow in self._paths(arrows, flow, SOURCE, units):
                    yield from self._networks(longer, more_flow)
                return
        yield arrows

    def _paths(
        self, arrows: list[Arrow], flow: Mapping[int, int], last: int, units: list[int]
    ) -> Iterator[tuple[list[Arrow], Mapping[int, int]]]:
        """Each harmless way from `last` through all the units to the sink. Arrows that exist are tried first."""
        if last == SINK:
            yield arrows, flow
            return
        for node in sorted(units, key=lambda unit: (last, unit) not in arrows) or [SINK]:
            self.steps_left -= 1
            if self.steps_left < 0:
                return
            longer = arrows if (last, node) in arrows else [*arrows, (last, node)]
            more_flow = flow if longer is arrows else self._spread(longer, flow, last)
            if not more_flow.get(SINK, 0) & self._failed:
                yield from self._paths(longer, more_flow, node, [unit for unit in units if unit != node])

    def _spread(self, arrows: list[Arrow], flow: Mapping[int, int], start: int) -> dict[int, int]:
        flow = dict(flow)
        pending = [start]
        while pending:
            node = pending.pop()
            for target in [target for source, target in arrows if source == node]:
                gained = flow[node] & self._works[target] & ~flow.get(target, 0)
                if gained:
                    flow[target] = flow.get(target, 0) | gained
                    pending.append(target)
        return flow
