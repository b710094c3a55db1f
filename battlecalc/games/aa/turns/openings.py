"""Threats that wait on an earlier enemy's taking one territory, or clearing one zone.

That attack is the *opening*. The enemy who makes it is the *opener*, and the later enemy who can
then bring more units to a place is the *follower*.
"""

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


class OpeningAttack(NamedTuple):
    force: AllInForce
    chance: float
    """Roughly its chance to take or clear the place."""


class Openings:
    """Finds the openings in one position. It remembers each attack, since many places share it."""

    def __init__(self, position: Position, finder: AllInFinder, request: Request) -> None:
        self.position = position
        self.finder = finder
        self.request = request
        # Each of these is the method on its right, with its results remembered.
        self._obstacles = cache(self._find_obstacles)
        self._attack = cache(self._find_attack)
        self._opened = cache(self._make_opening)

    def toward(self, site: str, enemies: list[str]) -> list[Opened]:
        """The openings that let more of some enemy's units reach the site.

        `enemies` must be in their order of play.
        """
        useful: list[Opened] = []
        for turn, follower in enumerate(enemies):
            if earlier := enemies[:turn]:
                useful += self._useful_to(follower, site, earlier)
        return list(dict.fromkeys(useful))  # One opening may serve several followers.

    def _useful_to(self, follower: str, site: str, earlier: list[str]) -> list[Opened]:
        """The openings by `earlier` enemies that each give the follower a new army at the site.

        An army is not new if the follower can bring all of its units with no opening, or with an
        opening that is already listed. `_candidates` gives the likelier openings first, roughly, so
        of two openings that allow the same army, the likelier is kept.
        """
        armies_seen = [self._all_in_army(self.position, follower, site)]
        useful = []
        for opened in self._candidates(site, follower, earlier):
            army = self._all_in_army(opened.position, follower, site)
            is_subset_of_one_seen = any(army <= seen for seen in armies_seen)
            if not is_subset_of_one_seen:
                armies_seen.append(army)
                useful.append(opened)
        return useful

    def _candidates(self, site: str, follower: str, earlier: list[str]) -> Iterator[Opened]:
        """The openings by `earlier` enemies that might help the follower to reach the site."""
        board = self.position.board
        # A place taken by a player who is at war with the follower would still bar its way.
        openers = [player for player in earlier if not board.between(player, follower).at_war]
        obstacles = self._obstacles(follower)
        clearing_the_way = self._likeliest_attacks(openers, obstacles.in_the_way(site))
        taking_airfields = self._attacks_for_airfields(openers, obstacles, site)
        for opener, place in dict.fromkeys(clearing_the_way + taking_airfields):
            yield self._opened(opener, place)

    def _attacks_for_airfields(
        self, openers: list[str], obstacles: Obstacles, site: str
    ) -> list[tuple[str, str]]:
        """Attacks, each as an opener and a place, that take land for the follower's aircraft.

        Those aircraft can reach the site, but have nowhere to land afterwards.
        """
        attacks = []
        # Say that fighters would have 1 step left at the site, and bombers 3. `airfields` then
        # gives two lists: the land to take within 1 step, and the land to take within 3 steps.
        for land_in_range in obstacles.airfields(site):
            # The aircraft need only one place to land, so only the likeliest attack is kept.
            attacks += self._likeliest_attacks(openers, land_in_range)[:1]
        return attacks

    def _likeliest_attacks(self, openers: list[str], places: list[str]) -> list[tuple[str, str]]:
        """Each opener with each place that it has a fair chance to win, the likeliest first."""
        chances = {}
        for place in places:
            for opener in openers:
                attack = self._attack(opener, place)
                if attack and attack.chance >= LEAST_CHANCE:
                    chances[opener, place] = attack.chance
        return sorted(chances, key=lambda opener_and_place: -chances[opener_and_place])

    def _find_obstacles(self, player: str) -> Obstacles:
        """The finder of the places that bar the way of the player's next combat move."""
        return Obstacles(self.position.before_move_of(player).combat_move(player))

    def _all_in_army(self, position: Position, player: str, site: str) -> Counter[Likeness]:
        """The units that the player can attack the site with, by type, damage and coming by sea."""
        force = self.finder.find(position, player, site)
        if force is None:
            return Counter()
        return force.count_kinds(force.forces.attackers)

    def _find_attack(self, player: str, place: str) -> OpeningAttack | None:
        """The player's all-in attack on the place. None if it has none that could open the way."""
        board = self.position.board
        force = self.finder.find(self.position, player, place)
        if force is None:
            return None
        at_sea = board.territories[place].water
        if not (at_sea or board.can_be_held_by(place, force.forces.attackers)):
            return None  # Land must be taken, which aircraft alone cannot do.
        if not is_opposed(board, force.forces):
            return OpeningAttack(force, chance=1)  # The place is undefended.
        attackers = force.as_force()._replace(keep_land=1)  # A land unit must survive to take it.
        defenders = defence_of(force.start, place, force.forces)
        chance, _merit = self.finder.weigh(attackers, defenders, at_sea)
        return OpeningAttack(force, chance)

    def _make_opening(self, opener: str, place: str) -> Opened:
        """The opening, with a position that assumes the opener's attack on the place succeeds."""
        attack = self._attack(opener, place)
        assert attack  # `_likeliest_attacks` lists only attacks that exist.
        # The attack's units are held back, so that the opener cannot also send them elsewhere.
        before_opening = self.position.hold_back(attack.force.departures())
        after_opening = attack.force.position.with_battles_won().end_turn()
        # `awaiting` makes one position out of the two. The opener and the enemies who move before
        # it attack from `before_opening`. The enemies who move later attack from `after_opening`.
        position = before_opening.awaiting(opener, after_opening)
        return Opened(Opening(opener, place, attack.chance), position)

    def with_solved_chance(self, opening: Opening) -> Opening:
        """The same opening, with its rough chance replaced by that of a full solve."""
        # This asks `aa --in PLACE --att-player OPENER --all-in`, with no advice or counters.
        request = self.request.for_bare_battle().with_all_in(True)
        plan = ask(self.position, request.about(opening.place, opening.player)).plan
        return opening._replace(chance=score(plan).success)
