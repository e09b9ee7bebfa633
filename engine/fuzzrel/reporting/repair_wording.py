"""Availability, downtime, PFDavg and SIL in words."""

from collections.abc import Iterator

import numpy as np

from fuzzrel.analysis.availability.longest_interval import MAX_TESTS
from fuzzrel.analysis.availability.results import Availability, LongestInterval
from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.core.errors import listing
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.display import spread
from fuzzrel.modelling.tables import with_unit
from fuzzrel.modelling.units import hours_in
from fuzzrel.reporting import wording
from fuzzrel.reporting.measure_wording import degrees, outcome, rounded_down

SIL_CAVEAT = "The SIL judges the probability alone, not the standard's architectural or systematic requirements."
HOURS_A_YEAR = 8760


def as_result(result: Result) -> Result:
    """With the availability in place of R and the unavailability in place of Q, for what formats any band."""
    return Result(result.grid, result.with_repair.curves) if result.with_repair else result


def mean_figures(result: Result, places: int = 3) -> list[str]:
    """The lowest, peak and highest mean unavailability. Empty until it is known."""
    mean = result.with_repair and result.with_repair.mean_unavailability
    return digits.probabilities(spread(mean), [1 - q for q in spread(mean)], places) if mean else []


def is_tested(results: Results) -> bool:
    """A unit's unavailability is then a sawtooth, and only its average says how good the unit is."""
    return bool(results.system.with_repair and results.system.with_repair.is_tested)


def is_safety_function(results: Results) -> bool:
    """Whether to speak of PFDavg and SIL. The kind of target decides, and without one a proof test does."""
    settings, found = results.project.analysis, results.system.with_repair
    if not found or settings.target_availability is not None:
        return False
    return found.is_tested or settings.target_pfd is not None or settings.target_sil is not None


def mean_name(results: Results) -> str:
    return "PFDavg" if is_safety_function(results) else "Mean unavailability"


def small_numbers(values: list[float], places: int = 3) -> list[str]:
    """In one notation, so that 9e-5 does not stand beside 0.0002."""
    if any(0 < value < 1e-3 for value in values):
        return [digits.scientific(x, places) if 0 < x < np.inf else digits.number(x) for x in values]
    return digits.numbers(values, places)


def _percentages(unavailability: Band) -> list[str]:
    """The lowest, peak and highest availability in percent, with two digits of the greatest shortfall."""
    shortfalls = [100 * q for q in reversed(spread(unavailability))]
    if not any(shortfalls):
        return ["100"] * 3
    smallest = min(x for x in shortfalls if x > 0)
    decimals = max(1, 1 - int(np.floor(np.log10(max(shortfalls)))), -int(np.floor(np.log10(smallest))))
    if decimals > 9:
        return [f"100{digits.GAP}−{digits.GAP}{digits.number(x, 2)}" if x else "100" for x in shortfalls]
    return [f"{100 - x:.{decimals}f}" for x in shortfalls]


def availability_text(unavailability: Band) -> str:
    """`99.93 %, between 99.85 and 99.97`."""
    low, peak, high = _percentages(unavailability)
    return f"{peak}{digits.GAP}%" + ("" if low == high else f", between {low} and {high}")


def _yearly_downtime(q: float) -> str:
    hours = HOURS_A_YEAR * q
    for unit, length, least in (("day", 24, 10), ("h", 1, 1), ("min", 1 / 60, 1)):
        if hours >= least * length:
            return with_unit(digits.plain(hours / length, 2), unit)
    return with_unit(digits.plain(3600 * hours, 2), "s")


def sil_text(sil: Band) -> str:
    """`SIL 2`, or `SIL 2 to 3`."""
    low, _, high = map(int, spread(sil))
    if low == high:
        return f"SIL {low}" if low else "below SIL 1"
    return f"SIL {low} to {high}" if low else f"from no SIL to SIL {high}"


