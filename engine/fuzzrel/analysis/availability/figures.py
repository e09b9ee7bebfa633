"""The figures that sum up an availability, added to the results stage by stage."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from fuzzrel.analysis.availability import downtime
from fuzzrel.analysis.availability.longest_interval import longest_interval
from fuzzrel.analysis.availability.mission import Mission, Range, sil
from fuzzrel.analysis.availability.outage.first_failure import first_failure
from fuzzrel.analysis.availability.results import Availability
from fuzzrel.analysis.availability.steady_state import steady_state
from fuzzrel.analysis.availability.system import RestoredSystem
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.structure_model import StructureModel
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Place, Problem, ProjectError, listing
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.grid import Grid
from fuzzrel.structure.function import Structure
from fuzzrel.structure.sets import SetFamilies

T = TypeVar("T")

MAX_COMPONENTS = 50
"""With more repaired or tested components than this, each gets its mean alone: the other searches take too long."""

_ONE_UNIT = Structure({2: "unit"}, {}, 2)


class Figures:
    """Of a system, a subsystem or one unit. Each method gives back what it is given, with more fields filled in."""

    def __init__(
        self, model: RestoredSystem | RestoredUnit, on: Grid, cache: Cache, notes: list[Problem], place: Place = ()
    ) -> None:
        self.model, self.grid, self.cache, self.notes, self.place = model, on, cache, notes, place
        system = model if isinstance(model, RestoredSystem) else StructureModel(_ONE_UNIT, {"unit": model})
        self.mission = self._kept("mission", lambda: Mission(system, on.mission_time))

    def _kept(self, name: Hashable, find: Callable[[], T]) -> T:
        return self.cache.get((self.model, "figures", name, self.grid.mission_time, self.grid.levels.tobytes()), find)

    def _unless_refused(self, name: str, find: Callable[[], T], *key: Hashable) -> T | None:
        try:
            return self._kept((name, *key), find)
        except ProjectError as refused:
            self.notes.append(Problem(self.place, f"the {name} cannot be given: {refused.problems[0].cause}"))
            return None

    def _mean(self) -> Range | None:
        return self._unless_refused("mean unavailability", partial(self.mission.mean_unavailability, self.grid.cuts))

    def with_mean(self, found: Availability, allowed: float | None = None) -> Availability:
        """The mean unavailability and the SIL, and the verdict if no more than `allowed` is wanted."""
        if not (mean := self._mean()):
            return found
        found = _noting_search(found, "mean_unavailability", mean.extremes.is_local)
        found = replace(found, mean_unavailability=mean.band, sil=sil(mean.band))
        if self.model.sampled:
            errors = self._kept("error", partial(self.mission.standard_error, self.grid.cuts, mean))
            found = replace(found, mean_unavailability_error=Band(*np.split(errors, 2)))
        if allowed is None:
            return found
        verdict = self._kept(("verdict", allowed), partial(self.mission.verdict, self.grid.levels, mean, allowed))
        if error := found.mean_unavailability_error:
            ends = (mean.band.lower[0], error.lower[0]), (mean.band.upper[0], error.upper[0])
            verdict = verdict._replace(is_close=any(abs(end - allowed) < 2 * sigma for end, sigma in ends))
        return replace(found, requirement=verdict)

    def with_frequencies(self, found: Availability) -> Availability:
        """The steady state and the expected failures."""
        cuts, system = self.grid.cuts, self.mission.system
        if steady := self._unless_refused("steady state", partial(steady_state, system, cuts)):
            found = replace(found, steady_state=steady[0])
            found = _noting_search(found, "steady_state", any(each.is_local for each in steady[1]))
        if isinstance(system, RestoredSystem):
            used = dict.fromkeys(system.plant.component_of.values())
            if unknown := [name for name in used if system.models[name].is_restored]:
                cause = f"the probability given for {listing(unknown)} includes repairs, but not how often it fails"
                self.notes.append(Problem(self.place, f"the expected failures cannot be given: {cause}"))
                return found
        if failures := self._unless_refused("expected failures", partial(self.mission.expected_failures, cuts)):
            found = replace(found, expected_failures=failures.band)
            found = _noting_search(found, "expected_failures", failures.extremes.is_local)
        return found

    def with_first_failure(self, found: Availability, seed: int) -> Availability:
        if not isinstance(self.model, RestoredSystem):
            return found
        find = partial(first_failure, self.model, self.grid, seed)
        return replace(found, first_failure=self._unless_refused("first outage", find, self.grid.key, seed))

    def with_longest_interval(self, found: Availability) -> Availability:
        if not found.requirement or not isinstance(self.model, RestoredSystem):
            return found
        allowed = found.requirement.target
        find = partial(longest_interval, self.model, self.mission.end, allowed)
        return replace(found, longest_interval=self._unless_refused("longest test interval", find, allowed))

    def with_importance(self, found: Availability) -> Availability:
        if not (mean := self._mean()) or not isinstance(self.model, RestoredSystem):
            return found
        units = [*self.model.plant.component_of, *self.model.plant.causes]
        importance = self._unless_refused("causes of downtime", partial(downtime.importance, self.mission, units))
        narrowing = self._unless_refused("narrowing", partial(downtime.narrowing, self.mission, mean))
        return replace(found, importance=importance, narrowing=narrowing)

    def with_cut_sets(self, found: Availability, families: SetFamilies) -> Availability:
        if not (mean := self._mean()):
            return found
        find = partial(downtime.most_probable_cut_sets, self.mission, families, self.grid.cuts, mean)
        return replace(found, most_probable_cut_sets=self._unless_refused("cut sets of the downtime", find))


def _noting_search(found: Availability, field: str, is_local: bool) -> Availability:
    return replace(found, searched_locally=(*found.searched_locally, field)) if is_local else found
