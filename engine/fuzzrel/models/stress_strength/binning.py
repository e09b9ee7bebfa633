"""Interval probabilities of stress and strength, from counts or from raw measurements."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.models.stress_strength.spec import StressStrength

MAX_INTERVALS = 100_000


def suggested_range(stress: Sequence[float], strength: Sequence[float]) -> tuple[float, float]:
    """Round numbers about the stretch where the two can meet: from the least strength to the greatest stress."""
    low, high = sorted((min(strength), max(stress)))
    power = int(np.floor(np.log10(high - low or abs(high) or 1))) - 1
    first, last = np.ceil(low / 10.0**power) - 1, np.floor(high / 10.0**power) + 1
    return float(f"{first:.0f}e{power}"), float(f"{last:.0f}e{power}")


def from_measurements(
    stress: Sequence[float], strength: Sequence[float], span: tuple[float, float], intervals: int
) -> StressStrength:
    p, q = (tuple((np.histogram(values, intervals, span)[0] / len(values)).tolist()) for values in (stress, strength))
    above, below = float(np.mean(np.greater(stress, span[1]))), float(np.mean(np.less(strength, span[0])))
    return StressStrength(range=span, stress=p, strength=q, stress_above=above, strength_below=below)


def from_counts(counts: Sequence[float], outside: float, total: float) -> tuple[tuple[float, ...], float]:
    """The probabilities of the intervals and of the outside part. `total` counts every measurement made."""
    if total <= 0 or sum(counts) + outside > total:
        raise ValueError(f"the counts add up to {sum(counts) + outside:g}, which is more than the total")
    return tuple(count / total for count in counts), outside / total
