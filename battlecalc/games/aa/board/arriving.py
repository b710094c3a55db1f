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
    is_attack = _is_attack(board, owner, start, end)
    comes_from_sea = start is not None and board.territories[start].water
    draft = Draft(board)
    arrived = []
    # Ships go first, so that there is room for the troops.
    for piece in sorted(pieces, key=lambda piece: not board.type_of(piece).is_ship):
        unit_type = board.type_of(piece)
        # A unit that attacks can move no farther, and troops from a sea zone have landed.
        if is_attack:
            piece = piece._replace(landed=comes_from_sea and unit_type.is_land, moved=inf)
        piece = piece._replace(aboard=_ship_for(draft, piece, end))
        # A ship that was moved earlier in this loop may have brought the piece along as cargo.
        draft.remove(end, [piece])
        if start is None:
            draft.add(end, [piece])
        else:
            draft.move(piece, start, end)
        arrived.append(piece)

    if is_attack and battles.is_defended(board, end, owner):
        _join_battle(draft, arrived, start, end)
    elif is_attack and board.can_be_held_by(end, arrived):  # Aircraft alone capture nothing.
        draft.capture(end, owner)
    return draft.finished()


def _is_attack(board: Board, owner: str, start: str | None, end: str) -> bool:
    """Whether the owner's units attack the place by arriving there."""
    territory = board.territories[end]
    if not territory.water:
        return board.between(owner, territory.owner).at_war
    # Ships that are built beside enemies fight only when one side next moves.
    is_newly_built = start is None
    is_combat_move = owner == board.to_move and board.is_next_to_attack(owner)
    begins_battle = is_combat_move and not is_newly_built
    joins_battle = board.battle_for(end) is not None
    return (begins_battle or joins_battle) and battles.is_defended(board, end, owner)


def _ship_for(draft: Draft, piece: Piece, place: str) -> int | None:
    """The number of a friendly transport there that has room for a land unit, if it needs one."""
    board = draft.original
    bulk = board.type_of(piece).bulk
    is_troops_at_sea = board.territories[place].water and board.type_of(piece).is_land
    if not (is_troops_at_sea and bulk):  # A type with no bulk takes no room, or cannot be carried.
        return None
    for ship in draft.pieces_in(place):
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
