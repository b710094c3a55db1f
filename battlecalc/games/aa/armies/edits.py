"""The what-ifs that change a position before it is asked about."""

from __future__ import annotations

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.board_words import pieces_named, split_at
from battlecalc.games.aa.board.naming import named
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.options import EditOptions
from battlecalc.text import printable, the


def edited(position: Position, edits: EditOptions, player: str | None) -> Position:
    """Units of no named nation are the player's."""
    for text in edits.keep:
        position = _kept(position, text, player)
    return position


def _kept(position: Position, text: str, player: str | None) -> Position:
    board = position.board
    units, site = split_at("in", text, board, "--keep") or ("", "")
    site = site or named("--keep", text, board.territories)
    if units.strip():
        return position.hold_back({site: pieces_named(position, units, site, player, "--keep")})
    pieces = [piece for piece in board.territories[site].pieces if player in (None, piece.owner)]
    if not pieces:
        whose = f" of {the(player)}" if player else ""
        raise OptionError.about("--keep", printable(f"{site} has no units{whose}."))
    return position.hold_back({site: pieces})
