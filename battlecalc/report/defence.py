"""The report of --defend: what to buy, move and place; then each place before and after.

A row is the enemy's attack on one place. Its result's `defence` says what the place was given.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import NamedTuple, TextIO

from battlecalc.report import FOR_SCRIPTS, Look, write_blocks
from battlecalc.report.blocks import Block, Facts, Line, Role
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    Entry,
    ReportRow,
    detail_lines,
    lines_by_name,
    row_cells,
    sampling_caution,
    table_of,
    write_data,
)
from battlecalc.result import Opening
from battlecalc.story import spell
from battlecalc.text import listing, printable, the

SHARED_COLUMNS = "Battle", "Goal", "Before", "Chance"
"""The columns of a turn's table that a defence's table has too."""


class DefenceOrders(NamedTuple):
    title: str
    steps: Sequence[tuple[str, str]]
    """Each order as a verb and the rest, such as ("Place", "2 tanks in Camp")."""
    weakened: Sequence[tuple[str, float, float]]
    """The other places that are left in more danger, with the enemy's chance before and after."""
    proven: bool


def write_defence(entries: Iterable[Entry], orders: DefenceOrders, look: Look, out: TextIO) -> None:
    """Write the orders, and a row for the attack on each place. Scripts get only the rows."""
    rows = [ReportRow(line, label, result) for line, label, result in entries if result]
    if look.format in FOR_SCRIPTS:
        write_data(rows, look, out)
    else:
        write_blocks(_blocks(rows, orders, look), look, out)


def _blocks(rows: Sequence[ReportRow], orders: DefenceOrders, look: Look) -> Iterator[Block]:
    """The page: the armies at each place, the orders, the table, and the chance that all hold."""
    numbers = Numbers(look.digits, look.unfold)
    yield Line(printable(orders.title), Role.HEADLINE)
    if rows and not look.brief:
        armies = [(row.name, _army_lines(row, numbers, with_moves=look.unfold)) for row in rows]
        yield lines_by_name(armies)
    if orders.steps:
        yield Facts(list(_without_repeated_verbs(orders.steps)))
    else:
        yield Line("Nothing that could be bought, moved or placed is worth it.")
    if rows:
        yield table_of("Place", [_place_cells(row, numbers) for row in rows])
        yield Line("\n".join(_caption_lines(rows, orders, numbers)), Role.CAPTION)
        yield Line(_headline(rows, numbers), Role.HEADLINE)


def _place_cells(row: ReportRow, numbers: Numbers) -> dict[str, str]:
    """A place's text under each heading: the `SHARED_COLUMNS`, and the chance that it holds."""
    turn_cells = row_cells(row, numbers)
    cells = {heading: turn_cells[heading] for heading in SHARED_COLUMNS}
    cells["Holds"] = ""
    if defence := row.result.defence:
        cells["Holds"] = numbers.for_result(row.result).chance(defence.holds)
    return cells


def _army_lines(row: ReportRow, numbers: Numbers, with_moves: bool) -> list[str]:
    """The lines on who attacks the place and who defends it, or on its not being attacked."""
    attackers, defenders = row.result.battle["attacker"], row.result.battle["defender"]
    if not attackers:
        garrison = spell(defenders)
        if not garrison:
            return ["empty, and not attacked"]
        return [printable(f"nothing can attack its {garrison}")]
    return detail_lines(row.result, numbers, with_armies=True, with_moves=with_moves)


def _without_repeated_verbs(steps: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """The steps, with a verb left blank where it is the same as on the line above."""
    previous_verb = ""
    for verb, order in steps:
        yield "" if verb == previous_verb else verb, order
        previous_verb = verb


def _caption_lines(
    rows: Sequence[ReportRow], orders: DefenceOrders, numbers: Numbers
) -> Iterator[str]:
    """The sentences under the table: how to read it, and what the defence costs elsewhere."""
    yield "Before and Chance are the enemy's, all-in: without these orders, and with them."
    if any(row.result.battle["at_sea"] for row in rows):
        yield "A zone holds only if a surface ship is left, in the usual order of loss."
    for row in rows:
        if opening := row.result.opened_by:
            yield _opening_sentence(row.name, opening, numbers)
    if orders.weakened:
        yield _weakened_sentence(orders, numbers.rounded())
    yield from sampling_caution(rows)
    how = "proven the best" if orders.proven else "the best found, and is not proven"
    yield f"This defence is {how}."


def _opening_sentence(place: str, opening: Opening, numbers: Numbers) -> str:
    """The sentence for a place that can be attacked only after another enemy wins elsewhere."""
    chance = numbers.percent(opening.chance)
    condition = f"{the(opening.player)} win in {opening.place} ({chance})"
    return printable(f"{place}: only if {condition}. Holds allows for that.")


def _weakened_sentence(orders: DefenceOrders, numbers: Numbers) -> str:
    """A sentence such as `Left in more danger: Ford (10% to 45%).`"""
    places = []
    for place, before, after in orders.weakened:
        places.append(f"{place} ({numbers.percent(before)} to {numbers.percent(after)})")
    return printable(f"Left in more danger: {listing(places)}.")


def _headline(rows: Sequence[ReportRow], numbers: Numbers) -> str:
    """The sentence with the chance that every defended place holds, which is their product."""
    defended = [row.result for row in rows if row.result.defence]
    chance = prod([float(result.defence.holds) for result in defended if result.defence])
    # If any one chance is inexact, the product must not be shown as a sure 0% or 100%.
    numbers = numbers._replace(
        sampled=any(result.story.sampled for result in defended),
        zero_is_unsure=any(result.dropped for result in defended),
    )
    if len(defended) == 1:
        who_holds = f"{rows[0].name} holds"
    elif len(defended) == 2:
        who_holds = "Both hold"
    else:
        who_holds = f"All {len(defended)} hold"
    return f"{who_holds} with a chance of {numbers.percent(chance)}"
