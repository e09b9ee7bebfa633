"""The slower measures of one analysis. Each is remembered, so that an edit redoes only those that it touches."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fuzzrel.analysis import lifelong
from fuzzrel.analysis.grid import ROUND_TIMES, asked_times, summary_times
from fuzzrel.analysis.measures import generalized
from fuzzrel.analysis.measures.alike import measured_together
from fuzzrel.analysis.measures.closed_forms import ClosedForms, summaries
from fuzzrel.analysis.measures.cut_sets import RankedCutSets, most_probable_cut_sets, with_dependent_units
from fuzzrel.analysis.measures.failure_rate import failure_rate, rate_times
from fuzzrel.analysis.measures.importance import ROUGH_PERCENT, importance, narrowing
from fuzzrel.analysis.measures.mttf import mttf
from fuzzrel.analysis.measures.reliable_life import Life, held_to_band, reliable_life
from fuzzrel.analysis.measures.requirement import Verdict, verdict
from fuzzrel.analysis.measures.sampled_success import sampled_success
from fuzzrel.analysis.refinement import Solution
from fuzzrel.analysis.results import Result, no_mttf_reason
from fuzzrel.analysis.system import System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Place, Problem, ProjectError, listing
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.modelling.bands import Band, Curves
from fuzzrel.modelling.bound_search import enclosure_warning
from fuzzrel.modelling.chance import chance
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, Survival
from fuzzrel.project.schema import Project
from fuzzrel.structure.sets import SetFamilies

_COMMON_TARGET = 0.9
"""A plain sample that serves the life at this reliability also serves the MTTF."""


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
        except ProjectError as refused:  # such as a margin that oscillates too often to follow for ever
            self.notes.append(Problem(place, f"{whose} MTTF is not given: {refused.problems[0].cause}"))
            return {"mean_life": Band(np.nan * levels, np.nan * levels)}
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

    def ages(self, name: str) -> bool:
        model = self.given.models[name]
        return model.forever.is_timed if isinstance(model, SampledModel) else model.ages

    def without_mean_life(self, names: Sequence[str], place: Place) -> dict[str, Any] | None:
        """The fields that say why what is made of these components has no MTTF. None if it has one."""
        undefined = Band(np.nan * self.grid.levels, np.nan * self.grid.levels)
        if not any(map(self.ages, names)):
            return {"mean_life": undefined, "ages": False}
        if not (restored := tuple(name for name in names if self.given.models[name].is_restored)):
            return None
        if not place:
            cause = f"the system has no MTTF, because {no_mttf_reason(restored)}"
            self.notes.append(Problem(place, cause))
        return {"mean_life": undefined, "restored": restored}

    def mean_life_of_whole(self, place: Place, targets: Sequence[float] = ()) -> dict[str, Any]:
        """`targets` are those of the lives, with which the MTTF shares its sample."""
        if without := self.without_mean_life(list(dict.fromkeys(self.given.plant.component_of.values())), place):
            return without
        model = self.solved.whole
        if lifelong.needs_aim(self.solved, _COMMON_TARGET):
            with suppress(ProjectError):  # it cannot be followed for ever, as `mean_life` will say
                model = self.aimed(targets).model
        return self.mean_life(model, place)

    def aimed(self, targets: Sequence[float]) -> lifelong.Lifelong:
        """One sample for all the lives that need it, and for the MTTF if that does."""
        needed = {target for target in targets if lifelong.needs_aim(self.solved, target)}
        if lifelong.needs_aim(self.solved, _COMMON_TARGET):
            needed |= {_COMMON_TARGET, 0.5}
        find = partial(lifelong.aimed, self.given, self.solved, sorted(needed), self.seed)
        return self.cache.get((self.solved.whole, "aimed", frozenset(needed)), find)

    @property
    def targets(self) -> list[float]:
        settings = self.project.analysis
        return [target for target in (settings.life_reliability, settings.target_reliability) if target is not None]

    def life(self, what: str, target: float, band: Curves, levels: slice) -> Life | None:
        """At these of the grid's levels. None if the model cannot be followed for ever."""
        alphas = self.grid.levels[levels]
        try:
            needs_aim = lifelong.needs_aim(self.solved, target)
            model, least_error = self.aimed(self.targets) if needs_aim else lifelong.plain(self.solved)
            find = partial(reliable_life, model, alphas, target, least_error)
            life = self.cache.get((model, "life", target, alphas.tobytes()), find)
        except ProjectError:
            return None
        if not life.is_settled:
            cause = f"R comes near its target too often to follow, so {what} is at least as long as given"
            self.notes.append(Problem((), cause))
        if not life.error:
            return life
        band = Curves(band.r[levels], band.q[levels], band.error[levels])
        return held_to_band(life, band, self.grid.evaluation_times, target, model.may_rise)

    def verdict(self, result: Result) -> Verdict | None:
        target, whole = self.project.analysis.target_reliability, self.solved.whole
        return None if target is None else verdict(whole, result.curves, self.grid, target)

    def with_lives(self, result: Result) -> Result:
        found = result.requirement
        if found and (life := self.life("the longest mission", found.target, result.curves, slice(1))):
            error = float(life.error.lower[0]) if life.error else None
            longest = float(life.band.lower[0])
            dips = found.met_for == "all" and life.is_settled and longest < self.grid.mission_time * (1 - 1e-4)
            found = found._replace(longest_mission=longest, longest_mission_error=error, dips_earlier=dips)
        if life := self.life("the reliable life", self.project.analysis.life_reliability, result.curves, slice(None)):
            result = replace(result, reliable_life=life.band, reliable_life_error=life.error)
        return replace(result, **self.mean_life_of_whole((), self.targets), requirement=found)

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

    def cut_sets(self, families: SetFamilies, result: Result) -> RankedCutSets:
        solved, on = self.solved, self.grid
        system_q = float(result.curves.q.lower[-1, on.mission])

        def find() -> RankedCutSets:
            try:
                ranked = most_probable_cut_sets(families, solved.system, on, system_q)
                if not solved.joint:
                    return ranked
                return with_dependent_units(ranked, self.given, on, system_q, self.seed, self.cache)
            except ProjectError as refused:
                return RankedCutSets(families.count, (), refused.problems[0].cause)

        return self.cache.get((solved.system, "ranked cut sets", on.key), find)

    def with_failure_rate(self, result: Result) -> Result:
        find = partial(failure_rate, self.solved.system, rate_times(self.grid))
        return replace(result, failure_rate=self.cache.get((self.solved.system, "failure rate", self.grid.key), find))

    def of_subsystem(self, name: str, result: Result) -> Result:
        return self.of_system(replace(result, **self.mean_life_of_whole(("components", name))))

    def of_component(self, name: str, result: Result) -> Result:
        model = self.solved.system.models[name]
        place = ("components", name)
        life = self.without_mean_life([name], place) or self.mean_life(model, place)
        result = replace(result, **life, chance=self.chance(model, result))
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
        t = summary_times(asked_times(self.project.analysis, self.project.time_unit), float(self.grid.times.max()))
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
