"""A whole turn: a row for each battle as it is solved, then the totals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple, TextIO, TypeAlias

from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, Line, Role
from battlecalc.report.numbers import Numbers
from battlecalc.report.rows import (
    CSV_COLUMNS,
    Entry,
    Record,
    ReportRow,
    about,
    cells,
    facts,
    in_brief,
    table_of,
    write_data,
)
from battlecalc.result import OPENED, SCRAMBLE, Result
from battlecalc.story import ALMOST_CERTAIN, Amount, Number
from battlecalc.text import counted, listing

ROWS_A_TABLE = 200
"""A longer turn goes on in further tables, so that memory does not grow with it."""

Describe: TypeAlias = Callable[[Result, Numbers], list[str]]
"""The lines about one battle that follow the table."""


class JointChance(NamedTuple):
    """The chance that several things all happen. Battles are independent, so it is a product."""

    chance: float = 1.0
    possible: bool = True
    sampled: bool = False

    @classmethod
    def of(cls, chance: Number, result: Result) -> JointChance:
        # A fraction that is nearly 1 must not round to a certainty.
        rounded = float(chance) if chance == 1 else min(float(chance), ALMOST_CERTAIN)
        possible = bool(chance or result.dropped or result.sampled)
        return cls(rounded, possible, result.story.sampled)

    def times(self, other: JointChance) -> JointChance:
        return JointChance(
            self.chance * other.chance,
            possible=self.possible and other.possible,
            sampled=self.sampled or other.sampled,
        )

    def percent(self, numbers: Numbers) -> str:
        return numbers._replace(doubt=self.possible, sampled=self.sampled).percent(self.chance)


class Success(NamedTuple):
    """The chance that some attacks all succeed, and that their places are then all held too."""

    taken: JointChance = JointChance()
    held: JointChance = JointChance()

    @classmethod
    def of(cls, result: Result) -> Success:
        return cls(
            JointChance.of(result.chance_before_answer, result),
            JointChance.of(result.chance, result),
        )

    def times(self, other: Success) -> Success:
        return Success(self.taken.times(other.taken), self.held.times(other.held))


class WithScrambles:
    """A turn's success when each scramble row takes the place of the row with its name."""

    def __init__(self) -> None:
        self._settled = Success()
        self._plain: dict[str, Success] = {}
        self._scrambled: dict[str, Success] = {}

    def add(self, name: str, success: Success, is_scramble: bool) -> None:
        rows = self._scrambled if is_scramble else self._plain
        if name in rows:
            # A name that comes again is another battle, so the earlier one is complete.
            plain = self._plain.pop(name, Success())
            self._settled = self._settled.times(self._scrambled.pop(name, plain))
        rows[name] = success

    def total(self) -> Success:
        total = self._settled
        for success in (self._plain | self._scrambled).values():
            total = total.times(success)
        return total


class Totals:
    """What a turn's battles add up to. What-ifs are counted, and kept out of the sums."""

    def __init__(self) -> None:
        self.battles = self.bad = self.scrambles = self.openings = self.alternatives = 0
        self.success = Success()
        self.with_scrambles = WithScrambles()
        self.is_answered = False
        self.losses = [0.0, 0.0]
        """The attacker's and the defender's. So are the costs."""
        self.costs: list[float] | None = None
        self.gain = 0.0
        self.battles_with_gain = 0

    def solved(self, entries: Iterable[Entry]) -> Iterator[ReportRow]:
        """The good entries, added up on the way."""
        for line, label, result in entries:
            if result is None:
                self.bad += 1
            else:
                self._add(label or "", result)
                yield ReportRow(line, label, result)

    def _add(self, label: str, result: Result) -> None:
        """Count a row by its kind. Only a battle as it stands adds to the turn's amounts."""
        if result.label is not None:
            self.alternatives += 1  # The battles of a table of odds are not all fought.
            return
        if label.endswith(OPENED.strip()):
            self.openings += 1
            return
        success = Success.of(result)
        is_scramble = label.endswith(SCRAMBLE.strip())
        # A scramble row is labelled as its battle is, with a suffix, and stands in for it.
        name = label.removesuffix(SCRAMBLE.strip()).strip()
        self.with_scrambles.add(name, success, is_scramble)
        self.is_answered |= result.swing_after_counter is not None
        if is_scramble:
            self.scrambles += 1
            return

        self.battles += 1
        self.success = self.success.times(success)
        self._add_amounts(result)

    def _add_amounts(self, result: Result) -> None:
        for place, side in enumerate((result.attacker, result.defender)):
            self.losses[place] += float(side.expected_loss)
            if side.expected_cost is not None:
                self.costs = self.costs or [0.0, 0.0]
                self.costs[place] += float(side.expected_cost)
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
    """`closing` is what else a reader should be told of the whole turn."""
    totals = Totals()
    solved = totals.solved(entries)
    if not write_data(solved, look, out, _total_record(totals)):
        numbers = Numbers(look.digits, look.unfold)
        bad_noun = "unsolved battle" if with_armies else "bad line"
        describe: Describe = in_brief if look.brief else partial(about, armies=with_armies)
        # These are generators, so the totals are read only once the tables have added them up.
        tables = _tables(solved, numbers, describe)
        summing_up = _total_blocks(totals, numbers, closing, bad_noun)
        write_blocks(chain(tables, summing_up), look, out)


