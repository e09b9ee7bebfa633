"""A set of any lives with one spare, or none, which takes one integral for each kind of running unit."""

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.models.standby.convolution import convolve
from fuzzrel.models.standby.warm import WarmSet


class OneSpareSet(WarmSet):
    """The set works if no running unit has failed, or if just one has and the spare has stood in for it since."""

    max_searched = 4

    def details(self, grid: Grid) -> ModelDetails:
        return ModelDetails(method="The standby set is integrated over the time at which its spare is called.")

    def _solve(self, cuts: AlphaCuts, t: Array) -> Array:
        running = self.arrangement.units[: self.arrangement.needs]
        outcomes = {unit: self._outcomes(unit, cuts, t) for unit in dict.fromkeys(running)}
        # Of the units so far: none has failed; one has, and is replaced; the set has failed.
        intact, replaced, failed = np.ones(t.shape), np.zeros(t.shape), np.zeros(t.shape)
        for unit in running:
            r, q, saved, lost = outcomes[unit]
            failed = failed + replaced * q + intact * lost
            replaced = replaced * r + intact * saved
            intact = intact * r
        return np.minimum(floats([intact + replaced, failed]), 1)

    def _outcomes(self, unit: ComponentModel, cuts: AlphaCuts, t: Array) -> list[Array]:
        """R and Q of a running unit, and the parts of that Q in which the spare does and does not last until t."""
        r, q = unit.bounds(cuts, t)
        if not self.arrangement.spares:
            return [r, q, 0 * q, q]
        pair, p = self._with_spare(unit, cuts, t), self._switch_works(cuts)[:, None]
        return [r, q, p * np.maximum(pair.r - r, 0), p * pair.q + (1 - p) * q]

    def _with_spare(self, unit: ComponentModel, cuts: AlphaCuts, t: Array) -> Survival:
        """Q(t) = ∫ Q₂(d x + t − x) dQ₁(x): a spare that is called at x has the age d x + t − x at t."""
        row, time = np.repeat(np.arange(len(cuts)), t.shape[1]), t.reshape(-1, 1)
        dormancy = self._dormancies(cuts)[row]

        def first(cells: Indices, x: Array) -> Survival:
            return unit.bounds(cuts.take(row[cells]), x)

        def spare(cells: Indices, remaining: Array) -> Survival:
            age = dormancy[cells] * time[cells] + (1 - dormancy[cells]) * remaining
            return self.arrangement.spares[0].bounds(cuts.take(row[cells]), age)

        r, q = convolve(first, spare, np.arange(len(row)), time[:, 0])
        return Survival(r.reshape(t.shape), q.reshape(t.shape))
