"""The units of a summary's battles, read from its text: who fought, and who came by sea.

A *throw* is one line of dice: the units that fired together, and their hits.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.games.aa.armies.reading import ArmyReader, Troops
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.rulesets.model import LAND, SEA, Rules
from battlecalc.games.aa.triplea.summaries import Fought, Throw
from battlecalc.games.common.armies import totals
from battlecalc.story import Army

_SEA_ZONE_NAME = r"(?i)sea zone|^sz ?\d"


class SeaSupport(NamedTuple):
    """The part of an attack on land that came from the sea."""

    bombarding: Army
    landed: Army


class SummaryArmies:
    """Reads a summary's lists of units, by the rules of a map or of an edition with no board."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.reader = ArmyReader(source.rules(), notes=[])

    def troops(self, text: str) -> Troops:
        """The units in a list such as "2 infantry and 1 fighter". An error in it names --att."""
        return self.reader.read(text, "--att").troops

    def side(self, battle: Fought, attacking: bool) -> Troops:
        """The units that the summary lists for the attacker, or else for the defender."""
        if attacking:
            return self.troops(battle.attack)
        return self.reader.read(battle.defence, "--def").troops

    def rules_of(self, player: str, tech: Sequence[str] = ()) -> Rules:
        """The player's rules with any `tech` added. An unknown player gets the game's rules."""
        board = self.source.board
        is_on_board = board and player in board.players
        return self.source.rules(player if is_on_board else None, tech)

    def is_at_sea(self, battle: Fought) -> bool:
        """Whether the battle is at sea. If the board does not have the place, the units tell."""
        board = self.source.board
        if board and battle.site in board.territories:
            return board.territories[battle.site].water
        # A summary never lists ships in a land battle, even if they bombard.
        troops = self.side(battle, attacking=True) + self.side(battle, attacking=False)
        return any(unit.domain == SEA for unit, _ in troops)

    def sea_support(self, battle: Fought) -> SeaSupport:
        """The ships that bombarded in a battle on land, and the troops that came to it by sea."""
        ships = self._bombarding_ships(battle)
        land_attackers = _army_of(self.troops(battle.attack), LAND)
        # The moves may unload more troops than the battle lists, so each type has the lower count.
        landed = dict(Counter(land_attackers) & Counter(self._arrivals_by_sea(battle)))
        if ships and not landed:
            # Ships bombard only for a landing, so there was one, though no move shows it. With
            # nothing to tell who came by sea, all the land units are taken to have done so.
            landed = land_attackers
        return SeaSupport(ships, landed)

    def _bombarding_ships(self, battle: Fought) -> Army:
        """The ships in the attacker's first dice lines. The battle's own list never has them."""
        fired: Troops = []
        for throw in first_round_throws(battle, battle.attacker):
            fired += self.troops(throw.units)
        return _army_of(fired, SEA)

    def _arrivals_by_sea(self, battle: Fought) -> Army:
        """The land units that the summary's moves bring to the battle from a sea zone."""
        from_the_sea: Troops = []
        for units, origin in battle.arrivals:
            if self._is_sea_zone(origin):
                from_the_sea += self.troops(units)
        return _army_of(from_the_sea, LAND)

    def _is_sea_zone(self, place: str) -> bool:
        """Whether the place is water. If the board does not have it, only its name can tell."""
        board = self.source.board
        if board and place in board.territories:
            return board.territories[place].water
        return bool(re.search(_SEA_ZONE_NAME, place))


def first_round_throws(battle: Fought, player: str) -> list[Throw]:
    """The player's throws in the battle's first round."""
    # Most versions of TripleA print the first round as "round 2", so the lowest number is sought.
    first = min([throw.round for throw in battle.throws], default=0)
    return [throw for throw in battle.throws if throw.round == first and throw.player == player]


def _army_of(troops: Troops, domain: str) -> dict[str, int]:
    """The count of each type among the troops that is of this domain: land, sea or air."""
    return totals([(unit.name, count) for unit, count in troops if unit.domain == domain])
