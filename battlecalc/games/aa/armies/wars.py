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
    for enemy in enemies:
        if position.board.between(player, enemy).allied:
            fault = f"{the(enemy)} cannot be an enemy, being on the side of {the(player)}."
            raise OptionError.about("--war", printable(fault))

    at_war = position.with_war(player, enemies)
    for partner in _partners_left_out(at_war.board, player, enemies):
        notes.append(PARTNER_LEFT_OUT(players=the(partner)))
    if at_war is position:  # `with_war` returns the same position if it changes nothing.
        notes.append(ALREADY_AT_WAR())
        return position
    for nation in (player, *enemies):
        if _is_barred_with_no_end(position.board, nation):
            notes.append(STILL_BARRED(players=the(nation)))
    return at_war


def _is_barred_with_no_end(board: Board, player: str) -> bool:
    """Whether the map closes territories to the player, and names no war that opens them."""
    restriction = board.player(player).restriction
    # With `only`, the territories are those that it may enter, and not those that are closed.
    closes_territories = bool(restriction.territories) and not restriction.only
    return closes_territories and not restriction.lifted_by


def _partners_left_out(board: Board, player: str, enemies: Sequence[str]) -> list[str]:
    """The players who share a turn with one of the enemies, but are at peace with the player."""
    partners = []
    for other in board.players:
        is_partner = any(_share_a_turn(board, other, enemy) for enemy in enemies)
        if is_partner and not board.between(player, other).at_war:
            partners.append(other)
    return partners


def _share_a_turn(board: Board, one: str, other: str) -> bool:
    """Whether the two players move together. A map may say so of just one of them."""
    return (
        one in board.player(other).shares_turn_with or other in board.player(one).shares_turn_with
    )
