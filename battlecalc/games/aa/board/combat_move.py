"""One player's combat move: which trips go together, and the moves that make them.

A trip's *site* is the place of its battle, and its *zone* is where its leading unit ends up. A
*landing* is troops going ashore, but a `DeckLanding` is an aircraft's on a carrier. A *drop* is
paratroopers who are carried by an aircraft, whereas *airborne* troops are flown from a base.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from battlecalc.games.aa.board.battles import landing_zones
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.flight_decks import DeckLanding, FlightDecks
from battlecalc.games.aa.board.flights import Flights
from battlecalc.games.aa.board.move_list import MoveList, MoveStage, stage_of
from battlecalc.games.aa.board.reach import BoardIndex, Reach
from battlecalc.games.aa.board.transports import Transports
from battlecalc.games.aa.board.trips import Trip, TripKind
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.result import Move

NEXT_TURN = NoteKind(
    "The combat move is over, so this is the next turn's, with no battle fought yet."
)
FIRE_ON_THE_WAY = NoteKind("Aircraft meet AA fire on the way, in {places}. That is not counted.")
UNMODELLED = NoteKind("Rules of movement that are not modelled could change this: {rules}.")
NO_LANDING = NoteKind(
    "Some aircraft have nowhere to land, as this game allows. Their loss is left out."
)
CARRIER_WAITS = NoteKind(
    "Some aircraft can land only if the attack clears {zones} for a carrier."
    " Their loss otherwise is left out."
)
NEW_CARRIER = NoteKind("Some aircraft can land only if a new carrier is placed in {zones}.")
OVER_NEUTRALS = NoteKind(
    "Aircraft cross neutral land, in {places}. TripleA allows that, but the game's own rules may"
    " forbid it until the land has been attacked."
)

NEARBY = 2
"""A rule of a territory up to this many steps from a battle could change who gets there."""


class CombatMove:
    """The rules that bind one player's trips together, and the moves and notes that they need."""

    def __init__(
        self,
        board: Board,
        player: str,
        index: BoardIndex | None = None,
        scramble: bool = False,
        invaded: Sequence[str] = (),
    ) -> None:
        """With `scramble`, the enemy's aircraft are expected to scramble wherever they can.

        `invaded` are the territories to be attacked. Some games let aircraft scramble against a
        landing only from the territory that is invaded.
        """
        self.board = board
        self.player = player
        self.reach = Reach(board, player, index, scramble, invaded)
        self.context = self.reach.context
        self.transports = Transports(self.reach)
        self.decks = FlightDecks(self.reach)
        self.landings_under_way: list[tuple[str, str]] = []
        """The site and the zone of each landing that has been made already."""
        if self.context.under_way:
            for battle in board.battles:
                for zone in landing_zones(board, battle):
                    self.landings_under_way.append((battle.site, zone))

    def is_target(self, site: str) -> bool:
        """Whether there is anything to attack there: enemy land, or enemy units."""
        return self.context.is_enemy_land(site) or bool(self.context.guards_in(site))

    def is_legal(self, trips: Sequence[Trip], cleared: Iterable[str] = ()) -> bool:
        """Whether these trips, which share no unit, can all be made in one move.

        `cleared` are places that other attacks may clear of enemies, so that carriers can pass.
        """
        landings = {(trip.site, trip.zone) for trip in trips if trip.kind is TripKind.LANDING}
        bombardments = {
            (trip.site, trip.zone) for trip in trips if trip.kind is TripKind.BOMBARDING
        }
        airborne_sites = {trip.site for trip in trips if trip.kind is TripKind.AIRBORNE}
        # A ship bombards only from a zone that troops land from.
        if not bombardments <= landings.union(self.landings_under_way):
            return False
        if not all(self._is_escorted(zone, trips) for _, zone in landings):
            return False
        if not all(self._may_fly_troops_to(site, trips) for site in airborne_sites):
            return False
        return self._drops_on_undefended_fit_one_move(trips) and self.decks.can_land(trips, cleared)

    def affects_aircraft(self, trip: Trip) -> bool:
        """Whether the trip could make some flight illegal, through decks or the order of drops."""
        return self.decks.affects_decks(trip) or self._is_drop_on_undefended(trip)

    def _is_escorted(self, zone: str, trips: Sequence[Trip]) -> bool:
        """Whether the trips bring a warship to the zone, if a submarine there calls for one."""
        if not self.transports.needs_escort(zone):
            return True
        for trip in trips:
            unit_type = trip.leader.unit_type
            is_warship = unit_type.is_ship and not unit_type.defenceless
            if trip.zone == zone and (is_warship or trip.escort):
                return True
        return False

    def _may_fly_troops_to(self, site: str, trips: Sequence[Trip]) -> bool:
        """Whether airborne troops may go there. Some games ask that other troops attack too."""
        if not self.board.rules.airborne_only_joins_battles:
            return True
        others = list(self.context.attackers_so_far(site))
        for trip in trips:
            if trip.site == site and trip.kind is not TripKind.AIRBORNE:
                others += trip.units_joining_battle()
        return any(self.board.types[piece.type].is_land for piece in others)

    def _is_drop_on_undefended(self, trip: Trip) -> bool:
        """Whether the trip drops paratroopers on a place that no enemy defends."""
        is_drop = trip.has_partners and stage_of(trip) is MoveStage.DROPS
        return is_drop and not self.context.guards_in(trip.site)

    def _drops_on_undefended_fit_one_move(self, trips: Sequence[Trip]) -> bool:
        """Whether all the drops on each undefended place can be made as a single move.

        Such a place falls to the first move, and no paratroopers may drop on it after that.
        """
        first_drop_on: dict[str, Trip] = {}
        for drop in filter(self._is_drop_on_undefended, trips):
            first = first_drop_on.setdefault(drop.site, drop)
            # The aircraft of one move share a route, and a place to land afterwards.
            if drop.route != first.route or drop.lands != first.lands:
                return False
        return True

    def blitzed_by(self, trip: Trip) -> list[str]:
        """The enemy's land that a trip takes on its way."""
        if not trip.leader.unit_type.is_land or trip.kind is not TripKind.DIRECT:
            return []
        return [land for land in trip.places_passed if self.context.is_enemy_land(land)]

    def zones_blocking_carriers(self, site: str) -> list[str]:
        """The zones where an enemy fleet stops a carrier that an attack on the site would need.

        Without that carrier, some aircraft would have nowhere to land, and so may not attack.
        """
        zones: list[str] = []
        for trip in self.reach.trips_without_transport(site):
            zones += self.decks.zones_blocking_carriers(trip)
        return list(dict.fromkeys(zones))

    def moves(self, trips: Sequence[Trip], first_transport: int = 1) -> list[tuple[Trip, Move]]:
        """The moves that make the trips, in a legal order, each with a trip that it serves.

        The transports are numbered from `first_transport`.
        """
        return MoveList(self.decks, trips).in_order(first_transport)

    def moves_by_place(self, trips: Sequence[Trip], places: Sequence[str]) -> dict[str, list[Move]]:
        """The moves of several battles, in a form that is legal if made place by place."""
        return MoveList(self.decks, trips).by_place(places)

    def doubts(
        self, site: str, trips: Sequence[Trip], trips_of_all_battles: Sequence[Trip] = ()
    ) -> Iterator[Note]:
        """Notes on all that could make one battle's `trips` go otherwise than is reckoned.

        `trips_of_all_battles` includes `trips`. Leave it out if this is the move's only battle.
        """
        board = self.board
        # If battles are pending and the combat move is over, these trips are for the next turn.
        is_players_turn = self.player == board.to_move
        combat_move_is_under_way = self.context.under_way
        if board.battles and is_players_turn and not combat_move_is_under_way:
            yield NEXT_TURN()
        all_trips = trips_of_all_battles or trips
        flights, deck_landings = self._flights_and_deck_landings(trips, all_trips)
        attacked = {trip.site for trip in all_trips}
        yield from doubts_of_flights(self.reach.flights, site, flights, attacked)
        if any(map(_lands_nowhere, flights)):
            yield NO_LANDING(site)
        yield from _doubts_of_decks(site, deck_landings)
        if rules := unmodelled_rules(board, self.player, site, trips):
            yield UNMODELLED(site, rules=rules)

    def _flights_and_deck_landings(
        self, trips: Sequence[Trip], all_trips: Sequence[Trip]
    ) -> tuple[list[Trip], list[DeckLanding]]:
        """The flights among one battle's `trips`, and the landings on decks that they affect.

        The decks are shared among `all_trips`, those of every battle in the move. A flight that is
        given a deck is returned with that deck's zone as its `lands`.
        """
        landing_by_index = self.decks.landings_by_trip_index(all_trips)
        flights = []
        landings = []
        for index, trip in enumerate(all_trips):
            if trip not in trips or not _flies(trip):
                continue
            if landing := landing_by_index.get(index):
                landings.append(landing)
                flights.append(trip._replace(lands=landing.zone))
            else:
                flights.append(trip)
        # An aircraft that makes no trip, such as a fighter in mid-ocean, may need a deck too, and
        # this battle's trips may have left it a riskier one.
        if any(map(self.decks.affects_decks, trips)):
            landings += _landings_without_a_trip(landing_by_index, trip_count=len(all_trips))
        return flights, landings


