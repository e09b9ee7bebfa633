"""A cold set with one running unit: spares do not age, and a failed changeover ends the set's life."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.errors import Place
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import enclosure_warning, searched_bounds
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.lattice_search import MAX_LATTICE_UNKNOWNS, lattice_bounds
from fuzzrel.modelling.markov import exponential_set, failure_rates
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.models.standby.convolution import Life, convolve
from fuzzrel.models.standby.interpolation import from_tables, tabulate
from fuzzrel.models.standby.smooth_sums import SmoothSums, distinct_rows
from fuzzrel.models.standby.uniform_sums import uniform_set

MAX_UNITS = 50

_ROWS_AT_ONCE = 256
_MAX_TABLES = 5000


class StandbyModel(ComponentModel):
    """The set's life is the first unit's plus, if the changeover works, that of the set of the others."""

    def __init__(self, units: Sequence[ComponentModel], switch: Quantity, place: Place) -> None:
        self.units, self.switch = units, switch
        parts = list(dict.fromkeys(units))
        self.monotonicity, shared_non_monotone = combined_monotonicity(
            [switch.directions, *(part.monotonicity for part in parts)]
        )
        self.time_varying_extrema = frozenset(shared_non_monotone).union(*(part.time_varying_extrema for part in parts))
        self.search_seeds = [*switch.search_seeds, *(seed for part in parts for seed in part.search_seeds)]
        self.auxiliary_inputs = frozenset().union(*(part.auxiliary_inputs for part in parts))
        # A sum mixes all times, so a unit's bound will do only where it is one real curve.
        self._searched = sorted(self.time_varying_extrema, key=lambda unknown: str(unknown.place))
        self.warnings = list(switch.warnings)
        if len(self._searched) > MAX_UNKNOWNS:
            self.warnings, self._searched = [enclosure_warning(place, "its band", len(self._searched))], []
        self.is_costly = bool(self._searched) or (len(units) > 2 and bool(self.monotonicity))
        # Each point of the search needs its own convolutions, and the points multiply with the unknowns.
        searched_parts = [part for part in parts if part.time_varying_extrema]
        self.takes_minutes = len(parts) >= 4 and len(searched_parts) >= 3 and len(self._searched) >= 3
        self._tables: dict[bytes, Array] = {}
        self._smooth_sums = SmoothSums(units, self._searched)

    def details(self, grid: Grid) -> ModelDetails:
        return ModelDetails(method="Cold standby lives are added by convolution; spares do not age.")

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        if len(self.units) == 1:
            return self.units[0].bounds(cuts, t)
        if to_search := cuts.unpinned(self._searched):
            is_smooth = self._smooth_sums.grid and not self.search_seeds
            if is_smooth and len(to_search) <= MAX_LATTICE_UNKNOWNS:
                return lattice_bounds(self, to_search, cuts, t)
            return searched_bounds(self, to_search, cuts, t)
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        if all(unit.has_constant_hazard for unit in self.units):
            return Survival(*self._by_markov_chain(cuts, times))
        shares = self._shares(cuts)
        found = uniform_set(self.units, cuts, times, shares)
        if np.isnan(found).all():
            found = self._smooth_sums.bounds(cuts, times, shares)
        if len(rest := np.flatnonzero(np.isnan(found).any(axis=(0, 2)))):
            found[:, rest] = self._by_adaptive_convolution(cuts.take(rest), times[rest])
        return Survival(*found)

    def _switch_works(self, cuts: AlphaCuts) -> Array:
        return np.broadcast_to(self.switch.end(cuts, cuts.upper), (len(cuts), 1))

    def _shares(self, cuts: AlphaCuts) -> Array:
        """By row, the probability that just k units get to run: pᵏ⁻¹ (1 − p), and pⁿ⁻¹ for all n."""
        p = self._switch_works(cuts)
        shares = p ** np.arange(len(self.units))
        shares[:, :-1] *= 1 - p
        return floats(shares)

    def _by_markov_chain(self, cuts: AlphaCuts, times: Array) -> Array:
        _, first, inverse = distinct_rows(cuts, list(self.monotonicity))
        distinct = cuts.take(first)
        rates = failure_rates(self.units, distinct)
        found = np.empty((2, *times.shape))
        for i, p in enumerate(self._switch_works(distinct)[:, 0]):
            own = inverse == i
            found[:, own] = np.reshape(exponential_set(rates[i], p, times[own].ravel()), (2, -1, times.shape[1]))
        return found

    def _by_adaptive_convolution(self, cuts: AlphaCuts, times: Array) -> Array:
        keys, first, inverse = distinct_rows(cuts, list(self.monotonicity))
        found = np.empty((2, *times.shape))
        for begin in range(0, len(first), _ROWS_AT_ONCE):
            own = np.flatnonzero((inverse >= begin) & (inverse < begin + _ROWS_AT_ONCE))
            some = slice(begin, begin + _ROWS_AT_ONCE)
            life = self._life(cuts.take(first[some]), keys[some])
            found[:, own] = life(inverse[own] - begin, times[own])
        return found

    def _life(self, cuts: AlphaCuts, keys: list[bytes]) -> Life:
        if len(self.units) == 2:
            return self._with_spares(self.units[0], _unit_life(self.units[1], cuts), cuts)
        if len(self._tables) > _MAX_TABLES:
            self._tables.clear()
        if missing := [row for row, key in enumerate(keys) if key not in self._tables]:
            new = cuts.take(np.array(missing))
            spares = _unit_life(self.units[-1], new)
            for unit in reversed(self.units[1:-1]):
                tables = tabulate(self._with_spares(unit, spares, new), len(new))
                spares = from_tables(tables)
            self._tables.update(zip((keys[row] for row in missing), tables, strict=True))
        return self._with_spares(self.units[0], from_tables([self._tables[key] for key in keys]), cuts)

    def _with_spares(self, unit: ComponentModel, spares: Life, cuts: AlphaCuts) -> Life:
        """R(t) = p P(T + S > t) + (1 − p) P(T > t), by row and time.

        T is the unit's life, S that of its spares, and p the probability that the changeover works.
        """
        first, works = _unit_life(unit, cuts), self._switch_works(cuts)

        def life(rows: Indices, t: Array) -> Survival:
            both, p = convolve(first, spares, np.repeat(rows, t.shape[1]), t.ravel()), works[rows]
            alone = first(rows, t)
            r = p * both[0].reshape(t.shape) + (1 - p) * alone.r
            q = p * both[1].reshape(t.shape) + (1 - p) * alone.q
            return Survival(r, q)

        return life


def _unit_life(unit: ComponentModel, cuts: AlphaCuts) -> Life:
    return lambda rows, t: unit.bounds(cuts.take(rows), t)
