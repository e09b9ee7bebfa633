"""Criteria over a span of time, ready to be evaluated on samples."""

import zlib
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, evenly, floats
from fuzzrel.core.errors import Place, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.formula.intervals import EVERYTHING, Interval, point
from fuzzrel.formula.operators import Operator
from fuzzrel.formula.program import TIME, Draw, Program, combine, least_of, single
from fuzzrel.formula.ranges import extreme
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.model import combined_monotonicity
from fuzzrel.sampling.failure_modes import standardised
from fuzzrel.sampling.gamma import WEAR, draw_of, nearest_knot, paths
from fuzzrel.sampling.sample import Chunk, Sample
from fuzzrel.sampling.trajectory import INFINITE_HORIZON, TimeSplit, TooManyOscillations, Trajectory

_USUAL = 7.1
"""A draw lies beyond this with a probability below 1e-12."""
_POSSIBLE = 38.0
_AGES = floats([1, 0.6, 0.35, 0.18, 0.07, 0.015])


class Margin(NamedTuple):
    place: Place
    program: Program


@dataclass(frozen=True)
class _OtherEnd:
    unknown: FuzzyInput


class Drawn(NamedTuple):
    """A chunk of a sample as inputs, with the operator for its real paths of wear if it needs them."""

    chunk: Chunk
    inputs: dict[Hashable, Array]
    wear: Operator | None


