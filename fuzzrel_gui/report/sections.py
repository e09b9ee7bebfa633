"""The sections that a user can choose, in the order in which they follow the first page."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from fuzzrel.analysis.results import Results
from fuzzrel.project.report import Report
from fuzzrel_gui.report import design_pages, fault_tree_pages, input_pages, result_pages
from fuzzrel_gui.report.page_layout import PageLayout


class Section(NamedTuple):
    key: str
    """Its name in project files, which must never change."""
    title: str
    """Its name in the list of choices."""
    add: Callable[[PageLayout, Results], Iterator[None] | None]
    """Starts with `layout.heading`, which also enters it in the contents. With nothing to say, it adds nothing."""
    by_default: bool = True

    def is_chosen(self, report: Report) -> bool:
        return report.sections.get(self.key, self.by_default)


SECTIONS = (
    Section("availability", "Availability, if there is repair", result_pages.add_availability),
    Section("plots", "Plots of the result", result_pages.add_plots),
    Section("failure_rate", "Failure rate over time", result_pages.add_failure_rate, by_default=False),
    Section("importance", "What matters most", result_pages.add_importance),
    Section("designs", "Designs compared, if any are saved", design_pages.add_designs),
    Section("diagram", "Block diagram", input_pages.add_diagrams),
    Section("fault_tree", "Fault tree", fault_tree_pages.add_fault_tree, by_default=False),
    Section("inputs", "Inputs", input_pages.add_inputs),
    Section("tables", "Results in detail", result_pages.add_tables),
    Section("details", "Measures and component details", result_pages.add_details),
    Section("sets", "Minimal sets", result_pages.add_sets),
    Section("method", "How it was computed", result_pages.add_method),
)
