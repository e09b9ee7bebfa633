"""D = Q_B − Q_A as a function of the unknowns of both designs.

A "point" has one value for each of `Difference.unknowns`. In rows that are `upper`, the greatest D is wanted.
"""

from collections.abc import Mapping

import numpy as np

from fuzzrel.analysis.comparison.designs import Design
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.model import Survival


class Difference:
    def __init__(self, a: Design, b: Design, shared: Mapping[FuzzyInput, FuzzyInput]) -> None:
        """`shared` gives, for an unknown of B, the one of A that it is."""
        self.a, self.b = a, b
        self.unknowns = [*a.unknowns, *(unknown for unknown in b.unknowns if unknown not in shared)]
        column_in_a = {unknown: column for column, unknown in enumerate(a.unknowns)}
        own = iter(range(len(a.unknowns), len(self.unknowns)))
        columns_of_b = [column_in_a[shared[u]] if u in shared else next(own) for u in b.unknowns]
        self.columns = {a: np.arange(len(a.unknowns)), b: np.array(columns_of_b, dtype=np.intp)}
        self.in_a, self.in_b = (np.isin(np.arange(len(self.unknowns)), self.columns[each]) for each in (a, b))

        directions = np.zeros((2, len(self.unknowns)))
        self.left_to_design = np.zeros(len(self.unknowns), dtype=bool)
        for direction, design in zip(directions, (a, b), strict=True):
            direction[self.columns[design]] = list(design.model.monotonicity.values())
            self.left_to_design[self.columns[design]] = design.searches_itself
        of_a, of_b = directions
        is_shared = self.in_a & self.in_b
        self.improves = np.sign(of_a + of_b)
        """+1 where a higher value makes the designs more reliable, and −1 where it makes them less so."""
        self.rises = np.where(is_shared & (of_a * of_b >= 0), 0, np.sign(of_a - of_b))
        """+1 where a higher value is known to raise D, and −1 to lower it."""
        self.left_to_design &= ~is_shared & (self.rises == 0)
        self.searched = np.flatnonzero((self.rises == 0) & ~self.left_to_design)
        self.is_slow = a.is_slow or b.is_slow
        self.sampled = a.model.sampled or b.model.sampled

    def box(self, cuts: AlphaCuts) -> tuple[Array, Array]:
        """The cuts of the unknowns, each narrowed to one end if its direction is known."""
        if not self.unknowns:
            return np.zeros((len(cuts), 0)), np.zeros((len(cuts), 0))
        low, high = cuts.box(self.unknowns)
        end = np.where(cuts.upper, 1, -1) * self.rises
        return np.where(end > 0, high, low), np.where(end < 0, low, high)

    def _pinned(self, design: Design, cuts: AlphaCuts, points: Array) -> AlphaCuts:
        """D is greatest where A's R is greatest and B's is least. At the peak, nothing is left to a design."""
        columns = self.columns[design]
        kept = np.flatnonzero(~self.left_to_design[columns] | (cuts.alpha > 1).all())
        own = AlphaCuts(cuts.alpha, cuts.upper if design is self.a else cuts.lower)
        return own.pin([design.unknowns[i] for i in kept], points[:, columns[kept]])

    def figures(self, cuts: AlphaCuts, points: Array, rough: bool) -> tuple[Survival, Survival]:
        checkpoint()
        a, b = (design.figure(self._pinned(design, cuts, points), rough) for design in (self.a, self.b))
        return a, b

    def at(self, cuts: AlphaCuts, points: Array, rough: bool = False) -> Array:
        """Q_B − Q_A, or R_A − R_B where those are the smaller and so keep more digits."""
        a, b = self.figures(cuts, points, rough)
        by_q = a.q + b.q <= 1
        difference, size = np.where(by_q, b.q - a.q, a.r - b.r), np.where(by_q, a.q + b.q, a.r + b.r)
        return np.where(np.abs(difference) <= max(self.a.tolerance, self.b.tolerance) * size, 0.0, difference)

    def standard_error(self, cuts: AlphaCuts, points: Array, paired: bool) -> Array:
        """If `paired`, both designs rest on the same samples, whose errors partly cancel. Otherwise they are added."""
        each = (design.deviations(self._pinned(design, cuts, points)) for design in (self.a, self.b))
        a, b = (np.zeros((1, 1)) if deviations is None else deviations for deviations in each)
        error = np.linalg.norm(b - a, axis=0) if paired else np.linalg.norm(a, axis=0) + np.linalg.norm(b, axis=0)
        return floats(np.broadcast_to(error, len(cuts)))
