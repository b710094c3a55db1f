"""A strategic bombing raid: an air battle, AA fire, and damage, once each."""

from __future__ import annotations

from collections import Counter, defaultdict
from operator import add
from typing import NamedTuple

from battlecalc.core.chain import ratio
from battlecalc.core.dice import Die, Rolls, die, hits
from battlecalc.core.firefight.roller import Chances
from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.aa_fire import Guns
from battlecalc.games.aa.combat.air_battle import air_battle, wing
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, minus, only, plus
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.builtin import editions_with
from battlecalc.games.aa.rulesets.model import AIR, Unit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene
from battlecalc.text import listing, printable


class Sortie(NamedTuple):
    """Who is left, and the bombers among them."""

    scene: Scene
    bombers: Counts


class Raid:
    def __init__(self, attack: Force, defence: Force, cap: int, tactics: Tactics) -> None:
        _check(attack, defence)
        self.cap, self.tactics, self.exact = cap, tactics, tactics.method.exact
        self.switches = attack.rules.switches
        aircraft = [f.part(f.army(lambda unit: unit.domain == AIR)) for f in (attack, defence)]
        self.attacker, self.defender = (
            Muster(aircraft[0], True, False),
            Muster(aircraft[1], False, False),
        )
        self.ours, self.theirs = (
            m.filled(m.force).fighting for m in (self.attacker, self.defender)
        )
        self.start = Scene(self.attacker.survivors(self.ours), self.defender.survivors(self.theirs))
        self.sorties = self._fly(Muster(_flak(defence, sum(self.ours)), False, False))
        self.damage = self._damage()

    def swings(self) -> Odds[int]:
        """The cost of the interceptors lost, less that of the raiders."""
        ours, theirs = self.attacker.force.rules.prices(), self.defender.force.rules.prices()
        start = theirs.of(self.start.defender) - ours.of(self.start.attacker)
        return self.sorties.by(lambda s: start + ours.of(s.scene[0]) - theirs.of(s.scene[1]))

    def _fly(self, flak: Muster) -> Odds[Sortie]:
        side, roller, one = self.attacker, Chances(self.exact), ratio(1, 1, self.exact)
        guns, manned = (
            Guns(flak, side, self.tactics.low_luck != "none"),
            flak.filled(flak.force).fighting,
        )
        wings = (
            wing(side, lambda u: u.air_battle, raiding=True),
            wing(self.defender, lambda u: u.intercepts),
        )
        escorts = [place for place, slot in enumerate(side.slots) if not slot.unit.raids]
        dice, rounds = self.tactics.dice(self.switches), self.switches.air_battle_rounds
        sorties: dict[Sortie, float] = defaultdict(int)
        for (through, left), chance in air_battle(
            wings, (self.ours, self.theirs), dice, rounds, one, roller
        ).items():
            # The escorts turn back before the guns open fire.
            home, interceptors = only(through, escorts), self.defender.survivors(left)
            over_target = manned, minus(through, home)
            for (_, bombers), share in guns.fire(
                over_target, over_target, 1, chance, roller
            ).items():
                alive = side.survivors(plus(minus(bombers, only(bombers, side.suicides)), home))
                sorties[Sortie(Scene(alive, interceptors), bombers)] += share
        return Odds(sorties, self.exact)

    def _damage(self) -> Odds[int]:
        """Damage is thrown with real dice, under Low Luck too."""
        rolls, bodies = Rolls(self.exact), self.attacker.bodies[::-1]
        dice = {place: self._damage_die(self.attacker.slots[place].unit) for place in bodies}
        each = self.switches.raid_cap == "each-bomber"
        done: dict[int, float] = defaultdict(int)
        for bombers, chance in self.sorties.by(lambda sortie: sortie.bombers).chances.items():
            weights = rolls.roll(tuple([(dice[p], bombers[p]) for p in bodies if bombers[p]]))
            share = chance / (sum(weights.values()) * ratio(1, 1, self.exact))
            for damage, weight in weights.items():
                done[damage if each else min(damage, self.cap)] += share * weight
        return Odds(done, self.exact).by(int)

    def _damage_die(self, unit: Unit) -> Die:
        combine = max if unit.best_die else add
        ways = Counter({0: 1})
        for _ in range(unit.attack_dice if unit.raids else 0):
            before, ways = ways, Counter()
            for total, count in before.items():
                for face in range(1, (unit.raid_die_sides or self.switches.die_sides) + 1):
                    ways[min(combine(total, face), self.cap + abs(unit.raid_bonus))] += count
        capped: Counter[int] = Counter()
        for total, count in ways.items():
            capped[
                max(0, min(total + unit.raid_bonus, self.cap, self.switches.bomber_cap or self.cap))
            ] += count
        return die(*[(hits(damage), count) for damage, count in capped.items()])


def _flak(defence: Force, bombers: int) -> Force:
    """The guns that fire at a raid. A target's own need not be listed."""
    troops = [item for item in defence.troops if item[0].domain != AIR]
    if defence.rules.switches.raids == "built-in" and not troops:
        every = list(defence.rules.units.values())
        targets = [unit for unit in every if unit.can_be_bombed] or every
        troops = [(max(targets, key=lambda unit: unit.flak), 1)]
    guns = [
        (
            Unit(unit.key, unit.domain, 0, 0, 0, hit_points=0, shown_as=unit.name)._replace(
                anti_air=unit.flak,
                aa_shots=unit.flak_shots or bombers,
                aa_die_sides=unit.aa_die_sides,
                aa_targets=unit.flak_targets,
                aa_type=unit.aa_type,
                aa_overstacks=unit.aa_overstacks and unit.flak_shots > 0,
                aa_damages=unit.aa_damages,
            ),
            count,
        )
        for unit, count in troops
    ]
    return Force(defence.rules, guns, OrderOfLoss(listed=True))


def _check(attack: Force, defence: Force) -> None:
    kind = attack.rules.switches.raids
    if kind == "none":
        having = editions_with(lambda edition: edition.switches.raids != "none")
        raise ImpossibleBattleError(
            f"--raid: there are no raids in the {printable(attack.rules.name)} rules. "
            f"Use --rules {listing(having, 'or')}."
        )
    if not attack.army(lambda unit: unit.raids):
        raise ImpossibleBattleError("--raid needs a bomber in --att.")
    cannot = "under these rules. Leave it out"
    why = f"can neither bomb nor escort {cannot}"
    attack.refuse("--att", lambda unit: not (unit.raids or unit.air_battle), why)
    if kind == "built-in":
        why = "has no part in a raid here, as the target has its own guns. Leave it out"
        defence.refuse("--def", lambda unit: unit.anti_air and unit.raid_flak <= 0, why)
    defence.refuse(
        "--def",
        lambda unit: unit.hit_points and not (unit.flak or unit.intercepts),
        f"cannot defend against a raid {cannot}",
    )
