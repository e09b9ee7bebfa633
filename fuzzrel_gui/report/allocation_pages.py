"""The report's section on the allocation of redundancy."""

from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.reporting import allocation_views as views
from fuzzrel.reporting import allocation_wording as wording
from fuzzrel_gui.report.chart_rows import add_charts
from fuzzrel_gui.report.page_layout import PageLayout


def add_allocation(layout: PageLayout, found: Allocation, drawn: Candidate | None) -> None:
    """`drawn` is the design that the rest of the report is about, if it is one of those found."""
    if drawn is None:
        subject = "The rest of this report is about the diagram as it stands, without this design."
    elif drawn.design == found.best.design:
        subject = "The rest of this report is about this design."
    else:
        subject = f"The rest of this report is about another design, with {wording.totals_words(drawn)}."
    layout.heading("Allocation of redundancy")
    layout.callout([wording.headline(found), wording.proof(found), subject])
    layout.bullets([remark for remark in views.remarks(found) if remark != wording.proof(found)])
    layout.subheading("The best design" if found.proved_best else "The best design found")
    layout.table(views.slots_table(found))
    if found.best.totals:
        layout.subheading("Costs")
        layout.table(views.costs_table(found))
        layout.subheading("What more or less would buy")
        layout.lead(f"Each bar is a design's plausible range, with a dot {wording.level_words(found.asked.alpha)}.")
        add_charts(layout, [views.front_chart(found)], 250)
        layout.table(views.front_table(found))
