"""What the enemies could do after a division: counter its attacks, and sink the ships it leaves.

`candidates.sites` are the attacks that must be made. An *optional sea battle* is fought only if a
landing needs it. A *counter* is a counter-attack on a site.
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
    """A rough division to forecast from, with at most one trip to each site.

    The forecast supposes that every attack wins, so a site's first trip is as good as an army.
    A trip whose units can hold the site is preferred, since only a held site is counter-attacked.
    """
    board = candidates.combat_move.board
    units_used = Spent()
    guess = []
    for site in candidates.sites:
        trips_to_site = [trip for trip in candidates.trips if trip.site == site]
        available = [trip for trip in trips_to_site if units_used.fits(trip)]
        if not available:
            continue  # No trip goes there, or the earlier sites have used up the units.
        able_to_hold = [
            trip for trip in available if board.can_be_held_by(site, trip.units_joining_battle())
        ]
        chosen = able_to_hold[0] if able_to_hold else available[0]
        units_used.update(chosen.stack_of_each_unit())
        guess.append(chosen)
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

    def counters(self, site: str) -> list[Force] | None:
        """The enemies' counters there. None if they are not weighed, or no attacker could stay."""
        if site not in self._counters_by_site:
            self._counters_by_site[site] = self._find_counters(self.position, site)
        return self._counters_by_site[site]

    def _find_counters(self, after_moves: Position, site: str) -> list[Force] | None:
        """The counters to the attack on the site, or None if there are none to weigh.

        `after_moves` has the moves of a guessed division, as the real one is not yet chosen.
        """
        division, request = self.division, self.division.request
        if not self.weighs_counters:
            return None
        if not division.can_hold(site):
            return None  # No attacker could stay in the site, to be counter-attacked.
        # The guessed moves are made already, so this wave only names the player and the position.
        first_wave = FirstWave(division.player, after_moves, pieces=[])
        # `BoardCounters` is called with an attacking force. It supposes that the force wins, and
        # returns the enemies' counters. A division's attack has one wave, so none comes `later`.
        find_counters_to = BoardCounters(
            first_wave, later=[], site=site, request=request, weigh=weigher_for(request)
        )
        # The real attackers are not known yet, so one of each kind stands in for them.
        return find_counters_to(division.force_of_every_kind(site))

    def risk(self, trip: Trip) -> float:
        """The loss of ships, in money, that the search must charge to this trip, if any."""
        leaves_ships_beside_a_shore = trip.kind in (TripKind.LANDING, TripKind.BOMBARDING)
        if not (self.prices_ships and leaves_ships_beside_a_shore):
            return 0
        if self.weighs_counters and trip.zone in self.candidates.sites:
            # The search weighs the counters to every site, and so counts these ships' loss already.
            # An optional sea battle is no site and has no counters, so its ships are priced below.
            return 0
        return self.exposure.risk_to(trip.zone, _ships_of(trip))

    def has_same_counters(self, other: EnemyForecast) -> bool:
        """Whether the same armies would counter-attack every site in both forecasts."""
        sites = self.candidates.sites
        return all(_armies(self.counters(site)) == _armies(other.counters(site)) for site in sites)

    def is_sure(self) -> bool:
        """Whether this forecast holds for every division, so that a proof against it counts."""
        if not self.weighs_counters:
            # Any risk to ships is then just a part of the score, and "best" means by that score.
            return True
        if any(self.risk(trip) > 0 for trip in self.candidates.trips):
            return False  # The risk stands in for a counter to the ships, and is only an estimate.
        if any(self._wins_a_place_besides_the_sites(trip) for trip in self.candidates.trips):
            return False  # The enemies' routes then depend on whether that trip is chosen.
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

    def _wins_a_place_besides_the_sites(self, trip: Trip) -> bool:
        """Whether the trip fights an optional sea battle, or blitzes a territory on its way."""
        if trip.site in self.candidates.optional_sea_battles:
            return True
        return bool(self.candidates.combat_move.blitzed_by(trip))

    def _with_everyone_gone(self) -> Position:
        """`self.position`, less every unit still at home that some candidate trip could move."""
        leaving: dict[str, list[Piece]] = defaultdict(list)
        movable_stacks = dict.fromkeys(_stack_of_each_unit(self.candidates.trips))  # No repeats.
        for stack in movable_stacks:
            # A unit that starts its turn in a site is in that battle, and so is not at home.
            if stack.origin not in self.candidates.sites:
                leaving[stack.origin] += stack.pieces
        # A piece that has left on `self.trips` is not at its origin, so `remove` skips that piece.
        return self.position.remove(leaving)

    def _with_everyone_home(self) -> Position:
        """`self.position`, with every unit that left on `self.trips` put back at home as a copy.

        The originals stay in their battles, so that the attacks can still be supposed to succeed.
        """
        position = self.position
        for stack in _stack_of_each_unit(self.trips):
            position = position.place(stack.origin, [stack.piece])
        return position


def _ships_of(trip: Trip) -> list[Piece]:
    """The transport or bombarding ship that makes the trip, and any warship that escorts it.

    The trip must be a landing or a bombardment, whose leader is a ship.
    """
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
    """A value by which to compare counters: each counter's army, and its troops from the sea."""
    return [(counter.army(), dict(counter.landed)) for counter in counters or ()]
