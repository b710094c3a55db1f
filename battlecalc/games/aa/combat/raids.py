"""A strategic bombing raid: an air battle, AA fire, and damage, once each.

The *raiders* are the bombers and their escorts. They meet the defender's *interceptors*, and then
the bombers face the *flak*, which is the AA fire at a raid.

A side's *muster* is its *slots*, the steps of its order of loss, and its units are counted by slot.
A unit that `raids` is a bomber. Its `air_battle` is its value as a raider, and `intercepts` is its
value against raiders.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from operator import add
from typing import NamedTuple

from battlecalc.core.chain import ratio
from battlecalc.core.dice import Die, Rolls, Volley, die, hits
from battlecalc.core.firefight.roller import Chances
from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.aa_fire import Guns
from battlecalc.games.aa.combat.air_battle import AirBattle, Wing
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import (
    Counts,
    CountsPair,
    SlotIndex,
    minus,
    only_in,
    plus,
    remove_all_in,
)
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.builtin import editions_with
from battlecalc.games.aa.rulesets.model import AIR, Rules, Unit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene
from battlecalc.text import listing, printable


class Sortie(NamedTuple):
    """One way for the fighting of a raid to end."""

    scene: Scene
    """The survivors of both sides."""
    bombers: Counts
    """The bombers that reached the target, by slot."""


class FlownRaid:
    """A raid that has been worked out: the odds of who comes back, and of the damage done."""

    def __init__(self, attack: Force, defence: Force, cap: int, tactics: Tactics) -> None:
        """`cap` is the most damage that the target can take."""
        _check_raid(attack, defence)
        self.cap, self.tactics, self.exact = cap, tactics, tactics.method.exact
        self._one = ratio(1, 1, self.exact)
        """The number 1: a fraction if odds are exact, so that what is made from it stays exact."""
        self.switches = attack.rules.switches
        self.attacker = Muster(_aircraft(attack), attacking=True, at_sea=False)
        self.defender = Muster(_aircraft(defence), attacking=False, at_sea=False)
        raiders = _at_full_strength(self.attacker)
        interceptors = _at_full_strength(self.defender)
        guns = _flak_guns(defence, raider_count=sum(raiders))
        flak = Muster(guns, attacking=False, at_sea=False)

        self.start = Scene(self.attacker.survivors(raiders), self.defender.survivors(interceptors))
        roller = Chances(self.exact)
        after_air_battle = self._intercept(raiders, interceptors, roller)
        self.sorties = self._fly_through_flak(after_air_battle, flak, roller)
        self.damage = self._damage_odds(self.sorties)

    def swings(self) -> Odds[int]:
        """The odds of each swing: the cost of the interceptors lost, less that of the raiders."""
        attacker_prices = self.attacker.force.rules.prices()
        defender_prices = self.defender.force.rules.prices()
        raiders_cost = attacker_prices.of(self.start.attacker)
        interceptors_cost = defender_prices.of(self.start.defender)

        def swing(sortie: Sortie) -> int:
            attacker_lost = raiders_cost - attacker_prices.of(sortie.scene.attacker)
            defender_lost = interceptors_cost - defender_prices.of(sortie.scene.defender)
            return defender_lost - attacker_lost

        return self.sorties.by(swing)

    def _intercept(
        self, raiders: Counts, interceptors: Counts, roller: Chances
    ) -> Mapping[CountsPair, float]:
        """The chance of each pair of raiders and interceptors that the air battle can leave."""
        air_battle = AirBattle(
            Wing(self.attacker, lambda unit: unit.air_battle, raiding=True),
            Wing(self.defender, lambda unit: unit.intercepts),
            self.tactics.dice(self.switches),
            self.switches.air_battle_rounds,
        )
        return air_battle.fight((raiders, interceptors), weight=self._one, roller=roller)

    def _fly_through_flak(
        self, after_air_battle: Mapping[CountsPair, float], flak: Muster, roller: Chances
    ) -> Odds[Sortie]:
        """The odds of who is left once the guns have fired at the bombers that got through."""
        guns = Guns(flak, self.attacker, self.tactics.low_luck_for_aa)
        gun_counts = _at_full_strength(flak)
        slots = self.attacker.slots
        escort_indexes = [index for index, slot in enumerate(slots) if not slot.unit.raids]
        sorties: dict[Sortie, float] = defaultdict(int)
        for (raiders, interceptors), chance in after_air_battle.items():
            interceptors_left = self.defender.survivors(interceptors)
            # The escorts turn back before the guns open fire.
            escorts = only_in(raiders, escort_indexes)
            guns_and_bombers = gun_counts, minus(raiders, escorts)
            after_flak = guns.fire(
                start=guns_and_bombers,
                now=guns_and_bombers,  # Nothing fires at the guns, so they stand as they began.
                round_number=1,
                weight=chance,
                roller=roller,
            )
            for (_guns, bombers), share in after_flak.items():
                # Suicide bombers do their damage, but do not come home.
                returning = remove_all_in(bombers, self.attacker.roles.suicides)
                raiders_left = self.attacker.survivors(plus(returning, escorts))
                sortie = Sortie(Scene(raiders_left, interceptors_left), bombers)
                sorties[sortie] += share
        return Odds(sorties, self.exact)

    def _damage_odds(self, sorties: Odds[Sortie]) -> Odds[int]:
        """The odds of each total of damage. It is thrown with real dice, under Low Luck too."""
        die_by_slot = self._damage_dice()
        rolls = Rolls(self.exact)
        caps_the_total = self.switches.raid_cap != "each-bomber"

        chance_by_damage: dict[int, float] = defaultdict(int)
        bombers_odds = sorties.by(lambda sortie: sortie.bombers)
        for bombers, chance in bombers_odds.chances.items():
            ways_by_damage = rolls.roll(_bombs_dropped(bombers, die_by_slot))
            all_ways = sum(ways_by_damage.values())
            # Multiplying by `_one` makes `all_ways` a fraction if odds are exact, else a float.
            chance_per_way = chance / (all_ways * self._one)
            for damage, ways in ways_by_damage.items():
                capped = min(damage, self.cap) if caps_the_total else damage
                chance_by_damage[capped] += chance_per_way * ways
        # Regrouping by the same key merges nothing. It is done because `by` also mends rounding,
        # such as a certain outcome whose chances add up to 0.9999999999999999.
        return Odds(chance_by_damage, self.exact).by(lambda damage: damage)

    def _damage_dice(self) -> dict[SlotIndex, Die]:
        """The die of damage for each slot of raiders.

        The last lost come first. Most sorties still have all of those, so their volleys begin
        alike, and `Rolls` works out a shared beginning only once.
        """
        die_by_slot = {}
        for index in reversed(self.attacker.unit_indexes):
            die_by_slot[index] = self._damage_die(self.attacker.slots[index].unit)
        return die_by_slot

    def _damage_die(self, bomber: Unit) -> Die:
        """One die that does the damage of all of a bomber's dice, with its bonus and the caps."""
        # Whether `cap` is on the total or on each bomber, no one bomber can do more than it.
        most_damage = self.cap
        if self.switches.bomber_cap:  # Some rules also have a fixed limit for each bomber.
            most_damage = min(most_damage, self.switches.bomber_cap)
        ways_by_damage: Counter[int] = Counter()
        for total, ways in self._ways_to_throw(bomber).items():
            damage = max(0, min(total + bomber.raid_bonus, most_damage))
            ways_by_damage[damage] += ways
        # To the core, each point of damage is a hit, and each way to throw it is a face.
        faces = [(hits(damage), ways) for damage, ways in ways_by_damage.items()]
        return die(*faces)

    def _ways_to_throw(self, bomber: Unit) -> Counter[int]:
        """The number of ways to throw each total with a bomber's dice. An escort's total is 0."""
        # Some bombers keep only their best die, and the others add theirs up.
        combine = max if bomber.best_die else add
        sides = bomber.raid_die_sides or self.switches.die_sides
        dice = bomber.attack_dice if bomber.raids else 0
        # This total reaches the cap even with a negative bonus, so higher ones are counted as it.
        highest = self.cap + abs(bomber.raid_bonus)
        ways_by_total = Counter({0: 1})
        for _ in range(dice):
            with_another_die: Counter[int] = Counter()
            for total, ways in ways_by_total.items():
                for face in range(1, sides + 1):
                    new_total = min(combine(total, face), highest)
                    with_another_die[new_total] += ways
            ways_by_total = with_another_die
        return ways_by_total


