"""Room for OxiDD's operations, which recurse on the caller's stack, once for each level of a diagram."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from typing import TypeVar

from fuzzrel.structure.limits import short_of_memory

T = TypeVar("T")

FEW_LEVELS = 1000
"""Any thread's stack has room for so many."""
_starting = threading.Lock()


def stack_size(levels: int) -> int:
    """In bytes: 1 KiB for each level, in whole MiB."""
    return 2**20 * (2 + levels // 1024)


def with_stack_for(levels: int, work: Callable[[], T]) -> T:
    """Does the work, on a thread with a larger stack if it may need one. It can still be cancelled."""
    if levels <= FEW_LEVELS:
        return work()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    with _starting:
        usual = threading.stack_size(stack_size(levels))
        try:
            threading.Thread(target=copy_context().run, args=(run,), daemon=True).start()
        except RuntimeError:
            raise short_of_memory() from None
        finally:
            threading.stack_size(usual)
    return outcome.result()
