"""The steps of the saddlepoint method, and a margin's distribution, for display."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.estimation.extrema import ExtremaSearch
from fuzzrel.estimation.margins import MarginSet
from fuzzrel.estimation.methods import Estimation
from fuzzrel.estimation.saddlepoint import FORMS, cumulants, interval_forms, solve
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.estimation.satisfaction import Overlap, overlap
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import start_points
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel

_POINTS = 161


class SaddlepointDiagnostics(NamedTuple):
    """`cumulants` are by listed level and time. The rest is at the mission time."""

    cumulants: list[Band]
    at_mission: list[Band]
    forms: list[str]
    saddlepoint: Band
    margins: Array
    densities: Array
    """At the least favourable, the peak and the most favourable values."""


def values_at_bounds(model: ComponentModel, margin_set: MarginSet, cuts: AlphaCuts, time: float) -> Array:
    """By row, the values of the unknowns at which the bound is reached."""
    if not isinstance(model, ExtremaSearch):
        return margin_set.values(cuts)
    return np.vstack([margin_set.values(model.pinned_at(cuts.take(np.array([i])), time)) for i in range(len(cuts))])


def saddlepoint_diagnostics(estimation: Estimation, grid: Grid) -> SaddlepointDiagnostics:
    """The ranges of the cumulants κ₁ … κ₄, the saddlepoint s with K′(s) = 0, and the margin's density."""
    margin_set, sample = estimation.estimator.margin_set, estimation.estimator.sample
    times, unknowns = np.union1d(grid.times, [grid.mission_time]), list(margin_set.monotonicity)
    mission, listed = np.searchsorted(times, grid.mission_time), np.searchsorted(times, grid.times)
    ranges, forms, saddlepoints = [], [], []
    for alpha in grid.alphas:
        cuts = AlphaCuts.both_bounds([alpha])
        values = values_at_bounds(estimation.model, margin_set, cuts, grid.mission_time)
        if unknowns:
            # Each cumulant has its extremes at corners of its own, or inside the cut if the margin has.
            points = start_points(len(unknowns))
            points = points if margin_set.non_monotone else np.unique(points.round(), axis=0)
            low, high = cuts.take(np.zeros(len(points), int)).box(unknowns)
            inside = AlphaCuts.at_peak(len(points)).pin(unknowns, low + points * (high - low))
            values = np.vstack([values, margin_set.values(inside)])
        distinct, inverse = np.unique(values, axis=0, return_inverse=True)
        k = cumulants(margin_set, sample, distinct, times)[:, 0]
        ranges.append([k.min(axis=1), k.max(axis=1)])
        found = set(interval_forms(k[..., mission]).tolist())
        forms.append(FORMS[found.pop()] if len(found) == 1 else "changes within the cut")
        saddlepoints.append(np.sort(solve(k[:, inverse[:2], mission]).saddlepoint))
    bands = [Band(*part) for part in floats(ranges).transpose(2, 1, 0, 3)]
    extremes = AlphaCuts.both_bounds(grid.levels[[0, -1]]).take(np.arange(3))
    k = cumulants(
        margin_set,
        sample,
        values_at_bounds(estimation.model, margin_set, extremes, grid.mission_time),
        times[mission, None],
    )[:, 0]
    four_sigma = 4 * np.sqrt(k[1])
    margins = np.linspace(min(0, float((k[0] - four_sigma).min())), max(0, float((k[0] + four_sigma).max())), _POINTS)
    return SaddlepointDiagnostics(
        [band[:, listed] for band in bands],
        [band[:, mission] for band in bands],
        forms,
        Band(*floats(saddlepoints).T),
        margins,
        solve(k, margins).density,
    )


class MarginCdf(NamedTuple):
    """A limit state at the mission time: the probability, by level, that its least margin so far is at most x."""

    x: Array
    below: Band
    overlaps: dict[str, Overlap]


def margin_cdf(definition: SampledModel, estimation: Estimation, grid: Grid) -> MarginCdf:
    """F(x) = the share of samples whose least margin is at most x, at the values that give each bound of R."""
    margin_set = estimation.estimator.margin_set
    values = values_at_bounds(estimation.model, margin_set, grid.cuts, grid.mission_time)
    distinct, inverse = np.unique(values, axis=0, return_inverse=True)
    seed = estimation.estimator.sample.seed[0]
    sample = margin_set.sample(min(2048, margin_set.batch // 4), seed, is_pseudo_random=True)
    inputs = next(margin_set.input_chunks(sample))
    margins = np.sort(margin_set.least_margins(distinct, inputs, floats([grid.mission_time]))[0])[inverse]
    low, high = np.quantile(np.append(margins[np.abs(margins) < 1e299], 0), [0.0005, 0.9995])
    padding = 0.04 * (max(high, 0) - min(low, 0)) or 1
    x = np.linspace(min(low, 0) - padding, max(high, 0) + padding, _POINTS)
    below = floats([np.searchsorted(row, x, "right") for row in margins]) / margins.shape[1]
    overlaps = {
        str(criterion.place[-1]): overlap(criterion, grid.mission_time) for criterion in definition.criteria[:12]
    }
    return MarginCdf(x, nested(np.roll(below, len(below) // 2, axis=0)), overlaps)
