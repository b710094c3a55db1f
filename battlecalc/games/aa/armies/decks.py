"""Aircraft at sea, and the flight decks that they need."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.story import Army


def without_deck(troops: Troops, ashore: Army) -> Troops:
    """Each type of carrier aircraft, with how many of it find no room on a carrier.

    `ashore` counts, by name, the aircraft that scrambled from an air base. They need no deck.
    """
    room = _deck_room(troops)
    scrambled_left = dict(ashore)  # One name may be listed several times in `troops`.
    aircraft = [(unit, count) for unit, count in troops if unit.needs_deck]
    homeless = []
    for unit, count in sorted(aircraft, key=_landing_order):
        back_to_base = min(count, scrambled_left.get(unit.name, 0))
        if back_to_base:
            scrambled_left[unit.name] -= back_to_base
        needing_a_deck = count - back_to_base
        if unit.deck_space:
            on_deck = min(needing_a_deck, room // unit.deck_space)
        else:
            on_deck = needing_a_deck  # On some maps an aircraft takes up no room.
        room -= on_deck * unit.deck_space
        homeless.append((unit, needing_a_deck - on_deck))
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
    """Whether `defence` leaves no more aircraft without a deck than the `original` fleet did."""
    homeless_now = size(without_deck(defence.troops, defence.scrambled))
    homeless_before = size(without_deck(original.troops, original.scrambled))
    return homeless_now <= homeless_before
