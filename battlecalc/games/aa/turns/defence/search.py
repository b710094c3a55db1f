"""Finding the best defence, although the threats change with every move that it makes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import prod

from battlecalc.core import progress
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.reinforcements import Reinforcement, Reinforcements, uses
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.defence.blocking import blocker_for, roads, with_blocker
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.aa.turns.defence.garrisons import Garrisons, Post, cost_of
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.rows import Solver
from battlecalc.games.aa.turns.threats import threat_row, threat_rows

MOST_ROUNDS = 3
"""The army is divided again whenever its moves have changed the threats, up to so many times."""

MOST_ROADS = 8
"""In each round, a blocker is tried on so many of the busiest places in the enemies' way."""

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
        with progress.unwatched():
            return {site: danger.chance_to_hold() for site, danger in self.dangers.items()}

    def falling_short(self) -> list[Post]:
        posts = self.search.posts
        return [p for p in posts if p.target and not p.target.allows(1 - self.chances[p.site])]

    def merit(self) -> tuple[float, ...]:
        """Targets come first: reached if they can be, and then cheaply."""
        posts = self.search.posts
        short = self.falling_short()
        nearness = prod([self.chances[post.site] for post in short])
        without_target = {post.site for post in posts if post.target is None}
        for_targets = [way for way in self.chosen if way.site not in without_target]
        cost = cost_of(self.search.supply, for_targets) if len(without_target) < len(posts) else 0
        chance = prod([self.chances[site] for site in without_target])
        return -len(short), nearness, -cost, chance / WORTH_A_BLOCKER ** len(self.blockers)


class DefenceSearch:
    def __init__(
        self, supply: Reinforcements, posts: Sequence[Post], request: Request, solve: Solver
    ) -> None:
        self.supply = supply
        self.posts = [post for post in posts if not post.is_given_up]
        self.request = request
        self.solve = solve
        self.defenders = {post.site: post.defender for post in posts}
        """Every post has its defender here, even one that is given up."""

    def best(self, earlier: Sequence[Reinforcement] | None = None) -> tuple[Defence, bool]:
        """The best defence that is found, and whether it is proven that none is better."""
        dangers = self.dangers_in(self._manned())
        exposure = Exposure(self.supply.position, self.supply.player, self.request)
        scramble = self.request.place.scramble
        blockers: Sequence[Trip] = ()
        found: list[Defence] = []
        for round_number in range(MOST_ROUNDS):
            garrisons = Garrisons(self.supply, self.posts, blockers, exposure, scramble)
            with progress.part(round_number, MOST_ROUNDS):
                chosen, proven = garrisons.best(dangers, earlier)
            divided = Defence(self, chosen, blockers)
            if round_number == 0 and proven and self._threats_are_fixed(dangers, garrisons):
                return divided, True
            blocked = self._with_blockers(divided)
            found += [divided, blocked]
            if blocked is divided and _armies(divided.dangers) == _armies(dangers):
                break
            dangers, blockers, earlier = blocked.dangers, blocked.blockers, blocked.chosen
        return max(found, key=Defence.merit), False

    def dangers_in(self, position: Position) -> dict[str, Danger]:
        with progress.unwatched():
            defenders = {post.site: post.defender for post in self.posts}
            rows = threat_rows(position, defenders, self.request, self.solve)
        return {site: Danger.of(site, rows) for site in defenders}

    def _manned(self) -> Position:
        """The position with one of each reinforcement at its post, so that each is a target."""
        position = self.supply.position
        for site in self.defenders:
            types = {
                piece.type for way in self.supply.to(site) for piece in self.supply.gained(way)
            }
            position = position.place(
                site, [Piece(name, self.supply.player) for name in sorted(types)]
            )
        return position

    def _with_blockers(self, defence: Defence) -> Defence:
        """The defence with each blocker that pays, tried one at a time; itself if none does."""
        chance = self._direct_chance(defence.position)
        for place in progress.idle(self._roads(defence.dangers)[:MOST_ROADS]):
            if chance * WORTH_A_BLOCKER > 1 and not any(post.target for post in self.posts):
                break
            blocker = blocker_for(self.supply, place, defence.chosen, self.defenders)
            chosen = blocker and with_blocker(
                self.supply, defence.chosen, defence.blockers, blocker
            )
            if not (blocker and chosen):
                continue
            tried = Defence(self, chosen, [*defence.blockers, blocker])
            tried_chance = self._direct_chance(tried.position)
            if tried_chance > chance * WORTH_A_BLOCKER:
                defence, chance = tried, tried_chance
        return defence

    def _roads(self, dangers: dict[str, Danger]) -> list[str]:
        """The places in the enemies' way where a blocker could stand, the busiest first."""
        passing = sum([roads(self.supply.board, each) for each in dangers.values()], Counter[str]())
        return [
            place for place, _ in passing.most_common() if blocker_for(self.supply, place, (), ())
        ]

    def _direct_chance(self, position: Position) -> float:
        """The chance that all the posts hold, if no enemy opens the way for another."""
        with progress.unwatched():
            dangers = self._direct_dangers(position)
            return prod([danger.chance_to_hold() for danger in dangers.values()])

    def _direct_dangers(self, position: Position) -> dict[str, Danger]:
        dangers = {}
        for site, defender, *_ in self.posts:
            row = threat_row(position, site, defender, self.request)
            dangers[site] = Danger.of(site, [row] if row else [])
        return dangers

    def _threats_are_fixed(self, dangers: dict[str, Danger], garrisons: Garrisons) -> bool:
        """Whether every defence would meet just these attacks."""
        if (
            self._roads(dangers)
            or self.request.place.scramble
            or self.supply.move.transports.cut_short
        ):
            return False
        for danger in dangers.values():
            waves = [wave for plan in danger.direct for wave in plan.waves]
            has_choices = any(wave.journey and wave.journey.has_rivals for wave in waves)
            if danger.opened or has_choices or len(danger.direct) > 1:
                return False
        # Units that leave can only open roads, so it is enough to try with all of them gone.
        leaving = {}
        for way in garrisons.ways:
            for stock in uses(way):
                if isinstance(stock, Stack):
                    leaving[stock] = stock.pieces
        position = self._manned()
        for stack, pieces in leaving.items():
            position = position.remove({stack.origin: pieces})
        return _armies(self.dangers_in(position)) == _armies(dangers)


def _armies(dangers: dict[str, Danger]) -> list[object]:
    return [danger.armies() for danger in dangers.values()]
