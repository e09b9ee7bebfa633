"""Builds the proposal mixture for importance sampling.

Subset simulation locates the failure region of each failure mode, and Gaussians are fitted to its points.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, evenly, floats
from fuzzrel.estimation.margins import MarginSet, refusing_fast_oscillation
from fuzzrel.formula.program import Program, single
from fuzzrel.sampling.accuracy import MIN_PROBABILITY
from fuzzrel.sampling.failure_modes import failure_modes
from fuzzrel.sampling.sample import Gaussian
from fuzzrel.sampling.subset_simulation import Level, fit_gaussian_mixture, subset_simulation
from fuzzrel.sampling.trajectory import TimeSplit, Trajectory

_MAX_GAUSSIANS = 300
_WIDE_SHARE = 0.08
_PILOT_SIZE = 64
_NEGLIGIBLE_MODE = 1e-4
"""A failure mode this much rarer than the likeliest gets no samples."""
_TEMPERING = 0.7
"""A mode's share goes with this power of its probability, since subset simulation estimates that only roughly."""

Mixture = list[tuple[float, Gaussian]]
"""Gaussians, each with its share."""
Spans = Mapping[Hashable, tuple[float, float]]
"""The least and the greatest value of some unknowns."""


class _Mode(NamedTuple):
    """What subset simulation found for one failure mode, which depends on these axes of the sample."""

    levels: list[Level]
    reaches_failure: bool
    axes: Indices


def failure_regions(
    margin_set: MarginSet,
    target: Program,
    values: Array,
    time: float,
    random: np.random.Generator,
    *,
    rarest: float,
    with_intermediate: bool = False,
    free: Spans | None = None,
) -> list[Mixture]:
    """A mixture that covers the region where the margin `target` fails by `time`, for one row of values.

    Subset simulation gives up below the probability `rarest`. `with_intermediate` adds a mixture for every second
    intermediate level, which is much like the failure region at a later time or for worse values.

    The `free` unknowns are simulated along with the draws, so that failures are found wherever in its span each lies.
    """
    modes = _likely_modes(margin_set, target, values, time, random, rarest, free or {})
    if not modes:
        return []
    depth = max(len(mode.levels) for mode in modes) if with_intermediate else 1
    covers_last_level = modes[0].reaches_failure or rarest < 1e-60
    regions = []
    for steps_back in range(0, depth, 2):
        levels = [(mode.levels[-1 - steps_back], mode.axes) for mode in modes if steps_back < len(mode.levels)]
        highest = max(level.probability for level, _ in levels)
        is_in_promised_range = MIN_PROBABILITY / 100 < highest < 0.02
        # Plain sampling covers a region with a probability of 0.1 or more.
        if highest < 0.1 and (is_in_promised_range or (steps_back == 0 and covers_last_level)):
            regions.append(_fitted_mixture(levels, highest))
    return regions


def _likely_modes(
    margin_set: MarginSet,
    target: Program,
    values: Array,
    time: float,
    random: np.random.Generator,
    rarest: float,
    free: Spans,
) -> list[_Mode]:
    """The failure modes that matter, or just the first if subset simulation reaches the failure of none."""
    constants = {
        leaf: single(x) for leaf, x in zip(margin_set.leaves, values[0].tolist(), strict=True) if leaf not in free
    }
    modes = []
    for program in failure_modes(target.substituted(constants)):
        with refusing_fast_oscillation(margin_set.place):
            margin = _least_margin_function(margin_set, program, time, random, free)
            levels, reaches_failure = subset_simulation(margin, len(program.draws) + len(free), random, rarest)
        levels = [Level(level.probability, level.points[: len(program.draws)]) for level in levels]
        axes = np.array([margin_set.draws.index(draw) for draw in program.draws])
        modes.append(_Mode(levels, reaches_failure, axes))
    modes = [mode for mode in modes if mode.reaches_failure] or modes[:1]
    highest = max((mode.levels[-1].probability for mode in modes), default=1)
    return [mode for mode in modes if mode.levels[-1].probability > _NEGLIGIBLE_MODE * highest]


def _fitted_mixture(levels: Sequence[tuple[Level, Indices]], highest: float) -> Mixture:
    """Gaussians fitted to one level of each mode. The shares sum to 1, or to 0.1 if it is rarer than need be known."""
    weights = [(level.probability / highest) ** _TEMPERING for level, _ in levels]
    scale = (1 if highest > MIN_PROBABILITY / 100 else 0.1) / sum(weights)
    mixture: Mixture = []
    for weight, (level, axes) in zip(weights, levels, strict=True):
        mixture += [(scale * weight * share, gaussian) for share, gaussian in fit_gaussian_mixture(level.points, axes)]
    return mixture


def _least_margin_function(
    margin_set: MarginSet, mode: Program, time: float, random: np.random.Generator, free: Spans
) -> Callable[[Array], Array]:
    """A function from draws (axes, samples) to each sample's least margin up to `time`.

    Each `free` unknown has one more axis, after those of the draws.
    If a pilot sample shows that the margins are least at about the same few times, only those times are tried.
    """
    split = TimeSplit.of(mode)

    def trajectory(u: Array) -> Trajectory:
        inputs: dict[Hashable, Array] = dict(zip(mode.draws, u, strict=False))
        for (unknown, span), z in zip(free.items(), u[len(mode.draws) :], strict=True):
            inputs[unknown] = np.interp(z, [-1, 1], span)  # which puts a sixth of the points at each end
        return split.trajectory(inputs, u.shape[1:])

    def least_at(times: Array, u: Array) -> Array:
        return floats(np.fmax(trajectory(u).at(times).min(axis=0), -1e3))

    def least_over_all_times(u: Array) -> Array:
        least, _ = trajectory(u).running_minimum(floats([time]), False, 3e-2)
        return floats(least[0])

    if margin_set.is_instant or all(margin_set.falls):
        return partial(least_at, floats([[time]]))
    pilot = 2 * random.standard_normal((len(mode.draws) + len(free), _PILOT_SIZE))
    least, when = trajectory(pilot).running_minimum(floats([time]), False, 1e-2)
    critical_times = np.union1d([0, time], evenly(np.sort(when[0]), 6))[:, None]
    overestimate = least_at(critical_times, pilot) - least[0]
    return least_over_all_times if np.quantile(overestimate, 0.9) > 0.1 else partial(least_at, critical_times)


def total_share(regions: Sequence[Mixture]) -> float:
    return sum(share for region in regions for share, _ in region)


def defensive_mixture(regions: Sequence[Mixture], axes: int) -> Mixture:
    """The proposals of a `Sample`: the regions' Gaussians, and a wide one that watches for regions not found.

    The shares sum to less than 1. The rest of the sample stays standard normal, which bounds every weight.
    """
    proposals = [proposal for region in regions for proposal in region]
    proposals = sorted(proposals, key=lambda proposal: -proposal[0])[:_MAX_GAUSSIANS]
    if not proposals:
        return []
    share_of_regions = 0.65 if len(regions) > 5 else 0.5
    scale = share_of_regions / total_share([proposals])
    wide = Gaussian(np.arange(axes), np.zeros(axes), np.full(axes, 1 + 2.5 / axes**0.6))
    return [*((scale * share, gaussian) for share, gaussian in proposals), (_WIDE_SHARE, wide)]
