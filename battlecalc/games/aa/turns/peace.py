"""Players at peace, whom targets and threats leave out unless --war names them."""

from __future__ import annotations

from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.text import the

COULD_ATTACK = NoteKind("At peace, and so left out: {players}. To count them, add --war {names}.")


def peace_notes(position: Position, players: list[str], attacking: bool) -> list[Note]:
    """The note on nations at peace with these players, if war would allow an attack.

    With `attacking`, that means an attack by one of the players. Otherwise it means an attack on
    one of the players.
    """
    at_peace = []
    for other in position.board.order:
        if any(_war_would_matter(position, player, other, attacking) for player in players):
            at_peace.append(other)
    if not at_peace:
        return []
    names = ",".join(at_peace)
    if " " in names:
        names = f'"{names}"'  # The note gives an option to type in a shell.
    return [COULD_ATTACK(players=map(the, at_peace), names=names)]


def _war_would_matter(position: Position, player: str, other: str, attacking: bool) -> bool:
    """Whether war would let the player attack the other. Without `attacking`, it is the reverse."""
    if not _could_go_to_war(position, player, other):
        return False
    position_at_war = position.with_war(player, [other])
    if attacking:
        return _can_attack(position_at_war, attacker=player, defender=other)
    return _can_attack(position_at_war, attacker=other, defender=player)


def _could_go_to_war(position: Position, player: str, other: str) -> bool:
    """Whether the two are at peace and on different sides. One alliance never fights itself."""
    board = position.board
    relation = board.between(player, other)
    on_one_side = any(player in side and other in side for side in board.alliances.values())
    return not (relation.at_war or relation.allied or on_one_side)


def _can_attack(position: Position, attacker: str, defender: str) -> bool:
    """Whether the attacker can reach any of the defender's land or units, using no transport.

    A place that only a landing reaches is missed. The answer decides only whether a note is given.
    """
    combat_move = position.before_move_of(attacker).combat_move(attacker)
    for site, territory in combat_move.board.territories.items():
        owns_it = not territory.water and territory.owner == defender
        defender_is_there = owns_it or any(piece.owner == defender for piece in territory.pieces)
        if defender_is_there and combat_move.reach.trips_without_transport(site):
            return True
    return False
