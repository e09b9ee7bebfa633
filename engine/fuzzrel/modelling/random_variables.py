"""Random variables as formulas of one standard normal draw u, so that a fixed u is a fixed quantile."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Place, ProblemCollector, refusal
from fuzzrel.formula import intervals as iv
from fuzzrel.formula.operators import Operator
from fuzzrel.formula.program import TIME, Draw, Program, combine, single
from fuzzrel.modelling.parameters import Compile
from fuzzrel.modelling.quantity import NOT_NEGATIVE, POSITIVE, Quantity
from fuzzrel.modelling.variables import Process
from fuzzrel.sampling.gamma import QUANTILE, RISING, WEAR
from fuzzrel.sampling.nataf import Quantile


def _rising(f: Callable[[Array], Array]) -> Operator:
    return Operator(f, iv.rising(f), lambda u: [RISING])


_NORMAL_CDF = _rising(lambda u: floats(scipy.special.ndtr(u)))
_CUMULATIVE_HAZARD = _rising(lambda u: floats(-scipy.special.log_ndtr(-u)))
_STANDARD_GUMBEL = _rising(
    lambda u: floats(-(np.log(-scipy.special.log_ndtr(u)) + np.euler_gamma) * np.sqrt(6) / np.pi)
)


def random_variable(distribution: str, given: Mapping[str, Program], place: Place) -> Program:
    """The inverse transform X = F⁻¹(Φ(u)). Lifetimes invert their cumulative hazard, H(X) = −log Φ(−u)."""
    u = single(Draw(place))
    cumulative_hazard = combine(_CUMULATIVE_HAZARD, u)

    def shifted(start: Program, scale: Program, x: Program) -> Program:
        return combine("+", start, combine("*", scale, x))

    match distribution:
        case "normal" | "gumbel":
            return shifted(given["mean"], given["std"], u if distribution == "normal" else combine(_STANDARD_GUMBEL, u))
        case "lognormal" if "mu" in given:
            return combine("exp", shifted(given["mu"], given["sigma"], u))
        case "lognormal":
            variance = _log_variance(given)
            exponent = shifted(combine("/", variance, -2), combine("sqrt", variance), u)
            return combine("*", given["mean"], combine("exp", exponent))
        case "exponential":
            return (
                combine("/", cumulative_hazard, given["rate"])
                if "rate" in given
                else combine("*", cumulative_hazard, given["mean"])
            )
        case "linear_hazard":
            return combine("sqrt", combine("/", combine("*", 2, cumulative_hazard), given["slope"]))
        case "weibull":
            return shifted(
                given["location"], given["scale"], combine("^", cumulative_hazard, combine("/", 1, given["shape"]))
            )
        case "gamma":
            return combine("*", given["scale"], combine(QUANTILE, given["shape"], u))
    return shifted(given["low"], combine("-", given["high"], given["low"]), combine(_NORMAL_CDF, u))


def _log_variance(given: Mapping[str, Program]) -> Program:
    """σ² = log(1 + (std / mean)²) of a lognormal variable."""
    return combine("log1p", combine("^", combine("/", given["std"], given["mean"]), 2))


class Marginal(NamedTuple):
    """What a correlation needs to know of a random variable. Its location and scale play no part."""

    distribution: str
    given: Mapping[str, Program]
    draw: Draw

    @property
    def name(self) -> str:
        return str(self.draw.place[-1])

    @property
    def shape(self) -> Program:
        """The shape parameter, σ for a lognormal variable, or 1 where there is none."""
        if self.distribution == "lognormal":
            return self.given.get("sigma") or combine("sqrt", _log_variance(self.given))
        return self.given.get("shape", single(1.0))

    @property
    def quantile(self) -> Quantile:
        return _standard_quantile(self.distribution)


@cache
def _standard_quantile(distribution: str) -> Quantile:
    given = dict.fromkeys(("mean", "mu", "location", "low"), single(0.0))
    given |= dict.fromkeys(("std", "scale", "rate", "slope", "high"), single(1.0))
    given |= dict.fromkeys(("shape", "sigma"), single("shape"))
    program = random_variable(distribution, given, ())
    return lambda shape, u: program({"shape": shape, Draw(()): u})


def wear_process(process: Process, place: Place, compiled: Compile) -> Program:
    """scale · G(shape_rate · t), for a standard gamma process G."""
    problems = ProblemCollector()
    programs = []
    for name, value, domain in (("shape_rate", process.shape_rate, NOT_NEGATIVE), ("scale", process.scale, POSITIVE)):
        with problems:
            if value is None:
                raise refusal((*place, name), "a value is needed")
            program = compiled(value, (*place, name), process.dimension(name))
            programs.append(Quantity(program, (*place, name), domain).program)
    problems.refuse_if_any()
    shape_rate, scale = programs
    shape = combine("*", shape_rate, single(TIME))
    return combine("*", scale, combine(WEAR, shape, single(Draw(place))))
