"""What the enemies could do to units that a turn leaves in a place.

Those units are its *garrison*. A *loss* is in money: the cost of the garrison's casualties, less
that of the enemies'.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from battlecalc.core.limits import SAMPLES
from battlecalc.core.method import Method
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.enemies import UNTOUCHED, Enemies, Prospect, StopWhen
from battlecalc.games.aa.turns.targets import all_in_finder

ROUGH = Method(may_drop=1e-6, samples=SAMPLES // 50, hasty=True)
"""These figures only choose between moves, so a battle that must be sampled gets few plays."""


class Exposure:
    """The risks to a player's units from the enemies who move before its next turn."""

    def __init__(self, after_moves: Position, player: str, request: Request) -> None:
        """The player is assumed to win every battle that is pending in `after_moves`."""
        self.position = after_moves.with_battles_won().end_turn()
        self.board = self.position.board
        self.player = player
        self.request = request
        # Only the garrison defends in these battles, so the enemies plan for no scramble.
        self.all_in_finder = all_in_finder(request.with_scramble(False))
        # These are the players who move between this turn of the player's and its next turn.
        others = self.board.moving_between(first=player, last=player)
        self.enemies = [other for other in others if self.board.between(other, player).at_war]
        # Many trips leave the same types of ship in the same zone.
        self._loss_of_warships_plus = cache(self._find_loss_of_warships_plus)

    def garrison_in(self, site: str) -> list[Piece]:
        """The units on the player's side that would defend there."""
        return friendly_defenders(self.board, site, self.player)

    def expected_loss(self, site: str, pieces: Sequence[Piece]) -> float:
        """What these units can expect to lose there, net, to enemies who attack only if it pays."""
        prospect = self._prospect(site, pieces, if_it_pays=True)
        return prospect.swing  # The swing is the enemies' gain, and so the garrison's loss.

    def risk_to(self, zone: str, ships: Sequence[Piece]) -> float:
        """How much more the player can expect to lose in the zone, if these ships go there."""
        # The copies have only the fields that matter in a battle, so equal ships share a result.
        plain_copies = tuple([Piece(ship.type, ship.owner, hits=ship.hits) for ship in ships])
        loss_with_ships = self._loss_of_warships_plus(zone, plain_copies)
        loss_without_ships = self._loss_of_warships_plus(zone, ())
        # Ships that make the zone safer have a risk of 0, and not a negative risk.
        return max(0, loss_with_ships - loss_without_ships)

    def _find_loss_of_warships_plus(self, zone: str, newcomers: tuple[Piece, ...]) -> float:
        """The expected loss of the `newcomers` together with the zone's units that can fight.

        Defenceless ships there are left out, so one transport's risk does not depend on another's.
        """
        garrison = self.garrison_in(zone)
        able_to_fight = [piece for piece in garrison if not self.board.type_of(piece).defenceless]
        return self.expected_loss(zone, [*able_to_fight, *newcomers])

    def chance_of_wipeout(self, site: str, pieces: Sequence[Piece]) -> float:
        """The chance that none of these units is left, if every enemy attacks."""
        return self._prospect(site, pieces, if_it_pays=False).lost

    def _prospect(self, site: str, pieces: Sequence[Piece], if_it_pays: bool) -> Prospect:
        """What these units can expect there, when each enemy in turn attacks with all it can.

        With `if_it_pays`, an enemy attacks only if it expects to gain by that.
        """
        garrison = force_of(self.position, self.player, list(pieces), site)
        at_sea = self.board.territories[site].water
        units_at_risk = garrison.at_risk(at_sea, attacking=False)
        if not units_at_risk:
            return UNTOUCHED  # There is nothing to attack, and so no loss.

        attacks = self._all_in_attacks(site, garrison, if_it_pays)
        low_luck = self.request.tactics.low_luck_scope(default=garrison.rules.switches.low_luck)
        tactics = Tactics(ROUGH, at_sea, low_luck)
        # Only the danger to the units is wanted, so there is no prize for taking the place.
        enemies = Enemies(attacks, garrison, tactics, prize=0, stop_when=StopWhen.NO_DEFENDER_LEFT)
        # `prospect` takes the garrison's survivors so far. Before any attack, all are alive.
        survivors = tuple([(unit.name, count) for unit, count in units_at_risk])
        return enemies.prospect(survivors)

    def _all_in_attacks(self, site: str, garrison: Force, if_it_pays: bool) -> list[Force]:
        """In turn order, the all-in force of each enemy that can attack the garrison there.

        With `if_it_pays`, each force is marked to attack only if it expects to gain by attacking.
        """
        attacks = []
        for enemy in self.enemies:
            all_in = self.all_in_finder.against(self.position, enemy, site, garrison)
            if all_in:
                attack = all_in.as_force()
                attacks.append(attack._replace(if_it_pays=if_it_pays))
        return attacks
