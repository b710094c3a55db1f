"""The board as a turn will leave it: its attacks made, its battles ended, its what-ifs applied.

A `WhatIf` is a --place, --move, --remove or --keep as it was typed. Its `Edit` is what that means
on one board: some pieces, with where they start and where they end.
"""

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
from battlecalc.games.aa.board.board import BattleKind, Board
from battlecalc.games.aa.board.factories import factories
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import AdviceOptions, Request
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


class _BeforeBattles(NamedTuple):
    position: Position
    made: list[WhatIf]
    """The what-ifs that have been made in the position, with every unit's nation named."""
    postponed: list[WhatIf]
    """Those that must wait until the battles are over."""


def as_the_turn_ends(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TurnEnd:
    """The position after the turn's attacks, and after what the player then places and moves.

    The order is: the what-ifs that precede the battles; the moves of --take; the battles; the
    postponed what-ifs; and any further battles that the postponed what-ifs have begun.
    """
    position, made, postponed = _what_ifs_before_battles(position, player, asked, notes)
    # This function makes every what-if, so the rows must not make them a second time.
    asked = asked.without_what_ifs()

    attacks = None
    requests_by_site: dict[str, Request] = {}
    if asked.take:
        attacks = _divided_army(position, player, asked, solve, notes)
        position = _position_after_moves(attacks)
        # Each battle of --take is fought with the options that its row was solved with.
        requests_by_site = {row.place: row.request for row in attacks.attack_rows()}

    endings: list[tuple[str, str]] = []
    if attacks or _has_pending_battle(position):
        position, endings = _after_battles(position, asked.battle, requests_by_site, notes)

    for what_if in postponed:
        edit = read_edit(position, what_if, DefaultOwners(player))
        position = _with_late_edit(position, edit, player, notes)
        made.append(spell_out(what_if, edit))

    if _has_pending_battle(position):
        # These battles are not attacks of --take, so no site has a request of its own.
        position, more_endings = _after_battles(
            position, asked.battle, requests_by_site={}, notes=notes
        )
        endings += more_endings
    return TurnEnd(position, attacks, endings, made)


def _divided_army(
    start: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The attacks of --take, as solved rows."""
    from battlecalc.games.aa.turns.take import take

    # Only --need and --goal are advice on the attacks. The rest, such as --hold, is for afterwards.
    typed = asked.battle.advice
    need_and_goal = AdviceOptions(need=typed.need, goal=typed.goal)
    for_each_attack = asked.battle._replace(advice=need_and_goal)
    attacks = take(start, player, asked._replace(battle=for_each_attack), solve, notes)
    # `with_aircraft_landed` will need `start`, to tell which aircraft took off from where.
    return attacks._replace(start=start)


def _position_after_moves(attacks: TripleaTurn) -> Position:
    """The position once a divided army has moved, which all of its rows share."""
    position = attacks.rows[0].source
    assert isinstance(position, Position)
    return position


def _with_late_edit(position: Position, edit: Edit, player: str, notes: list[Note]) -> Position:
    """The position with an edit made after the battles. A --place uses up bought units."""
    # Units that the player places or moves now are marked as moving no more this turn, so that
    # --defend does not send them somewhere else.
    units_are_the_players = edit.pieces[0].owner == player
    position = with_edit(position, edit, notes, hold_arrivals=units_are_the_players)
    places_new_units = edit.start is None  # Only the units of --place start nowhere.
    if places_new_units:
        position = _taken_from_purchases(position, edit)
    return position


def _what_ifs_before_battles(
    position: Position, player: str, asked: TurnRequest, notes: list[Note]
) -> _BeforeBattles:
    """Make the what-ifs that come before the turn's battles, and postpone the others."""
    what_ifs = list_what_ifs(asked.battle.edits)
    if not (asked.take or _has_pending_battle(position)):
        # There are no battles to precede. The caller makes all the postponed what-ifs, in order.
        return _BeforeBattles(position, made=[], postponed=what_ifs)

    made, postponed = [], []
    for what_if in what_ifs:
        try:
            edit = read_edit(position, what_if, DefaultOwners(player))
        except BattlecalcError:
            # The units named may arrive only with the attacks. The what-if is read again after the
            # battles, and any real error is raised then.
            postponed.append(what_if)
            continue
        origin = edit.start
        if _precedes_battles(position, what_if, edit, player):
            position = with_edit(position, edit, notes)
            made.append(spell_out(what_if, edit))
        elif what_if.option == MOVE and origin and not position.board.battle_for(origin):
            # These units are not in a battle. They will move after the battles, so no attack of
            # --take may use them.
            position = position.hold_back({origin: edit.pieces})
            # Spelling out the nations and places now keeps the --move about these same units.
            postponed.append(spell_out(what_if, edit))
        else:
            postponed.append(what_if)  # This is a --place, or a --move of a battle's survivors.
    return _BeforeBattles(position, made, postponed)


def _taken_from_purchases(position: Position, placed: Edit) -> Position:
    """The position with the placed units taken out of those that their owner has bought, if any."""
    site = placed.end
    assert site  # A --place always names a site.
    owner = placed.pieces[0].owner
    # One --place may mix nations. Only the purchases of the first piece's owner are used up.
    unit_types = [piece.type for piece in placed.pieces if piece.owner == owner]
    factory_site = _factory_for(position.board, owner, site)
    return position.without_in_hand(owner, unit_types, factory_site)


def _factory_for(board: Board, owner: str, site: str) -> str:
    """The place whose factory builds the units that are put down in the site.

    On land, that is the site itself. At sea, it is the owner's nearby factory with the most room.
    """
    territory = board.territories[site]
    if not territory.water:
        return site
    nearby = [site, *territory.neighbours]
    shipyards = [factory for factory in factories(board, owner) if factory.territory in nearby]
    if not shipyards:
        return site  # A what-if may place ships where no factory could build them.
    return max(shipyards, key=lambda factory: factory.room).territory


def with_aircraft_landed(position: Position, attacks: TripleaTurn | None) -> Position:
    """The position once the attacks' surviving aircraft have landed where their orders said."""
    if attacks is None:
        return position  # There was no --take.
    before_attacks = attacks.start
    assert before_attacks  # `_divided_army` has set this position.
    for row in attacks.rows:
        for move in row.moves:
            if move.lands:  # Only a move of aircraft names a landing place.
                position = _with_flight_landed(position, before_attacks, move)
    return position


def _with_flight_landed(position: Position, before_attacks: Position, flight: Move) -> Position:
    """The position once the survivors of one flight have flown on to their landing place."""
    landing_place = flight.lands
    assert landing_place
    origin, battle_site = flight.route[0], flight.route[-1]
    survivors = _aircraft_yet_to_land(position.board, battle_site, before_attacks.board, origin)
    for unit_type, count in flight.units.items():
        # The aircraft are marked `kept`, so they move no more, and no other flight claims them.
        aircraft = [piece._replace(kept=True) for piece in survivors if piece.type == unit_type]
        # Another flight may share this origin, so this flight takes no more than its own count.
        position = position.fly(aircraft[:count], battle_site, landing_place)
    return position


def _aircraft_yet_to_land(
    board: Board, site: str, before_attacks: Board, origin: str
) -> list[Piece]:
    """The aircraft in the site that stood in `origin` before the attacks, and have not landed."""
    # A piece keeps its `number` from board to board, and no other piece has the same.
    numbers_from_origin = {piece.number for piece in before_attacks.territories[origin].pieces}
    aircraft = []
    for piece in board.territories[site].pieces:
        is_flying = board.type_of(piece).is_air and not piece.kept  # Landing marks a piece `kept`.
        if is_flying and piece.number in numbers_from_origin:
            aircraft.append(piece)
    return aircraft


def _has_pending_battle(position: Position) -> bool:
    """Whether any battle other than a bombing raid is still to be fought."""
    return any(battle.kind is not BattleKind.RAID for battle in position.board.battles)


def _precedes_battles(position: Position, what_if: WhatIf, edit: Edit, player: str) -> bool:
    """Whether the edit is made before the battles: it keeps or removes units, or is an enemy's."""
    if what_if.option in (KEEP, REMOVE):
        return True
    return position.board.between(player, edit.pieces[0].owner).at_war


def _after_battles(
    position: Position, request: Request, requests_by_site: dict[str, Request], notes: list[Note]
) -> tuple[Position, list[tuple[str, str]]]:
    """The position as the non-combat move finds it, and how each pending battle ended.

    A battle is fought with its site's request in `requests_by_site`, or else with `request`.
    """
    from battlecalc.games.aa.turns.battle_ends import with_battles_ended

    attacker = position.board.to_move
    position, endings = with_battles_ended(position, request, requests_by_site, notes)
    if attacker:  # This is None if it is nobody's turn.
        position = position.after_combat(attacker)  # The turn goes on to the non-combat move.
    return position, endings
