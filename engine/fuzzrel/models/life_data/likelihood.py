"""The likelihood of life data, and its maximum, for many sets of times at once.

Every family is a standard variable z = b · y − a of y = t or log t. Without late entry the log-likelihood is concave
in (a, b), and R at any time depends on them only through z, which is linear.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.model import Survival


class Standard(NamedTuple):
    log_survival: Callable[[Array], Array]
    log_density: Callable[[Array], Array]
    bend: Callable[[Array], tuple[Array, Array]]
    """The first and second derivatives of the log density."""
    survival: Callable[[Array], Survival]
    quantile: Callable[[Array], Array]


def _exp(z: Array) -> Array:
    return np.exp(np.minimum(z, 300))


SMALLEST_EXTREME = Standard(
    lambda z: -_exp(z),
    lambda z: z - _exp(z),
    lambda z: (1 - (e := _exp(z)), -e),
    lambda z: from_cumulative_hazard(_exp(z)),
    lambda q: np.log(-np.log1p(-q)),
)
NORMAL = Standard(
    lambda z: floats(scipy.special.log_ndtr(-z)),
    lambda z: -z * z / 2 - np.log(2 * np.pi) / 2,
    lambda z: (-z, -np.ones_like(z)),
    lambda z: Survival(scipy.special.ndtr(-z), scipy.special.ndtr(z)),
    lambda q: floats(scipy.special.ndtri(q)),
)


class Rows(NamedTuple):
    """Rows of one kind: `exact`, `running`, or `between` `start` and y. Late entry is negative `running`."""

    kind: str
    y: Array
    units: Array
    start: Array


class Likelihood(NamedTuple):
    """Parameters come as an array of (a, b) pairs, and each `y` has one row of times for all or one for each."""

    standard: Standard
    groups: tuple[Rows, ...]
    has_shape: bool

    def terms(self, rows: Rows, theta: Array) -> Array:
        """Each row's log-likelihood, without what does not depend on the parameters."""
        a, b = theta[:, :1], theta[:, 1:]
        z = b * rows.y - a
        if rows.kind == "exact":
            return self.standard.log_density(z) + np.log(b)
        if rows.kind == "right_censored":
            return self.standard.log_survival(z)
        before = self.standard.log_survival(b * rows.start - a)
        return floats(before + np.log(np.maximum(-np.expm1(self.standard.log_survival(z) - before), 1e-300)))

    def value(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            total = sum(self.terms(rows, theta) @ rows.units for rows in self.groups)
        return floats(np.where(theta[:, 1] > 0, np.fmax(total, -np.inf), -np.inf))

    def derivatives(self, theta: Array) -> tuple[Array, Array]:
        """The gradient and the negative Hessian, by the chain rule through z."""
        a, b, standard = theta[:, :1], theta[:, 1:], self.standard
        gradient, information = np.zeros((len(theta), 2)), np.zeros((len(theta), 2, 2))

        def add(y: Array, other: Array, first: Array | None, second: Array, count: Array) -> None:
            if first is not None:
                gradient[:] += np.column_stack([-first @ count, (first * y) @ count])
            mixed = (second * (y + other) / 2) @ count
            information[:] -= np.stack([second @ count, -mixed, -mixed, (second * y * other) @ count], axis=1).reshape(
                -1, 2, 2
            )

        for rows in self.groups:
            y, z = rows.y, b * rows.y - a
            slope, curve = standard.bend(z)
            if rows.kind == "exact":
                add(y, y, slope, curve, rows.units)
                gradient[:, 1] += rows.units.sum() / b[:, 0]
                information[:, 1, 1] += rows.units.sum() / b[:, 0] ** 2
                continue
            term = self.terms(rows, theta)
            end = np.exp(standard.log_density(z) - term) * (-1 if rows.kind == "right_censored" else 1)
            add(y, y, end, end * (slope - end), rows.units)
            if rows.kind == "interval_censored":
                y0 = np.where(np.isfinite(rows.start), rows.start, 0)
                start = -np.exp(standard.log_density(b * y0 - a) - term, where=np.isfinite(rows.start), out=0 * term)
                add(y0, y0, start, start * (standard.bend(b * y0 - a)[0] - start), rows.units)
                add(y0, y, None, -2 * start * end, rows.units)
        return gradient, information

    def spread(self, information: Array) -> Array:
        """L with L Lᵀ the inverse of the negative Hessian, made positive where late entry bends it the wrong way."""
        if not self.has_shape:
            return floats([[1, 0], [0, 0]]) / np.sqrt(np.abs(information[:, :1, :1]) + 1e-300)
        sizes, axes = np.linalg.eigh(np.nan_to_num(information))
        sizes = np.maximum(np.abs(sizes), 1e-14 * np.abs(sizes).max(axis=1, keepdims=True) + 1e-300)
        return floats((axes / np.sqrt(sizes)[:, None]) @ axes.swapaxes(1, 2))

    def maximum(self, theta: Array) -> tuple[Array, Array, Mask]:
        """Damped Newton steps from `theta`: the parameters, their log-likelihood, and whether each settled."""
        value = self.value(theta)
        for _ in range(100):
            checkpoint()
            with np.errstate(all="ignore"):
                gradient, information = self.derivatives(theta)
                root = self.spread(information)
                step = np.nan_to_num((root @ root @ gradient[..., None])[..., 0], nan=1.0)
            size = np.abs(step).max(axis=1) / np.abs(theta).max(axis=1)
            if (size < 1e-7).all():
                return theta + step, value, size < 1e-7
            step /= np.maximum(size / 3, 1)[:, None]
            for _ in range(40):
                tried = self.value(theta + step)
                if not (worse := ~(tried >= value - 1e-13 * np.abs(value))).any():
                    break
                step[worse] /= 2
            theta, value = np.where(worse[:, None], theta, theta + step), np.where(worse, value, tried)
        return theta, value, size < 1e-5
