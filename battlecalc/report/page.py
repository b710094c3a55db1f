"""A result as a page of blocks, in the order of the Risk paper's script."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from battlecalc.report import Look, spreads
from battlecalc.report.blocks import Block, Facts, Line, Table, grid_by_counts, section_blocks
from battlecalc.report.numbers import Numbers
from battlecalc.result import Result, Side, State
from battlecalc.story import UNPROVEN, Amount, Section, Spread

SIDES = {"attacker": "red", "defender": "blue"}


def numbers_for(result: Result, look: Look) -> Numbers:
    return Numbers(look.digits, look.unfold, bool(result.dropped), result.story.sampled)


def page(result: Result, look: Look) -> Iterator[Block]:
    numbers = numbers_for(result, look)
    yield headline(result, numbers)
    yield from overview(result, numbers)
    for side, colour in SIDES.items():
        if len(getattr(result, side).losses) > 1 and shows_losses(result):
            yield Line(loss_title(side), "title")
            yield spreads.table(spreads.loss_rows(result, side), "Lost", numbers, colour)
            yield from expectations(getattr(result, side), numbers)
    yield from closing(result, numbers)


def headline(result: Result, numbers: Numbers) -> Line:
    """The answer: what to do, and the chance."""
    story = result.story
    sentences = list(story.advice)
    if story.is_unproven:
        sentences.append([UNPROVEN])
    sentences.append(story.headline)
    return Line("\n".join(map(numbers.phrase, sentences)), "headline")


def overview(result: Result, numbers: Numbers) -> Iterator[Block]:
    """What was understood, the outcomes, and whatever else the game has to tell."""
    story = result.story
    yield Facts(story.understood)
    if result.grid:
        return
    rows = [(name, numbers.chance(chance)) for name, chance in story.outcomes]
    yield Table(("Outcome", "Chance"), rows, [float(p) for _, p in story.outcomes], "green")
    for section in story.sections:
        if isinstance(section, Spread):
            yield Line(section.title, "title")
            chances = [spreads.Row(k, k, "", p) for k, p in enumerate(section.chances) if p]
            yield spreads.table(chances, section.column, numbers, "yellow")
        else:
            yield from _section(section, numbers)


def requested_tables(result: Result, numbers: Numbers) -> Iterator[Block]:
    """The tables that a report has only when an option asks for them."""
    if result.grid:
        yield Line("The attacker's winning chance, by attackers (down) and defenders:", "title")
        yield grid_by_counts("A/D", result.grid, numbers._replace(doubt=False))
    if result.states:
        yield Line("The battle will pass through the following states:", "title")
        yield _states(result, result.states, numbers)


def closing(result: Result, numbers: Numbers) -> Iterator[Block]:
    yield from requested_tables(result, numbers)
    if any(numbers.hides(ending.probability) for ending in result.endings):
        yield Line("Long fractions are left out. --all, --plain and --json show them.")
    if sentences := [*result.story.footer, *result.story.cautions]:
        yield Line("\n".join(map(numbers.phrase, sentences)))


def shows_losses(result: Result) -> bool:
    """A grid is of many battles, and a duel tells each side's health instead."""
    return not (result.grid or result.duel)


def loss_title(side: str) -> str:
    return f"The {side} will lose the following number of units:"


def expectations(side: Side, numbers: Numbers) -> Iterator[Line]:
    more = {
        ", at a cost of {}": side.expected_cost,
        "; {} planes have no deck": side.expected_stranded or None,
    }
    amounts = [text.format(numbers.amount(Amount(n))) for text, n in more.items() if n is not None]
    loss = numbers.amount(Amount(side.expected_loss))
    yield Line(f"(the expected loss is {loss}{''.join(amounts)})", "caption")
    if side.expected_left:
        left = [f"{numbers.amount(Amount(float(n)))} {k}" for k, n in side.expected_left.items()]
        yield Line(f"(on average that leaves {', '.join(left)})", "caption")


def _section(section: Section, numbers: Numbers) -> Iterator[Block]:
    most = 3 * spreads.MOST_ROWS
    if numbers.unfold or len(section.rows) <= most:
        yield from section_blocks(section, numbers)
    else:
        yield from section_blocks(section._replace(rows=section.rows[:most]), numbers)
        yield Line(f"(and {len(section.rows) - most} more, which --all shows)", "caption")


def _states(result: Result, states: Sequence[State], numbers: Numbers) -> Table:
    rows = [
        [
            *(spreads.side_of(state, side, result)[1] for side in SIDES),
            numbers.chance(state.probability),
        ]
        for state in states
    ]
    return Table(("Attacker", "Defender", "Chance"), rows)
