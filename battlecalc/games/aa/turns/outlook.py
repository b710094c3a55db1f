"""Before the move: a row for each place that a player can attack, or can be attacked in."""

from __future__ import annotations

from battlecalc.core import progress
from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.armies.all_in import AllInFinder
from battlecalc.games.aa.armies.first_wave import before_move
from battlecalc.games.aa.board.board import RAID, Board
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import ALL_IN, Request
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.aa.turns.rows import Row, TripleaTurn, fitted
from battlecalc.text import listing, the

PENDING = NoteKind(
    "Battles are pending, and have no rows here: {places}. For what would answer them, give "
    "--counter all-in alone."
)


def targets(position: Position, player: str, request: Request, notes: list[Note]) -> TripleaTurn:
    rows = []
    for site in progress.each(list(position.board.territories)):
        if row := _all_in_row(position, site, [player], request):
            rows.append(row)
    return TripleaTurn(rows, notes, f"What {the(player)} can attack")


def threats(
    position: Position, players: list[str], request: Request, notes: list[Note]
) -> TripleaTurn:
    # Aircraft that cannot stay in a place do not make it the player's.
    board = before_move(position, None, notes).board
    pending = sorted(battle.site for battle in board.battles if battle.kind != RAID)
    if pending:
        notes.append(PENDING(places=pending))
    request = request._replace(armies=request.armies._replace(then=(ALL_IN,)))

    rows = []
    for site in progress.each([name for name in board.territories if name not in pending]):
        defender = _holder_among(board, site, players)
        if defender is None:
            continue
        earlier = board.moving_between(None, defender)
        enemies = [each for each in earlier if board.between(each, defender).at_war]
        defended = request._replace(place=request.place._replace(def_player=defender))
        if row := _all_in_row(position, site, enemies, defended):
            rows.append(row)
    return TripleaTurn(rows, notes, f"What can hit {listing(map(the, players))}")


def _holder_among(board: Board, site: str, players: list[str]) -> str | None:
    """The one of these players who owns the place, or else has units in it."""
    territory = board.territories[site]
    if not territory.water and territory.owner in players:
        return territory.owner
    for piece in territory.pieces:
        if piece.owner in players:
            return piece.owner
    return None


def _all_in_row(
    position: Position, site: str, attackers: list[str], request: Request
) -> Row | None:
    """The row of the first of these players that can attack the place. None if none can."""
    finder = AllInFinder(weigher_for(request), request.place.scramble)
    for attacker in attackers:
        try:
            found = finder.find(position, attacker, site)
        except BattlecalcError as error:
            return Row(site, position, fault=error)
        if found:
            request = request._replace(place=request.place._replace(all_in=True))
            request = fitted(request.about(site, attacker), position.board, site, found.forces)
            return Row(site, position, request)
    return None
