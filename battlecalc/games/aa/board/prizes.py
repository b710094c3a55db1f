"""What a place is worth to whoever takes it."""

from __future__ import annotations

from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.result import Prize


def prize_of(board: Board, site: str) -> Prize:
    territory = board.territories[site]
    is_open_sea = territory.water and territory.owner == NEUTRAL
    return Prize(
        production=0 if is_open_sea else territory.income,
        capital=territory.capital_of is not None,
        factory=any(board.types[piece.type].factory for piece in territory.pieces),
        cash=_cash_in(board, site),
    )


def _cash_in(board: Board, site: str) -> int:
    """The money that a conqueror seizes: a capital's owner's, unless it has enough others."""
    owner = board.territories[site].owner
    if board.territories[site].capital_of != owner:
        return 0
    player = board.player(owner)
    others = len(capitals_held(board, owner)) - 1
    if player.burns_cash or others >= player.capitals_to_keep_cash:
        return 0
    return player.money


def capitals_held(board: Board, player: str) -> list[str]:
    territories = board.territories.items()
    return [name for name, each in territories if each.capital_of == each.owner == player]
