"""An attack across a board: the trips that make it, and the position that they leave."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import force_of, pieces_of
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.forces import Forces, forces_in
from battlecalc.games.aa.board.partial_force import part_of
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note
from battlecalc.result import Move

Likeness = tuple[str, int, bool]
"""All that tells one attacker from another: its type, its damage, and whether it came by sea."""


class AllInForce:
    """The units that attack a place, and how they get there."""

    def __init__(
        self, start: Position, combat_move: CombatMove, site: str, trips: list[Trip]
    ) -> None:
        self.start = start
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
        return self.forces_in(self.site)

    def forces_in(self, place: str) -> Forces:
        scramble = self.combat_move.context.scramble
        return forces_in(self.position.board, place, self.player, scramble)

    def as_force(self) -> Force:
        return force_of(self.start, self.player, self.forces.attackers, self.site)

    def can_attack(self, is_defended: bool) -> bool:
        """Whether it can fight there or, where nobody defends, has a land unit to walk in."""
        if not (self.trips or self.combat_move.context.present(self.site)):
            return False
        board = self.start.board
        unit_types = [board.type_of(piece) for piece in self.forces.attackers]
        if board.territories[self.site].water or is_defended:
            # A battle needs a unit that can take a hit, and that fires or helps others to.
            return any(each.hit_points and (each.attack or each.helps) for each in unit_types)
        return any(each.takes_land for each in unit_types)

    @property
    def troops_landed(self) -> int:
        return len(self.start.board.landed(self.forces.attackers))

    @property
    def opens_the_way(self) -> bool:
        """Whether its moves change what an ally can do: by taking land, a zone or a deck."""
        for trip in self.trips:
            moves_a_deck = trip.movers[0].unit_type.deck
            if moves_a_deck or trip.site != self.site or self.combat_move.blitzed_by(trip):
                return True
        return False

    def departures(self) -> dict[str, list[Piece]]:
        """By origin, the pieces that are no longer there once the moves are made."""
        found = {}
        origins = {stack.origin for trip in self.trips for stack in trip.uses()}
        for origin in origins:
            staying = {piece.number for piece in self.position.board.territories[origin].pieces}
            before = self.start.board.territories[origin].pieces
            found[origin] = [piece for piece in before if piece.number not in staying]
        return found

    def doubts(self) -> list[Note]:
        """All that could make the attack go otherwise than is reckoned."""
        return [*self.notes, *self.combat_move.doubts(self.site, self.trips)]

    def trips_for(self, force: Force) -> list[Trip] | None:
        """The trips that bring this part of the all-in force. None if it cannot go by itself.

        Any units of `force` that are not on the board, having been typed, are ignored.
        """
        sent = self.count_kinds(pieces_of(force, self.player))
        whole = self.count_kinds(self.forces.attackers)
        present = self.count_kinds(self.combat_move.context.present(self.site))
        # Counters compare as sets do: `a <= b` if b has at least as many of every kind.
        if whole <= sent:
            return self.trips
        if not present <= sent:
            return None  # Units that are in the battle already cannot stay out of it.
        sent_from_the_board = sent & whole
        to_bring = sent_from_the_board - present
        return part_of(self.combat_move, self.site, self.trips, to_bring)

    def is_only_way(self, force: Force) -> bool:
        """Whether there is just one way to send this part of the all-in force.

        There are more if only some units of a kind go, and those have several origins or routes.
        """
        sent = self.count_kinds(pieces_of(force, self.player))
        staying = self.count_kinds(self.forces.attackers) - sent
        ways = defaultdict(set)
        for trip in self.trips:
            if trip.site == self.site:
                origins = frozenset(stack.origin for stack in trip.uses())
                for likeness in self.count_kinds(trip.fighters()):
                    ways[likeness].add((origins, trip.route))
        partly_sent = [likeness for likeness in staying if sent[likeness]]
        return all(len(ways[likeness]) <= 1 for likeness in partly_sent)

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
