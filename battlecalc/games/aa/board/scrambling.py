"""The aircraft that a defender can send up to a battle nearby."""

from __future__ import annotations

from collections.abc import Collection

from battlecalc.games.aa.board.battles import defenders, landing_zones
from battlecalc.games.aa.board.board import BattleKind, Board
from battlecalc.games.aa.board.pieces import Piece


def scramblers(
    board: Board, site: str, attacker: str, planned_invasions: Collection[str] = ()
) -> list[Piece]:
    """The most aircraft that can come to a battle there: from each base, the best defenders.

    `planned_invasions` are the places that landings not yet made would invade from this zone.
    """
    rules = board.rules
    if not rules.scrambling:
        return []
    if rules.scramble_to_sea_only and not board.territories[site].water:
        return []
    # If the site is a sea zone, these are the places that troops invade from it.
    invaded = {battle.site for battle in board.battles if site in landing_zones(board, battle)}
    invaded.update(planned_invasions)
    # Against a landing with no sea battle, some games let only the invaded land scramble.
    has_sea_battle = bool(board.pending_in(site, BattleKind.FIGHT))
    is_only_a_landing = bool(invaded) and not has_sea_battle
    any_base_may_send = rules.scramble_to_any_landing or not is_only_a_landing

    longest_range = max(unit_type.scramble_range for unit_type in board.types.values())
    aircraft = []
    for name, distance in board.within(site, longest_range):
        if rules.scramble_from_islands_only and not _is_island(board, name):
            continue
        if any_base_may_send or name in invaded:
            aircraft += _from_base(board, name, distance, attacker)
    return aircraft


def _is_island(board: Board, name: str) -> bool:
    """Whether the place lies wholly inside one sea zone."""
    neighbours = board.territories[name].neighbours
    return len(neighbours) == 1 and board.territories[neighbours[0]].water


def _from_base(board: Board, name: str, distance: int, attacker: str) -> list[Piece]:
    """The aircraft that the air bases in one place can send this far, best defenders first."""
    pieces = defenders(board, name, attacker)
    aircraft = [piece for piece in pieces if board.type_of(piece).scramble_range >= distance]
    aircraft.sort(key=lambda piece: (-board.type_of(piece).defence, piece.type))
    # A base scrambles up to its limit, and any other piece's limit is 0.
    limits = [board.type_of(piece).scrambles for piece in pieces]
    if any(limit < 0 for limit in limits):  # One of the bases has no limit.
        return aircraft
    return aircraft[: sum(limits)]