def _total_record(totals: Totals) -> Iterator[Record]:
    if not totals.battles:
        return
    record: dict[str, str | Number | None] = dict.fromkeys(CSV_COLUMNS)
    record["label"] = "all but the bad lines" if totals.bad else "all"
    record["chance"] = totals.success.held.chance
    record["attacker_loss"], record["defender_loss"] = totals.losses
    if totals.costs:
        record["attacker_cost"], record["defender_cost"] = totals.costs
    if totals.battles_with_gain:
        record["gain"] = totals.gain
    yield list(record.values())


def _tables(solved: Iterable[ReportRow], numbers: Numbers, describe: Describe) -> Iterator[Block]:
    """Tables of the battles, each followed by the lines about them. No result is kept."""
    rows = iter(solved)
    while True:
        table, described = [], []
        for row in islice(rows, ROWS_A_TABLE):
            table.append(cells(row, numbers))
            if lines := describe(row.result, numbers):
                described.append((row.name, lines))
        if not table:
            return
        yield table_of("Battle", table)
        if described:
            yield facts(described)


def _total_blocks(
    totals: Totals, numbers: Numbers, closing: Sequence[str], bad_noun: str
) -> Iterator[Block]:
    if chances := list(_chance_lines(totals, numbers)):
        yield Line("\n".join(chances), Role.HEADLINE)
    if totals.battles:
        yield Line("\n".join([*closing, *_sum_lines(totals, numbers, bad_noun)]), Role.CAPTION)


def _chance_lines(totals: Totals, numbers: Numbers) -> Iterator[str]:
    """The chance that the whole turn succeeds: as it stands, and against the scrambles."""
    if totals.battles:
        chances = _chances(totals.success, totals, numbers)
        yield f"{_all_succeed(totals.battles)} with a chance of {chances}"
    if totals.scrambles:
        scrambles = "the scramble" if totals.scrambles == 1 else "every scramble"
        who = "it succeeds" if totals.battles == 1 else "all succeed"
        chances = _chances(totals.with_scrambles.total(), totals, numbers)
        yield f"Against {scrambles}, {who} with {chances}"


def _all_succeed(battles: int) -> str:
    if battles == 1:
        return "The attack succeeds"
    return "Both attacks succeed" if battles == 2 else f"All {battles} attacks succeed"


def _chances(success: Success, totals: Totals, numbers: Numbers) -> str:
    """The chance of taking the places and, if there are counter-attacks, of holding them."""
    taken = success.taken.percent(numbers)
    if not totals.is_answered:
        return taken
    verb = "holds" if totals.battles == 1 else "hold"
    return f"{taken}, and also {verb} with {success.held.percent(numbers)}"


def _sum_lines(totals: Totals, numbers: Numbers, bad_noun: str) -> Iterator[str]:
    for title, pair in (("losses", totals.losses), ("cost in Axis & Allies", totals.costs)):
        if pair:
            ours, theirs = (numbers.amount(Amount(total)) for total in pair)
            yield f"Total expected {title}: attacker {ours}, defender {theirs}"
    if totals.battles_with_gain:
        gain = numbers.amount(Amount(totals.gain, signed=True))
        if totals.battles_with_gain < totals.battles:
            gain += f", in the {counted(totals.battles_with_gain, 'battle')} with a prize"
        yield f"Total expected gain: {gain}"
    if totals.success.held.sampled:
        yield "These totals include sampled figures, and so are not exact."
    left_out = {
        bad_noun: totals.bad,
        "scramble": totals.scrambles,
        "opened threat": totals.openings,
        "alternative": totals.alternatives,
    }
    if some_left := [counted(number, what) for what, number in left_out.items() if number]:
        yield f"These totals leave out {listing(some_left)}."
