"""--threats: a row for each of the players' places that enemies can attack.

A *direct* threat can come as the board stands. An *opened* one needs an opening first: an earlier
enemy's attack that clears the way. `defenders` maps each place to the player who defends it.
"""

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
    turn = TripleaTurn(rows, notes, title=f"What can hit {listing(map(the, players))}")
    board_has_changed = end.endings or asked.battle.edits.change_the_board
    if board_has_changed:
        turn = turn._replace(earlier=_rows_to_compare(rows, start, players, request, solve))
    return turn


def _rows_to_compare(
    rows: list[Row], start: Position, players: list[str], request: Request, solve: Solver
) -> list[Row]:
    """The threats at `start` to the places of these rows, where the players held them then."""
    threatened = {row.place for row in rows}
    opened = {row.place for row in rows if row.opening}
    held_at_start = defenders_among(start, players, notes=[])
    defenders = {site: player for site, player in held_at_start.items() if site in threatened}
    return threat_rows(start, defenders, request, solve, opened)


def request_for_threats(asked: TurnRequest) -> Request:
    """What is asked about each threat. The what-ifs are left out, as the board has them already."""
    request = asked.battle._replace(edits=EditOptions())
    if not asked.take:
        return request
    # With --take, the options about attackers are for the player's attacks, not for the enemies'.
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
        defender = _holder_among(board, site, players)
        if defender and not board.battle_for(site):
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
    """The rows of the direct threats to these places, and then those of the opened threats.

    Openings are slow to find. If `opened` is given, they are sought only towards those places.
    """
    direct = []
    for site, defender in progress.each(list(defenders.items())):
        if row := threat_row(position, site, defender, request):
            direct.append(row)
    direct = solve(direct)

    if opened is not None:
        defenders = {site: defender for site, defender in defenders.items() if site in opened}
    to_compare = [row for row in direct if row.label in defenders]
    return direct + _opened_rows(position, defenders, request, to_compare, solve)


def threat_row(position: Position, site: str, defender: str, request: Request) -> Row | None:
    """The row in which every enemy who moves before the defender attacks the place, all-in.

    They attack in turn, each against what the last has left. None if no enemy can attack.
    """
    request = request._replace(
        place=request.place._replace(def_player=defender),
        armies=request.armies._replace(then=(ALL_IN,)),
    )
    return all_in_row(position, site, enemies_before(position.board, defender), request)


def enemies_before(board: Board, defender: str) -> list[str]:
    """The defender's enemies who move before its next turn, in their order of play."""
    moving_first = board.moving_between(None, defender)
    return [player for player in moving_first if board.between(player, defender).at_war]


def _holder_among(board: Board, site: str, players: list[str]) -> str | None:
    """The one of these players who owns the place, or else has units in it."""
    territory = board.territories[site]
    if not territory.water and territory.owner in players:
        return territory.owner
    for piece in territory.pieces:
        if piece.owner in players:
            return piece.owner
    return None


def _opened_rows(
    position: Position,
    defenders: dict[str, str],
    request: Request,
    direct: list[Row],
    solve: Solver,
) -> list[Row]:
    """A row for each place whose direct threat an opening raises by enough."""
    # Advice and answers change a row's chance, so threats are compared without them.
    plain = _without_advice_or_counters(request)
    if plain != request:
        unsolved = [threat_row(position, row.label, defenders[row.label], plain) for row in direct]
        direct = solve([row for row in unsolved if row])
    openings = Openings(position, finder_for(request), request)
    worst = _worst_opened_threats(openings, defenders, plain, direct, solve)

    # The rows that are shown do have the advice that was asked for.
    with_advice = request._replace(armies=request.armies._replace(counter=()))
    rows = []
    for site, row in worst.items():
        assert row.opening and isinstance(row.source, Position)
        opening = openings.with_solved_chance(row.opening)
        if with_advice != plain:
            row = threat_row(row.source, site, defenders[site], with_advice) or row
        rows.append(row._replace(label=site + OPENED, opening=opening))
    return rows


def _without_advice_or_counters(request: Request) -> Request:
    """The request for the odds alone. It keeps the orders of loss, and the goal that they serve."""
    return request._replace(
        armies=ArmyOptions(att_lose=request.armies.att_lose, def_lose=request.armies.def_lose),
        advice=AdviceOptions(goal=request.advice.goal),
    )


def _worst_opened_threats(
    openings: Openings,
    defenders: dict[str, str],
    request: Request,
    direct: list[Row],
    solve: Solver,
) -> dict[str, Row]:
    """Each place's greatest opened threat, of those that exceed its direct one by enough."""
    direct_results = {row.label: row.result for row in direct}
    candidates = []
    for site, defender in progress.idle(list(defenders.items())):
        has_room_to_rise = chance_to_fall(direct_results.get(site)) + LEAST_RISE <= 1
        if has_room_to_rise:
            candidates += _rows_by_opening(openings, site, defender, request)

    # The greatest threat to a place comes last, and replaces the others.
    worst: dict[str, Row] = {}
    for row in sorted(solve(candidates), key=_size_of_threat):
        if _rise(direct_results.get(row.place), row.result) >= LEAST_RISE:
            worst[row.place] = row
    return worst


def _rows_by_opening(openings: Openings, site: str, defender: str, request: Request) -> list[Row]:
    """An unsolved row for each opening that brings more enemies to the place."""
    enemies = enemies_before(openings.position.board, defender)
    rows = []
    for opening, position_after in openings.toward(site, enemies):
        if row := threat_row(position_after, site, defender, request):
            rows.append(row._replace(label=site + OPENED, opening=opening))
    return rows


def chance_to_fall(threat: Result | None) -> float:
    """The chance that the place is lost, which is 0 if there is no threat."""
    if threat is None:
        return 0
    if threat.battle["at_sea"]:
        return float(threat.chance)
    return float(threat.events["captures"])  # Aircraft alone may win on land, but take nothing.


def _rise(before: Result | None, after: Result | None) -> float:
    """How much greater a threat has become. None stands for no threat at all.

    Aircraft alone can never take land, so a rise in the chance to win the battle counts too.
    """
    rise_in_falling = chance_to_fall(after) - chance_to_fall(before)
    if after is None:
        return rise_in_falling
    if before and before.goal != after.goal:
        return rise_in_falling  # Their chances are of different things, and cannot be compared.
    chance_before = float(before.chance) if before else 0
    return max(rise_in_falling, float(after.chance) - chance_before)


def _size_of_threat(row: Row) -> tuple[float, float]:
    """A key for opened threats: the chance that the place falls, then that of the opening."""
    assert row.opening
    return round(chance_to_fall(row.result), DECIMALS_COMPARED), float(row.opening.chance)
