"""The system's failure rate over time, h(t) = −d ln R / dt, as a range at a few levels α.

The slope of a bound of R is not a bound of h. So h is found with every unknown fixed, and those values are searched.
"""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, Indices, evenly, floats
from fuzzrel.core.errors import ProjectError, listing
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.fuzzy.search import MAX_UNKNOWNS, minimise
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.bound_search import seeds_among
from fuzzrel.modelling.grid import Grid

LEVELS = floats([0, 0.5, 1, CORE_MIDPOINT])

_TIMES = 50
_STEP = 1e-3
"""Half the width of the central difference, as a share of t."""
_AGREEMENT, _KINK = 0.01, 0.2
_MAX_SWEEPS = 4
_MAX_WORK = 300_000
"""Unknowns times the size of the system, beyond which no range is sought."""


class FailureRate(NamedTuple):
    times: Array
    band: Band | None
    """By `LEVELS` and time, with NaN where h cannot be told. None if there is no failure rate."""
    method: Literal["search", "one_at_a_time", "peak_only"] = "search"
    reason: str = ""
    """Why there is none."""


def rate_times(on: Grid) -> Array:
    """Enough for the whole range and for the mission. Time 0 is left out, as h may be infinite there."""
    t = on.evaluation_times[on.evaluation_times > 0]
    few_listed = on.times if len(on.times) <= _TIMES else np.zeros(0)
    near = t[t <= on.opening_end]
    chosen = [evenly(some, _TIMES) for some in (t, near) if len(some)]
    times = np.unique(np.concatenate([*chosen, few_listed, [on.mission_time]]))
    return floats(times[times > 0])


def failure_rate(system: System, t: Array) -> FailureRate:
    if reason := _why_none(system, t):
        return FailureRate(t, None, reason=reason)
    unknowns, cuts = list(system.monotonicity), AlphaCuts.both_bounds(LEVELS)
    # One case for each row and time.
    rows, columns = (index.ravel() for index in np.indices((len(cuts), len(t))))
    cases, when = cuts.take(rows), t[columns, None]
    size = 10 * len(system.parts) + sum(len(module.bdd) for module in system.structure.modules.values())
    method: Literal["search", "one_at_a_time", "peak_only"] = "search"
    try:
        if not unknowns:
            values = np.zeros((len(cases), 0))
        elif len(unknowns) * size > _MAX_WORK:
            method, values = "peak_only", np.tile([unknown.number.peak for unknown in unknowns], (len(cases), 1))
            cases = AlphaCuts.at_peak(len(cases))
        elif len(unknowns) > MAX_UNKNOWNS or system.is_costly:
            method, values = "one_at_a_time", _one_at_a_time(system, cases, when)
        else:
            values = _searched(system, cuts, t).reshape(len(cases), -1)
        h, finer = (_rate(system, cases, values, when, step).reshape(len(cuts), -1) for step in (_STEP, _STEP / 2))
        before, after = (
            _rate(system, cases, values, when * (1 + side * _STEP / 10), _STEP / 10).reshape(len(cuts), -1)
            for side in (-1, 1)
        )
    except ProjectError as refused:
        return FailureRate(t, None, reason=refused.problems[0].cause)
    # Where halving the step changes h, R has a jump or too few digits. Where the two sides differ, it has a kink.
    is_settled = np.isclose(h, finer, rtol=_AGREEMENT, atol=0).all(axis=0)
    is_settled &= np.isclose(before, after, rtol=_KINK, atol=0).all(axis=0)
    if not is_settled.any():
        return FailureRate(t, None, reason="R is 0, or changes too little to take its slope, at all these times")
    return FailureRate(t, nested(np.where(is_settled, finer, np.nan)), method)


def _why_none(system: System, t: Array) -> str:
    used = {name: system.models[name] for unit, name in system.plant.component_of.items() if unit in system.model_of}
    if sampled := [name for name, model in used.items() if model.sampled]:
        return f"the reliability of {listing(sampled)} comes from a sample, whose slope is too rough"
    if restored := [name for name, model in used.items() if model.is_restored]:
        return f"the reliability of {listing(restored)} rises again or includes repairs"
    if not any(model.ages for model in used.values()):
        return "nothing in the system depends on time"
    return "" if len(t) else "no time after 0 is analysed"


def _rate(system: System, cuts: AlphaCuts, values: Array, t: Array, step: float = _STEP) -> Array:
    """h = (H(t + δ) − H(t − δ)) / 2δ with H = −ln R and δ = step · t, (rows, times), the unknowns at `values`."""
    checkpoint()
    pinned = cuts.pin(list(system.monotonicity), values)
    both = np.concatenate([t * (1 - step), t * (1 + step)], axis=-1)
    of_model = cache(lambda model: model.bounds(pinned, both))
    r, q = system.structure.probability(lambda unit: of_model(system.model_of[unit]))
    with np.errstate(all="ignore"):
        cumulative = np.where(q < 0.5, -np.log1p(-q), np.where(r > 1e-300, -np.log(r), np.nan))
        before, after = np.split(np.broadcast_to(cumulative, (len(cuts), both.shape[-1])), 2, axis=1)
        return floats(np.maximum(after - before, 0) / (2 * step * t))


def _score(h: Array, cuts: AlphaCuts) -> Array:
    """What is minimised: ln h for a lower bound and −ln h for an upper. An h that cannot be told wins, so it shows."""
    return floats(np.nan_to_num(np.where(cuts.upper, -1, 1) * np.log(np.maximum(h, 1e-320)), nan=-1e4))


def _searched(system: System, cuts: AlphaCuts, t: Array) -> Array:
    """The unknowns' values at the extremes of h, (rows, times, unknowns), by the global search."""
    unknowns = list(system.monotonicity)

    def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
        own = cuts.take(rows)
        score = _score(_rate(system, own, values, t if columns is None else t[columns, None]), own)
        return score if columns is None else score[:, 0]

    return minimise(objective, *cuts.box(unknowns), len(t), seeds_among(system, unknowns), tolerance=1e-4)


def _one_at_a_time(system: System, cases: AlphaCuts, t: Array) -> Array:
    """The unknowns' values, (cases, unknowns), by a coordinate search. Each h is attained, but may not be the extreme.

    It starts where R is extreme. Each unknown in turn tries the other end of its cut or, if R is not monotone in it,
    five points of the cut.
    """
    low, high = cases.box(list(system.monotonicity))
    directions = floats(list(system.monotonicity.values()))
    values = np.where((directions < 0) == cases.upper, high, low)
    best = _score(_rate(system, cases, values, t), cases)[:, 0]
    for _ in range(_MAX_SWEEPS):
        before = best
        for i, direction in enumerate(directions):
            other_end = np.where(values[:, i] == low[:, i], high[:, i], low[:, i])
            for value in [other_end] if direction else np.linspace(low[:, i], high[:, i], 5):
                trial = values.copy()
                trial[:, i] = value
                score = _score(_rate(system, cases, trial, t), cases)[:, 0]
                is_better = score < best
                values[is_better], best = trial[is_better], np.minimum(score, best)
        if (before - best).max() < 1e-6:
            break
    return floats(values)
