"""A battle of a table of odds, solved together with its neighbours.

The battles of such a table form a *series*. Those that differ only in their numbers of units meet
the same armies, so the core lets them share their work.
"""

from __future__ import annotations

from battlecalc.core.firefight.roller import Chances
from battlecalc.core.series import Series
from battlecalc.core.solved import Solved
from battlecalc.errors import LimitError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.battle_table import can_use_table
from battlecalc.games.aa.combat.muster import Muster


def fight_in_series(series: Series, battle: Battle) -> Solved | None:
    """Solve the battle with the work of its neighbours; None if it must be fought alone."""
    tactics = battle.tactics
    # Work is shared through a table of values, which cannot follow every order or rule.
    if not can_use_table(tactics):
        return None
    if battle.is_intricate:  # A map's rule could make the table far too large.
        return None
    if battle.depends_on_its_slots:  # A neighbour's empty slots could change how it fights.
        return None
    try:
        roller = Chances(exact=False, most_outcomes=tactics.method.most_outcomes)
        start = battle.start_against([(battle.defence, 1)], roller)  # This defence is certain.
    except LimitError:  # AA fire and bombardment have too many outcomes.
        return None
    # The series shares work among the battles for which this is equal.
    sharing_key = (
        tactics,
        _without_counts(battle.attacker.muster),
        _without_counts(battle.defender.muster),
    )
    return series.solve(battle.rounds, sharing_key, start, tactics.method)


def _without_counts(muster: Muster) -> tuple[list[Slot], Force]:
    """The side's slots and its force, emptied of units: all that decides how its armies fight."""
    empty_slots = [slot._replace(size=0) for slot in muster.slots]
    # `journey` is how the units reached the battle. It changes no dice, so it is left out too.
    return empty_slots, muster.force._replace(troops=[], journey=None)
