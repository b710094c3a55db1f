"""Finding the best defence, although the threats change with every move that it makes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import prod

from battlecalc.core import progress
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import Reinforcement, Reinforcements
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.defence.blocking import blocker_for, roads, with_blocker
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.garrisons import Garrisons, Post, cost_of
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.openings import Openings
from battlecalc.games.aa.turns.rows import Solver
from battlecalc.games.aa.turns.targets import finder_for
from battlecalc.games.aa.turns.threats import enemies_before, threat_row, threat_rows

MOST_ROUNDS = 3
"""The army is divided again whenever its moves have changed the threats, up to so many times."""

MOST_ROADS = 8
"""In each round, a blocker is tried on so many of the busiest places in the enemies' way."""

SAFE_ENOUGH = 0.9999
"""Above this chance of holding, another round could not gain enough to be worth its time."""

WORTH_A_BLOCKER = 1.005
"""A blocker is likely to be lost, so it must multiply the chance of holding by at least this."""


class Defence:
    """Some reinforcements, and the threats as they are once those are made."""

    def __init__(
        self, search: DefenceSearch, chosen: Sequence[Reinforcement], blockers: Sequence[Trip] = ()
    ) -> None:
        """The blockers are among the chosen."""
        self.search = search
        self.chosen = chosen
        self.blockers = blockers
        self.position = search.supply.made(chosen)

    @cached_property
    def dangers(self) -> dict[str, Danger]:
        return self.search.dangers_in(self.position)

    @cached_property
    def chances(self) -> dict[str, float]:
        """The chance that each post holds."""
        chances = {}
        for post in self.search.posts:
            chances[post.site] = chance_to_hold(post, self.position, self.dangers[post.site])
        return chances

    def falling_short(self) -> list[Post]:
        """The posts that hold less often than their targets ask."""
        short = []
        for post in self.search.posts:
            if post.target and not post.target.allows(1 - self.chances[post.site]):
                short.append(post)
        return short

    def merit(self) -> tuple[float, ...]:
        """A key that is greater for a better defence.

        A target is a chance that the player asked for. In order, the key favours: fewer targets
        missed, a better chance where they are missed, a lower cost of the units sent to posts with
        targets, and a better chance that the other posts all hold.
        """
        posts = self.search.posts
        short = self.falling_short()
        nearness = prod([self.chances[post.site] for post in short])
        without_target = {post.site for post in posts if post.target is None}
        cost = 0
        if len(without_target) < len(posts):
            for_targets = [way for way in self.chosen if way.site not in without_target]
            cost = cost_of(self.search.supply, for_targets)
        chance = prod([self.chances[site] for site in without_target])
        # A blocker is likely to be lost, so each counts against the defence.
        chance /= WORTH_A_BLOCKER ** len(self.blockers)
        return -len(short), nearness, -cost, chance


