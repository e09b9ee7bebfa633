"""Keeps the `SetHazard` tables of one set. They depend on the exponent and on the shape of the life alone.

A search tries very many shapes. Where one parameter gives the shape, tables at a few of its values are interpolated.
"""

from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.family import Family
from fuzzrel.modelling.model import Survival
from fuzzrel.models.load_sharing.directions import MAX_EXACT_FAILURES, directions
from fuzzrel.models.load_sharing.quantiles import Quantiles, log_ages
from fuzzrel.models.load_sharing.set_hazard import SetHazard, SetIntegral, is_narrow, paces

_MAX_TABLES = 5000
_NODES = chebyshev.chebpts2(9)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_MAX_RATIO = 4
"""Of the ends of one panel of shapes."""
_CERTAIN = 1e4
"""A cumulative hazard at which R is 0."""
_CHECKED_HAZARDS = floats([1e-60, 1e-40, 1e-30, 1e-24, 1e-20, 1e-16, 1e-12, 1e-9, 1e-6, 1e-4, 1e-2])
_CHECK_TOLERANCE = 0.01
_RAREST_SAMPLED = 1e-9
"""Below this, the sample of a narrow life may miss the failures that matter, and then so does its standard error."""


def cumulative_hazard(r: Array, q: Array) -> Array:
    """−ln R, kept finite."""
    return floats(np.minimum(Survival(r, q).cumulative_hazard(), _CERTAIN))