class MarginSet:
    """`is_instant` means a state at each moment, with no memory of the moments before."""

    def __init__(
        self,
        margins: Sequence[Margin],
        horizon: float,
        place: Place,
        is_instant: bool = False,
        first_draws: Sequence[Draw] = (),
    ) -> None:
        self.margins, self.horizon, self.place, self.is_instant = margins, horizon, place, is_instant
        programs = [margin.program for margin in margins]
        self.draws = list(dict.fromkeys([*first_draws, *(draw for program in programs for draw in program.draws)]))
        self.is_timed = any(TIME in program.inputs for program in programs) and horizon > 0
        pushes, self.falls = [], []
        for program in programs:
            checkpoint()
            box = self.box(program)
            pushes.append(dict(zip(program.unknowns, program.directions(box, program.unknowns), strict=True)))
            self.falls.append(bool(program.enclose(box, [TIME])[1][0].high <= 0))
        self.monotonicity = combined_monotonicity(pushes)[0]
        self.non_monotone = [unknown for unknown, direction in self.monotonicity.items() if not direction]
        self.enclosed: list[FuzzyInput] = []
        if len(self.non_monotone) > MAX_UNKNOWNS:
            self.enclosed, self.non_monotone = self.non_monotone, []
            programs = [_enclosing(program, self.enclosed) for program in programs]
        self.leaves: list[Hashable] = [*self.monotonicity, *map(_OtherEnd, self.enclosed)]
        self.programs, self.splits = programs, list(map(TimeSplit.of, programs))
        self.batch = int(np.clip(4e6 / max(len(program.steps) for program in programs), 256, 1 << 15))

    def until(self, horizon: float) -> "MarginSet":
        return MarginSet(self.margins, horizon, self.place)

    def box(self, program: Program) -> dict[Hashable, Interval]:
        """All that the unknowns allow, and nearly all that the draws do."""
        box: dict[Hashable, Interval] = {u: Interval(*map(floats, u.number.support)) for u in program.unknowns}
        box |= dict.fromkeys(program.draws, Interval(floats(-_USUAL), floats(_USUAL)))
        return {**box, TIME: Interval(floats(0), floats(self.horizon))}

    def sample(self, size: int, seed: int, is_quick: bool = False) -> Sample:
        return Sample(len(self.draws), size, (seed, zlib.crc32(ascii(self.place).encode())), is_quick=is_quick)

    def values(self, cuts: AlphaCuts) -> Array:
        """By row and leaf: each unknown at the end that the edge calls for, and an unsettled one in the middle."""
        columns = [np.zeros((len(cuts), 0))]
        for leaf in self.leaves:
            unknown = leaf.unknown if isinstance(leaf, _OtherEnd) else leaf
            assert isinstance(unknown, FuzzyInput)
            direction = (
                -1 if isinstance(leaf, _OtherEnd) else 1 if leaf in self.enclosed else self.monotonicity[unknown]
            )
            low, high = cuts.of(unknown)
            columns.append(np.where(cuts.upper == (direction > 0), high, low) if direction else low / 2 + high / 2)
        return np.hstack(columns)

    def known(self, values: Array) -> dict[Any, Array]:
        return {leaf: values[:, i, None] for i, leaf in enumerate(self.leaves)}

    @cached_property
    def peak(self) -> Array:
        return self.values(AlphaCuts.at_peak())

    def representative_values(self) -> Array:
        """A few rows of values that span what the unknowns can do: both edges, the peak and the landmarks."""
        cuts = AlphaCuts(floats([[0], [0], [CORE_MIDPOINT]]), np.array([[False], [True], [False]]))
        values = [self.values(cuts)]
        if self.non_monotone:
            low, high = cuts.box(self.non_monotone)
            marks = [
                floats([[mark.get(u, u.number.peak) for u in self.non_monotone]] * 3) for mark in self.search_seeds
            ]
            values += [self.values(cuts.pin(self.non_monotone, at)) for at in (low, high, *marks)]
        return evenly(np.unique(np.vstack(values), axis=0), 12)

    @cached_property
    def wearing(self) -> dict[Draw, float]:
        """If any margin with wear may rise, all processes need real paths. Each has its shape at the horizon."""
        inputs = {**self.known(self.peak), **dict.fromkeys(self.draws, floats(0))}
        inputs[TIME] = floats(self.horizon if self.horizon < INFINITE_HORIZON else 0)
        found, is_needed = {}, False
        for (_, program), falls in zip(self.margins, self.falls, strict=True):
            for step in program.steps:
                if step.operator is WEAR and isinstance(draw := program.steps[step.operands[1]].leaf, Draw):
                    found[draw] = program.values(inputs, step.operands)[step.operands[0]].item()
                    is_needed |= not falls and not self.is_instant
        if is_needed and self.enclosed:
            raise refusal(
                self.place, f"with wear under a changing load, at most {MAX_UNKNOWNS} unknowns can be searched"
            )
        return found if is_needed else {}

    def input_chunks(self, sample: Sample) -> Iterator[Drawn]:
        for chunk in sample.chunks():
            inputs: dict[Hashable, Array] = dict(zip(self.draws, chunk.u, strict=True))
            yield self._with_paths(sample, chunk, inputs) if self.wearing else Drawn(chunk, inputs, None)

    def _with_paths(self, sample: Sample, chunk: Chunk, inputs: dict[Hashable, Array]) -> Drawn:
        """A draw fixes its path at one of several ages, so that aims reach early failures as well as late ones.

        The sample's density is then the mean of its densities at those ages.
        """
        size, random = len(chunk.weight), np.random.default_rng([*sample.seed, 1, chunk.number])
        axes = [self.draws.index(draw) for draw in self.wearing]
        ages = nearest_knot(np.multiply.outer(list(self.wearing.values()), _AGES))
        wear = paths(chunk.u[axes].ravel(), ages[:, random.integers(len(_AGES), size=size)].ravel(), random)
        numbers, u, density = floats(np.arange(len(axes) * size)).reshape(-1, size), chunk.u.copy(), np.zeros(size)
        for age in ages.T[..., None] if sample.proposals else ():
            u[axes] = draw_of(age, wear.apply(age, numbers))
            density += sample.density(u) / len(_AGES)
        weighted = chunk._replace(weight=1 / density) if sample.proposals else chunk
        return Drawn(weighted, inputs | dict(zip(self.wearing, numbers, strict=True)), wear)

    def trajectories(self, values: Array, drawn: Drawn, splits: Sequence[TimeSplit] = ()) -> list[Trajectory]:
        """Each criterion's course, for every row of values and, within a row, every sample."""
        checkpoint()
        inputs, shape = {**self.known(values), **drawn.inputs}, (len(values), len(drawn.chunk.weight))
        trajectories = [split.trajectory(inputs, shape) for split in splits or self.splits]
        return [trajectory.swapped(WEAR, drawn.wear) for trajectory in trajectories] if drawn.wear else trajectories

    def batches(self, rows: int, size: int) -> Iterator[slice]:
        step = max(1, self.batch // size)
        return (slice(start, start + step) for start in range(0, rows, step))

    def lives(self, values: Array, drawn: Drawn, times: Array | None) -> Array:
        """When each criterion first fails, by criterion, row and sample."""
        lives = []
        for margin, trajectory, falls in zip(self.margins, self.trajectories(values, drawn), self.falls, strict=True):
            with followed(margin.place):
                lives.append(trajectory.first_passage_time(times, falls))
        return floats(lives).reshape(len(lives), len(values), -1)

    def least_margins(self, values: Array, drawn: Drawn, times: Array) -> Array:
        """The least margin over the criteria and over time so far, by time, row and sample."""
        found = []
        for margin, trajectory, falls in zip(self.margins, self.trajectories(values, drawn), self.falls, strict=True):
            with followed(margin.place):
                found.append(trajectory.at(times[:, None]) if self.is_instant else trajectory.least(times, falls)[0])
        return floats(reduce(np.minimum, found)).reshape(len(times), len(values), -1)

    def cannot_fail(self, values: Array, times: Array) -> Mask:
        """By criterion, row and time: whether interval arithmetic proves that it has held."""
        box = {leaf: point(value) for leaf, value in self.known(values).items()}
        box |= dict.fromkeys(self.draws, Interval(floats(-_POSSIBLE), floats(_POSSIBLE)))
        box[TIME] = Interval(times if self.is_instant else 0 * times, times)
        return np.array([np.broadcast_to(p.enclose(box)[0].low > 0, (len(values), len(times))) for p in self.programs])

    @cached_property
    def standardised(self) -> list[Program]:
        probe = np.random.default_rng(0).standard_normal((len(self.draws), 256))
        inputs = {**self.known(self.peak), **dict(zip(self.draws, probe, strict=True))}
        inputs[TIME] = np.linspace(0, self.horizon if self.horizon < INFINITE_HORIZON else 0, 256)
        return [standardised(program, inputs) for program in self.programs]

    @cached_property
    def standardised_splits(self) -> list[TimeSplit]:
        return list(map(TimeSplit.of, self.standardised))

    @cached_property
    def search_seeds(self) -> list[dict[FuzzyInput, float]]:
        """Where each margin of a typical sample is least and greatest: a resonance is found however sharp it is."""
        marks = []
        for program in self.programs:
            if set(program.unknowns) & set(self.non_monotone):
                box = self.box(program) | dict.fromkeys(program.draws, point(0.5))
                box[TIME] = Interval(floats(0), floats(min(self.horizon, 1e9)))
                low, high = (floats([[box[leaf][end] for leaf in program.inputs]] * 2) for end in (0, 1))
                for at in extreme(program, low, high, floats([1, -1]), most_rounds=60).at:
                    marks.append({u: x for u, x in zip(program.inputs, at, strict=True) if isinstance(u, FuzzyInput)})
        return marks

    def targets(self) -> list[Program]:
        """The margins whose failure a sample must reach."""
        return [least_of(self.standardised)]

    def undefined_shares(self, values: Array, sample: Sample) -> list[float]:
        """By criterion, the largest share of samples for which it becomes undefined before it has failed."""
        drawn, shares = next(self.input_chunks(sample)), []
        for trajectory, falls in zip(self.trajectories(values, drawn), self.falls, strict=True):
            undefined = np.isnan(trajectory.at(0.0))
            ends = np.linspace(0, self.horizon, 5)[:, None]
            if self.is_instant:
                undefined = np.asarray(np.isnan(trajectory.at(ends)).any(axis=0))
            elif self.is_timed and np.isnan(trajectory.at(ends)).any():
                with suppress(TooManyOscillations):
                    fine = np.linspace(0, self.horizon, 1 << 20)
                    undefined = np.isnan(
                        trajectory.at(np.minimum(trajectory.first_passage_time(fine, falls), self.horizon))
                    )
            shares.append(float(undefined.reshape(len(values), -1).mean(axis=1).max()))
        return shares


@contextmanager
def followed(place: Place) -> Iterator[None]:
    try:
        yield
    except TooManyOscillations:
        cause = "it swings too often to be followed through time; write it with the load's amplitude instead"
        raise refusal(place, cause) from None


def _enclosing(program: Program, loose: Sequence[FuzzyInput]) -> Program:
    """The bound of interval arithmetic over the loose unknowns' cuts: the upper one if they come upper end first."""
    own, ends = program.inputs, [unknown for unknown in loose if unknown in program.inputs]

    def spanned(operands: Sequence[Interval]) -> dict[Hashable, Interval]:
        box = dict(zip(own, operands, strict=False))
        for unknown, other in zip(ends, operands[len(own) :], strict=True):
            box[unknown] = Interval(np.minimum(box[unknown].low, other.low), np.maximum(box[unknown].high, other.high))
        return box

    def apply(*operands: Array) -> Array:
        is_upper = reduce(np.logical_or, [operands[own.index(u)] > operands[len(own) + i] for i, u in enumerate(ends)])
        low, high = program.enclose(spanned(list(map(point, operands))))[0]
        return floats(np.where(is_upper, high, low))

    def slopes(*operands: Interval) -> list[Interval]:
        in_time = program.enclose(spanned(operands), [TIME])[1][0]
        return [in_time if leaf == TIME else EVERYTHING for leaf in (*own, *ends)]

    bound = Operator(apply, lambda *operands: program.enclose(spanned(operands))[0], slopes)
    return combine(bound, *map(single, own), *(single(_OtherEnd(unknown)) for unknown in ends)) if ends else program
