"""A table of odds: a grid of chances if both sides vary, and otherwise a row for each battle.

An axis is the list of armies that one side stands for: `4-6 inf` and `axe or sword` have three
and two. A fact is a label with its text, such as ("Rules", "1942"). A battle's goal is the word
for what counts as success in it, such as "takes".
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

from battlecalc.report import Look, rows, write_blocks
from battlecalc.report.blocks import Block, Facts, Grid, Line, Role, TextTable
from battlecalc.report.columns import GAP, column_widths, width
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


class ArmyAxis(NamedTuple):
    """The armies of one side."""

    typed: str
    """The side as it was typed, such as `4-6 inf`. It is empty if a board or a search gives it."""
    names: Sequence[str]
    """Each army, such as `4 inf`."""
    counts: Sequence[str]
    """For each army, just the counts that vary. There are none if `or` separates the armies."""


class CellSummary(NamedTuple):
    """What a table shows of one battle."""

    chance: Number
    is_sampled: bool
    is_army_changed: bool
    """Whether advice has changed an army from the one that names the battle."""
    cells: dict[str, str]
    """Its text under each heading, such as "Chance"."""
    advice: list[str]
    facts: Sequence[tuple[str, str]]
    """The facts of the battle as it was read."""
    record: rows.Record
    """Its row of CSV, which is empty in any other format."""


def json_line(result: Result) -> str:
    """One battle of the table as a line of JSON, with its label first."""
    from battlecalc.report.json import document, dumps

    return dumps({"label": result.label, **document(result)})


def summarize(look: Look, result: Result) -> CellSummary:
    """Keep what the table will show of a result, so that the rest of it can be dropped."""
    numbers = Numbers(look.digits, look.unfold)
    # A table's battles come from no line of a file, so the row's number is never shown.
    row = rows.ReportRow(line=0, label=result.label, result=result)
    cells = rows.row_cells(row, numbers, with_gain=True)
    if result.story.sampled:
        cells["Chance"] = SAMPLED + cells["Chance"]
    if look.brief:
        advice = rows.brief_lines(result, numbers)
    else:
        advice = rows.detail_lines(result, numbers, with_armies=False, with_moves=False)
    buys_units = result.purchase is not None  # By --att-buy or --def-buy.
    finds_least_army = result.advice is not None and result.advice.reached  # By --need or --hold.
    return CellSummary(
        chance=result.chance,
        is_sampled=result.story.sampled,
        is_army_changed=buys_units or finds_least_army,
        cells=cells,
        advice=advice,
        facts=result.story.understood,
        record=rows.csv_record(row) if look.format == "csv" else (),
    )


class OddsReport:
    """The report of a table of odds, once all its battles are solved."""

    def __init__(
        self, attackers: ArmyAxis, defenders: ArmyAxis, battles: Sequence[CellSummary | None]
    ) -> None:
        """`battles` has the first attacker against each defender, then the second, and so on.

        None stands for a battle that cannot be fought.
        """
        self.attackers, self.defenders, self.battles = attackers, defenders, battles
        self.fought = [battle for battle in battles if battle]
        self.is_grid = len(attackers.names) > 1 and len(defenders.names) > 1

    def write(self, look: Look, out: TextIO) -> None:
        if look.format == "csv":
            from battlecalc.report.csv import write_rows

            write_rows(self._csv_records(), out)
        else:
            write_blocks(self._blocks(look), look, out)

    def _grid_rows(self) -> Iterator[Sequence[CellSummary | None]]:
        """For each attacker, its battles against every defender."""
        columns = len(self.defenders.names)
        for start in range(0, len(self.battles), columns):
            yield self.battles[start : start + columns]

    def _csv_records(self) -> Iterator[rows.Record]:
        """The CSV: a grid of chances or, if that would lose any advice, a row for each battle."""
        if self.is_grid and not any(battle.advice for battle in self.fought):
            yield ["attackers", *map(printable, self.defenders.names)]
            for name, battles in zip(self.attackers.names, self._grid_rows(), strict=True):
                chances = [battle.chance if battle else None for battle in battles]
                yield [printable(name), *chances]
            return
        # These are a turn's columns, less the first, which is the number of the line.
        yield rows.CSV_COLUMNS[1:]
        for battle in self.fought:
            yield battle.record[1:]

    def _blocks(self, look: Look) -> Iterator[Block]:
        """The page. Its table comes last, so that it is on the screen when the command ends."""
        yield Line(self._title(), Role.HEADLINE)
        shared = self._shared_facts()
        if look.brief:  # Even a brief report says when the battles are broken off.
            shared = [(label, text) for label, text in shared if label == STOP]
        if shared:
            yield Facts(shared)
        if advice := self._advice_by_battle():
            yield rows.lines_by_name(advice)
        if self.is_grid:
            yield from self._grid_blocks(look)
        else:
            yield self._row_table()
        if any(battle.is_army_changed for battle in self.fought):
            yield Line("The figures are for the armies as advised, not as typed.", Role.CAPTION)
        if any(battle.is_sampled for battle in self.fought):
            yield Line(
                f"{SAMPLED} marks a chance that is sampled, and so is not exact.", Role.CAPTION
            )

    def _title(self) -> str:
        """The armies as typed. A side that a board or a search supplies has no name."""
        attackers, defenders = self.attackers.typed, self.defenders.typed
        if attackers and defenders:
            return printable(f"{attackers} vs {defenders}")
        return printable(attackers or f"Against {defenders}")

    def _shared_facts(self) -> list[tuple[str, str]]:
        """The facts that are true of every battle, such as the rules, in the first one's order."""
        first_battle = self.fought[0]
        true_of_all = set(first_battle.facts)
        for battle in self.fought:
            true_of_all.intersection_update(battle.facts)

        kept = []
        previous_was_kept = False
        for label, text in first_battle.facts:
            # An indented or empty label goes on from the line above, and is nothing without it.
            continues_previous = not label or label[0].isspace()
            is_orphan = continues_previous and not previous_was_kept
            is_kept = (label, text) in true_of_all and not is_orphan
            if is_kept:
                kept.append((label, text))
            previous_was_kept = is_kept
        return kept

    def _advice_by_battle(self) -> list[tuple[str, list[str]]]:
        """Each battle's name with its lines of advice. Advice that all share is given once."""
        advised = [battle for battle in self.fought if battle.advice]
        if len(advised) > 1:
            first_advice = advised[0].advice
            if all(battle.advice == first_advice for battle in self.fought):
                return [("Every battle", first_advice)]
        if self.is_grid:  # A battle is named by both its armies.
            return [(battle.cells["Battle"], battle.advice) for battle in advised]
        # Only one side varies, so that side's army is enough to name a battle.
        _, axis = self._varying_side()
        named_advice = []
        for name, battle in zip(axis.names, self.battles, strict=True):
            if battle and battle.advice:
                named_advice.append((printable(name), battle.advice))
        return named_advice

    def _varying_side(self) -> tuple[str, ArmyAxis]:
        """The heading and the armies of the one side that varies."""
        defenders_vary = len(self.defenders.names) > 1
        only_defenders_were_typed = not self.attackers.typed
        if defenders_vary or only_defenders_were_typed:
            return "Defender", self.defenders
        return "Attacker", self.attackers

    def _row_table(self) -> TextTable:
        """The table for when only one side varies: a row and a bar for each of its armies."""
        heading, axis = self._varying_side()
        # A battle that was not fought has the same columns as the others, but no figures in them.
        cells_if_not_fought = dict.fromkeys(self.fought[0].cells, "")
        cells_if_not_fought["Chance"] = NOT_FOUGHT
        table_rows, bars = [], []
        for name, battle in zip(axis.names, self.battles, strict=True):
            cells = battle.cells if battle else cells_if_not_fought
            table_rows.append(cells | {"Battle": printable(name)})
            bars.append(float(battle.chance) if battle else 0.0)
        return rows.table_of(heading, table_rows)._replace(bars=bars)

    def _goal_marks(self) -> dict[str, str]:
        """The mark for each goal: none for the commonest, one star for the next, and so on.

        Goals can differ in one grid. A lone attacker's may be to win its duel, where a stack's is
        to clear the tile.
        """
        goal_counts = Counter(battle.cells["Goal"] for battle in self.fought)
        commonest_first = [goal for goal, _ in goal_counts.most_common()]
        return {goal: OTHER_GOAL * rank for rank, goal in enumerate(commonest_first)}

    def _grid_blocks(self, look: Look) -> Iterator[Block]:
        """The grid of chances, with a key to any long names above it and a caption below."""
        row_names, row_key = _headings_and_key(self.attackers, "A", LONGEST_ROW_NAME)
        column_names, column_key = _headings_and_key(self.defenders, "D", LONGEST_COLUMN_NAME)
        if row_key or column_key:
            yield Facts(row_key + column_key)

        marks = self._goal_marks()
        grid = self._grid(row_names, column_names, marks)
        if look.format in ("plain", "bbcode"):  # These have fixed columns, and no screen to fit.
            yield from _split_to_page_width(grid.table)
        else:
            yield grid

        goals = listing([f"{mark}{goal}" for goal, mark in marks.items()], "or")
        yield Line(f"Attackers down, defenders across. Goal: {goals}.", Role.CAPTION)

    def _grid(
        self, row_names: list[str], column_names: list[str], marks: Mapping[str, str]
    ) -> Grid:
        """Every battle's chance, as text for the cell and as a number for its shade.

        `marks` has the stars, if any, that go before the chance of each goal.
        """
        texts, chances = [], []
        for name, battles in zip(row_names, self._grid_rows(), strict=True):
            cells = [_chance_cell(battle, marks) for battle in battles]
            texts.append([name, *cells])
            chances.append([battle.chance if battle else None for battle in battles])
        return Grid(TextTable(["A/D", *column_names], texts), chances)


