"""--take: one army, divided among attacks on a board."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.games.aa.armies.first_wave import position_before_move
from battlecalc.games.aa.armies.order import BEST
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.options import BEST_ANSWER, GAIN, WIN, AdviceOptions, Request
from battlecalc.games.aa.turns.divided import divided_turn
from battlecalc.games.aa.turns.division import Division
from battlecalc.games.aa.turns.forecast import EnemyForecast, first_guess
from battlecalc.games.aa.turns.request import TurnRequest
from battlecalc.games.aa.turns.rows import Row, Solver, TripleaTurn
from battlecalc.games.aa.turns.wanted import places_wanted, shortfall
from battlecalc.games.common import budgets
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Aim
from battlecalc.games.common.dividing.telling import aim_of, misses
from battlecalc.games.common.target import Target

MOST_ROUNDS = 2
"""A division changes the answers to it, so the army is divided again against the new ones."""


class FoundDivision(NamedTuple):
    trips: list[Trip]
    proven: bool


def take(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    """The best division of the player's army among the places of --take, as solved rows."""
    wanted = places_wanted("--take", asked.take, position.board)
    check_size("--take", len(wanted))
    request = asked.battle
    is_for_a_chance = request.advice.need is not None and request.advice.goal is None
    aim = aim_of(WIN if is_for_a_chance else request.goal, request.advice.need)
    targets = {}
    for place, named_target in wanted.items():
        if target := named_target or aim.target:
            targets[place] = target

    position = position_before_move(position, player, notes)
    scramble = position.board.rules.scrambling and not asked.no_scramble
    division = Division(position, player, list(wanted), request.with_scramble(scramble))
    for_rows = request._replace(advice=AdviceOptions(goal=_goal_of_the_rows(request, aim)))
    turns = []
    for trips, proven in _divisions(division, aim, targets, asked):
        turn = divided_turn(position, division.candidates, trips, proven, for_rows, targets)
        turns.append(turn._replace(rows=solve(turn.rows)))
    best = max(turns, key=lambda turn: _merit(turn, aim, targets))

    notes += best.notes
    short = _falling_short(best, targets)
    if short:
        notes.append(remark(shortfall("division", short, best.proven)))
    return best._replace(notes=notes, falls_short=bool(short))


def _divisions(
    division: Division, aim: Aim, targets: Mapping[str, Target], asked: TurnRequest
) -> list[FoundDivision]:
    """The best division against what the enemies are first guessed to do, and perhaps another."""
    candidates = division.candidates
    weighs_answers = BEST_ANSWER in asked.battle.armies.counter
    prices_ships = weighs_answers or not asked.no_scramble
    can_prove = _search_weighs_everything(division, asked.battle)
    rounds = MOST_ROUNDS if weighs_answers else 1
    work = budgets.DIVISION_SEARCH_ANSWERED if weighs_answers else budgets.DIVISION_SEARCH

    forecast = EnemyForecast(division, first_guess(candidates), weighs_answers, prices_ships)
    found: list[FoundDivision] = []
    chosen = None
    for done in range(rounds):
        with progress.part(done, rounds):
            chosen, proven = divide(division.problem(aim, targets, forecast), work, start=chosen)
        trips = [candidates.trips[number] for number in chosen]
        found.append(FoundDivision(trips, proven and can_prove and forecast.is_sure()))
        if weighs_answers:
            updated = EnemyForecast(division, trips, weighs_answers, prices_ships)
            if updated.is_like(forecast):
                break
            forecast, work = updated, budgets.DIVISION_SEARCH_AGAIN
    return found


def _search_weighs_everything(division: Division, request: Request) -> bool:
    """Whether the search sees every move, and scores each just as its row will be solved."""
    armies = request.armies
    # Best orders and all-in answers come afterwards, so another division might suit them better.
    if BEST in (armies.att_lose, armies.def_lose):
        return False
    if armies.counter and BEST_ANSWER not in armies.counter:
        return False
    return not division.combat_move.transports.cut_short


def _goal_of_the_rows(request: Request, aim: Aim) -> str | None:
    """The goal that the rows' orders of loss serve, which is the turn's."""
    if aim.goal == WIN and BEST_ANSWER not in request.armies.counter:
        return None  # To name `win` would ask for outright wins.
    return aim.goal


def _attacks(turn: TripleaTurn) -> list[Row]:
    return [row for row in turn.rows if row.share]


def _falling_short(turn: TripleaTurn, targets: Mapping[str, Target]) -> dict[str, Target]:
    """The places that miss the chance that they need, each with that target."""
    short = {}
    for row in _attacks(turn):
        result, target = row.result, targets.get(row.label)
        if result and target:
            # All-in answers come after the division, so they are not held against it.
            was_weighed = BEST_ANSWER in row.request.armies.counter
            chance = result.chance if was_weighed else result.chance_before_answer
            if misses(target, result, chance):
                short[row.label] = target
    return short


def _merit(turn: TripleaTurn, aim: Aim, targets: Mapping[str, Target]) -> tuple[float, ...]:
    """How good a division is: more is better, and an earlier figure outweighs the later ones.

    Few failures come first, then a low cost for the targets, then the goal in the other attacks.
    """
    attacks = _attacks(turn)
    results = {row.label: row.result for row in attacks if row.result}
    unsolved = len(attacks) - len(results)
    failures = unsolved + len(_falling_short(turn, targets))
    cost = sum([row.cost for row in attacks if row.label in targets])
    others = [result for place, result in results.items() if place not in targets]
    if aim.goal == WIN:
        return -failures, -cost, prod([float(result.chance) for result in others])
    total = 0.0
    for result in others:
        value = result.expected_gain if aim.goal == GAIN else result.swing_in_the_end
        total += float(value or 0)
    return -failures, -cost, total - turn.ships_at_risk
