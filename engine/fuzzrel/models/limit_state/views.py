"""A limit state's charts and tables: its margins, criteria, states and shares, and the saddlepoint's steps."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from fuzzrel.core import digits
from fuzzrel.core.arrays import floats
from fuzzrel.estimation.satisfaction import Overlap
from fuzzrel.modelling.charts import Area, Axis, Chart, Line, Mark, Rule, Text
from fuzzrel.modelling.display import (
    LINE_STYLES,
    MEMBERSHIP,
    line_over_time,
    mission_rule,
    nested_areas,
    over_time,
    spread,
    time_axis,
)
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.tables import Cell, Figure, Table, number_cell
from fuzzrel.models.limit_state.diagnostics import MarginCdf, SaddlepointDiagnostics
from fuzzrel.models.limit_state.sensitivity import Sensitivity
from fuzzrel.models.limit_state.states import Observed, State

_MAX_BARS = 8


def _percent(share: float, decimals: int = 0) -> str:
    return f"{100 * share:.{decimals}f}{digits.GAP}%"


def share_chart(sensitivity: Sensitivity) -> Chart:
    """A bar for each of the largest shares, and one for all the others."""
    bars = list(sensitivity.shares.items())
    if len(bars) > _MAX_BARS:
        bars, others = bars[: _MAX_BARS - 1], bars[_MAX_BARS - 1 :]
        bars.append((f"{len(others)} others", sum(share for _, share in others)))
    marks: list[Mark] = []
    for row, (_, share) in enumerate(bars):
        marks.append(Area(floats([0, share]), np.full(2, -row - 0.3), np.full(2, -row + 0.3), 0.7))
        marks.append(Text(share, -row, _percent(share)))
    names = [(float(-row), name if len(name) <= 24 else f"{name[:23]}…") for row, (name, _) in enumerate(bars)]
    x = Axis("Share", 0, 1.14, ticks=[(quarter / 4, _percent(quarter / 4)) for quarter in range(5)])
    return Chart(x, Axis("", 0.4 - max(len(bars), 3), 0.6, ticks=names), marks)


def share_table(sensitivity: Sensitivity) -> Table:
    rows: list[list[Cell]] = []
    for name, share in sensitivity.shares.items():
        error = sensitivity.errors[name]
        rows.append([name, Figure(share, _percent(share, 1)), Figure(error, _percent(error, 2))])
    return Table(["Variable", "Share", "Standard error"], rows)


def margin_chart(grid: Grid, margin_cdf: MarginCdf) -> Chart:
    x = margin_cdf.x
    marks = [*nested_areas(x, margin_cdf.below, grid.levels), Rule(0, "fails below 0", hue="danger")]
    return Chart(Axis("Margin x", x[0], x[-1]), Axis("P(margin ≤ x)", 0, 1.02), marks)


def density_chart(saddlepoint_diagnostics: SaddlepointDiagnostics) -> Chart:
    x, (worst, peak, best) = saddlepoint_diagnostics.margins, saddlepoint_diagnostics.densities
    marks: list[Mark] = [Line(x, peak, label="Most plausible"), Rule(0, "fails below 0", hue="danger")]
    marks += [Line(x, worst, "second", "dash", "Least favourable"), Line(x, best, "fourth", "dot", "Most favourable")]
    top = float(np.nan_to_num(saddlepoint_diagnostics.densities).clip(0, 3 * np.nan_to_num(peak).max() or 1).max())
    return Chart(Axis("Margin", x[0], x[-1]), Axis("Density", 0, 1.08 * top or 1), marks)


def overlap_chart(overlap: Overlap) -> Chart:
    x, zeros = overlap.x, 0 * overlap.x
    marks: list[Mark] = [
        Area(x, zeros, overlap.acceptability, 0.12, "good"),
        Area(x, zeros, overlap.membership * overlap.acceptability, 0.45, label="Overlap"),
        Line(x, overlap.acceptability, "good", "dash", "Allowable"),
        Line(x, overlap.membership, label="Fuzzy response" if overlap.is_response else "Fuzzy margin"),
    ]
    return Chart(Axis("Response" if overlap.is_response else "Margin", x.min(), x.max()), MEMBERSHIP, marks)


def states_chart(grid: Grid, states: Mapping[str, State], chosen: str | None = None) -> Chart:
    """The chance of every state, or one state's band with its chance."""
    marks: list[Mark] = []
    if chosen is not None and chosen in states:
        x, band = over_time(grid, states[chosen].curves.q)
        marks += [
            *nested_areas(x, band, grid.levels),
            line_over_time(grid, states[chosen].chance.q, "second", "dash", "Chance"),
        ]
    else:
        marks += [
            line_over_time(grid, s.chance.q, *style, name)
            for (name, s), style in zip(states.items(), cycle(LINE_STYLES))
        ]
    y = Axis(f"Probability of {chosen}"[:40] if chosen in states else "Chance of each state", 0, 1.02)
    return Chart(time_axis(grid), y, [*marks, *mission_rule(grid)])


def observed_chart(grid: Grid, observed: Observed) -> Chart:
    marks = [
        *nested_areas(observed.x, observed.probability, grid.levels),
        Line(observed.x, observed.chance, "second", "dash", "Chance"),
    ]

    def read_out(x: float, _: float) -> str:
        return f"Chance of at most {digits.plain(x, 4)}: {np.interp(x, observed.x, observed.chance):.3f}"

    axis = Axis(f"{observed.formula[:50]} at {grid.mission_text}", observed.x[0], observed.x[-1])
    return Chart(axis, Axis("At most this", 0, 1.02), marks, read_out=read_out)


def state_table(grid: Grid, states: Mapping[str, State]) -> Table:
    rows: list[list[Cell]] = []
    at = grid.mission
    for name, (band, chance, _) in states.items():
        p, complements = [*spread(band.q[:, at]), chance.q[at]], [*spread(band.r[:, at])[::-1], chance.r[at]]
        error = max(band.error.lower[:, at].max(), band.error.upper[:, at].max())
        resolution = 1e-6 if band.is_noisy else 0.0
        cells = list(map(Figure, p, digits.probabilities(p, complements, 3, resolution)))
        rows.append([name, *cells, number_cell(error, 1)])
    return Table(["State", "P low", "P peak", "P high", "Chance", "Standard error"], rows)


def cumulant_table(grid: Grid, found: SaddlepointDiagnostics) -> Table:
    """The fuzzy cumulants, the admissible interval and the saddlepoint, at the mission time."""
    bands = [*found.at_mission, found.saddlepoint]
    rows: list[list[Cell]] = []
    for i, alpha in enumerate(grid.alphas.tolist()):
        cuts = [" to ".join(dict.fromkeys(digits.numbers([band.lower[i], band.upper[i]], 3))) for band in bands]
        rows.append([Figure(alpha, digits.plain(alpha)), *cuts, found.forms[i]])
    return Table(["α", "k1", "k2", "k3", "k4", "Saddlepoint ξ", "Admissible interval"], rows)
