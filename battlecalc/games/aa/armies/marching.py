"""The all-in forces of one question: the attack, the waves after it, and the answers to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError, OutOfReachError
from battlecalc.games.aa.armies.all_in import AllInFinder, AllInForce, scouts_of
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import Owners
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces
from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.board.sequel import after_battles, after_moves
from battlecalc.games.aa.board.trips import Kind
from battlecalc.games.aa.options import PlaceOptions
from battlecalc.games.aa.rulesets.model import LAND
from battlecalc.story import spell
from battlecalc.text import listing, printable, quote


class Marching:
    first: AllInForce
    """With --all-in."""

    def __init__(
        self,
        source: Source,
        board: Board,
        site: str | None,
        origins: list[str],
        war: list[str],
        weigh: Weigh,
        notes: list[str],
    ) -> None:
        self.source, self.board, self.site, self.origins = source, board, site or "", origins
        self.war, self.weigh, self.notes = war, weigh, notes
        self.player = self.last = ""
        """The first to attack, and the last."""

    def attacker(self, usual: str | None, where: PlaceOptions) -> str:
        """Settle who attacks. `usual` is who would without --all-in."""
        if not self.site:
            raise OptionError("all-in and --war need a place. Add --in.")
        if where.all_in:
            return self._all_in(usual if where.att_player or self.origins else None)
        if usual is None:
            raise OptionError("all-in and --war need to know the attacker. Add --att-player.")
        self._begin(usual)
        return usual

    def _begin(self, player: str) -> None:
        self.player = self.last = player
        self.board = at_war(self.board, player, self.war, self.notes)

    def _all_in(self, chosen: str | None) -> str:
        def scouts(player: str) -> AllInFinder:
            return scouts_of(self.source, self.board.with_war(player, set(self.war) - {player}))

        def is_enemy(player: str) -> bool:
            return scouts(player).combat_move(player).is_target(self.site)

        board, site = self.board, self.site
        first = chosen or board.to_move
        if chosen and not is_enemy(chosen):
            fault = printable(f"--all-in: the {chosen} have no enemy in {quote(site)}.")
            raise ImpossibleBattleError(f"{fault} For a war to come, add --war.")
        players = (
            [first]
            if first and is_enemy(first)
            else [p for p in board.order if p not in self.war and is_enemy(p)]
        )
        found = [e for p in players if (e := scouts(p).all_in(p, site, self.weigh, self.origins))]
        if not found:
            whose = f"of the {listing(players, 'or')}" if players else "of any enemy's"
            raise OutOfReachError(
                printable(f"--all-in: no unit {whose} can reach {quote(site)} to attack it.")
            )

        def chance(each: AllInForce) -> tuple[bool, float]:
            on, water = scouts(each.player), board.territories[site].water
            force = on.force(each.player, each.pieces, site)
            return force.has(LAND), self.weigh(force, on.defence(site, each.player), water)[0]

        self.first = max(found, key=chance) if found[1:] else found[0]
        self._begin(self.first.player)
        self.notes += map(printable, self.first.notes)
        return self.player

    def check_reach(self, pieces: list[Piece]) -> None:
        """Note those of the units from the origins that could not be there."""
        combat_move = scouts_of(self.source, self.board).combat_move(self.player)
        forces = all_in_forces(
            ForceBuilder(combat_move, self.origins),
            self.site,
            combat_move.transports.beaches(self.site),
        )
        sent = Counter([piece.type for piece in pieces])
        missing = [
            sent - Counter([p.type for p in AllInForce(combat_move, self.site, trips).pieces])
            for trips in forces
        ]
        fewest = min(missing, key=Counter.total)
        if fewest and self.board.territories[self.site].neighbours:
            fault = printable(f"--from: {spell(fewest)} cannot reach {self.site} in one move")
            self.notes.append(f"{fault}, but is counted. --all-in sends only what can.")

    def note_scrambles(self) -> None:
        zones = dict.fromkeys(trip.zone for trip in self.first.trips if trip.kind == Kind.LANDING)
        if scramblers(self.board, self.site, self.player):
            self.notes.append("Aircraft could scramble into this battle. --scramble adds them.")
        if any(scramblers(self.board, zone, self.player) for zone in zones):
            self.notes.append(
                "Aircraft could scramble against the ships, and the landing would wait on that."
            )

    def later_waves(self, defender: str | None, attack: Owners) -> list[Force]:
        """Every other enemy of the defender's that moves before it does."""
        board, scouts, waves = self.board, scouts_of(self.source, self.board), []
        for player in board.moving_between(self.player, defender or self.player):
            hostile = board.between(player, defender or NEUTRAL).at_war
            able = hostile and scouts.combat_move(player).is_target(self.site)
            if able and (found := scouts.all_in(player, self.site, self.weigh)):
                landed = attack.army(board.landed(found.pieces))
                waves.append((attack.troops(found.pieces), landed, found))
                self.notes += map(printable, found.notes)
                self.last = player
        return [
            Force(attack.player.rules, troops, OrderOfLoss(False), landed, journey=found)
            for troops, landed, found in waves
        ]

    def answers(self, garrison: Force) -> list[Force]:
        """Each enemy's that moves before the attacker's next turn, in their order."""
        board = self.board
        if hasattr(self, "first") and (
            self.first.combat_move.context.under_way or not board.battles
        ):
            board = after_moves(self.first.combat_move, self.first.trips)
        scouts = scouts_of(self.source, after_battles(board, self.player, self.site))
        players = self.board.moving_between(self.last, self.player)
        forces = []
        for player in [each for each in players if board.between(each, self.player).at_war]:
            if found := scouts.all_in(player, self.site, self.weigh, defence=garrison):
                forces.append(scouts.force(player, found.pieces, self.site)._replace(journey=found))
                self.notes += [printable(f"In the counter-attack: {note}") for note in found.notes]
        return forces


def at_war(board: Board, player: str, enemies: Sequence[str], notes: list[str]) -> Board:
    for enemy in enemies:
        if board.between(player, enemy).allied:
            raise OptionError(printable(f"--war: the {enemy} are on the side of the {player}."))
    changed = board.with_war(player, enemies)
    if enemies and changed is board:
        notes.append("--war changes nothing: they are at war already.")
    for name in (player, *enemies) if changed is not board else ():
        limit = board.player(name).restriction
        if limit.territories and not limit.only and not limit.lifted_by:
            notes.append(
                printable(
                    f"The {name} may still not enter some territories, though a war might end that."
                )
            )
    return changed
