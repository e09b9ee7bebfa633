"""The life of a set of uniform units in closed form. Their corners would make a numerical convolution slow."""

from collections.abc import Sequence
from math import factorial

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.parametric import Parametric

_MAX_UNITS = 8
"""Each unit doubles the number of terms."""
_MAX_CANCELLATION = 1e8


def uniform_set(units: Sequence[ComponentModel], cuts: AlphaCuts, t: Array, shares: Array) -> Array:
    """R and Q, (2, rows, times), of a mixture of the sums of the first 1, 2, … lives with `shares`, (rows, units).

    NaN where the closed form does not apply, or loses its digits.
    """
    uniform = [unit for unit in units if isinstance(unit, Parametric) and _is_uniform(unit, cuts)]
    if len(uniform) < len(units) or len(units) > _MAX_UNITS:
        return np.full((2, *t.shape), np.nan)
    ends = floats([[q.end(cuts, cuts.upper) + 0 * cuts.alpha for q in unit.quantities] for unit in uniform])
    low, high = ends[:, 0], ends[:, 1]
    width = np.where((low >= 0) & (high > low), high - low, np.nan)
    found = np.zeros((2, *t.shape))
    for count in range(1, len(units) + 1):
        # The sum is symmetric, so the smaller of R and Q is a tail from the nearer end.
        from_start, to_end = t - low[:count].sum(axis=0), high[:count].sum(axis=0) - t
        tail = _tail(np.minimum(from_start, to_end), width[:count])
        found += shares[:, count - 1, None] * np.where(from_start < to_end, [1 - tail, tail], [tail, 1 - tail])
    return np.minimum(found, 1)


def _is_uniform(unit: Parametric, cuts: AlphaCuts) -> bool:
    is_one_curve = not unit.may_rise and all(unknown in cuts.pinned for unknown in unit.time_varying_extrema)
    return is_one_curve and [parameter.name for parameter in unit.law.parameters] == ["low", "high"]


def _tail(x: Array, widths: Array) -> Array:
    """P(U₁ + … + Uₙ ≤ x) = Σ (−1)^|J| max(x − Σ_J wⱼ, 0)ⁿ / (n! Π wⱼ) over all subsets J, for Uⱼ uniform on (0, wⱼ)."""
    count, total = len(widths), widths.sum(axis=0)
    subsets = [(1, 0 * total)]
    for width in widths:
        subsets += [(-sign, corner + width) for sign, corner in subsets]
    value, size = np.zeros(x.shape), np.zeros(x.shape)
    for sign, corner in subsets:
        checkpoint()
        term = (np.maximum(x - corner, 0) / total) ** count
        value += sign * term
        size += term
    value[size > _MAX_CANCELLATION * value] = np.nan
    return floats(value / (factorial(count) * (widths / total).prod(axis=0)))
