"""The system's failure rate over time: its chart, its table and what to say of them."""

import numpy as np

from fuzzrel.analysis.measures.failure_rate import LEVELS, FailureRate
from fuzzrel.core import digits
from fuzzrel.core.arrays import evenly
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.charts import Axis, Chart, Mark
from fuzzrel.modelling.display import mission_rule, nested_areas, spread, time_axis
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.tables import Table, in_unit, number_cell, plain_cell, with_unit
from fuzzrel.reporting.wording import between

_CAVEATS = {
    "search": "",
    "one_at_a_time": "The range was searched one unknown at a time, so the true one may be wider.",
    "peak_only": "Only the most plausible curve is given: the system is too large to search for its range.",
}


def note(rate: FailureRate) -> str:
    """Empty if there is nothing to warn of."""
    if not rate.band:
        return f"No failure rate is given, because {rate.reason}."
    gaps = "It is left out where R is 0 or has no clear slope." if np.isnan(rate.band.lower).any() else ""
    return f"{_CAVEATS[rate.method]} {gaps}".strip()


def _label(grid: Grid) -> str:
    return in_unit("Failure rate", f"per {grid.time_unit}" if grid.time_unit else "")


def table(grid: Grid, rate: FailureRate, band: Band) -> Table:
    """At the mission time and about ten others."""
    columns = np.union1d(evenly(np.arange(len(rate.times)), 10), np.flatnonzero(rate.times == grid.mission_time))
    ends = {"peak": 1} if rate.method == "peak_only" else {"low": 0, "peak": 1, "high": 2}
    rows = [
        [plain_cell(rate.times[i]), *(number_cell(spread(band[:, i])[end]) for end in ends.values())] for i in columns
    ]
    return Table([in_unit("Time", grid.time_unit), *(f"{_label(grid)} {end}" for end in ends)], rows)


def chart(grid: Grid, rate: FailureRate, band: Band) -> Chart:
    t, is_known = rate.times, np.isfinite(band.lower[0])
    marks: list[Mark] = []
    # Each stretch between gaps is drawn on its own, and only the first is in the legend.
    for stretch in np.split(np.arange(len(t)), np.flatnonzero(np.diff(is_known)) + 1):
        if is_known[stretch[0]]:
            areas = nested_areas(t[stretch], band[:, stretch], LEVELS)
            marks += [area._replace(label="") for area in areas] if marks else areas  # type: ignore[call-arg]

    def rate_axis(end: float) -> Axis:
        return Axis(_label(grid), 0, 1.1 * float(band.upper[0, is_known & (t <= end)].max(initial=0)) or 1)

    def read_out(time: float, _: float) -> str:
        i = int(np.abs(t - time).argmin())
        when = with_unit(digits.plain(t[i], 4), grid.time_unit)
        return f"At {when}\n{_label(grid)}  {between(digits.numbers(spread(band[:, i])))}"

    whole = time_axis(grid), rate_axis(np.inf)
    opening = whole[0]._replace(high=grid.opening_end), rate_axis(grid.opening_end)
    return Chart(*opening, [*marks, *mission_rule(grid)], read_out=read_out, whole=whole)
