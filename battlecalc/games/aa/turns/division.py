"""A board's attacks, put in the terms of the search that divides an army among them.

To the search, each battle is an "attack", each trip is an "assignment", and each stack is a
"stock". It knows each of these by a number, which is its index in a list.

`candidates.sites` are the attacks that must be made. An *optional sea battle* is fought only if a
landing needs it. `candidates.places` has both the sites and the optional sea battles.

A battle's *settled* units are in it whatever the search decides. Its *mix* is a count of each kind
of unit that joins the settled units. A battle must have at least one *vital* unit: a unit that can
take the land or, if no such unit can come, a unit that can fire.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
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
from battlecalc.games.aa.board.trips import Trip, TripKind
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.memo import Memo
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.common.dividing import check_size
from battlecalc.games.common.dividing.problem import (
    Assignment,
    Attack,
    AttackEvaluator,
    Problem,
    TurnAim,
)
from battlecalc.games.common.score import Goal, Mix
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
    starts_optional_sea_battle: bool
    """Whether it is a transport in a zone whose battle is fought only if such a transport comes."""


class ExpectedEnemies(Protocol):
    """What the enemies are expected to do once the turn's attacks are made."""

    def counters(self, site: str) -> list[Force] | None:
        """The enemies' counter-attacks there. None if the attack is not weighed against any."""

    def risk(self, trip: Trip) -> float:
        """The money that the trip's ships can be expected to lose where it leaves them."""


