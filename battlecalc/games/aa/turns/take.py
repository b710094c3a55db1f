"""--take: one army, divided among attacks on a board."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.first_wave import before_move
from battlecalc.games.aa.armies.order import BEST
from battlecalc.games.aa.board.naming import all_named
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import SWING, AdviceOptions, Request
from battlecalc.games.aa.turns.divided import divided_turn
from battlecalc.games.aa.turns.division import Division
from battlecalc.games.aa.turns.rows import TripleaTurn
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.telling import aim_of


def take(
    position: Position, player: str, places: Sequence[str], request: Request, notes: list[Note]
) -> TripleaTurn:
    """`request` is what is asked of each battle, and says what the division is for."""
    sites = all_named("--take", places, position.board.territories)
    if not sites:
        raise OptionError('--take needs the places to attack, as in "France, 110 Sea Zone".')
    check_size("--take", len(sites))
    aim = aim_of(request.advice.goal, request.advice.need)
    position = before_move(position, player, notes)
    division = Division(position, player, sites, request)
    chosen, proven = divide(division.problem(aim))
    candidates = division.candidates
    trips = [candidates.trips[each] for each in chosen]

    # Best orders and answers are worked out afterwards, so another division might suit them better.
    armies = request.armies
    has_best_order = BEST in (armies.att_lose, armies.def_lose)
    if has_best_order or armies.counter or candidates.combat_move.transports.cut_short:
        proven = False
    goal = SWING if has_best_order and aim.goal == SWING else None
    request = request._replace(advice=AdviceOptions(goal=goal))
    return divided_turn(position, candidates, trips, proven, request, notes)
