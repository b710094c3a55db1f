"""A board that is being changed into another."""

from __future__ import annotations

from collections.abc import Iterable

from battlecalc.games.aa.board.board import Board, Turn
from battlecalc.games.aa.board.pieces import Piece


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
        numbers = {piece.number for piece in pieces}
        self.set_pieces(place, [p for p in self.pieces_in(place) if p.number not in numbers])

    def cargo_of(self, ship: Piece, zone: str) -> list[Piece]:
        return [piece for piece in self.pieces_in(zone) if piece.aboard == ship.number]

    def destroy(self, place: str, pieces: Iterable[Piece]) -> None:
        """Remove the pieces, and the troops that they carry."""
        lost = list(pieces)
        for ship in tuple(lost):
            for piece in self.cargo_of(ship, place):
                if self.original.types[piece.type].is_land:
                    lost.append(piece)
        self.remove(place, lost)

    def move(self, piece: Piece, start: str, end: str) -> None:
        """The piece arrives as it is given, and whatever it carries goes with it."""
        moving = [piece, *self.cargo_of(piece, start)]
        self.remove(start, moving)
        self.add(end, moving)

    def capture(self, land: str, player: str) -> None:
        """The territory changes hands, with the enemy's buildings and guns."""
        pieces = []
        for piece in self.pieces_in(land):
            is_enemy = self.original.between(player, piece.owner).at_war
            pieces.append(piece._replace(owner=player) if is_enemy else piece)
        self.territories[land] = self.territories[land]._replace(owner=player, pieces=pieces)
        turn = self.turn or Turn(player, round=0)
        self.turn = turn._replace(conquered=turn.conquered | {land})
