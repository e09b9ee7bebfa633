"""The results with repair as tables, and as views for the window, the report and the exports."""

from collections.abc import Iterator

import numpy as np

from fuzzrel.analysis.availability.results import Availability
from fuzzrel.analysis.results import Results
from fuzzrel.core import digits
from fuzzrel.core.errors import listing
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.details import View
from fuzzrel.modelling.display import spread
from fuzzrel.modelling.tables import Cell, Figure, Table, in_unit, plain_cell, text_of
from fuzzrel.modelling.units import hours_in
from fuzzrel.reporting import repair_wording as words
from fuzzrel.reporting import wording
from fuzzrel.reporting.repeats import single_cut, single_values

_ENDS = ("low", "peak", "high")
_MAX_TIMES = 12


def _cells(values: list[float]) -> list[Cell]:
    return list(map(Figure, values, words.small_numbers(values)))


def _bands(results: Results, found: Availability) -> Iterator[tuple[str, Band]]:
    """Each figure that is known so far, by level."""
    grid, unit, is_safety = results.grid, results.project.time_unit, words.is_safety_function(results)
    when = grid.mission_text
    if mean := found.mean_unavailability:
        yield f"{words.mean_name(results)} over {when}", mean
        if is_safety and found.sil:
            yield "SIL", found.sil
        elif hours_in(unit):
            yield "Downtime (h a year)", words.scaled(mean, words.HOURS_A_YEAR)
    yield f"Unavailability at {when}", found.curves.q[:, grid.mission]
    if found.expected_failures:
        yield f"Expected failures in {when}", found.expected_failures
    if is_safety and (pfh := words.failures_per_hour(results, found)):
        yield "PFH (per hour)", pfh
    if steady := found.steady_state:
        yield "Steady state: unavailability", steady.unavailability
        yield in_unit("Steady state: failure frequency", f"per {unit}" if unit else ""), steady.failure_frequency
        yield in_unit("Steady state: mean up time", unit), steady.mean_up_time
        yield in_unit("Steady state: mean down time", unit), steady.mean_down_time
    if first := found.first_failure:
        mark = " (approximate)" if first.is_approximate else ""
        yield f"Probability of an outage within {when}{mark}", first.probability[:, grid.mission]
        if not np.isnan(first.mean_time.lower).all():
            yield in_unit("Mean time to the first outage", unit) + mark, first.mean_time


def figure_table(results: Results, found: Availability) -> Table:
    rows: list[list[Cell]] = []
    for name, band in _bands(results, found):
        rows.append([name, *(map(plain_cell, spread(band)) if band is found.sil else _cells(spread(band)))])
    if all(text_of(row[1]) == text_of(row[3]) for row in rows):
        return Table(["Figure", "Value"], [[row[0], row[2]] for row in rows])
    return Table(["Figure", "Lowest", "Most plausible", "Highest"], rows)


def notes(results: Results, found: Availability) -> Iterator[str]:
    """What to know when reading the table of figures."""
    if words.is_safety_function(results):
        yield words.SIL_CAVEAT
    if results.complete and not found.steady_state:
        yield "There is no steady state, as a unit is proof-tested or never restored."
    yield from search_note(found)
    if found.first_failure:
        yield first_outage_note(results, found)


def search_note(found: Availability) -> Iterator[str]:
    if found.searched_locally:
        names = listing([field.replace("_", " ") for field in found.searched_locally])
        yield f"The range of the {names} was searched one unknown at a time, so the true one may be wider."


def first_outage_note(results: Results, found: Availability) -> str:
    if not (first := found.first_failure):
        return "The first outage is not given." if results.complete else "The first outage is being found…"
    error = max(spread(first.standard_error[:, results.grid.mission]))
    sampling = f" Its probability has a standard error of up to {digits.number(error, 2)}." if error > 0 else ""
    return f"The first outage allows for repairs going on. Method: {first.method.rstrip('.')}.{sampling}"


def cut_table(results: Results, found: Availability) -> Table:
    """Each α-cut of the averages over the mission, and of the unavailability at its end."""
    grid = results.grid
    bands = {
        "PFDavg" if words.is_safety_function(results) else "Mean U": found.mean_unavailability,
        "U": found.curves.q[:, grid.mission],
        "Failures": found.expected_failures,
    }
    heads, columns = ["α"], [list[Cell](map(plain_cell, grid.alphas.tolist()))]
    for name, band in bands.items():
        if band:
            cells = _cells([*band.lower[grid.listed_levels].tolist(), *band.upper[grid.listed_levels].tolist()])
            heads += [f"{name} low", f"{name} high"]
            columns += [cells[: len(grid.alphas)], cells[len(grid.alphas) :]]
    return single_cut(Table(heads, list(zip(*columns, strict=True))))


def time_table(results: Results, most: int | None = None) -> Table:
    table = wording.time_table(results, words.as_result(results.system), most)
    heads = [table.heads[0], *(f"{symbol} {end}" for symbol in "AU" for end in _ENDS)]
    return single_values(Table(heads, table.rows))


def component_table(results: Results) -> Table:
    """One unit of each component, and of each differing use of a subsystem."""
    named = {name: found for name, result in wording.named_results(results) if (found := result.with_repair)}
    has_means = all(found.mean_unavailability for found in named.values())
    rows: list[list[Cell]] = []
    for name, found in named.items():
        mean = _cells(spread(found.mean_unavailability)) if has_means and found.mean_unavailability else []
        rows.append([name, *mean, *_cells(spread(found.curves.q[:, results.grid.mission]))])
    heads = [f"{name} {end}" for name in (["Mean U", "U"] if has_means else ["U"]) for end in _ENDS]
    return single_values(Table(["Component", *heads], rows))


def repair_views(results: Results, brief: bool = False) -> Iterator[View]:
    """With `brief`, only some of the times are listed."""
    if not (found := results.system.with_repair):
        return
    at_end = f"U is the unavailability at {results.grid.mission_text}"
    yield View("Figures with repair", " ".join(notes(results, found)), table=figure_table(results, found))
    text = f"{at_end}. The average and the expected failures are over the mission."
    yield View("Unavailability by level α", text, table=cut_table(results, found))
    text = "A is availability and U unavailability."
    if found.is_tested:
        text += " At the time of a test, that test is already done. The plot shows the teeth between these times."
    yield View("Availability by time", text, table=time_table(results, _MAX_TIMES if brief else None))
    yield View("Unavailability of the components", f"For one unit. {at_end}.", table=component_table(results))
