"""--threats: a row for each of the players' places that enemies can attack."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from battlecalc.core import progress
from battlecalc.games.aa.armies.first_wave import position_before_move
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import ALL_IN, AdviceOptions, ArmyOptions, EditOptions, Request
from battlecalc.games.aa.turns.openings import LEAST_RISE, Openings
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Row, Solver, TripleaTurn
from battlecalc.games.aa.turns.targets import all_in_row, finder_for
from battlecalc.games.aa.turns.turn_end import TurnEnd, with_aircraft_landed
from battlecalc.result import OPENED, Result
from battlecalc.story import spell
from battlecalc.text import listing, the

UNPLACED = NoteKind(
    "Units that are bought defend nowhere until they are placed: {units}. --place puts them down."
)
DECIMALS_COMPARED = 2
"""Threats that agree to a percentage point count as equal, and the likelier opening is shown."""


def threats(
    start: Position,
    end: TurnEnd,
    players: list[str],
    asked: TurnRequest,
    solve: Solver,
    notes: list[Note],
) -> TripleaTurn:
    """The threats as the turn ends, beside those at `start`, before any edit or battle."""
    position = with_aircraft_landed(end.position, end.attacks)
    request = request_for_threats(asked)
    defenders = defenders_among(position, players, notes)
    notes += _unplaced_notes(position.board)
    rows = threat_rows(position, defenders, request, solve)
    turn = TripleaTurn(rows, notes, f"What can hit {listing(map(the, players))}")
    if not (end.endings or asked.battle.edits.change_the_board):
        return turn

    threatened = {row.place for row in rows}
    opened = {row.place for row in rows if row.opening}
    held_before = defenders_among(start, players, [])
    to_compare = {site: holder for site, holder in held_before.items() if site in threatened}
    return turn._replace(earlier=threat_rows(start, to_compare, request, solve, opened))


def request_for_threats(asked: TurnRequest) -> Request:
    """What is asked about each threat. With --take, the attackers' options are the player's."""
    request = asked.battle._replace(edits=EditOptions())
    if not asked.take:
        return request
    return request._replace(
        armies=ArmyOptions(),
        tactics=request.tactics._replace(keep_land=None),
        advice=AdviceOptions(hold=request.advice.hold),
    )


def defenders_among(position: Position, players: list[str], notes: list[Note]) -> dict[str, str]:
    """These players' places, each with its defender. One with a battle pending is nobody's."""
    # Aircraft that cannot stay in a place do not make it the player's.
    board = position_before_move(position, None, notes).board
    defenders = {}
    for site in board.territories:
        if not board.battle_for(site) and (defender := holder_among(board, site, players)):
            defenders[site] = defender
    return defenders


def _unplaced_notes(board: Board) -> list[Note]:
    bought = board.player(board.to_move).bought
    return [UNPLACED(units=spell(Counter(sorted(bought))))] if bought else []


def threat_rows(
    position: Position,
    defenders: dict[str, str],
    request: Request,
    solve: Solver,
    opened: Collection[str] | None = None,
) -> list[Row]:
    """The rows of these places, each given with its defender; and of the openings towards them.

    If `opened` is given, openings are sought only towards those places.
    """
    rows = []
    for site, defender in progress.each(list(defenders.items())):
        if row := threat_row(position, site, defender, request):
            rows.append(row)
    rows = solve(rows)
    towards = {site: each for site, each in defenders.items() if opened is None or site in opened}
    unopened = [row for row in rows if row.label in towards]
    return rows + _opened_rows(position, towards, request, unopened, solve)


def threat_row(position: Position, site: str, defender: str, request: Request) -> Row | None:
    """Every enemy that moves before the defender attacks the place in turn. None if none can."""
    request = request._replace(
        place=request.place._replace(def_player=defender),
        armies=request.armies._replace(then=(ALL_IN,)),
    )
    return all_in_row(position, site, enemies_before(position.board, defender), request)


def enemies_before(board: Board, defender: str) -> list[str]:
    earlier = board.moving_between(None, defender)
    return [player for player in earlier if board.between(player, defender).at_war]


def holder_among(board: Board, site: str, players: list[str]) -> str | None:
    """The one of these players who owns the place, or else has units in it."""
    territory = board.territories[site]
    if not territory.water and territory.owner in players:
        return territory.owner
    for piece in territory.pieces:
        if piece.owner in players:
            return piece.owner
    return None


def _opened_rows(
    position: Position, defenders: dict[str, str], request: Request, rows: list[Row], solve: Solver
) -> list[Row]:
    """A row for each place whose threat an opening raises by enough, with the worst opening."""
    # Advice and answers change a row's chance, so threats are compared without them.
    plain = request._replace(
        armies=ArmyOptions(att_lose=request.armies.att_lose, def_lose=request.armies.def_lose),
        advice=AdviceOptions(goal=request.advice.goal),
    )
    if plain != request:
        unsolved = [threat_row(position, row.label, defenders[row.label], plain) for row in rows]
        rows = solve([row for row in unsolved if row])
    unopened = {row.label: row.result for row in rows}

    openings = Openings(position, finder_for(request), request)
    candidates = []
    for site, defender in progress.idle(list(defenders.items())):
        has_room_to_rise = chance_to_fall(unopened.get(site)) + LEAST_RISE <= 1
        if has_room_to_rise:
            candidates += _rows_by_opening(openings, site, defender, plain)

    # The greatest threat to a place comes last, and replaces the others.
    greatest: dict[str, Row] = {}
    for row in sorted(solve(candidates), key=_size_of_threat):
        if _rise(unopened.get(row.place), row.result) >= LEAST_RISE:
            greatest[row.place] = row

    shown = request._replace(armies=request.armies._replace(counter=()))
    found = []
    for site, row in greatest.items():
        assert row.opening and isinstance(row.source, Position)
        opening = openings.solved(row.opening)
        if shown != plain:
            row = threat_row(row.source, site, defenders[site], shown) or row
        found.append(row._replace(label=site + OPENED, opening=opening))
    return found


def _rows_by_opening(openings: Openings, site: str, defender: str, request: Request) -> list[Row]:
    """An unsolved row for each opening that brings more enemies to the place."""
    enemies = enemies_before(openings.position.board, defender)
    rows = []
    for opening, opened in openings.toward(site, enemies):
        if row := threat_row(opened, site, defender, request):
            rows.append(row._replace(label=site + OPENED, opening=opening))
    return rows


def chance_to_fall(threat: Result | None) -> float:
    """The chance that the place is lost. Aircraft alone may win on land, but take nothing."""
    if threat is None:
        return 0
    return float(threat.chance if threat.battle["at_sea"] else threat.events["captures"])


def _rise(before: Result | None, after: Result | None) -> float:
    """How much greater a threat has become: to take the place or, failing that, to clear it."""
    rise = chance_to_fall(after) - chance_to_fall(before)
    if after and (before is None or before.goal == after.goal):
        chance_before = float(before.chance) if before else 0
        return max(rise, float(after.chance) - chance_before)
    return rise


def _size_of_threat(row: Row) -> tuple[float, float]:
    assert row.opening
    return round(chance_to_fall(row.result), DECIMALS_COMPARED), float(row.opening.chance)
