"""A quick band for drawing: before the search is done, and at the many times that show every tooth of the tests."""

from functools import partial

import numpy as np

from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.structure_model import StructureModel, request_key
from fuzzrel.core.arrays import Array
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival

_TIMES = 1200
"""About how many are spread over the teeth. No tooth has fewer than its two ends."""
_MAX_CORNER_UNKNOWNS = 8


def tooth_times(times: Array, breakpoints: Array) -> Array:
    """`times`, with each breakpoint, the moment before it, and some after it that crowd where repairs end."""
    if not len(breakpoints):
        return times
    gaps = np.diff(breakpoints, append=times[-1])
    each = int(np.clip(_TIMES // len(breakpoints) - 2, 0, 10))
    within = breakpoints[:, None] + gaps[:, None] * np.linspace(0, 1, each + 2)[1:-1] ** 4
    return np.unique(np.concatenate([times, breakpoints * (1 - 1e-10), breakpoints, within.ravel()]))


def corner_bounds(model: ComponentModel, cuts: AlphaCuts, t: Array, kept: Cache) -> Survival:
    """The bounds, with the unknowns that a structure or a tested unit would search tried only at their cuts' ends."""
    if cuts.pinned:
        return _corner_bounds(model, cuts, t, kept)
    is_exact = isinstance(model, RestoredUnit) and not model.searched
    key = request_key(cuts, t)
    return kept.get(
        (model, key) if is_exact else (model, "corners", key), partial(_corner_bounds, model, cuts, t, kept)
    )


def _corner_bounds(model: ComponentModel, cuts: AlphaCuts, t: Array, kept: Cache) -> Survival:
    searched = model.searched if isinstance(model, StructureModel | RestoredUnit) else ()
    free = [unknown for unknown in searched if unknown not in cuts.pinned]
    if 0 < len(free) <= _MAX_CORNER_UNKNOWNS:
        best = None
        for corner in cuts.corners(free):
            found = _corner_bounds(model, cuts.pin(free, corner), t, kept)
            if best is not None:
                is_better = np.where(cuts.upper, found.q < best.q, found.q > best.q)
                found = Survival(np.where(is_better, found.r, best.r), np.where(is_better, found.q, best.q))
            best = found
        assert best is not None
        return best
    if free or not isinstance(model, StructureModel):
        return model.bounds(cuts, t)
    of_model = {part: corner_bounds(part, cuts, t, kept) for part in set(model.model_of.values())}
    return Survival(*model.structure.probability(lambda event: of_model[model.model_of[event]]))
