"""Stack against stack: the checks, any bombardment, and the fight in the listed or best order."""

from battlecalc.core import progress
from battlecalc.games.civ import legality
from battlecalc.games.civ.assault import StackAttacker
from battlecalc.games.civ.notes import input_notes, stack_notes
from battlecalc.games.civ.request import CivRequest
from battlecalc.games.civ.siege import bombard_city
from battlecalc.games.civ.stack_attack import StackAttack
from battlecalc.games.civ.stack_report import add_order_advice, report_stack_attack
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.options import SolveOptions, check_size, exclude
from battlecalc.result import Result

MOST_IN_A_STACK = 100
"""The most units a side when several attack. One attacker may face more."""


def fight_many_attackers(
    attackers: list[CivUnit], defenders: list[CivUnit], request: CivRequest, notes: list[str]
) -> Result:
    """Return the result of several units' attacks on one tile, and add to the notes."""
    _check_request(attackers, defenders, request)
    attack = _prepare_attack(attackers, defenders, request, notes)
    if request.wants_best_order:
        return _fight_in_best_order(attack, request.options)
    fought = attack.fight(attack.listed_order)
    return report_stack_attack(attack, attack.listed_order, fought, request.options)


def _check_request(attackers: list[CivUnit], defenders: list[CivUnit], request: CivRequest) -> None:
    """Refuse stacks that are too large, and options that make sense only with one attacker."""
    for option, units in (("--att", attackers), ("--def", defenders)):
        check_size(option, len(units), MOST_IN_A_STACK, when=" when several attack")
    # `exclude` raises an error for the first of a dict's options that was given.
    duel_options = {
        "--rounds": request.options.rounds,
        "--first-loss": request.options.first_loss,
        **request.options.tracing(),  # --states and --format dot.
    }
    exclude("several attackers", duel_options, "it describes a single duel")
    free_win: dict[str, object] = {"--free-win": request.tile.free_win}
    exclude("several attackers", free_win, "free wins run out on the way")


def _prepare_attack(
    attackers: list[CivUnit], defenders: list[CivUnit], request: CivRequest, notes: list[str]
) -> StackAttack:
    """Work out who takes part and how, and return the attack as it stands after bombardment."""
    tile = request.tile
    legality.check_attackers(attackers, tile)
    bombarding = [unit for unit in attackers if unit.bombards]
    not_bombarding = [unit for unit in attackers if not unit.bombards]
    stack = legality.eligible_defenders(not_bombarding, defenders, tile, notes)
    fighting, skipped = legality.split_able_and_skipped(not_bombarding, stack, tile, notes)
    setting = request.duel_setting([*attackers, *stack])

    # The duels are fought on the tile as these two steps leave it, and not as it was typed.
    tile = legality.settle_difficulty(fighting, stack, tile)
    tile = bombard_city(bombarding, tile, notes)
    notes += input_notes([*fighting, *bombarding], stack, tile, setting.model)
    notes += stack_notes(fighting, stack, tile)
    return StackAttack(
        fighting, stack, setting._replace(tile=tile), bombarding=bombarding, skipped=skipped
    )


def _fight_in_best_order(attack: StackAttack, options: SolveOptions) -> Result:
    """Return the result of the best order that is found, with its gain over the listed order."""
    order, proven = _search_for_order(attack)
    with progress.unwatched():  # The progress bar was for the search.
        as_listed = attack.fight(attack.listed_order)
        fought = as_listed if order == attack.listed_order else attack.fight(order)
    # A search by sampling can be misled, and the advice must never be worse than the listed order.
    if fought.cleared < as_listed.cleared:
        order, fought = attack.listed_order, as_listed
    result = report_stack_attack(attack, order, fought, options)
    units = attack.all_attackers(order)
    return add_order_advice(result, units, chance_as_listed=as_listed.cleared, proven=proven)


def _search_for_order(attack: StackAttack) -> tuple[list[StackAttacker], bool]:
    """Return the best order that is found, and whether it is proven to be the best."""
    from battlecalc.games.civ.order import best_order  # It imports NumPy, which is slow to load.

    if not attack.setting.method.exact:
        return best_order(attack.listed_order, attack.garrison)
    # Fractions are too slow to search with. So a copy in floats is searched, and its attackers are
    # then swapped for the originals.
    copy = attack.copy_in_floats()
    best = best_order(copy.listed_order, copy.garrison)
    original_of = dict(zip(copy.listed_order, attack.listed_order, strict=True))
    return [original_of[attacker] for attacker in best.attackers], best.proven
