"""Maps an axis onto [0, 1], so that 1e-40 and 0.999 999 7 plot as well as any number, and chooses its ticks."""

import math

import numpy as np

from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.charts import Axis


def to_unit(axis: Axis, values: Array | float) -> Array:
    low, high, x = (np.log10(np.maximum(v, 1e-320)) if axis.log else floats(v) for v in (axis.low, axis.high, values))
    with np.errstate(all="ignore"):
        return floats(np.clip((x - low) / (high - low), -200, 200))


def from_unit(axis: Axis, share: float) -> float:
    if axis.log:
        return float(10 ** ((1 - share) * math.log10(axis.low) + share * math.log10(axis.high)))
    return axis.low + share * (axis.high - axis.low)


def zoomed(axis: Axis, whole: Axis, factor: float, about: float = 0.5, shift: float = 0) -> Axis:
    """The axis `factor` times as long, held at the share `about`, then moved by `shift` lengths. It stays in `whole`.

    An axis with ticks of its own, such as a list of names, is left as it is.
    """
    if axis.ticks is not None:
        return axis
    low, high = float(to_unit(whole, axis.low)), float(to_unit(whole, axis.high))
    length = min((high - low) * factor, 1)
    start = min(max(low + about * (high - low - length) + shift * length, 0), 1 - length)
    new = axis._replace(low=from_unit(whole, start), high=from_unit(whole, start + length))
    has_digits = new.high - new.low > 1e-13 * abs(new.high)
    return new if has_digits else axis


def length_in(axis: Axis, other: Axis) -> float:
    """As a share of the other's length."""
    return float(to_unit(other, axis.high) - to_unit(other, axis.low))


def ticks(axis: Axis, pixels: float, text_pixels: float, is_horizontal: bool) -> list[tuple[float, str]]:
    """As many round values as fit. `text_pixels` is the size of one character along the axis."""
    labelled = _round_ticks(axis, pixels, text_pixels, is_horizontal) if axis.ticks is None else axis.ticks
    return [(float(to_unit(axis, x)), text) for x, text in labelled]


def _round_ticks(axis: Axis, pixels: float, text_pixels: float, is_horizontal: bool) -> list[tuple[float, str]]:
    """Tries ever fewer ticks, until their labels have room."""
    by_decades = axis.log and axis.high > 20 * axis.low
    found: list[tuple[float, str]] = []
    for most in range(10, 1, -1):
        fewer = _decades(axis, most) if by_decades else _steps(axis, most)
        if len(fewer) < 2:
            return found or fewer
        found = fewer
        label_characters = max(len(text) for _, text in found) + 3 if is_horizontal else 2.2
        spacing = pixels * np.diff(to_unit(axis, floats([x for x, _ in found]))).min()
        if spacing >= text_pixels * label_characters:
            break
    return found


def _decades(axis: Axis, most: int) -> list[tuple[float, str]]:
    first, last = math.ceil(math.log10(axis.low) - 1e-9), math.floor(math.log10(axis.high) + 1e-9)
    step = max(1, math.ceil((last - first) / most))
    short = first >= -3 and last <= 6
    powers = [power for power in range(first, last + 1) if power % step == 0]
    return [(10.0**p, digits.plain(10.0**p) if short or not p else f"1e{p}") for p in powers]


def _steps(axis: Axis, most: int) -> list[tuple[float, str]]:
    rough = (axis.high - axis.low) / most
    if not 1e-300 < rough < 1e300:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(m * power for m in (1, 2, 5, 10) if m * power >= rough * (1 - 1e-9))
    values = [i * step for i in range(math.ceil(axis.low / step - 1e-6), math.floor(axis.high / step + 1e-6) + 1)]
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    if 1e-3 <= max(abs(axis.low), abs(axis.high)) < 1e7:
        return [(x, f"{x:,.{decimals}f}" if x else "0") for x in values]
    return [(x, _short(x) if x else "0") for x in values]


def _short(x: float) -> str:
    mantissa, exponent = f"{x:.13e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
