"""Spare armies, shared among a turn's attacks.

This is `batch --share`. A *line* is one attack of the batch, given as the keywords of `risk`. The
search is in `games/common/dividing`. Risk has one kind of unit, so a `Mix` there is a tuple of one
number: the spare armies that a line gets.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from battlecalc.core.method import Method
from battlecalc.errors import OptionError
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Aim, Assignment, Attack, Problem
from battlecalc.games.common.options import words
from battlecalc.games.common.score import Mix, Score
from battlecalc.games.risk import risk, territories
from battlecalc.games.risk.armies import read_attackers
from battlecalc.games.risk.attack import PathAttack
from battlecalc.games.risk.grid import chances_by_army
from battlecalc.games.risk.rules import house_rules
from battlecalc.result import Share
from battlecalc.text import quote

STRENGTH = 4
"""An army's strength, on the scale by which the search chooses where to begin."""

# The work of one solve, as measured: small battles cost by their pairs of counts, and large ones,
# which NumPy sweeps a diagonal at a time, by the square root of that.
WORK_A_PAIR, WORK_A_DIAGONAL = 2e-6, 5e-5


class SpareLine:
    """A line of the turn, to which armies may be added."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        if keywords["need"] is not None:
            raise OptionError("--need applies to the whole of a shared turn. Give it to batch.")
        if keywords["hold"] is not None:
            raise OptionError("--hold cannot go with --share, which adds only to the attackers.")
        # The attackers become a bare number, so a word such as `zombies` moves to the variants.
        attackers = read_attackers(keywords["attacker"] or "", keywords["on_board"])
        self.keywords = {**keywords, "variant": [*words(keywords["variant"]), *attackers.variants]}
        battle = risk(**keywords).battle
        self.armies: int = sum(battle["attacker"].values())
        self.enemies: int = sum(battle["defender"].values())

    def given(self, more: int) -> dict[str, Any]:
        """The line's keywords, with so many more attackers."""
        return self.keywords | {"attacker": self.armies + more + self.keywords["on_board"]}

    def path_attack(self) -> PathAttack:
        typed = self.keywords
        dice = [typed[name] for name in ("att_dice", "def_dice", "att_bonus", "def_bonus", "ties")]
        return PathAttack(
            path=territories(typed["defender"], typed["variant"], house_rules(*dice)),
            reserve=typed["reserve"] or 0,
            retreat_at=typed["retreat_at"] or 0,
            balanced=typed["balanced"],
            method=Method(rounds=1 if typed["first_loss"] else typed["rounds"]),
        )

    def attack(self, spare: int) -> Attack:
        """The line as the search sees it, able to take up to `spare` more armies."""
        evaluator = LineEvaluator(self, spare)
        return Attack(evaluator, [STRENGTH], STRENGTH * self.armies, STRENGTH * self.enemies)


class LineEvaluator:
    """A line's chance with each number of spare armies. One backward sweep gives them all."""

    can_prove = True

    def __init__(self, line: SpareLine, spare: int) -> None:
        self.line = line
        self.scores: dict[Mix, Score] = {}
        self.spent = 0.0
        for armies, chance in chances_by_army(line.path_attack(), line.armies + spare).items():
            if armies >= line.armies:
                self.scores[armies - line.armies,] = Score(chance, 1 - chance, swing=0)

    def score(self, mix: Mix) -> Score:
        """The line's score with these spare armies, solved now if the sweep did not give it."""
        if mix not in self.scores:
            (more,) = mix
            plain: dict[str, Any] = dict.fromkeys(("exact", "full", "states"), False)
            keywords = self.line.given(more) | plain  # Only the chance is wanted, as a float.
            chance = float(risk(**keywords).chance)
            # The search has a budget, so it is charged an estimate of this solve.
            pairs = (self.line.armies + more) * self.line.enemies
            sweeping = min(WORK_A_PAIR * pairs, WORK_A_DIAGONAL * pairs**0.5)
            work = budgets.SETTING_UP / 3 + sweeping
            self.scores[mix] = Score(chance, 1 - chance, swing=0, work=work)
            self.spent += work
        return self.scores[mix]


def share(lines: Sequence[SpareLine], spare: str, aim: Aim) -> list[tuple[dict[str, Any], Share]]:
    """Divide the spare armies, and return each line's keywords with its share."""
    number = spare.lower().removesuffix("armies").removesuffix("army").strip()
    if not (number.isascii() and number.isdigit() and len(number) < 10):
        raise OptionError(f"--share takes a number of armies for Risk, not {quote(spare)}.")
    if aim.goal == "swing":
        raise OptionError("--goal swing cannot apply to Risk, whose armies have no cost.")
    armies = int(number)
    check_size("--share", len(lines), armies)
    attacks = [line.attack(armies) for line in lines]
    # There is one stock and one kind of unit, both numbered 0. Assignment n gives line n an army.
    assignments = [Assignment(uses={0: 1}, brings=((at, 0),), cost=1) for at in range(len(lines))]
    chosen, proven = divide(Problem(attacks, [armies], assignments, aim))

    def army(count: int) -> dict[str, int]:
        return {"army": count} if count else {}

    left = army(armies - len(chosen))
    divided = []
    for place, line in enumerate(lines):
        more = chosen.count(place)
        divided.append((line.given(more), Share(army(more), proven, left)))
    return divided
