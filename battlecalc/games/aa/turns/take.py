"""--take: one army, divided among attacks on a board."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.games.aa.armies.first_wave import before_move
from battlecalc.games.aa.armies.order import BEST
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.options import BEST_ANSWER, GAIN, WIN, AdviceOptions, Request
from battlecalc.games.aa.turns.divided import divided_turn
from battlecalc.games.aa.turns.division import Division
from battlecalc.games.aa.turns.foresight import Foresight, first_guess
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


class Found(NamedTuple):
    trips: list[Trip]
    proven: bool


def take(
    position: Position, player: str, asked: TurnRequest, solve: Solver, notes: list[Note]
) -> TripleaTurn:
    wanted = places_wanted("--take", asked.take, position.board)
    check_size("--take", len(wanted))
    request = asked.battle
    is_for_a_chance = request.advice.need is not None and request.advice.goal is None
    aim = aim_of(WIN if is_for_a_chance else request.goal, request.advice.need)
    targets = {place: target for place, own in wanted.items() if (target := own or aim.target)}

    position = before_move(position, player, notes)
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
) -> list[Found]:
    """The best division against what the enemies are first guessed to do, and perhaps another."""
    armies, candidates = asked.battle.armies, division.candidates
    weighs_answers = BEST_ANSWER in armies.counter
    # Best orders and all-in answers come afterwards, so another division might suit them better.
    is_all_weighed = not (
        BEST in (armies.att_lose, armies.def_lose)
        or (armies.counter and not weighs_answers)
        or candidates.combat_move.transports.cut_short
    )
    prices_ships = weighs_answers or not asked.no_scramble
    foresight = Foresight(division, first_guess(candidates), weighs_answers, prices_ships)
    found: list[Found] = []
    work = budgets.DIVISION_SEARCH_ANSWERED if weighs_answers else budgets.DIVISION_SEARCH
    chosen = None
    rounds = MOST_ROUNDS if weighs_answers else 1
    for done in range(rounds):
        with progress.part(done, rounds):
            chosen, proven = divide(division.problem(aim, targets, foresight), work, start=chosen)
        work = budgets.DIVISION_SEARCH_AGAIN
        trips = [candidates.trips[number] for number in chosen]
        found.append(Found(trips, proven and is_all_weighed and foresight.is_sure()))
        if weighs_answers:
            before, foresight = foresight, Foresight(division, trips, weighs_answers, prices_ships)
            if foresight.is_like(before):
                break
    return found


def _goal_of_the_rows(request: Request, aim: Aim) -> str | None:
    """Their orders of loss serve the turn's goal. Naming `win` would ask for outright wins."""
    return aim.goal if aim.goal != WIN or BEST_ANSWER in request.armies.counter else None


def _attacks(turn: TripleaTurn) -> list[Row]:
    return [row for row in turn.rows if row.share]


def _falling_short(turn: TripleaTurn, targets: Mapping[str, Target]) -> dict[str, Target]:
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
    """How good a division is, by its rows as they were solved in full."""
    results = {row.label: row.result for row in _attacks(turn) if row.result}
    failures = len(_attacks(turn)) - len(results) + len(_falling_short(turn, targets))
    cost = sum([row.cost for row in _attacks(turn) if row.label in targets])
    others = [result for place, result in results.items() if place not in targets]
    if aim.goal == WIN:
        return -failures, -cost, prod([float(result.chance) for result in others])
    total = 0.0
    for result in others:
        total += float((result.expected_gain if aim.goal == GAIN else result.swing_in_the_end) or 0)
    return -failures, -cost, total - turn.ships_at_risk
