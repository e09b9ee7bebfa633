"""An analysis from start to end, in stages: a rough band, the final band, then the slower measures."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fuzzrel.analysis.assembly import Assembly
from fuzzrel.analysis.availability.figures import Figures
from fuzzrel.analysis.availability.mission import allowed_unavailability
from fuzzrel.analysis.availability.results import Availability
from fuzzrel.analysis.availability.stage import AvailabilityBands
from fuzzrel.analysis.availability.times import idle_targets, mission_remarks
from fuzzrel.analysis.component_results import ComponentResults
from fuzzrel.analysis.measuring import Measures
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import Solution, accuracy_target, refinements, samples_used, solve
from fuzzrel.analysis.results import Computation, Result, Results
from fuzzrel.analysis.structure_model import request_key
from fuzzrel.analysis.system import System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProjectError
from fuzzrel.core.job import checkpoint, progress, without_collection
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.bands import Band, Curves, curves, nested
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import standard_error
from fuzzrel.project.schema import Project
from fuzzrel.structure.sets import SetFamilies, minimal_sets


def stages(
    project: Project,
    cache: Cache,
    *,
    sets: bool = False,
    importance: bool = False,
    drawn: bool = False,
    failure_rate: bool = False,
) -> Iterator[Results]:
    """Ever fuller results, the last of them complete. What `cache` holds from an earlier edit is not redone.

    With `drawn`, there are enough levels and times for smooth plots, and the models add their pictures.
    """
    progress("Building the model", 0)
    assembly, on = prepare(project, cache, drawn)
    return _Run(project, cache, assembly, on, drawn, importance).stages(sets, failure_rate)


def final_results(
    project: Project, *, sets: bool = False, importance: bool = False, drawn: bool = False, failure_rate: bool = False
) -> Results:
    found = stages(project, Cache(), sets=sets, importance=importance, drawn=drawn, failure_rate=failure_rate)
    return deque(found, maxlen=1)[0]


def analyze_for_report(project: Project) -> Results:
    return final_results(project, sets=True, importance=True, drawn=True, failure_rate=project.report.has_failure_rate)


@without_collection()
def system_band(project: Project, measure: str = "reliability") -> Band:
    """The system's band of "reliability" or "availability" alone: `lower` and `upper`, each by alpha and time."""
    if measure not in ("reliability", "availability"):
        raise ValueError(f'the measure must be "reliability" or "availability", not {measure!r}')
    cache = Cache()
    assembly, on = prepare(project, cache, drawn=False)
    cache.clear()
    solved = solve(assembly.system, accuracy_target(on), project.analysis.seed, Cache())
    whole = solved.whole
    if measure == "availability" and assembly.repairs:
        restored = AvailabilityBands(assembly.repairs, on, cache).units.system(solved)
        whole = restored.whole
        for problem in dict.fromkeys(restored.warnings):
            if problem not in solved.system.warnings:
                warnings.warn(str(problem), RuntimeWarning, stacklevel=3)
    levels, level_of_alpha = np.unique(on.alphas, return_inverse=True)
    r = whole.reliability(AlphaCuts.both_bounds(levels), on.evaluation_times)
    r = np.broadcast_to(r, (2 * len(levels), len(on.evaluation_times)))
    if not whole.may_rise:
        r = np.minimum.accumulate(r, axis=1)
    return nested(r)[level_of_alpha][:, on.listed_times]


