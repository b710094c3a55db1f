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
    comes: Sequence[float]
    """The chance that each enemy attacks."""
    sampled: bool


class _Threats(Enemies):
    def has_fallen(self, enemy: int, attackers: Survivors, left: Survivors, taken: bool) -> bool:
        """At sea, a later enemy may still hunt whatever an earlier one has left."""
        return not left if self.tactics.at_sea else taken


def danger_of(plan: Plan) -> ThreatValue:
    """The plan's waves are the enemies, and its defence is the garrison."""
    forces = [wave._replace(if_it_pays=True) for wave in plan.waves]
    prize = plan.worth + (plan.prize.production + plan.prize.cash if plan.prize else 0)
    enemies = _Threats(forces, plan.defence, plan.tactics.of_an_enemy(), prize)
    exact = plan.tactics.method.exact
    with progress.unwatched():
        turns = enemies.play({plan.defenders(): ratio(1, 1, exact)})
    zero = ratio(0, 1, exact)
    gain = sum([turn.swing + prize * turn.fallen for turn in turns], zero)
    return ThreatValue(max(zero, gain), [zero + turn.attacked for turn in turns], enemies.sampled)
