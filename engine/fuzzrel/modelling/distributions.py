"""The distributions: their parameters, and R and Q at any time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.modelling.model import Survival
from fuzzrel.modelling.quantity import ANY, NOT_NEGATIVE, POSITIVE, Domain
from fuzzrel.modelling.units import DURATION, PURE_NUMBER, RATE, SLOPE


class Parameter(NamedTuple):
    """`direction` is +1 if R rises with it at every time, −1 if it falls, and 0 otherwise.

    `dimension` is the power of time in its unit, where the distribution is that of a time.
    """

    name: str
    domain: Domain
    direction: int
    dimension: int
    default: float | None = None


@dataclass(frozen=True)
class Distribution:
    """`survival` takes t and then the parameters, in order.

    A parameter of direction 0 is searched, unless `rises_where` is given: it takes t and the other parameters, and says
    where R rises with that one. All arguments broadcast together.
    """

    parameters: tuple[Parameter, ...]
    survival: Callable[..., Survival]
    rises_where: Callable[..., Mask] | None = None
    cumulative_hazard: Callable[..., Array] | None = None
    ages: bool = True
    """False if R does not depend on t."""
    mttf: Callable[..., Array] | None = None
    """∫₀^∞ R dt from the parameters, or NaN where it has no closed form."""
    has_constant_hazard: bool = False
    start: Callable[..., Array] | None = None
    """From the parameters, the time before which Q is 0, where that need not be time 0."""

    def reliability(self, *values: Array) -> Array:
        """R alone, which spares half the work."""
        if not self.cumulative_hazard:
            return self.survival(*values).r
        cumulative_hazard = self.cumulative_hazard(*values)
        return floats(np.exp(np.negative(cumulative_hazard, out=cumulative_hazard), out=cumulative_hazard))


def from_cumulative_hazard(cumulative_hazard: Array) -> Survival:
    """R = exp(−H) and Q = −expm1(−H), for the cumulative hazard H."""
    exponent = -cumulative_hazard
    return Survival(np.exp(exponent), -np.expm1(exponent))


def _by_cumulative_hazard(
    parameters: tuple[Parameter, ...],
    cumulative_hazard: Callable[..., Array],
    rises_where: Callable[..., Mask] | None = None,
    mttf: Callable[..., Array] | None = None,
    start: Callable[..., Array] | None = None,
) -> Distribution:
    def survival(*values: Array) -> Survival:
        return from_cumulative_hazard(cumulative_hazard(*values))

    return Distribution(parameters, survival, rises_where, cumulative_hazard, mttf=mttf, start=start)


def _exponential(parameter: Parameter, cumulative_hazard: Callable[..., Array]) -> Distribution:
    return replace(_by_cumulative_hazard((parameter,), cumulative_hazard), has_constant_hazard=True)


def _weibull(t: Array, scale: Array, shape: Array, location: Array) -> Array:
    """H = ((t − location) / scale)^shape. Where the rows differ only in the scale, it is an outer product."""
    age = np.maximum(t - location, 0) if location.any() else t
    if scale.ndim > 1 and all(part.ndim < 2 or part.shape[-2] == 1 for part in (age, shape)):
        first = scale[..., :1, :1]
        factors = (first / scale) ** shape
        if factors.min() > 1e-100 and factors.max() < 1e100:
            return floats(factors * (age / first) ** shape)
    return floats((age / scale) ** shape)


def _weibull_mttf(scale: Array, shape: Array, location: Array) -> Array:
    """location + scale Γ(1 + 1 / shape), unless life starts before time 0."""
    return np.where(location >= 0, location + scale * scipy.special.gamma(1 + 1 / shape), np.nan)


def _normal_mttf(mean: Array, std: Array) -> Array:
    """mean Φ(z) + std φ(z), with z = mean / std: a life below 0 counts as 0."""
    z = mean / std
    return floats(mean * scipy.special.ndtr(z) + std * np.exp(-z * z / 2) / np.sqrt(2 * np.pi))


def _normal(t: Array, mean: Array, std: Array) -> Survival:
    """Q = Φ((t − mean) / std)."""
    z = (t - mean) / std
    return Survival(scipy.special.ndtr(-z), scipy.special.ndtr(z))


def log_moments(mean: Array, std: Array) -> tuple[Array, Array]:
    """μ and σ of a lognormal variable's logarithm: σ² = log(1 + (std / mean)²) and μ = log(mean) − σ² / 2."""
    variance = np.log1p((std / mean) ** 2)
    return np.log(mean) - variance / 2, np.sqrt(variance)


