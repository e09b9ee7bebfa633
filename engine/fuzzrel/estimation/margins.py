"""The safety margins of a limit state's criteria, ready to be evaluated on samples over a span of time.

A criterion holds while its margin is positive. A margin depends on unknowns (the fuzzy inputs), on draws (the
standard normal variables behind its random variables) and on time.
"""

import zlib
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, evenly, floats
from fuzzrel.core.errors import Place, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.enclosure import OtherEnd, interval_bound
from fuzzrel.formula.intervals import Interval, point
from fuzzrel.formula.operators import Operator
from fuzzrel.formula.program import TIME, Draw, Program, least_of
from fuzzrel.formula.ranges import extreme
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.model import combined_monotonicity
from fuzzrel.sampling.failure_modes import standardised
from fuzzrel.sampling.gamma import WEAR, next_knot, normal_score, paths
from fuzzrel.sampling.sample import Chunk, Sample
from fuzzrel.sampling.trajectory import INFINITE_HORIZON, TimeSplit, TooManyOscillations, Trajectory

_LIKELY_DRAW = 7.1
"""A draw lies above this with a probability below 1e-12."""
_POSSIBLE_DRAW = 38.0
"""A draw lies above this with a probability below the smallest normal float."""
_PINNING_AGES = floats([1, 0.6, 0.35, 0.18, 0.07, 0.015])
"""Where a draw may fix its path of wear, as shares of the gamma process's shape at the horizon."""
_MAX_REPRESENTATIVE_ROWS = 12
_PILOT_SIZE = 256


class Margin(NamedTuple):
    place: Place
    program: Program


class InputChunk(NamedTuple):
    """A chunk of a sample as the inputs of formulas, with the operator for its simulated paths of wear, if any."""

    chunk: Chunk
    inputs: dict[Hashable, Array]
    wear: Operator | None


