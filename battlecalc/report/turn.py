"""A whole turn: a row for each battle as it is solved, then the totals.

Some rows are what-ifs, which are not fought as well as the others. A scramble row is another row's
battle with the enemy's aircraft added. An opened row is a threat that needs another enemy to clear
the way. An alternative is one battle of a table of odds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TextIO, TypeAlias

from battlecalc.report import FOR_SCRIPTS, Look, write_blocks
from battlecalc.report.blocks import Block, Line, Role
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    CSV_COLUMNS,
    Entry,
    Record,
    ReportRow,
    brief_lines,
    detail_lines,
    lines_by_name,
    row_cells,
    table_of,
    write_data,
)
from battlecalc.result import OPENED, SCRAMBLE, Result
from battlecalc.story import ALMOST_CERTAIN, Amount, Number
from battlecalc.text import counted, listing

ROWS_A_TABLE = 200
"""A longer turn goes on in further tables, so that memory does not grow with it."""

OPENED_ENDING, SCRAMBLE_ENDING = OPENED.strip(), SCRAMBLE.strip()
"""The endings of what-ifs' labels, without their leading space, which a typed label may lack."""

Describe: TypeAlias = Callable[[Result, Numbers], list[str]]
"""A function that gives the lines about one battle that follow the table."""


class JointChance(NamedTuple):
    """The chance that several things all happen. Battles are independent, so it is a product."""

    chance: float = 1.0
    possible: bool = True
    """Whether it can happen at all, since a product of small chances may come out as 0."""
    sampled: bool = False

    @classmethod
    def of(cls, chance: Number, result: Result) -> JointChance:
        """One of the result's chances, as a product that has only this factor."""
        # A fraction that is nearly 1 must not round to a certainty.
        rounded = float(chance) if chance == 1 else min(float(chance), ALMOST_CERTAIN)
        # Even a chance of 0 is possible if the solve dropped rare endings, or only took samples.
        possible = bool(chance or result.dropped or result.sampled)
        return cls(rounded, possible, result.story.sampled)

    def times(self, other: JointChance) -> JointChance:
        return JointChance(
            self.chance * other.chance,
            possible=self.possible and other.possible,
            sampled=self.sampled or other.sampled,
        )

    def percent(self, numbers: Numbers) -> str:
        """The chance as a percentage. It is never 0% if it is possible, nor 100% if sampled."""
        careful_numbers = numbers._replace(zero_is_unsure=self.possible, sampled=self.sampled)
        return careful_numbers.percent(self.chance)


class Success(NamedTuple):
    """The chance that some attacks all succeed, and that their places are then all held too."""

    taken: JointChance = JointChance()
    held: JointChance = JointChance()

    @classmethod
    def of(cls, result: Result) -> Success:
        """The success of one attack: before any counter-attack, and after it."""
        chance_before_counter = result.chance_before_answer
        return cls(
            taken=JointChance.of(chance_before_counter, result),
            held=JointChance.of(result.chance, result),
        )

    def times(self, other: Success) -> Success:
        return Success(self.taken.times(other.taken), self.held.times(other.held))


class WithScrambles:
    """A turn's success when each scramble row takes the place of the plain row with its name."""

    def __init__(self) -> None:
        self._plain: dict[str, Success] = {}
        self._scrambled: dict[str, Success] = {}
        self._earlier_battles = Success()
        """The product for the battles whose names have since been used again."""

    def add(self, name: str, success: Success, is_scramble: bool) -> None:
        """Record a row. A battle's plain row and its scramble row may come in either order."""
        rows_of_its_kind = self._scrambled if is_scramble else self._plain
        if name in rows_of_its_kind:
            # Names need not differ: a turn file may label two lines alike, and all the lines with
            # no label have the name "". This row is a new battle, so the earlier one is complete.
            self._earlier_battles = self._earlier_battles.times(self._pop_battle(name))
        rows_of_its_kind[name] = success

    def _pop_battle(self, name: str) -> Success:
        """Forget the battle with this name. Return its success, against any scramble."""
        plain = self._plain.pop(name, Success())  # An empty product, which changes no total.
        return self._scrambled.pop(name, plain)

    def total(self) -> Success:
        """The chance that every battle succeeds, each against its scramble if it has one."""
        success_by_name = self._plain | self._scrambled  # A scramble row replaces the plain one.
        total = self._earlier_battles
        for success in success_by_name.values():
            total = total.times(success)
        return total


