"""--targets: a row for each place that a player can attack, all-in."""

from __future__ import annotations

from battlecalc.core import progress
from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.armies.all_in import AllInFinder
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.aa.turns.rows import Row, TripleaTurn, request_for_battle
from battlecalc.text import the


def targets(position: Position, player: str, request: Request, notes: list[Note]) -> TripleaTurn:
    """An unsolved row for each place that the player can attack."""
    rows = []
    for site in progress.each(list(position.board.territories)):
        if row := all_in_row(position, site, [player], request):
            rows.append(row)
    return TripleaTurn(rows, notes, f"What {the(player)} can attack")


def all_in_finder(request: Request) -> AllInFinder:
    """The finder of a player's *all-in* force: all that it can bring to a place in one move.

    If several forces are all-in, as with a choice of loads for a transport, the finder ranks them
    by the request's goal and dice.
    """
    rank_forces = weigher_for(request)
    return AllInFinder(rank_forces, request.place.scramble)


def all_in_row(position: Position, site: str, attackers: list[str], request: Request) -> Row | None:
    """The row in which the first of these players that can attack the place does so, all-in.

    None if none of them can. If the search for a force is refused, the row holds that fault, so
    that the other places are still reported.
    """
    finder = all_in_finder(request)
    for attacker in attackers:
        try:
            all_in = finder.find(position, attacker, site)
        except BattlecalcError as error:
            return Row(site, position, fault=error)
        if all_in:
            # This asks `aa --all-in --in SITE --att-player ATTACKER`.
            asked = request.with_all_in(True).about(site, attacker)
            pieces_on_each_side = all_in.forces
            for_this_battle = request_for_battle(asked, position.board, site, pieces_on_each_side)
            return Row(site, position, for_this_battle)
    return None
