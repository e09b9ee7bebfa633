"""What the methods share for sets whose spares age while they wait, or in which several units run at once.

With k units needed, spare i is called at Sᵢ, the k-th latest failure time of the units before it. With the life Lᵢ
and the dormancy dᵢ, it fails at Fᵢ = min(Lᵢ / dᵢ, Lᵢ + (1 − dᵢ) Sᵢ). The set lasts until the k-th latest of all the F,
which rises with every life and falls with every dormancy.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.core.errors import Place, refusal
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.bound_search import enclosure_warning
from fuzzrel.modelling.lattice_search import lattice_bounds
from fuzzrel.modelling.model import ComponentModel, Survival, combined_monotonicity
from fuzzrel.modelling.quantity import Quantity


class Arrangement(NamedTuple):
    """The units in their order of use, of which the first `needs` run. Each of the others has a dormancy."""

    units: Sequence[ComponentModel]
    needs: int
    dormancies: Sequence[Quantity]
    switch: Quantity

    @property
    def spares(self) -> Sequence[ComponentModel]:
        return self.units[self.needs :]

    @property
    def is_cold(self) -> bool:
        return all(dormancy.span.high == 0 for dormancy in self.dormancies)

    @property
    def is_exponential(self) -> bool:
        return all(unit.has_constant_hazard for unit in self.units)

    def unproved(self) -> list[FuzzyInput]:
        """The inputs in which R need not be monotone.

        A poor spare that fails while it waits saves the set a changeover, so a longer life of it can do harm. That
        takes a changeover that can fail, and a further spare. Among like exponential units no spare is a poor one.
        """
        are_alike = len(set(self.units)) == 1 and len(set(self.dormancies)) == 1
        if self.switch.span.low == 1 or (are_alike and self.is_exponential):
            return []
        found: list[FuzzyInput] = []
        for spare, dormancy in zip(self.spares[:-1], self.dormancies, strict=False):
            if dormancy.span.high > 0:
                found += [*spare.monotonicity, *dormancy.directions]
        return list(dict.fromkeys(found))


class WarmSet(ComponentModel):
    """Works out the monotonicity, and searches the rest. Each subclass solves the set for given values."""

    max_searched = 8
    """More inputs than this are not searched, and the band is an enclosure."""
    max_unproved = 8
    """More inputs that `unproved` lists are refused, since they have no enclosure."""

    def __init__(self, arrangement: Arrangement, place: Place) -> None:
        self.arrangement = arrangement
        parts, dormancies = list(dict.fromkeys(arrangement.units)), list(dict.fromkeys(arrangement.dormancies))
        quantities = [arrangement.switch, *dormancies]
        falling = [{unknown: -way for unknown, way in dormancy.directions.items()} for dormancy in dormancies]
        directions, shared_non_monotone = combined_monotonicity(
            [arrangement.switch.directions, *falling, *(part.monotonicity for part in parts)]
        )
        unproved = arrangement.unproved()
        self.monotonicity = directions | dict.fromkeys(unproved, 0)
        self.time_varying_extrema = frozenset([*shared_non_monotone, *unproved]).union(
            *(part.time_varying_extrema for part in parts)
        )
        self.search_seeds = [seed for each in quantities for seed in each.search_seeds]
        self.search_seeds += [dict(seed) for part in parts for seed in part.search_seeds]
        self.auxiliary_inputs = frozenset().union(*(part.auxiliary_inputs for part in parts))
        self.warnings = [warning for each in quantities for warning in each.warnings]
        self._searched = sorted(self.time_varying_extrema, key=lambda unknown: str(unknown.place))
        if len(unproved) > self.max_unproved:
            raise refusal(
                place,
                f"with a changeover that can fail, the {len(unproved)} unknowns of its warm spares must be searched "
                f"together, and the limit is {self.max_unproved}; make some exact, or let them share a variable",
            )
        if len(self._searched) > max(self.max_searched, len(unproved)):
            # Each unit's own bound is a life that is worse, or better, than any that it can have.
            self.warnings.append(enclosure_warning(place, "its band", len(self._searched)))
            self._searched = unproved
        self.is_costly = bool(self._searched)

    @abstractmethod
    def _solve(self, cuts: AlphaCuts, t: Array) -> Array:
        """R and Q, (2, rows, times), with the searched inputs pinned. `t` has the shape (rows, times)."""

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        if to_search := cuts.unpinned(self._searched):
            return lattice_bounds(self, to_search, cuts, t)
        return Survival(*self._solve(cuts, np.broadcast_to(t, (len(cuts), t.shape[-1]))))

    def _switch_works(self, cuts: AlphaCuts) -> Array:
        """By row."""
        return np.broadcast_to(self.arrangement.switch.end(cuts, cuts.upper), (len(cuts), 1))[:, 0]

    def _dormancies(self, cuts: AlphaCuts) -> Array:
        """With the shape (rows, spares)."""
        ends = [np.broadcast_to(each.end(cuts, cuts.lower), (len(cuts), 1)) for each in self.arrangement.dormancies]
        return np.hstack([np.empty((len(cuts), 0)), *ends])
