"""The charts of a system with repair: its unavailability and availability over time, and its first outage."""

import numpy as np

from fuzzrel.analysis.availability.results import Availability, FirstFailure
from fuzzrel.analysis.results import Results
from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.charts import Area, Axis, Chart, Line, Mark, Rule, Text
from fuzzrel.modelling.display import mission_rule, nested_areas, over_time, spread
from fuzzrel.modelling.tables import in_unit, with_unit
from fuzzrel.reporting import repair_wording, wording
from fuzzrel.reporting.charts import Other, membership_chart

_SILS = (1, 2, 3, 4)
_LABEL_MARGIN = 1.08


def _plotted(results: Results, found: Availability) -> tuple[Array, Band]:
    return found.plotted or over_time(results.grid, found.curves.q)


def _time_axes(results: Results, x: Array) -> tuple[Axis, Axis]:
    """The opening axis, which ends with the mission if there is one, and the whole."""
    grid = results.grid
    whole = Axis(in_unit("Time", grid.time_unit), 0, float(x[-1]) or 1)
    end = grid.mission_time if grid.has_mission_time and grid.mission_time else whole.high
    return whole._replace(high=min(1.02 * end, whole.high)), whole


def _average(results: Results, mean: Band, label: str) -> list[Mark]:
    x = floats([0, results.mission_time])
    low, peak, high = (np.full(2, value) for value in spread(mean))
    edges = [Line(x, low, "second", "dot", "Its range", 1.2), Line(x, high, "second", "dot", width=1.2)]
    return [Line(x, peak, "second", "dash", label), *(edges if low[0] < high[0] else [])]


def _sil_zones(end: float, labels_at: float) -> list[Mark]:
    marks: list[Mark] = []
    for sil in _SILS:
        low, high = np.full(2, 10.0 ** -(sil + 1)), np.full(2, 10.0**-sil)
        marks.append(Area(floats([0, end]), low, high, 0.13 if sil % 2 else 0.05, "muted"))
        marks.append(Text(labels_at, 10.0 ** -(sil + 0.55), f"SIL {sil}"))
    return marks


def _target(found: Availability, as_availability: bool = False, upright: bool = False) -> list[Rule]:
    if not found.requirement:
        return []
    at = 1 - found.requirement.target if as_availability else found.requirement.target
    return [Rule(at, f"target {digits.plain(at, 12)}", upright, "danger")]


def _log_axis(label: str, q: Band, others: list[float]) -> Axis:
    """Each tooth starts from almost 0, so the axis ends a decade below the lowest average."""
    high = max(float(q.upper[0].max()), *others, 0) or 1
    low = min((x for x in (float(q.lower[0].mean()), *others) if x > 0), default=high)
    return Axis(label, 10 ** np.floor(np.log10(max(low / 5, 1e-300))), min(4 * high, 1.3), log=True)


def unavailability_chart(
    results: Results, found: Availability, others: tuple[Other, ...] = (), as_availability: bool = False
) -> Chart:
    """With its average and its target. That of a safety function has a log scale, and the SIL zones behind it."""
    x, q = _plotted(results, found)

    def shown(band: Band) -> Band:
        return Band(1 - band.upper, 1 - band.lower) if as_availability else band

    has_zones = repair_wording.is_safety_function(results) and not as_availability
    opening, whole = _time_axes(results, x)
    marks: list[Mark] = []
    if has_zones:  # their labels get a margin, clear of the teeth
        marks = _sil_zones(_LABEL_MARGIN * whole.high, opening.high)
        opening, whole = (axis._replace(high=_LABEL_MARGIN * axis.high) for axis in (opening, whole))
    marks += nested_areas(x, shown(q), results.grid.levels, max_points=len(x))
    in_view = [rule.at for rule in _target(found)]
    if mean := found.mean_unavailability:
        marks += _average(results, shown(mean), "PFDavg" if has_zones else "Average")
        in_view += spread(mean)
    for other in others:
        if own := other.result.with_repair:
            times, band = own.plotted or over_time(other.result.grid, own.curves.q)
            marks.append(Line(times, shown(band).lower[-1], other.hue, other.stroke, other.label))
            in_view.append(float(band.lower[-1, times <= results.mission_time].max(initial=0)))
    marks += [*_target(found, as_availability), *mission_rule(results.grid)]

    def y_axis(end: float) -> Axis:
        part = q[:, x <= max(end, x[0])]
        if has_zones:
            return _log_axis("Unavailability (PFD)", part, in_view)
        top = min(1.15 * max(float(part.upper[0].max()), *in_view, 0), 1) or 1
        if as_availability:
            return Axis("Availability", 1 - max(top, 1e-12), 1 + 0.02 * top)
        return Axis("Unavailability", 0, top)

    def read_out(t: float, _: float) -> str:
        i = int(np.abs(x - t).argmin())
        when = with_unit(digits.plain(x[i], 4), results.project.time_unit)
        unavailability = wording.between(repair_wording.small_numbers(spread(q[:, i])))
        return f"At {when}\nAvailable  {repair_wording.availability_text(q[:, i])}\nUnavailability  {unavailability}"

    return Chart(opening, y_axis(opening.high), marks, read_out=read_out, whole=(whole, y_axis(whole.high)))


def first_outage_chart(results: Results, first: FirstFailure) -> Chart:
    grid = results.grid
    x, band = over_time(grid, first.probability)
    marks = [*nested_areas(x, band, grid.levels), *mission_rule(grid)]
    error = over_time(grid, first.standard_error)[1][0]
    if error.upper.any():
        marks.append(Line(x, band.lower[0] - 2 * error.lower, "muted", "dot", "Sampling error (2 σ)", 0.9))
        marks.append(Line(x, band.upper[0] + 2 * error.upper, "muted", "dot", width=0.9))

    def y_axis(end: float) -> Axis:
        return Axis("Down at least once", 0, min(1.1 * float(band.upper[0, x <= end].max(initial=0)), 1.02) or 1)

    def read_out(t: float, _: float) -> str:
        i = int(np.abs(x - t).argmin())
        when = with_unit(digits.plain(x[i], 4), grid.time_unit)
        return f"By {when}\nDown at least once  {wording.between(repair_wording.small_numbers(spread(band[:, i])))}"

    opening, whole = _time_axes(results, x)
    return Chart(opening, y_axis(opening.high), marks, read_out=read_out, whole=(whole, y_axis(whole.high)))


def mean_membership(results: Results, found: Availability) -> Chart | None:
    if not (mean := found.mean_unavailability):
        return None
    name = repair_wording.mean_name(results)
    title = f"{name} over {results.grid.mission_text}"
    return membership_chart(title, name, mean, results.grid.levels, _target(found, upright=True))


def failures_membership(results: Results, found: Availability) -> Chart | None:
    levels = results.grid.levels
    if repair_wording.is_safety_function(results) and (pfh := repair_wording.failures_per_hour(results, found)):
        return membership_chart("Dangerous failures per hour", "PFH", pfh, levels)
    failures = found.expected_failures
    title = f"Expected failures in {results.grid.mission_text}"
    return membership_chart(title, "Failures", failures, levels) if failures else None
