"""What the slots that are still open could give at best, with what is left of the resources."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.analysis.allocation.options import Options, hazard
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint

_FEWEST_IN_SERIES = 4
_MOST_CELLS, _FEWEST_CELLS = 1000, 20
_MAX_STORED = 4_000_000
_MAX_UPDATES = 200_000_000


class OpenSlots:
    """Each slot gets the best that it could afford alone. Those in series must also share what is left.

    `extras` are the options' amounts above their slot's least, and `room` is what the limits leave for those.
    """

    def __init__(
        self, slots: Sequence[Options], extras: Sequence[Indices], room: Indices, in_series: list[int]
    ) -> None:
        self.in_series = in_series
        self._alone = [
            [(np.sort(extra), np.minimum.accumulate(slot.q[np.argsort(extra)])) for extra in by_resource.T]
            for slot, by_resource in zip(slots, extras, strict=True)
        ]
        self._together: list[tuple[Array, dict[int, Array]]] = []
        if len(in_series) < _FEWEST_IN_SERIES or (room < 0).any():
            return
        stored, updates = len(in_series) * slots[0].q.shape[1], sum(slots[index].q.size for index in in_series)
        cells = min(_MOST_CELLS, _MAX_STORED // stored, _MAX_UPDATES // updates)
        binding = np.flatnonzero(room < sum(extra.max(axis=0) for extra in extras))
        # Each resource is taken alone, and then their mean, in cells that divide what is left of it.
        weights = list(np.diag(np.minimum(cells / (room + 1.0), 1))[binding])
        if len(binding) > 1:
            weights.append(np.isin(np.arange(len(room)), binding) * cells / (room + 1.0) / len(binding))
        for weight in weights if cells >= _FEWEST_CELLS else ():
            self._together.append((weight, self._least_hazards(slots, extras, weight, int(room @ weight + 1e-9))))

    def _least_hazards(
        self, slots: Sequence[Options], extras: Sequence[Indices], weight: Array, cells: int
    ) -> dict[int, Array]:
        """By slot, the least Σ −ln R from there on, for each budget and column. Costs are rounded down."""
        tables, later = {}, np.zeros((cells + 1, slots[0].q.shape[1]))
        for index in reversed(self.in_series):
            checkpoint()
            table = np.full_like(later, np.inf)
            for cost, own in zip((extras[index] @ weight).astype(int), hazard(slots[index].q), strict=True):
                if cost <= cells:
                    np.minimum(table[cost:], later[: cells + 1 - cost] + own, out=table[cost:])
            tables[index] = later = table
        return tables

    def least_q(self, first: int, room: Indices) -> list[Array]:
        """For each slot from `first` on, by row of `room`. The first in series takes the Q of all of those."""
        q = {index: self._least_alone(index, room) for index in range(first, len(self._alone))}
        in_series = [index for index in self.in_series if index >= first]
        if len(in_series) > 1 and self._together:
            least = np.sum([hazard(q[index]) for index in in_series], axis=0)
            for weight, tables in self._together:
                least = np.maximum(least, tables[in_series[0]][(room @ weight + 1e-9).astype(int)])
            q |= dict.fromkeys(in_series, np.zeros(1)) | {in_series[0]: -np.expm1(-least)}
        return list(q.values())

    def _least_alone(self, index: int, room: Indices) -> Array:
        by_resource = [
            least[np.searchsorted(amounts, left, side="right") - 1]
            for (amounts, least), left in zip(self._alone[index], room.T, strict=True)
        ]
        return floats(np.max(by_resource, axis=0))
