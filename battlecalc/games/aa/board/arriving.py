"""Putting units somewhere by hand, whatever the rules say, and what follows from their arrival."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import ANY_ROUND, BattleKind, Board, Pending, Turn
from battlecalc.games.aa.board.draft import Draft
from battlecalc.games.aa.board.pieces import Piece


def after_arrival(board: Board, pieces: Sequence[Piece], start: str | None, end: str) -> Board:
    """The board with one player's pieces put in `end`. Without a `start`, they are new.

    Among enemies they begin a battle, or join one. In an empty enemy territory they capture it.
    """
    owner = pieces[0].owner
    is_attack = _is_attack(board, owner, end, are_new=start is None)
    ships_first = sorted(pieces, key=lambda piece: not board.type_of(piece).is_ship)
    draft = Draft(board)
    arrived = []
    for piece in ships_first:  # Troops can then board the ships that come with them.
        arriving = _as_attacker(board, piece, start) if is_attack else piece
        arrived.append(_put_down(draft, arriving, start, end))

    if is_attack and battles.is_defended(board, end, owner):
        _join_battle(draft, arrived, start, end)
    elif is_attack and board.can_be_held_by(end, arrived):  # Aircraft alone capture nothing.
        draft.capture(end, owner)
    return draft.finished()


def _is_attack(board: Board, owner: str, place: str, are_new: bool) -> bool:
    """Whether the owner's units attack the place by arriving there.

    Any arrival on enemy land is an attack. At sea, enemy fleets can share a zone without a battle.
    """
    territory = board.territories[place]
    if not territory.water:
        return board.between(owner, territory.owner).at_war
    if not battles.is_defended(board, place, owner):
        return False
    if board.battle_for(place) is not None:
        return True  # The units join the battle that is pending.
    # Only a combat move begins a sea battle. Ships that are built beside enemies begin none.
    is_owners_turn = owner == board.to_move
    combat_move_is_not_over = board.is_next_to_attack(owner)
    return is_owners_turn and combat_move_is_not_over and not are_new


def _as_attacker(board: Board, piece: Piece, start: str | None) -> Piece:
    """The piece with no movement left, and marked as `landed` if it is troops from a sea zone."""
    comes_from_sea = start is not None and board.territories[start].water
    return piece._replace(landed=comes_from_sea and board.type_of(piece).is_land, moved=inf)


def _put_down(draft: Draft, piece: Piece, start: str | None, end: str) -> Piece:
    """Put the piece in `end`, aboard a transport if it needs one, and return it as it is there."""
    arrived = piece._replace(aboard=_transport_to_board(draft, piece, end))
    # If a ship has brought the piece as cargo, it has left `start` and is in `end` already.
    # `remove` and `move` both accept a piece that is missing, so either way `end` gets it once.
    draft.remove(end, [piece])
    if start is None:
        draft.add(end, [arrived])
    else:
        draft.move(arrived, start, end)
    return arrived


def _transport_to_board(draft: Draft, piece: Piece, place: str) -> int | None:
    """The number of a friendly ship there with room for the piece.

    It is None if the piece is not a land unit at sea, or if no ship has room.
    """
    board = draft.original
    bulk = board.type_of(piece).bulk
    is_troops_at_sea = board.territories[place].water and board.type_of(piece).is_land
    if not (is_troops_at_sea and bulk):  # A type with no bulk takes no room, or cannot be carried.
        return None
    for ship in draft.pieces_in(place):
        # The piece may be aboard already, and must not count against its own room.
        cargo = [other for other in draft.cargo_of(ship, place) if other.number != piece.number]
        load = sum([board.type_of(other).bulk or 0 for other in cargo])
        is_friendly = board.between(piece.owner, ship.owner).allied
        if is_friendly and load + bulk <= board.type_of(ship).capacity:
            return ship.number
    return None


def _join_battle(draft: Draft, pieces: list[Piece], start: str | None, site: str) -> None:
    """Add the pieces to the attackers at the site, and begin a battle if none is pending."""
    board, owner = draft.original, pieces[0].owner
    battle = board.battle_for(site) or Pending(site, BattleKind.FIGHT, owner)
    others = [other for other in board.battles if other is not battle]
    came_from = dict(battle.came_from)
    if start is not None:
        came_from[start] = [*came_from.get(start, ()), *pieces]
    battle = battle._replace(attackers=[*battle.attackers, *pieces], came_from=came_from)
    turn = draft.turn or Turn(board.to_move, round=ANY_ROUND)  # A map has no turn yet.
    draft.turn = turn._replace(battles=[*others, battle])
