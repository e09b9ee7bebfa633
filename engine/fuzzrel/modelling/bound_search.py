"""Finds a model's bounds by search, for the fuzzy inputs in which R is not monotone."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, evenly, floats
from fuzzrel.core.errors import Problem
from fuzzrel.fuzzy.continuation import minimum_by_continuation
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import Objective, minimise
from fuzzrel.modelling.model import ComponentModel, Survival

_COSTLY_STEP, _COSTLY_LOSS = 3e-4, 2e-5


def seeds_among(model: ComponentModel, unknowns: Sequence[FuzzyInput]) -> list[Array]:
    marks = [mark for mark in model.search_seeds if not mark.keys().isdisjoint(unknowns)]
    return [floats([mark.get(unknown, np.nan) for unknown in unknowns]) for mark in marks[:64]]


def _pinned_bounds(
    model: ComponentModel,
    unknowns: Sequence[FuzzyInput],
    cuts: AlphaCuts,
    t: Array,
    rows: Indices,
    values: Array,
    columns: Indices | None,
) -> Survival:
    times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
    when = times[rows, columns, None] if columns is not None else t if t.ndim == 1 else times[rows]
    r, q = model.bounds(cuts.take(rows).pin(unknowns, values), when)
    return Survival(*(np.broadcast_to(part, (len(rows), when.shape[-1])) for part in (r, q)))


def search_objective(model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array) -> Objective:
    """What is least at each row's edge."""

    def objective(rows: Indices, values: Array, columns: Indices | None) -> Array:
        edge = _pinned_bounds(model, unknowns, cuts, t, rows, values, columns)
        odds = np.where(cuts.upper[rows], -1, 1) * edge.log_odds()
        return floats(odds if columns is None else odds[:, 0])

    return objective


def searched_bounds(model: ComponentModel, unknowns: Sequence[FuzzyInput], cuts: AlphaCuts, t: Array) -> Survival:
    """An edge found by trying values of `unknowns`. Given those, `model.bounds` must settle all the others."""
    shape, marks = (len(cuts), t.shape[-1]), seeds_among(model, unknowns)
    rows, columns = (index.ravel() for index in np.indices(shape))
    objective = search_objective(model, unknowns, cuts, t)
    if model.is_costly:
        # The first time is often 0, where all values are alike and the search learns nothing.
        some = np.union1d(evenly(np.arange(shape[1]), max(8, shape[1] // 12)), np.arange(shape[1])[:2])
        at_some, box = search_objective(model, unknowns, cuts, t[..., some]), cuts.box(unknowns)
        found = minimise(at_some, *box, len(some), marks, _COSTLY_STEP, coarse=True)
        best = minimum_by_continuation(objective, box, t, some, found, marks, _COSTLY_STEP, _is_as_good)
    else:
        best = minimise(objective, *cuts.box(unknowns), shape[1], marks)
    r, q = _pinned_bounds(model, unknowns, cuts, t, rows, best.reshape(len(rows), -1), columns)
    return Survival(r.reshape(shape), q.reshape(shape))


def _is_as_good(_: Indices, guessed: Array, searched: Array) -> Mask:
    return guessed - searched < _COSTLY_LOSS


def enclosure_warning(place: tuple[str | int, ...], what: str, count: int) -> Problem:
    cause = f"{count} unknowns would have to be searched together, so {what} encloses the true one and may be wider"
    return Problem(place, cause)
