"""What a defence costs in the places that it was not asked to hold."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import trips_among
from battlecalc.games.aa.turns.defence.search import Defence
from battlecalc.games.aa.turns.rows import Solver
from battlecalc.games.aa.turns.threats import defenders_among, threat_rows

LEAST_RISE = 0.01
"""A place whose danger grows by less than a point is not told of."""

FARTHEST_ROAD = 3
"""A road that is left open matters up to so many steps on: a ship's move from a base."""


class Weakened(NamedTuple):
    site: str
    before: float
    after: float
    """The enemies' chances there."""
    can_be_taken: bool


def capitals_of(board: Board, player: str) -> list[str]:
    """The capitals that the player's side holds, and that are its own."""
    capitals = []
    for name, territory in board.territories.items():
        is_at_home = territory.capital_of == territory.owner
        if is_at_home and board.between(player, territory.owner).allied:
            capitals.append(name)
    return capitals


def weakened_by(defence: Defence, solve: Solver) -> list[Weakened]:
    """The other places that the moves leave in more danger, the most changed first."""
    search = defence.search
    board, player = search.supply.board, search.supply.player
    friends = [each for each in board.players if board.between(player, each).allied]
    affected = _affected(defence) - search.defenders.keys()
    if not affected:
        return []

    def threats_in(position: Position, sites: set[str]) -> dict[str, tuple[float, bool]]:
        holders = defenders_among(position, friends, [])
        defenders = {site: holders[site] for site in sorted(sites) if site in holders}
        capitals = capitals_of(board, player)
        with progress.unwatched():
            rows = solve(threat_rows(position, defenders, search.request, solve, opened=capitals))
        worst: dict[str, tuple[float, bool]] = {}
        for row in rows:
            if result := row.result:
                chance = float(result.chance) * float(row.opening.chance if row.opening else 1)
                threat = chance, result.events["captures"] > 0
                worst[row.place] = max(threat, worst.get(row.place, threat))
        return worst

    after = threats_in(defence.position, affected)
    before = threats_in(search.supply.position, {s for s in after if after[s][0] >= LEAST_RISE})
    weakened = []
    for site, (chance, can_be_taken) in after.items():
        earlier, _ = before.get(site, (0, False))
        if chance >= earlier + LEAST_RISE:
            weakened.append(Weakened(site, earlier, chance, can_be_taken))
    return sorted(weakened, key=lambda each: each.before - each.after)


def _affected(defence: Defence) -> set[str]:
    """The places that units leave or stop in, and those behind any that is left empty."""
    supply, board = defence.search.supply, defence.position.board
    places = set()
    for trip in trips_among(defence.chosen):
        places.update([shift.place for shift in supply.shifts(trip)])
    for place in sorted(places):
        if not any(board.type_of(piece).hit_points for piece in board.territories[place].pieces):
            steps = FARTHEST_ROAD if board.territories[place].water else 1
            places.update([name for name, _ in board.within(place, steps)])
    return places
