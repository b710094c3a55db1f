"""What a divided turn says of itself."""

from __future__ import annotations

from collections.abc import Iterable

from battlecalc.errors import OptionError
from battlecalc.games.common.dividing.problem import Aim
from battlecalc.games.common.score import WIN
from battlecalc.games.common.target import Target
from battlecalc.result import Result
from battlecalc.story import Number
from battlecalc.text import listing, printable


def aim_of(goal: str | None, need: str | float | None) -> Aim:
    if need is not None and goal not in (None, WIN):
        raise OptionError(
            f"--need cannot go with --goal {goal}: it asks for the cheapest division."
        )
    return Aim(goal or WIN, None if need is None else Target("--need", need))


def verdict(left: str, proven: bool) -> list[str]:
    how = "proven the best" if proven else "the best found, and is not proven"
    return [f"Left at home: {left.removesuffix('.') or 'nothing'}.", f"This division is {how}."]


def shortfalls(aim: Aim, rows: Iterable[tuple[int, str | None, Result | None]]) -> list[str]:
    """A note, if the division does not give every attack the chance that it needs.

    Each row has an attack's line number, its label and its result.
    """
    if not aim.target:
        return []
    names = []
    proofs = []
    for line, label, result in rows:
        if result and result.share and misses(aim.target, result, _chance(result)):
            names.append(label or f"line {line}")
            proofs.append(result.share.proven)
    if not names:
        return []
    none = "No division gives" if proofs[0] else "No division was found that gives"
    where = printable(listing(names))
    return [f"{none} every attack {aim.target}. This one falls short in {where}."]


def misses(target: Target, result: Result, chance: Number) -> bool:
    """Whether the result, which succeeds with this chance, falls short of the target."""
    # Neither rounding nor what a solve has dropped may pass for certainty.
    may_lose = result.outcome.defender_wins or (result.dropped and result.defender.expected_loss)
    if target.certain and may_lose:
        return True
    return not target.allows(1 - float(chance) - float(result.dropped))


def _chance(result: Result) -> Number:
    """A board's all-in answers come after the division, so they are not held against it."""
    return result.chance if result.moves is None else result.chance_before_answer
