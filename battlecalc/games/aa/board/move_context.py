"""The board as one player's combat move finds it: where it may go, and with what."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import cache, partial

from battlecalc.games.aa.board.battles import able, attackers, bombarding, is_ignorable
from battlecalc.games.aa.board.board import FIGHT, UNDEFENDED, Board, Restriction, Turn
from battlecalc.games.aa.board.board_rules import ANYWHERE, NEVER
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.scrambling import scramblers


class Stack:
    """Units of the player's that are alike, and stand together with as much movement left."""

    __slots__ = "cargo", "left", "origin", "pieces", "unit_type"

    def __init__(self, origin: str, own: UnitType, left: float, cargo: list[Piece]) -> None:
        self.origin, self.unit_type, self.left, self.cargo = origin, own, left, cargo
        self.pieces: list[Piece] = []

    @property
    def piece(self) -> Piece:
        return self.pieces[0]

    @property
    def is_unmoved(self) -> bool:
        return not self.piece.moved


class MoveContext:
    """This turn if the move is under way. Else its next, once repairs and bases have acted."""

    def __init__(self, board: Board, player: str, scramble: bool = False) -> None:
        """With `scramble`, the enemy is expected to scramble wherever it can."""
        self.scramble = scramble
        self.board, self.player, self.rules = board, player, board.rules
        turn = board.turn or Turn(None)
        self.under_way = turn.moving and turn.player == player
        self.turn = turn if self.under_way else Turn(player)
        self.new_enemies = turn.new_enemies if turn.player == player else frozenset()
        self.relation_to = cache(partial(board.between, player))
        self.restriction = board.player(player).restriction
        if any(self.relation_to(other).at_war for other in self.restriction.lifted_by):
            self.restriction = Restriction()
        self.enemies_in, self.pieces_in = cache(self._enemies_in), cache(self._pieces_in)
        self.stacks_in = cache(self._stacks_in)

    def _enemies_in(self, name: str) -> list[Piece]:
        return [
            piece
            for piece in self.board.territories[name].pieces
            if self.relation_to(piece.owner).at_war and not (piece.absent and self.under_way)
        ]

    def guards_in(self, name: str) -> list[Piece]:
        """The enemies there that are more than buildings, guns and cargo."""
        types, water = self.board.types, self.board.territories[name].water
        enemies = self.enemies_in(name)
        return [
            p for p in enemies if types[p.type].hit_points and not (water and types[p.type].is_land)
        ]

    def is_clear(self, zone: str) -> bool:
        return all(is_ignorable(self.board, piece) for piece in self.guards_in(zone))

    def must_clear(self, zone: str) -> bool:
        """Whether a landing from this zone waits on a sea battle."""
        if not self.is_clear(zone):
            return True
        return self.scramble and bool(scramblers(self.board, zone, self.player))

    def may_bombard_from(self, zone: str) -> bool:
        return not self.must_clear(zone) and zone not in self.turn.no_bombardment

    def is_enemy_land(self, name: str) -> bool:
        territory = self.board.territories[name]
        return not territory.water and self.relation_to(territory.owner).at_war

    def is_barred(self, name: str) -> bool:
        territories, only, _ = self.restriction
        return self.board.territories[name].impassable or (name in territories) != only

    def can_land_in(self, name: str) -> bool:
        territory = self.board.territories[name]
        terms = self.relation_to(territory.owner)
        return (
            terms.lands and terms.overflies and not (territory.water or name in self.turn.conquered)
        )

    def _pieces_in(self, name: str) -> list[Piece]:
        """The player's own."""
        pieces = [p for p in self.board.territories[name].pieces if p.owner == self.player]
        if self.under_way or not pieces:
            return pieces
        ashore = not self.board.territories[name].water
        bases = self._bases([name])
        ports = bases if ashore else self._bases([name, *self.board.territories[name].neighbours])
        return [
            self._ready(p, ports if self.board.types[p.type].is_ship else bases, ashore)
            for p in pieces
        ]

    def _bases(self, names: list[str]) -> list[UnitType]:
        board = self.board
        return [
            own
            for name in names
            if name == names[0] or not board.territories[name].water
            for piece in board.territories[name].pieces
            if ((own := board.types[piece.type]).gives_movement or own.repairs)
            and self.relation_to(piece.owner).allied
            and piece.aboard is None
            and not board.is_disabled(piece)
        ]

    def _ready(self, piece: Piece, bases: list[UnitType], ashore: bool) -> Piece:
        bonuses = [
            base.gives_movement[piece.type] for base in bases if piece.type in base.gives_movement
        ]
        mended = {ANYWHERE: piece.hits, NEVER: 0}.get(self.rules.repairs)
        if mended is None:
            mended = max([base.repairs.get(piece.type, 0) for base in bases], default=0)
        afloat = self.board.types[piece.type].is_land and not ashore
        return Piece(
            *piece[:3],
            hits=max(0, piece.hits - mended),
            bombing_damage=piece.bombing_damage,
            aboard=piece.aboard if afloat else None,
            bonus=max(bonuses, default=0) if self.rules.bases_give_movement else 0,
        )

    def _stacks_in(self, name: str) -> list[Stack]:
        """Those free to move: not cargo, and not those that have moved into a battle."""
        board, territory = self.board, self.board.territories[name]
        fighting = self.under_way and any(
            battle.site == name for battle in board.battles if battle.kind != UNDEFENDED
        )
        aboard: dict[int | None, list[Piece]] = defaultdict(list)
        for piece in [
            *self.pieces_in(name),
            *[p for p in territory.pieces if p.owner != self.player],
        ]:
            if territory.water and board.types[piece.type].is_land and piece.aboard is not None:
                aboard[piece.aboard].append(piece)
        guests = [
            p
            for p in territory.pieces
            if p.owner != self.player and self._carries_ours(aboard[p.number])
        ]
        stacks: dict[Hashable, Stack] = {}
        for piece in [*self.pieces_in(name), *guests]:
            own, cargo = board.type_of(piece), aboard[piece.number]
            stopped = piece.owner != self.player or piece.unloaded_to or (fighting and piece.moved)
            left = (
                -1
                if stopped or own.movement + piece.bonus <= 0
                else own.movement + piece.bonus - piece.moved
            )
            idle = piece.absent or board.is_disabled(piece) or (territory.water and own.is_land)
            if (left > 0 or cargo or not piece.moved) and not idle:
                load = sorted([(p.type, p.owner, p.hits, p.boarded) for p in cargo])
                key = piece._replace(number=0), *load
                stacks.setdefault(key, Stack(name, own, left, cargo)).pieces.append(piece)
        return list(stacks.values())

    def _carries_ours(self, cargo: list[Piece]) -> bool:
        return any(piece.owner == self.player for piece in cargo)

    def present(self, site: str) -> list[Piece]:
        """Those that are in a battle there without a move."""
        if self.under_way:
            battle = self.board.pending_in(site, FIGHT)
            ships = bombarding(self.board, battle) if battle else []
            return attackers(self.board, site, self.player) + ships
        return able(self.board, self.pieces_in(site), self.board.territories[site].water)
