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


def levels_and_weights(count: int) -> tuple[Array, Array]:
    """The Gauss–Legendre rule on α from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return floats((nodes + 1) / 2), floats(weights / 2)


def acceptability(margin: Array, criterion: Criterion) -> Array:
    """1 − x/d, or (1 + cos(πx/d)) / 2, for a margin of −x within the tolerance d."""
    if not criterion.tolerance:
        return floats(margin > 0)
    share = np.clip(-margin / criterion.tolerance, 0, 1)
    return floats((1 + np.cos(np.pi * share)) / 2 if criterion.is_smooth else 1 - share)


def _unacceptable_above(margin: Array, criterion: Criterion) -> Array:
    """∫ (1 − a) from the margin upwards."""
    excess, d = np.maximum(-margin, 0), criterion.tolerance
    if not d:
        return floats(excess)
    x = np.minimum(excess, d)
    return floats(
        excess - x + (x / 2 - d / (2 * np.pi) * np.sin(np.pi * x / d) if criterion.is_smooth else x * x / (2 * d))
    )


def degree(low: Array, high: Array, weights: Array, criterion: Criterion) -> Array:
    """∫ μ a dm / ∫ μ dm, from the margin's cuts by level and sample. An exact margin has degree a(m)."""
    with np.errstate(all="ignore"):
        area = weights @ (high - low)
        lost = weights @ (_unacceptable_above(low, criterion) - _unacceptable_above(high, criterion))
        is_fuzzy = (area > 1e-10 * np.abs(low[0])) & np.isfinite(area) & (area > 1e-290)
        return floats(np.fmax(np.where(is_fuzzy, np.minimum(1 - lost / area, 1), acceptability(low[0], criterion)), 0))


