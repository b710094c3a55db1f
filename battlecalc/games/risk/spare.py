"""Spare armies, shared among a turn's attacks.

This is `batch --share`. A *line* is one attack of the batch, given as the keywords of `risk`. The
search is in `games/common/dividing`. It gives each attack a `Mix`, which is a count for each kind
of unit. Risk has one kind, so here a mix is `(spare armies that the line gets,)`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from battlecalc.core.method import Method
from battlecalc.errors import OptionError
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Assignment, Attack, Problem, TurnAim
from battlecalc.games.common.options import words
from battlecalc.games.common.score import Goal, Mix, Score
from battlecalc.games.risk import risk
from battlecalc.games.risk.armies import read_attackers
from battlecalc.games.risk.attack import ARMY, PathAttack
from battlecalc.games.risk.grid import can_sweep, success_chances
from battlecalc.games.risk.request import read_territories
from battlecalc.games.risk.rules import house_rules
from battlecalc.result import Share
from battlecalc.text import quote

Keywords: TypeAlias = Mapping[str, Any]
"""The arguments of `risk`, by name."""

STRENGTH = 4
"""An army's strength, on the scale by which the search chooses where to begin."""

# The search numbers its stocks and its kinds of unit. Risk has one of each.
SPARE_STOCK = 0
ARMY_KIND = 0

MOST_DIGITS = 9
"""A longer number of spare armies is refused unread."""

# The work of one solve, as measured: small battles cost by their pairs of counts, and large ones,
# which NumPy sweeps a diagonal at a time, by the square root of that.
WORK_PER_PAIR = 2e-6
WORK_PER_DIAGONAL = 5e-5
WORK_OF_SETTING_UP = budgets.SETTING_UP / 3


class RiskLine:
    """A line of the turn, to which armies may be added."""

    def __init__(self, keywords: Keywords) -> None:
        """Check the line, and note how many armies each side has before any are added."""
        if keywords["need"] is not None:
            raise OptionError("--need applies to the whole of a shared turn. Give it to batch.")
        if keywords["hold"] is not None:
            raise OptionError("--hold cannot go with --share, which adds only to the attackers.")
        # `keywords_with` will replace `12 zombies` by a number, so its variant is kept apart.
        typed = read_attackers(keywords["attacker"] or "", on_board=keywords["on_board"])
        variants = [*words(keywords["variant"]), *typed.variants]
        self.keywords: Keywords = {**keywords, "variant": variants}
        # Solving the line raises any error that it has, and gives both sides as plain counts.
        battle = risk(**keywords).battle
        self.attackers: int = battle["attacker"][ARMY]
        self.defenders: int = battle["defender"][ARMY]

    def keywords_with(self, added: int) -> Keywords:
        """The line's keywords, with `added` more attackers."""
        attackers = self.attackers + added
        if self.keywords["on_board"]:
            attackers += 1  # The keyword then counts the army that stays at home.
        return {**self.keywords, "attacker": attackers}

    def path_attack(self) -> PathAttack:
        """The attack that the line describes, ignoring any --exact or --states, to save time."""
        line = self.keywords
        house = house_rules(
            line["att_dice"], line["def_dice"], line["att_bonus"], line["def_bonus"], line["ties"]
        )
        rounds = 1 if line["first_loss"] else line["rounds"]  # Round 1 always has a loss.
        return PathAttack(
            path=read_territories(line["defender"], house, line["variant"]),
            reserve=line["reserve"] or 0,
            retreat_at=line["retreat_at"] or 0,
            balanced=line["balanced"],
            method=Method(rounds=rounds),
        )

    def attack(self, spare: int) -> Attack:
        """The line as the search sees it, able to take up to `spare` more armies."""
        return Attack(
            evaluator=LineEvaluator(self, spare),
            strengths=[STRENGTH],  # There is one for each kind of unit.
            settled_strength=STRENGTH * self.attackers,  # These attack whatever is added.
            enemy_strength=STRENGTH * self.defenders,
        )


