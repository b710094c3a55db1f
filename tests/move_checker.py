"""A plain referee for moves. It shares no code with the search, and tries every way."""

from collections import Counter
from itertools import pairwise


class IllegalError(Exception):
    pass


def require(condition, why):
    if not condition:
        raise IllegalError(why)


def plus(room, zone, change):
    return {**room, zone: room.get(zone, 0) + change}


class Referee:
    """The judge of one player's moves, on a board with no canals, bases or neutrals."""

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
        return any(
            not (unit_type.ignorable or unit_type.defenceless) for unit_type in self.enemies(zone)
        )

    def can_go(self, kind, route, beside=()):
        unit_type, between = self.board.types[kind], route[1:-1]
        if len(route) - 1 > unit_type.movement:
            return False
        if unit_type.is_air:
            return True
        if any(self.is_sea(name) != unit_type.is_ship for name in route):
            return False
        if unit_type.sneaks and not any(
            e.destroyer for name in between for e in self.enemies(name)
        ):
            return True
        if unit_type.is_ship:
            return not any(map(self.is_blocked, between))
        blitzes = unit_type.blitzes or any(partner in beside for partner in unit_type.blitzes_with)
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
            if move.get("transport"):
                self.ferry(move, route)
            else:
                self.go(move, route)
        self.land()
        return self.arrived

    def go(self, move, route):
        units = move["units"]
        self.take(route[0], units)
        for kind, count in units.items():
            unit_type = self.board.types[kind]
            require(self.can_go(kind, route, units), f"{kind} cannot go by {route}")
            if not self.can_go(kind, route):
                require(
                    count <= sum(units.get(k, 0) for k in unit_type.blitzes_with),
                    "too few partners",
                )
            if unit_type.is_air:
                spare = unit_type.movement - len(route) + 1
                require(move["lands"] in self.within(route[-1], spare), f"{kind} cannot land")
                self.flights += [(unit_type, move["lands"])] * count
        self.arrived[route[-1]].update(units)

    def ferry(self, move, route):
        units = Counter(move["units"])
        ship = move.get("ship") or "transport"
        if (number := move["transport"]) not in self.ships:
            zone = route[0] if self.is_sea(route[0]) else route[1]
            self.take(zone, {ship: 1})
            self.ships[number] = [zone], Counter()
        voyage, cargo = self.ships[number]
        if not self.is_sea(route[0]):
            require(route[1:] == (voyage[-1],), "the ship is not there")
            require(not self.is_blocked(voyage[-1]), "loading among enemies")
            self.take(route[0], units)
            cargo += units
            bulk = sum(self.board.types[kind].bulk * count for kind, count in cargo.items())
            require(bulk <= self.board.types[ship].capacity, "overloaded")
        elif self.is_sea(route[-1]):
            require(route[0] == voyage[-1] and units == cargo + Counter([ship]), "not aboard")
            voyage += route[1:]
            require(self.can_go(ship, voyage), f"no voyage by {voyage}")
        else:
            require(route[:-1] == (voyage[-1],) and units <= cargo, "nothing to land")
            cargo -= units
            voyage.append(route[-1])
            self.arrived[route[-1]].update(units)

    def land(self):
        """Play on through the non-combat move, with every battle won, and land every aircraft."""
        room = Counter()
        for unit_type, place in self.flights:
            on_a_deck = self.is_sea(place) and unit_type.deck_space
            require(self.is_home(place) or on_a_deck, "no landing")
            if on_a_deck:
                room[place] -= unit_type.deck_space
        sailing, idle = [], []
        for name in self.board.territories:
            room[name] += self.room_of_allies(name) + self.decks(self.arrived[name].elements())
            for piece in self.unused(name):
                unit_type = self.board.types[piece.type]
                left = unit_type.movement - piece.moved
                if unit_type.is_air:
                    idle.append((unit_type, self.within(name, int(left))))
                elif not unit_type.deck or (piece.hits and unit_type.deck_closes):
                    continue
                elif piece.moved or self.has_battle(name):
                    room[name] += unit_type.deck
                else:
                    sailing.append((unit_type.deck, self.sails_to(name, left)))
        adrift = [each for each in idle if not any(map(self.is_home, each[1]))]
        require(self.decks_suffice(room, sailing, adrift), "too few decks")

    def unused(self, name):
        """The player's pieces there that no move took. Moves take the least travelled."""
        pieces = [p for p in self.board.territories[name].pieces if p.owner == self.player]
        left = self.free[name].copy()
        for piece in sorted(pieces, key=lambda piece: -piece.moved):
            if left[piece.type]:
                left[piece.type] -= 1
                yield piece

    def decks(self, kinds):
        return sum(self.board.types[kind].deck for kind in kinds)

    def room_of_allies(self, zone):
        kinds = [
            piece.type
            for piece in self.board.territories[zone].pieces
            if piece.owner != self.player and not self.is_enemy(piece.owner)
        ]
        aboard = sum(self.board.types[kind].deck_space or 0 for kind in kinds)
        return self.decks(kinds) - aboard if self.is_sea(zone) else 0

    def is_attacked(self, zone):
        pending = any(battle.site == zone for battle in self.board.battles)
        fighters = [kind for kind in self.arrived[zone] if not self.board.types[kind].defenceless]
        return bool(self.enemies(zone)) and (pending or bool(fighters))

    def has_battle(self, zone):
        return self.is_blocked(zone) or self.is_attacked(zone)

    def sails_to(self, start, steps):
        """The zones that a ship can reach once the attacks have been won."""

        def is_open(zone):
            return self.is_sea(zone) and (self.is_attacked(zone) or not self.is_blocked(zone))

        return {route[-1] for route in self.routes(start, steps) if all(map(is_open, route[1:]))}

    def decks_suffice(self, room, sailing, adrift):
        """Whether the aircraft `adrift`, and then the carriers, can go so that no zone is short."""
        if adrift:
            (unit_type, places), *others = adrift
            return bool(unit_type.deck_space) and any(
                self.decks_suffice(plus(room, zone, -unit_type.deck_space), sailing, others)
                for zone in filter(self.is_sea, places)
            )
        short = [zone for zone, spare in room.items() if spare < 0]
        if not short:
            return True
        for index, (deck, zones) in enumerate(sailing):
            others = sailing[:index] + sailing[index + 1 :]
            if short[0] in zones and self.decks_suffice(plus(room, short[0], deck), others, []):
                return True
        return False

    def play_non_combat(self, moves, placed=()):
        """Raises if the non-combat moves are illegal. Otherwise, the player's units by place.

        `placed` are new units, as pairs of a place and a type. Only their decks are judged.
        """
        return NonCombatReferee(self.board, self.player).play(moves, placed)

    def by_themselves(self, site):
        """The units that need no partner, ship or deck to attack there."""
        found = Counter()
        for start, free in self.free.items():
            for kind, count in free.items() if start != site else ():
                unit_type = self.board.types[kind]
                ways = [r for r in self.routes(start, unit_type.movement) if r[-1] == site]
                ways = [r for r in ways if self.can_go(kind, r)]
                if ways and unit_type.is_air:
                    spare = unit_type.movement - min(map(len, ways)) + 1
                    ways = any(map(self.is_home, self.within(site, spare)))
                if ways and not unit_type.defenceless:
                    found[kind] += count
        return found


