"""Walks through the tutorial by mouse and keys and saves its pictures: xvfb-run python docs/screenshots.py"""

import os
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

from PySide6.QtTest import QTest

from fuzzrel_gui.app import prepare
from fuzzrel_gui.shell.window import MainWindow

DOCS = Path(__file__).parent


def wait_until(holds, timeout=5000):
    end = time.monotonic() + timeout / 1000
    while not holds():
        assert time.monotonic() < end, "the window did not get there in time"
        QTest.qWait(1)
        time.sleep(0.01)


def tutorial(user):
    def picture(name):
        user.settle()
        QTest.qWait(300)
        (user.dialog or user.window).grab().save(str(DOCS / "images" / f"{name}.png"), quality=0)

    user.click(user.window.start_page.new)
    user.press("Ctrl+K")
    user.type("Pump\t\t\t900 .. 1000 .. 1200")
    picture("component")
    user.press("Return", "P", "Return", "Escape", "Ctrl+K")
    user.type("Valve\t\t\t20000 +- 25%\n")
    user.type("200\n", user.window.results.mission)
    user.type("0.955\n", user.window.results.target)
    user.canvas.setFocus()
    user.press("Escape")
    picture("band")
    user.tab("Importance")
    picture("importance")
    user.tab("Curve")
    user.window.document.history.setClean()
    for example, component, name in (
        ("helical-gear", "Gear", "limit-state"),
        ("gear-system", "Subsystem 2", "life-data"),
    ):
        user.example(example)
        user.double_click_on(component)
        picture(name)
        user.press("Escape")
    user.example("dosing-line")
    user.press("Ctrl+R")
    user.click(user.dialog.search)
    picture("allocation")
    user.press("Escape")
    user.example("gas-plant")
    picture("window")


if __name__ == "__main__":
    sys.path.insert(0, str(DOCS.parent / "tests"))
    from driver import Driver

    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {"XDG_CONFIG_HOME": scratch, "FUZZREL_DATA_FOLDER": scratch}
        application, window = prepare(), MainWindow()
        window.resize(1280, 760)
        window.show()
        driver = Driver(window, SimpleNamespace(waitUntil=wait_until))
        tutorial(driver)
        driver.close()
