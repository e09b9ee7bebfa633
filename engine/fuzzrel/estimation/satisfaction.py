"""Satisfaction degrees (Wang, Wang and Ou): how far a fuzzy margin lies in the allowable region."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.margins import InputChunk, Margin, MarginSet, refusing_fast_oscillation
from fuzzrel.estimation.sampled_model import Criterion
from fuzzrel.formula.intervals import point
from fuzzrel.formula.operators import OPERATORS
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.fuzzy.search import start_points
from fuzzrel.sampling.gamma import WEAR
from fuzzrel.sampling.sample import Chunk
from fuzzrel.sampling.trajectory import TimeSplit, Trajectory

_NUMBERS_AT_ONCE = 1 << 18


def levels_and_weights(count: int) -> tuple[Array, Array]:
    """The Gauss–Legendre rule on α from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return floats((nodes + 1) / 2), floats(weights / 2)


def acceptability(margin: Array, criterion: Criterion) -> Array:
    """a(m), the membership of the allowable region: 1 − x/d, or (1 + cos(πx/d)) / 2, for m = −x in the tolerance d."""
    if not criterion.tolerance:
        return floats(margin > 0)
    share = np.clip(-margin / criterion.tolerance, 0, 1)
    return floats((1 + np.cos(np.pi * share)) / 2 if criterion.is_smooth else 1 - share)


def _unacceptable_above(margin: Array, criterion: Criterion) -> Array:
    """∫ (1 − a(m)) dm from the margin upwards."""
    excess = np.maximum(-margin, 0)
    d = criterion.tolerance
    if not d:
        return floats(excess)
    x = np.minimum(excess, d)
    within_tolerance = x / 2 - d / (2 * np.pi) * np.sin(np.pi * x / d) if criterion.is_smooth else x * x / (2 * d)
    return floats(excess - x + within_tolerance)


def degree(low: Array, high: Array, weights: Array, criterion: Criterion) -> Array:
    """The satisfaction degree ∫ μ a dm / ∫ μ dm of each sample's fuzzy margin. A crisp margin has the degree a(m).

    `low` and `high` are the ends of its cuts, with shape (levels, samples). `weights` integrates over the levels.
    """
    with np.errstate(all="ignore"):
        area = weights @ (high - low)
        unacceptable_area = weights @ (_unacceptable_above(low, criterion) - _unacceptable_above(high, criterion))
        is_fuzzy = (area > 1e-10 * np.abs(low[0])) & np.isfinite(area) & (area > 1e-290)
        degrees = np.where(is_fuzzy, np.minimum(1 - unacceptable_area / area, 1), acceptability(low[0], criterion))
        return floats(np.fmax(degrees, 0))


