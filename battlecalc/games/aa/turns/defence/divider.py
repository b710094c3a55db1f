"""A defence, put in the terms of the search that divides an army among attacks.

The *supply* has every *way* to reinforce a place: a move, a placement or a purchase. To the search,
each post is an "attack", each way is an "assignment", and the units, money and factory room that
the ways use up are "stocks". The search knows each by a number: its index in a list.

The *settled* ways, such as the trips of units that block a road, are taken whatever the search
chooses. A post's *danger* is the attacks that it must be held against.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from battlecalc.games.aa.advice.divided_attack import strength_of
from battlecalc.games.aa.armies.from_board import friendly_defenders
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import (
    NewUnit,
    Reinforcement,
    Reinforcements,
    Stock,
    stocks_used_by,
)
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.board.trips import TripKind
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.post_evaluator import (
    DefenderChange,
    PostDefenders,
    PostEvaluator,
    plain_piece,
)
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Assignment, Attack, Problem, TurnAim
from battlecalc.games.common.dividing.searching import search
from battlecalc.games.common.target import Target

# Between reinforcements that defend equally well, the search takes the lowest tie-break.
PLACING_TIE_BREAK = -0.5
"""A unit in hand goes first, since it must be placed somewhere."""
TIE_BREAK_PER_STEP = 0.01
"""Units on the board go next, the nearest first."""
MOST_ROUTE_TIE_BREAK = 0.5
"""Even the longest route comes before a purchase."""
BUYING_TIE_BREAK = 0.9
"""Money is spent last."""


class Post(NamedTuple):
    """A place to hold."""

    site: str
    target: Target | None = None
    """The chance of holding that the player asked for, if any."""
    needs_ship: bool = False
    """Whether it is a zone that a surface ship can be in, and so is lost without one."""
    is_given_up: bool = False
    """Whether it is past saving, so that it is reported but gets no reinforcements."""


class UnitDivider:
    """Chooses the posts' reinforcements, against dangers that are taken not to change."""

    def __init__(
        self,
        supply: Reinforcements,
        posts: Sequence[Post],
        settled: Sequence[Reinforcement],
        exposure: Exposure,
        request: Request,
    ) -> None:
        self.supply = supply
        self.posts = posts
        self.settled = settled
        self.exposure = exposure
        self.may_scramble = request.place.scramble
        self.position = supply.made(settled).as_turn_ends()
        """The position that the enemies would find if only the settled ways were taken."""
        self._stranded_ids = _stranded_aircraft_ids(supply.position)

        # These are the lists that the search's numbers refer to.
        self.sites = [post.site for post in posts]
        self.ways = [way for site in self.sites for way in supply.to(site)]
        self.stocks = _distinct_stocks(self.ways)
        self.changes_by_site = self._possible_changes()
        self.assignments = [self._assignment(way) for way in self.ways]

    @property
    def movable_stacks(self) -> list[Stack]:
        """The units on the board that could move to a post."""
        return [stock for stock in self.stocks if isinstance(stock, Stack)]

    def best(
        self, dangers: Mapping[str, Danger], start: Sequence[Reinforcement] | None = None
    ) -> tuple[list[Reinforcement], bool]:
        """The best reinforcements against these dangers, and whether that is proven.

        If `start` is a legal defence, it is only improved on, which is quick but proves nothing.
        Otherwise the whole army is divided afresh.
        """
        problem = self._problem(dangers)
        start_numbers = self._numbers_of(start or [])
        if start_numbers and problem.is_legal(start_numbers):
            numbers = search(problem, budgets.DEFENCE_SEARCH_AGAIN, start_numbers)
            proven = False
        else:
            numbers, proven = divide(problem, budgets.DEFENCE_SEARCH)
        ways = _without_swaps([self.ways[number] for number in numbers])
        return [*self.settled, *ways], proven

    def _problem(self, dangers: Mapping[str, Danger]) -> Problem:
        """The question for the search: the posts, and what is left to share among them."""
        movable_units = sum([len(stack.pieces) for stack in self.movable_stacks])
        check_size("--defend", len(self.posts), movable_units)
        used_by_settled: Counter[Stock] = Counter()
        for way in self.settled:
            used_by_settled += stocks_used_by(way)
        return Problem(
            attacks=[self._as_attack(post, dangers[post.site]) for post in self.posts],
            stocks=[self.supply.amount(stock) - used_by_settled[stock] for stock in self.stocks],
            assignments=self.assignments,
            aim=TurnAim(attacking=False),
            is_legal=self._is_legal,
            is_legal_part=self._could_become_legal,
        )

    def _numbers_of(self, chosen: Sequence[Reinforcement]) -> list[int]:
        """The search's numbers for these reinforcements, less any settled or going to no post."""
        unsettled = Counter(chosen) - Counter(self.settled)
        return [self.ways.index(way) for way in unsettled.elements() if way in self.ways]

    def _changes_made_by(self, way: Reinforcement) -> list[DefenderChange]:
        """The defenders that a reinforcement brings to one post, and any it takes from another."""
        changes = []
        for place, piece, sign in self.supply.shifts(way):
            if place not in self.sites:
                continue
            is_leaving = sign < 0
            if is_leaving and piece.number in self._stranded_ids:
                continue  # This aircraft could not have stayed, so the post never counted on it.
            changes.append(DefenderChange(place, plain_piece(piece), sign))
        return changes

    def _possible_changes(self) -> dict[str, list[DefenderChange]]:
        """For each post, every distinct change that some reinforcement makes to its defenders."""
        changes: dict[str, list[DefenderChange]] = {site: [] for site in self.sites}
        for way in self.ways:
            for change in self._changes_made_by(way):
                if change not in changes[change.site]:
                    changes[change.site].append(change)
        return changes

    def _assignment(self, way: Reinforcement) -> Assignment:
        """A reinforcement as the search sees it, with numbers for its stocks, posts and changes."""
        return Assignment(
            uses=self._amounts_by_stock_number(way),
            brings=self._post_and_change_numbers(way),
            cost=cost_of(self.supply, [way]),
            units=1 if isinstance(way, NewUnit) else way.unit_count,
            risk=self._risk_to_transport(way),
            affects_legality=self.supply.affects_legality(way),
            tie_break=_tie_break(way),
        )

    def _amounts_by_stock_number(self, way: Reinforcement) -> dict[int, int]:
        """How much the reinforcement takes of each stock, by its index in `self.stocks`."""
        return {self.stocks.index(stock): amount for stock, amount in stocks_used_by(way).items()}

    def _post_and_change_numbers(self, way: Reinforcement) -> tuple[tuple[int, int], ...]:
        """A pair of (post number, change number) for each change that the reinforcement makes.

        A tank that goes from post 0 to post 1 makes two: a gain at post 1, and a loss at post 0.
        """
        changes = []
        for change in self._changes_made_by(way):
            post_number = self.sites.index(change.site)
            change_number = self.changes_by_site[change.site].index(change)
            changes.append((post_number, change_number))
        return tuple(changes)

    def _risk_to_transport(self, way: Reinforcement) -> float:
        """The extra loss to expect, in money, from leaving a transport off a post's coast."""
        if isinstance(way, NewUnit) or way.kind is not TripKind.LANDING:
            return 0
        transport, unloading_zone = way.leader, way.zone
        if unloading_zone in self.sites:
            return 0  # The zone is a post, whose danger is counted already.
        if unloading_zone == transport.origin:
            return 0  # The transport has not moved, so it is in no more danger than before.
        return self.exposure.risk_to(unloading_zone, [transport.piece])

    def _is_legal(self, chosen: Sequence[int]) -> bool:
        """Whether the rules allow the reinforcements of these numbers, with the settled ones."""
        ways = [self.ways[number] for number in chosen]
        return self.supply.is_legal([*self.settled, *ways])

    def _could_become_legal(self, _numbers: Sequence[int]) -> bool:
        """Whether one post's illegal reinforcements might be legal along with another post's.

        For example, a fighter sent to one post may need a deck that a move to another post frees.
        So it says yes whenever there are several posts and one is at sea, whatever `_numbers` are.
        """
        territories = self.supply.board.territories
        has_post_at_sea = any(territories[site].water for site in self.sites)
        return has_post_at_sea and len(self.sites) > 1

    def _as_attack(self, post: Post, danger: Danger) -> Attack:
        """A post as the search sees it: an evaluator, and rough strengths for a first guess."""
        present = self._defenders_present(post, danger)
        changes = self.changes_by_site[post.site]
        defenders = PostDefenders(self.position, self.supply.player, post.site, present, changes)
        evaluator = PostEvaluator(danger, defenders, post.needs_ship)
        return Attack(
            evaluator=evaluator,
            hurry=evaluator.hurry,
            strengths=[defenders.strength_added_by(change) for change in changes],
            settled_strength=defenders.strength_present(),
            enemy_strength=sum([strength_of(wave, attacking=True) for wave in danger.waves]),
            target=post.target,
        )

    def _defenders_present(self, post: Post, danger: Danger) -> list[Piece]:
        """The defenders that the post has before any of these reinforcements."""
        board = self.position.board
        defenders = friendly_defenders(board, post.site, self.supply.player)
        # Aircraft on a nearby air base may scramble: they fly out to meet the first attacker.
        if self.may_scramble and danger.waves:
            journey = danger.waves[0].journey  # It is the wave's moves, and names their player.
            if journey:
                defenders += scramblers(board, post.site, journey.player)
        return defenders


