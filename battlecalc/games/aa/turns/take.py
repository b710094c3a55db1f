"""--take: one army, divided among attacks on a board.

The *aim* is what the whole turn is best for, such as its chance or its swing. A place's *target* is
a chance that the player asked of it. A *counter* is an enemy's counter-attack on a place taken.
With `--counter best` the search weighs counters. With `--counter all-in` they are only reported.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

from battlecalc.core import progress
from battlecalc.games.aa.armies.first_wave import position_before_move
from battlecalc.games.aa.armies.order import BEST
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.options import BEST_COUNTER, Request
from battlecalc.games.aa.turns.divided import FoundDivision, divided_turn
from battlecalc.games.aa.turns.division import Division
from battlecalc.games.aa.turns.forecast import EnemyForecast, first_guess
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Solver, TripleaTurn
from battlecalc.games.aa.turns.wanted import places_wanted, shortfall
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import TurnAim
from battlecalc.games.common.dividing.telling import aim_of, misses
from battlecalc.games.common.score import Goal
from battlecalc.games.common.target import Target
from battlecalc.result import Result


def take(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The best division of the player's army among the places of --take, as solved rows.

    `notes` gains the division's notes, with one more if a place misses its target.
    """
    wanted = places_wanted("--take", asked.take, position.board)
    check_size("--take", attacks=len(wanted))
    aim = _aim_of(asked.battle)
    targets = _targets_of(wanted, aim)

    start = position_before_move(position, player, notes)
    army_to_divide = Division(start, player, list(wanted), _request_for_search(start, asked))
    row_request = _request_for_rows(asked.battle, aim)
    # The search may find two divisions. Each is solved in full, and those figures decide.
    solved_turns = []
    for found in _find_divisions(army_to_divide, aim, targets, asked):
        unsolved = divided_turn(start, army_to_divide.candidates, found, row_request, targets)
        solved_turns.append(unsolved._replace(rows=solve(unsolved.rows)))
    best = max(solved_turns, key=lambda turn: _merit(turn, aim, targets))

    notes += best.notes
    missed = _missed_targets(best, targets)
    if missed:
        notes.append(remark(shortfall("division", missed, best.proven)))
    return best._replace(notes=notes, falls_short=bool(missed))


def _request_for_search(start: Position, asked: TurnRequest) -> Request:
    """The search's request. It expects every possible scramble, unless there is --no-scramble."""
    expects_scrambles = start.board.rules.scrambling and not asked.no_scramble
    return asked.battle.with_scramble(expects_scrambles)


def _request_for_rows(request: Request, aim: TurnAim) -> Request:
    """The rows' request. It has no advice such as --need, since the search chooses their units."""
    return request.without_advice().with_goal(_goal_of_the_rows(request, aim))


def _aim_of(request: Request) -> TurnAim:
    """The turn's aim, from --goal and --need."""
    need = request.advice.need
    if need is None:
        return aim_of(request.goal, need=None)
    # With --need, `aim_of` refuses any goal but `win`. Only a goal that the player typed should be
    # refused, and `request.goal` may be a default, such as `gain` with `--counter best`.
    return aim_of(request.typed_goal, need)


def _targets_of(wanted: Mapping[str, Target | None], aim: TurnAim) -> dict[str, Target]:
    """Each place's target: the chance typed after its name, or else the chance of --need.

    A place that has neither is left out.
    """
    target_of_need = aim.target
    targets = {}
    for place, typed_target in wanted.items():
        if target := typed_target or target_of_need:
            targets[place] = target
    return targets


def _find_divisions(
    division: Division, aim: TurnAim, targets: Mapping[str, Target], asked: TurnRequest
) -> list[FoundDivision]:
    """One or two divisions of the army, for the caller to choose between.

    The first is the best against a guess at what the enemies will do. With `--counter best`, the
    first may draw other counters than were guessed. A second is then sought against its counters.
    """
    weighs_everything = _search_weighs_everything(division, asked.battle)

    def search(
        forecast: EnemyForecast, budget: float, start_from: list[int] | None = None
    ) -> tuple[FoundDivision, list[int]]:
        """The best division against the forecast, and the indexes of that division's trips.

        `start_from` has the trip indexes of an earlier division, for the search to improve on.
        """
        problem = division.problem(aim, targets, forecast)
        trip_indexes, is_best_for_forecast = divide(problem, budget, start=start_from)
        # The best division against a forecast is the best of all only if the forecast is
        # sure: if no other division could draw a different response from the enemies.
        is_proven = is_best_for_forecast and weighs_everything and forecast.is_sure()
        return FoundDivision(division.trips_numbered(trip_indexes), is_proven), trip_indexes

    guessed_forecast = _forecast_after(first_guess(division.candidates), division, asked)
    if not _weighs_counters(asked.battle):
        found, _ = search(guessed_forecast, budgets.DIVISION_SEARCH)
        return [found]

    with progress.part(0, 2):  # The progress bar allows for two searches.
        first, first_trip_indexes = search(guessed_forecast, budgets.DIVISION_SEARCH_COUNTERED)
    revised_forecast = _forecast_after(first.trips, division, asked)
    if revised_forecast.has_same_counters(guessed_forecast):
        return [first]  # The guess was right, so a second search would have nothing new to weigh.
    with progress.part(1, 2):
        second, _ = search(revised_forecast, budgets.DIVISION_SEARCH_AGAIN, first_trip_indexes)
    return [first, second]


