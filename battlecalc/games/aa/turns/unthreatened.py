"""The row of a place that nothing can attack, for a question that must have a row for it."""

from __future__ import annotations

from battlecalc.games.aa.armies.from_board import force_of, friendly_defenders
from battlecalc.games.aa.armies.players import BoardFacts, PlayerRules
from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.armies.sides import Sides
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.prizes import prize_of
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.aa.telling.attack import tell
from battlecalc.games.aa.turns.rows import Row, SolvedRow


def unthreatened_row(position: Position, site: str, defender: str, request: Request) -> Row:
    """A solved row for a battle with no attackers, which the garrison wins for certain."""
    board = position.before_move_of(None).board
    at_sea = board.territories[site].water
    defence = force_of(position, defender, friendly_defenders(board, site, defender), site)
    nobody = defence._replace(troops=[])
    rules, prize = defence.rules, prize_of(board, site)

    # `ask` refuses an empty attack, so the question is put together here.
    facts = BoardFacts(
        PlayerRules(None, [], rules), PlayerRules(defender, [], rules), territory=site
    )
    reader = ArmyReader(rules, [])
    sides = Sides([nobody], defence, None, at_sea, facts, (reader, reader))
    low_luck = request.tactics.dice(rules.switches.low_luck)
    tactics = Tactics(request.solving.method(), at_sea, low_luck)
    objective = Objective.CONTROL if at_sea else Objective.TAKE
    plan = Plan([nobody], defence, None, tactics, objective, prize=prize)
    result = tell(Question(plan, request, sides, position, []), FoughtPlan(plan))
    return Row(site, position, request, solved=SolvedRow(result))
