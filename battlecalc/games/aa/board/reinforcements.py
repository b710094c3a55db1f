"""All the ways to add to a place's defence before the turn ends: to move, to place, to buy.

A *way* is one reinforcement: a trip, or a new unit. Its *site* is the place that it adds to. Units
*in hand* are bought already, and wait to be placed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cache
from typing import NamedTuple, TypeAlias

from battlecalc.games.aa.board import factories
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip


class Means(Enum):
    MONEY = auto()
    FACTORY_ROOM = auto()
    IN_HAND = auto()
    """Units that are bought already, and wait to be placed."""


Stock: TypeAlias = Stack | tuple[Means, str]
"""Anything that runs out. The name is a factory's territory, or a type in hand."""

MONEY: Stock = Means.MONEY, ""


class NewUnit(NamedTuple):
    site: str
    piece: Piece
    factory: str
    price: int | None
    """None if it is in hand."""

    def stocks_used(self) -> Counter[Stock]:
        """The stocks that it uses: 1 of its factory's room, and its price or a unit in hand."""
        room: Stock = Means.FACTORY_ROOM, self.factory
        if self.price is None:
            return Counter([room, (Means.IN_HAND, self.piece.type)])
        return Counter({room: 1, MONEY: self.price})


Reinforcement: TypeAlias = Trip | NewUnit


class Shift(NamedTuple):
    """One defender that a place gains, with a count of 1, or loses, with -1."""

    place: str
    piece: Piece
    change: int


def stocks_used_by(reinforcement: Reinforcement) -> Counter[Stock]:
    """The units, money and factory room that a reinforcement uses up."""
    if isinstance(reinforcement, NewUnit):
        return reinforcement.stocks_used()
    return Counter[Stock](reinforcement.stack_of_each_unit())


def staying(stack: Stack) -> Trip:
    """The trip of a unit that must stay where it is."""
    return Trip(stack.origin, (stack.origin,), (stack,))


def trips_among(reinforcements: Sequence[Reinforcement]) -> list[Trip]:
    """The trips among these that move something, and do not only stay where they are."""
    trips = [trip for trip in reinforcements if isinstance(trip, Trip)]
    return [trip for trip in trips if trip.route != (trip.site,)]


def new_among(reinforcements: Sequence[Reinforcement]) -> list[NewUnit]:
    return [unit for unit in reinforcements if isinstance(unit, NewUnit)]