def _chance_cell(battle: CellSummary | None, marks: Mapping[str, str]) -> str:
    """A battle's cell in the grid: its chance, after the mark for its goal."""
    if battle is None:
        return NOT_FOUGHT
    return marks[battle.cells["Goal"]] + battle.cells["Chance"]


def _headings_and_key(
    axis: ArmyAxis, letter: str, longest: int
) -> tuple[list[str], list[tuple[str, str]]]:
    """A heading for each army, and a key to the headings.

    If no name is over `longest` characters, the names are the headings and the key is empty.
    Otherwise the headings are the `letter` and a number, and the key has ("A1", "4 inf, 2 art").
    """
    # Where only counts vary, "4" is enough to stand for "4 inf, 2 art".
    shortest_names = axis.counts if axis.counts else axis.names
    names = [printable(name) for name in shortest_names]
    if max(map(width, names)) <= longest:
        return names, []
    headings = [f"{letter}{number}" for number in range(1, len(names) + 1)]
    return headings, list(zip(headings, map(printable, axis.names), strict=True))


def _split_to_page_width(table: TextTable) -> Iterator[TextTable]:
    """The table in parts that each fit a page, and each begin with its first column."""
    lines = [table.columns, *table.rows]
    name_width, *chance_widths = column_widths(lines)
    column_width = max(chance_widths) + len(GAP)
    columns_per_part = max(1, (PAGE_WIDTH - name_width) // column_width)
    for start in range(1, len(table.columns), columns_per_part):
        shown = slice(start, start + columns_per_part)
        heading, *body = [[line[0], *line[shown]] for line in lines]
        yield TextTable(heading, body)
