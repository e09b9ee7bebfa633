"""The cumulative hazard of a set of any like units, as a function of that of one unit under its normal load.

The units that run all have the same age, so they fail in the order of their lives X₁ < X₂ < …. The set's life is
T = Σ wᵢ (Xᵢ − Xᵢ₋₁) = Σ (wᵢ − wᵢ₊₁) Xᵢ over the m failures that end it, where 1 / wᵢ is the pace of ageing before the
i-th, and wₘ₊₁ = 0. T rises along each of the `directions`, and reaches t at some zₘ. So Q(t) is the mean over the
directions of P(m, L zₘ), the regularised incomplete gamma function, which keeps its digits in both tails.
"""

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.models.load_sharing.directions import Directions, directions
from fuzzrel.models.load_sharing.quantiles import Quantiles

_FIRST_NODES = floats([-45, -28, -18, -12, -8, -5.5, -4, -3, -2, -1, 0, 1, 2, 3.5, 5])
_REFINEMENTS = 7
_TOLERANCE = 1e-4
"""In the logarithm of the set's hazard, before the last refinement, which divides the error by about 16."""
_SAMPLED_TOLERANCE = 3e-3
_NEGLIGIBLE_HAZARD = np.log(60)
"""Beyond this, R is too small to refine."""
_NEWTON_STEPS = 50
_MAX_LOG_HAZARD = 21.0


def paces(count: int, needs: int, exponent: float) -> Array:
    """(n / j)^exponent for j = n, n − 1, … k units left."""
    return floats((count / np.arange(count, needs - 1, -1)) ** exponent)


def is_narrow(quantiles: Quantiles, at_zero: float) -> bool:
    """Whether the life may be negative, or its rare failures are not much earlier than its usual ones."""
    return at_zero > 0 or quantiles(floats([-15]))[0].item() > -4


class SetHazard:
    """A spline of the set's log H in the unit's, whose nodes are added until it predicts those between them."""

    def __init__(self, count: int, needs: int, exponent: float, ages: Array, at_zero: float, seed: int) -> None:
        quantiles, self._at_zero, self._failures = Quantiles(ages), at_zero, count - needs + 1
        # If the life is narrow and the last gap counts little, a rare failure of the set starts with a far rarer one.
        is_fine = is_narrow(quantiles, at_zero) and paces(count, needs, exponent)[-1] > 5
        rule = directions(count, needs, seed, "fine" if is_fine else "plain")
        integrate = SetIntegral(paces(count, needs, exponent), quantiles, at_zero, rule)
        tolerance = _TOLERANCE if len(rule.weights) == 1 else _SAMPLED_TOLERANCE

        first, last = max(quantiles.first, -500 / self._failures), quantiles.last
        nodes = np.union1d([first, last], [node for node in _FIRST_NODES if first + 0.2 < node < last - 0.2])
        values = integrate(nodes)
        left, right = nodes[:-1], nodes[1:]
        for _ in range(_REFINEMENTS):
            middle = (left + right) / 2
            spline, found = scipy.interpolate.CubicSpline(nodes, values), integrate(middle)
            is_rough = np.abs(spline(middle) - found)[:, 0] * (1 + np.exp(found[:, 0]) / 4) > tolerance
            is_rough &= spline(left)[:, 0] < _NEGLIGIBLE_HAZARD
            nodes, order = np.unique(np.append(nodes, middle), return_index=True)
            values = np.vstack([values, found])[order]
            left, right = np.append(left[is_rough], middle[is_rough]), np.append(middle[is_rough], right[is_rough])
            if not len(left):
                break
        self._spline = scipy.interpolate.CubicSpline(nodes, values)
        self._ends = first, last

    def __call__(self, gained: Array) -> Array:
        """The set's H, (estimates, times), from the H that a unit has gained since time 0."""
        with np.errstate(divide="ignore", over="ignore"):
            log_hazard = np.log(gained)
            inside = np.clip(log_hazard, *self._ends)
            # Below the table Q is proportional to Hᵐ, unless the set may be failed from the start.
            slope = np.where(log_hazard > inside, 1, self._failures)
            beyond = slope * (log_hazard - inside)
            beyond = np.maximum(beyond, 0) if self._at_zero > np.exp(self._ends[0]) else beyond
            return floats(np.exp(self._spline(inside).T + beyond))


class SetIntegral:
    """The mean over the directions, at given values of the log H that a unit has gained."""

    def __init__(self, paces: Array, quantiles: Quantiles, at_zero: float, rule: Directions) -> None:
        self._shares = -np.diff(1 / paces, append=0)
        self._quantiles, self._at_zero, self._directions = quantiles, at_zero, rule

    def __call__(self, log_hazards: Array) -> Array:
        """The set's log H, (nodes, estimates)."""
        failures, (_, rates, weights) = len(self._shares), self._directions
        series, found = 1 / scipy.special.factorial(np.arange(failures)[::-1]), []
        for log_hazard in log_hazards:
            checkpoint()
            x = rates * (self._at_zero + np.exp(self._last_failure(log_hazard)))
            # 1 − P(m, x) = exp(−x) Σ xʲ / j!, for j below m.
            log_r = np.log(np.polyval(series, x)) - x
            top = log_r.max()
            hazard = -top - np.log(np.maximum(weights @ np.exp(log_r - top), 1e-300))
            if hazard[0] < 0.01:
                hazard = -np.log1p(-weights @ scipy.special.gammainc(failures, x))
            found.append(np.log(np.maximum(hazard, 1e-320)))
        return floats(found)

    def _last_failure(self, log_hazard: float) -> Array:
        """By direction, the log H gained at the last failure if T is the age at `log_hazard`: by Newton's method."""
        target = self._quantiles(floats([log_hazard]))[0]
        ratios = self._directions.ratios
        found = np.full(ratios.shape[1], log_hazard)
        low, high, active = found.copy(), np.full(len(found), 200.0), np.arange(len(found))
        for _ in range(_NEWTON_STEPS):
            at = found[active]
            gained = ratios * np.exp(at)
            net = np.maximum(gained - self._at_zero * (1 - ratios), 1e-300) if self._at_zero else gained
            log_ages, slopes = self._quantiles(np.log(net))
            ages = np.exp(np.clip(log_ages - target, -200, 200))
            if self._at_zero:
                slopes *= np.where(net > 1e-300, gained / net, 0)
            life = self._shares @ ages
            step = -np.log(life) * life / (self._shares @ (ages * slopes))
            low[active], high[active] = np.where(life < 1, at, low[active]), np.where(life > 1, at, high[active])
            is_close = np.abs(step) < 1e-4
            is_inside = is_close | ((at + step > low[active]) & (at + step < high[active]))
            found[active] = np.where(is_inside, at + step, (low[active] + high[active]) / 2)
            if is_close.all():
                break
            if is_close.any():
                active, ratios = active[~is_close], ratios[:, ~is_close]
        # The set's R is 0 long before this, and the cap keeps the spline tame.
        return floats(-np.logaddexp(-found, -_MAX_LOG_HAZARD))
