"""Cancelling and progress: all that the engine sees of whoever runs it."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from threading import Event


class Cancelled(Exception):
    """The caller no longer wants the result."""


@dataclass(frozen=True)
class Job:
    on_progress: Callable[[str, float], None] = lambda step, share: None
    cancel: Event = field(default_factory=Event)
    give_way: Callable[[], object] = lambda: None
    """Called at every checkpoint, where the caller may hold the work up."""


_current: ContextVar[Job | None] = ContextVar("job", default=None)


@contextmanager
def running(job: Job) -> Iterator[None]:
    """Engine calls made inside the block, on this thread, answer to `job`."""
    token = _current.set(job)
    try:
        yield
    finally:
        _current.reset(token)


def checkpoint() -> None:
    """Stops here if the job was cancelled. Every long loop calls it."""
    if job := _current.get():
        job.give_way()
        if job.cancel.is_set():
            raise Cancelled


def progress(step: str, share: float) -> None:
    checkpoint()
    if job := _current.get():
        job.on_progress(step, share)


@contextmanager
def without_collection() -> Iterator[None]:
    """Pauses garbage collection: a large system makes many small objects and no garbage, so collecting only costs."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
