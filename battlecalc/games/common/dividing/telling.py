"""The words of a divided turn: the options that give its aim, and the sentences on its result.

A *division* shares out an army among a turn's attacks. A *target* is the chance that --need asks of
each attack. A division is *proven* if every other one was weighed too.
"""

from __future__ import annotations

from collections.abc import Iterable

from battlecalc.errors import OptionError
from battlecalc.games.common.dividing.problem import TurnAim
from battlecalc.games.common.score import Goal
from battlecalc.games.common.target import Target
from battlecalc.result import Result
from battlecalc.story import Number
from battlecalc.text import listing, printable


def aim_of(goal: str | None, need: str | float | None) -> TurnAim:
    """Read --goal and --need as the turn's aim. With neither, that is to win every attack."""
    if need is None:
        return TurnAim(Goal(goal) if goal else Goal.WIN)
    if goal not in (None, Goal.WIN):
        raise OptionError(
            f"--need cannot go with --goal {goal}: it asks for the cheapest division."
        )
    return TurnAim(Goal.WIN, Target("--need", need))


def verdict(left_at_home: str, proven: bool) -> list[str]:
    """The two sentences that close a divided turn: what was not used, and whether it is proven."""
    units = left_at_home.removesuffix(".")  # A name may end in a full stop of its own.
    standing = "proven the best" if proven else "the best found, and is not proven"
    return [f"Left at home: {units or 'nothing'}.", f"This division is {standing}."]


def shortfalls(aim: TurnAim, rows: Iterable[tuple[int, str | None, Result | None]]) -> list[str]:
    """A note that names the attacks that miss the target, or no note if none does.

    Each row has an attack's line number, its label if any, and its result unless the line failed.
    """
    if not aim.target:
        return []
    falling_short = []
    proven = False
    for line, label, result in rows:
        if result is None or result.share is None:
            continue  # This line had no share of the army.
        proven = result.share.proven  # Every line has the same verdict, on the whole division.
        if misses(aim.target, result, _chance_when_divided(result)):
            falling_short.append(label or f"line {line}")
    if not falling_short:
        return []
    opening = "No division gives" if proven else "No division was found that gives"
    where = printable(listing(falling_short))
    return [f"{opening} every attack {aim.target}. This one falls short in {where}."]


def misses(target: Target, result: Result, chance: Number) -> bool:
    """Whether the result, which succeeds with this chance, falls short of the target.

    Any other outcome is a failure, a draw included. But a solve drops outcomes that are too
    unlikely to matter, and these get the benefit of the doubt, unless the target is 100%.
    """
    if target.certain and _defeat_is_possible(result):
        return True
    failure = 1 - float(chance) - float(result.dropped)
    return not target.allows_failure(failure)


def _defeat_is_possible(result: Result) -> bool:
    """Whether the attack might be defeated, even by a chance too small to show in `1 - chance`."""
    if result.outcome.defender_wins > 0:
        return True
    # Nothing is known of a dropped outcome, so it may be a defeat, unless nobody defends the place.
    # A result has no count of the defenders, so their expected loss stands in for it.
    is_defended = result.defender.expected_loss > 0
    return is_defended and result.dropped > 0


def _chance_when_divided(result: Result) -> Number:
    """The attack's chance as the division weighed it.

    A typed line's counter-attack is known beforehand, and counts. On a board, the counter-attacks
    are found only after the division, so they are not held against it.
    """
    is_on_a_board = result.moves is not None
    return result.chance_before_answer if is_on_a_board else result.chance
