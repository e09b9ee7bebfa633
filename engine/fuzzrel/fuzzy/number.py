"""Fuzzy numbers with a piecewise linear membership."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats

CORE_MIDPOINT = 2.0
"""A sentinel given in place of a level α: it selects the midpoint of the core, which is the cut at α = 1.

It is not a degree of membership. Code recognises it by α > 1, and its cut is the single value `FuzzyNumber.peak`,
so that the code which computes bounds computes the result at the peaks too.
"""

Corner: TypeAlias = tuple[float, float]
"""A value and its degree of membership."""


class FuzzyNumber(NamedTuple):
    """The two flanks of a membership function, each as corners from one end of the support up to degree 1."""

    left: tuple[Corner, ...]
    right: tuple[Corner, ...]

    @property
    def support(self) -> tuple[float, float]:
        return self.left[0][0], self.right[0][0]

    @property
    def peak(self) -> float:
        """The midpoint of the core, which is the cut at α = 1."""
        return self.left[-1][0] / 2 + self.right[-1][0] / 2

    @property
    def outline(self) -> tuple[Corner, ...]:
        return (*self.left, *reversed(self.right))

    @property
    def corners(self) -> tuple[float, ...]:
        """All four of a trapezoid whose flanks both slope; none of any other shape."""
        left, right = self
        a, b, c, d = left[0][0], left[-1][0], right[-1][0], right[0][0]
        return (a, b, c, d) if a < b and c < d and len(left) == len(right) == 2 else ()

    def mapped(self, rising: Callable[[float], float]) -> "FuzzyNumber":
        """With a rising function applied to each corner. That is exact for a change of scale or of origin."""
        left, right = (tuple((rising(x), degree) for x, degree in flank) for flank in self)
        return FuzzyNumber(left, right)

    def cut(self, alpha: Array) -> tuple[Array, Array]:
        """The α-cut: the least and greatest x with membership at least α, each in the shape of `alpha`.

        At α = 0 it is the support, and at `CORE_MIDPOINT` both ends are the peak.
        """
        is_midpoint = alpha > 1
        low = np.where(is_midpoint, self.peak, _flank_at(self.left, alpha))
        high = np.where(is_midpoint, self.peak, _flank_at(self.right, alpha))
        return low, high


def _flank_at(flank: tuple[Corner, ...], alpha: Array) -> Array:
    """x = (1 − w) x₀ + w x₁ with w = (α − α₀) / (α₁ − α₀), between the corners (x₀, α₀) and (x₁, α₁) around α."""
    if len(flank) == 2:
        (foot, _), (top, _) = flank
        return floats(np.full(alpha.shape, top) if foot == top else (1 - alpha) * foot + alpha * top)
    x, degree = floats(flank).T
    # Where the membership is constant the cut reaches to its outer end, which np.interp would not promise.
    above = np.clip(np.searchsorted(degree, alpha), 1, len(x) - 1)
    share = np.minimum((alpha - degree[above - 1]) / (degree[above] - degree[above - 1]), 1)
    return floats((1 - share) * x[above - 1] + share * x[above])


def trapezoid(a: float, b: float, c: float, d: float) -> FuzzyNumber:
    """The fuzzy number with support [a, d] and core [b, c]."""
    if not a <= b <= c <= d:
        raise ValueError("the numbers are out of order; they must run from lowest to highest")
    return FuzzyNumber(((a, 0.0), (b, 1.0)), ((d, 0.0), (c, 1.0)))


def from_outline(corners: Sequence[Corner]) -> FuzzyNumber:
    """A membership given as (x, degree) corners that rise to 1 and fall."""
    if any(a[0] > b[0] for a, b in pairwise(corners)):
        raise ValueError("the points are out of order; they must run from lowest to highest")
    degrees = [degree for _, degree in corners]
    if not degrees or min(degrees) < 0 or max(degrees) != 1:
        raise ValueError("membership degrees must lie between 0 and 1, and one of them must be 1")
    top = degrees.index(1)
    if degrees[: top + 1] != sorted(degrees[: top + 1]) or degrees[top:] != sorted(degrees[top:], reverse=True):
        raise ValueError("the membership must rise to 1 and then fall, with no dip")
    return FuzzyNumber(_flank(corners), _flank(corners[::-1]))


def _flank(corners: Sequence[Corner]) -> tuple[Corner, ...]:
    """The corners up to the first of degree 1, starting from degree 0."""
    degrees = [degree for _, degree in corners]
    first = next(i for i, degree in enumerate(degrees) if degree > 0)
    return ((corners[max(first - 1, 0)][0], 0.0), *corners[first : degrees.index(1) + 1])


def from_test(failures: int, exposure: float, confidence: float) -> FuzzyNumber:
    """The rate after n failures in exposure T: χ²((1−c)/2; 2n) / 2T, n / T, χ²((1+c)/2; 2n) / 2T.

    With no failure it is 0, 0, χ²(c; 2) / 2T. The quantile χ²(p; 2n) / 2 is that of a gamma variable of shape n.
    """
    if failures < 0:
        raise ValueError("the number of failures must be 0 or more")
    if exposure <= 0:
        raise ValueError("the exposure of a test must be above 0")
    if not 0.5 <= confidence < 1:
        raise ValueError("the confidence of a test must be at least 0.5 and below 1")
    if failures == 0:
        return trapezoid(0, 0, 0, float(scipy.special.gammaincinv(1, confidence)) / exposure)
    low = float(scipy.special.gammaincinv(failures, (1 - confidence) / 2)) / exposure
    high = float(scipy.special.gammaincinv(failures, (1 + confidence) / 2)) / exposure
    return trapezoid(low, failures / exposure, failures / exposure, high)