class Tables:
    def __init__(self, family: Family, count: int, needs: int, seed: int) -> None:
        self.family, self.count, self.needs, self.seed = family, count, needs, seed
        self._middle = floats([(span.low + span.high) / 2 for span in family.spans])
        self._by_values: dict[bytes, SetHazard | None] = {}
        self._by_shape: dict[bytes, SetHazard] = {}

    def set_hazards(self, exponents: Array, parameters: Array, hazard: Array) -> Array:
        """The set's cumulative hazard, (estimates, rows, times), from the unit's, (rows, times).

        `exponents` has the shape (rows, 1), and `parameters` (rows, parameters).
        """
        shaping = self._shaping
        if shaping is None:
            gained = np.maximum(hazard - self._hazard(parameters, np.zeros(1)), 0)
            return self._look_up(exponents, parameters, gained)
        standard = np.tile(self._middle, (len(parameters), 1))
        if not shaping:
            return self._look_up(exponents, standard, hazard)

        # Chebyshev interpolation of log H, on panels in the logarithm of the shape.
        low, high = np.log(self.family.spans[shaping[0]][:2])
        panels = np.ceil((high - low) / np.log(_MAX_RATIO))
        position = (np.log(parameters[:, shaping[0]]) - low) / (high - low) * panels
        panel = np.clip(np.floor(position), 0, panels - 1)
        weights = chebyshev.chebvander(2 * (position - panel) - 1, len(_NODES) - 1) @ _TO_COEFFICIENTS
        log_hazard = np.zeros(1)
        for node, weight in zip(_NODES, weights.T, strict=True):
            standard[:, shaping[0]] = np.exp(low + (panel + (node + 1) / 2) / panels * (high - low))
            at_node = np.clip(self._look_up(exponents, standard, hazard), 1e-320, 1e300)
            log_hazard = log_hazard + weight[:, None] * np.log(at_node)
        return np.where(log_hazard > -700, np.exp(log_hazard), 0)

    def accurate_from(self, exponent: float, parameters: Array, hazard: Array) -> float:
        """The set's H from which on a finer rule agrees, or 0 if it does at all the unit's `hazard`, (times,).

        `parameters` has the shape (1, parameters). Only a narrow life needs this check.
        """
        ages, at_zero = self._log_ages(parameters)[0], self._hazard(parameters, np.zeros(1)).item()
        if np.isfinite(ages).sum() < 4 or not is_narrow(quantiles := Quantiles(ages), at_zero):
            return 0
        hazard = np.unique(hazard[(hazard > 0) & (hazard < _CERTAIN)])
        if not len(hazard):
            return 0
        found = self.set_hazards(floats([[exponent]]), parameters, hazard[None])[0, 0]
        if self.count - self.needs + 1 > MAX_EXACT_FAILURES:
            return _RAREST_SAMPLED if found.min() < _RAREST_SAMPLED else 0
        rule = directions(self.count, self.needs, self.seed, "check")
        integrate = SetIntegral(paces(self.count, self.needs, exponent), quantiles, at_zero, rule)
        checked = np.unique(np.minimum(np.searchsorted(found, [0, *_CHECKED_HAZARDS]), len(found) - 1))
        for i in checked[::-1]:
            finer = np.exp(integrate(np.log(np.maximum(hazard[[i]] - at_zero, 1e-300)))).item()
            if finer < _CHECKED_HAZARDS[0]:
                break
            if abs(found[i] / finer - 1) > _CHECK_TOLERANCE:
                return float(_CHECKED_HAZARDS[finer < _CHECKED_HAZARDS].min(initial=1))
        return 0

    @cached_property
    def _shaping(self) -> list[int] | None:
        """The parameter that changes the life's shape, if any. None if there are more, or a life may be negative."""
        spans = self.family.spans
        corners = floats(np.meshgrid(*(span[:2] for span in spans), indexing="ij")).reshape(len(spans), -1).T
        ages = self._log_ages(np.vstack([corners, self._middle]))
        if self._hazard(corners, np.zeros(1)).any() or (np.isfinite(ages[-1]).sum() < 4):
            return None
        by_corner = ages[:-1].reshape(*[2] * len(spans), -1)
        shaping = [i for i in range(len(spans)) if (np.abs(np.diff(by_corner, axis=i)) > 1e-6).any()]
        return shaping if len(shaping) < 2 and all(spans[i].is_factor for i in shaping) else None

    def _hazard(self, parameters: Array, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return cumulative_hazard(*self.family.survival(t, *parameters.T[..., None]))

    def _log_ages(self, parameters: Array) -> Array:
        start = np.zeros((len(parameters), 1))
        if self.family.start:
            start = np.maximum(start, self.family.start(*parameters.T[..., None]))
        return log_ages(lambda t: self._hazard(parameters, t), start, self._hazard(parameters, np.zeros(1)))

    def _look_up(self, exponents: Array, parameters: Array, gained: Array) -> Array:
        if len(self._by_values) > _MAX_TABLES:
            self._by_values.clear()
            self._by_shape.clear()
        distinct, inverse = np.unique(np.hstack([exponents, parameters]), axis=0, return_inverse=True)
        if new := [row for row in distinct if row.tobytes() not in self._by_values]:
            self._tabulate(floats(new))
        found = np.empty((len(directions(self.count, self.needs, self.seed).weights), *gained.shape))
        for index, values in enumerate(distinct):
            rows = np.flatnonzero(inverse == index)
            if table := self._by_values[values.tobytes()]:
                found[:, rows] = table(gained[rows].ravel()).reshape(len(found), len(rows), -1)
            else:  # a unit that never fails, or that has no spread, has the life of the set
                found[:, rows] = gained[rows] + self._hazard(values[None, 1:], np.zeros(1))
        return found

    def _tabulate(self, rows: Array) -> None:
        """Each row is an exponent and then the parameters."""
        lives, inverse = np.unique(rows[:, 1:], axis=0, return_inverse=True)
        all_ages, at_zeros = self._log_ages(lives)[inverse], self._hazard(lives, np.zeros(1))[inverse, 0]
        for row, ages, at_zero in zip(rows, all_ages, at_zeros, strict=True):
            shape = np.append([row[0], at_zero], ages.round(6) + 0.0).tobytes()
            if shape not in self._by_shape and np.isfinite(ages).sum() > 3:
                self._by_shape[shape] = SetHazard(self.count, self.needs, row[0], ages, at_zero, self.seed)
            self._by_values[row.tobytes()] = self._by_shape.get(shape)
