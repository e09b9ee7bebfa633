"""What the report says: the first page, and then the chosen sections."""

from collections.abc import Iterator
from datetime import date

from fuzzrel.analysis.results import Results
from fuzzrel_gui.report import front_page
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.report.sections import SECTIONS
from fuzzrel_gui.widgets.theme import LIGHT


def compose(layout: PageLayout, results: Results, title: str) -> Iterator[None]:
    """Yields between sections, so that the caller can keep a window alive."""
    layout.text(title, 24, bold=True)
    layout.text(f"Reliability report · {date.today():%d %B %Y}", 11, LIGHT.muted)
    if results.project.notes:
        layout.text(results.project.notes)
    front_page.add_result(layout, results)
    front_page.add_warnings(layout, results)
    for section in SECTIONS:
        if section.is_chosen(results.project.report):
            section.add(layout, results)
            yield
    front_page.add_signatures(layout, results)
