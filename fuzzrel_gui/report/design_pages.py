"""The report's section on the saved designs."""

from fuzzrel.analysis.results import Results
from fuzzrel.core.cache import Cache
from fuzzrel.modelling.tables import Table
from fuzzrel.reporting.saved_designs import design_views
from fuzzrel_gui.report.chart_rows import add_charts
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.widgets.theme import LIGHT

_SIDE_BY_SIDE = 3


def add_designs(layout: PageLayout, results: Results) -> None:
    if not results.project.saved_designs:
        return
    # The window computes the views beforehand, on a worker.
    overview, *others = results.design_views or design_views(results.project, Cache())
    layout.heading("Designs compared")
    layout.lead(f"Each design's widest band and most plausible curve. This report is of the first. {overview.text}")
    add_charts(layout, [overview.chart], 210)
    if figures := overview.table:
        for start in range(1, len(figures.heads), _SIDE_BY_SIDE):
            part = slice(start, start + _SIDE_BY_SIDE)
            layout.table(Table(["", *figures.heads[part]], [[row[0], *row[part]] for row in figures.rows]))
    for view in others:
        verdict, _, remarks = view.text.partition("\n")
        layout.subheading(f"Compared with {view.title}")
        layout.text(verdict, keep_with_next=True)
        layout.text(remarks.replace("\n", " "), 10, LIGHT.muted)
        if view.table and view.table.rows:
            layout.table(view.table)
