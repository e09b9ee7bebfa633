import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt

from driver import Driver
from fuzzrel_gui.app import prepare
from fuzzrel_gui.shell.window import MainWindow


@pytest.fixture
def user(qtbot, qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("FUZZREL_DATA_FOLDER", str(tmp_path / "data"))
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    prepare()
    window = MainWindow()
    window.resize(1366, 730)
    window.show()
    driver = Driver(window, qtbot)
    driver.activate()
    yield driver
    driver.close()
    qapp.clipboard().clear()
    qtbot.waitUntil(lambda: not any(thread.name == "worker" for thread in threading.enumerate()))
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
