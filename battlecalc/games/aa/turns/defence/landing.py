"""Landing the aircraft that a defence has no use for, since those without orders are lost.

An aircraft is *stranded* if it cannot stay where it is. The *supply* has every move and placement
that the player can make, and `chosen` are those that the defence has made so far. Some of them
*fit* if there are units enough for them all, and `supply.made` gives the position that they leave.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reinforcements import NewUnit, Reinforcement, Reinforcements
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.safe_landing import MOST_AIRFIELDS_COMPARED, safest


def with_landings(
    supply: Reinforcements, chosen: Sequence[Reinforcement], exposure: Exposure
) -> list[Reinforcement]:
    """The chosen reinforcements, and then the moves that save any aircraft that they strand."""
    chosen = list(chosen)
    landed: dict[str, list[Piece]] = defaultdict(list)  # The aircraft sent to each territory.
    for stack in _stranded_stacks(supply, chosen):
        # Each pass saves one of the stack's aircraft, on land if it can.
        while _is_still_stranded(supply, chosen, stack):
            if flight := _safest_flight_to_land(supply, chosen, stack, landed, exposure):
                landed[flight.site].append(stack.piece)
                chosen.append(flight)
            elif moves := _moves_to_a_deck(supply, chosen, stack):
                chosen += moves
            else:
                break  # The rest of the stack cannot be saved.
    return chosen


def _stranded_stacks(supply: Reinforcements, chosen: Sequence[Reinforcement]) -> list[Stack]:
    """The stacks of aircraft in the places where some are stranded.

    Those with the least movement left come first, since they have the fewest places to choose from.
    """
    stacks = []
    for place in supply.made(chosen).stranded_aircraft():
        for stack in supply.move.context.stacks_able_to_act(place):
            if stack.unit_type.is_air:
                stacks.append(stack)
    return sorted(stacks, key=lambda stack: stack.movement_left)


def _is_still_stranded(
    supply: Reinforcements, chosen: Sequence[Reinforcement], stack: Stack
) -> bool:
    """Whether any aircraft of the stack's type, in its place, still has nowhere to land."""
    stranded = supply.made(chosen).stranded_aircraft().get(stack.origin, ())
    return any(piece.type == stack.piece.type for piece in stranded)


def _flights(supply: Reinforcements, stack: Stack, at_sea: bool) -> Iterator[Trip]:
    """The flights of one of the stack's aircraft, nearest first: to sea if `at_sea`, or to land."""
    for place, _distance in supply.board.within(stack.origin, int(stack.movement_left)):
        if supply.board.territories[place].water == at_sea:
            for trip in supply.move.trips_to(place):
                is_this_aircraft_alone = trip.movers == (stack,)
                if is_this_aircraft_alone:
                    yield trip


def _safest_flight_to_land(
    supply: Reinforcements,
    chosen: Sequence[Reinforcement],
    stack: Stack,
    landed: dict[str, list[Piece]],
    exposure: Exposure,
) -> Trip | None:
    """The flight to the safest land in reach, if any. `landed` has the aircraft sent so far."""
    flights: dict[str, Trip] = {}
    for trip in _flights(supply, stack, at_sea=False):
        if len(flights) < MOST_AIRFIELDS_COMPARED and supply.all_fit([*chosen, trip]):
            flights[trip.site] = trip
    if not flights:
        return None
    airfield = safest(list(flights), [stack.piece], landed, exposure)
    return flights[airfield]


def _moves_to_a_deck(
    supply: Reinforcements, chosen: Sequence[Reinforcement], stack: Stack
) -> list[Reinforcement]:
    """The simplest moves that put one of the stack's aircraft on a carrier. Empty if none do."""
    flights = list(_flights(supply, stack, at_sea=True))
    # The aircraft flies to a carrier, or a carrier comes to it, or else both move.
    options: list[list[Reinforcement]] = [[flight] for flight in flights]
    for carrier in _carriers_for(supply, stack.origin):
        options.append([carrier])
    for flight in flights:
        for carrier in _carriers_for(supply, flight.site):
            options.append([carrier, flight])

    stranded_now = _count_stranded(supply, chosen)
    for moves in options:
        tried = [*chosen, *moves]
        is_legal = supply.all_fit(tried) and supply.is_legal(tried)
        if is_legal and _count_stranded(supply, tried) < stranded_now:
            return moves
    return []


def _carriers_for(supply: Reinforcements, zone: str) -> Iterator[Reinforcement]:
    """The carriers that could sail to the zone, or are in hand and could be placed there."""
    for way in supply.to(zone):
        is_to_be_bought = isinstance(way, NewUnit) and way.price is not None
        arrival = supply.gained(way)[0]  # Any others are the allied aircraft that it carries.
        is_carrier = supply.board.type_of(arrival).deck > 0
        if is_carrier and not is_to_be_bought:
            yield way


def _count_stranded(supply: Reinforcements, chosen: Sequence[Reinforcement]) -> int:
    """How many aircraft have nowhere to land once these reinforcements are made."""
    by_place = supply.made(chosen).stranded_aircraft()
    return sum(map(len, by_place.values()))
