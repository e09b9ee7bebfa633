"""The mean time to failure, MTTF = ∫₀^∞ R(t) dt, as a range at each level α."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.measures.mttf_by_parts import extreme_values
from fuzzrel.analysis.measures.quadrature import SCAN_TIMES, integrate
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.estimation.extrema import SEARCH_RESOLUTION
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import MAX_UNKNOWNS, minimise
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.bound_search import MAX_CORNER_UNKNOWNS, seeds_among
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.sampling.accuracy import LIFE_RESOLUTION

_TOLERANCE, _SAMPLED_TOLERANCE = 1e-8, 3e-5


class Mttf(NamedTuple):
    """NaN stands for an integral that could not be found."""

    band: Band
    encloses: bool
    error: Band | None = None


def mttf(model: ComponentModel, levels: Array) -> Mttf:
    """The range of ∫R dt from 0 to infinity.

    Where the worst values do not change with t, that is the area under a bound of R. The unknowns
    for which they do are searched; if they are too many, the area under the bound encloses the range.
    """
    cuts, model = AlphaCuts.both_bounds(levels), model.infinite_horizon
    unknowns = sorted(model.time_varying_extrema, key=lambda unknown: str(unknown.place))
    encloses = len(unknowns) > MAX_UNKNOWNS
    if unknowns and isinstance(model, StructureModel) and not (model.sampled or model.is_costly):
        shortcut = _shortcut(model, unknowns, cuts)
        if shortcut is not None:
            return Mttf(nested(shortcut), False)
    integral_of, resolution = partial(_area, model), 1e-7
    if model.sampled or (model.is_costly and unknowns):
        # A first estimate of the MTTF sets the times on which the search integrates.
        if model.sampled:
            areas = _area(model, cuts)
        else:
            midpoints = np.mean(cuts.box(unknowns), axis=0)
            areas = _area(model, cuts.pin(unknowns, midpoints))
        if len(finite := areas[np.isfinite(areas) & (areas > 0)]):
            integral_of = partial(_rough_area, model.surrogate, _rough_times(model, finite))
            resolution = 10 * SEARCH_RESOLUTION
        elif model.sampled:
            return Mttf(nested(areas), False)
    if unknowns and not encloses:

        def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
            mean = integral_of(cuts.take(rows).pin(unknowns, values))
            score = np.where(cuts.upper[rows, 0], -1, 1) * np.log(np.clip(mean, 1e-320, 1e308))
            return floats(score[:, None] if columns is None else score)

        best = minimise(objective, *cuts.box(unknowns), 1, seeds_among(model, unknowns), resolution, model.is_costly)
        cuts = cuts.pin(unknowns, best[:, 0])
    if not model.sampled:
        return Mttf(nested(_area(model, cuts)), encloses)
    # Far out for a heavy tail, which then makes most of the error, and closely round a steep fall.
    starts, stops = [finite.min() / 30, finite.min() / 2], finite.max() * floats([1e10, 2])
    times = np.unique([0, *np.geomspace(starts, stops, 600).flat])
    area_deviations = np.trapezoid(floats(model.deviations(cuts, times)), times)
    error = np.hypot(np.hypot.reduce(area_deviations, axis=0), LIFE_RESOLUTION * np.nan_to_num(areas, posinf=0))
    return Mttf(nested(_area(model, cuts) if unknowns else areas), encloses, Band(*np.split(error, 2)))


def _shortcut(system: StructureModel, unknowns: list[FuzzyInput], cuts: AlphaCuts) -> Array | None:
    """The extreme areas by row, if they can be found without searching all the unknowns at once.

    A few unknowns may attain the enclosing area at a corner of their box. Many are searched part by part.
    """
    if MAX_CORNER_UNKNOWNS < len(unknowns) <= MAX_UNKNOWNS:
        return None
    enclosing = area_under(lambda rows, t: system.enclosing_reliability(cuts.take(rows), t), len(cuts), system)
    if not (np.isfinite(enclosing) & (enclosing > 0)).all():
        return None
    if len(unknowns) > MAX_UNKNOWNS:
        pinned = extreme_values(system, cuts, *_fixed_rule(system, cuts, enclosing))
        return None if pinned is None else _area(system, pinned)
    at_corners = floats([_area(system, cuts.pin(unknowns, corner)) for corner in cuts.corners(unknowns)])
    is_attained = (np.abs(at_corners - enclosing) < 10 * _TOLERANCE * enclosing).any(axis=0)
    return enclosing if is_attained.all() else None


def _fixed_rule(system: StructureModel, cuts: AlphaCuts, areas: Array) -> tuple[Array, Array]:
    """Times and weights of the trapezoid rule in ln t, over all the times at which R still matters to the area."""
    t = np.geomspace(areas.min() * 1e-4, areas.max() * 1e8, 1000)
    r = np.broadcast_to(system.enclosing_reliability(cuts, t), (len(cuts), len(t)))
    first = max(int(np.argmax(((r[:, :1] - r) * t > 1e-7 * areas[:, None]).any(axis=0))) - 1, 0)
    last = min(np.flatnonzero((r * t > 1e-7 * areas[:, None]).any(axis=0)).max(initial=first) + 1, len(t) - 1)
    steps = (last - first) * np.abs(np.diff(r)).max() / 0.1
    t = np.geomspace(t[first], t[last], int(np.clip(steps, 60, 600)))
    weights = t * np.log(t[1] / t[0])
    weights[0] = weights[0] / 2 + t[0]
    return t, weights


def _rough_times(model: ComponentModel, areas: Array) -> Array:
    """Even steps in log t over the whole decline, so short that no bound falls by more than a fifth in one."""
    t = np.geomspace(areas.min() / 30, areas.max() * 300, 600)
    r = _reliability(model, AlphaCuts.both_bounds([0, 1]), t)
    r = r / np.maximum(r[:, :1], 1e-300)
    first = max(int(np.argmax((r < 1 - 1e-3).any(axis=0))) - 4, 0)
    last = min(np.flatnonzero((r * t > 1e-4 * areas.min()).any(axis=0)).max(initial=first) + 4, len(t) - 1)
    steps = (last - first) * np.abs(np.diff(r)).max() / 0.2
    return np.append(0, np.geomspace(t[first], t[last], int(np.clip(steps, 20, 200))))


def _rough_area(model: ComponentModel, times: Array, cuts: AlphaCuts) -> Array:
    """∫R dt ≈ R(0) t₁ + ∫R t d(ln t) by the trapezoid rule, for each row of `cuts`."""
    r = _reliability(model, cuts, times)
    return floats(r[:, 0] * times[1] + np.trapezoid(r[:, 1:] * times[1:], np.log(times[1:])))


def _reliability(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Array:
    """R with shape (rows of `cuts`, times)."""
    return np.broadcast_to(model.reliability(cuts, t), (len(cuts), t.shape[-1]))


def _area(model: ComponentModel, cuts: AlphaCuts) -> Array:
    """∫R dt for each row of `cuts`."""
    return area_under(lambda rows, t: model.reliability(cuts.take(rows), t), len(cuts), model)


def area_under(reliability: Callable[[Indices, Array], Array], count: int, model: ComponentModel) -> Array:
    """∫R dt = ∫R(eᵘ) eᵘ du for `count` rows, with R = reliability(rows, t) of the kind that `model` gives.

    It is infinite unless t · R has died away by t = 1e300.
    """

    def integrand(rows: Indices, u: Array) -> Array:
        t = np.exp(u)
        return floats(reliability(rows, t) * t)

    r = np.broadcast_to(reliability(np.arange(count), SCAN_TIMES), (count, len(SCAN_TIMES)))
    with np.errstate(invalid="ignore"):
        # Far out a formula may come to ∞ / ∞; what it was just before then decides.
        last_valid = np.maximum.accumulate(
            np.where(np.isnan(r) & (SCAN_TIMES > 1e19), 0, np.arange(len(SCAN_TIMES))), axis=1
        )
    r = np.take_along_axis(r, last_valid, axis=1)
    span = np.diff(SCAN_TIMES)
    upper_sum, lower_sum = np.maximum(r[:, :-1], r[:, 1:]) * span, np.minimum(r[:, :-1], r[:, 1:]) * span
    size = lower_sum.sum(axis=1)
    diverges = r[:, -1] * SCAN_TIMES[-1] > _TOLERANCE * np.where(SCAN_TIMES[1:] < 1e100, lower_sum, 0).sum(axis=1)
    # A falling R lies between its values at a panel's ends, which settles most panels unseen.
    error_bound = np.where(model.may_rise & (SCAN_TIMES[1:] < 1e20), np.inf, upper_sum - lower_sum)
    unresolved = (error_bound > _TOLERANCE * size[:, None]) & ~diverges[:, None]
    total = np.where(unresolved, 0, upper_sum / 2 + lower_sum / 2).sum(axis=1)
    row, panel = np.nonzero(unresolved)
    total += integrate(
        integrand,
        row,
        np.log(SCAN_TIMES[panel]),
        np.log(SCAN_TIMES[panel + 1]),
        size,
        _SAMPLED_TOLERANCE if model.sampled else _TOLERANCE,
    )
    return np.where(diverges, np.inf, total)
