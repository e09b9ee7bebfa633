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
from fuzzrel_gui.widgets.thread_priority import configure_interpreter, workers_paused, yield_to_gui

Work: TypeAlias = Callable[[], Iterable[object]]

_PROGRESS_INTERVAL = 0.1  # seconds
_PAUSE_AFTER_ANSWER = 0.004  # seconds, in which the window's thread can start to show the answer


class Worker(QObject):
    answered = Signal(object)
    """Carries each value that the work yields."""
    refused = Signal(object)
    """Carries the ProjectError."""
    progressed = Signal(object)
    """Carries the step's name and the share done."""
    finished = Signal(object)
    """Carries whether the work ran to its end."""
    _posted = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        configure_interpreter()
        self.busy = False
        self._request_id = 0
        self._job = Job()
        self._requests: SimpleQueue[tuple[int, Job, Work] | None] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._last_progress = 0.0
        self._last_step = 0, ""
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def submit(self, work: Work) -> None:
        self._cancel_request()
        request_id = self._request_id
        self.busy = True
        self._job = Job(lambda step, share: self._progress(request_id, step, share), give_way=yield_to_gui)
        self._requests.put((request_id, self._job, work))
        if not self._thread:
            self._thread = threading.Thread(target=self._serve, args=[self._requests], name="worker", daemon=True)
            self._thread.start()

    def cancel(self) -> None:
        if self.busy:
            self._cancel_request()
            self.finished.emit(False)

    def stop_early(self) -> None:
        """Cancels the work, but still takes the answer that it may give."""
        self._job.cancel.set()

    def close(self) -> None:
        """Waits briefly. A thread that is deep in a library call ends by itself, and posts nothing more."""
        self._cancel_request()
        if self._thread:
            self._requests.put(None)
            self._thread.join(0.5)
            self._thread = None
            self._requests = SimpleQueue()

    def _cancel_request(self) -> None:
        self._request_id += 1
        self._job.cancel.set()
        self.busy = False

    def _serve(self, requests: "SimpleQueue[tuple[int, Job, Work] | None]") -> None:
        while request := requests.get():
            request_id, job, work = request
            try:
                with running(job):
                    checkpoint()
                    for answer in work():
                        job.give_way()
                        self._post(request_id, "answered", answer)
                        checkpoint()
                        time.sleep(_PAUSE_AFTER_ANSWER)
            except Cancelled:
                self._post(request_id, "finished", False)
                continue
            except ProjectError as error:
                self._post(request_id, "refused", error)
            except Exception as error:
                self._post(request_id, "failed", error)
                continue
            self._post(request_id, "finished", True)

    def _progress(self, request_id: int, step: str, share: float) -> None:
        """A new step is always told, since it may be a long one that says no more."""
        if (request_id, step) != self._last_step or time.monotonic() - self._last_progress > _PROGRESS_INTERVAL:
            self._last_progress, self._last_step = time.monotonic(), (request_id, step)
            self._post(request_id, "progressed", (step, share))

    def _post(self, request_id: int, kind: str, content: object) -> None:
        if request_id == self._request_id:
            self._posted.emit((request_id, kind, content))

    @workers_paused()
    def _deliver(self, message: tuple[int, str, object]) -> None:
        request_id, kind, content = message
        if request_id != self._request_id:
            return
        if isinstance(content, Exception) and kind == "failed":
            self.cancel()
            sys.excepthook(type(content), content, content.__traceback__)
            return
        self.busy = kind != "finished"
        signal: SignalInstance = getattr(self, kind)
        signal.emit(content)
