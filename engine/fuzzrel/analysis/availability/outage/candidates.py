"""The values of the unknowns at which a simulated first failure is likely to be least and greatest.

A simulation is too slow to search with, so a cheap estimate of the cumulative hazard guides the choice.
"""

from collections.abc import Callable, Collection, Mapping

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput

_VALUES, _VALUES_ROUND_A_FIT = 9, 33


def candidates(
    cuts: AlphaCuts,
    directions: Mapping[FuzzyInput, int],
    searched: Collection[FuzzyInput],
    auxiliary: Collection[FuzzyInput],
    guide: Callable[[FuzzyInput, AlphaCuts], Array],
) -> AlphaCuts:
    """Each row of `cuts` as many times as needed, with the unknowns of `directions` pinned.

    They start at the end that their direction gives. The `searched` ones then scan their cuts, one at a time.
    `guide` gives, by row and time, the part of the hazard that an unknown moves. Each of its times has a candidate,
    and that of its first time comes first.
    """
    for unknown, direction in directions.items():
        low, high = cuts.of(unknown)
        cuts = cuts.pin([unknown], low + (high - low) * (0.5 + np.where(cuts.upper, 0.5, -0.5) * direction))
    if not searched:
        return cuts
    rows, chosen = np.arange(len(cuts)), []
    for unknown in searched:
        count = _VALUES_ROUND_A_FIT if unknown in auxiliary else _VALUES
        low, high = AlphaCuts(cuts.alpha, cuts.upper).of(unknown)
        values = low + (high - low) * np.linspace(0, 1, count)
        hazard = guide(unknown, cuts.take(np.repeat(rows, count)).pin([unknown], values.reshape(-1, 1)))
        hazard = hazard.reshape(len(cuts), count, -1)
        hazard = np.where(np.isnan(hazard), hazard[..., :1], hazard)
        best = np.where(cuts.upper, hazard.argmin(axis=1), hazard.argmax(axis=1))
        chosen.append(np.take_along_axis(values, best, axis=1))
        cuts = cuts.pin([unknown], chosen[-1][:, :1])
    by_time = np.stack(chosen, axis=2)
    distinct = np.sort(np.unique(by_time, axis=1, return_index=True)[1])
    return cuts.take(np.repeat(rows, len(distinct))).pin([*searched], by_time[:, distinct].reshape(-1, len(chosen)))
