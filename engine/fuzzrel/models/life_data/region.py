"""The outline of the fits that each α-cut allows: in each of many directions, the fit that lies furthest."""

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.models.life_data.fit import Fit
from fuzzrel.models.life_data.likelihood import Likelihood, Rows

_NUDGE = 1e-4
_MAX_ROUNDS = 30
_FARTHEST = 1e4
_NUMBERS_AT_ONCE = 1 << 15
_FEW = 60

Ranges = list[tuple[Array, Array]]
"""For each group of fuzzy rows: the least and the greatest y, by problem and row."""


def region_boundary(fit: Fit, levels: Array, radii: Array) -> Array:
    """(a, b) by level and direction. At a level, 2(ℓ̂ − ℓ) may reach its radius squared."""
    likelihood = fit.likelihood
    rows = sum(len(group.units) for group in likelihood.groups)
    count = 2 if not likelihood.has_shape else 256 if rows <= 6 else 128 if rows <= _FEW else 64 if rows <= 300 else 32
    angles = 2 * np.pi * np.arange(count) / count
    spread = likelihood.spread(likelihood.derivatives(fit.best)[1])[0]
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.pinv(spread)
    low, high = map(fit.scaled, fit.data.cuts(levels))
    level, way = (index.ravel() for index in np.indices((len(levels), count)))
    step, parts = max(16, _NUMBERS_AT_ONCE // rows), []
    # Where single rows weigh much there are rival optima, so the times also start from both their ends.
    starts = (None, 0, 1) if 0 < len(fit.data.fuzzy) <= _FEW else (None,)
    for begin in range(0, len(level), step):
        own, aims = level[begin : begin + step], directions[way[begin : begin + step]]
        ranges = [(low[own][:, members], high[own][:, members]) for _, members in fit.members]
        found = floats([_furthest(fit, aims, radii[own], ranges, start, rows <= 300) for start in starts])
        parts.append(found[(found * aims).sum(axis=2).argmax(axis=0), np.arange(len(own))])
    points = np.concatenate(parts).reshape(len(levels), count, 2)
    # A point found for one direction may be the furthest in another.
    return floats(np.take_along_axis(points, (points @ directions.T).argmax(axis=1)[..., None], axis=1))


def _furthest(fit: Fit, aims: Array, radii: Array, ranges: Ranges, start: int | None, is_skewed: bool) -> Array:
    """In turn, each fuzzy time goes where it favours the point ahead over the best fit, and both are found anew."""
    likelihood, best = fit.likelihood, np.repeat(fit.best, len(aims), axis=0)
    times = [
        np.broadcast_to(likelihood.groups[index].y, ends[0].shape) if start is None else ends[start]
        for (index, _), ends in zip(fit.members, ranges, strict=True)
    ]
    record, point = np.full(len(aims), -np.inf), best.copy()
    live: Indices = np.arange(len(aims))
    for round_ in range(_MAX_ROUNDS):
        groups = list(likelihood.groups)
        for (index, _), y in zip(fit.members, times, strict=True):
            groups[index] = groups[index]._replace(y=y)
        likelihood = likelihood._replace(groups=tuple(groups))
        best, top, settled = likelihood.maximum(best)
        if not settled.all():
            raise fit.no_best_fit("for some of the fuzzy times the parameters run off; narrow them, or add failures")
        found, way = _supported(likelihood, best, top, aims[live], radii[live], is_skewed)
        gain = (found * aims[live]).sum(axis=1) - record[live]
        point[live[gain > 0]] = found[gain > 0]
        record[live] = (point[live] * aims[live]).sum(axis=1)
        ahead = np.where(radii[live, None] > 0, found, best + _NUDGE * way)
        moved = [
            _favouring(likelihood, groups[index], low[live], high[live], ahead, best)
            for (index, _), (low, high) in zip(fit.members, ranges, strict=True)
        ]
        # The aims are scaled so that 1 is a standard error.
        again = np.abs(gain) > (2e-4 if is_skewed else 4e-3)
        if not ranges or not again.any():
            break
        share = np.where(gain[:, None] > 0, 1, 0.5) if round_ < 8 else 0.4
        times = [(y + share * (new - y))[again] for y, new in zip(times, moved, strict=True)]
        live, best = live[again], best[again]
    return point


def _supported(
    likelihood: Likelihood, best: Array, top: Array, aims: Array, radii: Array, is_skewed: bool
) -> tuple[Array, Array]:
    """The point of the likelihood's contour that lies furthest along each aim, and the way to it for an ellipse."""

    def ways_at(theta: Array) -> tuple[Array, Array, Array]:
        with np.errstate(all="ignore"):
            gradient, information = likelihood.derivatives(theta)
            root = likelihood.spread(information)
            way, uphill = ((root @ root @ side[..., None])[..., 0] for side in (aims, gradient))
            return (
                way / np.sqrt((way * aims).sum(axis=1, keepdims=True)),
                uphill,
                (uphill * gradient).sum(axis=1),
            )

    way = ways_at(best)[0]
    point = best + _reach(likelihood, best, top, way, radii, radii)[:, None] * way
    for _ in range(4 if is_skewed and likelihood.has_shape and radii.any() else 0):
        # The ellipse that osculates the contour at the point has its own furthest point, which is nearer the truth.
        local, uphill, rise = ways_at(point)
        towards = np.nan_to_num(point + uphill + np.sqrt(np.abs(rise))[:, None] * local - best)
        tried = best + _reach(likelihood, best, top, towards, radii, np.sign(radii))[:, None] * towards
        gain = ((tried - point) * aims).sum(axis=1)
        point = np.where(gain[:, None] > 0, tried, point)
        if not np.any(gain > 1e-4):
            break
    return point, way


def _favouring(likelihood: Likelihood, rows: Rows, low: Array, high: Array, ahead: Array, best: Array) -> Array:
    """Each row's best of a scan over its range, and of the top of the parabola through the best three."""

    def gain(y: Array) -> Array:
        moved = rows._replace(y=y)
        return np.fmax(likelihood.terms(moved, ahead) - likelihood.terms(moved, best), -np.inf)

    # Far below the other times a row no longer changes, so the scan starts where it begins to.
    first = np.clip((best[:, :1] - 9) / best[:, 1:], low, high)
    count = 2 * int(np.clip(np.ceil(((high - first) * best[:, 1:]).max()), 1, 12))
    with np.errstate(all="ignore"):
        step = (high - first) / count
        gains = floats([gain(first + i * step) for i in range(count + 1)])
        at = gains.argmax(axis=0)
        middle = at.clip(1, count - 1)
        before, centre, after = (np.take_along_axis(gains, middle[None] + i, axis=0)[0] for i in (-1, 0, 1))
        bend = 2 * centre - before - after
        inside = first + step * (middle + np.clip(np.where(bend > 0, (after - before) / (2 * bend), 0), -1, 1))
        chosen, most = first + at * step, gains.max(axis=0)
        for other in (inside, low) if np.any(first > low) else (inside,):
            tried = gain(other)
            chosen, most = np.where(tried > most, other, chosen), np.maximum(tried, most)
    return floats(chosen)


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
