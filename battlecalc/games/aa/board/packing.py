"""Fitting aircraft onto decks, where each deck can wait in only one of the zones open to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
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
    search = _Backtracking(needs, rooms)
    return search.plan if search.land_the_rest(landed=0) else None


def all_fit(sizes: Sequence[int], capacities: Sequence[int]) -> bool:
    """Whether loads of these sizes can be shared out among ships that have these capacities.

    Sizes `[3, 3]` fit capacities `[3, 3]`, but not `[5, 1]`, since a load cannot be split.
    """
    # This is `pack` with every load and ship in the same zone, so that only space matters.
    same_zone = frozenset(["anywhere"])
    needs = [Need(same_zone, size) for size in sizes]
    rooms = [Room(same_zone, capacity) for capacity in capacities]
    return pack(needs, rooms) is not None


class _Backtracking:
    """A search that tries each aircraft on each deck, and takes it off again if the rest fail."""

    def __init__(self, needs: Sequence[Need], rooms: Sequence[Room]) -> None:
        self.needs = needs
        # The aircraft with the least choice go first, so that the search seldom has to go back.
        self.order = sorted(range(len(needs)), key=lambda index: len(needs[index].zones))
        # The 0s are placeholders, which are filled in as the aircraft are given decks.
        self.plan = DeckPlan(decks=[0] * len(needs), rooms=list(rooms))
        self.dead_ends: set[Hashable] = set()

    def land_the_rest(self, landed: int) -> bool:
        """Whether all the aircraft after the first `landed` find a deck. `plan` says which."""
        if landed == len(self.order):
            return True
        rooms = self.plan.rooms
        # Decks that are alike can stand in for one another, so a state ignores their order.
        state = landed, frozenset(Counter(rooms).items())
        if state in self.dead_ends:
            return False

        aircraft = self.order[landed]
        need = self.needs[aircraft]
        for deck, room in enumerate(rooms):
            if room.space < need.space or room.zones.isdisjoint(need.zones):
                continue
            # Try this deck. It must then wait in a zone that this aircraft can reach too.
            self.plan.decks[aircraft] = deck
            rooms[deck] = Room(room.zones & need.zones, room.space - need.space)
            if self.land_the_rest(landed + 1):
                return True
            rooms[deck] = room  # That failed, so take the aircraft off again.
        self.dead_ends.add(state)
        return False


def _plainly_too_many(needs: Sequence[Need], rooms: Sequence[Room]) -> bool:
    """Whether the aircraft confined to some area need more room than all decks can bring there.

    It is a quick test that saves a search. The areas are each aircraft's zones, and all together.
    """
    areas = {need.zones for need in needs}
    all_zones = frozenset[str]().union(*areas)
    for zones in [*areas, all_zones]:
        needed = sum(need.space for need in needs if need.zones <= zones)
        offered = sum(room.space for room in rooms if not room.zones.isdisjoint(zones))
        if needed > offered:
            return True
    return False