class SideSums:
    """A running total for each side."""

    def __init__(self) -> None:
        self.attacker = 0.0
        self.defender = 0.0

    def in_words(self, numbers: Numbers) -> str:
        attacker = numbers.amount(Amount(self.attacker))
        defender = numbers.amount(Amount(self.defender))
        return f"attacker {attacker}, defender {defender}"


class Totals:
    """What a turn's battles add up to. What-ifs are counted, and kept out of the sums."""

    def __init__(self) -> None:
        # The number of rows of each kind.
        self.battles = 0
        self.unsolved = 0
        self.scrambles = 0
        self.openings = 0
        self.alternatives = 0

        self.success = Success()
        self.with_scrambles = WithScrambles()
        self.has_counter_attack = False

        self.losses = SideSums()
        self.costs = SideSums()
        self.has_costs = False  # Only Axis & Allies prices its units.
        self.gain = 0.0
        self.battles_with_gain = 0

    def add_and_pass_on(self, entries: Iterable[Entry]) -> Iterator[ReportRow]:
        """Yield each entry that was solved, after adding it to the totals. Count the others."""
        for line, label, result in entries:
            if result is None:
                self.unsolved += 1
            else:
                self._add(label or "", result)
                yield ReportRow(line, label, result)

    def _add(self, label: str, result: Result) -> None:
        """Count a row by its kind. Only a battle that is no what-if adds to the turn's amounts."""
        is_alternative = result.label is not None  # Only a table of odds labels its results.
        if is_alternative:
            self.alternatives += 1
            return
        if label.endswith(OPENED_ENDING):
            self.openings += 1
            return

        # "Ford (scramble)" stands in for "Ford" in the total against scrambles.
        is_scramble = label.endswith(SCRAMBLE_ENDING)
        battle_name = label.removesuffix(SCRAMBLE_ENDING).strip()
        success = Success.of(result)
        self.with_scrambles.add(battle_name, success, is_scramble)
        if result.swing_after_counter is not None:
            self.has_counter_attack = True
        if is_scramble:
            self.scrambles += 1
        else:
            self.battles += 1
            self.success = self.success.times(success)
            self._add_amounts(result)

    def _add_amounts(self, result: Result) -> None:
        """Add the battle's expected losses and, where it has them, its costs and its gain."""
        self.losses.attacker += float(result.attacker.expected_loss)
        self.losses.defender += float(result.defender.expected_loss)
        if result.attacker.expected_cost is not None:
            self.costs.attacker += float(result.attacker.expected_cost)
            self.has_costs = True
        if result.defender.expected_cost is not None:
            self.costs.defender += float(result.defender.expected_cost)
            self.has_costs = True
        if result.expected_gain is not None:
            self.gain += float(result.expected_gain)
            self.battles_with_gain += 1


def write_turn(
    entries: Iterable[Entry],
    look: Look,
    out: TextIO,
    with_armies: bool = False,
    closing: Sequence[str] = (),
) -> None:
    """Write each battle as its entry arrives, and then the totals.

    `with_armies` is for battles that came from a board and were not typed, so that the reader must
    be told who fights. `closing` is what else a reader should be told of the whole turn.
    """
    # Every step here is a generator, so the totals are read only after all rows have been added.
    totals = Totals()
    rows = totals.add_and_pass_on(entries)
    if look.format in FOR_SCRIPTS:
        write_data(rows, look, out, _total_record(totals))
        return
    numbers = Numbers(look.digits, look.unfold)
    describe: Describe
    if look.brief:
        describe = brief_lines
    else:
        describe = partial(detail_lines, with_armies=with_armies, with_moves=True)
    # A battle from a board has no line that could be called bad.
    unsolved_noun = "unsolved battle" if with_armies else "bad line"
    tables = _tables(rows, numbers, describe)
    summing_up = _total_blocks(totals, numbers, closing, unsolved_noun)
    write_blocks(chain(tables, summing_up), look, out)


