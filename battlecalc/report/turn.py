"""A whole turn: a row for each battle as it is solved, then the totals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple, TextIO

from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, Facts, Line, Table
from battlecalc.report.numbers import Numbers
from battlecalc.result import Result
from battlecalc.story import ALMOST_CERTAIN, Amount, Number
from battlecalc.text import counted, printable

ROWS_A_TABLE = 200
"""A longer turn goes on in further tables, so that memory does not grow with it."""

WHAT_IF = "(scramble)"
"""A battle whose label ends so is another's worst case, and is left out of the totals."""

COLUMNS = "Battle", "Goal", "Chance", "Att. loss", "Def. loss", "Swing"
CSV_COLUMNS = (
    *("line", "label", "game", "goal", "chance", "attacker_loss", "defender_loss"),
    *("attacker_cost", "defender_cost", "advice", "swing"),
)


class Entry(NamedTuple):
    """A battle of a turn, with no result if it could not be solved."""

    line: int
    label: str | None
    result: Result | None


class Totals:
    """Battles are independent, so the chance of succeeding in all is the product."""

    def __init__(self) -> None:
        self.battles = self.bad = self.what_ifs = 0
        self.chance = 1.0
        self.possible, self.sampled = True, False
        self.losses = [0.0, 0.0]
        self.costs: list[float] | None = None

    def solved(self, entries: Iterable[Entry]) -> Iterator[tuple[int, str | None, Result]]:
        """The good entries, added up on the way."""
        for line, label, result in entries:
            if result is None:
                self.bad += 1
                continue
            if (label or "").endswith(WHAT_IF):
                self.what_ifs += 1
                yield line, label, result
                continue
            self.battles += 1
            chance = result.story.goal[1]
            self.chance *= float(chance) if chance == 1 else min(float(chance), ALMOST_CERTAIN)
            self.possible &= bool(chance or result.dropped or result.sampled)
            self.sampled |= result.story.sampled
            for place, side in enumerate((result.attacker, result.defender)):
                self.losses[place] += float(side.expected_loss)
                if side.expected_cost is not None:
                    self.costs = self.costs or [0.0, 0.0]
                    self.costs[place] += float(side.expected_cost)
            yield line, label, result


def write_turn(
    entries: Iterable[Entry], look: Look, out: TextIO, with_armies: bool = False
) -> None:
    totals = Totals()
    solved = totals.solved(entries)
    if look.format == "json":
        from battlecalc.report.json import document, dumps

        for line, label, result in solved:
            out.write(dumps({"label": label, "line": line, **document(result)}))
            out.flush()
    elif look.format == "csv":
        from battlecalc.report.csv import write_rows

        write_rows(chain([CSV_COLUMNS], _records(solved, totals)), out)
    else:
        write_blocks(_blocks(solved, totals, look, with_armies), look, out)


def _records(
    solved: Iterable[tuple[int, str | None, Result]], totals: Totals
) -> Iterator[tuple[str | Number | None, ...]]:
    for line, label, result in solved:
        sides = result.attacker, result.defender
        losses, costs = [s.expected_loss for s in sides], [s.expected_cost for s in sides]
        advice = _advice(result, Numbers())
        yield (
            line,
            printable(label or ""),
            result.game,
            *result.story.goal,
            *losses,
            *costs,
            advice,
            result.swing_in_the_end,
        )
    if totals.battles:
        label = "all but the bad lines" if totals.bad else "all"
        yield (
            None,
            label,
            None,
            None,
            totals.chance,
            *totals.losses,
            *(totals.costs or ("", "")),
            None,
            None,
        )


def _advice(result: Result, numbers: Numbers) -> str:
    sentences = [*result.story.advice, *result.story.digest]
    return " ".join(map(numbers._replace(doubt=bool(result.dropped)).phrase, sentences))


def _about(result: Result, numbers: Numbers, with_armies: bool) -> list[str]:
    """The lines that follow the table."""
    armies = result.story.armies if with_armies else ()
    return list(filter(None, [*armies, _advice(result, numbers), *result.story.orders]))


def _row(name: str, result: Result, numbers: Numbers) -> list[str]:
    goal, chance = result.story.goal
    losses = (Amount(float(side.expected_loss)) for side in (result.attacker, result.defender))
    shown = numbers._replace(doubt=bool(result.dropped), sampled=result.story.sampled).chance(
        chance
    )
    swing = result.swing_in_the_end
    signed = "" if swing is None else numbers.amount(Amount(float(swing), signed=True))
    return [name, goal, shown, *map(numbers.amount, losses), signed]


def _blocks(
    solved: Iterable[tuple[int, str | None, Result]], totals: Totals, look: Look, with_armies: bool
) -> Iterator[Block]:
    numbers = Numbers(look.digits, look.unfold)
    rows = (
        (
            _row(printable(label or f"line {line}"), result, numbers),
            _about(result, numbers, with_armies),
        )
        for line, label, result in solved
    )
    while some := list(islice(rows, ROWS_A_TABLE)):
        shown = slice(None if any(row[-1] for row, _ in some) else -1)
        yield Table(COLUMNS[shown], [row[shown] for row, _ in some])
        if advised := [
            ("" if at else row[0], line) for row, lines in some for at, line in enumerate(lines)
        ]:
            yield Facts(advised)
    if not totals.battles:
        return
    chance = numbers._replace(doubt=totals.possible, sampled=totals.sampled).percent(totals.chance)
    who = {1: "The attack succeeds", 2: "Both attacks succeed"}.get(totals.battles)
    yield Line(
        f"{who or f'All {totals.battles} attacks succeed'} with a chance of {chance}", "headline"
    )
    lines = []
    for title, pair in (("losses", totals.losses), ("cost in Axis & Allies", totals.costs)):
        if pair:
            ours, theirs = (numbers.amount(Amount(total)) for total in pair)
            lines.append(f"Total expected {title}: attacker {ours}, defender {theirs}")
    if totals.sampled:
        lines.append("These totals include sampled figures, and so are not exact.")
    left_out = {"bad line": totals.bad, "scramble": totals.what_ifs}
    if some_left := [counted(number, what) for what, number in left_out.items() if number]:
        lines.append(f"These totals leave out {' and '.join(some_left)}.")
    yield Line("\n".join(lines), "caption")
