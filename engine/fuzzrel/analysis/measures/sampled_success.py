"""The share of samples that survive if every fuzzy input is taken as uniformly random."""

from fuzzrel.core.arrays import Array
from fuzzrel.estimation.estimate import Estimate, estimate
from fuzzrel.estimation.margins import Margin, MarginSet
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.formula.program import single
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import replicated
from fuzzrel.modelling.random_variables import random_variable


def sampled_success(definition: SampledModel, t: Array, seed: int) -> Estimate:
    """The share of survivors when each unknown is drawn uniformly from its support."""
    drawn = {
        unknown: random_variable("uniform", {"low": single(float(low)), "high": single(float(high))}, unknown.place)
        for unknown in definition.monotonicity
        for low, high in [unknown.number.support]
    }
    margins = [Margin(place, program.substituted(drawn)) for place, program in definition.forever.margins]
    margin_set = MarginSet(margins, float(t[-1]), definition.place)
    model = MonteCarloEstimator(margin_set, margin_set.sample(1 << 16, seed), t, never_zero=False)
    return estimate(*(part[:, 0] for part in replicated(model, AlphaCuts.at_peak(), t)))
