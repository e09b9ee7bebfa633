"""What a comparison of two designs finds."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from fuzzrel.core.arrays import Array
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.modelling.bands import Band


class Threshold(NamedTuple):
    """Where the better design changes as one unknown moves, with the others at their most plausible values."""

    unknown: FuzzyInput
    owner: Literal["A", "B", "both"]
    values: list[float]
    """Rising. The better design changes at each."""
    b_wins_below: bool
    """Below the first of `values`."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Differences are B's figure less A's, so B is better where they are negative."""

    measure: Literal["unreliability", "mean_unavailability"]
    mission_time: float
    mission_text: str
    time_unit: str
    alphas: Array
    difference: Band
    """By `alphas`, like `standard_error`."""
    standard_error: Band
    plausible: tuple[float, float]
    """The least and the greatest difference at α = 0."""
    plausible_error: tuple[float, float]
    peak: float
    """The difference at the most plausible values."""
    a: tuple[float, float]
    """A's own least and greatest figure at α = 0."""
    b: tuple[float, float]
    better_for: Literal["all", "some", "none"]
    is_settled: bool
    """False if values that the search missed, or the sampling error, could change `better_for`."""
    searched_locally: bool
    """Whether the true range may be wider than `difference`. It is never wider than `enclosure`."""
    shared: list[str]
    unshared: list[str]
    """Unknowns of one name whose numbers or data differ, so that each design has its own."""
    threshold: Threshold | None
    warnings: list[str]

    @property
    def enclosure(self) -> tuple[float, float]:
        """The range at α = 0 if nothing were shared."""
        return self.b[0] - self.a[1], self.b[1] - self.a[0]
