"""Work remembered from one edit to the next."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Cache:
    """Keeps what the present and the previous analysis used, so its size follows the project's."""

    def __init__(self) -> None:
        self._now: dict[Hashable, Any] = {}
        self._before: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], T], still_holds: Callable[[T], bool] | None = None) -> T:
        value: T | None = self._now.get(key)
        if value is None:
            value = self._before.pop(key, None)
        if value is None or (still_holds and not still_holds(value)):
            value = compute()
        self._now[key] = value
        return value

    def put(self, key: Hashable, value: object) -> None:
        """Stores the value, in place of any that the key had."""
        self._before.pop(key, None)
        self._now[key] = value

    def peek(self, key: Hashable) -> Any:
        """What is known under this key, or None."""
        return self.get(key, lambda: None)

    def forget_unused(self) -> None:
        self._now, self._before = {}, self._now

    def clear(self) -> None:
        self._now, self._before = {}, {}
