"""The probability of each performance state, and the chance distribution of a formula."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, evenly, floats
from fuzzrel.core.errors import Place, Problem
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.estimation.margins import Margin, MarginSet
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.estimation.sampled_model import inspected
from fuzzrel.formula.program import TIME, combine, single
from fuzzrel.modelling.bands import Band, Curves, curves_of
from fuzzrel.modelling.chance import chance
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import Survival
from fuzzrel.modelling.scope import Scope

_MAX_WORK = 2e7
_POINTS = 121


class State(NamedTuple):
    """`curves.q` is the probability of being in the state, and `chance.q` its chance."""

    curves: Curves
    chance: Survival
    warnings: list[Problem]


def state(margin: Margin, main: MonteCarloEstimator, grid: Grid) -> State:
    """On the criteria's own sample, which already reaches their rare failures."""
    outside = Margin(margin.place, combine("negate", margin.program))
    margin_set = MarginSet(
        [outside], main.margin_set.horizon, margin.place, is_instant=True, first_draws=main.margin_set.draws
    )
    warnings = inspected(margin_set)
    work = (len(grid.times) if margin_set.is_timed else 1) * (20 if margin_set.monotonicity else 1)
    size = 1 << int(np.log2(np.clip(_MAX_WORK / work, 4096, 1 << 15)))
    sample = replace(main.sample, axes=len(margin_set.draws), size=size, is_pseudo_random=False)
    t = np.unique([*grid.times, grid.mission_time, *evenly(grid.evaluation_times, 11)])
    model = with_extrema_search(MonteCarloEstimator(margin_set, sample, t), t if margin_set.is_timed else t[:1])
    band = curves_of(model, grid.cuts, t)
    state_chance = chance(model, t, band.is_noisy)

    def interpolated(values: Array) -> Array:
        """Interpolated at the other evaluation times, which are only drawn."""
        return floats(np.apply_along_axis(lambda curve: np.interp(grid.evaluation_times, t, curve), -1, values))

    bands = (Band(interpolated(part.lower), interpolated(part.upper)) for part in (band.r, band.q, band.error))
    return State(Curves(*bands), Survival(*map(interpolated, state_chance)), warnings)


class Observed(NamedTuple):
    """The chance and the probability, by level, that a formula is at most x at the mission time."""

    formula: str
    x: Array
    chance: Array
    probability: Band


def observed(scope: Scope, formula: str, place: Place, grid: Grid, seed: int) -> Observed:
    """A threshold that rises with time turns the question into a limit state: its Q at t is P(value ≤ first + t)."""
    value = scope.value(formula, place, None).substituted({TIME: single(grid.mission_time)})
    margin_set = MarginSet([Margin(place, value)], 0, place)
    inspected(margin_set)
    fuzzy_values = margin_set.representative_values()
    drawn = next(margin_set.input_chunks(margin_set.sample(2048, seed, is_pseudo_random=True)))
    values = margin_set.least_margins(fuzzy_values, drawn, floats([0]))[0].clip(-1e100, 1e100)
    first, last = np.quantile(values, 0.002, axis=1).min(), np.quantile(values, 0.998, axis=1).max()
    padding = 0.08 * (last - first) or 0.1 * abs(last) or 1
    t = np.linspace(0, last - first + 2 * padding, _POINTS)
    threshold = combine("+", float(first - padding), single(TIME))
    margin_set = MarginSet([Margin(place, combine("<", threshold, value))], float(t[-1]), place)
    model = with_extrema_search(
        MonteCarloEstimator(margin_set, margin_set.sample(1 << 14, seed), t, never_zero=False), t[10:-10]
    )
    band = curves_of(model, grid.cuts, t)
    return Observed(formula, first - padding + t, np.maximum.accumulate(chance(model, t, band.is_noisy).q), band.q)
