"""A weighted sample of standard normal draws, in independent replicates whose scatter gives the standard error."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint

REPLICATES = 16
UNIT_DEVIATIONS = np.where(np.arange(REPLICATES) % 2, 1, -1)[:, None] / np.sqrt(REPLICATES)
"""Deviations, by replicate, that stand for an error of 1 from another source."""

_CHUNK, _CHUNK_NUMBERS = 1 << 14, 1 << 20
_KEPT_NUMBERS = 1 << 22


@dataclass(frozen=True, eq=False)
class Gaussian:
    """u = mean + factor · z on some axes, and standard normal on the rest. `factor` is a matrix or its diagonal."""

    axes: Indices
    mean: Array
    factor: Array

    @cached_property
    def _inverse(self) -> tuple[Array, float]:
        if self.factor.ndim == 1:
            return 1 / self.factor, float(np.log(self.factor).sum())
        return floats(np.linalg.inv(self.factor)), float(np.linalg.slogdet(self.factor)[1])

    def moved(self, z: Array) -> Array:
        z[self.axes] = self.mean[:, None] + _times(self.factor, z[self.axes])
        return z

    def log_ratio(self, u: Array) -> Array:
        """The logarithm of its density over the standard normal one."""
        (inverse, log_volume), own = self._inverse, u[self.axes]
        z = _times(inverse, own - self.mean[:, None])
        return floats((np.einsum("ij,ij->j", own, own) - np.einsum("ij,ij->j", z, z)) / 2 - log_volume)


def _times(factor: Array, z: Array) -> Array:
    return factor[:, None] * z if factor.ndim == 1 else factor @ z


class Chunk(NamedTuple):
    number: int
    u: Array
    """By axis and sample."""
    weight: Array
    replicate: Indices


@dataclass(frozen=True, eq=False)
class Sample:
    """Drawn from a mixture of the standard normal and the `proposals`, and weighted by the ratio of the densities.

    It comes in chunks and is drawn anew when it is too large to keep, so its size costs no memory.
    """

    axes: int
    size: int
    seed: tuple[int, ...]
    proposals: Sequence[tuple[float, Gaussian]] = ()
    """Each with its share of the sample."""
    is_quick: bool = False
    """Pseudo-random, which spares loading the quasi-random generator."""
    most_at_once: int = _CHUNK

    def chunks(self) -> Iterator[Chunk]:
        return iter(_kept(self)) if self.size * (self.axes + 2) <= _KEPT_NUMBERS else self._drawn()

    def _drawn(self) -> Iterator[Chunk]:
        if not self.axes:
            yield Chunk(0, np.zeros((0, 1)), np.ones(1), np.zeros(1, np.intp))
            return
        most = min(_CHUNK, self.most_at_once, max(_CHUNK_NUMBERS // self.axes, 512), 2 * self.size - 1)
        each = max(1, (1 << (most.bit_length() - 1)) // REPLICATES)
        for number, cube in enumerate(self._cubes(each)):
            if (left := self.size - number * each * REPLICATES) <= 0:
                return
            u = floats(scipy.special.ndtri(np.ascontiguousarray(cube[:left, 1:].T)))
            self._aim(u, cube[:left, 0])
            yield Chunk(number, u, 1 / self.density(u), np.arange(u.shape[1]) % REPLICATES)

    def _cubes(self, each: int) -> Iterator[Array]:
        """Points of the unit cube, the replicates taking turns. The first coordinate picks the mixture's part."""
        random = np.random.default_rng(self.seed)
        while self.is_quick:
            yield random.random((each * REPLICATES, self.axes + 1)) + 2.0**-54
        check_sobol()
        engines = []
        for stream in random.spawn(REPLICATES):
            checkpoint()
            engines.append(scipy.stats.qmc.Sobol(self.axes + 1, rng=stream))
        while True:
            checkpoint()
            yield np.stack([engine.random(each) for engine in engines], axis=1).reshape(-1, self.axes + 1) + 2.0**-31

    def _aim(self, u: Array, pick: Array) -> None:
        part = np.searchsorted(np.cumsum([share for share, _ in self.proposals]), pick)
        for index, (_, aim) in enumerate(self.proposals):
            own = np.flatnonzero(part == index)
            u[:, own] = aim.moved(u[:, own])

    def density(self, u: Array) -> Array:
        """Of the mixture, over the standard normal density."""
        density = np.full(u.shape[1], 1.0 - sum(share for share, _ in self.proposals))
        for share, aim in self.proposals:
            checkpoint()
            density += share * np.exp(np.clip(aim.log_ratio(u), -100, 600))
        return density


@lru_cache(maxsize=6)
def _kept(sample: Sample) -> list[Chunk]:
    return list(sample._drawn())


def with_one_left_out(sums: Array) -> Array:
    """From sums by replicate: the total, and then the total without each replicate."""
    total = sums.sum(axis=0, keepdims=True)
    return np.concatenate([total, np.maximum(total - sums, 0)])


def jackknife(estimates: Array) -> Array:
    """From the estimates of `with_one_left_out`: deviations whose squares sum to (B − 1) / B · Σ (θ₋ᵦ − mean)²."""
    return floats((estimates[1:] - estimates[1:].mean(axis=0)) * np.sqrt(1 - 1 / REPLICATES))


def jackknife_error(estimates: Array) -> Array:
    """The standard error: the root of the sum of the squares of `jackknife`."""
    return floats(np.hypot.reduce(jackknife(estimates), axis=0))


@cache
def check_sobol() -> None:
    """SciPy carries on with wrong points when its table of direction numbers is missing, as it can be in a bundle."""
    points = scipy.stats.qmc.Sobol(3, scramble=False).random(4)
    if points[2:].tolist() != [[0.75, 0.25, 0.25], [0.25, 0.75, 0.75]]:
        raise RuntimeError("SciPy's Sobol sequence is wrong, so this installation is damaged. Install FuzzRel again.")
