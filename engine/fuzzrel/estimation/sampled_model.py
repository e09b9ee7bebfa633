"""Models whose reliability is estimated from samples: their criteria, and the checks on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.core.errors import Place, Problem, ProblemCollector, ProjectError, refusal
from fuzzrel.estimation.estimate import Method
from fuzzrel.estimation.margins import Margin, MarginSet
from fuzzrel.estimation.monte_carlo import MonteCarloEstimator
from fuzzrel.formula.program import Program, combine, single
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import from_outline, trapezoid
from fuzzrel.modelling.bound_search import enclosure_warning
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.modelling.scope import Scope
from fuzzrel.sampling.trajectory import INFINITE_HORIZON

MIN_SAMPLES, MAX_SAMPLES = 20, 10**9
MAX_DRAWS = 2000
ROUGH_SIZE = 1024

_MAX_UNDEFINED = 1e-3
_CHECKED = 1 << 13


class Criterion(NamedTuple):
    """`margin` is without the tolerance."""

    place: Place
    margin: Program
    tolerance: float = 0
    is_smooth: bool = False

    def with_tolerance(self) -> Margin:
        """The allowed excess is one more unknown, with membership 1 − x/d or (1 + cos(πx/d)) / 2 on [0, d]."""
        if not self.tolerance:
            return Margin(self.place, self.margin)
        number = trapezoid(0, 0, 0, self.tolerance)
        if self.is_smooth:
            degrees = np.union1d(np.arange(101) / 100, np.round((1 + np.cos(np.linspace(0, np.pi, 120))) / 2, 6))[::-1]
            excess = self.tolerance * np.arccos(2 * degrees - 1) / np.pi
            number = from_outline(list(zip(excess.tolist(), degrees.tolist(), strict=True)))
        allowed = single(FuzzyInput((*self.place, "tolerance"), number))
        return Margin(self.place, combine("<=", combine("negate", self.margin), allowed))


class SampledModel(ComponentModel):
    """A component that works while criteria on random variables hold, so that its R must be estimated.

    The analysis replaces it by an estimator. Its own `bounds` come from a small sample, and only choose the times.
    """

    def __init__(
        self, criteria: Sequence[Criterion], method: Method, samples: int | None, scope: Scope, place: Place
    ) -> None:
        self.criteria, self.method, self.samples, self.scope, self.place = criteria, method, samples, scope, place
        self.forever = MarginSet([criterion.with_tolerance() for criterion in criteria], INFINITE_HORIZON, place)
        self.monotonicity = self.forever.monotonicity
        self.ages = self.forever.is_timed
        if len(self.forever.draws) > MAX_DRAWS:
            raise refusal(place, f"its criteria use more than {MAX_DRAWS:,} random variables")

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        margin_set = self.forever.until(float(t.max()))
        try:
            return MonteCarloEstimator(
                margin_set, margin_set.sample(ROUGH_SIZE, 0, is_pseudo_random=True), np.unique(t), False
            ).bounds(cuts, t)
        except ProjectError:  # it oscillates too often to follow that far, so it has no say in the times
            return Survival(np.ones((1, 1)), np.zeros((1, 1)))

    def check(self, times: Array) -> None:
        for quantity in self.scope.timed:
            quantity.check(np.append(0, times))


def inspected(margin_set: MarginSet) -> list[Problem]:
    """Refuses a criterion that is often undefined, and returns the warnings."""
    shares = margin_set.undefined_shares(
        margin_set.representative_values(), margin_set.sample(_CHECKED, 0, is_pseudo_random=True)
    )
    problems, warnings = ProblemCollector(), []
    for margin, share in zip(margin_set.margins, shares, strict=True):
        often = (
            f"the formula is undefined for {share:.2%} of the samples"
            if margin_set.draws
            else "the formula is undefined"
        )
        if share > _MAX_UNDEFINED:
            problems.add(margin.place, f"{often}; look for a root or a logarithm of a number that can be negative")
        elif share:
            warnings.append(Problem(margin.place, f"{often}, which count as failures"))
    problems.refuse_if_any()
    return warnings + (
        [enclosure_warning(margin_set.place, "its band", len(margin_set.enclosed))] if margin_set.enclosed else []
    )
