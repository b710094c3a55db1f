"""CSV, for spreadsheets: one figure a row, at full precision. A grid is written as a grid."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TextIO

from battlecalc.report import Look
from battlecalc.report.numbers import fraction
from battlecalc.report.spreads import side_of
from battlecalc.result import Result
from battlecalc.story import Number, spell

_SIDES = "attacker", "defender"


def write(result: Result, look: Look, out: TextIO) -> None:
    if result.grid:
        write_rows([["attackers", *map(str, range(1, len(result.grid[0]) + 1))]], out)
        write_rows(([str(a), *row] for a, row in enumerate(result.grid, 1)), out)
        return
    write_rows([("section", "item", "value", "fraction")], out)
    for section, item, value in _figures(result):
        exact = "" if isinstance(value, str | float | int) else fraction(value)
        # The apostrophe keeps a spreadsheet from reading 1/6 as a date.
        write_rows([(section, item, value, exact and f"'{exact}")], out)


def write_rows(rows: Iterable[Iterable[str | Number | None]], out: TextIO) -> None:
    csv.writer(out, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def _cell(value: str | Number | None) -> str | float | None:
    if isinstance(value, str):
        # A spreadsheet would run this as a formula.
        runs = value.lstrip().startswith(("=", "+", "-", "@")) and not value[1:].isdigit()
        return f"'{value}" if runs else value
    return value if value is None or isinstance(value, int) else float(value)


def _figures(result: Result) -> Iterator[tuple[str, str, str | Number]]:
    yield "battle", "game", result.game
    for label, text in result.story.understood:
        yield "battle", label.strip().lower(), text
    yield from _fields("outcome", result.outcome)
    yield from (("events", name, chance) for name, chance in result.events.items())
    for side in _SIDES:
        losses = getattr(result, side)
        yield from _fields(side, losses)
        yield from ((f"{side}.losses", str(k), p) for k, p in enumerate(losses.losses))
        yield from ((f"{side}.hp", str(hp), p) for hp, p in (losses.hp or {}).items())
        left = losses.expected_left or {}
        yield from ((f"{side}.expected_left", name, left[name]) for name in left)
        if result.duel:
            yield from _fields(f"duel.{side}", getattr(result.duel, side))
    yield from _fields("totals", result)
    for number, stage in enumerate(result.stages or (), 1):
        yield "stages", f"{number}: {stage.name}", stage.captures
        for name in ("dies", "defender_hp"):
            if (figure := getattr(stage, name)) is not None:
                yield f"stages.{name}", f"{number}: {stage.name}", figure
    for section, moves in (("moves", result.moves), ("counter_moves", result.counter_moves)):
        for move in moves or ():
            yield section, f"{move.player}: {spell(move.units)}", " > ".join(move.route)
    if result.raid:
        yield from _fields("raid", result.raid)
        yield from (("raid.damage", str(k), p) for k, p in enumerate(result.raid.damage))
    if result.advice:
        army = getattr(result.advice, result.advice.side)
        yield "advice", result.advice.side, army if isinstance(army, int) else spell(army or {})
        yield "advice", "proven", str(result.advice.proven).lower()
    yield from (("swing", str(swing), p) for swing, p in (result.swing or {}).items())
    for section in ("orders", "purchase", "review", "sampled"):
        if record := getattr(result, section):
            yield from _fields(section, record)
    if result.orders:
        yield from (("orders", side, getattr(result.orders, side) or "") for side in _SIDES)
    if result.purchase:
        yield "purchase", "units", spell(result.purchase.units)
    if result.retreat:
        yield from _fields("retreat", result.retreat)
        for defenders, least, after in result.retreat.thresholds:
            yield _after("retreat.press_on_with", after), str(defenders), least or "retreat"
        for ours, theirs, after in result.retreat.also_press_on:
            yield _after("retreat.also_press_on", after), spell(theirs), spell(ours)
    for section, states in (("endings", result.endings), ("states", result.states or ())):
        for state in states:
            who = " v ".join([side_of(state, side, result)[1] for side in _SIDES])
            yield section, who, state.probability


def _after(section: str, after_round: int | None) -> str:
    return f"{section}.round_{after_round}" if after_round else section


def _fields(section: str, record: NamedTuple) -> Iterator[tuple[str, str, str | Number]]:
    """The fields of a record that are single numbers."""
    for name in record._fields:
        if isinstance(value := getattr(record, name), bool):
            yield section, name, str(value).lower()
        elif hasattr(value, "as_integer_ratio"):
            yield section, name, value
