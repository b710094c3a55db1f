"""What a threat is worth to enemies who play well, each of whom may stay at home."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.games.aa.planning.enemies import Enemies, StopWhen
from battlecalc.games.aa.planning.plan import Plan


class ThreatValue(NamedTuple):
    gain: float
    """The enemies' expected gain. It is never below 0, since all could stay at home."""
    attack_chances: Sequence[float]
    """The chance that each enemy attacks."""
    sampled: bool


def value_of_threat(plan: Plan) -> ThreatValue:
    """Return what the plan's waves gain from its defence, if each attacks only when that pays."""
    gain_if_taken = plan.worth
    if plan.prize:
        gain_if_taken += plan.prize.production + plan.prize.cash
    forces = [wave._replace(if_it_pays=True) for wave in plan.waves]
    # Even after the defence has lost control of a sea zone, a later enemy may hunt its submarines.
    enemies = Enemies(
        forces,
        plan.defence,
        plan.tactics.for_enemy_attack(),
        prize=gain_if_taken,
        stop_when=StopWhen.TAKEN_OR_ALL_SUNK,
    )
    exact = plan.tactics.method.exact
    certain = ratio(1, 1, exact)
    with progress.unwatched():
        turns = enemies.play_turns({plan.defenders(): certain})

    # An enemy who stays at home has figures of plain 0. With --exact, adding `zero` to a figure
    # makes it a fraction like the others.
    zero = ratio(0, 1, exact)
    gain = sum([turn.swing + gain_if_taken * turn.fall_chance for turn in turns], zero)
    attack_chances = [zero + turn.attack_chance for turn in turns]
    return ThreatValue(max(zero, gain), attack_chances, enemies.sampled)
