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
    all_in: AllInForce
    chance: float
    """Roughly the attack's chance to take or clear the place."""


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
        for index, follower in enumerate(enemies):
            earlier = enemies[:index]
            if earlier:  # Nobody can open the way for the first enemy.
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
        # A place taken by a player at war with the follower would still bar the follower's way.
        openers = [player for player in earlier if not board.between(player, follower).at_war]
        obstacles = self._obstacles(follower)
        clearing_the_way = self._likeliest_attacks(openers, obstacles.in_the_way(site))
        taking_airfields = self._attacks_for_airfields(openers, obstacles, site)
        without_repeats = dict.fromkeys(clearing_the_way + taking_airfields)
        for opener, place in without_repeats:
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
        """Each (opener, place) whose attack has at least LEAST_CHANCE, the likeliest first."""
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
        """The player's all-in attackers of the site, counted by type, damage and coming by sea."""
        all_in = self.finder.find(position, player, site)
        if all_in is None:
            return Counter()
        attacking_pieces = all_in.forces.attackers
        return all_in.count_kinds(attacking_pieces)

    def _find_attack(self, player: str, place: str) -> OpeningAttack | None:
        """The player's all-in attack on the place, with its rough chance of success.

        None if the player cannot attack there, or if the place is land and no attacker can take it.
        """
        all_in = self.finder.find(self.position, player, place)
        if all_in is None:
            return None
        # A sea zone need only be cleared, which aircraft alone can do. Land must be taken.
        if not all_in.is_at_sea:
            attacking_pieces = all_in.forces.attackers
            if not self.position.board.can_be_held_by(place, attacking_pieces):
                return None
        return OpeningAttack(all_in, self._rough_chance(all_in))

    def _rough_chance(self, attack: AllInForce) -> float:
        """The attack's chance to take or clear its place, by a hasty solve."""
        pieces_on_each_side = attack.forces
        if not is_opposed(self.position.board, pieces_on_each_side):
            return 1  # The place is undefended.
        # The last land unit is lost only after the aircraft, so that it can take the territory.
        # At sea, `keep_land` has no effect.
        attackers = attack.as_force()._replace(keep_land=1)
        chance, _merit = self.finder.weigh(attackers, attack.defence(), attack.is_at_sea)
        return chance

    def _make_opening(self, opener: str, place: str) -> Opened:
        """The opening, with a position that assumes the opener's attack on the place succeeds."""
        attack = self._attack(opener, place)
        assert attack  # `_likeliest_attacks` lists only attacks that exist.
        # The attack's units are held back, so that the opener cannot also send them elsewhere.
        before_opening = self.position.hold_back(attack.all_in.departures())
        after_moves = attack.all_in.position
        after_opening = after_moves.with_battles_won().end_turn()
        # `awaiting` makes one position out of the two. The opener and the enemies who move before
        # it attack from `before_opening`. The enemies who move later attack from `after_opening`.
        position = before_opening.awaiting(opener, after_opening)
        return Opened(Opening(opener, place, attack.chance), position)

    def with_solved_chance(self, opening: Opening) -> Opening:
        """The same opening, with its rough chance replaced by that of a full solve."""
        # This asks `aa --in PLACE --att-player OPENER --all-in`, with no advice or counters.
        request = self.request.for_bare_battle().with_all_in(True)
        opener = opening.player
        plan = ask(self.position, request.about(opening.place, opener)).plan
        return opening._replace(chance=score(plan).success)
