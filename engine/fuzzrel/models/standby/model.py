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
        self.search_seeds = [*switch.search_seeds, *(mark for part in parts for mark in part.search_seeds)]
        # A sum mixes all times, so a unit's edge will do only where it is one real curve.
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
        if open_ := [unknown for unknown in self._searched if unknown not in cuts.pinned]:
            return searched_bounds(self, open_, cuts, t)
        pins = [cuts.pinned.get(unknown, np.inf + 0 * cuts.alpha) for unknown in self.monotonicity]
        # With every unknown pinned, both edges are the same.
        asked = np.hstack(
            [cuts.alpha * bool(pins), cuts.upper * any(u not in cuts.pinned for u in self.monotonicity), *pins]
        )
        distinct, first, back = np.unique(asked, return_index=True, return_inverse=True, axis=0)
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        found = np.empty((2, *times.shape))
        for begin in range(0, len(first), _ROWS_AT_ONCE):
            own = np.flatnonzero((back >= begin) & (back < begin + _ROWS_AT_ONCE))
            some = slice(begin, begin + _ROWS_AT_ONCE)
            life = self._life(cuts.take(first[some]), [row.tobytes() for row in distinct[some]])
            found[:, own] = life(back[own] - begin, times[own])
        return Survival(*found)

    def _life(self, cuts: AlphaCuts, keys: list[bytes]) -> Life:
        if len(self.units) == 2:
            return self._followed(self.units[0], _alone(self.units[1], cuts), cuts)
        if len(self._tables) > _MAX_TABLES:
            self._tables.clear()
        if missing := [row for row, key in enumerate(keys) if key not in self._tables]:
            new = cuts.take(np.array(missing))
            spares = _alone(self.units[-1], new)
            for unit in reversed(self.units[1:-1]):
                tables = tabulate(self._followed(unit, spares, new), len(new))
                spares = from_tables(tables)
            self._tables.update(zip((keys[row] for row in missing), tables, strict=True))
        return self._followed(self.units[0], from_tables([self._tables[key] for key in keys]), cuts)

    def _followed(self, unit: ComponentModel, spares: Life, cuts: AlphaCuts) -> Life:
        first, works = _alone(unit, cuts), np.broadcast_to(self.switch.end(cuts, cuts.upper), (len(cuts), 1))

        def life(rows: Indices, t: Array) -> Survival:
            both, p = convolve(first, spares, np.repeat(rows, t.shape[1]), t.ravel()), works[rows]
            return Survival(*(p * x.reshape(t.shape) + (1 - p) * y for x, y in zip(both, first(rows, t), strict=True)))

        return life


def _alone(unit: ComponentModel, cuts: AlphaCuts) -> Life:
    return lambda rows, t: unit.bounds(cuts.take(rows), t)
