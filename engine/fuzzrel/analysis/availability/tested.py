"""A proof-tested unit: its detected failures, those that a test finds, and those never found, in series."""

from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.availability.exponential import constant_rate
from fuzzrel.analysis.availability.hidden import HiddenFailure
from fuzzrel.analysis.availability.repaired import repaired_unit
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.powers import Share
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import refusal
from fuzzrel.formula.program import Program, Step
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.number import FuzzyNumber
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import searched_bounds, searched_from_corners
from fuzzrel.modelling.distributions import DISTRIBUTIONS, from_cumulative_hazard
from fuzzrel.modelling.model import ComponentModel, Direction, Survival, combined_monotonicity
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.modelling.repair import Restoration

_LAST_STEP = 1e-4  # of a search, as a share of the cut
_FEW_FAILURES = 0.5
"""With fewer failures than this in a test cycle and its repair, a higher rate lowers A at all times."""


class Shares(NamedTuple):
    """The parts of its rates that an event of a common cause has."""

    undetected: Share
    detected: Share


class _Rates(NamedTuple):
    detected: Array
    found: Array
    never_found: Array


class TestedUnit(RestoredUnit):
    """With the coverage c and the diagnostic coverage d, the parts have the rates λd, λ(1 − d)c and λ(1 − d)(1 − c).

    It is tested at each of `firsts`, and at every interval after each.
    """

    def __init__(
        self,
        life: ComponentModel,
        restoration: Restoration,
        horizon: float,
        firsts: tuple[float, ...],
        shares: Shares | None = None,
    ) -> None:
        assert restoration.test
        self.life, self.test, self.repair, self.shares = life, restoration.test, restoration.repair, shares
        highest_rate = float(constant_rate(life, AlphaCuts.both_bounds([0.0])).max())
        self.hidden = HiddenFailure(restoration, firsts, horizon, highest_rate)
        self.favours_corners = self.repair is None or self.hidden.failures_in_a_cycle < _FEW_FAILURES
        self.monotonicity, _ = combined_monotonicity(self._directions())
        self.searched = [unknown for unknown, direction in self.monotonicity.items() if not direction]
        if len(self.searched) > MAX_UNKNOWNS:
            raise refusal(restoration.place, f"it holds more than {MAX_UNKNOWNS} unknowns to search, which is too many")
        self.time_varying_extrema = frozenset(self.searched)
        sources = [self.test.coverage, self.test.diagnostic_coverage, *(share.beta for share in shares or ())]
        given: list[Quantity | ComponentModel] = [life, *sources, *([self.repair] if self.repair else [])]
        self.search_seeds = [seed for each in given for seed in each.search_seeds]
        self.warnings = [warning for each in given for warning in each.warnings]

        self._detected = self._detected_part(restoration, horizon) if self.repair else None
        if self._detected:
            self.is_costly = self._detected.is_costly
            self.warnings += self._detected.warnings

    def _detected_part(self, restoration: Restoration, horizon: float) -> RestoredUnit | None:
        """A repaired unit of its own, whose rate is given to it as a pinned unknown. None if nothing is detected."""
        support = AlphaCuts.both_bounds([0.0])
        rates = constant_rate(self.life, support) * self.test.diagnostic_coverage.end(support, support.lower)
        if self.shares:
            rates = rates * self.shares.detected.at(support)
        low, high = float(rates.min()), float(rates.max())
        if not high:
            return None
        peak = (low / 2 + high / 2, 1.0)
        number = FuzzyNumber(((low, 0.0), peak), ((high, 0.0), peak))
        self._detected_rate = FuzzyInput((*restoration.place, "proof_test"), number)
        rate = Quantity(Program((Step(None, leaf=self._detected_rate if low < high else high),)), restoration.place)
        return repaired_unit(
            Parametric(DISTRIBUTIONS["exponential"][0], [rate], restoration.place), restoration, horizon
        )

    def _directions(self) -> list[dict[FuzzyInput, Direction]]:
        """A unit that comes back later has had less time to fail again, so the repair's unknowns are searched."""
        by_rate = int(self.favours_corners)
        rates = [self.life.monotonicity, *(share.monotonicity for share in self.shares or ())]
        of_repair = self.repair.directions if isinstance(self.repair, Quantity) else {}
        if isinstance(self.repair, ComponentModel):
            of_repair = dict(self.repair.monotonicity)
        diagnostics = self.test.diagnostic_coverage.directions
        return [
            *({unknown: by_rate * way for unknown, way in each.items()} for each in rates),
            dict(self.test.coverage.directions),
            dict.fromkeys(diagnostics, 0) if self.repair else dict(diagnostics),
            dict.fromkeys(of_repair, 0),
        ]

    def _rates(self, cuts: AlphaCuts) -> _Rates:
        """Each (rows, 1), for the row's bound of A. The searched unknowns must be pinned."""
        rate = constant_rate(self.life, cuts)
        c, d = (share.end(cuts, cuts.upper) for share in (self.test.coverage, self.test.diagnostic_coverage))
        undetected, detected = rate * (1 - d), rate * d
        if self.shares:
            undetected, detected = (
                undetected * self.shares.undetected.at(cuts),
                detected * self.shares.detected.at(cuts),
            )
        return _Rates(detected, undetected * c, undetected * (1 - c))

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        if to_search := [unknown for unknown in self.searched if unknown not in cuts.pinned]:
            if self.favours_corners:
                return searched_from_corners(self, to_search, cuts, t)
            return searched_bounds(self, to_search, cuts, t, _LAST_STEP)
        rates = self._rates(cuts)
        a, u = self.hidden.availability(rates.found, cuts, t)
        others = [from_cumulative_hazard(rates.never_found * t)] if rates.never_found.any() else []
        if self._detected:
            others.append(self._detected.bounds(cuts.pin([self._detected_rate], rates.detected), t))
        for part in others:
            a, u = a * part.r, u + a * part.q
        return Survival(a, np.minimum(u, 1))

    def frequency(self, cuts: AlphaCuts, t: Array) -> Array:
        """w = A times the sum of the parts' rates."""
        return floats(sum(self._rates(cuts)) * self.bounds(cuts, t).r)

    def mean_times(self, cuts: AlphaCuts) -> None:
        return None

    def breakpoints(self, end: float) -> Array:
        """The tests, and the ends of repairs that take an exact time."""
        times = self.hidden.tests(end)
        if isinstance(self.repair, Quantity) and not self.repair.directions:
            times = np.union1d(times, np.append(times, 0) + self.hidden.longest_repair)
        return times[(times > 0) & (times <= end)]
