"""The what-ifs that change a position before it is asked about."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.board_words import (
    pieces_named,
    places_with,
    split_at,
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
    """Whose the units are, where a what-if names no nation."""

    player: str | None
    by_place: Mapping[str, str] = {}
    """The places where new units are someone else's."""


class WhatIf(NamedTuple):
    """One what-if, as it was typed."""

    option: str
    text: str
    flag: str = ""
    """The option that its faults are about, if that is another."""


class Edit(NamedTuple):
    """One what-if, understood. New pieces have no start, and those that are removed no end."""

    pieces: list[Piece]
    start: str | None
    end: str | None


def list_what_ifs(edits: EditOptions) -> list[WhatIf]:
    """The what-ifs in the order in which they are made: place, move, remove, and keep."""
    typed = []
    for name, texts in edits._asdict().items():
        typed += [WhatIf(f"--{name}", text) for text in texts]
    return typed


def as_options(edits: Sequence[WhatIf]) -> EditOptions:
    """The what-ifs sorted back into their options. This is the reverse of `list_what_ifs`."""
    texts = {}
    for name in EditOptions._fields:
        texts[name] = tuple([typed.text for typed in edits if typed.option == f"--{name}"])
    return EditOptions(**texts)


def make_what_ifs(
    position: Position, edits: Iterable[WhatIf], editor: DefaultOwners, notes: list[Note]
) -> tuple[Position, list[WhatIf]]:
    """The position after these what-ifs, and each what-if with its units' nations named."""
    made = []
    for typed in edits:
        edit = read_edit(position, typed, editor)
        position = with_edit(position, edit, notes)
        made.append(spell_out(typed, edit))
    return position, made


def read_edit(position: Position, typed: WhatIf, editor: DefaultOwners) -> Edit:
    """The pieces that a what-if means on this board, with where they start and end."""
    option, text = typed.option, typed.text
    blamed = typed.flag or option
    if option == KEEP:
        return _kept(position, text, editor.player)
    parts = split_at("to" if option == MOVE else "in", text, position.board, option)
    if parts is None:
        fault = f'{quote(text)} does not say where. Write it as in "{EXAMPLES[option]}".'
        raise OptionError.about(option, fault)
    units, site = parts
    if option == PLACE:
        edit = Edit(_new_pieces(position, units, site, editor, blamed), start=None, end=site)
    elif option == MOVE:
        edit = _moved(position, units, site, editor.player)
    else:
        edit = Edit(
            pieces_named(position, units, site, editor.player, option), start=site, end=None
        )
    _check_fits(position.board, edit, blamed)
    return edit


def with_edit(position: Position, edit: Edit, notes: list[Note], to_stay: bool = False) -> Position:
    """The position once the edit is made. With `to_stay`, arriving units move no more."""
    pieces, start, end = edit
    if end is None:  # --remove
        assert start
        return position.remove({start: pieces})
    if start == end:  # --keep
        return position.hold_back({end: pieces})
    if start is None:  # --place
        notes += _placing_notes(position.board, edit)
    elif reason := objection(position, pieces, start, end):
        moved = f"{spell_pieces(pieces)} from {start} to {end}"
        notes.append(remark(f"--move: {moved} is made, but the rules forbid it: {reason}"))
    if to_stay:
        pieces = [piece._replace(kept=True) for piece in pieces]
    for owner in dict.fromkeys(piece.owner for piece in pieces):
        theirs = [piece for piece in pieces if piece.owner == owner]
        position = position.arrive(theirs, start, end)
    _check_carried(position.board, end, PLACE if start is None else MOVE)
    return position


def _new_pieces(
    position: Position, units: str, site: str, editor: DefaultOwners, option: str
) -> list[Piece]:
    """The pieces that --place adds. The editor says whose they are, if no nation is named."""
    wanted = units_named(position, units, option)
    check_size(option, sum([each.number for each in wanted]), MOST_UNITS, "")
    pieces = []
    for each in wanted:
        owner = each.owner or editor.by_place.get(site) or editor.player
        if owner is None:
            raise OptionError.about(option, f"whose is {quote(units.strip())}? Name a nation.")
        pieces += [Piece(each.type, owner, hits=each.hits)] * each.number
    return pieces


