"""The saddlepoint method of Wang et al. (2012): a margin's distribution from its first four cumulants.

The cumulant generating function is cut off after them: K(ξ) = k1 ξ + k2 ξ² / 2 + k3 ξ³ / 6 + k4 ξ⁴ / 24.
"""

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
_MAX_SADDLEPOINT = 200.0
_BISECTIONS = 60
_TIMES_AT_ONCE = 16


def cumulants(margin_set: MarginSet, sample: Sample, values: Array, t: Array) -> Array:
    """The k-statistics k1 … k4 of the least margin so far, with shape (4, 1 + left-out replicates, rows, times).

    With central moments m: k2 = n m2 / (n − 1), k3 = n² m3 / ((n − 1)(n − 2)), and
    k4 = n² ((n + 1) m4 − 3 (n − 1) m2²) / ((n − 1)(n − 2)(n − 3)).
    """
    sums, shift = _power_sums(margin_set, sample, values, t if margin_set.is_timed else t[:1])
    with np.errstate(all="ignore"):
        total = sums.sum(axis=1, keepdims=True)
        n, *power_sums = np.concatenate([total, total - sums], axis=1)
        a1, a2, a3, a4 = floats(power_sums) / n  # the moments about the shift
        m2 = a2 - a1**2
        m3 = a3 - 3 * a1 * a2 + 2 * a1**3
        m4 = a4 - 4 * a1 * a3 + 6 * a1**2 * a2 - 3 * a1**4
        k1 = shift + a1
        k2 = n * m2 / (n - 1)
        k3 = n**2 * m3 / ((n - 1) * (n - 2))
        k4 = n**2 * ((n + 1) * m4 - 3 * (n - 1) * m2**2) / ((n - 1) * (n - 2) * (n - 3))
        k = np.stack([k1, k2, k3, k4]).swapaxes(2, 3)
    return np.broadcast_to(k, (*k.shape[:3], len(t)))


def _power_sums(margin_set: MarginSet, sample: Sample, values: Array, times: Array) -> tuple[Array, Array]:
    """Σ (margin − shift)ᵖ for p = 0 … 4, with shape (5, replicates, times, rows), and the shift (times, rows).

    The shift is the median of the first chunk, which keeps the central moments from cancelling.
    """
    sums = np.zeros((5, REPLICATES, len(times), len(values)))
    shift = np.zeros((len(times), len(values)))
    for inputs in margin_set.input_chunks(sample):
        in_replicate = floats(inputs.chunk.replicate[:, None] == np.arange(REPLICATES))
        sums[0] += in_replicate.sum(axis=0)[:, None, None]
        for batch in margin_set.batches(len(values), len(in_replicate)):
            least_so_far = floats(np.inf)
            for begin in range(0, len(times), _TIMES_AT_ONCE):
                part = slice(begin, begin + _TIMES_AT_ONCE)
                margin = np.minimum(margin_set.least_margins(values[batch], inputs, times[part]), least_so_far)
                least_so_far = margin[-1]
                with np.errstate(all="ignore"):
                    if inputs.chunk.number == 0:
                        shift[part, batch] = np.median(margin, axis=-1)
                    shifted = margin - shift[part, batch, None]
                    power = shifted
                    for order in range(1, 5):
                        sums[order, :, part, batch] += np.moveaxis(power @ in_replicate, -1, 0)
                        power = power * shifted
    return sums, shift


class SaddlepointSolution(NamedTuple):
    """ξ, P(margin ≤ y), P(margin > y) and the density at y. All are NaN where the admissible interval holds no root."""

    saddlepoint: Array
    below: Array
    above: Array
    density: Array


def interval_forms(k: Array) -> Indices:
    """Which of FORMS the admissible interval has: the interval around ξ = 0 in which K″ > 0."""
    _, k2, k3, k4 = k
    return np.select([k4 < 0, k3**2 <= 2 * k2 * k4, k3 > 0], [0, 1, 2], 3)


def solve(k: Array, y: Array | float = 0) -> SaddlepointSolution:
    """The Lugannani–Rice formula, for cumulants along the first axis of `k`.

    P(margin ≤ y) = Φ(w) + φ(w)(1/w − 1/v) at K′(ξ) = y, with w = sign(ξ) √(2(ξy − K)) and v = ξ √K″.
    The density is φ(w) / √K″. The margin is first standardised to k1 = 0 and k2 = 1.
    """
    with np.errstate(all="ignore"):
        sd = np.sqrt(k[1])
        z = (y - k[0]) / sd
        c3 = k[2] / sd**3  # skewness
        c4 = k[3] / sd**4  # excess kurtosis
        # The roots of K″ = 1 + c3 ξ + c4 ξ² / 2, in a form that holds as c4 → 0.
        roots = -2 / (c3 + np.multiply.outer([1, -1], np.sqrt(c3**2 - 2 * c4)))
        left = np.where(roots < 0, roots, -np.inf).max(axis=0).clip(-_MAX_SADDLEPOINT, 0)
        right = np.where(roots > 0, roots, np.inf).min(axis=0).clip(0, _MAX_SADDLEPOINT)

        def first_derivative(xi: Array) -> Array:
            return floats(xi * (1 + xi * (c3 / 2 + xi * c4 / 6)))

        has_root = (first_derivative(left) < z) & (z < first_derivative(right))
        for _ in range(_BISECTIONS):
            xi = (left + right) / 2
            is_left_of_root = first_derivative(xi) < z
            left = np.where(is_left_of_root, xi, left)
            right = np.where(is_left_of_root, right, xi)
        second_derivative = 1 + xi * (c3 + xi * c4 / 2)
        w = xi * np.sqrt(1 + xi * (2 * c3 / 3 + xi * c4 / 4))
        v = xi * np.sqrt(second_derivative)
        phi = np.exp(-w * w / 2) / np.sqrt(2 * np.pi)
        # 1/w − 1/v tends to c3 / 6 at the mean.
        correction = phi * np.where(np.abs(xi) < 1e-6, c3 / 6, 1 / w - 1 / v)
        below = scipy.special.ndtr(w) + correction
        above = scipy.special.ndtr(-w) - correction
        density = phi / np.sqrt(second_derivative) / sd
        is_valid = has_root & (below >= 0) & (above >= 0)
        return SaddlepointSolution(*(np.where(is_valid, part, np.nan) for part in (xi / sd, below, above, density)))


class SaddlepointEstimator(Estimator):
    """Q is NaN where there is no saddlepoint, until `fill_gaps` lets the Monte Carlo estimate stand there."""

    def __init__(self, estimator: MonteCarloEstimator) -> None:
        super().__init__(estimator.margin_set, estimator.sample, estimator.times)
        self.estimator = estimator
        self.guide = estimator.guide
        self._fills_gaps = False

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
        monte_carlo = self.estimator.estimate(cuts, t)
        # Where leaving a replicate out loses the root, the Monte Carlo error stands in.
        deviations = np.where(np.isnan(q).any(axis=0), monte_carlo[:, 2:].swapaxes(0, 1), jackknife(q))
        saddlepoint = np.stack([r[0], q[0], *deviations], axis=1)
        mean, variance = k[0, 0], k[1, 0]
        is_deterministic = variance <= (1e-12 * mean) ** 2
        uses_monte_carlo = is_deterministic | (self._fills_gaps & np.isnan(q[0]))
        return np.where(uses_monte_carlo[:, None], monte_carlo, saddlepoint)
