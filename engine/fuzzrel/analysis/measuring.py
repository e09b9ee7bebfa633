"""The slower measures of one analysis. Each is remembered, so that an edit redoes only those that it touches."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from fuzzrel.analysis.grid import ROUND_TIMES, summary_times
from fuzzrel.analysis.measures import generalized
from fuzzrel.analysis.measures.closed_forms import ClosedForms, summaries
from fuzzrel.analysis.measures.importance import ROUGH_PERCENT, importance, narrowing
from fuzzrel.analysis.measures.mttf import mttf
from fuzzrel.analysis.measures.reliable_life import rare_life, reliable_life
from fuzzrel.analysis.measures.requirement import Verdict, verdict
from fuzzrel.analysis.measures.sampled_success import sampled_success
from fuzzrel.analysis.refinement import Solution
from fuzzrel.analysis.results import Result
from fuzzrel.analysis.system import System, request_key
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Place, Problem, ProjectError, listing
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.bound_search import enclosure_warning
from fuzzrel.modelling.chance import chance
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.modelling.scope import Scope
from fuzzrel.models.limit_state import states
from fuzzrel.models.limit_state.diagnostics import saddlepoint_diagnostics
from fuzzrel.models.limit_state.model import LimitStateModel
from fuzzrel.models.limit_state.spec import LimitState
from fuzzrel.project.schema import Project

T = TypeVar("T")


class Measures:
    def __init__(self, project: Project, given: System, solved: Solution, on: Grid, cache: Cache) -> None:
        self.project, self.given, self.solved, self.grid, self.cache = project, given, solved, on, cache
        self.key, self.seed = request_key(on.cuts, on.evaluation_times), project.analysis.seed
        self.notes: list[Problem] = []
        # Degrees that no sample blurs need fine cells.
        self.cells = 128 if all(a.estimator.margin_set.draws for a in solved.estimations.values()) else 1024

    def kept(self, *key: Hashable) -> Callable[[Callable[[], T]], T]:
        return partial(
            self.cache.get,
            (*key, self.key, self.grid.mission_time, self.grid.times.tobytes(), self.grid.alphas.tobytes()),
        )

    def mean_life(self, model: ComponentModel, place: Place) -> dict[str, Any]:
        levels, whose = self.grid.levels, "its" if place else "the system's"
        try:
            band, encloses, error = self.cache.get(
                (model.infinite_horizon, "mttf", levels.tobytes()), lambda: mttf(model, levels)
            )
        except ProjectError:  # a margin too restless to follow for ever
            band, encloses, error = Band(np.nan * levels, np.nan * levels), False, None
        if encloses:
            self.notes.append(
                enclosure_warning(place, f"the range given for {whose} MTTF", len(model.time_varying_extrema))
            )
        if np.isnan([band.lower, band.upper]).any():
            cause = f"{whose} MTTF is not given, because a formula in t is undefined or never settles at later times"
            self.notes.append(Problem(place, cause))
        elif error and (doubt := _doubt(band, error)):
            self.notes.append(Problem(place, f"{whose} MTTF {doubt}"))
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
        return self.kept(model, "chance")(
            lambda: chance(model, self.grid.evaluation_times, result.curves.is_noisy or model.is_costly)
        )

    def definition(self, name: str) -> SampledModel:
        definition = self.given.models[name]
        assert isinstance(definition, SampledModel)
        return definition

    def exceedance(self, name: str) -> Survival:
        estimation = self.solved.estimations[name]
        find = partial(
            generalized.exceedance, self.definition(name), estimation, self.grid.evaluation_times, self.cells
        )
        return self.kept(estimation.model, "degrees", self.cells)(find)

    def of_system(self, result: Result) -> Result:
        solved, system = self.solved, self.solved.system
        result = replace(result, chance=self.chance(solved.whole, result))
        if not (used := [name for name in solved.estimations if system.models[name] in system.parts]):
            return result
        curves = {name: self.exceedance(name) for name in used}
        find = partial(generalized.of_system, solved, curves, self.grid.evaluation_times, self.cells)
        return replace(result, generalized=self.kept(solved.whole, "generalized")(find))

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
        model, component = self.solved.system.models[name], self.project.components[name]
        result = replace(result, **self.mean_life(model, ("components", name)), chance=self.chance(model, result))
        return self.of_limit_state(name, component, result) if isinstance(component, LimitState) else result

    def of_limit_state(self, name: str, component: LimitState, result: Result) -> Result:
        estimation, definition, on = self.solved.estimations[name], self.definition(name), self.grid
        found = {
            key: self.kept(estimation.model, "state", key)(partial(states.state, margin, estimation.estimator, on))
            for key, margin in cast(LimitStateModel, definition).states.items()
        }
        self.notes += [warning for state in found.values() for warning in state.warnings]
        result = replace(
            result,
            states=found,
            generalized=generalized.averaged(self.exceedance(name), on.evaluation_times),
            sampled_success=self.kept(estimation.model, "success")(
                partial(sampled_success, definition, on.evaluation_times, self.seed)
            ),
        )
        if estimation.method == "saddlepoint" and estimation.estimator.margin_set.draws:
            result = replace(
                result,
                saddlepoint_diagnostics=self.kept(estimation.model, "working")(
                    partial(saddlepoint_diagnostics, estimation, on)
                ),
            )
        if component.observed:
            try:
                scope = Scope(component.variables, Scope(self.project.variables), definition.place)
                place = (*definition.place, "observed")
                result = replace(result, observed=states.observed(scope, component.observed, place, on, self.seed))
            except ProjectError as error:
                self.notes += error.problems
        return result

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


def _doubt(band: Band, error: Band) -> str:
    """Why a sampled MTTF is rough. One that lies below a well-sampled one cannot have a heavy tail."""
    lives = np.array([band.lower, band.upper])
    rough = np.array([error.lower, error.upper]) > 0.02 * lives
    if not rough.any():
        return ""
    if lives[rough].max() < lives[~rough & np.isfinite(lives)].max(initial=0):
        return "has a sampling error above 2 % towards its low end, where it rests on a few of the samples"
    return "rests on a few very long lives in the sample; it may be far larger, or infinite"