class FuzzyMargin:
    """One criterion's margin as a fuzzy number for each sample.

    An unknown in which each sample's margin is monotone goes to the ends of its cuts, as its `directions` say. The
    others are `non_monotone`, and are tried at a fixed set of points in their cuts.
    """

    def __init__(self, criterion: Criterion, horizon: float, drawn: InputChunk, levels: Array) -> None:
        self.criterion = criterion
        self.levels = levels
        self.drawn = drawn
        self.size = len(drawn.chunk.weight)
        self.margin_set = MarginSet([Margin(criterion.place, criterion.margin)], horizon, criterion.place)
        self.split = TimeSplit.of(criterion.margin)
        self.directions = self._directions()
        self.non_monotone = [unknown for unknown in self.margin_set.monotonicity if unknown not in self.directions]

    def _directions(self) -> dict[FuzzyInput, Array]:
        """+1 or −1 for each monotone unknown: one for all samples, or else one for each, given its draws."""
        monotonicity, program = self.margin_set.monotonicity, self.criterion.margin
        directions = {unknown: floats(direction) for unknown, direction in monotonicity.items() if direction}
        undecided = [unknown for unknown in monotonicity if unknown not in directions]
        if not undecided:
            return directions
        box = self.margin_set.box(program)
        if not self.drawn.wear:
            box |= {draw: point(self.drawn.inputs[draw]) for draw in program.draws}
        _, derivatives = program.enclose(box, undecided)
        for unknown, (low, high) in zip(undecided, derivatives, strict=True):
            if np.mean((low >= 0) | (high <= 0)) > 0.999:
                directions[unknown] = floats(np.where(low >= 0, 1, -1))
        return directions

    def _trajectories(self) -> Iterator[Trajectory]:
        """One for each trial point. Each has the lower ends by level, then the upper ends, for every sample."""
        alpha = np.tile(self.levels, 2)[:, None]
        side = np.repeat([-1, 1], len(self.levels))[:, None]
        cuts = {unknown: unknown.number.cut(alpha) for unknown in self.margin_set.monotonicity}
        ends: dict[Hashable, Array] = {}
        for unknown, direction in self.directions.items():
            low, high = cuts[unknown]
            ends[unknown] = np.where(direction * side > 0, high, low)
        for trial in self._trial_points(cuts):
            trajectory = self.split.trajectory({**ends, **trial, **self.drawn.inputs}, (len(alpha), self.size))
            yield trajectory.with_operator_replaced(WEAR, self.drawn.wear) if self.drawn.wear else trajectory

    def _trial_points(self, cuts: dict[FuzzyInput, tuple[Array, Array]]) -> Iterator[dict[Hashable, Array]]:
        """Values of the non-monotone unknowns: points spread over their cuts, and then the search seeds."""
        unknowns = self.non_monotone
        if not unknowns:
            yield {}
            return
        affords_fine_grid = self.size == 1 and len(unknowns) == 1
        unit_points = np.linspace(0, 1, 400)[:, None] if affords_fine_grid else start_points(len(unknowns))
        for shares in unit_points:
            trial: dict[Hashable, Array] = {}
            for unknown, share in zip(unknowns, shares, strict=True):
                low, high = cuts[unknown]
                trial[unknown] = low + share * (high - low)
            yield trial
        for seed in self.margin_set.search_seeds:
            yield {unknown: np.clip(seed.get(unknown, unknown.number.peak), *cuts[unknown]) for unknown in unknowns}

    def cuts(self, times: Array) -> tuple[Array, Array]:
        """The ends of the margin's cuts, each (times, levels, samples). `times` is (times, 1) or (times, samples)."""
        shape = len(times), 2, len(self.levels), self.size
        when = times if times.shape[1] == 1 else np.tile(times, 2 * len(self.levels))
        low, high = floats(np.inf), floats(-np.inf)
        for trajectory in self._trajectories():
            checkpoint()
            values = trajectory.at(when).reshape(shape)
            low = np.minimum(low, values[:, 0])
            high = np.maximum(high, values[:, 1])
        return low, high

    def degrees(self, times: Array, weights: Array) -> Array:
        """By time and sample, the least degree so far."""
        margin_set = self.margin_set
        grid = np.append(0, times) if margin_set.is_timed else np.zeros(1)
        trial_times = [grid[:, None]]
        if margin_set.is_timed and not margin_set.falls[0]:
            # A margin that may rise is also tried between those times, where at the peak values it is least.
            with refusing_fast_oscillation(margin_set.place):
                (at_peak,) = margin_set.trajectories(margin_set.peak, self.drawn)
                _, critical_times = at_peak.running_minimum(grid, False)
            trial_times.append(critical_times)
        least = np.ones((len(grid), self.size))
        times_at_once = max(1, _NUMBERS_AT_ONCE // (self.size * len(self.levels)))
        for when in trial_times:
            for begin in range(0, len(grid), times_at_once):
                part = slice(begin, begin + times_at_once)
                lows, highs = self.cuts(when[part])
                degrees = [degree(low, high, weights, self.criterion) for low, high in zip(lows, highs, strict=True)]
                least[part] = np.minimum(least[part], degrees)
        return np.broadcast_to(np.minimum.accumulate(least)[-len(times) :], (len(times), self.size))


class Overlap(NamedTuple):
    """For a chart: a criterion's fuzzy response at the medians of its random variables, over its allowable region."""

    is_response: bool
    """Whether x is the side of the comparison that varies. If both sides do, it is the margin."""
    x: Array
    membership: Array
    acceptability: Array
    degree: float


def overlap(criterion: Criterion, time: float) -> Overlap:
    one_sample = Chunk(0, np.zeros((0, 1)), np.ones(1), np.zeros(1, np.intp))
    medians = InputChunk(one_sample, dict.fromkeys(criterion.margin.draws, np.zeros(1)), None)
    levels = np.linspace(0, 1, 101)
    trapezoidal_weights = floats([0.005, *[0.01] * 99, 0.005])
    low, high = (end[0] for end in FuzzyMargin(criterion, time, medians, levels).cuts(floats([[time]])))
    satisfaction = float(degree(low, high, trapezoidal_weights, criterion)[0])

    # The membership function rises through the lower ends, falls through the upper ones, and is 0 just outside.
    ends = np.nan_to_num(np.append(low, high[::-1]), posinf=1e300, neginf=-1e300)
    vertices = [np.nextafter(ends[0], -np.inf), *ends, np.nextafter(ends[-1], np.inf)]
    first = min(ends[0], -criterion.tolerance)
    last = max(ends[-1], 0)
    padding = 0.12 * (last - first) or 1
    margin = np.union1d(np.linspace(first - padding, last + padding, 200), [*vertices, 0, 1e-9 * padding])
    membership = np.interp(margin, vertices, [0, *levels, *levels[::-1], 0])
    response = _response(criterion, margin)
    x = margin if response is None else response
    return Overlap(response is not None, x, membership, acceptability(margin, criterion), satisfaction)


def _response(criterion: Criterion, margin: Array) -> Array | None:
    """If the criterion compares something with a constant, the values of that something at these margins."""
    steps = criterion.margin.steps
    if steps[-1].operator not in (OPERATORS["<"], OPERATORS["<="]):
        return None
    left, right = (steps[i].leaf for i in steps[-1].operands)
    if isinstance(left, float):
        return left + margin
    if isinstance(right, float):
        return right - margin
    return None
