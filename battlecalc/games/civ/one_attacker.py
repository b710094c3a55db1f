"""One attacker's fight: a duel with the defender that the game picks."""

from battlecalc.games.civ import legality
from battlecalc.games.civ.defender import pick_defender
from battlecalc.games.civ.duel import DuelSetting, Fight
from battlecalc.games.civ.duel_report import add_defender_pick, solve_and_report
from battlecalc.games.civ.notes import input_notes, stack_notes
from battlecalc.games.civ.request import CivRequest
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.options import SolveOptions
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
        fight = _legal_fight(attacker, stack[0], setting)
        result = solve_and_report(fight, request.options)
    else:
        notes += stack_notes([attacker], stack, request.tile)
        result = _attack_stack(attacker, stack, setting, request.options)

    if request.wants_best_order:
        notes.append("--att-order changes nothing with one attacker.")
        result = result._replace(battle={**result.battle, "att_order": "best"})
    return result


def _attack_stack(
    attacker: CivUnit, stack: list[CivUnit], setting: DuelSetting, options: SolveOptions
) -> Result:
    """Return the duel with the stack's best defender, and what becomes of the other defenders."""
    # A plain duel starts sooner without the code for stacks.
    from battlecalc.games.civ.bystanders import add_whole_stack

    pick = pick_defender(attacker, stack, setting)
    fight = _legal_fight(attacker, stack[pick.place], setting)
    result = solve_and_report(fight, options)
    result = add_defender_pick(result, stack, pick)
    return add_whole_stack(result, fight, stack)


def _legal_fight(attacker: CivUnit, defender: CivUnit, setting: DuelSetting) -> Fight:
    """Return the duel between these two, or refuse it if the game would not allow it."""
    legality.check_siege_limit(attacker, defender)
    tile = legality.settle_difficulty([attacker], [defender], setting.tile)
    return Fight(attacker, defender, setting._replace(tile=tile))