class MarginSet:
    """The margins that are evaluated on one sample, from time 0 to `horizon`.

    Its methods take `values`, an array (rows, leaves) that gives the unknowns one set of values in each row.

    is_instant    The condition is judged at each time on its own, and an earlier failure is forgotten.
    is_timed      Some margin changes with time.
    falls         By criterion: its margin is proved never to rise with time.
    batch         How many pairs of a row and a sample are evaluated at once.
    non_monotone  The unknowns whose extremes must be searched for.
    enclosed      Those same unknowns when they are too many to search, and interval arithmetic bounds them instead.
    """

    def __init__(
        self,
        margins: Sequence[Margin],
        horizon: float,
        place: Place,
        is_instant: bool = False,
        first_draws: Sequence[Draw] = (),
    ) -> None:
        self.margins = margins
        self.horizon = horizon
        self.place = place
        self.is_instant = is_instant
        programs = [margin.program for margin in margins]
        self.draws = list(dict.fromkeys([*first_draws, *(draw for program in programs for draw in program.draws)]))
        self.is_timed = any(TIME in program.inputs for program in programs) and horizon > 0

        directions = []
        self.falls: list[bool] = []
        for program in programs:
            checkpoint()
            box = self.box(program)
            directions.append(dict(zip(program.unknowns, program.directions(box, program.unknowns), strict=True)))
            _, (time_derivative,) = program.enclose(box, [TIME])
            self.falls.append(bool(time_derivative.high <= 0))
        self.monotonicity = combined_monotonicity(directions)[0]
        self.non_monotone = [unknown for unknown, direction in self.monotonicity.items() if not direction]
        self.enclosed: list[FuzzyInput] = []
        if len(self.non_monotone) > MAX_UNKNOWNS:
            self.enclosed = self.non_monotone
            self.non_monotone = []
            programs = [interval_bound(program, self.enclosed) for program in programs]

        self.leaves: list[Hashable] = [*self.monotonicity, *map(OtherEnd, self.enclosed)]
        self.programs = programs
        self.splits = [TimeSplit.of(program) for program in programs]
        most_steps = max(len(program.steps) for program in programs)
        self.batch = int(np.clip(4e6 / most_steps, 256, 1 << 15))

    def until(self, horizon: float) -> "MarginSet":
        return MarginSet(self.margins, horizon, self.place)

    def box(self, program: Program) -> dict[Hashable, Interval]:
        """The range of each input: the support of an unknown, nearly all values of a draw, and all the time."""
        box: dict[Hashable, Interval] = {u: Interval(*map(floats, u.number.support)) for u in program.unknowns}
        box |= dict.fromkeys(program.draws, Interval(floats(-_LIKELY_DRAW), floats(_LIKELY_DRAW)))
        return {**box, TIME: Interval(floats(0), floats(self.horizon))}

    def sample(self, size: int, seed: int, is_pseudo_random: bool = False) -> Sample:
        """A plain sample. The place is part of its seed, so that each component has its own random stream."""
        return Sample(
            len(self.draws), size, (seed, zlib.crc32(ascii(self.place).encode())), is_pseudo_random=is_pseudo_random
        )

    def values(self, cuts: AlphaCuts) -> Array:
        """By row and leaf: each unknown at the end of its cut that gives the row's bound, or else in the middle."""
        columns = [np.zeros((len(cuts), 0))]
        for leaf in self.leaves:
            if isinstance(leaf, OtherEnd):
                unknown, direction = leaf.unknown, -1
            else:
                assert isinstance(leaf, FuzzyInput)
                unknown = leaf
                direction = 1 if leaf in self.enclosed else self.monotonicity[leaf]
            low, high = cuts.of(unknown)
            columns.append(np.where(cuts.upper == (direction > 0), high, low) if direction else low / 2 + high / 2)
        return np.hstack(columns)

    def _as_inputs(self, values: Array) -> dict[Any, Array]:
        """Each leaf's column of `values`, with shape (rows, 1) so that it broadcasts over samples."""
        return {leaf: values[:, i, None] for i, leaf in enumerate(self.leaves)}

    @cached_property
    def peak(self) -> Array:
        """The one row of values with every unknown at its peak."""
        return self.values(AlphaCuts.at_peak())

    def representative_values(self) -> Array:
        """A few rows of values that span what the unknowns can do: both bounds, the peak and the search seeds."""
        cuts = AlphaCuts(floats([[0], [0], [CORE_MIDPOINT]]), np.array([[False], [True], [False]]))
        values = [self.values(cuts)]
        if self.non_monotone:
            points = list(cuts.box(self.non_monotone))
            for seed in self.search_seeds:
                coordinates = [seed.get(unknown, unknown.number.peak) for unknown in self.non_monotone]
                points.append(floats([coordinates] * len(cuts)))
            values += [self.values(cuts.pin(self.non_monotone, at)) for at in points]
        return evenly(np.unique(np.vstack(values), axis=0), _MAX_REPRESENTATIVE_ROWS)

    @cached_property
    def wear_processes(self) -> dict[Draw, float]:
        """The gamma processes whose paths must be simulated, each with its shape at the horizon.

        That is all of them if some margin with wear may rise again, and otherwise none.
        """
        inputs = {**self._as_inputs(self.peak), **dict.fromkeys(self.draws, floats(0))}
        inputs[TIME] = floats(self.horizon if self.horizon < INFINITE_HORIZON else 0)
        shapes = {}
        needs_paths = False
        for (_, program), falls in zip(self.margins, self.falls, strict=True):
            for step in program.steps:
                if step.operator is not WEAR:
                    continue
                draw = program.steps[step.operands[1]].leaf
                if isinstance(draw, Draw):
                    shapes[draw] = program.values(inputs, step.operands)[step.operands[0]].item()
                    needs_paths |= not falls and not self.is_instant
        if needs_paths and self.enclosed:
            raise refusal(
                self.place, f"with wear under a changing load, at most {MAX_UNKNOWNS} unknowns can be searched"
            )
        return shapes if needs_paths else {}

    def input_chunks(self, sample: Sample) -> Iterator[InputChunk]:
        for chunk in sample.chunks():
            inputs: dict[Hashable, Array] = dict(zip(self.draws, chunk.u, strict=True))
            yield self._with_paths(sample, chunk, inputs) if self.wear_processes else InputChunk(chunk, inputs, None)

    def _with_paths(self, sample: Sample, chunk: Chunk, inputs: dict[Hashable, Array]) -> InputChunk:
        """Simulates the paths of wear. In the inputs, the number of a path takes the place of its draw.

        A draw fixes its path at one of several ages, so that the proposals reach early failures as well as late ones.
        The sample's density is then the mean of its densities at those ages.
        """
        size = len(chunk.weight)
        random = np.random.default_rng([*sample.seed, 1, chunk.number])
        axes = [self.draws.index(draw) for draw in self.wear_processes]
        ages = next_knot(np.multiply.outer(list(self.wear_processes.values()), _PINNING_AGES))
        chosen_ages = ages[:, random.integers(len(_PINNING_AGES), size=size)]
        wear = paths(chunk.u[axes].ravel(), chosen_ages.ravel(), random)
        path_numbers = floats(np.arange(len(axes) * size)).reshape(-1, size)
        if sample.proposals:
            u = chunk.u.copy()
            density = np.zeros(size)
            for age in ages.T[..., None]:
                u[axes] = normal_score(age, wear.apply(age, path_numbers))
                density += sample.density(u) / len(_PINNING_AGES)
            chunk = chunk._replace(weight=1 / density)
        return InputChunk(chunk, inputs | dict(zip(self.wear_processes, path_numbers, strict=True)), wear)

    def trajectories(self, values: Array, drawn: InputChunk, splits: Sequence[TimeSplit] = ()) -> list[Trajectory]:
        """Each criterion's margin as a function of time, for every row of values and, within a row, every sample."""
        checkpoint()
        inputs = {**self._as_inputs(values), **drawn.inputs}
        shape = (len(values), len(drawn.chunk.weight))
        trajectories = [split.trajectory(inputs, shape) for split in splits or self.splits]
        return (
            [trajectory.with_operator_replaced(WEAR, drawn.wear) for trajectory in trajectories]
            if drawn.wear
            else trajectories
        )

    def batches(self, rows: int, size: int) -> Iterator[slice]:
        """Slices of the rows that are small enough to evaluate at once on `size` samples."""
        step = max(1, self.batch // size)
        return (slice(start, start + step) for start in range(0, rows, step))

    def lives(self, values: Array, drawn: InputChunk, times: Array | None) -> Array:
        """The first passage times of the margins through 0, with shape (criteria, rows, samples)."""
        lives = []
        for margin, trajectory, falls in zip(self.margins, self.trajectories(values, drawn), self.falls, strict=True):
            with refusing_fast_oscillation(margin.place):
                lives.append(trajectory.first_passage_time(times, falls))
        return floats(lives).reshape(len(lives), len(values), -1)

    def least_margins(self, values: Array, drawn: InputChunk, times: Array) -> Array:
        """The least margin over the criteria and over time so far, with shape (times, rows, samples)."""
        least = []
        for margin, trajectory, falls in zip(self.margins, self.trajectories(values, drawn), self.falls, strict=True):
            with refusing_fast_oscillation(margin.place):
                least.append(
                    trajectory.at(times[:, None]) if self.is_instant else trajectory.running_minimum(times, falls)[0]
                )
        return floats(reduce(np.minimum, least)).reshape(len(times), len(values), -1)

    def cannot_fail(self, values: Array, times: Array) -> Mask:
        """By criterion, row and time: whether interval arithmetic proves that it has held."""
        box = {leaf: point(value) for leaf, value in self._as_inputs(values).items()}
        box |= dict.fromkeys(self.draws, Interval(floats(-_POSSIBLE_DRAW), floats(_POSSIBLE_DRAW)))
        box[TIME] = Interval(times if self.is_instant else 0 * times, times)
        shape = (len(values), len(times))
        return np.array([np.broadcast_to(program.enclose(box)[0].low > 0, shape) for program in self.programs])

    @cached_property
    def standardised(self) -> list[Program]:
        """The margins scaled by their scatter in a pilot sample, so that those in different units can be compared."""
        pilot = np.random.default_rng(0).standard_normal((len(self.draws), _PILOT_SIZE))
        inputs = {**self._as_inputs(self.peak), **dict(zip(self.draws, pilot, strict=True))}
        inputs[TIME] = np.linspace(0, self.horizon if self.horizon < INFINITE_HORIZON else 0, _PILOT_SIZE)
        return [standardised(program, inputs) for program in self.programs]

    @cached_property
    def standardised_splits(self) -> list[TimeSplit]:
        return [TimeSplit.of(program) for program in self.standardised]

    @cached_property
    def search_seeds(self) -> list[dict[FuzzyInput, float]]:
        """Where each margin of a typical sample is least and greatest: a resonance is found however sharp it is."""
        seeds = []
        for program in self.programs:
            if set(program.unknowns).isdisjoint(self.non_monotone):
                continue
            box = self.box(program) | dict.fromkeys(program.draws, point(0.5))
            box[TIME] = Interval(floats(0), floats(min(self.horizon, 1e9)))
            # One row for each of the two extremes.
            low = floats([[box[leaf].low for leaf in program.inputs]] * 2)
            high = floats([[box[leaf].high for leaf in program.inputs]] * 2)
            for at in extreme(program, low, high, floats([1, -1]), max_rounds=60).at:
                coordinates = zip(program.inputs, at, strict=True)
                seeds.append({leaf: x for leaf, x in coordinates if isinstance(leaf, FuzzyInput)})
        return seeds

    def targets(self) -> list[Program]:
        """The margins whose failure regions an importance sample must cover."""
        return [least_of(self.standardised)]

    def undefined_shares(self, values: Array, sample: Sample) -> list[float]:
        """By criterion, the largest share of samples for which it becomes undefined before it has failed."""
        drawn = next(self.input_chunks(sample))
        coarse_times = np.linspace(0, self.horizon, 5)[:, None]
        shares = []
        for trajectory, falls in zip(self.trajectories(values, drawn), self.falls, strict=True):
            undefined = np.isnan(trajectory.at(0.0))
            if self.is_instant:
                undefined = np.asarray(np.isnan(trajectory.at(coarse_times)).any(axis=0))
            elif self.is_timed and np.isnan(trajectory.at(coarse_times)).any():
                with suppress(TooManyOscillations):
                    fine_times = np.linspace(0, self.horizon, 1 << 20)
                    end_of_life = np.minimum(trajectory.first_passage_time(fine_times, falls), self.horizon)
                    undefined = np.isnan(trajectory.at(end_of_life))
            shares.append(float(undefined.reshape(len(values), -1).mean(axis=1).max()))
        return shares


@contextmanager
def refusing_fast_oscillation(place: Place) -> Iterator[None]:
    """Turns `TooManyOscillations` into a message for the user about the criterion at `place`."""
    try:
        yield
    except TooManyOscillations:
        cause = "it swings too often to be followed through time; write it with the load's amplitude instead"
        raise refusal(place, cause) from None