def _bombs_dropped(bombers: Counts, die_by_slot: dict[SlotIndex, Die]) -> Volley:
    """The dice of damage that these bombers throw: one each."""
    volley = []
    for index, damage_die in die_by_slot.items():
        if bombers[index]:
            volley.append((damage_die, bombers[index]))
    return tuple(volley)


def _aircraft(force: Force) -> Force:
    """The part of the force that flies."""
    aircraft_by_name = force.army(lambda unit: unit.domain == AIR)
    return force.part(aircraft_by_name)


def _at_full_strength(muster: Muster) -> Counts:
    """The side's counts by slot before any loss."""
    return muster.army_of(muster.force).fighting


def _flak_guns(defence: Force, raider_count: int) -> Force:
    """The guns that fire at a raid: the defender's listed ground units, each with its flak.

    Where guns are built into the target and the player lists no ground unit, a target is assumed.
    """
    listed_ground_units = [(unit, count) for unit, count in defence.troops if unit.domain != AIR]
    target_has_own_guns = defence.rules.switches.raids == "built-in"
    if target_has_own_guns and not listed_ground_units:
        assumed_target = _best_defended_target(defence.rules)
        guns = [(_as_gun(assumed_target, raider_count), 1)]
    else:
        guns = [(_as_gun(unit, raider_count), count) for unit, count in listed_ground_units]
    return Force(defence.rules, guns, OrderOfLoss(listed=True))  # None is lost: any order will do.


