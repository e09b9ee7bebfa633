"""An analysis from start to end, in stages: a rough band, the final band, then the slower measures."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fuzzrel.analysis.bands import Band, Curves, curves
from fuzzrel.analysis.grid import ROUND_TIMES, SCAN, Grid, check_settings, end_of_decline, grid
from fuzzrel.analysis.life import mttf, reliable_life
from fuzzrel.analysis.methods import methods
from fuzzrel.analysis.results import Result, Results
from fuzzrel.analysis.sharpening import Solved, sharpened
from fuzzrel.analysis.system import System, assemble, request_key
from fuzzrel.analysis.working import working
from fuzzrel.cache import Cache
from fuzzrel.components.model import Model, enclosure_warning, standard_error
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
    cache = Cache()
    system, on = _prepare(project, cache, drawn=False)
    whole = deque(sharpened(system, on, project.analysis.seed, cache), maxlen=1)[0].whole
    levels, back = np.unique(on.alphas, return_inverse=True)
    edges, no_error = whole.edge(Cuts.both_edges(levels), on.moments), np.zeros((2 * len(levels), len(on.moments)))
    return curves(edges, no_error, whole.may_rise).r[back][:, on.listed_moments]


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
        self.notes = list(system.warnings)

    def stages(self, sets: bool) -> Iterator[Results]:
        progress("Computing the band", 0.1)
        for solved in sharpened(self.system, self.grid, self.project.analysis.seed, self.cache):
            self.notes += solved.notes
            for results in self.bands(solved):
                yield results
        self.cache.forget_unused()

        progress("Computing the MTTF", 0.4)
        inputs = {unknown.name: Band(*unknown.number.cut(self.grid.levels)) for unknown in solved.whole.senses}
        lives = {**self.mean_life(solved.whole, ()), "reliable_life": self.reliable_life(solved.whole)}
        yield (results := self.add(replace(results, inputs=inputs), **lives))

        if sets:
            progress("Finding the minimal sets", 0.6)
            yield (results := self.with_sets(results))

        components = dict(results.components)
        for done, name in enumerate(components):
            progress("Computing each component's measures", 0.7 + 0.3 * done / len(components))
            components[name] = replace(components[name], **self.measures_of(name, solved))
        yield replace(self.add(results), components=components, methods=methods(solved), complete=True)

    def bands(self, solved: Solved) -> Iterator[Results]:
        system, on = solved.system, self.grid
        components = {name: Result(on, self.curves(model)) for name, model in system.models.items()}
        for name, attempt in solved.attempts.items():
            samples = attempt.counted.sample.size if attempt.counted.limit.draws else 0
            components[name] = replace(components[name], method=attempt.method, samples=samples)

        def results(band: Curves, rough: bool) -> Results:
            return Results(self.project, on, Result(on, band), components, tuple(self.notes), rough=rough)

        if not solved.whole.sampled:
            first = self.cache.get((system, "enclosing", self.key), partial(self.enclosing, system))
            yield results(first, rough=bool(system.contested) or not solved.is_final)
            if not system.contested:
                return
            progress("Searching the shared unknowns", 0.2)
        yield results(self.curves(solved.whole), rough=not solved.is_final)

    def add(self, results: Results, **to_system: Any) -> Results:
        return replace(results, system=replace(results.system, **to_system), notes=tuple(dict.fromkeys(self.notes)))

    def enclosing(self, system: System) -> Curves:
        edges = system.enclosing_edge(self.grid.cuts, self.grid.moments, remember=True)
        return curves(edges, standard_error(system, self.grid.cuts, self.grid.moments), system.may_rise)

    def curves(self, model: Model) -> Curves:
        cuts, t = self.grid.cuts, self.grid.moments
        edges = self.cache.get((model, self.key), lambda: model.edge(cuts, t))
        return self.cache.get(
            (model, "curves", self.key), lambda: curves(edges, standard_error(model, cuts, t), model.may_rise)
        )

    def measures_of(self, name: str, solved: Solved) -> dict[str, Any]:
        found = self.mean_life(solved.system.models[name], ("components", name))
        attempt = solved.attempts.get(name)
        if attempt and attempt.method == "saddlepoint" and attempt.counted.limit.draws:
            found["working"] = self.cache.get((attempt.model, "working", self.key), lambda: working(attempt, self.grid))
        return found

    def mean_life(self, model: Model, place: Place) -> dict[str, Any]:
        levels, whose = self.grid.levels, "its" if place else "the system's"
        try:
            band, encloses, error = self.cache.get((model.lasting, "mttf", levels.tobytes()), lambda: mttf(model, levels))
        except ProjectError:  # a margin too restless to follow for ever
            band, encloses, error = Band(np.nan * levels, np.nan * levels), False, None
        if encloses:
            self.notes.append(enclosure_warning(place, f"the range given for {whose} MTTF", len(model.drifting)))
        if np.isnan([band.lower, band.upper]).any():
            cause = f"{whose} MTTF is not given, because a formula in t is undefined or never settles at later times"
            self.notes.append(Problem(place, cause))
        elif place and model.may_rise and np.isfinite(band.lower).any():
            self.warn_if_clipped(model)
        return {"mean_life": band, "mean_life_error": error}

    def reliable_life(self, model: Model) -> Band | None:
        levels, target = self.grid.levels, self.project.analysis.life_reliability
        try:
            return self.cache.get(
                (model, "life", target, levels.tobytes()), lambda: reliable_life(model, levels, target)
            )
        except ProjectError:
            return None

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
