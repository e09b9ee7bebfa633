"""The detailed views of the results. The previews, the Details tab, the report and the exports all take these."""

from collections.abc import Iterator
from typing import NamedTuple

from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.modelling.charts import Chart
from fuzzrel.modelling.tables import Table
from fuzzrel.reporting import charts, model_charts, wording
from fuzzrel.reporting import measure_wording as words


class View(NamedTuple):
    title: str
    text: str = ""
    chart: Chart | None = None
    table: Table | None = None


def _measures(results: Results, result: Result) -> View:
    chart = charts.band_chart(results, result, lines=charts.measure_lines(result, words.MEANINGS))
    return View("Measures", "", None if results.timeless else chart, words.measure_table(results, result))


def component_views(results: Results, name: str) -> Iterator[View]:
    result, when = results.components[name], wording.at_mission(results)
    if fitting := result.fitting:
        chart = model_charts.paper_chart(results, fitting.paper)
        ranked = f"The table ranks the distributions by AICc; {fitting.ranking[0].distribution} comes first."
        text = " ".join([*words.fit_lines(fitting), ranked])
        yield View("Probability plot", text, chart, words.ranking_table(fitting))
    if found := result.interference:
        yield View("Interference", words.interference_line(found), model_charts.interference_chart(found))
    if margin_cdf := result.margin_cdf:
        text = f"The least margin up to {when}, from a small sample. Its height at 0 is the unreliability."
        yield View("Margin", text, model_charts.margin_chart(results, margin_cdf))
        for criterion, overlap in margin_cdf.overlaps.items():
            text = (
                f"At {when}, with each random variable at its median, it is satisfied to degree {overlap.degree:.3f}."
            )
            yield View(f"Criterion {criterion}", text, model_charts.overlap_chart(overlap))
    if result.saddlepoint_diagnostics:
        text = f"The margin's density and fuzzy cumulants at {when}, from {digits.count(result.samples)} samples."
        yield View(
            "Saddlepoint",
            text,
            model_charts.density_chart(result.saddlepoint_diagnostics),
            words.working_table(results, result),
        )
    if result.sampled_success:
        yield _measures(results, result)
    if result.states:
        text = f"The table gives the probability P and the chance of being in each state at {when}."
        yield View("States", text, model_charts.states_chart(results, result), words.state_table(results, result))
    if seen := result.observed:
        text = f"The chance that {seen.formula} is at most each value, over the band of that probability."
        yield View("Chance distribution", text, model_charts.observed_chart(results, seen))


def system_views(results: Results) -> Iterator[View]:
    system = results.system
    if system.chance:
        yield _measures(results, system)
    if found := results.summaries:
        result = system if found.component is None else results.components[found.component]
        table = words.summary_table(found)
        for form in ("weibull", "quadratic"):
            if rows := [[row[0], *row[2:]] for row in table.rows if row[1] == form.capitalize()]:
                chart = charts.band_chart(results, result, lines=model_charts.summary_lines(found, form))
                text = f"{words.summary_caption(results, found)}. Use them only inside that range."
                yield View(f"{form.capitalize()} fit", text, chart, Table([table.heads[0], *table.heads[2:]], rows))


def all_views(results: Results) -> dict[str, View]:
    found = {f"System: {view.title}": view for view in system_views(results)}
    for name in results.components:
        found |= {f"{name}: {view.title}": view for view in component_views(results, name)}
    return found
