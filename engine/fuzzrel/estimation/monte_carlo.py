"""Monte Carlo estimation: R is the weighted share of the samples that survive.

`Estimator` is what all sampling methods have in common.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.margins import InputChunk, MarginSet
from fuzzrel.estimation.surrogate import Surrogate
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.sampling.sample import REPLICATES, UNIT_DEVIATIONS, Chunk, Sample, jackknife, with_one_left_out
from fuzzrel.sampling.trajectory import INFINITE_HORIZON

INFINITE_HORIZON_SIZE = 8192
_MAX_CACHED_NUMBERS = 1 << 22


class Estimator(ComponentModel):
    """A model whose R and Q are estimated from one fixed sample.

    Each distinct set of values of the unknowns is estimated once, at all of `times`, and cached; between those
    it is interpolated. If `times` is None, any time may be asked for, and is estimated on demand.
    """

    sampled = True

    def __init__(self, margin_set: MarginSet, sample: Sample, times: Array | None) -> None:
        self.margin_set = margin_set
        self.sample = sample
        self.times = times
        self.monotonicity = margin_set.monotonicity
        self.non_monotone = margin_set.non_monotone
        self.time_varying_extrema = frozenset([*margin_set.non_monotone, *margin_set.enclosed])
        self.search_seeds = margin_set.search_seeds
        self.may_rise = margin_set.is_instant
        self.guide: Callable[[], Estimator] | None = None
        """Makes an estimator of the same margins whose sample sees rare failures, if this one's does not."""
        self._tables: dict[bytes, Array] = {}

    @abstractmethod
    def estimate(self, cuts: AlphaCuts, t: Array) -> Array:
        """R, Q and the jackknife deviations of Q at the rising times `t`, with shape (rows, 2 + REPLICATES, times)."""

    def row_keys(self, cuts: AlphaCuts) -> Array:
        """By row, all the numbers that its result depends on. Rows with equal keys share one estimate."""
        return self.margin_set.values(cuts)

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return Survival(*self._look_up(cuts, t, slice(0, 2)))

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        return self._look_up(cuts, t, slice(2, None))

    def _look_up(self, cuts: AlphaCuts, t: Array, parts: slice) -> Array:
        """These parts of `estimate`, with shape (parts, rows, times). Each row may have its own times."""
        distinct, first, inverse = np.unique(self.row_keys(cuts), return_index=True, return_inverse=True, axis=0)
        keys = [row.tobytes() for row in distinct]
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        tables = {key: self._tables[key] for key in keys if key in self._tables}
        missing = [i for i, key in enumerate(keys) if key not in tables]
        if self.times is not None and missing:
            estimated = self.estimate(cuts.take(first[missing]), self.times)
            tables.update(zip((keys[i] for i in missing), estimated, strict=True))
            if len(self._tables) * len(self.times) * REPLICATES < _MAX_CACHED_NUMBERS:
                self._tables.update(tables)

        part_count = len(range(2 + REPLICATES)[parts])
        result = np.empty((part_count, *times.shape))
        for index, key in enumerate(keys):
            rows = inverse == index
            if self.times is None:
                table_times = np.unique(times[rows])
                table = self.estimate(cuts.take(first[index, None]), table_times)[0]
            else:
                table_times = self.times
                table = tables[key]
            result[:, rows] = _interpolated(table[parts], table_times, times[rows])
        return result

    @cached_property
    def surrogate(self) -> ComponentModel:
        if self.guide:
            return self.guide().surrogate
        return Surrogate(self, self.margin_set, self.sample, self.row_keys, self.smoothed_survival)

    def smoothed_survival(self, cuts: AlphaCuts, t: Array, failed: Sequence[Array], weight: Array) -> Survival:
        """R and Q by row and time, as weighted means over the samples.

        `failed` has the `failed_share` of each criterion, with shape (times, rows, samples).
        """
        q = reduce(np.maximum, failed)
        return Survival(((1 - q) @ weight).T, (q @ weight).T)


def _interpolated(table: Array, table_times: Array, t: Array) -> Array:
    """`table`, (parts, table_times), at the times `t`: linear between its times, and level beyond them."""
    after = np.minimum(np.searchsorted(table_times, t), len(table_times) - 1)
    if np.array_equal(table_times[after], t):
        return table[:, after]
    return np.array([np.interp(t, table_times, part) for part in table])


