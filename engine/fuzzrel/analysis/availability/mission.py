"""Averages over the mission: the mean unavailability (PFDavg), the expected failures, the SIL and the verdict."""

from dataclasses import replace
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.analysis.availability.averages import DOWN, FREQUENCY, Averages, Rule
from fuzzrel.analysis.availability.extremes import Extremes, extremes, points_at
from fuzzrel.analysis.availability.mission_rule import adapted
from fuzzrel.analysis.measures.requirement import Verdict
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.project.schema import Analysis

_SEARCH_TOLERANCE = 1e-4
_TOLERANCE = 1e-8
_COSTLY_TOLERANCE = 1e-5
_SAMPLED_TOLERANCE = 1e-3
_SIL_LIMITS = floats([1e-1, 1e-2, 1e-3, 1e-4])


class Range(NamedTuple):
    """A figure for each row of some cuts, and where it is attained."""

    values: Array
    extremes: Extremes

    @property
    def band(self) -> Band:
        """For the rows of `AlphaCuts.both_bounds`."""
        return nested(self.values)


class Mission:
    """A system of restored units, from 0 to `end`.

    Each end of a range is the average for one set of values of the unknowns. It is not the average of an edge of the
    band, whose worst values may change with time.
    """

    def __init__(self, system: StructureModel, end: float) -> None:
        self.system, self.end = system, end
        self.unknowns = list(system.monotonicity)
        self.rises = -floats(list(system.monotonicity.values()))
        self.tolerance = _SAMPLED_TOLERANCE if system.sampled else _COSTLY_TOLERANCE if system.is_costly else _TOLERANCE
        self._averages = Averages(system, has_frequency=False)
        self._with_frequency = Averages(system)

    def adapted(self, points: Array) -> tuple[Rule, Array]:
        """A rule that is accurate for the unavailability at these points, and its mean at each."""
        rule, found = adapted(self._averages, points, self.end, self.tolerance)
        return rule, found[DOWN]

    def mean_at(self, cuts: AlphaCuts, positions: Array) -> Array:
        return self.adapted(points_at(self.unknowns, cuts, positions))[1]

    def _for_search(self, averages: Averages) -> Averages:
        """With a coarser rule, made for the best, the worst and the middle values as far as those are known."""
        worst = np.where(self.rises < 0, 0.0, 1.0)
        cuts = AlphaCuts(np.zeros((3, 1)), np.zeros((3, 1), dtype=bool))
        points = points_at(self.unknowns, cuts, floats([worst, 0.5 + 0 * worst, 1 - worst]))
        return replace(averages, rule=adapted(averages, points, self.end, max(self.tolerance, _SEARCH_TOLERANCE))[0])

    @cached_property
    def search_averages(self) -> Averages:
        return self._for_search(self._averages)

    def mean_unavailability(self, cuts: AlphaCuts) -> Range:
        """(1/T) ∫ U dt: its greatest value in the rows that are `upper`, and its least in the others."""
        averages = self._averages if self.rises.all() else self.search_averages
        found = extremes(averages, itemgetter(DOWN), cuts, self.rises)
        return Range(np.minimum(self.mean_at(cuts, found.positions), 1), found)

    def standard_error(self, cuts: AlphaCuts, mean: Range) -> Array:
        """Of a mean that rests on a sampled unit, by row. Each replicate's deviation is averaged over time."""
        rule = self.search_averages.rule
        pinned = cuts.pin(self.unknowns, points_at(self.unknowns, cuts, mean.extremes.positions))
        deviations = self.system.deviations(pinned, rule.times) if rule else None
        if rule is None or deviations is None:
            return np.zeros(len(cuts))
        return np.broadcast_to(np.linalg.norm(deviations @ rule.weights, axis=0), len(cuts))

    def expected_failures(self, cuts: AlphaCuts) -> Range:
        """∫ w dt. Every unknown is searched: a unit that is down for longer fails less often."""
        averages = self._for_search(self._with_frequency) if self.unknowns else self._with_frequency
        found = extremes(averages, itemgetter(FREQUENCY), cuts)
        points = points_at(self.unknowns, cuts, found.positions)
        return Range(self.end * adapted(self._with_frequency, points, self.end, self.tolerance)[1][FREQUENCY], found)

    def verdict(self, levels: Array, mean: Range, allowed: float) -> Verdict:
        """Possibility is the greatest α at which the mean can meet `allowed`; necessity, 1 − that for missing it."""
        band, count = mean.band, np.count_nonzero(levels <= 1)
        least, greatest = np.split(mean.extremes.positions, 2)

        def last_level(holds: Mask, positions: Array, is_upper: bool) -> float:
            """Between two levels, the extreme is taken to stay at the position that it has at one of them."""
            below = np.count_nonzero(holds[:count])
            if below in (0, count):
                return float(below > 0)

            def excess(alpha: float) -> float:
                cuts = AlphaCuts(np.full((2, 1), alpha), np.full((2, 1), is_upper))
                means = self.mean_at(cuts, positions[below - 1 : below + 1])
                return float(means.max() - allowed if is_upper else allowed - means.min())

            low, high = float(levels[below - 1]), float(levels[below])
            if excess(low) <= 0:
                return low
            return high if excess(high) >= 0 else float(scipy.optimize.brentq(excess, low, high, xtol=1e-7))

        met_for = "all" if band.upper[0] <= allowed else "none" if band.lower[0] > allowed else "some"
        possibility = last_level(band.lower <= allowed, least, is_upper=False)
        necessity = 1 - last_level(band.upper > allowed, greatest, is_upper=True)
        return Verdict(allowed, met_for, possibility, necessity, is_close=False)


def sil(mean_unavailability: Band) -> Band:
    """n where 10^−(n+1) ≤ PFDavg < 10^−n, held between 0 and 4. The greatest PFDavg gives the lowest."""
    lowest, highest = (
        floats((pfd[:, None] < _SIL_LIMITS).sum(axis=1))
        for pfd in (mean_unavailability.upper, mean_unavailability.lower)
    )
    return Band(lowest, highest)


def allowed_unavailability(settings: Analysis) -> float | None:
    """The greatest mean unavailability that meets every target given."""
    allowed = []
    if settings.target_availability is not None:
        allowed.append(float(f"{1 - settings.target_availability:.15f}"))  # 1 − 0.999 is 0.001, without rounding error
    if settings.target_pfd is not None:
        allowed.append(settings.target_pfd)
    if settings.target_sil is not None:
        allowed.append(10.0**-settings.target_sil)
    return min(allowed, default=None)
