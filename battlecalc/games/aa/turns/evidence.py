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
        self.battle, self.attacking, self.at_sea, self.reader = battle, attacking, at_sea, reader
        self.units = reader.rules.units
        self.listed = self._count(battle.attack if attacking else battle.defence)
        self.army = self.listed.copy()
        self.damaged: Units = Counter()
        self.notes: list[str] = []

    def owns(self, player: str) -> bool:
        """The attacker's allies only look on, so their units are neither side's."""
        if self.attacking:
            return player == self.battle.attacker
        return player != self.battle.attacker and player not in self.battle.allies

    def _count(self, *lists: str) -> Units:
        option = "--att" if self.attacking else "--def"
        found: Units = Counter()
        for text in lists:
            for unit, count in self.reader.read(text, option).troops:
                if not (self.at_sea and unit.domain == LAND):
                    found[unit.key] += count
        return found

    def _events(self, what: str, until: float = inf) -> Units:
        events = [e for e in self.battle.events if e.what == what and e.after <= until]
        return self._count(*[event.units for event in events if self.owns(event.owner)])

    def _spelt(self, units: Units) -> str:
        return spell({self.units[key].name: count for key, count in units.items()})

    def lost(self) -> Units:
        return self._count(*[units for who, units in self.battle.casualties if self.owns(who)])

    def check_dice(self) -> None:
        """Whoever fires in the first round was there, and whoever could and does not was not."""
        throws = self.battle.throws
        first = [
            place
            for place, throw in enumerate(throws)
            if throw.round == throws[0].round and self.owns(throw.player)
        ]
        firing = self._count(*[throws[place].units for place in first])
        firing = self._only(firing, lambda unit: self.at_sea or unit.domain != SEA)
        if unlisted := firing - self.army:
            self.army += unlisted
            self.notes.append(f"{self._spelt(unlisted)} threw dice, so fought, though not listed.")
        early = self._events(LOST, first[-1]) if first else Counter()
        silent = self._only(self.army - firing - early, self._always_fires)
        if self.battle.interceptors and not (self.attacking or self.at_sea):
            planes = self._only(silent, lambda unit: unit.domain == AIR and unit.intercepts)
            away = Counter(list(planes.elements())[: self.battle.interceptors])
            self.army, silent = self.army - away, silent - away
            if away:
                self.notes.append(f"{self._spelt(away)} flew against the raid, and did not defend.")
        if silent and first and not self.battle.had_aa_fire and self.battle.events:
            self.notes.append(f"{self._spelt(silent)} threw no dice, so its odds may be off.")

    def _only(self, units: Units, test: Callable[[Unit], object]) -> Units:
        return Counter({key: count for key, count in units.items() if test(self.units[key])})

    def _always_fires(self, unit: Unit) -> bool:
        choosy = unit.submerges or unit.cannot_hit or (self.at_sea and unit.domain == AIR)
        return bool(unit.value(self.attacking) and unit.hit_points) and not choosy

    def check_damage(self, struck: list[Event]) -> None:
        """Units that sank to too few hits came in damaged. `struck` loses what is used here."""
        for event in [each for each in struck if self.attacking and self.owns(each.owner)]:
            if ships := self._count(event.units) & (self.army - self.damaged):
                self.damaged += ships
                struck.remove(event)
        hits = [throw.hits for throw in self.battle.throws if not self.owns(throw.player)]
        if hits and None not in hits and not self.battle.had_aa_fire:
            self._explain(sum(filter(None, hits)))
        if self.damaged:
            self.notes.append(f"{self._spelt(self.damaged)} came in damaged.")

    def _explain(self, hits: int) -> None:
        def needs_hits(unit: Unit) -> bool:
            return not (unit.defenceless or unit.lost_last or unit.is_suicidal(self.attacking))

        lost = self._only(self.lost() & self.army, needs_hits)
        needed = sum([self.units[key].hit_points * count for key, count in lost.items()])
        needed += (self._events(DAMAGED) - lost).total() - (self.damaged & lost).total()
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
        whole = {self.units[key].name: n for key, n in (self.army - self.damaged).items()}
        return spell(whole | {f"damaged {self.units[k].name}": n for k, n in self.damaged.items()})

    def chose_to_dive(self, enemy: Evidence) -> bool:
        """Submarines that face only aircraft are made to, which is no retreat."""
        for event in self.battle.events:
            if event.what == SUBMERGED and self.owns(event.owner):
                left = enemy.army - enemy._events(LOST, event.after)
                if any(self.units[key].domain != AIR for key in left):
                    return True
        return False
