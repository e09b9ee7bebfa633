"""The `fuzzrel-gui` command."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QFileOpenEvent, QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication

import fuzzrel_resources
from fuzzrel import ProjectError, __version__, load
from fuzzrel.analysis.run import analyze_for_report
from fuzzrel.cli.arguments import BAD_INPUT, complain
from fuzzrel.core.files import reason
from fuzzrel.sampling.sample import check_sobol
from fuzzrel_gui.report import exports
from fuzzrel_gui.widgets import theme

_OPEN_INTERVAL = 200  # milliseconds


class Application(QApplication):
    """Finder does not pass a file as an argument, but sends an event, which may come before there is a window."""

    def __init__(self) -> None:
        self._requested: list[Path] = []
        self._open: Callable[[Path], None] | None = None
        super().__init__(sys.argv[:1])

    def event(self, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent):
            return super().event(event)
        # macOS repeats the command's own arguments as events.
        if event.file() and event.file() not in map(os.path.abspath, sys.argv):
            self._requested.append(Path(event.file()))
            QTimer.singleShot(0, self._open_requested)
        return True

    def open_files_with(self, open_file: Callable[[Path], None]) -> None:
        self._open = open_file
        self._open_requested()

    def _open_requested(self) -> None:
        if self.activeModalWidget():  # a dialog must not have its project replaced under it
            QTimer.singleShot(_OPEN_INTERVAL, self._open_requested)
        elif self._open and self._requested:
            # The window holds one project, so of several files the last is opened.
            path, self._requested = self._requested[-1], []
            self._open(path)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="fuzzrel-gui", description="System reliability from vague data.")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a .fuzzrel project")
    parser.add_argument("--pdf", type=Path, metavar="OUT.pdf", help="write the report, with no window")
    parser.add_argument("--paper", choices=exports.PAPERS, default="A4", help="the report's paper (default A4)")
    parser.add_argument("--version", action="version", version=f"FuzzRel {__version__}")
    options = parser.parse_args(arguments)
    if options.pdf and not options.file:
        parser.error("--pdf needs a project FILE")
    if options.pdf and options.pdf.resolve() == options.file.resolve():
        parser.error("the report would overwrite the project")
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform == "linux" and options.pdf:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    elif sys.platform == "linux" and not has_display:
        parser.error("there is no display; without one, use FILE --pdf OUT.pdf or the fuzzrel command")
    application = prepare()
    if not QFontDatabase.families():
        parser.error("no font is installed, so all text would be boxes; install one, such as fonts-dejavu-core")
    if options.pdf:
        return _write_report(options.file, options.pdf, options.paper)

    from fuzzrel_gui.shell.window import MainWindow

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    window.crashes.install()
    window.show()

    def start() -> None:
        from fuzzrel_gui.results.plot_item import shared_plot

        shared_plot()
        if not window.recovery.offer() and options.file:
            window.file_commands.open(options.file)
        if isinstance(application, Application):
            application.open_files_with(window.file_commands.open)
        # This loads most of SciPy, which takes a second that is best spent while the user reads.
        threading.Thread(target=check_sobol, daemon=True).start()

    QTimer.singleShot(50, start)
    return application.exec()


def prepare() -> QApplication:
    existing = QApplication.instance()
    application = existing if isinstance(existing, QApplication) else Application()
    application.setOrganizationName("FuzzRel")
    application.setApplicationName("FuzzRel")
    application.setDesktopFileName("fuzzrel")
    application.setWindowIcon(QIcon(str(fuzzrel_resources.ICON)))
    theme.apply()
    return application


def _write_report(file: Path, pdf: Path, paper: str) -> int:
    try:
        for _ in exports.write_report(analyze_for_report(load(file)), file.stem, pdf, paper, file.name):
            pass
    except ProjectError as error:
        return complain(file, error)
    except OSError as error:
        print(f"{pdf}: the report cannot be written: {reason(error)}", file=sys.stderr)
        return BAD_INPUT
    return 0
