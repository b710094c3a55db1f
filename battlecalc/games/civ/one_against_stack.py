"""One attacker against a stack: its duel with the best defender, and what becomes of the others.

The *bystanders* are the defenders that are not in the duel. They keep their health, unless the
attacker does collateral damage (the core's *splash*) or makes a flank attack (its *scatter*). Then
the attack is solved again, as a stack of one attacker against the whole defending stack.
"""

from battlecalc.core.chain import ratio
from battlecalc.games.civ.defender import DefenderPick, pick_defender
from battlecalc.games.civ.describing import as_typed, describe_defender, echo_unit
from battlecalc.games.civ.duel import DuelSetting, Fight
from battlecalc.games.civ.duel_report import solve_and_report
from battlecalc.games.civ.legality import legal_fight
from battlecalc.games.civ.stack_attack import StackAttack
from battlecalc.games.civ.stack_report import final_hp_notes, stages_table, total_hp
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.result import Result, Stage
from battlecalc.story import Amount, Number, Phrase, Section, Spread


def attack_stack(
    attacker: CivUnit, stack: list[CivUnit], setting: DuelSetting, options: SolveOptions
) -> Result:
    """Return the result of one unit's attack on a stack of two or more."""
    pick = pick_defender(attacker, stack, setting)
    fight = legal_fight(attacker, stack[pick.stack_index], setting)
    result = solve_and_report(fight, options)
    result = _add_defender_pick(result, stack, pick)
    return _add_bystanders(result, fight, stack)


def _add_defender_pick(result: Result, stack: list[CivUnit], pick: DefenderPick) -> Result:
    """Return the duel's result with which unit of the stack defends and why, and all the scores."""
    rows: list[Phrase] = []
    echoed_stack = []
    for stack_index, unit in enumerate(stack):
        score = pick.scores[stack_index]  # In hundredths of a point of strength.
        mark = "defends" if stack_index == pick.stack_index else ""
        rows.append((describe_defender(unit), Amount(score / 100), mark))
        echoed_stack.append({**echo_unit(unit), "score": score})

    title = f"The game picks {stack[pick.stack_index].title} to defend: {pick.reason}."
    table = Section([title], ("Unit", "Score", ""), rows)
    story = result.story._replace(sections=[table, *result.story.sections])
    echo = {"stack": echoed_stack, "picked": pick.stack_index, "picked_because": pick.reason}
    return result._replace(battle={**result.battle, **echo}, story=story)


def _add_bystanders(result: Result, fight: Fight, stack: list[CivUnit]) -> Result:
    """Return the duel's result with the whole stack's final health and chance of being cleared."""
    # --states lists only the duel's states, so they are not recorded when the stack is solved.
    untraced = fight.setting.method._replace(trace=False)
    attack = StackAttack([fight.attacker], stack, fight.setting._replace(method=untraced))
    (attacker,) = attack.listed_order
    does_collateral_damage = attacker.most_splashed > 0
    if does_collateral_damage or attacker.has_scatter:
        return _add_hurt_bystanders(result, attack)

    # The bystanders are unhurt, so the stack cannot be cleared.
    assert result.defender.expected_hp is not None  # A duel's result always has it.
    bystanders_hp = total_hp(stack) - fight.defender.hp
    stack_hp = bystanders_hp + result.defender.expected_hp
    zero = ratio(0, 1, untraced.exact)  # A fraction or a float, like the other chances.
    return _add_stage(result, _stage(result, fight.attacker, cleared=zero, stack_hp=stack_hp))


def _add_hurt_bystanders(result: Result, attack: StackAttack) -> Result:
    """Return the duel's result with the effects of its collateral damage or flank attack."""
    (attacker,) = attack.listed_order
    fought = attack.fight([attacker])
    result = result._replace(notes=final_hp_notes(fought))

    # Collateral damage never kills, so only a flank attack lets one attacker clear a stack.
    exact, stack_size = attack.setting.method.exact, len(attack.stack)
    if attacker.has_scatter:
        kill_odds = Odds(fought.ends, exact).by(lambda end: stack_size - sum(end.defenders_left))
        result = _replace_defender_losses(result, kill_odds)
        cleared = kill_odds[stack_size]
    else:
        cleared = ratio(0, 1, exact)  # Zero, as a fraction or a float like the other chances.

    stack_hp = fought.after_attacks[-1].total_hp
    stage = _stage(result, attacker.unit, cleared=cleared, stack_hp=stack_hp)
    result = _add_stage(result, stage)
    return _append_section(result, stages_table([stage], attack.stack))


def _stage(duel: Result, attacker: CivUnit, *, cleared: Number, stack_hp: Number | None) -> Stage:
    """Return the attacker's row in a stack's report, which has a *stage* for each attacker."""
    return Stage(
        name=as_typed(attacker),
        chance=duel.chance,
        captures=cleared,
        dies=duel.attacker.losses[1],  # The chance of losing exactly one unit.
        defender_hp=stack_hp,
    )


def _add_stage(result: Result, stage: Stage) -> Result:
    """Return the result with this as its only stage, and with its chance of clearing the tile."""
    return result._replace(events={**result.events, "captures": stage.captures}, stages=[stage])


def _replace_defender_losses(result: Result, kill_odds: Odds[int]) -> Result:
    """Return the result with the whole stack's losses, given the chance of each number of kills."""
    # As in a duel, the list has the chances of 0 and of 1 even if nobody can be killed.
    most_kills = max(1, *kill_odds.chances)
    losses = [kill_odds[kills] for kills in range(most_kills + 1)]
    if losses != result.defender.losses:  # The chart is shown only if flanking changes the losses.
        title = "With the flank attack, the defenders will lose:"
        result = _append_section(result, Spread(title, "Killed", losses))
    expected_loss = kill_odds.expected()
    defender = result.defender._replace(losses=losses, expected_loss=expected_loss)
    return result._replace(defender=defender)


def _append_section(result: Result, section: Section | Spread) -> Result:
    story = result.story._replace(sections=[*result.story.sections, section])
    return result._replace(story=story)
