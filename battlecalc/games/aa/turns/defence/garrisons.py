"""A board's reinforcements, as the stocks and assignments of the search for a division."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from battlecalc.games.aa.advice.divided_attack import strength_of
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import (
    NewUnit,
    Reinforcement,
    Reinforcements,
    Stock,
    uses,
)
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.turns.defence.dangers import Danger, GarrisonEvaluator
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Aim, Assignment, Attack, Problem
from battlecalc.games.common.dividing.searching import search
from battlecalc.games.common.score import Mix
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
    defender: str
    """The player who defends it, even for an ally: it must hold until that player moves again."""
    target: Target | None = None
    needs_ship: bool = False
    """Whether it is a zone that a surface ship can be in, and so is lost without one."""
    is_given_up: bool = False
    """Whether it is past saving, so that it only has a row."""


class GarrisonChange(NamedTuple):
    """A kind of defender that a place may gain, with 1, or lose to another, with -1."""

    piece: Piece
    sign: int


class Garrisons:
    """Puts a defence in the terms of the search that divides an army among attacks.

    Each post is one of that search's "attacks", each way to reinforce it is an "assignment",
    and the units, money and factory room that those use up are the "stocks".
    """

    def __init__(
        self,
        supply: Reinforcements,
        posts: Sequence[Post],
        settled: Sequence[Reinforcement],
        exposure: Exposure,
        scramble: bool,
    ) -> None:
        """The `settled` reinforcements are made, whatever else is."""
        self.supply = supply
        self.posts = posts
        self.settled = settled
        self.exposure = exposure
        self.scramble = scramble
        self.sites = [post.site for post in posts]
        self.ways = [way for site in self.sites for way in supply.to(site)]
        self.stocks = list(dict.fromkeys(stock for way in self.ways for stock in uses(way)))
        self.position = supply.made(settled).before_move_of(None)
        self._stranded: set[int] = set()
        """The numbers of the aircraft that cannot stay where they are."""
        for pieces in supply.position.stranded_aircraft().values():
            self._stranded.update([piece.number for piece in pieces])
        self.changes: dict[str, list[GarrisonChange]] = {site: [] for site in self.sites}
        """For each post, the kinds of change to its garrison. A `Mix` has a count for each."""
        self.assignments = [self._assignment(way) for way in self.ways]

    def best(
        self, dangers: Mapping[str, Danger], earlier: Sequence[Reinforcement] | None = None
    ) -> tuple[list[Reinforcement], bool]:
        """The best reinforcements against these dangers, and whether that is proven.

        A search that is given `earlier` ones only improves on those, which is quicker.
        """
        problem = self._problem(dangers)
        start = self._numbers_of(earlier) if earlier else None
        if start and problem.is_legal(start):
            chosen, proven = search(problem, budgets.DEFENCE_SEARCH_AGAIN, start), False
        else:
            chosen, proven = divide(problem, budgets.DEFENCE_SEARCH)
        ways = _without_swaps([self.ways[number] for number in chosen])
        return [*self.settled, *ways], proven

    def _problem(self, dangers: Mapping[str, Danger]) -> Problem:
        """The question for the search: the posts, and what is left to share among them."""
        stacks = [stock for stock in self.stocks if isinstance(stock, Stack)]
        check_size("--defend", len(self.posts), sum([len(stack.pieces) for stack in stacks]))
        taken: Counter[Stock] = Counter()
        for way in self.settled:
            taken += uses(way)
        return Problem(
            attacks=[self._attack(post, dangers[post.site]) for post in self.posts],
            stocks=[self.supply.amount(stock) - taken[stock] for stock in self.stocks],
            assignments=self.assignments,
            aim=Aim(attacking=False),
            is_legal=self._is_legal,
            is_legal_part=self._could_become_legal,
        )

    def _numbers_of(self, chosen: Sequence[Reinforcement]) -> list[int]:
        """The search's numbers for these reinforcements, leaving out the settled ones."""
        unsettled = Counter(chosen) - Counter(self.settled)
        return [self.ways.index(way) for way in unsettled.elements() if way in self.ways]

    def _assignment(self, way: Reinforcement) -> Assignment:
        """A reinforcement as the search sees it. Any new kind of change is added to `changes`."""
        brings = []
        for place, piece, sign in self.supply.shifts(way):
            if place not in self.changes:
                continue  # That place is no post.
            if sign <= 0 and piece.number in self._stranded:
                continue  # An aircraft that could not stay was no part of the garrison it leaves.
            change = GarrisonChange(_kind_of(piece), sign)
            known_changes = self.changes[place]
            if change not in known_changes:
                known_changes.append(change)
            post_number = self.sites.index(place)
            brings.append((post_number, known_changes.index(change)))
        is_new = isinstance(way, NewUnit)
        return Assignment(
            uses={self.stocks.index(stock): amount for stock, amount in uses(way).items()},
            brings=tuple(brings),
            cost=cost_of(self.supply, [way]),
            units=1 if is_new else len(way.uses()),
            risk=self._risk(way),
            tied=self.supply.is_tied(way),
            tie_break=_tie_break(way),
        )

    def _risk(self, way: Reinforcement) -> float:
        """How much more a transport can be expected to lose in the zone where it unloads."""
        if isinstance(way, NewUnit) or way.zone == way.site:
            return 0  # No transport is left off a coast.
        if way.zone in self.sites:
            return 0  # The zone is a post, whose danger is counted already.
        ship = way.movers[0]
        if way.zone == ship.origin:
            return 0  # The transport unloads where it lies, in no more danger than before.
        return self.exposure.risk_to(way.zone, [ship.piece])

    def _is_legal(self, chosen: Sequence[int]) -> bool:
        """Whether the rules allow the reinforcements of these numbers, with the settled ones."""
        ways = [self.ways[number] for number in chosen]
        return self.supply.is_legal([*self.settled, *ways])

    def _could_become_legal(self, part: Sequence[int]) -> bool:
        """Whether one post's illegal reinforcements might be legal along with another's.

        Aircraft may need a deck that another post's moves free. That can happen only if there
        are several posts and one is at sea, whatever the `part` is.
        """
        territories = self.supply.board.territories
        return len(self.sites) > 1 and any(territories[site].water for site in self.sites)

    def _attack(self, post: Post, danger: Danger) -> Attack:
        """A post as the search sees it: how to score a garrison, and rough strengths to start."""
        garrison = _GarrisonCounts(
            self.position, post, self._defenders_present(post, danger), self.changes[post.site]
        )
        strengths = []
        for piece, sign in garrison.changes:
            strengths.append(sign * strength_of(garrison.force_of([piece]), attacking=False))
        plans = danger.direct or danger.opened
        waves = plans[0].waves if plans else []
        evaluator = GarrisonEvaluator(danger, garrison.after, garrison.force_for, post.needs_ship)
        return Attack(
            evaluator=evaluator,
            hurry=evaluator.hurry,
            strengths=strengths,
            settled_strength=strength_of(garrison.force_for(garrison.counts), attacking=False),
            enemy_strength=sum([strength_of(wave, attacking=True) for wave in waves]),
            target=post.target,
        )

    def _defenders_present(self, post: Post, danger: Danger) -> list[Piece]:
        """The defenders that are there before any of these reinforcements."""
        board = self.position.board
        friends = friendly_defenders(board, post.site, post.defender)
        plans = danger.direct or danger.opened
        journey = plans[0].waves[0].journey if plans else None
        # Aircraft on a nearby air base may scramble: they fly out to join the defence.
        if self.scramble and journey:
            friends += scramblers(board, post.site, journey.player)
        return friends


