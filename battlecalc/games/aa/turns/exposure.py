"""What the enemies could do to units that a turn leaves in a place."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from battlecalc.core.limits import SAMPLES
from battlecalc.core.method import Method
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.enemies import UNTOUCHED, Enemies, Prospect
from battlecalc.games.aa.turns.targets import finder_for
from battlecalc.games.common.tally import Survivors

ROUGH = Method(may_drop=1e-6, samples=SAMPLES // 50, hasty=True)
"""These figures only choose between moves, so a battle that must be sampled gets few plays."""


class _GarrisonAttackers(Enemies):
    def has_fallen(self, enemy: int, attackers: Survivors, left: Survivors, taken: bool) -> bool:
        """Here the garrison matters, and not the place."""
        return not left


class Exposure:
    """The risks to a player's units from the enemies who move before its next turn."""

    def __init__(self, moved: Position, player: str, request: Request) -> None:
        """`moved` has the turn's combat moves made. Its battles are taken to be won."""
        self.position = moved.with_battles_won().end_turn()
        self.board = self.position.board
        self.player = player
        self.request = request
        self.finder = finder_for(request.with_scramble(False))
        later = self.board.moving_between(player, player)
        self.enemies = [each for each in later if self.board.between(each, player).at_war]
        self._loss_with = cache(self._loss_with_ships)

    def garrison_in(self, site: str) -> list[Piece]:
        """The units on the player's side that would defend there."""
        return friendly_defenders(self.board, site, self.player)

    def expected_loss(self, site: str, pieces: Sequence[Piece]) -> float:
        """The swing to enemies who attack these units there only if that pays."""
        return self._prospect(site, pieces, if_it_pays=True).swing

    def risk_to(self, zone: str, ships: Sequence[Piece]) -> float:
        """How much more the enemies can expect there, if these ships join the warships."""
        alike = tuple([Piece(ship.type, ship.owner, hits=ship.hits) for ship in ships])
        return max(0, self._loss_with(zone, alike) - self._loss_with(zone, ()))

    def _loss_with_ships(self, zone: str, ships: tuple[Piece, ...]) -> float:
        fleet = self.garrison_in(zone)
        warships = [ship for ship in fleet if not self.board.type_of(ship).defenceless]
        return self.expected_loss(zone, [*warships, *ships])

    def chance_of_wipeout(self, site: str, pieces: Sequence[Piece]) -> float:
        """The chance that none of these units is left, if every enemy attacks."""
        return self._prospect(site, pieces, if_it_pays=False).lost

    def _prospect(self, site: str, pieces: Sequence[Piece], if_it_pays: bool) -> Prospect:
        garrison = force_of(self.position, self.player, list(pieces), site)
        at_sea = self.board.territories[site].water
        units = tuple([(unit.name, n) for unit, n in garrison.at_risk(at_sea, attacking=False)])
        if not units:
            return UNTOUCHED
        forces = []
        for enemy in self.enemies:
            if found := self.finder.against(self.position, enemy, site, garrison):
                forces.append(found.as_force()._replace(if_it_pays=if_it_pays))
        low_luck = self.request.tactics.dice(garrison.rules.switches.low_luck)
        tactics = Tactics(ROUGH, at_sea, low_luck)
        return _GarrisonAttackers(forces, garrison, tactics, prize=0).prospect(units)
