"""One weighted sample of the units' lives, which serves every value of the inputs and every time.

A life is drawn as its log-odds z = log(Q / R), so the random numbers and the weights are common to all values.
The proposal is a mixture: the lives as they are; ever shorter lives, for rare failures; and ever longer ones.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.sampling.sample import REPLICATES

LOG_TIME_LIMIT = 92.0
"""A life of exp(−limit) stands for 0, and one of exp(limit) for never."""

_EARLY_DEPTHS = floats(1.7 * np.arange(1, 49))
_LATE_DEPTHS = floats(2.5 * np.arange(1, 9))
"""By component of the mixture: −log of the probability that enough lives are so short, or so long."""
_PLAIN_SHARE, _EARLY_SHARE, _LATE_SHARE = 0.35, 0.6, 0.05
_LEVELS = np.sinh(np.linspace(-5.2, 4.2, 48))
_BISECTIONS = 30
_STEPS = np.linspace(0, 1, 20, endpoint=False)


def life_curves(unit: ComponentModel, cuts: AlphaCuts) -> tuple[Array, Array]:
    """log t and z, each (rows, nodes) and rising, at nodes so close that either can be interpolated in the other."""
    low = np.full((len(cuts), len(_LEVELS)), -LOG_TIME_LIMIT)
    for step in LOG_TIME_LIMIT * 0.5 ** np.arange(_BISECTIONS):
        low = low + step * (-unit.bounds(cuts, np.exp(low + step)).log_odds() < _LEVELS)
    ends = np.full((len(cuts), 1), LOG_TIME_LIMIT)
    coarse = np.sort(np.hstack([-ends, low, ends]))
    start, stop = coarse[:, :-1, None], coarse[:, 1:, None]
    # Even steps in log t suit a tail, and even steps in t a life that may be 0.
    in_log, in_time = start + _STEPS * (stop - start), start + np.log1p((_STEPS + 0.025) * np.expm1(stop - start))
    log_t = np.sort(np.hstack([in_log.reshape(len(cuts), -1), in_time.reshape(len(cuts), -1), ends]))
    return log_t, np.maximum.accumulate(-unit.bounds(cuts, np.exp(log_t)).log_odds(), axis=1)


class LifeSample:
    """`weights`, (units, points): line i is the likelihood ratio of the lives of the units up to i."""

    def __init__(self, units: Sequence[ComponentModel], needs: int, size: int, seed: int) -> None:
        count = len(units)
        peak = {unit: life_curves(unit, AlphaCuts.at_peak()) for unit in dict.fromkeys(units)}
        log_t = np.unique([curve[0] for curve in peak.values()])
        z = floats([np.interp(log_t, peak[unit][0][0], peak[unit][1][0]) for unit in units])
        early = _tails(z[:, ::-1], count - needs + 1, _EARLY_DEPTHS)
        late = _tails(-z, needs, _LATE_DEPTHS)
        # In component c, a unit lies with the probability `forced` in its tail of the probability `tails[:, c]`.
        tails = np.hstack([np.ones((count, 1)), early, late])
        sizes = [1, len(_EARLY_DEPTHS), len(_LATE_DEPTHS)]
        forced = np.repeat([0.5, min((count - needs + 1) / count, 0.97), min(needs / count, 0.97)], sizes)
        side = np.repeat([1, 1, -1], sizes)
        by_depth = 1 / (8 + _EARLY_DEPTHS) ** 1.5
        shares = np.hstack(
            [_PLAIN_SHARE, _EARLY_SHARE * by_depth / by_depth.sum(), [_LATE_SHARE / sizes[2]] * sizes[2]]
        )

        seeds = range(seed * REPLICATES, (seed + 1) * REPLICATES)
        points = np.vstack([scipy.stats.qmc.Sobol(count + 1, seed=each).random(size) for each in seeds]).T
        points = np.clip(points, 1e-10, 1 - 1e-10)
        self.replicate = np.repeat(np.arange(REPLICATES), size)
        chosen = np.searchsorted(shares.cumsum()[:-1], points[0])
        densities = np.tile(shares, (len(chosen), 1))
        self.weights = np.empty((count, len(chosen)))
        self._sorted, self._rank = [], []
        for i, (tail, point) in enumerate(zip(tails, points[1:], strict=True)):
            checkpoint()
            inside, outside = 1 - forced + forced / tail, 1 - forced
            in_tail = point < (tail * inside)[chosen]
            u = np.where(in_tail, point / inside[chosen], 1 - (1 - point) / outside[chosen])
            drawn = side[chosen] * scipy.special.logit(u)
            densities *= np.where(drawn[:, None] * side <= scipy.special.logit(tail), inside, outside)
            self.weights[i] = 1 / densities.sum(axis=1)
            order = np.argsort(drawn)  # interpolation is far quicker in order
            self._sorted.append(drawn[order])
            self._rank.append(np.argsort(order))

    def lives(self, index: int, log_t: Array, z: Array) -> Array:
        """The lives of the unit at `index`, given one row of its `life_curves`."""
        return floats(np.exp(np.interp(self._sorted[index], z, log_t))[self._rank[index]])


def _tails(z: Array, count: int, depths: Array) -> Array:
    """Each unit's tail, (units, depths), at the time at which the product of the `count` largest is exp(−depth).

    `z`, (units, times), is the log-odds of the tails, which falls from each time to the next.
    """
    log_tails = scipy.special.log_expit(z)
    depth = -np.sort(log_tails, axis=0)[-count:].sum(axis=0)
    tails = np.exp(log_tails[:, np.minimum(np.searchsorted(depth, depths), len(depth) - 1)])
    # A unit that cannot fail so early still needs a tail, for other values of its inputs.
    return floats(np.maximum(tails, np.exp(-depths)))
