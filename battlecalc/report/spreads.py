"""Tables of a count's chances, such as a side's losses, folded to about a screen."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from math import ceil
from typing import NamedTuple

from battlecalc.report.blocks import TextTable
from battlecalc.report.numbers import Numbers
from battlecalc.report.sides import NOBODY, Remains, remains_of, size_at_start
from battlecalc.result import Result
from battlecalc.story import ALMOST_CERTAIN, Army, Number, spell

MOST_ROWS = 21
"""With a title, a heading and a caption, so many rows fill a screen of 24 lines."""

RARE = 0.0005
"""A tail is folded for as long as its total would show as 0.0%."""

ROUNDING = 1e-9
"""A sum of floats that should be 1 is never further from it than this."""


class SpreadRow(NamedTuple):
    """The chance that the count is from `low` to `high`."""

    low: int
    high: int
    left: str
    """The survivors in words. It is empty where the count is not of losses."""
    chance: Number
    mixed: bool = False
    """Whether `left` is only the likeliest of several armies."""
    army: Army | None = None
    """The units that `left` names."""

    @property
    def counts(self) -> str:
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"

    def hedged(self, text: str) -> str:
        """Words on the row's army, with `about` before them if it stands for several."""
        return f"about {text}" if self.mixed else text


def loss_rows(result: Result, side: str) -> list[SpreadRow]:
    """A row for each army that can be left: the fewest losses first, then the healthiest."""
    size = size_at_start(result, side)
    ranked = []
    for remains, chance in _chances_of_remains(result, side):
        lost = size - sum(remains.army.values())
        row = SpreadRow(lost, lost, remains.in_words(result), chance, army=remains.army)
        rank = lost, -(remains.hp or 0), -chance
        ranked.append((rank, row))
    ranked.sort(key=lambda pair: pair[0])
    return [row for _, row in ranked]


def _chances_of_remains(result: Result, side: str) -> Iterable[tuple[Remains, Number]]:
    """The endings, with those merged that differ only in what the other side has left."""
    merged: dict[object, tuple[Remains, Number]] = {}
    for ending in result.endings:
        remains = remains_of(ending, side)
        key = tuple(remains.army.items()), remains.hp
        _, so_far = merged.get(key, (remains, 0))
        merged[key] = remains, ending.probability + so_far
    return merged.values()


def _folded(rows: list[SpreadRow]) -> list[SpreadRow]:
    """Fewer rows, if there are too many: first one for each count, and then ranges of counts."""
    if len(rows) > MOST_ROWS:
        rows = [_same_loss(list(run)) for _, run in groupby(rows, lambda row: row.low)]
    if len(rows) <= MOST_ROWS:
        return rows

    # Each rare tail becomes one row. An end with no such tail is a clean win or a wipe-out,
    # which the player wants to see, so it keeps a row to itself.
    head = max(1, _rare_rows(rows))
    tail = max(1, _rare_rows(rows[::-1]))
    tail_start = max(head, len(rows) - tail)
    middle = rows[head:tail_start]
    rows_a_range = max(1, ceil(len(middle) / (MOST_ROWS - 2)))
    groups = [rows[:head]]
    for start in range(0, len(middle), rows_a_range):
        groups.append(middle[start : start + rows_a_range])
    groups.append(rows[tail_start:])
    return [_as_range(group) for group in groups if group]


def _rare_rows(rows: Sequence[SpreadRow]) -> int:
    """How many rows at the front are together too rare to show."""
    running_totals = accumulate(float(row.chance) for row in rows)
    return sum(total < RARE for total in running_totals)


def _same_loss(rows: list[SpreadRow]) -> SpreadRow:
    return rows[0]._replace(chance=_total(rows), mixed=len(rows) > 1)


def _as_range(rows: list[SpreadRow]) -> SpreadRow:
    """One row in place of these, which follow each other."""
    left, army = rows[-1].left, rows[-1].army
    mixed = any(row.mixed for row in rows)
    if mixed:
        likeliest = max(rows, key=lambda row: row.chance)
        left, army = likeliest.left, likeliest.army
    elif len(rows) > 1 and left:
        left = f"at most {rows[0].left}" if left == NOBODY else f"at least {left}"
    return SpreadRow(rows[0].low, rows[-1].high, left, _total(rows), mixed, army)


def _total(rows: Iterable[SpreadRow]) -> Number:
    return sum(row.chance for row in rows)


def table(rows: list[SpreadRow], count_heading: str, numbers: Numbers, colour: str) -> TextTable:
    """The rows with their chances, a running total, and a bar each."""
    if not numbers.unfold:
        rows = _folded(rows)
    counts = {count_heading: [row.counts for row in rows]}
    figures = _chances_and_totals(rows, numbers)
    tallest = max([float(row.chance) for row in rows]) or 1
    bars = [float(row.chance) / tallest for row in rows]
    if not rows[0].left:
        return _from_columns(counts | figures, bars, colour)

    left = {"Left": [row.hedged(row.left) for row in rows]}
    full = _from_columns(counts | left | figures, bars, colour)
    has_several_kinds = len(rows[0].army or ()) > 1
    if not has_several_kinds:
        return full
    also_lost = {"Also lost": list(_further_losses(rows))}
    return full._replace(narrower=_from_columns(counts | also_lost | figures, bars, colour))


def _from_columns(columns: dict[str, list[str]], bars: list[float], colour: str) -> TextTable:
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, bars, colour)


def _chances_and_totals(rows: list[SpreadRow], numbers: Numbers) -> dict[str, list[str]]:
    """The table's last two columns, by their headings."""
    is_only_row = len(rows) == 1 and not numbers.doubt
    # What was dropped lies beyond the last row, unless there is nothing more to lose.
    is_complete = not numbers.doubt or rows[-1].left.startswith((NOBODY, "at most"))
    chances, totals = [], []
    total: Number = 0
    for row in rows:
        total += row.chance
        chances.append(numbers.chance(_capped(row.chance, certain=is_only_row)))
        totals.append(numbers.percent(_capped(total, certain=is_complete and row is rows[-1])))
    return {"Chance": chances, "Total": totals}


def _further_losses(rows: list[SpreadRow]) -> Iterator[str]:
    """What each row loses that the one above does not."""
    yield f"(leaves {rows[0].left})" if rows[0].high else "-"
    for above, row in pairwise(rows):
        before, after = Counter(above.army), Counter(row.army)
        text = row.hedged(spell(before - after) or "-")
        if kept_instead := after - before:
            text += f", but has {spell(kept_instead)}"
        yield text


def _capped(chance: Number, certain: bool) -> Number:
    """A sum of floats can pass 1, or fall short of it, by rounding alone."""
    if not isinstance(chance, float):
        return chance
    if certain and abs(chance - 1) < ROUNDING:
        return 1.0
    return min(chance, ALMOST_CERTAIN)
