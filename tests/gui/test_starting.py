import subprocess
import sys

import pytest

from builders import fixed, project
from fuzzrel import save
from fuzzrel_gui import __main__ as start
from fuzzrel_gui import app


@pytest.fixture
def boxes(monkeypatch):
    shown = []
    monkeypatch.setattr(start, "_show", shown.append)
    return shown


def start_without_stderr(monkeypatch, *arguments):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        patch.setattr(sys, "argv", ["fuzzrel-gui", *arguments])
        try:
            return start.main()
        except SystemExit as stop:
            return stop.code


def test_a_wrong_argument_is_shown_where_there_is_no_stderr(monkeypatch, boxes):
    assert start_without_stderr(monkeypatch, "--colour") == 2
    assert "unrecognized arguments: --colour" in boxes[0]


def test_a_broken_library_is_shown_where_there_is_no_stderr(monkeypatch, boxes):
    monkeypatch.setitem(sys.modules, "fuzzrel_gui.shell.window", None)
    monkeypatch.setattr(app, "prepare", lambda: __import__("fuzzrel_gui.shell.window"))
    assert start_without_stderr(monkeypatch) == 1
    assert "could not start" in boxes[0] and "ModuleNotFoundError" in boxes[0]


def test_no_box_stops_a_script_that_asks_for_a_report(monkeypatch, boxes):
    assert (start_without_stderr(monkeypatch, "--pdf", "out.pdf"), boxes) == (2, [])


FROM_FINDER = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from fuzzrel_gui import app
application = app.prepare()
paths = [{first!r}, {second!r}]
def send():
    application.sendEvent(application, QFileOpenEvent(paths.pop(0)))
def look():
    title = next(w.windowTitle() for w in application.topLevelWidgets() if w.isVisible())
    if title.startswith("first") and paths:
        send()
    elif title.startswith("second"):
        os._exit(0)
send()
timer = QTimer(interval=20, timeout=look)
timer.start()
app.main([])
"""


def test_finder_opens_a_file_before_and_after_the_window_appears(tmp_path):
    paths = {name: str(tmp_path / f"{name}.fuzzrel") for name in ("first", "second")}
    for path in paths.values():
        save(project({"A": fixed(0.9)}), path)
    own_settings = (
        "from PySide6.QtCore import QSettings as S\n"
        "S.setDefaultFormat(S.Format.IniFormat)\n"
        f"S.setPath(S.Format.IniFormat, S.Scope.UserScope, {str(tmp_path)!r})"
    )
    assert (
        subprocess.run([sys.executable, "-c", own_settings + FROM_FINDER.format(**paths)], timeout=90).returncode == 0
    )
