"""Discrete stress and strength, by the fuzzy line segments of Wang and Liu (1996)."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Place, Problem
from fuzzrel.formula.program import single
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.fuzzy.number import FuzzyNumber, from_outline
from fuzzrel.modelling.charts import Area, Axis, Chart, Line, Mark
from fuzzrel.modelling.details import ModelDetails, View
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.parametric import GIVEN_Q, Parametric
from fuzzrel.modelling.quantity import PROBABILITY, Quantity


class Interference(NamedTuple):
    """The two densities, and the triangular fuzzy Q. `x` has both ends of each interval, in turn."""

    x: Array
    stress: Array
    strength: Array
    low: float
    peak: float
    high: float
    centroid: float


class StressStrengthModel(Parametric):
    """Q is a triangle with the peak Σ (pB + pq/2 + T) + outside, and the spread λ (Σ (2pB + pq + T) + 2 outside).

    p and q are the probabilities of stress and strength by interval, and λ the fuzziness. B is the strength's
    probability below an interval of width l, and T = (s q − c p) l² / 12 for the densities' slopes s and c.
    outside = a Σq + b (Σp + a) counts the stress a above the range and the strength b below it.
    """

    def __init__(
        self,
        span: tuple[float, float],
        p: Array,
        q: Array,
        fuzziness: float,
        stress_above: float,
        strength_below: float,
        place: Place,
    ) -> None:
        stress_slopes, strength_slopes = _slopes(p, fuzziness), _slopes(q, fuzziness)
        below = np.append(0, np.cumsum(q[:-1]))
        slope_term = (stress_slopes @ q - strength_slopes @ p) / 12
        outside = stress_above * q.sum() + strength_below * (p.sum() + stress_above)
        peak = min(1.0, float(p @ below + p @ q / 2 + slope_term + outside))
        spread = fuzziness * float(2 * p @ below + p @ q + slope_term + 2 * outside)
        number = _triangle(peak, spread)
        low, high = number.support

        at = (*place, "interference")
        unreliability = single(FuzzyInput(at, number) if low < high else peak)
        super().__init__(GIVEN_Q, [Quantity(unreliability, at, PROBABILITY)], place)
        if not high:
            cause = "stress and strength do not overlap in these data, so Q is 0; that does not prove it cannot fail"
            self.warnings = [Problem(place, cause)]

        edges = np.linspace(*span, len(p) + 1)
        width = edges[1] - edges[0]
        densities = _densities(p, stress_slopes, width), _densities(q, strength_slopes, width)
        ends = np.repeat(edges, 2)[1:-1]
        self.interference = Interference(ends, *densities, low, peak, high, _centroid(peak, number))

    def details(self, grid: Grid) -> ModelDetails:
        found = self.interference
        low, high, centroid = (digits.number(x) for x in (found.low, found.high, found.centroid))
        ratio = f", a ratio of {digits.number(found.high / found.low, 4)}" if found.low else ""
        summary = f"Q lies between {low} and {high}{ratio}. Its centroid is {centroid}."
        return ModelDetails(
            views=[View("Interference", summary, _interference_chart(found))],
            json={"centroid": found.centroid},
            summary=summary,
            method="Discrete stress and strength follow the fuzzy line segments of Wang and Liu (1996).",
        )


def _interference_chart(found: Interference) -> Chart:
    x = found.x
    marks: list[Mark] = [
        Line(x, found.stress, "second", "dash", "Stress"),
        Line(x, found.strength, label="Strength"),
        Area(x, 0 * x, np.minimum(found.stress, found.strength), 0.35, "danger", "Interference"),
    ]
    top = max(found.stress.max(), found.strength.max())
    return Chart(Axis("Stress or strength", x[0], x[-1]), Axis("Density", 0, 1.08 * top or 1), marks)


def _slopes(areas: Array, fuzziness: float) -> Array:
    """Each interval's slope times l²: (Fᵢ₊₁ − Fᵢ₋₁) / 2, one-sided at the ends, within ±2Fᵢ(1 − λ)."""
    limit = 2 * areas * (1 - fuzziness)
    return floats(np.clip(np.gradient(areas) if len(areas) > 1 else 0, -limit, limit))


def _densities(areas: Array, slopes: Array, width: float) -> Array:
    """(F ∓ slope · l² / 2) / l: the density at the start and at the end of each interval, in turn."""
    return floats(np.column_stack([areas - slopes / 2, areas + slopes / 2]).ravel() / width)


def _triangle(peak: float, spread: float) -> FuzzyNumber:
    """peak ± spread, cut off where it leaves [0, 1]."""
    left_degree = 1 - peak / spread if spread > peak else 0
    right_degree = 1 - (1 - peak) / spread if spread > 1 - peak else 0
    return from_outline([(max(peak - spread, 0), left_degree), (peak, 1), (min(peak + spread, 1), right_degree)])


def _centroid(peak: float, number: FuzzyNumber) -> float:
    """∫ x μ(x) dx / ∫ μ(x) dx, with x measured from the peak so that a narrow triangle keeps its digits."""
    x, degree = floats(number.outline).T
    x = x - peak
    area = np.diff(x) @ (degree[:-1] + degree[1:]) / 2
    moment = np.diff(x) @ (x[:-1] * (2 * degree[:-1] + degree[1:]) + x[1:] * (degree[:-1] + 2 * degree[1:])) / 6
    return peak + float(moment / area if area else 0)
