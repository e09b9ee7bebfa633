"""Tries each size in docs/limits.md from just inside and just outside: from Python, the command line and the window.

Each trial has a process of its own, so that a crash is reported too. A run that is merely long is cancelled.
"""

import argparse
import io
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from memory import peak_memory
from PySide6.QtCore import QEventLoop, QSettings, QTimer

import fuzzrel
from fuzzrel import cli
from fuzzrel_gui.app import prepare
from fuzzrel_gui.dialogs.fault_tree_dialog import FaultTreeDialog
from fuzzrel_gui.dialogs.import_dialog import LIFE_DATA, ImportDialog
from fuzzrel_gui.shell.window import MainWindow
from sizes import SIZES

SOLVED, CANCELLED = "solved", "cancelled"


def interrupt_after(patience):
    """Presses Ctrl+C once the process has used this many seconds of CPU."""

    def watch():
        while time.process_time() < patience:
            time.sleep(0.1)
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=watch, daemon=True).start()


def python(path, patience):
    interrupt_after(patience)
    try:
        fuzzrel.analyze(fuzzrel.load(path)).to_dict()
    except fuzzrel.ProjectError as error:
        return str(error)
    except KeyboardInterrupt:
        return CANCELLED
    return SOLVED


def command(path, patience):
    interrupt_after(patience)
    imported = path.with_suffix(".fuzzrel")
    analyze = ["analyze", imported, "--sets", "--importance"]
    steps = {
        ".fuzzrel": [analyze],
        ".csv": [["fit", path, "--distribution", "weibull"]],
        ".xml": [["import", path, "-o", imported], analyze],
    }
    for arguments in steps[path.suffix]:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
            status = cli.main(list(map(str, arguments)))
        if status:
            return CANCELLED if status == 130 else errors.getvalue()
    return SOLVED


def window(path, patience):
    os.environ["FUZZREL_DATA_FOLDER"] = str(path.parent)
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(path.parent))
    application, main, messages = prepare(), MainWindow(), []
    sys.excepthook = lambda *error: (sys.__excepthook__(*error), os._exit(1))
    threading.excepthook = lambda found: sys.excepthook(*found[:3])
    main.show()

    def wait_for(worker):
        worker.refused.connect(lambda error: messages.append(str(error)))
        while worker.busy:
            application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            if time.process_time() > patience and worker.busy:
                messages.append(CANCELLED)
                worker.close()
                main.recovery.close()
                main.live.worker.close()
                while any(thread.name == "worker" for thread in threading.enumerate()):
                    time.sleep(0.01)
                return
        application.processEvents()

    def dismiss():
        if box := application.activeModalWidget():
            messages.append(box.text())
            box.reject()

    timer = QTimer(interval=50, timeout=dismiss)
    timer.start()
    if path.suffix == ".fuzzrel":
        main.file_commands.open(path)
    else:
        dialog = FaultTreeDialog(main, [path]) if path.suffix == ".xml" else ImportDialog(main, LIFE_DATA, path, "h")
        dialog.show()
        wait_for(dialog.worker)
        if path.suffix == ".xml" and not messages:
            main.document.start(dialog.value())
    wait_for(main.live.worker)
    main.grab()
    return messages[0] if messages else SOLVED


def trial(way, path, patience, pipe):
    outcome = way(path, patience)
    pipe.send((outcome, time.process_time(), peak_memory()))
    os._exit(0)


def tried(context, way, path, patience):
    """The outcome, the seconds of CPU and the peak memory in MB."""
    answers, pipe = context.Pipe(duplex=False)
    process = context.Process(target=trial, args=(way, path, patience, pipe))
    process.start()
    process.join(timeout=120 + 10 * patience)
    if process.is_alive():
        process.kill()
        return "no answer", 0, 0
    return answers.recv() if answers.poll() else (f"crashed with status {process.exitcode}", 0, 0)


def is_expected(outcome, name, count):
    size = SIZES[name]
    if count == size.outside and size.refusal:
        return size.refusal in outcome
    if name == "table_rows":  # the table is read, and is then too long for life data
        return SIZES["life_table"].refusal in outcome
    return outcome in (SOLVED, CANCELLED)


def main():
    ways = {way.__name__: way for way in (python, command, window)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SIZES))
    parser.add_argument("--way", choices=ways, action="append", help="default: all three")
    parser.add_argument("--patience", type=float, default=60, help="seconds of CPU before a run is cancelled")
    options = parser.parse_args()
    context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
    context.set_forkserver_preload(["fuzzrel.cli", "fuzzrel_gui.shell.window", "scipy.stats"])
    faults = 0
    for name in options.names or SIZES:
        size = SIZES[name]
        for count in (size.inside, size.outside):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, name + size.suffix)
                path.write_text(size.text(count))
                for way in options.way or ways:
                    if way == "python" and size.suffix != ".fuzzrel":
                        continue  # the public functions read only projects
                    outcome, seconds, memory = tried(context, ways[way], path, options.patience)
                    mark = "ok" if is_expected(outcome, name, count) else "FAULT"
                    faults += mark != "ok"
                    shown = outcome.strip().replace(str(path), "")[:120]
                    print(f"{mark:5} {name} {count:,}, {way}: {seconds:.1f} s, {memory:.0f} MB, {shown}", flush=True)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
