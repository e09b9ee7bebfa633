"""A smooth, cheap stand-in for an estimator, on which the extremes over the fuzzy inputs are searched."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.estimation.margins import InputChunk, MarginSet, refusing_fast_oscillation
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.sampling.sample import Sample
from fuzzrel.sampling.trajectory import Trajectory

_PLAIN_SIZE = 256
_WEIGHTED_SIZE = 2048
_MANY_PROPOSALS = 32
"""With more than these to share it, the sample is doubled, unless each margin must be tried at several times."""
_PROBES = 3
_SEGMENT_LENGTH = 0.3
"""In standard deviations."""
_UNSEEN = 1e-16
"""Far below the least Q that is promised, so that no accuracy depends on it."""


class Surrogate(ComponentModel):
    """R on the first part of a weighted sample, made to vary smoothly with the unknowns.

    Each sample is stretched to a short segment that points away from the origin, and counts by its `failed_share`.
    `row_keys` and `smoothed_survival` are the estimator's.
    """

    def __init__(
        self,
        model: ComponentModel,
        margin_set: MarginSet,
        full: Sample,
        row_keys: Callable[[AlphaCuts], Array],
        smoothed_survival: Callable[[AlphaCuts, Array, Sequence[Array], Array], Survival],
    ) -> None:
        self.monotonicity = model.monotonicity
        self.search_seeds = model.search_seeds
        self.margin_set = margin_set
        self.row_keys = row_keys
        self.smoothed_survival = smoothed_survival
        size = _WEIGHTED_SIZE if full.proposals else _PLAIN_SIZE
        if len(full.proposals) > _MANY_PROPOSALS and all(margin_set.falls):
            size *= 2
        chunk = next(Sample(full.axes, min(size, full.size), full.seed, full.proposals, full.is_pseudo_random).chunks())
        self.weight = chunk.weight / chunk.weight.sum()

        def as_inputs(u: Array) -> InputChunk:
            unweighted = chunk._replace(u=u, weight=np.ones(u.shape[1]))
            return InputChunk(unweighted, dict(zip(margin_set.draws, u, strict=True)), None)

        half_segment = _SEGMENT_LENGTH / 2 * chunk.u / np.linalg.norm(chunk.u, axis=0)
        self.segment_ends = as_inputs(np.hstack([chunk.u - half_segment, chunk.u + half_segment]))
        self.probes = as_inputs(chunk.u[:, :_PROBES])

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        margin_set = self.margin_set
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        keys = np.hstack([self.row_keys(cuts), times])
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True, axis=0)
        cuts, times = cuts.take(first), times[first]
        values = margin_set.values(cuts)
        trial_times = self._trial_times(values, times.T if margin_set.is_timed else times.T[:1])
        r, q = np.empty(times.shape), np.empty(times.shape)
        for batch in margin_set.batches(len(cuts), 2 * len(self.weight)):
            rows = np.arange(len(cuts))[batch]
            trajectories = margin_set.trajectories(values[rows], self.segment_ends, margin_set.standardised_splits)
            margins = [
                _least_margin(trajectory, [when[:, rows] for when in trials])
                for trajectory, trials in zip(trajectories, trial_times, strict=True)
            ]
            failed = [failed_share(*np.split(margin, 2, axis=-1)) for margin in margins]
            r[rows], q[rows] = self.smoothed_survival(cuts.take(rows), times[rows], failed, self.weight)
            # Where the sample shows no failure, or nothing else, the reliability index still leads a search.
            index = _reliability_index(margins, self.weight[:_PLAIN_SIZE]).T
            q[rows] += _UNSEEN * (0.5 - np.arctan(index) / np.pi)
            r[rows] += _UNSEEN * (0.5 + np.arctan(index) / np.pi)
        return Survival(r[inverse], q[inverse])

    def _trial_times(self, values: Array, when: Array) -> list[list[Array]]:
        """By criterion, the times at which its margin may be least from 0 to `when`. Each is (times or 1, rows)."""
        margin_set = self.margin_set
        trials = [[when] for _ in margin_set.margins]
        if margin_set.is_instant or all(margin_set.falls):
            return trials
        for index, probes in enumerate(margin_set.trajectories(values, self.probes, margin_set.standardised_splits)):
            if not margin_set.falls[index]:
                with refusing_fast_oscillation(margin_set.margins[index].place):
                    trials[index] += [0 * when[:1], *_critical_times(probes, when)]
        return trials


def failed_share(inner: Array, outer: Array) -> Array:
    """The share of a segment that fails, if the margin runs linearly between the values a and b at its ends.

    That is 1/2 − (a + b) / (2 (|a| + |b|)). Unlike a step, it has a slope for a search to follow. Unlike a smoothing
    of the margin itself, it is exactly 0 away from failure, whatever the margin's scale there.
    """
    with np.errstate(invalid="ignore"):
        return floats(np.fmin(0.5 - 0.5 * (inner + outer) / (np.abs(inner) + np.abs(outer)), 1))


def _reliability_index(margins: Sequence[Array], weight: Array) -> Array:
    """The mean of the least margin over its mean absolute deviation, on as many samples as there are weights."""
    least = np.clip(reduce(np.minimum, [margin[..., : len(weight)] for margin in margins]), -1e3, 1e3)
    weight = weight / weight.sum()
    mean = least @ weight
    scatter = np.abs(least - mean[..., None]) @ weight
    return floats(mean / np.where(scatter > 1e-12, scatter, 1))


def _least_margin(trajectory: Trajectory, trial_times: Sequence[Array]) -> Array:
    """The least margin at the trial times, with shape (times, rows, samples)."""
    time_count, row_count = trial_times[0].shape
    size = trajectory.size // row_count
    least = reduce(np.minimum, [trajectory.at(np.repeat(when, size, axis=1)) for when in trial_times])
    # fmax also turns an undefined margin into a failure.
    return floats(np.minimum(np.fmax(least, -1e30), 1e30)).reshape(time_count, row_count, size)


def _critical_times(probes: Trajectory, when: Array) -> list[Array]:
    """For each of a few samples, when its margin is least before `when` (times, rows). They stand for all samples."""
    time_count, row_count = when.shape
    ends = np.repeat(when, probes.size // row_count, axis=1).ravel()
    probes = probes.take(np.tile(np.arange(probes.size), time_count))
    least_at_ends = np.nan_to_num(np.minimum(probes.at(0.0), probes.at(ends)))
    critical = probes.walk(ends, 0 * ends, least_at_ends, 1e-3)[1]
    if not np.isfinite(critical).any():
        return []
    critical = np.where(np.isfinite(critical), critical, 0)
    first, *others = critical.reshape(time_count, row_count, -1).transpose(2, 0, 1)
    return [first, *(other for other in others if not np.array_equal(other, first))]
