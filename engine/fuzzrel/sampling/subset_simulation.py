"""Subset simulation finds where a margin fails, however rarely; Gaussians fitted there are importance densities."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.sampling.sample import Gaussian

_CHAINS = 1200
_LEVEL_PROBABILITY = 0.12
_MAX_LEVELS = 80
_MAX_SPLITS = 4
_MAX_MOVES = 30
_TARGET_ACCEPTANCE = 0.4


class Level(NamedTuple):
    """The probability that the margin is below a threshold, and points of that region, (axes, points)."""

    probability: float
    points: Array


def subset_simulation(
    margin: Callable[[Array], Array], axes: int, random: np.random.Generator, rarest: float
) -> tuple[list[Level], bool]:
    """Levels with ever lower thresholds b, and whether the last is the failure region itself, where b = 0.

    P(g ≤ bₖ) = Π P(g ≤ bᵢ | g ≤ bᵢ₋₁), with each bᵢ a fixed quantile of the level before. Markov chains fill a level
    by preconditioned Crank–Nicolson moves u′ = √(1 − β²) u + β z, whose step size β adapts to the acceptance rate.
    `margin` is g: it takes points, (axes, points), to values, (points,). It stops below the probability `rarest`.
    """

    def score(u: Array) -> Array:
        # Where the margin is constant, this leads the chains away from the origin.
        return floats(margin(u) * (1 - 1e-9 * np.square(u).mean(axis=0)))

    u = random.standard_normal((axes, _CHAINS))
    value = score(u)
    probability = 1.0
    step_sizes = [0.6, 0.9]  # of the even and the odd moves
    levels: list[Level] = []
    thresholds: list[float] = []
    for _ in range(_MAX_LEVELS):
        checkpoint()
        threshold = max(float(np.quantile(value, _LEVEL_PROBABILITY, method="lower")), 0)
        seeds = np.flatnonzero(value <= threshold)
        probability *= len(seeds) / _CHAINS
        is_failure_region = threshold == 0
        if probability > 0.1 and is_failure_region:
            return [Level(probability, u[:, seeds])], True
        restarts = np.resize(seeds, _CHAINS)
        u, value = u[:, restarts], value[restarts]
        start = u - u.mean(axis=1, keepdims=True)
        failure_direction = np.linalg.eigh(u @ u.T).eigenvectors[:, -1:]
        # The failure region's points shape the proposal, so its chains must mix better.
        if is_failure_region:
            min_moves, max_moves, max_correlation = 12, 2 * _MAX_MOVES, 0.15
        else:
            min_moves, max_moves, max_correlation = 4, _MAX_MOVES, 0.35
        for move in range(max_moves):
            checkpoint()
            # Every other move is orthogonal to the failure direction, where the region is wide and long steps pass.
            step_size = step_sizes[move % 2]
            change = (np.sqrt(1 - step_size**2) - 1) * u + step_size * random.standard_normal(u.shape)
            if move % 2:
                change -= failure_direction * (failure_direction * change).sum(axis=0)
            proposed = score(u + change)
            accepted = proposed <= threshold
            u += change * accepted
            value[accepted] = proposed[accepted]
            step_sizes[move % 2] = min(1.0, step_size * float(np.exp(2 * (accepted.mean() - _TARGET_ACCEPTANCE))))
            correlation = (start * u).sum() / max(np.square(start).sum(), 1e-300)
            if move + 1 >= min_moves and (axes <= 20 or correlation < max_correlation):
                break
        levels.append(Level(probability, u.copy()))
        thresholds.append(threshold)
        if is_failure_region or probability < rarest:
            break
        if probability < 1e-18 and threshold > 0.9999 * thresholds[-6]:  # the thresholds have stalled
            break
    return levels, not thresholds[-1]


def fit_gaussian_mixture(points: Array, axes: Indices, splits: int = _MAX_SPLITS) -> Iterator[tuple[float, Gaussian]]:
    """A Gaussian mixture that covers the points, (axes, points), as pairs of a share and a component.

    Points that are spread clearly wider than a standard normal are split across their principal axis, up to
    `splits` times. Each group gets its sample mean and an inflated covariance, which is diagonal above 12 axes.
    """
    size, count = points.shape
    mean = points.mean(axis=1)
    centred = points - mean[:, None]
    covariance = centred @ centred.T / count
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    effective_size = count / 3  # the chains share seeds
    noise = (1 + np.sqrt(size / effective_size)) ** 2  # the Marchenko–Pastur bound on a standard normal's eigenvalues
    background = max(1, eigenvalues.mean()) ** 2 if size > 6 else 1
    is_wide = eigenvalues[-1] > 1.5 * noise * background
    side = eigenvectors[:, -1] @ centred > 0
    if splits and is_wide and 8 < side.sum() < count - 8:
        for half in (side, ~side):
            for share, gaussian in fit_gaussian_mixture(points[:, half], axes, splits - 1):
                yield share * half.mean(), gaussian
        return
    variance = np.diag(covariance)
    if size > 12:
        # Noise on many axes adds up in the weights, so what could be chance is left out.
        typical = max(float(np.median(variance)), 0.7)
        typical = typical if abs(typical - 1) > 0.08 else 1
        mean = np.where(np.abs(mean) > 2.5 * np.sqrt(max(typical, 1) / effective_size), mean, 0)
        is_wider = variance > typical * (1 + 4 * np.sqrt(2 / effective_size))
        default_variance = np.where(mean != 0, max(typical, 1), typical)
        yield 1, Gaussian(axes, mean, np.sqrt(np.where(is_wider, variance, default_variance)))
        return
    # A narrow Gaussian wastes few samples on a thin region; the wide one beside it keeps the weights bounded.
    is_thin = count > 30 * size and eigenvalues[0] < 0.3
    wide = Gaussian(axes, mean, floats(eigenvectors * np.sqrt(np.maximum(1.1 * eigenvalues, 1))))
    if is_thin:
        narrow = Gaussian(axes, mean, floats(eigenvectors * np.sqrt(np.maximum(1.6 * eigenvalues, 1e-24))))
        yield 0.5, wide
        yield 0.5, narrow
    else:
        yield 1.0, wide
