"""The values at which the MTTF is least or greatest, when there are too many unknowns to search at once."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import MAX_UNKNOWNS, minimise
from fuzzrel.modelling.bound_search import seeds_among
from fuzzrel.modelling.model import ComponentModel

MAX_PARTS = 100

_MAX_SWEEPS = 20
_TOLERANCE = 1e-7
_RESOLUTION = 1e-4
_START_SHARES = (0.05, 0.95)
"""Descents start from the values that are extreme at the times by which these shares of the area are over."""


def extreme_values(system: StructureModel, cuts: AlphaCuts, t: Array, weights: Array) -> AlphaCuts | None:
    """`cuts`, pinned where Σ weights · R(t) is extreme; None if the parts are too large or too many, or do not settle.

    With the others fixed, R = R₀ + I · Rₚ for a part p with Birnbaum importance I. So each part in turn is searched
    for the extreme of Σ weights · I · Rₚ, until none gains (block coordinate descent).
    """
    rest, separated = system.separated(system.time_varying_extrema)
    unknowns_of: dict[ComponentModel, list[FuzzyInput]] = {
        part: sorted(system.time_varying_extrema & part.monotonicity.keys(), key=lambda unknown: str(unknown.place))
        for part in rest.parts
        if part in separated
    }
    if not 1 < len(unknowns_of) <= MAX_PARTS or max(map(len, unknowns_of.values())) > MAX_UNKNOWNS:
        return None

    count = len(cuts)
    area_so_far = np.cumsum(_curves(system.enclosing_reliability(cuts, t), cuts, t) * weights, axis=1)
    start_time = np.concatenate([(area_so_far >= s * area_so_far[:, -1:]).argmax(axis=1) for s in _START_SHARES])
    starts = cuts.take(np.tile(np.arange(count), len(_START_SHARES)))
    sign = np.where(starts.upper[:, 0], -1, 1)
    r_of = {model: _curves(model.reliability(starts, t), starts, t) for model in set(rest.model_of.values())}
    values_of = {}
    for part, unknowns in unknowns_of.items():
        values_of[part] = _search(part, unknowns, starts, t[start_time, None], np.ones((len(starts), 1)))
        r_of[part] = _curves(part.reliability(starts.pin(unknowns, values_of[part]), t), starts, t)

    whole = partial(_system_reliability, rest)
    active = np.arange(len(starts))
    for _ in range(_MAX_SWEEPS):
        area = whole(r_of) @ weights
        rows, gained = starts.take(active), np.zeros(len(active))
        now = {model: r[active] for model, r in r_of.items()}
        for part, unknowns in unknowns_of.items():
            importance = whole(now | {part: np.ones_like(now[part])}) - whole(now | {part: np.zeros_like(now[part])})
            shares = importance * weights / np.maximum(area[active, None], 1e-300)
            values = _search(part, unknowns, rows, t, shares)
            r = _curves(part.reliability(rows.pin(unknowns, values), t), rows, t)
            gain = sign[active] * (shares * (now[part] - r)).sum(axis=1)
            better = gain > 0
            values_of[part][active[better]], r_of[part][active[better]] = values[better], r[better]
            now[part][better] = r[better]
            gained += np.maximum(gain, 0)
        active = active[gained > _TOLERANCE]
        if not len(active):
            best = (sign * (whole(r_of) @ weights)).reshape(-1, count).argmin(axis=0) * count + np.arange(count)
            for part, unknowns in unknowns_of.items():
                cuts = cuts.pin(unknowns, values_of[part][best])
            return cuts
    return None


def _system_reliability(rest: StructureModel, r_of: Mapping[ComponentModel, Array]) -> Array:
    return rest.structure.reliability(lambda event: r_of[rest.model_of[event]])


def _curves(r: Array, cuts: AlphaCuts, t: Array) -> Array:
    return np.broadcast_to(r, (len(cuts), len(t))).copy()


def _search(part: ComponentModel, unknowns: list[FuzzyInput], cuts: AlphaCuts, t: Array, weights: Array) -> Array:
    """The values, (rows, unknowns), at which Σ weights · R is extreme. `weights` is (rows, times)."""

    def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
        r = part.reliability(cuts.take(rows).pin(unknowns, values), t[rows] if t.ndim > 1 else t)
        score = np.where(cuts.upper[rows, 0], -1, 1) * (weights[rows] * r).sum(axis=1)
        return floats(score[:, None] if columns is None else score)

    return minimise(objective, *cuts.box(unknowns), 1, seeds_among(part, unknowns), _RESOLUTION, coarse=True)[:, 0]
