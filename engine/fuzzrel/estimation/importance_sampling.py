"""The `auto` method: aims and enlarges the sample until every result is as accurate as promised."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, evenly, floats
from fuzzrel.estimation.extrema import ExtremaSearch, with_extrema_search
from fuzzrel.estimation.margins import MarginSet, followed
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.formula.program import Program, single
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, standard_error
from fuzzrel.sampling.accuracy import MIN_PROBABILITY, allowed_error
from fuzzrel.sampling.failure_modes import failure_modes
from fuzzrel.sampling.sample import Gaussian, Sample
from fuzzrel.sampling.subset_simulation import fitted, subset_simulation
from fuzzrel.sampling.trajectory import TimeSplit, Trajectory

_FIRST_SIZE, _MAX_SAMPLES = 1 << 14, 1 << 22
_MAX_WORK = 4e9
_MAX_AIMING_ROUNDS = 4
_MAX_AIMS = 300

Group = list[tuple[float, Gaussian]]
"""The Gaussians that cover one region, with their shares of it."""


class AccuracyTarget(NamedTuple):
    """Where accuracy is promised, and all the times at which results are needed."""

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
    """By row and time: Q, and its standard error over the one that is promised."""
    error = standard_error(model, accuracy.cuts, accuracy.times)
    q = np.broadcast_to(model.bounds(accuracy.cuts, accuracy.times).q, error.shape)
    return q, error / allowed_error(q)


class AdaptiveSampling(NamedTuple):
    """One round of the method. `model` is `estimator` with its unknowns searched."""

    estimator: MonteCarloEstimator
    model: ComponentModel
    accuracy: AccuracyTarget
    groups: tuple[Group, ...] = ()
    scouted: frozenset[bytes] = frozenset()
    round: int = 0

    @staticmethod
    def start(estimator: MonteCarloEstimator, accuracy: AccuracyTarget) -> "AdaptiveSampling":
        return AdaptiveSampling(estimator, with_extrema_search(estimator, anchors(estimator, accuracy)), accuracy)

    def improved(self) -> "AdaptiveSampling | None":
        """None once it is accurate enough, or can do no more."""
        if not self.estimator.margin_set.draws:
            return None
        q, lack = error_ratios(self.model, self.accuracy)
        # A rare Q that is poorly sampled may be far too low, unless a later and well sampled one is rarer than needed.
        is_poor = lack * allowed_error(q) > 0.3 * q
        bounded = np.logical_or.accumulate((~is_poor & (q < MIN_PROBABILITY))[:, ::-1], axis=1)[:, ::-1]
        wanting = ((lack > 1) | (is_poor & (self.estimator.may_rise | ~bounded))) & (q < 0.02)
        if not self.round:
            return self._aimed(self._first_cells(q, lack))
        if self.round <= _MAX_AIMING_ROUNDS and (
            cells := list(self._worst_cells(q, lack, wanting & (is_poor | (lack > 1.5))))
        ):
            aimed = self._aimed(cells)
            if len(aimed.groups) > len(self.groups):
                return aimed
        return self.enlarged(float(lack.max())) if lack.max() > 1 else None

    def enlarged(self, lack: float) -> "AdaptiveSampling | None":
        margin_set, size = self.estimator.margin_set, self.estimator.sample.size
        rows = len(np.unique(self.estimator.identity(self.accuracy.cuts), axis=0))
        in_time = (
            len(self.accuracy.times) if margin_set.is_instant else 8 if all(margin_set.falls) else 100
        ) * margin_set.is_timed
        steps = sum(len(split.whole.steps) + in_time * len(split.timed) for split in margin_set.splits)
        work = rows * (steps + 20) + (len(margin_set.draws) + 5) * (20 + 2 * len(self.estimator.sample.proposals))
        work += 6000 * len(margin_set.wearing)
        most = min(_MAX_SAMPLES, 1 << int(np.log2(_MAX_WORK / work)))
        wanted = min(most, size << int(np.clip(np.ceil(1.7 * np.log2(lack) + 0.2), 1, 4)))
        return self._with(replace(self.estimator.sample, size=wanted)) if wanted > size and margin_set.draws else None

    def _with(self, sample: Sample) -> "AdaptiveSampling":
        estimator = self.estimator.remade(self.estimator.margin_set, sample, self.estimator.times)
        model = self.model.about(estimator, self.round > 0) if isinstance(self.model, ExtremaSearch) else estimator
        return self._replace(estimator=estimator, model=model, round=self.round + 1)

    def _first_cells(self, q: Array, lack: Array) -> list[tuple[int, int]]:
        """The worst and the best edge, early and late."""
        columns = evenly(np.arange(q.shape[1]), 3).tolist()
        return [
            (row, column)
            for row in (0, len(q) // 2)
            for column in columns
            if lack[row, column] and q[row, column] < 0.1
        ]

    def _worst_cells(self, q: Array, lack: Array, wanting: Mask) -> Iterator[tuple[int, int]]:
        """The worst of each kind, where a kind is a size of Q and a part of the time range."""
        rows, columns = np.nonzero(wanting)
        kinds = np.log10(np.maximum(q[wanting], MIN_PROBABILITY / 1e4)) // 2.5 * 4 + 4 * columns // q.shape[1]
        # Of those too rare to tell apart, the likeliest bounds the others.
        order = np.lexsort((-q[wanting], -np.maximum(lack[wanting], 1)))
        for index in order[np.sort(np.unique(kinds[order], return_index=True)[1])[:5]].tolist():
            yield int(rows[index]), int(columns[index])

    def _aimed(self, cells: Sequence[tuple[int, int]]) -> "AdaptiveSampling":
        margin_set, sample = self.estimator.margin_set, self.estimator.sample
        groups, scouted = list(self.groups), set(self.scouted)
        has_range = bool(margin_set.leaves) or (margin_set.is_timed and len(self.accuracy.times) > 1)
        for row, column in cells:
            cuts, time = self.accuracy.cuts.take(np.array([row])), float(self.accuracy.times[column])
            values = margin_set.values(
                self.model.pinned_at(cuts, time) if isinstance(self.model, ExtremaSearch) else cuts
            )
            if (key := np.append(values, time * margin_set.is_timed).tobytes()) not in scouted:
                scouted.add(key)
                random = np.random.default_rng([*sample.seed, 2, len(scouted)])
                # Only the headline's worst case is followed far below what is promised.
                rarest = (
                    1e-64
                    if (row, column) == (0, len(self.accuracy.times) - 1) or not margin_set.is_timed
                    else MIN_PROBABILITY / 1000
                )
                for target in margin_set.targets():
                    groups += _scout(margin_set, target, values, time, random, has_range and not self.round, rarest)
        if self.round and (fresh := groups[len(self.groups) :]):
            # What is still lacking gets a fair part of the sample, however many regions there are already.
            worth = [sum(share for group in part for share, _ in group) for part in (self.groups, fresh)]
            boost = max(1, 0.6 * worth[0] / worth[1])
            groups[len(self.groups) :] = [[(boost * share, aim) for share, aim in group] for group in fresh]
        size = sample.size if self.round else _FIRST_SIZE
        aimed = Sample(sample.axes, size, sample.seed, _mixture(groups, sample.axes))
        return self._with(aimed)._replace(groups=tuple(groups), scouted=frozenset(scouted))


def importance_sample(
    margin_set: MarginSet, targets: Sequence[Program], values: Array, time: float, like: Sample
) -> Sample:
    """A sample like the given one that reaches the failures of each target, for one row of values at one time."""
    random = np.random.default_rng([*like.seed, 3])
    groups = [group for target in targets for group in _scout(margin_set, target, values, time, random, False, 1e-20)]
    return Sample(like.axes, like.size, like.seed, _mixture(groups, like.axes))


def anchors(estimator: MonteCarloEstimator, accuracy: AccuracyTarget) -> Array:
    """The times at which to look for extremes. A limit state that never changes needs only one."""
    return accuracy.times if estimator.margin_set.is_timed or not estimator.margin_set.place else accuracy.times[-1:]


def _margin_of(
    margin_set: MarginSet, mode: Program, time: float, random: np.random.Generator
) -> Callable[[Array], Array]:
    """The least margin up to this time. Where all samples have their worst moment together, that alone is tried."""
    split, moments = TimeSplit.of(mode), floats([[time]])

    def trajectory(u: Array) -> Trajectory:
        return split.trajectory(dict(zip(mode.draws, u, strict=True)), u.shape[1:])

    def at_moments(u: Array) -> Array:
        return floats(np.fmax(trajectory(u).at(moments).min(axis=0), -1e3))

    if not margin_set.is_instant and not all(margin_set.falls):
        probe = 2 * random.standard_normal((len(mode.draws), 64))
        least, when = trajectory(probe).least(floats([time]), False, 1e-2)
        moments = np.union1d([0, time], evenly(np.sort(when[0]), 6))[:, None]
        if np.quantile(at_moments(probe) - least[0], 0.9) > 0.1:
            return lambda u: trajectory(u).least(floats([time]), False, 3e-2)[0][0]
    return at_moments


def _scout(
    margin_set: MarginSet,
    target: Program,
    values: Array,
    time: float,
    random: np.random.Generator,
    on_the_way: bool,
    rarest: float,
) -> list[Group]:
    """The regions of every failure mode that matters; with `on_the_way`, also those of larger margins."""
    found = []
    target = target.substituted(
        {leaf: single(x) for leaf, x in zip(margin_set.leaves, values[0].tolist(), strict=True)}
    )
    for mode in failure_modes(target):
        with followed(margin_set.place):
            levels, reached = subset_simulation(
                _margin_of(margin_set, mode, time, random), len(mode.draws), random, rarest
            )
        found.append((levels, reached, np.array([margin_set.draws.index(draw) for draw in mode.draws])))
    if not (found := [mode for mode in found if mode[1]] or found[:1]):
        return []
    most = max((levels[-1].probability for levels, _, _ in found), default=1)
    found = [mode for mode in found if mode[0][-1].probability > 1e-4 * most]
    groups = []
    for back in range(0, max(len(levels) for levels, _, _ in found), 2) if on_the_way else [0]:
        stage = [(levels[-1 - back], axes) for levels, _, axes in found if back < len(levels)]
        highest = max((level.probability for level, _ in stage), default=1)
        if highest < 0.1 and ((not back and (found[0][1] or rarest < 1e-60)) or MIN_PROBABILITY / 100 < highest < 0.02):
            # A mode gets more than its share, since the scouts' estimate of it is rough.
            parts = [((level.probability / highest) ** 0.7, fitted(level.points, axes)) for level, axes in stage]
            worth = (1 if highest > MIN_PROBABILITY / 100 else 0.1) / sum(weight for weight, _ in parts)
            groups.append([(worth * weight * share, aim) for weight, proposals in parts for share, aim in proposals])
    return groups


def _mixture(groups: Sequence[Group], axes: int) -> Group:
    """Part of the sample stays plain, which bounds every weight, and a wide part watches for regions not found."""
    proposals = sorted((aim for group in groups for aim in group), key=lambda aim: -aim[0])[:_MAX_AIMS]
    if not proposals:
        return []
    aimed = (0.65 if len(groups) > 5 else 0.5) / sum(share for share, _ in proposals)
    wide = Gaussian(np.arange(axes), np.zeros(axes), np.full(axes, 1 + 2.5 / axes**0.6))
    return [*((aimed * share, aim) for share, aim in proposals), (0.08, wide)]
