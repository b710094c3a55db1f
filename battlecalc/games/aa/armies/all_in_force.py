"""An all-in attack on a board: the trips that make it, and the position that they leave.

A search may send only some of its units. Such a smaller force is called a part. A trip is one
unit's way to a battle; its `leader` is the stack that the unit is from, and `uses()` lists all the
stacks that it takes units from. A piece's `number` tells it from all others.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import defence_of, force_of, pieces_of
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.forces import Forces, forces_in
from battlecalc.games.aa.board.partial_force import part_of
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note
from battlecalc.result import Move

Likeness = tuple[str, int, bool]
"""A kind of attacker, as a battle tells them apart: type, damage, and whether it came by sea."""


class AllInForce:
    """The units that attack a place, and how they get there."""

    def __init__(
        self, start: Position, combat_move: CombatMove, site: str, trips: list[Trip]
    ) -> None:
        self.start = start
        """The position before the moves."""
        self.combat_move = combat_move
        self.player = combat_move.player
        self.site = site
        self.trips = trips
        self.notes: list[Note] = []
        self.has_rivals = False
        """Whether it was chosen from several forces that are all-in."""

    @cached_property
    def position(self) -> Position:
        """The position once the moves are made."""
        return self.start.apply(self.combat_move, self.trips)

    @cached_property
    def forces(self) -> Forces:
        """The pieces on each side of the battle at the site."""
        return self.forces_in(self.site)

    def forces_in(self, place: str) -> Forces:
        """The pieces on each side in this place, once the moves are made."""
        scramble = self.combat_move.context.scramble
        return forces_in(self.position.board, place, self.player, scramble)

    @property
    def is_at_sea(self) -> bool:
        return self.start.board.territories[self.site].water

    def as_force(self) -> Force:
        """The attackers, as one side of a battle."""
        return force_of(self.start, self.player, self.forces.attackers, self.site)

    def defence(self) -> Force:
        """The units that it meets at the site, as one side of a battle."""
        return defence_of(self.start, self.site, self.forces)

    def can_attack(self, is_defended: bool) -> bool:
        """Whether it can fight at the site or, if that is empty land, has a unit to walk in."""
        pieces_there_already = self.combat_move.context.attackers_so_far(self.site)
        if not (self.trips or pieces_there_already):
            return False
        unit_types = [self.start.board.type_of(piece) for piece in self.forces.attackers]
        is_empty_land = not self.is_at_sea and not is_defended
        if is_empty_land:
            return any(unit.takes_land for unit in unit_types)
        # A battle needs a unit that can take a hit, and that fires or supports others.
        return any(unit.hit_points and (unit.attack or unit.helps) for unit in unit_types)

    @property
    def troops_landed(self) -> int:
        return len(self.start.board.landed(self.forces.attackers))

    @property
    def opens_the_way(self) -> bool:
        """Whether its moves could give an ally who moves later a new route, or a place to land."""
        for trip in self.trips:
            moves_a_carrier = trip.leader.unit_type.deck
            fights_for_a_sea_zone = trip.site != self.site
            takes_land_on_the_way = self.combat_move.blitzed_by(trip)
            if moves_a_carrier or fights_for_a_sea_zone or takes_land_on_the_way:
                return True
        return False

    def departures(self) -> dict[str, list[Piece]]:
        """For each place that its units come from, the pieces that leave that place."""
        origins: set[str] = set()
        for trip in self.trips:
            origins.update(stack.origin for stack in trip.stack_of_each_unit())
        departures = {}
        for origin in origins:
            before = self.start.board.territories[origin].pieces
            after = self.position.board.territories[origin].pieces
            staying = {piece.number for piece in after}
            departures[origin] = [piece for piece in before if piece.number not in staying]
        return departures

    def doubts(self) -> list[Note]:
        """The notes on what the odds take for granted, such as a sea battle won on the way."""
        return [*self.notes, *self.combat_move.doubts(self.site, self.trips)]

    def trips_for(self, force: Force) -> list[Trip] | None:
        """The trips that bring just this part of the all-in force. None if it cannot go alone.

        Any units of `force` that are not on the board, having been typed, are ignored.
        """
        part = self.count_kinds(pieces_of(force, self.player))
        whole = self.count_kinds(self.forces.attackers)
        there_already = self.count_kinds(self.combat_move.context.attackers_so_far(self.site))
        # Counters work as sets do: `a <= b` if b has at least as many of every kind, and `a & b`
        # is what both have.
        if whole <= part:
            return self.trips
        if not there_already <= part:
            return None  # Units that are in the battle already cannot stay out of it.
        from_the_board = part & whole
        to_bring = from_the_board - there_already
        return part_of(self.combat_move, self.site, self.trips, to_bring)

    def is_only_way(self, force: Force) -> bool:
        """Whether there is just one way to send this part of the all-in force.

        If it has one of two tanks, and those come from different places, there are two ways.
        """
        going = self.count_kinds(pieces_of(force, self.player))
        staying = self.count_kinds(self.forces.attackers) - going
        ways = self._count_ways()
        # A kind that all goes, or all stays, leaves nothing to choose.
        partly_sent = [kind for kind in staying if going[kind]]
        return all(ways.get(kind, 0) <= 1 for kind in partly_sent)

    def _count_ways(self) -> dict[Likeness, int]:
        """For each kind of attacker, the number of ways (origins and route) by which it comes."""
        ways = defaultdict(set)
        for trip in self.trips:
            if trip.site == self.site:  # Other trips go to a sea battle on the way.
                origins = frozenset(stack.origin for stack in trip.stack_of_each_unit())
                for kind in self.count_kinds(trip.units_joining_battle()):
                    ways[kind].add((origins, trip.route))
        return {kind: len(ways[kind]) for kind in ways}

    def count_kinds(self, pieces: Iterable[Piece]) -> Counter[Likeness]:
        """How many of the pieces there are of each kind that a battle can tell apart."""
        types = self.start.board.types
        kinds = []
        for piece in pieces:
            came_by_sea = piece.landed and types[piece.type].is_land
            kinds.append((piece.type, piece.hits, came_by_sea))
        return Counter(kinds)

    def moves(self, force: Force, first_transport: int) -> list[Move]:
        """The moves that bring this part, with transports numbered from `first_transport`."""
        trips = self.trips_for(force)
        assert trips is not None, "a search may advise only a part that can go"
        return [move for _, move in self.combat_move.moves(trips, first_transport)]