def _gamma(t: Array, shape: Array, scale: Array) -> Survival:
    """Q = P(shape, t / scale), the regularised incomplete gamma function."""
    return Survival(scipy.special.gammaincc(shape, t / scale), scipy.special.gammainc(shape, t / scale))


def _gumbel(t: Array, mean: Array, std: Array) -> Survival:
    """Q = exp(−exp(−z)), with z = (t − mean) π / (std √6) + γ."""
    q, r = from_cumulative_hazard(np.exp(-((t - mean) * (np.pi / np.sqrt(6)) / std + np.euler_gamma)))
    return Survival(r, q)


def _uniform(t: Array, low: Array, high: Array) -> Survival:
    """Q = (t − low) / (high − low), between the two."""
    return Survival(*(floats(np.clip(part / (high - low), 0, 1)) for part in (high - t, t - low)))


_MEAN_AND_STD = Parameter("mean", ANY, 1, DURATION), Parameter("std", POSITIVE, 0, DURATION)

DISTRIBUTIONS: Mapping[str, tuple[Distribution, ...]] = {
    "exponential": (
        _exponential(Parameter("rate", NOT_NEGATIVE, -1, RATE), lambda t, rate: rate * t),
        _exponential(Parameter("mean", POSITIVE, 1, DURATION), lambda t, mean: t / mean),
    ),
    "linear_hazard": (
        _by_cumulative_hazard((Parameter("slope", NOT_NEGATIVE, -1, SLOPE),), lambda t, slope: slope * t * t / 2),
    ),
    "weibull": (
        _by_cumulative_hazard(
            (
                Parameter("scale", POSITIVE, 1, DURATION),
                Parameter("shape", POSITIVE, 0, PURE_NUMBER),
                Parameter("location", ANY, 1, DURATION, 0.0),
            ),
            _weibull,
            lambda t, scale, location: t < scale + location,
            _weibull_mttf,
            lambda scale, shape, location: location,
        ),
    ),
    "normal": (Distribution(_MEAN_AND_STD, _normal, lambda t, mean: t > mean, mttf=_normal_mttf),),
    "lognormal": (
        Distribution(
            (Parameter("mu", ANY, 1, PURE_NUMBER), Parameter("sigma", POSITIVE, 0, PURE_NUMBER)),
            lambda t, mu, sigma: _normal(np.log(t), mu, sigma),
            lambda t, mu: np.log(t) > mu,
            mttf=lambda mu, sigma: np.exp(mu + sigma**2 / 2),
        ),
        Distribution(
            (Parameter("mean", POSITIVE, 0, DURATION), Parameter("std", POSITIVE, 0, DURATION)),
            lambda t, mean, std: _normal(np.log(t), *log_moments(mean, std)),
        ),
    ),
    "gamma": (
        Distribution((Parameter("shape", POSITIVE, 1, PURE_NUMBER), Parameter("scale", POSITIVE, 1, DURATION)), _gamma),
    ),
    "gumbel": (Distribution(_MEAN_AND_STD, _gumbel, lambda t, mean: t > mean),),
    "uniform": (
        Distribution(
            (Parameter("low", ANY, 1, DURATION), Parameter("high", ANY, 1, DURATION)),
            _uniform,
            start=lambda low, high: low,
        ),
    ),
}
"""Each distribution's parametrisations."""


def distribution_for(distribution: str, given: Mapping[str, object]) -> Distribution:
    """The parametrisation of the distribution that has the most of the given parameters."""
    if len(DISTRIBUTIONS[distribution]) == 1:
        return DISTRIBUTIONS[distribution][0]
    return max(DISTRIBUTIONS[distribution], key=lambda candidate: sum(p.name in given for p in candidate.parameters))
