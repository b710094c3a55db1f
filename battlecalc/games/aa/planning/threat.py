"""What a threat is worth to enemies who play well, each of whom may stay at home."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.games.aa.planning.enemies import Enemies
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common.tally import Survivors


class ThreatValue(NamedTuple):
    gain: float
    """The enemies' expected gain. It is never below 0, since all could stay at home."""
    attack_chances: Sequence[float]
    """The chance that each enemy attacks."""
    sampled: bool


class _ThreateningEnemies(Enemies):
    def has_fallen(self, enemy: int, attackers: Survivors, left: Survivors, taken: bool) -> bool:
        """Whether no later enemy attacks: the territory is `taken`, or no defender is `left`."""
        if self.tactics.at_sea:
            return not left  # A later enemy may still hunt any ship that is afloat.
        return taken


def value_of_threat(plan: Plan) -> ThreatValue:
    """Return what the plan's waves gain from its defence, if each attacks only when that pays."""
    gain_if_taken = plan.worth
    if plan.prize:
        gain_if_taken += plan.prize.production + plan.prize.cash
    forces = [wave._replace(if_it_pays=True) for wave in plan.waves]
    enemies = _ThreateningEnemies(
        forces, plan.defence, plan.tactics.for_enemy_attack(), gain_if_taken
    )
    # With --exact, every figure must be a fraction. Adding this zero makes it one.
    zero = ratio(0, 1, plan.tactics.method.exact)
    certain = zero + 1
    with progress.unwatched():
        turns = enemies.play_turns({plan.defenders(): certain})
    gain = sum([turn.swing + gain_if_taken * turn.fallen for turn in turns], zero)
    attack_chances = [zero + turn.attack_chance for turn in turns]
    return ThreatValue(max(zero, gain), attack_chances, enemies.sampled)