def headline(results: Results, found: Availability) -> str:
    """The average over the mission, or the value at its end while the average is still being found."""
    when, mean = results.grid.mission_text, found.mean_unavailability
    if not mean and found.is_tested and not results.complete:
        return f"Over {when}: computing the average…"  # one point of a sawtooth would mislead
    if not mean:
        q = found.curves.q[:, results.grid.mission]
        if is_safety_function(results):
            return f"At {when}: PFD {wording.between(small_numbers(spread(q)))}"
        return f"At {when}: available {availability_text(q)}"
    if is_safety_function(results):
        sil = f": {sil_text(found.sil)}" if found.sil else ""
        return f"Over {when}: PFDavg {wording.between(small_numbers(spread(mean)))}{sil}"
    peak = spread(mean)[1]
    downtime = f": down about {_yearly_downtime(peak)} a year" if peak and hours_in(results.project.time_unit) else ""
    return f"Over {when}: available {availability_text(mean)}{downtime}"


def scaled(band: Band, factor: float) -> Band:
    return Band(factor * band.lower, factor * band.upper)


def failures_per_hour(results: Results, found: Availability) -> Band | None:
    """PFH. None if the mission has no length in hours."""
    hours = (hours_in(results.project.time_unit) or 0) * results.mission_time
    return scaled(found.expected_failures, 1 / hours) if found.expected_failures and hours else None


def _slashed(band: Band) -> str:
    low, peak, high = small_numbers(spread(band))
    return peak if low == high else f"{low} / {peak} / {high}"


def key_figures(results: Results, found: Availability) -> Iterator[tuple[str, str]]:
    """The lines under the headline, each as lowest / most plausible / highest."""
    unit = results.project.time_unit
    if is_safety_function(results) and (pfh := failures_per_hour(results, found)):
        yield "PFH", f"{_slashed(pfh)} per hour"
    elif found.expected_failures:
        yield "Expected failures", _slashed(found.expected_failures)
    if (error := found.mean_unavailability_error) and max(spread(error)) > 0:
        yield "Sampling error of the average", f"±{digits.GAP}{digits.number(max(spread(error)), 2)}"
    if found.steady_state and np.isfinite(found.steady_state.mean_down_time.lower).any():
        yield "Mean down time", wording.durations(found.steady_state.mean_down_time, unit)
    yield "Reliability without repair", " / ".join(_distinct(wording.reliabilities(results.system)))


def _distinct(texts: list[str]) -> list[str]:
    return texts[1:2] if texts[0] == texts[2] else texts


def _target(results: Results, allowed: float) -> str:
    settings = results.project.analysis
    if settings.target_availability is not None:
        return f"mean availability ≥ {digits.plain(100 * (1 - allowed), 12)}{digits.GAP}%"
    if settings.target_sil is not None and allowed == 10.0**-settings.target_sil:
        return f"SIL {settings.target_sil} (PFDavg < {digits.plain(allowed)})"
    return f"PFDavg ≤ {digits.plain(allowed)}"


def verdict(results: Results, found: Availability) -> list[str]:
    """The verdict, and then its figures. Empty without a target."""
    if not (judged := found.requirement):
        return []
    mean = found.mean_unavailability
    is_crisp = bool(mean and mean.lower[0] == mean.upper[0])
    close = ", though within the sampling error" if judged.is_close else ""
    said = f"The requirement {_target(results, judged.target)} {outcome(judged, is_crisp)}{close}."
    figures = [f"{degrees(judged)}."] if judged.met_for == "some" else []
    if found.longest_interval:
        figures.append(_longest_interval(found.longest_interval, results.project.time_unit))
    return [said, " ".join(figures)] if figures else [said]


def _longest_interval(longest: LongestInterval, unit: str) -> str:
    if longest.factor == 0:
        return f"No test interval meets it for all plausible values, with up to {MAX_TESTS:,} tests in the mission."
    if longest.factor == np.inf:
        return "It is met for all plausible values even with no test during the mission."
    lead = "The longest test interval that meets it for all plausible values is"
    texts = {name: with_unit(rounded_down(interval), unit) for name, interval in longest.intervals.items()}
    if len(set(texts.values())) == 1:
        return f"{lead} {next(iter(texts.values()))}."
    each = listing([f"{text} for {name}" for name, text in texts.items()], most=3)
    return f"{lead} {rounded_down(longest.factor)} times the present one: {each}."
