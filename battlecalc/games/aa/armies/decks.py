"""Aircraft at sea, and the flight decks that they need."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.story import Army


def without_deck(troops: Troops, ashore: Army) -> Troops:
    """The aircraft that find no room. Those `ashore` have a base to go back to."""
    room = sum([unit.deck * n for unit, n in troops if unit.damaged_deck or not unit.damage])
    with_a_base = dict(ashore)
    aircraft = [(unit, count) for unit, count in troops if unit.needs_deck]
    # The smallest land first and, of those, the best defenders.
    aircraft.sort(key=lambda item: (item[0].deck_space, -item[0].defence))
    homeless = []
    for unit, count in aircraft:
        going_home = min(count, with_a_base.get(unit.name, 0))
        with_a_base[unit.name] = with_a_base.get(unit.name, 0) - going_home
        flying = count - going_home
        landing = min(flying, room // unit.deck_space) if unit.deck_space else flying
        room -= landing * unit.deck_space
        homeless.append((unit, flying - landing))
    return homeless


def has_decks(defence: Force, original: Force) -> bool:
    """Whether a changed fleet is no shorter of decks than the one that the player gave."""
    now = size(without_deck(defence.troops, defence.scrambled))
    before = size(without_deck(original.troops, original.scrambled))
    return now <= before
