"""Charts in the report."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from fuzzrel.modelling.charts import Chart
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.results.plot import paint_chart


def add_charts(layout: PageLayout, row: Sequence[Chart | None], height: float, keep_with_next: bool = False) -> None:
    """Side by side."""
    shown = [chart for chart in row if chart]

    def paint(painter: QPainter, area: QRectF) -> None:
        width = area.width() / len(shown)
        for index, chart in enumerate(shown):
            paint_chart(painter, QRectF(area.left() + index * width, area.top(), width, height), chart)

    if shown:
        layout.figure(height, paint, keep_with_next)