def _landings_without_a_trip(
    landing_by_index: Mapping[int, DeckLanding], trip_count: int
) -> list[DeckLanding]:
    """The landings of the aircraft that make no trip. With 3 trips, theirs are index 3 and up."""
    return [landing for index, landing in landing_by_index.items() if index >= trip_count]


def doubts_of_flights(
    flights: Flights, site: str, trips: Sequence[Trip], attacked: Collection[str] = ()
) -> Iterator[Note]:
    """Notes on the AA guns that these flights pass, and on the neutrals that are not attacked."""
    guns: list[str] = []
    neutrals: list[str] = []
    for trip in trips:
        before_the_site = trip.route[:-1]  # The site's own guns are part of its battle.
        guns += filter(flights.has_flak, before_the_site)
        neutrals += [name for name in flights.neutrals_crossed(trip) if name not in attacked]
    if guns:
        yield FIRE_ON_THE_WAY(site, places=dict.fromkeys(guns))
    if neutrals:
        yield OVER_NEUTRALS(site, places=dict.fromkeys(neutrals))


def _lands_nowhere(flight: Trip) -> bool:
    """Whether the aircraft has neither land nor a deck to go to after its battle."""
    is_aircraft = flight.kind is TripKind.DIRECT  # Airborne troops stay where they come down.
    return is_aircraft and not flight.lands and not flight.needs_deck


