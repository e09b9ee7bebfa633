"""Finds where a margin fails, however rarely, and describes those regions as Gaussians to aim a sample at."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.sampling.sample import Gaussian

_WALKERS = 1200
_KEPT = 0.12
_MAX_LEVELS = 80
_MAX_SPLITS = 4
_MAX_MOVES = 30


class Level(NamedTuple):
    """Points spread over the region where the margin is below some value, and that region's probability."""

    probability: float
    points: Array


def subset_simulation(
    margin: Callable[[Array], Array], axes: int, random: np.random.Generator, rarest: float
) -> tuple[list[Level], bool]:
    """Subset simulation: ever lower margins, and whether the last level is the failure region itself."""

    def score(u: Array) -> Array:
        # On a level stretch of the margin, the walkers are led outwards.
        return floats(margin(u) * (1 - 1e-9 * np.square(u).mean(axis=0)))

    u = random.standard_normal((axes, _WALKERS))
    value, probability = score(u), 1.0
    strides, levels, limits = [0.6, 0.9], list[Level](), list[float]()
    for _ in range(_MAX_LEVELS):
        checkpoint()
        limit = max(float(np.quantile(value, _KEPT, method="lower")), 0)
        kept = np.flatnonzero(value <= limit)
        probability *= len(kept) / _WALKERS
        if probability > 0.1 and not limit:
            return [Level(probability, u[:, kept])], True
        u, value = u[:, np.resize(kept, _WALKERS)], value[np.resize(kept, _WALKERS)]
        start, way = u - u.mean(axis=1, keepdims=True), np.linalg.eigh(u @ u.T)[1][:, -1:]
        for move in range(_MAX_MOVES if limit else 2 * _MAX_MOVES):
            checkpoint()
            # Every other move is across the way to the failure, where the region is wide and long strides pass.
            stride = strides[move % 2]
            change = (np.sqrt(1 - stride**2) - 1) * u + stride * random.standard_normal(u.shape)
            if move % 2:
                change -= way * (way * change).sum(axis=0)
            tried = score(u + change)
            inside = tried <= limit
            u += change * inside
            value[inside] = tried[inside]
            strides[move % 2] = min(1.0, stride * float(np.exp(2 * (inside.mean() - 0.4))))
            memory = (start * u).sum() / max(np.square(start).sum(), 1e-300)
            if move >= (3 if limit else 11) and (axes <= 20 or memory < (0.35 if limit else 0.15)):
                break
        levels.append(Level(probability, u.copy()))
        limits.append(limit)
        if not limit or probability < rarest or (probability < 1e-18 and limit > 0.9999 * limits[-6]):
            break
    return levels, not limits[-1]


def fitted(points: Array, axes: Indices, splits: int = _MAX_SPLITS) -> Iterator[tuple[float, Gaussian]]:
    """Gaussians that cover the points, each with its share of them. A cloud wider than a standard normal is halved."""
    size, count = points.shape
    mean = points.mean(axis=1)
    centred = points - mean[:, None]
    covariance = centred @ centred.T / count
    spreads, directions = np.linalg.eigh(covariance)
    independent = count / 3  # the walkers share ancestors
    noise = (1 + np.sqrt(size / independent)) ** 2
    side = directions[:, -1] @ centred > 0
    if (
        splits
        and spreads[-1] > 1.5 * noise * (max(1, spreads.mean()) ** 2 if size > 6 else 1)
        and 8 < side.sum() < count - 8
    ):
        for half in (side, ~side):
            yield from ((share * half.mean(), aim) for share, aim in fitted(points[:, half], axes, splits - 1))
        return
    variance = np.diag(covariance)
    if size > 12:
        # Noise on many axes adds up in the weights, so what could be chance is left out.
        usual = max(float(np.median(variance)), 0.7)
        usual = usual if abs(usual - 1) > 0.08 else 1
        mean = np.where(np.abs(mean) > 2.5 * np.sqrt(max(usual, 1) / independent), mean, 0)
        is_wider = variance > usual * (1 + 4 * np.sqrt(2 / independent))
        yield 1, Gaussian(axes, mean, np.sqrt(np.where(is_wider, variance, np.where(mean, max(usual, 1), usual))))
        return
    # A narrow Gaussian wastes few samples on a thin region; the wide one beside it keeps the weights bounded.
    is_thin = count > 30 * size and spreads[0] < 0.3
    yield 1 - is_thin / 2, Gaussian(axes, mean, floats(directions * np.sqrt(np.maximum(1.1 * spreads, 1))))
    if is_thin:
        yield 0.5, Gaussian(axes, mean, floats(directions * np.sqrt(np.maximum(1.6 * spreads, 1e-24))))