def _best_defended_target(rules: Rules) -> Unit:
    """The target to assume if none is named: of those that can be bombed, the best at flak."""
    targets = [unit for unit in rules.units.values() if unit.can_be_bombed]
    if not targets:
        targets = list(rules.units.values())
    return max(targets, key=lambda unit: unit.flak)


def _as_gun(unit: Unit, raider_count: int) -> Unit:
    """A unit that does nothing but fire this one's flak, restated as ordinary AA fire."""
    # `flak_shots` is its most dice, or 0 for one at each bomber. To overstack is to throw them all
    # however few the bombers are, which makes sense only if their number is limited.
    return Unit(
        unit.key,
        unit.domain,
        cost=0,
        attack=0,
        defence=0,
        hit_points=0,
        shown_as=unit.name,
        anti_air=unit.flak,
        aa_shots=unit.flak_shots or raider_count,
        aa_die_sides=unit.aa_die_sides,
        aa_targets=unit.flak_targets,
        aa_type=unit.aa_type,
        aa_overstacks=unit.aa_overstacks and unit.flak_shots > 0,
        aa_damages=unit.aa_damages,
    )


def _check_raid(attack: Force, defence: Force) -> None:
    """Refuse a raid that the rules do not have, and units that can take no part in one."""
    raid_rule = attack.rules.switches.raids
    if raid_rule == "none":
        editions = editions_with(lambda edition: edition.switches.raids != "none")
        raise ImpossibleBattleError(
            f"--raid: there are no raids in the {printable(attack.rules.name)} rules. "
            f"Use --rules {listing(editions, 'or')}."
        )
    bombers = attack.army(lambda unit: unit.raids)
    if not bombers:
        raise ImpossibleBattleError("--raid needs a bomber in --att.")

    # Each `refuse` raises an error that names the first unit to meet its test, if any does.
    attack.refuse(
        "--att",
        lambda unit: not (unit.raids or unit.air_battle),
        "can neither bomb nor escort under these rules. Leave it out",
    )
    if raid_rule == "built-in":
        # `anti_air` is a gun's value in an ordinary battle, and `raid_flak` its value in a raid, or
        # -1 if the rules give none. Under this rule a listed gun must have one above 0.
        defence.refuse(
            "--def",
            lambda unit: unit.anti_air and unit.raid_flak <= 0,
            "has no part in a raid here, as the target has its own guns. Leave it out",
        )
    # A unit without hit points, such as a factory, may be there as the target.
    defence.refuse(
        "--def",
        lambda unit: unit.hit_points and not (unit.flak or unit.intercepts),
        "cannot defend against a raid under these rules. Leave it out",
    )
