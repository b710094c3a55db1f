"""A board's stacks and trips, as the stocks and assignments of the search for a division."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.advice.fronts import evaluator_for, strength_of
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import force_of
from battlecalc.games.aa.armies.refusals import no_enemy, out_of_reach
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.common.dividing import check_size
from battlecalc.games.common.dividing.problem import Aim, Assignment, Attack, Mix, Problem
from battlecalc.text import quote

A_LANDING = Piece("", "")
"""Counted in a sea battle's army for each transport that waits on it."""


WAITING, EACH_STEP, FARTHEST = 0.9, 0.001, 0.1
"""Tie-breaks, which sum to at most 1: waiting on a sea battle outweighs any length of route."""


class Division:
    """The board's stacks and trips, as the stocks and assignments of the search."""

    def __init__(self, position: Position, player: str, sites: list[str], request: Request) -> None:
        self.position = position
        self.board = position.board
        self.player = player
        self.request = request
        self.combat_move = position.combat_move(player, request.place.scramble, sites)
        for site in sites:
            self._check(site)
        self.candidates = CandidateMoves(self.combat_move, sites)
        self.kinds: dict[str, list[Piece]] = {place: [] for place in self.candidates.places}
        """For each battle, one piece of each kind that could join it."""

    def _check(self, site: str) -> None:
        if not self.combat_move.is_target(site):
            raise no_enemy("--take", self.player, site)
        if any(battle.site == site and battle.begun for battle in self.board.battles):
            raise ImpossibleBattleError(f"--take: the battle in {quote(site)} has begun.")

    def problem(self, aim: Aim) -> Problem:
        trips = self.candidates.trips
        stacks = list(dict.fromkeys(stack for trip in trips for stack in trip.uses()))
        stocks = [len(stack.pieces) for stack in stacks]
        check_size("--take", len(self.candidates.sites), sum(stocks))
        numbers = {stack: number for number, stack in enumerate(stacks)}
        costs = {
            name: unit.cost for name, unit in self.position.rules(self.player).by_name().items()
        }
        assignments = [
            Assignment(
                tuple([numbers[stack] for stack in trip.uses()]),
                tuple(self._brings(trip)),
                sum([costs.get(piece.type, 0) for piece in trip.fighters()]),
                self.candidates.is_tied(trip),
                self._tie_break(trip),
            )
            for trip in trips
        ]

        @lru_cache(50_000)
        def can_go(tied: tuple[int, ...]) -> bool:
            return self.combat_move.is_legal([trips[each] for each in tied])

        def is_legal(chosen: Sequence[int]) -> bool:
            return can_go(tuple([each for each in chosen if assignments[each].tied]))

        def is_legal_part(chosen: Sequence[int]) -> bool:
            # Another of the attacks may clear a carrier's way.
            part = [trips[each] for each in chosen]
            return self.combat_move.is_legal(part, cleared=self.candidates.places)

        attacks = list(map(self._attack, self.kinds))
        return Problem(attacks, stocks, assignments, aim, is_legal, is_legal_part)

    def _tie_break(self, trip: Trip) -> float:
        """Troops should not wait on a sea battle for nothing, nor anyone go far."""
        waits = trip.kind == Kind.LANDING and self.combat_move.context.must_clear(trip.zone)
        return (WAITING if waits else 0) + min(FARTHEST, EACH_STEP * len(trip.route))

    def _brings(self, trip: Trip) -> Iterator[tuple[int, int]]:
        waits = trip.kind == Kind.LANDING and trip.zone in self.candidates.zones
        for place, piece in self.candidates.joins(trip) + [(trip.zone, A_LANDING)] * waits:
            kinds = self.kinds[place]
            kind = Piece(piece.type, piece.owner, hits=piece.hits, landed=piece.landed)
            kinds += [] if kind in kinds else [kind]
            yield self.candidates.places.index(place), kinds.index(kind)

    def _attack(self, place: str) -> Attack:
        kinds, settled = self.kinds[place], self.candidates.settled(place)

        def force(pieces: list[Piece]) -> Force:
            return force_of(
                self.position, self.player, [p for p in pieces if p != A_LANDING], place
            )

        def force_for(mix: Mix) -> Force:
            return force([*settled, *Counter(dict(zip(kinds, mix, strict=True))).elements()])

        leaders = self._leaders(place, [*settled, *kinds])
        plan = self._plan(place, leaders)
        return Attack(
            evaluator_for(plan, force_for),
            [strength_of(force([kind]), True) for kind in kinds],
            strength_of(force(settled), True),
            strength_of(plan.defence, False),
            None if {*settled} & {*leaders} else [kinds.index(piece) for piece in leaders],
            [kinds.index(A_LANDING)] if A_LANDING in kinds else [],
        )

    def _leaders(self, place: str, pieces: list[Piece]) -> list[Piece]:
        """Those of which an attack needs one: land units if any can come, or else any that fire."""
        types = {piece: self.board.type_of(piece) for piece in pieces if piece != A_LANDING}
        if place in self.candidates.zones:
            return list(types)
        troops = [piece for piece, own in types.items() if own.takes_land]
        armed = [p for p, own in types.items() if own.attack and own.hit_points]
        water = self.board.territories[place].water
        flying = [piece for piece in armed if water or types[piece].is_air]
        if leaders := troops or (flying if self.combat_move.context.guards_in(place) else []):
            return leaders
        raise out_of_reach("--take", [self.combat_move], place)

    def _plan(self, place: str, leaders: list[Piece]) -> Plan:
        """The battle as it would be asked about, once one of them has set out for it."""
        names, candidates = {piece.type for piece in leaders}, self.candidates
        trips = [
            trip
            for trip in candidates.trips
            if any(where == place and p.type in names for where, p in candidates.joins(trip))
        ]
        position = self.position.apply(self.combat_move, trips[:1])
        request = Request(self.request.rules, self.request.place, tactics=self.request.tactics)
        return ask(position, request.about(place, self.player)).plan
