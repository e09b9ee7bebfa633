"""The range of a formula over a box, by interval branch and bound: no peak is too narrow to be found."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.formula import intervals as iv
from fuzzrel.formula.intervals import Interval
from fuzzrel.formula.program import Program

_TOLERANCE = 1e-9
_MAX_ROUNDS = 400
_MAX_BOXES = 40_000


class Extreme(NamedTuple):
    """By row: a bound that no value passes, the most extreme value met (NaN if undefined), and where."""

    bound: Array
    met: Array
    at: Array


def extreme(program: Program, low: Array, high: Array, sign: Array, most_rounds: int = _MAX_ROUNDS) -> Extreme:
    """The least (sign +1) or greatest (sign −1) value over each row's box; columns follow `program.inputs`.

    A box is dropped once f(middle) + slopes · (box − middle), or its plain interval, cannot beat the best
    value met. Along an axis where the slope keeps its sign, it shrinks to one face.
    """
    rows = len(low)
    best, at, bound = np.full(rows, np.inf), low.copy(), np.full(rows, np.inf)
    full = np.where(high > low, high - low, 1)
    row: Indices = np.arange(rows)

    def meet(points: Array) -> Array:
        values = sign[row] * program(dict(zip(program.inputs, points.T, strict=True)))
        rank = np.where(np.isnan(values), -np.inf, values)
        np.minimum.at(best, row, rank)
        hit = rank == best[row]
        at[row[hit]] = points[hit]
        return floats(values)

    meet(low), meet(high)
    for round_ in range(most_rounds + 1):
        checkpoint()
        value, slope = _enclose(program, low, high, sign[row])
        rising, falling = slope.low >= 0, (slope.high <= 0) & (slope.low < 0)
        low, high = np.where(falling, high, low), np.where(rising, low, high)
        middle, radius = low / 2 + high / 2, high / 2 - low / 2
        centre = meet(middle)
        with np.errstate(all="ignore"):
            swing = iv.multiply(iv.absolute(slope), iv.point(radius)).high
            floor = np.fmax(value.low, centre - swing.sum(axis=1))
            open_ = floor < best[row] - _TOLERANCE * np.abs(best[row])
        divisible = (middle > low) & (middle < high) & (radius > 1e-17 * full[row])
        spent = round_ == most_rounds or open_.sum() > _MAX_BOXES + 8 * rows
        stuck = open_ & (~divisible.any(axis=1) | spent)
        np.minimum.at(bound, row[stuck], floor[stuck])
        keep = open_ & ~stuck
        if not keep.any():
            break
        weight = np.where(np.isinf(swing).any(axis=1, keepdims=True), radius / full[row], swing)
        axis = np.where(divisible, weight, -1)[keep].argmax(axis=1)
        split = np.arange(low.shape[1]) == axis[:, None]
        low, high, middle, row = low[keep], high[keep], middle[keep], np.tile(row[keep], 2)
        low, high = np.vstack([low, np.where(split, middle, low)]), np.vstack([np.where(split, middle, high), high])
    met = np.broadcast_to(program(dict(zip(program.inputs, at.T, strict=True))), rows)
    return Extreme(sign * np.minimum(bound, best), met, at)


def _enclose(program: Program, low: Array, high: Array, sign: Array) -> tuple[Interval, Interval]:
    inputs = {leaf: Interval(low[:, i], high[:, i]) for i, leaf in enumerate(program.inputs)}
    value, slopes = program.enclose(inputs, program.inputs)
    slope = Interval(*(np.stack([np.broadcast_to(s[end], len(low)) for s in slopes], axis=1) for end in (0, 1)))
    return iv.choose(sign > 0, value, iv.negate(value)), iv.choose(sign[:, None] > 0, slope, iv.negate(slope))
