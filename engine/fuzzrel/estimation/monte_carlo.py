"""Reliability as the weight of the samples that survive."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.margins import Drawn, MarginSet, followed
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.sampling.sample import REPLICATES, UNIT_DEVIATIONS, Chunk, Sample, jackknife, with_one_left_out
from fuzzrel.sampling.trajectory import INFINITE_HORIZON, Trajectory

_SURROGATE_SIZE, _INFINITE_HORIZON_SIZE = 256, 8192
_KEPT_NUMBERS = 1 << 22


class Estimator(ComponentModel):
    """Works once for each distinct set of values of the unknowns, at all of `times`, or with None at any time."""

    sampled = True

    def __init__(self, margin_set: MarginSet, sample: Sample, times: Array | None) -> None:
        self.margin_set, self.sample, self.times = margin_set, sample, times
        self.monotonicity, self.non_monotone = margin_set.monotonicity, margin_set.non_monotone
        self.time_varying_extrema = frozenset([*margin_set.non_monotone, *margin_set.enclosed])
        self.search_seeds = margin_set.search_seeds
        self.may_rise = margin_set.is_instant
        self._tables: dict[bytes, Array] = {}

    @abstractmethod
    def estimate(self, cuts: AlphaCuts, t: Array) -> Array:
        """By row: R, Q and the deviations of Q, each at the rising times `t`."""

    def identity(self, cuts: AlphaCuts) -> Array:
        """By row, all that its result depends on."""
        return self.margin_set.values(cuts)

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return Survival(*self._look_up(cuts, t, slice(0, 2)))

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        return self._look_up(cuts, t, slice(2, None))

    def _look_up(self, cuts: AlphaCuts, t: Array, parts: slice) -> Array:
        distinct, first, back = np.unique(self.identity(cuts), return_index=True, return_inverse=True, axis=0)
        keys, times = [row.tobytes() for row in distinct], np.broadcast_to(t, (len(cuts), t.shape[-1]))
        known = {key: self._tables[key] for key in keys if key in self._tables}
        if self.times is not None and (missing := [i for i, key in enumerate(keys) if key not in known]):
            known.update(
                zip((keys[i] for i in missing), self.estimate(cuts.take(first[missing]), self.times), strict=True)
            )
            if len(self._tables) * len(self.times) * REPLICATES < _KEPT_NUMBERS:
                self._tables.update(known)
        result = np.empty((len(range(2 + REPLICATES)[parts]), *times.shape))
        for index, key in enumerate(keys):
            rows = back == index
            at = np.unique(times[rows]) if self.times is None else self.times
            table = self.estimate(cuts.take(first[index, None]), at)[0] if self.times is None else known[key]
            result[:, rows] = table[parts][:, np.searchsorted(at, times[rows])]
        return result

    @cached_property
    def surrogate(self) -> ComponentModel:
        return Surrogate(self)

    def smoothed_survival(self, cuts: AlphaCuts, t: Array, margins: Sequence[Array], weight: Array) -> Survival:
        """R and Q from soft counts. `margins` are by criterion, and then by time, row and sample."""
        r, q = smoothed_indicator(reduce(np.minimum, margins), weight)
        return Survival((r @ weight).T, (q @ weight).T)


def smoothed_indicator(margin: Array, weight: Array) -> Survival:
    """How far each sample counts as surviving: a steep logistic step, whose tails give a search its lead."""
    scatter = np.abs(margin[..., :256] - (margin @ weight)[..., None]) @ weight[:256] / weight[:256].sum()
    odds = np.exp(np.clip(margin * (14 / np.where(scatter > 1e-12, scatter, 1))[..., None], -650, 650))
    q = 1 / (1 + odds)
    return Survival(odds * q, q)


class MonteCarloEstimator(Estimator):
    """With `never_zero`, a Q that no sample shows and no proof rules out is given as the lightest sample's weight."""

    def __init__(self, margin_set: MarginSet, sample: Sample, times: Array | None, never_zero: bool = True) -> None:
        super().__init__(margin_set, sample, times)
        self.never_zero = never_zero
        self._lives: dict[bytes, Array] = {}

    def remade(self, margin_set: MarginSet, sample: Sample, times: Array | None) -> "MonteCarloEstimator":
        return MonteCarloEstimator(margin_set, sample, times)

    @cached_property
    def infinite_horizon(self) -> ComponentModel:
        return self if self.times is None else infinite_horizon_estimator(self.margin_set, self.sample, self.remade)

    def outcomes(self, lives: Array) -> Array:
        """From the lives of the criteria, those of whatever `weighted_counts` counts."""
        return floats(lives.min(axis=0, keepdims=True))

    def weighted_counts(self, lives: Array, chunk: Chunk, cuts: AlphaCuts, t: Array) -> Array:
        """For one row: the weight that survives and that has failed, with each replicate left out, by time."""
        sums = weighted_histogram(np.searchsorted(t, lives[0]), chunk.replicate, chunk.weight, len(t) + 1)
        surviving, failed = np.cumsum(sums[:, :0:-1], axis=1)[:, ::-1], np.cumsum(sums[:, :-1], axis=1)
        return np.stack([with_one_left_out(surviving), with_one_left_out(failed)])

    def is_proved_safe(self, values: Array, t: Array) -> Mask:
        return np.asarray(self.margin_set.cannot_fail(values, t).all(axis=0))

    def estimate(self, cuts: AlphaCuts, t: Array) -> Array:
        margin_set, values = self.margin_set, self.margin_set.values(cuts)
        sums, lightest = np.zeros((len(cuts), 2, 1 + REPLICATES, len(t))), np.inf
        for drawn in self._drawn(values):
            chunk = drawn.chunk
            lightest = min(lightest, float(chunk.weight.min()))
            for batch in margin_set.batches(len(cuts), len(chunk.weight)):
                if margin_set.is_instant:
                    sums[batch] += self._at_each_time(values[batch], drawn, t)
                    continue
                lives = self._lives_of(values[batch], drawn)
                for i, row in enumerate(range(len(cuts))[batch]):
                    sums[row] += self.weighted_counts(lives[:, i], chunk, cuts.take(np.array([row])), t)
        shares = sums / np.maximum(sums.sum(axis=1, keepdims=True), 1e-300)
        r, q = shares[:, 0, 0], shares[:, 1, 0]
        if not margin_set.draws:
            return np.stack([r, q, *np.zeros((REPLICATES, *q.shape))], axis=1)
        # Replicates can agree by chance, so the error is never taken as less than half a sample.
        grain, unseen = np.minimum(q / 200, 0.5 / self.sample.size) * (self.times is not None), 0 * q
        if self.times is not None and not q.all():
            unseen = ((q == 0) & ~self.is_proved_safe(values, t)) * lightest / self.sample.size
        deviations = jackknife(shares[:, 1].transpose(1, 0, 2)) + UNIT_DEVIATIONS[..., None] * (grain + unseen)
        return np.stack([r - unseen * self.never_zero, q + unseen * self.never_zero, *deviations], axis=1)

    def _drawn(self, values: Array) -> Iterable[Drawn]:
        is_known = values.tobytes() in self._lives
        return [Drawn(next(self.sample.chunks()), {}, None)] if is_known else self.margin_set.input_chunks(self.sample)

    def _lives_of(self, values: Array, drawn: Drawn) -> Array:
        key = values.tobytes()
        lives = self._lives.get(key)
        if lives is None:
            lives = self.outcomes(self.margin_set.lives(values, drawn, self.times))
            if self.times is None and len(drawn.chunk.weight) >= self.sample.size * bool(self.margin_set.draws):
                if len(self._lives) * lives.size > _KEPT_NUMBERS:
                    self._lives.clear()
                self._lives[key] = lives
        return lives

    def _at_each_time(self, values: Array, drawn: Drawn, t: Array) -> Array:
        (trajectory,), chunk = self.margin_set.trajectories(values, drawn), drawn.chunk
        weights = (chunk.replicate[:, None] == np.arange(REPLICATES)) * chunk.weight[:, None]
        found = []
        for time in t if self.margin_set.is_timed else t[:1]:
            checkpoint()
            holds = trajectory.holds(time).reshape(len(values), -1)
            found.append([with_one_left_out((side @ weights).T) for side in (holds, ~holds)])
        return floats(found).transpose(3, 1, 2, 0)


