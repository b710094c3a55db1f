"""Finding the best defence, although the threats change with every move that it makes.

A *post* is a place to hold, and its *target* is a chance of holding that the player asked for.
The *supply* has every *way* to reinforce a place: a move, a placement or a purchase.
A *blocker* is one unit that stands on the enemies' road to a post, so that they cannot pass.

A post's *danger* is the attacks that it faces: the *direct* one, which can come as the board
stands, and any that needs an *opening*, in which an earlier enemy first clears the road.
Solves inside `progress.unwatched()` do not move the progress bar.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import Reinforcement, Reinforcements
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.defence.blocking import blocker_for, enemies_passing, with_blocker
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.divider import Post, UnitDivider, cost_of
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.openings import Openings
from battlecalc.games.aa.turns.rows import Row, Solver
from battlecalc.games.aa.turns.targets import all_in_finder
from battlecalc.games.aa.turns.threats import enemies_moving_before, threat_row, threat_rows
from battlecalc.games.common.target import Target

MOST_ROUNDS = 3
"""The army is divided again whenever its moves have changed the threats, this often at most."""

MOST_ROADS = 8
"""In each round, a blocker is tried in this many places: those that the most enemies pass."""

SAFE_ENOUGH = 0.9999
"""Above this chance of holding, another round could not gain enough to be worth its time."""

WORTH_A_BLOCKER = 1.005
"""A blocker is likely to be lost, so it must multiply the chance of holding by at least this."""


class Merit(NamedTuple):
    """How good a defence is. The greater is better, and a field only breaks ties of those above."""

    minus_targets_missed: int
    chance_where_missed: float
    """The chance that all the posts that miss their targets hold."""
    minus_cost_of_targets: int
    chance_elsewhere: float
    """The chance that all the posts with no target hold, less a penalty for each blocker."""


class Defence:
    """Some reinforcements, and the threats as they are once those are made."""

    def __init__(
        self,
        search: DefenceSearch,
        chosen: Sequence[Reinforcement],
        blockers: Sequence[Trip],
        proven: bool = False,
    ) -> None:
        self.search = search
        self.chosen = chosen
        self.blockers = blockers
        """The blockers' trips, which are also among the chosen."""
        self.proven = proven
        """Whether it is proven that no defence is better."""
        self.position = search.supply.made(chosen)

    @cached_property
    def threats(self) -> list[Row]:
        """The rows of the threats to the posts that are not given up."""
        return self.search.threats_to(self.search.defended_posts, self.position)

    @cached_property
    def dangers(self) -> dict[str, Danger]:
        """The danger to each post, including attacks for which one enemy opens the road."""
        with progress.unwatched():
            threats = self.threats
        return {
            post.site: Danger.from_rows(post.site, threats) for post in self.search.defended_posts
        }

    @cached_property
    def chances_to_hold(self) -> dict[str, float]:
        """The chance that each post holds."""
        chances = {}
        for post in self.search.defended_posts:
            danger = self.dangers[post.site]
            chances[post.site] = self.search.chance_to_hold(post, self.position, danger)
        return chances

    def missed_targets(self) -> dict[str, Target]:
        """The places that hold less often than their targets ask, each with its target."""
        missed = {}
        for post in self.search.defended_posts:
            if post.target:
                chance_to_fall = 1 - self.chances_to_hold[post.site]
                if not post.target.allows_failure(chance_to_fall):
                    missed[post.site] = post.target
        return missed

    def merit(self) -> Merit:
        """A key that is greater for a better defence."""
        missed = self.missed_targets()
        blocker_penalty = WORTH_A_BLOCKER ** len(self.blockers)
        return Merit(
            minus_targets_missed=-len(missed),
            chance_where_missed=self._chance_all_hold(missed),
            minus_cost_of_targets=-self._cost_of_targets(),
            chance_elsewhere=self._chance_all_hold(self._sites_without_target()) / blocker_penalty,
        )

    def _chance_all_hold(self, sites: Collection[str]) -> float:
        return prod([self.chances_to_hold[site] for site in sites])

    def _sites_without_target(self) -> list[str]:
        return [post.site for post in self.search.defended_posts if post.target is None]

    def _cost_of_targets(self) -> int:
        """The cost of all the chosen units, except those that go to a post with no target."""
        if not self.search.has_targets:
            return 0  # With no target, only the chance of holding counts.
        uncounted_sites = self._sites_without_target()
        counted = [way for way in self.chosen if way.site not in uncounted_sites]
        return cost_of(self.search.supply, counted)


