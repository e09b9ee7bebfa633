"""The `auto` method: adaptive importance sampling.

Round by round, proposals are added for the results that are poorly sampled, and the sample is enlarged, until every
result is as accurate as promised. A result is a cell: one row of the α-cuts at one column of the times.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, evenly
from fuzzrel.estimation.extrema import ExtremaSearch, with_extrema_search
from fuzzrel.estimation.margins import MarginSet
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.estimation.proposals import Mixture, Spans, defensive_mixture, failure_regions, total_share
from fuzzrel.formula.program import Program
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, standard_error
from fuzzrel.sampling.accuracy import MIN_PROBABILITY, allowed_error
from fuzzrel.sampling.sample import Sample

_FIRST_SIZE = 1 << 14
_MAX_SAMPLES = 1 << 22
_MAX_OPERATIONS = 4e9
_MAX_ADAPTATION_ROUNDS = 4
_MAX_CELLS_PER_ROUND = 5
_POOR_RELATIVE_ERROR = 0.3
_RARE_Q = 0.02
"""Above this, more samples help more than a new proposal."""


class AccuracyTarget(NamedTuple):
    """The α levels and the times at which accuracy is promised, and all the times at which results are needed."""

    levels: Array
    times: Array
    evaluation_times: Array

    @property
    def cuts(self) -> AlphaCuts:
        return AlphaCuts.both_bounds(self.levels)

    @property
    def key(self) -> bytes:
        return b"|".join(part.tobytes() for part in self)


def error_ratios(model: ComponentModel, accuracy: AccuracyTarget) -> tuple[Array, Array]:
    """By row and time: Q, and its standard error over the one that is promised. A ratio above 1 falls short."""
    error = standard_error(model, accuracy.cuts, accuracy.times)
    q = np.broadcast_to(model.bounds(accuracy.cuts, accuracy.times).q, error.shape)
    return q, error / allowed_error(q)


class AdaptiveSampling(NamedTuple):
    """The state of the method after a round."""

    estimator: MonteCarloEstimator
    model: ComponentModel
    """`estimator`, with a search over its non-monotone unknowns."""
    accuracy: AccuracyTarget
    regions: tuple[Mixture, ...] = ()
    """The failure regions found so far."""
    explored: frozenset[bytes] = frozenset()
    """The values and times for which subset simulation has been run."""
    round: int = 0

    @staticmethod
    def start(estimator: MonteCarloEstimator, accuracy: AccuracyTarget) -> "AdaptiveSampling":
        return AdaptiveSampling(estimator, with_extrema_search(estimator, search_times(estimator, accuracy)), accuracy)

    def improved(self) -> "AdaptiveSampling | None":
        """The next round, or None once it is accurate enough or can do no more."""
        if not self.estimator.margin_set.draws:
            return None
        q, error_ratio = error_ratios(self.model, self.accuracy)
        if self.round == 0:
            return self._adapted(_first_cells(q, error_ratio, bool(self.estimator.non_monotone)))
        if self.round <= _MAX_ADAPTATION_ROUNDS:
            cells = _worst_cells(q, error_ratio, _needs_proposal(q, error_ratio, self.estimator.may_rise))
            if cells:
                adapted = self._adapted(cells)
                if len(adapted.regions) > len(self.regions):
                    return adapted
        return self.enlarged(float(error_ratio.max())) if error_ratio.max() > 1 else None

    def fully_adapted(self) -> MonteCarloEstimator:
        """The estimator once no more proposals are added, before its sample is enlarged."""
        state = self
        while (improved := state.improved()) and len(improved.regions) > len(state.regions):
            state = improved
        return state.estimator

    def enlarged(self, error_ratio: float) -> "AdaptiveSampling | None":
        """With 2 to 16 times the samples, to divide the error by this ratio. None if it can grow no more."""
        sample = self.estimator.sample
        affordable = 1 << int(np.log2(_MAX_OPERATIONS / self._operations_per_sample()))
        # The error of a quasi-random sample falls a little faster than 1 / √n, hence 1.7 and not 2.
        doublings = int(np.clip(np.ceil(1.7 * np.log2(error_ratio) + 0.2), 1, 4))
        size = min(_MAX_SAMPLES, affordable, sample.size << doublings)
        if size <= sample.size or not self.estimator.margin_set.draws:
            return None
        return self._with_sample(replace(sample, size=size))

    def _operations_per_sample(self) -> int:
        """A rough count of the cost, which limits the sample in the same way on every machine."""
        margin_set = self.estimator.margin_set
        if not margin_set.is_timed:
            times_tried = 0
        elif margin_set.is_instant:
            times_tried = len(self.accuracy.times)
        else:
            times_tried = 8 if all(margin_set.falls) else 100
        rows = len(np.unique(self.estimator.row_keys(self.accuracy.cuts), axis=0))
        steps = sum(len(split.whole.steps) + times_tried * len(split.timed) for split in margin_set.splits)
        evaluating = rows * (steps + 20)
        drawing = (len(margin_set.draws) + 5) * (20 + 2 * len(self.estimator.sample.proposals))
        simulating_wear = 6000 * len(margin_set.wear_processes)
        return evaluating + drawing + simulating_wear

    def _with_sample(self, sample: Sample) -> "AdaptiveSampling":
        estimator = self.estimator.remade(self.estimator.margin_set, sample, self.estimator.times)
        model: ComponentModel = estimator
        if isinstance(self.model, ExtremaSearch):
            # New proposals may show failures that the last search could not see.
            model = self.model.with_inner(estimator, keep_extrema=sample.proposals is self.estimator.sample.proposals)
        return self._replace(estimator=estimator, model=model, round=self.round + 1)

    def _adapted(self, cells: Sequence[tuple[int, int]]) -> "AdaptiveSampling":
        """With the failure regions of these cells added to the proposal mixture."""
        margin_set, sample, times = self.estimator.margin_set, self.estimator.sample, self.accuracy.times
        cells_differ = bool(margin_set.leaves) or (margin_set.is_timed and len(times) > 1)
        with_intermediate = cells_differ and self.round == 0
        explored = set(self.explored)
        new_regions: list[Mixture] = []
        for row, column in cells:
            time = float(times[column])
            values = self._values_at(row, time)
            # The first search saw no rare failure, so at first the worst case may lie anywhere in the cuts.
            free = self._spans(row) if self.round == 0 and not self.accuracy.cuts.upper[row, 0] else {}
            key = np.append(values, [time if margin_set.is_timed else 0.0, *np.ravel(list(free.values()))]).tobytes()
            if key in explored:
                continue
            explored.add(key)
            random = np.random.default_rng([*sample.seed, 2, len(explored)])
            # Only the worst case at the last time is followed far below what is promised.
            is_worst_case = (row, column) == (0, len(times) - 1)
            rarest = 1e-64 if is_worst_case or not margin_set.is_timed else MIN_PROBABILITY / 1000
            for target in margin_set.targets():
                new_regions += failure_regions(
                    margin_set,
                    target,
                    values,
                    time,
                    random,
                    rarest=rarest,
                    with_intermediate=with_intermediate,
                    free=free,
                )
        if self.round > 0 and new_regions:
            # The new regions get a fair part of the sample, however many there are already.
            boost = max(1, 0.6 * total_share(self.regions) / total_share(new_regions))
            new_regions = [[(boost * share, gaussian) for share, gaussian in region] for region in new_regions]
        regions = (*self.regions, *new_regions)
        size = sample.size if self.round > 0 else _FIRST_SIZE
        adapted = Sample(sample.axes, size, sample.seed, defensive_mixture(regions, sample.axes))
        return self._with_sample(adapted)._replace(regions=regions, explored=frozenset(explored))

    def _values_at(self, row: int, time: float) -> Array:
        """The values of the unknowns that give this row's bound at this time."""
        cuts = self.accuracy.cuts.take(np.array([row]))
        if isinstance(self.model, ExtremaSearch):
            cuts = self.model.pinned_at(cuts, time)
        return self.estimator.margin_set.values(cuts)

    def _spans(self, row: int) -> Spans:
        """This row's cuts of the searched unknowns that the margins use."""
        cuts = self.accuracy.cuts.take(np.array([row]))
        used = [unknown for unknown in self.estimator.non_monotone if unknown in self.estimator.margin_set.leaves]
        return {unknown: (cuts.of(unknown)[0].item(), cuts.of(unknown)[1].item()) for unknown in used}


