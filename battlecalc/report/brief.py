"""A result in a few lines: the answer, the losses, and whatever is needed to read them rightly."""

from __future__ import annotations

from collections.abc import Iterator
from io import StringIO

from battlecalc.report import Look, page, write_blocks
from battlecalc.report.blocks import Block, Line, Role
from battlecalc.report.numbers import Numbers
from battlecalc.report.sides import SIDES, duellist_of
from battlecalc.result import Result, Side
from battlecalc.story import PROVEN, STOP, UNPROVEN, Amount, Phrase


def blocks(result: Result, look: Look) -> Iterator[Block]:
    numbers = page.numbers_for(result, look)
    yield page.headline(result, numbers)
    lines = [*_expectations(result, numbers), *map(numbers.phrase, _remarks(result))]
    yield Line("\n".join(lines), Role.CAPTION)
    yield from page.requested_tables(result, numbers)


def as_text(result: Result) -> str:
    out = StringIO()
    look = Look("plain", brief=True)
    write_blocks(blocks(result, look), look, out)
    return out.getvalue().rstrip("\n")


def _expectations(result: Result, numbers: Numbers) -> Iterator[str]:
    attacker, defender = _loss(result.attacker, numbers), _loss(result.defender, numbers)
    yield f"Expected losses: attacker {attacker}, defender {defender}"
    if result.duel:
        healths = []
        for side in SIDES:
            if (hp := duellist_of(result.duel, side).hp_if_survives) is not None:
                healths.append(f"{side} {numbers.amount(Amount(hp))}")
        yield f"Health if it survives: {', '.join(healths)}"
    if result.swing_in_the_end is None:
        return
    name = "net" if result.raid else "swing"
    line = f"Expected {name}: {numbers.amount(Amount(result.swing_in_the_end, signed=True))}"
    if result.swing_after_counter is not None:
        line += " after the counter-attack"
    if result.expected_gain is not None:
        line += f"; gain: {numbers.amount(Amount(result.expected_gain, signed=True))}"
    yield line


def _loss(side: Side, numbers: Numbers) -> str:
    loss = numbers.amount(Amount(side.expected_loss))
    if side.expected_cost is None:
        return loss
    return f"{loss} (cost {numbers.amount(Amount(side.expected_cost))})"


def _remarks(result: Result) -> Iterator[Phrase]:
    story = result.story
    for label, text in story.understood:
        if label == STOP:
            yield [f"{STOP}: {text}."]
    # The headline already has a raid's damage, and says when the advice is not proven.
    if not result.raid:
        yield from (line for line in story.digest if line not in ([PROVEN], [UNPROVEN]))
    yield from story.cautions
