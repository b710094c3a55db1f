"""A strategic bombing raid: an air battle, AA fire, and damage, once each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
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
from battlecalc.games.aa.combat.remnant import Counts, CountsPair, minus, only, plus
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


class FlownRaid:
    """A raid that has been worked out: the odds of who comes back, and of the damage done."""

    def __init__(self, attack: Force, defence: Force, cap: int, tactics: Tactics) -> None:
        """`cap` is the most damage that the target can take."""
        _check(attack, defence)
        self.cap, self.tactics, self.exact = cap, tactics, tactics.method.exact
        self.switches = attack.rules.switches
        self.attacker = Muster(_aircraft(attack), attacking=True, at_sea=False)
        self.defender = Muster(_aircraft(defence), attacking=False, at_sea=False)
        self.ours, self.theirs = _at_full_strength(self.attacker), _at_full_strength(self.defender)
        self.start = Scene(self.attacker.survivors(self.ours), self.defender.survivors(self.theirs))
        flak = Muster(_flak(defence, sum(self.ours)), attacking=False, at_sea=False)
        self.sorties = self._fly(flak)
        self.damage = self._damage()

    def swings(self) -> Odds[int]:
        """The odds of each swing: the cost of the interceptors lost, less that of the raiders."""
        our_prices = self.attacker.force.rules.prices()
        their_prices = self.defender.force.rules.prices()
        start = their_prices.of(self.start.defender) - our_prices.of(self.start.attacker)

        def swing(sortie: Sortie) -> int:
            raiders, interceptors = sortie.scene.attacker, sortie.scene.defender
            return start + our_prices.of(raiders) - their_prices.of(interceptors)

        return self.sorties.by(swing)

    def _fly(self, flak: Muster) -> Odds[Sortie]:
        """The odds of who is left after the air battle and the AA fire."""
        raiders = self.attacker
        roller = Chances(self.exact)
        guns = Guns(flak, raiders, self.tactics.low_luck != "none")
        gun_counts = _at_full_strength(flak)
        escorts = [place for place, slot in enumerate(raiders.slots) if not slot.unit.raids]
        sorties: dict[Sortie, float] = defaultdict(int)
        for (ours, theirs), chance in self._intercept(roller).items():
            interceptors = self.defender.survivors(theirs)
            # The escorts turn back before the guns open fire.
            turned_back = only(ours, escorts)
            over_target = gun_counts, minus(ours, turned_back)
            after_flak = guns.fire(over_target, over_target, 1, chance, roller)
            for (_, bombers), share in after_flak.items():
                # Suicide bombers do their damage, but do not come home.
                returning = minus(bombers, only(bombers, raiders.suicides))
                alive = raiders.survivors(plus(returning, turned_back))
                sorties[Sortie(Scene(alive, interceptors), bombers)] += share
        return Odds(sorties, self.exact)

    def _intercept(self, roller: Chances) -> Mapping[CountsPair, float]:
        """The chance of each pair of forces that the air battle with the interceptors can leave."""
        wings = (
            wing(self.attacker, lambda unit: unit.air_battle, raiding=True),
            wing(self.defender, lambda unit: unit.intercepts),
        )
        dice, rounds = self.tactics.dice(self.switches), self.switches.air_battle_rounds
        certain = ratio(1, 1, self.exact)
        return air_battle(wings, (self.ours, self.theirs), dice, rounds, certain, roller)

    def _damage(self) -> Odds[int]:
        """The odds of each total of damage. It is thrown with real dice, under Low Luck too."""
        rolls, bodies = Rolls(self.exact), self.attacker.bodies[::-1]
        dice = {place: self._damage_die(self.attacker.slots[place].unit) for place in bodies}
        caps_each_bomber = self.switches.raid_cap == "each-bomber"
        done: dict[int, float] = defaultdict(int)
        for bombers, chance in self.sorties.by(lambda sortie: sortie.bombers).chances.items():
            volley = tuple([(dice[place], bombers[place]) for place in bodies if bombers[place]])
            weights = rolls.roll(volley)
            # Multiplying by this 1 makes the sum a fraction, if the odds are to be exact.
            share = chance / (sum(weights.values()) * ratio(1, 1, self.exact))
            for damage, weight in weights.items():
                if not caps_each_bomber:
                    damage = min(damage, self.cap)
                done[damage] += share * weight
        return Odds(done, self.exact).by(int)

    def _damage_die(self, unit: Unit) -> Die:
        """One die that does the damage of all of a bomber's dice, with its bonus and the caps."""
        combine = max if unit.best_die else add
        sides = unit.raid_die_sides or self.switches.die_sides
        dice = unit.attack_dice if unit.raids else 0
        highest = self.cap + abs(unit.raid_bonus)  # No higher total would do more damage.
        # Count the ways to throw each total, adding one die at a time.
        ways = Counter({0: 1})
        for _ in range(dice):
            before, ways = ways, Counter()
            for total, count in before.items():
                for face in range(1, sides + 1):
                    ways[min(combine(total, face), highest)] += count

        cap = min(self.cap, self.switches.bomber_cap or self.cap)
        capped: Counter[int] = Counter()
        for total, count in ways.items():
            damage = max(0, min(total + unit.raid_bonus, cap))
            capped[damage] += count
        return die(*[(hits(damage), count) for damage, count in capped.items()])


