"""The counter-attacks, in turn, on whatever is left to hold the place."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.solved import Solved, fewest_samples
from battlecalc.games.aa.armies.battlefield import garrison_of
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.objective import objective_of
from battlecalc.games.aa.planning.plan import Plan, ZoneControl, regrouped, with_room
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors

Garrisons = dict[Survivors, float]


class Reply(NamedTuple):
    held: Odds[bool]
    """Whether the place is the attacker's afterwards."""
    swing: float
    """The counter-attacks' own expected swing."""
    after_each: Sequence[float] = ()
    """The chance that it is still held after each."""
    work: float = 0
    samples: int = 0


class CounterAttack:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.forces, self.at_sea = plan, plan.counters or [], plan.tactics.at_sea
        method = plan.tactics.method._replace(rounds=None, trace=False)
        self.tactics = Tactics(method, self.at_sea, low_luck=plan.tactics.low_luck)
        self.battle, self.garrison, self.on = (
            cache(self._battle),
            cache(self._garrison),
            cache(self._on),
        )

    def _garrison(self, wave: int) -> Force:
        """Guns that cannot be hit change hands with the territory."""
        attack = self.plan.waves[wave]
        guns = [
            (attack.rules.units[unit.key], count)
            for unit, count in self.plan.defence.troops
            if not (self.at_sea or unit.can_be_lost(attacking=False))
        ]
        garrison = garrison_of(attack, self.at_sea)
        return garrison._replace(troops=garrison.troops + guns)

    def _battle(self, wave: int, answer: int) -> Battle:
        return Battle(self.forces[answer], with_room(self.garrison(wave)), self.tactics)

    def _on(self, wave: int, holders: Survivors) -> Reply:
        exact = self.tactics.method.exact
        with progress.unwatched():
            return self.on_all(Odds({(wave, holders): ratio(1, 1, exact)}, exact))

    def on_all(self, holders: Odds[tuple[int, Survivors]]) -> Reply:
        """Against a distribution of the wave that won the place, and its units that stay there."""
        lost, dropped, swing = holders.zero, holders.dropped, holders.zero
        kept, after_each, solves = holders.zero, [holders.zero] * len(self.forces), []
        for wave in range(len(self.plan.waves)):
            armies = {army: p for (number, army), p in holders.chances.items() if number == wave}
            lost += armies.pop((), 0)
            for answer in range(len(self.forces)):
                if armies:
                    armies, fallen, gain, solved = self._fight(wave, answer, armies)
                    lost, swing, dropped = (
                        lost + fallen,
                        swing + gain,
                        dropped + solved.solution.dropped,
                    )
                    solves.append(solved)
                after_each[answer] += sum(armies.values())
            kept += sum(armies.values())
        held = {fate: chance for fate, chance in ((True, kept), (False, lost)) if chance}
        work = sum([each.work for each in solves])
        samples = fewest_samples(each.samples for each in solves)
        return Reply(Odds(held, holders.exact, dropped).by(bool), swing, after_each, work, samples)

    def _fight(
        self, wave: int, answer: int, armies: Garrisons
    ) -> tuple[Garrisons, float, float, Solved]:
        """The garrisons that still hold, the chance that none does, and the answer's swing."""
        battle, garrison, force = (
            self.battle(wave, answer),
            self.garrison(wave),
            self.forces[answer],
        )
        solved = battle.fight([(regrouped(garrison, army), p) for army, p in armies.items()])
        ours, theirs = cache(garrison.rules.prices().of), cache(force.rules.prices().of)
        sent = theirs(tuple([(u.name, n) for u, n in force.at_risk(self.at_sea, attacking=True)]))
        swing = sum([chance * (ours(army) - sent) for army, chance in armies.items()])
        # Diving is no success for a garrison, any more than forcing a dive is for an attack.
        reply = Plan([force], garrison, None, self.tactics, objective_of([force], self.at_sea))
        stands = ZoneControl(reply, diving_yields=True).stands
        holding: Garrisons = defaultdict(int)
        fallen: float = 0
        for end, chance in solved.solution.ends.items():
            attackers, defenders = battle.attackers(end.attacker), battle.defenders(end.defender)
            swing += chance * (theirs(attackers) - ours(defenders))
            if stands(attackers, defenders) if self.at_sea else not battle.holders(end):
                holding[defenders] += chance
            else:
                fallen += chance
        return holding, fallen, swing, solved
