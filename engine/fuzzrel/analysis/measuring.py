"""The slower measures of one analysis. Each is remembered, so that an edit redoes only those that it touches."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fuzzrel.analysis.grid import ROUND_TIMES, summary_times
from fuzzrel.analysis.measures import generalized
from fuzzrel.analysis.measures.alike import measured_together
from fuzzrel.analysis.measures.closed_forms import ClosedForms, summaries
from fuzzrel.analysis.measures.importance import ROUGH_PERCENT, importance, narrowing
from fuzzrel.analysis.measures.mttf import mttf
from fuzzrel.analysis.measures.reliable_life import rare_life, reliable_life
from fuzzrel.analysis.measures.requirement import Verdict, verdict
from fuzzrel.analysis.measures.sampled_success import sampled_success
from fuzzrel.analysis.refinement import Solution
from fuzzrel.analysis.results import Result
from fuzzrel.analysis.system import System
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Place, Problem, ProjectError, listing
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.bound_search import enclosure_warning
from fuzzrel.modelling.chance import chance
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.project.schema import Project


class Measures:
    def __init__(self, project: Project, given: System, solved: Solution, on: Grid, cache: Cache) -> None:
        self.project, self.given, self.solved, self.grid, self.cache = project, given, solved, on, cache
        self.seed = project.analysis.seed
        self.notes: list[Problem] = []
        # With no sampling error to hide it, the rounding of satisfaction degrees would show.
        self.cells = 128 if all(a.estimator.margin_set.draws for a in solved.estimations.values()) else 1024

    def measure_alike_components(self) -> None:
        """Finds for similar components together what `mean_life` and `chance` would find one by one."""
        models = self.solved.system.models.values()
        new = [model for model in models if self.cache.peek((model, "chance", self.grid.key)) is None]
        for model, mean_life, survival in measured_together(new, self.grid):
            self.cache.put((model, "mttf", self.grid.levels.tobytes()), mean_life)
            self.cache.put((model, "chance", self.grid.key), survival)

    def mean_life(self, model: ComponentModel, place: Place) -> dict[str, Any]:
        levels, whose = self.grid.levels, "its" if place else "the system's"
        try:
            band, encloses, error = self.cache.get(
                (model.infinite_horizon, "mttf", levels.tobytes()), lambda: mttf(model, levels)
            )
        except ProjectError:  # a margin that oscillates too often to follow for ever
            band, encloses, error = Band(np.nan * levels, np.nan * levels), False, None
        if encloses:
            self.notes.append(
                enclosure_warning(place, f"the range given for {whose} MTTF", len(model.time_varying_extrema))
            )
        if np.isnan([band.lower, band.upper]).any():
            cause = f"{whose} MTTF is not given, because a formula in t is undefined or never settles at later times"
            self.notes.append(Problem(place, cause))
        elif error and (caveat := _sampling_caveat(band, error)):
            self.notes.append(Problem(place, f"{whose} MTTF {caveat}"))
        elif place and model.may_rise and np.isfinite(band.lower).any():
            try:
                model.check(ROUND_TIMES)
            except ProjectError as clipped:
                at, cause = clipped.problems[0].place, clipped.problems[0].cause
                self.notes.append(Problem(at, f"{cause}; for the MTTF it is held between 0 and 1"))
        return {"mean_life": band, "mean_life_error": error}

    def life(self, target: float, levels: Array, is_noisy: bool) -> Band | None:
        whole = self.solved.whole

        def find() -> Band:
            if is_noisy and target > 0.98:
                return rare_life(self.given, whole, levels, target, self.seed)
            return reliable_life(whole, levels, target)

        try:
            return self.cache.get((whole, "life", target, levels.tobytes()), find)
        except ProjectError:
            return None

    def verdict(self, result: Result) -> Verdict | None:
        target, whole = self.project.analysis.target_reliability, self.solved.whole
        return None if target is None else verdict(whole, result.curves, self.grid, target)

    def with_lives(self, result: Result) -> Result:
        is_noisy, found = result.curves.is_noisy, result.requirement
        if found and (life := self.life(found.target, floats([0]), is_noisy)):
            # A sampled life comes from another sample than the band, and must not contradict it.
            longest, side = float(life.lower[0]), max if found.met_for == "all" else min
            found = found._replace(longest_mission=side(longest, self.grid.mission_time) if is_noisy else longest)
        life = self.life(self.project.analysis.life_reliability, self.grid.levels, is_noisy)
        return replace(result, **self.mean_life(self.solved.whole, ()), reliable_life=life, requirement=found)

    def chance(self, model: ComponentModel, result: Result) -> Survival:
        is_slow = result.curves.is_noisy or model.is_costly
        return self.cache.get(
            (model, "chance", self.grid.key), partial(chance, model, self.grid.evaluation_times, is_slow)
        )

    def sampled_model(self, name: str) -> SampledModel:
        sampled_model = self.given.models[name]
        assert isinstance(sampled_model, SampledModel)
        return sampled_model

    def exceedance(self, name: str) -> Survival:
        estimation = self.solved.estimations[name]
        find = partial(
            generalized.exceedance, self.sampled_model(name), estimation, self.grid.evaluation_times, self.cells
        )
        return self.cache.get((estimation.model, "degrees", self.cells, self.grid.key), find)

    def of_system(self, result: Result) -> Result:
        solved, system = self.solved, self.solved.system
        result = replace(result, chance=self.chance(solved.whole, result))
        if not (used := [name for name in solved.estimations if system.models[name] in system.parts]):
            return result
        curves = {name: self.exceedance(name) for name in used}
        find = partial(generalized.of_system, solved, curves, self.grid.evaluation_times, self.cells)
        return replace(result, generalized=self.cache.get((solved.whole, "generalized", self.grid.key), find))

    def with_importance(self, result: Result) -> Result:
        solved, time = self.solved, self.grid.mission_time
        (found, rough), shares = self.cache.get(
            (solved.whole, "importance", time), lambda: (importance(solved, time), narrowing(solved, time))
        )
        if rough:
            cause = f"the importance of {listing(rough)} has a sampling error above {ROUGH_PERCENT} %"
            self.notes.append(Problem((), cause))
        return replace(result, importance=found, narrowing=shares)

    def of_subsystem(self, name: str, result: Result) -> Result:
        return self.of_system(replace(result, **self.mean_life(self.solved.whole, ("components", name))))

    def of_component(self, name: str, result: Result) -> Result:
        model = self.solved.system.models[name]
        result = replace(result, **self.mean_life(model, ("components", name)), chance=self.chance(model, result))
        if name not in self.solved.estimations:
            return result
        t = self.grid.evaluation_times
        success = self.cache.get(
            (model, "success", self.grid.key), partial(sampled_success, self.sampled_model(name), t, self.seed)
        )
        return replace(result, generalized=generalized.averaged(self.exceedance(name), t), sampled_success=success)

    def summaries(self, system: Result, components: Mapping[str, Result]) -> ClosedForms | None:
        if not (wanted := self.project.analysis.summary):
            return None
        result = system if wanted.component is None else components.get(wanted.component)
        t = summary_times(wanted, float(self.grid.times.max()))
        if not result or not len(t):
            cause = "its range of times is empty" if result else f'there is no component "{wanted.component}"'
            self.notes.append(Problem(("analysis", "summary"), f"{cause}, so no closed form was fitted"))
            return None
        r, at = result.curves.r, np.searchsorted(self.grid.evaluation_times, t)
        curves = {"peak": r.lower[-1]}
        if not np.array_equal(r.lower[0], r.upper[0]):
            others = {"chance": result.chance, "sampled_success": result.sampled_success}
            curves = {"lower": r.lower[0], **curves, "upper": r.upper[0], **{k: c.r for k, c in others.items() if c}}
        return summaries(wanted.component, t, {name: curve[at] for name, curve in curves.items()})


def _sampling_caveat(band: Band, error: Band) -> str:
    """Why a sampled MTTF is rough. One that lies below a well-sampled one cannot have a heavy tail."""
    lives = np.array([band.lower, band.upper])
    rough = np.array([error.lower, error.upper]) > 0.02 * lives
    if not rough.any():
        return ""
    if lives[rough].max() < lives[~rough & np.isfinite(lives)].max(initial=0):
        return "has a sampling error above 2 % towards its low end, where it rests on a few of the samples"
    return "rests on a few very long lives in the sample; it may be far larger, or infinite"
