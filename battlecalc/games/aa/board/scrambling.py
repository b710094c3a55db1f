"""The aircraft that a defender can send up to a battle nearby."""

from __future__ import annotations

from collections.abc import Collection

from battlecalc.games.aa.board.battles import defenders, landing_zones
from battlecalc.games.aa.board.board import FIGHT, Board
from battlecalc.games.aa.board.pieces import Piece


def scramblers(
    board: Board, site: str, attacker: str, planned: Collection[str] = ()
) -> list[Piece]:
    """The most that can come: from each base, the best defenders.

    `planned` are the places that landings from this zone would invade, besides those under way.
    """
    laws = board.rules
    if not laws.scrambling or (laws.scramble_to_sea_only and not board.territories[site].water):
        return []
    invaded = {battle.site for battle in board.battles if site in landing_zones(board, battle)}
    invaded.update(planned)
    limited = invaded and not (board.pending_in(site, FIGHT) or laws.scramble_to_any_landing)
    found = []
    for name, distance in board.within(site, max(t.scramble_range for t in board.types.values())):
        near = board.territories[name].neighbours
        island = len(near) == 1 and board.territories[near[0]].water
        if (island or not laws.scramble_from_islands_only) and (name in invaded or not limited):
            found += _from_base(board, name, distance, attacker)
    return found


def _from_base(board: Board, name: str, distance: int, attacker: str) -> list[Piece]:
    pieces = defenders(board, name, attacker)
    counts = [board.type_of(piece).scrambles for piece in pieces]
    planes = [piece for piece in pieces if board.type_of(piece).scramble_range >= distance]
    planes.sort(key=lambda plane: (-board.type_of(plane).defence, plane.type))
    return planes if min(counts, default=0) < 0 else planes[: sum(counts)]