def _first_cells(q: Array, error_ratio: Array, is_searched: bool) -> list[tuple[int, int]]:
    """Both bounds of the widest cut at an early, a middle and a late time, where failure is possible but rare.

    If unknowns are searched, a narrower cut may fail in another way, so its worst case is added.
    """
    columns = evenly(np.arange(q.shape[1]), 3).tolist()
    cells = [(row, column) for row in (0, len(q) // 2) for column in columns]
    if is_searched:
        cells.append((len(q) // 4, columns[-1]))
    return [cell for cell in cells if error_ratio[cell] != 0 and q[cell] < 0.1]


def _needs_proposal(q: Array, error_ratio: Array, may_rise: bool) -> Mask:
    """By row and time: whether Q is rare, and so badly sampled that it needs a proposal of its own."""
    is_poor = error_ratio * allowed_error(q) > _POOR_RELATIVE_ERROR * q
    # A poorly sampled Q may be far too low, even if its error is within the promise. That does not matter if a later
    # Q, which bounds it, is well sampled and negligible.
    is_negligible = ~is_poor & (q < MIN_PROBABILITY)
    is_negligible_later = np.logical_or.accumulate(is_negligible[:, ::-1], axis=1)[:, ::-1]
    may_matter = (error_ratio > 1) | may_rise | ~is_negligible_later
    return np.asarray((q < _RARE_Q) & ((error_ratio > 1.5) | (is_poor & may_matter)))


def _worst_cells(q: Array, error_ratio: Array, eligible: Mask) -> list[tuple[int, int]]:
    """The worst eligible cell in each of a few strata. A stratum is 2.5 decades of Q and a quarter of the times."""
    rows, columns = np.nonzero(eligible)
    magnitude = np.log10(np.maximum(q[eligible], MIN_PROBABILITY / 1e4)) // 2.5
    quarter = 4 * columns // q.shape[1]
    strata = magnitude * 4 + quarter
    # The largest error ratio comes first. Of those too rare to tell apart by it, the likeliest bounds the others.
    order = np.lexsort((-q[eligible], -np.maximum(error_ratio[eligible], 1)))
    _, first_of_stratum = np.unique(strata[order], return_index=True)
    chosen = order[np.sort(first_of_stratum)[:_MAX_CELLS_PER_ROUND]]
    return list(zip(rows[chosen].tolist(), columns[chosen].tolist(), strict=True))


def importance_sample(
    margin_set: MarginSet, targets: Sequence[Program], values: Array, time: float, like: Sample
) -> Sample:
    """A sample like the given one that reaches the failures of each target, for one row of values at one time."""
    random = np.random.default_rng([*like.seed, 3])
    regions = []
    for target in targets:
        regions += failure_regions(margin_set, target, values, time, random, rarest=1e-20)
    return Sample(like.axes, like.size, like.seed, defensive_mixture(regions, like.axes))


def search_times(estimator: MonteCarloEstimator, accuracy: AccuracyTarget) -> Array:
    """The times at which to look for extremes. A limit state that never changes needs only one."""
    is_whole_system = not estimator.margin_set.place  # whose other units may age
    return accuracy.times if estimator.margin_set.is_timed or is_whole_system else accuracy.times[-1:]
