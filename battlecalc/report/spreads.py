"""Tables of a count's chances, such as a side's losses, folded to about a screen.

To fold a table is to merge rows until it fits. A tail is the run of rare rows at either end. A
side's remains are what it has left when the battle ends.
"""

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
"""With a title, a heading and a caption, this many rows fill a screen of 24 lines."""

RARE = 0.0005
"""A tail is folded for as long as its total would show as 0.0%."""

ROUNDING = 1e-9
"""A sum of floats that should be 1 is never further from it than this."""


class SpreadRow(NamedTuple):
    """The chance that the count is from `low` to `high`."""

    low: int
    high: int
    survivors: str
    """The survivors in words. It is empty where the count is not of losses."""
    chance: Number
    is_approximate: bool = False
    """Whether the row stands for several armies, and `survivors` names only the likeliest."""
    army: Army | None = None
    """The units that `survivors` names."""

    @property
    def counts(self) -> str:
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"

    def hedged(self, text: str) -> str:
        """A text about the row's army: `2 inf` becomes `about 2 inf` if the row is approximate."""
        return f"about {text}" if self.is_approximate else text


def loss_rows(result: Result, side: str) -> list[SpreadRow]:
    """A row for each army that the side can have left."""
    size = size_at_start(result, side)
    rows = []
    for remains, chance in sorted(_chances_of_remains(result, side), key=_best_first):
        lost = size - remains.size
        survivors = remains.in_words(result)
        rows.append(
            SpreadRow(low=lost, high=lost, survivors=survivors, chance=chance, army=remains.army)
        )
    return rows


def _best_first(remains_and_chance: tuple[Remains, Number]) -> tuple[int, int, Number]:
    """The key that sorts the most survivors first, then the healthiest, then the likeliest."""
    remains, chance = remains_and_chance
    return -remains.size, -(remains.hp or 0), -chance


def _chances_of_remains(result: Result, side: str) -> Iterable[tuple[Remains, Number]]:
    """Each army that the side can have left, with the total chance of the endings that leave it."""
    merged: dict[object, tuple[Remains, Number]] = {}
    for ending in result.endings:
        remains = remains_of(ending, side)
        key = tuple(remains.army.items()), remains.hp  # An army is a dict, and cannot be a key.
        _, chance_so_far = merged.get(key, (remains, 0))
        merged[key] = remains, ending.probability + chance_so_far
    return merged.values()


def _folded(rows: list[SpreadRow]) -> list[SpreadRow]:
    """Fewer rows, if there are too many: first one for each count, and then ranges of counts."""
    if len(rows) > MOST_ROWS:
        by_count = groupby(rows, lambda row: row.low)
        rows = [_merge_same_loss(list(same_count)) for _, same_count in by_count]
    if len(rows) > MOST_ROWS:
        rows = [_merge_into_range(group) for group in _group_for_ranges(rows) if group]
    return rows


def _group_for_ranges(rows: list[SpreadRow]) -> list[list[SpreadRow]]:
    """The rows in at most `MOST_ROWS` groups: one for each end, and equal ones between."""
    # Each rare tail becomes one group. An end with no such tail is a clean win or a wipe-out,
    # which the player wants to see, so that one row is a group by itself.
    top_size = max(1, _count_rare_rows(rows))
    bottom_size = max(1, _count_rare_rows(rows[::-1]))
    bottom_start = max(top_size, len(rows) - bottom_size)  # The two ends must not overlap.
    top, middle, bottom = rows[:top_size], rows[top_size:bottom_start], rows[bottom_start:]
    return [top, *_equal_groups(middle, most_groups=MOST_ROWS - 2), bottom]


def _equal_groups(rows: list[SpreadRow], most_groups: int) -> list[list[SpreadRow]]:
    """The rows in order, in groups of the smallest size that will do. The last may be smaller."""
    size = max(1, ceil(len(rows) / most_groups))
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _count_rare_rows(rows: Sequence[SpreadRow]) -> int:
    """How many rows at the front are together too rare to show."""
    running_totals = accumulate(float(row.chance) for row in rows)
    return len([total for total in running_totals if total < RARE])


def _merge_same_loss(rows: list[SpreadRow]) -> SpreadRow:
    """One row in place of several with the same number of losses. The first gives the survivors."""
    return rows[0]._replace(chance=_total_chance(rows), is_approximate=len(rows) > 1)


