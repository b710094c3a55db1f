"""The board as one player's move finds it: where it may go, and with what.

A parameter called `name` is the name of a place. A *base* is a building, such as an airfield or a
harbour, that gives movement or repairs. A piece is `absent` if it has submerged or fought an air
battle this turn, and `kept` if the user has asked that it stay where it is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache, cached_property, partial
from math import inf

from battlecalc.games.aa.board.battles import able_to_fight, attackers, bombarding, is_ignorable
from battlecalc.games.aa.board.board import BattleKind, Board, Restriction, Turn
from battlecalc.games.aa.board.board_rules import Repairs
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.scrambling import scramblers

STOPPED = -1
"""The movement left to a unit that may not move at all. TripleA marks one in the same way."""

LAUNCH_CAPACITY = UnitType("")
"""The made-up type of a stack that stands for the room of bases to launch airborne troops."""


class Stack:
    """Units of the player's that are alike, and stand together with as much movement left."""

    __slots__ = "cargo", "movement_left", "origin", "pieces", "unit_type"

    def __init__(
        self, origin: str, unit_type: UnitType, movement_left: float, cargo: list[Piece]
    ) -> None:
        self.origin = origin
        self.unit_type = unit_type
        self.movement_left = movement_left
        self.cargo = cargo
        self.pieces: list[Piece] = []

    @property
    def piece(self) -> Piece:
        """One of the pieces, which can stand for any of them."""
        return self.pieces[0]

    @property
    def is_launch_capacity(self) -> bool:
        """Whether it is no real units, but the room that bases have to launch airborne troops."""
        return self.unit_type.name == LAUNCH_CAPACITY.name

    @property
    def is_unmoved(self) -> bool:
        return not self.piece.moved


