"""A standby set of any lives, from a weighted sample with a standard error."""

from functools import cached_property
from itertools import product

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.errors import Place
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.models.standby.life_sample import LOG_TIME_LIMIT, LifeSample, life_curves
from fuzzrel.models.standby.smooth_sums import distinct_rows
from fuzzrel.models.standby.warm import Arrangement, WarmSet
from fuzzrel.sampling.sample import REPLICATES, UNIT_DEVIATIONS

_SIZE, _COLD_SIZE, _SURROGATE_SIZE = 2048, 512, 128
"""Points in each replicate."""
_NODES = 256
_MAX_TABLES = 2500
_ROWS_AT_ONCE = 64


class SampledSet(WarmSet):
    """Each value of the inputs gets a table of log(R / Q) against log t, from the same sample."""

    sampled = True
    max_searched = 2
    max_unproved = 4

    def __init__(self, arrangement: Arrangement, place: Place, seed: int, size: int = _SIZE) -> None:
        super().__init__(arrangement, place)
        self.is_costly = bool(self.monotonicity)
        self._place, self._seed, self._size = place, seed, size
        self._tables: dict[bytes, Array] = {}
        self._curves: dict[tuple[ComponentModel, bytes], Array] = {}

    def details(self, grid: Grid) -> ModelDetails:
        count = f"{REPLICATES * self._size:,}"
        return ModelDetails(method=f"The standby set is sampled: {count} histories, weighted towards early failures.")

    @cached_property
    def surrogate(self) -> ComponentModel:
        return SampledSet(self.arrangement, self._place, self._seed, _SURROGATE_SIZE)

    @cached_property
    def _sample(self) -> LifeSample:
        return LifeSample(self.arrangement.units, self.arrangement.needs, self._size, self._seed)

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return Survival(*self._solve(cuts, np.broadcast_to(t, (len(cuts), t.shape[-1]))))

    def _solve(self, cuts: AlphaCuts, t: Array) -> Array:
        log_odds = self._extremes(cuts, t, 1)[0]
        return floats(scipy.special.expit([log_odds, -log_odds]))

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array:
        found = self._extremes(cuts, np.broadcast_to(t, (len(cuts), t.shape[-1])), 1 + REPLICATES)
        return floats(-found[1:] * scipy.special.expit(found[0]) * scipy.special.expit(-found[0]))

    def _extremes(self, cuts: AlphaCuts, t: Array, lines: int) -> Array:
        """The log-odds of each bound and then its deviations, (lines, rows, times).

        A fine search would only follow the noise. The best point of a lattice is taken, and improved by a parabola
        along each axis.
        """
        if not (unknowns := cuts.unpinned(self._searched)):
            return self._interpolated(cuts, t, lines)
        count = 5 if len(unknowns) == 1 else 3
        low, high = cuts.box(unknowns)
        shares = floats(list(product(np.linspace(0, 1, count), repeat=len(unknowns))))
        # Just off the middle, where an auxiliary input stands for the best fit.
        points = [np.clip((1 - x) * low + x * high, low, high) for x in shares + 1e-9 * shares * (1 - shares)]
        found = floats([self._interpolated(cuts.pin(unknowns, point), t, lines) for point in points])
        sign = np.where(cuts.upper, -1, 1)
        scores = np.clip(sign * found[:, 0], -700, 700)
        best = scores.argmin(axis=0)
        extreme = np.take_along_axis(found, best[None, None], axis=0)[0]
        for axis in range(len(unknowns)):
            gain = _parabola_gain(scores, best, count**axis, count)
            extreme[0] -= sign * gain
            extreme[1:] += UNIT_DEVIATIONS[: lines - 1, None] * gain / 2
        return floats(extreme)

    def _interpolated(self, cuts: AlphaCuts, t: Array, lines: int) -> Array:
        keys, first, inverse = distinct_rows(cuts, list(self.monotonicity))
        tables = self._tables_of(keys, cuts.take(first))
        log_t = np.log(np.maximum(t, np.exp(-LOG_TIME_LIMIT)))
        found = np.empty((lines, *t.shape))
        for i, (nodes, *values) in enumerate(table[: 1 + lines] for table in tables):
            own = inverse == i
            found[:, own] = [np.interp(log_t[own], nodes, line) for line in values]
            found[0, own] = np.where(log_t[own] > nodes[-1], -np.inf, found[0, own])  # every history has ended
        # Before the first history ends, Q falls as that of the first unit to fail, which is the slowest it can.
        start = floats([table[0, :1] for table in tables])[inverse]
        if (is_early := log_t < start).any():
            times = np.hstack([t, np.exp(start)])
            any_fails = sum((unit.bounds(cuts, times).q for unit in set(self.arrangement.units)), 0 * times)
            with np.errstate(divide="ignore"):
                fall = np.log(np.minimum(any_fails[:, :-1] / np.maximum(any_fails[:, -1:], 1e-300), 1))
            found[0] -= np.where(is_early, fall, 0)
            found[1:, is_early] = UNIT_DEVIATIONS[: lines - 1]
        return found

    def _tables_of(self, keys: list[bytes], cuts: AlphaCuts) -> list[Array]:
        if len(self._tables) > _MAX_TABLES:
            self._tables.clear()
        if len(self._curves) > _MAX_TABLES:
            self._curves.clear()
        missing = [row for row, key in enumerate(keys) if key not in self._tables]
        for begin in range(0, len(missing), _ROWS_AT_ONCE):
            rows = missing[begin : begin + _ROWS_AT_ONCE]
            some, units = cuts.take(np.array(rows)), self.arrangement.units
            curves = {unit: self._curves_of(unit, some) for unit in dict.fromkeys(units)}
            for i, values in enumerate(zip(self._dormancies(some), self._switch_works(some), strict=True)):
                checkpoint()
                lives = [self._sample.lives(j, *curves[unit][i]) for j, unit in enumerate(units)]
                self._tables[keys[rows[i]]] = _table(*self._endings(lives, *values), self._sample.replicate)
        return [self._tables[key] for key in keys]

    def _curves_of(self, unit: ComponentModel, cuts: AlphaCuts) -> list[Array]:
        """Its `life_curves` by row. They are kept, since most points of a search differ only in other units' inputs."""
        keys, first, inverse = distinct_rows(cuts, list(unit.monotonicity))
        if missing := [row for row, key in enumerate(keys) if (unit, key) not in self._curves]:
            found = np.stack(life_curves(unit, cuts.take(first[missing])), axis=1)
            self._curves.update(zip(((unit, keys[row]) for row in missing), found, strict=True))
        return [self._curves[unit, keys[row]] for row in inverse]

    def _endings(self, lives: list[Array], dormancies: Array, switch: float) -> tuple[Array, Array]:
        """The times at which each history may end, and their weights, each (endings, points).

        Changeovers are not drawn: each one ends the share 1 − p of its history.
        """
        needs, weights = self.arrangement.needs, self._sample.weights
        latest = list(np.sort(lives[:needs], axis=0))  # the failure times of the running units, in order
        times, masses, going_on = [], [], np.ones(len(lives[0]))
        for life, dormancy, weight in zip(lives[needs:], dormancies, weights[needs:], strict=True):
            called = latest[0]
            left = life - dormancy * called
            if switch < 1:
                lost = (1 - switch) * going_on * (left > 0)
                times.append(called)
                masses.append(lost * weight)
                going_on = going_on - lost
            latest[0] = called + np.maximum(left, 0)
            for i in range(needs - 1):
                latest[i], latest[i + 1] = np.minimum(latest[i], latest[i + 1]), np.maximum(latest[i], latest[i + 1])
        return floats([*times, latest[0]]), floats([*masses, going_on * weights[-1]])


