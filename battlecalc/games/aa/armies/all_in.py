"""Choosing a player's all-in force: everything that it can bring to one place in one move.

There may be several candidates, as transports can be loaded and decks filled in several ways. The
one that would fare best in the battle is chosen. To judge that, `weigh(attack, defence, at_sea)`
gives the attack's chance of success, and its merit, which is its score for the player's goal.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.games.aa.armies.all_in_force import AllInForce
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.sea_battles import landings_through_sea_battle
from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.rulesets.model import LAND

MERIT_DIGITS = 6
"""Forces whose merits agree to so many decimals are as good, and the simpler one is chosen."""


class _Search(NamedTuple):
    """What to find an all-in force for. A position keeps its results under this key."""

    player: str
    site: str
    origins: tuple[str, ...]
    """If there are any, only the units in these places go."""
    weigh: Weigh
    scramble: bool


class AllInFinder:
    """Finds all-in forces, on any position, for one way of weighing them."""

    def __init__(self, weigh: Weigh, scramble: bool = False) -> None:
        self.weigh = weigh
        self.scramble = scramble

    def find(
        self, position: Position, player: str, site: str, origins: Sequence[str] = ()
    ) -> AllInForce | None:
        """The player's best force against the units at the site. None if it cannot attack there."""
        position = position.before_move_of(player)
        combat_move = position.combat_move(player, self.scramble, [site])
        if not combat_move.is_target(site):  # It has neither enemy land nor enemy units.
            return None
        search = _Search(player, site, tuple(origins), self.weigh, self.scramble)
        return position.cached(_find_best, search)

    def against(
        self, position: Position, player: str, site: str, garrison: Force
    ) -> AllInForce | None:
        """The player's best force, if this garrison were at the site in place of what is there."""
        search = _Search(player, site, origins=(), weigh=self.weigh, scramble=self.scramble)
        candidates = position.cached(_list_candidates, search)
        is_defended = _can_take_a_hit(garrison)
        able = [force for force in candidates if force.can_attack(is_defended)]
        if not able:
            return None
        return _best_against(garrison, able, self.weigh)

    def likeliest(self, forces: list[AllInForce]) -> AllInForce:
        """Of several players' attacks on one place, the one that is likeliest to take it."""
        if len(forces) == 1:
            return forces[0]

        def rank(force: AllInForce) -> tuple[bool, float]:
            attack = force.as_force()
            chance, _ = self.weigh(attack, force.defence(), force.is_at_sea)
            # Only land units take a territory, so a force that has one beats any that has none.
            return attack.has(LAND), chance

        return max(forces, key=rank)


def _find_best(position: Position, search: _Search) -> AllInForce | None:
    """The best all-in force against the units at the site. None if no force can attack."""
    candidates = _list_candidates(position, search)
    combat_move = position.combat_move(search.player, search.scramble, [search.site])
    enemy_fighters = combat_move.context.guards_in(search.site)
    is_defended = bool(enemy_fighters)
    able = [force for force in candidates if force.can_attack(is_defended)]
    if not able:
        return None
    if len(able) == 1:
        return able[0]
    # The first candidate's defenders stand for those that any of them would meet.
    return _best_against(able[0].defence(), able, search.weigh)


def _list_candidates(position: Position, search: _Search) -> list[AllInForce]:
    """The forces that could each be called all-in. There is at least one, which may be empty."""
    site = search.site
    combat_move = position.combat_move(search.player, search.scramble, [site])
    builder = ForceBuilder(combat_move, search.origins)
    candidates = []
    for trips in all_in_forces(builder, site):
        candidates.append(AllInForce(position, combat_move, site, trips))

    # More troops may be able to land from a zone that enemy ships hold, by first winning it.
    transports_nearby = combat_move.transports.usable_ships_near(site)
    if transports_nearby:
        troops_to_beat = candidates[0].troops_landed  # These can land with no sea battle.
        zones_beside_site = combat_move.transports.beaches(site)
        for zone in zones_beside_site:
            if combat_move.context.needs_sea_battle(zone):
                candidates += landings_through_sea_battle(
                    position, builder, site, zone, search.weigh, troops_to_beat
                )

    # Searches need to know of a choice, since a rival might do better against other defenders.
    for force in candidates:
        force.has_rivals = len(candidates) > 1
    return candidates


def _best_against(defence: Force, candidates: list[AllInForce], weigh: Weigh) -> AllInForce:
    """The candidate that does best against the defence, for the player's goal.

    Of those that do equally well, one that needs no sea battle is chosen, and then the largest.
    """
    if len(candidates) == 1:
        return candidates[0]
    is_defended = _can_take_a_hit(defence)

    def rank(force: AllInForce) -> tuple[float, bool, int]:
        merit = 0.0  # With nobody to fight, all forces do equally well.
        if is_defended:
            _, merit = weigh(force.as_force(), defence, force.is_at_sea)
        needs_no_sea_battle = not force.forces.sea_battles
        unit_count = len(force.forces.attackers)
        return round(merit, MERIT_DIGITS), needs_no_sea_battle, unit_count

    return max(candidates, key=rank)


def _can_take_a_hit(defence: Force) -> bool:
    """Whether there is anyone to fight, and not just buildings or guns that are captured."""
    return any(unit.hit_points for unit in defence.units())


def closest_legal_force(
    position: Position, player: str, site: str, origins: Sequence[str], pieces: list[Piece]
) -> tuple[AllInForce, Counter[str]]:
    """The legal attack from the origins that brings most of these pieces to the site.

    The second value counts, by unit type, the pieces that it fails to bring.
    """
    combat_move = position.combat_move(player)
    builder = ForceBuilder(combat_move, origins)
    # Troops may land from any zone beside the site, even one that they must first fight for.
    zones_beside_site = combat_move.transports.beaches(site)
    wanted = Counter(piece.type for piece in pieces)
    missing_by_force = {}
    for trips in all_in_forces(builder, site, contested=zones_beside_site):
        force = AllInForce(position, combat_move, site, trips)
        arriving = Counter(piece.type for piece in force.forces.attackers)
        missing_by_force[force] = wanted - arriving
    closest = min(missing_by_force, key=lambda force: missing_by_force[force].total())
    return closest, missing_by_force[closest]
