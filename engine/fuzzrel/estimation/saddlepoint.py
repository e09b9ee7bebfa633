"""The saddlepoint method of Wang et al. (2012): a margin's distribution from its first four cumulants."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.estimation.margins import MarginSet
from fuzzrel.estimation.monte_carlo import Estimator, MonteCarloEstimator
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.sampling.sample import REPLICATES, Sample, jackknife

FORMS = ("bounded on both sides", "the whole line", "bounded on the left", "bounded on the right")
_FARTHEST = 200.0
_TIMES_AT_ONCE = 16


def cumulants(margin_set: MarginSet, sample: Sample, values: Array, t: Array) -> Array:
    """k1 … k4 of the least margin so far: of the whole sample and without each replicate, by row and time.

    With central moments m: k2 = n m2 / (n − 1), k3 = n² m3 / ((n − 1)(n − 2)), and
    k4 = n² ((n + 1) m4 − 3 (n − 1) m2²) / ((n − 1)(n − 2)(n − 3)).
    """
    times = t if margin_set.is_timed else t[:1]
    sums, pivot = np.zeros((5, REPLICATES, len(times), len(values))), np.zeros((len(times), len(values)))
    for drawn in margin_set.input_chunks(sample):
        member = floats(drawn.chunk.replicate[:, None] == np.arange(REPLICATES))
        sums[0] += member.sum(axis=0)[:, None, None]
        for batch in margin_set.batches(len(values), len(member)):
            so_far = floats(np.inf)
            for begin in range(0, len(times), _TIMES_AT_ONCE):
                part = slice(begin, begin + _TIMES_AT_ONCE)
                margin = np.minimum(margin_set.least_margins(values[batch], drawn, times[part]), so_far)
                so_far = margin[-1]
                with np.errstate(all="ignore"):
                    if not drawn.chunk.number:
                        pivot[part, batch] = np.median(margin, axis=-1)
                    power = centred = margin - pivot[part, batch, None]
                    for order in range(1, 5):
                        sums[order, :, part, batch] += np.moveaxis(power @ member, -1, 0)
                        power = power * centred
    with np.errstate(all="ignore"):
        total = sums.sum(axis=1, keepdims=True)
        n, *raw = np.concatenate([total, total - sums], axis=1)
        a1, a2, a3, a4 = floats(raw) / n
        m2, m3, m4 = a2 - a1**2, a3 - 3 * a1 * a2 + 2 * a1**3, a4 - 4 * a1 * a3 + 6 * a1**2 * a2 - 3 * a1**4
        k4 = n**2 * ((n + 1) * m4 - 3 * (n - 1) * m2**2) / ((n - 1) * (n - 2) * (n - 3))
        k = np.stack([pivot + a1, n * m2 / (n - 1), n**2 * m3 / ((n - 1) * (n - 2)), k4]).swapaxes(2, 3)
    return np.broadcast_to(k, (*k.shape[:3], len(t)))


class SaddlepointSolution(NamedTuple):
    """All are NaN where the admissible interval holds no root."""

    saddlepoint: Array
    below: Array
    above: Array
    density: Array


def interval_forms(k: Array) -> Indices:
    """Which of FORMS the interval around 0 with K″ > 0 has."""
    _, k2, k3, k4 = k
    return np.select([k4 < 0, k3**2 <= 2 * k2 * k4, k3 > 0], [0, 1, 2], 3)


def solve(k: Array, y: Array | float = 0) -> SaddlepointSolution:
    """P(margin ≤ y) = Φ(w) + φ(w)(1/w − 1/v) at K′(ξ) = y, with w = sign(ξ) √(2(ξy − K)) and v = ξ √K″.

    The density is φ(w) / √K″. The margin is first scaled to k2 = 1.
    """
    with np.errstate(all="ignore"):
        sd = np.sqrt(k[1])
        aim, c3, c4 = (y - k[0]) / sd, k[2] / sd**3, k[3] / sd**4
        # The roots of K″ = 1 + c3 ξ + c4 ξ² / 2, in a form that holds as c4 → 0.
        roots = -2 / (c3 + np.multiply.outer([1, -1], np.sqrt(c3**2 - 2 * c4)))
        left = np.where(roots < 0, roots, -np.inf).max(axis=0).clip(-_FARTHEST, 0)
        right = np.where(roots > 0, roots, np.inf).min(axis=0).clip(0, _FARTHEST)

        def slope(x: Array) -> Array:
            return floats(x * (1 + x * (c3 / 2 + x * c4 / 6)))

        has_root = (slope(left) < aim) & (aim < slope(right))
        for _ in range(60):
            xi = (left + right) / 2
            is_short = slope(xi) < aim
            left, right = np.where(is_short, xi, left), np.where(is_short, right, xi)
        curvature = 1 + xi * (c3 + xi * c4 / 2)
        w, v = xi * np.sqrt(1 + xi * (2 * c3 / 3 + xi * c4 / 4)), xi * np.sqrt(curvature)
        bell = np.exp(-w * w / 2) / np.sqrt(2 * np.pi)
        term = bell * np.where(np.abs(xi) < 1e-6, c3 / 6, 1 / w - 1 / v)
        below, above = scipy.special.ndtr(w) + term, scipy.special.ndtr(-w) - term
        parts = xi / sd, below, above, bell / np.sqrt(curvature) / sd
        return SaddlepointSolution(*(np.where(has_root & (below >= 0) & (above >= 0), part, np.nan) for part in parts))


class SaddlepointEstimator(Estimator):
    """Q is NaN where there is no saddlepoint, until `fill_gaps` lets the sample's own count stand there."""

    def __init__(self, estimator: MonteCarloEstimator) -> None:
        super().__init__(estimator.margin_set, estimator.sample, estimator.times)
        self.estimator, self._fills_gaps = estimator, False

    def fill_gaps(self) -> None:
        """For the levels and times between the listed ones, once those have all had a saddlepoint."""
        self._fills_gaps = True
        self._tables = {key: table for key, table in self._tables.items() if not np.isnan(table).any()}

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return self.estimator.infinite_horizon

    def estimate(self, cuts: AlphaCuts, t: Array) -> Array:
        k = cumulants(self.margin_set, self.sample, self.margin_set.values(cuts), t)
        _, q, r, _ = solve(k)
        estimator = self.estimator.estimate(cuts, t)
        # Where leaving a replicate out loses the root, the count's own error stands in.
        deviations = np.where(np.isnan(q).any(axis=0), estimator[:, 2:].swapaxes(0, 1), jackknife(q))
        result = np.stack([r[0], q[0], *deviations], axis=1)
        is_certain = k[1, 0] <= (1e-12 * k[0, 0]) ** 2
        return np.where((is_certain | (self._fills_gaps & np.isnan(q[0])))[:, None], estimator, result)
