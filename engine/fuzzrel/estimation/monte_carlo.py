"""Reliability as the weight of the samples that survive."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.margins import Drawn, Limit, followed
from fuzzrel.fuzzy.cuts import Cuts
from fuzzrel.modelling.model import Model, Survival
from fuzzrel.sampling.sample import REPLICATES, TURNS, Chunk, Sample, jackknife, with_one_left_out
from fuzzrel.sampling.trajectory import FOREVER, Course

_SMOOTHED_SIZE, _LASTING_SIZE = 256, 8192
_KEPT_NUMBERS = 1 << 22


class Sampled(Model):
    """Works once for each distinct set of values of the unknowns, at all of `times`, or with None at any time."""

    sampled = True

    def __init__(self, limit: Limit, sample: Sample, times: Array | None) -> None:
        self.limit, self.sample, self.times = limit, sample, times
        self.senses, self.unsettled = limit.senses, limit.unsettled
        self.drifting = frozenset([*limit.unsettled, *limit.enclosed])
        self.landmarks = limit.landmarks
        self.may_rise = limit.is_instant
        self._tables: dict[bytes, Array] = {}

    @abstractmethod
    def estimate(self, cuts: Cuts, t: Array) -> Array:
        """By row: R, Q and the deviations of Q, each at the rising times `t`."""

    def identity(self, cuts: Cuts) -> Array:
        """By row, all that its result depends on."""
        return self.limit.values(cuts)

    def edge(self, cuts: Cuts, t: Array) -> Survival:
        return Survival(*self._look_up(cuts, t, slice(0, 2)))

    def deviations(self, cuts: Cuts, t: Array) -> Array | None:
        return self._look_up(cuts, t, slice(2, None))

    def _look_up(self, cuts: Cuts, t: Array, parts: slice) -> Array:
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
    def smoothed(self) -> Model:
        return Smoothed(self)

    def blended(self, cuts: Cuts, t: Array, margins: Sequence[Array], weight: Array) -> Survival:
        """R and Q from soft counts. `margins` are by criterion, and then by time, row and sample."""
        r, q = soft(reduce(np.minimum, margins), weight)
        return Survival((r @ weight).T, (q @ weight).T)


def soft(margin: Array, weight: Array) -> Survival:
    """How far each sample counts as surviving: a steep logistic step, whose tails give a search its lead."""
    scatter = np.abs(margin[..., :256] - (margin @ weight)[..., None]) @ weight[:256] / weight[:256].sum()
    odds = np.exp(np.clip(margin * (14 / np.where(scatter > 1e-12, scatter, 1))[..., None], -650, 650))
    q = 1 / (1 + odds)
    return Survival(odds * q, q)


class Counted(Sampled):
    """With `never_zero`, a Q that no sample shows and no proof rules out is given as the lightest sample's weight."""

    def __init__(self, limit: Limit, sample: Sample, times: Array | None, never_zero: bool = True) -> None:
        super().__init__(limit, sample, times)
        self.never_zero = never_zero
        self._lives: dict[bytes, Array] = {}

    def remade(self, limit: Limit, sample: Sample, times: Array | None) -> "Counted":
        return Counted(limit, sample, times)

    @cached_property
    def lasting(self) -> Model:
        return self if self.times is None else lasting_count(self.limit, self.sample, self.remade)

    def outcomes(self, lives: Array) -> Array:
        """From the lives of the criteria, those of whatever `tally` counts."""
        return floats(lives.min(axis=0, keepdims=True))

    def tally(self, lives: Array, chunk: Chunk, cuts: Cuts, t: Array) -> Array:
        """For one row: the weight that survives and that has failed, with each replicate left out, by time."""
        sums = binned(np.searchsorted(t, lives[0]), chunk.replicate, chunk.weight, len(t) + 1)
        surviving, failed = np.cumsum(sums[:, :0:-1], axis=1)[:, ::-1], np.cumsum(sums[:, :-1], axis=1)
        return np.stack([with_one_left_out(surviving), with_one_left_out(failed)])

    def is_proved_safe(self, values: Array, t: Array) -> Mask:
        return np.asarray(self.limit.cannot_fail(values, t).all(axis=0))

    def estimate(self, cuts: Cuts, t: Array) -> Array:
        limit, values = self.limit, self.limit.values(cuts)
        sums, lightest = np.zeros((len(cuts), 2, 1 + REPLICATES, len(t))), np.inf
        for drawn in self._drawn(values):
            chunk = drawn.chunk
            lightest = min(lightest, float(chunk.weight.min()))
            for batch in limit.batches(len(cuts), len(chunk.weight)):
                if limit.is_instant:
                    sums[batch] += self._at_each_time(values[batch], drawn, t)
                    continue
                lives = self._lives_of(values[batch], drawn)
                for i, row in enumerate(range(len(cuts))[batch]):
                    sums[row] += self.tally(lives[:, i], chunk, cuts.take(np.array([row])), t)
        shares = sums / np.maximum(sums.sum(axis=1, keepdims=True), 1e-300)
        r, q = shares[:, 0, 0], shares[:, 1, 0]
        if not limit.draws:
            return np.stack([r, q, *np.zeros((REPLICATES, *q.shape))], axis=1)
        # Replicates can agree by chance, so the error is never taken as less than half a sample.
        grain, unseen = np.minimum(q / 200, 0.5 / self.sample.size) * (self.times is not None), 0 * q
        if self.times is not None and not q.all():
            unseen = ((q == 0) & ~self.is_proved_safe(values, t)) * lightest / self.sample.size
        deviations = jackknife(shares[:, 1].transpose(1, 0, 2)) + TURNS[..., None] * (grain + unseen)
        return np.stack([r - unseen * self.never_zero, q + unseen * self.never_zero, *deviations], axis=1)

    def _drawn(self, values: Array) -> Iterable[Drawn]:
        is_known = values.tobytes() in self._lives
        return [Drawn(next(self.sample.chunks()), {}, None)] if is_known else self.limit.drawn(self.sample)

    def _lives_of(self, values: Array, drawn: Drawn) -> Array:
        key = values.tobytes()
        lives = self._lives.get(key)
        if lives is None:
            lives = self.outcomes(self.limit.lives(values, drawn, self.times))
            if self.times is None and len(drawn.chunk.weight) >= self.sample.size * bool(self.limit.draws):
                if len(self._lives) * lives.size > _KEPT_NUMBERS:
                    self._lives.clear()
                self._lives[key] = lives
        return lives

    def _at_each_time(self, values: Array, drawn: Drawn, t: Array) -> Array:
        (course,), chunk = self.limit.courses(values, drawn), drawn.chunk
        weights = (chunk.replicate[:, None] == np.arange(REPLICATES)) * chunk.weight[:, None]
        found = []
        for time in t if self.limit.is_timed else t[:1]:
            checkpoint()
            holds = course.holds(time).reshape(len(values), -1)
            found.append([with_one_left_out((side @ weights).T) for side in (holds, ~holds)])
        return floats(found).transpose(3, 1, 2, 0)


