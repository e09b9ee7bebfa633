"""The report's first page: what a reader who goes no further must know. None of it can be left out."""

from fuzzrel.analysis.results import Results
from fuzzrel.core.digits import counted
from fuzzrel.reporting import headline, importance_wording, repair_tables, wording
from fuzzrel.reporting.assumptions import assumptions
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.results.targets import targets_set
from fuzzrel_gui.widgets.basic import sentence
from fuzzrel_gui.widgets.theme import LIGHT


def add_front_page(layout: PageLayout, results: Results) -> None:
    _add_result(layout, results)
    layout.heading("Assumptions")
    layout.bullets(assumptions(results))
    if results.warnings:
        layout.heading("Warnings")
        layout.bullets([f"{sentence(warning).rstrip('.')}." for warning in results.warnings])
    if results.project.notes.strip():
        layout.heading("Notes")
        layout.text(results.project.notes, 11)


def _add_result(layout: PageLayout, results: Results) -> None:
    system = results.system
    layout.heading("Result")
    verdicts = headline.verdicts(results)
    for verdict in verdicts:
        layout.callout(verdict.lines, {"all": LIGHT.good, "none": LIGHT.danger}.get(verdict.met_for, LIGHT.warning))
    lines = [headline.result_sentence(results), *headline.caveats(results)]
    lines += [f"{name}: {text}" for name, text in headline.key_figures(results)]
    lines += importance_wording.advice(system)
    if results.project.analysis.mission_time is None and not results.grid.timeless:
        lines.append(f"No mission time was set, so {results.grid.mission_text} was chosen as an example.")
    if results.notes:
        lines.append(f"Read the {counted(len(results.notes), 'warning')} below before relying on these figures.")
    layout.callout(lines)
    remarks = []
    if not wording.is_exact(system):
        remarks.append("Figures are lowest / most plausible / highest. In plots, darker is more plausible.")
    if system.with_repair:
        remarks += repair_tables.search_note(system.with_repair)
    if not verdicts:
        is_set = targets_set(results.project.analysis)
        remarks.append("The requirement could not be judged." if is_set else "No requirement was set.")
    if not results.notes:
        remarks.append("Warnings: none.")
    if remarks:
        layout.text(" ".join(remarks), 10, LIGHT.muted)
