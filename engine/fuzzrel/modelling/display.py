"""Pieces from which the models and the reporting build their charts and tables."""

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.charts import Area, Axis, Hue, Line, Mark, Rule, Stroke
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.tables import in_unit

MEMBERSHIP = Axis("Membership", 0, 1.08, ticks=[(0, "0"), (0.5, "0.5"), (1, "1")])
_MAX_LEVELS = 11
_MAX_POINTS = 600


def nested_areas(
    x: Array, band: Band, levels: Array, hue: Hue = "accent", label: str = "", max_points: int = _MAX_POINTS
) -> list[Mark]:
    """One hue, darker with membership, and the peak as a line. The last level is the peak."""
    rows = np.unique(np.linspace(0, len(levels) - 2, _MAX_LEVELS).round().astype(int))
    columns = np.unique(np.linspace(0, len(x) - 1, max_points).round().astype(int))
    x, band = x[columns], band[:, columns]
    if np.array_equal(band.lower[0], band.upper[0]):
        return [Line(x, band.lower[-1], hue, label=label, width=1.8)]
    areas = [Area(x, band.lower[i], band.upper[i], 0.16 + 0.5 * float(levels[i]), hue) for i in rows]
    peak = Line(x, band.lower[-1], hue, label=label or "Most plausible", width=1.8)
    return [peak, areas[0]._replace(label="" if label else "All plausible values"), *areas[1:]]


def time_axis(grid: Grid) -> Axis:
    return Axis(in_unit("Time", grid.time_unit), 0, float(grid.evaluation_times[-1]) or 1)


def mission_rule(grid: Grid) -> list[Rule]:
    when = grid.mission_text
    text = f"{when} (no mission time set)" if not grid.has_mission_time else f"mission {when}"
    return [] if grid.timeless else [Rule(grid.mission_time, text)]


def over_time(grid: Grid, band: Band) -> tuple[Array, Band]:
    """A result at one moment only is drawn level."""
    x = grid.evaluation_times
    return (x, band) if len(x) > 1 else (floats([0, x[0] or 1]), band[..., [0, 0]])


def line_over_time(grid: Grid, values: Array, hue: Hue, stroke: Stroke, label: str = "", width: float = 1.6) -> Line:
    x, band = over_time(grid, Band(values, values))
    return Line(x, band.lower, hue, stroke, label, width)


def spread(band: Band) -> list[float]:
    """The lowest, the peak and the highest value of a band by level."""
    return [float(band.lower[0]), float(band.lower[-1]), float(band.upper[0])]


LINE_STYLES: list[tuple[Hue, Stroke]] = [
    ("accent", "solid"),
    ("second", "dash"),
    ("third", "dashdot"),
    ("fourth", "dot"),
    ("ink", "dash"),
]


def listed(grid: Grid, band: Band) -> Band:
    """A band by level, or by level and time, at only the alphas and times that the project lists."""
    band = band[grid.listed_levels]
    return band[:, grid.listed_times] if band.lower.ndim == 2 else band
