"""Nataf's model: the correlation ρ₀ of two normal scores that gives the variables themselves the correlation ρ.

By Mehler's formula ρ = Σ aₖ bₖ ρ₀ᵏ, where aₖ and bₖ are the coefficients of the two standardised variables in the
orthonormal Hermite polynomials of their scores.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import hermite_e

from fuzzrel.core.arrays import Array, floats
from fuzzrel.formula.intervals import Interval
from fuzzrel.formula.operators import Operator

Quantile = Callable[[Array, Array], Array]
"""A variable as a function of its shape parameter and its normal score, up to location and scale."""

_NODES = 96
_POWERS = np.arange(1, 49)


@cache
def _quadrature() -> tuple[Array, Array, Array]:
    """The Gauss–Hermite nodes and weights, and the polynomials Heₖ / √k! at the nodes."""
    nodes, weights = hermite_e.hermegauss(_NODES)
    polynomials = hermite_e.hermevander(nodes, len(_POWERS))[:, 1:] / np.sqrt(np.cumprod(floats(_POWERS)))
    return floats(nodes), floats(weights / weights.sum()), floats(polynomials)


def hermite_coefficients(quantile: Quantile, shape: Array) -> Array:
    """aₖ = E[X Heₖ(u)] / (σ √k!), along a new last axis. Their squares sum to 1, less what the series leaves out."""
    nodes, weights, polynomials = _quadrature()
    distinct, inverse = np.unique(shape, return_inverse=True)
    with np.errstate(all="ignore"):
        x = np.broadcast_to(quantile(distinct[:, None], nodes), (len(distinct), _NODES))
        centred = x - (x @ weights)[:, None]
        coefficients = (centred * weights) @ polynomials / np.sqrt(centred**2 @ weights)[:, None]
    return floats(coefficients[inverse.reshape(shape.shape)])


def attainable(a: Array, b: Array) -> Interval:
    """The least and the greatest ρ of any joint law with these marginals, which are those at ρ₀ = −1 and 1."""
    return Interval((a * b) @ (-1.0) ** _POWERS, (a * b).sum(axis=-1))


def score_correlation(rho: Array, a: Array, b: Array) -> Array:
    """ρ₀, by Newton's method with bisection as a safeguard. It is ±1 for a ρ that is out of reach."""
    terms = a * b
    rho = np.clip(rho, *attainable(a, b))
    x = np.clip(rho / terms[..., 0], -1, 1)
    low, high = -np.ones_like(x), np.ones_like(x)
    for _ in range(60):
        over_x = terms[..., 1:] * np.cumprod(np.repeat(x[..., None], len(_POWERS) - 1, axis=-1), axis=-1)
        excess = x * (terms[..., 0] + over_x.sum(axis=-1)) - rho
        is_open = np.abs(excess) > 1e-13
        if not is_open.any():
            break
        low, high = np.where(excess < 0, x, low), np.where(excess > 0, x, high)
        newton = x - excess / np.maximum(terms[..., 0] + over_x @ _POWERS[1:], 1e-300)
        x = np.where(is_open, np.where((low < newton) & (newton < high), newton, (low + high) / 2), x)
    return floats(x)


@cache
def score_correlation_operator(first: Quantile, second: Quantile) -> Operator:
    """ρ₀ as a step of a formula, from ρ and the two shape parameters.

    ρ₀ is smooth and gently curved, so its range and slopes over a box are taken from three points along each side,
    and widened by the curvature that those show.
    """

    def apply(rho: Array, first_shape: Array, second_shape: Array) -> Array:
        a, b = hermite_coefficients(first, first_shape), hermite_coefficients(second, second_shape)
        return score_correlation(rho, a, b)

    def on_grid(box: tuple[Interval, ...]) -> Array:
        """With three leading axes, one for each operand, of length 1 where it is a point."""
        ends = np.broadcast_arrays(*(end for side in box for end in side))
        boxes, inverse = np.unique(np.reshape(ends, (6, -1)), axis=1, return_inverse=True)
        sides = [
            np.expand_dims(np.linspace(low, high, 3 if (low < high).any() else 1), [i for i in range(3) if i != axis])
            for axis, (low, high) in enumerate(boxes.reshape(3, 2, -1))
        ]
        return floats(apply(*sides)[..., inverse.reshape(ends[0].shape)])

    def enclose(*box: Interval) -> Interval:
        values = on_grid(box)
        # It rises with ρ, so only the shapes can hide an extreme between the points.
        bend = sum(np.abs(np.diff(values, 2, axis)).max(axis=(0, 1, 2), initial=0) for axis in (1, 2)) / 4
        return Interval(values.min(axis=(0, 1, 2)) - bend, values.max(axis=(0, 1, 2)) + bend)

    def slopes(*box: Interval) -> list[Interval]:
        values, found = on_grid(box), []
        for axis, (start, stop) in enumerate(box):
            secants = np.diff(values, axis=axis) / ((stop - start) / 2)
            low, high = secants.min(axis=(0, 1, 2), initial=np.inf), secants.max(axis=(0, 1, 2), initial=-np.inf)
            spread = np.where(start < stop, high - low, np.nan)  # NaN is read as an unbounded slope
            found.append(Interval(low - spread, high + spread))
        return found

    return Operator(apply, enclose, slopes)
