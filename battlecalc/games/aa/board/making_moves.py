"""Making a combat move, or a non-combat move, on the board.

A trip's *site* is the place of its battle, and its *zone* is where its leading unit ends up. A
piece with `moved=inf` can move no more this turn. *Guests* are allies' aircraft on one's carriers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import inf

from battlecalc.games.aa.board.battles import bombarding, ships_able_to_bombard_for
from battlecalc.games.aa.board.board import BattleKind, Board, Pending
from battlecalc.games.aa.board.draft import Draft
from battlecalc.games.aa.board.move_context import STOPPED, MoveContext, Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Trip, TripKind


def as_move_begins(context: MoveContext) -> Board:
    """The board in the player's combat move, once its repairs and bases have acted."""
    if context.under_way:
        return _with_bombarding_ships_listed(context)
    return _with_turn_begun(context)


def _with_bombarding_ships_listed(context: MoveContext) -> Board:
    """The board with each pending battle's `bombarding` list filled in.

    Until then, ships are dealt out afresh among the landings, so a new landing could take one.
    """
    board = context.board
    battles = []
    for battle in board.battles:
        battles.append(battle._replace(bombarding=bombarding(board, battle)))
    return board._replace(turn=context.turn._replace(battles=battles, bombarders_are_listed=True))


def _with_turn_begun(context: MoveContext) -> Board:
    """The board at the start of the player's combat move, with its units unmoved and repaired."""
    board = context.board
    draft = Draft(board)
    for name, territory in board.territories.items():
        if unmoved_and_repaired := context.pieces_in(name):
            others = [piece for piece in territory.pieces if piece.owner != context.player]
            draft.set_pieces(name, [*unmoved_and_repaired, *others])
    # With `bombarders_are_listed`, a ship bombards only if a trip lists it in a battle.
    draft.turn = context.turn._replace(
        round=board.round, moving=True, bombarders_are_listed=True, new_enemies=context.new_enemies
    )
    if board.turn and board.has_yet_to_attack(context.player):
        # `context.turn` is a fresh turn, with every step to come. But the player's turn had begun
        # already, so keep its `steps_left`, or it could buy a second time.
        draft.turn = draft.turn._replace(steps_left=board.turn.steps_left)
    return draft.finished()


def as_non_combat_begins(board: Board, player: str) -> Board:
    """The board as the player's non-combat move finds it, with no more attacks made."""
    if board.turn and board.turn.player == player and board.turn.after_combat:
        return board  # Its combat move is over already.
    context = MoveContext(board, player)
    if context.under_way:
        draft = _with_moved_units_stopped(context)
    else:
        draft = _with_combat_move_skipped(context)
    assert draft.turn  # Both branches leave the draft in the player's turn.
    draft.turn = draft.turn._replace(moving=False, after_combat=True)
    return draft.finished()._replace(order=_order_rotated_past(board, player))


def _with_moved_units_stopped(context: MoveContext) -> Draft:
    """The board with each unit as the end of the combat move under way leaves it."""
    draft = Draft(context.board)
    for name, territory in context.board.territories.items():
        if territory.pieces:
            place_is_conquered = name in context.turn.conquered
            pieces = [
                _piece_after_combat_move(context, piece, place_is_conquered)
                for piece in territory.pieces
            ]
            draft.set_pieces(name, pieces)
    return draft


def _with_combat_move_skipped(context: MoveContext) -> Draft:
    """The board as if the player's combat move had begun, and had moved nothing."""
    draft = Draft(_with_turn_begun(context))
    for name, territory in draft.original.territories.items():
        if territory.pieces:
            draft.set_pieces(name, [_without_turn_marks(piece) for piece in territory.pieces])
    return draft


def _order_rotated_past(board: Board, player: str) -> list[str]:
    """The order of combat moves once the player has made its own: A, B, C past B is C, A, B."""
    order = list(board.order)
    if player not in order:
        return order
    following = order.index(player) + 1
    return order[following:] + order[:following]


def _piece_after_combat_move(context: MoveContext, piece: Piece, place_is_conquered: bool) -> Piece:
    """The piece once the combat move has ended.

    A land unit or a ship can move no more if it has moved, or if its place was taken this turn.
    """
    if piece.owner != context.player:
        return piece
    unit_type = context.board.type_of(piece)
    if unit_type.is_air:
        # It keeps the range that it has left, and is back from any air battle.
        return piece._replace(absent=False)
    if piece.moved or place_is_conquered:
        # A unit is stopped when its movement left, `movement + bonus - moved`, is `STOPPED` (-1).
        # So a tank with a movement of 2 is marked as having moved 3.
        moved_when_stopped = unit_type.movement + piece.bonus - STOPPED
        piece = piece._replace(moved=max(piece.moved, moved_when_stopped))
    # As in a save, `landed` marks a transport that has unloaded in the combat move.
    if piece.unloaded_to and unit_type.is_ship:
        return piece._replace(landed=True)
    return piece


