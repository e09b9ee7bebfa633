"""Takes the location off a Weibull life. What is left is smooth, and the locations of a set simply add up."""

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.modelling.parametric import Parametric

_WIDEST = AlphaCuts.both_bounds([0.0])


class WithoutLocation:
    """The unit's life less its location, or the whole life if it has none or that may be negative."""

    def __init__(self, unit: ComponentModel, is_pinned: bool) -> None:
        self._unit = unit
        self._located: Parametric | None = None
        if isinstance(unit, Parametric) and not unit.may_rise and unit.law.parameters[-1].name == "location":
            ends = unit.quantities[-1].end(_WIDEST, _WIDEST.upper)
            if is_pinned and ends.min() >= 0 and ends.max() > 0:
                self._located = unit

    def location(self, cuts: AlphaCuts) -> Array:
        """By row, (rows, 1)."""
        location = self._located.quantities[-1].end(cuts, cuts.upper) if self._located else 0.0
        return floats(np.broadcast_to(location, (len(cuts), 1)))

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        """R and Q, (rows, times). The unknowns in which R is not monotone must be pinned."""
        if self._located:
            # R rises with the scale, and a pinned shape has one value.
            values = [quantity.end(cuts, cuts.upper) for quantity in self._located.quantities[:-1]]
            with np.errstate(all="ignore"):
                survival = self._located.law.survival(t, *values, np.array(0.0))
        else:
            survival = self._unit.bounds(cuts, t)
        return Survival(*(np.broadcast_to(part, (len(cuts), len(t))) for part in survival))
