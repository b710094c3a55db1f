"""Plain text.

"The script" is a published program for Risk odds (see docs/method.md). For a standard Risk battle,
plain text is what that script prints, byte for byte.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TextIO

from battlecalc.report import Look, columns, page, spreads
from battlecalc.report.blocks import Block, Line
from battlecalc.report.numbers import Numbers
from battlecalc.report.sides import SIDES, side_of, size_at_start
from battlecalc.result import Result
from battlecalc.story import Number


def write(result: Result, look: Look, out: TextIO) -> None:
    write_blocks(_blocks(result, look), out)


def write_blocks(blocks: Iterable[Block], out: TextIO) -> None:
    for block in blocks:
        lines = [block.text] if isinstance(block, Line) else columns.lines(block)
        out.writelines(f"{line}\n" for line in lines)


class _ScriptNumbers(Numbers):
    """The script rounds as Python does, to 0.0% and 100.0% too."""

    def percent(self, chance: Number) -> str:
        return f"{float(100 * chance):.{self.decimals}f}%"


def _blocks(result: Result, look: Look) -> Iterator[Block]:
    """The report: advice, headline, overview, a line for each loss, and the closing remarks."""
    story = result.story
    # Plain text is for keeping, so nothing in it is folded or cut short.
    numbers = page.numbers_for(result, look._replace(unfold=True))
    for sentence in story.advice:
        yield Line(numbers.phrase(sentence))
    if story.copies_risk_script:
        numbers = _ScriptNumbers(*numbers)  # From here on, chances are rounded as the script does.
        yield Line(_script_headline(result, numbers))
    else:
        yield Line(numbers.phrase(story.headline))
    if not story.is_standard_risk:  # There the output must be the script's, which has no overview.
        yield from page.overview(result, numbers)
    if page.shows_losses(result):
        for side in SIDES:
            yield Line(page.loss_title(side))
            yield from _loss_lines(result, side, numbers)
            yield from page.expected_loss_captions(side_of(result, side), numbers)
    yield from page.closing(result, numbers)


def _script_headline(result: Result, numbers: Numbers) -> str:
    attackers, defenders = (size_at_start(result, side) for side in SIDES)
    wins = numbers.chance(result.outcome.attacker_wins)
    return f"{attackers} attackers have a {wins} winning chance vs {defenders} defenders"


def _loss_lines(result: Result, side: str, numbers: Numbers) -> Iterator[Line]:
    """A line for each army that the side can have left: ` 2: 31.5% (inf, art)` after 2 losses.

    The script has a line for each number of losses instead, and names no army.
    """
    chance_by_loss = side_of(result, side).losses
    if result.story.copies_risk_script:
        for lost, chance in enumerate(chance_by_loss):
            yield Line(f"{lost:>2}: {numbers.chance(chance)}")
        return
    for row in spreads.loss_rows(result, side):
        lost = row.low  # These rows are not ranges, so `low` and `high` are the same.
        # A row's chance is a sum of floats. Rounding must not carry it past that of its loss.
        chance = min(row.chance, chance_by_loss[lost])
        yield Line(f"{lost:>2}: {numbers.chance(chance)} ({row.survivors})")
