"""--threats: a row for each of the players' places that enemies can attack.

A *direct* threat can come as the board stands. An *opened* one needs an opening first: an earlier
enemy's attack that clears the way. `defenders` maps each place to the player who defends it.
A *what-if* is a --place, --move, --remove or --keep, which edits the board.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from battlecalc.core import progress
from battlecalc.games.aa.armies.first_wave import position_after_this_turn
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import ALL_IN, AdviceOptions, ArmyOptions, Request
from battlecalc.games.aa.turns.openings import LEAST_RISE, Openings
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Row, Solver, TripleaTurn
from battlecalc.games.aa.turns.targets import all_in_finder, all_in_row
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
    """The threats to the players' places as the turn ends.

    `start` is the position before any what-if or battle. If the board has changed since then, the
    threats at `start` are found too, so that the report can show each chance before and after.
    """
    # `end` leaves the aircraft of --take at their battles, but they defend where they land.
    position = with_aircraft_landed(end.position, end.attacks)
    request = request_for_threats(asked)
    defenders = defenders_among(position, players, notes)
    notes += _unplaced_notes(position.board)
    rows = threat_rows(position, defenders, request, solve)
    turn = TripleaTurn(rows, notes, title=f"What can hit {listing(map(the, players))}")
    battles_were_fought = bool(end.endings)
    if battles_were_fought or asked.battle.edits.change_the_board:
        baseline_rows = _threats_at_start(start, rows, players, request, solve)
        turn = turn._replace(baseline_rows=baseline_rows)
    return turn


def _threats_at_start(
    start: Position, final_rows: list[Row], players: list[str], request: Request, solve: Solver
) -> list[Row]:
    """The rows of the threats in the position `start`, to compare with `final_rows`.

    To have a before and an after, a place is included only if it has a final row, and one of the
    players defended it at `start`.
    """
    threatened_at_end = {row.place for row in final_rows}
    # The notes are dropped, since a turn's notes are about the board as it ends.
    defenders_at_start = defenders_among(start, players, notes=[])
    defenders = {
        site: player for site, player in defenders_at_start.items() if site in threatened_at_end
    }
    # An opened row at the start is of use only if there is a final opened row to compare it with.
    opened_at_end = {row.place for row in final_rows if row.opening}
    return threat_rows(start, defenders, request, solve, seek_openings_to=opened_at_end)


def request_for_threats(asked: TurnRequest) -> Request:
    """What is asked about each threat. The what-ifs are left out, as the board has them already."""
    request = asked.battle.without_what_ifs()
    if not asked.take:
        return request
    # With --take, options such as --att-lose, --counter, --need and --keep-land are meant for the
    # player's own attacks, and not for the enemies'. Of the advice, only --hold is about a threat.
    only_hold = AdviceOptions(hold=request.advice.hold)
    return request._replace(armies=ArmyOptions(), advice=only_hold).without_keep_land()


def defenders_among(position: Position, players: list[str], notes: list[Note]) -> dict[str, str]:
    """Each place with no pending battle that one of the players occupies, with that player.

    To occupy is to own the land, or to have units there. Who will hold a place with a pending
    battle is not yet known. `notes` gains one if any aircraft are left out for want of a landing.
    """
    # This call removes the aircraft that have nowhere to land. Pending battles stay pending.
    board = position_after_this_turn(position, notes).board
    defenders = {}
    for site in board.territories:
        defender = _occupier_among(board, site, players)
        if defender and not board.battle_for(site):
            defenders[site] = defender
    return defenders


def _unplaced_notes(board: Board) -> list[Note]:
    """The note on any units that the player to move has bought, and has yet to place."""
    bought = board.player(board.to_move).bought
    return [UNPLACED(units=spell(Counter(sorted(bought))))] if bought else []


def threat_rows(
    position: Position,
    defenders: dict[str, str],
    request: Request,
    solve: Solver,
    seek_openings_to: Collection[str] | None = None,
) -> list[Row]:
    """The rows of the direct threats to these places, and then those of the opened threats.

    Openings are slow to find, so `seek_openings_to` may limit them to some of the places.
    """
    unsolved = []
    for site, defender in progress.each(list(defenders.items())):
        if row := threat_row(position, site, defender, request):
            unsolved.append(row)
    direct = solve(unsolved)

    sites_to_seek = defenders.keys() if seek_openings_to is None else seek_openings_to
    defenders_there = {site: player for site, player in defenders.items() if site in sites_to_seek}
    direct_rows_there = [row for row in direct if row.place in defenders_there]
    opened = _opened_rows(position, defenders_there, request, direct_rows_there, solve)
    return direct + opened


def threat_row(position: Position, site: str, defender: str, request: Request) -> Row | None:
    """The row in which every enemy who moves before the defender attacks the place, all-in.

    The enemies attack in turn, each against the defenders still left. None if no enemy can attack.
    """
    enemies = enemies_moving_before(position.board, defender)
    # `all_in_row` asks about the first enemy who can attack. `--then all-in` adds the later ones.
    in_waves = request._replace(
        armies=request.armies._replace(then=(ALL_IN,)),
        place=request.place._replace(def_player=defender),
    )
    return all_in_row(position, site, enemies, in_waves)


def enemies_moving_before(board: Board, defender: str) -> list[str]:
    """The defender's enemies who move before its next turn, in their order of play."""
    moving_first = board.moving_between(first=None, last=defender)  # None is "from now on".
    return [player for player in moving_first if board.between(player, defender).at_war]


