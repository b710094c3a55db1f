"""A defence, as orders: buy this, move these, place those; then each place before and after."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import NamedTuple, TextIO

from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, Facts, Line, Role
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    Entry,
    ReportRow,
    about,
    cells,
    facts,
    sampling_caution,
    table_of,
    write_data,
)
from battlecalc.story import spell
from battlecalc.text import listing, printable, the

COLUMNS = "Battle", "Goal", "Before", "Chance"


class DefenceOrders(NamedTuple):
    title: str
    steps: Sequence[tuple[str, str]]
    """Each order, after its verb."""
    weakened: Sequence[tuple[str, float, float]]
    """The other places that are left in more danger, with the enemy's chance before and after."""
    proven: bool


def write_defence(entries: Iterable[Entry], orders: DefenceOrders, look: Look, out: TextIO) -> None:
    rows = [ReportRow(line, label, result) for line, label, result in entries if result]
    if not write_data(rows, look, out):
        write_blocks(_blocks(rows, orders, look), look, out)


def _blocks(rows: Sequence[ReportRow], orders: DefenceOrders, look: Look) -> Iterator[Block]:
    numbers = Numbers(look.digits, look.unfold)
    yield Line(printable(orders.title), Role.HEADLINE)
    if rows and not look.brief:
        yield facts([(row.name, _armies(row, numbers, look.unfold)) for row in rows])
    if orders.steps:
        yield Facts(list(_verbs_once(orders.steps)))
    else:
        yield Line("Nothing that could be bought, moved or placed is worth it.")
    if not rows:
        return
    table = []
    for row in rows:
        texts = cells(row, numbers)
        shown = {column: texts[column] for column in COLUMNS}
        shown["Holds"] = _holds(row, numbers)
        table.append(shown)
    yield table_of("Place", table)
    yield Line("\n".join(_caption(rows, orders, numbers)), Role.CAPTION)
    yield Line(_headline(rows, numbers), Role.HEADLINE)


def _holds(row: ReportRow, numbers: Numbers) -> str:
    result = row.result
    if result.defence is None:
        return ""
    return numbers.for_result(result).chance(result.defence.holds)


def _armies(row: ReportRow, numbers: Numbers, with_moves: bool) -> list[str]:
    battle = row.result.battle
    if not battle["attacker"]:
        garrison = spell(battle["defender"])
        if not garrison:
            return ["empty, and not attacked"]
        return [printable(f"nothing can attack its {garrison}")]
    return about(row.result, numbers, armies=True, moves=with_moves)


def _verbs_once(steps: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    last = ""
    for verb, order in steps:
        yield "" if verb == last else verb, order
        last = verb


def _caption(rows: Sequence[ReportRow], orders: DefenceOrders, numbers: Numbers) -> Iterator[str]:
    yield "Before and Chance are the enemy's, all-in: without these orders, and with them."
    if any(row.result.battle["at_sea"] for row in rows):
        yield "A zone holds only if a surface ship is left, in the usual order of loss."
    for row in rows:
        if opening := row.result.opened_by:
            by = f"{the(opening.player)} win in {opening.place} ({numbers.percent(opening.chance)})"
            yield printable(f"{row.name}: only if {by}. Holds allows for that.")
    if orders.weakened:
        rounded = numbers.rounded()
        places = []
        for place, before, after in orders.weakened:
            places.append(f"{place} ({rounded.percent(before)} to {rounded.percent(after)})")
        yield printable(f"Left in more danger: {listing(places)}.")
    yield from sampling_caution(rows)
    how = "proven the best" if orders.proven else "the best found, and is not proven"
    yield f"This defence is {how}."


def _headline(rows: Sequence[ReportRow], numbers: Numbers) -> str:
    held = [row for row in rows if row.result.defence]
    chance = prod([float(row.result.defence.holds) for row in held if row.result.defence])
    sampled = any(row.result.story.sampled for row in held)
    doubt = any(row.result.dropped for row in held)
    if len(held) == 1:
        who = f"{rows[0].name} holds"
    elif len(held) == 2:
        who = "Both hold"
    else:
        who = f"All {len(held)} hold"
    numbers = numbers._replace(sampled=sampled, doubt=doubt)
    return f"{who} with a chance of {numbers.percent(chance)}"
