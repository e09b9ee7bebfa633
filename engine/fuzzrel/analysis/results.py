"""The results that the window, the report and the command line all show."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fuzzrel.analysis.measures.closed_forms import ClosedForms
from fuzzrel.analysis.measures.importance import Importance
from fuzzrel.analysis.measures.requirement import Verdict
from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Problem
from fuzzrel.estimation.estimate import Estimate
from fuzzrel.modelling.bands import Band, Curves
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import Survival
from fuzzrel.models.life_data.model import FitDetails
from fuzzrel.models.limit_state.diagnostics import MarginCdf, SaddlepointDiagnostics
from fuzzrel.models.limit_state.states import Observed, State
from fuzzrel.models.stress_strength.model import Interference
from fuzzrel.project.schema import Project
from fuzzrel.structure.sets import MinimalSets as MinimalSets


@dataclass(frozen=True, eq=False)
class Result:
    """The system's or one component's results. Fields are by the grid's levels and moments, and None until known."""

    grid: Grid
    curves: Curves
    mean_life: Band | None = None
    mean_life_error: Band | None = None
    reliable_life: Band | None = None
    method: str | None = None
    """For a limit state, the method that gave the result."""
    samples: int = 0
    saddlepoint_diagnostics: SaddlepointDiagnostics | None = None
    margin_cdf: MarginCdf | None = None
    chance: Survival | None = None
    generalized: Estimate | None = None
    sampled_success: Estimate | None = None
    states: Mapping[str, State] | None = None
    observed: Observed | None = None
    requirement: Verdict | None = None
    importance: Mapping[str, Importance] | None = None
    narrowing: Mapping[str, float] | None = None
    fitting: FitDetails | None = None
    interference: Interference | None = None
    minimal_safe_sets: MinimalSets | None = None
    minimal_cut_sets: MinimalSets | None = None

    def listed(self, band: Band) -> Band:
        """A band at the project's own alphas and times."""
        band = band[self.grid.listed_levels]
        return band[:, self.grid.listed_times] if band.lower.ndim == 2 else band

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
        """By moment: the standard error, at α = 2s, of the edge that the chance s lies on. Its own is no larger."""
        if not self.chance or not self.curves.is_noisy:
            return 0 * self.grid.evaluation_times
        (r, q), error = self.chance, self.curves.error
        edges, alphas = np.where(r < 0.5, error.lower, error.upper).T, 2 * np.minimum(r, q)
        return floats([np.interp(alpha, self.grid.levels, edge) for alpha, edge in zip(alphas, edges, strict=True)])

    @property
    def generalized_reliability(self) -> Array | None:
        """None if no limit state takes part."""
        return self.generalized.r[self.grid.listed_times] if self.generalized else None

    @property
    def mttf(self) -> Band | None:
        """None if every entry is infinite."""
        band = self.mean_life and self.listed(self.mean_life)
        return band if band and np.isfinite([band.lower, band.upper]).any() else None


@dataclass(frozen=True, eq=False)
class Results:
    project: Project
    grid: Grid
    system: Result
    components: Mapping[str, Result]
    notes: tuple[Problem, ...] = ()
    """The warnings, each with its place."""
    methods: tuple[str, ...] = ()
    """How the numbers were computed, in sentences."""
    inputs: Mapping[str, Band] = field(default_factory=dict)
    """The α-cuts of each unknown."""
    summaries: ClosedForms | None = None
    timeless: bool = False
    """Whether nothing depends on time and none was asked for, so that the grid's times mean nothing."""
    rough: bool = False
    """Whether the system's band is still only a first approximation."""
    complete: bool = False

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

    def to_dict(self) -> dict[str, Any]:
        """What `fuzzrel analyze --json` prints."""
        from fuzzrel.reporting.json_form import json_form

        return json_form(self)
