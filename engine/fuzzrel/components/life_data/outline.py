"""The outline of the fits that each α-cut allows."""

import numpy as np

from fuzzrel.arrays import Array, floats
from fuzzrel.components.life_data.likelihood import Likelihood, Rows
from fuzzrel.components.life_data.sample import Fit
from fuzzrel.job import checkpoint

_NUDGE = 1e-4
_MOST_ROUNDS = 25
_FARTHEST = 1e4
_NUMBERS_AT_ONCE = 1 << 17


def outline(fit: Fit, levels: Array, radii: Array) -> Array:
    """(a, b) by level and direction. At a level, 2(ℓ̂ − ℓ) may reach its radius squared."""
    likelihood = fit.likelihood
    rows = sum(len(group.units) for group in likelihood.groups)
    count = 2 if not likelihood.has_shape else 128 if rows <= 60 else 64 if rows <= 300 else 32
    angles = 2 * np.pi * np.arange(count) / count
    ways = np.column_stack([np.cos(angles), np.sin(angles)]) @ likelihood.spread(likelihood.derivatives(fit.best)[1])[0]
    low, high = fit.data.cuts(levels)
    level, way = (index.ravel() for index in np.indices((len(levels), count)))
    step, parts = max(1, _NUMBERS_AT_ONCE // rows), []
    for begin in range(0, len(level), step):
        own = level[begin : begin + step]
        ranges = [(fit.scaled(low[own][:, members]), fit.scaled(high[own][:, members])) for _, members in fit.members]
        parts.append(_furthest(fit, ways[way[begin : begin + step]], radii[own], ranges))
    return np.concatenate(parts).reshape(len(levels), count, 2)


def _furthest(fit: Fit, ways: Array, radii: Array, ranges: list[tuple[Array, Array]]) -> Array:
    """In turn, each fuzzy time goes where it favours the point ahead over the best fit, and both are found anew."""
    likelihood, best = fit.likelihood, np.repeat(fit.best, len(ways), axis=0)
    top = np.repeat(likelihood.value(fit.best), len(ways))
    reach = _reach(likelihood, best, top, ways, radii, radii)
    for _ in range(_MOST_ROUNDS if ranges else 0):
        ahead, groups = best + np.maximum(reach, _NUDGE)[:, None] * ways, list(likelihood.groups)
        ahead[:, 1] = np.maximum(ahead[:, 1], 1e-9)
        for (index, _), (low, high) in zip(fit.members, ranges, strict=True):
            groups[index] = groups[index]._replace(y=_favouring(likelihood, groups[index], low, high, ahead, best))
        likelihood, before = likelihood._replace(groups=tuple(groups)), best + reach[:, None] * ways
        best, top, settled = likelihood.maximum(best)
        if not settled.all():
            raise fit.no_best_fit("for some of the fuzzy times the parameters run off; narrow them, or add failures")
        reach = _reach(likelihood, best, top, ways, radii, reach)
        if np.abs(best + reach[:, None] * ways - before).max() < 3e-5 * (1 + np.abs(best).max()):
            break
    return best + reach[:, None] * ways


def _favouring(likelihood: Likelihood, rows: Rows, low: Array, high: Array, ahead: Array, best: Array) -> Array:
    """Each row's best of: its ends, its middle, and the top of the parabola through those three."""

    def gain(y: Array) -> Array:
        moved = rows._replace(y=y)
        return likelihood.terms(moved, ahead) - likelihood.terms(moved, best)

    with np.errstate(all="ignore"):
        middle = (low + high) / 2
        first, centre, last = gain(low), gain(middle), gain(high)
        bend = 2 * centre - first - last
        inside = middle + (high - middle) * np.clip(np.where(bend > 0, (last - first) / (2 * bend), 0), -1, 1)
        return floats(np.where(gain(inside) > np.maximum(first, last), inside, np.where(last > first, high, low)))


def _reach(likelihood: Likelihood, best: Array, top: Array, ways: Array, radii: Array, guess: Array) -> Array:
    """How far along each way √(2(ℓ̂ − ℓ)) reaches the radius. It is nearly straight, so secants converge at once."""
    if not radii.any():
        return radii
    with np.errstate(all="ignore"):
        wall = np.where(ways[:, 1] < 0, -(1 - 1e-9) * best[:, 1] / ways[:, 1], np.inf).clip(0, _FARTHEST)
        near, far, last, was = 0 * radii, wall, 0 * radii, 0 * radii
        reach = np.minimum(guess, 0.9 * wall)
        for _ in range(60):
            checkpoint()
            met = np.sqrt(np.maximum(2 * (top - likelihood.value(best + reach[:, None] * ways)), 0))
            done = (np.abs(met - radii) < 1e-5) | (far - near < 1e-9 * far) | (radii == 0)
            if done.all():
                break
            near, far = np.where(met < radii, reach, near), np.where(met < radii, far, reach)
            secant = reach + (radii - met) * (reach - last) / (met - was)
            last, was = reach, met
            reach = np.where(done, reach, np.where((secant > near) & (secant < far), secant, (near + far) / 2))
    return floats(reach)