def _weighs_counters(request: Request) -> bool:
    """Whether the request has `--counter best`, the only counters that the search allows for."""
    return BEST_COUNTER in request.armies.counter


def _forecast_after(trips: Sequence[Trip], division: Division, asked: TurnRequest) -> EnemyForecast:
    """What the enemies could do after these trips. The options decide which dangers count."""
    weighs_counters = _weighs_counters(asked.battle)
    # Ships that a landing leaves beside a shore may be sunk in the enemies' turn. --no-scramble
    # tells the search to ignore that loss too, unless there is `--counter best`.
    prices_ships = weighs_counters or not asked.no_scramble
    return EnemyForecast(division, trips, weighs_counters, prices_ships)


def _search_weighs_everything(division: Division, request: Request) -> bool:
    """Whether the search sees every move, and scores each just as its row will be solved."""
    armies = request.armies
    # The search ignores these two options, which apply only when the chosen division is solved.
    # So another division might have done better under them.
    asks_for_best_order_of_loss = BEST in (armies.att_lose, armies.def_lose)
    asks_for_unweighed_counters = armies.counter and not _weighs_counters(request)
    if asks_for_best_order_of_loss or asks_for_unweighed_counters:
        return False
    # There can be too many ways to load and sail the transports for all of them to be listed.
    has_skipped_landings = division.combat_move.transports.cut_short
    return not has_skipped_landings


def _goal_of_the_rows(request: Request, aim: TurnAim) -> Goal | None:
    """The --goal that makes each row pursue the turn's aim. None means that no --goal is given."""
    if aim.goal != Goal.WIN:
        return aim.goal
    if _weighs_counters(request):
        return Goal.WIN  # A row with `--counter best` and no --goal would aim for `gain`.
    # Otherwise `win` is left unsaid. In a sea battle with a best order of loss, `--goal win` would
    # mean sinking every enemy ship, whereas the turn needs only to control the zone.
    return None


def _missed_targets(turn: TripleaTurn, targets: Mapping[str, Target]) -> dict[str, Target]:
    """The places whose solved attacks miss their targets, each with the target that it misses."""
    missed = {}
    for row in turn.attack_rows():
        result, target = row.result, targets.get(row.label)
        if not (result and target):
            continue  # The row was left out and has no chance to compare, or needs no chance.
        # If the search did not weigh the counters, the chance before any counter is judged.
        counters_were_weighed = _weighs_counters(row.request)
        chance = result.chance if counters_were_weighed else result.chance_before_answer
        if misses(target, result, chance):
            missed[row.label] = target
    return missed


def _merit(turn: TripleaTurn, aim: TurnAim, targets: Mapping[str, Target]) -> tuple[float, ...]:
    """A key that is greater for a better division.

    The key has three parts, and each only breaks ties of the parts before:
    1. Fewer attacks are unsolved or miss their targets.
    2. The units sent to places with targets cost less.
    3. The attacks on places without targets achieve more of the aim.
    """
    rows = turn.attack_rows()
    result_by_place = {row.label: row.result for row in rows if row.result}
    unsolved = len(rows) - len(result_by_place)
    failures = unsolved + len(_missed_targets(turn, targets))
    cost_of_targets = sum([row.cost for row in rows if row.label in targets])
    untargeted = [result for place, result in result_by_place.items() if place not in targets]
    return -failures, -cost_of_targets, _aim_achieved(untargeted, aim, turn.ships_at_risk)


def _aim_achieved(results: Sequence[Result], aim: TurnAim, ships_at_risk: float) -> float:
    """The chance that these attacks all succeed, or else their net money, as the aim asks.

    The net money is their total gain or swing, less `ships_at_risk`: the expected loss of the
    ships that landings leave beside a shore.
    """
    if aim.goal == Goal.WIN:
        return prod([float(result.chance) for result in results])
    total = 0.0
    for result in results:
        money = result.expected_gain if aim.goal == Goal.GAIN else result.swing_in_the_end
        if money:  # `money` is None if the result has no such figure.
            total += float(money)
    return total - ships_at_risk
