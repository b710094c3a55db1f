"""Choosing an all-in force from those that the board allows, by how well each would fare."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from battlecalc.games.aa.armies.all_in_force import AllInForce
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.from_board import defence_of
from battlecalc.games.aa.armies.sea_battles import through_sea_battle
from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.rulesets.model import LAND

MERIT_DIGITS = 6
"""Forces whose merits agree to so many decimals are as good, and the simpler one is chosen."""


class AllInFinder:
    """Finds all-in forces, on any position, for one way of weighing them."""

    def __init__(self, weigh: Weigh, scramble: bool = False) -> None:
        self.weigh = weigh
        self.scramble = scramble

    def find(
        self, position: Position, player: str, site: str, origins: Sequence[str] = ()
    ) -> AllInForce | None:
        """The best force against what is there. None if nothing of the player's can attack it."""
        position = position.before_move_of(player)
        if not position.combat_move(player, self.scramble, [site]).is_target(site):
            return None
        return position.cached(_find, player, site, tuple(origins), self.weigh, self.scramble)

    def against(
        self, position: Position, player: str, site: str, garrison: Force
    ) -> AllInForce | None:
        """The best force against a garrison that stands in for the units there."""
        candidates = position.cached(_candidates, player, site, (), self.weigh, self.scramble)
        is_defended = any(unit.hit_points for unit in garrison.units())
        able = [force for force in candidates if force.can_attack(is_defended)]
        return _best(able, self.weigh, garrison)

    def likeliest(self, forces: list[AllInForce]) -> AllInForce:
        """The force with the best chance among several players', preferring one with land units."""

        def merit(found: AllInForce) -> tuple[bool, float]:
            attack = found.as_force()
            defence = defence_of(found.start, found.site, found.forces)
            chance, _ = self.weigh(attack, defence, found.start.board.territories[found.site].water)
            return attack.has(LAND), chance

        return max(forces, key=merit) if len(forces) > 1 else forces[0]


def _find(
    position: Position,
    player: str,
    site: str,
    origins: tuple[str, ...],
    weigh: Weigh,
    scramble: bool,
) -> AllInForce | None:
    """The best all-in force against the units that are there. None if no force can attack."""
    candidates = _candidates(position, player, site, origins, weigh, scramble)
    is_defended = bool(position.combat_move(player, scramble, [site]).context.guards_in(site))
    return _best([force for force in candidates if force.can_attack(is_defended)], weigh)


def _candidates(
    position: Position,
    player: str,
    site: str,
    origins: tuple[str, ...],
    weigh: Weigh,
    scramble: bool,
) -> list[AllInForce]:
    """The forces that could each be called all-in.

    There are several if transports can be loaded, or carriers' decks filled, in several ways.
    """
    combat_move = position.combat_move(player, scramble, [site])
    builder = ForceBuilder(combat_move, origins)
    found = []
    for trips in all_in_forces(builder, site):
        found.append(AllInForce(position, combat_move, site, trips))
    # More troops may be able to land from a zone that enemy ships hold, by first winning it.
    if combat_move.transports.ships(site):
        unopposed = found[0].troops_landed
        for zone in combat_move.transports.beaches(site):
            if combat_move.context.must_clear(zone):
                found += through_sea_battle(position, builder, site, zone, weigh, unopposed)
    for force in found:
        force.has_rivals = len(found) > 1
    return found


def _best(
    candidates: list[AllInForce], weigh: Weigh, garrison: Force | None = None
) -> AllInForce | None:
    """The force that does best against the garrison, which by default is the one there."""
    if not candidates:
        return None
    first = candidates[0]
    if len(candidates) == 1:
        return first
    defence = garrison or defence_of(first.start, first.site, first.forces)
    is_defended = any(unit.hit_points for unit in defence.units())
    at_sea = first.start.board.territories[first.site].water

    def merit(force: AllInForce) -> tuple[float, bool, int]:
        worth = 0.0
        if is_defended:
            _, worth = weigh(force.as_force(), defence, at_sea)
        needs_no_sea_battle = not force.forces.sea_battles
        return round(worth, MERIT_DIGITS), needs_no_sea_battle, len(force.forces.attackers)

    return max(candidates, key=merit)


def nearest_to(
    position: Position, player: str, site: str, origins: Sequence[str], pieces: list[Piece]
) -> tuple[AllInForce, Counter[str]]:
    """The legal force from the origins that brings most of these pieces, and what it lacks."""
    combat_move = position.combat_move(player)
    builder = ForceBuilder(combat_move, origins)
    wanted = Counter(piece.type for piece in pieces)
    missing = {}
    for trips in all_in_forces(builder, site, combat_move.transports.beaches(site)):
        force = AllInForce(position, combat_move, site, trips)
        arriving = Counter(piece.type for piece in force.forces.attackers)
        missing[force] = wanted - arriving
    nearest = min(missing, key=lambda force: missing[force].total())
    return nearest, missing[nearest]
