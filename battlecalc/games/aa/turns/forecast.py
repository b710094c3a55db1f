"""What the enemies could do after a division: counter its attacks, and sink the ships it leaves.

Of the `candidates`, the *sites* are the attacks that must be made, and the *zones* are the sea
battles that are fought only if a landing needs them. A *counter* is a counter-attack on a site.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from battlecalc.games.aa.armies.first_wave import FirstWave
from battlecalc.games.aa.armies.follow_ups import BoardCounters
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Spent, Trip, TripKind
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.aa.turns.division import Division
from battlecalc.games.aa.turns.exposure import Exposure


def first_guess(candidates: CandidateMoves) -> list[Trip]:
    """A token division to forecast from: one trip to each site, with a unit that can hold it."""
    board = candidates.combat_move.board
    spent = Spent()
    guess = []
    for site in candidates.sites:
        trips = [trip for trip in candidates.trips if trip.site == site and spent.fits(trip)]
        if not trips:
            continue
        holding = [
            trip for trip in trips if board.can_be_held_by(site, trip.units_joining_battle())
        ]
        trip = holding[0] if holding else trips[0]  # If no such unit can come, any will do.
        spent.update(trip.stack_of_each_unit())
        guess.append(trip)
    return guess


class EnemyForecast:
    """What the enemies could do after one division, which stands in for all that are like it.

    With `weighs_counters` it finds their counters. With `prices_ships` it finds what they could
    do to the ships that a landing leaves beside a shore.
    """

    def __init__(
        self, division: Division, trips: Sequence[Trip], weighs_counters: bool, prices_ships: bool
    ) -> None:
        self.division = division
        self.candidates = division.candidates
        self.trips = trips
        self.weighs_counters = weighs_counters
        self.prices_ships = prices_ships
        self.position = division.position.apply(division.combat_move, trips)
        """The position with the trips made, and their battles pending."""
        self.exposure = Exposure(self.position, division.player, division.request)
        self._counters_by_site: dict[str, list[Force] | None] = {}
        self._has_found_risk = False
        """Whether `risk` has found any ships in danger so far. `is_sure` needs to know."""

    def counters(self, site: str) -> list[Force] | None:
        """The enemies' counters there. None if they are not weighed, or no attacker could stay."""
        if site not in self._counters_by_site:
            self._counters_by_site[site] = self._find_counters(self.position, site)
        return self._counters_by_site[site]

    def _find_counters(self, position: Position, site: str) -> list[Force] | None:
        """The counters to the attack on the site, if the combat move leaves this position."""
        division, request = self.division, self.division.request
        if not (self.weighs_counters and division.can_hold(site)):
            return None
        # The position has the attack's moves made already, so no pieces are left to bring.
        first_wave = FirstWave(division.player, position, pieces=[])
        # This is a function from an attack to its counters, which it finds by supposing that the
        # attack succeeds. A division has no `later` waves.
        find_counters_to = BoardCounters(
            first_wave, later=[], site=site, request=request, weigh=weigher_for(request)
        )
        # The real attackers are not known yet, so one of each kind stands in for them.
        return find_counters_to(division.force_of_every_kind(site))

    def risk(self, trip: Trip) -> float:
        """The expected loss of the ships that this trip leaves beside a shore.

        It also records, for `is_sure`, that some trip has a risk.
        """
        if not self.prices_ships or trip.kind not in (TripKind.LANDING, TripKind.BOMBARDING):
            return 0
        if self.weighs_counters and trip.zone in self.candidates.sites:
            return 0  # The zone is one of the attacks, whose counters count these ships already.
        risk = self.exposure.risk_to(trip.zone, _ships_of(trip))
        if risk > 0:
            self._has_found_risk = True
        return risk

    def has_same_counters(self, other: EnemyForecast) -> bool:
        """Whether the same armies would counter-attack every site in both forecasts."""
        sites = self.candidates.sites
        return all(_armies(self.counters(site)) == _armies(other.counters(site)) for site in sites)

    def is_sure(self) -> bool:
        """Whether every division would meet just the counters foreseen here, as a proof needs.

        It must be asked after `Division.problem`, which calls `risk` for every candidate trip.
        """
        if not self.weighs_counters:
            return True  # No counter is foreseen, so none can be foreseen wrongly.
        if self._has_found_risk:
            return False  # The search was given a risk to ships, which is only an estimate.
        if any(self._takes_more_than_its_site(trip) for trip in self.candidates.trips):
            return False  # Which enemies can come may then depend on the trips that are chosen.
        return self._counters_ignore_who_leaves_home()

    def _counters_ignore_who_leaves_home(self) -> bool:
        """Whether the counters are the same, whichever of the player's units leave home.

        A unit that leaves can only open roads to the enemies. So it is enough to try the two
        extremes: all of them gone, and none gone.
        """
        extremes = self._with_everyone_gone(), self._with_everyone_home()
        for site in self.candidates.sites:
            foreseen = _armies(self.counters(site))
            for position in extremes:
                if _armies(self._find_counters(position, site)) != foreseen:
                    return False
        return True

    def _takes_more_than_its_site(self, trip: Trip) -> bool:
        """Whether the trip may clear a zone or blitz a territory, and so change enemies' roads."""
        if trip.site in self.candidates.optional_sea_battles:
            return True
        return bool(self.candidates.combat_move.blitzed_by(trip))

    def _with_everyone_gone(self) -> Position:
        """`self.position`, less every unit still at home that some candidate trip could move."""
        leaving: dict[str, list[Piece]] = defaultdict(list)
        each_stack_once = dict.fromkeys(_stack_of_each_unit(self.candidates.trips))
        for stack in each_stack_once:
            # A unit that starts its turn in a site is in that battle, and so is not at home.
            if stack.origin not in self.candidates.sites:
                leaving[stack.origin] += stack.pieces
        # Some of these have left on `self.trips`. `remove` skips a piece that is not in its place.
        return self.position.remove(leaving)

    def _with_everyone_home(self) -> Position:
        """`self.position`, plus a copy of each unit of `self.trips` in the place that it left."""
        position = self.position
        for stack in _stack_of_each_unit(self.trips):
            position = position.place(stack.origin, [stack.piece])
        return position


def _ships_of(trip: Trip) -> list[Piece]:
    """The transport or bombarding ship that makes the trip, and any warship that escorts it."""
    stacks = [trip.leader]
    if trip.escort:
        stacks += trip.escort.movers
    return [stack.piece for stack in stacks]


def _stack_of_each_unit(trips: Sequence[Trip]) -> Iterator[Stack]:
    """The stack of each unit that these trips move: a stack that sends 3 units comes 3 times."""
    for trip in trips:
        for stack in trip.stack_of_each_unit():
            # An airborne trip also uses a dummy stack, which counts what bases can still launch.
            if not stack.is_launch_capacity:
                yield stack


def _armies(counters: list[Force] | None) -> list[tuple[dict[str, int], dict[str, int]]]:
    """A value by which to compare counters: each one's units, and those that come by sea."""
    return [(counter.army(), dict(counter.landed)) for counter in counters or ()]
