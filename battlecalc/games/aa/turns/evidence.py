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
        """Each type of unit, by its key."""
        self.listed = self._count_units([battle.attack if attacking else battle.defence])
        self.army = self.listed.copy()
        self.damaged: Units = Counter()
        """The units of `army` that came in damaged."""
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
        """The army in words, with its damaged units. None if the summary's list was right."""
        if self.army == self.listed and not self.damaged:
            return None
        undamaged = self.army - self.damaged
        count_by_name = {}
        for key, count in undamaged.items():
            count_by_name[self.types[key].name] = count
        for key, count in self.damaged.items():
            count_by_name[f"damaged {self.types[key].name}"] = count
        return spell(count_by_name)

    def chose_to_dive(self, enemy: Evidence) -> bool:
        """Whether this side's submarines submerged by choice.

        Submarines that face only aircraft are forced to submerge. So a dive was a choice only if
        the enemy still had something besides aircraft at the time of the dive.
        """
        for event in self.battle.events:
            if event.what == SUBMERGED and self.includes(event.owner):
                # `throws_before` counts the throws made before the dive. Any loss that the summary
                # lists before the next throw is taken to have come first.
                lost_by_then = enemy._units_that_were(LOST, throws_made=event.throws_before)
                enemies_left = enemy.army - lost_by_then
                if any(self.types[key].domain != AIR for key in enemies_left):
                    return True
        return False

    def correct_by_dice(self) -> None:
        """Correct `army` by the first round's dice, and note what the dice leave unexplained.

        A unit that fired is added if it was not listed. A silent unit is removed only if it flew
        against a raid. Any other silent unit stays in the army.
        """
        throw_numbers = self._first_round_throw_numbers()
        fired = self._units_in_throws(throw_numbers)
        self._add_unlisted_units(fired)

        silent = self._silent_units(fired, throw_numbers)
        interceptors = self._interceptors_among(silent)
        self._remove_interceptors(interceptors)

        if throw_numbers:  # If the summary has no dice for this side, silence means nothing.
            self._note_silence(silent - interceptors)

    def _note_silence(self, silent: Units) -> None:
        """Note these silent units, unless they may have been lost early without an event."""
        if silent and self._events_show_every_early_loss():
            self.notes.append(f"{self._spelt(silent)} threw no dice, so its odds may be off.")

    def _add_unlisted_units(self, fired: Units) -> None:
        """Add to `army`, with a note, the units that fired though they were not listed."""
        if unlisted := fired - self.army:
            self.army += unlisted
            self.notes.append(f"{self._spelt(unlisted)} threw dice, so fought, though not listed.")

    def _remove_interceptors(self, interceptors: Units) -> None:
        """Take out of `army`, with a note, the fighters that were busy against a raid."""
        if interceptors:
            self.army -= interceptors
            away = self._spelt(interceptors)
            self.notes.append(f"{away} flew against the raid, and did not defend.")

    def _units_in_throws(self, throw_numbers: list[int]) -> Units:
        """The units that fired in these throws, apart from ships that bombarded.

        The `throw_numbers` are indexes into `battle.throws`.
        """
        fired = self._count_units([self.battle.throws[number].units for number in throw_numbers])
        if self.at_sea:
            return fired
        # A ship that fires in a land battle is bombarding, and is no part of the army.
        return self._filtered(fired, lambda unit: unit.domain != SEA)

    def _silent_units(self, fired: Units, throw_numbers: list[int]) -> Units:
        """The units of `army` that should have fired in the first round, and did not.

        `throw_numbers` are this side's throws of that round, and `fired` the units in those throws.
        """
        lost_before_firing: Units = Counter()
        if throw_numbers:
            # A unit that was lost before its side's last throw of the round, as to a submarine's
            # surprise strike, may never have had its turn to fire.
            lost_before_firing = self._units_that_were(LOST, throws_made=throw_numbers[-1])
        did_not_fire = self.army - fired - lost_before_firing
        return self._filtered(did_not_fire, self._always_fires)

    def _events_show_every_early_loss(self) -> bool:
        """Whether the events are sure to tell of every unit that was lost before it could fire.

        Some summaries have no events at all, and a loss to AA fire may be in no event.
        """
        return bool(self.battle.events) and not self.battle.had_aa_fire

    def _first_round_throw_numbers(self) -> list[int]:
        """The indexes into `battle.throws` of this side's throws in the first round."""
        throws = self.battle.throws
        numbers = []
        for number, throw in enumerate(throws):
            # Most versions of TripleA call the first round "round 2", so 1 cannot be assumed.
            is_in_first_round = throw.round == throws[0].round
            if is_in_first_round and self.includes(throw.player):
                numbers.append(number)
        return numbers

    def _always_fires(self, unit: Unit) -> bool:
        """Whether a unit of this type is sure to throw dice, if it is in the battle."""
        if not unit.value(self.attacking):
            return False  # A unit whose attack, or defence, is 0 throws no die.
        if not unit.hit_points:
            return False  # The unit is a building.
        if unit.submerges:
            return False  # A submarine may dive instead of firing.
        if self.at_sea and unit.domain == AIR:
            return False  # An aircraft may face only submarines, and so have no target.
        return not unit.cannot_hit  # A unit that cannot hit some types may face only those.

    def _interceptors_among(self, silent: Units) -> Units:
        """The silent fighters that are taken to have flown against a raid.

        A fighter that intercepts a raid on its territory cannot also defend in the battle there.
        """
        number_launched = self.battle.interceptors
        defends_land = not self.attacking and not self.at_sea  # Only such a side can be raided.
        if not (defends_land and number_launched):
            return Counter()
        fighters = self._filtered(silent, lambda unit: unit.domain == AIR and unit.intercepts)
        # The summary gives only the number launched, and not the types.
        return _first_units(fighters, count=number_launched)

    def find_damage(self, kamikaze_hits: list[Event]) -> None:
        """Add to `damaged`, with a note, the units that began the battle damaged.

        `kamikaze_hits` are the turn's strikes that no battle has claimed yet. The strikes on this
        side's ships are removed from that list.
        """
        if self.attacking:  # Kamikaze are the defender's, so they strike only attackers.
            self._claim_kamikaze_hits(kamikaze_hits)
        # Known damage comes first, so that only the hits that are still missing are inferred.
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
        if not enemy_throws:
            return None  # The summary may have been posted without its dice lines.
        total = 0
        for throw in enemy_throws:
            if throw.hits is None:
                return None  # This line gives only the faces of the dice.
            total += throw.hits
        return total

    def _claim_kamikaze_hits(self, kamikaze_hits: list[Event]) -> None:
        """Mark as damaged this side's ships that kamikaze struck before the battles.

        A strike is recorded with its ships and their owner, but no place. So the first battle with
        such ships claims the strike, and removes it from `kamikaze_hits`.
        """
        for strike in list(kamikaze_hits):  # This is a copy, since the loop removes from the list.
            if not self.includes(strike.owner):
                continue
            struck = self._count_units([strike.units])
            undamaged = self.army - self.damaged
            if struck_here := struck & undamaged:  # `&` takes the lower count of each type.
                self.damaged += struck_here
                kamikaze_hits.remove(strike)

    def _infer_damage(self, enemy_hits: int) -> None:
        """Mark units as damaged if the enemy's hits are too few. On land, note what does not fit.

        A battleship that takes two hits, and was sunk by one, must have come in damaged.
        """
        # A summary may list more losses than units, so `&` caps the losses at the army's counts.
        lost_from_army = self.losses() & self.army
        lost_to_hits = self._filtered(lost_from_army, self._falls_only_to_hits)
        hits_missing = self._hits_needed_for(lost_to_hits) - enemy_hits
        if hits_missing <= 0:
            return
        hits_explained = self._mark_as_damaged(lost_to_hits, at_most=hits_missing)

        if self.at_sea:
            return  # No note is due: aircraft can go down with their carrier, without being hit.
        if hits_explained < hits_missing:
            hits = counted(enemy_hits, "hit")
            self.notes.append(f"{self._spelt(lost_to_hits)} fell to {hits}, which does not fit.")

    def _mark_as_damaged(self, lost: Units, at_most: int) -> int:
        """Add up to `at_most` of the lost units to `damaged`, and return how many were added.

        Each unit is taken to have come in with one hit, so each explains one missing hit.
        """
        not_yet_marked = lost - self.damaged
        # Only a unit that can survive a hit can have come in damaged.
        could_be_damaged = self._filtered(not_yet_marked, lambda unit: unit.spare_hits)
        newly_marked = _first_units(could_be_damaged, count=at_most)
        self.damaged += newly_marked
        return newly_marked.total()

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
        damaged_in_battle = self._units_that_were(DAMAGED)
        damaged_survivors = damaged_in_battle - lost
        came_damaged_and_lost = self.damaged & lost
        return to_destroy + damaged_survivors.total() - came_damaged_and_lost.total()

    def _count_units(self, lists: Iterable[str]) -> Units:
        """The total of the units in lists such as "2 infantry and 1 fighter", without cargo.

        At sea, a land unit is cargo: a summary may list it, but it does not fight.
        """
        option = "--att" if self.attacking else "--def"  # An error message names this option.
        units: Units = Counter()
        for text in lists:
            for unit, count in self.reader.read(text, option).troops:
                is_cargo = self.at_sea and unit.domain == LAND
                if not is_cargo:
                    units[unit.key] += count
        return units

    def _units_that_were(self, fate: str, throws_made: float = inf) -> Units:
        """This side's units that the battle's events report as `fate`: LOST or DAMAGED.

        With `throws_made`, only the events that happened once so many throws, or fewer, had been
        made. With 0, that is what happened before any dice were thrown.
        """
        unit_lists = []
        for event in self.battle.events:
            is_early_enough = event.throws_before <= throws_made  # Both are counts of throws.
            if event.what == fate and is_early_enough and self.includes(event.owner):
                unit_lists.append(event.units)
        return self._count_units(unit_lists)

    def _filtered(self, units: Units, test: Callable[[Unit], object]) -> Units:
        """The units whose type passes the test."""
        return Counter({key: count for key, count in units.items() if test(self.types[key])})

    def _spelt(self, units: Units) -> str:
        return spell({self.types[key].name: count for key, count in units.items()})


def _first_units(units: Units, count: int) -> Units:
    """The first `count` of the units, or all of them if there are fewer."""
    return Counter(list(units.elements())[:count])
