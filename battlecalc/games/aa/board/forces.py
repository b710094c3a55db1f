"""The forces in a place. Every question about a battle on a board gets its two sides here."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import Board, Pending
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.scrambling import scramblers


class Forces(NamedTuple):
    attackers: list[Piece]
    """The attacker's units there, and the ships that bombard."""
    defenders: list[Piece]
    scramblers: list[Piece]
    sea_battles: list[str]
    """The zones that must be won before the troops can land."""


def forces_in(
    board: Board, site: str, attacker: str | None, scramble: bool = False, at_war_only: bool = True
) -> Forces:
    """The two sides in a place. Without an attacker, there are only defenders.

    With `scramble`, the defender sends up all that it can, here and against the ships.
    With `at_war_only=False`, players at peace with the attacker defend a place if no enemy does.
    """
    defenders = battles.defenders(board, site, attacker, at_war_only)
    if attacker is None:
        return Forces([], defenders, [], [])
    attackers = battles.attackers(board, site, attacker)
    sea_battles = []
    battle = board.battle_for(site)
    if battle and battle.attacker == attacker:
        sea_battles = _sea_battles_before(board, battle, scramble)
        attackers += _ships_free_to_bombard(board, battle, sea_battles)
    scrambled = scramblers(board, site, attacker) if scramble else []
    return Forces(attackers, defenders, scrambled, sea_battles)


def _sea_battles_before(board: Board, battle: Pending, scramble: bool) -> list[str]:
    """The zones where a sea battle must be won before this battle's troops can land.

    The enemy there is either ships or, with `scramble`, aircraft that are sent up.
    """
    zones = []
    for zone in battles.landing_zones(board, battle):
        aircraft_scramble = scramble and scramblers(board, zone, battle.attacker)
        if aircraft_scramble or battles.is_contested(board, zone, battle.attacker):
            zones.append(zone)
    return zones


def _ships_free_to_bombard(board: Board, battle: Pending, sea_battles: list[str]) -> list[Piece]:
    """The ships that bombard for the battle, less those that must fight in these zones."""
    fighting: set[int] = set()
    for zone in sea_battles:
        fighting.update([ship.number for ship in board.territories[zone].pieces])
    return [ship for ship in battles.bombarding(board, battle) if ship.number not in fighting]


def is_opposed(board: Board, forces: Forces) -> bool:
    """Whether any defender can take a hit. Buildings, for one, have no hit points."""
    enemies = [*forces.defenders, *forces.scramblers]
    return any(board.type_of(piece).hit_points for piece in enemies)
