"""Single units that would stand in an enemy's way to the places that are defended."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.board.reinforcements import (
    Reinforcement,
    Reinforcements,
    staying,
    uses,
)
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.telling.moves import moves_of
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.garrisons import cost_of


def roads(board: Board, danger: Danger) -> Counter[str]:
    """The places that the enemies' troops and ships pass through, with how many do."""
    passing: Counter[str] = Counter()
    if not danger.direct:
        return passing
    # The plans differ only in their orders of loss, so the first has everyone's moves.
    for move in moves_of(danger.direct[0].waves) or ():
        units = 0
        for name, count in move.units.items():
            if not board.types[name].is_air:  # Aircraft fly over a blocker.
                units += count
        # A transport's voyage is in legs, each of which ends in a zone that could be barred.
        places = move.route[1:-1]
        if move.transport and board.territories[move.route[-1]].water:
            places = move.route[1:]
        for place in places:
            passing[place] += units
    return +passing  # The plus drops the counts of 0: the places that only aircraft pass.


def blocker_for(
    supply: Reinforcements, place: str, chosen: Sequence[Reinforcement], posts: Collection[str]
) -> Trip | None:
    """The cheapest unit that could stand there. Of equals, one that the posts can spare."""
    ways = [way for way in supply.to(place) if isinstance(way, Trip)]
    ways += map(staying, supply.move.context.stacks_in(place))
    prices = supply.position.rules(supply.player).prices()

    def cheapest_first(trip: Trip) -> tuple[int, bool, int]:
        cost = prices.of([(stack.piece.type, 1) for stack in trip.uses()])
        is_needed = trip.route[0] in posts or not supply.all_fit([*chosen, trip])
        return cost, is_needed, len(trip.route)

    return min(_single_blockers(ways), key=cheapest_first, default=None)


def _single_blockers(trips: Iterable[Trip]) -> Iterator[Trip]:
    """The trips in which one unit goes by itself, and would stop an enemy where it ends."""
    for trip in trips:
        goes_alone = trip.kind is Kind.DIRECT and len(trip.movers) == 1
        if goes_alone and _can_block(trip.movers[0].unit_type):
            yield trip


def _can_block(unit_type: UnitType) -> bool:
    """Whether the unit may be sent to stop an enemy.

    A carrier would stop one too, but is never sent, since its aircraft depend on it.
    """
    if unit_type.is_ship:
        can_be_passed = unit_type.ignorable or unit_type.defenceless
        return bool(unit_type.hit_points) and not (can_be_passed or unit_type.deck)
    return unit_type.takes_land


def with_blocker(
    supply: Reinforcements,
    chosen: Sequence[Reinforcement],
    blockers: Sequence[Trip],
    blocker: Trip,
) -> list[Reinforcement] | None:
    """The chosen reinforcements with one more blocker. None if the rules forbid that.

    If the blocker's unit already has other orders, the cheapest of those is cancelled.
    """
    tried = [*chosen, blocker]
    if not supply.all_fit(tried):
        unit = blocker.movers[0]
        other_orders = [way for way in chosen if unit in uses(way) and way not in blockers]
        if not other_orders:
            return None
        cheapest = min(other_orders, key=lambda way: cost_of(supply, [way]))
        tried.remove(cheapest)
    return tried if supply.is_legal(tried) else None
