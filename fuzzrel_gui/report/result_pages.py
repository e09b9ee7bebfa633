"""The report's sections on the results in detail."""

from itertools import takewhile

from fuzzrel import __version__
from fuzzrel.analysis.results import Results
from fuzzrel.core.digits import counted
from fuzzrel.reporting import (
    charts,
    cut_set_wording,
    failure_rate,
    importance_wording,
    repair_charts,
    repair_tables,
    repair_wording,
    wording,
)
from fuzzrel.reporting.methods import methods
from fuzzrel.reporting.repeats import single_cut, single_values
from fuzzrel.reporting.views import component_views, system_views
from fuzzrel_gui.report.chart_rows import add_charts
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.results.importance_tab import narrowing_bars, unit_bars
from fuzzrel_gui.widgets.theme import LIGHT

_MAX_SETS = {"cut": 30, "safe": 12}
_MAX_SET_SIZE = 10
_MAX_TIMES = 12
_MAX_RANKED = 10
_MAX_SIDE_BY_SIDE = 3
_MAX_KEPT_PARAGRAPHS = 12


def add_availability(layout: PageLayout, results: Results) -> None:
    if not (found := results.system.with_repair):
        return
    if repair_wording.is_safety_function(results):
        layout.heading("Probability of failure on demand")
        layout.lead(f"The SIL zones apply to the average, PFDavg, and not to the teeth. {repair_wording.SIL_CAVEAT}")
    else:
        layout.heading("Availability")
    add_charts(layout, [repair_charts.unavailability_chart(results, found)], 230)
    if not wording.is_exact(results.system):
        memberships = repair_charts.mean_membership(results, found), repair_charts.failures_membership(results, found)
        add_charts(layout, memberships, 160)
    for index, view in enumerate(repair_tables.repair_views(results, brief=True)):
        if view.table and view.table.rows:
            layout.subheading(view.title)
            layout.lead(view.text)
            layout.table(view.table)
        if index == 0 and found.first_failure:
            layout.subheading("The first outage, with repairs going on")
            add_charts(layout, [repair_charts.first_outage_chart(results, found.first_failure)], 180)


def add_plots(layout: PageLayout, results: Results) -> None:
    system = results.system
    is_over_time = len(results.grid.evaluation_times) > 1 and not results.grid.timeless
    memberships = []
    if not wording.is_exact(system):
        memberships = [charts.mission_membership(results, system), charts.mttf_membership(results, system)]
    if not is_over_time and not any(memberships):
        return
    layout.heading("Reliability without repair" if system.with_repair else "Plots of the result")
    if is_over_time:
        add_charts(layout, [charts.band_chart(results, system)], 210)
    add_charts(layout, memberships, 160)
    if is_over_time:
        layout.subheading("Unreliability on a logarithmic scale")
        add_charts(layout, [charts.band_chart(results, system, log=True, near_mission=True)], 200)


def add_failure_rate(layout: PageLayout, results: Results) -> None:
    if not (rate := results.system.failure_rate):
        return
    layout.heading("Failure rate over time")
    if not rate.band:
        layout.text(failure_rate.note(rate))
        return
    layout.lead(
        f"The rate −R′/R at which the system fails, given that it has not yet failed. {failure_rate.note(rate)}"
    )
    add_charts(layout, [failure_rate.chart(results.grid, rate, rate.band)], 190, keep_with_next=True)
    layout.table(single_values(failure_rate.table(results.grid, rate, rate.band)))


def add_importance(layout: PageLayout, results: Results) -> None:
    system = results.system
    if not list(importance_wording.advice(system)):
        return
    layout.heading("What matters most")
    ranks_units = not _is_one_unit(results)
    when = results.grid.mission_text
    basis = f"On the mean unavailability over {when}, at" if system.with_repair else f"At {when} and"
    explanations = [f"{basis} the most plausible values."]
    importance, narrowing = importance_wording.importance_of(system), importance_wording.narrowing_of(system)
    if ranks_units:
        for key, (name, _) in importance_wording.IMPORTANCE.items():
            explanations.append(f"{name} is {importance_wording.meaning(system, key)}.")
    if narrowing:
        explanations.append("An unknown's share is the part of the band that goes if it is known exactly.")
    layout.lead(" ".join(explanations))
    for note in importance_wording.quantity_note(results.project):
        layout.lead(note)
    count = min(_MAX_RANKED, max(len(importance or ()), len(narrowing or ()), 3))
    units = unit_bars(system, most=count) if ranks_units else None
    add_charts(layout, [units, narrowing_bars(system, count)], 55 + 17 * count, keep_with_next=ranks_units)
    if ranks_units:
        layout.table(importance_wording.importance_table(system, _MAX_RANKED))


