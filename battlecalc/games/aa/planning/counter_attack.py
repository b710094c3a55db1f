"""The counter-attack on the land units that took the territory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.plan import Plan, regrouped, with_room
from battlecalc.games.aa.rulesets.model import LAND
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors


class Reply(NamedTuple):
    held: Odds[bool]
    """Whether the territory is the attacker's afterwards."""
    swing: float
    """The counter-attack's own expected swing."""
    work: float = 0
    sampled: bool = False


class CounterAttack:
    def __init__(self, plan: Plan) -> None:
        assert plan.counter
        self.plan, self.force = plan, plan.counter
        method = plan.tactics.method._replace(rounds=None, trace=False)
        self.tactics = Tactics(method, at_sea=False, low_luck=plan.tactics.low_luck)
        self.battle = cache(self._battle)
        self.on = cache(self._on)

    def garrison(self, wave: int) -> Force:
        """Guns that cannot be hit change hands with the territory."""
        attack = self.plan.waves[wave]
        guns = [
            (attack.rules.units[unit.key], count)
            for unit, count in self.plan.defence.troops
            if not unit.can_be_lost(attacking=False)
        ]
        troops = [item for item in attack.troops if item[0].domain == LAND] + guns
        return Force(attack.rules, troops, OrderOfLoss(attack.order.listed))

    def _battle(self, wave: int) -> Battle:
        return Battle(self.force, with_room(self.garrison(wave)), self.tactics)

    def _on(self, wave: int, holders: Survivors) -> Reply:
        exact = self.tactics.method.exact
        with progress.unwatched():
            return self.on_all(Odds({(wave, holders): ratio(1, 1, exact)}, exact))

    def on_all(self, holders: Odds[tuple[int, Survivors]]) -> Reply:
        """Against a distribution of the wave that took the territory, and its land units."""
        held: dict[bool, float] = defaultdict(int)
        dropped, swing, work, sampled = holders.dropped, holders.zero, 0.0, False
        for wave in range(len(self.plan.waves)):
            armies = {army: p for (number, army), p in holders.chances.items() if number == wave}
            if () in armies:
                held[False] += armies.pop(())
            if armies:
                reply = self._fight(wave, armies)
                for verdict, chance in reply.held.chances.items():
                    held[verdict] += chance
                dropped += reply.held.dropped
                swing, work, sampled = (
                    swing + reply.swing,
                    work + reply.work,
                    sampled or reply.sampled,
                )
        return Reply(Odds(held, holders.exact, dropped).by(bool), swing, work, sampled)

    def _fight(self, wave: int, armies: Mapping[Survivors, float]) -> Reply:
        battle, garrison, method = self.battle(wave), self.garrison(wave), self.tactics.method
        solved = battle.fight([(regrouped(garrison, army), p) for army, p in armies.items()])
        ours, theirs = garrison.rules.prices(), self.force.rules.prices()
        sent = theirs.of([(u.name, n) for u, n in self.force.at_risk(False, attacking=True)])
        swing = sum([chance * (ours.of(army) - sent) for army, chance in armies.items()])
        held: dict[bool, float] = defaultdict(int)
        for end, chance in solved.solution.ends.items():
            held[not battle.holders(end)] += chance
            left = theirs.of(battle.attackers(end.attacker)) - ours.of(
                battle.defenders(end.defender)
            )
            swing += chance * left
        return Reply(
            Odds(held, method.exact, solved.solution.dropped), swing, solved.work, solved.sampled
        )