class Division:
    """Makes the search's problem for one player's attacks on some sites.

    The search's attacks are `candidates.places`, and its assignments `candidates.trips`, in order.
    """

    def __init__(self, position: Position, player: str, sites: list[str], request: Request) -> None:
        self.position = position
        self.board = position.board
        self.player = player
        self.request = request
        # The combat move needs the sites because, in some games, aircraft may scramble against a
        # landing only from the territory that is invaded.
        self.combat_move = position.combat_move(player, request.place.scramble, sites)
        for site in sites:
            self._check_can_be_attacked(site)
        self.candidates = CandidateMoves(self.combat_move, sites)
        self.stock_numbers = self._number_stacks()
        self.kinds_by_place = self._list_kinds()
        """For each battle, the kinds of unit that could join it. A `Mix` has a count for each."""
        units = position.rules(player).by_name()
        self._costs = {name: unit.cost for name, unit in units.items()}
        self._last_evaluators: dict[tuple[str, str], tuple[Plan, AttackEvaluator]] = {}
        """By place and goal, the plan that was last weighed, with its evaluator."""

    def problem(
        self, aim: TurnAim, targets: Mapping[str, Target], enemies: ExpectedEnemies
    ) -> Problem:
        """The search's problem, or an error if there are too many sites or units to search.

        `targets` are the chances that places need, whatever the aim.
        """
        stacks_by_number = list(self.stock_numbers)  # The stacks were numbered in this order.
        stock_sizes = [len(stack.pieces) for stack in stacks_by_number]
        check_size("--take", len(self.candidates.sites), sum(stock_sizes))
        attacks = []
        for place in self.candidates.places:
            attacks.append(self._as_attack(place, aim, targets.get(place), enemies))
        assignments = [self._assignment(trip, enemies) for trip in self.candidates.trips]
        return Problem(attacks, stock_sizes, assignments, aim, self._is_legal, self._is_legal_part)

    def trips_numbered(self, numbers: Sequence[int]) -> list[Trip]:
        """The trips that the search knows by these numbers."""
        return [self.candidates.trips[number] for number in numbers]

    def _plan_for(self, place: str) -> Plan:
        """The battle for a place, with stand-in attackers that the search will replace.

        The plan has the usual orders of loss, and no counters: `_plan_with_counters` adds those.
        """
        # `ask`, which makes the plan, refuses a battle with no attacker.
        with_stand_ins = self.position.apply(self.combat_move, self._stand_in_trips(place))
        # `ask` also refuses --keep-land if the stand-ins have no land unit. So the option is left
        # out of the request, and is set on the attacking force afterwards.
        bare_battle = self.request.for_bare_battle().without_keep_land()
        plan = ask(with_stand_ins, bare_battle.about(place, self.player)).plan
        only_wave = plan.waves[0]
        attackers = only_wave._replace(keep_land=self._land_units_kept())
        return plan.with_side(attacking=True, force=attackers)

    def _land_units_kept(self) -> int:
        """How many land units an attack keeps to the last, so that it can take the place."""
        if self.request.tactics.keep_land is not None:
            return self.request.tactics.keep_land  # The player has given --keep-land.
        if self.request.armies.att_lose == USUAL:
            return 0  # The player has asked for the usual order of loss, unchanged.
        return 1  # By default one is kept, since one survivor is enough to take the place.

    def force_of_every_kind(self, place: str) -> Force:
        """A force with a unit of every kind that could be in the battle there."""
        return force_of(self.position, self.player, self._possible_attackers(place), place)

    def can_hold(self, place: str) -> bool:
        """Whether any unit that could attack the place could also stay to hold it."""
        return self.board.can_be_held_by(place, self._possible_attackers(place))

    def _possible_attackers(self, place: str) -> list[Piece]:
        """The battle's settled units, and one of each kind that could join them."""
        return [
            *self.candidates.committed_attackers(place),
            *[kind.piece for kind in self.kinds_by_place[place]],
        ]

    def _check_can_be_attacked(self, site: str) -> None:
        """Raise an error if the site has nothing to attack, or if its battle has begun."""
        if not self.combat_move.is_target(site):
            raise no_enemy("--take", self.player, site)
        if any(battle.site == site and battle.begun for battle in self.board.battles):
            raise ImpossibleBattleError(f"--take: the battle in {quote(site)} has begun.")

    def _number_stacks(self) -> dict[Stack, int]:
        """The search's number for each stack that some trip draws on."""
        numbers: dict[Stack, int] = {}
        for trip in self.candidates.trips:
            for stack in trip.stack_of_each_unit():
                numbers.setdefault(stack, len(numbers))
        return numbers

    def _list_kinds(self) -> dict[str, list[AttackerKind]]:
        """The different kinds of unit that the trips could bring to each battle."""
        kinds: dict[str, list[AttackerKind]] = {place: [] for place in self.candidates.places}
        for trip in self.candidates.trips:
            for place, kind in self._kinds_brought(trip):
                if kind not in kinds[place]:
                    kinds[place].append(kind)
        return kinds

    def _kinds_brought(self, trip: Trip) -> list[tuple[str, AttackerKind]]:
        """The place and the kind of each unit that a trip adds to a battle."""
        brought = []
        for place, piece in self.candidates.joins(trip):
            # The copy has only the fields that matter in a battle, so that any two tanks are equal.
            plain_copy = Piece(piece.type, piece.owner, hits=piece.hits, landed=piece.landed)
            # The only unit that a landing brings to a sea battle is its transport, and an optional
            # sea battle is fought only if such a transport comes.
            is_optional = place in self.candidates.optional_sea_battles
            starts_the_battle = trip.kind is TripKind.LANDING and is_optional
            brought.append((place, AttackerKind(plain_copy, starts_the_battle)))
        return brought

    def _assignment(self, trip: Trip, enemies: ExpectedEnemies) -> Assignment:
        """A trip as the search sees it, with numbers for its stacks, battles and kinds of unit."""
        units_brought = []
        for place, kind in self._kinds_brought(trip):
            attack_number = self.candidates.places.index(place)
            kind_number = self.kinds_by_place[place].index(kind)
            units_brought.append((attack_number, kind_number))
        # Trips that share no unit can still depend on each other. For example, a fighter's trip
        # may be legal only if a carrier sails to meet it.
        affects_legality = self.candidates.affects_legality(trip)
        return Assignment(
            uses=Counter([self.stock_numbers[stack] for stack in trip.stack_of_each_unit()]),
            brings=tuple(units_brought),
            cost=self._cost_of(trip),
            units=trip.unit_count,  # This counts all that move, even those that do not fight.
            risk=enemies.risk(trip),
            affects_legality=affects_legality,
            tie_break=self._tie_break(trip),
        )

    def _cost_of(self, trip: Trip) -> int:
        """The cost of the trip's units that fight. A type that the player's rules lack counts 0."""
        return sum([self._costs.get(piece.type, 0) for piece in trip.units_joining_battle()])

    def _tie_break(self, trip: Trip) -> float:
        """A tiny cost to choose between equal trips: for each step, and for a sea battle."""
        tie_break = min(MOST_ROUTE_TIE_BREAK, TIE_BREAK_PER_STEP * len(trip.route))
        if trip.kind is TripKind.LANDING and self.combat_move.context.needs_sea_battle(trip.zone):
            tie_break += WAITING_TIE_BREAK
        return tie_break

    def _is_legal(self, numbers: Sequence[int]) -> bool:
        return self.combat_move.is_legal(self.trips_numbered(numbers))

    def _is_legal_part(self, numbers: Sequence[int]) -> bool:
        """Whether these trips could be legal along with the other attacks' trips.

        The other attacks may clear a carrier's way, so every place is supposed to be `cleared`.
        """
        trips = self.trips_numbered(numbers)
        return self.combat_move.is_legal(trips, cleared=self.candidates.places)

    def _as_attack(
        self, place: str, aim: TurnAim, target: Target | None, enemies: ExpectedEnemies
    ) -> Attack:
        """A battle as the search sees it: an evaluator of its armies, and some rough strengths.

        The strengths only guide the search's first guess.
        """
        kinds = self.kinds_by_place[place]
        goal = Goal.WIN if target else aim.goal  # A target is a chance, whatever the turn's goal.
        plan = self._plan_with_counters(place, enemies)
        evaluator = self._evaluator(place, plan, goal)
        transports_that_start_the_battle = [
            number for number, kind in enumerate(kinds) if kind.starts_optional_sea_battle
        ]
        return Attack(
            evaluator=evaluator,
            strengths=[self._strength(place, [kind.piece]) for kind in kinds],
            settled_strength=self._strength(place, self.candidates.committed_attackers(place)),
            enemy_strength=strength_of(plan.defence, attacking=False),
            needed_kinds=self._vital_kind_numbers(place),
            opening_kinds=transports_that_start_the_battle,
            target=target,
            hurry=_function_to_speed_up(evaluator),
        )

    def _plan_with_counters(self, place: str, enemies: ExpectedEnemies) -> Plan:
        """The battle for a place, with the counter-attacks expected there if it is a site."""
        plan = self._plan_for(place)
        # An optional sea battle gets no counters: its ships' risk is charged to the landings.
        if place in self.candidates.sites:
            plan = plan._replace(counters=enemies.counters(place))
        # The plan may be sent to worker processes, and a board is slow to send.
        return plan.without_board()

    def _vital_kind_numbers(self, place: str) -> list[int] | None:
        """The numbers of the vital kinds there. None if a settled unit is vital already."""
        vital = self._vital_pieces(place)
        settled = self.candidates.committed_attackers(place)
        if any(piece in vital for piece in settled):
            return None  # The battle has what it needs, whichever kinds the search adds.
        kinds = self.kinds_by_place[place]
        return [number for number, kind in enumerate(kinds) if kind.piece in vital]

    def _evaluator(self, place: str, plan: Plan, goal: Goal) -> AttackEvaluator:
        """The battle's evaluator: the last evaluator if the plan is unchanged, or else a new one.

        A second search, against other counters, can then reuse the scores of unchanged battles.
        """
        if (place, goal) in self._last_evaluators:
            last_plan, last_evaluator = self._last_evaluators[place, goal]
            if last_plan == plan:
                return last_evaluator
        evaluator = self._new_evaluator(place, plan, goal)
        self._last_evaluators[place, goal] = plan, evaluator
        return evaluator

    def _new_evaluator(self, place: str, plan: Plan, goal: Goal) -> AttackEvaluator:
        """An evaluator that scores the battle for any mix of attackers."""
        plan = plan._replace(memo=Memo())  # The mixes share whatever their solves have in common.
        settled = self.candidates.committed_attackers(place)
        force_for_mix = partial(self._force_for, place, settled)
        if self._must_weigh_keeping_land(place, goal):
            # This one solves each mix both ways, and needs the goal to choose between the two.
            return KeepingLandIfBetter(plan, force_for_mix, goal)
        return evaluator_for(plan, force_for_mix)

    def _must_weigh_keeping_land(self, place: str, goal: Goal) -> bool:
        """Whether to score each army both with a land unit kept to the last, and without."""
        if self.request.tactics.keep_land is not None or self.request.armies.att_lose:
            return False  # The player has decided, with --keep-land or --att-lose.
        if goal == Goal.WIN:
            return False  # Keeping a land unit costs only money, which this goal does not count.
        # Keeping a land unit means losing an aircraft instead, so the force must have both.
        return self.force_of_every_kind(place).could_keep_land

    def _force_for(self, place: str, settled: list[Piece], mix: Mix) -> Force:
        """The attacking force: the settled units, and as many of each kind as the mix says."""
        pieces = list(settled)
        for kind, count in zip(self.kinds_by_place[place], mix, strict=True):
            pieces += [kind.piece] * count
        return force_of(self.position, self.player, pieces, place)

    def _strength(self, place: str, pieces: list[Piece]) -> float:
        return strength_of(force_of(self.position, self.player, pieces, place), attacking=True)

    def _vital_pieces(self, place: str) -> set[Piece]:
        """The units of which the attack needs at least one, or an error if none can come.

        Those are the land units, if any can come, and otherwise the units that can fire. In an
        optional sea battle, any unit will do.
        """
        pieces = set(self._possible_attackers(place))
        if place in self.candidates.optional_sea_battles:
            return pieces  # The battle need not be fought at all, so it is never out of reach.
        if land_units := {piece for piece in pieces if self.board.type_of(piece).takes_land}:
            return land_units
        # The place is a sea zone, or land that no attacker can take. Either way, the attack makes
        # sense only if it can destroy enemies.
        has_enemies_to_hit = bool(self.combat_move.context.guards_in(place))
        firers = {piece for piece in pieces if self._can_attack_without_troops(piece, place)}
        if has_enemies_to_hit and firers:
            return firers
        raise out_of_reach("--take", [self.combat_move], place)

    def _can_attack_without_troops(self, piece: Piece, place: str) -> bool:
        """Whether the unit could fire and take hits there, in an attack that has no land unit."""
        unit_type = self.board.type_of(piece)
        can_fire_and_take_hits = bool(unit_type.attack and unit_type.hit_points)
        if self.board.territories[place].water:
            return can_fire_and_take_hits
        # On land that leaves only aircraft: a ship may bombard only if troops land.
        return can_fire_and_take_hits and unit_type.is_air

    def _stand_in_trips(self, place: str) -> list[Trip]:
        """A placeholder attack on the place, since `ask` refuses a battle that has no attacker.

        It is the first trip that brings a vital unit there. The list is empty if none does, which
        means that a vital unit is in the battle already.
        """
        # `_vital_pieces` returns copies that equal no piece on the board, so types are compared.
        vital_types = {piece.type for piece in self._vital_pieces(place)}
        for trip in self.candidates.trips:
            for battle_joined, piece in self.candidates.joins(trip):
                if battle_joined == place and piece.type in vital_types:
                    return [trip]
        return []


def _function_to_speed_up(evaluator: AttackEvaluator) -> Callable[[], None] | None:
    """The function that the search may call to make the evaluator quicker and rougher, if any."""
    if isinstance(evaluator, KeepingLandIfBetter):
        # After `hurry`, an army that nearly always wins is not also tried with a land unit kept.
        return evaluator.hurry
    return None
