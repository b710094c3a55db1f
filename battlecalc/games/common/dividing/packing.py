"""A count of every stock in one integer, so that to add two lists of counts is a single addition.

A *stock* is a limited supply, such as 5 tanks. Each has a *field* of bits in the integer, which is
wide enough for the whole stock, with one *guard* bit to spare on top.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence


class StockPacking:
    """Where each stock's field lies, and the test for a count that is more than its stock.

    A stock of 5 has three bits, which hold up to 7, and so has a *headroom* of 2. Once that is
    added, a count of 5 still fits in the three bits, but a count of 6 carries into the guard bit.
    """

    def __init__(self, stocks: Sequence[int]) -> None:
        self._shifts: list[int] = []
        """The position of each field's lowest bit."""
        self._field_masks: list[int] = []
        self._guard_bits = 0
        self._headroom = 0
        shift = 0
        for stock in stocks:
            guard_bit = 1 << stock.bit_length()
            most_below_guard = guard_bit - 1
            self._shifts.append(shift)
            self._field_masks.append((guard_bit | most_below_guard) << shift)
            self._guard_bits += guard_bit << shift
            self._headroom += (most_below_guard - stock) << shift
            shift += stock.bit_length() + 1

    def pack(self, count_by_stock: Mapping[int, int]) -> int:
        """These counts as one integer, each in its stock's field."""
        return sum([count << self._shifts[stock] for stock, count in count_by_stock.items()])

    def mask(self, stocks: Iterable[int]) -> int:
        """An integer with every bit of these stocks' fields set, and no others."""
        return sum([self._field_masks[stock] for stock in stocks])

    def fits(self, packed: int) -> bool:
        """Whether no count is more than its stock: that is, none carries into its guard bit."""
        return not (packed + self._headroom) & self._guard_bits
