"""Blockers: single units that stand on an enemy's road to a post, so that it cannot pass.

A *post* is a place to hold. The *supply* has every *way* to reinforce a place, and `chosen` are
the ways that the defence has taken so far. Some ways *fit* if there are units, money and factory
room enough for them all.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.board.reinforcements import (
    Reinforcement,
    Reinforcements,
    staying,
)
from battlecalc.games.aa.board.trips import Trip, TripKind
from battlecalc.games.aa.telling.moves import moves_of
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.divider import cost_of
from battlecalc.result import Move


def enemies_passing(board: Board, danger: Danger) -> Counter[str]:
    """How many of the direct attack's troops and ships pass through each place on their road."""
    passing: Counter[str] = Counter()
    if not danger.direct:
        return passing  # `danger.waves` would be those of an attack that needs an opening.
    for move in moves_of(danger.waves) or ():
        # Aircraft fly over a blocker.
        units = sum([count for name, count in move.units.items() if not board.types[name].is_air])
        for place in _places_passed(board, move):
            passing[place] += units
    return +passing  # The plus drops the counts of 0: the places that only aircraft pass.


def _places_passed(board: Board, move: Move) -> Sequence[str]:
    """The places on a move's route where a blocker would stop it: those between its ends."""
    ends_at_sea = board.territories[move.route[-1]].water
    is_leg_of_a_landing = move.transport and ends_at_sea
    if is_leg_of_a_landing:
        # The transport has yet to unload, so a blocker in its last zone would stop it too.
        return move.route[1:]
    return move.route[1:-1]


def blocker_for(
    supply: Reinforcements, place: str, chosen: Sequence[Reinforcement], posts: Collection[str]
) -> Trip | None:
    """The trip of the cheapest unit that could block the place, by moving or by staying there.

    At equal cost, a unit that neither stands in a post nor has a trip already comes first.
    After that, the nearest does.
    """
    trips = [way for way in supply.to(place) if isinstance(way, Trip)]
    stacks_already_there = supply.move.context.stacks_able_to_act(place)
    trips += [staying(stack) for stack in stacks_already_there]
    prices = supply.position.rules(supply.player).prices()

    def rank(trip: Trip) -> tuple[int, bool, int]:
        cost = prices.of([(stack.piece.type, 1) for stack in trip.stack_of_each_unit()])
        leaves_a_post = trip.route[0] in posts
        has_a_trip_already = not supply.all_fit([*chosen, trip])
        return cost, leaves_a_post or has_a_trip_already, len(trip.route)

    return min(_single_blockers(trips), key=rank, default=None)


def _single_blockers(trips: Iterable[Trip]) -> Iterator[Trip]:
    """The trips in which one unit goes by itself, and would stop an enemy where it ends."""
    for trip in trips:
        goes_alone = trip.kind is TripKind.DIRECT and len(trip.movers) == 1
        if goes_alone and _can_block(trip.leader.unit_type):
            yield trip


def _can_block(unit_type: UnitType) -> bool:
    """Whether a unit of this type may be sent to stop an enemy."""
    if not unit_type.is_ship:
        return unit_type.takes_land
    if unit_type.ignorable or unit_type.defenceless:
        return False  # Enemies may sail past a submarine or a transport.
    if unit_type.deck:
        return False  # A carrier would stop them, but its aircraft depend on it.
    return bool(unit_type.hit_points)


def with_blocker(
    supply: Reinforcements,
    chosen: Sequence[Reinforcement],
    earlier_blockers: Sequence[Trip],
    new_blocker: Trip,
) -> list[Reinforcement] | None:
    """The chosen reinforcements with one more blocker. None if the rules forbid that.

    If every unit of the blocker's stack has a trip already, the trip that brings the cheapest
    defenders is cancelled to free one. An earlier blocker's trip is never cancelled.
    """
    ways = [*chosen, new_blocker]
    if not supply.all_fit(ways):
        cancellable = []
        for way in chosen:
            if isinstance(way, Trip) and way not in earlier_blockers:
                takes_from_same_stack = new_blocker.leader in way.stack_of_each_unit()
                if takes_from_same_stack:
                    cancellable.append(way)
        if not cancellable:
            return None
        cheapest = min(cancellable, key=lambda trip: cost_of(supply, [trip]))
        ways.remove(cheapest)
    return ways if supply.is_legal(ways) else None
