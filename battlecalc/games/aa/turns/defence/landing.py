"""Landing the aircraft that a defence has no use for, since those without orders are lost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reinforcements import NewUnit, Reinforcement, Reinforcements
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.safe_landing import MOST_PLACES, safest


def with_landings(
    supply: Reinforcements, chosen: Sequence[Reinforcement], exposure: Exposure
) -> list[Reinforcement]:
    """The reinforcements, and then a way down for every other aircraft that has one."""
    chosen = list(chosen)
    arrivals: dict[str, list[Piece]] = defaultdict(list)
    for stack in _stacks_in_the_air(supply, chosen):
        while _count_in_the_air(supply, chosen, stack):
            way_down = _to_land(supply, chosen, stack, arrivals, exposure)
            way_down = way_down or _to_a_deck(supply, chosen, stack)
            if not way_down:
                break
            chosen += way_down
    return chosen


def _stacks_in_the_air(supply: Reinforcements, chosen: Sequence[Reinforcement]) -> list[Stack]:
    """The aircraft with nowhere to stay. Those with the least movement left choose first."""
    stacks = []
    for place in supply.made(chosen).stranded_aircraft():
        stacks += [each for each in supply.move.context.stacks_in(place) if each.unit_type.is_air]
    return sorted(stacks, key=lambda stack: stack.left)


def _count_in_the_air(supply: Reinforcements, chosen: Sequence[Reinforcement], stack: Stack) -> int:
    """How many aircraft of the stack's type, in its place, still have nowhere to land."""
    stranded = supply.made(chosen).stranded_aircraft().get(stack.origin, ())
    return len([piece for piece in stranded if piece.type == stack.piece.type])


def _flights(supply: Reinforcements, stack: Stack, at_sea: bool) -> Iterator[Trip]:
    """The aircraft's flights to sea zones, or else to land, the nearest first."""
    for place, _ in supply.board.within(stack.origin, int(stack.left)):
        if supply.board.territories[place].water == at_sea:
            for trip in supply.move.trips_to(place):
                if trip.movers == (stack,):
                    yield trip


def _to_land(
    supply: Reinforcements,
    chosen: Sequence[Reinforcement],
    stack: Stack,
    arrivals: dict[str, list[Piece]],
    exposure: Exposure,
) -> list[Reinforcement]:
    """The flight to the safest land in reach, if there is any. It is added to `arrivals`."""
    flights: dict[str, Trip] = {}
    for trip in _flights(supply, stack, at_sea=False):
        if len(flights) < MOST_PLACES and supply.all_fit([*chosen, trip]):
            flights[trip.site] = trip
    if not flights:
        return []
    airfield = safest(list(flights), [stack.piece], arrivals, exposure)
    arrivals[airfield].append(stack.piece)
    return [flights[airfield]]


def _to_a_deck(
    supply: Reinforcements, chosen: Sequence[Reinforcement], stack: Stack
) -> list[Reinforcement]:
    """The moves that give an aircraft a deck: one that is there, or else a carrier that comes."""
    flights = list(_flights(supply, stack, at_sea=True))
    # The simplest come first: the aircraft flies to a carrier, a carrier comes, or both move.
    ways: list[list[Reinforcement]] = [[flight] for flight in flights]
    for carrier in _carriers(supply, stack.origin):
        ways.append([carrier])
    for flight in flights:
        for carrier in _carriers(supply, flight.site):
            ways.append([carrier, flight])

    stranded = _count_stranded(supply, chosen)
    for way in ways:
        tried = [*chosen, *way]
        is_legal = supply.all_fit(tried) and supply.is_legal(tried)
        if is_legal and _count_stranded(supply, tried) < stranded:
            return way
    return []


def _carriers(supply: Reinforcements, zone: str) -> Iterator[Reinforcement]:
    """The carriers that could sail to the zone, or are in hand and could be placed there."""
    for way in supply.to(zone):
        is_to_be_bought = isinstance(way, NewUnit) and way.price is not None
        piece = supply.gained(way)[0]
        if supply.board.type_of(piece).deck and not is_to_be_bought:
            yield way


def _count_stranded(supply: Reinforcements, chosen: Sequence[Reinforcement]) -> int:
    """How many aircraft have nowhere to land once these reinforcements are made."""
    by_place = supply.made(chosen).stranded_aircraft()
    return sum(map(len, by_place.values()))
