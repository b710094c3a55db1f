"""Ending a battle on the board, and ending a turn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import BattleKind, Board
from battlecalc.games.aa.board.draft import Draft
from battlecalc.games.aa.board.pieces import Piece, UnitType


class Ending(NamedTuple):
    """How a battle came out."""

    attacker: str
    lost: Sequence[Piece] = ()
    """The units of both sides that were destroyed, scramblers among them."""
    damaged: Sequence[Piece] = ()
    """Those that were hit and survived, as they now are."""


def victory(board: Board, site: str, attacker: str) -> Ending:
    """The ending in which the attacker destroys all that it can, and loses nothing."""
    if battles.is_cancelled(board, site, attacker):
        return Ending(attacker)
    territory = board.territories[site]
    attackers = battles.attackers(board, site, attacker)
    only_aircraft_attack = all(board.type_of(piece).is_air for piece in attackers)
    submarines_escape = territory.water and only_aircraft_attack
    lost = []
    for piece in territory.pieces:
        unit_type = board.type_of(piece)
        if submarines_escape and _is_like_a_submarine(unit_type):
            continue
        # A building has no hit points, and is captured rather than destroyed.
        if board.between(attacker, piece.owner).at_war and unit_type.hit_points:
            lost.append(piece)
    return Ending(attacker, lost)


def _is_like_a_submarine(unit_type: UnitType) -> bool:
    """Whether enemies may sail past the type (`ignorable`), or it may sail past them (`sneaks`)."""
    return unit_type.ignorable or unit_type.sneaks


def after_battle(board: Board, site: str, ending: Ending) -> Board:
    """The board once the dead are gone, and the territory has changed hands if it has fallen."""
    draft = Draft(board)
    numbers_at_site = {piece.number for piece in board.territories[site].pieces}
    draft.destroy(site, ending.lost)
    # Those of the dead that do not stand there had scrambled from a base nearby.
    if scramblers := {piece.number for piece in ending.lost} - numbers_at_site:
        _remove_from_their_bases(draft, scramblers)
    for piece in ending.damaged:
        draft.update(site, piece)
    if _has_fallen(draft, site, ending.attacker):
        draft.capture(site, ending.attacker)
    if draft.turn:
        # The battle is over, but a raid on the same place is still to be flown.
        pending = [
            other for other in board.battles if other.site != site or other.kind is BattleKind.RAID
        ]
        draft.turn = draft.turn._replace(battles=pending)
    return draft.finished()


def _remove_from_their_bases(draft: Draft, numbers: set[int]) -> None:
    """Remove the aircraft that have these numbers, wherever they stand."""
    for name, territory in draft.original.territories.items():
        if shot_down := [piece for piece in territory.pieces if piece.number in numbers]:
            draft.remove(name, shot_down)


def _has_fallen(draft: Draft, site: str, attacker: str) -> bool:
    """Whether the land is taken: no defender is left, and the attacker has troops to hold it."""
    board = draft.original
    territory = draft.territories[site]
    if territory.water or board.between(attacker, territory.owner).allied:
        return False
    for piece in territory.pieces:
        if board.type_of(piece).hit_points and board.between(attacker, piece.owner).at_war:
            return False
    return board.can_be_held_by(
        site, [piece for piece in territory.pieces if piece.owner == attacker]
    )


def repaired(board: Board) -> Board:
    """The board with no damaged unit, as a turn leaves it where repairs are free."""
    draft = Draft(board)
    for name, territory in board.territories.items():
        for piece in territory.pieces:
            if piece.hits:
                draft.update(name, piece._replace(hits=0))
    if draft.territories == board.territories:
        return board  # A position keeps what it has worked out only if the board is the same one.
    return draft.finished()


def stranded_aircraft(board: Board) -> dict[str, list[Piece]]:
    """By place, the aircraft of the player to move that cannot stay where they are."""
    player = board.turn.player if board.turn else None
    if player is None:
        return {}
    stranded: dict[str, list[Piece]] = {}
    for name, territory in board.territories.items():
        pieces = [piece for piece in territory.pieces if piece.owner == player]
        aircraft = [piece for piece in pieces if board.types[piece.type].is_air]
        if not aircraft:
            continue
        if territory.water:
            if homeless := _without_deck(board, name, player, aircraft):
                stranded[name] = homeless
        elif not _is_airfield(board, name, player):
            stranded[name] = aircraft
    return stranded


def _is_airfield(board: Board, land: str, player: str) -> bool:
    """Whether the player's aircraft may land there. Land taken this turn will not do."""
    if board.turn and land in board.turn.conquered:
        return False
    relation = board.between(player, board.territories[land].owner)
    may_enter_airspace = relation.overflies
    return may_enter_airspace and relation.lands


def _without_deck(board: Board, zone: str, player: str, aircraft: list[Piece]) -> list[Piece]:
    """The player's aircraft that find no room on the friendly carriers in the zone.

    Allies' aircraft get their decks first, and then the player's best defenders.
    """
    room = 0
    for piece in board.territories[zone].pieces:
        if not board.between(player, piece.owner).allied:
            continue
        room += board.room_on(piece)
        if piece.owner != player:
            room -= board.deck_space_for(piece)  # An ally's aircraft.

    homeless = []
    for piece in sorted(aircraft, key=lambda piece: -board.type_of(piece).defence):
        space = board.type_of(piece).deck_space
        if space is None or space > room:  # With None, the type cannot land on a carrier.
            homeless.append(piece)
        else:
            room -= space
    return homeless
