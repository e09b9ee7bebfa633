"""An analysis from start to end, in stages: a rough band, the final band, then the slower measures."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np

from fuzzrel.analysis.assembly import Assembly, assemble
from fuzzrel.analysis.grid import ROUND_TIMES, SCAN, check_settings, end_of_decline, grid
from fuzzrel.analysis.measuring import Measures
from fuzzrel.analysis.refinement import Solution, accuracy_target, refinements, solve
from fuzzrel.analysis.results import Result, Results
from fuzzrel.analysis.system import System, request_key
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProblemCollector, ProjectError
from fuzzrel.core.job import checkpoint, progress, without_collection
from fuzzrel.editing.clipboard import needed_by
from fuzzrel.editing.diagram_edits import single
from fuzzrel.estimation.estimate import Method
from fuzzrel.estimation.methods import Estimation, finished, first_estimation
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.bands import Band, Curves, curves, curves_of, nested
from fuzzrel.modelling.diagram import Block
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, standard_error
from fuzzrel.models.life_data.model import LifeDataModel
from fuzzrel.models.limit_state.diagnostics import margin_cdf
from fuzzrel.models.stress_strength.model import StressStrengthModel
from fuzzrel.project.schema import Analysis, Project
from fuzzrel.reporting.methods import methods
from fuzzrel.structure.sets import minimal_sets


def analyze(project: Project, *, sets: bool = False, importance: bool = False) -> Results:
    """All results of a project. Raises ProjectError, with every problem by place, if it cannot be analysed."""
    return deque(stages(project, Cache(), sets=sets, importance=importance), maxlen=1)[0]


def analyze_for_report(project: Project) -> Results:
    return deque(stages(project, Cache(), sets=True, importance=True, drawn=True), maxlen=1)[0]


@without_collection()
def system_band(project: Project) -> Band:
    """The system's reliability band alone: `lower` and `upper`, each by alpha and time."""
    (system, *_), on = _prepare(project, cache := Cache(), drawn=False)
    cache.clear()
    whole = solve(system, accuracy_target(on), project.analysis.seed, Cache()).whole
    levels, back = np.unique(on.alphas, return_inverse=True)
    r = np.broadcast_to(
        whole.reliability(AlphaCuts.both_bounds(levels), on.evaluation_times),
        (2 * len(levels), len(on.evaluation_times)),
    )
    return nested(r if whole.may_rise else np.minimum.accumulate(r, axis=1))[back][:, on.listed_times]


def stages(
    project: Project, cache: Cache, *, sets: bool = False, importance: bool = False, drawn: bool = False
) -> Iterator[Results]:
    """Ever fuller results, the last of them complete. What `cache` holds from an earlier edit is not redone."""
    progress("Building the model", 0)
    return _Run(project, cache, *_prepare(project, cache, drawn), drawn).stages(sets, importance)


def preview(project: Project, name: str, cache: Cache) -> Iterator[Results]:
    """The stages of a system that is one unit of the named component, whatever state the rest is in."""
    alone = single("unit", Block(component=name))
    return stages(needed_by(project, alone), cache, drawn=True)


def compare_methods(project: Project, name: str) -> Iterator[Result]:
    """The named limit state by each method in turn, at the mission time alone."""
    (system, *_), on = _prepare(needed_by(project, single("unit", Block(component=name))), Cache(), drawn=False)
    on, definition = grid(Analysis(times=(on.mission_time,), alphas=(0,)), 0, False), system.models[name]
    assert isinstance(definition, SampledModel)
    for method in get_args(Method):
        estimation = finished(first_estimation(definition, accuracy_target(on), project.analysis.seed, method))
        yield _sampled(Result(on, curves_of(estimation.model, on.cuts, on.evaluation_times)), estimation)


def _sampled(result: Result, estimation: Estimation) -> Result:
    return replace(
        result,
        method=estimation.method,
        samples=estimation.estimator.sample.size * bool(estimation.estimator.margin_set.draws),
    )


@without_collection()
def _prepare(project: Project, cache: Cache, drawn: bool) -> tuple[Assembly, Grid]:
    settings = project.analysis
    findings = ProblemCollector()
    with findings:
        assembly = assemble(project, cache)
    with findings:
        check_settings(settings)
    findings.refuse_if_any()
    system, end = assembly.system, settings.end_time or 0
    if not end and settings.times is None:
        scanned = cache.get((system, "scan"), lambda: system.enclosing_bounds(SCAN, ROUND_TIMES, remember=True))
        end = end_of_decline(scanned, settings.mission_time)
    on = grid(settings, end, drawn)
    system.check(np.append(on.times, on.mission_time))
    return assembly, on


