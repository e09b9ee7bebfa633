"""The results that a project gains when anything in it is repaired or tested."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fuzzrel.analysis.measures.cut_sets import RankedCutSets
from fuzzrel.analysis.measures.importance import Importance
from fuzzrel.analysis.measures.requirement import Verdict
from fuzzrel.core.arrays import Array
from fuzzrel.modelling.bands import Band, Curves


class SteadyState(NamedTuple):
    """Each by level."""

    unavailability: Band
    failure_frequency: Band
    mean_up_time: Band
    mean_down_time: Band


class FirstFailure(NamedTuple):
    """The system's first outage, with repairs going on."""

    probability: Band
    """By level and the grid's evaluation times, as is `standard_error`."""
    standard_error: Band
    mean_time: Band
    method: str
    is_approximate: bool = False
    """Whether some of it comes from an approximation, whose error is not in `standard_error`."""


class Plotted(NamedTuple):
    """The unavailability by level, at enough times to show each tooth of a test cycle."""

    times: Array
    unavailability: Band


class LongestInterval(NamedTuple):
    """The longest test interval that meets the target for all plausible values."""

    factor: float
    """On every interval and first test. It is 0 if no interval meets the target, and infinite if any does."""
    intervals: Mapping[str, float]
    """By component."""


@dataclass(frozen=True, eq=False)
class Availability:
    """The system's or one component's. Fields are by the grid's levels and evaluation times, and None until known."""

    curves: Curves
    """`r` holds the availability and `q` the unavailability."""
    is_tested: bool = False
    mean_unavailability: Band | None = None
    """Over the mission. For a safety function this is PFDavg."""
    mean_unavailability_error: Band | None = None
    """Only if a unit is sampled."""
    expected_failures: Band | None = None
    sil: Band | None = None
    steady_state: SteadyState | None = None
    """Stays None if a unit is never restored or is tested."""
    first_failure: FirstFailure | None = None
    plotted: Plotted | None = None
    requirement: Verdict | None = None
    """On the mean unavailability; its `target` is the greatest that is allowed."""
    longest_interval: LongestInterval | None = None
    importance: Mapping[str, Importance] | None = None
    """By unit, on the mean unavailability. The criticality is its share of the downtime."""
    narrowing: Mapping[str, float] | None = None
    most_probable_cut_sets: RankedCutSets | None = None
    """By the mean, over the mission, of the probability that all of a set's units are down."""
    searched_locally: tuple[str, ...] = ()
    """The fields with so many unknowns that those were moved one at a time. The true range may be wider."""
