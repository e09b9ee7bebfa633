"""The start of every analysis: the system is built and checked, and its times are chosen."""

from dataclasses import replace

import numpy as np

from fuzzrel.analysis.assembly import Assembly, assemble
from fuzzrel.analysis.availability.times import default_times
from fuzzrel.analysis.grid import ROUND_TIMES, SCAN, asked_times, check_settings, end_of_decline, grid
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProblemCollector
from fuzzrel.core.job import without_collection
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.modelling.grid import Grid
from fuzzrel.project.schema import Project


@without_collection()
def prepare(project: Project, cache: Cache, drawn: bool) -> tuple[Assembly, Grid]:
    """Builds and checks the system, and chooses the times. Raises ProjectError with every problem found."""
    settings = project.analysis
    problems = ProblemCollector()
    with problems:
        assembly = assemble(project, cache)
    with problems:
        check_settings(settings, project.time_unit)
    problems.refuse_if_any()

    system, asked = assembly.system, asked_times(settings, project.time_unit)
    if assembly.repairs:
        asked = default_times(asked, assembly.repairs, system.plant)
    end = asked.end_time or 0
    if not end and settings.times is None:
        scanned = cache.get(
            (system, "scan"), lambda: system.enclosing_bounds(SCAN, ROUND_TIMES, cache if drawn else None)
        )
        end = end_of_decline(scanned, asked.mission_time)
    no_time_asked = settings.mission_time is None and settings.times is None and settings.end_time is None
    on = replace(
        grid(settings.replace(mission_time=asked.mission_time), end, drawn, project.time_unit),
        has_mission_time=settings.mission_time is not None,
        timeless=no_time_asked and not any(model.ages for model in system.models.values()),
    )
    if assembly.repairs and any(isinstance(model, SampledModel) for model in system.models.values()):
        # A sampled unit is known only at these times, and the averages need it all through the mission.
        through_mission = on.mission_time * np.union1d(np.linspace(0, 1, 101), np.geomspace(1e-4, 0.1, 25))
        on = replace(on, evaluation_times=np.union1d(on.evaluation_times, through_mission))
    system.check(np.append(on.times, on.mission_time))
    return assembly, on
