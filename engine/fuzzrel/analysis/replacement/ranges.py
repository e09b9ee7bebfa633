"""The ranges of the best age and the cost rate over the unknowns, and the age whose worst regret is least."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.replacement.cost_rate import CostRate, least
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import MAX_UNKNOWNS, minimise, start_points
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.replacement import Costs

_ROWS_AT_ONCE = 256
_MAX_EXCHANGES = 12


class Ranges(NamedTuple):
    """By level. An infinite age means running to failure."""

    best_age: Band
    cost_rate: Band
    run_to_failure: Band


class LeastRegret(NamedTuple):
    age: float
    regret: float
    """The most by which its cost rate can exceed the least one, over all plausible values."""


class AgeReplacement:
    """The best age need not be monotone in an unknown, and a life may share one with a cost, so all are searched."""

    def __init__(self, life: ComponentModel, costs: Costs) -> None:
        family = life.family
        assert family
        self.family, self.costs = family, costs
        self.unknowns = list(dict.fromkeys([*life.monotonicity, *costs.planned.directions, *costs.failure.directions]))
        if len(self.unknowns) > MAX_UNKNOWNS:
            raise refusal((), f"its life and costs hold more than {MAX_UNKNOWNS} unknowns, too many to search")
        seeds = [*life.search_seeds, *costs.planned.search_seeds, *costs.failure.search_seeds]
        self.seeds = [floats([seed.get(unknown, np.nan) for unknown in self.unknowns]) for seed in seeds]

    def ranges(self, levels: Array) -> Ranges:
        def figures(rate: CostRate) -> Array:
            age, cost = rate.best
            # Where the age is infinite it gives the search no direction; the saving leads to where that changes.
            with np.errstate(invalid="ignore"):
                return np.hstack([age, cost, rate.run_to_failure, cost / rate.run_to_failure])

        def objective(rate: CostRate, column: Indices | None) -> Array:
            logarithms = np.log(np.nan_to_num(figures(rate), nan=1).clip(1e-300, 1e300))
            both = np.hstack([logarithms, -logarithms])
            return both if column is None else both[np.arange(len(column)), column]

        points = self._search(objective, levels, 8, 1e-5)
        found = figures(self._rate(np.repeat(levels, 8), np.vstack(list(points)))).reshape(len(levels), 8, -1)
        band = nested(np.vstack([found.min(axis=1), found.max(axis=1)]))
        return Ranges(band[:, 0], band[:, 1], band[:, 2])

    def band(self, levels: Array, ages: Array) -> Band:
        """The cost rate by level and age, to the accuracy of a plot."""
        both_ages, signs = np.tile(ages, 2), np.repeat([1.0, -1.0], len(ages))

        def objective(rate: CostRate, column: Indices | None) -> Array:
            if column is None:
                return floats(signs * np.tile(np.log(rate.at(ages[None])), 2))
            return floats(signs[column] * np.log(rate.at(both_ages[column, None])[:, 0]))

        points = self._search(objective, levels, len(signs), 2e-3)
        rate = self._rate(np.repeat(levels, len(signs)), np.vstack(list(points)))
        costs = rate.at(np.tile(both_ages, len(levels))[:, None]).reshape(len(levels), -1)
        return nested(np.vstack(np.hsplit(costs, 2)))

    def least_regret(self, best_age: Band) -> LeastRegret:
        """The age a with the least max over θ of C(a, θ) − min C(·, θ), for θ in the supports.

        It chooses the age for a finite set of θ, searches for the θ at which that age does worst, adds it to the set,
        and repeats until that θ is no worse than the set's.
        """
        earliest, latest = float(best_age.lower[0]), float(best_age.upper[0])
        if earliest == latest:
            return LeastRegret(earliest, 0.0)
        support = np.zeros(1)
        low, high = self._cuts(support).box(self.unknowns)
        points = low + (high - low) * start_points(len(self.unknowns), coarse=True)
        tried = []
        for _ in range(_MAX_EXCHANGES):
            age, regret = _minimax(self._rate(np.zeros(len(points)), points), earliest, latest)
            worst, worst_regret = self._worst_case(age, scale=regret or 1)
            tried.append(LeastRegret(age, max(regret, worst_regret)))
            if worst_regret <= regret * (1 + 1e-5):
                break
            points = np.vstack([points, worst])
        return min(tried, key=lambda found: found.regret)

    def _worst_case(self, age: float, scale: float) -> tuple[Array, float]:
        """The values at which this age has its greatest regret, and that regret."""

        def objective(rate: CostRate, column: Indices | None) -> Array:
            gain = (rate.best[1] - rate.at(floats([[age]]))) / scale
            return gain if column is None else gain[:, 0]

        support = np.zeros(1)
        point = self._search(objective, support, 1, 1e-4)[0]
        return point, -scale * objective(self._rate(support, point), None).item()

    def _cuts(self, levels: Array) -> AlphaCuts:
        return AlphaCuts(levels[:, None], np.zeros((len(levels), 1), dtype=bool))

    def _rate(self, levels: Array, points: Array) -> CostRate:
        checkpoint()
        return CostRate(self.family, self.costs, self._cuts(levels).pin(self.unknowns, points))

    def _search(
        self, objective: Callable[[CostRate, Indices | None], Array], levels: Array, columns: int, tolerance: float
    ) -> Array:
        """The values at which each column of the objective is least, (levels, columns, unknowns)."""
        if not self.unknowns:
            return np.zeros((len(levels), columns, 0))

        def in_parts(rows: Indices, points: Array, column: Indices | None) -> Array:
            parts = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(rows), _ROWS_AT_ONCE)]
            rates = (self._rate(levels[rows[part]], points[part]) for part in parts)
            return np.concatenate(
                [
                    objective(rate, None if column is None else column[part])
                    for rate, part in zip(rates, parts, strict=True)
                ]
            )

        return minimise(in_parts, *self._cuts(levels).box(self.unknowns), columns, self.seeds, tolerance)


def _minimax(rate: CostRate, earliest: float, latest: float) -> LeastRegret:
    """Over the rows of `rate`. Running to failure is one of the choices."""

    def worst_regret(ages: Array) -> Array:
        return floats((rate.at(ages) - rate.best[1]).max(axis=0, keepdims=True))

    never = LeastRegret(np.inf, worst_regret(floats([[np.inf]])).item())
    ages = np.geomspace(earliest, min(latest, max(earliest, float(rate.last_age.max()))), 200)[None]
    age, regret = least(worst_regret, ages, worst_regret(ages))
    return LeastRegret(age.item(), regret.item()) if regret.item() < never.regret * (1 - 1e-6) else never
