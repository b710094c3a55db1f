"""Aircraft at sea, and the flight decks that they need."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.story import Army


def without_deck(troops: Troops, ashore: Army) -> Troops:
    """Each type of carrier aircraft, with how many of it find no room on a carrier.

    Those that are `ashore` scrambled from an air base, and go back there.
    """
    room = 0
    for unit, count in troops:
        # A damaged carrier holds no aircraft, unless the rules say that it still does.
        if unit.damaged_deck or not unit.damage:
            room += unit.deck * count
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