class Reinforcements:
    """The ways in which one player can add to any place's defence, and the limits they share."""

    def __init__(self, position: Position, player: str, budget: int | None = None) -> None:
        self.position = position.after_combat(player)
        self.board = self.position.board
        self.player = player
        self.move = self.position.non_combat_move(player)
        self.steps = factories.usable_steps_left(self.board, player)
        """Whether the player still `buys`, `moves` and `places` before its turn ends."""
        self.room: dict[str, int] = {}
        """The number of units that each factory can still make."""
        if self.steps.places:
            for factory in factories.factories(self.board, player):
                self.room[factory.territory] = factory.room
        self.in_hand = Counter(self.board.player(player).bought)
        self.money = self.board.player(player).money if self.steps.buys else 0
        if budget is not None:
            self.money = min(self.money, budget)
        limit = self.board.player(player).production.crowded_at
        self._crowding_limit = None if limit == factories.UNLIMITED else limit
        """Some players may place only where they have fewer units than this."""
        self.to = cache(self._ways_to)

    def _ways_to(self, site: str) -> list[Reinforcement]:
        """Every way to add a defender there."""
        ways: list[Reinforcement] = [*self.move.trips_to(site), *self._new_units(site)]
        return [way for way in ways if self._adds_a_defender(way) and self.all_fit([way])]

    def _new_units(self, site: str) -> Iterator[NewUnit]:
        """Each unit, in hand or for sale, that some factory could place on the site."""
        # A unit in hand has no price.
        prices: list[tuple[str, int | None]] = [(name, None) for name in self.in_hand]
        prices += factories.offers(self.board, self.player)
        for factory in self.room:
            for name, price in prices:
                if name not in self.board.types:
                    continue  # The board knows nothing of this type, so it cannot be placed.
                if factories.can_place(self.board, self.player, name, factory, site):
                    yield NewUnit(site, Piece(name, self.player), factory, price)

    def _adds_a_defender(self, reinforcement: Reinforcement) -> bool:
        arrivals = self.gained(reinforcement)
        return any(_can_defend(self.board.type_of(piece)) for piece in arrivals)

    def amount(self, stock: Stock) -> int:
        """The amount of this stock that the player has: units, money or a factory's room."""
        if isinstance(stock, Stack):
            return len(stock.pieces)
        means, name = stock
        if means is Means.MONEY:
            return self.money
        if means is Means.IN_HAND:
            return self.in_hand[name]
        # A factory's room may be `UNLIMITED`, but the player cannot place more than it has in hand
        # and can buy. No unit costs less than 1.
        most_to_place = self.in_hand.total() + self.money
        return min(self.room[name], most_to_place)

    def all_fit(self, chosen: Sequence[Reinforcement]) -> bool:
        """Whether there are units, money and room enough for them all."""
        used = sum(map(stocks_used_by, chosen), Counter[Stock]())
        return all(amount <= self.amount(stock) for stock, amount in used.items())

    def affects_legality(self, reinforcement: Reinforcement) -> bool:
        """Whether the reinforcement could be illegal beside others, though all of them fit.

        That comes of the room on carriers, or of a limit on crowding, which any arrival may reach.
        """
        if self._crowding_limit is not None:
            return True
        if isinstance(reinforcement, Trip):
            return self.move.affects_legality(reinforcement)
        unit_type = self.board.type_of(reinforcement.piece)
        at_sea = self.board.territories[reinforcement.site].water
        return at_sea and (unit_type.is_air or unit_type.deck > 0)

    def is_legal(self, chosen: Sequence[Reinforcement]) -> bool:
        """Whether reinforcements that all fit can also be made together."""
        new_units = new_among(chosen)
        placed = [(unit.site, unit.piece.type) for unit in new_units]
        if self._is_crowded(chosen) or not self._new_aircraft_have_allowed_decks(new_units):
            return False
        return self.move.is_legal(trips_among(chosen), placed)

    def _is_crowded(self, chosen: Sequence[Reinforcement]) -> bool:
        """Whether a new unit is placed where the player has too many units, with those arriving.

        Units that leave are not subtracted. The note `factories.CROWDING` tells the player so.
        """
        if self._crowding_limit is None:
            return False
        for site in {unit.site for unit in new_among(chosen)}:
            pieces = self.board.territories[site].pieces
            there = [piece for piece in pieces if piece.owner == self.player]
            arriving = [trip for trip in trips_among(chosen) if trip.site == site]
            arrivals = sum([len(self.gained(trip)) for trip in arriving])
            if len(there) + arrivals >= self._crowding_limit:
                return True
        return False

    def _new_aircraft_have_allowed_decks(self, new_units: Sequence[NewUnit]) -> bool:
        """Whether new aircraft at sea fit on the new carriers, if they may use no others."""
        may_use_old_carriers = self.board.rules.places_on_old_carriers
        if may_use_old_carriers:
            return (
                True  # Any deck is allowed, and `NonCombatMove.is_legal` checks that one is free.
            )
        room: Counter[str] = Counter()
        for unit in new_units:
            unit_type = self.board.type_of(unit.piece)
            if self.board.territories[unit.site].water:
                room[unit.site] += unit_type.deck - self.board.deck_space_for(unit.piece)
        return all(left >= 0 for left in room.values())

    def shifts(self, reinforcement: Reinforcement) -> list[Shift]:
        """The defenders that each place gains or loses by it. Those at its own site come first."""
        if isinstance(reinforcement, NewUnit):
            return [Shift(reinforcement.site, reinforcement.piece, 1)]
        trip = reinforcement
        shifts = []
        # Troops that land are gained at the site, and lost to the land where they boarded.
        for piece in trip.troops():
            shifts.append(Shift(trip.site, piece, 1))
        for troops in trip.boarding:
            shifts.append(Shift(troops.stack.origin, troops.stack.piece, -1))
        # The movers end in `trip.zone`: the site or, for a transport, the sea beside it. A carrier
        # takes its allies' aircraft along.
        for stack in trip.movers:
            if trip.zone == stack.origin:
                continue
            for piece in (stack.piece, *self.guests_on_first_carrier(stack)):
                shifts.append(Shift(trip.zone, piece, 1))
                shifts.append(Shift(stack.origin, piece, -1))
        # After its own site, gains go before losses.
        return sorted(shifts, key=lambda shift: (shift.place != trip.site, -shift.change))

    def guests_on_first_carrier(self, stack: Stack) -> list[Piece]:
        """The allies' aircraft that sail with the first carrier of this stack to leave its zone.

        That carrier is filled from all the allies' aircraft on the player's decks in the zone.
        """
        room = self.board.room_on(stack.piece)
        if not room:
            return []
        guests = []
        for guest in self.move.context.guests_in(stack.origin):
            room -= self.board.deck_space_for(guest)
            if room >= 0:
                guests.append(guest)
        return guests

    def made(self, chosen: Sequence[Reinforcement]) -> Position:
        """The position once the moves are made and the new units are placed.

        A unit in hand leaves the hand. One that must be bought is only added: the position is not
        charged its price, nor its factory's room. `all_fit` checks those.
        """
        position = self.position.reinforce(self.move, trips_among(chosen))
        for unit in new_among(chosen):
            position = position.place(unit.site, [unit.piece])
            if unit.price is None:
                position = position.without_in_hand(self.player, [unit.piece.type], unit.factory)
        return position

    def gained(self, reinforcement: Reinforcement) -> list[Piece]:
        """The defenders that the reinforcement adds at its own site."""
        shifts = self.shifts(reinforcement)
        site = reinforcement.site
        return [shift.piece for shift in shifts if shift.place == site and shift.change > 0]


def _can_defend(unit_type: UnitType) -> bool:
    """Whether a unit of the type is of any use in a defence, as a transport is not."""
    if unit_type.defenceless:
        return False
    return bool(unit_type.hit_points or unit_type.defence or unit_type.flak or unit_type.helps)
