"""Battles that are alternatives, such as a player's targets: the greatest swing comes first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from battlecalc.drawing import Drawing
from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, Facts, Line, Table
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import COLUMNS, Entry, Solved, about, cells, facts, write_data
from battlecalc.result import Result
from battlecalc.text import counted, listing, printable

LONG_SHOT = 0.01
WITH_MOVES = 5
"""Unless all is asked for, only so many rows show their moves."""

NO_TOTALS = "These are alternatives that share units, so they have no totals."


def write_outlook(
    entries: Iterable[Entry], title: str, look: Look, out: TextIO, drawing: Drawing | None = None
) -> None:
    found = [(label or "", result) for _, label, result in entries if result]
    found.sort(key=lambda row: (-round(float(row[1].swing_in_the_end or 0), 9), row[0]))
    rows = [Solved(line, *row) for line, row in enumerate(found, 1)]
    numbers = Numbers(look.digits, look.unfold)
    if drawing:
        _draw(rows, title, drawing, look, out)
    elif not write_data(rows, look, out):
        write_blocks(_blocks(rows, title, numbers), look, out)


def _is_walkover(result: Result) -> bool:
    return not result.defender.losses[1:] and result.chance == 1


def _is_long_shot(result: Result) -> bool:
    """An attack that cannot succeed may still be worth its swing."""
    return result.chance_before_answer < LONG_SHOT and not (result.swing_in_the_end or 0) > 0


def _blocks(rows: Sequence[Solved], title: str, numbers: Numbers) -> Iterator[Block]:
    yield Line(printable(f"{title}: {counted(len(rows), 'place') if rows else 'none'}"), "headline")
    folds = {"Undefended": _is_walkover, "Under 1%": _is_long_shot} if not numbers.unfold else {}
    shown = [row for row in rows if not any(test(row.result) for test in folds.values())]
    if shown:
        yield Table(["Place", *COLUMNS[1:]], [cells(row, numbers) for row in shown])
    folded = [
        (name, [row.name for row in rows if test(row.result)]) for name, test in folds.items()
    ]
    if lines := [(name, listing(sorted(places))) for name, places in folded if places]:
        yield Facts(lines)
    if shown:
        most = len(shown) if numbers.unfold else WITH_MOVES
        yield facts(
            (row.name, about(row.result, numbers, armies=True, moves=place < most))
            for place, row in enumerate(shown)
        )
        yield Line("Each figure is the attacker's.")
    if rows:
        more = not numbers.unfold and (lines or shown[WITH_MOVES:])
        hint = "\n--all shows every row, with its moves." if more else ""
        yield Line(f"{NO_TOTALS}{hint}", "caption")


def _draw(rows: Sequence[Solved], title: str, drawing: Drawing, look: Look, out: TextIO) -> None:
    from battlecalc.report.svg import Mark, write_board

    marks, numbers = {}, Numbers(look.digits)
    for row in rows:
        _, goal, chance, _, _, swing = cells(row, numbers)
        tooltip = [f"The attacker {goal}: {chance}. Swing {swing}"]
        tooltip += about(row.result, numbers, armies=True, moves=False)
        label = cells(row, Numbers(look.digits or 0))[2]
        label = f"~{label}" if row.result.sampled else label
        marks[row.label or ""] = Mark(float(row.result.chance), label, tooltip)
    sampled = " A ~ marks one that is sampled." if any(r.result.sampled for r in rows) else ""
    write_board(drawing, marks, title, f"The attacker's chance, all-in.{sampled} {NO_TOTALS}", out)