def _moved(position: Position, units: str, end: str, player: str | None) -> Edit:
    """The edit of --move. `units` is the text before `to`, which may end with `from PLACE`."""
    if parts := split_at("from", units, position.board, MOVE):
        units, start = parts
    else:
        start = _only_sender(position, units, end, player)
    if start == end:
        raise OptionError.about(MOVE, printable(f"the units would start and end in {end}."))
    return Edit(pieces_named(position, units, start, player, MOVE), start, end)


def _only_sender(position: Position, units: str, end: str, player: str | None) -> str:
    """The one place that a move without `from` could start in."""
    having = places_with(position, units, player, MOVE)
    having.pop(end, None)
    able = [start for start in having if not objection(position, having[start], start, end)]
    senders = able or list(having)
    if len(senders) == 1:
        return senders[0]
    if able:
        fault = f"{listing(able)} could each send {quote(units.strip())}. Say which, with from."
    elif having:
        fault = f"no place can send {quote(units.strip())} to {end}. Say from where."
    else:
        fault = f"no other place has {quote(units.strip())}. Give a move for each place."
    raise OptionError.about(MOVE, printable(fault))


def _kept(position: Position, text: str, player: str | None) -> Edit:
    """The edit of --keep. A place alone stands for all the player's units there."""
    board = position.board
    if parts := split_at("in", text, board, KEEP):
        units, site = parts
    else:
        units, site = "", named(KEEP, text, board.territories)
    if units.strip():
        return Edit(pieces_named(position, units, site, player, KEEP), site, site)
    pieces = [piece for piece in board.territories[site].pieces if player in (None, piece.owner)]
    if not pieces:
        whose = f" of {the(player)}" if player else ""
        raise OptionError.about(KEEP, printable(f"{site} has no units{whose}."))
    return Edit(pieces, site, site)


def _check_fits(board: Board, edit: Edit, option: str) -> None:
    """Refuse an edit that would put ships on land."""
    if edit.end is None or board.territories[edit.end].water:
        return
    if ships := [piece for piece in edit.pieces if board.type_of(piece).is_ship]:
        fault = f"{edit.end} is land, so {quote(spell_pieces(ships))} cannot be there."
        raise OptionError.about(option, printable(fault))


def _check_carried(board: Board, site: str, option: str) -> None:
    """Refuse a board on which troops in this sea zone are aboard no transport."""
    territory = board.territories[site]
    if not territory.water:
        return
    adrift = []
    for piece in territory.pieces:
        unit_type = board.type_of(piece)
        if unit_type.takes_land and piece.aboard is None:
            adrift.append(piece)
    if adrift:
        fault = f"no transport in {site} has room for {quote(spell_pieces(adrift))}."
        raise OptionError.about(option, printable(fault))


def _placing_notes(board: Board, edit: Edit) -> list[Note]:
    """A warning, if the player to move puts units in enemy land, where they begin a battle."""
    assert edit.end
    territory, piece = board.territories[edit.end], edit.pieces[0]
    if territory.water or board.battle_for(edit.end):
        return []
    if piece.owner != board.to_move or not board.between(piece.owner, territory.owner).at_war:
        return []
    return [AMONG_ENEMIES(places=edit.end, example=f"{territory.owner} {piece.type} in {edit.end}")]


def spell_out(typed: WhatIf, edit: Edit) -> WhatIf:
    """The same what-if, written so that it means the same whoever asks."""
    units = _with_nations(edit.pieces)
    if edit.start and edit.end and edit.start != edit.end:
        return WhatIf(typed.option, f"{units} from {edit.start} to {edit.end}")
    return WhatIf(typed.option, f"{units} in {edit.start or edit.end}")


def _with_nations(pieces: Sequence[Piece]) -> str:
    """The pieces in words, each kind with its owner, as in `2 Germans infantry`."""
    names = []
    for piece in pieces:
        damaged = "damaged " if piece.hits else ""
        names.append(f"{piece.owner} {damaged}{piece.type}")
    return spell(Counter(names))
