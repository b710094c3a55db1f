"""Making a combat move on the board."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import inf

from battlecalc.games.aa.board.battles import bombarding, may_bombard
from battlecalc.games.aa.board.board import FIGHT, UNDEFENDED, Board, Pending
from battlecalc.games.aa.board.draft import Draft
from battlecalc.games.aa.board.move_context import MoveContext, Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Kind, Trip


def as_move_begins(context: MoveContext) -> Board:
    """The board in the player's combat move, once its repairs and bases have acted."""
    board = context.board
    draft = Draft(board)
    if context.under_way:
        # Settle which ships bombard now, so that later moves add to them and take none away.
        battles = [each._replace(bombarding=bombarding(board, each)) for each in board.battles]
        draft.turn = context.turn._replace(battles=battles, ships_chosen=True)
        return draft.finished()

    for name, territory in board.territories.items():
        if ready := context.pieces_in(name):
            others = [piece for piece in territory.pieces if piece.owner != context.player]
            draft.set_pieces(name, [*ready, *others])
    draft.turn = context.turn._replace(
        round=board.round, moving=True, ships_chosen=True, new_enemies=context.new_enemies
    )
    return draft.finished()


def after_moves(board: Board, context: MoveContext, trips: Sequence[Trip]) -> Board:
    """The board once the trips are made, with a battle pending wherever they end."""
    mover = _Mover(board, context)
    for trip in trips:
        mover.make(trip)
    return mover.finished()


def with_ships_bombarding(board: Board, zones: Sequence[str]) -> Board:
    """Each ship in these zones that can bombard serves the first landing that has a use for it."""
    assert board.turn
    busy = {ship.number for battle in board.battles for ship in battle.bombarding}
    battles = []
    for battle in board.battles:
        ships = list(battle.bombarding)
        for ship in may_bombard(board, battle):
            is_there = any(ship in board.territories[zone].pieces for zone in zones)
            has_use = len(ships) < len(board.landed(battle.attackers))
            if board.rules.bombard_needs_a_landed_unit and not has_use:
                break
            if is_there and ship.number not in busy:
                ships.append(ship)
                busy.add(ship.number)
        waits_on = [zone for zone in battle.waits_on if zone not in zones]
        battles.append(battle._replace(bombarding=ships, waits_on=waits_on))
    return board._replace(turn=board.turn._replace(battles=battles))


class _Mover:
    def __init__(self, board: Board, context: MoveContext) -> None:
        self.context = context
        self.player = context.player
        self.draft = Draft(board)
        self.battles = list(board.battles)
        self.blitzed: set[str] = set()
        self.used: Counter[Stack] = Counter()

    def finished(self) -> Board:
        turn = self.draft.turn
        assert turn
        self.draft.turn = turn._replace(battles=self.battles, blitzed=turn.blitzed | self.blitzed)
        return self.draft.finished()

    def make(self, trip: Trip) -> None:
        leader = trip.movers[0]
        travellers = [self._send(stack, trip) for stack in trip.movers]
        ships = {leader: travellers[0]}
        if trip.escort:
            escort = trip.escort.movers[0]
            ships[escort] = self._send(escort, trip.escort)

        if trip.kind is Kind.LANDING:
            self._land(trip, ship=travellers[0])
        elif trip.kind is not Kind.BOMBARDING:
            last_step = trip.route[-2:]
            self._join(trip.site, travellers, came_from=last_step[0])
        if trip.kind is Kind.DIRECT and leader.unit_type.is_land:
            self._blitz(trip.route[1:-1])
        for stack in trip.bombarding():
            self._bombard(trip.site, ships[stack])

    def _next_of(self, stack: Stack) -> Piece:
        self.used[stack] += 1
        return stack.pieces[-self.used[stack]]

    def _send(self, stack: Stack, trip: Trip) -> Piece:
        """Move one unit of the stack along the trip's route. Only an aircraft can go on later."""
        piece = self._next_of(stack)
        if stack.unit_type.is_air:
            piece = piece._replace(moved=piece.moved + len(trip.route) - 1)
        else:
            piece = piece._replace(moved=inf)
        self.draft.move(piece, stack.origin, trip.zone)
        return piece

    def _land(self, trip: Trip, ship: Piece) -> None:
        troops = [(self._next_of(stack), stack.origin) for stack, _ in trip.boarding]
        wanted = Counter(piece.type for piece in trip.aboard)
        for piece in self.draft.cargo_of(ship, trip.zone):
            if piece.owner == self.player and wanted[piece.type]:
                wanted[piece.type] -= 1
                troops.append((piece, trip.zone))

        ashore = []
        for piece, origin in troops:
            ashore.append(piece._replace(landed=True, aboard=None, moved=inf))
            self.draft.move(ashore[-1], origin, trip.site)
        self._join(trip.site, ashore, came_from=trip.zone)

        if self.context.must_clear(trip.zone):
            self._battle_in(trip.zone)
            at = self._battle_in(trip.site)
            waits_on = sorted({*self.battles[at].waits_on, trip.zone})
            self.battles[at] = self.battles[at]._replace(waits_on=waits_on)

    def _blitz(self, way: Sequence[str]) -> None:
        for land in way:
            if self.context.is_enemy_land(land):
                self.draft.capture(land, self.player)
                self.blitzed.add(land)

    def _battle_in(self, site: str) -> int:
        """The place in `battles` of the battle there, which is begun if need be."""
        for at, battle in enumerate(self.battles):
            if battle.site == site and battle.kind in (FIGHT, UNDEFENDED):
                return at
        kind = FIGHT if self.context.guards_in(site) else UNDEFENDED
        self.battles.append(Pending(site, kind, self.player, is_planned=True))
        return len(self.battles) - 1

    def _join(self, site: str, pieces: list[Piece], came_from: str) -> None:
        at = self._battle_in(site)
        battle = self.battles[at]
        same_way = [*battle.came_from.get(came_from, ()), *pieces]
        self.battles[at] = battle._replace(
            attackers=[*battle.attackers, *pieces],
            came_from={**battle.came_from, came_from: same_way},
            is_planned=True,
        )

    def _bombard(self, site: str, ship: Piece) -> None:
        at = self._battle_in(site)
        others = [each for each in self.battles[at].bombarding if each.number != ship.number]
        self.battles[at] = self.battles[at]._replace(bombarding=[*others, ship])
