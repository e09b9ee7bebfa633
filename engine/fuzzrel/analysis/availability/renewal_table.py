"""The renewal equation's solution for all times and all values of a unit's parameters, with its error."""

from itertools import product

import numpy as np

from fuzzrel.analysis.availability.cycle import Cycle
from fuzzrel.analysis.availability.renewal import RATIO, Lattice, Solution, cubic_weights, solve
from fuzzrel.core.arrays import Array, evenly, floats
from fuzzrel.fuzzy.sparse_grid import SparseGrid
from fuzzrel.modelling.model import Survival

ACCURACY = 1e-3
"""Of U, relative."""

_DOWN, _FREQUENCY, _UP = range(3)
_FIRST_STEPS, _MOST_STEPS, _MOST_LATTICES = 128, 1 << 15, 24
_MOST_WORK, _MOST_POINTS = 3_000_000, 2500  # the work is steps times points
_NUMBERS_AT_ONCE = 1 << 16
_NEGLIGIBLE = 1e-15
_SMALL_AVAILABILITY = 0.1
_CUSP_MARGIN = 4.0
"""Against exact series, the error at a corner was up to 2.7 times its estimate."""


class RenewalTable:
    """It holds y = log(1 + x / floor), for x = U / F, (w − f) / F and A − R, by age and by parameter.

    The logarithm keeps relative errors small, down to a floor far below the usual value. What has kinks is left out,
    and added in closed form: F, f, R, and the first repair if its time is fixed.
    """

    def __init__(self, cycle: Cycle, horizon: float) -> None:
        self.cycle, self.horizon = cycle, horizon
        size = len(cycle.varying)
        corners = evenly(floats(list(product((-1, 1), repeat=size))), 16)
        trials = cycle.from_box(np.vstack([np.zeros((1, size)), corners]) if size else corners)
        self._lattices, self._repair_time = _plan(cycle, trials, horizon)
        self.margin = _margin(cycle, trials, horizon)
        """The factor by which the true error may exceed the estimate."""
        tolerance = ACCURACY
        step_error = self._refine_steps(trials, tolerance / 2)
        # The margin is worth more work only while the accuracy is still within reach.
        if self.margin > 1 and step_error.max() <= tolerance / 2:
            tolerance /= self.margin
            step_error = self._refine_steps(trials, tolerance / 2)
        self.ages = self._ages(2)
        self._knots = np.log(self.ages)
        most_points = min(_MOST_POINTS, _MOST_WORK // sum(lattice.steps for lattice in self._lattices))
        self._grid = SparseGrid(self._at_points, size, tolerance, most_points)
        self._surpluses = self._grid.surpluses.reshape(-1, 3, len(self.ages)).transpose(1, 2, 0).copy()
        self.error: Array = step_error + self._grid.error.reshape(3, -1)[_DOWN]
        """The estimate of U's relative error at each of `ages`, for the worst values of the parameters."""

    @property
    def size(self) -> int:
        """The number of points at which the equation was solved."""
        return len(self._grid.surpluses)

    def availability(self, values: Array, t: Array) -> Survival:
        """A and U, (rows, times)."""
        age = t - self.cycle.start(values)
        r, q = self.cycle.first_life(values, age)
        down = q * self._look_up(_DOWN, values, age)
        if self.cycle.is_fixed:
            before = self.cycle.first_life(values, age - values[:, -1:])
            down += np.where(q < 0.5, q - before.q, before.r - r)
        down = np.clip(down, 0, q)
        up = 1 - down
        if (is_small := up < _SMALL_AVAILABILITY).any():
            up = np.where(is_small, np.minimum(r + self._look_up(_UP, values, age), 1), up)
            down = np.where(is_small, 1 - up, down)
        return Survival(up, down)

    def frequency(self, values: Array, t: Array) -> Array:
        """w, (rows, times). The density f is a central difference of F."""
        age = t - self.cycle.start(values)
        middle = np.maximum(age, 1e-9 * self.ages[0] + 1e-9 * t)
        before, after = (self.cycle.first_life(values, middle * factor) for factor in (1 - 1e-5, 1 + 1e-5))
        density = np.where(after.q < 0.5, after.q - before.q, before.r - after.r) / (2e-5 * middle)
        later = (before.q + after.q) / 2 * self._look_up(_FREQUENCY, values, age)
        return np.where(age < 0, 0, density + later)

    def _look_up(self, part: int, values: Array, age: Array) -> Array:
        age = np.maximum(age, self.ages[0])
        surpluses, x = self._surpluses[part], self.cycle.in_box(values)
        if age.ndim == 1 or len(age) == 1:
            y = self._grid.weights(x) @ self._at_ages(surpluses, age.ravel()).T
        else:
            y = np.empty(age.shape)
            count = max(1, 4 * _NUMBERS_AT_ONCE // (self.size * age.shape[1]))
            # A search asks for the same few ages in many rows, so those go together.
            order = np.argsort(age[:, 0], kind="stable")
            for begin in range(0, len(age), count):
                rows = order[begin : begin + count]
                distinct, inverse = np.unique(age[rows], return_inverse=True)
                by_age = self._at_ages(surpluses, distinct)[inverse.reshape(len(rows), -1)]
                y[rows] = np.einsum("rtp,rp->rt", by_age, self._grid.weights(x[rows]))
        return floats(self._floor(part, values, age) * np.expm1(np.clip(y, 0, 700)))

    def _at_ages(self, surpluses: Array, ages: Array) -> Array:
        first, cubic = cubic_weights(self._knots, np.log(ages))
        return floats(sum(surpluses[first + i] * cubic[i][:, None] for i in range(4)))

    def _floor(self, part: int, values: Array, age: Array) -> Array:
        time = values[:, -1:] if self.cycle.is_fixed else self._repair_time
        if part == _DOWN:
            return floats((0.1 if self.cycle.is_fixed else 0.01) * time / (time + age))
        return floats(0.1 / (time + age) if part == _FREQUENCY else 1e-5)

    def _ages(self, coarsening: int) -> Array:
        return np.concatenate([lattice.ages(coarsening) for lattice in self._lattices])

    def _extrapolated(self, values: Array, fine: Solution, coarse: Solution, ages: Array) -> tuple[Array, Array]:
        """y at the coarse solution's ages, (rows, 3, ages), and the relative error that a unit of y would cause."""
        fine = Solution(*(part[:, ::2] for part in fine))
        floors = np.stack([np.broadcast_to(self._floor(i, values, ages), fine.failed.shape) for i in range(3)], axis=1)
        floors = np.maximum(floors, 1e-300)

        def logarithms(solution: Solution) -> Array:
            down = solution.later_down + (0 if self.cycle.is_fixed else solution.first_down)
            return floats(np.log1p(np.stack([down, solution.later_frequency, solution.later_up], axis=1) / floors))

        y = (4 * logarithms(fine) - logarithms(coarse)) / 3
        down = fine.first_down + fine.later_down
        held = fine.later_down if self.cycle.is_fixed else down
        sensitivity = np.empty(y.shape)
        sensitivity[:, _DOWN] = (held + floors[:, _DOWN]) / (down + floors[:, _DOWN] * self._floor_share)
        # The frequency is only ever integrated, which evens out its errors.
        sensitivity[:, _FREQUENCY] = 0.02
        up = 1 - down * fine.failed
        sensitivity[:, _UP] = np.where(up < 2 * _SMALL_AVAILABILITY, 0.1 * fine.later_up / (np.abs(up) + 1e-3), 0)
        return y, sensitivity * (fine.failed > _NEGLIGIBLE)[:, None]

    @property
    def _floor_share(self) -> float:
        """Errors count against U plus this share of its floor."""
        return 0.1 if self.cycle.is_fixed else 1.0

    def _refine_steps(self, trials: Array, tolerance: float) -> Array:
        """Shortens the steps until halving them changes little, and returns the change in U by age."""
        while True:
            fine, middle, coarse = solve(self.cycle, trials, self._lattices, 3)
            ages, rough_ages = self._ages(2), self._ages(4)
            y, sensitivity = self._extrapolated(trials, fine, middle, ages)
            rough, _ = self._extrapolated(trials, middle, coarse, rough_ages)
            first, cubic = cubic_weights(np.log(rough_ages), np.log(ages))
            change = np.abs(y - sum(rough[..., first + i] * cubic[i] for i in range(4)))
            # A cusp at the horizon itself shows only in the ages just after it.
            last = rough_ages[min(int(np.searchsorted(rough_ages, self.horizon)) + 1, len(rough_ages) - 1)]
            error = (change * sensitivity).max(axis=0) * (ages <= last)
            firsts = np.searchsorted(ages, [lattice.ages(2)[0] for lattice in self._lattices])
            excess = np.maximum.reduceat(error.max(axis=0), firsts) / tolerance
            refined = [
                Lattice(length, min(_MOST_STEPS, steps * (4 if over > 16 else 2 if over > 1 else 1)))
                for (length, steps), over in zip(self._lattices, excess, strict=True)
            ]
            if refined == self._lattices:
                return floats(error[_DOWN])
            self._lattices = refined

    def _at_points(self, x: Array) -> tuple[Array, Array]:
        count = max(1, _NUMBERS_AT_ONCE // max(lattice.steps for lattice in self._lattices))
        parts = []
        for begin in range(0, len(x), count):
            values = self.cycle.from_box(x[begin : begin + count])
            fine, coarse = solve(self.cycle, values, self._lattices, 2)
            parts.append(self._extrapolated(values, fine, coarse, self.ages))
        y, sensitivity = map(np.concatenate, zip(*parts, strict=True))
        return y.reshape(len(x), -1), (sensitivity * (self.ages <= self.horizon)).reshape(len(x), -1)


def _margin(cycle: Cycle, trials: Array, horizon: float) -> float:
    """Where U is smooth, the change from the last halving exceeds the error. A cusp after age 0 converges slowly.

    The end of a bounded life gives a corner. A life whose F starts as tᵏ, k < 1, gives the cusp (t − t₀)²ᵏ if a fixed
    repair or a delay puts off the second life. The changes still to come then add up to 1 / (2²ᵏ − 1) ≈ 0.7 / k of
    the last, and the nodes may see only half of that.
    """
    r = cycle.first_life(trials, horizon * np.geomspace(1e-9, 1.125, 4096)).r
    margin = _CUSP_MARGIN if ((r[:, :-1] > 1e-9) & (r[:, 1:] == 0)).any() else 1.0
    if cycle.is_fixed or cycle.start(trials).any():
        early, twice_as_late = cycle.first_life(trials, horizon * floats([1e-9, 2e-9])).q.T
        powers = np.log2(twice_as_late[early > 0] / early[early > 0])
        # A life that may be negative shows the power 0, since its F starts with a jump.
        steep = powers[(powers > 0.01) & (powers < 0.95)]
        margin = np.maximum(_CUSP_MARGIN, 1.5 / steep).max(initial=margin)
    return float(margin)


def _plan(cycle: Cycle, trials: Array, horizon: float) -> tuple[list[Lattice], float]:
    """Lattices back to an age by which hardly any repair has ended, and a typical repair time."""
    lengths = 1.125 * horizon / float(RATIO) ** np.arange(_MOST_LATTICES)
    ages = np.append(lengths / RATIO, 0)
    repaired = cycle.one_repair(trials, ages).q
    # A repair that its distribution puts below time 0 ends at once, and a new life follows.
    failed = cycle.first_life(trials, ages).q
    ended = repaired[:, :-1] - repaired[:, -1:] + repaired[:, -1:] * (failed[:, :-1] - failed[:, -1:])
    count = min(int((ended.max(axis=0) > 2e-5).sum()) + 1, _MOST_LATTICES)
    typical = lengths[min(int((repaired[0, :-1] > 0.5).sum()), _MOST_LATTICES - 1)] / RATIO
    return [Lattice(float(length), _FIRST_STEPS) for length in lengths[:count][::-1]], float(typical)