class MonteCarloEstimator(Estimator):
    """Q(t) = Σ wᵢ 1[sample i has failed by t] / Σ wᵢ, with the importance weights w.

    With `never_zero`, a Q that no sample shows and no proof rules out is given as the lightest sample's weight.
    """

    def __init__(self, margin_set: MarginSet, sample: Sample, times: Array | None, never_zero: bool = True) -> None:
        super().__init__(margin_set, sample, times)
        self.never_zero = never_zero
        self.keeps_proposals = False
        self._lives: dict[bytes, Array] = {}

    def remade(self, margin_set: MarginSet, sample: Sample, times: Array | None) -> "MonteCarloEstimator":
        """An estimator of the same kind for another sample, horizon or set of times."""
        return MonteCarloEstimator(margin_set, sample, times)

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        """A plain sample of fixed size followed for ever, so that the MTTF does not depend on the plotted times.

        With `keeps_proposals` it is aimed like this one, and twice as large.
        """
        if self.times is None:
            return self
        margin_set = self.margin_set.until(INFINITE_HORIZON)
        sample = Sample(self.sample.axes, INFINITE_HORIZON_SIZE, self.sample.seed)
        if self.keeps_proposals:
            sample = Sample(sample.axes, 2 * sample.size, sample.seed, self.sample.proposals)
        return self.remade(margin_set, sample, None)

    def outcomes(self, lives: Array) -> Array:
        """From the lives of the criteria, those that `weighted_counts` takes: here one, the shortest."""
        return floats(lives.min(axis=0, keepdims=True))

    def weighted_counts(self, lives: Array, chunk: Chunk, cuts: AlphaCuts, t: Array) -> Array:
        """For one row: the weight that survives and that has failed, with shape (2, 1 + left-out replicates, times)."""
        histogram = weighted_histogram(np.searchsorted(t, lives[0]), chunk.replicate, chunk.weight, len(t) + 1)
        surviving = np.cumsum(histogram[:, :0:-1], axis=1)[:, ::-1]
        failed = np.cumsum(histogram[:, :-1], axis=1)
        return np.stack([with_one_left_out(surviving), with_one_left_out(failed)])

    def is_proved_safe(self, values: Array, t: Array) -> Mask:
        """By row and time: whether interval arithmetic proves that Q is 0."""
        return np.asarray(self.margin_set.cannot_fail(values, t).all(axis=0))

    def estimate(self, cuts: AlphaCuts, t: Array) -> Array:
        margin_set = self.margin_set
        values = margin_set.values(cuts)
        sums = np.zeros((len(cuts), 2, 1 + REPLICATES, len(t)))
        least_weight = np.inf
        for inputs in self._input_chunks(values):
            chunk = inputs.chunk
            least_weight = min(least_weight, float(chunk.weight.min()))
            for batch in margin_set.batches(len(cuts), len(chunk.weight)):
                if margin_set.is_instant:
                    sums[batch] += self._instantaneous_counts(values[batch], inputs, t)
                    continue
                lives = self._lives_of(values[batch], inputs)
                for i, row in enumerate(range(len(cuts))[batch]):
                    sums[row] += self.weighted_counts(lives[:, i], chunk, cuts.take(np.array([row])), t)
        shares = sums / np.maximum(sums.sum(axis=1, keepdims=True), 1e-300)
        r, q = shares[:, 0, 0], shares[:, 1, 0]
        if not margin_set.draws:
            return np.stack([r, q, *np.zeros((REPLICATES, *q.shape))], axis=1)

        error_floor = np.zeros_like(q)
        unobserved_q = np.zeros_like(q)
        if self.times is not None:
            # Replicates can agree by chance, so the error is never taken as less than half a sample.
            error_floor = np.minimum(q / 200, 0.5 / self.sample.size)
            if not q.all():
                is_unobserved = (q == 0) & ~self.is_proved_safe(values, t)
                unobserved_q = np.where(is_unobserved, least_weight / self.sample.size, 0)
        deviations = jackknife(shares[:, 1].transpose(1, 0, 2))
        deviations = deviations + UNIT_DEVIATIONS[..., None] * (error_floor + unobserved_q)
        if self.never_zero:
            r, q = r - unobserved_q, q + unobserved_q
        return np.stack([r, q, *deviations], axis=1)

    def _input_chunks(self, values: Array) -> Iterable[InputChunk]:
        """Where the lives are cached, only the weights are needed, so no inputs are made."""
        if values.tobytes() in self._lives:
            return [InputChunk(next(self.sample.chunks()), {}, None)]
        return self.margin_set.input_chunks(self.sample)

    def _lives_of(self, values: Array, inputs: InputChunk) -> Array:
        """By outcome, row and sample. Exact lives of a whole sample serve any later times, and so are cached."""
        key = values.tobytes()
        lives = self._lives.get(key)
        if lives is None:
            lives = self.outcomes(self.margin_set.lives(values, inputs, self.times))
            is_whole_sample = not self.margin_set.draws or len(inputs.chunk.weight) >= self.sample.size
            if self.times is None and is_whole_sample:
                if len(self._lives) * lives.size > _MAX_CACHED_NUMBERS:
                    self._lives.clear()
                self._lives[key] = lives
        return lives

    def _instantaneous_counts(self, values: Array, inputs: InputChunk, t: Array) -> Array:
        """Like `weighted_counts`, but for many rows, and of a condition that holds or not at each time on its own."""
        (trajectory,) = self.margin_set.trajectories(values, inputs)
        chunk = inputs.chunk
        weight_by_replicate = (chunk.replicate[:, None] == np.arange(REPLICATES)) * chunk.weight[:, None]
        counts = []
        for time in t if self.margin_set.is_timed else t[:1]:
            checkpoint()
            holds = trajectory.holds(time).reshape(len(values), -1)
            counts.append([with_one_left_out((side @ weight_by_replicate).T) for side in (holds, ~holds)])
        return floats(counts).transpose(3, 1, 2, 0)


def weighted_histogram(bins: Indices, replicate: Indices, weight: Array, size: int) -> Array:
    """The sum of the samples' weights, with shape (REPLICATES, `size` bins)."""
    return floats(np.bincount(replicate * size + bins, weight, REPLICATES * size).reshape(REPLICATES, size))
