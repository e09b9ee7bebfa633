"""The detailed views of the results. The previews, the Details tab, the report and the exports all take these."""

from collections.abc import Iterator

from fuzzrel.analysis.results import Result, Results
from fuzzrel.modelling.details import View
from fuzzrel.modelling.tables import Table
from fuzzrel.reporting import charts
from fuzzrel.reporting import measure_wording as words
from fuzzrel.reporting.repair_tables import repair_views
from fuzzrel.reporting.wording import is_exact


def _measures(results: Results, result: Result) -> View:
    chart = charts.band_chart(results, result, lines=charts.measure_lines(result, words.MEANINGS))
    is_over_time = len(results.grid.evaluation_times) > 1 and not results.grid.timeless
    return View("Measures", "", chart if is_over_time else None, words.measure_table(results, result))


def component_views(results: Results, name: str) -> Iterator[View]:
    result = results.components[name]
    yield from result.details.views
    if result.sampled_success:
        yield _measures(results, result)


def system_views(results: Results) -> Iterator[View]:
    system = results.system
    if system.chance and not is_exact(system):  # otherwise the measures only repeat R
        yield _measures(results, system)
    if found := results.summaries:
        result = system if found.component is None else results.components[found.component]
        table = words.summary_table(found)
        for form in ("weibull", "quadratic"):
            if rows := [[row[0], *row[2:]] for row in table.rows if row[1] == form.capitalize()]:
                chart = charts.band_chart(results, result, lines=charts.summary_lines(found, form))
                text = f"{words.summary_caption(results, found)}. Use them only inside that range."
                yield View(f"{form.capitalize()} fit", text, chart, Table([table.heads[0], *table.heads[2:]], rows))


def all_views(results: Results) -> dict[str, View]:
    found = {f"System: {view.title}": view for view in system_views(results)}
    found |= {view.title: view for view in repair_views(results)}
    for name in results.components:
        found |= {f"{name}: {view.title}": view for view in component_views(results, name)}
    return found
