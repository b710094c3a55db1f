"""What the rules have against a move that a player makes by hand."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.aa.armies.board_words import by_owner
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.story import spell


def objection(position: Position, pieces: Sequence[Piece], start: str, end: str) -> str | None:
    """Why the pieces cannot go from the start to the end in one move. None if they can."""
    for owner, owners_pieces in by_owner(pieces).items():
        if _is_attack(position, owner, end):
            reason = _objection_to_attack(position, owners_pieces, start, end)
        else:
            reason = position.non_combat_move(owner).why_not(owners_pieces, start, end)
        if reason:
            return reason
    return None


def _is_attack(position: Position, owner: str, end: str) -> bool:
    """Whether the owner's move to `end` is an attack: it meets enemies, in a combat move."""
    board = position.board
    territory = board.territories[end]
    if territory.water:
        is_hostile = battles.is_defended(board, end, owner)
    else:
        is_hostile = board.between(owner, territory.owner).at_war
    combat_move_is_over = owner == board.to_move and not board.is_next_to_attack(owner)
    return is_hostile and not combat_move_is_over


def _objection_to_attack(
    position: Position, pieces: list[Piece], start: str, end: str
) -> str | None:
    """Why the pieces cannot attack the end from the start. None if they can."""
    from battlecalc.games.aa.armies.all_in import closest_legal_force

    player = pieces[0].owner
    _, missing = closest_legal_force(position, player, site=end, origins=[start], pieces=pieces)
    if missing:
        return f"{spell(missing)} cannot attack it from there."
    return None
