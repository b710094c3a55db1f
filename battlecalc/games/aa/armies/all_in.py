"""An all-in force, chosen from those that the board allows by how well each would fare."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from functools import cache
from typing import cast

from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import Owners, Player
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.all_in import ForceBuilder, all_in_forces, part_of
from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reach import BoardIndex
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.notes import for_one_battle
from battlecalc.result import Move

WINNABLE = 0.01
"""The least chance at which a sea battle counts as one that the player can win."""


class AllInForce:
    """The units that attack a place, and how they get there."""

    def __init__(self, combat_move: CombatMove, site: str, trips: list[Trip]) -> None:
        self.combat_move, self.site, self.trips = combat_move, site, trips
        self.player, self.notes = combat_move.player, list[str]()
        self.present = combat_move.context.present(site)
        self.pieces = self.present + [p for t in trips if t.site == site for p in t.fighters()]

    @property
    def can_attack(self) -> bool:
        """Only a land unit can take what nobody defends."""
        board = self.combat_move.board
        types = map(board.type_of, self.pieces)
        if board.territories[self.site].water or self.combat_move.context.guards_in(self.site):
            return any(own.hit_points and (own.attack or own.helps) for own in types)
        return any(own.takes_land for own in types)

    def trips_for(self, force: Force) -> list[Trip] | None:
        """Those that bring as much of a force as came from the board; None if that cannot be."""
        units, sent = force.rules.by_name(), Counter[tuple[str, int, bool]]()
        for name, count in force.army().items():
            unit = units[name]
            kind = force.rules.units[unit.key].name
            landed = min(count, force.landed.get(name, 0))
            sent.update(
                {(kind, unit.damage, True): landed, (kind, unit.damage, False): count - landed}
            )
        whole, present = (self._counts(pieces) for pieces in (self.pieces, self.present))
        if whole <= sent:
            return self.trips
        return (
            part_of(self.combat_move, self.site, self.trips, (sent & whole) - present)
            if present <= sent
            else None
        )

    def is_only_way(self, force: Force) -> bool:
        """Other ways to bring a part are not looked for, so none is ruled out."""
        return False

    def _counts(self, pieces: list[Piece]) -> Counter[tuple[str, int, bool]]:
        types = self.combat_move.board.types
        return Counter([(p.type, p.hits, p.landed and types[p.type].is_land) for p in pieces])

    def moves(self, force: Force, first_transport: int) -> list[Move]:
        trips = self.trips_for(force) or []
        return [move for _, move in self.combat_move.moves(trips, first_transport)]


class AllInFinder:
    """Finds all-in forces on one board, and remembers them."""

    def __init__(self, source: Source, board: Board, index: BoardIndex | None = None) -> None:
        self.source, self.board, self.index = source, board, index or BoardIndex(board)
        self.combat_move = cache(lambda player: CombatMove(board, player, self.index))
        self._found: dict[Hashable, AllInForce | None] = {}

    def on(self, board: Board) -> AllInFinder:
        return self if board is self.board else AllInFinder(self.source, board, self.index)

    def force(self, player: str, pieces: list[Piece], site: str) -> Force:
        territory = self.board.territories[site]
        rules = self.source.rules(player)._replace(terrain=tuple(territory.terrain))
        owners = Owners(self.source, Player(player, [], rules))
        troops = owners.troops(pieces)
        landed = self.board.landed(pieces)
        return Force(owners.player.rules, troops, OrderOfLoss(listed=False), owners.army(landed))

    def defence(self, site: str, attacker: str) -> Force:
        pieces = battles.defenders(self.board, site, attacker)
        return self.force(pieces[0].owner if pieces else NEUTRAL, pieces, site)

    def all_in(
        self,
        player: str,
        site: str,
        weigh: Weigh,
        origins: Collection[str] = (),
        defence: Force | None = None,
    ) -> AllInForce | None:
        """None if nothing can reach. `defence` stands in for the units there."""
        if defence:
            return self._best(player, site, weigh, origins, defence)
        if (key := (player, site, weigh, *origins)) not in self._found:
            self._found[key] = self._best(player, site, weigh, origins, None)
        return self._found[key]

    def _best(
        self, player: str, site: str, weigh: Weigh, origins: Collection[str], defence: Force | None
    ) -> AllInForce | None:
        combat_move, water = self.combat_move(player), self.board.territories[site].water
        start = ForceBuilder(combat_move, origins)
        found = [AllInForce(combat_move, site, trips) for trips in all_in_forces(start, site)]
        beaches = [
            zone
            for zone in combat_move.transports.beaches(site)
            if combat_move.context.must_clear(zone)
        ]
        for zone in beaches if combat_move.transports.ships(site) else ():
            found += self._through(start, site, zone, weigh, _troops(found[0]))
        found = [each for each in found if each.can_attack]
        if len(found) > 1:
            enemy = defence or self.defence(site, player)
            defended = any(unit.hit_points for unit in enemy.units())

            def merit(each: AllInForce) -> tuple[float, int, int]:
                worth = (
                    weigh(self.force(player, each.pieces, site), enemy, water)[1] if defended else 0
                )
                return round(worth, 6), not each.notes, len(each.pieces)

            found = [max(found, key=merit)]
        for each in found:
            each.notes += for_one_battle(combat_move.doubts(site, each.trips))
        return found[0] if found else None

    def _through(
        self, start: ForceBuilder, site: str, zone: str, weigh: Weigh, without: int
    ) -> Iterator[AllInForce]:
        """The forces whose troops land through a sea battle there, if it can be won."""
        combat_move, player = start.combat_move, start.combat_move.player
        landings = [
            AllInForce(combat_move, site, trips) for trips in all_in_forces(start, site, [zone])
        ]
        landings = [each for each in landings if _troops(each) > without]
        if not landings:
            return
        at_sea, enemy = combat_move.reach.to_battle(zone), self.defence(zone, player)

        def chance(trips: list[Trip]) -> float:
            pieces = AllInForce(combat_move, zone, trips).pieces
            pieces += [
                t.movers[0].piece
                for t in trips
                if t.kind == Kind.LANDING and t.zone == zone and t.route[1:]
            ]
            armed = any(self.board.type_of(piece).attack for piece in pieces)
            return weigh(self.force(player, pieces, zone), enemy, True)[0] if armed else 0

        def with_sea_battle(trips: list[Trip], diverted: int) -> list[Trip]:
            """Ships fight rather than bombard, and so do that many of the aircraft."""
            planes = [t for t in trips if t.movers[0].unit_type.is_air and not t.movers[1:]]
            force = ForceBuilder(
                combat_move, (), [t for t in trips if t.kind != Kind.BOMBARDING and t not in planes]
            )
            force.add_all(trip for trip in at_sea if trip.movers[0].unit_type.is_ship)
            flights = {trip.movers[0]: trip for trip in at_sea if trip.movers[0].unit_type.is_air}
            for trip in planes:
                if diverted and trip.movers[0] in flights and force.add(flights[trip.movers[0]]):
                    diverted -= 1
                else:
                    force.add(trip)
            force.add_all(flights.values())
            force.add_all(trip for trip in trips if trip.kind == Kind.BOMBARDING)
            return force.trips

        planes = sum([trip.movers[0].unit_type.is_air for trip in landings[0].trips])
        odds = cache(lambda diverted: chance(with_sea_battle(landings[0].trips, diverted)))
        steps = sorted({min(planes, n) for n in (0, 1, 2, 4, planes // 2, planes)})
        if odds(0) < WINNABLE and odds(planes) < WINNABLE:
            return
        diverted = (
            0 if odds(0) >= WINNABLE else next(n for n in steps if odds(n) >= 0.75 * odds(planes))
        )
        note = f"Troops land through a sea battle in {zone}, which is won with a chance of "
        note += _percent(odds(diverted))
        if odds(diverted) < 0.9 and odds(planes) > odds(diverted) + 0.05:
            note += f", or {_percent(odds(planes))} with all the aircraft"
        for landing in landings:
            found = AllInForce(combat_move, site, with_sea_battle(landing.trips, diverted))
            found.notes.append(f"{note}. They are counted as if it is.")
            yield found


def _troops(expedition: AllInForce) -> int:
    return sum([piece.landed for piece in expedition.pieces])


def _percent(chance: float) -> str:
    return "over 99%" if 0.99 < chance < 1 else f"{chance:.0%}"


def scouts_of(source: Source, board: Board) -> AllInFinder:
    """Those of the source's own board are kept with it, for a turn's other rows."""
    if "scouts" not in source.memo:
        source.memo["scouts"] = AllInFinder(source, source.board or board)
    return cast(AllInFinder, source.memo["scouts"]).on(board)
