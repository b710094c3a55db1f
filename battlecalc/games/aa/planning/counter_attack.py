"""The counter-attacks, in turn, on whatever is left to hold the place."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.solved import fewest_samples
from battlecalc.games.aa.armies.battlefield import garrison_of
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning.enemies import Enemies, shared_enemies
from battlecalc.games.aa.planning.plan import Plan, with_room
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors


class Reply(NamedTuple):
    """How the counter-attacks go."""

    held: Odds[bool]
    """Whether the place is the attacker's afterwards."""
    swing: float
    """The counter-attacks' own expected swing."""
    after_each: Sequence[float] = ()
    """The chance that it is still held after each."""
    attacked: Sequence[float] = ()
    """The chance that each is made."""


class CounterAttack:
    """A plan's counter-attacks. Each wave that could win the place leaves its own garrison."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.forces = plan.counters or []
        self.tactics = plan.tactics.of_an_enemy()
        self.on = cache(self._on)
        """The reply to one garrison, given the wave that it is left from."""
        self._enemies: dict[int, Enemies] = {}
        self.work = 0.0
        """Its enemies may be shared, so this counts only what it has asked of them."""

    @property
    def samples(self) -> int:
        return fewest_samples(enemies.samples for enemies in self._enemies.values())

    @property
    def sampled(self) -> bool:
        """Whether any battle was sampled, even one that only decided an enemy's choice."""
        return any(enemies.sampled for enemies in self._enemies.values())

    def garrison(self, wave: int) -> Force:
        """The wave's units that could stay, and the guns that change hands with the territory."""
        attack, at_sea = self.plan.waves[wave], self.tactics.at_sea
        guns = []
        for unit, count in self.plan.defence.troops:
            if not (at_sea or unit.can_be_lost(attacking=False)):
                guns.append((attack.rules.units[unit.key], count))
        garrison = garrison_of(attack, at_sea)
        return garrison._replace(troops=garrison.troops + guns)

    def battle(self, wave: int, answer: Force) -> Battle:
        return Battle(answer, with_room(self.garrison(wave)), self.tactics)

    def enemies(self, wave: int) -> Enemies:
        """The enemies who face the garrison that this wave leaves. They are made only once."""
        if wave not in self._enemies:
            # Retaking the place wins back its income, but no cash.
            prize = self.plan.worth + (self.plan.prize.production if self.plan.prize else 0)
            self._enemies[wave] = shared_enemies(
                self.plan.memo, self.forces, self.garrison(wave), self.tactics, prize
            )
        return self._enemies[wave]

    def _on(self, wave: int, holders: Survivors) -> Reply:
        """The reply to one garrison."""
        if self.tactics.method.exact:
            with progress.unwatched():
                # Prospects are in floats, so an exact reply must be played out.
                certain = ratio(1, 1, True)
                return self.on_all(Odds({(wave, holders): certain}, True))
        enemies = self.enemies(wave)
        before = enemies.work
        swing, held, lost = enemies.prospect(holders)
        self.work += enemies.work - before
        return Reply(_odds_of_holding(held, lost, exact=False, dropped=0), swing)

    def on_all(self, holders: Odds[tuple[int, Survivors]]) -> Reply:
        """The reply to all garrisons. `holders` has the odds of each wave and what it leaves."""
        if self.plan.memo and not self.tactics.method.exact:
            return self._from_prospects(holders)
        kept = lost = swing = holders.zero
        dropped = holders.dropped
        after_each = [holders.zero] * len(self.forces)
        attacked = [holders.zero] * len(self.forces)
        for wave in range(len(self.plan.waves)):
            garrisons = _left_by(wave, holders)
            lost += garrisons.pop((), 0)  # Nobody stays, because the attack has failed.
            still_held = sum(garrisons.values())
            enemies = self.enemies(wave)
            before = enemies.work
            turns = enemies.play(garrisons)
            self.work += enemies.work - before
            for enemy, turn in enumerate(turns):
                still_held = sum(turn.holding.values())
                lost += turn.fallen
                swing += turn.swing
                dropped += turn.dropped
                after_each[enemy] += still_held
                attacked[enemy] += turn.attacked
            kept += still_held
        held = _odds_of_holding(kept, lost, holders.exact, dropped)
        return Reply(held, swing, after_each, attacked)

    def _from_prospects(self, holders: Odds[tuple[int, Survivors]]) -> Reply:
        """The reply without `after_each` and `attacked`, which only a report needs."""
        held = lost = swing = 0.0
        for (wave, garrison), chance in holders.chances.items():
            if not garrison:
                lost += chance
                continue
            reply = self.on(wave, garrison)
            held += chance * reply.held[True]
            lost += chance * reply.held[False]
            swing += chance * reply.swing
        return Reply(_odds_of_holding(held, lost, exact=False, dropped=holders.dropped), swing)


def _left_by(wave: int, holders: Odds[tuple[int, Survivors]]) -> dict[Survivors, float]:
    """The chance of each garrison that this wave may leave."""
    return {army: chance for (number, army), chance in holders.chances.items() if number == wave}


def _odds_of_holding(held: float, lost: float, exact: bool, dropped: float) -> Odds[bool]:
    possible = {}
    if held:
        possible[True] = held
    if lost:
        possible[False] = lost
    # Regrouping by `bool` changes no key, but makes a certain outcome exactly 1.
    return Odds(possible, exact, dropped).by(bool)
