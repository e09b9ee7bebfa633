"""Python runs one thread at a time, so the workers stand still while the window has something to do."""

import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from PySide6.QtCore import QCoreApplication, QTimer

_LONGEST_WAIT = 0.2
_PAUSE_EVERY = 0.003
_IDLE_AFTER = 10

_free = threading.Event()
_free.set()
_last_busy, _last_pause = [0.0], [0.0]


@contextmanager
def workers_paused() -> Iterator[None]:
    """Without this, each call into Qt hands the interpreter to a worker, and a frame takes ten times as long."""
    was_free = _free.is_set()
    _free.clear()
    try:
        yield
    finally:
        _last_busy[0] = time.monotonic()
        if was_free:
            _free.set()


def yield_to_gui() -> None:
    # Many short numpy calls each restart the interpreter's switch timer, and would starve the window's thread.
    if time.monotonic() - _last_pause[0] > _PAUSE_EVERY:
        time.sleep(1e-4)
        _last_pause[0] = time.monotonic()
    # A dialog may have opened inside `workers_paused`, so the wait ends, and with it the claim.
    if not _free.is_set() and not _free.wait(_LONGEST_WAIT):
        _free.set()


@cache
def share_the_interpreter() -> None:
    """Garbage collection may destroy widgets, so it stays on the window's thread, and a full one waits for a pause."""
    sys.setswitchinterval(0.0005)
    threading.stack_size(64 << 20)
    gc.disable()
    gc.freeze()

    def collect() -> None:
        young, middle, old = gc.get_count()
        if old > 100 or (old and time.monotonic() - _last_busy[0] > _IDLE_AFTER):
            gc.collect()
        elif young > 2000:
            gc.collect(int(middle > 1))

    timer = QTimer(QCoreApplication.instance(), interval=100)
    timer.timeout.connect(collect)
    timer.start()
