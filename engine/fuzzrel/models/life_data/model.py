"""The `life_data` model: the range of R over the fits that the data allow."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, evenly, floats
from fuzzrel.core.errors import ProjectError
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import trapezoid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.models.life_data.fit import Fit, FitSummary
from fuzzrel.models.life_data.plotting_positions import plotting_positions
from fuzzrel.models.life_data.region import region_boundary
from fuzzrel.models.life_data.rows import FittedName

_NUMBERS_AT_ONCE = 1 << 20


class ProbabilityPlot(NamedTuple):
    """A probability plot: the data's own Q at some times, and the fitted band, both as the standard variable z."""

    is_log: bool
    times: Array
    points: Array
    span: Array
    edges: Array
    """By row of the cuts asked for, and time of `span`."""
    ticks: list[tuple[float, float]]


class FitDetails(NamedTuple):
    best: FitSummary
    ranges: dict[str, tuple[float, float]]
    failures: int
    units: int
    ranking: list[FitSummary]
    paper: ProbabilityPlot


class LifeDataModel(ComponentModel):
    """All the data are one unknown, `turn`: from −1 to 1 it goes once round the outline, and 0 is the best fit."""

    def __init__(self, fit: Fit, confidence: float) -> None:
        self.fit, self.confidence = fit, confidence
        self.turn, self.warnings = FuzzyInput(self.fit.data.place, trapezoid(-1, -1, 1, 1)), self.fit.data.warnings
        self.monotonicity = {self.turn: 0} if self.confidence or self.fit.data.fuzzy else {}
        self.time_varying_extrema = frozenset(self.monotonicity if self.fit.likelihood.has_shape else ())
        # Outlines are found at a ladder of levels, with more rungs where the confidence region grows fastest.
        levels = np.arange(11) / 10
        if self.confidence:
            radii = np.linspace(0, self._radius(floats(0)), 9)[1:-1]
            levels = np.union1d(levels, 1 - (2 * scipy.special.ndtr(radii) - 1) / self.confidence)
        elif len(self.fit.data.fuzzy) < 100:
            levels = np.arange(21) / 20
        self._rungs = self._height(levels)
        self._outlines = (
            region_boundary(self.fit, levels, self._radius(levels))
            if self.monotonicity
            else np.tile(self.fit.best, (len(levels), 1, 1))
        )

    def _radius(self, alpha: Array) -> Array:
        """√χ²(c (1 − α); 1)."""
        return floats(scipy.special.ndtri((1 + self.confidence * (1 - alpha)) / 2)) if self.confidence else 0 * alpha

    def _height(self, alpha: Array) -> Array:
        return -self._radius(alpha) if self.confidence else alpha

    def _points(self, cuts: AlphaCuts) -> Array:
        """(a, b) by row and point: the whole outline, or the one point that is pinned."""
        at = np.interp(self._height(np.minimum(cuts.alpha, 1)), self._rungs, np.arange(len(self._rungs)))
        rung, count = np.minimum(at.astype(np.intp), len(self._rungs) - 2), self._outlines.shape[1]
        share, is_peak = (at - rung)[..., None], cuts.alpha > 1

        def points(index: Array) -> Array:
            which = index.astype(np.intp) % count
            return floats((1 - share) * self._outlines[rung, which] + share * self._outlines[rung + 1, which])

        if self.turn in cuts.pinned:
            # A quarter turn puts the seam where the shape is extreme, away from the longest and shortest lives.
            index = (cuts.pinned[self.turn] / 2 + 0.75) * count
            found = points(index) + (index % 1)[..., None] * (points(index + 1) - points(index))
            is_peak = is_peak | (cuts.pinned[self.turn] == 0)
        else:
            found = points(floats(np.arange(count)))
        return np.where(is_peak[..., None], self.fit.best, found)

    def _standardised(self, cuts: AlphaCuts, t: Array) -> Array:
        y = np.broadcast_to(self.fit.scaled(t), (len(cuts), t.shape[-1]))
        z = np.empty(y.shape)
        step = (
            len(cuts) if self.turn in cuts.pinned else max(1, _NUMBERS_AT_ONCE // y.shape[1] // self._outlines.shape[1])
        )
        for begin in range(0, len(cuts), step):
            rows = np.arange(begin, min(begin + step, len(cuts)))
            points, sign = self._points(cuts.take(rows))[:, :, None], np.where(cuts.upper[rows], -1, 1)
            with np.errstate(over="ignore"):
                each = points[..., 1] * y[rows, None] - points[..., 0]
                z[rows] = each[:, 0] if each.shape[1] == 1 else sign * (sign[..., None] * each).max(axis=1)
        return np.where(t > 0, z, -np.inf) if self.fit.is_log else z

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        return self.fit.likelihood.standard.survival(self._standardised(cuts, t))

    @cached_property
    def _ranking(self) -> list[FitSummary]:
        found = []
        for name in get_args(FittedName):
            with suppress(ProjectError):
                found.append((self.fit if name == self.fit.distribution else Fit(self.fit.data, name)).summary)
        return sorted(found, key=lambda summary: summary.aicc)

    def fitting(self, cuts: AlphaCuts) -> FitDetails:
        fit, data = self.fit, self.fit.data
        times, q = plotting_positions(data)
        shown = (q > 0) & (q < 1) & ((times > 0) | (not fit.is_log))
        times, q = (evenly(part[shown], 300) if shown.any() else part[shown] for part in (times, q))
        first, last = data.time[data.failed & (data.time > 0)].min(initial=data.time.max()), data.time.max()
        room = 0.15 * (last - first) or 0.2 * last
        span = (
            np.geomspace(first / 1.5, last * 1.5, 60)
            if fit.is_log
            else np.linspace(max(first - room, 0), last + room, 60)
        )
        shares = floats([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.99, 0.9999])
        quantile = fit.likelihood.standard.quantile
        ticks = list(zip(quantile(shares).tolist(), shares.tolist(), strict=True))
        paper = ProbabilityPlot(fit.is_log, times, quantile(q), span, self._standardised(cuts, span), ticks)
        ranges = {name: (float(x.min()), float(x.max())) for name, x in fit.parameters(self._outlines[0]).items()}
        return FitDetails(fit.summary, ranges, data.failures, data.units, self._ranking, paper)
