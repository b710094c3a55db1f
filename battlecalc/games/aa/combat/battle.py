"""One attack on one defence: the steps before its first round, and how to read its ends."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.aa_fire import after_aa_fire, guns_that_fire
from battlecalc.games.aa.combat.bombardment import after_bombardment
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Remnant, only, plus
from battlecalc.games.aa.combat.rounds import Rounds
from battlecalc.games.aa.combat.side import opposed
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.common.tally import Scene, Survivors


class Battle:
    """Its sides have room for these forces, so any parts of them can start it."""

    def __init__(self, attack: Force, defence: Force, tactics: Tactics) -> None:
        self.attack, self.defence, self.tactics = attack, defence, tactics
        self.attacker, self.defender = opposed(attack, defence, tactics)
        self.rounds = Rounds(self.attacker, self.defender)
        self.attackers = cache(lambda army: _alive(self.attacker.muster, army))
        self.defenders = cache(lambda army: _alive(self.defender.muster, army))
        self._on_land = cache(self._land_units)

    def start(self, attack: Force, defence: Force) -> dict[Armies, float]:
        """The chances of the armies that begin the first round, after AA fire and bombardment."""
        tactics, attacker, defender = self.tactics, self.attacker, self.defender
        ours, theirs = attacker.muster.filled(attack), defender.muster.filled(defence)
        leaves = tactics.att_submerge or tactics.def_submerge
        if tactics.may_retreat or tactics.first_loss or leaves:
            ours = ours._replace(fresh=True)
        guns, low_luck = guns_that_fire(defence), tactics.low_luck != "none"
        attackers = after_aa_fire(attacker.muster, ours, guns, low_luck, tactics.method.exact)
        ships = attack.bombarding()
        # Defenceless units that are alone are lost without dice.
        if not ships or not defender.standing(theirs).armed:
            return {(army, theirs): chance for army, chance in attackers.items()}
        dice = tactics.dice(attack.rules.switches)
        return {
            (army, left): chance * share
            for army, chance in attackers.items()
            for left, share in after_bombardment(
                attacker, army, defender, theirs, ships, dice
            ).items()
        }

    def start_against(self, defences: Iterable[tuple[Force, float]]) -> dict[Armies, float]:
        """The same for the whole attack, against a distribution of defences."""
        start: dict[Armies, float] = {}
        for defence, chance in defences:
            for armies, share in self.start(self.attack, defence).items():
                start[armies] = start.get(armies, 0) + chance * share
        return start

    def scene(self, end: End) -> Scene:
        """A state as a player sees it when the round begins."""
        ours, theirs = (army._replace(fighting=army.firing()) for army in end[:2])
        return Scene(self.attackers(ours), self.defenders(theirs))

    def holders(self, end: End) -> Survivors:
        """The land units that take the territory: none, unless every defender is gone."""
        return () if self.defenders(end.defender) else self._on_land(end.attacker)

    def _land_units(self, army: Remnant) -> Survivors:
        return self.attacker.muster.survivors(only(army.fighting, self.attacker.muster.land))

    def left_a_landing(self, army: Remnant) -> bool:
        return bool(army.gone) and not (self.tactics.at_sea or self.tactics.att_submerge)


def _alive(muster: Muster, army: Remnant) -> Survivors:
    return muster.survivors(plus(army.fighting, army.gone))
