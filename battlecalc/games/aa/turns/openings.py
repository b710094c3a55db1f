"""Threats that wait on an earlier enemy's taking one territory, or clearing one zone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from battlecalc.games.aa.armies.all_in import AllInFinder
from battlecalc.games.aa.armies.all_in_force import AllInForce, Likeness
from battlecalc.games.aa.armies.from_board import defence_of
from battlecalc.games.aa.board.forces import is_opposed
from battlecalc.games.aa.board.openings import Obstacles
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.question import ask
from battlecalc.result import Opening

LEAST_CHANCE = 0.10
"""An opening that succeeds less often than this is not worth a row."""

LEAST_RISE = 0.05
"""An opening that raises a threat by less than five points is not worth a row."""


class Opened(NamedTuple):
    """An opening, and the position in which the later enemies find it made."""

    opening: Opening
    position: Position


class Openings:
    def __init__(self, position: Position, finder: AllInFinder, request: Request) -> None:
        self.position = position
        self.finder = finder
        self.request = request
        self._obstacles = cache(self._obstacles_of)
        self._attack = cache(self._opening_attack)
        self._opened = cache(self._with_opening)

    def toward(self, site: str, enemies: list[str]) -> list[Opened]:
        """The openings that bring more of some enemy's units there. The enemies are in order."""
        found: list[Opened] = []
        for turn, follower in enumerate(enemies[1:], start=1):
            armies_seen = [self._army(self.position, follower, site)]
            for opened in self._candidates(site, follower, enemies[:turn]):
                army = self._army(opened.position, follower, site)
                # The likeliest openings come first, so one that brings nothing new is no better.
                if not any(army <= other for other in armies_seen):
                    armies_seen.append(army)
                    found.append(opened)
        return list(dict.fromkeys(found))

    def _candidates(self, site: str, follower: str, earlier: list[str]) -> Iterator[Opened]:
        """The openings that the follower's earlier friends could make on its way to the site."""
        obstacles = self._obstacles(follower)
        board = self.position.board
        openers = [each for each in earlier if not board.between(each, follower).at_war]
        attacks = self._likeliest_first(openers, obstacles.in_the_way(site))
        for airfields in obstacles.airfields(site):
            # To aircraft, one place to land is as good as another.
            attacks += self._likeliest_first(openers, airfields)[:1]
        for opener, place in dict.fromkeys(attacks):
            yield self._opened(opener, place)

    def _likeliest_first(self, openers: list[str], places: list[str]) -> list[tuple[str, str]]:
        """Each player with each place that it has a fair chance to take or clear."""
        chances = {}
        for place in places:
            for opener in openers:
                _, chance = self._attack(opener, place)
                if chance >= LEAST_CHANCE:
                    chances[opener, place] = chance
        return sorted(chances, key=lambda attack: -chances[attack])

    def _obstacles_of(self, player: str) -> Obstacles:
        return Obstacles(self.position.before_move_of(player).combat_move(player))

    def _army(self, position: Position, player: str, site: str) -> Counter[Likeness]:
        found = self.finder.find(position, player, site)
        return found.count_kinds(found.forces.attackers) if found else Counter()

    def _opening_attack(self, player: str, place: str) -> tuple[AllInForce | None, float]:
        """The player's all-in attack there, and roughly its chance to take or clear the place."""
        board = self.position.board
        found = self.finder.find(self.position, player, place)
        if found is None:
            return None, 0
        at_sea = board.territories[place].water
        if not (at_sea or board.has_holder(place, found.forces.attackers)):
            return None, 0
        if not is_opposed(board, found.forces):
            return found, 1
        attack = found.as_force()._replace(keep_land=1)
        chance, _ = self.finder.weigh(attack, defence_of(found.start, place, found.forces), at_sea)
        return found, chance

    def _with_opening(self, player: str, place: str) -> Opened:
        """The opening, with the position in which the player's attack on the place succeeds."""
        attack, chance = self._attack(player, place)
        assert attack
        afterwards = attack.position.with_battles_won().end_turn()
        # The opening's units join no other attack, and only later players find it made.
        position = self.position.hold_back(attack.departures())
        position = position.awaiting(player, afterwards)
        return Opened(Opening(player, place, chance), position)

    def solved(self, opening: Opening) -> Opening:
        """The same opening, with its chance from a full solve."""
        place = self.request.place._replace(all_in=True)
        request = Request(self.request.rules, place, tactics=self.request.tactics)
        plan = ask(self.position, request.about(opening.place, opening.player)).plan
        return opening._replace(chance=score(plan).success)
