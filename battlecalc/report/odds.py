"""A table of odds: a grid of chances if both sides vary, and otherwise a row for each battle."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

from battlecalc.report import Look, rows, write_blocks
from battlecalc.report.blocks import Block, Facts, Grid, Line, Table
from battlecalc.report.columns import width
from battlecalc.report.numbers import Numbers
from battlecalc.result import Result
from battlecalc.story import STOP, Number
from battlecalc.text import listing, printable

NOT_FOUGHT = "-"
SAMPLED = "~"
OTHER_GOAL = "*"

PAGE_WIDTH = 80
"""Plain text and BBCode split a grid to fit this, as a terminal does to fit its own width."""

LONGEST_ROW_NAME, LONGEST_COLUMN_NAME = 32, 14
"""Longer names would leave little room for the chances, and so go in a key."""


class Axis(NamedTuple):
    """The armies of one side."""

    typed: str
    names: Sequence[str]
    counts: Sequence[str]
    """For each army, just the counts that vary. There are none if `or` separates the armies."""


class Summary(NamedTuple):
    """What a table shows of one battle."""

    chance: Number
    is_sampled: bool
    has_other_army: bool
    """Whether advice has changed an army from the one that names the battle."""
    cells: dict[str, str]
    advice: list[str]
    understood: Sequence[tuple[str, str]]
    record: rows.Record


def json_line(result: Result) -> str:
    from battlecalc.report.json import document, dumps

    return dumps({"label": result.label, **document(result)})


def summarize(look: Look, result: Result) -> Summary:
    numbers = Numbers(look.digits, look.unfold)
    row = rows.Solved(0, result.label, result)
    cells = rows.cells(row, numbers, with_gain=True)
    if result.story.sampled:
        cells["Chance"] = SAMPLED + cells["Chance"]
    if look.brief:
        advice = rows.in_brief(result, numbers)
    else:
        advice = rows.about(result, numbers, armies=False, moves=False)
    record = rows.record(row) if look.format == "csv" else ()
    story = result.story
    has_other_army = bool(result.purchase or (result.advice and result.advice.reached))
    return Summary(
        result.chance, story.sampled, has_other_army, cells, advice, story.understood, record
    )


class OddsReport:
    def __init__(self, attackers: Axis, defenders: Axis, battles: Sequence[Summary | None]) -> None:
        """The attackers vary slowest in `battles`, where None is one that cannot be fought."""
        self.attackers, self.defenders, self.battles = attackers, defenders, battles
        self.fought = [battle for battle in battles if battle]
        self.is_grid = len(attackers.names) > 1 and len(defenders.names) > 1

    def write(self, look: Look, out: TextIO) -> None:
        if look.format == "csv":
            from battlecalc.report.csv import write_rows

            write_rows(self._records(), out)
        else:
            write_blocks(self._blocks(look), look, out)

    def _grid_rows(self) -> Iterator[Sequence[Summary | None]]:
        columns = len(self.defenders.names)
        for start in range(0, len(self.battles), columns):
            yield self.battles[start : start + columns]

    def _records(self) -> Iterator[rows.Record]:
        """A grid has no room for advice, so battles with any get a row each."""
        if self.is_grid and not any(battle.advice for battle in self.fought):
            yield ["attackers", *map(printable, self.defenders.names)]
            for name, row in zip(self.attackers.names, self._grid_rows(), strict=True):
                yield [printable(name), *[battle.chance if battle else None for battle in row]]
            return
        # These are a turn's columns, less the number of the line.
        yield rows.CSV_COLUMNS[1:]
        for battle in self.fought:
            yield battle.record[1:]

    def _blocks(self, look: Look) -> Iterator[Block]:
        """The table comes last, so that it is on the screen when the command ends."""
        yield Line(self._title(), "headline")
        shared = self._shared_facts()
        if look.brief:
            shared = [(label, text) for label, text in shared if label == STOP]
        if shared:
            yield Facts(shared)
        if advice := self._advice():
            yield rows.facts(advice)
        if self.is_grid:
            yield from self._grid(look)
        else:
            yield self._row_table()
        if any(battle.has_other_army for battle in self.fought):
            yield Line("The figures are for the armies as advised, not as typed.", "caption")
        if any(battle.is_sampled for battle in self.fought):
            yield Line(f"{SAMPLED} marks a chance that is sampled, and so is not exact.", "caption")

    def _title(self) -> str:
        attackers, defenders = self.attackers.typed, self.defenders.typed
        if attackers and defenders:
            return printable(f"{attackers} vs {defenders}")
        return printable(attackers or f"Against {defenders}")

    def _shared_facts(self) -> list[tuple[str, str]]:
        """What is true of every battle, such as its rules."""
        shared = set(self.fought[0].understood)
        for battle in self.fought:
            shared.intersection_update(battle.understood)
        facts = []
        is_kept = False
        for label, text in self.fought[0].understood:
            # An indented or empty label goes on from the line above, and is nothing without it.
            goes_on = not label[:1].strip()
            is_kept = (label, text) in shared and (is_kept or not goes_on)
            if is_kept:
                facts.append((label, text))
        return facts

    def _advice(self) -> list[tuple[str, list[str]]]:
        advised = [battle for battle in self.fought if battle.advice]
        if len(advised) > 1 and all(battle.advice == advised[0].advice for battle in self.fought):
            return [("Every battle", advised[0].advice)]
        if self.is_grid:
            return [(battle.cells["Battle"], battle.advice) for battle in advised]
        named = zip(self._varying()[1].names, self.battles, strict=True)
        return [
            (printable(name), battle.advice) for name, battle in named if battle and battle.advice
        ]

    def _varying(self) -> tuple[str, Axis]:
        if len(self.defenders.names) > 1 or not self.attackers.typed:
            return "Defender", self.defenders
        return "Attacker", self.attackers

    def _row_table(self) -> Table:
        heading, axis = self._varying()
        blank = dict.fromkeys(self.fought[0].cells, "") | {"Chance": NOT_FOUGHT}
        cells = []
        for name, battle in zip(axis.names, self.battles, strict=True):
            cells.append((battle.cells if battle else blank) | {"Battle": printable(name)})
        bars = [float(battle.chance) if battle else 0.0 for battle in self.battles]
        return rows.table_of(heading, cells)._replace(bars=bars)

    def _grid(self, look: Look) -> Iterator[Block]:
        row_names, row_key = _headings(self.attackers, "A", LONGEST_ROW_NAME)
        column_names, column_key = _headings(self.defenders, "D", LONGEST_COLUMN_NAME)
        if row_key or column_key:
            yield Facts(row_key + column_key)

        # One attacker's goal may be to win its duel, where a stack's is to clear the tile.
        goals = Counter(battle.cells["Goal"] for battle in self.fought)
        marks = {goal: OTHER_GOAL * rank for rank, (goal, _) in enumerate(goals.most_common())}

        texts, chances = [], []
        for name, row in zip(row_names, self._grid_rows(), strict=True):
            texts.append([name, *[_figure(battle, marks) for battle in row]])
            chances.append([each.chance if each else None for each in row])
        grid = Grid(Table(["A/D", *column_names], texts), chances)
        if look.format in ("plain", "bbcode"):
            yield from _split(grid.table)
        else:
            yield grid

        legend = listing([f"{mark}{goal}" for goal, mark in marks.items()], "or")
        yield Line(f"Attackers down, defenders across. Goal: {legend}.", "caption")


def _figure(battle: Summary | None, marks: Mapping[str, str]) -> str:
    if battle is None:
        return NOT_FOUGHT
    return marks[battle.cells["Goal"]] + battle.cells["Chance"]


def _headings(axis: Axis, letter: str, longest: int) -> tuple[list[str], list[tuple[str, str]]]:
    """A heading for each army, and the key to them if they need one."""
    names = [printable(name) for name in axis.counts or axis.names]
    if max(map(width, names)) <= longest:
        return names, []
    headings = [f"{letter}{number}" for number in range(1, len(names) + 1)]
    return headings, list(zip(headings, map(printable, axis.names), strict=True))


def _split(table: Table) -> Iterator[Table]:
    """The table in parts that each fit a page, and each begin with its first column."""
    lines = [table.columns, *table.rows]
    first, *others = [max(map(width, column)) for column in zip(*lines, strict=True)]
    each = max(1, (PAGE_WIDTH - first) // (max(others) + len("  ")))
    for start in range(1, len(table.columns), each):
        heading, *body = [[line[0], *line[start : start + each]] for line in lines]
        yield Table(heading, body)