class DefenceSearch:
    """Divides the units among the posts, adds blockers, and repeats while the threats change."""

    def __init__(
        self, supply: Reinforcements, posts: Sequence[Post], request: Request, solve: Solver
    ) -> None:
        self.supply = supply
        self.posts = [post for post in posts if not post.is_given_up]
        self._has_targets = any(post.target for post in posts)
        self.request = request
        self.solve = solve
        self.all_posts = posts
        """Unlike `posts`, this includes those that are given up."""
        self.defenders = {post.site: post.defender for post in posts}
        """The player who defends each of `all_posts`, by its place."""

    def best(self, earlier: Sequence[Reinforcement] | None = None) -> tuple[Defence, bool]:
        """The best defence that is found, and whether it is proven that none is better."""
        dangers = self._direct_dangers(self._occupied(self.supply.position, self.posts))
        exposure = Exposure(self.supply.position, self.supply.player, self.request)
        scramble = self.request.place.scramble
        blockers: Sequence[Trip] = ()
        found: list[Defence] = []
        for round_number in range(MOST_ROUNDS):
            garrisons = Garrisons(self.supply, self.posts, blockers, exposure, scramble)
            # The later rounds only improve on the first, and together take less time than it.
            with progress.part(min(round_number, 1), 2):
                chosen, proven = garrisons.best(dangers, earlier)
            divided = Defence(self, chosen, blockers)
            if round_number == 0 and proven and self._threats_are_fixed(dangers, garrisons):
                return divided, True
            blocked = self._with_blockers(divided)
            found += [divided, blocked]
            if blocked is divided and _armies(divided.dangers) == _armies(dangers):
                break  # The threats have not changed, so another round would find the same.
            if not self._has_targets and prod(blocked.chances.values()) > SAFE_ENOUGH:
                break
            dangers = blocked.dangers
            blockers = blocked.blockers
            earlier = blocked.chosen
        return max(found, key=Defence.merit), False

    def dangers_in(self, position: Position) -> dict[str, Danger]:
        """The danger to each post, including attacks for which one enemy opens the way."""
        with progress.unwatched():
            defenders = {post.site: post.defender for post in self.posts}
            rows = threat_rows(position, defenders, self.request, self.solve)
        return {site: Danger.of(site, rows) for site in defenders}

    def _occupied(self, position: Position, posts: Sequence[Post]) -> Position:
        """The position with sample defenders in the posts: one of each type that could come.

        An empty place draws other attackers than a defended one, or at sea none at all.
        """
        for post in posts:
            types: set[str] = set()
            for way in self.supply.to(post.site):
                types.update([piece.type for piece in self.supply.gained(way)])
            pieces = [Piece(name, self.supply.player) for name in sorted(types)]
            position = position.place(post.site, pieces)
        return position

    def _with_blockers(self, defence: Defence) -> Defence:
        """The defence with every blocker that helps enough, or the same object if none does."""
        chance = self._direct_chance(defence.position)
        busiest = self._roads(defence.dangers)[:MOST_ROADS]
        for place in progress.idle(busiest):
            if chance * WORTH_A_BLOCKER > 1 and not self._has_targets:
                break  # The posts are too safe for any blocker to pay.
            blocker = blocker_for(self.supply, place, defence.chosen, self.defenders)
            if blocker is None:
                continue
            chosen = with_blocker(self.supply, defence.chosen, defence.blockers, blocker)
            if chosen is None:
                continue
            tried = Defence(self, chosen, [*defence.blockers, blocker])
            tried_chance = self._direct_chance(tried.position)
            if tried_chance > chance * WORTH_A_BLOCKER:
                defence, chance = tried, tried_chance
        return defence

    def _roads(self, dangers: dict[str, Danger]) -> list[str]:
        """The places in the enemies' way where a blocker could stand, the busiest first."""
        passing: Counter[str] = Counter()
        for danger in dangers.values():
            passing += roads(self.supply.board, danger)
        places = [place for place, _ in passing.most_common()]
        return [place for place in places if blocker_for(self.supply, place, chosen=(), posts=())]

    def _direct_chance(self, position: Position) -> float:
        """The chance that all the posts hold, if no enemy opens the way for another."""
        with progress.unwatched():
            dangers = self._direct_dangers(position)
        return prod([chance_to_hold(post, position, dangers[post.site]) for post in self.posts])

    def _direct_dangers(self, position: Position) -> dict[str, Danger]:
        """The danger to each post, if no enemy opens the way for another."""
        dangers = {}
        for post in self.posts:
            row = threat_row(position, post.site, post.defender, self.request)
            dangers[post.site] = Danger.of(post.site, [row]) if row else Danger()
        return dangers

    def _threats_are_fixed(self, dangers: dict[str, Danger], garrisons: Garrisons) -> bool:
        """Whether the enemies' attacks stay the same whatever the defence does.

        Only then is the best defence against these dangers proven to be the best of all.
        """
        # A blocker could bar a road, and a move could change which aircraft can scramble.
        if self._roads(dangers) or self.request.place.scramble:
            return False
        stacks = [stock for stock in garrisons.stocks if isinstance(stock, Stack)]
        # The search passes over some loads, and only guesses which carrier has an ally's aircraft.
        if self.supply.move.transports.cut_short or any(map(self.supply.guests_on, stacks)):
            return False
        if any(_leaves_enemies_a_choice(danger) for danger in dangers.values()):
            return False
        # Units that leave can only open roads, so it is enough to try with all of them gone.
        emptied = self.supply.position
        for stack in stacks:
            emptied = emptied.remove({stack.origin: stack.pieces})
        for post in self.posts:
            position = self._occupied(emptied, [post])
            danger = self._direct_dangers(position)[post.site]
            if danger.armies() != dangers[post.site].armies() or self._has_openings(position):
                return False
        return not self._has_openings(self._occupied(self.supply.position, self.posts))

    def _has_openings(self, position: Position) -> bool:
        """Whether one enemy could open the way to a post for another, who moves later."""
        openings = Openings(position, finder_for(self.request), self.request)
        for post in self.posts:
            if openings.toward(post.site, enemies_before(position.board, post.defender)):
                return True
        return False

    def chance_alone(self, post: Post) -> float:
        """Roughly the best chance of this post, if it got all that could come."""
        chosen: list[Reinforcement] = []
        # The cheapest come first, since money buys more defence in those.
        for way in sorted(self.supply.to(post.site), key=lambda way: cost_of(self.supply, [way])):
            while self.supply.all_fit([*chosen, way]) and self.supply.is_legal([*chosen, way]):
                chosen.append(way)
        position = self.supply.made(chosen)
        with progress.unwatched():
            return chance_to_hold(post, position, self._direct_dangers(position)[post.site])


def chance_to_hold(post: Post, position: Position, danger: Danger) -> float:
    """The chance that the post holds. A zone that needs a surface ship is lost without one."""
    if post.needs_ship:
        fleet = friendly_defenders(position.board, post.site, post.defender)
        if not force_of(position, post.defender, fleet, post.site).has_surface_ship:
            return 0
    with progress.unwatched():
        return danger.chance_to_hold()


def _leaves_enemies_a_choice(danger: Danger) -> bool:
    """Whether another garrison might make the enemies change their units or order of loss."""
    if len(danger.direct) > 1:
        return True
    waves = [wave for plan in danger.direct for wave in plan.waves]
    return any(wave.journey and wave.journey.has_rivals for wave in waves)


def _armies(dangers: dict[str, Danger]) -> list[object]:
    return [danger.armies() for danger in dangers.values()]