def _without_turn_marks(piece: Piece) -> Piece:
    """The unit, no longer marked as submerged, landed or unloaded in an earlier turn."""
    if piece.absent or piece.landed or piece.unloaded_to:
        return piece._replace(absent=False, landed=False, unloaded_to=None)
    return piece


def after_moves(board: Board, context: MoveContext, trips: Sequence[Trip]) -> Board:
    """The board once the trips are made, with a battle pending wherever attacks end."""
    mover = _Mover(board, context)
    for trip in trips:
        mover.make(trip)
    return mover.finished()


def with_ships_bombarding(board: Board, zones_without_battle: Sequence[str]) -> Board:
    """The board once these zones turn out to have no sea battle.

    No landing waits on them any more. Each ship there bombards for the first landing that can
    use it.
    """
    assert board.turn
    # The free ships are those in these zones that do not bombard for any battle yet.
    free: set[int] = set()
    for zone in zones_without_battle:
        free.update(piece.number for piece in board.territories[zone].pieces)
    for battle in board.battles:
        free.difference_update(ship.number for ship in battle.bombarding)

    battles = []
    for battle in board.battles:
        joining = [ship for ship in ships_able_to_bombard_for(board, battle) if ship.number in free]
        if board.rules.bombard_needs_a_landed_unit:
            # Only one ship may bombard for each unit that lands.
            more_allowed = len(board.landed(battle.attackers)) - len(battle.bombarding)
            joining = joining[: max(0, more_allowed)]
        free.difference_update(ship.number for ship in joining)
        waits_on = [zone for zone in battle.waits_on if zone not in zones_without_battle]
        battles.append(
            battle._replace(bombarding=[*battle.bombarding, *joining], waits_on=waits_on)
        )
    return board._replace(turn=board.turn._replace(battles=battles))


