"""One component analysed on its own, for the pictures beside its form."""

from collections.abc import Iterator
from typing import get_args

from fuzzrel.analysis.grid import grid
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, samples_used
from fuzzrel.analysis.results import Result, Results
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.editing.clipboard import needed_by
from fuzzrel.editing.diagram_edits import single
from fuzzrel.estimation.estimate import Method
from fuzzrel.estimation.methods import finished, first_estimation
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.modelling.bands import curves_of
from fuzzrel.modelling.diagram import Block
from fuzzrel.project.schema import Analysis, Project


def _alone(project: Project, name: str) -> Project:
    return needed_by(project, single("unit", Block(component=name)))


def preview(project: Project, name: str, cache: Cache) -> Iterator[Results]:
    """The stages of a system that is one unit of the named component, whatever state the rest is in."""
    return stages(_alone(project, name), cache, drawn=True)


def compare_methods(project: Project, name: str) -> Iterator[Result]:
    """The named sampled model by each method in turn, at the mission time alone."""
    assembly, full_grid = prepare(_alone(project, name), Cache(), drawn=False)
    at_mission = grid(Analysis(times=(full_grid.mission_time,), alphas=(0,)), 0, False)
    model = assembly.system.models[name]
    assert isinstance(model, SampledModel)
    for method in get_args(Method):
        estimation = finished(first_estimation(model, accuracy_target(at_mission), project.analysis.seed, method))
        curves = curves_of(estimation.model, at_mission.cuts, at_mission.evaluation_times)
        yield Result(at_mission, curves, method=estimation.method, samples=samples_used(estimation))
