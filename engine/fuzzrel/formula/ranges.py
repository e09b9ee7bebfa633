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
    """By row: a bound that no value passes, the most extreme value attained (NaN if undefined), and its point."""

    bound: Array
    attained: Array
    at: Array


def extreme(program: Program, low: Array, high: Array, sign: Array, max_rounds: int = _MAX_ROUNDS) -> Extreme:
    """The least (sign +1) or greatest (sign −1) value over each row's box.

    `low` and `high` are (rows, inputs), in the order of `program.inputs`; `sign` is (rows,). The lower bound on a box
    is the better of the natural interval extension and the mean value form f(middle) − Σ |∂f/∂xᵢ| · radiusᵢ. A box is
    dropped once that cannot beat the incumbent, the best value so far; otherwise it is bisected along the axis with
    the largest term. Along an axis where the slope keeps its sign, it shrinks to one face.
    """
    rows = len(low)
    incumbent = np.full(rows, np.inf)
    at = low.copy()
    bound = np.full(rows, np.inf)  # the least lower bound of the boxes that were given up
    full_width = np.where(high > low, high - low, 1)
    row: Indices = np.arange(rows)

    def evaluate(points: Array) -> Array:
        """sign · f at one point of each box. Updates the incumbents."""
        values = sign[row] * program(dict(zip(program.inputs, points.T, strict=True)))
        rank = np.where(np.isnan(values), -np.inf, values)
        np.minimum.at(incumbent, row, rank)
        hit = rank == incumbent[row]
        at[row[hit]] = points[hit]
        return floats(values)

    evaluate(low)
    evaluate(high)
    for round_ in range(max_rounds + 1):
        checkpoint()
        value, slope = _enclose(program, low, high, sign[row])
        rising = slope.low >= 0
        falling = (slope.high <= 0) & (slope.low < 0)
        low, high = np.where(falling, high, low), np.where(rising, low, high)
        middle = low / 2 + high / 2
        radius = high / 2 - low / 2
        centre = evaluate(middle)
        with np.errstate(all="ignore"):
            variation = iv.multiply(iv.absolute(slope), iv.point(radius)).high
            lower_bound = np.fmax(value.low, centre - variation.sum(axis=1))
            may_improve = lower_bound < incumbent[row] - _TOLERANCE * np.abs(incumbent[row])
        divisible = (middle > low) & (middle < high) & (radius > 1e-17 * full_width[row])
        is_exhausted = round_ == max_rounds or may_improve.sum() > _MAX_BOXES + 8 * rows
        stuck = may_improve & (~divisible.any(axis=1) | is_exhausted)
        np.minimum.at(bound, row[stuck], lower_bound[stuck])
        keep = may_improve & ~stuck
        if not keep.any():
            break
        weight = np.where(np.isinf(variation).any(axis=1, keepdims=True), radius / full_width[row], variation)
        axis = np.where(divisible, weight, -1)[keep].argmax(axis=1)
        split = np.arange(low.shape[1]) == axis[:, None]
        low, high, middle = low[keep], high[keep], middle[keep]
        row = np.tile(row[keep], 2)
        low = np.vstack([low, np.where(split, middle, low)])
        high = np.vstack([np.where(split, middle, high), high])
    attained = np.broadcast_to(program(dict(zip(program.inputs, at.T, strict=True))), rows)
    return Extreme(sign * np.minimum(bound, incumbent), attained, at)


def _enclose(program: Program, low: Array, high: Array, sign: Array) -> tuple[Interval, Interval]:
    """Enclosures of sign · f, (boxes,), and of its gradient, (boxes, inputs)."""
    inputs = {leaf: Interval(low[:, i], high[:, i]) for i, leaf in enumerate(program.inputs)}
    value, slopes = program.enclose(inputs, program.inputs)
    slope = Interval(
        np.stack([np.broadcast_to(partial.low, len(low)) for partial in slopes], axis=1),
        np.stack([np.broadcast_to(partial.high, len(low)) for partial in slopes], axis=1),
    )
    return iv.choose(sign > 0, value, iv.negate(value)), iv.choose(sign[:, None] > 0, slope, iv.negate(slope))
