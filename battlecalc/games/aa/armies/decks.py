"""Aircraft at sea, and the flight decks that they need."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.story import Army


def without_deck(troops: Troops, ashore: Army) -> Troops:
    """Each type of carrier aircraft, with how many of it find no room on a carrier.

    Those that are `ashore` scrambled from an air base, and go back there.
    """
    room = _deck_room(troops)
    with_a_base = dict(ashore)
    aircraft = [(unit, count) for unit, count in troops if unit.needs_deck]
    homeless = []
    for unit, count in sorted(aircraft, key=_landing_order):
        going_home = min(count, with_a_base.get(unit.name, 0))
        if going_home:
            with_a_base[unit.name] -= going_home
        needing_a_deck = count - going_home
        landing = needing_a_deck
        if unit.deck_space:  # On some maps an aircraft takes up no room.
            landing = min(needing_a_deck, room // unit.deck_space)
        room -= landing * unit.deck_space
        homeless.append((unit, needing_a_deck - landing))
    return homeless


def _deck_room(troops: Troops) -> int:
    """The space on all the carriers. A damaged one has none, unless the rules say that it has."""
    room = 0
    for unit, count in troops:
        if unit.damaged_deck or not unit.damage:
            room += unit.deck * count
    return room


def _landing_order(aircraft: tuple[Unit, int]) -> tuple[int, int]:
    """A key by which the smallest aircraft land first and, of those, the best defenders."""
    unit, _ = aircraft
    return unit.deck_space, -unit.defence


def has_decks(defence: Force, original: Force) -> bool:
    """Whether a changed fleet is no shorter of decks than the one that the player gave."""
    homeless_now = size(without_deck(defence.troops, defence.scrambled))
    homeless_before = size(without_deck(original.troops, original.scrambled))
    return homeless_now <= homeless_before
