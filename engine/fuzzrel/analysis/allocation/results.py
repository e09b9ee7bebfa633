"""What the allocation of redundancy gives. With repair, read mean availability for reliability throughout."""

from collections.abc import Mapping
from dataclasses import dataclass

from fuzzrel.core.errors import Problem
from fuzzrel.project.design import Counts, Design


@dataclass(frozen=True)
class Candidate:
    """One design, analysed as it is drawn."""

    design: Counts
    totals: Mapping[str, float]
    reliability: float
    """The lower one, at the level that was asked for."""
    failure: float
    """1 − `reliability`, with its own digits."""
    plausible_failure: tuple[float, float]
    """The least and the greatest probability of failure at α = 0."""
    most_plausible_failure: tuple[float, float]
    """The same at α = 1."""


@dataclass(frozen=True)
class Allocation:
    asked: Design
    best: Candidate
    proved_best: bool
    with_repair: bool
    mission_time: float | None
    """None if time plays no part."""
    time_unit: str
    resource: str | None
    """The one that a target minimizes, and along which the front runs. None if nothing has a cost."""
    stopped: bool = False
    least_failure: float | None = None
    """If the search within a budget did not end: no design fails less often than this."""
    least_total: float | None = None
    """If the search for a target did not end: no design reaches it with less of `resource`."""
    other_alpha: float | None = None
    """The level that was searched too: 1, or 0 if 1 was asked for. None if that search did not end."""
    other_best: Candidate | None = None
    """The best at `other_alpha`, if it is better there than `best`, or if `best` misses the target there."""
    other_is_out_of_reach: bool = False
    """Whether no design reaches the target at `other_alpha`."""
    front: tuple[Candidate, ...] = ()
    """By rising total of `resource`, each the best for its total within the other limits. It includes `best`."""
    notes: tuple[Problem, ...] = ()
