"""The longest test interval that meets the target for all plausible values."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from fuzzrel.analysis.availability.mission import Mission
from fuzzrel.analysis.availability.results import LongestInterval
from fuzzrel.analysis.availability.system import RestoredSystem
from fuzzrel.core.arrays import Array
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts

MAX_TESTS = 1000
"""No interval is tried that would test a unit more often than this in the mission, unless the project's own does."""

_WORST = AlphaCuts(np.zeros((1, 1)), np.ones((1, 1), dtype=bool))
_SCAN = np.geomspace(0.25, 1, 25)[:-1]
_MAX_ROUNDS = 30


def longest_interval(system: RestoredSystem, end: float, allowed: float) -> LongestInterval | None:
    """One factor on every interval and first test. None if nothing is tested, or there is no time to test in.

    PFDavg can fall as the intervals grow, when tests move against each other or leave the mission. So the answer
    must also hold at 24 shorter intervals, down to a quarter of it, or the search goes on below the one that fails.
    """
    used, plan = set(system.plant.component_of.values()), system.units.plan
    intervals = {name: each.test.interval for name, each in plan.restorations.items() if each.test and name in used}
    if not intervals or not end:
        return None
    shortest, breakpoints = min(intervals.values()), system.breakpoints(end)
    untested = 1.001 * end / breakpoints[breakpoints > 0].min(initial=shortest)
    mission = cache(lambda factor: Mission(system if factor == 1 else system.with_tests_scaled(factor), end))
    factor = _greatest_factor(mission, allowed, min(1, end / MAX_TESTS / shortest), untested, shortest)
    return LongestInterval(factor, {name: float(f"{factor * each:.12g}") for name, each in intervals.items()})


def _greatest_factor(
    mission: Callable[[float], Mission], allowed: float, least: float, untested: float, interval: float
) -> float:
    """Scans use the worst values found so far. The answer is checked by a full search, which may add to those."""
    positions: Array = mission(1.0).mean_unavailability(_WORST).extremes.positions

    def excess(factor: float) -> float:
        checkpoint()
        return float(mission(factor).mean_at(_WORST, positions).max()) - allowed

    def root_below(fails: float) -> float:
        """Rounded down to three digits of the interval, so that what is shown is safe too."""
        while fails > least:
            meets = max(fails / 2, least)
            if excess(meets) <= 0:
                root = interval * scipy.optimize.brentq(excess, meets, fails, rtol=1e-6)
                last_digit = 10 ** (np.floor(np.log10(root)) - 2)
                return float(np.floor(root / last_digit) * last_digit / interval)
            fails = meets
        return 0.0

    factor = untested if excess(untested) <= 0 else root_below(untested)
    for _ in range(_MAX_ROUNDS):
        if factor == 0:
            break
        fails = next((each for each in (factor * _SCAN).tolist() if each >= least and excess(each) > 0), None)
        if fails is None:
            worst = mission(factor).mean_unavailability(_WORST)
            if worst.values[0] <= allowed:
                return np.inf if factor == untested else factor
            positions, fails = np.vstack([positions, worst.extremes.positions]), factor
        factor = root_below(fails)
    return 0.0
