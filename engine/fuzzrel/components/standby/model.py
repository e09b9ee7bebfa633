"""The `standby` model: spares do not age, and a failed changeover ends the set's life."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.arrays import Array, Indices
from fuzzrel.components.model import Model, Survival, enclosure_warning, searched_edge, shared_senses
from fuzzrel.components.quantity import Quantity
from fuzzrel.components.standby.convolution import Life, added
from fuzzrel.components.standby.table import tabulated
from fuzzrel.errors import Place
from fuzzrel.fuzzy.cuts import Cuts
from fuzzrel.fuzzy.search import MOST_UNKNOWNS

MOST_UNITS = 50

_ROWS_AT_ONCE = 256


class ColdStandby(Model):
    """The set's life is the first unit's plus, if the changeover works, that of the set of the others."""

    def __init__(self, units: Sequence[Model], switch: Quantity, place: Place) -> None:
        self.units, self.switch = units, switch
        parts = list(dict.fromkeys(units))
        self.senses, contested = shared_senses([switch.directions, *(part.senses for part in parts)])
        self.drifting = frozenset(contested).union(*(part.drifting for part in parts))
        self.landmarks = [*switch.landmarks, *(mark for part in parts for mark in part.landmarks)]
        # A sum mixes all times, so a unit's edge will do only where it is one real curve.
        self._searched = sorted(self.drifting, key=lambda unknown: str(unknown.place))
        self.warnings = list(switch.warnings)
        if len(self._searched) > MOST_UNKNOWNS:
            self.warnings, self._searched = [enclosure_warning(place, "its band", len(self._searched))], []
        self._tables: tuple[bytes, Life] | None = None

    def edge(self, cuts: Cuts, t: Array) -> Survival:
        if len(self.units) == 1:
            return self.units[0].edge(cuts, t)
        if open_ := [unknown for unknown in self._searched if unknown not in cuts.pinned]:
            return searched_edge(self, open_, cuts, t)
        pins = [values for unknown, values in cuts.pinned.items() if unknown in self.senses]
        asked = np.hstack([cuts.alpha, cuts.upper, *pins]) if self.senses else 0 * cuts.alpha
        _, first, back = np.unique(asked, return_index=True, return_inverse=True, axis=0)
        times = np.broadcast_to(t, (len(cuts), t.shape[-1]))
        found = np.empty((2, *times.shape))
        for begin in range(0, len(first), _ROWS_AT_ONCE):
            own = np.flatnonzero((back >= begin) & (back < begin + _ROWS_AT_ONCE))
            found[:, own] = self._life(cuts.take(first[begin : begin + _ROWS_AT_ONCE]))(back[own] - begin, times[own])
        return Survival(*found)

    def _life(self, cuts: Cuts) -> Life:
        key = np.hstack([cuts.alpha, cuts.upper, *cuts.pinned.values()]).tobytes() + repr(list(cuts.pinned)).encode()
        if not self._tables or self._tables[0] != key:
            works = np.broadcast_to(self.switch.end(cuts, cuts.upper), (len(cuts), 1))
            life = _alone(self.units[-1], cuts)
            for done, unit in enumerate(reversed(self.units[:-1])):
                life = _followed(_alone(unit, cuts), tabulated(life, len(cuts)) if done else life, works)
            self._tables = key, life
        return self._tables[1]


def _alone(unit: Model, cuts: Cuts) -> Life:
    return lambda rows, t: unit.edge(cuts.take(rows), t)


def _followed(first: Life, spares: Life, works: Array) -> Life:
    def life(rows: Indices, t: Array) -> Survival:
        both, alone = added(first, spares, np.repeat(rows, t.shape[1]), t.ravel()), first(rows, t)
        p = works[rows]
        return Survival(*(p * whole.reshape(t.shape) + (1 - p) * part for whole, part in zip(both, alone, strict=True)))

    return life
