"""What the enemies could do after a division: answer its attacks, and sink the ships it leaves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from battlecalc.games.aa.armies.first_wave import FirstWave
from battlecalc.games.aa.armies.follow_ups import Answers
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Kind, Spent, Trip
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.aa.turns.division import Division
from battlecalc.games.aa.turns.exposure import Exposure


def first_guess(candidates: CandidateMoves) -> list[Trip]:
    """One trip to each of the sites, with a unit that could hold it if any can come."""
    board = candidates.combat_move.board
    spent = Spent()
    guess = []
    for site in candidates.sites:
        trips = [trip for trip in candidates.trips if trip.site == site and spent.fits(trip)]
        holding = [trip for trip in trips if board.has_holder(site, trip.fighters())]
        if trips:
            trip = holding[0] if holding else trips[0]
            spent.update(trip.uses())
            guess.append(trip)
    return guess


class EnemyForecast:
    """The enemies' replies to one division, which stand in for their replies to similar ones."""

    def __init__(
        self, division: Division, trips: Sequence[Trip], answered: bool, prices_ships: bool
    ) -> None:
        self.division = division
        self.trips = trips
        self.answered = answered
        self.prices_ships = prices_ships
        self.position = division.position.apply(division.combat_move, trips)
        self.exposure = Exposure(self.position, division.player, division.request)
        self._answers = cache(self._answers_on)
        self._has_found_risk = False

    def answers(self, site: str) -> list[Force] | None:
        return self._answers(self.position, site)

    def _answers_on(self, position: Position, site: str) -> list[Force] | None:
        """The enemies' answers there. None if answers are not weighed, or nobody could hold it."""
        division = self.division
        everyone = division.everyone_for(site)
        if not (self.answered and division.can_hold(site)):
            return None
        first = FirstWave(division.player, position, [])
        answers_to = Answers(first, [], site, division.request, weigher_for(division.request))
        return answers_to(everyone)

    def risk(self, trip: Trip) -> float:
        """What the enemies can expect from the ships that this trip leaves beside a shore."""
        if not self.prices_ships or trip.kind not in (Kind.LANDING, Kind.BOMBARDING):
            return 0
        # The ships in a battle that is answered are weighed with it.
        if self.answered and trip.zone in self.division.candidates.sites:
            return 0
        ships = [trip.movers[0]]
        if trip.escort:
            ships += trip.escort.movers
        risk = self.exposure.risk_to(trip.zone, [ship.piece for ship in ships])
        self._has_found_risk |= risk > 0
        return risk

    def is_like(self, other: EnemyForecast) -> bool:
        """Whether the other's answers are these, so that dividing again would change nothing."""
        sites = self.division.candidates.sites
        return all(_armies(self.answers(site)) == _armies(other.answers(site)) for site in sites)

    def is_sure(self) -> bool:
        """Whether every division would meet just what is foreseen here."""
        if not self.answered:
            return True
        candidates = self.division.candidates
        if self._has_found_risk or any(map(self._takes_more_than_its_site, candidates.trips)):
            return False
        # Units that leave can only open roads, so it is enough to try with all gone, and none.
        leaving: dict[str, list[Piece]] = {}
        for trip in candidates.trips:
            for stack in trip.uses():
                if _is_of_units(stack) and stack.origin not in candidates.sites:
                    leaving.setdefault(stack.origin, []).extend(stack.pieces)
        extremes = self.position.remove(leaving), self._with_everyone_home()
        for site in candidates.sites:
            expected = _armies(self.answers(site))
            if any(_armies(self._answers_on(each, site)) != expected for each in extremes):
                return False
        return True

    def _takes_more_than_its_site(self, trip: Trip) -> bool:
        candidates = self.division.candidates
        return trip.site in candidates.zones or bool(candidates.combat_move.blitzed_by(trip))

    def _with_everyone_home(self) -> Position:
        """The position with the places taken, but with the attackers also back where they began."""
        position = self.position
        for trip in self.trips:
            for stack in trip.uses():
                if _is_of_units(stack):
                    position = position.place(stack.origin, [stack.piece])
        return position


def _is_of_units(stack: Stack) -> bool:
    """A base's launching room is a stack too, of a type with no name."""
    return bool(stack.unit_type.name)


def _armies(answers: list[Force] | None) -> list[tuple[dict[str, int], dict[str, int]]]:
    return [(answer.army(), dict(answer.landed)) for answer in answers or ()]