class FuzzyMargin:
    """One criterion's margin as a fuzzy number for each sample.

    An unknown in which each sample's margin has a direction goes to its ends. The others are covered by a cloud.
    """

    def __init__(self, criterion: Criterion, horizon: float, drawn: InputChunk, levels: Array) -> None:
        self.criterion, self.levels, self.drawn = criterion, levels, drawn
        margin_set = self.margin_set = MarginSet([Margin(criterion.place, criterion.margin)], horizon, criterion.place)
        self.size, program = len(drawn.chunk.weight), criterion.margin
        self.split = TimeSplit.of(program)
        signs = {unknown: floats(direction) for unknown, direction in margin_set.monotonicity.items() if direction}
        if unsure := [unknown for unknown in margin_set.monotonicity if unknown not in signs]:
            box = margin_set.box(program) | ({} if drawn.wear else {d: point(drawn.inputs[d]) for d in program.draws})
            for unknown, (low, high) in zip(unsure, program.enclose(box, unsure)[1], strict=True):
                if np.mean((low >= 0) | (high <= 0)) > 0.999:
                    signs[unknown] = floats(np.where(low >= 0, 1, -1))
        self.signs, self.clouded = signs, [unknown for unknown in unsure if unknown not in signs]

    def _courses(self) -> Iterator[Trajectory]:
        """Each has the lower ends by level, then the upper ends, for every sample."""
        alpha, up = np.tile(self.levels, 2)[:, None], np.repeat([-1, 1], len(self.levels))[:, None]
        cuts = {unknown: unknown.number.cut(alpha) for unknown in self.margin_set.monotonicity}
        inputs: dict[Hashable, Array] = {u: np.where(s * up > 0, cuts[u][1], cuts[u][0]) for u, s in self.signs.items()}
        for spot in self._spots(cuts):
            trajectory = self.split.trajectory({**inputs, **spot, **self.drawn.inputs}, (len(alpha), self.size))
            yield trajectory.with_operator_replaced(WEAR, self.drawn.wear) if self.drawn.wear else trajectory

    def _spots(self, cuts: dict[FuzzyInput, tuple[Array, Array]]) -> list[dict[Hashable, Array]]:
        if not self.clouded:
            return [{}]
        cloud = (
            start_points(len(self.clouded)) if self.size > 1 or self.clouded[1:] else np.linspace(0, 1, 400)[:, None]
        )
        spots: list[dict[Hashable, Array]] = [
            {u: cuts[u][0] + x * (cuts[u][1] - cuts[u][0]) for u, x in zip(self.clouded, shares, strict=True)}
            for shares in cloud
        ]
        marks = self.margin_set.search_seeds
        return spots + [{u: np.clip(mark.get(u, u.number.peak), *cuts[u]) for u in self.clouded} for mark in marks]

    def cuts(self, moments: Array) -> tuple[Array, Array]:
        """By moment, level and sample. `moments` has one time for all samples, or one for each, in every row."""
        shape = len(moments), 2, len(self.levels), self.size
        when = moments if moments.shape[1] == 1 else np.tile(moments, 2 * len(self.levels))
        low, high = floats(np.inf), floats(-np.inf)
        for trajectory in self._courses():
            checkpoint()
            values = trajectory.at(when).reshape(shape)
            low, high = np.minimum(low, values[:, 0]), np.maximum(high, values[:, 1])
        return low, high

    def degrees(self, times: Array, weights: Array) -> Array:
        """By time and sample, the least degree so far."""
        margin_set = self.margin_set
        knots = np.append(0, times) if margin_set.is_timed else np.zeros(1)
        tries = [knots[:, None]]
        if margin_set.is_timed and not margin_set.falls[0]:
            with refusing_fast_oscillation(margin_set.place):
                tries.append(margin_set.trajectories(margin_set.peak, self.drawn)[0].running_minimum(knots, False)[1])
        found, step = np.ones((len(knots), self.size)), max(1, (1 << 18) // (self.size * len(self.levels)))
        for moments in tries:
            for begin in range(0, len(knots), step):
                part = slice(begin, begin + step)
                degrees = [
                    degree(*ends, weights, self.criterion) for ends in zip(*self.cuts(moments[part]), strict=True)
                ]
                found[part] = np.minimum(found[part], degrees)
        return np.broadcast_to(np.minimum.accumulate(found)[-len(times) :], (len(times), self.size))


class Overlap(NamedTuple):
    """A criterion's fuzzy response at the medians of its random variables, over its allowable region."""

    is_response: bool
    """Whether x is the side of the comparison that varies. If both sides do, it is the margin."""
    x: Array
    membership: Array
    acceptability: Array
    degree: float


def overlap(criterion: Criterion, time: float) -> Overlap:
    chunk = Chunk(0, np.zeros((0, 1)), np.ones(1), np.zeros(1, np.intp))
    medians = InputChunk(chunk, dict.fromkeys(criterion.margin.draws, np.zeros(1)), None)
    levels, weights = np.linspace(0, 1, 101), np.append(0.005, [*[0.01] * 99, 0.005])
    low, high = (end[0] for end in FuzzyMargin(criterion, time, medians, levels).cuts(floats([[time]])))
    value = float(degree(low, high, weights, criterion)[0])
    outline = np.nan_to_num(np.append(low, high[::-1]), posinf=1e300, neginf=-1e300)
    first, last = min(outline[0], -criterion.tolerance), max(outline[-1], 0)
    room = 0.12 * (last - first) or 1
    edges = [np.nextafter(outline[0], -np.inf), *outline, np.nextafter(outline[-1], np.inf)]
    margin = np.union1d(np.linspace(first - room, last + room, 200), [*edges, 0, 1e-9 * room])
    membership = np.interp(margin, edges, [0, *levels, *levels[::-1], 0])
    steps = criterion.margin.steps
    sides = (
        [steps[i].leaf for i in steps[-1].operands] if steps[-1].operator in (OPERATORS["<"], OPERATORS["<="]) else []
    )
    x = next(
        (side + sign * margin for side, sign in zip(sides, (1, -1), strict=False) if isinstance(side, float)), margin
    )
    return Overlap(x is not margin, x, membership, acceptability(margin, criterion), value)
