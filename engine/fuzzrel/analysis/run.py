"""An analysis from start to end, in stages: a rough band, the final band, then the slower measures."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzrel.analysis.bands import Band, Curves, curves
from fuzzrel.analysis.grid import ROUND_TIMES, SCAN, Grid, check_settings, end_of_decline, grid
from fuzzrel.analysis.life import mttf, reliable_life
from fuzzrel.analysis.methods import methods
from fuzzrel.analysis.results import Result, Results
from fuzzrel.analysis.system import System, assemble, request_key
from fuzzrel.cache import Cache
from fuzzrel.components.model import Model, enclosure_warning
from fuzzrel.errors import Findings, Place, Problem, ProjectError
from fuzzrel.fuzzy.cuts import Cuts
from fuzzrel.job import progress
from fuzzrel.project.clipboard import needed_by
from fuzzrel.project.diagram_edits import single
from fuzzrel.project.schema import Block, Project
from fuzzrel.structure.sets import minimal_sets


def analyze(project: Project, *, sets: bool = False) -> Results:
    """All results of a project. Raises ProjectError, with every problem by place, if it cannot be analysed."""
    return deque(stages(project, Cache(), sets=sets), maxlen=1)[0]


def analyze_for_report(project: Project) -> Results:
    return deque(stages(project, Cache(), sets=True, drawn=True), maxlen=1)[0]


def system_band(project: Project) -> Band:
    """The system's reliability band alone: `lower` and `upper`, each by alpha and time."""
    system, on = _prepare(project, Cache(), drawn=False)
    levels, back = np.unique(on.alphas, return_inverse=True)
    edges = system.edge(Cuts.both_edges(levels), on.moments)
    return curves(edges, (2 * len(levels), len(on.moments)), system.may_rise).r[back][:, on.listed_moments]


def stages(project: Project, cache: Cache, *, sets: bool = False, drawn: bool = False) -> Iterator[Results]:
    """Ever fuller results, the last of them complete. What `cache` holds from an earlier edit is not redone."""
    progress("Building the model", 0)
    return _Run(project, cache, *_prepare(project, cache, drawn)).stages(sets)


def preview(project: Project, name: str, cache: Cache) -> Iterator[Results]:
    """The stages of a system that is one unit of the named component, whatever state the rest is in."""
    alone = single("unit", Block(component=name))
    return stages(needed_by(project, alone), cache, drawn=True)


def _prepare(project: Project, cache: Cache, drawn: bool) -> tuple[System, Grid]:
    settings = project.analysis
    findings = Findings()
    with findings:
        system = assemble(project, cache)
    with findings:
        check_settings(settings)
    findings.refuse_if_any()
    end = settings.end_time or 0
    if not end and settings.times is None:
        scanned = cache.get((system, "scan"), lambda: system.enclosing_edge(SCAN, ROUND_TIMES, remember=True))
        end = end_of_decline(scanned, settings.mission_time)
    on = grid(settings, end, drawn)
    system.check(np.append(on.times, on.mission_time))
    return system, on


class _Run:
    def __init__(self, project: Project, cache: Cache, system: System, on: Grid) -> None:
        self.project, self.cache, self.system, self.grid = project, cache, system, on
        self.key = request_key(on.cuts, on.moments)
        self.shape = len(on.cuts), len(on.moments)
        self.notes = list(system.warnings)

    def stages(self, sets: bool) -> Iterator[Results]:
        system, on = self.system, self.grid
        progress("Computing the band", 0.1)
        first = self.cache.get((system, "enclosing", self.key), self.enclosing)
        components = {name: Result(on, self.curves(model)) for name, model in system.models.items()}
        results = Results(self.project, on, Result(on, first), components, tuple(self.notes), rough=True)
        if system.contested:
            yield results
            progress("Searching the shared unknowns", 0.2)
            results = replace(results, system=Result(on, self.curves(system)))
        yield (results := replace(results, rough=False))
        self.cache.forget_unused()

        progress("Computing the MTTF", 0.4)
        target = self.project.analysis.life_reliability
        mean_life = self.mean_life(system, ())
        life = self.cache.get(
            (system, "life", target, on.levels.tobytes()), lambda: reliable_life(system, on.levels, target)
        )
        inputs = {unknown.name: Band(*unknown.number.cut(on.levels)) for unknown in system.senses}
        yield (results := self.add(replace(results, inputs=inputs), mean_life=mean_life, reliable_life=life))

        if sets:
            progress("Finding the minimal sets", 0.6)
            yield (results := self.with_sets(results))

        components = dict(components)
        for done, (name, model) in enumerate(system.models.items()):
            progress("Computing each component's measures", 0.7 + 0.3 * done / len(components))
            components[name] = replace(components[name], mean_life=self.mean_life(model, ("components", name)))
        yield replace(self.add(results), components=components, methods=methods(system), complete=True)

    def add(self, results: Results, **to_system: Any) -> Results:
        return replace(results, system=replace(results.system, **to_system), notes=tuple(dict.fromkeys(self.notes)))

    def enclosing(self) -> Curves:
        edges = self.system.enclosing_edge(self.grid.cuts, self.grid.moments, remember=True)
        return curves(edges, self.shape, self.system.may_rise)

    def curves(self, model: Model) -> Curves:
        edges = self.cache.get((model, self.key), lambda: model.edge(self.grid.cuts, self.grid.moments))
        return self.cache.get((model, "curves", self.key), lambda: curves(edges, self.shape, model.may_rise))

    def mean_life(self, model: Model, place: Place) -> Band:
        levels = self.grid.levels
        band, encloses = self.cache.get((model, "mttf", levels.tobytes()), lambda: mttf(model, levels))
        whose = "its" if place else "the system's"
        if encloses:
            self.notes.append(enclosure_warning(place, f"the range given for {whose} MTTF", len(model.drifting)))
        if np.isnan([band.lower, band.upper]).any():
            cause = f"{whose} MTTF is not given, because a formula in t is undefined or never settles at later times"
            self.notes.append(Problem(place, cause))
        elif place and model.may_rise and np.isfinite(band.lower).any():
            self.warn_if_clipped(model)
        return band

    def warn_if_clipped(self, model: Model) -> None:
        try:
            model.check(ROUND_TIMES)
        except ProjectError as error:
            problem = error.problems[0]
            self.notes.append(Problem(problem.place, f"{problem.cause}; for the MTTF it is held between 0 and 1"))

    def with_sets(self, results: Results) -> Results:
        structure = self.system.plant.structure
        safe, cut = self.cache.get(
            (structure, "sets"), lambda: [minimal_sets(structure, safe=s) for s in (True, False)]
        )
        return self.add(results, minimal_safe_sets=safe, minimal_cut_sets=cut)
