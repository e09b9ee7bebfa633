"""Unknowns, and the batches of α-cuts over which results are ranged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.errors import Place
from fuzzrel.fuzzy.number import CORE_MIDPOINT, FuzzyNumber


class FuzzyInput(NamedTuple):
    """One fuzzy number written in the project. It has one value wherever it is used."""

    place: Place
    number: FuzzyNumber

    @property
    def name(self) -> str:
        """`base_rate`, `Pump.rate` or `Gear.power.mean`. Places alternate between section and name."""
        last = len(self.place) - 1
        return ".".join(str(step) for i, step in enumerate(self.place) if i % 2 or i == last)


@dataclass(frozen=True)
class AlphaCuts:
    """Rows that each ask for one edge, upper or lower, of a result at one level α.

    Every array is a column, so that it broadcasts against a row of times. A pinned unknown has the
    given value instead of ranging over its cut.
    """

    alpha: Array
    upper: Mask
    pinned: Mapping[FuzzyInput, Array] = field(default_factory=dict)

    @staticmethod
    def both_bounds(levels: Sequence[float] | Array) -> "AlphaCuts":
        """The lower edge at each level, then the upper edge at each."""
        alpha = np.tile(floats(levels), 2)[:, None]
        return AlphaCuts(alpha, (np.arange(len(alpha)) >= len(levels))[:, None])

    @staticmethod
    def at_peak(rows: int = 1) -> "AlphaCuts":
        return AlphaCuts(np.full((rows, 1), CORE_MIDPOINT), np.zeros((rows, 1), dtype=bool))

    def __len__(self) -> int:
        return len(self.alpha)

    def of(self, unknown: FuzzyInput) -> tuple[Array, Array]:
        if self.pinned and unknown in self.pinned:
            return self.pinned[unknown], self.pinned[unknown]
        return unknown.number.cut(self.alpha)

    @cached_property
    def lower(self) -> Mask:
        return ~self.upper

    def blend(self, highest: Mask) -> Array:
        """What each row takes of a trapezoid's four corners, for the high or the low end of its cut."""
        if (key := highest.tobytes()) not in self._blends:
            inside, high = self.alpha > 1, highest
            foot, top = np.where(inside, 0, 1 - self.alpha), np.where(inside, 0.5, self.alpha)
            self._blends[key] = np.hstack([foot * ~high, top * (~high | inside), top * (high | inside), foot * high])
        return self._blends[key]

    @cached_property
    def _blends(self) -> dict[bytes, Array]:
        return {}

    def box(self, unknowns: Sequence[FuzzyInput]) -> tuple[Array, Array]:
        """The lowest and highest corners, by row and unknown."""
        low, high = zip(*map(self.of, unknowns), strict=True)
        return np.hstack(low), np.hstack(high)

    def take(self, rows: Indices) -> "AlphaCuts":
        return AlphaCuts(self.alpha[rows], self.upper[rows], {u: values[rows] for u, values in self.pinned.items()})

    def pin(self, unknowns: Sequence[FuzzyInput], values: Array) -> "AlphaCuts":
        """The same rows with `values`, by row and unknown, fixed."""
        return AlphaCuts(
            self.alpha, self.upper, {**self.pinned, **{u: values[:, i, None] for i, u in enumerate(unknowns)}}
        )
