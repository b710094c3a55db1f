"""Plain text. For a standard Risk battle it is the paper's script, byte for byte."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TextIO

from battlecalc.report import Look, columns, page, spreads
from battlecalc.report.blocks import Block, Line
from battlecalc.report.numbers import Numbers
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
        return f"{float(100 * chance):.{1 if self.digits is None else self.digits}f}%"


def _blocks(result: Result, look: Look) -> Iterator[Block]:
    story = result.story
    # Plain text is for keeping, so nothing in it is folded or cut short.
    numbers = page.numbers_for(result, look._replace(unfold=True))
    yield from (Line(numbers.phrase(sentence)) for sentence in story.advice)
    headline = numbers.phrase(story.headline)
    if story.as_script:
        numbers = _ScriptNumbers(*numbers)
        attackers, defenders = (len(getattr(result, side).losses) - 1 for side in page.SIDES)
        wins = numbers.chance(result.outcome.attacker_wins)
        headline = f"{attackers} attackers have a {wins} winning chance vs {defenders} defenders"
    yield Line(headline)
    if not story.standard:
        yield from page.overview(result, numbers)
    for side in page.SIDES if page.shows_losses(result) else ():
        yield Line(page.loss_title(side))
        if story.as_script:
            for lost, chance in enumerate(getattr(result, side).losses):
                yield Line(f"{lost:>2}: {numbers.chance(chance)}")
        else:
            for row in spreads.loss_rows(result, side):
                # Rows are sums of floats, which may pass their true total by rounding.
                chance = min(row.chance, getattr(result, side).losses[row.low])
                yield Line(f"{row.low:>2}: {numbers.chance(chance)} ({row.left})")
        yield from page.expectations(getattr(result, side), numbers)
    yield from page.closing(result, numbers)
