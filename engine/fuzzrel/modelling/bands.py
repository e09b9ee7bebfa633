"""Bands: the lower and upper bounds of a result at each level α, which are its α-cuts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival, standard_error


@dataclass(frozen=True, eq=False)
class Band:
    """The two ends of a result's α-cuts, each (levels,) or, for a curve, (levels, times)."""

    lower: Array
    upper: Array

    def __getitem__(self, index: Any) -> "Band":
        return Band(self.lower[index], self.upper[index])

    def flipped(self) -> "Band":
        return Band(self.upper, self.lower)


def nested(bounds: Array) -> Band:
    """A band from `bounds`, (2 · levels, …): the lower bounds by rising level, then the upper ones.

    lower(α) = min of lower(β) over β ≥ α, and upper(α) is the like maximum. A value attained in an inner cut
    belongs to every outer one, so this can only improve on a search.
    """
    lower, upper = np.split(bounds, 2)
    return Band(np.minimum.accumulate(lower[::-1])[::-1], np.maximum.accumulate(upper[::-1])[::-1])


@dataclass(frozen=True, eq=False)
class Curves:
    """The bands of R and Q, (levels, times). `error` is the standard error of each bound of `q`."""

    r: Band
    q: Band
    error: Band

    @cached_property
    def is_noisy(self) -> bool:
        return bool(self.error.upper.any() or self.error.lower.any())


def curves(bounds: Survival, error: Array, may_rise: bool) -> Curves:
    """Bands from the bounds of R for `AlphaCuts.both_bounds` and their standard errors, (2 · levels, times).

    Rounding and searches can leave R slightly higher at a later time. Unless it `may_rise`, a running minimum
    removes that.
    """
    r, q = (np.broadcast_to(part, error.shape) for part in bounds)
    if not may_rise:
        r, q = np.minimum.accumulate(r, axis=1), np.maximum.accumulate(q, axis=1)
    # The rows of R's lower bound hold Q's upper bound, so the two halves change places.
    q = np.roll(q, len(q) // 2, axis=0)
    error_of_r = Band(*np.split(error, 2))
    return Curves(nested(r), nested(q), error_of_r.flipped())


def curves_of(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Curves:
    return curves(model.bounds(cuts, t), standard_error(model, cuts, t), model.may_rise)


class DeferredCurves(Curves):
    """The curves of a plain formula, worked out when first read. Those of thousands would fill the memory."""

    _request: tuple[ComponentModel, AlphaCuts, Array]
    is_noisy = False

    def __init__(self, model: ComponentModel, cuts: AlphaCuts, t: Array) -> None:
        self._request = model, cuts, t

    def __getattr__(self, name: str) -> Any:
        if name not in ("r", "q", "error"):
            raise AttributeError(name)
        vars(self).update(vars(curves_of(*self._request)))
        return vars(self)[name]
