"""What a defence costs in the places that it was not asked to hold."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import trips_among
from battlecalc.games.aa.turns.defence.search import Defence, DefenceSearch
from battlecalc.games.aa.turns.rows import Solver
from battlecalc.games.aa.turns.threats import chance_to_fall, defenders_among, threat_rows

LEAST_RISE = 0.01
"""A place whose danger grows by less than a point is not told of."""

FARTHEST_ROAD = 3
"""A road that is left open matters up to so many steps on: a ship's move from a base."""


class Weakened(NamedTuple):
    site: str
    before: float
    """The chance that it falls without the defence's moves."""
    after: float


def capitals_of(board: Board, player: str) -> list[str]:
    """The capitals of the player and its allies that are still in their own nation's hands."""
    capitals = []
    for name, territory in board.territories.items():
        is_at_home = territory.capital_of == territory.owner
        if is_at_home and board.between(player, territory.owner).allied:
            capitals.append(name)
    return capitals


def weakened_by(defence: Defence, solve: Solver) -> list[Weakened]:
    """The other places that the moves leave in more danger, the most changed first."""
    search = defence.search
    affected = _affected(defence) - search.defenders.keys()
    if not affected:
        return []

    after = _worst_threats(search, defence.position, affected, solve)
    threatened = {site for site, chance in after.items() if chance >= LEAST_RISE}
    before = _worst_threats(search, search.supply.position, threatened, solve)
    weakened = []
    for site, chance_after in after.items():
        chance_before = before.get(site, 0)
        if chance_after >= chance_before + LEAST_RISE:
            weakened.append(Weakened(site, chance_before, chance_after))
    return sorted(weakened, key=lambda place: place.before - place.after)


def _worst_threats(
    search: DefenceSearch, position: Position, sites: set[str], solve: Solver
) -> dict[str, float]:
    """For each of these places, the chance that it falls to the greatest threat.

    Attacks for which one enemy opens the way for another are slow to find, and so are sought
    only against capitals.
    """
    board, player = search.supply.board, search.supply.player
    friends = [each for each in board.players if board.between(player, each).allied]
    holders = defenders_among(position, friends, [])
    defenders = {site: player for site in sorted(sites) if site in holders}
    capitals = capitals_of(board, player)
    with progress.unwatched():
        rows = solve(threat_rows(position, defenders, search.request, solve, opened=capitals))

    worst: dict[str, float] = {}
    for row in rows:
        chance = chance_to_fall(row.result)
        if row.opening:
            chance *= float(row.opening.chance)
        worst[row.place] = max(chance, worst.get(row.place, 0))
    return worst


def _affected(defence: Defence) -> set[str]:
    """The places whose danger the defence's moves may have changed.

    Those are where units leave or stop, and near any place that enemies can now pass through.
    """
    supply, board = defence.search.supply, defence.position.board
    places = set()
    for trip in trips_among(defence.chosen):
        places.update([shift.place for shift in supply.shifts(trip)])
    for place in sorted(places):
        territory = board.territories[place]
        is_guarded = any(board.type_of(piece).hit_points for piece in territory.pieces)
        if not is_guarded:
            steps = FARTHEST_ROAD if territory.water else 1
            places.update([name for name, _ in board.within(place, steps)])
    return places
