"""One attacker's fight: a duel with the defender that the game picks."""

from battlecalc.games.civ import legality
from battlecalc.games.civ.duel_report import solve_and_report
from battlecalc.games.civ.notes import input_notes, stack_notes
from battlecalc.games.civ.request import CivRequest
from battlecalc.games.civ.unit import CivUnit
from battlecalc.result import Result


def fight_one_attacker(
    attacker: CivUnit, defenders: list[CivUnit], request: CivRequest, notes: list[str]
) -> Result:
    """Return the result of one unit's attack on one or more defenders, and add to the notes."""
    legality.check_attackers([attacker], request.tile)
    stack = legality.eligible_defenders([attacker], defenders, request.tile, notes)
    setting = request.duel_setting([attacker, *stack])
    notes += input_notes([attacker], stack, request.tile, setting.model)
    if len(stack) == 1:
        fight = legality.legal_fight(attacker, stack[0], setting)
        result = solve_and_report(fight, request.options)
    else:
        # A plain duel starts sooner without the code for stacks.
        from battlecalc.games.civ.one_against_stack import attack_stack

        notes += stack_notes([attacker], stack, request.tile)
        result = attack_stack(attacker, stack, setting, request.options)

    if request.wants_best_order:
        notes.append("--att-order changes nothing with one attacker.")
        result = result._replace(battle={**result.battle, "att_order": "best"})
    return result