def _aircraft(force: Force) -> Force:
    """The part of the force that flies."""
    return force.part(force.army(lambda unit: unit.domain == AIR))


def _at_full_strength(muster: Muster) -> Counts:
    """The side's counts by slot before any loss."""
    return muster.filled(muster.force).fighting


def _flak(defence: Force, bombers: int) -> Force:
    """The guns that fire at a raid. Those that are built into the target need not be listed."""
    troops = [(unit, count) for unit, count in defence.troops if unit.domain != AIR]
    if defence.rules.switches.raids == "built-in" and not troops:
        # No target is named, so take the one with the best guns of those that can be bombed.
        all_units = list(defence.rules.units.values())
        targets = [unit for unit in all_units if unit.can_be_bombed] or all_units
        troops = [(max(targets, key=lambda unit: unit.flak), 1)]
    guns = [(_as_gun(unit, bombers), count) for unit, count in troops]
    return Force(defence.rules, guns, OrderOfLoss(listed=True))


def _as_gun(unit: Unit, bombers: int) -> Unit:
    """A unit that does nothing but fire this one's flak, as ordinary AA fire."""
    return Unit(
        unit.key,
        unit.domain,
        cost=0,
        attack=0,
        defence=0,
        hit_points=0,
        shown_as=unit.name,
        anti_air=unit.flak,
        aa_shots=unit.flak_shots or bombers,
        aa_die_sides=unit.aa_die_sides,
        aa_targets=unit.flak_targets,
        aa_type=unit.aa_type,
        aa_overstacks=unit.aa_overstacks and unit.flak_shots > 0,
        aa_damages=unit.aa_damages,
    )


def _check(attack: Force, defence: Force) -> None:
    """Refuse a raid that the rules do not have, and units that can take no part in one."""
    kind = attack.rules.switches.raids
    if kind == "none":
        having = editions_with(lambda edition: edition.switches.raids != "none")
        raise ImpossibleBattleError(
            f"--raid: there are no raids in the {printable(attack.rules.name)} rules. "
            f"Use --rules {listing(having, 'or')}."
        )
    if not attack.army(lambda unit: unit.raids):
        raise ImpossibleBattleError("--raid needs a bomber in --att.")
    why = "can neither bomb nor escort under these rules. Leave it out"
    attack.refuse("--att", lambda unit: not (unit.raids or unit.air_battle), why)
    if kind == "built-in":
        why = "has no part in a raid here, as the target has its own guns. Leave it out"
        defence.refuse("--def", lambda unit: unit.anti_air and unit.raid_flak <= 0, why)
    defence.refuse(
        "--def",
        lambda unit: unit.hit_points and not (unit.flak or unit.intercepts),
        "cannot defend against a raid under these rules. Leave it out",
    )
