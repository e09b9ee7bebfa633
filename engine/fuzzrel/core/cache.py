"""A cache of results, so that an edit recomputes only what it changed."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Cache:
    """Keeps what the present and the previous analysis used, so its size follows the project's."""

    def __init__(self) -> None:
        self._current: dict[Hashable, Any] = {}
        self._previous: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], T], still_holds: Callable[[T], bool] | None = None) -> T:
        """The stored value. If there is none, or it fails `still_holds`, a new one is computed and stored."""
        value: T | None = self._current.get(key)
        if value is None:
            value = self._previous.pop(key, None)
        if value is None or (still_holds and not still_holds(value)):
            value = compute()
        self._current[key] = value
        return value

    def put(self, key: Hashable, value: object) -> None:
        """Stores the value, in place of any that the key had."""
        self._previous.pop(key, None)
        self._current[key] = value

    def peek(self, key: Hashable) -> Any:
        """What is known under this key, or None."""
        return self.get(key, lambda: None)

    def forget_unused(self) -> None:
        """Drops every entry that was not used since the last call."""
        self._current, self._previous = {}, self._current

    def clear(self) -> None:
        self._current, self._previous = {}, {}
