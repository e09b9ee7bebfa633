"""Where in the α-cuts the difference between two designs is least and greatest."""

from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.comparison.designs import Unrepaired
from fuzzrel.analysis.comparison.difference import Difference
from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import progress
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import MAX_UNKNOWNS, minimise
from fuzzrel.modelling.model import Survival

_MAX_UNKNOWNS_WITH_REPAIR = 8
_MAX_UNKNOWNS_IF_SLOW = 4
_NUMBERS_AT_ONCE = 1 << 22
_MAX_ROUNDS = 40
_MIN_GAIN = 1e-7
_PROBES = 4
_USUAL_STEPS = 12


class Extremes(NamedTuple):
    points: Array
    is_local: bool
    """Whether some unknowns were moved one at a time, which may miss a better point far away."""
    sign_is_sure: bool
    """Whether all the unknowns that can change the sign of the difference were searched together."""


class Search:
    """For `cuts` from `AlphaCuts.both_bounds`, whose first level is 0."""

    def __init__(self, difference: Difference, cuts: AlphaCuts) -> None:
        self.difference, self.cuts = difference, cuts
        self.low, self.high = difference.box(cuts)
        self.rows = np.arange(len(cuts))
        self.widest = np.array([0, len(cuts) // 2])
        self.is_formula = isinstance(difference.a, Unrepaired) and not difference.is_slow
        self.most = MAX_UNKNOWNS if self.is_formula else _MAX_UNKNOWNS_WITH_REPAIR
        if difference.is_slow:
            self.most = _MAX_UNKNOWNS_IF_SLOW
        self._steps = 0

    def extremes(self) -> Extremes:
        searched, improves = self.difference.searched, self.difference.improves
        positions = [0.5 + 0 * improves, 0.5 + improves / 2, 0.5 - improves / 2]
        starts = [self._at(self.rows, position) for position in positions]
        if len(searched) <= self.most:
            found = self._together(searched, starts[0])
            if self.difference.sampled:  # the surrogates' noise may exceed the difference itself
                found = self._best(self.rows, [found, *starts, *self._corners(searched)], rough=False)
            return Extremes(found, is_local=False, sign_is_sure=True)

        deciding = searched[~self._only_scales(searched)] if self.is_formula else searched
        if len(deciding) <= self.most:
            found = self._together(deciding, starts[0])
            is_deciding = np.isin(np.arange(len(improves)), deciding)
            found = self._best(self.rows, [np.where(is_deciding, found, start) for start in starts])
            return Extremes(self._descent(self.rows, found), is_local=True, sign_is_sure=True)

        # Several descents in the widest cut show the others where to start.
        rows = np.tile(self.widest, len(starts))
        ends = self._descent(rows, np.vstack([start[self.widest] for start in starts]))
        width = self.high[rows] - self.low[rows]
        for pair in np.split((ends - self.low[rows]) / np.where(width > 0, width, 1), len(starts)):
            starts.append(self._at(self.rows, np.repeat(pair, len(self.rows) // 2, axis=0)))
        return Extremes(self._descent(self.rows, self._best(self.rows, starts)), is_local=True, sign_is_sure=False)

    def _at(self, rows: Indices, position: Array) -> Array:
        """The points at a position in their cuts, from 0 at the low end to 1 at the high end."""
        low, high = self.low[rows], self.high[rows]
        return floats(np.clip((1 - position) * low + position * high, low, high))

    def _corners(self, columns: Indices) -> list[Array]:
        """Every choice of ends in `columns`, with the other unknowns in the middle of what is left of their cuts."""
        positions = np.full((2 ** len(columns), self.low.shape[1]), 0.5)
        positions[:, columns] = list(product((0, 1), repeat=len(columns)))
        return [self._at(self.rows, position) for position in positions]

    def _score(self, rows: Indices, points: Array, rough: bool = True) -> Array:
        """To be minimised. It is ± log |D|, so that a tiny difference is searched as well as a large one."""
        # How many steps it takes is not known beforehand, so the share only nears its end.
        progress("Comparing the designs", 0.1 + 0.4 * self._steps / (self._steps + _USUAL_STEPS))
        self._steps += 1
        cuts = self.cuts.take(rows)
        signed = np.where(cuts.upper[:, 0], -1, 1) * self.difference.at(cuts, points, rough)
        return floats(np.sign(signed) * np.log1p(np.abs(signed) * 1e300))

    def _best(self, rows: Indices, candidates: list[Array], rough: bool = True) -> Array:
        scores = self._score(np.tile(rows, len(candidates)), np.vstack(candidates), rough)
        return floats(np.stack(candidates)[scores.reshape(len(candidates), -1).argmin(axis=0), np.arange(len(rows))])

    def _together(self, columns: Indices, start: Array) -> Array:
        """A global search over `columns`, with the other unknowns as in `start`."""
        if not len(columns):
            return start

        def objective(rows: Indices, values: Array, column: Indices | None) -> Array:
            points = start[rows]
            points[:, columns] = values
            score = self._score(rows, points)
            return score[:, None] if column is None else score

        low, high = self.low[:, columns], self.high[:, columns]
        # A rate that spans decades may have its extreme very near the low end.
        seeds = [low[0] + share * (high[0] - low[0]) for share in (1e-2, 1e-3, 1e-4, 1e-5)]
        for seed in (*self.difference.a.model.search_seeds, *self.difference.b.model.search_seeds):
            seeds.append(floats([seed.get(self.difference.unknowns[column], np.nan) for column in columns]))
        tolerance = 1e-7 if self.is_formula else 1e-2 if self.difference.is_slow else 1e-4
        found = start.copy()
        found[:, columns] = minimise(objective, low, high, 1, seeds, tolerance, self.difference.is_slow)[:, 0]
        return found

    def _only_scales(self, columns: Indices) -> Mask:
        """Which unknowns leave R_B / R_A or Q_B / Q_A as it is, and so cannot change which design is better.

        They belong to a part that is in series, or in parallel, with all that differs. The identity is tested to
        rounding error, by moving each unknown alone from several random points.
        """
        random, count = np.random.default_rng(0), len(columns)
        keeps_ratio = np.ones((2, count), dtype=bool)
        has_effect = np.zeros((2, count), dtype=bool)
        for row in np.tile(self.widest, _PROBES):
            positions = np.tile(random.random(self.low.shape[1]), (count + 1, 1))
            positions[np.arange(1, count + 1), columns] = (positions[0, columns] + 0.5) % 1
            rows = np.full(count + 1, row)
            a, b = map(_logarithms, self.difference.figures(self.cuts.take(rows), self._at(rows, positions), False))
            with np.errstate(invalid="ignore"):  # where R or Q is 0, nothing is shown
                rounding = 1e-13 * (np.abs(a) + np.abs(b)).max(axis=1, keepdims=True)
                keeps_ratio &= np.isfinite(rounding) & (np.abs((b - a)[:, 1:] - (b - a)[:, :1]) <= rounding)
                has_effect |= np.abs(a[:, 1:] - a[:, :1]) > 100 * rounding
        return np.asarray((keeps_ratio & has_effect).any(axis=0))

    def _descent(self, rows: Indices, points: Array) -> Array:
        """Each unknown tries its ends and a step each way. Those that gain move together, if that gains too."""
        points, step, active = points.copy(), np.full(len(rows), 0.25), np.arange(len(rows))
        for _ in range(_MAX_ROUNDS):
            own, here = rows[active], points[active]
            score = self._score(own, here)
            moved, gain = self._single_moves(own, here, score, step[active])
            # Moves may work against each other, so the better ones alone are tried too, also half-way.
            most = gain.max(axis=1, keepdims=True)
            candidates = [np.where(gain >= share * most, moved, here) for share in (0, 0.3, 1)]
            best = self._best(own, [here, *candidates, *((here + candidate) / 2 for candidate in candidates)])
            has_gained = self._score(own, best) < score - _MIN_GAIN
            points[active] = best
            step[active[~has_gained]] /= 5
            is_inside = ((self.low[own] < best) & (best < self.high[own]))[:, self.difference.searched].any(axis=1)
            active = active[has_gained | (is_inside & (step[active] > 1e-3))]
            if not len(active):
                break
        return points

    def _single_moves(self, rows: Indices, here: Array, score: Array, step: Array) -> tuple[Array, Array]:
        """For each unknown, the best value that it finds if it alone moves, and the gain."""
        low, high = self.low[rows], self.high[rows]
        stride = step[:, None] * (high - low)
        trials = np.clip(np.stack([here, low, high, here - stride, here + stride]), low, high)
        gains = np.zeros(trials.shape)
        wanted = np.argwhere((trials != here) & np.isin(np.arange(here.shape[1]), self.difference.searched))
        at_once = max(1, _NUMBERS_AT_ONCE // here.shape[1])
        for begin in range(0, len(wanted), at_once):
            trial, row, column = wanted[begin : begin + at_once].T
            points = here[row]
            points[np.arange(len(row)), column] = trials[trial, row, column]
            gains[trial, row, column] = score[row] - self._score(rows[row], points)
        return np.take_along_axis(trials, gains.argmax(axis=0)[None], axis=0)[0], gains.max(axis=0)


def _logarithms(figure: Survival) -> Array:
    """log R and log Q, (2, rows), each from whichever of R and Q is the smaller."""
    both = np.stack(figure)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(both < 0.5, np.log(both), np.log1p(-both[::-1]))
