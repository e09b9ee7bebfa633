"""The `load_sharing` model: with j of n like units left, each ages (n / j)^exponent times as fast."""

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Place, Problem, refusal
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import searched_bounds
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.distributions import from_cumulative_hazard
from fuzzrel.modelling.family import Family
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.lattice_search import MAX_LATTICE_UNKNOWNS, lattice_bounds
from fuzzrel.modelling.markov import exponential_set
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.models.load_sharing.directions import MAX_EXACT_FAILURES
from fuzzrel.models.load_sharing.set_hazard import paces
from fuzzrel.models.load_sharing.tables import Tables, cumulative_hazard


class LoadSharingModel(ComponentModel):
    """The set's life is a weighted mean of its units' lives in order, so it grows with each of them."""

    def __init__(
        self, unit: ComponentModel, family: Family, count: int, needs: int, exponent: Quantity, place: Place, seed: int
    ) -> None:
        self.unit, self.count, self.needs, self.exponent = unit, count, needs, exponent
        self._family, self._place = family, place
        by_exponent = {unknown: -direction for unknown, direction in exponent.directions.items()}
        self.monotonicity, shared_non_monotone = combined_monotonicity([by_exponent, unit.monotonicity])
        self.time_varying_extrema = unit.time_varying_extrema.union(shared_non_monotone)
        self.search_seeds = [*exponent.search_seeds, *unit.search_seeds]
        self.auxiliary_inputs = unit.auxiliary_inputs
        self.warnings = list(exponent.warnings)
        # The set mixes all ages, so the unit's bound will do only where it is one real curve.
        self._searched = sorted(self.time_varying_extrema, key=lambda unknown: str(unknown.place))
        if len(self._searched) > MAX_UNKNOWNS:
            raise refusal(place, f"its parameters hold more than {MAX_UNKNOWNS} unknowns, too many to search")
        self._is_tabulated = needs < count and not family.is_exponential
        self.sampled = self._is_tabulated and count - needs + 1 > MAX_EXACT_FAILURES
        self.is_costly = self._is_tabulated and bool(self.monotonicity)
        self._tables = Tables(family, count, needs, seed)

    def details(self, grid: Grid) -> ModelDetails:
        return ModelDetails(
            method="The life of a load-sharing set is a weighted sum of the gaps between its units' failures. "
            f"It is exact for exponential units, integrated for up to {MAX_EXACT_FAILURES} failures of other units, "
            "and sampled for more."
        )

    def check(self, times: Array) -> None:
        """Warns if Q is not accurate at some of these times, for either bound at either end of the searched inputs."""
        if not self._is_tabulated:
            return
        cuts = AlphaCuts.both_bounds([0.0]) if self.monotonicity else AlphaCuts.at_peak()
        corners = (
            [cuts.pin(self._searched, corner) for corner in cuts.box(self._searched)] if self._searched else [cuts]
        )
        limit = 0.0
        for at in corners:
            rows = zip(self._exponents(at)[:, 0], self._parameters(at), self._unit_hazard(at, times), strict=True)
            for exponent, parameters, hazard in rows:
                limit = max(limit, self._tables.accurate_from(exponent, parameters[None], hazard))
        self.warnings = list(self.exponent.warnings)
        if limit:
            cause = (
                f"where its unreliability is below {limit:.0e}, that may be off by more than 1 %, and for the rarest "
                "failures far too low: the unit's life is narrow, or may be negative"
            )
            self.warnings.append(Problem(self._place, cause))

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        if self.needs == self.count:  # the first failure ends it, before any load has moved
            return from_cumulative_hazard(self.count * self._unit_hazard(cuts, t))
        if to_search := cuts.unpinned(self._searched):
            if len(to_search) <= MAX_LATTICE_UNKNOWNS and not self.search_seeds:
                return lattice_bounds(self, to_search, cuts, t)
            return searched_bounds(self, to_search, cuts, t)
        if self._is_tabulated:
            return from_cumulative_hazard(self._set_hazards(cuts, t)[0])
        return self._by_markov_chain(cuts, t)

    def deviations(self, cuts: AlphaCuts, t: Array) -> Array | None:
        """Those of a searched bound have the relative size of those at the nearer of two opposite corners."""
        if not self.sampled:
            return None
        if to_search := cuts.unpinned(self._searched):
            bound = cumulative_hazard(*self.bounds(cuts, t))
            low, high = (self._set_hazards(cuts.pin(to_search, corner), t) for corner in cuts.box(to_search))
            with np.errstate(all="ignore"):
                nearer = np.where(np.abs(low[0] - bound) < np.abs(high[0] - bound), low, high)
                hazards = bound * np.nan_to_num(nearer / nearer[0], nan=1, posinf=1)
        else:
            hazards = self._set_hazards(cuts, t)
        r, q = from_cumulative_hazard(hazards)
        replicates = len(hazards) - 1
        return floats(np.where(q[0] < 0.5, q[1:] - q[0], r[0] - r[1:]) / np.sqrt(replicates * (replicates - 1)))

    def _unit_hazard(self, cuts: AlphaCuts, t: Array) -> Array:
        return np.broadcast_to(cumulative_hazard(*self.unit.bounds(cuts, t)), (len(cuts), t.shape[-1]))

    def _exponents(self, cuts: AlphaCuts) -> Array:
        return np.broadcast_to(self.exponent.end(cuts, cuts.lower), (len(cuts), 1))

    def _by_markov_chain(self, cuts: AlphaCuts, t: Array) -> Survival:
        """With j units left, the next fails at the rate j λ (n / j)^exponent. Time is counted in λt."""
        hazard, exponents = self._unit_hazard(cuts, t), self._exponents(cuts)[:, 0]
        left = np.arange(self.count, self.needs - 1, -1)
        found = np.empty((2, *hazard.shape))
        for exponent in np.unique(exponents):
            rows, rates = exponents == exponent, left * paces(self.count, self.needs, exponent)
            chain = exponential_set(rates, 1.0, hazard[rows].ravel())
            found[:, rows] = np.reshape(chain, (2, -1, hazard.shape[1]))
        return Survival(*found)

    def _set_hazards(self, cuts: AlphaCuts, t: Array) -> Array:
        """The set's cumulative hazard, (estimates, rows, times)."""
        return self._tables.set_hazards(self._exponents(cuts), self._parameters(cuts), self._unit_hazard(cuts, t))

    def _parameters(self, cuts: AlphaCuts) -> Array:
        return np.hstack([np.broadcast_to(value, (len(cuts), 1)) for value in self._family.values(cuts)])