class _GarrisonCounts:
    """One post's defenders, counted by kind."""

    def __init__(
        self,
        position: Position,
        post: Post,
        there: Sequence[Piece],
        changes: Sequence[GarrisonChange],
    ) -> None:
        self.position = position
        self.post = post
        self.changes = changes
        present = Counter(map(_kind_of, there))
        self.kinds = list(dict.fromkeys([*present, *[change.piece for change in changes]]))
        self.counts = tuple([present[kind] for kind in self.kinds])

    def after(self, mix: Mix) -> Mix:
        """The counts, once there have been so many of each change."""
        counts = list(self.counts)
        for (piece, sign), number in zip(self.changes, mix, strict=True):
            counts[self.kinds.index(piece)] += sign * number
        return tuple([max(0, count) for count in counts])

    def force_for(self, counts: Mix) -> Force:
        """The defending force that has so many of each kind."""
        pieces = []
        for kind, count in zip(self.kinds, counts, strict=True):
            pieces += [kind] * count
        return self.force_of(pieces)

    def force_of(self, pieces: list[Piece]) -> Force:
        return force_of(self.position, self.post.defender, pieces, self.post.site)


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
        if len(trip.uses()) > 1 or trip.movers[0].cargo:
            return False
    are_alike = _kind_of(one.movers[0].piece) == _kind_of(other.movers[0].piece)
    return are_alike and one.route[0] == other.site and other.route[0] == one.site


def cost_of(supply: Reinforcements, chosen: Sequence[Reinforcement]) -> int:
    """The cost of the units that the places gain."""
    prices = supply.position.rules(supply.player).prices()
    return prices.of([(piece.type, 1) for way in chosen for piece in supply.gained(way)])


def _kind_of(piece: Piece) -> Piece:
    """A piece with only what matters in a battle: its type, its owner and its damage."""
    return Piece(piece.type, piece.owner, hits=piece.hits)


def _tie_break(way: Reinforcement) -> float:
    """A rank among equally good reinforcements: units in hand, then moves, then purchases."""
    if isinstance(way, NewUnit):
        return PLACING_TIE_BREAK if way.price is None else BUYING_TIE_BREAK
    return min(MOST_ROUTE_TIE_BREAK, TIE_BREAK_PER_STEP * len(way.route))
