"""The directions over which a set's life is averaged: Gauss's rule for a few failures, and a sample for more.

Let z₁ < … < zₘ be the unit's cumulative hazard at the first m failures among n. Whatever the life, their density is
proportional to exp(−z₁ − … − zₘ₋₁ − k zₘ), with k = n − m + 1. A direction is v = z / zₘ. Its density is proportional
to L⁻ᵐ, with L = v₁ + … + vₘ₋₁ + k, and along it L zₘ has the gamma distribution of shape m.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.sampling.sample import REPLICATES

# By the number of failures: the power of the substitution, and the nodes on each axis.
_RULES = {
    "plain": {2: (8, [256]), 3: (3, [32, 32]), 4: (3, [12, 16, 20])},
    "fine": {2: (8, [256]), 3: (7, [56, 72]), 4: (5, [24, 32, 40])},
    "check": {2: (16, [600]), 3: (12, [110, 140]), 4: (8, [36, 48, 60])},
}
MAX_EXACT_FAILURES = max(_RULES["plain"])

_POWERS = (0.5, 1.0, 1.0, 1.0, 1.5, 2.2, 3.3, 5.0)
"""A sample's directions are raised to these powers, since a rare early failure has its first failures far apart."""
_POINTS = 128
"""In each replicate."""


class Directions(NamedTuple):
    ratios: Array
    """v, with the shape (failures, directions)."""
    rates: Array
    """L, by direction."""
    weights: Array
    """(estimates, directions). Each row sums to 1. The first is the estimate, and any others are its replicates."""


@lru_cache(maxsize=32)
def directions(count: int, needs: int, seed: int, rule: Literal["plain", "fine", "check"] = "plain") -> Directions:
    failures = count - needs + 1
    if failures <= MAX_EXACT_FAILURES:
        ratios, volumes = _gauss_rule(*_RULES[rule][failures])
        weights = (volumes * np.exp(_log_density(ratios, needs)))[None]
    else:
        ratios, density = _sample(count, needs, seed)
        own = np.repeat(np.eye(REPLICATES), _POINTS, axis=1)
        weights = np.vstack([np.ones(len(density)), own]) * density
    return Directions(ratios, ratios[:-1].sum(axis=0) + needs, weights / weights.sum(axis=1, keepdims=True))


def _log_density(ratios: Array, needs: int) -> Array:
    return floats(-len(ratios) * np.log(ratios[:-1].sum(axis=0) + needs))


def _gauss_rule(power: int, sizes: list[int]) -> tuple[Array, Array]:
    """A product rule in s, where vᵢ / vᵢ₊₁ is a power of sᵢ. That reaches the ratios of rare, early failures."""
    ratios, volumes = np.ones((1, 1)), np.ones(1)
    for size in reversed(sizes):
        nodes, weights = np.polynomial.legendre.leggauss(size)
        s = (nodes + 1) / 2
        volumes = np.outer(volumes * ratios[0], s ** (power - 1) * weights).ravel()
        ratios = np.vstack([np.outer(ratios[0], s**power).ravel(), np.repeat(ratios, size, axis=1)])
    return ratios, volumes


def _sample(count: int, needs: int, seed: int) -> tuple[Array, Array]:
    """Scrambled Sobol' points from a mixture of the powers, and their importance weights."""
    failures, seeds = count - needs + 1, np.random.default_rng(seed).spawn(REPLICATES)
    uniform = np.vstack([scipy.stats.qmc.Sobol(failures, seed=each).random(_POINTS) for each in seeds])
    hazards = np.cumsum(-np.log(np.maximum(uniform, 1e-12)) / (count - np.arange(failures)), axis=1).T
    powers = np.tile(np.repeat(_POWERS, _POINTS // len(_POWERS)), REPLICATES)
    ratios = (hazards / hazards[-1]) ** powers
    log_product = np.log(ratios).sum(axis=0)
    proposals = [
        _log_density(ratios ** (1 / p), needs) + (1 / p - 1) * log_product - (failures - 1) * np.log(p) for p in _POWERS
    ]
    return ratios, np.exp(_log_density(ratios, needs) - scipy.special.logsumexp(proposals, axis=0))
