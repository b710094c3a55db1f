"""The board once a combat move has been made, and once its battles have been won."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from battlecalc.games.aa.board.battles import bombarding
from battlecalc.games.aa.board.board import FIGHT, RAID, UNDEFENDED, Board, Pending, Turn
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Kind, Trip


def after_moves(combat_move: CombatMove, trips: Sequence[Trip]) -> Board:
    """With a battle pending wherever the trips end."""
    board, context, player = combat_move.board, combat_move.context, combat_move.player
    places = _Places(board)
    unused = {stack: list(stack.pieces) for trip in trips for stack in trip.uses()}
    battles = {
        b.site: b._replace(bombarding=bombarding(board, b))
        for b in board.battles
        if context.under_way and b.kind in (FIGHT, UNDEFENDED)
    }
    others = [b for b in board.battles if context.under_way and b.kind not in (FIGHT, UNDEFENDED)]
    for trip in [*trips, *[trip.escort for trip in trips if trip.escort]]:
        arrived = [places.move(unused[s].pop(), s.origin, trip.zone) for s in trip.movers]
        if trip.kind == Kind.LANDING:
            cargo = [
                p for p in board.territories[trip.route[0]].pieces if p.aboard == arrived[0].number
            ]
            troops = [(unused[stack].pop(), stack.origin) for stack, _ in trip.boarding]
            troops += [
                (p, trip.route[0]) for p in cargo if p.type in [each.type for each in trip.aboard]
            ]
            arrived = [
                places.move(p._replace(landed=True), origin, trip.site) for p, origin in troops
            ]
        kind = FIGHT if context.guards_in(trip.site) else UNDEFENDED
        battle = battles.get(trip.site) or Pending(trip.site, kind, player)
        if trip.kind == Kind.BOMBARDING:
            guns = arrived if trip.movers[0].unit_type.bombard else []
            battles[trip.site] = battle._replace(bombarding=[*battle.bombarding, *guns])
            continue
        origin = trip.zone if trip.kind == Kind.LANDING else trip.route[-2:][0]
        came = {**battle.came_from, origin: [*battle.came_from.get(origin, ()), *arrived]}
        waits = (
            [origin] if trip.kind == Kind.LANDING and combat_move.context.must_clear(origin) else []
        )
        waits = sorted({*battle.waits_on, *waits})
        battles[trip.site] = battle._replace(
            attackers=[*battle.attackers, *arrived], came_from=came, waits_on=waits
        )
    turn = context.turn._replace(
        battles=[*battles.values(), *others],
        moving=True,
        ships_chosen=True,
        round=board.turn.round if board.turn else 2,
    )
    return board._replace(territories=places.territories, turn=turn)


def after_battles(board: Board, player: str, site: str) -> Board:
    """The player has the site, and every pending attack has succeeded. Its aircraft have left."""
    territories = dict(board.territories)
    winners = {battle.site: battle.attacker for battle in board.battles if battle.kind != RAID}
    for name, winner in (winners | {site: player}).items():
        territory, types = territories[name], board.types
        left = [p for p in territory.pieces if not board.between(winner, p.owner).at_war]
        taken = not territory.water and (name == site or any(types[p.type].is_land for p in left))
        if not territory.water:
            spoils = [p for p in territory.pieces if p not in left and not types[p.type].hit_points]
            left = [p for p in left if not types[p.type].is_air]
            left += [piece._replace(owner=winner) if taken else piece for piece in spoils]
        territories[name] = territory._replace(
            owner=winner if taken else territory.owner, pieces=left
        )
    for raid in [battle for battle in board.battles if battle.kind == RAID]:
        left = [piece for piece in territories[raid.site].pieces if piece not in raid.attackers]
        territories[raid.site] = territories[raid.site]._replace(pieces=left)
    return board._replace(
        territories=territories, turn=Turn(None, round=board.turn.round if board.turn else 2)
    )


class _Places:
    def __init__(self, board: Board) -> None:
        self.territories = dict(board.territories)

    def move(self, piece: Piece, start: str, end: str) -> Piece:
        piece, old = piece._replace(moved=inf), self.territories[start]
        self.territories[start] = old._replace(
            pieces=[p for p in old.pieces if p.number != piece.number]
        )
        self.territories[end] = self.territories[end]._replace(
            pieces=[*self.territories[end].pieces, piece]
        )
        return piece
