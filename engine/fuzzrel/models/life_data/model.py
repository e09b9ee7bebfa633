"""The `life_data` model: the range of R over the fits that the data allow."""

from functools import cached_property

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import trapezoid
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.family import Family, Span
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.models.life_data.details import fit_details, probability_plot, ranked_fits
from fuzzrel.models.life_data.fit import Fit, FitSummary
from fuzzrel.models.life_data.region import region_boundary

_NUMBERS_AT_ONCE = 1 << 20


class LifeDataModel(ComponentModel):
    """R = S(b y − a), for the family's standard survival function S and the scaled time y.

    The fits (a, b) that a level α allows form a region. As b y − a is linear, R has its extremes on the boundary.
    So all the data count as one input, `angle`: from −1 to 1 it goes once round the boundary, and 0 is the best fit.
    """

    def __init__(self, fit: Fit, confidence: float) -> None:
        self.fit, self.confidence = fit, confidence
        self.warnings = fit.data.warnings
        self.angle = FuzzyInput(fit.data.place, trapezoid(-1, -1, 1, 1))
        self.auxiliary_inputs = frozenset([self.angle])
        self.monotonicity = {self.angle: 0} if confidence or fit.data.fuzzy else {}
        self.time_varying_extrema = frozenset(self.monotonicity if fit.likelihood.has_shape else ())
        levels = self._boundary_levels()
        self._knots = self._interpolation_variable(levels)
        # (a, b), with the shape (levels, points, 2).
        if self.monotonicity:
            self._boundaries = region_boundary(fit, levels, self._radius(levels))
        else:
            self._boundaries = np.tile(fit.best, (len(levels), 1, 1))

    def _boundary_levels(self) -> Array:
        """The levels at which the boundary is found. They crowd where the confidence region grows fastest."""
        if not self.confidence:
            return np.arange(21) / 20 if len(self.fit.data.fuzzy) < 100 else np.arange(11) / 10
        radii = np.linspace(0, self._radius(floats(0)), 9)[1:-1]
        return np.union1d(np.arange(11) / 10, 1 - (2 * scipy.special.ndtr(radii) - 1) / self.confidence)

    def _radius(self, alpha: Array) -> Array:
        """√χ²(c (1 − α); 1), for the confidence c."""
        return floats(scipy.special.ndtri((1 + self.confidence * (1 - alpha)) / 2)) if self.confidence else 0 * alpha

    def _interpolation_variable(self, alpha: Array) -> Array:
        """It rises with α, and the boundary moves nearly linearly in it."""
        return -self._radius(alpha) if self.confidence else alpha

    def _parameters(self, cuts: AlphaCuts) -> Array:
        """(a, b) with the shape (rows, points, 2): the whole boundary, or the one point that is pinned."""
        variable = self._interpolation_variable(np.minimum(cuts.alpha, 1))
        position = np.interp(variable, self._knots, np.arange(len(self._knots)))
        knot = np.minimum(position.astype(np.intp), len(self._knots) - 2)
        share = (position - knot)[..., None]
        count = self._boundaries.shape[1]
        is_best_fit = cuts.alpha > 1

        def points(index: Array) -> Array:
            which = index.astype(np.intp) % count
            return floats((1 - share) * self._boundaries[knot, which] + share * self._boundaries[knot + 1, which])

        if self.angle in cuts.pinned:
            # A quarter turn puts the seam where the shape is extreme, away from the longest and shortest lives.
            index = (cuts.pinned[self.angle] / 2 + 0.75) * count
            found = points(index) + (index % 1)[..., None] * (points(index + 1) - points(index))
            is_best_fit = is_best_fit | (cuts.pinned[self.angle] == 0)
        else:
            found = points(floats(np.arange(count)))
        return np.where(is_best_fit[..., None], self.fit.best, found)

    def _standardised(self, cuts: AlphaCuts, t: Array) -> Array:
        """z = b y − a, with the shape (rows, times): the greatest for a lower bound of R, the least for an upper."""
        y = np.broadcast_to(self.fit.scaled(t), (len(cuts), t.shape[-1]))
        z = np.empty(y.shape)
        step = len(cuts)
        if self.angle not in cuts.pinned:
            step = max(1, _NUMBERS_AT_ONCE // y.shape[1] // self._boundaries.shape[1])
        for begin in range(0, len(cuts), step):
            rows = np.arange(begin, min(begin + step, len(cuts)))
            points = self._parameters(cuts.take(rows))[:, :, None]
            sign = np.where(cuts.upper[rows], -1, 1)
            with np.errstate(over="ignore"):
                by_point = points[..., 1] * y[rows, None] - points[..., 0]
                z[rows] = by_point[:, 0] if by_point.shape[1] == 1 else sign * (sign[..., None] * by_point).max(axis=1)
        return np.where(t > 0, z, -np.inf) if self.fit.is_log else z

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return self.fit.likelihood.standard.survival(self._standardised(cuts, t))

    @property
    def family(self) -> Family:
        """R = S(b (y − c)): the centre c = a / b stays put as the slope b varies, so their spans are narrow."""

        def values(cuts: AlphaCuts) -> tuple[Array, Array]:
            a, b = np.moveaxis(self._parameters(cuts)[:, :1], -1, 0)
            return a / b, b

        def survival(t: Array, centre: Array, slope: Array) -> Survival:
            z = slope * (self.fit.scaled(t) - centre)
            return self.fit.likelihood.standard.survival(np.where(t > 0, z, -np.inf) if self.fit.is_log else z)

        a, b = np.vstack([*self._boundaries, self.fit.best]).T
        spans = Span((a / b).min(), (a / b).max(), is_factor=False), Span(b.min(), b.max(), is_factor=True)
        return Family(spans, values, survival, is_exponential=not self.fit.likelihood.has_shape)

    @cached_property
    def _ranking(self) -> list[FitSummary]:
        return ranked_fits(self.fit)

    def details(self, grid: Grid) -> ModelDetails:
        plot = probability_plot(self.fit, grid, lambda t: self._standardised(grid.cuts, t))
        return fit_details(self.fit, self.fit.parameters(self._boundaries[0]), self._ranking, plot, grid.time_unit)