def add_tables(layout: PageLayout, results: Results) -> None:
    layout.heading("Results without repair, in detail" if results.system.with_repair else "Results in detail")
    cuts = single_cut(wording.cut_table(results, results.system))
    if len(cuts.rows) > 1:
        layout.subheading(f"α-cuts of the system at {results.grid.mission_text}")
        layout.lead(
            "R is reliability and Q unreliability. α = 0 covers all plausible values, and α = 1 the most plausible."
        )
    else:
        layout.subheading(f"The system at {results.grid.mission_text}")
        layout.lead("R is reliability and Q unreliability.")
    layout.table(cuts)
    if results.inputs:
        layout.subheading("α-cuts of the inputs")
        few = len(results.inputs) <= _MAX_SIDE_BY_SIDE and max(map(len, results.inputs)) <= 12
        layout.table(wording.input_table(results, list(results.inputs)) if few else wording.input_rows(results))
    if len(results.times) > 1 and not results.grid.timeless:
        layout.subheading("The system over time")
        layout.table(single_values(wording.time_table(results, results.system, _MAX_TIMES)))
    layout.subheading(f"Components at {results.grid.mission_text}")
    layout.table(single_values(wording.component_table(results)))


def add_details(layout: PageLayout, results: Results) -> None:
    groups = {"Measures of the system": list(system_views(results))}
    groups |= {f'Component "{name}"': list(component_views(results, name)) for name in results.components}
    for title, views in groups.items():
        if views:
            layout.heading(title)
        for view in views:
            if len(views) > 1:
                layout.subheading(view.title)
            if view.text:
                layout.lead(view.text)
            add_charts(layout, [view.chart], 200, keep_with_next=bool(view.table))
            if view.table:
                layout.table(view.table)


def add_sets(layout: PageLayout, results: Results) -> None:
    if _is_one_unit(results):
        return
    if results.system.minimal_cut_sets or results.system.minimal_safe_sets:
        layout.heading("Minimal sets")
    meanings = {
        "cut": "The system fails if all units of one set fail.",
        "safe": "The system works if all units of one set work.",
    }
    by_size = None if _add_ranked_cut_sets(layout, results, meanings["cut"]) else results.system.minimal_cut_sets
    for kind, sets in (("cut", by_size), ("safe", results.system.minimal_safe_sets)):
        if sets:
            meaning = " ".join([meanings[kind], *importance_wording.quantity_note(results.project)])
            if shown := sum(len(units) <= _MAX_SET_SIZE for units in sets.sets[: _MAX_SETS[kind]]):
                layout.subheading(wording.sets_caption(sets, kind, shown))
                layout.lead(meaning)
                layout.table(wording.sets_table(sets, shown))
            else:
                layout.subheading(counted(sets.count, f"minimal {kind} set"))
                size = f" The smallest has {len(sets.sets[0]):,} units, so none is listed." if sets.sets else ""
                layout.text(meaning + size, 11, LIGHT.muted)


def _add_ranked_cut_sets(layout: PageLayout, results: Results, meaning: str) -> bool:
    """Whether any could be listed. The list ends before the first that is too long to read."""
    if not (ranked := cut_set_wording.ranked_sets(results)):
        return False
    shown = len(list(takewhile(lambda each: len(each.units) <= _MAX_SET_SIZE, ranked.sets[: _MAX_SETS["cut"]])))
    if shown:
        layout.subheading(cut_set_wording.caption(results, ranked, shown))
        layout.lead(" ".join([meaning, *cut_set_wording.notes(results, ranked, shown)]))
        layout.table(cut_set_wording.table(results, ranked, shown))
    elif ranked.reason:
        layout.lead(" ".join(cut_set_wording.notes(results, ranked)))
    return bool(shown)


def _is_one_unit(results: Results) -> bool:
    """Then there are no units to rank or to combine."""
    return bool(results.computation and results.computation.units == 1)


def add_method(layout: PageLayout, results: Results) -> None:
    layout.heading("How it was computed")
    paragraphs = list(methods(results))
    for paragraph in paragraphs:
        layout.text(paragraph, keep_with_next=len(paragraphs) <= _MAX_KEPT_PARAGRAPHS)
    layout.text(f"FuzzRel {__version__}, seed {results.project.analysis.seed}.")
