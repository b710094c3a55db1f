"""The moments to retreat, boiled down to rules that fit in an email."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.solved import Choices
from battlecalc.errors import LimitError
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common.score import Score
from battlecalc.result import Matchup, Policy, Threshold


class Decision(NamedTuple):
    """What the attacker does at once, in a battle that is in progress."""

    retreats: bool
    has_choice: bool = True
    """False if the battle is already over, or if no attacker may leave it."""
    some_stay: bool = False
    """Whether a retreat leaves units that came by sea to fight on."""
    given_up: Score | None = None
    """What fighting to the end would bring, if the attacker retreats instead."""


def decision(fought: FoughtPlan) -> Decision:
    battle, choices = fought.battle, fought.solved.choices
    (start,) = battle.start(battle.attack, battle.defence, 1, Chances(exact=False))
    if not battle.rounds.may_break_off(*start):
        return Decision(retreats=False, has_choice=False)
    standing = battle.attacker.standing(start[0])
    if not (standing.would_retreat or (choices and _is_left(choices, start))):
        return Decision(retreats=False)
    return Decision(retreats=True, some_stay=standing.stuck, given_up=_to_the_end(fought.plan))


def _is_left(choices: Choices, armies: Armies) -> bool:
    row, column = choices.attackers.index(armies[0]), choices.defenders.index(armies[1])
    return bool(choices.retreats[row * len(choices.defenders) + column])


def _to_the_end(plan: Plan) -> Score | None:
    """The plan's score with no retreat at all, unless that battle is too large to solve."""
    try:
        with progress.unwatched():
            return score(plan._replace(tactics=plan.tactics.never_retreating()).in_floats())
    except LimitError:
        return None


def policy(fought: FoughtPlan) -> Policy:
    """The first wave's. Its gain is in the swing by which retreats are judged."""
    battle, choices = fought.battle, fought.solved.choices
    assert choices
    swing = Payoffs(fought.plan, battle, 0, fought.counter).retreat_swing
    chosen, fighting_on = (
        sum([chance * swing(end) for end, chance in solution.ends.items()], fought.ends.zero)
        for solution in (fought.solved.solution, choices.fighting_on())
    )
    gain = chosen - fighting_on
    if fought.plan.tactics.retreat_best:
        gain = max(fought.ends.zero, gain)
    thresholds: list[Threshold] = []
    also: list[Matchup] = []
    for rounds in sorted({army.rounds for army in choices.attackers}):
        moment = _Moment(battle, choices, rounds)
        thresholds += moment.thresholds
        also += moment.exceptions()
    return Policy(gain, thresholds, also)


class _Moment:
    """The choices after one round or, with no limit on rounds, after any.

    A row of flags, one for each defending army, is handled as one large integer.
    """

    def __init__(self, battle: Battle, choices: Choices, rounds: int) -> None:
        self.choices, self.after_round = (
            choices,
            rounds
            if rounds and (battle.attacker.round_limit or battle.attacker.rounds_counted > 1)
            else None,
        )
        self.ours, self.theirs = battle.attacker.muster, battle.defender.muster
        self.rows = {
            row: self.ours.size(army.fighting)
            for row, army in enumerate(choices.attackers)
            if army.rounds == rounds and not army.sinking
        }
        self.columns: dict[int, int] = defaultdict(int)
        for column, army in enumerate(choices.defenders):
            if not army.sinking:
                self.columns[self.theirs.size(army.fighting)] |= 1 << 8 * column
        offered, retreats = self._by_size(choices.offered), self._by_size(choices.retreats)
        self.least: dict[int, int] = {}
        self.thresholds = []
        for defenders, among in sorted(self.columns.items(), reverse=True):
            if met := [size for size, flags in offered.items() if flags & among]:
                least = 1 + max([size for size in met if retreats[size] & among], default=0)
                self.least[defenders] = least
                press_on = least if least <= max(met) else None
                self.thresholds.append(Threshold(defenders, press_on, self.after_round))

    def _flags(self, table: bytes, row: int) -> int:
        width = len(self.choices.defenders)
        return int.from_bytes(table[row * width : (row + 1) * width], "little")

    def _by_size(self, table: bytes) -> dict[int, int]:
        flags: dict[int, int] = defaultdict(int)
        for row, size in self.rows.items():
            flags[size] |= self._flags(table, row)
        return flags

    def exceptions(self) -> Iterator[Matchup]:
        """Counting units is not always enough, so some positions below a threshold press on."""
        choices, found = self.choices, []
        below = {
            size: sum([self.columns[foes] for foes, least in self.least.items() if size < least])
            for size in set(self.rows.values())
        }
        for row, size in self.rows.items():
            flags = (
                below[size] & self._flags(choices.fought, row) & self._flags(choices.offered, row)
            )
            while flags:
                column = ((flags & -flags).bit_length() - 1) // 8
                flags &= flags - 1
                found.append((row, choices.defenders[column].fighting))
        found.sort(key=lambda each: -self.theirs.size(each[1]))
        ours, theirs = cache(self.ours.survivors), cache(self.theirs.survivors)
        pairs = [(ours(choices.attackers[row].fighting), theirs(foes)) for row, foes in found]
        for mine, yours in dict.fromkeys(pairs):
            yield Matchup(dict(mine), dict(yours), self.after_round)
