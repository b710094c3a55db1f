"""What the enemies could do after a division: answer its attacks, and sink the ships it leaves.

Of the `candidates`, the *sites* are the attacks that must be made, and the *zones* are the sea
battles that are fought only if a landing needs them. An *answer* is a counter-attack on a site.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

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
        holding = [trip for trip in trips if board.has_holder(site, trip.fighters())]
        trip = holding[0] if holding else trips[0]  # If no such unit can come, any will do.
        spent.update(trip.uses())
        guess.append(trip)
    return guess


class EnemyForecast:
    """The enemies' replies to one division, which stand in for their replies to similar ones."""

    def __init__(
        self, division: Division, trips: Sequence[Trip], weighs_counters: bool, prices_ships: bool
    ) -> None:
        self.division = division
        self.candidates = division.candidates
        self.trips = trips
        self.weighs_counters = weighs_counters
        self.prices_ships = prices_ships
        self.position = division.position.apply(division.combat_move, trips)
        self.exposure = Exposure(self.position, division.player, division.request)
        self._counters = cache(self._find_counters)
        self._has_found_risk = False
        """Whether `risk` has found any ships in danger. That is only an estimate, so no proof."""

    def counters(self, site: str) -> list[Force] | None:
        """The enemies' answers there. None if answers are not weighed, or nobody could hold it."""
        return self._counters(self.position, site)

    def _find_counters(self, position: Position, site: str) -> list[Force] | None:
        """What `counters` would be, if the combat move had left this position."""
        division = self.division
        # The real attackers are not known yet, so one of each kind stands in for them.
        attackers = division.everyone_for(site)
        if not (self.weighs_counters and division.can_hold(site)):
            return None
        first_wave = FirstWave(division.player, position, [])
        counters_to = BoardCounters(
            first_wave, [], site, division.request, weigher_for(division.request)
        )
        return counters_to(attackers)

    def risk(self, trip: Trip) -> float:
        """The expected loss of the ships that this trip leaves beside a shore."""
        if not self.prices_ships or trip.kind not in (TripKind.LANDING, TripKind.BOMBARDING):
            return 0
        if self.weighs_counters and trip.zone in self.candidates.sites:
            return 0  # The zone is one of the attacks, whose answers count these ships already.
        ships = [trip.movers[0]]
        if trip.escort:
            ships += trip.escort.movers
        risk = self.exposure.risk_to(trip.zone, [ship.piece for ship in ships])
        if risk > 0:
            self._has_found_risk = True
        return risk

    def has_same_counters(self, other: EnemyForecast) -> bool:
        """Whether both forecasts have the same armies answer in every site."""
        sites = self.candidates.sites
        return all(_armies(self.counters(site)) == _armies(other.counters(site)) for site in sites)

    def is_sure(self) -> bool:
        """Whether every division would meet just what is foreseen here, as a proof needs."""
        if not self.weighs_counters:
            return True
        if self._has_found_risk:
            return False
        if any(self._takes_more_than_its_site(trip) for trip in self.candidates.trips):
            return False
        # Units that leave can only open roads, so it is enough to try with all gone, and none.
        extremes = self._with_everyone_gone(), self._with_everyone_home()
        for site in self.candidates.sites:
            foreseen = _armies(self.counters(site))
            for position in extremes:
                if _armies(self._find_counters(position, site)) != foreseen:
                    return False
        return True

    def _takes_more_than_its_site(self, trip: Trip) -> bool:
        """Whether the trip may clear a zone or blitz a territory, and so change enemies' roads."""
        if trip.site in self.candidates.zones:
            return True
        return bool(self.candidates.combat_move.blitzed_by(trip))

    def _with_everyone_gone(self) -> Position:
        """The position with the sites taken, and no unit at home that could have attacked."""
        leaving: dict[str, list[Piece]] = defaultdict(list)
        for stack in _stacks_used_by(self.candidates.trips):
            if stack.origin not in self.candidates.sites:
                leaving[stack.origin] += stack.pieces
        return self.position.remove(leaving)

    def _with_everyone_home(self) -> Position:
        """The position with the sites taken, but with the attackers also back where they began."""
        position = self.position
        for stack in _stacks_used_by(self.trips):
            position = position.place(stack.origin, [stack.piece])
        return position


def _stacks_used_by(trips: Sequence[Trip]) -> Iterator[Stack]:
    """The stack of each real unit that these trips move."""
    for trip in trips:
        for stack in trip.uses():
            if not stack.is_launcher:
                yield stack


def _armies(counters: list[Force] | None) -> list[tuple[dict[str, int], dict[str, int]]]:
    """A value by which to compare answers: each one's units, and those that come by sea."""
    return [(counter.army(), dict(counter.landed)) for counter in counters or ()]
