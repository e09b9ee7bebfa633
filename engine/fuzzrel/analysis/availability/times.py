"""The times of an analysis with repair, where the project leaves them open, and remarks on its settings."""

from fuzzrel.analysis.availability.plan import RepairPlan
from fuzzrel.analysis.availability.system import RestoredSystem
from fuzzrel.analysis.grid import AskedTimes
from fuzzrel.analysis.system import Plant
from fuzzrel.core.errors import Problem
from fuzzrel.modelling.grid import Grid
from fuzzrel.project.schema import Analysis

_CYCLES = 5


def default_times(asked: AskedTimes, plan: RepairPlan, plant: Plant) -> AskedTimes:
    """The times end with the mission. Tests with no mission get five of their longest interval, all of it averaged."""
    used = set(plant.component_of.values())
    intervals = [each.test.interval for name, each in plan.restorations.items() if each.test and name in used]
    if asked.times is None and asked.end_time is None and used & plan.restorations.keys():
        asked = asked._replace(end_time=asked.mission_time or _CYCLES * max(intervals, default=0) or None)
    if asked.mission_time is None and intervals:
        asked = asked._replace(mission_time=asked.end_time or max(asked.times or [0]))
    return asked


def mission_remarks(system: RestoredSystem, on: Grid) -> list[Problem]:
    if not system.is_tested or on.has_mission_time:
        return []
    cause = f"none is set, so the unavailability is averaged over the first {on.mission_text}"
    return [Problem(("analysis", "mission_time"), cause)]


def idle_targets(settings: Analysis) -> list[Problem]:
    """For a project in which nothing is repaired or tested."""
    given = [name for name in ("target_availability", "target_pfd", "target_sil") if getattr(settings, name)]
    return [Problem(("analysis", name), "it is not judged, because nothing is repaired or tested") for name in given]
