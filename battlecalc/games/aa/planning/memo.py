"""What the plans of one search have worked out, and can share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar, cast

Kept = TypeVar("Kept")


class Memo:
    """Its keys hold forces, which cannot be hashed. They are few, so they are tried in turn."""

    def __init__(self) -> None:
        self._kept: list[tuple[object, object]] = []

    def get(self, key: object, make: Callable[[], Kept]) -> Kept:
        """What was made for this key, which is made now if the key is new."""
        for known, kept in self._kept:
            if known == key:
                return cast("Kept", kept)
        made = make()
        self._kept.append((key, made))
        return made