def _occupier_among(board: Board, site: str, players: list[str]) -> str | None:
    """Which of these players owns the land, or else has units in the place. None if none does."""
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
    """A row for each place whose threat an opening raises by LEAST_RISE over its `direct` row."""
    # Advice and counters change a row's chance, so threats are compared by their odds alone.
    odds_only = _without_advice_or_counters(request)
    direct_odds = direct
    if odds_only != request:
        direct_odds = solve(_rows_asked_again(direct, position, defenders, odds_only))
    # `Openings` drops the advice and the counters for itself, so it takes the request as it is.
    openings = Openings(position, all_in_finder(request), request)
    worst_by_site = _worst_opened_threats(openings, defenders, odds_only, direct_odds, solve)
    return [
        _row_to_show(worst, defenders[site], openings, request)
        for site, worst in worst_by_site.items()
    ]


def _row_to_show(odds_row: Row, defender: str, openings: Openings, request: Request) -> Row:
    """An opened threat's row, with the request's advice and a full solve of the opening's chance.

    `odds_row` comes from the search, which asks for no advice and only estimates that chance.
    """
    assert odds_row.opening  # `_rows_by_opening` gives every row an opening.
    opening = openings.with_solved_chance(odds_row.opening)
    advised_row = _with_advice_restored(odds_row, defender, request)
    # Restoring the advice may build a new row, so the label and the opening are set last.
    return advised_row._replace(label=odds_row.label, opening=opening)


def _rows_asked_again(
    direct: list[Row], position: Position, defenders: dict[str, str], request: Request
) -> list[Row]:
    """Unsolved rows for the same direct threats, with another request."""
    rows = [threat_row(position, row.place, defenders[row.place], request) for row in direct]
    return [row for row in rows if row]


def _with_advice_restored(odds_row: Row, defender: str, request: Request) -> Row:
    """An opened threat's row, made again if the request has advice, such as --hold.

    `odds_row` was solved with no advice and no counters. --counter is not restored: only the direct
    threats are shown with counters.
    """
    with_advice = request.without_counters()
    nothing_to_restore = with_advice == _without_advice_or_counters(request)
    if nothing_to_restore:
        return odds_row  # Keeping this row saves solving it again.
    position_after_opening = odds_row.source
    assert isinstance(position_after_opening, Position)  # A threat is always on a board.
    advised_row = threat_row(position_after_opening, odds_row.place, defender, with_advice)
    return advised_row or odds_row


def _without_advice_or_counters(request: Request) -> Request:
    """The request for the odds alone. It keeps the orders of loss, and the goal that they serve."""
    orders_of_loss = ArmyOptions(att_lose=request.armies.att_lose, def_lose=request.armies.def_lose)
    return request._replace(armies=orders_of_loss).without_advice()


def _worst_opened_threats(
    openings: Openings,
    defenders: dict[str, str],
    request: Request,
    direct: list[Row],
    solve: Solver,
) -> dict[str, Row]:
    """Each place's greatest opened threat, of those that exceed its direct one by LEAST_RISE."""
    direct_by_site = {row.place: row.result for row in direct}
    candidates = []
    # `idle` keeps the progress bar alive during the loop, without advancing it.
    for site, defender in progress.idle(list(defenders.items())):
        # No opening is sought to a place that is nearly sure to fall to its direct threat.
        has_room_to_rise = chance_to_fall(direct_by_site.get(site)) + LEAST_RISE <= 1
        if has_room_to_rise:
            candidates += _rows_by_opening(openings, site, defender, request)

    least_threat_first = sorted(solve(candidates), key=_size_of_threat)
    worst: dict[str, Row] = {}
    for row in least_threat_first:
        rise_over_direct_threat = _rise(direct_by_site.get(row.place), row.result)
        if rise_over_direct_threat >= LEAST_RISE:
            worst[row.place] = row  # This replaces any lesser threat to the same place.
    return worst


def _rows_by_opening(openings: Openings, site: str, defender: str, request: Request) -> list[Row]:
    """An unsolved row for each opening that brings more enemies to the place."""
    enemies = enemies_moving_before(openings.position.board, defender)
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
        return float(threat.chance)  # A sea zone is not captured, so any success is its loss.
    return float(threat.events["captures"])  # Aircraft alone may win on land, but take nothing.


def _rise(direct: Result | None, opened: Result | None) -> float:
    """How much greater the opened threat is than the direct threat. None stands for no threat.

    The result is the rise in the chance that the place falls, or the rise in the attackers' chance
    of success, whichever is more. The two differ for aircraft, which may destroy a garrison but
    never take land.
    """
    rise_in_falling = chance_to_fall(opened) - chance_to_fall(direct)
    if opened is None:
        return rise_in_falling
    if direct and direct.goal != opened.goal:
        # Success may mean "wins" for one threat and "takes" for the other: those do not compare.
        return rise_in_falling
    direct_success = float(direct.chance) if direct else 0
    rise_in_success = float(opened.chance) - direct_success
    return max(rise_in_falling, rise_in_success)


def _size_of_threat(row: Row) -> tuple[float, float]:
    """A sort key for opened threats: the chance that the place falls, then the opening's chance."""
    assert row.opening
    return round(chance_to_fall(row.result), DECIMALS_COMPARED), float(row.opening.chance)
