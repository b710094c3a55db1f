"""Units on a board, as a player names them: `3 inf, British fighter in India`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from battlecalc.errors import ArmyError, BattlecalcError, OptionError
from battlecalc.games.aa.armies.names import player_called
from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.naming import named
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.text import clean, listing, printable, quote, the


class NamedUnits(NamedTuple):
    """Some units of one type, as they were typed. `hits` is the damage that each has taken."""

    type: str
    number: int
    hits: int
    owner: str | None
    """None if no nation was named."""


def split_off_place(word: str, text: str, board: Board, option: str) -> tuple[str, str] | None:
    """The text before the word, and the place that is named after it. None if the word is absent.

    With the word `in`, `3 inf in india` gives `3 inf` and `India`. The word may come up several
    times, so each is tried from the left. It is an error if none has a place after it.
    """
    text = clean(text).strip()
    errors = []
    for match in re.finditer(rf"(?i)(?:^|\s){word}\s", text):
        before, after = text[: match.start()], text[match.end() :]
        try:
            return before, named(option, after.strip(), board.territories)
        except BattlecalcError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    return None


def units_named(position: Position, text: str, option: str) -> list[NamedUnits]:
    """The units that a text such as `3 inf, British fighter` lists. It must list some."""
    rules = position.rules()
    reader = ArmyReader(rules, notes=[])
    listed = []
    for unit, number, nation in reader.read_with_nations(text, option):
        owner = None
        if nation:
            owner = player_called(nation, list(position.board.players), option)
        undamaged = rules.units[unit.key]
        listed.append(NamedUnits(undamaged.name, number, hits=unit.damage, owner=owner))
    if not listed:
        raise ArmyError.about(option, f'{quote(text)} has no units. List them, as in "3 inf".')
    return listed


def pieces_named(
    position: Position, text: str, site: str, player: str | None, option: str
) -> list[Piece]:
    """The pieces in this place that the text lists.

    They are the player's if the player has them all. Otherwise just one other owner must have them.
    """
    board = position.board
    wanted = units_named(position, text, option)
    if pieces := _pick_pieces(board, site, wanted, player):
        return pieces

    pieces_by_owner = {}
    for owner in by_owner(board.territories[site].pieces):
        if pieces := _pick_pieces(board, site, wanted, owner):
            pieces_by_owner[owner] = pieces
    if not pieces_by_owner:
        raise _not_there_error(board, site, text, option)
    if len(pieces_by_owner) > 1:
        fault = f"{listing(map(the, pieces_by_owner))} each have {quote(text.strip())} in {site}."
        raise OptionError.about(option, printable(f"{fault} Name the nation."))
    [only_choice] = pieces_by_owner.values()
    return only_choice


def places_with(
    position: Position, text: str, player: str | None, option: str
) -> dict[str, list[Piece]]:
    """Every place that has all the pieces that the text lists, with those pieces."""
    wanted = units_named(position, text, option)
    places = {}
    for site in position.board.territories:
        if pieces := _pick_pieces(position.board, site, wanted, player):
            places[site] = pieces
    return places


def by_owner(pieces: Iterable[Piece]) -> dict[str, list[Piece]]:
    groups: dict[str, list[Piece]] = {}
    for piece in pieces:
        groups.setdefault(piece.owner, []).append(piece)
    return groups


def _pick_pieces(
    board: Board, site: str, wanted: Sequence[NamedUnits], player: str | None
) -> list[Piece]:
    """A piece in this place for every wanted unit, or none at all if the place lacks any.

    A unit that was named with no nation is the player's, or anyone's if there is no player.
    """
    unpicked = list(board.territories[site].pieces)
    picked = []
    for units in wanted:
        suitable = [piece for piece in unpicked if _suits(piece, units, player)]
        if len(suitable) < units.number:
            return []
        # The freshest go first: those that are undamaged, are free to move, and have moved least.
        suitable.sort(key=lambda piece: (piece.hits, piece.kept, piece.moved))
        for piece in suitable[: units.number]:
            unpicked.remove(piece)
            picked.append(piece)
    return picked


def _suits(piece: Piece, units: NamedUnits, player: str | None) -> bool:
    """Whether `units` could mean this piece. A plain `battleship` may mean a damaged one."""
    owner = units.owner or player
    if owner and piece.owner != owner:
        return False
    return piece.type == units.type and piece.hits >= units.hits


def _not_there_error(board: Board, site: str, text: str, option: str) -> OptionError:
    """The error for units that a place does not have. It lists those that it has."""
    armies = []
    for owner, pieces in by_owner(board.territories[site].pieces).items():
        armies.append(f"{spell_pieces(pieces)} of {the(owner)}")
    contents = "; ".join(armies) if armies else "no units"
    reason = f"{site} does not have {quote(text.strip())}. It has {contents}."
    return OptionError.about(option, printable(reason))
