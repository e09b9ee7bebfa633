"""The results that the window, the report and the command line all show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.availability.results import Availability
from fuzzrel.analysis.measures.closed_forms import ClosedForms
from fuzzrel.analysis.measures.cut_sets import RankedCutSets
from fuzzrel.analysis.measures.failure_rate import FailureRate
from fuzzrel.analysis.measures.importance import Importance
from fuzzrel.analysis.measures.requirement import Verdict
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Problem, listing
from fuzzrel.estimation.estimate import Estimate
from fuzzrel.modelling.bands import Band, Curves
from fuzzrel.modelling.details import NO_DETAILS, ModelDetails, View
from fuzzrel.modelling.display import listed
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import Survival
from fuzzrel.project.schema import Project
from fuzzrel.structure.sets import MinimalSets as MinimalSets


@dataclass(frozen=True, eq=False)
class Result:
    """The system's or one component's results. Fields are by the grid's levels and times, and None until known."""

    grid: Grid
    curves: Curves
    details: ModelDetails = NO_DETAILS
    mean_life: Band | None = None
    mean_life_error: Band | None = None
    restored: tuple[str, ...] = ()
    """The components in it whose R shows repairs or tests. With any, `mean_life` is NaN."""
    ages: bool = True
    """False where time plays no part. `mean_life` is then NaN, and nothing is said of it."""
    reliable_life: Band | None = None
    reliable_life_error: Band | None = None
    method: str | None = None
    """For a sampled model, the method that gave the result."""
    samples: int = 0
    chance: Survival | None = None
    generalized: Estimate | None = None
    sampled_success: Estimate | None = None
    requirement: Verdict | None = None
    importance: Mapping[str, Importance] | None = None
    narrowing: Mapping[str, float] | None = None
    with_repair: Availability | None = None
    """Only if anything in the project is repaired or tested."""
    minimal_safe_sets: MinimalSets | None = None
    minimal_cut_sets: MinimalSets | None = None
    most_probable_cut_sets: RankedCutSets | None = None
    failure_rate: FailureRate | None = None

    def listed(self, band: Band) -> Band:
        return listed(self.grid, band)

    @property
    def reliability(self) -> Band:
        return self.listed(self.curves.r)

    @property
    def unreliability(self) -> Band:
        return self.listed(self.curves.q)

    @property
    def standard_error(self) -> Band:
        return self.listed(self.curves.error)

    @property
    def chance_reliability(self) -> Array | None:
        return self.chance.r[self.grid.listed_times] if self.chance else None

    @property
    def chance_error(self) -> Array:
        """By time: the standard error, at α = 2s, of the bound that the chance s lies on. Its own is no larger."""
        if not self.chance or not self.curves.is_noisy:
            return 0 * self.grid.evaluation_times
        (r, q), error = self.chance, self.curves.error
        errors, alphas = np.where(r < 0.5, error.lower, error.upper).T, 2 * np.minimum(r, q)
        return floats(
            [np.interp(alpha, self.grid.levels, by_level) for alpha, by_level in zip(alphas, errors, strict=True)]
        )

    @property
    def generalized_reliability(self) -> Array | None:
        """None if no sampled model takes part."""
        return self.generalized.r[self.grid.listed_times] if self.generalized else None

    @property
    def mttf(self) -> Band | None:
        """None if every entry is infinite or undefined."""
        band = self.mean_life and self.listed(self.mean_life)
        return band if band and np.isfinite([band.lower, band.upper]).any() else None


class UseResult(NamedTuple):
    """A subsystem's result at the blocks with these paths."""

    paths: Sequence[str]
    result: Result


def no_mttf_reason(restored: tuple[str, ...]) -> str:
    return (
        f"the reliability of {listing(restored)} rises again or includes repairs; "
        "the area under such a curve is not a time to the first failure"
    )


class Computation(NamedTuple):
    """How the system's result was found."""

    units: int
    bdd_nodes: int
    searched: list[str]
    """The unknowns that several components share, and that had to be searched."""
    joint_method: str | None = None
    """If units share random variables, the method by which they were sampled together."""
    joint_samples: int = 0
    fuzzy_data: Sequence[str] = ()
    """The unknowns that stand for a model's vague data as a whole, and so are not among the results' `inputs`."""


@dataclass(frozen=True, eq=False)
class Results:
    project: Project
    grid: Grid
    system: Result
    components: Mapping[str, Result]
    notes: tuple[Problem, ...] = ()
    """The warnings, each with its place."""
    computation: Computation | None = None
    inputs: Mapping[str, Band] = field(default_factory=dict)
    """The α-cuts of each unknown."""
    input_units: Mapping[str, str] = field(default_factory=dict)
    """The unit of each one's cuts; empty where it has none or states none."""
    uses: Mapping[str, Sequence[UseResult]] = field(default_factory=dict)
    """For each subsystem whose uses differ. The first is the result in `components`."""
    summaries: ClosedForms | None = None
    design_views: Sequence[View] = ()
    """The saved designs side by side, once they have been compared for a report."""
    rough: bool = False
    """Whether the system's band is still only a first approximation."""
    complete: bool = False

    @cached_property
    def _use_at(self) -> dict[tuple[str, str], Result]:
        return {(name, path): use.result for name, uses in self.uses.items() for use in uses for path in use.paths}

    def of_block(self, component: str, path: str) -> Result | None:
        return self._use_at.get((component, path)) or self.components.get(component)

    def seen_from(self, component: str, path: str) -> "Results":
        """These results, with the component as it is used at one block."""
        own = self._use_at.get((component, path))
        return replace(self, components={**self.components, component: own}) if own else self

    @property
    def times(self) -> Array:
        return self.grid.times

    @property
    def alphas(self) -> Array:
        return self.grid.alphas

    @property
    def mission_time(self) -> float:
        return self.grid.mission_time

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self.notes))
