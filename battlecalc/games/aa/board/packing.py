"""Fitting aircraft onto decks, where each deck can wait in only one of the zones open to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple


class Need(NamedTuple):
    """The room that one aircraft needs, in any of these zones."""

    zones: frozenset[str]
    space: int


class Room(NamedTuple):
    """The room on one deck, which can be in any one of these zones."""

    zones: frozenset[str]
    space: int


class DeckPlan(NamedTuple):
    """A deck for every aircraft."""

    decks: list[int]
    """The index of each aircraft's deck."""
    rooms: list[Room]
    """What is left on each deck, and the zones where all of its aircraft can reach it."""


def pack(needs: Sequence[Need], rooms: Sequence[Room]) -> DeckPlan | None:
    """A way to land all the aircraft, if there is any. The earlier decks are preferred."""
    if _plainly_too_many(needs, rooms):
        return None
    # It backtracks, and the aircraft with the least choice go first so that it seldom has to.
    order = sorted(range(len(needs)), key=lambda index: len(needs[index].zones))
    packing = DeckPlan([0] * len(needs), list(rooms))
    dead_ends: set[tuple[int, frozenset[tuple[Room, int]]]] = set()

    def land_from(landed: int) -> bool:
        """Whether the rest can land, once so many have. If they can, `packing` says how."""
        if landed == len(order):
            return True
        # Decks that are alike can stand in for one another, so a state ignores their order.
        state = landed, frozenset(Counter(packing.rooms).items())
        if state in dead_ends:
            return False
        need = needs[order[landed]]
        for deck, room in enumerate(packing.rooms):
            if room.space < need.space or room.zones.isdisjoint(need.zones):
                continue
            # Try this deck. It must then wait in a zone that this aircraft can reach too.
            packing.decks[order[landed]] = deck
            packing.rooms[deck] = Room(room.zones & need.zones, room.space - need.space)
            if land_from(landed + 1):
                return True
            packing.rooms[deck] = room  # That failed, so take the aircraft off again.
        dead_ends.add(state)
        return False

    return packing if land_from(0) else None


def _plainly_too_many(needs: Sequence[Need], rooms: Sequence[Room]) -> bool:
    """Whether the aircraft that are confined to some zones outnumber all that can meet them."""
    groups = {need.zones for need in needs}
    all_zones = frozenset[str]().union(*groups)
    for zones in [*groups, all_zones]:
        needed = sum(need.space for need in needs if need.zones <= zones)
        offered = sum(room.space for room in rooms if not room.zones.isdisjoint(zones))
        if needed > offered:
            return True
    return False
