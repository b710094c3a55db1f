"""The fight for one territory, as the core sees it."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core.chain import STOPPED
from battlecalc.core.skirmish.protocol import Clock, Step
from battlecalc.games.risk.dice import round_odds
from battlecalc.games.risk.rules import Rules

WON, LOST = "won", "lost"

WEARING_ATTACK = 3
"""The attackers that it takes to wear a fortification down."""


class Battle:
    """One territory's rounds, as a `Skirmish`.

    The clock is empty unless a fortification can wear out. Then it holds the number of rounds of a
    wearing attack that the fortification will still last.
    """

    def __init__(self, rules: Rules, retreat_at: int = 0) -> None:
        self.rules, self.retreat_at = rules, retreat_at
        self.clock: Clock = (rules.wears,) if rules.wears else ()
        self.dice = len(rules.attacker.sides), len(rules.defender.sides)
        # From these counts up, every round is the same.
        self.corner = max(self.dice[0], retreat_at + 1), self.dice[1]
        self._steps: dict[tuple[int, int, Clock], list[Step]] = {}

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        thrown = min(attacker, self.dice[0]), min(defender, self.dice[1]), clock
        steps = self._steps.get(thrown)
        if steps is None:
            steps = self._steps[thrown] = self._round(*thrown)
        return steps

    def _round(self, attacker: int, defender: int, clock: Clock) -> list[Step]:
        """The outcomes of a round in which the sides throw so many dice.

        Each pair of dice costs one side an army, so the defender loses those that the attacker does
        not.
        """
        rules = self.rules
        # A fortification that has worn out no longer adds to the defender's dice.
        defence = rules.defender._replace(every=0) if clock == (0,) else rules.defender
        odds = round_odds(
            rules.attacker.of(attacker), defence.of(defender), rules.attacker_wins_ties
        )
        if clock and attacker >= WEARING_ATTACK:
            clock = (max(0, clock[0] - 1),)
        pairs = len(odds) - 1
        return [(lost, pairs - lost, clock, weight) for lost, weight in enumerate(odds) if weight]

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        if not defender:
            return WON
        if attacker <= self.retreat_at:
            return STOPPED if attacker else LOST
        if self.rules.must_match and min(attacker, self.dice[0]) < min(defender, self.dice[1]):
            return STOPPED
        return None
