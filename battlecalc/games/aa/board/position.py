"""A game at one moment. Every question about a board is asked of a position.

The *index* holds facts that take a scan of the whole board, and that no move can change. The rules
of movement are imported late, since a typed battle under a map's rules never needs them. The
functions at the end are there to be given to `Position.cached`.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol, TypeVar, TypeVarTuple, cast

from battlecalc.games.aa.board.board import BattleKind, Board, Turn
from battlecalc.games.aa.board.draft import Draft, with_placed_from_hand
from battlecalc.games.aa.board.endings import (
    Ending,
    after_battle,
    repaired,
    stranded_aircraft,
    victory,
)
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.rulesets.model import Rules

if TYPE_CHECKING:
    from battlecalc.games.aa.board.combat_move import CombatMove
    from battlecalc.games.aa.board.non_combat import NonCombatMove
    from battlecalc.games.aa.board.reach import BoardIndex
    from battlecalc.games.aa.board.trips import Trip

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class Rulebook(Protocol):
    """A game's rules of battle, for whichever player is fighting."""

    name: str
    """What the player called the game: its file, or its name in TripleA."""
    game_name: str
    map_name: str

    def rules(self, player: str | None = None, tech: Sequence[str] = (), option: str = "") -> Rules:
        """The rules for this player, with these technologies besides their own."""

    def technology(self, word: str, option: str) -> str:
        """The game's own name for a technology."""


class Position:
    """The rules, the board and the turn. It never changes: each change gives a new position."""

    def __init__(self, rulebook: Rulebook, board: Board, index: BoardIndex | None = None) -> None:
        self.rulebook = rulebook
        self.board = board
        self.rules = rulebook.rules
        self.technology = rulebook.technology
        self.game_name = rulebook.game_name
        self._index = index
        self._awaited: tuple[str, Position] | None = None
        """Set by `awaiting`: a player who is expected to move, and the position after its move."""
        self._known: dict[Hashable, object] = {}

    def __reduce__(self) -> tuple[type[Position], tuple[Rulebook, Board], dict[str, object]]:
        """Pickle the position for a worker process, without the index or any cached answers."""
        return Position, (self.rulebook, self.board), {"_awaited": self._awaited}

    def cached(self, work_out: Callable[[Position, *Arguments], T], *arguments: *Arguments) -> T:
        """`work_out(position, *arguments)`, which is kept for as long as the position is."""
        key = work_out, *arguments
        if key not in self._known:
            self._known[key] = work_out(self, *arguments)
        return cast(T, self._known[key])

    def _with(self, board: Board) -> Position:
        """The position with another board. It keeps the index, but no cached answers."""
        if board is self.board:
            return self
        changed = Position(self.rulebook, board, self._index)
        changed._awaited = self._awaited
        return changed

    # Edits.

    def place(self, site: str, pieces: Iterable[Piece]) -> Position:
        """The position with new pieces there, each given a number of its own."""
        draft = Draft(self.board)
        draft.add(site, self._numbered(pieces))
        # The index knows which types each player has, so it is made afresh.
        return Position(self.rulebook, draft.finished())

    def arrive(self, pieces: Sequence[Piece], start: str | None, end: str) -> Position:
        """The position with one player's pieces moved from `start` to `end`, legally or not.

        If `start` is None, the pieces are new to the board. Among enemies they begin a battle.
        """
        from battlecalc.games.aa.board.arriving import after_arrival

        if start is not None:
            return self._with(after_arrival(self.board, pieces, start, end))
        # New pieces may be of a type that the index lacks, so it is made afresh.
        board = after_arrival(self.board, self._numbered(pieces), None, end)
        return Position(self.rulebook, board)

    def without_in_hand(self, player: str, types: Sequence[str], factory: str) -> Position:
        """The position in which these bought units no longer wait to be placed."""
        return self._with(with_placed_from_hand(self.board, player, types, factory))

    def fly(self, aircraft: Sequence[Piece], start: str, end: str) -> Position:
        """The position with these aircraft moved to `end`, where they begin no battle."""
        draft = Draft(self.board)
        for piece in aircraft:
            draft.move(piece, start, end)
        return self._with(draft.finished())

    def _numbered(self, pieces: Iterable[Piece]) -> list[Piece]:
        """The pieces, each with a number that no other on the board has."""
        first = self.cached(_unused_number)
        return [piece._replace(number=number) for number, piece in enumerate(pieces, first)]

    def remove(self, pieces: Mapping[str, Iterable[Piece]]) -> Position:
        """The position without these pieces, which are given by where they stand."""
        if not pieces:
            return self
        draft = Draft(self.board)
        for site, gone in pieces.items():
            draft.destroy(site, gone)
        return self._with(draft.finished())

    def hold_back(self, pieces: Mapping[str, Iterable[Piece]]) -> Position:
        """The position with these pieces kept where they stand, so that they join no move."""
        draft = Draft(self.board)
        for site, staying in pieces.items():
            numbers = {piece.number for piece in staying}
            there = []
            for piece in draft.pieces_in(site):
                if piece.number in numbers:
                    piece = piece._replace(kept=True)
                there.append(piece)
            draft.set_pieces(site, there)
        return self._with(draft.finished())

    def awaiting(self, player: str, afterwards: Position) -> Position:
        """This position, in which the player is expected to make a move that leaves `afterwards`.

        Say that Italy is expected to take a blocker out of Germany's way. `before_move_of` then
        gives `afterwards` to Germany, and to anyone else who moves later than Italy.
        """
        waiting = Position(self.rulebook, self.board, self._index)
        waiting._awaited = player, afterwards
        return waiting

    def with_war(self, player: str, enemies: Iterable[str]) -> Position:
        """The position with the player at war with all of these."""
        return self.cached(_with_war, player, tuple(enemies))

    # The combat move.

    def as_turn_ends(self) -> Position:
        """The position without its stranded aircraft, and with any repairs that end a turn."""
        return self.cached(_as_turn_ends)

    def before_move_of(self, player: str | None) -> Position:
        """The position that the player's next combat move finds; with None, anyone else's.

        If `awaiting` has named Italy, and Germany moves later than Italy, then Germany finds the
        position after Italy's expected move.
        """
        if self._awaited and player in self.board.order:
            awaited_player, afterwards = self._awaited
            if self.board.order.index(player) > self.board.order.index(awaited_player):
                return afterwards
        move_is_in_this_turn = self.board.has_yet_to_attack(player)
        return self if move_is_in_this_turn else self.as_turn_ends()

    def combat_move(
        self, player: str, scramble: bool = False, sites: Sequence[str] = ()
    ) -> CombatMove:
        """All that the player can do in its combat move. With `scramble`, the enemy scrambles.

        `sites` are the places to be attacked. They matter only in games where aircraft may
        scramble against a landing from no other land than that which is invaded.
        """
        if not scramble or self.board.rules.scramble_to_any_landing:
            sites = ()  # One cached move then serves every attack.
        return self.cached(_combat_move, player, scramble, tuple(sites))

    def apply(self, combat_move: CombatMove, trips: Sequence[Trip]) -> Position:
        """The position with the trips made, and a battle pending wherever they end."""
        from battlecalc.games.aa.board.making_moves import after_moves

        board = self.cached(_as_move_begins, combat_move.player)
        return self._with(after_moves(board, combat_move.context, trips))

    def with_ships_bombarding(self, zones: Sequence[str]) -> Position:
        """The position in which the ships in these zones bombard, having no battle after all."""
        from battlecalc.games.aa.board.making_moves import with_ships_bombarding

        return self._with(with_ships_bombarding(self.board, zones)) if zones else self

    # The battles, and after.

    def resolve(self, site: str, ending: Ending) -> Position:
        """The position once the battle there has ended in this way."""
        return self._with(after_battle(self.board, site, ending))

    def with_battles_won(self, but_for: str | None = None) -> Position:
        """The position once every pending attack has succeeded, except any at `but_for`."""
        position = self
        for battle in self.board.battles:
            if battle.kind is not BattleKind.RAID and battle.site != but_for:
                ending = victory(position.board, battle.site, battle.attacker)
                position = position.resolve(battle.site, ending)
        return position

    def stranded_aircraft(self) -> Mapping[str, Sequence[Piece]]:
        """By place, the aircraft of the player to move that cannot stay where they are."""
        return self.cached(_stranded_aircraft)

    def after_combat(self, player: str) -> Position:
        """The position that the player's non-combat move finds, in this turn or else its next."""
        return self.cached(_after_combat, player)

    def non_combat_move(self, player: str) -> NonCombatMove:
        """All that the player can do in its non-combat move."""
        return self.after_combat(player).cached(_non_combat_move, player)

    def reinforce(self, move: NonCombatMove, trips: Sequence[Trip]) -> Position:
        """The position with the trips of a non-combat move made."""
        from battlecalc.games.aa.board.making_moves import after_moves

        start = self.after_combat(move.player)
        return start._with(after_moves(start.board, move.context, trips))

    def end_turn(self) -> Position:
        """The position between turns: no aircraft is stranded, and no land is newly taken."""
        board = self.cached(_as_turn_ends).board
        return self._with(board._replace(turn=Turn(None, round=board.round)))


