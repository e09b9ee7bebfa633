"""The charts of a result: its band over time, and the memberships of its figures."""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.measures.closed_forms import ClosedForms
from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.charts import Area, Axis, Chart, Hue, Line, Rule, Stroke, spanning
from fuzzrel.modelling.display import (
    LINE_STYLES,
    MEMBERSHIP,
    line_over_time,
    mission_rule,
    nested_areas,
    over_time,
    time_axis,
)
from fuzzrel.modelling.tables import in_unit, with_unit
from fuzzrel.reporting import measure_wording, wording
from fuzzrel.reporting.measure_wording import CURVE_NAMES

_MEASURES: dict[str, tuple[Hue, Stroke]] = {
    "chance": ("second", "dash"),
    "generalized": ("third", "dashdot"),
    "sampled_success": ("fourth", "dot"),
}


class Other(NamedTuple):
    """A result drawn in outline beside the main one."""

    label: str
    result: Result
    hue: Hue
    stroke: Stroke


def target_rule(results: Results, result: Result, as_unreliability: bool) -> list[Rule]:
    target = results.project.analysis.target_reliability
    if target is None or result is not results.system:
        return []
    at = 1 - target if as_unreliability else target
    return [Rule(at, f"target {digits.plain(at, 6 if as_unreliability else 15)}", hue="danger")]


def measure_lines(result: Result, wanted: Container[str], log: bool = False) -> list[Line]:
    found = measure_wording.measures(result)
    return [
        line_over_time(result.grid, m.q if log else m.r, *_MEASURES[key], m.name)
        for key, m in found.items()
        if key in wanted
    ]


def band_chart(
    results: Results,
    result: Result,
    log: bool = False,
    others: Sequence[Other] = (),
    lines: Sequence[Line] = (),
    near_mission: bool = False,
) -> Chart:
    """Reliability or, with `log`, unreliability on a log scale. With `near_mission` it opens on the mission."""
    x, band = over_time(result.grid, result.curves.q if log else result.curves.r)
    marks = [*nested_areas(x, band, result.grid.levels), *mission_rule(results.grid), *lines]
    if result.curves.is_noisy:
        error = over_time(result.grid, result.curves.error if log else result.curves.error.flipped())[1][0]
        marks.append(Line(x, band.lower[0] - 2 * error.lower, "muted", "dot", "Sampling error (2 σ)", 0.9))
        marks.append(Line(x, band.upper[0] + 2 * error.upper, "muted", "dot", width=0.9))
    outlines = [(x, band)]
    for other in others:
        times, bounds = over_time(other.result.grid, other.result.curves.q if log else other.result.curves.r)
        marks += [Line(times, bounds.lower[-1], other.hue, other.stroke, other.label)]
        marks += [Line(times, bound[0], other.hue, other.stroke, width=0.8) for bound in (bounds.lower, bounds.upper)]
        outlines.append((times, bounds))
    targets = target_rule(results, result, log)
    marks += [rule._replace(upright=False) for rule in targets]

    def y_axis(end: float) -> Axis:
        """For the times up to `end`."""
        values = [floats([rule.at for rule in targets])]
        for times, bounds in outlines:
            values += [curve[times <= end] for curve in (bounds.lower[0], bounds.lower[-1], bounds.upper[0])]
        if log:
            axis = _log_axis(np.concatenate(values), band[:, result.grid.mission], wording.resolution(result))
        else:
            axis = _linear_axis(values)
        return axis._replace(label=wording.unrepaired(axis.label, result))

    def read_out(t: float, _: float) -> str:
        time_index = int(np.abs(result.grid.evaluation_times - t).argmin())
        when = with_unit(digits.plain(result.grid.evaluation_times[time_index], 4), results.project.time_unit)
        r, q = wording.reliabilities(result, time_index), wording.unreliabilities(result, time_index)
        return f"At {when}\nR  {wording.between(r)}\nQ  {wording.between(q)}"

    whole, end = (time_axis(results.grid), y_axis(x[-1])), results.grid.opening_end
    if near_mission and 0 < end < x[-1]:
        return Chart(whole[0]._replace(high=end), y_axis(end), marks, read_out=read_out, whole=whole)
    return Chart(*whole, marks, read_out=read_out)


def _linear_axis(curves: Sequence[Array]) -> Axis:
    fall = max(1 - float(np.concatenate(curves).min()), 1e-12)
    # A curve that stays near 1 gets an axis that shows only its fall.
    low = 1 - 1.15 * fall if 1e-12 < fall < 0.5 else 0
    return Axis("Reliability", low, 1 + 0.02 * (1 - low))


def _log_axis(values: Array, at_mission: Band, resolution: float) -> Axis:
    high = float(values.max()) or 1
    low = float(values[values > 0].min(initial=high))
    # The earliest times may be vanishingly safe, and would squeeze out the rest.
    low = max(low, 1e-4 * (float(at_mission.lower[0]) or 1e-8 * high), resolution, 1e-300)
    return Axis("Unreliability", 10 ** np.floor(np.log10(min(low, high / 10))), min(high * 2, 1.3), log=True)


def membership_chart(title: str, label: str, band: Band, levels: Array, rules: Sequence[Rule] = ()) -> Chart | None:
    """None if the figure is infinite or undefined throughout."""
    band, alpha = band[:-1], levels[:-1]
    x, y = np.append(band.lower, band.upper[::-1]), np.append(alpha, alpha[::-1])
    finite = x[np.isfinite(x)]
    if not len(finite):
        return None
    finite = np.append(finite, [rule.at for rule in rules])
    low, high = float(finite.min()), float(finite.max())
    axis = spanning(label, low, high, log=low > 0 and high > 200 * low)
    x, y = np.minimum(np.concatenate([x[:1], x, x[-1:]]), 1e300), np.concatenate([[0], y, [0]])

    def read_out(_: float, degree: float) -> str:
        i = int(np.abs(alpha - degree).argmin())
        return f"α = {digits.plain(alpha[i])}\n{' to '.join(digits.numbers([band.lower[i], band.upper[i]], 4))}"

    return Chart(axis, MEMBERSHIP, [Area(x, 0 * y, y, 0.25), Line(x, y), *rules], title, read_out)


def mission_membership(results: Results, result: Result, log: bool = False) -> Chart | None:
    """Of unreliability if asked for, or if reliability is too near 1 to label an axis."""
    r, q = (band[:, result.grid.mission] for band in (result.curves.r, result.curves.q))
    name, band = ("Unreliability", q) if log or 0 < q.upper[0] < 1e-3 else ("Reliability", r)
    return membership_chart(
        f"{name} at {results.grid.mission_text}",
        wording.unrepaired(name, result),
        band,
        result.grid.levels,
        target_rule(results, result, band is q),
    )


def mttf_membership(results: Results, result: Result) -> Chart | None:
    label = in_unit(wording.unrepaired("MTTF", result), results.project.time_unit)
    life = result.mean_life
    return membership_chart("Mean time to failure", label, life, result.grid.levels) if life else None


def summary_lines(found: ClosedForms, form: str) -> list[Line]:
    """The fits to the band's three curves share one entry in the legend."""
    lines = []
    for curve, fits in found.fits.items():
        if form in fits and (curve in ("lower", "peak", "upper") or form == "quadratic"):
            label = {"peak": f"{form.capitalize()} fits", "lower": "", "upper": ""}.get(
                curve, f"{CURVE_NAMES[curve]} fit"
            )
            hue, stroke = LINE_STYLES[{"chance": 1, "sampled_success": 3}.get(curve, 4)]
            lines.append(Line(found.times, fits[form].values, hue, stroke, label, 1.1))
    return lines
