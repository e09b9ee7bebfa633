"""The bands of availability in one analysis. Each unit's is kept, so that an edit redoes only the units it touched."""

from dataclasses import replace
from functools import partial

import numpy as np

from fuzzrel.analysis.availability.plan import RepairPlan
from fuzzrel.analysis.availability.plotting import corner_bounds, tooth_times
from fuzzrel.analysis.availability.results import Availability, Plotted
from fuzzrel.analysis.availability.system import RestoredSystem, Units
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.refinement import Solution
from fuzzrel.analysis.structure_model import StructureModel, request_key
from fuzzrel.core.arrays import Array
from fuzzrel.core.cache import Cache
from fuzzrel.modelling.bands import Band, Curves, curves
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, standard_error

_DRAWING_ERROR = 0.005
"""A share of the unavailability that is too small to see."""


class AvailabilityBands:
    def __init__(self, plan: RepairPlan, on: Grid, cache: Cache) -> None:
        self.grid, self.cache = on, cache
        self.units = Units(plan, float(on.evaluation_times[-1]), cache)

    def is_slow(self, solved: Solution) -> bool:
        """Whether a search is needed, so that a rough band is worth showing first."""
        system = self.units.system(solved)
        return bool(system.shared_non_monotone) or any(unit.searched for unit in system.model_of.values())

    def of_system(self, solved: Solution, rough: bool = False) -> Availability:
        """Of the system or a subsystem. A `rough` band may miss an extreme that lies inside a cut."""
        system = self.units.system(solved)
        return Availability(self._curves(system, self.grid.evaluation_times, rough), system.is_tested)

    def of_component(self, name: str, life: ComponentModel, reliability: Curves, rough: bool = False) -> Availability:
        if (restoration := self.units.plan.restorations.get(name)) is None:
            return Availability(reliability)
        unit = self.units.of_component(name, life)
        return Availability(self._curves(unit, self.grid.evaluation_times, rough), restoration.test is not None)

    def plotted(self, model: RestoredSystem | RestoredUnit, found: Availability) -> Availability:
        """`found`, which is the result of `model`, with the curve for its plot."""
        t, band = self.grid.evaluation_times, found.curves.q
        if found.is_tested:
            t = tooth_times(t, model.breakpoints(float(t[-1])))
            band = self._drawn_band(model, t, band)
        return replace(found, plotted=Plotted(t, band))

    def _drawn_band(self, model: RestoredSystem | RestoredUnit, t: Array, exact: Band) -> Band:
        """From the corners of the cuts, if those give the band that the search found at the evaluation times."""
        band = self._curves(model, t, rough=True).q
        checked = band[:, np.searchsorted(t, self.grid.evaluation_times)]
        if np.allclose([checked.lower, checked.upper], [exact.lower, exact.upper], rtol=_DRAWING_ERROR, atol=0):
            return band
        return self._curves(model, t).q

    def _curves(self, model: ComponentModel, t: Array, rough: bool = False) -> Curves:
        cuts = self.grid.cuts
        key = request_key(cuts, t)

        def compute() -> Curves:
            if isinstance(model, RestoredSystem) and model.whole is not model:
                return curves(model.whole.bounds(cuts, t), standard_error(model.whole, cuts, t), may_rise=True)
            parts = (model.apart or model) if isinstance(model, RestoredSystem) else model
            if rough and not model.sampled:
                bounds = corner_bounds(parts, cuts, t, self.cache)
            elif isinstance(parts, StructureModel):
                bounds = parts.enclosing_bounds(cuts, t, self.cache)
            else:
                bounds = self.cache.get((model, key), partial(model.bounds, cuts, t))
            return curves(bounds, standard_error(model, cuts, t), may_rise=True)

        return self.cache.get((model, "availability", rough, key), compute)
