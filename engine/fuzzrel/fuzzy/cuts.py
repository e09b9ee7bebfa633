"""The fuzzy inputs of a project, and batches of α-cuts over which the bounds of a result are computed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.errors import Place
from fuzzrel.fuzzy.number import CORE_MIDPOINT, FuzzyNumber


class FuzzyInput(NamedTuple):
    """One fuzzy number written in the project. It has one value wherever it is used."""

    place: Place
    number: FuzzyNumber
    unit: str = ""
    """That of `number`, for reports."""

    @property
    def name(self) -> str:
        """`base_rate`, `Pump.rate` or `Gear.power.mean`. Places alternate between section and name."""
        last = len(self.place) - 1
        # `Pump.repair.mean` keeps its section, or it would be taken for the mean life.
        kept = [step for i, step in enumerate(self.place) if i % 2 or i == last or (i, step) == (2, "repair")]
        return ".".join(map(str, kept))


@dataclass(frozen=True)
class AlphaCuts:
    """Rows that each ask for one bound, upper or lower, of a result at one level α.

    Every array has the shape (rows, 1), so that it broadcasts against a row of times. A fuzzy input in `pinned`
    is fixed at the given value instead of ranging over its cut.
    """

    alpha: Array
    upper: Mask
    pinned: Mapping[FuzzyInput, Array] = field(default_factory=dict)
    since: float = 1
    """Below 1, a row asks for a value that its bound of R never falls below from `since` · t to t."""

    @staticmethod
    def both_bounds(levels: Sequence[float] | Array) -> "AlphaCuts":
        """Rows for the lower bound at each level, then for the upper bound at each."""
        alpha = np.tile(floats(levels), 2)[:, None]
        is_upper = np.arange(len(alpha)) >= len(levels)
        return AlphaCuts(alpha, is_upper[:, None])

    @staticmethod
    def at_peak(rows: int = 1) -> "AlphaCuts":
        """Rows in which every fuzzy input is at the midpoint of its core."""
        return AlphaCuts(np.full((rows, 1), CORE_MIDPOINT), np.zeros((rows, 1), dtype=bool))

    def __len__(self) -> int:
        return len(self.alpha)

    def of(self, unknown: FuzzyInput) -> tuple[Array, Array]:
        """The low and the high end of a fuzzy input's cut, each (rows, 1)."""
        if self.pinned and unknown in self.pinned:
            return self.pinned[unknown], self.pinned[unknown]
        return unknown.number.cut(self.alpha)

    @cached_property
    def lower(self) -> Mask:
        return ~self.upper

    def corner_weights(self, highest: Mask) -> Array:
        """Weights, (rows, 4), of a trapezoid's corners (a, b, c, d) that give one end of each row's cut.

        The high end, where `highest`, is α c + (1 − α) d; the low end is (1 − α) a + α b.
        At `CORE_MIDPOINT` both are (b + c) / 2.
        """
        key = highest.tobytes()
        if key not in self._cached_weights:
            is_midpoint = self.alpha > 1
            support_weight = np.where(is_midpoint, 0, 1 - self.alpha)
            core_weight = np.where(is_midpoint, 0.5, self.alpha)
            a = np.where(highest, 0, support_weight)
            b = np.where(~highest | is_midpoint, core_weight, 0)
            c = np.where(highest | is_midpoint, core_weight, 0)
            d = np.where(highest, support_weight, 0)
            self._cached_weights[key] = np.hstack([a, b, c, d])
        return self._cached_weights[key]

    @cached_property
    def _cached_weights(self) -> dict[bytes, Array]:
        return {}

    def box(self, unknowns: Sequence[FuzzyInput]) -> tuple[Array, Array]:
        """The low and the high ends of the cuts of several fuzzy inputs, each (rows, inputs)."""
        low, high = zip(*map(self.of, unknowns), strict=True)
        return np.hstack(low), np.hstack(high)

    def corners(self, unknowns: Sequence[FuzzyInput]) -> list[Array]:
        """Every corner of the `box`, each (rows, inputs)."""
        low, high = self.box(unknowns)
        return [np.where(is_high, high, low) for is_high in product((False, True), repeat=len(unknowns))]

    def take(self, rows: Indices) -> "AlphaCuts":
        pinned = {unknown: values[rows] for unknown, values in self.pinned.items()}
        return AlphaCuts(self.alpha[rows], self.upper[rows], pinned, self.since)

    def unpinned(self, unknowns: Sequence[FuzzyInput]) -> list[FuzzyInput]:
        return [unknown for unknown in unknowns if unknown not in self.pinned]

    def pin(self, unknowns: Sequence[FuzzyInput], values: Array) -> "AlphaCuts":
        """The same rows with the fuzzy inputs fixed at `values`, (rows, inputs)."""
        fixed = {unknown: values[:, i, None] for i, unknown in enumerate(unknowns)}
        return AlphaCuts(self.alpha, self.upper, {**self.pinned, **fixed}, self.since)
