"""A repaired unit with any life and any repair time: its band, from the renewal equation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzrel.analysis.availability.cycle import Cycle
from fuzzrel.analysis.availability.renewal_table import ACCURACY, RenewalTable
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.measures.mttf import area_under
from fuzzrel.analysis.structure_model import distinct_rows
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.digits import plain
from fuzzrel.core.errors import Place, Problem, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.fuzzy.search import MAX_UNKNOWNS
from fuzzrel.modelling.bound_search import scanned_bounds, searched_bounds
from fuzzrel.modelling.family import Family
from fuzzrel.modelling.model import ComponentModel, Survival

_UNUSABLE = 0.1
_MOMENT = 0.01  # as a share of the time
_INNER_LEVELS = 6
_LAST_STEP = 5e-4  # of a search, as a share of the cut


class RenewedUnit(RestoredUnit):
    """U swings before it settles, so no unknown has a direction and all are searched."""

    def __init__(
        self, life: ComponentModel, cycle: Cycle, unknowns: Sequence[FuzzyInput], horizon: float, place: Place
    ) -> None:
        if len(unknowns) > MAX_UNKNOWNS:
            raise refusal(place, f"the life and the repair hold more than {MAX_UNKNOWNS} unknowns, too many to search")
        self.life, self.cycle, self.place = life, cycle, place
        self.monotonicity = dict.fromkeys(unknowns, 0)
        self.time_varying_extrema = frozenset(unknowns)
        self.auxiliary_inputs, self.search_seeds = life.auxiliary_inputs, life.search_seeds
        self._life_means: dict[tuple[float, ...], float] = {}
        self._repair_means: dict[tuple[float, ...], float] = {}
        self._solve(horizon or 1.0)

    def _solve(self, horizon: float) -> None:
        table = RenewalTable(self.cycle, horizon)
        error = np.nan_to_num(table.error, nan=np.inf)
        advice = "the usual cause is a life with a sharp edge, little spread or a shape below 1, or wide fuzzy ranges"
        # No lattice resolves a jump, so a large error in a moment of time is only warned of.
        widths = np.gradient(np.log(table.ages))
        if widths[error > _UNUSABLE].sum() > _MOMENT:
            raise refusal(self.place, f"the unavailability cannot be found to within {_UNUSABLE:.0%}; {advice}")
        if (bound := table.margin * error.max()) > ACCURACY:
            start = self.cycle.start(self.cycle.from_box(np.zeros((1, len(self.cycle.varying)))))
            when = plain(float(f"{start + table.ages[error.argmax()]:.2g}"))
            digit = 10.0 ** np.floor(np.log10(100 * bound))
            percent = plain(float(f"{digit * np.ceil(100 * bound / digit):.1g}"))
            cause = f"the unavailability may be off by up to {percent} % of itself, most near t = {when}; {advice}"
            self.warnings = [Problem(self.place, cause)]
        self._table = table

    def _table_for(self, t: Array) -> RenewalTable:
        if (last := float(t.max(initial=0))) > self._table.horizon * (1 + 1e-9):
            self._solve(last)
        return self._table

    def bounds(self, cuts: AlphaCuts, t: Array) -> Survival:
        checkpoint()
        table = self._table_for(t)
        free = [unknown for unknown in self.monotonicity if unknown not in cuts.pinned]
        if not free or (cuts.alpha > 1).all():
            return table.availability(self.cycle.values(cuts), t)
        if self.auxiliary_inputs.isdisjoint(free):
            return self._searched(free, cuts, t)
        # Such an input goes round the edge of a region of fits. The edges at higher levels cover its inside.
        levels = np.linspace(0, 1, _INNER_LEVELS + 1)
        rows = np.tile(np.arange(len(cuts)), len(levels))
        edges = cuts.take(rows)
        edges = replace(edges, alpha=np.maximum(edges.alpha, np.repeat(levels, len(cuts))[:, None]))
        times = t[rows] if t.ndim > 1 else t
        first, inverse = distinct_rows(edges, times, tuple(cuts.pinned))
        found = self._searched(free, edges.take(first), times[first] if t.ndim > 1 else t)
        by_level = Survival(*(part[inverse].reshape(len(levels), len(cuts), -1) for part in found))
        best = (np.where(cuts.upper, 1, -1) * by_level.log_odds()).argmax(axis=0)[None]
        return Survival(*(np.take_along_axis(part, best, axis=0)[0] for part in by_level))

    def _searched(self, free: list[FuzzyInput], cuts: AlphaCuts, t: Array) -> Survival:
        if len(free) > 1 or self.search_seeds or t.ndim > 1:
            return searched_bounds(self, free, cuts, t, _LAST_STEP)
        return scanned_bounds(self, free[0], cuts, t, int(np.clip(2 * self._table.size, 17, 257)))

    def frequency(self, cuts: AlphaCuts, t: Array) -> Array:
        return self._table_for(t).frequency(self.cycle.values(cuts), t)

    def mean_times(self, cuts: AlphaCuts) -> tuple[Array, Array]:
        values = self.cycle.values(cuts)
        up = self._mean(self.cycle.life, self.cycle.of_life(values), self._life_means)
        return up, self._mean(self.cycle.repair, self.cycle.of_repair(values), self._repair_means)

    def _mean(self, family: Family, values: list[Array], known: dict[tuple[float, ...], float]) -> Array:
        """∫R dt, (rows, 1). A search asks for the same values many times, so each integral is kept in `known`."""
        with np.errstate(all="ignore"):
            if family.mean and not np.isnan(mean := family.mean(*values)).any():
                return mean
            wanted = list(map(tuple, np.hstack(values).tolist()))
            if new := [row for row in dict.fromkeys(wanted) if row not in known]:

                def reliability(rows: Indices, t: Array) -> Array:
                    return family.survival(t, *floats(new)[rows].T[..., None])[0]

                known.update(zip(new, area_under(reliability, len(new), self.life).tolist(), strict=True))
            return floats([known[row] for row in wanted])[:, None]

    def breakpoints(self, end: float) -> Array:
        """Where a life can first fail, and where the first repairs of a fixed time end, at the middle of the spans."""
        values = self.cycle.from_box(np.zeros((1, len(self.cycle.varying))))
        times = self.cycle.start(values) + np.arange(3) * (values[0, -1] if self.cycle.is_fixed else 0)
        return np.unique(times[(times > 0) & (times <= end)])
