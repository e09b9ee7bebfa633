"""The public functions, whose results can also give themselves as JSON data."""

from typing import Any

from fuzzrel.analysis import run
from fuzzrel.analysis.allocation.results import Allocation
from fuzzrel.analysis.allocation.run import allocate
from fuzzrel.analysis.comparison import run as comparison
from fuzzrel.analysis.comparison.results import Comparison
from fuzzrel.analysis.results import Results
from fuzzrel.project.schema import Project
from fuzzrel.reporting.allocation_wording import allocation_json
from fuzzrel.reporting.comparison import comparison_json
from fuzzrel.reporting.json_form import json_form


class AnalysisResults(Results):
    def to_dict(self) -> dict[str, Any]:
        """What `fuzzrel analyze --json` prints."""
        return json_form(self)


class ComparisonResults(Comparison):
    def to_dict(self) -> dict[str, Any]:
        """What `fuzzrel compare --json` prints."""
        return comparison_json(self)


def compare(a: Project, b: Project) -> ComparisonResults:
    """The range of Q_B − Q_A at A's mission time, with shared unknowns as one. Raises ProjectError like `analyze`."""
    return ComparisonResults(**vars(comparison.compare(a, b)))


def analyze(
    project: Project, *, sets: bool = False, importance: bool = False, failure_rate: bool = False
) -> AnalysisResults:
    """All results of a project. Raises ProjectError, with every problem by place, if it cannot be analysed."""
    return AnalysisResults(
        **vars(run.final_results(project, sets=sets, importance=importance, failure_rate=failure_rate))
    )


class AllocationResults(Allocation):
    def to_dict(self) -> dict[str, Any]:
        """What `fuzzrel optimize --json` prints."""
        return allocation_json(self)


def optimize(project: Project, *, front: bool = False) -> AllocationResults:
    """The best units for the slots of the project's `design`. `front` adds the best designs at other costs."""
    return AllocationResults(**vars(allocate(project, front=front)))
