"""A board's pieces as a force for a battle, and a force as pieces."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import Owners, PlayerRules
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.games.aa.board.forces import Forces
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position


def force_of(position: Position, player: str, pieces: list[Piece], site: str) -> Force:
    """The pieces under that player's rules, on that place's terrain, in the usual order of loss."""
    terrain = tuple(position.board.territories[site].terrain)
    rules = position.rules(player)._replace(terrain=terrain)
    owners = Owners(position, PlayerRules(player, [], rules))
    troops = owners.troops(pieces)
    landed = owners.army(position.board.landed(pieces))
    return Force(owners.player.rules, troops, OrderOfLoss(listed=False), landed)


def defence_of(position: Position, site: str, forces: Forces) -> Force:
    """The defenders and the scrambling aircraft as one force, under the first one's rules."""
    pieces = [*forces.defenders, *forces.scramblers]
    return force_of(position, pieces[0].owner if pieces else NEUTRAL, pieces, site)


def friendly_defenders(board: Board, site: str, player: str) -> list[Piece]:
    """The pieces on the player's side that would defend the place."""
    pieces = battles.defenders(board, site, None)
    return [piece for piece in pieces if board.between(player, piece.owner).allied]


def pieces_of(force: Force, owner: str) -> list[Piece]:
    """A piece for each unit of the force. They are on no board, and so have no numbers."""
    pieces = []
    by_sea = dict(force.landed)
    for unit, count in force.troops:
        piece = Piece(force.rules.units[unit.key].name, owner, hits=unit.damage)
        landed = min(count, by_sea.get(unit.name, 0))
        by_sea[unit.name] = by_sea.get(unit.name, 0) - landed
        pieces += [piece._replace(landed=True)] * landed
        pieces += [piece] * (count - landed)
    return pieces
