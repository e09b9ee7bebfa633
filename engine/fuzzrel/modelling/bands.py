"""Bands: the α-cuts of a result."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival, standard_error


@dataclass(frozen=True, eq=False)
class Band:
    """The two ends of a result's range, by level and, for a curve, by time."""

    lower: Array
    upper: Array

    def __getitem__(self, index: Any) -> "Band":
        return Band(self.lower[index], self.upper[index])

    def flipped(self) -> "Band":
        return Band(self.upper, self.lower)


def nested(edges: Array) -> Band:
    """A band from its lower edges and then its upper ones, each by rising level.

    A value met in an inner cut belongs to every outer one, so this can only improve on a search.
    """
    lower, upper = np.split(edges, 2)
    return Band(np.minimum.accumulate(lower[::-1])[::-1], np.maximum.accumulate(upper[::-1])[::-1])


@dataclass(frozen=True, eq=False)
class Curves:
    """Bands by level and moment of a grid. `error` is the standard error of each edge of `q`."""

    r: Band
    q: Band
    error: Band

    @cached_property
    def is_noisy(self) -> bool:
        return bool(self.error.upper.any() or self.error.lower.any())


def curves(edges: Survival, error: Array, may_rise: bool) -> Curves:
    """Rounding and searches can leave R a hair higher at a later time, which is smoothed away."""
    r, q = (np.broadcast_to(part, error.shape) for part in edges)
    if not may_rise:
        r, q = np.minimum.accumulate(r, axis=1), np.maximum.accumulate(q, axis=1)
    return Curves(nested(r), nested(np.roll(q, len(q) // 2, axis=0)), Band(*np.split(error, 2)).flipped())


def curves_of(model: ComponentModel, cuts: AlphaCuts, t: Array) -> Curves:
    return curves(model.bounds(cuts, t), standard_error(model, cuts, t), model.may_rise)
