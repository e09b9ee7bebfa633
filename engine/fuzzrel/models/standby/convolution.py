"""The distribution of the sum of two independent lives, from their R and Q alone.

The convolution is a Stieltjes integral, so it needs no density. Adaptive quadrature finds R and Q each to a relative
accuracy, however small they are.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import Survival

Life: TypeAlias = Callable[[Indices, Array], Survival]
"""R and Q for the given rows of the α-cuts, at times with shape (rows, times)."""

DEGREE = 8
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
"""The Chebyshev–Lobatto nodes, from −1 to 1."""
FLOORS = floats([1e-18, 1e-60])
"""Below these, R and Q are not found to a relative accuracy."""

_TOLERANCE = 1e-6
_BREAKS = floats([-745, -40, -18, -9, -4, -1.3, 1.3, 4, 9, 18, 40, 745])
"""The ends of the first panels, in the variable of integration v."""
_INTEGRALS_AT_ONCE = 2048
_MAX_PANELS = 200
_MIN_WIDTH = 1e-11


def convolve(first: Life, second: Life, rows: Indices, t: Array) -> Survival:
    """For each pair of a row and a time: Q(t) = ∫ Q₂(t − x) dQ₁(x), and R(t) = R₁(t) + ∫ R₂(t − x) dQ₁(x).

    `rows` and `t` are flat and equally long. A life below 0 counts as 0.
    """
    batches = [slice(begin, begin + _INTEGRALS_AT_ONCE) for begin in range(0, len(rows), _INTEGRALS_AT_ONCE)]
    parts = [_integrate(first, second, rows[batch], t[batch]) for batch in batches]
    return Survival(*np.clip(np.hstack(parts), 0, 1))


def _integrate(first: Life, second: Life, rows: Indices, t: Array) -> Array:
    """R and Q of the sum, with shape (2, integrals). Panels are bisected until each meets the tolerance."""

    def evaluate(integral: Indices, v: Array) -> tuple[Array, Array]:
        """(R₁, Q₁) at x, and the integrands (R₂, Q₂) at t − x, each with shape (2, len(integral), nodes).

        x = t / (1 + e⁻ᵛ), which stretches both ends, where densities may be infinite.
        """
        with np.errstate(over="ignore"):
            x = t[integral, None] / (1 + np.exp(-v))
            remaining = t[integral, None] / (1 + np.exp(v))
        return _stacked(first(rows[integral], x), x), _stacked(second(rows[integral], remaining), x)

    count = len(rows)
    (r, q), integrand = evaluate(np.arange(count), _BREAKS)
    # The first life's probability at or below 0, and beyond t.
    total = integrand[..., 0] * q[:, 0] + [r[:, -1], 0 * t]

    # The integrand is monotone, so its ends bound each panel, and for most panels the trapezoidal rule will do.
    mass = np.abs(np.where(q[:, 1:] < 0.5, np.diff(q), np.diff(r)))
    left, right = integrand[..., :-1], integrand[..., 1:]
    lower_bound = np.maximum(total + (np.minimum(right, left) * mass).sum(axis=2), FLOORS[:, None])
    needs_quadrature = (np.abs(right - left) * mass > _TOLERANCE / 100 * lower_bound[..., None]).any(axis=0)
    total += ((right + left) / 2 * mass * ~needs_quadrature).sum(axis=2)

    # From here on there is one entry for each unfinished panel, and `integral` says whose it is.
    integral, panel = np.nonzero(needs_quadrature)
    start, stop = _BREAKS[panel], _BREAKS[panel + 1]
    while len(integral):
        checkpoint()
        (r, q), integrand = evaluate(integral, start[:, None] + (stop - start)[:, None] * (NODES + 1) / 2)
        # The rise of Q₁ within the panel, from whichever of Q₁ and R₁ is small and so has the digits.
        rise = np.where(q[:, -1:] < 0.5, q - q[:, :1], r[:, :1] - r)
        value, error, least = _panel_rule(integrand, rise)
        lower_bound = np.maximum(lower_bound, total + [np.bincount(integral, side, count) for side in least])
        bisect = (error > _TOLERANCE * lower_bound[:, integral]).any(axis=0) & (stop - start > _MIN_WIDTH)
        bisect &= np.bincount(integral, bisect)[integral] < _MAX_PANELS
        total += [np.bincount(integral[~bisect], side[~bisect], count) for side in value]
        middle = (start + stop)[bisect] / 2
        integral = np.tile(integral[bisect], 2)
        start, stop = np.append(start[bisect], middle), np.append(middle, stop[bisect])
    return floats(total)


def _stacked(survival: Survival, like: Array) -> Array:
    """R and Q as one array, each with the shape of `like`."""
    r, q, _ = np.broadcast_arrays(*survival, like)
    return floats([r, q])


def _panel_rule(integrand: Array, rise: Array) -> tuple[Array, Array, Array]:
    """∫ G dF over each panel, an estimate of its error, and a lower bound, each with shape (2, panels).

    G is `integrand`, with shape (2, panels, nodes), and F is `rise`, with shape (panels, nodes).
    """

    def dot(values: Array, weights: Array) -> Array:
        return floats(np.einsum("ijk,jk->ij", values, weights))

    # G is monotone, so the lower and upper Riemann–Stieltjes sums enclose the integral.
    mass = np.abs(np.diff(rise))
    sum_of_bounds = dot(integrand[..., 1:] + integrand[..., :-1], mass)
    gap = dot(np.abs(np.diff(integrand)), mass)
    least, most = (sum_of_bounds - gap) / 2, (sum_of_bounds + gap) / 2

    fine = np.clip(dot(integrand, rise @ _stieltjes_matrix(1).T), least, most)
    coarse = dot(integrand[..., ::2], rise[:, ::2] @ _stieltjes_matrix(2).T)
    # The difference is the coarse rule's error; where that is small, the fine rule's is far smaller.
    coarse_error = np.minimum(np.abs(fine - coarse), gap)
    fine_error = coarse_error * np.clip(8 * coarse_error / (gap + 1e-320), 0.05, 1)
    # Jumps of G and F between the same two nodes could fool both rules alike.
    has_jump = gap > 0.4 * np.abs(integrand[..., -1] - integrand[..., 0]) * np.abs(rise[:, -1])
    return fine, np.where(has_jump, gap, fine_error), least


@cache
def _stieltjes_matrix(step: int) -> Array:
    """M with ∫ G dF = Gᵀ M F, for the polynomials through every `step`-th node: Mᵢⱼ = ∫ Lᵢ Lⱼ′ in Lagrange's basis."""
    basis = np.linalg.inv(chebyshev.chebvander(NODES[::step], DEGREE // step))
    x, weights = np.polynomial.legendre.leggauss(10)
    return floats((chebyshev.chebval(x, basis) * weights) @ chebyshev.chebval(x, chebyshev.chebder(basis)).T)
