"""A cache for what the plans of one search have worked out, and can share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

Value = TypeVar("Value")


class Memo:
    """A cache whose keys need not be hashable, as forces are not. It tries its few keys in turn."""

    def __init__(self) -> None:
        self._entries: list[tuple[object, object]] = []

    def get(self, key: object, make: Callable[[], Value]) -> Value:
        """Return the value stored for this key. If the key is new, make and store one first."""
        for stored_key, stored_value in self._entries:
            if stored_key == key:
                return cast("Value", stored_value)
        value = make()
        self._entries.append((key, value))
        return value
