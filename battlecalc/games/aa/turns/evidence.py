"""A summary's armies, checked against the battle's own dice and losses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import inf

from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA, Unit
from battlecalc.games.aa.triplea.summaries import DAMAGED, LOST, SUBMERGED, Event, Fought
from battlecalc.story import spell
from battlecalc.text import counted

Units = Counter[str]
"""Counts by key."""


class Evidence:
    """One side of one battle. `army` is what the text shows that it really began with."""

    def __init__(self, battle: Fought, attacking: bool, at_sea: bool, reader: ArmyReader) -> None:
        self.battle = battle
        self.attacking = attacking
        self.at_sea = at_sea
        self.reader = reader
        self.units = reader.rules.units
        self.listed = self._count(battle.attack if attacking else battle.defence)
        self.army = self.listed.copy()
        self.damaged: Units = Counter()
        self.notes: list[str] = []

    def owns(self, player: str) -> bool:
        """Whether the player is on this side. The attacker's allies look on, and are on neither."""
        if self.attacking:
            return player == self.battle.attacker
        return player != self.battle.attacker and player not in self.battle.allies

    def _count(self, *lists: str) -> Units:
        """The units in these lists, without the cargo of a sea battle."""
        option = "--att" if self.attacking else "--def"
        found: Units = Counter()
        for text in lists:
            for unit, count in self.reader.read(text, option).troops:
                if not (self.at_sea and unit.domain == LAND):
                    found[unit.key] += count
        return found

    def _events(self, what: str, until: float = inf) -> Units:
        """This side's units that were lost, damaged or submerged, up to the throw `until`."""
        lists = []
        for event in self.battle.events:
            if event.what == what and event.after <= until and self.owns(event.owner):
                lists.append(event.units)
        return self._count(*lists)

    def _spelt(self, units: Units) -> str:
        return spell({self.units[key].name: count for key, count in units.items()})

    def lost(self) -> Units:
        return self._count(*[units for who, units in self.battle.casualties if self.owns(who)])

    def check_dice(self) -> None:
        """Add to `army` the units that fired in the first round, and note those that did not."""
        first_round = self._first_throws()
        firing = self._count(*[self.battle.throws[number].units for number in first_round])
        # Ships that fire in a battle on land only bombard.
        firing = self._only(firing, lambda unit: self.at_sea or unit.domain != SEA)
        if unlisted := firing - self.army:
            self.army += unlisted
            self.notes.append(f"{self._spelt(unlisted)} threw dice, so fought, though not listed.")

        # A unit that threw no dice may not have been there, unless it was lost before it could.
        lost_before_firing = self._events(LOST, first_round[-1]) if first_round else Counter()
        silent = self._only(self.army - firing - lost_before_firing, self._always_fires)
        silent -= self._leave_out_interceptors(silent)
        knows_early_losses = self.battle.events and not self.battle.had_aa_fire
        if silent and first_round and knows_early_losses:
            self.notes.append(f"{self._spelt(silent)} threw no dice, so its odds may be off.")

    def _first_throws(self) -> list[int]:
        """The numbers of this side's throws in the first round."""
        throws = self.battle.throws
        numbers = []
        for number, throw in enumerate(throws):
            if throw.round == throws[0].round and self.owns(throw.player):
                numbers.append(number)
        return numbers

    def _leave_out_interceptors(self, silent: Units) -> Units:
        """Take out of `army` the silent fighters that flew against a raid, and return them."""
        if self.attacking or self.at_sea or not self.battle.interceptors:
            return Counter()
        fighters = self._only(silent, lambda unit: unit.domain == AIR and unit.intercepts)
        away = Counter(list(fighters.elements())[: self.battle.interceptors])
        self.army -= away
        if away:
            self.notes.append(f"{self._spelt(away)} flew against the raid, and did not defend.")
        return away

    def _only(self, units: Units, test: Callable[[Unit], object]) -> Units:
        return Counter({key: count for key, count in units.items() if test(self.units[key])})

    def _always_fires(self, unit: Unit) -> bool:
        may_have_no_target = (
            unit.submerges or unit.cannot_hit or (self.at_sea and unit.domain == AIR)
        )
        return bool(unit.value(self.attacking) and unit.hit_points) and not may_have_no_target

    def check_damage(self, struck: list[Event]) -> None:
        """Find the units that came in damaged. Kamikaze hits that are used leave `struck`."""
        for event in list(struck):
            if not (self.attacking and self.owns(event.owner)):
                continue
            if ships := self._count(event.units) & (self.army - self.damaged):
                self.damaged += ships
                struck.remove(event)
        hits = [throw.hits for throw in self.battle.throws if not self.owns(throw.player)]
        if hits and None not in hits and not self.battle.had_aa_fire:
            self._infer_damage(sum(filter(None, hits)))
        if self.damaged:
            self.notes.append(f"{self._spelt(self.damaged)} came in damaged.")

    def _infer_damage(self, hits: int) -> None:
        """If the enemy's hits are too few for this side's losses, some ships came in damaged."""

        def needs_hits(unit: Unit) -> bool:
            return not (unit.defenceless or unit.lost_last or unit.is_suicidal(self.attacking))

        lost = self._only(self.lost() & self.army, needs_hits)
        needed = sum([self.units[key].hit_points * count for key, count in lost.items()])
        damaged_survivors = self._events(DAMAGED) - lost
        known_to_be_damaged = self.damaged & lost
        needed += damaged_survivors.total() - known_to_be_damaged.total()
        sturdy = self._only(lost - self.damaged, lambda unit: unit.spare_hits)
        found = list(sturdy.elements())[: max(0, needed - hits)]
        self.damaged.update(found)
        if needed - len(found) > hits and not self.at_sea:
            self.notes.append(
                f"{self._spelt(lost)} fell to {counted(hits, 'hit')}, which does not fit."
            )

    def text(self) -> str | None:
        """The army to type, if it is not the one listed."""
        if self.army == self.listed and not self.damaged:
            return None
        army = {}
        for key, count in (self.army - self.damaged).items():
            army[self.units[key].name] = count
        for key, count in self.damaged.items():
            army[f"damaged {self.units[key].name}"] = count
        return spell(army)

    def chose_to_dive(self, enemy: Evidence) -> bool:
        """Whether submarines dived by choice. Those that face only aircraft are made to."""
        for event in self.battle.events:
            if event.what == SUBMERGED and self.owns(event.owner):
                left = enemy.army - enemy._events(LOST, event.after)
                if any(self.units[key].domain != AIR for key in left):
                    return True
        return False
