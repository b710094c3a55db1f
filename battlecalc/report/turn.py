"""A whole turn: a row for each battle as it is solved, then the totals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TextIO

from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, Line, Table
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    COLUMNS,
    CSV_COLUMNS,
    Entry,
    Record,
    Solved,
    about,
    cells,
    facts,
    write_data,
)
from battlecalc.result import SCRAMBLE
from battlecalc.story import ALMOST_CERTAIN, Amount
from battlecalc.text import counted

ROWS_A_TABLE = 200
"""A longer turn goes on in further tables, so that memory does not grow with it."""


class Totals:
    """Battles are independent, so the chance of succeeding in all is the product."""

    def __init__(self) -> None:
        self.battles = self.bad = self.what_ifs = 0
        self.chance = 1.0
        self.possible, self.sampled = True, False
        self.losses = [0.0, 0.0]
        self.costs: list[float] | None = None

    def solved(self, entries: Iterable[Entry]) -> Iterator[Solved]:
        """The good entries, added up on the way."""
        for line, label, result in entries:
            if result is None:
                self.bad += 1
                continue
            if (label or "").endswith(SCRAMBLE.strip()):
                self.what_ifs += 1
                yield Solved(line, label, result)
                continue
            self.battles += 1
            chance = result.chance
            self.chance *= float(chance) if chance == 1 else min(float(chance), ALMOST_CERTAIN)
            self.possible &= bool(chance or result.dropped or result.sampled)
            self.sampled |= result.story.sampled
            for place, side in enumerate((result.attacker, result.defender)):
                self.losses[place] += float(side.expected_loss)
                if side.expected_cost is not None:
                    self.costs = self.costs or [0.0, 0.0]
                    self.costs[place] += float(side.expected_cost)
            yield Solved(line, label, result)


def write_turn(
    entries: Iterable[Entry],
    look: Look,
    out: TextIO,
    with_armies: bool = False,
    closing: Sequence[str] = (),
) -> None:
    """`closing` is what else a reader should be told of the whole turn."""
    totals = Totals()
    solved = totals.solved(entries)
    if not write_data(solved, look, out, _total_record(totals)):
        numbers = Numbers(look.digits, look.unfold)
        bad = "unsolved battle" if with_armies else "bad line"
        blocks = _tables(solved, numbers, with_armies), _total_blocks(totals, numbers, closing, bad)
        write_blocks(chain(*blocks), look, out)


def _total_record(totals: Totals) -> Iterator[Record]:
    if totals.battles:
        label = "all but the bad lines" if totals.bad else "all"
        figures = None, label, None, None, totals.chance, *totals.losses, *(totals.costs or ())
        yield (*figures, *[None] * (len(CSV_COLUMNS) - len(figures)))


def _tables(solved: Iterable[Solved], numbers: Numbers, with_armies: bool) -> Iterator[Block]:
    rows = ((cells(row, numbers), about(row.result, numbers, with_armies)) for row in solved)
    while some := list(islice(rows, ROWS_A_TABLE)):
        shown = slice(None if any(row[-1] for row, _ in some) else -1)
        yield Table(COLUMNS[shown], [row[shown] for row, _ in some])
        if any(lines for _, lines in some):
            yield facts([(row[0], lines) for row, lines in some])


def _total_blocks(
    totals: Totals, numbers: Numbers, closing: Sequence[str], bad: str
) -> Iterator[Block]:
    if not totals.battles:
        return
    chance = numbers._replace(doubt=totals.possible, sampled=totals.sampled).percent(totals.chance)
    who = {1: "The attack succeeds", 2: "Both attacks succeed"}.get(totals.battles)
    yield Line(
        f"{who or f'All {totals.battles} attacks succeed'} with a chance of {chance}", "headline"
    )
    lines = list(closing)
    for title, pair in (("losses", totals.losses), ("cost in Axis & Allies", totals.costs)):
        if pair:
            ours, theirs = (numbers.amount(Amount(total)) for total in pair)
            lines.append(f"Total expected {title}: attacker {ours}, defender {theirs}")
    if totals.sampled:
        lines.append("These totals include sampled figures, and so are not exact.")
    left_out = {bad: totals.bad, "scramble": totals.what_ifs}
    if some_left := [counted(number, what) for what, number in left_out.items() if number]:
        lines.append(f"These totals leave out {' and '.join(some_left)}.")
    yield Line("\n".join(lines), "caption")
