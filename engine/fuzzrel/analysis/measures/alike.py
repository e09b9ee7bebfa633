"""The MTTF and the chance reliability of many similar components at once."""

from collections.abc import Iterable, Iterator

import numpy as np

from fuzzrel.analysis.batches import Alike, alike
from fuzzrel.analysis.measures.mttf import Mttf, mttfs
from fuzzrel.core.arrays import Array, Indices
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.chance import chance_of_cases
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival

_CASES_AT_ONCE = 1 << 14


def measured_together(models: Iterable[ComponentModel], on: Grid) -> Iterator[tuple[ComponentModel, Mttf, Survival]]:
    """For those of the models that have their like among the others, and need no search."""
    size = max(1, _CASES_AT_ONCE // max(len(on.evaluation_times), 4 * len(on.cuts)))
    for members in alike(model for model in models if not model.time_varying_extrema):
        for begin in range(0, len(members), size):
            group = Alike(members[begin : begin + size])
            yield from zip(group.members, mttfs(group, on.levels), _chances(group, on.evaluation_times), strict=True)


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
