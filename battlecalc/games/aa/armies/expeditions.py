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
from battlecalc.games.aa.board.all_in import Gathering, gathered, part_of
from battlecalc.games.aa.board.board import NEUTRAL, Board
from battlecalc.games.aa.board.campaign import Campaign
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reach import Survey
from battlecalc.games.aa.board.trips import FERRYING, SHELLING, Trip
from battlecalc.result import Move

WINNABLE = 0.01
"""The least chance at which a sea battle counts as one that the player can win."""


class Expedition:
    """The units that attack a place, and how they get there."""

    def __init__(self, campaign: Campaign, site: str, trips: list[Trip]) -> None:
        self.campaign, self.site, self.trips = campaign, site, trips
        self.player, self.notes = campaign.player, list[str]()
        self.present = campaign.outset.present(site)
        self.pieces = self.present + [p for t in trips if t.site == site for p in t.fighters()]

    @property
    def can_attack(self) -> bool:
        """Only a land unit can take what nobody defends."""
        board = self.campaign.board
        types = map(board.type_of, self.pieces)
        if board.territories[self.site].water or self.campaign.outset.guards_in(self.site):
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
            part_of(self.campaign, self.site, self.trips, (sent & whole) - present)
            if present <= sent
            else None
        )

    def _counts(self, pieces: list[Piece]) -> Counter[tuple[str, int, bool]]:
        types = self.campaign.board.types
        return Counter([(p.type, p.hits, p.landed and types[p.type].is_land) for p in pieces])

    def moves(self, force: Force, first_transport: int) -> list[Move]:
        trips = self.trips_for(force) or []
        return [move for _, move in self.campaign.moves(trips, first_transport)]


class Scouts:
    """Finds all-in forces on one board, and remembers them."""

    def __init__(self, source: Source, board: Board, survey: Survey | None = None) -> None:
        self.source, self.board, self.survey = source, board, survey or Survey(board)
        self.campaign = cache(lambda player: Campaign(board, player, self.survey))
        self._found: dict[Hashable, Expedition | None] = {}

    def on(self, board: Board) -> Scouts:
        return self if board is self.board else Scouts(self.source, board, self.survey)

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
    ) -> Expedition | None:
        """None if nothing can reach. `defence` stands in for the units there."""
        if defence:
            return self._best(player, site, weigh, origins, defence)
        if (key := (player, site, weigh, *origins)) not in self._found:
            self._found[key] = self._best(player, site, weigh, origins, None)
        return self._found[key]

    def _best(
        self, player: str, site: str, weigh: Weigh, origins: Collection[str], defence: Force | None
    ) -> Expedition | None:
        campaign, water = self.campaign(player), self.board.territories[site].water
        start = Gathering(campaign, origins)
        found = [Expedition(campaign, site, trips) for trips in gathered(start, site)]
        beaches = [zone for zone in campaign.ferries.beaches(site) if campaign.must_clear(zone)]
        for zone in beaches if campaign.ferries.ships(site) else ():
            found += self._through(start, site, zone, weigh, _troops(found[0]))
        found = [each for each in found if each.can_attack]
        if len(found) > 1:
            enemy = defence or self.defence(site, player)
            defended = any(unit.hit_points for unit in enemy.units())

            def merit(each: Expedition) -> tuple[float, int, int]:
                worth = (
                    weigh(self.force(player, each.pieces, site), enemy, water)[1] if defended else 0
                )
                return round(worth, 6), not each.notes, len(each.pieces)

            found = [max(found, key=merit)]
        for each in found:
            each.notes += campaign.doubts(site, each.trips)
        return found[0] if found else None

    def _through(
        self, start: Gathering, site: str, zone: str, weigh: Weigh, without: int
    ) -> Iterator[Expedition]:
        """The forces whose troops land through a sea battle there, if it can be won."""
        campaign, player = start.campaign, start.campaign.player
        landings = [Expedition(campaign, site, trips) for trips in gathered(start, site, [zone])]
        landings = [each for each in landings if _troops(each) > without]
        if not landings:
            return
        at_sea, enemy = campaign.reach.to_battle(zone), self.defence(zone, player)

        def chance(trips: list[Trip]) -> float:
            pieces = Expedition(campaign, zone, trips).pieces
            pieces += [
                t.movers[0].piece
                for t in trips
                if t.kind == FERRYING and t.zone == zone and t.route[1:]
            ]
            armed = any(self.board.type_of(piece).attack for piece in pieces)
            return weigh(self.force(player, pieces, zone), enemy, True)[0] if armed else 0

        def with_sea_battle(trips: list[Trip], diverted: int) -> list[Trip]:
            """Ships fight rather than bombard, and so do that many of the aircraft."""
            planes = [t for t in trips if t.movers[0].own.is_air and not t.movers[1:]]
            force = Gathering(
                campaign, (), [t for t in trips if t.kind != SHELLING and t not in planes]
            )
            force.add_all(trip for trip in at_sea if trip.movers[0].own.is_ship)
            flights = {trip.movers[0]: trip for trip in at_sea if trip.movers[0].own.is_air}
            for trip in planes:
                if diverted and trip.movers[0] in flights and force.add(flights[trip.movers[0]]):
                    diverted -= 1
                else:
                    force.add(trip)
            force.add_all(flights.values())
            force.add_all(trip for trip in trips if trip.kind == SHELLING)
            return force.trips

        planes = sum([trip.movers[0].own.is_air for trip in landings[0].trips])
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
            found = Expedition(campaign, site, with_sea_battle(landing.trips, diverted))
            found.notes.append(f"{note}. They are counted as if it is.")
            yield found


def _troops(expedition: Expedition) -> int:
    return sum([piece.landed for piece in expedition.pieces])


def _percent(chance: float) -> str:
    return "over 99%" if 0.99 < chance < 1 else f"{chance:.0%}"


def scouts_of(source: Source, board: Board) -> Scouts:
    """Those of the source's own board are kept with it, for a turn's other rows."""
    if "scouts" not in source.memo:
        source.memo["scouts"] = Scouts(source, source.board or board)
    return cast(Scouts, source.memo["scouts"]).on(board)