def _total_record(totals: Totals) -> Iterator[Record]:
    """Yield the last row of CSV, with the totals. A turn with no battles has none.

    It is a generator so that the totals are read late, after the battles' rows are written.
    """
    if not totals.battles:
        return
    record: dict[str, str | Number | None] = dict.fromkeys(CSV_COLUMNS)
    record["label"] = "all but the bad lines" if totals.unsolved else "all"
    record["chance"] = totals.success.held.chance
    record["attacker_loss"] = totals.losses.attacker
    record["defender_loss"] = totals.losses.defender
    if totals.has_costs:
        record["attacker_cost"] = totals.costs.attacker
        record["defender_cost"] = totals.costs.defender
    if totals.battles_with_gain:
        record["gain"] = totals.gain
    yield list(record.values())


def _tables(solved: Iterable[ReportRow], numbers: Numbers, describe: Describe) -> Iterator[Block]:
    """Tables of the battles, each followed by the lines about them.

    A row is turned into text as it arrives, so that its result can be freed.
    """
    rows = iter(solved)
    while True:
        table, described = [], []
        for row in islice(rows, ROWS_A_TABLE):
            table.append(row_cells(row, numbers))
            if lines := describe(row.result, numbers):
                described.append((row.name, lines))
        if not table:
            return
        yield table_of("Battle", table)
        if described:
            yield lines_by_name(described)


def _total_blocks(
    totals: Totals, numbers: Numbers, closing: Sequence[str], unsolved_noun: str
) -> Iterator[Block]:
    """The end of the report: the chance that the turn succeeds, and under it the sums.

    The `closing` sentences come between them. `unsolved_noun` is what to call a row with no result.
    """
    if chances := list(_chance_lines(totals, numbers)):
        yield Line("\n".join(chances), Role.HEADLINE)
    if totals.battles:
        yield Line("\n".join([*closing, *_sum_lines(totals, numbers, unsolved_noun)]), Role.CAPTION)


def _chance_lines(totals: Totals, numbers: Numbers) -> Iterator[str]:
    """The chance that the whole turn succeeds: with no scrambles, and then against them."""
    if totals.battles:
        chances = _success_text(totals.success, totals, numbers)
        yield f"{_all_succeed_text(totals.battles)} with a chance of {chances}"
    if totals.scrambles:
        scrambles = "the scramble" if totals.scrambles == 1 else "every scramble"
        who = "it succeeds" if totals.battles == 1 else "all succeed"
        chances = _success_text(totals.with_scrambles.total(), totals, numbers)
        yield f"Against {scrambles}, {who} with {chances}"


def _all_succeed_text(battles: int) -> str:
    if battles == 1:
        return "The attack succeeds"
    return "Both attacks succeed" if battles == 2 else f"All {battles} attacks succeed"


def _success_text(success: Success, totals: Totals, numbers: Numbers) -> str:
    """The chance of taking the places and, if there are counter-attacks, of holding them."""
    taken = success.taken.percent(numbers)
    if not totals.has_counter_attack:
        return taken
    verb = "holds" if totals.battles == 1 else "hold"
    return f"{taken}, and also {verb} with {success.held.percent(numbers)}"


def _sum_lines(totals: Totals, numbers: Numbers, unsolved_noun: str) -> Iterator[str]:
    """The lines on the total losses, costs and gain, and on the rows that those leave out."""
    yield f"Total expected losses: {totals.losses.in_words(numbers)}"
    if totals.has_costs:
        yield f"Total expected cost in Axis & Allies: {totals.costs.in_words(numbers)}"
    if totals.battles_with_gain:
        gain = numbers.amount(Amount(totals.gain, signed=True))
        if totals.battles_with_gain < totals.battles:
            gain += f", in the {counted(totals.battles_with_gain, 'battle')} with a prize"
        yield f"Total expected gain: {gain}"
    if totals.success.held.sampled:
        yield "These totals include sampled figures, and so are not exact."
    left_out = {
        unsolved_noun: totals.unsolved,
        "scramble": totals.scrambles,
        "opened threat": totals.openings,
        "alternative": totals.alternatives,
    }
    if kinds_left_out := [counted(number, noun) for noun, number in left_out.items() if number]:
        yield f"These totals leave out {listing(kinds_left_out)}."
