"""The report's first page: what a reader who goes no further must know."""

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from fuzzrel.analysis.results import Results
from fuzzrel.reporting import importance_wording, measure_wording, wording
from fuzzrel_gui.report.page_layout import SMALL, PageLayout, draw_rule, draw_text
from fuzzrel_gui.widgets.basic import sentence
from fuzzrel_gui.widgets.theme import LIGHT, font


def add_result(layout: PageLayout, results: Results) -> None:
    system = results.system
    layout.heading("Result")
    low, peak, high = wording.reliabilities(system)
    likely = f"is {peak}" if low == high else f"is most plausibly {peak}, and lies between {low} and {high}"
    lines = [f"The reliability of the system at {results.grid.mission_text} {likely}."]
    lines += [f"{name}: {text}" for name, text in wording.key_figures(results)]
    lines += importance_wording.advice(system)
    if results.project.analysis.mission_time is None and not results.grid.timeless:
        lines.append(f"No mission time was set, so {results.grid.mission_text} was chosen as an example.")
    if results.notes:
        lines.append("Read the warnings below before relying on these figures.")
    layout.callout(lines)
    if verdict := measure_wording.verdict(results):
        met_for = system.requirement.met_for if system.requirement else ""
        layout.callout(verdict, {"all": LIGHT.good, "none": LIGHT.danger}.get(met_for, LIGHT.warning))
    if low != high:
        layout.text(
            "Figures are given as lowest / most plausible / highest. The range covers every combination of the "
            "values that the inputs allow; in the plots, darker means more plausible.",
            11,
            LIGHT.muted,
        )


def add_warnings(layout: PageLayout, results: Results) -> None:
    layout.heading("Warnings")
    for warning in results.warnings or ["None."]:
        layout.text(sentence(warning))


def add_signatures(layout: PageLayout, results: Results) -> None:
    def paint(painter: QPainter, area: QRectF) -> None:
        width = area.width() / 3
        for index, role in enumerate(("Prepared by", "Checked by", "Date")):
            left, y = area.left() + index * width, area.bottom() - 18
            draw_rule(painter, QLineF(left, y, left + width - 24, y), LIGHT.muted)
            draw_text(painter, QRectF(left, y, width, 18), role, font(SMALL), LIGHT.muted)

    # Signatures never stand on a page of their own.
    layout.items[-2:] = [item._replace(keep_with_next=True) for item in layout.items[-2:]]
    layout.figure(70, paint)