def unmodelled_rules(board: Board, player: str, site: str, trips: Sequence[Trip]) -> list[str]:
    """The rules that we lack, of the player, these units, their routes and the land nearby."""
    rules = set(board.player(player).unmodelled)
    places = {site}
    places.update(name for name, _ in board.within(site, NEARBY))
    for trip in trips:
        places.update(trip.route)
        for stack in trip.stack_of_each_unit():
            rules.update(stack.unit_type.unmodelled)
    for name in places:
        rules.update(board.territories[name].unmodelled)
    return sorted(rules)


def _flies(trip: Trip) -> bool:
    """Whether the trip's units travel through the air, and do not just stay where they are."""
    by_air = trip.leader.unit_type.is_air or trip.kind is TripKind.AIRBORNE
    return by_air and not trip.stays_put


def _doubts_of_decks(site: str, landings: Sequence[DeckLanding]) -> Iterator[Note]:
    """Notes on the landings that count on a victory at sea, or on a carrier yet to be placed."""
    zones_to_clear: list[str] = []
    for landing in landings:
        zones_to_clear += landing.blockers
    if zones_to_clear:
        yield CARRIER_WAITS(site, zones=dict.fromkeys(zones_to_clear))
    if shipyards := [landing.zone for landing in landings if landing.is_bought]:
        yield NEW_CARRIER(site, zones=dict.fromkeys(shipyards))
