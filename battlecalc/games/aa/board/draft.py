"""A board that is being changed into another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from math import inf

from battlecalc.games.aa.board.board import ANY_ROUND, Board, Turn
from battlecalc.games.aa.board.pieces import Conversion, Piece
from battlecalc.games.aa.board.prizes import new_owner


class Draft:
    """A copy of a board that can be edited. The original stays as it is."""

    def __init__(self, board: Board) -> None:
        self.original = board
        self.territories = dict(board.territories)
        self.turn = board.turn

    def finished(self) -> Board:
        return self.original._replace(territories=self.territories, turn=self.turn)

    def pieces_in(self, place: str) -> list[Piece]:
        return list(self.territories[place].pieces)

    def set_pieces(self, place: str, pieces: list[Piece]) -> None:
        self.territories[place] = self.territories[place]._replace(pieces=pieces)

    def add(self, place: str, pieces: Iterable[Piece]) -> None:
        self.set_pieces(place, [*self.pieces_in(place), *pieces])

    def remove(self, place: str, pieces: Iterable[Piece]) -> None:
        """Take away the pieces that have these numbers. Any that is not there is ignored."""
        numbers = {piece.number for piece in pieces}
        staying = [piece for piece in self.pieces_in(place) if piece.number not in numbers]
        self.set_pieces(place, staying)

    def update(self, place: str, changed: Piece) -> None:
        """Put this piece in place of the one there that has its number."""
        pieces = self.pieces_in(place)
        for index, piece in enumerate(pieces):
            if piece.number == changed.number:
                pieces[index] = changed
        self.set_pieces(place, pieces)

    def cargo_of(self, ship: Piece, zone: str) -> list[Piece]:
        return [piece for piece in self.pieces_in(zone) if piece.aboard == ship.number]

    def destroy(self, place: str, pieces: Iterable[Piece]) -> None:
        """Remove the pieces, and the troops that they carry."""
        lost = list(pieces)
        drowned = []
        for ship in lost:
            for piece in self.cargo_of(ship, place):
                if self.original.types[piece.type].is_land:
                    drowned.append(piece)
        self.remove(place, lost + drowned)

    def move(self, piece: Piece, start: str, end: str) -> None:
        """Move the piece and its cargo. It arrives as it is given here, with any changes."""
        moving = [piece, *self.cargo_of(piece, start)]
        self.remove(start, moving)
        self.add(end, moving)

    def capture(self, land: str, player: str) -> None:
        """The territory changes hands, with the enemy's buildings and guns.

        An ally's land is liberated. A player who regains its capital also gets back all the land
        that its allies have held for it.
        """
        owner = new_owner(self.finished(), land, player)
        unused_numbers = self._unused_numbers()
        pieces = []
        for piece in self.pieces_in(land):
            if self.original.between(player, piece.owner).at_war:
                pieces += self._captured(piece, land, player, owner, unused_numbers)
            else:
                pieces.append(piece)
        territory = self.territories[land]._replace(owner=owner, pieces=pieces)
        self.territories[land] = territory
        is_liberated_capital = territory.capital_of == owner and territory.original_owner == owner
        if is_liberated_capital:
            self._return_land_to(owner)
        turn = self.turn or Turn(player, round=ANY_ROUND)  # A map has no turn yet.
        self.turn = turn._replace(conquered=turn.conquered | {land})

    def _captured(
        self,
        piece: Piece,
        land: str,
        conqueror: str,
        next_owner: str,
        unused_numbers: Iterator[int],
    ) -> list[Piece]:
        """What an enemy's piece becomes when its land is captured: itself, others or nothing.

        The `next_owner` is the conqueror, or the ally for whom the land is liberated.
        """
        unit_type = self.original.types[piece.type]
        rules = unit_type.when_captured
        if conqueror in rules.destroyed_by or piece.owner in rules.destroyed_from:
            return []
        taken = piece._replace(owner=next_owner, moved=inf)  # It cannot move again this turn.
        # Some units turn into others when captured, as a major factory becomes a minor one.
        for conversion in rules.conversions:
            if conversion.applies(piece.owner, conqueror):
                return self._converted(taken, land, conversion, unused_numbers)
        if rules.damage:
            return [self._with_damage(taken, land, piece.bombing_damage + rules.damage)]
        return [taken]

    def _converted(
        self, piece: Piece, land: str, conversion: Conversion, unused_numbers: Iterator[int]
    ) -> list[Piece]:
        """The new units that a captured piece turns into. The first keeps the piece's number."""
        damage = piece.bombing_damage if conversion.keeps_damage else 0
        numbers = chain([piece.number], unused_numbers)
        converted = []
        for type_name, number in zip(conversion.into, numbers, strict=False):
            new_piece = piece._replace(type=type_name, number=number)
            converted.append(self._with_damage(new_piece, land, damage))
        return converted

    def _with_damage(self, piece: Piece, land: str, damage: int) -> Piece:
        """The piece with this much bombing damage, or with the most that it can take there."""
        most = self.original.most_damage(piece, land)
        return piece._replace(bombing_damage=min(damage, most))

    def _unused_numbers(self) -> Iterator[int]:
        """Numbers for new pieces, from above the highest on the draft or on its original."""
        highest = max(self.original.highest_number(), self.finished().highest_number())
        yield from count(highest + 1)

    def _return_land_to(self, player: str) -> None:
        """Give the player back its original land that its allies hold, with the buildings there."""
        for name, territory in self.territories.items():
            if territory.original_owner != player or territory.owner == player:
                continue
            if self.original.between(player, territory.owner).allied:
                pieces = []
                for piece in territory.pieces:
                    is_building = not self.original.types[piece.type].hit_points
                    pieces.append(piece._replace(owner=player) if is_building else piece)
                self.territories[name] = territory._replace(owner=player, pieces=pieces)


def with_placed_from_hand(board: Board, player: str, types: Sequence[str], factory: str) -> Board:
    """The board with these `types` struck off the player's bought units, as placed by `factory`.

    No piece is added here. A unit that the player has not bought is ignored, and uses no room.
    """
    in_hand = Counter(board.player(player).bought)
    left = in_hand - Counter(types)
    buyer = board.player(player)._replace(bought=list(left.elements()))
    board = board._replace(players={**board.players, player: buyer})
    if board.turn is None:
        return board
    # Each unit that has left the hand uses up some of the factory's room for this turn.
    placed = Counter(board.turn.placed)
    placed[factory] += in_hand.total() - left.total()
    return board._replace(turn=board.turn._replace(placed=placed))