class LineEvaluator:
    """Scores a line with each number of spare armies. It implements `AttackEvaluator`."""

    can_prove = True
    """Every score is solved in full, so a division that rests on them can be proven."""

    def __init__(self, line: RiskLine, spare: int) -> None:
        """Score every number up to `spare` at once, if one backward sweep can give them all."""
        self.line = line
        self.scores: dict[Mix, Score] = {}
        self.spent = 0.0
        """The estimated seconds that `score` has spent on solves."""
        attack = line.path_attack()
        if not can_sweep(attack):
            return  # `score` will solve each number when it is asked for.
        chances = success_chances(attack, line.attackers + spare)
        for added in range(spare + 1):
            chance = chances[line.attackers + added]
            self.scores[(added,)] = _score_of(chance)

    def score(self, mix: Mix) -> Score:
        """The line's score with these spare armies, solved now if the sweep did not give it."""
        if mix not in self.scores:
            (added,) = mix
            self.scores[mix] = self._solve(added)
            self.spent += self.scores[mix].work
        return self.scores[mix]

    def _solve(self, added: int) -> Score:
        """Solve the line with `added` more armies, for its chance alone."""
        keywords = dict(self.line.keywords_with(added))
        keywords.update(exact=False, full=False, states=False)
        chance = float(risk(**keywords).chance)
        work = _estimated_work(self.line.attackers + added, self.line.defenders)
        return _score_of(chance, work)


def _score_of(chance: float, work: float = 0) -> Score:
    """The score of an attack with this chance. Armies have no cost, so no money is won or lost."""
    return Score(success=chance, withstood=1 - chance, swing=0, work=work)


def _estimated_work(attackers: int, defenders: int) -> float:
    """About how many seconds a solve takes. The search's budget is charged this much."""
    pairs = attackers * defenders
    diagonals: float = pairs**0.5
    in_plain_python = WORK_PER_PAIR * pairs
    with_numpy = WORK_PER_DIAGONAL * diagonals
    return WORK_OF_SETTING_UP + min(in_plain_python, with_numpy)


def share(
    lines: Sequence[RiskLine], typed_spare: str, aim: TurnAim
) -> list[tuple[Keywords, Share]]:
    """Divide the spare armies. Return each line's keywords with its armies added, and its share."""
    spare = _read_spare(typed_spare)
    if aim.goal == Goal.SWING:
        raise OptionError("--goal swing cannot apply to Risk, whose armies have no cost.")
    check_size("--share", len(lines), spare)
    # The division lists, for each spare army that is used, the index of the line that gets it.
    division, proven = divide(_sharing_problem(lines, spare, aim))

    left_at_home = _as_army(spare - len(division))
    shares = []
    for index, line in enumerate(lines):
        added = division.count(index)
        shares.append((line.keywords_with(added), Share(_as_army(added), proven, left_at_home)))
    return shares


def _read_spare(typed: str) -> int:
    """Read the value of --share: `12`, or `12 armies`."""
    number = typed.lower().removesuffix("armies").removesuffix("army").strip()
    if not (number.isascii() and number.isdigit() and len(number) <= MOST_DIGITS):
        raise OptionError(f"--share takes a number of armies for Risk, not {quote(typed)}.")
    return int(number)


def _sharing_problem(lines: Sequence[RiskLine], spare: int, aim: TurnAim) -> Problem:
    """State the problem for the search. Each line has one assignment, which gives it one army."""
    attacks = [line.attack(spare) for line in lines]
    # Every army costs the same, so the cheapest way to reach --need uses the fewest.
    assignments = [
        Assignment(uses={SPARE_STOCK: 1}, brings=((index, ARMY_KIND),), cost=1)
        for index in range(len(lines))
    ]
    return Problem(attacks=attacks, stocks=[spare], assignments=assignments, aim=aim)


def _as_army(count: int) -> dict[str, int]:
    """A number of armies as a result gives it, where a count of 0 is left out."""
    return {ARMY: count} if count else {}
