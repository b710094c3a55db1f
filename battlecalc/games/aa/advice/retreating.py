"""The moments to retreat, boiled down to rules that fit in an email."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import End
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

FLAG_BITS = 8
"""The solver's tables have a byte for each flag."""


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
    """Whether to retreat now, from a battle that is in progress."""
    battle, choices = fought.battle, fought.solved.choices
    (start,) = battle.start(battle.attack, battle.defence, 1, Chances(exact=False))
    if not battle.rounds.may_break_off(*start):
        return Decision(retreats=False, has_choice=False)
    standing = battle.attacker.standing(start[0])
    # Either the player's rule for retreating says so, or the solver chose it.
    retreats = standing.would_retreat or (choices and _retreats_from(choices, start))
    if not retreats:
        return Decision(retreats=False)
    return Decision(retreats=True, some_stay=standing.stuck, given_up=_to_the_end(fought.plan))


def _retreats_from(choices: Choices, armies: Armies) -> bool:
    """Whether the solver chose to retreat with this pair of armies."""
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
    """The first wave's rules for retreating, and what they gain over fighting to the end."""
    choices = fought.solved.choices
    assert choices
    thresholds: list[Threshold] = []
    exceptions: list[Matchup] = []
    for rounds in sorted({army.rounds for army in choices.attackers}):
        after_round = _RoundChoices(fought.battle, choices, rounds)
        thresholds += after_round.thresholds
        exceptions += after_round.exceptions()
    return Policy(_gain(fought, choices), thresholds, exceptions)


def _gain(fought: FoughtPlan, choices: Choices) -> float:
    """What the retreats add to the swing by which they are judged."""
    swing = Payoffs(fought.plan, fought.battle, 0, fought.counter).value_for_retreats
    zero = fought.ends.zero

    def expected_swing(ends: Mapping[End, float]) -> float:
        return sum([chance * swing(end) for end, chance in ends.items()], zero)

    gain = expected_swing(fought.solved.solution.ends) - expected_swing(choices.fighting_on().ends)
    # The best retreats lose nothing, so a figure below 0 is only rounding.
    return max(zero, gain) if fought.plan.tactics.retreat_best else gain


class _RoundChoices:
    """The choices after one round or, with no limit on rounds, after any.

    The solver's tables have a row for each attacking army, and a column for each defending one.
    For speed a row is read as one large integer, in which a mask picks out some of the columns.
    """

    def __init__(self, battle: Battle, choices: Choices, rounds: int) -> None:
        self.choices = choices
        rounds_differ = battle.attacker.round_limit or battle.attacker.rounds_counted > 1
        self.after_round = rounds if rounds and rounds_differ else None
        self.attacker = battle.attacker.muster
        self.defender = battle.defender.muster

        self.size_by_row: dict[int, int] = {}
        """The number of attackers in each row of this round."""
        for row, army in enumerate(choices.attackers):
            if army.rounds == rounds and not army.sinking:
                self.size_by_row[row] = self.attacker.size(army.fighting)

        self.masks: dict[int, int] = defaultdict(int)
        """For each number of defenders, the columns that have so many."""
        for column, army in enumerate(choices.defenders):
            if not army.sinking:
                self.masks[self.defender.size(army.fighting)] |= 1 << (FLAG_BITS * column)

        self.fewest_to_press_on: dict[int, int] = {}
        """For each number of defenders, the number of attackers from which none retreats."""
        self.thresholds: list[Threshold] = []
        self._find_thresholds()

    def _find_thresholds(self) -> None:
        """For each number of defenders, find the fewest attackers from which none retreats."""
        offered = self._flags_by_size(self.choices.offered)
        retreats = self._flags_by_size(self.choices.retreats)
        for defenders, mask in sorted(self.masks.items(), reverse=True):
            sizes_with_a_choice = [size for size, flags in offered.items() if flags & mask]
            if not sizes_with_a_choice:
                continue
            sizes_that_retreat = [size for size in sizes_with_a_choice if retreats[size] & mask]
            fewest = max(sizes_that_retreat, default=0) + 1
            self.fewest_to_press_on[defenders] = fewest
            # None means that even the largest army retreats.
            press_on_with = fewest if fewest <= max(sizes_with_a_choice) else None
            self.thresholds.append(Threshold(defenders, press_on_with, self.after_round))

    def _flags(self, table: bytes, row: int) -> int:
        """One row of a table, as an integer with a byte for each column."""
        width = len(self.choices.defenders)
        return int.from_bytes(table[row * width : (row + 1) * width], "little")

    def _flags_by_size(self, table: bytes) -> dict[int, int]:
        """For each number of attackers, the flags that are set in any row with so many."""
        flags: dict[int, int] = defaultdict(int)
        for row, size in self.size_by_row.items():
            flags[size] |= self._flags(table, row)
        return flags

    def exceptions(self) -> Iterator[Matchup]:
        """The positions that press on although they are below their threshold."""
        positions = []
        for row, column in self._fought_below_threshold():
            attack, defence = self.choices.attackers[row], self.choices.defenders[column]
            positions.append((attack.fighting, defence.fighting))
        # Those with the most defenders come first, as the thresholds do.
        positions.sort(key=lambda position: -self.defender.size(position[1]))
        attackers = cache(self.attacker.survivors)
        defenders = cache(self.defender.survivors)
        pairs = [(attackers(attack), defenders(defence)) for attack, defence in positions]
        # Several positions may have the same survivors, and are then shown once.
        for attacking, defending in dict.fromkeys(pairs):
            yield Matchup(dict(attacking), dict(defending), self.after_round)

    def _fought_below_threshold(self) -> Iterator[tuple[int, int]]:
        """The row and column of each position that is below its threshold, yet does not retreat."""
        too_many = cache(self._mask_of_too_many)
        for row, size in self.size_by_row.items():
            flags = self._flags(self.choices.fought, row) & self._flags(self.choices.offered, row)
            flags &= too_many(size)
            # Each column has its own bits of the integer. The set ones are taken lowest first.
            while flags:
                lowest_flag = flags & -flags
                flags -= lowest_flag
                yield row, (lowest_flag.bit_length() - 1) // FLAG_BITS

    def _mask_of_too_many(self, attackers: int) -> int:
        """The columns against which so many attackers are below the threshold."""
        mask = 0
        for defenders, fewest in self.fewest_to_press_on.items():
            if attackers < fewest:
                mask |= self.masks[defenders]
        return mask
