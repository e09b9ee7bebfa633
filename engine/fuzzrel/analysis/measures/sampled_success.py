"""The share of samples that survive if every fuzzy input is taken as uniformly random."""

from fuzzrel.core.arrays import Array
from fuzzrel.estimation.estimate import Estimate, estimate
from fuzzrel.estimation.margins import Limit, Margin
from fuzzrel.estimation.monte_carlo import Counted
from fuzzrel.estimation.sampled_model import Definition
from fuzzrel.formula.program import single
from fuzzrel.fuzzy.cuts import Cuts
from fuzzrel.modelling.model import replicated
from fuzzrel.modelling.random_variables import random_variable


def sampled_success(definition: Definition, t: Array, seed: int) -> Estimate:
    """The share of survivors when each unknown is drawn uniformly from its support."""
    drawn = {
        unknown: random_variable("uniform", {"low": single(float(low)), "high": single(float(high))}, unknown.place)
        for unknown in definition.senses
        for low, high in [unknown.number.support]
    }
    margins = [Margin(place, program.substituted(drawn)) for place, program in definition.forever.margins]
    limit = Limit(margins, float(t[-1]), definition.place)
    model = Counted(limit, limit.sample(1 << 16, seed), t, never_zero=False)
    return estimate(*(part[:, 0] for part in replicated(model, Cuts.at_peak(), t)))