def _unused_number(position: Position) -> int:
    """A number that is higher than that of any piece on the board."""
    return 1 + position.board.highest_number()


def _with_war(position: Position, player: str, enemies: tuple[str, ...]) -> Position:
    return position._with(position.board.with_war(player, enemies))


def _stranded_aircraft(position: Position) -> dict[str, list[Piece]]:
    return stranded_aircraft(position.board)


def _as_turn_ends(position: Position) -> Position:
    """The position without its stranded aircraft, and with any repairs that end a turn."""
    position = position.remove(position.stranded_aircraft())
    turn = position.board.turn
    is_mid_turn = turn is not None and turn.player is not None  # If not, there is no turn to end.
    if is_mid_turn and position.board.rules.repairs_as_a_turn_ends:
        return position._with(repaired(position.board))
    return position


def _combat_move(
    position: Position, player: str, scramble: bool, sites: tuple[str, ...]
) -> CombatMove:
    from battlecalc.games.aa.board.combat_move import CombatMove
    from battlecalc.games.aa.board.reach import BoardIndex

    if position._index is None:
        # It is kept on the position, which hands it on to those that are made from it.
        position._index = BoardIndex(position.board)
    return CombatMove(position.board, player, position._index, scramble, sites)


def _after_combat(position: Position, player: str) -> Position:
    """The position that the player's non-combat move finds, in this turn or else its next."""
    from battlecalc.games.aa.board.making_moves import as_non_combat_begins

    turn = position.board.turn
    is_anothers_turn = turn is not None and turn.player != player
    # Another player's turn must end first, which `before_move_of` sees to.
    start = position.before_move_of(player) if is_anothers_turn else position
    return start._with(as_non_combat_begins(start.board, player))


def _non_combat_move(position: Position, player: str) -> NonCombatMove:
    from battlecalc.games.aa.board.non_combat import NonCombatMove

    return NonCombatMove(position.board, player)


def _as_move_begins(position: Position, player: str) -> Board:
    from battlecalc.games.aa.board.making_moves import as_move_begins

    return as_move_begins(position.combat_move(player).context)
