"""A board from `small_boards` once the Reds have moved, and as a TripleA save.

The game is that of `played_maps`. Nothing here uses the code that moves units in the product.
"""

import gzip
from collections import defaultdict
from itertools import combinations
from unittest.mock import patch

import outposts
from java_streams import Java, array_list, hash_map, hash_set, stream
from outposts import PLAIN, Save
from played_maps import ON, SIDES, UNITS

PLAYER = "Reds"
ENEMIES = [player for player, side in SIDES.items() if side != SIDES[PLAYER]]
CAN_BE_IGNORED = "submarine", "transport"


class MovesMade:
    """Where every piece stands after the moves of a row, before any die is rolled."""

    def __init__(self, board, moves):
        self.board = board
        self.pieces = {name: list(place.pieces) for name, place in board.territories.items()}
        self.owners = {name: place.owner for name, place in board.territories.items()}
        self.came_from = defaultdict(dict)
        """By place and origin, the pieces that have entered."""
        self.holds = {}
        """By a transport's number in the moves, the ship and then its cargo."""
        for move in moves:
            if move.get("transport"):
                self._ferry(move)
            else:
                self._go(move["route"], self._pick_up(move["route"][0], move["units"]))

    def is_sea(self, name):
        return self.board.territories[name].water

    def enemies_in(self, name):
        """Those that can fight, which buildings cannot."""
        enemies = [piece for piece in self.pieces[name] if piece.owner in ENEMIES]
        return [piece for piece in enemies if self.board.types[piece.type].hit_points]

    def battle_sites(self, target):
        """The target, and any zone where a landing must first fight a surface warship."""
        sites = [target]
        for origin, pieces in self.came_from[target].items():
            is_blocked = any(enemy.type not in CAN_BE_IGNORED for enemy in self.enemies_in(origin))
            if is_blocked and any(piece.landed for piece in pieces):
                sites.append(origin)
        return sites

    def after_victory(self, target):
        """The board once every battle is won without loss, and the aircraft have flown off."""
        won = self.battle_sites(target)
        territories = {}
        for name, place in self.board.territories.items():
            left = []
            for piece in self.pieces[name]:
                is_beaten = name in won and piece.owner in ENEMIES
                has_flown = piece.moved and self.board.types[piece.type].is_air
                if not (is_beaten or has_flown):
                    left.append(piece)
            owner = PLAYER if name == target and not place.water else self.owners[name]
            territories[name] = place._replace(owner=owner, pieces=left)
        return self.board._replace(territories=territories)

    def _pick_up(self, name, units):
        taken = [piece for hold in self.holds.values() for piece in hold]
        found = []
        for kind, count in units.items():
            idle = [
                piece
                for piece in self.pieces[name]
                if (piece.type, piece.owner, piece.moved) == (kind, PLAYER, 0)
                and piece not in taken
            ]
            assert len(idle) >= count, f"{name} has no {count} {kind} to move"
            found += idle[:count]
        return found

    def _go(self, route, pieces, **changes):
        arrived = []
        for piece in pieces:
            self.pieces[route[0]].remove(piece)
            arrived.append(piece._replace(moved=piece.moved + len(route) - 1, **changes))
        self.pieces[route[-1]] += arrived
        if len(route) > 1:
            self.came_from[route[-1]].setdefault(route[-2], []).extend(arrived)
        if any(self.board.types[piece.type].is_land for piece in pieces):
            for name in route[1:-1]:
                if self.owners[name] in ENEMIES:
                    self.owners[name] = PLAYER
        return arrived

    def _ferry(self, move):
        route, number = move["route"], move["transport"]
        if number not in self.holds:
            zone = route[0] if self.is_sea(route[0]) else route[1]
            self.holds[number] = self._pick_up(zone, {"transport": 1})
        ship, *cargo = self.holds[number]
        if not self.is_sea(route[0]):
            self.holds[number] += self._go(route, self._pick_up(route[0], move["units"]))
        elif self.is_sea(route[-1]):
            self.holds[number] = self._go(route, [ship, *cargo])
        else:
            self._go(route, cargo, landed=True)
            self.holds[number] = [ship]


