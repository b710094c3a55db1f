"""A battle of a table of odds, solved together with its neighbours."""

from __future__ import annotations

from battlecalc.core.firefight.roller import Chances
from battlecalc.core.series import Series
from battlecalc.core.solved import Solved
from battlecalc.errors import LimitError
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.battle_table import can_hold
from battlecalc.games.aa.combat.muster import Muster


def fight_in_series(series: Series, battle: Battle) -> Solved | None:
    """Solve the battle with the work of its neighbours; None if it must be fought alone."""
    tactics = battle.tactics
    if not can_hold(tactics) or battle.is_intricate or battle.depends_on_its_slots:
        return None
    try:
        chances = Chances(False, tactics.method.most_outcomes)
        start = battle.start_against([(battle.defence, 1)], chances)
    except LimitError:
        return None
    # Battles can share their work if they differ only in their numbers of units.
    rules = (
        tactics,
        _without_counts(battle.attacker.muster),
        _without_counts(battle.defender.muster),
    )
    return series.solve(battle.rounds, rules, start, tactics.method)


def _without_counts(muster: Muster) -> object:
    """All that a side's way of fighting depends on. How many units it has is in the armies."""
    slots = [slot._replace(size=0) for slot in muster.slots]
    return slots, muster.force._replace(troops=[], journey=None)
