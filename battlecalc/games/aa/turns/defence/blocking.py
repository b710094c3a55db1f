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
    for plan in danger.direct[:1]:
        for move in moves_of(plan.waves) or ():
            units = sum([n for name, n in move.units.items() if not board.types[name].is_air])
            # A transport's voyage is in legs, each of which ends in a zone that could be barred.
            way = move.route[1:] if move.transport else move.route[1:-1]
            for place in way:
                passing[place] += units
    return +passing


def blocker_for(
    supply: Reinforcements, place: str, chosen: Sequence[Reinforcement], posts: Collection[str]
) -> Trip | None:
    """The cheapest unit that could stand there. One that the posts do not need is preferred."""
    ways = [way for way in supply.to(place) if isinstance(way, Trip)]
    ways += map(staying, supply.move.context.stacks_in(place))
    prices = supply.position.rules(supply.player).prices()

    def trouble(trip: Trip) -> tuple[int, bool, int]:
        cost = prices.of([(stack.piece.type, 1) for stack in trip.uses()])
        is_needed = trip.route[0] in posts or not supply.all_fit([*chosen, trip])
        return cost, is_needed, len(trip.route)

    return min(_blocking(ways), key=trouble, default=None)


def _blocking(trips: Iterable[Trip]) -> Iterator[Trip]:
    for trip in trips:
        if trip.kind is Kind.DIRECT and len(trip.movers) == 1 and _blocks(trip.movers[0].unit_type):
            yield trip


def _blocks(unit_type: UnitType) -> bool:
    """A carrier would too, but its aircraft depend on it."""
    if unit_type.is_ship:
        is_passed = unit_type.ignorable or unit_type.defenceless
        return bool(unit_type.hit_points) and not (is_passed or unit_type.deck)
    return unit_type.takes_land


def with_blocker(
    supply: Reinforcements,
    chosen: Sequence[Reinforcement],
    blockers: Sequence[Trip],
    blocker: Trip,
) -> list[Reinforcement] | None:
    """The reinforcements and the blocker, less one that needed its unit. None if illegal."""
    tried = [*chosen, blocker]
    if not supply.all_fit(tried):
        rivals = [way for way in chosen if blocker.movers[0] in uses(way) and way not in blockers]
        if not rivals:
            return None
        tried.remove(min(rivals, key=lambda way: cost_of(supply, [way])))
    return tried if supply.is_legal(tried) else None