class _Run:
    def __init__(
        self, project: Project, cache: Cache, assembly: Assembly, on: Grid, drawn: bool, importance: bool
    ) -> None:
        self.project, self.cache, self.grid, self.drawn = project, cache, on, drawn
        self.importance = importance
        self.system = assembly.system
        self.key = request_key(on.cuts, on.evaluation_times)
        self.notes = list(self.system.warnings)
        self.repairs = AvailabilityBands(assembly.repairs, on, cache) if assembly.repairs else None
        self.components = ComponentResults(
            project, assembly, on, cache, self.repairs, self.notes, drawn=drawn, importance=importance
        )

    def stages(self, sets: bool, failure_rate: bool) -> Iterator[Results]:
        progress("Computing the band", 0.1)
        for solved in refinements(self.system, accuracy_target(self.grid), self.project.analysis.seed, self.cache):
            self.notes += solved.notes
            for results in self.bands(solved):
                yield results
        self.cache.forget_unused()
        measures = Measures(self.project, self.system, solved, self.grid, self.cache)

        def updated(system: Result, **changes: Any) -> Results:
            nonlocal results
            notes = tuple(dict.fromkeys(self.notes + measures.notes))
            results = replace(results, system=system, notes=notes, **changes)
            return results

        def with_repair(add: Callable[[Availability], Availability]) -> Results:
            found = results.system.with_repair
            return updated(replace(results.system, with_repair=found and add(found)))

        figures, allowed = None, allowed_unavailability(self.project.analysis)
        if self.repairs and (available := results.system.with_repair):
            restored = self.repairs.units.system(solved)
            self.notes += [*restored.warnings, *mission_remarks(restored, self.grid)]
            if self.drawn:
                available = self.repairs.plotted(restored, available)
            yield updated(replace(results.system, with_repair=available))
            progress("Averaging the unavailability", 0.3)
            figures = Figures(restored, self.grid, self.cache, self.notes)
            yield with_repair(partial(figures.with_mean, allowed=allowed))
            if available.is_tested:
                progress("Finding the longest test interval", 0.35)
                yield with_repair(figures.with_longest_interval)
        else:
            self.notes += idle_targets(self.project.analysis)

        if requirement := measures.verdict(results.system):
            yield updated(replace(results.system, requirement=requirement))

        progress("Computing the MTTF", 0.4)
        units = {unknown.name: unknown.unit for unknown in self.unknowns(solved)}
        yield updated(measures.with_lives(results.system), inputs=self.input_cuts(solved), input_units=units)

        if failure_rate:
            progress("Computing the failure rate", 0.45)
            yield updated(measures.with_failure_rate(results.system))

        progress("Computing the chance and generalized reliability", 0.5)
        yield updated(measures.of_system(results.system))

        if self.importance:
            progress("Finding what matters most", 0.55)
            if figures:
                yield with_repair(figures.with_importance)
            yield updated(measures.with_importance(results.system))

        if sets:
            progress("Finding the minimal sets", 0.6)
            yield updated(self.with_sets(results.system, measures, figures))

        if figures:
            progress("Finding how often the system fails", 0.65)
            yield with_repair(figures.with_frequencies)

        components, uses = self.components.completed(results.components, measures)
        summaries = measures.summaries(results.system, components)
        computation = _computation(solved)
        if figures:
            yield updated(results.system, components=components, uses=uses, summaries=summaries)
            progress("Finding the first outage", 0.99)
            with_repair(partial(figures.with_first_failure, seed=self.project.analysis.seed))
        yield updated(
            results.system,
            components=components,
            uses=uses,
            summaries=summaries,
            computation=computation,
            complete=True,
        )

    def bands(self, solved: Solution) -> Iterator[Results]:
        """The bands of the system and its components. If unknowns must be searched, a rough band comes first."""
        system = solved.system
        if not solved.whole.sampled:
            enclosing = self.cache.get((system, "enclosing", self.key), partial(self.enclosing, system))
            searches = bool(system.shared_non_monotone or (self.repairs and self.repairs.is_slow(solved)))
            yield self.with_bands(solved, enclosing, before_search=searches)
            if not searches:
                return
            progress("Searching the shared unknowns", 0.2)
        yield self.with_bands(solved, self.components.curves(solved.whole), before_search=False)

    def with_bands(self, solved: Solution, band: Curves, before_search: bool) -> Results:
        components, uses = self.components.bands(solved, before_search)
        rough = before_search or not solved.is_final
        system = Result(
            self.grid, band, with_repair=self.repairs.of_system(solved, before_search) if self.repairs else None
        )
        return Results(self.project, self.grid, system, components, tuple(self.notes), uses=uses, rough=rough)

    def unknowns(self, solved: Solution) -> list[FuzzyInput]:
        """Those of the lives, and then those of the repairs and tests."""
        restored = self.repairs.units.system(solved).whole.monotonicity if self.repairs else {}
        return list(dict.fromkeys([*solved.whole.monotonicity, *restored]))

    def input_cuts(self, solved: Solution) -> dict[str, Band]:
        """The α-cuts of each unknown that the user gave."""
        auxiliary = {unknown for model in self.system.models.values() for unknown in model.auxiliary_inputs}
        cuts = {}
        for unknown in self.unknowns(solved):
            checkpoint()
            if unknown not in auxiliary:
                cuts[unknown.name] = Band(*unknown.number.cut(self.grid.levels))
        return cuts

    def enclosing(self, system: System) -> Curves:
        cuts, t = self.grid.cuts, self.grid.evaluation_times
        # Only a drawn project is edited, and keeping every block's bounds for the next edit takes much memory.
        bounds = system.enclosing_bounds(cuts, t, self.cache if self.drawn else None)
        return curves(bounds, standard_error(system, cuts, t), system.may_rise)

    def with_sets(self, result: Result, measures: Measures, figures: Figures | None) -> Result:
        structure = self.system.plant.structure
        try:
            safe = self.cache.get((structure, "safe sets"), partial(minimal_sets, structure, safe=True))
            families = self.cache.get((structure, "all cut sets"), partial(SetFamilies, structure, safe=False))
        except ProjectError:
            self.notes.append(Problem(("diagram",), "its minimal sets are too many to count within the memory limit"))
            return result
        cut, ranked = self.cache.get((structure, "cut sets"), families.smallest), measures.cut_sets(families, result)
        if figures and result.with_repair:
            result = replace(result, with_repair=figures.with_cut_sets(result.with_repair, families))
        return replace(result, minimal_safe_sets=safe, minimal_cut_sets=cut, most_probable_cut_sets=ranked)


def _computation(solved: Solution) -> Computation:
    structure = solved.system.plant.structure
    nodes = sum(len(module.bdd) - 2 for module in structure.modules.values())
    searched = [unknown.name for unknown in solved.system.shared_non_monotone]
    auxiliary = {unknown for model in solved.system.models.values() for unknown in model.auxiliary_inputs}
    fuzzy_data = [unknown.name for unknown in solved.whole.monotonicity if unknown in auxiliary]
    found = Computation(len(structure.events), nodes, searched, fuzzy_data=fuzzy_data)
    if solved.joint:
        return found._replace(joint_method=solved.joint.method, joint_samples=samples_used(solved.joint))
    return found
