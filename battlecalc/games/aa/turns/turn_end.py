"""The board as a turn will leave it: its attacks made, its battles ended, its what-ifs applied."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.armies.edits import (
    KEEP,
    MOVE,
    REMOVE,
    Edit,
    Editor,
    Typed,
    in_full,
    in_order,
    read_edit,
    with_edit,
)
from battlecalc.games.aa.board.board import RAID
from battlecalc.games.aa.board.factories import factories
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import AdviceOptions, EditOptions, Request
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Solver, TripleaTurn
from battlecalc.result import Move


class TurnEnd(NamedTuple):
    position: Position
    attacks: TripleaTurn | None
    """The divided army, if --take asked for one."""
    endings: list[tuple[str, str]]
    """Each battle's place, with how it ended."""
    edits: list[Typed]
    """The what-ifs, with every unit's nation named."""


def as_the_turn_ends(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TurnEnd:
    """What the player places and moves comes after the battles, as it does in a turn."""
    editor = Editor(player)
    request = asked.battle._replace(edits=EditOptions())
    has_battles = bool(asked.take or _is_pending(position))
    made: list[Typed] = []
    later = []
    for typed in in_order(asked.battle.edits):
        edit = _early_edit(position, typed, editor) if has_battles else None
        if edit and _comes_first(position, typed, edit, player):
            position = with_edit(position, edit, notes)
            made.append(in_full(typed, edit))
        elif (
            edit
            and typed.option == MOVE
            and edit.start
            and not position.board.battle_for(edit.start)
        ):
            # These units have another errand, so they join no attack.
            position = position.hold_back({edit.start: edit.pieces})
            later.append(in_full(typed, edit))
        else:
            later.append(typed)

    start = position
    attacks = None
    if asked.take:
        from battlecalc.games.aa.turns.take import take

        attacks = take(position, player, asked._replace(battle=_for_attacks(request)), solve, notes)
        assert isinstance(attacks.rows[0].source, Position)
        position = attacks.rows[0].source
    position, endings = _fought(position, request, attacks, notes)

    for typed in later:
        edit = read_edit(position, typed, editor)
        position = with_edit(position, edit, notes, to_stay=edit.pieces[0].owner == player)
        if edit.start is None:
            position = _out_of_hand(position, edit)
        made.append(in_full(typed, edit))
    position, more = _fought(position, request, None, notes)
    if attacks:
        attacks = attacks._replace(start=start)
    return TurnEnd(position, attacks, endings + more, made)


def _out_of_hand(position: Position, placed: Edit) -> Position:
    """Units that are placed are those that were bought, as far as there are any."""
    board, owner = position.board, placed.pieces[0].owner
    assert placed.end
    nearby = placed.end, *board.territories[placed.end].neighbours
    at_sea = board.territories[placed.end].water
    makers = [each for each in factories(board, owner) if at_sea and each.territory in nearby]
    factory = max(makers, key=lambda each: each.room).territory if makers else placed.end
    types = [piece.type for piece in placed.pieces if piece.owner == owner]
    return position.without_in_hand(owner, types, factory)


def with_aircraft_landed(position: Position, attacks: TripleaTurn | None) -> Position:
    """The attacks' aircraft that are still in the air go where their orders said."""
    if attacks is None or attacks.start is None:
        return position
    for row in attacks.rows:
        for move in row.moves:
            if move.lands:
                position = _landed(position, attacks.start, move)
    return position


def _landed(position: Position, start: Position, flight: Move) -> Position:
    assert flight.lands
    origin, site = flight.route[0], flight.route[-1]
    took_off = {piece.number for piece in start.board.territories[origin].pieces}
    there = position.board.territories[site].pieces
    for name, count in flight.units.items():
        aircraft = []
        for piece in there:
            is_flying = position.board.type_of(piece).is_air and not piece.kept
            if is_flying and piece.type == name and piece.number in took_off:
                aircraft.append(piece._replace(kept=True))
        position = position.fly(aircraft[:count], site, flight.lands)
    return position


def _is_pending(position: Position) -> bool:
    return any(battle.kind != RAID for battle in position.board.battles)


def _early_edit(position: Position, typed: Typed, editor: Editor) -> Edit | None:
    """None if it makes no sense yet. It may be about units that only a battle brings there."""
    with suppress(BattlecalcError):
        return read_edit(position, typed, editor)
    return None


def _comes_first(position: Position, typed: Typed, edit: Edit, player: str) -> bool:
    if typed.option in (KEEP, REMOVE):
        return True
    return position.board.between(player, edit.pieces[0].owner).at_war


def _for_attacks(request: Request) -> Request:
    """--hold and --def-buy are about the defence that follows."""
    advice = AdviceOptions(need=request.advice.need, goal=request.advice.goal)
    return request._replace(advice=advice)


def _fought(
    position: Position, request: Request, attacks: TripleaTurn | None, notes: list[Note]
) -> tuple[Position, list[tuple[str, str]]]:
    if not (attacks or _is_pending(position)):
        return position, []
    from battlecalc.games.aa.turns.battle_ends import with_battles_ended

    requests = {row.label: row.request for row in attacks.rows} if attacks else {}
    attacker = position.board.to_move
    position, endings = with_battles_ended(position, request, requests, notes)
    return position.after_combat(attacker) if attacker else position, endings