def _merge_into_range(rows: list[SpreadRow]) -> SpreadRow:
    """One row in place of these, which run from the fewest losses to the most.

    The rows for `3 inf` and `2 inf` become one whose survivors are `at least 2 inf`.
    """
    best, worst = rows[0], rows[-1]
    merged = worst._replace(low=best.low, chance=_total_chance(rows))
    if any(row.is_approximate for row in rows):
        # No one army bounds the others, so the likeliest stands for them all.
        likeliest = max(rows, key=lambda row: row.chance)
        return merged._replace(
            survivors=likeliest.survivors, army=likeliest.army, is_approximate=True
        )
    counts_losses = bool(worst.survivors)  # A count such as a raid's damage has no survivors.
    if len(rows) == 1 or not counts_losses:
        return merged
    if worst.survivors == NOBODY:  # "At least nobody" would say nothing.
        return merged._replace(survivors=f"at most {best.survivors}")
    return merged._replace(survivors=f"at least {worst.survivors}")


def _total_chance(rows: Iterable[SpreadRow]) -> Number:
    return sum(row.chance for row in rows)


def table(rows: list[SpreadRow], count_heading: str, numbers: Numbers, colour: str) -> TextTable:
    """The rows as a table, with their chances, a running total, and a bar each."""
    if not numbers.unfold:
        rows = _folded(rows)
    # Each group of columns is a dict from heading to cells, so that `|` puts them side by side.
    counts = {count_heading: [row.counts for row in rows]}
    figures = _chances_and_totals(rows, numbers)
    bars = _bar_lengths(rows)
    has_survivors_column = bool(rows[0].survivors)
    if not has_survivors_column:
        return _from_columns(counts | figures, bars, colour)

    survivors = {"Left": [row.hedged(row.survivors) for row in rows]}
    full = _from_columns(counts | survivors | figures, bars, colour)
    largest_army = rows[0].army or {}
    has_several_unit_types = len(largest_army) > 1
    if not has_several_unit_types:
        return full
    # Such an army is long to spell out, so a narrow screen gets only what each row loses.
    also_lost = {"Also lost": list(_further_losses(rows))}
    return full._replace(narrower=_from_columns(counts | also_lost | figures, bars, colour))


def _bar_lengths(rows: list[SpreadRow]) -> list[float]:
    """Each row's chance as a share of the greatest."""
    chances = [float(row.chance) for row in rows]
    greatest = max(chances)
    if greatest == 0:
        return chances
    return [chance / greatest for chance in chances]


def _from_columns(columns: dict[str, list[str]], bars: list[float], colour: str) -> TextTable:
    rows = list(zip(*columns.values(), strict=True))
    return TextTable(list(columns), rows, bars, colour)


def _chances_and_totals(rows: list[SpreadRow], numbers: Numbers) -> dict[str, list[str]]:
    """The columns of each row's chance and of the running total, by their headings."""
    # A solve may drop endings that are too rare to matter. Then the rows add up to just under 1.
    has_every_ending = not numbers.zero_is_unsure
    row_is_certain = len(rows) == 1 and has_every_ending
    # The last total is the chance of at most so many losses. Even a dropped ending can have no
    # more than a wipe-out, which `_merge_into_range` words as "at most" when it is in a range.
    reaches_wipe_out = rows[-1].survivors.startswith((NOBODY, "at most"))
    last_total_is_certain = has_every_ending or reaches_wipe_out

    chances, totals = [], []
    total: Number = 0
    for row in rows:
        total += row.chance
        total_is_certain = last_total_is_certain and row is rows[-1]
        chances.append(numbers.chance(_without_rounding_error(row.chance, row_is_certain)))
        totals.append(numbers.percent(_without_rounding_error(total, total_is_certain)))
    return {"Chance": chances, "Total": totals}


def _further_losses(rows: list[SpreadRow]) -> Iterator[str]:
    """For each row, the units that it loses and the one above does not.

    If the row above leaves 2 inf and this one leaves 1 inf, the text is "inf".
    If the row above leaves 2 inf and this one leaves 1 art, it is "2 inf, but has art".
    """
    # The first row has none above it. If it has any losses, it says what is left instead.
    first_has_losses = rows[0].high > 0
    yield f"(leaves {rows[0].survivors})" if first_has_losses else "-"
    for above, row in pairwise(rows):
        army_above, army = Counter(above.army), Counter(row.army)
        also_lost = army_above - army
        kept_instead = army - army_above
        text = row.hedged(spell(also_lost) if also_lost else "-")
        if kept_instead:
            text += f", but has {spell(kept_instead)}"
        yield text


def _without_rounding_error(chance: Number, certain: bool) -> Number:
    """The chance, with a near miss of 1 mended if it is `certain`, and otherwise kept below 1.

    A sum of floats can pass 1, or fall short of it, by rounding alone. A fraction needs no help.
    """
    if not isinstance(chance, float):
        return chance
    if certain and abs(chance - 1) < ROUNDING:
        return 1.0
    return min(chance, ALMOST_CERTAIN)
