"""CSV, for spreadsheets: one figure a row, at full precision. A grid is written as a grid.

Each row has a section, an item and its value, as in `outcome,attacker_wins,0.75`.
"""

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
    """Write the result's figures. Those of an exact solve are given as fractions too."""
    if result.grid:
        write_rows(_grid_rows(result.grid), out)
        return
    write_rows([("section", "item", "value", "fraction")], out)
    for section, item, value in _all_figures(result):
        write_rows([(section, item, value, _fraction_cell(value))], out)


def _fraction_cell(value: str | Number) -> str:
    """The value's cell in the column of fractions, which is empty unless it is a `Fraction`."""
    if isinstance(value, str | float | int):
        return ""
    return f"'{fraction(value)}"  # The apostrophe keeps a spreadsheet from reading 1/6 as a date.


def _grid_rows(grid: Sequence[Sequence[Number]]) -> Iterator[list[str | Number]]:
    """A heading with each number of defenders, then a row for each number of attackers."""
    defenders = range(1, len(grid[0]) + 1)
    yield ["attackers", *map(str, defenders)]
    for attackers, chances in enumerate(grid, 1):
        yield [str(attackers), *chances]


def write_rows(rows: Iterable[Iterable[str | Number | None]], out: TextIO) -> None:
    csv.writer(out, lineterminator="\n").writerows(map(_safe_cell, row) for row in rows)


def _safe_cell(value: str | Number | None) -> str | float | None:
    """The value as a spreadsheet should get it: a fraction as a float, and no text as a formula."""
    if isinstance(value, str):
        # A leading apostrophe tells a spreadsheet that the cell is text.
        return f"'{value}" if _reads_as_a_formula(value) else value
    if value is None or isinstance(value, int):
        return value
    return float(value)


def _reads_as_a_formula(text: str) -> bool:
    """Whether a spreadsheet would run this text, as it would `=A1`. A mere `-12` is harmless."""
    begins_like_a_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    only_digits_follow = text[1:].isdigit()
    return begins_like_a_formula and not only_digits_follow


def _all_figures(result: Result) -> Figures:
    """Every figure of the result, in the order of the file's rows."""
    yield "battle", "game", result.game
    for label, text in result.story.understood:  # The battle as it was read, such as its armies.
        yield "battle", label.strip().lower(), text
    yield from _record_figures("outcome", result.outcome)
    yield from _mapping_figures("events", result.events)
    for side in SIDES:
        yield from _side_figures(result, side)
    yield from _record_figures("totals", result)  # Its own numbers, such as `expected_rounds`.
    yield from _stage_figures(result)
    yield from _move_figures(result)
    if result.raid:
        yield from _record_figures("raid", result.raid)
        yield from _mapping_figures("raid.damage", dict(enumerate(result.raid.damage)))
    yield from _advice_figures(result)
    yield from _mapping_figures("swing", result.swing)
    yield from _search_figures(result)
    if result.retreat:
        yield from _retreat_figures(result.retreat)
    yield from _state_figures("endings", result.endings, result)
    yield from _state_figures("states", result.states or (), result)


def _side_figures(result: Result, name: str) -> Figures:
    """The figures of the side with this name, which is `attacker` or `defender`."""
    side = side_of(result, name)
    yield from _record_figures(name, side)
    yield from _mapping_figures(f"{name}.losses", dict(enumerate(side.losses)))
    yield from _mapping_figures(f"{name}.hp", side.hp)
    yield from _mapping_figures(f"{name}.expected_left", side.expected_left)
    if result.duel:
        yield from _record_figures(f"duel.{name}", duellist_of(result.duel, name))


def _stage_figures(result: Result) -> Figures:
    """For each battle in a series, such as a Risk path, the chance of capture by then.

    A Civilization stack also has the chance that each attacker dies, and the defenders' health.
    """
    for number, stage in enumerate(result.stages or (), 1):
        item = f"{number}: {stage.name}"
        yield "stages", item, stage.captures
        if stage.dies is not None:
            yield "stages.dies", item, stage.dies
        if stage.defender_hp is not None:
            yield "stages.defender_hp", item, stage.defender_hp


def _move_figures(result: Result) -> Figures:
    """A row for each move, with who moves as its item and the route as its value."""
    for section, moves in (("moves", result.moves), ("counter_moves", result.counter_moves)):
        for move in moves or ():
            yield section, f"{move.player}: {spell(move.units)}", " > ".join(move.route)


def _advice_figures(result: Result) -> Figures:
    """The army that --need or --hold advises, and whether it is proven to be the least."""
    advice = result.advice
    if advice is None:
        return
    army = advice.attacker if advice.side == "attacker" else advice.defender
    if army is None:  # No army reaches the target.
        yield "advice", advice.side, ""
    elif isinstance(army, int):  # In Risk, an army is only a number.
        yield "advice", advice.side, army
    else:
        yield "advice", advice.side, spell(army)
    yield "advice", "proven", str(advice.proven).lower()


def _search_figures(result: Result) -> Figures:
    """The figures of the optional parts, and then the orders of loss and the purchase as text.

    Those parts are a search for orders, a purchase, a review of luck, and a count of samples.
    """
    yield from _record_figures("orders", result.orders)
    yield from _record_figures("purchase", result.purchase)
    yield from _record_figures("review", result.review)
    yield from _record_figures("sampled", result.sampled)
    if result.orders:
        yield "orders", "attacker", result.orders.attacker or ""
        yield "orders", "defender", result.orders.defender or ""
    if result.purchase:
        yield "purchase", "units", spell(result.purchase.units)


def _retreat_figures(policy: Policy) -> Figures:
    """When to retreat. A row's item is the defenders, and its value the attackers that press on.

    Against a number of defenders, the value is the fewest attackers that should press on. The rows
    of `also_press_on` are exceptions to that, and spell out both armies.
    """
    yield from _record_figures("retreat", policy)
    for defenders, fewest_attackers, after_round in policy.thresholds:
        section = _section_for_round("retreat.press_on_with", after_round)
        yield section, str(defenders), fewest_attackers or "retreat"
    for attacker, defender, after_round in policy.also_press_on:
        section = _section_for_round("retreat.also_press_on", after_round)
        yield section, spell(defender), spell(attacker)


def _section_for_round(section: str, after_round: int | None) -> str:
    """The section's name, with an ending such as `.round_2` if it holds only after that round."""
    return f"{section}.round_{after_round}" if after_round else section


def _state_figures(section: str, states: Sequence[State], result: Result) -> Figures:
    for state in states:
        yield section, " v ".join(both_in_words(state, result)), state.probability


def _mapping_figures(section: str, figures: Mapping[Item, Number] | None) -> Figures:
    """A row for each entry of the mapping, if there is one."""
    for item, figure in (figures or {}).items():
        yield section, str(item), figure


def _record_figures(section: str, record: NamedTuple | None) -> Figures:
    """A row for each of the record's fields that is a single number, or true or false."""
    if record is None:
        return
    for name, value in record._asdict().items():
        if isinstance(value, bool):
            yield section, name, str(value).lower()
        elif hasattr(value, "as_integer_ratio"):  # An int, a float or a fraction.
            yield section, name, value
