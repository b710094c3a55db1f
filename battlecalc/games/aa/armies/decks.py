"""Aircraft at sea, and the flight decks that they need."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.story import Army


def without_deck(troops: Troops, ashore: Army) -> Troops:
    """The aircraft that find no room. Those `ashore` have a base to go back to."""
    room = sum([u.deck * count for u, count in troops if u.damaged_deck or not u.damage])
    based, homeless = dict(ashore), []
    for unit, count in sorted(troops, key=lambda item: (item[0].deck_space, -item[0].defence)):
        if unit.needs_deck:
            home = min(count, based.get(unit.name, 0))
            based[unit.name], flying = based.get(unit.name, 0) - home, count - home
            landing = min(flying, room // unit.deck_space) if unit.deck_space else flying
            room -= landing * unit.deck_space
            homeless.append((unit, flying - landing))
    return homeless


def has_decks(defence: Force, original: Force) -> bool:
    """Whether a changed fleet is no shorter of decks than the one that the player gave."""
    now, before = (size(without_deck(f.troops, f.scrambled)) for f in (defence, original))
    return now <= before
