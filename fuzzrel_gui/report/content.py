"""What the report says: the first page, and then the chosen sections."""

from collections.abc import Iterator

from fuzzrel.analysis.results import Results
from fuzzrel_gui.report.allocation_pages import add_allocation
from fuzzrel_gui.report.front_page import add_front_page
from fuzzrel_gui.report.navigation import insert_contents
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.report.sections import SECTIONS
from fuzzrel_gui.report.title_block import add_title_block
from fuzzrel_gui.session.last_search import LastSearch


def compose(
    layout: PageLayout, results: Results, title: str, file_name: str, search: LastSearch | None = None
) -> Iterator[None]:
    """Yields between sections, so that the caller can keep a window alive."""
    add_title_block(layout, results.project, title, file_name)
    add_front_page(layout, results)
    first_section = len(layout.items)
    if search and (found := search.allocation_for(results.project)):
        add_allocation(layout, found, search.drawn_in(results.project))
    for section in SECTIONS:
        if section.is_chosen(results.project.report):
            yield from section.add(layout, results) or ()
            yield
    insert_contents(layout, first_section)
