"""Compares two projects: puts them on one footing, matches their unknowns and judges the difference."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.analysis.comparison.designs import Design, Repaired, Unrepaired
from fuzzrel.analysis.comparison.difference import Difference
from fuzzrel.analysis.comparison.dominance import have_same_units, works_whenever
from fuzzrel.analysis.comparison.results import Comparison
from fuzzrel.analysis.comparison.search import Search
from fuzzrel.analysis.comparison.threshold import find_threshold
from fuzzrel.analysis.mean_unavailability import mission_of
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.core.arrays import floats
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProjectError, refusal
from fuzzrel.core.job import progress
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.project.schema import Analysis, Project


@contextmanager
def in_design(name: str) -> Iterator[None]:
    """Says of every problem which design has it."""
    try:
        yield
    except ProjectError as error:
        raise ProjectError(*(Problem((f"Design {name}", *p.place), p.cause) for p in error.problems)) from None


def compare(a: Project, b: Project, cache: Cache | None = None, names: tuple[str, str] = ("A", "B")) -> Comparison:
    """At A's mission time and levels, in A's time unit. `names` are for problems and warnings."""
    cache = cache or Cache()
    with in_design(names[0]):
        assembly_a, on = prepare(a, cache, drawn=False)
    settings = Analysis(
        mission_time=on.mission_time, times=(on.mission_time,), alphas=a.analysis.alphas, seed=a.analysis.seed
    )
    a = a.replace(analysis=settings)
    with in_design(names[1]):
        b = change_time_unit(b, a.time_unit).replace(analysis=settings)
        assembly_b, _ = prepare(b, cache, drawn=False)
    if on.timeless and any(model.ages for model in assembly_b.system.models.values()):
        raise refusal((f"Design {names[0]}", "analysis", "mission_time"), "it is needed, since the other design ages")

    has_repair = bool(assembly_a.repairs or assembly_b.repairs)
    warnings, designs, own_ranges = [], [], []
    if not on.has_mission_time and not on.timeless:
        warnings.append(f"Design {names[0]} has no mission time, so {on.mission_text} is taken")
    for name, project, assembly in zip(names, (a, b), (assembly_a, assembly_b), strict=True):
        with in_design(name):
            design, notes = _design(project, has_repair, cache)
            own_ranges.append(design.own_range())
        designs.append(design)
        warnings += [f"Design {name}: {note}" for note in dict.fromkeys(notes)]
        if has_repair and not assembly.repairs:
            warnings.append(f"Design {name} has no repairs or tests, so what fails in it stays down")

    models_a, models_b = (Catalogue(project, cache).all_models() for project in (a, b))
    shared, unshared = _matched(designs[0], designs[1], models_a, models_b, on.mission_time)
    difference = Difference(designs[0], designs[1], shared)
    progress("Comparing the designs", 0.1)
    levels = np.union1d(on.alphas, [0])
    cuts = AlphaCuts.both_bounds(levels)
    found = Search(difference, cuts).extremes()
    progress("Comparing the designs", 0.5)
    band = nested(difference.at(cuts, found.points))
    error = Band(*np.split(difference.standard_error(cuts, found.points, _same_samples(a, b, models_a, models_b)), 2))
    peak = difference.at(AlphaCuts.at_peak(), floats([[u.number.peak for u in difference.unknowns]])).item()

    band = Band(np.minimum(band.lower, peak), np.maximum(band.upper, peak))
    least, greatest = float(band.lower[0]), float(band.upper[0])
    errors = float(error.lower[0]), float(error.upper[0])
    (least_a, greatest_a), (least_b, greatest_b) = own_ranges
    sign_is_sure = found.sign_is_sure or greatest_b < least_a or greatest_a < least_b
    is_settled = _is_settled(least, greatest, errors, sign_is_sure)
    if not is_settled and not least < 0 < greatest and have_same_units(a, b, assembly_a, assembly_b):
        # A design that was never seen to lose must be shown never to.
        plant_a, plant_b = assembly_a.system.plant, assembly_b.system.plant
        b_is_shown = greatest > 0 or works_whenever(plant_b, plant_a)
        is_settled = b_is_shown and (least < 0 or works_whenever(plant_a, plant_b))
    auxiliary = {u for model in (*models_a.values(), *models_b.values()) for u in model.auxiliary_inputs}
    listed = np.searchsorted(levels, on.alphas)
    return Comparison(
        measure="mean_unavailability" if has_repair else "unreliability",
        mission_time=on.mission_time,
        mission_text=on.mission_text,
        time_unit=a.time_unit,
        alphas=on.alphas,
        difference=band[listed],
        standard_error=error[listed],
        plausible=(least, greatest),
        plausible_error=errors,
        peak=peak,
        a=own_ranges[0],
        b=own_ranges[1],
        better_for="all" if greatest < 0 and is_settled else "none" if least >= 0 else "some",
        is_settled=is_settled,
        searched_locally=found.is_local,
        shared=[unknown.name for unknown in shared.values()],
        unshared=unshared,
        threshold=find_threshold(difference, auxiliary) if is_settled and least < 0 < greatest else None,
        warnings=warnings,
    )


def _is_settled(least: float, greatest: float, errors: tuple[float, float], sign_is_sure: bool) -> bool:
    """Each end must be two standard errors from 0. That both designs can win needs no more than the values found."""
    low, high = 2 * errors[0], 2 * errors[1]
    if least < 0 < greatest:
        return least + low < 0 < greatest - high
    return sign_is_sure and (greatest + high <= 0 or least - low >= 0)


def _design(project: Project, has_repair: bool, cache: Cache) -> tuple[Design, list[Problem]]:
    assembly, on = prepare(project, cache, drawn=False)
    solved = solve(assembly.system, accuracy_target(on), project.analysis.seed, cache)
    design = Repaired(mission_of(project, cache)) if has_repair else Unrepaired(solved.whole, on.mission_time)
    return design, [*assembly.system.warnings, *solved.notes]


def _matched(
    a: Design, b: Design, models_a: Mapping[str, ComponentModel], models_b: Mapping[str, ComponentModel], time: float
) -> tuple[dict[FuzzyInput, FuzzyInput], list[str]]:
    """For each shared unknown of B, the one of A; and the names of those that have only their path in common."""
    by_place = {unknown.place: unknown for unknown in a.unknowns}
    auxiliary = {unknown for model in models_b.values() for unknown in model.auxiliary_inputs}
    shared, unshared = {}, []
    for unknown in b.unknowns:
        if (other := by_place.get(unknown.place)) is None:
            continue
        mine, theirs = floats(unknown.number.outline), floats(other.number.outline)
        # A change of the time unit may have rounded the last digit.
        is_same = mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=1e-12, atol=0)
        if is_same and unknown in auxiliary:
            component = str(unknown.place[1])
            is_same = _same_curves(models_a[component], models_b[component], unknown, time)
        if is_same:
            shared[unknown] = other
        else:
            unshared.append(unknown.name)
    return shared, unshared


def _same_curves(a: ComponentModel, b: ComponentModel, unknown: FuzzyInput, time: float) -> bool:
    """An auxiliary unknown has one number whatever the data. It is one unknown only if each value means the same."""
    values = np.linspace(*unknown.number.support, 12)[:, None]
    cuts = AlphaCuts.both_bounds([0, 0, 0, 0.5, 0.5, 1]).pin([unknown], values)
    t = (time or 1) * floats([0.1, 0.5, 1, 2, 10])
    return bool(np.allclose(a.bounds(cuts, t).log_odds(), b.bounds(cuts, t).log_odds(), rtol=1e-7, atol=1e-7))


def _same_samples(
    a: Project, b: Project, models_a: Mapping[str, ComponentModel], models_b: Mapping[str, ComponentModel]
) -> bool:
    sampled_a = {name: a.components[name] for name, model in models_a.items() if model.sampled}
    sampled_b = {name: b.components[name] for name, model in models_b.items() if model.sampled}
    return sampled_a == sampled_b and (a.variables, a.correlations) == (b.variables, b.correlations)
