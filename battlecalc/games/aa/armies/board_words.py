"""Units on a board, as a player names them: `3 inf, British fighter in India`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import ArmyError, BattlecalcError, OptionError
from battlecalc.games.aa.armies.names import player_called
from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.naming import named
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.text import clean, listing, printable, quote, the


class Wanted(NamedTuple):
    """So many units of one type, as they were typed."""

    type: str
    number: int
    hits: int
    owner: str | None
    """None if no nation was named."""


def split_at(word: str, text: str, board: Board, option: str) -> tuple[str, str] | None:
    """The text before that word, and the place after it. None if the word is not there.

    A place's own name may hold the word too, so the longest name that the board knows is taken.
    """
    text = clean(text).strip()
    faults = []
    for found in re.finditer(rf"(?i)(?:^|\s){word}\s", text):
        before, after = text[: found.start()], text[found.end() :]
        try:
            return before, named(option, after.strip(), board.territories)
        except BattlecalcError as fault:
            faults.append(fault)
    if faults:
        raise faults[0]
    return None


def units_named(position: Position, text: str, option: str) -> list[Wanted]:
    """The units that a text such as `3 inf, British fighter` lists. It must list some."""
    rules = position.rules()
    wanted = []
    for unit, number, nation in ArmyReader(rules, []).read_with_nations(text, option):
        owner = player_called(nation, list(position.board.players), option) if nation else None
        wanted.append(Wanted(rules.units[unit.key].name, number, unit.damage, owner))
    if not wanted:
        raise ArmyError.about(option, f'{quote(text)} has no units. List them, as in "3 inf".')
    return wanted


def matching(board: Board, site: str, wanted: Sequence[Wanted], player: str | None) -> list[Piece]:
    """As many of the wanted pieces as stand there. If no nation was named, the player's."""
    free = list(board.territories[site].pieces)
    found = []
    for each in wanted:
        alike = [piece for piece in free if piece.type == each.type and piece.hits >= each.hits]
        owner = each.owner or player
        if owner:
            alike = [piece for piece in alike if piece.owner == owner]
        # The freshest go first: those that are undamaged, and have moved least.
        alike.sort(key=lambda piece: (piece.hits, piece.kept, piece.moved))
        for piece in alike[: each.number]:
            free.remove(piece)
            found.append(piece)
    return found


def pieces_named(
    position: Position, text: str, site: str, player: str | None, option: str
) -> list[Piece]:
    """The pieces in this place that the text lists.

    They are the player's if the player has them all, and otherwise those of the one owner who has.
    """
    board, wanted = position.board, units_named(position, text, option)
    if found := _all_of(board, site, wanted, player):
        return found
    others = {}
    for owner in dict.fromkeys(piece.owner for piece in board.territories[site].pieces):
        if found := _all_of(board, site, wanted, owner):
            others[owner] = found
    if not others:
        raise not_there(board, site, text, option)
    if len(others) > 1:
        fault = f"{listing(map(the, others))} each have {quote(text.strip())} in {site}."
        raise OptionError.about(option, printable(f"{fault} Name the nation."))
    return next(iter(others.values()))


def places_with(
    position: Position, text: str, player: str | None, option: str
) -> dict[str, list[Piece]]:
    """Every place that has all the pieces that the text lists, with those pieces."""
    board, wanted = position.board, units_named(position, text, option)
    places = {}
    for site in board.territories:
        if found := _all_of(board, site, wanted, player):
            places[site] = found
    return places


def _all_of(board: Board, site: str, wanted: Sequence[Wanted], player: str | None) -> list[Piece]:
    """The wanted pieces if every one of them is there, and otherwise none."""
    found = matching(board, site, wanted, player)
    return found if len(found) == sum([each.number for each in wanted]) else []


def not_there(board: Board, site: str, text: str, option: str) -> OptionError:
    """The error for units that a place does not have. It lists those that it has."""
    by_owner: dict[str, list[Piece]] = {}
    for piece in board.territories[site].pieces:
        by_owner.setdefault(piece.owner, []).append(piece)
    there = [f"{spell_pieces(pieces)} of {the(owner)}" for owner, pieces in by_owner.items()]
    contents = "; ".join(there) or "no units"
    reason = f"{site} does not have {quote(text.strip())}. It has {contents}."
    return OptionError.about(option, printable(reason))
