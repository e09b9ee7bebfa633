"""The `standby` model: spares do not age, and a failed changeover ends the set's life."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Array, Indices
from fuzzrel.core.errors import Place
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import enclosure_warning, searched_bounds
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.models.standby.convolution import Life, convolve
from fuzzrel.models.standby.interpolation import from_tables, tabulate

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
        # A sum mixes all times, so a unit's bound will do only where it is one real curve.
        self._searched = sorted(self.time_varying_extrema, key=lambda unknown: str(unknown.place))
        self.warnings = list(switch.warnings)
        if len(self._searched) > MAX_UNKNOWNS:
            self.warnings, self._searched = [enclosure_warning(place, "its band", len(self._searched))], []
        self.is_costly = bool(self._searched) or (len(units) > 2 and bool(self.monotonicity))
        self._tables: dict[bytes, Array] = {}

    def details(self, grid: Grid) -> ModelDetails:
        return ModelDetails(method="Cold standby lives are added by adaptive convolution; spares do not age.")

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        if len(self.units) == 1:
            return self.units[0].bounds(cuts, t)
        if to_search := [unknown for unknown in self._searched if unknown not in cuts.pinned]:
            return searched_bounds(self, to_search, cuts, t)
        pins = [cuts.pinned.get(unknown, np.inf + 0 * cuts.alpha) for unknown in self.monotonicity]
        # With every unknown pinned, both bounds are the same.
        has_free_unknown = any(unknown not in cuts.pinned for unknown in self.monotonicity)
        row_keys = np.hstack([cuts.alpha * bool(pins), cuts.upper * has_free_unknown, *pins])
        distinct, first, inverse = np.unique(row_keys, return_index=True, return_inverse=True, axis=0)
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        found = np.empty((2, *times.shape))
        for begin in range(0, len(first), _ROWS_AT_ONCE):
            own = np.flatnonzero((inverse >= begin) & (inverse < begin + _ROWS_AT_ONCE))
            some = slice(begin, begin + _ROWS_AT_ONCE)
            life = self._life(cuts.take(first[some]), [row.tobytes() for row in distinct[some]])
            found[:, own] = life(inverse[own] - begin, times[own])
        return Survival(*found)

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
        first, works = _unit_life(unit, cuts), np.broadcast_to(self.switch.end(cuts, cuts.upper), (len(cuts), 1))

        def life(rows: Indices, t: Array) -> Survival:
            both, p = convolve(first, spares, np.repeat(rows, t.shape[1]), t.ravel()), works[rows]
            alone = first(rows, t)
            r = p * both[0].reshape(t.shape) + (1 - p) * alone.r
            q = p * both[1].reshape(t.shape) + (1 - p) * alone.q
            return Survival(r, q)

        return life


def _unit_life(unit: ComponentModel, cuts: AlphaCuts) -> Life:
    return lambda rows, t: unit.bounds(cuts.take(rows), t)
