import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from builders import fixed, life, project, series, tri
from driver import LEFT, PLAIN

PUMP = {"Pump": life("exponential", rate=tri(1e-6, 2e-6, 4e-6))}


def test_a_plot_opens_on_the_mission_and_zooms_pans_and_resets(user):
    user.start(project(PUMP, mission_time=100))
    plot = user.window.results.curve.band
    user.qtbot.waitUntil(lambda: plot.is_drawn)
    opening = x, y = plot.axes
    assert (x.low, x.high) == (0, 200) and y.low > 0.999
    assert (user.window.live.results.grid.evaluation_times <= 200).sum() > 50

    at = plot.rect().center()
    told = plot.read_out(QPointF(at))
    turn = QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(plot, QWheelEvent(QPointF(at), QPointF(plot.mapToGlobal(at)), *turn))
    closer = plot.axes[0]
    assert closer.high - closer.low == pytest.approx(200 / 1.5**2)
    assert plot.read_out(QPointF(at)) == told

    QTest.mousePress(plot, LEFT, PLAIN, at)
    QTest.mouseMove(plot, at - QPoint(60, 0))
    QTest.mouseRelease(plot, LEFT, PLAIN, at - QPoint(60, 0))
    assert plot.axes[0].low - closer.low == pytest.approx(plot.axes[0].high - closer.high)
    assert plot.axes[0].low > closer.low

    user.click(plot.buttons["reset"])
    assert plot.axes == opening
    for _ in range(8):
        user.click(plot.buttons["in"])
    assert plot.axes[0].low > 90 and plot.axes[1].low < 1 - 2e-4 < plot.axes[1].high
    user.click(plot.buttons["whole"])
    assert plot.axes[0].high > 1e6 and plot.axes[1].low == 0
    QTest.mouseDClick(plot, LEFT, PLAIN, at)
    assert plot.axes == opening


def test_the_failure_rate_is_a_choice_of_the_curve(user):
    user.start(project(PUMP, mission_time=100))
    curve = user.window.results.curve
    user.choose(curve.scale, "h")
    user.settle()
    assert "2.00e-6, between 1.00e-6 and 4.00e-6" in curve.band.chart.read_out(100, 0)
    user.start(project({"Valve": fixed(0.9)}))
    assert curve.band.chart is None
    user.choose(curve.scale, "r")
    assert curve.band.chart.y.label == "Reliability"


def test_the_most_probable_cut_set_comes_first_and_lights_up(user):
    parts = {"A": fixed(0.9), "B": fixed(0.8), "C": fixed(0.999)}
    user.start(project(parts, series("A", "C") + series("B", "C")[:2]))
    page, chosen = user.tab("Minimal sets"), []
    page.chosen.connect(lambda names, _: chosen.append(tuple(names)))
    share, probability, names = page.tables["cut"].content.table.rows[0]
    assert (share.text, probability.text, names) == ("95.33\u00a0%", "0.0200", "A, B")
    user.click_row(page.tables["cut"], 0)
    assert chosen[-1] == ("A", "B")
    user.choose(page.order, "small")
    user.click_row(page.tables["cut"], 0)
    assert chosen[-1] == ("C",)
