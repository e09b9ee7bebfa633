"""Discrete stress and strength, by the fuzzy line segments of Wang and Liu (1996)."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.digits import plain
from fuzzrel.core.errors import Place, Problem, ProblemCollector
from fuzzrel.formula.program import single
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.fuzzy.number import FuzzyNumber, from_outline
from fuzzrel.modelling.parametric import GIVEN_Q, Parametric
from fuzzrel.modelling.quantity import PROBABILITY, Quantity
from fuzzrel.models.stress_strength.spec import StressStrength


class Interference(NamedTuple):
    """`x` has both ends of each interval, and the densities their values there."""

    x: Array
    stress: Array
    strength: Array
    low: float
    peak: float
    high: float
    centroid: float


class StressStrengthModel(Parametric):
    """Peak Q = Σ (pB + pq/2 + T) + outside, and its spread is λ (Σ (2pB + pq + T) + 2 outside).

    B is the strength's probability below an interval, and T = (s q − c p) l² / 12 for the densities' slopes s and c.
    Outside the range, a Σq + b (Σp + a) counts the stress a above it and the strength b below it.
    """

    def __init__(self, given: StressStrength, place: Place) -> None:
        _check(given, place)
        assert given.range and given.fuzziness is not None
        p, q, fuzziness = floats(given.stress), floats(given.strength), given.fuzziness
        s, c = _rises(p, fuzziness), _rises(q, fuzziness)
        below, tilt = np.append(0, np.cumsum(q[:-1])), (s @ q - c @ p) / 12
        outside = given.stress_above * q.sum() + given.strength_below * (p.sum() + given.stress_above)
        peak = min(1.0, float(p @ below + p @ q / 2 + tilt + outside))
        number = _triangle(peak, fuzziness * float(2 * p @ below + p @ q + tilt + 2 * outside))
        low, high = number.support
        at = (*place, "interference")
        super().__init__(
            GIVEN_Q, [Quantity(single(FuzzyInput(at, number) if low < high else peak), at, PROBABILITY)], place
        )
        if not high:
            cause = "stress and strength do not overlap in these data, so Q is 0; that does not prove it cannot fail"
            self.warnings = [Problem(place, cause)]
        edges = np.linspace(*given.range, len(p) + 1)
        densities = (
            np.column_stack([f - r / 2, f + r / 2]).ravel() / (edges[1] - edges[0]) for f, r in ((p, s), (q, c))
        )
        stress, strength = densities
        self.interference = Interference(
            np.repeat(edges, 2)[1:-1], stress, strength, low, peak, high, _centroid(peak, number)
        )


def _rises(areas: Array, fuzziness: float) -> Array:
    """Each slope times l²: (Fᵢ₊₁ − Fᵢ₋₁) / 2, one-sided at the ends, within ±2Fᵢ(1 − λ)."""
    limit = 2 * areas * (1 - fuzziness)
    return floats(np.clip(np.gradient(areas) if len(areas) > 1 else 0, -limit, limit))


def _triangle(peak: float, spread: float) -> FuzzyNumber:
    """Cut off where it leaves [0, 1]."""
    ends = max(peak - spread, 0), min(peak + spread, 1)
    left, right = (1 - room / spread if spread > room else 0 for room in (peak, 1 - peak))
    return from_outline([(ends[0], left), (peak, 1), (ends[1], right)])


def _centroid(peak: float, number: FuzzyNumber) -> float:
    x, degree = floats(number.outline).T
    x = x - peak
    area = np.diff(x) @ (degree[:-1] + degree[1:]) / 2
    moment = np.diff(x) @ (x[:-1] * (2 * degree[:-1] + degree[1:]) + x[1:] * (degree[:-1] + 2 * degree[1:])) / 6
    return peak + float(moment / area if area else 0)


def _check(given: StressStrength, place: Place) -> None:
    findings = ProblemCollector()
    if not given.range or not 0 < given.range[1] - given.range[0] < np.inf:
        findings.add((*place, "range"), "a range is needed, from a lower to a higher value")
    if given.fuzziness is None or not 0 <= given.fuzziness <= 1:
        findings.add((*place, "fuzziness"), "a value between 0 and 1 is needed")
    for name, shares, other in (
        ("stress", given.stress, "stress_above"),
        ("strength", given.strength, "strength_below"),
    ):
        outside = getattr(given, other)
        if not 0 <= outside <= 1:
            findings.add((*place, other), "it must be between 0 and 1")
        elif not shares:
            findings.add((*place, name), "a probability is needed for each interval")
        elif min(shares) < 0:
            findings.add((*place, name, shares.index(min(shares))), "a probability cannot be below 0")
        elif (total := sum(shares) + outside) > 1 + 1e-9:
            findings.add((*place, name), f"the probabilities sum to {plain(total, 9)}, which is above 1")
    if given.stress and given.strength and len(given.stress) != len(given.strength):
        findings.add(
            (*place, "strength"), f"it has {len(given.strength)} intervals, and the stress has {len(given.stress)}"
        )
    findings.refuse_if_any()
