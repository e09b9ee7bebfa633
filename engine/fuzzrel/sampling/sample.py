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

_CHUNK = 1 << 14
_CHUNK_NUMBERS = 1 << 20
_MAX_CACHED_NUMBERS = 1 << 22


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

    def transform(self, z: Array) -> Array:
        """Turns standard normal points z, (axes, samples), into points of this distribution, in place."""
        z[self.axes] = self.mean[:, None] + _multiply(self.factor, z[self.axes])
        return z

    def log_ratio(self, u: Array) -> Array:
        """log(q(u) / φ(u)) = (|u|² − |z|²) / 2 − log |det factor|, with z = factor⁻¹ (u − mean).

        q is this density and φ the standard normal one. u is (axes, samples), and the result (samples,).
        """
        inverse, log_determinant = self._inverse
        own = u[self.axes]
        z = _multiply(inverse, own - self.mean[:, None])
        return floats((np.einsum("ij,ij->j", own, own) - np.einsum("ij,ij->j", z, z)) / 2 - log_determinant)


def _multiply(factor: Array, z: Array) -> Array:
    return factor[:, None] * z if factor.ndim == 1 else factor @ z


class Chunk(NamedTuple):
    number: int
    u: Array
    """Standard normal coordinates, (axes, samples). `weight` and `replicate` are (samples,)."""
    weight: Array
    replicate: Indices


@dataclass(frozen=True, eq=False)
class Sample:
    """An importance sample: drawn from a mixture q of the standard normal φ and the `proposals`, with weights φ / q.

    It comes in chunks and is drawn anew when it is too large to keep, so its size costs no memory.
    """

    axes: int
    size: int
    seed: tuple[int, ...]
    proposals: Sequence[tuple[float, Gaussian]] = ()
    """Each with its share of the sample."""
    is_pseudo_random: bool = False
    """Otherwise it is a scrambled Sobol sequence, which is more accurate but takes time to load."""
    max_chunk_size: int = _CHUNK

    def chunks(self) -> Iterator[Chunk]:
        return iter(_cached_chunks(self)) if self.size * (self.axes + 2) <= _MAX_CACHED_NUMBERS else self._draw_chunks()

    def _draw_chunks(self) -> Iterator[Chunk]:
        if not self.axes:
            yield Chunk(0, np.zeros((0, 1)), np.ones(1), np.zeros(1, np.intp))
            return
        most = min(_CHUNK, self.max_chunk_size, max(_CHUNK_NUMBERS // self.axes, 512), 2 * self.size - 1)
        power_of_two = 1 << (most.bit_length() - 1)  # Sobol points are balanced in such numbers
        per_replicate = max(1, power_of_two // REPLICATES)
        for number, uniform in enumerate(self._uniform_points(per_replicate)):
            remaining = self.size - number * per_replicate * REPLICATES
            if remaining <= 0:
                return
            u = floats(scipy.special.ndtri(np.ascontiguousarray(uniform[:remaining, 1:].T)))
            self._apply_proposals(u, uniform[:remaining, 0])
            yield Chunk(number, u, 1 / self.density(u), np.arange(u.shape[1]) % REPLICATES)

    def _uniform_points(self, per_replicate: int) -> Iterator[Array]:
        """Blocks of points of the unit cube, (samples, 1 + axes), in which the replicates take turns.

        The first coordinate picks the component of the mixture.
        """
        # The small offsets keep the points off 0, where Φ⁻¹ is infinite.
        random = np.random.default_rng(self.seed)
        while self.is_pseudo_random:
            yield random.random((per_replicate * REPLICATES, self.axes + 1)) + 2.0**-54
        check_sobol()
        engines = []
        for stream in random.spawn(REPLICATES):
            checkpoint()
            engines.append(scipy.stats.qmc.Sobol(self.axes + 1, rng=stream))
        while True:
            checkpoint()
            points = np.stack([engine.random(per_replicate) for engine in engines], axis=1)
            yield points.reshape(-1, self.axes + 1) + 2.0**-31

    def _apply_proposals(self, u: Array, pick: Array) -> None:
        """Transforms each point of u, in place, by the proposal that its uniform number in `pick` selects, if any."""
        part = np.searchsorted(np.cumsum([share for share, _ in self.proposals]), pick)
        for index, (_, proposal) in enumerate(self.proposals):
            own = np.flatnonzero(part == index)
            u[:, own] = proposal.transform(u[:, own])

    def density(self, u: Array) -> Array:
        """q(u) / φ(u) = (1 − Σ wₖ) + Σ wₖ qₖ(u) / φ(u), for proposals qₖ with shares wₖ. u is (axes, samples)."""
        density = np.full(u.shape[1], 1.0 - sum(share for share, _ in self.proposals))
        for share, proposal in self.proposals:
            checkpoint()
            density += share * np.exp(np.clip(proposal.log_ratio(u), -100, 600))
        return density


@lru_cache(maxsize=6)
def _cached_chunks(sample: Sample) -> list[Chunk]:
    return list(sample._draw_chunks())


def with_one_left_out(sums: Array) -> Array:
    """From sums, (replicates, …): the total, then the total without each replicate, (1 + replicates, …)."""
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