class MoveContext:
    """The state in which a player's move finds the board.

    A combat move is this turn's if it is under way. Otherwise it is the player's next, once repairs
    and bases have acted. A non-combat move takes the board as it is.
    """

    def __init__(
        self,
        board: Board,
        player: str,
        scramble: bool = False,
        invaded: Sequence[str] = (),
        non_combat: bool = False,
    ) -> None:
        """With `scramble`, the enemy is expected to scramble wherever it can."""
        self.board = board
        self.player = player
        self.scramble = scramble
        self.invaded = invaded
        """The places that the player will attack. In some games, the enemy may scramble against a
        landing only from the invaded place itself."""
        self.non_combat = non_combat
        self.rules = board.rules

        board_turn = board.turn or Turn(player=None)
        is_players_turn = board_turn.player == player
        combat_move_has_begun = board_turn.moving
        self.under_way = is_players_turn and (combat_move_has_begun or non_combat)
        """Whether this move belongs to the turn that the board is in the middle of."""
        # Any other move belongs to a fresh turn, with nothing conquered yet.
        self.turn = board_turn if self.under_way else Turn(player)
        self.new_enemies = board_turn.new_enemies if is_players_turn else frozenset()
        """The players on whom war has been declared this turn, even before any unit has moved."""

        self.relation_to = cache(partial(board.between, player))
        self.enemies_in = cache(self._enemies_in)
        self.pieces_in = cache(self._pieces_in)
        self.stacks_able_to_act = cache(self._stacks_able_to_act)
        self.needs_sea_battle = cache(self._needs_sea_battle)

        # Some powers are kept out of certain places only until they are at war.
        self.restriction = board.player(player).restriction
        if any(self.relation_to(other).at_war for other in self.restriction.lifted_by):
            self.restriction = Restriction()

    def _enemies_in(self, name: str) -> list[Piece]:
        """The enemy's units there. Those that have submerged are back by the next turn."""
        return [
            piece
            for piece in self.board.territories[name].pieces
            if self.relation_to(piece.owner).at_war and not (piece.absent and self.under_way)
        ]

    def guards_in(self, name: str) -> list[Piece]:
        """The enemies there that can take a hit: not buildings, nor troops that are cargo."""
        at_sea = self.board.territories[name].water
        guards = []
        for piece in self.enemies_in(name):
            unit_type = self.board.types[piece.type]
            is_cargo = at_sea and unit_type.is_land
            if unit_type.hit_points and not is_cargo:
                guards.append(piece)
        return guards

    def is_clear(self, zone: str) -> bool:
        """Whether ships may ignore all the enemies in this zone."""
        return all(is_ignorable(self.board, piece) for piece in self.guards_in(zone))

    def _needs_sea_battle(self, zone: str) -> bool:
        """Whether a landing from this zone waits on a sea battle."""
        if not self.is_clear(zone):
            return True
        # Aircraft that scramble make a sea battle even in an empty zone.
        if not self.scramble:
            return False
        neighbours = self.board.territories[zone].neighbours
        invaded_shores = [name for name in neighbours if name in self.invaded]
        return bool(scramblers(self.board, zone, self.player, invaded_shores))

    def may_bombard_from(self, zone: str) -> bool:
        """Whether ships there may bombard. A sea battle or a kamikaze strike forbids it."""
        if self.non_combat:
            return False
        return not self.needs_sea_battle(zone) and zone not in self.turn.no_bombardment

    def adds_bombardment(self, ship: Stack, site: str) -> bool:
        """Whether this ship can bombard the site, and is not already due to."""
        if not ship.unit_type.bombard or ship.piece.owner != self.player:
            return False
        return self._site_bombarded_by.get(ship.piece.number) != site

    @cached_property
    def _site_bombarded_by(self) -> dict[int, str]:
        """The place that each ship, by its number, bombards for a landing that has been made."""
        sites = {}
        if self.under_way:
            for battle in self.board.battles:
                for ship in bombarding(self.board, battle):
                    sites[ship.number] = battle.site
        return sites

    def is_transport_free_to_leave(self, piece: Piece, name: str) -> bool:
        """Whether the piece is a transport, and may ignore every enemy in this zone."""
        unit_type = self.board.types[piece.type]
        return unit_type.is_ship and unit_type.capacity > 0 and self.is_clear(name)

    def may_send(self, unit_type: UnitType) -> bool:
        """Whether the type has a part in this move. AA guns wait for the non-combat move."""
        return self.non_combat or unit_type.can_attack

    def may_load(self, ship: Piece) -> bool:
        """Whether troops may board this transport, and leave it again in this move."""
        if ship.owner != self.player or ship.unloaded_to:
            return False
        # A ship that has fought may not load after the battles. A saved game sets `fought` on such
        # a ship. If this program made the combat move, it set `moved` to `inf` instead.
        has_fought = ship.fought or ship.moved == inf
        return not (self.non_combat and has_fought)

    def may_unload(self, ship: Piece, site: str) -> bool:
        """Whether this transport may put troops ashore there.

        In one turn a transport unloads to one place, and in only one of the two moves.
        """
        unloaded_in_combat = self.non_combat and ship.landed  # On a ship, `landed` marks that.
        return ship.unloaded_to in (None, site) and not unloaded_in_combat

    def is_enemy_land(self, name: str) -> bool:
        territory = self.board.territories[name]
        return not territory.water and self.relation_to(territory.owner).at_war

    def is_barred(self, name: str) -> bool:
        """Whether none of the player's units may be there."""
        if self.board.territories[name].impassable:
            return True
        is_listed = name in self.restriction.territories
        if self.restriction.only:
            return not is_listed  # The list is of the only places where the player may be.
        return is_listed

    def can_land_in(self, name: str) -> bool:
        """Whether the player's aircraft may end the turn on this land."""
        territory = self.board.territories[name]
        if territory.water or name in self.turn.conquered:
            return False
        relation = self.relation_to(territory.owner)
        return relation.lands and relation.overflies

    def _pieces_in(self, name: str) -> list[Piece]:
        """The player's units there, as they are for this move."""
        territory = self.board.territories[name]
        pieces = [piece for piece in territory.pieces if piece.owner == self.player]
        if self.under_way or not pieces:
            return pieces

        # The turn has yet to begin, so the bases have yet to repair them and to add movement.
        bases = self._bases_in(name)
        bases_on_shore = []
        if territory.water:
            for neighbour in territory.neighbours:
                if not self.board.territories[neighbour].water:
                    bases_on_shore += self._bases_in(neighbour)

        ready = []
        for piece in pieces:
            # Naval bases serve the ships beside them. Other units need a base where they stand.
            serving = bases + bases_on_shore if self.board.types[piece.type].is_ship else bases
            ready.append(self._at_turn_start(piece, serving, territory.water))
        return ready

    def _bases_in(self, name: str) -> list[UnitType]:
        """The working friendly units there that give movement, or repair."""
        bases = []
        for piece in self.board.territories[name].pieces:
            unit_type = self.board.types[piece.type]
            if not (unit_type.gives_movement or unit_type.repairs):
                continue
            works = piece.aboard is None and not self.board.is_disabled(piece)
            if works and self.relation_to(piece.owner).allied:
                bases.append(unit_type)
        return bases

    def _at_turn_start(self, piece: Piece, bases: list[UnitType], at_sea: bool) -> Piece:
        """The unit as it starts a turn: unmoved, repaired, and with the best base's bonus."""
        bonus = 0
        if bases and self.rules.bases_give_movement:
            serving = [base for base in bases if piece.type in base.gives_movement]
            bonus = max([base.gives_movement[piece.type] for base in serving], default=0)
        is_cargo = at_sea and self.board.types[piece.type].is_land
        # The fields that are not given here record one turn's moves, and start afresh.
        return Piece(
            piece.type,
            piece.owner,
            piece.number,
            hits=self._hits_after_repair(piece, bases),
            bombing_damage=piece.bombing_damage,
            aboard=piece.aboard if is_cargo else None,
            bonus=bonus,
            kept=piece.kept,
        )

    def _hits_after_repair(self, piece: Piece, bases: list[UnitType]) -> int:
        """The hits that the unit still has as its turn starts, with these bases at hand."""
        if not piece.hits or self.rules.repairs is Repairs.ANYWHERE:
            return 0
        if self.rules.repairs is Repairs.NEVER:
            return piece.hits
        # The best base mends the unit. Several do not add up.
        repaired = max([base.repairs.get(piece.type, 0) for base in bases], default=0)
        return max(0, piece.hits - repaired)

    def _stacks_able_to_act(self, name: str) -> list[Stack]:
        """The player's units there that can still move, load or unload, with like ones stacked."""
        if self.turn.moves_are_over:
            return []
        pieces, cargo_of = self._pieces_and_cargo(name)
        has_battle = self._has_battle(name)
        stacks: dict[Hashable, Stack] = {}
        for piece in pieces:
            unit_type = self.board.type_of(piece)
            cargo = cargo_of.get(piece.number, [])
            is_allys_ship = piece.owner != self.player
            if is_allys_ship or (has_battle and self._must_stay_in_battle(piece, name)):
                steps_left: float = STOPPED
            else:
                steps_left = _movement_left(piece, unit_type)
            if not self._can_act(piece, unit_type, steps_left, cargo):
                continue
            likeness = self._likeness(piece, unit_type, cargo)
            if likeness not in stacks:
                stacks[likeness] = Stack(name, unit_type, steps_left, cargo)
            stacks[likeness].pieces.append(piece)
        return list(stacks.values())

    def _must_stay_in_battle(self, piece: Piece, site: str) -> bool:
        """Whether the piece moved into the battle there. One that began the turn there may go."""
        return bool(piece.moved) and not self.is_transport_free_to_leave(piece, site)

    def stacks_able_to_act_by_piece_number(self, name: str) -> dict[int, Stack]:
        """The stack of each piece there. A piece that can no longer act has no entry."""
        stack_of = {}
        for stack in self.stacks_able_to_act(name):
            for piece in stack.pieces:
                stack_of[piece.number] = stack
        return stack_of

    def _pieces_and_cargo(self, name: str) -> tuple[list[Piece], dict[int, list[Piece]]]:
        """The units there that the player could move, and the troops aboard, by their ship."""
        territory = self.board.territories[name]
        pieces = self.pieces_in(name)
        if not territory.water:
            return pieces, {}
        foreign = [piece for piece in territory.pieces if piece.owner != self.player]
        cargo_of = self._cargo_by_ship([*pieces, *foreign])
        usable = [piece for piece in pieces if not self.board.type_of(piece).is_land]
        for ship in foreign:
            # An ally's transport stays where it is, but the player's troops may land from it.
            if self._has_players_troops(cargo_of.get(ship.number, [])):
                usable.append(ship)
        return usable, cargo_of

    def _has_battle(self, name: str) -> bool:
        """Whether this turn has a battle or raid pending there. An unopposed attack is neither."""
        if not self.under_way:
            return False
        battles_there = [battle for battle in self.board.battles if battle.site == name]
        return any(battle.kind is not BattleKind.UNDEFENDED for battle in battles_there)

    def _can_act(
        self, piece: Piece, unit_type: UnitType, steps_left: float, cargo: list[Piece]
    ) -> bool:
        """Whether a unit with this movement left, and this cargo, can still do anything."""
        if piece.absent or piece.kept or self.board.is_disabled(piece):
            return False
        if any(unit.kept for unit in cargo):
            return False  # The ship would take along troops that are to stay.
        if steps_left > 0:
            return True
        # With no steps left it can only act where it stands, so whoever moves a stack must check
        # the stack's `movement_left`.
        if not piece.moved:
            return True  # An ally's transport, for one, has no steps but may unload where it lies.
        has_troops_to_unload = bool(cargo)
        return has_troops_to_unload or self._is_transport_after_combat(unit_type)

    def _is_transport_after_combat(self, unit_type: UnitType) -> bool:
        """Whether it is a transport after the battles, which may load even once it has stopped."""
        return self.non_combat and unit_type.is_ship and unit_type.capacity > 0

    def _likeness(self, piece: Piece, unit_type: UnitType, cargo: list[Piece]) -> Hashable:
        """A key that is the same for units that can stand in for one another.

        They must have equal fields but for `number`, equal cargo, and the same place to bombard.
        """
        # `fought` is ignored too, except where it stops a transport from loading: see `may_load`.
        fought = piece.fought and self._is_transport_after_combat(unit_type)
        unnumbered = piece._replace(number=0, fought=fought)
        load = sorted([(unit.type, unit.owner, unit.hits, unit.boarded) for unit in cargo])
        bombarded_site = self._site_bombarded_by.get(piece.number)
        return unnumbered, bombarded_site, *load

    def _cargo_by_ship(self, pieces: list[Piece]) -> dict[int, list[Piece]]:
        """The troops among these, by the number of the ship that carries them."""
        cargo = defaultdict(list)
        for piece in pieces:
            if piece.aboard is not None and self.board.types[piece.type].is_land:
                cargo[piece.aboard].append(piece)
        return cargo

    def _has_players_troops(self, cargo: list[Piece]) -> bool:
        """Whether any of this cargo is the player's."""
        return any(piece.owner == self.player for piece in cargo)

    def guests_in(self, zone: str) -> list[Piece]:
        """The allies' aircraft there that need the player's decks, as the allies' own are full."""
        board = self.board
        allies = [
            piece
            for piece in board.territories[zone].pieces
            if piece.owner != self.player and self.relation_to(piece.owner).allied
        ]
        room = sum(map(board.room_on, allies))
        guests = []
        for piece in allies:
            space = board.deck_space_for(piece)  # It is 0 for a ship, so no ship is a guest.
            if space > room:
                guests.append(piece)
            else:
                room -= space
        return guests

    def attackers_so_far(self, site: str) -> list[Piece]:
        """The player's units that would fight or bombard there if no further move were made."""
        if not self.under_way:
            # No unit has moved yet, so only those that start the turn there would fight.
            at_sea = self.board.territories[site].water
            return able_to_fight(self.board, self.pieces_in(site), at_sea)
        battle = self.board.pending_in(site, BattleKind.FIGHT)
        bombarding_ships = bombarding(self.board, battle) if battle else []
        return attackers(self.board, site, self.player) + bombarding_ships


def _movement_left(piece: Piece, unit_type: UnitType) -> float:
    """The steps that the unit can still take: `STOPPED` for a building or an unloaded ship."""
    movement = unit_type.movement + piece.bonus
    if movement <= 0 or piece.unloaded_to:
        return STOPPED
    return movement - piece.moved
