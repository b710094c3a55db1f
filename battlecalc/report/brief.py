"""A result in a few lines: the answer, the losses, and whatever is needed to read them rightly."""

from __future__ import annotations

from collections.abc import Iterator
from io import StringIO

from battlecalc.report import Look, page, write_blocks
from battlecalc.report.blocks import Block, Line, Role
from battlecalc.report.numbers import Numbers
from battlecalc.report.sides import SIDES, duellist_of
from battlecalc.result import Duel, Result, Side
from battlecalc.story import PROVEN, STOP, UNPROVEN, Amount, Number, Phrase


def blocks(result: Result, look: Look) -> Iterator[Block]:
    """The headline, the lines under it, and any table that an option asked for."""
    numbers = page.numbers_for(result, look)
    yield page.headline(result, numbers)
    lines = [*_expectation_lines(result, numbers), *map(numbers.phrase, _remarks(result))]
    yield Line("\n".join(lines), Role.CAPTION)
    yield from page.requested_tables(result, numbers)


def as_text(result: Result) -> str:
    """The brief report as plain text, which is what `str(result)` gives."""
    out = StringIO()
    look = Look("plain", brief=True)
    write_blocks(blocks(result, look), look, out)
    return out.getvalue().rstrip("\n")


def _expectation_lines(result: Result, numbers: Numbers) -> Iterator[str]:
    """The lines of averages: the losses, and where they apply, the health and the swing."""
    attacker, defender = _loss_text(result.attacker, numbers), _loss_text(result.defender, numbers)
    yield f"Expected losses: attacker {attacker}, defender {defender}"
    if result.duel:
        yield _health_line(result.duel, numbers)
    if result.swing_in_the_end is not None:
        yield _swing_line(result, result.swing_in_the_end, numbers)


def _health_line(duel: Duel, numbers: Numbers) -> str:
    """The expected health of each duellist that can survive."""
    healths = []
    for side in SIDES:
        hp = duellist_of(duel, side).hp_if_survives
        if hp is not None:
            healths.append(f"{side} {numbers.amount(Amount(hp))}")
    return f"Health if it survives: {', '.join(healths)}"


def _swing_line(result: Result, swing: Number, numbers: Numbers) -> str:
    """The line with the expected swing, and the gain if the result has one.

    The swing is the cost of the defender's losses less the cost of the attacker's. A raid's also
    counts its damage, and is called its net. The gain adds what a capture of the place is worth.
    """
    name = "net" if result.raid else "swing"
    line = f"Expected {name}: {numbers.amount(Amount(swing, signed=True))}"
    if result.swing_after_counter is not None:
        line += " after the counter-attack"
    if result.expected_gain is not None:
        line += f"; gain: {numbers.amount(Amount(result.expected_gain, signed=True))}"
    return line


def _loss_text(side: Side, numbers: Numbers) -> str:
    loss = numbers.amount(Amount(side.expected_loss))
    if side.expected_cost is None:
        return loss
    return f"{loss} (cost {numbers.amount(Amount(side.expected_cost))})"


def _remarks(result: Result) -> Iterator[Phrase]:
    """The sentences without which the figures might be misread, such as when the battle stops."""
    story = result.story
    # Of all the facts that a full report lists, only the rule for stopping is kept.
    for label, text in story.understood:
        if label == STOP:
            yield [f"{STOP}: {text}."]
    # The digest is the story's short remarks. A raid's would repeat the damage in the headline.
    if not result.raid:
        for sentence in story.digest:
            # The headline already says when the advice is not proven.
            if sentence not in ([PROVEN], [UNPROVEN]):
                yield sentence
    yield from story.cautions
