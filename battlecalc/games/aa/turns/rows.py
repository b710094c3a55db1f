"""A turn's rows. Each is one battle to solve: a position, or a rule set, and a request.

A place's main row is labelled with the place's name. The place may also have a *scramble row*,
such as "110 Sea Zone (scramble)", for the same battle after the defender scrambles aircraft. It may
have an *opened row*, such as "Egypt (opened)", for a threat that needs an opening first.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from battlecalc.errors import BattlecalcError, SelfCheckError
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.forces import Forces, is_opposed
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import EditOptions, Request
from battlecalc.games.aa.telling.moves import orders
from battlecalc.result import OPENED, SCRAMBLE, Before, Move, Opening, Reinforced, Result, Share


class SolvedRow(NamedTuple):
    result: Result | None
    """None if the row had to be left out."""
    notes: Sequence[Note] = ()
    fault: BattlecalcError | SelfCheckError | None = None


class Row(NamedTuple):
    label: str
    source: Source
    request: Request = Request()
    fault: BattlecalcError | None = None
    """Why it cannot be solved, if that is already known."""
    fought: bool = False
    """Whether the battle has already been fought."""
    swing: int | None = None
    """The swing that it really had, if it has been fought to the end."""
    share: Share | None = None
    """The units that --take gives to this battle."""
    moves: Sequence[Move] = ()
    """The moves that bring those units."""
    cost: int = 0
    """The cost of those units."""
    opening: Opening | None = None
    """The earlier enemy's attack that this threat waits on."""
    defence: Reinforced | None = None
    """What --defend brings to the place."""
    solved: SolvedRow | None = None

    @property
    def place(self) -> str:
        """The label, without any " (scramble)" or " (opened)" at its end."""
        return self.label.removesuffix(SCRAMBLE).removesuffix(OPENED)

    @property
    def result(self) -> Result | None:
        """The result, with the row's opening, defence and share. None if unsolved or left out."""
        if self.solved is None or self.solved.result is None:
            return None
        result = self.solved.result._replace(opened_by=self.opening, defence=self.defence)
        if self.share:
            # Only a row of --take has a share. Its moves are also told in words, as orders.
            story = result.story._replace(orders=orders(self.moves))
            result = result._replace(share=self.share, moves=self.moves, story=story)
        return result


Solver: TypeAlias = Callable[[list[Row]], list[Row]]
"""Returns the same rows, solved."""


class TripleaTurn(NamedTuple):
    """The answer to one `battlecalc triplea` command: its rows, and all that is told with them."""

    rows: list[Row]
    notes: list[Note]
    title: str = ""
    """A heading for rows that are alternatives, such as "What the Germans can attack"."""
    closing: Sequence[str] = ()
    """What else a reader should be told of the whole turn."""
    falls_short: bool = False
    """Whether a place misses the chance that was asked for."""
    proven: bool = True
    ships_at_risk: float = 0
    """The expected loss, in money, of the ships that a division leaves beside a shore."""
    echo: Mapping[str, object] = {}
    """The options that changed the position before any row was asked about it."""
    edits: EditOptions = EditOptions()
    """The --place, --move, --remove and --keep options, with every unit's nation named."""
    baseline_rows: Sequence[Row] = ()
    """The rows of the same question, on the board as it stood before any edit or battle."""
    attacks: TripleaTurn | None = None
    """The divided army whose attacks came before these rows."""
    endings: Sequence[tuple[str, str]] = ()
    """The place of each battle that came before these rows, with how it ended."""
    start: Position | None = None
    """The position that a divided army sets out from."""
    orders: Sequence[tuple[str, str]] = ()
    """A defence's orders, each after its verb."""
    weakened: Sequence[tuple[str, float, float]] = ()
    """The places that a defence weakens, with the enemies' chances before and after."""

    def attack_rows(self) -> list[Row]:
        """The row of each place that a divided army attacks. Scramble rows are left out."""
        return [row for row in self.rows if row.share]

    def results(self, solve: Solver) -> list[tuple[Row, Result | None]]:
        """Each row, solved, and the result to report for that row.

        A *baseline* is the row of the same label before any edit or battle. The result gives the
        baseline's chance too. A baseline that matches no row is never reported, so is not solved.
        """
        labels = {row.label for row in self.rows}
        baselines = [row for row in self.baseline_rows if row.label in labels]
        # Both lists are solved in one call, so that they share the workers and the progress bar.
        all_solved = solve([*self.rows, *baselines])
        row_count = len(self.rows)
        baseline_by_label = {row.label: row.result for row in all_solved[row_count:]}
        rows_and_results = []
        for row in all_solved[:row_count]:
            baseline = baseline_by_label.get(row.label)
            rows_and_results.append((row, self._as_reported(row.result, baseline)))
        return rows_and_results

    def _as_reported(self, result: Result | None, baseline: Result | None) -> Result | None:
        """The result, with the turn's options and the baseline's chance added for the report."""
        if result is None:
            return None  # The row was left out.
        options_of_row, options_of_turn = result.battle, self.echo
        result = result._replace(battle={**options_of_row, **options_of_turn})
        if baseline:
            result = result._replace(before=Before(baseline.chance))
        return result


def request_for_battle(request: Request, board: Board, site: str, forces: Forces) -> Request:
    """The whole turn's request, without the options that mean nothing for this one battle."""
    armies, advice, tactics = request.armies, request.advice, request.tactics
    if not is_opposed(board, forces):
        # No dice are thrown, so there are no losses to order and no defence to advise on.
        armies = armies._replace(att_lose=None, def_lose=None)
        advice = advice._replace(hold=None)
    if not board.can_be_held_by(site, forces.attackers):
        # No attacker stays in the place, so there is nobody to counter-attack.
        armies = armies._replace(counter=())

    # A `--keep-land 0` stays, since it stops the program from choosing to keep a land unit.
    if tactics.keep_land and not _has_troops_and_aircraft(board, forces.attackers):
        # To keep a land unit is to lose aircraft in its place, which this attack cannot do.
        tactics = tactics._replace(keep_land=None)
    return request._replace(armies=armies, advice=advice, tactics=tactics)


def _has_troops_and_aircraft(board: Board, pieces: Sequence[Piece]) -> bool:
    """Whether the pieces include both a unit that can take land and an aircraft."""
    unit_types = [board.type_of(piece) for piece in pieces]
    has_troops = any(unit_type.takes_land for unit_type in unit_types)
    has_aircraft = any(unit_type.is_air for unit_type in unit_types)
    return has_troops and has_aircraft
