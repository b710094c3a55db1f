"""The board as a turn will leave it: its attacks made, its battles ended, its what-ifs applied."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.armies.edits import (
    KEEP,
    MOVE,
    REMOVE,
    DefaultOwners,
    Edit,
    WhatIf,
    list_what_ifs,
    read_edit,
    spell_out,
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
    edits: list[WhatIf]
    """The what-ifs, with every unit's nation named."""


def as_the_turn_ends(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TurnEnd:
    """The position after the turn's attacks, and after what the player then places and moves."""
    request = asked.battle._replace(edits=EditOptions())
    start, made, postponed = _edits_before_battles(position, player, asked, notes)

    position, attacks = start, None
    if asked.take:
        from battlecalc.games.aa.turns.take import take

        attack_request = asked._replace(battle=_for_attacks(request))
        attacks = take(start, player, attack_request, solve, notes)._replace(start=start)
        assert isinstance(attacks.rows[0].source, Position)
        position = attacks.rows[0].source
    position, endings = _after_battles(position, request, attacks, notes)

    for typed in postponed:
        edit = read_edit(position, typed, DefaultOwners(player))
        position = with_edit(position, edit, notes, to_stay=edit.pieces[0].owner == player)
        if edit.start is None:
            position = _taken_from_purchases(position, edit)
        made.append(spell_out(typed, edit))

    # Those edits may have begun battles of their own.
    position, later_endings = _after_battles(position, request, None, notes)
    return TurnEnd(position, attacks, endings + later_endings, made)


def _edits_before_battles(
    position: Position, player: str, asked: TurnRequest, notes: list[Note]
) -> tuple[Position, list[WhatIf], list[WhatIf]]:
    """The position as the battles begin, the edits made so far, and those that must wait."""
    edits = list_what_ifs(asked.battle.edits)
    if not (asked.take or _has_pending_battle(position)):
        return position, [], list(edits)

    made, postponed = [], []
    for typed in edits:
        try:
            edit = read_edit(position, typed, DefaultOwners(player))
        except BattlecalcError:
            # It may be about units that only a battle brings there.
            postponed.append(typed)
            continue
        if _precedes_battles(position, typed, edit, player):
            position = with_edit(position, edit, notes)
            made.append(spell_out(typed, edit))
        elif typed.option == MOVE and edit.start and not position.board.battle_for(edit.start):
            # These units are to move afterwards, so they join no attack.
            position = position.hold_back({edit.start: edit.pieces})
            postponed.append(spell_out(typed, edit))
        else:
            postponed.append(typed)
    return position, made, postponed


def _taken_from_purchases(position: Position, placed: Edit) -> Position:
    """The position in which the placed units come out of those bought, as far as there are any."""
    board, owner = position.board, placed.pieces[0].owner
    assert placed.end
    factory = placed.end
    if board.territories[placed.end].water:
        # New ships come from whichever factory beside the zone has the most room.
        nearby = placed.end, *board.territories[placed.end].neighbours
        shipyards = [each for each in factories(board, owner) if each.territory in nearby]
        if shipyards:
            factory = max(shipyards, key=lambda each: each.room).territory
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
    """The position once the survivors of one flight have flown on to their landing place."""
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


def _has_pending_battle(position: Position) -> bool:
    return any(battle.kind != RAID for battle in position.board.battles)


def _precedes_battles(position: Position, typed: WhatIf, edit: Edit, player: str) -> bool:
    """Whether the edit is made before the battles: it keeps or removes units, or is an enemy's."""
    if typed.option in (KEEP, REMOVE):
        return True
    return position.board.between(player, edit.pieces[0].owner).at_war


def _for_attacks(request: Request) -> Request:
    """The request without --hold and --def-buy, which are about the defence that follows."""
    advice = AdviceOptions(need=request.advice.need, goal=request.advice.goal)
    return request._replace(advice=advice)


def _after_battles(
    position: Position, request: Request, attacks: TripleaTurn | None, notes: list[Note]
) -> tuple[Position, list[tuple[str, str]]]:
    """The position once its pending battles have ended, and how each of them ended."""
    if not (attacks or _has_pending_battle(position)):
        return position, []
    from battlecalc.games.aa.turns.battle_ends import with_battles_ended

    requests = {}
    if attacks:
        requests = {row.label: row.request for row in attacks.rows}
    attacker = position.board.to_move
    position, endings = with_battles_ended(position, request, requests, notes)
    if attacker:
        position = position.after_combat(attacker)
    return position, endings