def lasting_count(limit: Limit, sample: Sample, make: Callable[[Limit, Sample, None], Counted]) -> Counted:
    """A plain sample of fixed size followed for ever, so that the MTTF does not depend on the plotted times."""
    return make(limit.until(FOREVER), Sample(sample.axes, _LASTING_SIZE, sample.seed), None)


def binned(bins: Indices, replicate: Indices, weight: Array, size: int) -> Array:
    return floats(np.bincount(replicate * size + bins, weight, REPLICATES * size).reshape(REPLICATES, size))


class Smoothed(Model):
    def __init__(self, model: Sampled) -> None:
        self.model, self.limit = model, model.limit
        self.senses, self.landmarks = model.senses, model.landmarks
        size = min(_SMOOTHED_SIZE * (4 if model.sample.aims else 1), model.sample.size)
        chunk = next(
            Sample(model.sample.axes, size, model.sample.seed, model.sample.aims, model.sample.is_quick).chunks()
        )
        self.drawn = Drawn(chunk, dict(zip(self.limit.draws, chunk.u, strict=True)), None)
        self.weight = chunk.weight / chunk.weight.sum()

    def edge(self, cuts: Cuts, t: Array) -> Survival:
        limit = self.limit
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        asked = np.hstack([self.model.identity(cuts), times])
        _, first, back = np.unique(asked, return_index=True, return_inverse=True, axis=0)
        cuts, times = cuts.take(first), times[first]
        values, r, q = limit.values(cuts), np.empty(times.shape), np.empty(times.shape)
        for batch in limit.batches(len(cuts), len(self.weight)):
            rows = np.arange(len(cuts))[batch]
            courses = limit.courses(values[rows], self.drawn, limit.evened_splits)
            when = times[rows].T[: None if limit.is_timed else 1]
            margins = [self._least(index, course, when) for index, course in enumerate(courses)]
            r[rows], q[rows] = self.model.blended(cuts.take(rows), times[rows], margins, self.weight)
        return Survival(r[back], q[back])

    def _least(self, index: int, course: Course, when: Array) -> Array:
        """A margin that swings is taken at its ends, and at the worst moments of a few samples in each row."""
        limit, size = self.limit, len(self.weight)
        moments = [when] if limit.is_instant or limit.falls[index] else [when, 0 * when[:1]]
        if len(moments) > 1:
            few = np.arange(min(3, size))
            some = course.take(np.tile((np.arange(when.shape[1]) * size + few[:, None]).ravel(), len(when)))
            ends = np.repeat(when, len(few), axis=0).ravel()
            with followed(limit.margins[index].place):
                worst = some.walk(ends, 0 * ends, np.nan_to_num(np.minimum(some.at(0.0), some.at(ends))), 1e-3)[1]
            if np.isfinite(worst).any():
                moments += list(np.where(np.isfinite(worst), worst, 0).reshape(len(when), len(few), -1).swapaxes(0, 1))
        least = reduce(np.minimum, [course.at(np.repeat(moment, size, axis=1)) for moment in moments])
        return floats(np.fmin(np.fmax(least, -1e3), 1e3)).reshape(len(when), -1, size)
