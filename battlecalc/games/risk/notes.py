"""Notes on options and variants that probably do not do what the player meant."""

from __future__ import annotations

import re
from collections.abc import Iterator

from battlecalc.games.common.options import changing_nothing
from battlecalc.games.risk.attack import PathAttack
from battlecalc.games.risk.dice import USUAL_SIDES, Hand
from battlecalc.games.risk.request import RiskRequest
from battlecalc.games.risk.rules import STANDARD, TypedDice, read_dice, variants
from battlecalc.text import counted, printable


def option_notes(request: RiskRequest, attack: PathAttack, attackers: int) -> list[str]:
    """Every note on the request's options, each given once."""
    fighting = attackers - attack.reserve
    most_defenders = max([territory.defenders for territory in attack.path])
    notes = [
        *_typed_dice_notes("--att-dice", request.att_dice, STANDARD.attacker, fighting),
        *_typed_dice_notes("--def-dice", request.def_dice, STANDARD.defender, most_defenders),
        *_idle_variant_notes(attack, most_defenders),
        *_default_value_notes(request, attack),
    ]
    return list(dict.fromkeys(notes))  # Territories that share a variant would repeat its note.


def _typed_dice_notes(option: str, typed: TypedDice, usual: Hand, armies: int) -> Iterator[str]:
    """Note a lone number that was probably misunderstood, and a die that is never thrown.

    `usual` is the side's standard dice, and `armies` is the most that it has in any one battle.
    """
    if typed is None:
        return
    dice = read_dice(option, typed, usual)
    has_a_count = re.search("[0-9] ?d", str(typed).lower())  # `1d8` is plainly meant as one die.
    if len(dice) == 1 and not has_a_count:
        (sides,) = dice
        reading = f"{option} {printable(str(typed))} is one die with {sides} sides."
        could_throw_more = armies > 1
        if sides < USUAL_SIDES:  # `2` was probably meant as two dice.
            yield f"{reading} For {sides} dice, write {sides}d6."
        elif could_throw_more:  # `8` was probably meant for all the dice.
            usual_count = len(usual.sides)
            yield f"{reading} For {usual_count} of them, write {usual_count}d{sides}."
    if len(dice) > armies:  # Each army throws one die at most.
        yield (
            f"{option} lists {len(dice)} dice, but with {counted(armies, 'army', 'armies')} "
            f"the last d{dice[-1]} is never thrown."
        )


def _idle_variant_notes(attack: PathAttack, most_defenders: int) -> Iterator[str]:
    """Note a variant that adds a defence die when no territory has the armies to throw it."""
    for territory in attack.path:
        rules = territory.rules
        defence_dice = len(rules.defender.sides)
        if most_defenders >= defence_dice:
            continue  # There are armies enough to throw every die.
        if rules.is_tournament:
            continue  # The tournament variant still limits the attack.
        for name in rules.variants:
            adds_a_defence_die = variants()[name].defender_dice > 0
            if adds_a_defence_die:
                yield (
                    f"The variant {name} changes nothing with "
                    f"{counted(most_defenders, 'defender')}: its die is never thrown."
                )


def _default_value_notes(request: RiskRequest, attack: PathAttack) -> list[str]:
    """Note each option that was given the value that it has anyway."""
    defender_wins_ties = not attack.path[0].rules.attacker_wins_ties
    is_default = {
        "--reserve 0": request.reserve == 0,
        "--retreat-at 0": request.retreat_at == 0,
        "--ties defender": request.ties is not None and defender_wins_ties,
    }
    return changing_nothing(is_default)
