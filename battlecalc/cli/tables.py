"""A game's command when its armies have ranges or `or`: a table of odds, solved and written.

A cell is one battle of the table. To save memory, its `kept` holds only what the report needs of
the result, or None if the battle could not be fought. `notes_once` merges the cells' notes.
"""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from battlecalc.cli.command import subcommand
from battlecalc.cli.many import solving_many
from battlecalc.cli.output import TURN_FORMATS, note, notes_around
from battlecalc.cli.progress import progress_bar
from battlecalc.errors import OptionError
from battlecalc.games.common.ranges import Armies
from battlecalc.games.common.tables import Cell, OddsTable, notes_once
from battlecalc.report import Look
from battlecalc.report.odds import ArmyAxis, OddsReport, json_line, summarize
from battlecalc.result import Result
from battlecalc.text import listing

T = TypeVar("T")

SIDES = "attacker", "defender"


def as_odds_table(keywords: Mapping[str, object]) -> OddsTable | None:
    """The table of odds that a command's armies stand for. None if they have no range or `or`."""
    odds = OddsTable(_as_one_text(keywords["attacker"]), _as_one_text(keywords["defender"]))
    return odds if odds.varies else None


def _as_one_text(army: object) -> object:
    """The army, joined if it came as several texts: Risk's bare words, or its repeated --def."""
    if not army:
        return army  # A side that was left out must reach the game's function unchanged.
    return " ".join(army) if isinstance(army, list | tuple) else army


def solve_table(
    game: str, odds: OddsTable, keywords: Mapping[str, object], to_keep: Callable[[Result], T]
) -> list[Cell[T]]:
    """Solve every battle of the table. Each cell keeps what `to_keep` makes of its result."""
    options = {name: value for name, value in keywords.items() if name not in SIDES}
    with progress_bar():
        return odds.solve(partial(_solve_battle, game), options, to_keep)


def _solve_battle(game: str, /, **keywords: object) -> Result:
    """Solve one battle with the game's function.

    The game comes by name, since this call is pickled for a worker, and a Click command cannot be.
    """
    callback = subcommand(game).callback
    assert callback
    result: Result = callback(**keywords)
    return result


def solve_and_write_table(
    game: str, odds: OddsTable, keywords: Mapping[str, object], look: Look, jobs: int | None
) -> int:
    """Solve the table and print it. Return the exit status."""
    _check_options(keywords, look)
    if look.format == "json":
        with solving_many(jobs):
            json_cells = solve_table(game, odds, keywords, to_keep=json_line)
        with notes_around(notes_once(json_cells)):
            sys.stdout.writelines(cell.kept for cell in json_cells if cell.kept)
        return _exit_status(json_cells)

    with solving_many(jobs):
        cells = solve_table(game, odds, keywords, to_keep=partial(summarize, look))
    summaries = [cell.kept for cell in cells]
    with notes_around(notes_once(cells)):
        OddsReport(_axis(odds.attackers), _axis(odds.defenders), summaries).write(look, sys.stdout)
    return _exit_status(cells)


def _check_options(keywords: Mapping[str, object], look: Look) -> None:
    """Refuse a format that cannot show many battles, and note a --states that changes nothing."""
    if look.format not in TURN_FORMATS:
        raise OptionError(
            f"--format {look.format} draws one battle, and these armies make a table. Give one "
            f"army a side, or choose {listing(TURN_FORMATS, 'or')}."
        )
    if keywords.get("states") and look.format != "json":
        note("--states changes nothing here: a table has them only with --json.")


def _axis(armies: Armies) -> ArmyAxis:
    """One side of the table as the report takes it: each army's name, and the counts that vary."""
    variants = armies.variants()  # `4-5 inf` has two: `4 inf` and `5 inf`.
    counts = []
    if not armies.has_alternatives:  # Armies with `or` between them differ in more than counts.
        # `4-5 inf, 1-2 art` has the counts "4, 1", "4, 2" and so on.
        counts = [", ".join(map(str, variant.counts)) for variant in variants]
    return ArmyAxis(armies.name, [variant.name for variant in variants], counts)


def _exit_status(cells: list[Cell[T]]) -> int:
    """The status is 1 if any battle falls short of the chance that --need or --hold asks."""
    return 1 if any(cell.falls_short for cell in cells) else 0
