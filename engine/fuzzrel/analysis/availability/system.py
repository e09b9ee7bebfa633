"""The system's availability: its structure function over units that are repaired, tested, or neither."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fuzzrel.analysis.availability.derived import UnitsInSeries, Unrepaired
from fuzzrel.analysis.availability.plan import RepairPlan
from fuzzrel.analysis.availability.repaired import repaired_unit
from fuzzrel.analysis.availability.tested import Shares, TestedUnit
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.powers import BetaFactorPart, Share
from fuzzrel.analysis.refinement import Solution
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array
from fuzzrel.core.cache import Cache
from fuzzrel.estimation.extrema import with_extrema_search
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.modelling.model import ComponentModel

_MAX_TOGETHER = 6


class Units:
    """Makes the units of a project for the times up to `horizon`. One that an edit did not touch is kept."""

    def __init__(self, plan: RepairPlan, horizon: float, cache: Cache) -> None:
        self.plan, self.horizon, self.cache = plan, horizon, cache

    def system(self, solved: Solution) -> "RestoredSystem":
        """For the system or the subsystem whose reliability is `solved`."""
        events = self.of_events(solved.system)
        kept = self.cache.get(
            (solved.system, "restored", *events.values()), partial(RestoredSystem, solved.system, self, events)
        )
        kept.units = self
        return kept

    def of_component(self, name: str, life: ComponentModel, first_test: float | None = None) -> RestoredUnit:
        """One unit on its own."""
        restoration = self.plan.restorations.get(name)
        if restoration is None:
            return self.cache.get((life, "unrepaired"), partial(Unrepaired, life))
        if restoration.test is None:
            make = partial(repaired_unit, life, restoration, self.horizon)
            return self.cache.get((life, restoration, self.horizon), make)
        firsts = (restoration.test.first if first_test is None else first_test,)
        tested = partial(TestedUnit, life, restoration, self.horizon, firsts)
        return self.cache.get((life, restoration, self.horizon, firsts), tested)

    def of_events(self, given: System) -> dict[str, RestoredUnit]:
        plant, found = given.plant, {}
        for event in plant.structure.events.values():
            if event in plant.causes:
                members = [unit for unit, cause in plant.cause_of.items() if cause == event]
                unit = self._share(given, event, members, is_common=True)
            elif event in plant.cause_of:
                unit = self._share(given, plant.cause_of[event], [event], is_common=False)
            else:
                name = plant.component_of[event]
                unit = self.of_component(name, given.models[name], self.plan.first_tests.get(event))
            if quantity := plant.quantity_of.get(event):
                unit = self.cache.get((unit, "in series", quantity), partial(UnitsInSeries, unit, quantity))
            found[event] = unit
        return found

    def _share(self, given: System, cause: str, members: list[str], is_common: bool) -> RestoredUnit:
        """The shared event of a common cause, or what a member keeps. A test of any of `members` finds its failure."""
        name, beta = given.plant.causes[cause], given.betas[cause]
        life, restoration = given.models[name], self.plan.restorations.get(name)
        share, key = Share(beta, is_common), (life, restoration, self.horizon, beta, is_common)
        if restoration is None:
            return self.cache.get(key, partial(Unrepaired, BetaFactorPart(life, beta, is_common)))
        if restoration.test is None:
            return self.cache.get(key, partial(repaired_unit, life, restoration, self.horizon, share))
        firsts = tuple(sorted({self.plan.first_tests.get(unit, restoration.test.first) for unit in members}))
        detected = Share(self.plan.detected_betas.get(cause, beta), is_common)
        tested = partial(TestedUnit, life, restoration, self.horizon, firsts, Shares(share, detected))
        return self.cache.get((*key, detected.beta, firsts), tested)


class RestoredSystem(System):
    """Its `bounds` are those of the availability and the unavailability. `given` is the same system without repair."""

    model_of: Mapping[str, RestoredUnit]

    def __init__(self, given: System, units: Units, events: Mapping[str, RestoredUnit] | None = None) -> None:
        self.given, self.units = given, units
        super().__init__(given.plant, given.models, given.betas, units.cache, events or units.of_events(given))
        used = [units.plan.restorations.get(name) for name in set(given.plant.component_of.values())]
        self.is_tested = any(restoration and restoration.test for restoration in used)
        self.warnings = [*self._own_warnings, *(warning for part in self.parts for warning in part.warnings)]

    def _searched_together(self, part: StructureModel, shared: list[FuzzyInput]) -> list[FuzzyInput]:
        """With those that its units would search, since one search inside another is very slow."""
        units = [unit for unit in part.parts if isinstance(unit, RestoredUnit)]
        together = list(dict.fromkeys([*shared, *(unknown for unit in units for unknown in unit.searched)]))
        return together if len(together) <= _MAX_TOGETHER else shared

    @cached_property
    def whole(self) -> ComponentModel:
        """The model to ask for bounds: where a sampled unit shares an unknown, it adds the search for that."""
        return with_extrema_search(self, np.linspace(0, self.units.horizon, 200)) if self.sampled else self

    def breakpoints(self, end: float) -> Array:
        """The times up to `end` at which the unavailability or its slope jumps."""
        return np.unique(np.concatenate([[], *(unit.breakpoints(end) for unit in set(self.model_of.values()))]))

    def with_tests_scaled(self, factor: float) -> "RestoredSystem":
        """With every test interval and every first test multiplied by `factor`."""
        plan, restorations = self.units.plan, dict(self.units.plan.restorations)
        for name, restoration in plan.restorations.items():
            if test := restoration.test:
                scaled = replace(test, interval=factor * test.interval, first=factor * test.first)
                restorations[name] = replace(restoration, test=scaled)
        first_tests = {unit: factor * time for unit, time in plan.first_tests.items()}
        plan = replace(plan, restorations=restorations, first_tests=first_tests)
        return RestoredSystem(self.given, Units(plan, self.units.horizon, self.cache))

    def _with(self, change: Callable[[ComponentModel], ComponentModel]) -> "RestoredSystem":
        models = {name: change(model) if model.sampled else model for name, model in self.models.items()}
        return RestoredSystem(System(self.plant, models, self.betas, self.cache), self.units)