class SampledColdSet(SampledSet):
    """Stands in where a convolution for each value of the shapes would take minutes. Fewer histories buy a search."""

    max_searched = 4

    def __init__(self, arrangement: Arrangement, place: Place, seed: int) -> None:
        super().__init__(arrangement, place, seed, _COLD_SIZE)


def _table(times: Array, masses: Array, replicate: Indices) -> Array:
    """Lines of log t, log(R / Q) and the deviations of that, at nodes that follow the sample's own quantiles."""
    order = np.argsort(times, axis=None)
    order = order[masses.ravel()[order] > 0]
    ends = times.ravel()[order]
    ranks = (len(ends) - 1) * (1 - np.cos(np.linspace(0, np.pi, _NODES))) / 2
    nodes = np.unique(ends[ranks.astype(np.intp)])
    # A node at which many histories end, as at 0, is a step.
    nodes = np.union1d(nodes, nodes[1:][np.diff(np.searchsorted(ends, nodes, "right")) > len(ends) / 50] * (1 - 1e-9))
    bins = np.repeat(np.arange(len(nodes)), np.diff(np.searchsorted(ends, nodes, "right"), prepend=0))
    cells = np.tile(replicate, len(times))[order] * len(nodes) + bins
    mass = np.bincount(cells, masses.ravel()[order], REPLICATES * len(nodes)).reshape(REPLICATES, -1)
    q, r = mass.cumsum(axis=1), np.zeros(mass.shape)
    r[:, :-1] = mass[:, :0:-1].cumsum(axis=1)[:, ::-1]
    r_mean, q_mean = (np.maximum(part.mean(axis=0), 1e-300) for part in (r, q))
    deviations = (r / r_mean - q / q_mean) / np.sqrt(REPLICATES * (REPLICATES - 1))
    return np.vstack([np.log(nodes), np.log(r_mean) - np.log(q_mean), deviations])


def _parabola_gain(scores: Array, best: Indices, stride: int, count: int) -> Array:
    """How far below the best of `scores`, (points, rows, times), the parabola along one axis of the lattice dips."""
    position = best // stride % count
    middle = np.clip(position, 1, count - 2)
    before, centre, after = (
        np.take_along_axis(scores, (best + (middle + step - position) * stride)[None], axis=0)[0] for step in (-1, 0, 1)
    )
    slope, curvature = (after - before) / 2, after - 2 * centre + before
    # Where R or Q is all but 0 at one of the points, the log-odds is no parabola.
    has_vertex = (np.abs(slope) < curvature) & (curvature < 2)
    vertex = centre - slope**2 / (2 * np.where(has_vertex, curvature, 1))
    return floats(np.where(has_vertex, np.maximum(scores.min(axis=0) - vertex, 0), 0))