def _stranded_aircraft_ids(position: Position) -> set[int]:
    """The `number`, which identifies a piece, of each aircraft that cannot stay where it is."""
    numbers: set[int] = set()
    for aircraft in position.stranded_aircraft().values():
        numbers.update([piece.number for piece in aircraft])
    return numbers


def _distinct_stocks(ways: Sequence[Reinforcement]) -> list[Stock]:
    """The stocks that any of these ways draws on, each once."""
    stocks = [stock for way in ways for stock in stocks_used_by(way)]
    return list(dict.fromkeys(stocks))


def _without_swaps(chosen: list[Reinforcement]) -> list[Reinforcement]:
    """The reinforcements, less any pair of like units that would only change places.

    Such a pair adds nothing, which the search does not always see.
    """
    kept: list[Reinforcement] = []
    for way in chosen:
        opposites = [other for other in kept if _is_a_swap(way, other)]
        if opposites:
            kept.remove(opposites[0])
        else:
            kept.append(way)
    return kept


def _is_a_swap(one: Reinforcement, other: Reinforcement) -> bool:
    """Whether these are two like units, each going alone to where the other starts."""
    if isinstance(one, NewUnit) or isinstance(other, NewUnit):
        return False
    for trip in (one, other):
        goes_alone = trip.unit_count == 1 and not trip.leader.cargo
        if not goes_alone:
            return False
    are_alike = plain_piece(one.leader.piece) == plain_piece(other.leader.piece)
    return are_alike and one.route[0] == other.site and other.route[0] == one.site


def cost_of(supply: Reinforcements, chosen: Sequence[Reinforcement]) -> int:
    """The cost of the defenders that these reinforcements bring, whether they move or are new."""
    prices = supply.position.rules(supply.player).prices()
    arrivals = [piece for way in chosen for piece in supply.gained(way)]
    return prices.of([(piece.type, 1) for piece in arrivals])


def _tie_break(way: Reinforcement) -> float:
    """A rank among equally good reinforcements, lowest first: in hand, moved, and then bought."""
    if isinstance(way, NewUnit):
        is_in_hand = way.price is None
        return PLACING_TIE_BREAK if is_in_hand else BUYING_TIE_BREAK
    return min(MOST_ROUTE_TIE_BREAK, TIE_BREAK_PER_STEP * len(way.route))
