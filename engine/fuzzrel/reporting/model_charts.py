"""The charts that show how one model works: margins, overlaps, states, probability paper and interference."""

from itertools import cycle

import numpy as np

from fuzzrel.analysis.measures.closed_forms import ClosedForms
from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.estimation.satisfaction import Overlap
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.charts import Area, Axis, Chart, Dots, Hue, Line, Mark, Rule, Stroke, spanning
from fuzzrel.modelling.tables import in_unit
from fuzzrel.models.life_data.model import ProbabilityPlot
from fuzzrel.models.limit_state.diagnostics import MarginCdf, SaddlepointDiagnostics
from fuzzrel.models.limit_state.states import Observed
from fuzzrel.models.stress_strength.model import Interference
from fuzzrel.reporting import charts, wording
from fuzzrel.reporting.measure_wording import CURVE_NAMES

_SERIES: list[tuple[Hue, Stroke]] = [
    ("accent", "solid"),
    ("second", "dash"),
    ("third", "dashdot"),
    ("fourth", "dot"),
    ("ink", "dash"),
]


def margin_chart(results: Results, margin_cdf: MarginCdf) -> Chart:
    x = margin_cdf.x
    marks = [*charts.nested_areas(x, margin_cdf.below, results.grid.levels), Rule(0, "fails below 0", hue="danger")]
    return Chart(Axis("Margin x", x[0], x[-1]), Axis("P(margin ≤ x)", 0, 1.02), marks)


def density_chart(saddlepoint_diagnostics: SaddlepointDiagnostics) -> Chart:
    x, (worst, peak, best) = saddlepoint_diagnostics.margins, saddlepoint_diagnostics.densities
    marks: list[Mark] = [Line(x, peak, label="Most plausible"), Rule(0, "fails below 0", hue="danger")]
    marks += [Line(x, worst, "second", "dash", "Least favourable"), Line(x, best, "fourth", "dot", "Most favourable")]
    top = float(np.nan_to_num(saddlepoint_diagnostics.densities).clip(0, 3 * np.nan_to_num(peak).max() or 1).max())
    return Chart(Axis("Margin", x[0], x[-1]), Axis("Density", 0, 1.08 * top or 1), marks)


def overlap_chart(overlap: Overlap) -> Chart:
    x, none = overlap.x, 0 * overlap.x
    marks: list[Mark] = [
        Area(x, none, overlap.acceptability, 0.12, "good"),
        Area(x, none, overlap.membership * overlap.acceptability, 0.45, label="Overlap"),
        Line(x, overlap.acceptability, "good", "dash", "Allowable"),
        Line(x, overlap.membership, label="Fuzzy response" if overlap.is_response else "Fuzzy margin"),
    ]
    return Chart(Axis("Response" if overlap.is_response else "Margin", x.min(), x.max()), charts.MEMBERSHIP, marks)


def states_chart(results: Results, result: Result, chosen: str | None = None) -> Chart:
    """The chance of every state, or one state's band with its chance."""
    states, marks = result.states or {}, list[Mark]()
    if chosen is not None and chosen in states:
        x, band = charts.over_time(result, states[chosen].curves.q)
        marks += [
            *charts.nested_areas(x, band, results.grid.levels),
            charts.curve(result, states[chosen].chance.q, "second", "dash", "Chance"),
        ]
    else:
        marks += [
            charts.curve(result, s.chance.q, *style, name) for (name, s), style in zip(states.items(), cycle(_SERIES))
        ]
    y = Axis(f"Probability of {chosen}"[:40] if chosen in states else "Chance of each state", 0, 1.02)
    return Chart(charts.time_axis(results), y, [*marks, *charts.mission_rule(results)])


def observed_chart(results: Results, seen: Observed) -> Chart:
    marks = [
        *charts.nested_areas(seen.x, seen.probability, results.grid.levels),
        Line(seen.x, seen.chance, "second", "dash", "Chance"),
    ]

    def read_out(x: float, _: float) -> str:
        return f"Chance of at most {digits.plain(x, 4)}: {np.interp(x, seen.x, seen.chance):.3f}"

    axis = Axis(f"{seen.formula[:50]} at {wording.at_mission(results)}", seen.x[0], seen.x[-1])
    return Chart(axis, Axis("At most this", 0, 1.02), marks, read_out=read_out)


def paper_chart(results: Results, paper: ProbabilityPlot) -> Chart:
    band = nested(np.roll(paper.edges, len(paper.edges) // 2, axis=0))
    shown = paper.points if len(paper.points) > 2 else np.append(paper.points, band.lower[-1].clip(-9, 2))
    y = spanning("Share failed", float(shown.min()) - 0.4, float(shown.max()) + 0.4, margin=0.1)
    y = y._replace(
        low=float(shown.min()) - 0.8,
        ticks=[(z, f"{digits.plain(100 * q)} %") for z, q in paper.ticks if shown.min() - 0.8 < z < y.high],
    )
    x = Axis(in_unit("Time", results.project.time_unit), paper.span[0], paper.span[-1], paper.is_log)
    marks = charts.nested_areas(
        paper.span, Band(band.lower.clip(-99, 99), band.upper.clip(-99, 99)), results.grid.levels
    )
    return Chart(x, y, [*marks, Dots(paper.times, paper.points, label="Data")])


def interference_chart(found: Interference) -> Chart:
    x = found.x
    marks: list[Mark] = [
        Line(x, found.stress, "second", "dash", "Stress"),
        Line(x, found.strength, label="Strength"),
        Area(x, 0 * x, np.minimum(found.stress, found.strength), 0.35, "danger", "Interference"),
    ]
    top = max(found.stress.max(), found.strength.max())
    return Chart(Axis("Stress or strength", x[0], x[-1]), Axis("Density", 0, 1.08 * top or 1), marks)


def summary_lines(found: ClosedForms, form: str) -> list[Line]:
    """The fits to the band's three curves share one entry in the legend."""
    lines = []
    for curve, fits in found.fits.items():
        if form in fits and (curve in ("lower", "peak", "upper") or form == "quadratic"):
            label = {"peak": f"{form.capitalize()} fits", "lower": "", "upper": ""}.get(
                curve, f"{CURVE_NAMES[curve]} fit"
            )
            hue, stroke = _SERIES[{"chance": 1, "sampled_success": 3}.get(curve, 4)]
            lines.append(Line(found.times, fits[form].values, hue, stroke, label, 1.1))
    return lines
