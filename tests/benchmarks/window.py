"""Times the window: its start, an edit until the band is painted, frames of a drag and a zoom, and stalls."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
scratch = tempfile.TemporaryDirectory()
os.environ |= {"XDG_CONFIG_HOME": scratch.name, "FUZZREL_DATA_FOLDER": scratch.name}

import numpy as np  # noqa: E402
from plants import bridge_project, repaired_project  # noqa: E402
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer  # noqa: E402
from PySide6.QtTest import QTest  # noqa: E402

import fuzzrel  # noqa: E402
import fuzzrel_gui  # noqa: E402
from fuzzrel.editing.diagram_edits import unplaced  # noqa: E402
from fuzzrel.editing.edits import set_component  # noqa: E402
from fuzzrel.modelling.diagram import Diagram  # noqa: E402
from fuzzrel.project.schema import Project  # noqa: E402
from fuzzrel_gui.app import prepare  # noqa: E402
from fuzzrel_gui.shell.window import MainWindow  # noqa: E402

START = """
import os
from fuzzrel_gui import app
from fuzzrel_gui.shell import window
window.MainWindow.paintEvent = lambda *_: os._exit(0)
app.main([])
"""


def milliseconds(times):
    return f"{1000 * np.median(times):.0f} ms (at worst {1000 * max(times):.0f})"


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def wait(until):
    """Returns the gaps between the event loop's turns."""
    loop, timer, turns = QEventLoop(), QTimer(interval=1), [time.perf_counter()]
    timer.timeout.connect(lambda: (turns.append(time.perf_counter()), until() and loop.quit()))
    timer.start()
    loop.exec()
    return np.diff(turns).tolist()


def repaired_edits(window):
    document, live, plot = window.document, window.live, window.results.curve.band
    document.start(repaired_project(20))
    wait(lambda: live.current and plot.is_drawn)
    times = []
    for index in range(10):
        part = document.project.components[f"A{index}"]
        start = time.perf_counter()
        document.edit("edit", set_component(document.project, f"A{index}", part.replace(shape=1.5 + index / 10)))
        wait(lambda: live.current and plot.is_drawn)
        times.append(time.perf_counter() - start)
        wait(lambda start=start: time.perf_counter() > start + 1)  # the slow measures are under way at the next edit
    print(f"100 repaired blocks: availability band on screen {milliseconds(times)}")


def edits(window, bridges):
    document, live, canvas, plot = window.document, window.live, window.editor.canvas, window.results.curve.band
    opening = timed(lambda: document.start(bridge_project(bridges)))
    wait(lambda: not live.worker.busy and canvas.shapes.is_routed)
    times, gaps = [], []
    for index in range(10):
        part = document.project.components[f"A{index}"]
        start = time.perf_counter()
        document.edit("edit", set_component(document.project, f"A{index}", part.replace(shape=1.5 + index / 10)))
        gaps.append(time.perf_counter() - start)
        gaps += wait(lambda: live.current and plot.is_drawn)
        times.append(time.perf_counter() - start)
        gaps += wait(lambda: not live.worker.busy)
    print(f"{5 * bridges:,} blocks: band on screen {milliseconds(times)}; longest stall {1000 * max(gaps):.0f} ms")

    def frame(step):
        return timed(lambda: (step(), canvas.viewport().repaint()))

    canvas.reveal("C3")
    view, at = canvas.viewport(), canvas.mapFromScene(canvas.shapes.rects["C3"].center())
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=at)
    drags = [frame(lambda i=i: QTest.mouseMove(view, at + QPoint(0, -5 * i))) for i in range(2, 16)]
    drop = frame(lambda: QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=at + QPoint(0, -75)))
    zooms = [frame(lambda: canvas.zoom_by(0.8)) for _ in range(20)]
    print(f"  drag frame {milliseconds(drags)}, drop {1000 * drop:.0f} ms, zoom frame {milliseconds(zooms)}")
    canvas.select(["C5"])
    added = frame(lambda: window.editor.add("A0", parallel=True))
    print(f"  adding a block {1000 * added:.0f} ms; building and opening the project {1000 * opening:.0f} ms")
    wait(lambda: not live.worker.busy and canvas.shapes.is_routed)
    canvas.select([])
    diagram = unplaced(canvas.diagram)
    layouts, busy, stalls = [], [], []
    for _ in range(5):
        canvas.shapes.set_diagram(Diagram())
        start = time.thread_time()
        layouts.append(timed(lambda: canvas.shapes.set_diagram(diagram)))
        busy.append(time.thread_time() - start)
        canvas.viewport().update()
        stalls.append(wait(lambda: canvas.shapes.is_routed))
    print(f"  layout {milliseconds(layouts)}, of which on the processor {milliseconds(busy)}")
    print(f"  routing the rest {milliseconds(list(map(sum, stalls)))}, stalls {milliseconds(list(map(max, stalls)))}")


