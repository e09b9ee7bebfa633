"""The MTTF and the chance reliability of many similar components at once."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fuzzrel.analysis.batches import Alike, alike
from fuzzrel.analysis.measures.mttf import Mttf, area_under, mttf
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import minimise
from fuzzrel.modelling.bands import nested
from fuzzrel.modelling.chance import chance_of_cases
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival

_CASES_AT_ONCE = 1 << 14


def measured_together(models: Iterable[ComponentModel], on: Grid) -> Iterator[tuple[ComponentModel, Mttf, Survival]]:
    """For those of the models that have their like among the others."""
    size = max(1, _CASES_AT_ONCE // max(len(on.evaluation_times), 4 * len(on.cuts)))
    for members in alike(models):
        if members[0].time_varying_extrema and not members[0].law.mttf:
            continue
        for begin in range(0, len(members), size):
            group = Alike(members[begin : begin + size])
            yield from zip(group.members, _mttfs(group, on.levels), _chances(group, on.evaluation_times), strict=True)


def _mttfs(group: Alike, levels: Array) -> Iterator[Mttf]:
    first, cuts = group.members[0], AlphaCuts.both_bounds(levels)
    member, row = np.divmod(np.arange(len(group.members) * len(cuts)), len(cuts))

    def reliability(rows: Indices, t: Array) -> Array:
        return group.on_own_rows(first.law.reliability, member[rows], cuts.take(row[rows]), t)

    if first.law.mttf:
        areas = _closed_form_mttf(group, first.law.mttf, member, cuts.take(row))
    else:
        areas = area_under(reliability, len(row), first)
    for model, own in zip(group.members, areas.reshape(-1, len(cuts)), strict=True):
        yield Mttf(nested(own), False) if np.isfinite(own).all() else mttf(model, levels)


def _closed_form_mttf(group: Alike, formula: Callable[..., Array], member: Indices, cuts: AlphaCuts) -> Array:
    """The extreme of the formula by row. A fuzzy shape or spread is searched, and the others go to an end."""
    first = group.members[0]
    values, searched = [], []
    for i, (parameter, quantity) in enumerate(zip(first.law.parameters, first.quantities, strict=True)):
        values.append(group.own_end(member, cuts, i, cuts.lower if parameter.direction < 0 else cuts.upper)[:, 0])
        if quantity.directions and not parameter.direction:
            searched.append(i)

    def at(rows: Indices, points: Array) -> Array:
        given = dict(zip(searched, points.T, strict=True))
        with np.errstate(all="ignore"):
            return formula(*(given[i] if i in given else value[rows] for i, value in enumerate(values)))

    def objective(rows: Indices, points: Array, columns: Indices | None) -> Array:
        score = np.where(cuts.upper[rows, 0], -1, 1) * np.log(np.maximum(at(rows, points), 1e-320))
        return floats(score[:, None] if columns is None else score)

    best = np.empty((len(cuts), 0))
    if searched:
        low, high = (
            np.hstack([group.own_end(member, cuts, i, np.full_like(cuts.upper, highest)) for i in searched])
            for highest in (False, True)
        )
        best = minimise(objective, low, high, 1, coarse=True)[:, 0]
    return at(np.arange(len(cuts)), best)


def _chances(group: Alike, t: Array) -> Iterable[Survival]:
    first, shape = group.members[0], (len(group.members), len(t))
    member, column = (index.ravel() for index in np.indices(shape))

    def bounds_of(cuts: AlphaCuts, cases: Indices) -> Survival:
        return group.on_own_rows(first.law.survival, member[cases], cuts, t[column[cases], None])

    core = group.on_all_rows(first.law.survival, slice(None), AlphaCuts(np.ones((1, 1)), np.array([[True]])), t)
    r, q = (np.broadcast_to(part[:, 0], shape) for part in core)
    if first.monotonicity:
        r, q = (part.reshape(shape) for part in chance_of_cases(bounds_of, r.ravel(), False))
    return map(Survival, r, q)
