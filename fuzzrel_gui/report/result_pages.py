"""The report's sections on the results in detail."""

from fuzzrel import __version__
from fuzzrel.analysis.results import Results
from fuzzrel.reporting import charts, importance_wording, wording
from fuzzrel.reporting.methods import methods
from fuzzrel.reporting.views import component_views, system_views
from fuzzrel_gui.report.chart_rows import add_charts
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.results.importance_tab import narrowing_bars, unit_bars

_MAX_SETS = 30
_MAX_TIMES = 12
_MAX_RANKED = 10
_MAX_SIDE_BY_SIDE = 3


def add_plots(layout: PageLayout, results: Results) -> None:
    system = results.system
    if len(results.grid.evaluation_times) > 1 and not results.grid.timeless:
        add_charts(layout, [charts.band_chart(results, system)], 250)
    add_charts(layout, [charts.mission_membership(results, system), charts.mttf_membership(results, system)], 170)
    if len(results.grid.evaluation_times) > 1 and not results.grid.timeless:
        layout.subheading("Unreliability on a logarithmic scale")
        add_charts(layout, [charts.band_chart(results, system, log=True)], 210)


def add_importance(layout: PageLayout, results: Results) -> None:
    system = results.system
    if not list(importance_wording.advice(system)):
        return
    layout.heading("What matters most")
    names = {key: name for key, (name, _) in importance_wording.IMPORTANCE.items()}
    meanings = " ".join(f"{name} is {importance_wording.meaning(system, key)}." for key, name in names.items())
    layout.lead(
        f"At {results.grid.mission_text} and the most plausible values. {meanings} "
        "An unknown's share is the part of the band that goes if it is known exactly."
    )
    for note in importance_wording.quantity_note(results.project):
        layout.lead(note)
    count = min(_MAX_RANKED, max(len(system.importance or ()), len(system.narrowing or ()), 3))
    add_charts(layout, [unit_bars(system, most=count), narrowing_bars(system, count)], 55 + 17 * count)
    layout.table(importance_wording.importance_table(system, _MAX_RANKED))


def add_tables(layout: PageLayout, results: Results) -> None:
    layout.heading("Results in detail")
    layout.subheading(f"α-cuts of the system at {results.grid.mission_text}")
    layout.lead(
        "R is reliability and Q unreliability. α = 0 covers all plausible values, and α = 1 the most plausible."
    )
    layout.table(wording.cut_table(results, results.system))
    if results.inputs:
        layout.subheading("α-cuts of the inputs")
        few = len(results.inputs) <= _MAX_SIDE_BY_SIDE and max(map(len, results.inputs)) <= 12
        layout.table(wording.input_table(results, list(results.inputs)) if few else wording.input_rows(results))
    if len(results.times) > 1 and not results.grid.timeless:
        layout.subheading("The system over time")
        layout.table(wording.time_table(results, results.system, _MAX_TIMES))
    layout.subheading(f"Components at {results.grid.mission_text}")
    layout.table(wording.component_table(results))


def add_details(layout: PageLayout, results: Results) -> None:
    groups = {"Measures of the system": list(system_views(results))}
    groups |= {f"Component {name}": list(component_views(results, name)) for name in results.components}
    for title, views in groups.items():
        if views:
            layout.heading(title)
        for view in views:
            if len(views) > 1:
                layout.subheading(view.title)
            if view.text:
                layout.lead(view.text)
            add_charts(layout, [view.chart], 200)
            if view.table:
                layout.table(view.table)


def add_sets(layout: PageLayout, results: Results) -> None:
    layout.heading("Minimal sets")
    meanings = {
        "cut": "The system fails if all units of one set fail.",
        "safe": "It works if all units of one set work.",
    }
    for kind, sets in (("cut", results.system.minimal_cut_sets), ("safe", results.system.minimal_safe_sets)):
        if sets:
            shown = _MAX_SETS if sum(map(len, sets.sets[:_MAX_SETS])) < 300 else 5
            layout.subheading(wording.sets_caption(sets, kind, min(shown, len(sets.sets))))
            layout.lead(" ".join([meanings[kind], *importance_wording.quantity_note(results.project)]))
            layout.table(wording.sets_table(sets, shown))


def add_method(layout: PageLayout, results: Results) -> None:
    layout.heading("How it was computed")
    for paragraph in methods(results):
        layout.text(paragraph)
    layout.text(f"FuzzRel {__version__}, seed {results.project.analysis.seed}.")
