"""What a fit to life data shows of itself: its parameters, its probability plot, and how other families compare."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import get_args

import numpy as np

from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, evenly, floats
from fuzzrel.core.errors import ProjectError
from fuzzrel.modelling.bands import Band, nested
from fuzzrel.modelling.charts import Axis, Chart, Dots, spanning
from fuzzrel.modelling.details import ModelDetails, View
from fuzzrel.modelling.display import nested_areas
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.tables import Cell, Figure, Table, in_unit
from fuzzrel.modelling.units import unit_text
from fuzzrel.modelling.variables import PARAMETER_DIMENSIONS
from fuzzrel.models.life_data.fit import Fit, FitSummary
from fuzzrel.models.life_data.plotting_positions import plotting_positions
from fuzzrel.models.life_data.rows import FittedName

_METHOD = (
    "Life data are fitted by maximum likelihood. The band covers every fit that the fuzzy times allow and, "
    "where a confidence is given, every fit within the likelihood-ratio region."
)
_MAX_POINTS = 300
_TICKS = floats([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.99, 0.9999])


def ranked_fits(fit: Fit) -> list[FitSummary]:
    """The best fit of each family that has one, by rising AICc."""
    found = []
    for name in get_args(FittedName):
        with suppress(ProjectError):
            found.append((fit if name == fit.distribution else Fit(fit.data, name)).summary)
    return sorted(found, key=lambda summary: summary.aicc)


def fit_details(
    fit: Fit, plausible: Mapping[str, Array], ranking: Sequence[FitSummary], plot: Chart, time_unit: str
) -> ModelDetails:
    """`plausible` has each parameter's values round the boundary of the widest region."""
    survivors = fit.data.units - fit.data.failures
    sentences = [f"{digits.counted(fit.data.failures, 'failure')} and {digits.counted(survivors, 'survivor')}."]
    for name, value in fit.summary.parameters.items():
        low, peak, high = digits.numbers([float(plausible[name].min()), value, float(plausible[name].max())], 4)
        best = f"{name.capitalize()} {_in_its_unit(peak, name, time_unit)}"
        sentences.append(best + (f", between {low} and {high}." if low != high else "."))
    summary = " ".join(sentences)
    text = f"{summary} The table ranks the distributions by AICc; {ranking[0].distribution} comes first."
    return ModelDetails(
        views=[View("Probability plot", text, plot, _ranking_table(ranking, time_unit))],
        json={"parameters": fit.summary.parameters, "log_likelihood": fit.summary.log_likelihood},
        summary=summary,
        method=_METHOD,
    )


def _in_its_unit(number: str, parameter: str, time_unit: str) -> str:
    """The data may be in another unit than the fit, so each parameter says its own."""
    if parameter == "mu" and time_unit:
        return f"{number} (ln {time_unit})"
    return f"{number} {unit_text(PARAMETER_DIMENSIONS[parameter], time_unit)}".rstrip()


def _ranking_table(ranking: Sequence[FitSummary], time_unit: str) -> Table:
    rows: list[list[Cell]] = []
    for fit in ranking:
        aicc = Figure(fit.aicc, f"{fit.aicc:,.1f}" if np.isfinite(fit.aicc) else "too few")
        parameters = ", ".join(
            f"{name} {_in_its_unit(digits.plain(value, 4), name, time_unit)}" for name, value in fit.parameters.items()
        )
        rows.append([fit.distribution.capitalize(), aicc, parameters])
    return Table(["Distribution", "AICc", "Best fit"], rows)


def probability_plot(fit: Fit, grid: Grid, standardised: Callable[[Array], Array]) -> Chart:
    """The data's own Q and the fitted band, on the scale z on which a fit is a straight line.

    `standardised` gives z for each row of the grid's cuts at some times.
    """
    quantile = fit.likelihood.standard.quantile
    times, q = plotting_positions(fit.data)
    shown = (q > 0) & (q < 1) & ((times > 0) | (not fit.is_log))
    times, q = times[shown], q[shown]
    if shown.any():
        times, q = evenly(times, _MAX_POINTS), evenly(q, _MAX_POINTS)
    points = quantile(q)

    span = _plotted_times(fit)
    bounds = standardised(span)
    band = nested(np.roll(bounds, len(bounds) // 2, axis=0))  # z falls as R rises
    held = points if len(points) > 2 else np.append(points, band.lower[-1].clip(-9, 2))
    low = float(held.min()) - 0.8
    high = spanning("", float(held.min()) - 0.4, float(held.max()) + 0.4, margin=0.1).high
    ticks = [(z, f"{digits.plain(100 * q)} %") for z, q in zip(quantile(_TICKS).tolist(), _TICKS, strict=True)]
    y = Axis("Share failed", low, high, ticks=[(z, text) for z, text in ticks if low < z < high])
    x = Axis(in_unit("Time", grid.time_unit), span[0], span[-1], fit.is_log)
    areas = nested_areas(span, Band(band.lower.clip(-99, 99), band.upper.clip(-99, 99)), grid.levels)
    return Chart(x, y, [*areas, Dots(times, points, label="Data")])


def _plotted_times(fit: Fit) -> Array:
    """From a little before the first failure to a little after the last observation."""
    data = fit.data
    last = data.time.max()
    first = data.time[data.failed & (data.time > 0)].min(initial=last)
    if fit.is_log:
        return np.geomspace(first / 1.5, last * 1.5, 60)
    room = 0.15 * (last - first) or 0.2 * last
    return np.linspace(max(first - room, 0), last + room, 60)
