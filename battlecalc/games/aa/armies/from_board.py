"""A board's pieces as a force for a battle, and a force as pieces."""

from __future__ import annotations

from collections import Counter

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import PlayerRules
from battlecalc.games.aa.armies.side_types import SideTypes
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.games.aa.board.forces import Forces
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position


def force_of(position: Position, player: str, pieces: list[Piece], site: str) -> Force:
    """The pieces under that player's rules, on that place's terrain, in the usual order of loss."""
    terrain = tuple(position.board.territories[site].terrain)
    rules = position.rules(player)._replace(terrain=terrain)
    side_types = SideTypes(position, PlayerRules(player, tech=[], rules=rules))
    troops = side_types.enlist(pieces)
    landed = side_types.army(position.board.landed(pieces))
    # `enlist` has added any ally's own types of unit to the leader's rules, which `rules` lacks.
    return Force(side_types.leader.rules, troops, OrderOfLoss(listed=False), landed)


def defence_of(position: Position, site: str, forces: Forces) -> Force:
    """The defenders and scrambling aircraft as one force, under the first piece's owner's rules."""
    pieces = [*forces.defenders, *forces.scramblers]
    player = pieces[0].owner if pieces else NEUTRAL
    return force_of(position, player, pieces, site)


def friendly_defenders(board: Board, site: str, player: str) -> list[Piece]:
    """The pieces on the player's side that would defend the place."""
    pieces = battles.defenders(board, site, attacker=None)
    return [piece for piece in pieces if board.between(player, piece.owner).allied]


def owner_of_most(pieces: list[Piece]) -> str:
    """The player who owns most of these pieces, of which there must be some."""
    counts = Counter(piece.owner for piece in pieces)
    return max(counts, key=lambda owner: counts[owner])


def pieces_of(force: Force, owner: str) -> list[Piece]:
    """A piece for each unit of the force. They are on no board, so none has a `number`."""
    pieces = []
    # A force counts its landed units by name, and may list one name several times.
    still_to_land = Counter(force.landed)
    for unit, count in force.troops:
        type_name = force.rules.units[unit.key].name
        piece = Piece(type_name, owner, hits=unit.damage)
        by_sea = min(count, still_to_land[unit.name])
        still_to_land[unit.name] -= by_sea
        pieces += [piece._replace(landed=True)] * by_sea
        pieces += [piece] * (count - by_sea)
    return pieces
