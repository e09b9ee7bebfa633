"""A background thread that takes numbered requests. A newer one cancels the older, whose answers are dropped."""

import sys
import threading
import time
from collections.abc import Callable, Iterable
from queue import SimpleQueue
from typing import TypeAlias

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance

from fuzzrel.core.errors import ProjectError
from fuzzrel.core.job import Cancelled, Job, checkpoint, running
from fuzzrel_gui.widgets.thread_priority import share_the_interpreter, workers_paused, yield_to_gui

Work: TypeAlias = Callable[[], Iterable[object]]

_PROGRESS_EVERY = 0.1
_TIME_TO_TAKE_OVER = 0.004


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
        share_the_interpreter()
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
        self._job = Job(lambda step, share: self._progress(number, step, share), give_way=yield_to_gui)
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
                        time.sleep(_TIME_TO_TAKE_OVER)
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

    @workers_paused()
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
