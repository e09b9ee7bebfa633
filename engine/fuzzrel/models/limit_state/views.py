"""A limit state's charts and tables: its margins, its criteria, its states and the steps of the saddlepoint method."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np

from fuzzrel.core import digits
from fuzzrel.estimation.satisfaction import Overlap
from fuzzrel.modelling.charts import Area, Axis, Chart, Line, Mark, Rule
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
from fuzzrel.models.limit_state.states import Observed, State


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
