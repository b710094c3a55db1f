"""A turn's rows. Each is a position, or a rule set, and a request."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.forces import Forces, is_opposed
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import Request
from battlecalc.result import SCRAMBLE, Move, Share


class Row(NamedTuple):
    label: str
    source: Source
    request: Request = Request()
    fault: BattlecalcError | None = None
    """Why it cannot be solved, if that is already known."""
    fought: bool = False
    swing: int | None = None
    """What happened, if the battle has been fought to the end."""
    share: Share | None = None
    moves: Sequence[Move] = ()
    """These two are its part of a divided army."""

    @property
    def place(self) -> str:
        """The label, without the ending of a what-if."""
        return self.label.removesuffix(SCRAMBLE)


class TripleaTurn(NamedTuple):
    rows: list[Row]
    notes: list[Note]
    title: str = ""
    """What the rows are, if they are alternatives."""
    closing: Sequence[str] = ()
    """What else a reader should be told of the whole turn."""


def fitted(request: Request, board: Board, site: str, forces: Forces) -> Request:
    """The request, less those of the whole turn's options that mean nothing for this battle."""
    armies, advice = request.armies, request.advice
    if not is_opposed(board, forces):
        armies = armies._replace(att_lose=None, def_lose=None)
        advice = advice._replace(hold=None)
    if not board.has_holder(site, forces.attackers):
        armies = armies._replace(counter=())
    tactics = request.tactics
    unit_types = [board.type_of(piece) for piece in forces.attackers]
    is_mixed = any(each.takes_land for each in unit_types) and any(e.is_air for e in unit_types)
    if tactics.keep_land and not is_mixed:
        tactics = tactics._replace(keep_land=None)
    return request._replace(armies=armies, advice=advice, tactics=tactics)
