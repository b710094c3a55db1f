"""A game's command when its armies have ranges or `or`: a table of odds, solved and written."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from battlecalc.cli.command import subcommand
from battlecalc.cli.output import TURN_FORMATS, note, notes_around
from battlecalc.cli.progress import progress_bar
from battlecalc.core import workers
from battlecalc.errors import OptionError
from battlecalc.games.common.memory import keep, remembering
from battlecalc.games.common.ranges import Armies
from battlecalc.games.common.tables import Cell, OddsTable, notes_once
from battlecalc.report import Look
from battlecalc.report.odds import ArmyAxis, OddsReport, json_line, summarize
from battlecalc.result import Result
from battlecalc.text import listing

T = TypeVar("T")

SIDES = "attacker", "defender"


def table_in(keywords: Mapping[str, object]) -> OddsTable | None:
    """The table that a command's armies stand for, if they vary."""
    sides = []
    for side in SIDES:
        army = keywords[side]
        # Bare words, and an option that is repeated, come as several texts.
        sides.append(" ".join(army) if army and isinstance(army, list | tuple) else army)
    odds = OddsTable(*sides)
    return odds if odds.varies else None


def solve_table(
    game: str, odds: OddsTable, keywords: Mapping[str, object], kept: Callable[[Result], T]
) -> list[Cell[T]]:
    options = {name: value for name, value in keywords.items() if name not in SIDES}
    with progress_bar():
        return odds.solve(partial(_solve, game), options, kept)


def _solve(game: str, /, **keywords: object) -> Result:
    """Solve one battle. It takes the game by name, since no command can be sent to a worker."""
    callback = subcommand(game).callback
    assert callback
    result: Result = callback(**keywords)
    return result


def write_table(
    game: str, odds: OddsTable, keywords: Mapping[str, object], look: Look, jobs: int | None
) -> int:
    """Solve the table and print it. Return the exit status."""
    if look.format not in TURN_FORMATS:
        raise OptionError(
            f"--format {look.format} draws one battle, and these armies make a table. Give one "
            f"army a side, or choose {listing(TURN_FORMATS, 'or')}."
        )

    if keywords.get("states") and look.format != "json":
        note("--states changes nothing here: a table has them only with --json.")

    def solved(kept: Callable[[Result], T]) -> list[Cell[T]]:
        with remembering(), workers.allow(jobs, partial(keep, {})):
            return solve_table(game, odds, keywords, kept)

    if look.format == "json":
        lines = solved(json_line)
        with notes_around(notes_once(lines)):
            sys.stdout.writelines(cell.kept for cell in lines if cell.kept)
        return _status(lines)
    cells = solved(partial(summarize, look))
    battles = [cell.kept for cell in cells]
    with notes_around(notes_once(cells)):
        OddsReport(_axis(odds.attackers), _axis(odds.defenders), battles).write(look, sys.stdout)
    return _status(cells)


def _axis(armies: Armies) -> ArmyAxis:
    variants = armies.variants()
    counts = []
    if not armies.has_alternatives:
        counts = [", ".join(map(str, variant.counts)) for variant in variants]
    return ArmyAxis(armies.name, [variant.name for variant in variants], counts)


def _status(cells: list[Cell[T]]) -> int:
    return 1 if any(cell.falls_short for cell in cells) else 0
