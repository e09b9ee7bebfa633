"""The results of each component and subsystem in one analysis: first their bands, later their slower measures."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial

from fuzzrel.analysis.assembly import Assembly
from fuzzrel.analysis.availability.figures import MAX_COMPONENTS, Figures
from fuzzrel.analysis.availability.stage import AvailabilityBands
from fuzzrel.analysis.availability.system import RestoredSystem
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.measuring import Measures
from fuzzrel.analysis.refinement import Solution, accuracy_target, samples_used, solve
from fuzzrel.analysis.replacement.details import replacement_details, with_replacement
from fuzzrel.analysis.results import Result, UseResult
from fuzzrel.analysis.structure_model import request_key
from fuzzrel.analysis.system import System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem
from fuzzrel.core.job import progress
from fuzzrel.estimation.sampled_details import HasSampledDetails, SampledRun
from fuzzrel.modelling.bands import Curves, DeferredCurves, curves
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel, standard_error
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.modelling.scope import Scope
from fuzzrel.project.schema import Project


class ComponentResults:
    """`notes` is the analysis's own list, to which warnings are added."""

    def __init__(
        self,
        project: Project,
        assembly: Assembly,
        on: Grid,
        cache: Cache,
        repairs: AvailabilityBands | None,
        notes: list[Problem],
        *,
        drawn: bool,
        importance: bool,
    ) -> None:
        self.project, self.assembly, self.grid, self.cache = project, assembly, on, cache
        self.repairs, self.notes = repairs, notes
        self.drawn, self.importance = drawn, importance
        self.key = request_key(on.cuts, on.evaluation_times)
        self.subsystem_solutions: dict[System, Solution] = {}

    def bands(self, solved: Solution, rough: bool) -> tuple[dict[str, Result], dict[str, list[UseResult]]]:
        """The band of each component, and of each use of a subsystem whose uses differ."""
        components, of_subsystem = {}, partial(self._subsystem_band, rough=rough)
        for name in self.project.components:
            if name not in self.assembly.subsystems:
                components[name] = self._component_band(name, solved, rough)
            elif solved.is_final:
                components[name] = of_subsystem(name, self.assembly.subsystems[name][0].system)
        return components, self._unlike_uses(components, of_subsystem)

    def completed(
        self, bands: Mapping[str, Result], measures: Measures
    ) -> tuple[dict[str, Result], dict[str, list[UseResult]]]:
        """The same with their slower measures."""
        measures.measure_alike_components()
        components = {}
        for done, (name, result) in enumerate(bands.items()):
            progress("Computing each component's measures", 0.7 + 0.3 * done / len(bands))
            if name in self.assembly.subsystems:
                components[name] = self._completed_subsystem(name, self.assembly.subsystems[name][0].system)
            else:
                components[name] = self._completed_component(name, result, measures)
        return components, self._unlike_uses(components, self._completed_subsystem)

    def curves(self, model: ComponentModel) -> Curves:
        """The band of any model at the grid's levels and times."""
        cuts, t = self.grid.cuts, self.grid.evaluation_times

        def compute() -> Curves:
            bounds = self.cache.get((model, self.key), lambda: model.bounds(cuts, t))
            return curves(bounds, standard_error(model, cuts, t), model.may_rise)

        if not self.drawn and isinstance(model, Parametric) and model.kind:
            return DeferredCurves(model, cuts, t)
        return self.cache.get((model, "curves", self.key), compute)

    def _component_band(self, name: str, solved: Solution, rough: bool) -> Result:
        band = self.curves(solved.system.models[name])
        details = self._details(name, solved, is_complete=False)
        available = self.repairs.of_component(name, solved.system.models[name], band, rough) if self.repairs else None
        result = Result(self.grid, band, details, with_repair=available)
        if estimation := solved.estimations.get(name):
            return replace(result, method=estimation.method, samples=samples_used(estimation))
        return result

    def _subsystem_band(self, name: str, system: System, rough: bool = False) -> Result:
        if system not in self.subsystem_solutions:
            accuracy, seed = accuracy_target(self.grid), self.project.analysis.seed
            self.subsystem_solutions[system] = solve(system, accuracy, seed, self.cache)
        solved = self.subsystem_solutions[system]
        return Result(
            self.grid,
            self.curves(solved.whole),
            with_repair=self.repairs.of_system(solved, rough) if self.repairs else None,
        )

    def _completed_component(self, name: str, result: Result, measures: Measures) -> Result:
        result = measures.of_component(name, result)
        if self.repairs:
            unit = self.repairs.units.of_component(name, measures.solved.system.models[name])
            result = self._with_figures(name, unit, result)
        details = self._details(name, measures.solved, is_complete=True)
        if costs := self.assembly.replacement_costs.get(name):
            life = self.assembly.system.models[name]
            key = (life, "replacement", costs.planned.program, costs.failure.program, self.grid.key, self.drawn)
            find = partial(replacement_details, life, costs, self.grid, self.drawn)
            details = with_replacement(details, self.cache.get(key, find))
        measures.notes += details.warnings
        return result if details is result.details else replace(result, details=details)

    def _completed_subsystem(self, name: str, system: System) -> Result:
        own = Measures(self.project, system, self.subsystem_solutions[system], self.grid, self.cache)
        result = own.of_subsystem(name, self._subsystem_band(name, system))
        self.notes += own.notes
        if self.repairs:
            result = self._with_figures(name, self.repairs.units.system(self.subsystem_solutions[system]), result)
        return result

    def _with_figures(self, name: str, model: RestoredSystem | RestoredUnit, result: Result) -> Result:
        """A component's or a subsystem's result with the plot and the figures of its availability."""
        if not self.repairs or not (found := result.with_repair):
            return result
        if self.drawn:
            found = self.repairs.plotted(model, found)
        restorations = self.repairs.units.plan.restorations
        figures = Figures(model, self.grid, self.cache, self.notes, ("components", name))
        if name in self.assembly.subsystems or (name in restorations and len(restorations) <= MAX_COMPONENTS):
            found = figures.with_frequencies(figures.with_mean(found))
        elif name in restorations or (self.drawn and any(each.test for each in restorations.values())):
            found = figures.with_mean(found)  # with tests, every block shows its average
        return replace(result, with_repair=found)

    def _unlike_uses(
        self, components: Mapping[str, Result], result_of: Callable[[str, System], Result]
    ) -> dict[str, list[UseResult]]:
        """`components` has the result of each subsystem's first use, and `result_of` gives the others."""
        found = {}
        for name, (first, *others) in self.assembly.subsystems.items():
            if others and name in components:
                found[name] = [UseResult(first.paths, components[name])]
                found[name] += [UseResult(use.paths, result_of(name, use.system)) for use in others]
        return found

    def _details(self, name: str, solved: Solution, is_complete: bool) -> ModelDetails:
        model = self.assembly.system.models[name]
        if name in solved.estimations and isinstance(model, HasSampledDetails):
            spec, seed = self.project.components[name], self.project.analysis.seed
            estimation = solved.estimations[name]
            band = self.curves(solved.system.models[name])
            run = SampledRun(
                self.grid,
                estimation,
                spec,
                self._scope,
                seed,
                self.cache,
                self.drawn,
                is_complete,
                band,
                self.importance,
            )
            return model.sampled_details(run)
        return self.cache.get((model, "details", self.grid.key), partial(model.details, self.grid))

    @cached_property
    def _scope(self) -> Scope:
        return Scope(self.project.variables, time_unit=self.project.time_unit, correlations=self.project.correlations)