class BoardSave(Save):
    """A save in the Reds' turn, once these moves have been made."""

    def __init__(self, board, moves=(), properties=()):
        super().__init__("2.6")
        self.properties = dict.fromkeys([*ON, *properties], True)
        self.players = {name: self.player(name) for name in SIDES}
        self.types = {name: self._unit_type(name) for name in UNITS}
        self.advances, self.conquered, self.step = [], [], "CombatMove"
        self._add_support("artillery", "Guns", ["infantry", "mech"])
        self._add_support("tank", "Cover", ["tactical"])
        self._add_support("fighter", "Cover", ["tactical"])

        self.made = made = MovesMade(board, moves)
        self.units = {}
        for name, place in board.territories.items():
            self.territory(name, water=place.water)
            self.neighbours[name] = list(place.neighbours)
            self.territories[name].fields["owner"] = self.players.get(made.owners[name])
            for piece in made.pieces[name]:
                state = {"wasAmphibious": piece.landed, "alreadyMoved": piece.moved}
                (self.units[piece.number],) = self.place(
                    name, piece.owner, {piece.type: 1}, **state
                )

    def attacking(self, target):
        """The combat move is over, and the battles for this place are pending."""
        attack, *sea_battles = map(self._battle, self.made.battle_sites(target))
        self.waits[attack] = sea_battles
        return self

    def after_battles(self, *conquered):
        """It is the non-combat move, and these places have just been taken."""
        self.conquered, self.step = conquered, "NonCombatMove"
        return self

    def _unit_type(self, name):
        _, attack, defence, options = UNITS[name]
        fields = {**PLAIN, "attack": attack, "defense": defence, "movement": 1, "isSub": False}
        fields |= {"willNotFireIfPresent": None, "consumesUnits": None, **options}
        return self.named("UnitType", name, {"unitAttachment": Java("game.UnitRules", **fields)})

    def _add_support(self, giver, bonus, receivers):
        support = self.support()
        support.fields["bonusType"] = Java("game.BonusType", name=bonus, count=1)
        support.fields["unitType"] = array_list([self.types[name] for name in receivers])
        attachments = self.types[giver].parent.fields["attachments"]
        attachments.extras += [f"supportAttachment{bonus}", support]

    def _stored(self, pieces):
        return [self.units[piece.number] for piece in pieces]

    def _battle(self, site):
        made = self.made
        attackers = [piece for piece in made.pieces[site] if piece.owner == PLAYER]
        defenders = made.enemies_in(site)
        origins = {}
        for origin, pieces in made.came_from[site].items():
            stayed = [piece for piece in pieces if piece in attackers]
            origins[self.territories[origin]] = array_list(self._stored(stayed))
        kind = "MustFightBattle" if defenders else "NonFightingBattle"
        sides = self._stored(attackers), self._stored(defenders)
        return self.battle(site, *sides, kind, attackingFromMap=hash_map(origins))

    def data(self):
        # `Save` looks up each type's price in its own table.
        with patch.dict(outposts.UNITS, UNITS):
            data = super().data()
        steps = [
            Java("game.GameStep", name=f"{name}CombatMove", player=player)
            for name, player in self.players.items()
        ]
        if self.step != "CombatMove":
            steps.insert(
                1, Java("game.GameStep", name=PLAYER + self.step, player=self.players[PLAYER])
            )
            data.fields["sequence"].fields["currentIndex"] = 1
        data.fields["sequence"].fields["steps"] = array_list(steps)
        data.fields["relationships"].fields["relationships"] = hash_map(self._relationships())
        return data

    def bytes(self):
        tracker = Java(
            "game.BattleTracker",
            pendingBattles=hash_set(self.battles),
            dependencies=hash_map({late: hash_set(early) for late, early in self.waits.items()}),
            conquered=hash_set(self.territories[name] for name in self.conquered),
        )
        state = Java("game.BattleExtendedDelegateState", battleTracker=tracker, **self.state)
        version = Java("game.Version", major=2, minor=6)
        return gzip.compress(stream(version, self.data(), "battle", state, "<EndDelegateList>"))

    def _relationships(self):
        for one, other in combinations(SIDES, 2):
            stance = "allied" if SIDES[one] == SIDES[other] else "war"
            attachment = {"relationshipTypeAttachment": Java("game.Stance", archeType=stance)}
            kind = self.named("RelationshipType", stance, attachment)
            pair = Java("game.Related", player1=self.players[one], player2=self.players[other])
            yield pair, Java("game.Relationship", relationshipType=kind)