class _Round(NamedTuple):
    """One round of the search, which divides the units among the posts and then adds blockers."""

    assumed_dangers: dict[str, Danger]
    """The dangers for which the units were divided. The round's moves may have changed them."""
    before_blocking: Defence
    after_blocking: Defence

    def assumed_the_true_attackers(self) -> bool:
        """Whether, before any new blocker, each post faces the same units that were assumed."""
        for site, danger in self.before_blocking.dangers.items():
            if danger.armies_key() != self.assumed_dangers[site].armies_key():
                return False
        return True


class DefenceSearch:
    """Divides the units among the posts, adds blockers, and repeats while the threats change."""

    def __init__(
        self, supply: Reinforcements, posts: Sequence[Post], request: Request, solve: Solver
    ) -> None:
        self.supply = supply
        self.player = supply.player
        """The defender, even of an ally's land: each post must hold until its next turn."""
        self.request = request
        self.solve = solve
        self.defended_posts = [post for post in posts if not post.is_given_up]
        self.all_posts = posts
        """The defended posts, and those that are given up too."""
        self.all_sites = [post.site for post in posts]
        self.has_targets = any(post.target for post in posts)

    def with_posts(self, posts: Sequence[Post]) -> DefenceSearch:
        """The same search, for other posts."""
        return DefenceSearch(self.supply, posts, self.request, self.solve)

    def best(self, start: Sequence[Reinforcement] | None = None) -> Defence:
        """The best defence that is found, by improving on `start` if that is given."""
        # The dangers depend on the defence, so they are first guessed from sample defenders.
        dangers = self._direct_dangers(self._with_sample_defenders_everywhere())
        exposure = Exposure(self.supply.position, self.player, self.request)
        divider = self._divider(exposure, blockers=())
        with progress.part(0, 2):  # This division fills the first half of the progress bar.
            chosen, is_best_division = divider.best(dangers, start)

        # If no move can change the dangers, the best division against them is the best defence.
        if is_best_division and self._threats_are_fixed(dangers, divider.movable_stacks):
            return Defence(self, chosen, blockers=(), proven=not self._has_given_up_a_post)
        divided = Defence(self, chosen, blockers=())
        first_round = _Round(dangers, divided, after_blocking=self._with_blockers(divided))
        return self._best_of_rounds(first_round, exposure)

    @property
    def _has_given_up_a_post(self) -> bool:
        """Whether any post is given up. That is a guess, which no proof covers."""
        return any(post.is_given_up for post in self.all_posts)

    def _divider(self, exposure: Exposure, blockers: Sequence[Trip]) -> UnitDivider:
        """What divides the units among the posts, once these blockers have been sent."""
        return UnitDivider(self.supply, self.defended_posts, blockers, exposure, self.request)

    def _best_of_rounds(self, first_round: _Round, exposure: Exposure) -> Defence:
        """Play more rounds while they may help, and return the best defence that any round made."""
        rounds = [first_round]
        while len(rounds) < MOST_ROUNDS and self._could_improve_on(rounds[-1]):
            rounds.append(self._next_round(rounds[-1].after_blocking, exposure))
        candidates = []
        for played in rounds:
            candidates += [played.before_blocking, played.after_blocking]
        return max(candidates, key=Defence.merit)

    def _next_round(self, defence: Defence, exposure: Exposure) -> _Round:
        """Keep the defence's blockers, divide its other units for its dangers, and add blockers."""
        dangers = defence.dangers
        divider = self._divider(exposure, defence.blockers)
        with progress.part(1, 2):  # The later divisions are quicker, and share the second half.
            chosen, _is_best_division = divider.best(dangers, start=defence.chosen)
        divided = Defence(self, chosen, defence.blockers)
        return _Round(dangers, divided, after_blocking=self._with_blockers(divided))

    def _could_improve_on(self, last: _Round) -> bool:
        """Whether another round could find a better defence than this one did."""
        added_a_blocker = len(last.after_blocking.blockers) > len(last.before_blocking.blockers)
        if not added_a_blocker and last.assumed_the_true_attackers():
            return False  # The threats have not changed, so another round would find the same.
        if self.has_targets:
            return True  # However safe the posts are, another round may meet the targets for less.
        return prod(last.after_blocking.chances_to_hold.values()) <= SAFE_ENOUGH

    def threats_to(
        self,
        posts: Sequence[Post],
        position: Position,
        seek_openings_to: Collection[str] | None = None,
    ) -> list[Row]:
        """The rows of --threats for these posts. By default, openings are sought to them all."""
        defenders = {post.site: self.player for post in posts}
        return threat_rows(position, defenders, self.request, self.solve, seek_openings_to)

    def chance_to_hold(self, post: Post, position: Position, danger: Danger) -> float:
        """The chance that the post holds. A zone that needs a surface ship is lost without one."""
        if post.needs_ship:
            fleet = friendly_defenders(position.board, post.site, self.player)
            if not force_of(position, self.player, fleet, post.site).has_surface_ship:
                return 0
        with progress.unwatched():
            return danger.chance_to_hold()

    def chance_alone(self, post: Post) -> float:
        """Roughly the chance that this post holds, if it gets every unit and the others none."""
        supply = self.supply
        # The cheapest units come first, since they give the most defence for the money.
        ways = sorted(supply.to(post.site), key=lambda way: cost_of(supply, [way]))
        chosen: list[Reinforcement] = []
        for way in ways:
            # One way may be used many times: once for each unit of a stack, or each one bought.
            while supply.all_fit([*chosen, way]) and supply.is_legal([*chosen, way]):
                chosen.append(way)
        position = supply.made(chosen)
        with progress.unwatched():
            danger = self._direct_dangers(position)[post.site]
        return self.chance_to_hold(post, position, danger)

    def _with_sample_defenders_everywhere(self) -> Position:
        """The position before any reinforcement, but with sample defenders in every post."""
        return self._with_sample_defenders(self.supply.position, self.defended_posts)

    def _with_sample_defenders(self, position: Position, posts: Sequence[Post]) -> Position:
        """The position in which each of these posts has gained a unit of each type that could come.

        They stand in for the reinforcements while the threats are sought. Without them an empty
        territory would draw other attackers than a defended one, and an empty zone none at all.
        """
        for post in posts:
            types: set[str] = set()
            for way in self.supply.to(post.site):
                types.update([piece.type for piece in self.supply.gained(way)])
            pieces = [Piece(name, self.player) for name in sorted(types)]
            position = position.place(post.site, pieces)
        return position

    def _with_blockers(self, defence: Defence) -> Defence:
        """The defence with blockers added, on the busiest roads first.

        Each is kept only if it raises the chance that all the posts hold, by WORTH_A_BLOCKER.
        """
        chance = self._direct_chance(defence.position)
        busiest = self._places_to_block(defence.dangers)[:MOST_ROADS]
        for place in progress.idle(busiest):
            chance_needed = chance * WORTH_A_BLOCKER
            if chance_needed > 1:
                break  # The posts are too safe for any blocker to pay.
            blocked = self._with_blocker_in(place, defence)
            if blocked is None:
                continue
            chance_if_blocked = self._direct_chance(blocked.position)
            if chance_if_blocked > chance_needed:
                defence, chance = blocked, chance_if_blocked
        return defence

    def _with_blocker_in(self, place: str, defence: Defence) -> Defence | None:
        """The defence with one more blocker, in this place. None if no unit can be sent."""
        blocker = blocker_for(self.supply, place, defence.chosen, self.all_sites)
        if blocker is None:
            return None
        chosen = with_blocker(self.supply, defence.chosen, defence.blockers, blocker)
        if chosen is None:
            return None
        return Defence(self, chosen, [*defence.blockers, blocker])

    def _places_to_block(self, dangers: dict[str, Danger]) -> list[str]:
        """The places on the enemies' roads where a blocker could stand, the busiest first."""
        passing: Counter[str] = Counter()
        for danger in dangers.values():
            passing += enemies_passing(self.supply.board, danger)
        places = [place for place, _ in passing.most_common()]
        # `chosen` and `posts` only affect which unit would go, and not whether any could.
        return [place for place in places if blocker_for(self.supply, place, chosen=(), posts=())]

    def _direct_chance(self, position: Position) -> float:
        """The chance that all the posts hold, if no enemy opens the road for another."""
        with progress.unwatched():
            dangers = self._direct_dangers(position)
        chances = [
            self.chance_to_hold(post, position, dangers[post.site]) for post in self.defended_posts
        ]
        return prod(chances)

    def _direct_dangers(self, position: Position) -> dict[str, Danger]:
        """The danger to each post, if no enemy opens the road for another."""
        dangers = {}
        for post in self.defended_posts:
            row = threat_row(position, post.site, self.player, self.request)
            dangers[post.site] = Danger.from_rows(post.site, [row]) if row else Danger()
        return dangers

    def _threats_are_fixed(self, dangers: dict[str, Danger], movable: Sequence[Stack]) -> bool:
        """Whether the enemies' attacks stay the same whatever is done with the movable units.

        Only then is the best defence against these dangers proven to be the best of all.
        """
        if self._places_to_block(dangers):
            return False  # A blocker could bar a road.
        if self.request.place.scramble:
            return False  # A move could change which aircraft can scramble.
        if self.supply.move.transports.cut_short:
            return False  # Some ways to bring troops by sea were left out of the supply.
        if any(self.supply.guests_on_first_carrier(stack) for stack in movable):
            return False  # A carrier may take an ally's aircraft along, but which is only guessed.
        if any(_leaves_enemies_a_choice(danger) for danger in dangers.values()):
            return False  # Against other defenders, they might attack differently.
        if self._leaving_could_open_a_road(dangers, movable):
            return False
        # `dangers` has only the direct attacks, so there must be no others.
        return not self._has_openings(self._with_sample_defenders_everywhere())

    def _leaving_could_open_a_road(
        self, dangers: dict[str, Danger], movable: Sequence[Stack]
    ) -> bool:
        """Whether some post would face other attackers once the movable units had left home.

        The more that leave, the more roads are open, so it is enough to try with all of them gone.
        """
        emptied = self.supply.position
        for stack in movable:
            emptied = emptied.remove({stack.origin: stack.pieces})
        for post in self.defended_posts:
            # The other posts get no sample defenders, which might bar a road to this one.
            position = self._with_sample_defenders(emptied, [post])
            danger = self._direct_dangers(position)[post.site]
            has_other_attackers = danger.armies_key() != dangers[post.site].armies_key()
            if has_other_attackers or self._has_openings(position):
                return True
        return False

    def _has_openings(self, position: Position) -> bool:
        """Whether one enemy could open a road to a post for another, who moves later."""
        openings = Openings(position, all_in_finder(self.request), self.request)
        enemies = enemies_moving_before(position.board, self.player)
        return any(openings.toward(post.site, enemies) for post in self.defended_posts)


def _leaves_enemies_a_choice(danger: Danger) -> bool:
    """Whether other defenders might make the enemies change their units or order of loss."""
    if not danger.direct:
        return False
    has_two_orders_of_loss = len(danger.direct) > 1  # It has one plan for each.
    # A wave has rivals if other units could have come instead, such as another transport load.
    has_rivals = any(wave.journey and wave.journey.has_rivals for wave in danger.waves)
    return has_two_orders_of_loss or has_rivals
