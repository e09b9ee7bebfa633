"""The log-likelihood ℓ of censored and truncated life data, and its maximum, for many sets of times at once.

Every distribution is a location-scale family in y = t or log t, with the standard variable z = b · y − a. Without
late entry (left truncation) ℓ is concave in θ = (a, b), and R at any time depends on θ only through z, which is linear.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.model import Survival

_MAX_NEWTON_STEPS = 100
_MAX_HALVINGS = 40
_STEP_TOLERANCE = 1e-7
_LOOSE_STEP_TOLERANCE = 1e-5
"""What still counts as converged when the steps run out."""


class StandardDistribution(NamedTuple):
    """The distribution of z."""

    log_survival: Callable[[Array], Array]
    log_density: Callable[[Array], Array]
    log_density_derivatives: Callable[[Array], tuple[Array, Array]]
    """The first and the second."""
    survival: Callable[[Array], Survival]
    quantile: Callable[[Array], Array]


def _exp(z: Array) -> Array:
    """Capped, so that its square does not overflow."""
    return np.exp(np.minimum(z, 300))


def _extreme_value_derivatives(z: Array) -> tuple[Array, Array]:
    hazard = _exp(z)
    return 1 - hazard, -hazard


SMALLEST_EXTREME = StandardDistribution(
    log_survival=lambda z: -_exp(z),
    log_density=lambda z: z - _exp(z),
    log_density_derivatives=_extreme_value_derivatives,
    survival=lambda z: from_cumulative_hazard(_exp(z)),
    quantile=lambda q: np.log(-np.log1p(-q)),
)
NORMAL = StandardDistribution(
    log_survival=lambda z: floats(scipy.special.log_ndtr(-z)),
    log_density=lambda z: -z * z / 2 - np.log(2 * np.pi) / 2,
    log_density_derivatives=lambda z: (-z, -np.ones_like(z)),
    survival=lambda z: Survival(scipy.special.ndtr(-z), scipy.special.ndtr(z)),
    quantile=lambda q: floats(scipy.special.ndtri(q)),
)


class Rows(NamedTuple):
    """Rows of data of one kind: `exact`, `right_censored`, or `interval_censored` between `start` and `y`.

    `units` counts the units in each row. Late entry divides the likelihood by R, so it is a `right_censored` row with
    a negative count.
    """

    kind: str
    y: Array
    units: Array
    start: Array


class Likelihood(NamedTuple):
    """Solves many problems at once: `theta` has shape (problems, 2), and each `y` (rows,) or (problems, rows).

    Without `has_shape`, b stays at 1, as in the exponential distribution.
    """

    standard: StandardDistribution
    groups: tuple[Rows, ...]
    has_shape: bool

    def terms(self, rows: Rows, theta: Array) -> Array:
        """One unit's log-likelihood by problem and row, without what does not depend on θ.

        It is log(b f(z)) if exact, log R(z) if right-censored, and log(R(z₀) − R(z)) if interval-censored.
        """
        a, b = theta[:, :1], theta[:, 1:]
        z = b * rows.y - a
        if rows.kind == "exact":
            return self.standard.log_density(z) + np.log(b)
        if rows.kind == "right_censored":
            return self.standard.log_survival(z)
        log_r_at_start = self.standard.log_survival(b * rows.start - a)
        conditional_q = -np.expm1(self.standard.log_survival(z) - log_r_at_start)
        return floats(log_r_at_start + np.log(np.maximum(conditional_q, 1e-300)))

    def value(self, theta: Array) -> Array:
        """ℓ = Σ units · term, by problem. It is −∞ where it is undefined or b ≤ 0."""
        with np.errstate(all="ignore"):
            total = sum(self.terms(rows, theta) @ rows.units for rows in self.groups)
        return floats(np.where(theta[:, 1] > 0, np.fmax(total, -np.inf), -np.inf))

    def derivatives(self, theta: Array) -> tuple[Array, Array]:
        """The gradient of ℓ (problems, 2) and the observed information, its negative Hessian (problems, 2, 2).

        They follow from each term's derivatives in z by the chain rule, with ∂z/∂θ = (−1, y).
        """
        a, b = theta[:, :1], theta[:, 1:]
        standard = self.standard
        gradient = np.zeros((len(theta), 2))
        information = np.zeros((len(theta), 2, 2))
        for rows in self.groups:
            y, units = rows.y, rows.units
            z = b * y - a
            slope, curvature = standard.log_density_derivatives(z)
            if rows.kind == "exact":
                gradient += _gradient(slope, y, units)
                information -= _hessian(curvature, y, y, units)
                # From log b.
                gradient[:, 1] += units.sum() / b[:, 0]
                information[:, 1, 1] += units.sum() / b[:, 0] ** 2
                continue
            # A censored term is log P. Its first derivative is d = ± f(z) / P, and its second d · ((log f)′ − d).
            term = self.terms(rows, theta)
            sign = -1 if rows.kind == "right_censored" else 1
            d_end = np.exp(standard.log_density(z) - term) * sign
            gradient += _gradient(d_end, y, units)
            information -= _hessian(d_end * (slope - d_end), y, y, units)
            if rows.kind == "interval_censored":
                has_start = np.isfinite(rows.start)
                y0 = np.where(has_start, rows.start, 0)
                z0 = b * y0 - a
                slope_at_start, _ = standard.log_density_derivatives(z0)
                d_start = -np.exp(standard.log_density(z0) - term, where=has_start, out=0 * term)
                gradient += _gradient(d_start, y0, units)
                information -= _hessian(d_start * (slope_at_start - d_start), y0, y0, units)
                information -= _hessian(-2 * d_start * d_end, y0, y, units)
        return gradient, information

    def covariance_root(self, information: Array) -> Array:
        """The symmetric L with L L = information⁻¹. Eigenvalues that late entry makes negative are made positive."""
        if not self.has_shape:
            return floats([[1, 0], [0, 0]]) / np.sqrt(np.abs(information[:, :1, :1]) + 1e-300)
        eigenvalues, eigenvectors = np.linalg.eigh(np.nan_to_num(information))
        floor = 1e-14 * np.abs(eigenvalues).max(axis=1, keepdims=True) + 1e-300
        eigenvalues = np.maximum(np.abs(eigenvalues), floor)
        return floats((eigenvectors / np.sqrt(eigenvalues)[:, None]) @ eigenvectors.swapaxes(1, 2))

    def maximum(self, theta: Array) -> tuple[Array, Array, Mask]:
        """Newton's method with step halving, from `theta`. By problem: θ̂, ℓ̂, and whether it converged."""
        value = self.value(theta)
        for _ in range(_MAX_NEWTON_STEPS):
            checkpoint()
            with np.errstate(all="ignore"):
                gradient, information = self.derivatives(theta)
                root = self.covariance_root(information)
                step = np.nan_to_num((root @ root @ gradient[..., None])[..., 0], nan=1.0)
            relative_step = np.abs(step).max(axis=1) / np.abs(theta).max(axis=1)
            converged = relative_step < _STEP_TOLERANCE
            if converged.all():
                return theta + step, value, converged
            step /= np.maximum(relative_step / 3, 1)[:, None]  # to at most three times the size of θ
            for _ in range(_MAX_HALVINGS):
                tried = self.value(theta + step)
                is_worse = ~(tried >= value - 1e-13 * np.abs(value))
                if not is_worse.any():
                    break
                step[is_worse] /= 2
            theta = np.where(is_worse[:, None], theta, theta + step)
            value = np.where(is_worse, value, tried)
        return theta, value, relative_step < _LOOSE_STEP_TOLERANCE


def _gradient(first_derivative: Array, y: Array, units: Array) -> Array:
    """Σ units · first derivative · (−1, y), over the rows."""
    return np.column_stack([-first_derivative @ units, (first_derivative * y) @ units])


def _hessian(second_derivative: Array, y1: Array, y2: Array, units: Array) -> Array:
    """Σ units · second derivative · the symmetric part of (−1, y₁)(−1, y₂)ᵀ, over the rows."""
    aa = second_derivative @ units
    ab = -((second_derivative * (y1 + y2) / 2) @ units)
    bb = (second_derivative * y1 * y2) @ units
    return np.stack([aa, ab, ab, bb], axis=1).reshape(-1, 2, 2)
