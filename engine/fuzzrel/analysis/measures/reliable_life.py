"""The reliable life, such as B10: the first time at which reliability falls below a target."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bands import Band, Curves, nested
from fuzzrel.modelling.model import ComponentModel, Survival, standard_error
from fuzzrel.sampling.accuracy import LIFE_RESOLUTION

_LOG_FIRST, _LOG_LAST = np.log([1e-300, 1e300])
_PARTS = 16
_SPANS_AT_ONCE = 512
_MAX_ROUNDS = 120
_ROUNDING = 2e-16


class Life(NamedTuple):
    """By level. `error` is the standard error of each bound, if the life is sampled."""

    band: Band
    error: Band | None = None
    is_settled: bool = True
    """False if the search was cut short. R is then known to hold until these times, and may hold for longer."""


def reliable_life(model: ComponentModel, levels: Array, target: float, least_error: float = 0) -> Life:
    """inf {t : R(t) < target} for both bounds at each level. The model must be one for all times.

    If R has the standard error σ there, taken as at least `least_error`, that of the life is a quarter of the time
    in which R falls from target + 2σ to target − 2σ.
    """
    cuts = AlphaCuts.both_bounds(levels)
    rows, targets = np.arange(len(cuts)), np.full(len(cuts), target)
    lives, is_settled = first_crossing(model, cuts, targets)
    if not least_error:
        return Life(nested(lives), None, is_settled)
    sigma = np.maximum(standard_error(model, cuts, np.minimum(lives, 1e300)[:, None])[:, 0], least_error)
    sigma = np.minimum(sigma, min(target, 1 - target) / 2.5)  # so that both lines lie between 0 and 1
    shifted = np.append(targets + 2 * sigma, targets - 2 * sigma)
    early, late = np.split(first_crossing(model, cuts.take(np.tile(rows, 2)), shifted)[0], 2)
    error = np.subtract(late, early, out=np.zeros(len(cuts)), where=late > early) / 4
    error = np.hypot(error, LIFE_RESOLUTION * np.nan_to_num(lives, posinf=0))
    return Life(nested(lives), Band(*np.split(error, 2)), is_settled)


def first_crossing(model: ComponentModel, cuts: AlphaCuts, targets: Array) -> tuple[Array, bool]:
    """By row, the time until which R stays at or above its target; and whether every search came to its end.

    This is branch and bound in u = ln t. A span of time is dropped if an enclosure of R over all of it stays above
    the target, or if R is already known to be below it earlier. Any other is divided, the earliest first. So no dip
    is stepped over, unless it is shorter than the resolution. An R that cannot rise is least at the span's end.
    """
    resolution = 1e-5 if model.is_costly or model.sampled else 1e-9

    def below(rows: AlphaCuts, target: Array, u: Array) -> Mask:
        return np.broadcast_to(_is_below(model.bounds(rows, np.exp(u)), target[:, None]), u.shape)

    starts_below = below(cuts, targets, np.full((len(cuts), 1), _LOG_FIRST))[:, 0]
    crossing = np.where(starts_below, -np.inf, np.inf)
    # Each entry holds spans of one width: their rows, their starts, and that width.
    pending = [(np.arange(len(cuts)), np.full(len(cuts), _LOG_FIRST), _LOG_LAST - _LOG_FIRST)]
    rounds = 0
    while pending and rounds < _MAX_ROUNDS:
        checkpoint()
        row, start, width = pending.pop()
        is_open = start < crossing[row]
        row, start = row[is_open], start[is_open]
        if len(row) > _SPANS_AT_ONCE:
            pending.append((row[_SPANS_AT_ONCE:], start[_SPANS_AT_ONCE:], width))
            row, start = row[:_SPANS_AT_ONCE], start[:_SPANS_AT_ONCE]
        if not len(row):
            continue
        rounds, width = rounds + 1, width / _PARTS
        edges = start[:, None] + width * np.arange(_PARTS + 1)
        starts, ends = edges[:, :-1], edges[:, 1:]
        may_be_below = is_below = below(cuts.take(row), targets[row], ends)
        np.minimum.at(crossing, row, np.where(is_below, starts + width * (width > resolution), np.inf).min(axis=1))
        if width <= resolution:
            continue
        if model.may_rise:
            may_be_below = is_below | below(replace(cuts.take(row), since=np.exp(-width)), targets[row], ends)
        span, part = np.nonzero(may_be_below & (starts < crossing[row, None] - width / 2))
        order = np.argsort(starts[span, part], kind="stable")
        pending.append((row[span[order]], starts[span, part][order], width))
    proved = crossing.copy()
    for row, start, _ in pending:
        np.minimum.at(proved, row, start)
    return np.exp(proved), bool(np.array_equal(proved, crossing))


def _is_below(survival: Survival, target: Array | float) -> Mask:
    """Whichever of R and Q is smaller has the more digits. An R of 0.9 is not below a target of 0.9."""
    return np.where(np.greater(target, 0.5), survival.q > 1 - target + _ROUNDING, survival.r < target)


def held_to_band(life: Life, band: Curves, times: Array, target: float, may_rise: bool) -> Life:
    """A sampled life, moved to between the two `times` at which the band crosses the target.

    The two come from different samples, and must not contradict each other. The move is added to the error.
    A band that may rise can dip unseen between its times, so it only sets a latest time.
    """
    assert life.error
    is_below = _is_below(
        Survival(np.vstack([band.r.lower, band.r.upper]), np.vstack([band.q.upper, band.q.lower])), target
    )
    first = np.where(is_below.any(axis=1), is_below.argmax(axis=1), len(times))
    edges = floats([0, *times, np.inf])
    lives = np.append(life.band.lower, life.band.upper)
    held = np.clip(lives, 0 if may_rise else edges[first], edges[first + 1] * (1 - 1e-7))
    moved = np.subtract(held, lives, out=np.zeros(len(lives)), where=held != lives)
    error = np.hypot(np.append(life.error.lower, life.error.upper), moved)
    return life._replace(band=nested(held), error=Band(*np.split(error, 2)))
