"""A project's mean unavailability alone, for comparing designs."""

from collections.abc import Mapping

from fuzzrel.analysis.availability.mission import Mission
from fuzzrel.analysis.availability.plan import RepairPlan
from fuzzrel.analysis.availability.system import Units
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.core.arrays import floats
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.project.schema import Project


def mission_of(project: Project, cache: Cache) -> Mission:
    """The project's system over its mission. `mean_at` and `adapted` then take many values of the unknowns at once."""
    assembly, on = prepare(project, cache, drawn=False)
    solved = solve(assembly.system, accuracy_target(on), project.analysis.seed, cache)
    units = Units(assembly.repairs or RepairPlan({}, {}, {}), float(on.evaluation_times[-1]), cache)
    return Mission(units.system(solved), on.mission_time)


def mean_unavailability(
    project: Project, alpha: float = 0, pinned: Mapping[str, float] | None = None, cache: Cache | None = None
) -> tuple[float, float]:
    """The least and the greatest at one level. `pinned` fixes unknowns by name, such as `Pump.rate`.

    A name that this design does not use is passed over. Designs that share a `cache` share their units' work.
    """
    mission, given = mission_of(project, cache or Cache()), pinned or {}
    fixed = [unknown for unknown in mission.unknowns if unknown.name in given]
    cuts = AlphaCuts.both_bounds([alpha]).pin(fixed, floats([[given[unknown.name] for unknown in fixed]] * 2))
    least, greatest = mission.mean_unavailability(cuts).values.tolist()
    return least, greatest
