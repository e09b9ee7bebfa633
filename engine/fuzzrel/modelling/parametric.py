"""Models that are a known function of a few parameters: `probability` and `lifetime`."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from fuzzrel.core.arrays import Array, Mask
from fuzzrel.core.errors import Place, Problem, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import enclosure_warning, searched_bounds
from fuzzrel.modelling.distributions import Distribution, Parameter
from fuzzrel.modelling.family import Family
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity
from fuzzrel.modelling.quantity import PROBABILITY, Quantity
from fuzzrel.modelling.rising import rises_again
from fuzzrel.modelling.units import PURE_NUMBER

T = TypeVar("T")


class Parametric(ComponentModel):
    """Each parameter goes to the end of its range that the bound calls for.

    That is exact unless one unknown pulls two parameters against each other, or R is not monotone
    in a parameter. Those unknowns are searched.
    """

    is_repaired = False
    """Whether the user says so; a curve that only settles does not show it."""

    def __init__(self, law: Distribution, quantities: Sequence[Quantity], place: Place) -> None:
        self.law, self.quantities = law, quantities
        self._pairs = list(zip(law.parameters, quantities, strict=True))
        self._own_warnings: list[Problem] = []
        self.monotonicity, self._searched = {}, list[FuzzyInput]()
        for parameter, quantity in self._pairs:
            for unknown, direction in quantity.directions.items():
                self.monotonicity[unknown] = 0 if unknown in self.monotonicity else parameter.direction * direction
            self.may_rise |= quantity.timed
        self.ages = self.may_rise or law.ages
        self.has_constant_hazard = law.has_constant_hazard and not self.may_rise
        if not all(self.monotonicity.values()):
            self._plan_search(place)
        if self._own_warnings or any(quantity.search_seeds or quantity.warnings for quantity in quantities):
            self._collect_seeds_and_warnings()

    def _plan_search(self, place: Place) -> None:
        directions = [{u: p.direction * direction for u, direction in q.directions.items()} for p, q in self._pairs]
        self.monotonicity, shared_non_monotone = combined_monotonicity(directions)
        non_monotone = [u for p, q in self._pairs if not p.direction for u in q.directions]
        timed = [u for q in self.quantities if q.timed for u, direction in q.directions.items() if not direction]
        self.time_varying_extrema = frozenset([*shared_non_monotone, *non_monotone, *timed])
        required = [] if self.law.rises_where else non_monotone
        self._searched = list(dict.fromkeys([*required, *shared_non_monotone]))
        if len(self._searched) > MAX_UNKNOWNS:
            if required:
                raise refusal(place, f"its parameters hold more than {MAX_UNKNOWNS} unknowns, too many to search")
            self._own_warnings.append(enclosure_warning(place, "its band", len(self._searched)))
            self._searched = []

    def _collect_seeds_and_warnings(self) -> None:
        self.search_seeds = [seed for q in self.quantities for seed in q.search_seeds]
        self.warnings = [*self._own_warnings, *(warning for q in self.quantities for warning in q.warnings)]

    def check(self, times: Array) -> None:
        for quantity in self.quantities if self.may_rise else ():
            if quantity.timed:
                quantity.check(times)
                self._collect_seeds_and_warnings()

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        checkpoint()
        to_search: list[FuzzyInput] = [unknown for unknown in self._searched if unknown not in cuts.pinned]
        if to_search:
            return searched_bounds(self, to_search, cuts, t)

        def end(i: int, highest: Mask) -> Array:
            parameter, quantity = self._pairs[i]
            if quantity.timed and cuts.since < 1:
                return quantity.end_over_span(cuts, highest, t, parameter.direction)
            return quantity.end(cuts, highest, t)

        return self.at_ends(self.law.survival, end, cuts, t)

    @cached_property
    def is_restored(self) -> bool:
        return self.is_repaired or any(
            rises_again(quantity, p.direction) for p, quantity in self._pairs if quantity.timed
        )

    @property
    def family(self) -> Family | None:
        if self.may_rise or not self.ages:
            return None
        return Family(
            [quantity.span for quantity in self.quantities],
            lambda cuts: [quantity.end(cuts, cuts.upper) for quantity in self.quantities],
            self.law.survival,
            self.law.start,
            self.law.mttf,
            self.law.has_constant_hazard,
        )

    def at_ends(self, of_values: Callable[..., T], end: Callable[[int, Mask], Array], cuts: AlphaCuts, t: Array) -> T:
        """`of_values(t, θ₁, …, θₙ)` by row and time, each θ at the end of its α-cut that gives the row's bound of R.

        `end(i, highest)` gives parameter i by row: its highest value where `highest` is true, and else its lowest.
        """
        up, down = cuts.upper, cuts.lower
        values = [end(i, down if p.direction < 0 else up) for i, p in enumerate(self.law.parameters)]
        with np.errstate(all="ignore"):
            for i, (parameter, quantity) in enumerate(self._pairs) if self.time_varying_extrema else ():
                if self.law.rises_where and not parameter.direction and quantity.directions:
                    rises_where = self.law.rises_where(t, *values[:i], *values[i + 1 :])
                    values[i] = np.where(rises_where, values[i], end(i, down))
            return of_values(t, *values)

    @property
    def kind(self) -> Hashable:
        """Equal for models that differ only in their corners; None if a parameter has none, or is searched."""
        counts = [len(quantity.corners) for quantity in self.quantities]
        return (id(self.law), *counts) if all(counts) and not self._searched else None


GIVEN_R = Distribution(
    (Parameter("reliability", PROBABILITY, 1, PURE_NUMBER),), lambda t, r: Survival(r, 1 - r), ages=False
)
GIVEN_Q = Distribution(
    (Parameter("unreliability", PROBABILITY, -1, PURE_NUMBER),), lambda t, q: Survival(1 - q, q), ages=False
)
