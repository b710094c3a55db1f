"""A whole operation: waves of attack on one territory, and perhaps a counter-attack."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from battlecalc.core import limits, progress
from battlecalc.core.chain import ratio
from battlecalc.core.solve import Solved
from battlecalc.games.aa.armies.force import Force, in_battle
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.battle import Battle, Tactics
from battlecalc.games.aa.combat.rounds import STALEMATE
from battlecalc.games.aa.rulesets.model import LAND
from battlecalc.games.common.armies import totals
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors

MOST_CLOSES = 400_000


class Close(NamedTuple):
    """How things stand after a wave. The attackers are those of all the waves so far."""

    attacker: Survivors
    defender: Survivors
    holders: Survivors
    wave: int
    retreated: bool
    stalemate: bool


class Aftermath(NamedTuple):
    stages: list[Odds[Close]]
    """How things stand after each wave. In the last, waves never needed are survivors too."""
    rounds: float
    held: Odds[bool] | None
    """Whether the territory is the attacker's after the counter-attack, if there is one."""
    first_wave: Battle
    first_solved: Solved


class Plan(NamedTuple):
    waves: list[Force]
    defence: Force
    counter: Force | None
    tactics: Tactics

    @property
    def for_territory(self) -> bool:
        """Whether success is taking the territory, rather than winning the battle."""
        return any(unit.domain == LAND for wave in self.waves for unit in wave.units())

    def goes_on(self, close: Close) -> bool:
        return not close.holders and bool(close.defender or self.for_territory)

    def fielded(self, *commands: Force) -> Survivors:
        """The units of these commands that can be lost."""
        at_sea = self.tactics.at_sea
        troops = [item for command in commands for item in in_battle(command, at_sea)]
        return tuple(totals([(unit.name, count) for unit, count in troops]).items())

    def success(self, aftermath: Aftermath) -> float:
        if aftermath.held is not None:
            return aftermath.held[True]
        if self.for_territory:
            return aftermath.stages[-1].of(lambda close: bool(close.holders))
        return aftermath.stages[-1].of(lambda close: bool(close.attacker and not close.defender))

    def withstood(self, aftermath: Aftermath) -> float:
        """The chance that the defender keeps the territory or, if none is at stake, any unit."""
        if aftermath.held is not None:
            return aftermath.held[False]
        if self.for_territory:
            return aftermath.stages[-1].of(lambda close: not close.holders)
        return aftermath.stages[-1].of(lambda close: bool(close.defender))

    def fight(self) -> Aftermath:
        exact = self.tactics.method.exact
        parts = len(self.waves) + bool(self.counter)
        first = Battle(self.waves[0], self.defence, self.tactics)
        with progress.part(0, parts):
            solved = first.fight([(self.defence, ratio(1, 1, exact))])
        stages = [_closes(first, solved, 0)]
        rounds = solved.solution.rounds
        for number in range(1, len(self.waves)):
            with progress.part(number, parts):
                closes, more_rounds = self._follow_up(number, stages[-1])
            stages.append(closes)
            rounds += more_rounds
        held = None
        if self.counter:
            with progress.part(parts - 1, parts):
                held = self.holding(stages[-1].by(lambda close: (close.wave, close.holders)))
        return Aftermath(stages, rounds, held, first, solved)

    def regrouped(self, survivors: Survivors | None = None) -> Force:
        """The defence as the next wave finds it; or, with no survivors given, room for any."""
        rules = self.defence.rules
        troops = [
            (unit._replace(damaged=damaged), count)
            for unit, count in self.defence.troops
            for damaged in (False, True)[: max(1, unit.hit_points)]
        ]
        room = self.defence._replace(troops=troops)
        if survivors is None:
            return room
        if rules.switches.repairs:
            units = rules.by_name()
            survivors = tuple([(rules.units[units[name].key].name, n) for name, n in survivors])
        return room.part(totals(survivors) | self.defence.army(lambda unit: not unit.hit_points))

    def _follow_up(self, number: int, before: Odds[Close]) -> tuple[Odds[Close], float]:
        wave = Battle(self.waves[number], self.regrouped(), self.tactics)
        unneeded = self.fielded(self.waves[number])
        after: dict[Close, float] = defaultdict(int)
        waiting: dict[tuple[Survivors, Survivors], float] = defaultdict(int)
        for close, chance in before.chances.items():
            if self.goes_on(close):
                waiting[close.attacker, close.defender] += chance
            else:
                after[close._replace(attacker=_joined(close.attacker, unneeded))] += chance
        rounds, dropped = before.zero, before.dropped
        groups = _independent(waiting)
        for done, (earlier, defenders) in enumerate(groups):
            with progress.part(done, len(groups)):
                solved = wave.fight([(self.regrouped(army), p) for army, p in defenders.items()])
            weight = sum(earlier.values())
            rounds += weight * solved.solution.rounds
            dropped += weight * solved.solution.dropped
            for close, chance in _closes(wave, solved, number).chances.items():
                for army, share in earlier.items():
                    after[close._replace(attacker=_joined(army, close.attacker))] += chance * share
                if len(after) > MOST_CLOSES:
                    raise limits.too_large("use fewer waves, or let them fight to the end")
        return Odds(after, before.exact, dropped), rounds

    def holding(self, holders: Odds[tuple[int, Survivors]]) -> Odds[bool]:
        """Whether the territory is taken, and not retaken by the counter-attack."""
        assert self.counter
        method = self.tactics.method._replace(rounds=None, trace=False)
        tactics = Tactics(method, at_sea=False, low_luck=self.tactics.low_luck)
        fates: dict[bool, float] = defaultdict(int)
        dropped = holders.dropped
        for number, attack in enumerate(self.waves):
            armies = {army: p for (wave, army), p in holders.chances.items() if wave == number}
            if () in armies:
                fates[False] += armies.pop(())
            if armies:
                # Guns that cannot be hit change hands with the territory.
                guns = [
                    (attack.rules.units[u.key], n)
                    for u, n in self.defence.troops
                    if not u.hit_points
                ]
                troops = [item for item in attack.troops if item[0].domain == LAND] + guns
                garrison = Force(attack.rules, troops, OrderOfLoss(attack.order.listed))
                garrisons = self._replace(defence=garrison)
                wave = Battle(self.counter, garrisons.regrouped(), tactics)
                solution = wave.fight(
                    [(garrisons.regrouped(a), p) for a, p in armies.items()]
                ).solution
                dropped += solution.dropped
                for end, chance in solution.ends.items():
                    fates[not wave.holders(end)] += chance
        return Odds(fates, holders.exact, dropped).by(bool)


