"""Random variables as formulas of one standard normal draw u, so that a fixed u is a fixed quantile."""

from collections.abc import Callable, Mapping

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


def _rising(f: Callable[[Array], Array]) -> Operator:
    return Operator(f, iv.rising(f), lambda u: [RISING])


_SHARE = _rising(lambda u: floats(scipy.special.ndtr(u)))
_HAZARD = _rising(lambda u: floats(-scipy.special.log_ndtr(-u)))
_GUMBEL = _rising(lambda u: floats(-(np.log(-scipy.special.log_ndtr(u)) + np.euler_gamma) * np.sqrt(6) / np.pi))


def random_variable(distribution: str, given: Mapping[str, Program], place: Place) -> Program:
    """The quantile at Φ(u). The cumulative hazard there is H = −log Φ(−u)."""
    u = single(Draw(place))
    hazard = combine(_HAZARD, u)

    def shifted(start: Program, scale: Program, x: Program) -> Program:
        return combine("+", start, combine("*", scale, x))

    match distribution:
        case "normal" | "gumbel":
            return shifted(given["mean"], given["std"], u if distribution == "normal" else combine(_GUMBEL, u))
        case "lognormal" if "mu" in given:
            return combine("exp", shifted(given["mu"], given["sigma"], u))
        case "lognormal":
            variance = combine("log1p", combine("^", combine("/", given["std"], given["mean"]), 2))
            exponent = shifted(combine("/", variance, -2), combine("sqrt", variance), u)
            return combine("*", given["mean"], combine("exp", exponent))
        case "exponential":
            return combine("/", hazard, given["rate"]) if "rate" in given else combine("*", hazard, given["mean"])
        case "linear_hazard":
            return combine("sqrt", combine("/", combine("*", 2, hazard), given["slope"]))
        case "weibull":
            return shifted(given["location"], given["scale"], combine("^", hazard, combine("/", 1, given["shape"])))
        case "gamma":
            return combine("*", given["scale"], combine(QUANTILE, given["shape"], u))
    return shifted(given["low"], combine("-", given["high"], given["low"]), combine(_SHARE, u))


def wear_process(process: Process, place: Place, compiled: Compile) -> Program:
    """scale · G(shape_rate · t), for a standard gamma process G."""
    findings, programs = ProblemCollector(), []
    for name, value, domain in (("shape_rate", process.shape_rate, NOT_NEGATIVE), ("scale", process.scale, POSITIVE)):
        with findings:
            if value is None:
                raise refusal((*place, name), "a value is needed")
            programs.append(Quantity(compiled(value, (*place, name)), (*place, name), domain).program)
    findings.refuse_if_any()
    return combine("*", programs[1], combine(WEAR, combine("*", programs[0], single(TIME)), single(Draw(place))))