class _Run:
    def __init__(self, project: Project, cache: Cache, assembly: Assembly, on: Grid, drawn: bool) -> None:
        self.project, self.cache, self.system, self.grid, self.drawn = project, cache, assembly.system, on, drawn
        self.subsystems, self.inner = assembly.subsystems, dict[str, Solution]()
        self.key = request_key(on.cuts, on.evaluation_times)
        self.notes, asked = [*self.system.warnings, *assembly.warnings], project.analysis
        is_open = asked.mission_time is None and asked.times is None and asked.end_time is None
        self.timeless = is_open and not any(model.ages for model in self.system.models.values())

    def stages(self, sets: bool, importance: bool) -> Iterator[Results]:
        progress("Computing the band", 0.1)
        for solved in refinements(self.system, accuracy_target(self.grid), self.project.analysis.seed, self.cache):
            self.notes += solved.notes
            for results in self.bands(solved):
                yield results
        self.cache.forget_unused()
        measures = Measures(self.project, self.system, solved, self.grid, self.cache)

        def now(system: Result, **changes: Any) -> Results:
            return replace(results, system=system, notes=tuple(dict.fromkeys(self.notes + measures.notes)), **changes)

        if requirement := measures.verdict(results.system):
            yield (results := now(replace(results.system, requirement=requirement)))
        progress("Computing the MTTF", 0.4)
        inputs = {}
        for unknown in (unknown for unknown in solved.whole.monotonicity if unknown.place[2:] != ("data",)):
            checkpoint()
            inputs[unknown.name] = Band(*unknown.number.cut(self.grid.levels))
        yield (results := now(measures.with_lives(results.system), inputs=inputs))

        progress("Computing the chance and generalized reliability", 0.5)
        yield (results := now(measures.of_system(results.system)))

        if importance:
            progress("Finding what matters most", 0.55)
            yield (results := now(measures.with_importance(results.system)))

        if sets:
            progress("Finding the minimal sets", 0.6)
            yield (results := now(self.with_sets(results.system)))

        components = dict(results.components)
        for done, (name, result) in enumerate(results.components.items()):
            progress("Computing each component's measures", 0.7 + 0.3 * done / len(components))
            if name in self.inner:
                own = Measures(self.project, self.subsystems[name], self.inner[name], self.grid, self.cache)
                components[name] = own.of_subsystem(name, result)
                self.notes += own.notes
            else:
                components[name] = measures.of_component(name, result)
        found = measures.summaries(results.system, components)
        yield now(results.system, components=components, summaries=found, methods=methods(solved), complete=True)

    def bands(self, solved: Solution) -> Iterator[Results]:
        system, on = solved.system, self.grid
        components = {name: Result(on, self.curves(model)) for name, model in system.models.items()}
        for name, estimation in solved.estimations.items():
            components[name] = _sampled(components[name], estimation)
            if self.drawn and isinstance(definition := self.system.models[name], SampledModel):
                draw = partial(margin_cdf, definition, estimation, on)
                components[name] = replace(
                    components[name],
                    margin_cdf=self.cache.get((estimation.model, "portrait", on.mission_time, self.key), draw),
                )

        for name, model in system.models.items():
            if type(model) is LifeDataModel:
                fitting = self.cache.get((model, "fitting", self.key), partial(model.fitting, on.cuts))
                components[name] = replace(components[name], fitting=fitting)
            elif type(model) is StressStrengthModel:
                components[name] = replace(components[name], interference=model.interference)

        for name, subsystem in self.subsystems.items() if solved.is_final else ():
            self.inner[name] = solve(subsystem, accuracy_target(on), self.project.analysis.seed, self.cache)
            components[name] = Result(on, self.curves(self.inner[name].whole))
        components = {name: components[name] for name in self.project.components if name in components}

        def results(band: Curves, rough: bool) -> Results:
            notes = tuple(self.notes)
            return Results(self.project, on, Result(on, band), components, notes, timeless=self.timeless, rough=rough)

        if not solved.whole.sampled:
            first = self.cache.get((system, "enclosing", self.key), partial(self.enclosing, system))
            yield results(first, rough=bool(system.shared_non_monotone) or not solved.is_final)
            if not system.shared_non_monotone:
                return
            progress("Searching the shared unknowns", 0.2)
        yield results(self.curves(solved.whole), rough=not solved.is_final)

    def enclosing(self, system: System) -> Curves:
        edges = system.enclosing_bounds(self.grid.cuts, self.grid.evaluation_times, remember=True)
        return curves(edges, standard_error(system, self.grid.cuts, self.grid.evaluation_times), system.may_rise)

    def curves(self, model: ComponentModel) -> Curves:
        cuts, t = self.grid.cuts, self.grid.evaluation_times

        def worked_out() -> Curves:
            edges = self.cache.get((model, self.key), lambda: model.bounds(cuts, t))
            return curves(edges, standard_error(model, cuts, t), model.may_rise)

        return self.cache.get((model, "curves", self.key), worked_out)

    def with_sets(self, result: Result) -> Result:
        structure = self.system.plant.structure
        try:
            safe, cut = self.cache.get(
                (structure, "sets"), lambda: [minimal_sets(structure, safe=s) for s in (True, False)]
            )
        except ProjectError:
            self.notes.append(Problem(("diagram",), "its minimal sets are too many to count within the memory limit"))
            return result
        return replace(result, minimal_safe_sets=safe, minimal_cut_sets=cut)