def infinite_horizon_estimator(
    margin_set: MarginSet, sample: Sample, make: Callable[[MarginSet, Sample, None], MonteCarloEstimator]
) -> MonteCarloEstimator:
    """A plain sample of fixed size followed for ever, so that the MTTF does not depend on the plotted times."""
    return make(margin_set.until(INFINITE_HORIZON), Sample(sample.axes, _INFINITE_HORIZON_SIZE, sample.seed), None)


def weighted_histogram(bins: Indices, replicate: Indices, weight: Array, size: int) -> Array:
    return floats(np.bincount(replicate * size + bins, weight, REPLICATES * size).reshape(REPLICATES, size))


class Surrogate(ComponentModel):
    def __init__(self, model: Estimator) -> None:
        self.model, self.margin_set = model, model.margin_set
        self.monotonicity, self.search_seeds = model.monotonicity, model.search_seeds
        size = min(_SURROGATE_SIZE * (4 if model.sample.proposals else 1), model.sample.size)
        chunk = next(
            Sample(model.sample.axes, size, model.sample.seed, model.sample.proposals, model.sample.is_quick).chunks()
        )
        self.drawn = Drawn(chunk, dict(zip(self.margin_set.draws, chunk.u, strict=True)), None)
        self.weight = chunk.weight / chunk.weight.sum()

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        margin_set = self.margin_set
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        asked = np.hstack([self.model.identity(cuts), times])
        _, first, back = np.unique(asked, return_index=True, return_inverse=True, axis=0)
        cuts, times = cuts.take(first), times[first]
        values, r, q = margin_set.values(cuts), np.empty(times.shape), np.empty(times.shape)
        for batch in margin_set.batches(len(cuts), len(self.weight)):
            rows = np.arange(len(cuts))[batch]
            trajectories = margin_set.trajectories(values[rows], self.drawn, margin_set.standardised_splits)
            when = times[rows].T[: None if margin_set.is_timed else 1]
            margins = [self._least(index, trajectory, when) for index, trajectory in enumerate(trajectories)]
            r[rows], q[rows] = self.model.smoothed_survival(cuts.take(rows), times[rows], margins, self.weight)
        return Survival(r[back], q[back])

    def _least(self, index: int, trajectory: Trajectory, when: Array) -> Array:
        """A margin that swings is taken at its ends, and at the worst moments of a few samples in each row."""
        margin_set, size = self.margin_set, len(self.weight)
        moments = [when] if margin_set.is_instant or margin_set.falls[index] else [when, 0 * when[:1]]
        if len(moments) > 1:
            few = np.arange(min(3, size))
            some = trajectory.take(np.tile((np.arange(when.shape[1]) * size + few[:, None]).ravel(), len(when)))
            ends = np.repeat(when, len(few), axis=0).ravel()
            with followed(margin_set.margins[index].place):
                worst = some.walk(ends, 0 * ends, np.nan_to_num(np.minimum(some.at(0.0), some.at(ends))), 1e-3)[1]
            if np.isfinite(worst).any():
                moments += list(np.where(np.isfinite(worst), worst, 0).reshape(len(when), len(few), -1).swapaxes(0, 1))
        least = reduce(np.minimum, [trajectory.at(np.repeat(moment, size, axis=1)) for moment in moments])
        return floats(np.fmin(np.fmax(least, -1e3), 1e3)).reshape(len(when), -1, size)
