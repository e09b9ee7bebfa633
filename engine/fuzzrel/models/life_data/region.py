"""The region of parameters θ = (a, b) that life data allow at each α level.

It is the union of the likelihood-ratio regions 2(ℓ̂ − ℓ(θ)) ≤ radius² over all choices of the fuzzy times within their
cuts. R depends on θ through a linear function, so its extremes lie at support points of the region: for a direction
d, the point with the greatest d · θ. A "problem" below is one level with one direction.
"""

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.models.life_data.fit import Fit
from fuzzrel.models.life_data.likelihood import Likelihood, Rows

_DIFFERENCE_STEP = 1e-4
_MAX_ROUNDS = 30
_MAX_DISTANCE = 1e4
_NUMBERS_AT_ONCE = 1 << 15
_FEW_ROWS = 60
_MANY_ROWS = 300
"""With more rows than this, the contours of the likelihood are taken to be nearly ellipses."""

Ranges = list[tuple[Array, Array]]
"""For each group of fuzzy rows: the least and the greatest y, by problem and row."""


def region_boundary(fit: Fit, levels: Array, radii: Array) -> Array:
    """The support points, in order round the region, with shape (levels, directions, 2). Each level has its radius."""
    rows = sum(len(group.units) for group in fit.likelihood.groups)
    directions = _directions(fit, rows)
    low, high = map(fit.scaled, fit.data.cuts(levels))
    level_of, direction_of = (index.ravel() for index in np.indices((len(levels), len(directions))))
    # Where single rows weigh much there are local optima, so the times also start from both their ends.
    starts = (None, 0, 1) if 0 < len(fit.data.fuzzy) <= _FEW_ROWS else (None,)
    is_skewed = rows <= _MANY_ROWS
    problems_at_once = max(16, _NUMBERS_AT_ONCE // rows)
    parts = []
    for begin in range(0, len(level_of), problems_at_once):
        batch = slice(begin, begin + problems_at_once)
        level, direction = level_of[batch], directions[direction_of[batch]]
        ranges = [(low[level][:, members], high[level][:, members]) for _, members in fit.members]
        found = floats([_support_points(fit, direction, radii[level], ranges, start, is_skewed) for start in starts])
        best_start = (found * direction).sum(axis=2).argmax(axis=0)
        parts.append(found[best_start, np.arange(len(level))])
    points = np.concatenate(parts).reshape(len(levels), len(directions), 2)
    # A point found for one direction may be the best in another.
    best_point = (points @ directions.T).argmax(axis=1)
    return floats(np.take_along_axis(points, best_point[..., None], axis=1))


def _directions(fit: Fit, rows: int) -> Array:
    """Directions (count, 2) that are evenly spread once θ is standardised, so that d · θ is in standard errors."""
    likelihood = fit.likelihood
    if not likelihood.has_shape:
        count = 2
    elif rows <= 6:
        count = 256
    elif rows <= _FEW_ROWS:
        count = 128
    elif rows <= _MANY_ROWS:
        count = 64
    else:
        count = 32
    angles = 2 * np.pi * np.arange(count) / count
    _, information = likelihood.derivatives(fit.best)
    root = likelihood.covariance_root(information)[0]
    return floats(np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.pinv(root))


def _support_points(
    fit: Fit, directions: Array, radii: Array, ranges: Ranges, start: int | None, is_skewed: bool
) -> Array:
    """The support point of each problem, by alternating optimisation.

    For fixed times, it finds the best fit θ̂ and the support point θ. Then it moves each fuzzy time to where it most
    raises ℓ(θ) − ℓ(θ̂), and repeats. The times start at their peaks (`start` is None), or at their lower (0) or upper
    (1) ends.
    """
    likelihood = fit.likelihood
    best = np.repeat(fit.best, len(directions), axis=0)
    fuzzy_groups = [index for index, _ in fit.members]
    times = [
        np.broadcast_to(likelihood.groups[index].y, ends[0].shape) if start is None else ends[start]
        for index, ends in zip(fuzzy_groups, ranges, strict=True)
    ]
    points = best.copy()
    support = np.full(len(directions), -np.inf)  # the greatest d · θ so far
    tolerance = 2e-4 if is_skewed else 4e-3  # in standard errors
    active: Indices = np.arange(len(directions))
    for round_ in range(_MAX_ROUNDS):
        groups = list(likelihood.groups)
        for index, y in zip(fuzzy_groups, times, strict=True):
            groups[index] = groups[index]._replace(y=y)
        likelihood = likelihood._replace(groups=tuple(groups))
        best, maximum, converged = likelihood.maximum(best)
        if not converged.all():
            raise fit.no_best_fit("for some of the fuzzy times the parameters run off; narrow them, or add failures")
        found, ray = _contour_support(likelihood, best, maximum, directions[active], radii[active], is_skewed)
        gain = (found * directions[active]).sum(axis=1) - support[active]
        points[active[gain > 0]] = found[gain > 0]
        support[active] = (points[active] * directions[active]).sum(axis=1)

        # With a radius of 0 the support point is θ̂ itself, so a point just beyond it shows which way to move.
        target = np.where(radii[active, None] > 0, found, best + _DIFFERENCE_STEP * ray)
        new_times = [
            _most_favourable_times(likelihood, groups[index], low[active], high[active], target, best)
            for index, (low, high) in zip(fuzzy_groups, ranges, strict=True)
        ]
        goes_on = np.abs(gain) > tolerance
        if not ranges or not goes_on.any():
            break
        # Shorter moves after a loss, and in late rounds, damp oscillation.
        relaxation = np.where(gain[:, None] > 0, 1, 0.5) if round_ < 8 else 0.4
        times = [(y + relaxation * (new - y))[goes_on] for y, new in zip(times, new_times, strict=True)]
        active, best = active[goes_on], best[goes_on]
    return points


def _contour_support(
    likelihood: Likelihood, best: Array, maximum: Array, directions: Array, radii: Array, is_skewed: bool
) -> tuple[Array, Array]:
    """For fixed times: the support point of the contour 2(ℓ̂ − ℓ) = radius², and the ray from θ̂ to that of an ellipse.

    With the covariance C, that ray is C d / √(dᵀ C d).
    """

    def quadratic_model(theta: Array) -> tuple[Array, Array, Array]:
        """At θ, with the gradient g: the ray, the Newton step C g, and the squared Newton decrement gᵀ C g."""
        with np.errstate(all="ignore"):
            gradient, information = likelihood.derivatives(theta)
            root = likelihood.covariance_root(information)
            covariance = root @ root
            ray = (covariance @ directions[..., None])[..., 0]
            ray = ray / np.sqrt((ray * directions).sum(axis=1, keepdims=True))
            newton_step = (covariance @ gradient[..., None])[..., 0]
            return ray, newton_step, (newton_step * gradient).sum(axis=1)

    ray, _, _ = quadratic_model(best)
    point = best + _distance_to_contour(likelihood, best, maximum, ray, radii, radii)[:, None] * ray
    if not (is_skewed and likelihood.has_shape and radii.any()):
        return point, ray
    for _ in range(4):
        # The ellipse that osculates the contour at the point has its own support point, which is nearer the truth.
        local_ray, newton_step, squared_decrement = quadratic_model(point)
        on_ellipse = point + newton_step + np.sqrt(np.abs(squared_decrement))[:, None] * local_ray
        new_ray = np.nan_to_num(on_ellipse - best)
        distance = _distance_to_contour(likelihood, best, maximum, new_ray, radii, np.sign(radii))
        tried = best + distance[:, None] * new_ray
        gain = ((tried - point) * directions).sum(axis=1)
        point = np.where(gain[:, None] > 0, tried, point)
        if not np.any(gain > 1e-4):
            break
    return point, ray


def _most_favourable_times(
    likelihood: Likelihood, rows: Rows, low: Array, high: Array, target: Array, best: Array
) -> Array:
    """By problem and row, the y from `low` to `high` with the greatest ℓ(target) − ℓ(best).

    It scans a grid, and then tries the vertex of the parabola through the best point and its neighbours.
    """

    def log_ratio(y: Array) -> Array:
        moved = rows._replace(y=y)
        return np.fmax(likelihood.terms(moved, target) - likelihood.terms(moved, best), -np.inf)

    # Below z = −9 a row hardly changes, so the grid starts there. It takes two steps for each unit of z.
    a, b = best[:, :1], best[:, 1:]
    first = np.clip((a - 9) / b, low, high)
    steps = 2 * int(np.clip(np.ceil(((high - first) * b).max()), 1, 12))
    with np.errstate(all="ignore"):
        step = (high - first) / steps
        on_grid = floats([log_ratio(first + i * step) for i in range(steps + 1)])
        best_index = on_grid.argmax(axis=0)
        chosen = first + best_index * step
        greatest = on_grid.max(axis=0)

        middle = best_index.clip(1, steps - 1)
        before, centre, after = (np.take_along_axis(on_grid, middle[None] + i, axis=0)[0] for i in (-1, 0, 1))
        concavity = 2 * centre - before - after
        offset = np.where(concavity > 0, (after - before) / (2 * concavity), 0)
        vertex = first + step * (middle + np.clip(offset, -1, 1))
        others = [vertex, low] if np.any(first > low) else [vertex]
        for y in others:
            tried = log_ratio(y)
            chosen = np.where(tried > greatest, y, chosen)
            greatest = np.maximum(tried, greatest)
    return floats(chosen)


def _distance_to_contour(
    likelihood: Likelihood, best: Array, maximum: Array, rays: Array, radii: Array, guess: Array
) -> Array:
    """By problem, the s with √(2(ℓ̂ − ℓ(θ̂ + s · ray))) = radius.

    The left side is nearly linear in s, so the secant method converges at once. Bisection safeguards it.
    """
    if not radii.any():
        return radii
    with np.errstate(all="ignore"):
        # b must stay positive.
        limit = np.where(rays[:, 1] < 0, -(1 - 1e-9) * best[:, 1] / rays[:, 1], np.inf).clip(0, _MAX_DISTANCE)
        low, high = np.zeros_like(radii), limit
        previous_distance, previous_radius = np.zeros_like(radii), np.zeros_like(radii)
        distance = np.minimum(guess, 0.9 * limit)
        for _ in range(60):
            checkpoint()
            radius = np.sqrt(np.maximum(2 * (maximum - likelihood.value(best + distance[:, None] * rays)), 0))
            done = (np.abs(radius - radii) < 1e-5) | (high - low < 1e-9 * high) | (radii == 0)
            if done.all():
                break
            is_inside = radius < radii
            low = np.where(is_inside, distance, low)
            high = np.where(is_inside, high, distance)
            secant = distance + (radii - radius) * (distance - previous_distance) / (radius - previous_radius)
            previous_distance, previous_radius = distance, radius
            safeguarded = np.where((secant > low) & (secant < high), secant, (low + high) / 2)
            distance = np.where(done, distance, safeguarded)
    return floats(distance)
