"""The distribution of the sum of two lives, from their R and Q alone."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import Survival

Life: TypeAlias = Callable[[Indices, Array], Survival]
"""R and Q for the given rows, each at its own line of times."""

NODES = -np.cos(np.pi * np.arange(9) / 8)
FLOORS = floats([1e-18, 1e-60])
"""Below these, R and Q are not worked out to their digits."""

_TOLERANCE = 1e-6
_BREAKS = floats([-745, -40, -18, -9, -4, -1.3, 1.3, 4, 9, 18, 40, 745])
_AT_ONCE = 2048
_MAX_PANELS = 200


@cache
def _stieltjes(step: int) -> Array:
    """M with ∫ G dF = Gᵀ M F, for the polynomials through every `step`-th node."""
    basis = np.linalg.inv(chebyshev.chebvander(NODES[::step], 8 // step))
    x, weights = np.polynomial.legendre.leggauss(10)
    return floats((chebyshev.chebval(x, basis) * weights) @ chebyshev.chebval(x, chebyshev.chebder(basis)).T)


def convolve(first: Life, second: Life, rows: Indices, t: Array) -> Survival:
    """For each row and time: Q(t) = ∫ Q₂(t − x) dQ₁(x), and R(t) = R₁(t) + ∫ R₂(t − x) dQ₁(x).

    A life below 0 counts as 0.
    """
    parts = [_added(first, second, rows[i : i + _AT_ONCE], t[i : i + _AT_ONCE]) for i in range(0, len(rows), _AT_ONCE)]
    return Survival(*np.clip(np.hstack(parts), 0, 1))


def _added(first: Life, second: Life, rows: Indices, t: Array) -> Array:
    def sampled(job: Indices, v: Array) -> tuple[Array, Array]:
        """x = t / (1 + e⁻ᵛ), which stretches both ends, where densities may be infinite."""
        with np.errstate(over="ignore"):
            x, rest = (t[job, None] / (1 + np.exp(sign * v)) for sign in (-1, 1))
        return floats(np.broadcast_arrays(*first(rows[job], x), x)[:2]), floats(
            np.broadcast_arrays(*second(rows[job], rest), x)[:2]
        )

    jobs = np.arange(len(rows))
    (r, q), other = sampled(jobs, _BREAKS)
    total = other[..., 0] * q[:, 0] + [r[:, -1], 0 * t]
    mass = np.abs(np.where(q[:, 1:] < 0.5, np.diff(q), np.diff(r)))
    # The integrand is monotone, so its ends bound each panel, and most panels need no more.
    scale = np.maximum(total + (np.minimum(other[..., 1:], other[..., :-1]) * mass).sum(axis=2), FLOORS[:, None])
    is_open = (np.abs(np.diff(other)) * mass > _TOLERANCE / 100 * scale[..., None]).any(axis=0)
    total += ((other[..., 1:] + other[..., :-1]) / 2 * mass * ~is_open).sum(axis=2)
    job, panel = np.nonzero(is_open)
    start, stop = _BREAKS[panel], _BREAKS[panel + 1]
    while len(job):
        checkpoint()
        (r, q), other = sampled(job, start[:, None] + (stop - start)[:, None] * (NODES + 1) / 2)
        risen = np.where(q[:, -1:] < 0.5, q - q[:, :1], r[:, :1] - r)
        steps = np.abs(np.diff(risen))
        middle, gap = (
            np.einsum("ijk,jk->ij", part, steps) for part in (other[..., 1:] + other[..., :-1], np.abs(np.diff(other)))
        )
        least, most = (middle - gap) / 2, (middle + gap) / 2
        fine, coarse = (np.einsum("ijk,jk->ij", other[..., ::k], risen[:, ::k] @ _stieltjes(k).T) for k in (1, 2))
        fine = np.clip(fine, least, most)
        # Two sudden changes between the same nodes could fool both rules alike.
        is_sudden = gap > 0.4 * np.abs(other[..., -1] - other[..., 0]) * np.abs(risen[:, -1])
        # The difference is the coarse rule's error; where that is small, the fine rule's is far smaller.
        error = np.minimum(np.abs(fine - coarse), gap)
        error = np.where(is_sudden, gap, error * np.clip(8 * error / (gap + 1e-320), 0.05, 1))
        scale = np.maximum(scale, total + [np.bincount(job, side, len(jobs)) for side in least])
        again = (error > _TOLERANCE * scale[:, job]).any(axis=0) & (stop - start > 1e-11)
        again &= np.bincount(job, again)[job] < _MAX_PANELS
        total += [np.bincount(job[~again], side[~again], len(jobs)) for side in fine]
        middle = (start + stop)[again] / 2
        job, start, stop = np.tile(job[again], 2), np.append(start[again], middle), np.append(middle, stop[again])
    return floats(total)
