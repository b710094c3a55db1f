"""--war: a position as it would be once war is declared."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import OptionError
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.naming import players_named
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.text import printable, the

ALREADY_AT_WAR = NoteKind("--war changes nothing: they are at war already.")
PARTNER_LEFT_OUT = NoteKind(
    "--war leaves out {players}, who move with one that it names. Add them, or their alliance."
)
STILL_BARRED = NoteKind("Some territories stay closed to {players}, though a war might end that.")


def enemies_named(board: Board, typed: str | Sequence[str]) -> list[str]:
    return players_named("--war", typed, board)


def declare_war(
    position: Position, player: str, enemies: Sequence[str], notes: list[Note]
) -> Position:
    """The position once the player is at war with these enemies. Notes say what is unchanged."""
    if not enemies:
        return position
    board = position.board
    for enemy in enemies:
        if board.between(player, enemy).allied:
            fault = f"{the(enemy)} cannot be an enemy, being on the side of {the(player)}."
            raise OptionError.about("--war", printable(fault))
    changed = position.with_war(player, enemies)
    for partner in _partners_left_out(changed.board, player, enemies):
        notes.append(PARTNER_LEFT_OUT(players=the(partner)))
    if changed is position:
        notes.append(ALREADY_AT_WAR())
        return position
    for name in (player, *enemies):
        limit = board.player(name).restriction
        # A map may close territories to a nation, and not say whether a war opens them.
        if limit.territories and not limit.only and not limit.lifted_by:
            notes.append(STILL_BARRED(players=the(name)))
    return changed


def _partners_left_out(board: Board, player: str, enemies: Sequence[str]) -> list[str]:
    """The players who share a turn with one of the enemies, but are still at peace."""
    found = []
    for other in board.players:
        shares = any(
            other in board.player(enemy).shares_turn_with
            or enemy in board.player(other).shares_turn_with
            for enemy in enemies
        )
        if shares and not board.between(player, other).at_war:
            found.append(other)
    return found
