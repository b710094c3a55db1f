"""CSV, for spreadsheets: one figure a row, at full precision. A grid is written as a grid."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO, TypeAlias, TypeVar

from battlecalc.report import Look
from battlecalc.report.numbers import fraction
from battlecalc.report.sides import SIDES, both_in_words, duellist_of, side_of
from battlecalc.result import Policy, Result, State
from battlecalc.story import Number, spell

Item = TypeVar("Item")

Figures: TypeAlias = Iterator[tuple[str, str, str | Number]]
"""Rows of a section, an item and its value."""


def write(result: Result, look: Look, out: TextIO) -> None:
    if result.grid:
        write_rows(_grid_rows(result.grid), out)
        return
    write_rows([("section", "item", "value", "fraction")], out)
    for section, item, value in _figures(result):
        exact = ""
        if not isinstance(value, str | float | int):
            # The apostrophe keeps a spreadsheet from reading 1/6 as a date.
            exact = f"'{fraction(value)}"
        write_rows([(section, item, value, exact)], out)


def _grid_rows(grid: Sequence[Sequence[Number]]) -> Iterator[list[str | Number]]:
    defenders = range(1, len(grid[0]) + 1)
    yield ["attackers", *map(str, defenders)]
    for attackers, chances in enumerate(grid, 1):
        yield [str(attackers), *chances]


def write_rows(rows: Iterable[Iterable[str | Number | None]], out: TextIO) -> None:
    csv.writer(out, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def _cell(value: str | Number | None) -> str | float | None:
    if isinstance(value, str):
        return f"'{value}" if _reads_as_a_formula(value) else value
    if value is None or isinstance(value, int):
        return value
    return float(value)


def _reads_as_a_formula(text: str) -> bool:
    """Whether a spreadsheet would run this text. A whole number with a sign is harmless."""
    return text.lstrip().startswith(("=", "+", "-", "@")) and not text[1:].isdigit()


def _figures(result: Result) -> Figures:
    yield "battle", "game", result.game
    for label, text in result.story.understood:
        yield "battle", label.strip().lower(), text
    yield from _fields("outcome", result.outcome)
    yield from _items("events", result.events)
    for side in SIDES:
        yield from _side(result, side)
    yield from _fields("totals", result)
    yield from _stages(result)
    yield from _moves(result)
    if result.raid:
        yield from _fields("raid", result.raid)
        yield from _items("raid.damage", dict(enumerate(result.raid.damage)))
    yield from _advice(result)
    yield from _items("swing", result.swing)
    yield from _searches(result)
    if result.retreat:
        yield from _retreat(result.retreat)
    yield from _states("endings", result.endings, result)
    yield from _states("states", result.states or (), result)


def _side(result: Result, name: str) -> Figures:
    side = side_of(result, name)
    yield from _fields(name, side)
    yield from _items(f"{name}.losses", dict(enumerate(side.losses)))
    yield from _items(f"{name}.hp", side.hp)
    yield from _items(f"{name}.expected_left", side.expected_left)
    if result.duel:
        yield from _fields(f"duel.{name}", duellist_of(result.duel, name))


def _stages(result: Result) -> Figures:
    for number, stage in enumerate(result.stages or (), 1):
        item = f"{number}: {stage.name}"
        yield "stages", item, stage.captures
        if stage.dies is not None:
            yield "stages.dies", item, stage.dies
        if stage.defender_hp is not None:
            yield "stages.defender_hp", item, stage.defender_hp


def _moves(result: Result) -> Figures:
    for section, moves in (("moves", result.moves), ("counter_moves", result.counter_moves)):
        for move in moves or ():
            yield section, f"{move.player}: {spell(move.units)}", " > ".join(move.route)


def _advice(result: Result) -> Figures:
    advice = result.advice
    if advice is None:
        return
    army = advice.attacker if advice.side == "attacker" else advice.defender
    yield "advice", advice.side, army if isinstance(army, int) else spell(army or {})
    yield "advice", "proven", str(advice.proven).lower()


def _searches(result: Result) -> Figures:
    """The figures of the searches, the review and the sampling; then what the searches chose."""
    yield from _fields("orders", result.orders)
    yield from _fields("purchase", result.purchase)
    yield from _fields("review", result.review)
    yield from _fields("sampled", result.sampled)
    if result.orders:
        yield "orders", "attacker", result.orders.attacker or ""
        yield "orders", "defender", result.orders.defender or ""
    if result.purchase:
        yield "purchase", "units", spell(result.purchase.units)


def _retreat(policy: Policy) -> Figures:
    yield from _fields("retreat", policy)
    for defenders, fewest, after_round in policy.thresholds:
        yield _in_round("retreat.press_on_with", after_round), str(defenders), fewest or "retreat"
    for attacker, defender, after_round in policy.also_press_on:
        yield _in_round("retreat.also_press_on", after_round), spell(defender), spell(attacker)


def _in_round(section: str, after_round: int | None) -> str:
    return f"{section}.round_{after_round}" if after_round else section


def _states(section: str, states: Sequence[State], result: Result) -> Figures:
    for state in states:
        yield section, " v ".join(both_in_words(state, result)), state.probability


def _items(section: str, figures: Mapping[Item, Number] | None) -> Figures:
    for item, figure in (figures or {}).items():
        yield section, str(item), figure


def _fields(section: str, record: NamedTuple | None) -> Figures:
    """The fields of a record that are single numbers, or true or false."""
    if record is None:
        return
    for name, value in record._asdict().items():
        if isinstance(value, bool):
            yield section, name, str(value).lower()
        elif hasattr(value, "as_integer_ratio"):  # An int, a float or a fraction.
            yield section, name, value
