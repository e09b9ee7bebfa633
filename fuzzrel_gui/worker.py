"""A background thread that takes numbered requests. A newer one cancels the older, whose answers are dropped."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterable
from functools import cache
from queue import SimpleQueue
from typing import TypeAlias

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer, Signal, SignalInstance

from fuzzrel.errors import ProjectError
from fuzzrel.job import Cancelled, Job, checkpoint, running

Work: TypeAlias = Callable[[], Iterable[object]]

_PROGRESS_EVERY = 0.1


class Worker(QObject):
    answered = Signal(object)
    refused = Signal(object)
    """Carries the ProjectError."""
    progressed = Signal(object)
    """Carries the step's name and the share done."""
    finished = Signal(object)
    """Carries whether the work ran to its end."""
    _posted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        _share_the_interpreter()
        self.busy = False
        self._number = 0
        self._job = Job()
        self._requests: SimpleQueue[tuple[int, Job, Work] | None] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._last_progress = 0.0
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(self, work: Work) -> None:
        self._drop()
        number = self._number
        self.busy = True
        self._job = Job(lambda step, share: self._progress(number, step, share))
        self._requests.put((number, self._job, work))
        if not self._thread:
            self._thread = threading.Thread(target=self._serve, args=[self._requests], name="worker", daemon=True)
            self._thread.start()

    def cancel(self) -> None:
        if self.busy:
            self._drop()
            self.finished.emit(False)

    def close(self) -> None:
        """Waits briefly. A thread that is deep in a library call ends by itself, and posts nothing more."""
        self._drop()
        if self._thread:
            self._requests.put(None)
            self._thread.join(0.5)
            self._thread, self._requests = None, SimpleQueue()

    def _drop(self) -> None:
        self._number += 1
        self._job.cancel.set()
        self.busy = False

    def _serve(self, requests: "SimpleQueue[tuple[int, Job, Work] | None]") -> None:
        while request := requests.get():
            number, job, work = request
            try:
                with running(job):
                    checkpoint()
                    for answer in work():
                        checkpoint()
                        self._post(number, "answered", answer)
            except Cancelled:
                continue
            except ProjectError as error:
                self._post(number, "refused", error)
            except Exception as error:
                self._post(number, "failed", error)
                continue
            self._post(number, "finished", True)

    def _progress(self, number: int, step: str, share: float) -> None:
        if time.monotonic() - self._last_progress > _PROGRESS_EVERY:
            self._last_progress = time.monotonic()
            self._post(number, "progressed", (step, share))

    def _post(self, number: int, kind: str, content: object) -> None:
        if number == self._number:
            self._posted.emit((number, kind, content))

    def _deliver(self, message: tuple[int, str, object]) -> None:
        number, kind, content = message
        if number != self._number:
            return
        if isinstance(content, Exception) and kind == "failed":
            self.cancel()
            sys.excepthook(type(content), content, content.__traceback__)
            return
        self.busy = kind != "finished"
        signal: SignalInstance = getattr(self, kind)
        signal.emit(content)


@cache
def _share_the_interpreter() -> None:
    """Lets the window in often, and keeps garbage collection, which may destroy widgets, on the window's thread."""
    sys.setswitchinterval(0.0005)
    threading.stack_size(64 << 20)
    gc.disable()
    gc.freeze()

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(2 if old > 20 else 1 if middle > 10 else 0)

    timer = QTimer(QCoreApplication.instance(), interval=200)
    timer.timeout.connect(collect)
    timer.start()
