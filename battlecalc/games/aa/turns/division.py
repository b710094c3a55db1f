"""A board's stacks and trips, as the stocks and assignments of the search for a division."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple, Protocol

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.advice.divided_attack import (
    KeepingLandIfBetter,
    evaluator_for,
    strength_of,
)
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import force_of
from battlecalc.games.aa.armies.order import USUAL
from battlecalc.games.aa.armies.refusals import no_enemy, out_of_reach
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.options import WIN, Request
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.common.dividing import check_size
from battlecalc.games.common.dividing.problem import (
    Aim,
    Assignment,
    Attack,
    AttackEvaluator,
    Problem,
)
from battlecalc.games.common.score import Mix
from battlecalc.games.common.target import Target
from battlecalc.text import quote

# Between trips that attack equally well, the search takes the lowest tie-break, which is at most 1.
TIE_BREAK_PER_STEP = 0.001
"""The nearest units go first."""
MOST_ROUTE_TIE_BREAK = 0.1
"""Even the longest route is better than a wait."""
WAITING_TIE_BREAK = 0.9
"""Troops that must wait on a sea battle go last, since they may never land."""


class AttackerKind(NamedTuple):
    """A kind of unit that could join a battle. Where it comes from makes no difference there."""

    piece: Piece
    opens_battle: bool
    """Whether it is a transport whose landing is the only reason to fight that sea battle."""


class EnemyReplies(Protocol):
    """What the enemies are expected to do once the turn's attacks are made."""

    def answers(self, site: str) -> list[Force] | None:
        """None if the attack there is not weighed against answers."""

    def risk(self, trip: Trip) -> float:
        """The money that the trip's ships can be expected to lose where it leaves them."""


