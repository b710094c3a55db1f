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
    """The best division of the player's army among the places of --take, as solved rows."""
    request = asked.battle
    wanted = places_wanted("--take", asked.take, position.board)
    check_size("--take", len(wanted))
    aim = _aim_of(request)
    targets = _targets_of(wanted, aim)

    start = position_before_move(position, player, notes)
    division = Division(start, player, list(wanted), _request_for_search(start, asked))
    for_rows = _request_for_rows(request, aim)
    # Each division that the search finds is solved in full, and the best by those figures is kept.
    turns = []
    for found in _find_divisions(division, aim, targets, asked):
        turn = divided_turn(start, division.candidates, found, for_rows, targets)
        turns.append(turn._replace(rows=solve(turn.rows)))
    best = max(turns, key=lambda turn: _merit(turn, aim, targets))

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
    # --need can go only with the goal `win`, and `aim_of` refuses any other. `request.goal` may be
    # a default that the player never typed, like `gain` with `--counter best`, so it is not used.
    return aim_of(request.typed_goal, need)


def _targets_of(wanted: Mapping[str, Target | None], aim: TurnAim) -> dict[str, Target]:
    """The places that have a target: the one typed after the place, or else that of --need."""
    targets = {}
    for place, typed_target in wanted.items():
        if target := typed_target or aim.target:
            targets[place] = target
    return targets


def _find_divisions(
    division: Division, aim: TurnAim, targets: Mapping[str, Target], asked: TurnRequest
) -> list[FoundDivision]:
    """One or two divisions of the army, for the caller to choose between.

    The first is the best against a guess at what the enemies will do. With `--counter best`, that
    division may draw other counters than were guessed. If so, a second is sought against those.
    """
    search_misses_nothing = _search_weighs_everything(division, asked.battle)

    def search(
        forecast: EnemyForecast, budget: float, earlier_division: list[int] | None = None
    ) -> tuple[FoundDivision, list[int]]:
        """The best division against the forecast, and the indexes of its trips.

        `earlier_division` is such a list of indexes, from which the search then starts.
        """
        problem = division.problem(aim, targets, forecast)
        trip_indexes, is_best_for_forecast = divide(problem, budget, start=earlier_division)
        # The best division against a forecast is the best of all only if the forecast is
        # sure: if no other division could draw a different response from the enemies.
        is_proven = is_best_for_forecast and search_misses_nothing and forecast.is_sure()
        return FoundDivision(division.trips_numbered(trip_indexes), is_proven), trip_indexes

    first_forecast = _forecast_after(first_guess(division.candidates), division, asked)
    if BEST_COUNTER not in asked.battle.armies.counter:
        only, _ = search(first_forecast, budgets.DIVISION_SEARCH)
        return [only]

    with progress.part(0, 2):
        first, first_trip_indexes = search(first_forecast, budgets.DIVISION_SEARCH_COUNTERED)
    second_forecast = _forecast_after(first.trips, division, asked)
    if second_forecast.has_same_counters(first_forecast):
        return [first]  # A second search would find the same division again.
    with progress.part(1, 2):
        second, _ = search(second_forecast, budgets.DIVISION_SEARCH_AGAIN, first_trip_indexes)
    return [first, second]


def _forecast_after(trips: Sequence[Trip], division: Division, asked: TurnRequest) -> EnemyForecast:
    """What the enemies could do after these trips. The options decide which dangers count."""
    weighs_counters = BEST_COUNTER in asked.battle.armies.counter
    # Ships that a landing leaves beside a shore may be sunk in the enemies' turn. --no-scramble
    # tells the search to ignore that loss too, but `--counter best` overrides it.
    prices_ships = weighs_counters or not asked.no_scramble
    return EnemyForecast(division, trips, weighs_counters, prices_ships)


def _search_weighs_everything(division: Division, request: Request) -> bool:
    """Whether the search sees every move, and scores each just as its row will be solved."""
    armies = request.armies
    # The search ignores these two options, which apply only when the chosen division is solved.
    # So another division might have done better under them.
    asks_for_best_order_of_loss = BEST in (armies.att_lose, armies.def_lose)
    asks_for_unweighed_counters = armies.counter and BEST_COUNTER not in armies.counter
    if asks_for_best_order_of_loss or asks_for_unweighed_counters:
        return False
    has_skipped_landings = division.combat_move.transports.cut_short
    return not has_skipped_landings


def _goal_of_the_rows(request: Request, aim: TurnAim) -> Goal | None:
    """The --goal to put in each row's request, so that it has the turn's aim. None puts none."""
    if aim.goal != Goal.WIN:
        return aim.goal
    if BEST_COUNTER in request.armies.counter:
        return Goal.WIN  # A row with `--counter best` and no --goal would aim for `gain`.
    # An explicit `--goal win` does harm in a sea battle with a best order of loss: success would
    # then mean sinking every enemy ship, whereas the turn needs only to control the zone.
    return None


def _missed_targets(turn: TripleaTurn, targets: Mapping[str, Target]) -> dict[str, Target]:
    """The places that miss the chance that they need, each with that target."""
    missed = {}
    for row in turn.attack_rows():
        result, target = row.result, targets.get(row.label)
        if result and target:
            # The search weighs only best counters, so all-in ones are not held against it.
            counters_were_weighed = BEST_COUNTER in row.request.armies.counter
            chance = result.chance if counters_were_weighed else result.chance_before_answer
            if misses(target, result, chance):
                missed[row.label] = target
    return missed


def _merit(turn: TripleaTurn, aim: TurnAim, targets: Mapping[str, Target]) -> tuple[float, ...]:
    """A key that is greater for a better division.

    Each part only breaks ties of those before: fewer attacks that are unsolved or miss their
    targets; cheaper units sent to places with targets; and more of the aim in the other attacks.
    """
    rows = turn.attack_rows()
    results = {row.label: row.result for row in rows if row.result}
    unsolved = len(rows) - len(results)
    failures = unsolved + len(_missed_targets(turn, targets))
    cost_of_targets = sum([row.cost for row in rows if row.label in targets])
    others = [result for place, result in results.items() if place not in targets]
    return -failures, -cost_of_targets, _aim_achieved(others, aim, turn.ships_at_risk)


def _aim_achieved(results: Sequence[Result], aim: TurnAim, ships_at_risk: float) -> float:
    """The chance that these attacks all succeed, or the money that they bring, as the aim asks."""
    if aim.goal == Goal.WIN:
        return prod([float(result.chance) for result in results])
    total = 0.0
    for result in results:
        money = result.expected_gain if aim.goal == Goal.GAIN else result.swing_in_the_end
        if money:  # It is None if the result has no such figure.
            total += float(money)
    return total - ships_at_risk
