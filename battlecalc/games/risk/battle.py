"""The fight for one territory, as the core sees it.

A *step* is one outcome of a round: the attacker's loss, the defender's loss, the clock afterwards,
and a weight. The *clock* is what runs down besides the armies. In Risk that is only a fortification
that wears out, so the clock is `(rounds that it will still last,)`, or `()` if there is none.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core.chain import STOPPED
from battlecalc.core.skirmish.protocol import Clock, Step
from battlecalc.games.risk.dice import round_odds
from battlecalc.games.risk.rules import RiskRules

WON, LOST = "won", "lost"
"""How a battle ends for the attacker, unless it is STOPPED with armies on both sides."""

DICE_TO_WEAR_A_FORTIFICATION = 3
"""A round counts against a fortification only if the attacker throws this many dice."""

WORN_OUT: Clock = (0,)


class TerritoryBattle:
    """One territory's rounds. It implements `Skirmish`, of `core/skirmish/protocol.py`."""

    def __init__(self, rules: RiskRules, retreat_at: int = 0) -> None:
        self.rules = rules
        self.retreat_at = retreat_at
        self.most_attack_dice = len(rules.attacker.sides)
        self.most_defence_dice = len(rules.defender.sides)
        self.clock: Clock = (rules.fortified_rounds,) if rules.fortified_rounds else ()
        """The clock at the start of the battle."""
        self.corner = max(self.most_attack_dice, retreat_at + 1), self.most_defence_dice
        """The fewest (attackers, defenders) that fight on with all their dice: usually (3, 2).

        Every larger battle has the same steps, which saves the core from asking for them.
        """
        self._known_steps: dict[tuple[int, int, Clock], list[Step]] = {}

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        """The outcomes of a round between these armies. They depend only on the dice thrown."""
        attack_dice = min(attacker, self.most_attack_dice)
        defence_dice = min(defender, self.most_defence_dice)
        key = attack_dice, defence_dice, clock
        steps = self._known_steps.get(key)
        if steps is None:
            steps = self._count_steps(attack_dice, defence_dice, clock)
            self._known_steps[key] = steps
        return steps

    def _count_steps(self, attack_dice: int, defence_dice: int, clock: Clock) -> list[Step]:
        """Work out the outcomes of a round in which the sides throw this many dice."""
        attack = self.rules.attacker.largest(attack_dice)
        defence = self.rules.defender.largest(defence_dice)
        if clock == WORN_OUT:
            defence = defence._replace(every_bonus=0)  # That bonus was the fortification's.
        weights = round_odds(attack, defence, self.rules.attacker_wins_ties)

        next_clock = _clock_after_round(clock, attack_dice)
        pairs = min(attack_dice, defence_dice)
        steps = []
        for attacker_loss, weight in enumerate(weights):
            if weight:
                defender_loss = pairs - attacker_loss  # Each pair of dice costs one side an army.
                steps.append((attacker_loss, defender_loss, next_clock, weight))
        return steps

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        """How the battle has ended with these armies left, or None if it goes on."""
        if not defender:
            return WON
        if not attacker:
            return LOST
        if attacker <= self.retreat_at:
            return STOPPED
        if self.rules.is_tournament:
            # The tournament rule forbids an attack with fewer dice than the defender's.
            attack_dice = min(attacker, self.most_attack_dice)
            defence_dice = min(defender, self.most_defence_dice)
            if attack_dice < defence_dice:
                return STOPPED
        return None


def _clock_after_round(clock: Clock, attack_dice: int) -> Clock:
    """Take a round off the fortification, if there is one and the attack is large enough."""
    if not clock or attack_dice < DICE_TO_WEAR_A_FORTIFICATION:
        return clock
    (rounds_left,) = clock
    return (max(0, rounds_left - 1),)
