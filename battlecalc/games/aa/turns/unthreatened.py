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
    # `ask` refuses an empty attack, so the question is put together here.
    plan = _plan_without_attackers(position, site, defender, request)
    question = Question(plan, request, _sides_of(plan, site, defender), position, notes=[])
    result = tell(question, FoughtPlan(plan))
    return Row(site, position, request, solved=SolvedRow(result))


def _plan_without_attackers(position: Position, site: str, defender: str, request: Request) -> Plan:
    """The plan in which one empty wave attacks the place's garrison."""
    # Aircraft with nowhere to land are lost as the turn ends, so they are not in the garrison.
    board = position.as_turn_ends().board
    at_sea = board.territories[site].water
    garrison = force_of(position, defender, friendly_defenders(board, site, defender), site)
    no_attackers = garrison._replace(troops=[])  # An empty wave still needs rules: the garrison's.
    # No dice are thrown, but a plan must still have tactics and an objective.
    low_luck = request.tactics.low_luck_scope(default=garrison.rules.switches.low_luck)
    return Plan(
        waves=[no_attackers],
        defence=garrison,
        counters=None,
        tactics=Tactics(request.solving.method(), at_sea, low_luck),
        objective=Objective.CONTROL if at_sea else Objective.TAKE,
        prize=prize_of(board, site),
    )


def _sides_of(plan: Plan, site: str, defender: str) -> Sides:
    """The plan's two sides, as a `Question` needs them. The attacker has no name, and no units."""
    rules = plan.defence.rules
    nameless_attacker = PlayerRules(name=None, tech=[], rules=rules)
    defending_player = PlayerRules(name=defender, tech=[], rules=rules)
    reader = ArmyReader(rules, notes=[])  # No army is typed, so one reader will do for both sides.
    return Sides(
        waves=list(plan.waves),
        defence=plan.defence,
        counters=None,
        at_sea=plan.tactics.at_sea,
        facts=BoardFacts(nameless_attacker, defending_player, territory=site),
        readers=(reader, reader),
    )