class Division:
    """The board's stacks and trips, as the stocks and assignments of the search.

    The search's attacks are `candidates.places`, and its assignments `candidates.trips`, in order.
    """

    def __init__(self, position: Position, player: str, sites: list[str], request: Request) -> None:
        self.position = position
        self.board = position.board
        self.player = player
        self.request = request
        self.combat_move = position.combat_move(player, request.place.scramble, sites)
        for site in sites:
            self._check(site)
        self.candidates = CandidateMoves(self.combat_move, sites)
        self.stocks = self._number_stacks()
        """The place of each stack among the search's stocks."""
        self.kinds = self._list_kinds()
        """For each battle, the kinds of unit that could join it. A `Mix` has a count for each."""
        units = position.rules(player).by_name()
        self._costs = {name: unit.cost for name, unit in units.items()}
        self._weighed: dict[tuple[str, str], tuple[Plan, AttackEvaluator]] = {}
        """By place and goal, the plan that was last weighed, with its evaluator."""

    def problem(self, aim: Aim, targets: Mapping[str, Target], enemies: EnemyReplies) -> Problem:
        """The search's problem. `targets` are the chances that places need, whatever the aim."""
        stocks = [len(stack.pieces) for stack in self.stocks]
        check_size("--take", len(self.candidates.sites), sum(stocks))
        attacks = []
        for place in self.candidates.places:
            attacks.append(self._attack(place, aim, targets.get(place), enemies))
        assignments = [self._assignment(trip, enemies) for trip in self.candidates.trips]
        return Problem(attacks, stocks, assignments, aim, self._is_legal, self._is_legal_part)

    def plan(self, place: str) -> Plan:
        """The battle for a place. The search puts each army that it weighs into this plan."""
        position = self.position.apply(self.combat_move, self._first_trip(place))
        request = Request(self.request.rules, self.request.place)
        request = request._replace(tactics=self.request.tactics._replace(keep_land=None))
        plan = ask(position, request.about(place, self.player)).plan
        return plan.with_side(True, plan.waves[0]._replace(keep_land=self._land_kept))

    @property
    def _land_kept(self) -> int:
        if self.request.tactics.keep_land is not None:
            return self.request.tactics.keep_land
        return 0 if self.request.armies.att_lose == USUAL else 1

    def everyone_for(self, place: str) -> Force:
        """A force with a unit of every kind that could be in the battle there."""
        return force_of(self.position, self.player, self._pieces_for(place), place)

    def can_hold(self, place: str) -> bool:
        return self.board.has_holder(place, self._pieces_for(place))

    def _pieces_for(self, place: str) -> list[Piece]:
        return [*self.candidates.settled(place), *[kind.piece for kind in self.kinds[place]]]

    def _check(self, site: str) -> None:
        if not self.combat_move.is_target(site):
            raise no_enemy("--take", self.player, site)
        if any(battle.site == site and battle.begun for battle in self.board.battles):
            raise ImpossibleBattleError(f"--take: the battle in {quote(site)} has begun.")

    def _number_stacks(self) -> dict[Stack, int]:
        numbers: dict[Stack, int] = {}
        for trip in self.candidates.trips:
            for stack in trip.uses():
                numbers.setdefault(stack, len(numbers))
        return numbers

    def _list_kinds(self) -> dict[str, list[AttackerKind]]:
        kinds: dict[str, list[AttackerKind]] = {place: [] for place in self.candidates.places}
        for trip in self.candidates.trips:
            for place, kind in self._kinds_brought(trip):
                if kind not in kinds[place]:
                    kinds[place].append(kind)
        return kinds

    def _kinds_brought(self, trip: Trip) -> list[tuple[str, AttackerKind]]:
        """The units that a trip adds to each battle."""
        brought = []
        for place, piece in self.candidates.joins(trip):
            alike = Piece(piece.type, piece.owner, hits=piece.hits, landed=piece.landed)
            opens_battle = trip.kind is Kind.LANDING and place in self.candidates.zones
            brought.append((place, AttackerKind(alike, opens_battle)))
        return brought

    def _assignment(self, trip: Trip, enemies: EnemyReplies) -> Assignment:
        brings = []
        for place, kind in self._kinds_brought(trip):
            brings.append((self.candidates.places.index(place), self.kinds[place].index(kind)))
        return Assignment(
            uses=Counter([self.stocks[stack] for stack in trip.uses()]),
            brings=tuple(brings),
            cost=sum([self._costs.get(piece.type, 0) for piece in trip.fighters()]),
            units=len(trip.uses()),
            risk=enemies.risk(trip),
            tied=self.candidates.is_tied(trip),
            tie_break=self._tie_break(trip),
        )

    def _tie_break(self, trip: Trip) -> float:
        """Troops should not wait on a sea battle for nothing, nor anyone go far."""
        tie_break = min(MOST_ROUTE_TIE_BREAK, TIE_BREAK_PER_STEP * len(trip.route))
        if trip.kind is Kind.LANDING and self.combat_move.context.must_clear(trip.zone):
            tie_break += WAITING_TIE_BREAK
        return tie_break

    def _is_legal(self, chosen: Sequence[int]) -> bool:
        return self.combat_move.is_legal([self.candidates.trips[number] for number in chosen])

    def _is_legal_part(self, chosen: Sequence[int]) -> bool:
        """Whether the trips are legal if the other attacks clear a carrier's way."""
        trips = [self.candidates.trips[number] for number in chosen]
        return self.combat_move.is_legal(trips, cleared=self.candidates.places)

    def _attack(self, place: str, aim: Aim, target: Target | None, enemies: EnemyReplies) -> Attack:
        """A battle as the search sees it: how to score an army, and rough strengths to start."""
        kinds = self.kinds[place]
        settled = self.candidates.settled(place)
        needed = self._vital_pieces(place)
        vital = None
        if needed.isdisjoint(settled):
            vital = [number for number, kind in enumerate(kinds) if kind.piece in needed]
        plan = self.plan(place)
        if place in self.candidates.sites:
            plan = plan._replace(counters=enemies.answers(place))
        evaluator = self._evaluator(place, plan.without_board(), WIN if target else aim.goal)
        return Attack(
            evaluator=evaluator,
            strengths=[self._strength(place, [kind.piece]) for kind in kinds],
            settled_strength=self._strength(place, settled),
            enemy_strength=strength_of(plan.defence, attacking=False),
            vital=vital,
            openers=[number for number, kind in enumerate(kinds) if kind.opens_battle],
            target=target,
            hurry=evaluator.hurry if isinstance(evaluator, KeepingLandIfBetter) else None,
        )

    def _evaluator(self, place: str, plan: Plan, goal: str) -> AttackEvaluator:
        """The battle's evaluator. One that served the same plan before is kept, with its scores."""
        if (place, goal) in self._weighed:
            last_plan, evaluator = self._weighed[place, goal]
            if last_plan == plan:
                return evaluator
        evaluator = self._new_evaluator(place, plan, goal)
        self._weighed[place, goal] = plan, evaluator
        return evaluator

    def _new_evaluator(self, place: str, plan: Plan, goal: str) -> AttackEvaluator:
        plan = plan._replace(memo=Memo())
        force_for = partial(self._force_for, place, self.candidates.settled(place))
        # A land unit that is kept to the last can only raise a chance, but it costs swing.
        may_choose = self.request.tactics.keep_land is None and not self.request.armies.att_lose
        if may_choose and goal != WIN and self.everyone_for(place).could_keep_land:
            return KeepingLandIfBetter(plan, force_for, goal)
        return evaluator_for(plan, force_for)

    def _force_for(self, place: str, settled: list[Piece], mix: Mix) -> Force:
        pieces = list(settled)
        for kind, count in zip(self.kinds[place], mix, strict=True):
            pieces += [kind.piece] * count
        return force_of(self.position, self.player, pieces, place)

    def _strength(self, place: str, pieces: list[Piece]) -> float:
        return strength_of(force_of(self.position, self.player, pieces, place), attacking=True)

    def _vital_pieces(self, place: str) -> set[Piece]:
        """The units of which an attack needs at least one: land units, or any that can fire."""
        pieces = set(self._pieces_for(place))
        if place in self.candidates.zones:
            return pieces
        needed = {piece for piece in pieces if self.board.type_of(piece).takes_land}
        if not needed and self.combat_move.context.guards_in(place):
            needed = {piece for piece in pieces if self._can_attack_alone(piece, place)}
        if not needed:
            raise out_of_reach("--take", [self.combat_move], place)
        return needed

    def _can_attack_alone(self, piece: Piece, place: str) -> bool:
        unit_type = self.board.type_of(piece)
        if not (unit_type.attack and unit_type.hit_points):
            return False
        return unit_type.is_air or self.board.territories[place].water

    def _first_trip(self, place: str) -> list[Trip]:
        """One trip that begins the battle. There may be none, if it has its attackers already."""
        names = {piece.type for piece in self._vital_pieces(place)}
        for trip in self.candidates.trips:
            for joined, piece in self.candidates.joins(trip):
                if joined == place and piece.type in names:
                    return [trip]
        return []
