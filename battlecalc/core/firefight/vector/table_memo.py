"""A memo of limited size, for what a table's fire can work out again if it must."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TypeVar

from battlecalc.core import limits

MEMO_BYTES = limits.TABLE_BYTES // 32
"""A table has up to eight memos, so together they take up to a quarter of its memory."""

BYTES_AN_ENTRY = 200
"""About what a key and an array's header take, besides the numbers."""

BYTES_A_NUMBER = 8
"""What a float takes in an array, or an item in a list."""

Value = TypeVar("Value")


class SizedMemo(dict[Hashable, Value]):
    """A dictionary that forgets everything whenever it would outgrow `MEMO_BYTES`."""

    _bytes_held = 0

    def keep(self, key: Hashable, value: Value, value_bytes: int) -> None:
        """Remember a value. If it does not fit, the memo is emptied first."""
        if self._bytes_held + value_bytes > MEMO_BYTES:
            self.clear()
            self._bytes_held = 0
        self[key] = value
        self._bytes_held += value_bytes + BYTES_AN_ENTRY
