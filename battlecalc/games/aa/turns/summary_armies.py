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
        """Whether the battle is at sea, by the board or else by whether either side has a ship."""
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
        unloaded = self._arrivals_by_sea(battle)
        # The moves may unload more troops than the battle lists. `&` takes each type's lower count.
        landed = dict(Counter(land_attackers) & Counter(unloaded))
        if ships and not landed:
            # Ships bombard only for a landing, so some troops landed, though no move shows which.
            # All the land units are then taken to have come by sea.
            landed = land_attackers
        return SeaSupport(ships, landed)

    def _bombarding_ships(self, battle: Fought) -> Army:
        """The ships that bombarded in a land battle: those in the attacker's first round of dice.

        Only the dice show these ships, since the list at the head of the battle leaves them out.
        """
        fired: Troops = []
        for throw in first_round_throws(battle, battle.attacker):
            fired += self.troops(throw.units)
        return _army_of(fired, SEA)

    def _arrivals_by_sea(self, battle: Fought) -> Army:
        """The land units that the summary's moves bring to the battle from a sea zone."""
        from_the_sea: Troops = []
        for unit_list, origin in battle.arrivals:
            if self._is_sea_zone(origin):
                from_the_sea += self.troops(unit_list)
        return _army_of(from_the_sea, LAND)  # Aircraft from a carrier are not part of a landing.

    def _is_sea_zone(self, place: str) -> bool:
        """Whether the place is water, by the board or else by a name such as "12 Sea Zone"."""
        board = self.source.board
        if board and place in board.territories:
            return board.territories[place].water
        return bool(re.search(_SEA_ZONE_NAME, place))


def first_round_throws(battle: Fought, player: str) -> list[Throw]:
    """The player's throws in the battle's first round."""
    # Most versions of TripleA print the first round as "round 2", so the lowest number is sought.
    first_round = min([throw.round for throw in battle.throws], default=0)
    players_throws = [throw for throw in battle.throws if throw.player == player]
    return [throw for throw in players_throws if throw.round == first_round]


def _army_of(troops: Troops, domain: str) -> dict[str, int]:
    """The troops of one domain (land, sea or air), as a count for each name."""
    return totals([(unit.name, count) for unit, count in troops if unit.domain == domain])
