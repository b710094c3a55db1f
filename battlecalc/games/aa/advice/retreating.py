"""The moments to retreat, boiled down to rules that fit in an email."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from battlecalc.core.solved import Choices
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.waves import Aftermath
from battlecalc.result import Matchup, Policy, Threshold


def policy(aftermath: Aftermath) -> Policy:
    """The first wave's. Its gain is in the swing by which retreats are judged."""
    battle, choices = aftermath.battle, aftermath.solved.choices
    assert choices
    swing = Payoffs(aftermath.plan, battle, 0, aftermath.counter).retreat_swing
    chosen, fighting_on = (
        sum([chance * swing(end) for end, chance in solution.ends.items()], aftermath.ends.zero)
        for solution in (aftermath.solved.solution, choices.fighting_on())
    )
    gain = chosen - fighting_on
    if aftermath.plan.tactics.retreat_best:
        gain = max(aftermath.ends.zero, gain)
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
