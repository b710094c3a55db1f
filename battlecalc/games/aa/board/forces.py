"""The forces in a place. Every question about a battle on a board gets its two sides here."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import Board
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
    Without `at_war_only`, those at peace defend a place that has no enemies in it.
    """
    defenders = battles.defenders(board, site, attacker, at_war_only)
    if attacker is None:
        return Forces([], defenders, [], [])
    attackers = battles.attackers(board, site, attacker)
    sea_battles = []
    battle = board.battle_for(site)
    if battle and battle.attacker == attacker:
        # A landing waits on any zone that has enemy ships in it, or that aircraft scramble to.
        for zone in battles.landing_zones(board, battle):
            is_met = scramble and scramblers(board, zone, attacker)
            if is_met or battles.is_contested(board, zone, attacker):
                sea_battles.append(zone)
        # Ships that must fight do not bombard.
        busy: set[int] = set()
        for zone in sea_battles:
            busy.update([ship.number for ship in board.territories[zone].pieces])
        attackers += [ship for ship in battles.bombarding(board, battle) if ship.number not in busy]
    flown = scramblers(board, site, attacker) if scramble else []
    return Forces(attackers, defenders, flown, sea_battles)


def is_opposed(board: Board, forces: Forces) -> bool:
    """Whether there is more to beat than buildings and guns."""
    enemies = [*forces.defenders, *forces.scramblers]
    return any(board.type_of(piece).hit_points for piece in enemies)