def table(window, rows):
    document, live, view = window.document, window.live, window.table
    parts = {
        f"Part {i}": {"model": "lifetime", "distribution": "exponential", "rate": (1 + i * 7919 % 1000) * 1e-10}
        for i in range(rows)
    }
    # A hundred boards of like size, as a diagram of this many blocks would be drawn.
    names = list(parts)
    boards = {f"Board {i}": {"model": "subsystem", "diagram": in_series(names[i::100])} for i in range(100)}
    plant = {"components": parts | boards, "diagram": in_series(list(boards)), "analysis": {"mission_time": 1000}}
    document.start(Project.model_validate(plant))
    wait(lambda: not live.worker.busy)

    def frame(step):
        return timed(lambda: (step(), view.grid.repaint()))

    def section(key):
        return [column.key for column in view.content.columns].index(key)

    def sort_by(key):
        view.grid.horizontalHeader().setSortIndicator(section(key), Qt.SortOrder.AscendingOrder)

    def report(what, step):
        print(f"  {what} {1000 * frame(step):.0f} ms")
        wait(lambda: not live.worker.busy)

    print(f"Components table, {rows:,} rows")
    report("showing it", lambda: window.views.show_view(view))
    bar = view.grid.verticalScrollBar()
    print(f"  scroll frame {milliseconds([frame(lambda i=i: bar.setValue(97 * i)) for i in range(40)])}")
    report("sorting by name", lambda: sort_by("name"))
    report("sorting by rate", lambda: sort_by("rate"))
    report("sorting by result", lambda: sort_by("result"))
    report("filtering", lambda: view.filter.setText("part 12"))
    view.filter.clear()
    cell = view.content.index(view.content.names.index("Part 5"), section("rate"))
    report("editing a cell", lambda: view.content.setData(cell, "120 FIT"))
    assert document.project.components["Part 5"].rate.unit == "FIT"
    report("selecting all", view.grid.selectAll)
    print(f"  scroll frame, all selected {milliseconds([frame(lambda i=i: bar.setValue(89 * i)) for i in range(40)])}")
    report("opening Change values", view.change_values)
    application.activeModalWidget().accept()
    gaps = wait(lambda: not application.activeModalWidget())
    print(f"  giving all ± 30 % {1000 * sum(gaps):.0f} ms, with a longest stall of {1000 * max(gaps):.0f} ms")


def in_series(names):
    return {"blocks": {name: {"component": name} for name in names}, "links": list(pairwise(["in", *names, "out"]))}


for package in (fuzzrel, fuzzrel_gui):  # as an installation has them
    compileall.compile_dir(package.__path__[0], quiet=1)
starts = [timed(lambda: subprocess.run([sys.executable, "-c", START], check=True)) for _ in range(5)]
print(f"Window up: {milliseconds(starts)}")
application, main = prepare(), MainWindow()
main.resize(1366, 730)
main.show()
for count in (10, 200):
    edits(main, count)
repaired_edits(main)
table(main, 10_000)
main.document.history.setClean()
main.close()
