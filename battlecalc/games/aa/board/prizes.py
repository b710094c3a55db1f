"""What a place is worth to whoever takes it, and who then owns it."""

from __future__ import annotations

from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.result import Prize


def prize_of(board: Board, site: str) -> Prize:
    """What a conqueror gains there: income, a capital and its cash, or a factory."""
    territory = board.territories[site]
    is_open_sea = territory.water and territory.owner == NEUTRAL
    return Prize(
        production=0 if is_open_sea else territory.income,
        capital=territory.capital_of is not None,
        factory=any(board.types[piece.type].factory for piece in territory.pieces),
        cash=_cash_in(board, site),
    )


def _cash_in(board: Board, site: str) -> int:
    """The money that a conqueror seizes there.

    A player who loses its capital loses all its money, unless it holds enough other capitals.
    """
    owner = board.territories[site].owner
    if board.territories[site].capital_of != owner:
        return 0
    player = board.player(owner)
    other_capitals = len(capitals_held(board, owner)) - 1
    keeps_its_money = other_capitals >= player.capitals_to_keep_cash
    if keeps_its_money or player.burns_cash:  # Money that is burnt is lost to both.
        return 0
    return player.money


def capitals_held(board: Board, player: str) -> list[str]:
    """The player's own capitals that it still owns."""
    return [
        name
        for name, territory in board.territories.items()
        if territory.capital_of == player and territory.owner == player
    ]


def new_owner(board: Board, land: str, conqueror: str) -> str:
    """The player who owns the land once it is taken.

    Land that was first an ally's goes back to that ally, unless the ally's capital is occupied.
    """
    territory = board.territories[land]
    original = territory.original_owner
    if original and original not in (conqueror, territory.owner):
        is_ally = board.between(conqueror, original).allied
        if is_ally and _has_a_free_capital(board, original, liberated=land):
            return original
    # A map may give one player's conquests here to another player.
    return territory.goes_to.get(conqueror, conqueror)


def _has_a_free_capital(board: Board, player: str, liberated: str) -> bool:
    """Whether the player has a capital that is not occupied, once this land is liberated."""
    for name, territory in board.territories.items():
        is_free = name == liberated or territory.owner in (player, NEUTRAL)
        if territory.capital_of == player and is_free:
            return True
    return False