def _closes(wave: Battle, solved: Solved, number: int) -> Odds[Close]:
    closes: dict[Close, float] = defaultdict(int)
    for end, chance in solved.solution.ends.items():
        alive = wave.alive(0, end.attacker), wave.alive(1, end.defender)
        how = wave.retreated(end), end.how == STALEMATE
        closes[Close(*alive, wave.holders(end), number, *how)] += chance
    return Odds(closes, wave.tactics.method.exact, solved.solution.dropped)


def _joined(some: Survivors, more: Survivors) -> Survivors:
    return tuple(sorted(totals(some + more).items()))


def _independent(
    waiting: Mapping[tuple[Survivors, Survivors], float],
) -> list[tuple[dict[Survivors, float], dict[Survivors, float]]]:
    """Split a joint distribution of earlier attackers and defenders into the fewest products."""
    by_attackers: dict[Survivors, dict[Survivors, float]] = defaultdict(dict)
    by_defenders: dict[Survivors, dict[Survivors, float]] = defaultdict(dict)
    for (attackers, defenders), chance in waiting.items():
        by_attackers[attackers][defenders] = by_defenders[defenders][attackers] = chance
    if len(by_attackers) <= len(by_defenders):
        return [({army: 1}, defenders) for army, defenders in by_attackers.items()]
    return [(attackers, {army: 1}) for army, attackers in by_defenders.items()]
