"""Fits Weibull and quadratic formulas to a reliability curve, and gives the largest error of each."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.job import checkpoint

_DIGITS = 7


class ClosedForm(NamedTuple):
    """The parameters are rounded as they are printed, and `values` and the error follow from those."""

    parameters: dict[str, float]
    values: Array
    largest_error: float


class ClosedForms(NamedTuple):
    component: str | None
    times: Array
    fits: Mapping[str, Mapping[str, ClosedForm]]
    """By curve and form."""


def _rounded(**parameters: float) -> dict[str, float]:
    return {name: float(f"{value:.{_DIGITS}g}") for name, value in parameters.items()}


def quadratic(t: Array, r: Array) -> ClosedForm:
    """R = a + b t + c t², by least squares."""
    a, b, c = np.append(np.polynomial.Polynomial.fit(t, r, 2).convert().coef, [0, 0])[:3]
    parameters = _rounded(a=a, b=b, c=c)
    values = floats(np.polynomial.polynomial.polyval(t, list(parameters.values())))
    return ClosedForm(parameters, values, float(np.abs(values - r).max()))


def _weibull(t: Array, scale: float, shape: float, location: float) -> Array:
    """R(t) = exp(−((t − location) / scale)^shape), and 1 before `location`."""
    with np.errstate(all="ignore"):
        return floats(np.exp(-((np.maximum(t - location, 0) / scale) ** shape)))


def weibull(t: Array, r: Array) -> ClosedForm | None:
    """R = exp(−((t − location) / scale)^shape), by least squares in R. None if the curve does not fall."""
    usable, span, fall = (r > 1e-12) & (r < 1 - 1e-15), t[-1] - t[0], np.ptp(r)
    if usable.sum() < 3 or r[-1] >= r[0]:
        return None
    x, cumulative_hazard = (t - t[0]) / span, -np.log(r[usable])

    def residuals(p: Array) -> Array:
        return floats((_weibull(x, np.exp(p[0]), np.exp(p[1]), p[2]) - r) / fall)

    fits = []
    # Each start is a line on Weibull paper: ln H = shape · ln(x − location) + offset.
    for location in x[usable][0] - floats([1e-2, 0.1, 1, 10]):
        checkpoint()
        shape, offset = np.polyfit(
            np.log(x[usable] - location), np.log(cumulative_hazard), 1, w=cumulative_hazard * r[usable]
        )
        start = np.clip(
            [-offset / max(shape, 0.05), np.log(max(shape, 0.05)), location], [-29, -3, -49], [199, 6, 0.99]
        )
        fits.append(
            scipy.optimize.least_squares(
                residuals, start, bounds=([-30, -4, -50], [200, 7, 1]), xtol=1e-13, max_nfev=150
            )
        )
    log_scale, log_shape, location = min(fits, key=lambda fit: fit.cost).x
    parameters = _rounded(scale=np.exp(log_scale) * span, shape=np.exp(log_shape), location=t[0] + location * span)
    values = _weibull(t, **parameters)
    return ClosedForm(parameters, values, float(np.abs(values - r).max()))


def summaries(component: str | None, t: Array, curves: Mapping[str, Array]) -> ClosedForms:
    """Both fits to each curve, without those that do not exist."""
    forms = {name: {"weibull": weibull(t, r), "quadratic": quadratic(t, r)} for name, r in curves.items()}
    return ClosedForms(component, t, {name: {k: fit for k, fit in fits.items() if fit} for name, fits in forms.items()})
