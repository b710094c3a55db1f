"""The what-ifs that change a position before it is asked about.

A what-if is the text of one --place, --move, --remove or --keep. Read against a board, it becomes
an edit: the very pieces that it means, with where they start and end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.board_words import (
    by_owner,
    pieces_named,
    places_with,
    split_off_place,
    units_named,
)
from battlecalc.games.aa.armies.objections import objection
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.naming import named
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import MOST_UNITS, EditOptions
from battlecalc.games.common.options import check_size
from battlecalc.story import spell
from battlecalc.text import listing, printable, quote, the

PLACE, MOVE, REMOVE, KEEP = "--place", "--move", "--remove", "--keep"

EXAMPLES = {
    PLACE: "4 inf in India",
    MOVE: "2 inf, fighter from Russia to Caucasus",
    REMOVE: "2 tanks in Ukraine",
}

AMONG_ENEMIES = NoteKind(
    "--place: the units in {places} are taken to be attackers. To add to a garrison, name its "
    'nation, as in "{example}".'
)


class DefaultOwners(NamedTuple):
    """Who owns the units of a what-if that names no nation."""

    player: str | None
    by_place: Mapping[str, str] = {}
    """By place, the player who gets the units that --place adds there, instead of `player`."""


class WhatIf(NamedTuple):
    """One what-if, as it was typed."""

    option: str
    text: str
    blamed_option: str = ""
    """The option that its errors name, if another: `--def "+2 inf"` is made as a --place."""


class Edit(NamedTuple):
    """The pieces that one what-if means, with the places where they start and end.

    New pieces have no start, and removed ones no end. Those that are kept end where they start.
    """

    pieces: list[Piece]
    start: str | None
    end: str | None


def list_what_ifs(edits: EditOptions) -> list[WhatIf]:
    """The what-ifs in the order in which they are made: place, move, remove, and keep."""
    what_ifs = []
    for name, texts in edits._asdict().items():
        what_ifs += [WhatIf(f"--{name}", text) for text in texts]
    return what_ifs


def as_options(what_ifs: Sequence[WhatIf]) -> EditOptions:
    """The what-ifs sorted back into their options. This is the reverse of `list_what_ifs`."""
    texts = {}
    for name in EditOptions._fields:
        option = f"--{name}"
        texts[name] = tuple(what_if.text for what_if in what_ifs if what_if.option == option)
    return EditOptions(**texts)


def make_what_ifs(
    position: Position, what_ifs: Iterable[WhatIf], owners: DefaultOwners, notes: list[Note]
) -> tuple[Position, list[WhatIf]]:
    """The position after these what-ifs, and each what-if with its units' nations named."""
    spelt_out = []
    for what_if in what_ifs:
        edit = read_edit(position, what_if, owners)
        position = with_edit(position, edit, notes)
        spelt_out.append(spell_out(what_if, edit))
    return position, spelt_out


def read_edit(position: Position, what_if: WhatIf, owners: DefaultOwners) -> Edit:
    """The pieces that a what-if means on this board, with where they start and end."""
    if what_if.option == KEEP:
        return _read_keep(position, what_if.text, owners.player)
    units, site = _units_and_site(position.board, what_if)
    if what_if.option == REMOVE:
        pieces = pieces_named(position, units, site, owners.player, REMOVE)
        return Edit(pieces, start=site, end=None)

    blamed_option = what_if.blamed_option or what_if.option
    if what_if.option == MOVE:
        edit = _read_move(position, units, site, owners.player)
    else:
        pieces = _new_pieces(position, units, site, owners, blamed_option)
        edit = Edit(pieces, start=None, end=site)
    _check_no_ships_on_land(position.board, edit.pieces, site, blamed_option)
    return edit


def _units_and_site(board: Board, what_if: WhatIf) -> tuple[str, str]:
    """The text before the place, and the place: `2 inf in india` gives `2 inf` and `India`.

    For --move, the place is the one after `to`, and any `from Russia` stays in the first text.
    """
    option = what_if.option
    word = "to" if option == MOVE else "in"
    units_and_site = split_off_place(word, what_if.text, board, option)
    if units_and_site is None:
        fault = f'{quote(what_if.text)} does not say where. Write it as in "{EXAMPLES[option]}".'
        raise OptionError.about(option, fault)
    return units_and_site


def with_edit(
    position: Position, edit: Edit, notes: list[Note], hold_arrivals: bool = False
) -> Position:
    """The position once the edit is made. With `hold_arrivals`, arriving units move no more."""
    pieces, start, end = edit
    if end is None:  # --remove
        assert start  # Only --place has no start.
        return position.remove({start: pieces})
    if start == end:  # --keep
        return position.hold_back({end: pieces})

    if start is None:
        option = PLACE
        notes += _notes_on_placing(position.board, pieces[0], end)
    else:
        option = MOVE
        notes += _notes_on_moving(position, pieces, start, end)
    if hold_arrivals:
        pieces = [piece._replace(kept=True) for piece in pieces]
    for one_players_pieces in by_owner(pieces).values():
        position = position.arrive(one_players_pieces, start, end)
    _check_troops_are_aboard(position.board, end, option)
    return position


def _new_pieces(
    position: Position, text: str, site: str, owners: DefaultOwners, option: str
) -> list[Piece]:
    """The pieces that --place adds at the site, for a text such as `3 inf, British fighter`."""
    listed = units_named(position, text, option)
    total = sum(units.number for units in listed)
    check_size(option, total, MOST_UNITS)
    default_owner = owners.by_place.get(site, owners.player)
    pieces = []
    for units in listed:
        owner = units.owner or default_owner
        if owner is None:
            raise OptionError.about(option, f"whose is {quote(text.strip())}? Name a nation.")
        pieces += [Piece(units.type, owner, hits=units.hits)] * units.number
    return pieces


