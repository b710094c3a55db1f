"""A strategic bombing raid: an air battle, AA fire, and damage, once each."""

from __future__ import annotations

from collections import Counter, defaultdict
from operator import add
from typing import NamedTuple

from battlecalc.core.chain import ratio
from battlecalc.core.dice import Die, Rolls, die, hits
from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.aa_fire import after_aa_fire, first_of
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, Remnant, minus, only, plus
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
        self.attacker, self.defender = (
            Muster(force.part(force.army(lambda unit: unit.domain == AIR)), attacking, False)
            for force, attacking in ((attack, True), (defence, False))
        )
        self.ours, self.theirs = (
            m.filled(m.force).fighting for m in (self.attacker, self.defender)
        )
        self.start = Scene(self.attacker.survivors(self.ours), self.defender.survivors(self.theirs))
        self.sorties = self._fly(_flak(defence, sum(self.ours)))
        self.damage = self._damage()

    def swings(self) -> Odds[int]:
        """The cost of the interceptors lost, less that of the raiders."""
        ours, theirs = self.attacker.force.rules.prices(), self.defender.force.rules.prices()
        start = theirs.of(self.start.defender) - ours.of(self.start.attacker)
        return self.sorties.by(lambda s: start + ours.of(s.scene[0]) - theirs.of(s.scene[1]))

    def _fly(self, guns: Troops) -> Odds[Sortie]:
        side, low_luck = self.attacker, self.tactics.low_luck != "none"
        escorts = [place for place, slot in enumerate(side.slots) if not slot.unit.raids]
        interceptors = self._air_battle(self.attacker, self.ours, self.theirs)
        sorties: dict[Sortie, float] = defaultdict(int)
        for through, chance in self._air_battle(self.defender, self.theirs, self.ours).items():
            # The escorts turn back before the guns open fire.
            home = only(through, escorts)
            over_target = Remnant(minus(through, home))
            for bombers, share in after_aa_fire(
                side, over_target, guns, low_luck, self.exact
            ).items():
                alive = side.survivors(plus(bombers.fighting, home))
                for left, part in interceptors.items():
                    scene = Scene(alive, self.defender.survivors(left))
                    sorties[Sortie(scene, bombers.fighting)] += chance * share * part
        return Odds(sorties, self.exact)

    def _air_battle(self, firing: Muster, planes: Counts, targets: Counts) -> dict[Counts, float]:
        units = [(firing.slots[place].unit, planes[place]) for place in firing.bodies]
        role, own_dice = firing.attacking, self.switches.air_battle_dice == "own"
        pool = [
            (
                Shot(
                    u.air_battle if role else u.intercepts,
                    u.dice(role) if own_dice else 1,
                    u.best_die,
                ),
                n,
            )
            for u, n in units
        ]
        left: dict[Counts, float] = defaultdict(int)
        for damage, chance in (
            self.tactics.dice(self.switches).hit_chances(pool, self.exact).items()
        ):
            left[minus(targets, tuple(first_of(damage, targets)))] += chance
        return left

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


def _flak(defence: Force, bombers: int) -> Troops:
    """The best gun, with a die for every bomber. A target's own guns need not be listed."""
    units = [unit for unit in defence.units() if unit.domain != AIR]
    if defence.rules.switches.raids == "built-in" and not units:
        units = list(defence.rules.units.values())
        units = [unit for unit in units if unit.can_be_bombed] or units
    gun = max(units, key=lambda unit: unit.flak, default=None)
    if not gun or not gun.flak:
        return []
    return [(gun._replace(anti_air=gun.flak, aa_shots=bombers, aa_targets=gun.flak_targets), 1)]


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
