"""Scores from tables of values, for plans that differ only in one side's force.

A plan's *setting* is all of it but that force. Plans with the same setting share one table.
A plan that no table can serve is solved *singly*: by a battle of its own.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.battle_table import can_use_table
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.setting_table import SettingTable, matters_after_first_battle
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.common.score import Score
from battlecalc.story import Army

MOST_SETTINGS = 8
"""The different settings whose tables are stored. Plans in any other are solved singly."""


class _Setting(NamedTuple):
    """What must be equal for two plans to share a table."""

    fixed_part: Plan
    """The plan without the force that varies. The other fields are facts about that force."""
    rules: Rules
    holds_by_surface_ship: bool
    """Whether it has a sea zone to hold, and is beaten there when its last surface ship sinks."""
    guns: Army | None = None
    order: OrderOfLoss | None = None
    """These two are set only if the force matters later. `guns` are units that cannot be lost."""


class PlanTables:
    """It sends each plan to the table for its setting. `attacking` is the side that varies."""

    def __init__(self, attacking: bool) -> None:
        self.attacking = attacking
        # A setting holds lists, so it cannot be a dict's key.
        self._tables: list[tuple[_Setting, SettingTable]] = []

    @property
    def work(self) -> float:
        """All the work so far, even that for plans which were then left to single solves."""
        return sum([table.work for _, table in self._tables])

    def scores(self, plans: Sequence[Plan], may_drop: float) -> list[Score | None]:
        """Return each plan's score, or None if it must be solved singly."""
        # A table works best if it gets all its plans together.
        indices_by_table: dict[SettingTable, list[int]] = defaultdict(list)
        for index, plan in enumerate(plans):
            if table := self._table_for(plan):
                indices_by_table[table].append(index)

        scores: list[Score | None] = [None] * len(plans)
        for table, indices in indices_by_table.items():
            table_scores = table.scores([plans[index] for index in indices], may_drop)
            for index, score in zip(indices, table_scores, strict=True):
                scores[index] = score
        return scores

    def note_single_solve(self, plan: Plan, work: float) -> None:
        """Tell the plan's table what a solve without it took, which shows what it could save."""
        if table := self._table_for(plan):
            table.first_wave_table.note_single_solve(work)

    def _table_for(self, plan: Plan) -> SettingTable | None:
        """Return the table for this plan's setting, made now if it is new. None if it gets none."""
        if plan.is_raid:
            return None  # A bombing raid is no battle.
        if not can_use_table(plan.tactics):
            return None  # A table cannot follow such options as --exact, --rounds or --kamikaze.
        setting = _setting_of(plan, self.attacking)
        for known_setting, table in self._tables:
            if known_setting == setting:
                return table
        if len(self._tables) == MOST_SETTINGS:
            return None
        new_table = SettingTable(plan, self.attacking)
        self._tables.append((setting, new_table))
        return new_table


def _setting_of(plan: Plan, attacking: bool) -> _Setting:
    """Return the plan's setting. The first wave varies if `attacking`, and else the defence."""
    fixed_part = _without_varying_force(plan, attacking)
    force = plan.side(attacking)
    # A defence must always hold the place. An attack must hold it only against a counter-attack.
    must_hold_the_place = plan.is_countered or not attacking
    # A lone surviving submarine holds a sea zone, unless its fleet began with a surface ship. So
    # fleets with and without one value the same survivors differently, and cannot share a table.
    holds_by_surface_ship = must_hold_the_place and plan.tactics.at_sea and force.has_surface_ship
    if not matters_after_first_battle(plan, attacking):
        return _Setting(fixed_part, force.rules, holds_by_surface_ship)
    # A table looks up a later battle by the force's survivors alone. That battle also depends on
    # the force's guns and its order of loss, so plans that share a table must agree on both.
    guns = force.army(lambda unit: not unit.can_be_lost(attacking))
    return _Setting(fixed_part, force.rules, holds_by_surface_ship, guns, force.order)


def _without_varying_force(plan: Plan, attacking: bool) -> Plan:
    """Return the plan without its first wave, or its defence. It is only compared, never fought."""
    if attacking:
        return plan._replace(waves=plan.waves[1:])
    # The field must hold some force. The first wave will do, as it is the same in all the plans.
    return plan._replace(defence=plan.waves[0])
