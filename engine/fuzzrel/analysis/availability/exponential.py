"""A repaired unit whose life and repair time are both exponential, in closed form."""

import numpy as np

from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.powers import Share
from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bound_search import searched_bounds
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity

_INSTANT = 1e-40


def constant_rate(model: ComponentModel, cuts: AlphaCuts) -> Array:
    """λ of R = exp(−λt) at each row's bound of R, (rows, 1). It is the limit of Q(t) / t at 0."""
    return np.broadcast_to(model.bounds(cuts, np.array([_INSTANT])).q / _INSTANT, (len(cuts), 1))


class ExponentialUnit(RestoredUnit):
    """U = λ / (λ + μ) · (1 − exp(−(λ + μ) t)), which rises with the failure rate λ and falls with the repair rate μ."""

    def __init__(self, life: ComponentModel, repair: ComponentModel, share: Share | None) -> None:
        self.life, self.repair, self.share = life, repair, share
        by_repair = {unknown: -way for unknown, way in repair.monotonicity.items()}
        parts = [life.monotonicity, by_repair, share.monotonicity if share else {}]
        self.monotonicity, self._searched = combined_monotonicity(parts)
        self.time_varying_extrema = frozenset(self._searched)
        self.auxiliary_inputs = life.auxiliary_inputs
        self.search_seeds = [*life.search_seeds, *repair.search_seeds, *(share.beta.search_seeds if share else ())]
        self.warnings = repair.warnings

    def rates(self, cuts: AlphaCuts) -> tuple[Array, Array]:
        """λ and μ at each row's bound of the availability."""
        failure_rate = constant_rate(self.life, cuts) * (self.share.at(cuts) if self.share else 1)
        return failure_rate, constant_rate(self.repair, AlphaCuts(cuts.alpha, cuts.lower, cuts.pinned))

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        if to_search := [unknown for unknown in self._searched if unknown not in cuts.pinned]:
            return searched_bounds(self, to_search, cuts, t)
        failure_rate, repair_rate = self.rates(cuts)
        total = failure_rate + repair_rate
        down_share = np.divide(failure_rate, total, out=np.zeros(total.shape), where=total > 0)
        up_share = np.divide(repair_rate, total, out=np.ones(total.shape), where=total > 0)
        available = np.minimum(up_share + down_share * np.exp(-total * t), 1)
        return Survival(available, -down_share * np.expm1(-total * t))

    def frequency(self, cuts: AlphaCuts, t: Array) -> Array:
        """w = λ A."""
        return floats(self.rates(cuts)[0] * self.bounds(cuts, t).r)

    def mean_times(self, cuts: AlphaCuts) -> tuple[Array, Array]:
        failure_rate, repair_rate = self.rates(cuts)
        with np.errstate(divide="ignore"):
            return 1 / failure_rate, 1 / repair_rate
