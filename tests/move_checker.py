"""A plain referee for combat moves. It shares no code with the search, and tries every way."""

from collections import Counter
from itertools import pairwise


class IllegalError(Exception):
    pass


def require(condition, why):
    if not condition:
        raise IllegalError(why)


class Referee:
    """For a board at the start of a player's turn, with no canals, bases or neutrals."""

    def __init__(self, board, player):
        self.board, self.player = board, player
        self.free = {
            name: Counter(piece.type for piece in place.pieces if piece.owner == player)
            for name, place in board.territories.items()
        }
        self.arrived = {name: Counter() for name in board.territories}
        self.ships, self.flights = {}, []

    def is_enemy(self, owner):
        return self.board.between(self.player, owner).at_war

    def enemies(self, name):
        pieces = self.board.territories[name].pieces
        return [self.board.types[piece.type] for piece in pieces if self.is_enemy(piece.owner)]

    def is_sea(self, name):
        return self.board.territories[name].water

    def is_home(self, name):
        return not self.is_sea(name) and not self.is_enemy(self.board.territories[name].owner)

    def is_blocked(self, zone):
        return any(not (own.ignorable or own.defenceless) for own in self.enemies(zone))

    def can_go(self, kind, route, beside=()):
        own, between = self.board.types[kind], route[1:-1]
        if len(route) - 1 > own.movement:
            return False
        if own.is_air:
            return True
        if any(self.is_sea(name) != own.is_ship for name in route):
            return False
        if own.sneaks and not any(e.destroyer for name in between for e in self.enemies(name)):
            return True
        if own.is_ship:
            return not any(map(self.is_blocked, between))
        blitzes = own.blitzes or any(partner in beside for partner in own.blitzes_with)
        return all(not self.enemies(name) and (blitzes or self.is_home(name)) for name in between)

    def routes(self, start, steps):
        yield (start,)
        for near in self.board.territories[start].neighbours if steps else ():
            yield from ((start, *rest) for rest in self.routes(near, steps - 1))

    def within(self, start, steps):
        found = {start}
        for _ in range(steps):
            found |= {near for name in found for near in self.board.territories[name].neighbours}
        return found

    def take(self, name, units):
        require(Counter(units) <= self.free[name], f"{name} has no {units} to spare")
        self.free[name] -= Counter(units)

    def play(self, moves):
        """Raises if the moves are illegal. Otherwise, what has arrived where."""
        for move in moves:
            route = tuple(move["route"])
            for one, other in pairwise(route):
                require(other in self.board.territories[one].neighbours, f"no way along {route}")
            (self.ferry if move.get("transport") else self.go)(move, route)
        self.land()
        return self.arrived

    def go(self, move, route):
        units = move["units"]
        self.take(route[0], units)
        for kind, count in units.items():
            own = self.board.types[kind]
            require(self.can_go(kind, route, units), f"{kind} cannot go by {route}")
            if not self.can_go(kind, route):
                require(count <= sum(units.get(k, 0) for k in own.blitzes_with), "too few partners")
            if own.is_air:
                spare = own.movement - len(route) + 1
                require(move["lands"] in self.within(route[-1], spare), f"{kind} cannot land")
                self.flights += [(own, move["lands"])] * count
        self.arrived[route[-1]].update(units)

    def ferry(self, move, route):
        units = Counter(move["units"])
        if (number := move["transport"]) not in self.ships:
            zone = route[0] if self.is_sea(route[0]) else route[1]
            self.take(zone, {"transport": 1})
            self.ships[number] = [zone], Counter()
        voyage, cargo = self.ships[number]
        if not self.is_sea(route[0]):
            require(route[1:] == (voyage[-1],), "the ship is not there")
            require(not self.is_blocked(voyage[-1]), "loading among enemies")
            self.take(route[0], units)
            cargo += units
            bulk = sum(self.board.types[kind].bulk * count for kind, count in cargo.items())
            require(bulk <= self.board.types["transport"].capacity, "overloaded")
        elif self.is_sea(route[-1]):
            require(route[0] == voyage[-1] and units == cargo + Counter(transport=1), "not aboard")
            voyage += route[1:]
            require(self.can_go("transport", voyage), f"no voyage by {voyage}")
        else:
            require(route[:-1] == (voyage[-1],) and units <= cargo, "nothing to land")
            cargo -= units
            voyage.append(route[-1])
            self.arrived[route[-1]].update(units)

    def land(self):
        """Carriers that have not fought may sail to meet aircraft."""
        need = Counter()
        for own, place in self.flights:
            require(self.is_home(place) or (self.is_sea(place) and own.deck_space), "no landing")
            need[place] += self.is_sea(place)
        for zone, arrived in self.arrived.items():
            need[zone] -= 2 * arrived["carrier"]
        carriers = [zone for zone, free in self.free.items() for _ in range(free["carrier"])]
        require(self.decks_for(+need, carriers), "too few decks")

    def decks_for(self, need, carriers):
        if not (need and carriers):
            return not need
        ends = {r[-1] for r in self.routes(carriers[0], 2) if all(map(self.is_sea, r))}
        return any(self.decks_for(need - Counter({end: 2}), carriers[1:]) for end in ends)

    def by_themselves(self, site):
        """The units that need no partner, ship or deck to attack there."""
        found = Counter()
        for start, free in self.free.items():
            for kind, count in free.items() if start != site else ():
                own = self.board.types[kind]
                ways = [r for r in self.routes(start, own.movement) if r[-1] == site]
                ways = [r for r in ways if self.can_go(kind, r)]
                if ways and own.is_air:
                    spare = own.movement - min(map(len, ways)) + 1
                    ways = any(map(self.is_home, self.within(site, spare)))
                if ways and not own.defenceless:
                    found[kind] += count
        return found