class _Mover:
    """A board on which trips are made one after another, with the battles that they begin."""

    def __init__(self, board: Board, context: MoveContext) -> None:
        self.context = context
        self.player = context.player
        self.draft = Draft(board)
        self.battles = list(board.battles)
        self.blitzed: set[str] = set()
        self.used: Counter[Stack] = Counter()
        self.carried: set[int] = set()
        """The numbers of the allies' aircraft that have sailed with a carrier."""

    def finished(self) -> Board:
        turn = self.draft.turn
        assert turn
        self.draft.turn = turn._replace(battles=self.battles, blitzed=turn.blitzed | self.blitzed)
        return self.draft.finished()

    def make(self, trip: Trip) -> None:
        """Move the trip's units and, in a combat move, add them to their battle."""
        travellers = [self._send(stack, trip) for stack in trip.movers]
        if self.context.non_combat:
            if trip.kind is TripKind.LANDING:
                self._unload(trip, ship=travellers[0])
            self._carry_guests(trip, ship=travellers[0])
        else:
            self._attack(trip, travellers)

    def _attack(self, trip: Trip, travellers: list[Piece]) -> None:
        """Add a trip to its battle. `travellers` are its movers, as they are after the move."""
        moved_leader = travellers[0]
        moved_piece_by_stack = {trip.leader: moved_leader}
        if trip.escort:
            escort = trip.escort.leader
            moved_piece_by_stack[escort] = self._send(escort, trip.escort)

        if trip.kind is TripKind.LANDING:
            self._land(trip, ship=moved_leader)
        elif trip.kind is not TripKind.BOMBARDING:
            last_place_before_site = trip.zone if trip.stays_put else trip.route[-2]
            self._join(trip.site, travellers, came_from=last_place_before_site)
        if trip.kind is TripKind.DIRECT and trip.leader.unit_type.is_land:
            self._blitz(trip.places_passed)
        # The ships that bombard are the leader, its escort, both or neither.
        for stack in trip.bombarding():
            self._list_as_bombarding(trip.site, moved_piece_by_stack[stack])

    def _take_unit(self, stack: Stack) -> Piece:
        """A unit of the stack that no trip has used yet. They are taken from its end."""
        self.used[stack] += 1
        return stack.pieces[-self.used[stack]]

    def _send(self, stack: Stack, trip: Trip) -> Piece:
        """Move one unit of the stack along the trip's route. Only an aircraft can go on later."""
        piece = self._take_unit(stack)
        if stack.unit_type.is_air:
            piece = piece._replace(moved=piece.moved + len(trip.route) - 1)
        else:
            piece = piece._replace(moved=inf)
        if trip.kind is TripKind.LANDING:
            piece = piece._replace(unloaded_to=trip.site)
        if self.context.non_combat:
            piece = piece._replace(aboard=None)  # An aircraft leaves the carrier that it was on.
        self.draft.move(piece, stack.origin, trip.zone)
        return piece

    def _carry_guests(self, trip: Trip, ship: Piece) -> None:
        """If the ship is a carrier, move with it as many guests as fit on its deck.

        `guests_in` gives only the allies' aircraft for which the allies' own decks have no room.
        """
        board, start = self.draft.original, trip.route[0]
        room = board.room_on(ship)
        if not room:
            return
        for guest in self.context.guests_in(start):
            space = board.deck_space_for(guest)
            has_sailed = guest.number in self.carried
            is_on_another_carrier = guest.aboard not in (None, ship.number)
            if has_sailed or is_on_another_carrier or space > room:
                continue
            room -= space
            self.carried.add(guest.number)
            if guest.aboard is None:  # One that is stowed aboard has moved with the ship already.
                self.draft.move(guest, start, trip.zone)

    def _unload(self, trip: Trip, ship: Piece) -> list[Piece]:
        """Put the trip's troops ashore, and return them as they are there."""
        # Each unit is listed with the place that it is taken from.
        troops = [(self._take_unit(stack), stack.origin) for stack, _stop in trip.boarding]
        # All the ships of a stack carry the same types, but `trip.aboard` may be the pieces on a
        # different ship from this one. So take pieces of those types from this ship's cargo.
        types_to_unload = Counter(piece.type for piece in trip.aboard)
        for piece in self.draft.cargo_of(ship, trip.zone):
            if piece.owner == self.player and types_to_unload[piece.type]:
                types_to_unload[piece.type] -= 1
                troops.append((piece, trip.zone))

        ashore = []
        is_assault = not self.context.non_combat
        for piece, origin in troops:
            # Going ashore uses up all of a unit's movement.
            unloaded = piece._replace(landed=is_assault, aboard=None, moved=inf)
            self.draft.move(unloaded, origin, trip.site)
            ashore.append(unloaded)
        return ashore

    def _land(self, trip: Trip, ship: Piece) -> None:
        """Put the troops ashore to attack, behind a sea battle if their zone must be cleared."""
        self._join(trip.site, self._unload(trip, ship), came_from=trip.zone)
        if self.context.needs_sea_battle(trip.zone):
            self._find_or_begin_battle(trip.zone)  # The sea battle must be pending too.
            index = self._find_or_begin_battle(trip.site)
            waits_on = sorted({*self.battles[index].waits_on, trip.zone})
            self.battles[index] = self.battles[index]._replace(waits_on=waits_on)

    def _blitz(self, way: Sequence[str]) -> None:
        """Capture the enemy land that a unit drives through on the way to its battle."""
        for land in way:
            if self.context.is_enemy_land(land):
                self.draft.capture(land, self.player)
                self.blitzed.add(land)

    def _find_or_begin_battle(self, site: str) -> int:
        """The index in `battles` of the battle there, which is added if there is none."""
        for index, battle in enumerate(self.battles):
            if battle.site == site and battle.kind in (BattleKind.FIGHT, BattleKind.UNDEFENDED):
                return index
        kind = BattleKind.FIGHT if self.context.guards_in(site) else BattleKind.UNDEFENDED
        self.battles.append(Pending(site, kind, self.player, is_planned=True))
        return len(self.battles) - 1

    def _join(self, site: str, pieces: list[Piece], came_from: str) -> None:
        """Add the pieces to the attackers at the site, and record the place that they came from."""
        index = self._find_or_begin_battle(site)
        battle = self.battles[index]
        same_way = [*battle.came_from.get(came_from, ()), *pieces]
        self.battles[index] = battle._replace(
            attackers=[*battle.attackers, *pieces],
            came_from={**battle.came_from, came_from: same_way},
            is_planned=True,
        )

    def _list_as_bombarding(self, site: str, ship: Piece) -> None:
        """Put the ship last in the battle's `bombarding` list, dropping any older entry for it."""
        index = self._find_or_begin_battle(site)
        battle = self.battles[index]
        others = [other for other in battle.bombarding if other.number != ship.number]
        self.battles[index] = battle._replace(bombarding=[*others, ship])
