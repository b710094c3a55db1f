"""Players at peace, whom targets and threats leave out unless --war names them."""

from __future__ import annotations

from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.text import the

COULD_ATTACK = NoteKind("At peace, and so left out: {players}. To count them, add --war {names}.")


def peace_notes(position: Position, players: list[str], attacking: bool) -> list[Note]:
    """A note on those at peace whom these players could attack, or else be attacked by."""
    board = position.board
    at_peace = []
    for other in board.order:
        for player in players:
            if not _could_go_to_war(position, player, other):
                continue
            attacker, defender = (player, other) if attacking else (other, player)
            if _can_reach(position.with_war(player, [other]), attacker, defender):
                at_peace.append(other)
                break
    if not at_peace:
        return []
    names = ",".join(at_peace)
    if " " in names:
        names = f'"{names}"'
    return [COULD_ATTACK(players=map(the, at_peace), names=names)]


def _could_go_to_war(position: Position, player: str, other: str) -> bool:
    """Players of one alliance may begin at peace, but never fight each other."""
    board = position.board
    relation = board.between(player, other)
    on_one_side = any(player in side and other in side for side in board.alliances.values())
    return not (relation.at_war or relation.allied or on_one_side)


def _can_reach(position: Position, attacker: str, defender: str) -> bool:
    combat_move = position.before_move_of(attacker).combat_move(attacker)
    for site, territory in combat_move.board.territories.items():
        holds_it = not territory.water and territory.owner == defender
        is_there = holds_it or any(piece.owner == defender for piece in territory.pieces)
        if is_there and combat_move.reach.to_battle(site):
            return True
    return False
