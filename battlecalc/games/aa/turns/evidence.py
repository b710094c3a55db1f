"""A summary's armies, checked against the battle's own dice and losses.

The list at the head of a battle can be wrong: it leaves out damage, and may have too many units or
too few. A *throw* is one line of dice, and a unit is *silent* if it is in none of the first round.
An *event* is a line that tells of units lost, damaged or submerged.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from math import inf

from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA, Unit
from battlecalc.games.aa.triplea.summaries import DAMAGED, LOST, SUBMERGED, Event, Fought
from battlecalc.story import spell
from battlecalc.text import counted

Units = Counter[str]
"""The count of each type of unit, by its key in the rules."""


class Evidence:
    """One side of one battle.

    `army` begins as the units that are listed. `correct_by_dice` and then `find_damage` bring it
    and `damaged` nearer to what the side really began with, and add to `notes`.
    """

    def __init__(self, battle: Fought, attacking: bool, at_sea: bool, reader: ArmyReader) -> None:
        self.battle = battle
        self.attacking = attacking
        self.at_sea = at_sea
        self.reader = reader
        self.types = reader.rules.units
        self.listed = self._count_units([battle.attack if attacking else battle.defence])
        self.army = self.listed.copy()
        self.damaged: Units = Counter()
        """Those of the army that came in damaged."""
        self.notes: list[str] = []

    def includes(self, player: str) -> bool:
        """Whether the player is on this side. The attacker's allies look on, and are on neither."""
        if self.attacking:
            return player == self.battle.attacker
        return player != self.battle.attacker and player not in self.battle.allies

    def losses(self) -> Units:
        """This side's units that the summary lists as the battle's casualties."""
        lists = [units for player, units in self.battle.casualties if self.includes(player)]
        return self._count_units(lists)

    def corrected_army(self) -> str | None:
        """The army in words, with its damage. None if it is just as the summary lists it."""
        if self.army == self.listed and not self.damaged:
            return None
        army = {}
        for key, count in (self.army - self.damaged).items():
            army[self.types[key].name] = count
        for key, count in self.damaged.items():
            army[f"damaged {self.types[key].name}"] = count
        return spell(army)

    def chose_to_dive(self, enemy: Evidence) -> bool:
        """Whether this side's submarines submerged by choice.

        Submarines that face only aircraft are forced to submerge. So it was a choice only if the
        enemy had something besides aircraft at that moment.
        """
        for event in self.battle.events:
            if event.what == SUBMERGED and self.includes(event.owner):
                lost_by_then = enemy._units_that_were(LOST, before_throw=event.throws_before)
                enemies_left = enemy.army - lost_by_then
                if any(self.types[key].domain != AIR for key in enemies_left):
                    return True
        return False

    def correct_by_dice(self) -> None:
        """Correct `army` by the first round's dice, and note the units that are silent."""
        throw_numbers = self._first_round_throw_numbers()
        fired = self._units_in_throws(throw_numbers)
        self._add_unlisted_units(fired)

        silent = self._silent_units(fired, throw_numbers)
        interceptors = self._interceptors_among(silent)
        self._remove_interceptors(interceptors)

        if not throw_numbers:
            return  # The summary has no dice for this side, so a unit's silence means nothing.
        unexplained = silent - interceptors
        if unexplained and self._events_show_every_early_loss():
            self.notes.append(f"{self._spelt(unexplained)} threw no dice, so its odds may be off.")

    def _add_unlisted_units(self, fired: Units) -> None:
        if unlisted := fired - self.army:
            self.army += unlisted
            self.notes.append(f"{self._spelt(unlisted)} threw dice, so fought, though not listed.")

    def _remove_interceptors(self, interceptors: Units) -> None:
        if interceptors:
            self.army -= interceptors
            away = self._spelt(interceptors)
            self.notes.append(f"{away} flew against the raid, and did not defend.")

    def _units_in_throws(self, throw_numbers: list[int]) -> Units:
        """The units that fired in these throws, apart from ships that bombarded."""
        fired = self._count_units([self.battle.throws[number].units for number in throw_numbers])
        if self.at_sea:
            return fired
        return self._filtered(fired, lambda unit: unit.domain != SEA)

    def _silent_units(self, fired: Units, throw_numbers: list[int]) -> Units:
        """The units of `army` that should have fired in the first round, and did not."""
        lost_before_firing: Units = Counter()
        if throw_numbers:
            # A unit that was lost before its side's last throw of the round, as to a submarine's
            # surprise strike, may never have had its turn to fire.
            lost_before_firing = self._units_that_were(LOST, before_throw=throw_numbers[-1])
        return self._filtered(self.army - fired - lost_before_firing, self._always_fires)

    def _events_show_every_early_loss(self) -> bool:
        """Whether the events are sure to tell of every unit that was lost before it could fire.

        Some summaries have no events at all, and a loss to AA fire may be in no event.
        """
        return bool(self.battle.events) and not self.battle.had_aa_fire

    def _first_round_throw_numbers(self) -> list[int]:
        """The indexes, among all of the battle's throws, of this side's in the first round."""
        throws = self.battle.throws
        numbers = []
        for number, throw in enumerate(throws):
            if throw.round == throws[0].round and self.includes(throw.player):
                numbers.append(number)
        return numbers

    def _always_fires(self, unit: Unit) -> bool:
        """Whether a unit of this type is sure to throw dice, if it is in the battle."""
        if not (unit.value(self.attacking) and unit.hit_points):
            return False  # It has no attack, or no defence, or is a building.
        if unit.submerges:
            return False  # It may dive instead.
        if self.at_sea and unit.domain == AIR:
            return False  # It may face only submarines.
        return not unit.cannot_hit  # It may face only the types that it cannot hit.

    def _interceptors_among(self, silent: Units) -> Units:
        """The silent fighters that flew against a raid.

        A fighter that intercepts a raid on its territory cannot also defend in the battle there.
        """
        if self.attacking or self.at_sea or not self.battle.interceptors:
            return Counter()
        fighters = self._filtered(silent, lambda unit: unit.domain == AIR and unit.intercepts)
        return _first_units(fighters, count=self.battle.interceptors)

    def find_damage(self, kamikaze_hits: list[Event]) -> None:
        """Find the units that came in damaged, from kamikaze strikes and from the enemy's hits."""
        if self.attacking:
            self._claim_kamikaze_hits(kamikaze_hits)
        enemy_hits = self._total_enemy_hits()
        if enemy_hits is not None:
            self._infer_damage(enemy_hits)
        if self.damaged:
            self.notes.append(f"{self._spelt(self.damaged)} came in damaged.")

    def _total_enemy_hits(self) -> int | None:
        """The hits that the enemy scored in the whole battle. None if the total is not known."""
        if self.battle.had_aa_fire:
            return None  # The hits of AA fire are in no throw.
        enemy_throws = [throw for throw in self.battle.throws if not self.includes(throw.player)]
        known_hits = [throw.hits for throw in enemy_throws if throw.hits is not None]
        if not enemy_throws or len(known_hits) < len(enemy_throws):
            return None
        return sum(known_hits)

    def _claim_kamikaze_hits(self, kamikaze_hits: list[Event]) -> None:
        """Mark as damaged this side's ships that kamikaze struck before the battles.

        Each strike that fits is removed from `kamikaze_hits`, so that no other battle claims it.
        """
        for strike in list(kamikaze_hits):
            if not self.includes(strike.owner):
                continue
            undamaged = self.army - self.damaged
            if ships := self._count_units([strike.units]) & undamaged:
                self.damaged += ships
                kamikaze_hits.remove(strike)

    def _infer_damage(self, enemy_hits: int) -> None:
        """Mark units as having come in damaged, if the enemy's hits are too few for the losses.

        A battleship that takes two hits, and was sunk by one, must have been damaged already. On
        land, losses that even this cannot explain get a note.
        """
        lost_from_army = self.losses() & self.army  # A summary may list more losses than units.
        lost_to_hits = self._filtered(lost_from_army, self._falls_only_to_hits)
        hits_missing = self._hits_needed_for(lost_to_hits) - enemy_hits
        if hits_missing <= 0:
            return
        # Only a unit that can survive a hit can have come in damaged.
        could_be_damaged = self._filtered(lost_to_hits - self.damaged, lambda unit: unit.spare_hits)
        # Each is taken to have come with one hit, so one unit is marked for each missing hit.
        came_damaged = _first_units(could_be_damaged, count=hits_missing)
        self.damaged += came_damaged

        if self.at_sea:
            return  # Hits may still be missing, since aircraft can go down with their carrier.
        if came_damaged.total() < hits_missing:
            hits = counted(enemy_hits, "hit")
            self.notes.append(f"{self._spelt(lost_to_hits)} fell to {hits}, which does not fit.")

    def _falls_only_to_hits(self, unit: Unit) -> bool:
        """Whether a unit of this type can be lost only by being hit."""
        # A defenceless transport, for example, is lost without dice once its escorts are gone.
        dies_once_alone = unit.defenceless or unit.needs_escort
        dies_by_firing = unit.is_suicidal(self.attacking)
        return not (dies_once_alone or dies_by_firing)

    def _hits_needed_for(self, lost: Units) -> int:
        """The hits that the enemy must have scored, for these losses and this side's damaged ships.

        A sunk destroyer, a sunk battleship and a battleship that survived damaged need 1 + 2 + 1.
        A sunk ship that is known to have come in damaged needs one hit fewer.
        """
        to_destroy = sum([self.types[key].hit_points * count for key, count in lost.items()])
        damaged_survivors = self._units_that_were(DAMAGED) - lost
        known_to_come_damaged = self.damaged & lost
        return to_destroy + damaged_survivors.total() - known_to_come_damaged.total()

    def _count_units(self, lists: Iterable[str]) -> Units:
        """The units in these lists, such as "2 infantry and 1 fighter", without cargo."""
        option = "--att" if self.attacking else "--def"  # An error message names this option.
        units: Units = Counter()
        for text in lists:
            for unit, count in self.reader.read(text, option).troops:
                is_cargo = self.at_sea and unit.domain == LAND
                if not is_cargo:
                    units[unit.key] += count
        return units

    def _units_that_were(self, what: str, before_throw: float = inf) -> Units:
        """This side's units that the events tell of as `what`, which is LOST or DAMAGED.

        `before_throw` is an index into `battle.throws`. Events after that throw are left out.
        """
        lists = []
        for event in self.battle.events:
            if (
                event.what == what
                and event.throws_before <= before_throw
                and self.includes(event.owner)
            ):
                lists.append(event.units)
        return self._count_units(lists)

    def _filtered(self, units: Units, test: Callable[[Unit], object]) -> Units:
        """The units whose type passes the test."""
        return Counter({key: count for key, count in units.items() if test(self.types[key])})

    def _spelt(self, units: Units) -> str:
        return spell({self.types[key].name: count for key, count in units.items()})


def _first_units(units: Units, count: int) -> Units:
    """The first `count` of the units, or all of them if there are fewer."""
    return Counter(list(units.elements())[:count])
