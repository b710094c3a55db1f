"""Spare armies, shared among a turn's attacks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from battlecalc.errors import OptionError
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Aim, Assignment, Attack, Mix, Problem
from battlecalc.games.common.score import Score
from battlecalc.games.risk import risk
from battlecalc.result import Share
from battlecalc.text import quote

STRENGTH = 4


class SpareLine:
    """A line of the turn, which is also the evaluator of its attack."""

    can_prove = True

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        if keywords["need"] is not None:
            raise OptionError("--need applies to the whole of a shared turn. Give it to batch.")
        self.keywords, battle = dict(keywords), risk(**keywords).battle
        self.armies, self.enemies = (
            sum(battle[side].values()) for side in ("attacker", "defender")
        )
        self.scores: dict[Mix, Score] = {}
        self.spent = 0.0

    def given(self, more: int) -> dict[str, Any]:
        return self.keywords | {"attacker": self.armies + more + self.keywords["on_board"]}

    def score(self, mix: Mix) -> Score:
        if mix not in self.scores:
            plain: dict[str, Any] = dict.fromkeys(("exact", "full", "states"), False)
            chance = float(risk(**self.given(mix[0]) | plain).chance)
            pairs = (self.armies + mix[0]) * self.enemies
            work = 5e-4 + min(2e-6 * pairs, 5e-5 * pairs**0.5)
            self.scores[mix] = Score(chance, 1 - chance, swing=0, work=work)
            self.spent += work
        return self.scores[mix]


def share(lines: Sequence[SpareLine], spare: str, aim: Aim) -> list[tuple[dict[str, Any], Share]]:
    """Each line's keywords, as divided."""
    number = spare.lower().removesuffix("armies").removesuffix("army").strip()
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        raise OptionError(f"--share takes a number of armies for Risk, not {quote(spare)}.")
    if aim.goal == "swing":
        raise OptionError("--goal swing cannot apply to Risk, whose armies have no cost.")
    check_size("--share", len(lines), int(number))
    attacks = [
        Attack(line, [STRENGTH], STRENGTH * line.armies, STRENGTH * line.enemies) for line in lines
    ]
    assignments = [Assignment({0: 1}, ((at, 0),), 1) for at in range(len(lines))]
    chosen, proven = divide(Problem(attacks, [int(number)], assignments, aim))

    def army(count: int) -> dict[str, int]:
        return {"army": count} if count else {}

    left = army(int(number) - len(chosen))
    return [
        (line.given(chosen.count(at)), Share(army(chosen.count(at)), proven, left))
        for at, line in enumerate(lines)
    ]
