"""The words of a divided turn: the options that give its aim, and the sentences on its result.

A *division* shares out an army among a turn's attacks. A *target* is the chance that --need asks of
each attack. A division is *proven* if every other one was weighed too.
"""

from __future__ import annotations

from collections.abc import Iterable

from battlecalc.errors import OptionError
from battlecalc.games.common.dividing.problem import TurnAim
from battlecalc.games.common.score import WIN
from battlecalc.games.common.target import Target
from battlecalc.result import Result
from battlecalc.story import Number
from battlecalc.text import listing, printable


def aim_of(goal: str | None, need: str | float | None) -> TurnAim:
    """Read --goal and --need, either of which may have been left out, as the turn's aim."""
    if need is None:
        return TurnAim(goal or WIN)
    if goal not in (None, WIN):
        raise OptionError(
            f"--need cannot go with --goal {goal}: it asks for the cheapest division."
        )
    return TurnAim(WIN, Target("--need", need))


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
    names = []
    proven = False
    for line, label, result in rows:
        if result is None or result.share is None:
            continue  # This line had no part in the division.
        if misses(aim.target, result, _chance_when_divided(result)):
            names.append(label or f"line {line}")
            proven = result.share.proven  # It is the same for every line.
    if not names:
        return []
    opening = "No division gives" if proven else "No division was found that gives"
    where = printable(listing(names))
    return [f"{opening} every attack {aim.target}. This one falls short in {where}."]


def misses(target: Target, result: Result, chance: Number) -> bool:
    """Whether the result, which succeeds with this chance, falls short of the target.

    A solve drops outcomes that are too unlikely to matter, and their chance counts as neither a
    success nor a failure.
    """
    if target.certain:
        # A chance may round to 100%, so any sign that the attack can fail is a miss.
        may_have_dropped_a_defeat = result.dropped and result.defender.expected_loss
        if result.outcome.defender_wins or may_have_dropped_a_defeat:
            return True
    failure = 1 - float(chance) - float(result.dropped)
    return not target.allows_failure(failure)


def _chance_when_divided(result: Result) -> Number:
    """The attack's chance as the division weighed it.

    An attack on a board has moves, and its counter-attacks are found only after the division. So
    they are not held against it.
    """
    if result.moves is None:
        return result.chance
    return result.chance_before_answer