class Unit:
    """A piece, as the referee moves it about."""

    def __init__(self, piece, unit_type, place):
        self.piece, self.type, self.place = piece, unit_type, place
        self.left = unit_type.movement + piece.bonus - piece.moved
        self.aboard = piece.aboard if unit_type.is_land else None
        self.has_moved = bool(piece.moved)
        self.is_used = False


class NonCombatReferee(Referee):
    """The judge of a non-combat move, on a board with no canals or neutrals."""

    def __init__(self, board, player):
        super().__init__(board, player)
        self.conquered = board.turn.conquered if board.turn else ()
        self.units = []
        for name, territory in board.territories.items():
            for piece in territory.pieces:
                if not self.is_enemy(piece.owner):
                    self.units.append(Unit(piece, board.type_of(piece), name))

    def play(self, moves, placed=()):
        short_before = self.shortages(())
        could_land = self.all_could_land(())
        for move in moves:
            route = tuple(move["route"])
            require(not move.get("lands"), "a non-combat move is an aircraft's last")
            for one, other in pairwise(route):
                require(other in self.board.territories[one].neighbours, f"no way along {route}")
            if move.get("transport"):
                self.ferry(move, route)
            else:
                self.go(move, route)

        flown_to = {unit.place for unit in self.units if unit.is_used and unit.type.is_air}
        flown_to |= {place for place, kind in placed if self.board.types[kind].is_air}
        for zone, short in self.shortages(placed).items():
            allowed = 0 if zone in flown_to else short_before[zone]
            require(short <= allowed, f"too few decks in {zone}")
        require(self.all_could_land(placed) or not could_land, "a carrier has left its aircraft")

        found = {name: Counter() for name in self.board.territories}
        for unit in self.ours():
            found[unit.place][unit.type.name] += 1
        return found

    def ours(self):
        return [unit for unit in self.units if unit.piece.owner == self.player]

    def pick(self, kind, place, suits):
        """The unit with the least movement that will do."""
        units = [u for u in self.ours() if (u.type.name, u.place) == (kind, place)]
        units = [u for u in units if not (u.is_used or u.piece.kept) and suits(u)]
        require(units, f"{place} has no {kind} that can do that")
        unit = min(units, key=lambda unit: unit.left)
        unit.is_used = True
        return unit

    def cargo_of(self, ship):
        return [unit for unit in self.units if unit.aboard == ship.piece.number]

    def is_airfield(self, name):
        return self.is_home(name) and name not in self.conquered

    def is_open(self, unit_type, route):
        end = route[-1]
        if unit_type.is_air:
            return bool(unit_type.deck_space) if self.is_sea(end) else self.is_airfield(end)
        if unit_type.is_land:
            is_friendly = all(self.is_home(name) and not self.enemies(name) for name in route[1:])
            return is_friendly and not self.is_sea(route[0])
        if not all(map(self.is_sea, route)):
            return False
        if not any(map(self.is_blocked, route[1:])):
            return True
        is_seen = any(enemy.destroyer for name in route[1:-1] for enemy in self.enemies(name))
        may_stop = self.board.rules.submarines_end_among_enemies or not self.enemies(end)
        return unit_type.sneaks and may_stop and not is_seen

    def go(self, move, route):
        steps = len(route) - 1
        for kind, count in move["units"].items():
            unit_type = self.board.types[kind]
            if unit_type.is_land and self.is_sea(route[0]) and self.is_sea(route[-1]):
                continue  # Cargo goes with its ship.
            for _ in range(count):
                self.travel(self.pick(kind, route[0], lambda unit: unit.left >= steps), route)

    def travel(self, unit, route):
        require(unit.left >= len(route) - 1, f"{route} is too far")
        require(self.is_open(unit.type, route), f"{unit.type.name} cannot go by {route}")
        for each in [unit, *self.cargo_of(unit), *self.guests_of(unit)]:
            each.place = route[-1]
        unit.left -= len(route) - 1

    def guests_of(self, ship):
        """The allies' aircraft that a carrier must take along."""
        allies = [u for u in self.units if u.place == ship.place and u.piece.owner != self.player]
        aircraft = [unit for unit in allies if unit.type.deck_space]
        room = sum(self.board.room_on(unit.piece) for unit in allies)
        return aircraft[room:][: self.board.room_on(ship.piece)]

    def ferry(self, move, route):
        units = Counter(move["units"])
        kind = move.get("ship") or "transport"
        if (number := move["transport"]) not in self.ships:
            zone = route[0] if self.is_sea(route[0]) else route[1]
            aboard = units - Counter([kind]) if self.is_sea(route[0]) else Counter()

            def has_the_cargo(ship):
                return aboard <= Counter(unit.type.name for unit in self.cargo_of(ship))

            self.ships[number] = self.pick(kind, zone, has_the_cargo)
        ship = self.ships[number]
        if not self.is_sea(route[0]):
            self.load(ship, units, route)
        elif self.is_sea(route[-1]):
            require(route[0] == ship.place, "the ship is not there")
            self.travel(ship, route)
        else:
            self.unload(ship, units, route)

    def load(self, ship, units, route):
        require(route[1:] == (ship.place,), "the ship is not there")
        require(not self.is_blocked(ship.place), "loading among enemies")
        require(not (ship.piece.fought or ship.piece.unloaded_to), "the ship's turn is over")
        for kind in units.elements():
            unit = self.pick(kind, route[0], lambda unit: not unit.has_moved and unit.left >= 1)
            unit.place, unit.aboard = ship.place, ship.piece.number
        bulk = sum(unit.type.bulk for unit in self.cargo_of(ship))
        require(bulk <= ship.type.capacity, "overloaded")

    def unload(self, ship, units, route):
        zone, shore = route
        require(zone == ship.place and not ship.piece.landed, "the ship cannot unload")
        require(ship.piece.unloaded_to in (None, shore), "a second shore")
        require(self.is_home(shore) and not self.enemies(shore), "an attack")
        for kind in units.elements():
            aboard = [unit for unit in self.cargo_of(ship) if unit.type.name == kind]
            require(aboard, f"no {kind} is aboard")
            aboard[0].place, aboard[0].aboard, aboard[0].is_used = shore, None, True
        ship.piece = ship.piece._replace(unloaded_to=shore)
        ship.left = 0

    def room_by_zone(self, units, placed):
        """The room on these units' decks and on new ones, less what the aircraft take."""
        room, new = Counter(), Counter()
        for unit in units:
            room[unit.place] += self.board.room_on(unit.piece) - (unit.type.deck_space or 0)
        for place, kind in placed:
            new[place] += self.board.types[kind].deck - (self.board.types[kind].deck_space or 0)
        for place, spare in new.items():
            room[place] += spare if self.board.rules.lands_on_bought_carriers else min(0, spare)
        return {name: room[name] for name in self.board.territories if self.is_sea(name)}

    def shortages(self, placed):
        room = self.room_by_zone(self.units, placed)
        return {zone: max(0, -spare) for zone, spare in room.items()}

    def all_could_land(self, placed):
        """Whether the units that had no orders could yet move so that every aircraft lands."""
        settled, sailing, adrift = [], [], []
        for unit in self.units:
            is_free = unit.piece.owner == self.player and not unit.is_used
            steps = int(max(0, unit.left))
            if is_free and unit.type.is_air:
                places = self.within(unit.place, steps)
                if unit.type.deck_space and not any(map(self.is_airfield, places)):
                    adrift.append((unit.type, places))
            elif is_free and self.board.room_on(unit.piece) and not unit.piece.kept:
                sailing.append((unit.type.deck, self.sails_to(unit.place, steps)))
            else:
                settled.append(unit)
        return self.decks_suffice(self.room_by_zone(settled, placed), sailing, adrift)
