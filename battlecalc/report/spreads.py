"""Tables of a count's chances, such as a side's losses, folded to about a screen."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from math import ceil
from typing import NamedTuple

from battlecalc.report.blocks import Table
from battlecalc.report.numbers import Numbers
from battlecalc.result import Result, State
from battlecalc.story import ALMOST_CERTAIN, Army, Number, spell

NOBODY = "nobody"

MOST_ROWS = 21
RARE = 0.0005
"""A tail is folded for as long as its total would show as 0.0%."""


class Row(NamedTuple):
    low: int
    high: int
    left: str
    chance: Number
    mixed: bool = False
    """Whether `left` is only the likeliest of several armies."""
    army: Army | None = None
    """The units that `left` names."""


def side_of(state: State, side: str, result: Result) -> tuple[int, str]:
    """How many units a side has, and who they are."""
    army, hp = getattr(state, side), getattr(state, f"{side}_hp")
    who = f"{hp} hp" if hp else spell(army, result.story.plurals) or NOBODY
    return sum(army.values()), who


def loss_rows(result: Result, side: str) -> list[Row]:
    """A row for each army that can be left, fewest losses first."""
    size = len(getattr(result, side).losses) - 1
    merged: dict[object, tuple[State, Number]] = {}
    for ending in result.endings:
        key = *getattr(ending, side).items(), getattr(ending, f"{side}_hp")
        merged[key] = ending, ending.probability + (merged[key][1] if key in merged else 0)
    rows = []
    for ending, chance in sorted(
        merged.values(),
        key=lambda each: (getattr(each[0], f"{side}_hp") or 0, each[1]),
        reverse=True,
    ):
        left, who = side_of(ending, side, result)
        rows.append(Row(size - left, size - left, who, chance, army=getattr(ending, side)))
    return sorted(rows, key=lambda row: row.low)


def folded(rows: list[Row]) -> list[Row]:
    if len(rows) > MOST_ROWS:
        rows = [_same_loss(list(run)) for _, run in groupby(rows, lambda row: row.low)]
    if len(rows) <= MOST_ROWS:
        return rows
    head, tail = _rare(rows), _rare(rows[::-1])
    middle = rows[head : len(rows) - tail]
    # A wipe-out or a clean win is often a spike, and is what the player wants to see.
    first, last = int(not head), len(middle) - int(not tail and len(middle) > 1)
    inner = middle[first:last]
    step = ceil(len(inner) / (MOST_ROWS - 2)) or 1
    groups = [
        rows[:head],
        middle[:first],
        *(inner[start : start + step] for start in range(0, len(inner), step)),
        middle[max(first, last) :],
        rows[len(rows) - tail :],
    ]
    return [_span(group) for group in groups if group]


def _rare(rows: Sequence[Row]) -> int:
    """How many rows at the front are together too rare to show."""
    return sum(total < RARE for total in accumulate(float(row.chance) for row in rows))


def _same_loss(rows: list[Row]) -> Row:
    return rows[0]._replace(chance=_total(rows), mixed=len(rows) > 1)


def _span(rows: list[Row]) -> Row:
    left, army = rows[-1].left, rows[-1].army
    mixed = any(row.mixed for row in rows)
    if mixed:
        likeliest = max(rows, key=lambda row: row.chance)
        left, army = likeliest.left, likeliest.army
    elif len(rows) > 1 and left:
        left = f"at most {rows[0].left}" if left == NOBODY else f"at least {left}"
    return Row(rows[0].low, rows[-1].high, left, _total(rows), mixed, army)


def _total(rows: Iterable[Row]) -> Number:
    return sum(row.chance for row in rows)


def table(rows: list[Row], count: str, numbers: Numbers, colour: str) -> Table:
    if not numbers.unfold:
        rows = folded(rows)
    # What was dropped lies beyond the last row, unless there is nothing more to lose.
    certain = not numbers.doubt or rows[-1].left.startswith((NOBODY, "at most"))
    tallest = max([float(row.chance) for row in rows]) or 1
    cells = []
    total: Number = 0
    for place, row in enumerate(rows, 1):
        total += row.chance
        whole = place == len(rows) and certain
        cells.append(
            [
                str(row.low) if row.low == row.high else f"{row.low}-{row.high}",
                *(["about " * row.mixed + row.left] if rows[0].left else []),
                numbers.chance(_capped(row.chance, len(rows) == 1 and not numbers.doubt)),
                numbers.percent(_capped(total, whole)),
            ]
        )
    columns = [count, *(["Left"] if rows[0].left else []), "Chance", "Total"]
    full = Table(columns, cells, [float(row.chance) / tallest for row in rows], colour)
    if len(rows[0].army or ()) < 2:
        return full
    briefer = [[row[0], more, *row[2:]] for row, more in zip(cells, _beyond(rows), strict=True)]
    return full._replace(
        narrower=full._replace(columns=[count, "Also lost", *columns[2:]], rows=briefer)
    )


def _beyond(rows: list[Row]) -> Iterator[str]:
    """What each row loses that the one above does not."""
    yield f"(leaves {rows[0].left})" if rows[0].high else "-"
    for above, row in pairwise(rows):
        before, after = Counter(above.army), Counter(row.army)
        instead = f", but has {spell(after - before)}" if after - before else ""
        yield "about " * row.mixed + (spell(before - after) or "-") + instead


def _capped(chance: Number, certain: bool) -> Number:
    """A sum of floats can pass 1, or fall short of it, by rounding alone."""
    if not isinstance(chance, float):
        return chance
    return 1.0 if certain and abs(chance - 1) < 1e-9 else min(chance, ALMOST_CERTAIN)
