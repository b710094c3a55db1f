"""One attack on one defence: the battle that the core is given, and how it starts."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from battlecalc.core.chain import End, ratio
from battlecalc.core.firefight import Armies
from battlecalc.core.method import Method
from battlecalc.core.solve import Solved, solve
from battlecalc.games.aa.armies.force import Force, in_battle, salvo, size
from battlecalc.games.aa.armies.order import line_up, usual
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.combat.opening_fire import after_aa_fire, after_volley
from battlecalc.games.aa.combat.rounds import RETREAT, Orders, Rounds, Side
from battlecalc.games.aa.combat.side import Conduct, Remnant, plus
from battlecalc.games.aa.rulesets.model import LAND
from battlecalc.games.common.tally import Scene, Survivors


class Tactics(NamedTuple):
    """How the battle is fought."""

    method: Method
    at_sea: bool
    low_luck: bool = False
    keep_land: int = 0
    retreat_at: int = 0
    retreat_best: bool = False
    first_loss: bool = False
    att_submerge: bool = False
    def_submerge: bool = False

    @property
    def may_retreat(self) -> bool:
        return bool(self.retreat_at or self.retreat_best or self.method.rounds)


class Battle:
    """Its sides have room for these commands, so any parts of them can start the battle."""

    def __init__(self, attack: Force, defence: Force, tactics: Tactics) -> None:
        self.attack, self.defence, self.tactics = attack, defence, tactics
        self.switches = attack.rules.switches
        self.battle = Rounds(self._side(True), self._side(False))
        self._survivors: tuple[dict[Remnant, Survivors], ...] = {}, {}
        self._worth = cache(attack.rules.cost)

    def _side(self, attacking: bool) -> Side:
        tactics, switches = self.tactics, self.switches
        own, enemy = (self.attack, self.defence) if attacking else (self.defence, self.attack)
        troops = in_battle(own, tactics.at_sea)
        order = usual(own.rules, attacking, tactics.at_sea)
        strike = switches.surprise_strike != "none"
        conduct = Conduct(
            attacking,
            switches,
            Dice(switches.die_sides, tactics.low_luck),
            phases=1 + (strike and any(unit.submarine for unit in own.units() + enemy.units())),
            keep_land=tactics.keep_land * attacking,
            fires_when_sunk=switches.destroyers == "let-victims-fire"
            and any(unit.destroyer for unit in enemy.units()),
        )
        orders = Orders(
            tactics.att_submerge if attacking else tactics.def_submerge,
            may_retreat=tactics.may_retreat and attacking,
            retreat_at=tactics.retreat_at * attacking,
            stop_below=size(troops) * tactics.first_loss,
        )
        return Side(line_up(troops, own.landed, own.order, order, attacking), conduct, orders)

    def start(self, attack: Force, defence: Force) -> dict[Armies, float]:
        """The chances of the forces that begin the first round."""
        tactics, battle, switches = self.tactics, self.battle, self.switches
        exact = tactics.method.exact
        one = ratio(1, 1, exact)
        ours = battle.attacker.force(attack.army(), attack.landed)
        theirs = battle.defender.force(defence.army(), {})
        if (
            tactics.may_retreat
            or tactics.first_loss
            or tactics.att_submerge
            or tactics.def_submerge
        ):
            ours = ours._replace(fresh=True)

        defenders = {theirs: one}
        if switches.bombarded_fire_back:
            ours = ours._replace(salvo=salvo(attack))
        elif ships := salvo(attack):
            defenders = after_volley(battle.defender, theirs, ships, exact)

        attackers = {ours: one}
        guns = [(unit, count) for unit, count in defence.troops if unit.anti_air]
        # Guns that are lost without dice when alone get no shot either.
        if guns and battle.attacker.air and not all(unit.defenceless for unit in defence.units()):
            shots = switches.aa_shots_per_gun * size(guns) or size(attack.troops)
            value = max([unit.anti_air for unit, _ in guns])
            attackers = after_aa_fire(battle.attacker, ours, shots, value, exact)
        return {(a, d): p * q for a, p in attackers.items() for d, q in defenders.items()}

    def fight(self, defences: Iterable[tuple[Force, float]]) -> Solved:
        """The whole attack against a distribution of defences."""
        start: dict[Armies, float] = {}
        for defence, chance in defences:
            for forces, share in self.start(self.attack, defence).items():
                start[forces] = start.get(forces, 0) + chance * share
        best = self._swing if self.tactics.retreat_best else None
        return solve(self.battle, start, self.tactics.method, best)

    def _swing(self, end: End) -> float:
        """The swing in cost, but for a constant."""
        return self._worth(self.alive(0, end.attacker)) - self._worth(self.alive(1, end.defender))

    def scene(self, end: End) -> Scene:
        return Scene(self.alive(0, end.attacker), self.alive(1, end.defender))

    def alive(self, role: int, force: Remnant) -> Survivors:
        """The survivors of the attacker (0) or of the defender (1)."""
        known = self._survivors[role]
        if force not in known:
            side = self.battle.defender if role else self.battle.attacker
            known[force] = side.survivors(plus(force.fighting, force.gone))
        return known[force]

    def holders(self, end: End) -> Survivors:
        """The land units that take the territory: none, unless every defender is gone."""
        if any(end.defender.fighting) or end.defender.gone:
            return ()
        side = self.battle.attacker
        landing = [place for place, slot in enumerate(side.slots) if slot.unit.domain == LAND]
        return side.survivors(side.only(end.attacker.fighting, landing))

    def retreated(self, end: End) -> bool:
        return end.how == RETREAT or (bool(end.attacker.gone) and not self.tactics.at_sea)