def _read_move(position: Position, text: str, end: str, player: str | None) -> Edit:
    """The edit of --move. `text` is what came before `to`: `2 inf`, or `2 inf from Russia`."""
    if units_and_start := split_off_place("from", text, position.board, MOVE):
        units, start = units_and_start
    else:
        units = text
        start = _infer_start(position, units, end, player)
    if start == end:
        raise OptionError.about(MOVE, printable(f"the units would start and end in {end}."))
    return Edit(pieces_named(position, units, start, player, MOVE), start, end)


def _infer_start(position: Position, units: str, end: str, player: str | None) -> str:
    """The one place where a move with no `from` could start. It is an error if that is unclear."""
    pieces_by_start = places_with(position, units, player, MOVE)
    pieces_by_start.pop(end, None)  # Units that are at the end already cannot move to it.
    legal_starts = []
    for start, pieces in pieces_by_start.items():
        if not objection(position, pieces, start, end):
            legal_starts.append(start)
    if len(legal_starts) == 1:
        return legal_starts[0]
    # A what-if may break the rules, so the only place that has the units will do.
    if len(pieces_by_start) == 1:
        [only_start] = pieces_by_start
        return only_start

    quoted = quote(units.strip())
    if legal_starts:
        fault = f"{listing(legal_starts)} could each send {quoted}. Say which, with from."
    elif pieces_by_start:
        fault = f"no place can send {quoted} to {end}. Say from where."
    else:
        fault = f"no other place has {quoted}. Give a move for each place."
    raise OptionError.about(MOVE, printable(fault))


def _read_keep(position: Position, text: str, player: str | None) -> Edit:
    """The edit of --keep, for `2 inf in India`. `India` alone keeps all the player has there."""
    board = position.board
    if units_and_site := split_off_place("in", text, board, KEEP):
        units, site = units_and_site
    else:
        units = ""
        site = named(KEEP, text, board.territories)
    if units.strip():
        pieces = pieces_named(position, units, site, player, KEEP)
    else:
        pieces = _all_pieces_to_keep(board, site, player)
    return Edit(pieces, start=site, end=site)


def _all_pieces_to_keep(board: Board, site: str, player: str | None) -> list[Piece]:
    """The player's pieces there, or everyone's if there is no player. There must be some."""
    pieces = list(board.territories[site].pieces)
    if player is not None:
        pieces = [piece for piece in pieces if piece.owner == player]
    if not pieces:
        whose = f" of {the(player)}" if player else ""
        raise OptionError.about(KEEP, printable(f"{site} has no units{whose}."))
    return pieces


def _check_no_ships_on_land(board: Board, pieces: list[Piece], site: str, option: str) -> None:
    if board.territories[site].water:
        return
    if ships := [piece for piece in pieces if board.type_of(piece).is_ship]:
        fault = f"{site} is land, so {quote(spell_pieces(ships))} cannot be there."
        raise OptionError.about(option, printable(fault))


def _check_troops_are_aboard(board: Board, site: str, option: str) -> None:
    """Refuse a board on which troops in this sea zone are aboard no transport."""
    territory = board.territories[site]
    if not territory.water:
        return
    adrift = []
    for piece in territory.pieces:
        is_troop = board.type_of(piece).takes_land  # A land unit that can be hit.
        if is_troop and piece.aboard is None:
            adrift.append(piece)
    if adrift:
        fault = f"no transport in {site} has room for {quote(spell_pieces(adrift))}."
        raise OptionError.about(option, printable(fault))


def _notes_on_placing(board: Board, piece: Piece, site: str) -> list[Note]:
    """A warning if the piece is put in enemy land by the player to move, and so begins a battle.

    Whoever typed it may have meant to add to the garrison, and left out the nation.
    """
    territory = board.territories[site]
    # A sea zone has no garrison, and where a battle is pending the piece plainly joins that.
    if territory.water or board.battle_for(site):
        return []
    is_in_enemy_land = board.between(piece.owner, territory.owner).at_war
    if piece.owner == board.to_move and is_in_enemy_land:
        return [AMONG_ENEMIES(places=site, example=f"{territory.owner} {piece.type} in {site}")]
    return []


def _notes_on_moving(position: Position, pieces: list[Piece], start: str, end: str) -> list[Note]:
    """A warning if the rules forbid the move, which is made all the same."""
    reason = objection(position, pieces, start, end)
    if not reason:
        return []
    move = f"{spell_pieces(pieces)} from {start} to {end}"
    return [remark(f"--move: {move} is made, but the rules forbid it: {reason}")]


def spell_out(what_if: WhatIf, edit: Edit) -> WhatIf:
    """The what-if with its nations and places in full, so that it means the same whoever asks."""
    units = _spell_with_nations(edit.pieces)
    if what_if.option == MOVE:
        return WhatIf(MOVE, f"{units} from {edit.start} to {edit.end}")
    site = edit.end if what_if.option == PLACE else edit.start
    return WhatIf(what_if.option, f"{units} in {site}")


def _spell_with_nations(pieces: Sequence[Piece]) -> str:
    """The pieces in words, each kind with its owner, as in `2 Germans infantry`."""
    names = []
    for piece in pieces:
        damaged = "damaged " if piece.hits else ""
        names.append(f"{piece.owner} {damaged}{piece.type}")
    return spell(Counter(names))
