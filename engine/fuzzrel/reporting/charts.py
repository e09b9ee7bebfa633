"""The charts of a result: its band over time, and the memberships of its figures."""

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.charts import Area, Axis, Chart, Hue, Line, Mark, Rule, Stroke, spanning
from fuzzrel.modelling.tables import in_unit, with_unit
from fuzzrel.reporting import measure_wording, wording

MEMBERSHIP = Axis("Membership", 0, 1.08, ticks=[(0, "0"), (0.5, "0.5"), (1, "1")])

_MEASURES: dict[str, tuple[Hue, Stroke]] = {
    "chance": ("second", "dash"),
    "generalized": ("third", "dashdot"),
    "sampled_success": ("fourth", "dot"),
}
_MAX_LEVELS = 11
_MAX_POINTS = 600


class Other(NamedTuple):
    """A result drawn in outline beside the main one."""

    label: str
    result: Result
    hue: Hue
    stroke: Stroke


def nested_areas(x: Array, band: Band, levels: Array, hue: Hue = "accent", label: str = "") -> list[Mark]:
    """One hue, darker with membership, and the peak as a line. The last level is the peak."""
    rows = np.unique(np.linspace(0, len(levels) - 2, _MAX_LEVELS).round().astype(int))
    columns = np.unique(np.linspace(0, len(x) - 1, _MAX_POINTS).round().astype(int))
    x, band = x[columns], band[:, columns]
    if np.array_equal(band.lower[0], band.upper[0]):
        return [Line(x, band.lower[-1], hue, label=label, width=1.8)]
    areas = [Area(x, band.lower[i], band.upper[i], 0.16 + 0.5 * float(levels[i]), hue) for i in rows]
    peak = Line(x, band.lower[-1], hue, label=label or "Most plausible", width=1.8)
    return [peak, areas[0]._replace(label="" if label else "All plausible values"), *areas[1:]]


def time_axis(results: Results) -> Axis:
    return Axis(in_unit("Time", results.project.time_unit), 0, float(results.grid.evaluation_times[-1]) or 1)


def mission_rule(results: Results) -> list[Rule]:
    when = wording.at_mission(results)
    text = f"{when} (no mission time set)" if results.project.analysis.mission_time is None else f"mission {when}"
    return [] if results.timeless else [Rule(results.mission_time, text)]


def target_rule(results: Results, result: Result, as_unreliability: bool) -> list[Rule]:
    target = results.project.analysis.target_reliability
    if target is None or result is not results.system:
        return []
    at = 1 - target if as_unreliability else target
    return [Rule(at, f"target {digits.plain(at, 6 if as_unreliability else 15)}", hue="danger")]


def over_time(result: Result, band: Band) -> tuple[Array, Band]:
    """A result at one moment only is drawn level."""
    x = result.grid.evaluation_times
    return (x, band) if len(x) > 1 else (floats([0, x[0] or 1]), band[..., [0, 0]])


def curve(result: Result, values: Array, hue: Hue, stroke: Stroke, label: str = "", width: float = 1.6) -> Line:
    x, band = over_time(result, Band(values, values))
    return Line(x, band.lower, hue, stroke, label, width)


def measure_lines(result: Result, wanted: Container[str], log: bool = False) -> list[Line]:
    found = measure_wording.measures(result)
    return [curve(result, m.q if log else m.r, *_MEASURES[key], m.name) for key, m in found.items() if key in wanted]


def band_chart(
    results: Results, result: Result, log: bool = False, others: Sequence[Other] = (), lines: Sequence[Line] = ()
) -> Chart:
    """Reliability or, with `log`, unreliability on a log scale."""
    x, band = over_time(result, result.curves.q if log else result.curves.r)
    marks = [*nested_areas(x, band, result.grid.levels), *mission_rule(results), *lines]
    if result.curves.is_noisy:
        error = over_time(result, result.curves.error if log else result.curves.error.flipped())[1][0]
        marks.append(Line(x, band.lower[0] - 2 * error.lower, "muted", "dot", "Sampling error (2 σ)", 0.9))
        marks.append(Line(x, band.upper[0] + 2 * error.upper, "muted", "dot", width=0.9))
    lows, highs = [band.lower[0], band.lower[-1], band.upper[0]], [band.upper[0]]
    for other in others:
        times, edges = over_time(other.result, other.result.curves.q if log else other.result.curves.r)
        marks += [Line(times, edges.lower[-1], other.hue, other.stroke, other.label)]
        marks += [Line(times, edge[0], other.hue, other.stroke, width=0.8) for edge in (edges.lower, edges.upper)]
        lows.append(edges.lower[0, times <= x[-1]])
        highs.append(edges.upper[0, times <= x[-1]])
    for rule in target_rule(results, result, log):
        marks.append(rule._replace(upright=False))
        lows.append(floats([rule.at]))
        highs.append(floats([rule.at]))
    y = (
        _log_axis(np.concatenate(lows), np.concatenate(highs), band[:, result.grid.mission], wording.finest(result))
        if log
        else _linear_axis(lows)
    )

    def read_out(t: float, _: float) -> str:
        moment = int(np.abs(result.grid.evaluation_times - t).argmin())
        when = with_unit(digits.plain(result.grid.evaluation_times[moment], 4), results.project.time_unit)
        r, q = wording.reliabilities(result, moment), wording.unreliabilities(result, moment)
        return f"At {when}\nR  {wording.between(r)}\nQ  {wording.between(q)}"

    return Chart(time_axis(results), y, marks, read_out=read_out)


def _linear_axis(curves: Sequence[Array]) -> Axis:
    fall = max(1 - float(np.concatenate(curves).min()), 1e-12)
    low = 1 - 1.15 * fall if 1e-12 < fall < 0.5 else 0
    return Axis("Reliability", low, 1 + 0.02 * (1 - low))


def _log_axis(lows: Array, highs: Array, at_mission: Band, finest: float) -> Axis:
    high = float(highs.max()) or 1
    low = float(lows[lows > 0].min(initial=high))
    # The first moments may be vanishingly safe, and would squeeze out the rest.
    low = max(low, 1e-4 * (float(at_mission.lower[0]) or 1e-8 * high), finest, 1e-300)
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
        f"{name} at {wording.at_mission(results)}",
        name,
        band,
        result.grid.levels,
        target_rule(results, result, band is q),
    )


def mttf_membership(results: Results, result: Result) -> Chart | None:
    label = in_unit("MTTF", results.project.time_unit)
    life = result.mean_life
    return membership_chart("Mean time to failure", label, life, result.grid.levels) if life else None
