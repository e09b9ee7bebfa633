"""Gives the window's thread priority over the workers, which compete with it for Python's interpreter lock."""

import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QCoreApplication, QTimer

# In seconds.
_MAX_WAIT = 0.2
_YIELD_INTERVAL = 0.003
_IDLE_AFTER = 10

_workers_may_run = threading.Event()
_workers_may_run.set()


@dataclass
class _Timestamps:
    gui_work: float = 0.0
    worker_yield: float = 0.0


_latest = _Timestamps()


@contextmanager
def workers_paused() -> Iterator[None]:
    """Holds the workers at their next checkpoint while the window paints or handles an event.

    Without this, each call into Qt hands the interpreter to a worker, and a frame takes ten times as long.
    """
    is_outermost = _workers_may_run.is_set()
    _workers_may_run.clear()
    try:
        yield
    finally:
        _latest.gui_work = time.monotonic()
        if is_outermost:
            _workers_may_run.set()


def yield_to_gui() -> None:
    """Called by a worker at each checkpoint."""
    # Many short numpy calls each restart the interpreter's switch timer, and would starve the window's thread.
    if time.monotonic() - _latest.worker_yield > _YIELD_INTERVAL:
        time.sleep(1e-4)
        _latest.worker_yield = time.monotonic()
    # A dialog may have opened inside `workers_paused`, so after a while the workers carry on regardless.
    if not _workers_may_run.is_set() and not _workers_may_run.wait(_MAX_WAIT):
        _workers_may_run.set()


@cache
def configure_interpreter() -> None:
    """Garbage collection may destroy widgets, so it stays on the window's thread, and a full one waits for a pause."""
    sys.setswitchinterval(0.0005)
    threading.stack_size(64 << 20)
    gc.disable()
    gc.freeze()

    def collect() -> None:
        young, middle, old = gc.get_count()
        is_idle = time.monotonic() - _latest.gui_work > _IDLE_AFTER
        if old > 100 or (old and is_idle):
            gc.collect()
        elif young > 2000:
            gc.collect(generation=1 if middle > 1 else 0)

    timer = QTimer(QCoreApplication.instance(), interval=100)
    timer.timeout.connect(collect)
    timer.start()
