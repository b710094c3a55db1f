"""Notes on dice options and variants that probably do not do what the player meant."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from battlecalc.games.risk.attack import PathAttack
from battlecalc.games.risk.dice import Hand
from battlecalc.games.risk.rules import STANDARD, read_dice, variants
from battlecalc.text import counted, printable

Dice = str | Sequence[int] | None


def dice_notes(attack: PathAttack, attackers: int, att_dice: Dice, def_dice: Dice) -> list[str]:
    defenders = max([territory.defenders for territory in attack.path])
    fighting = attackers - attack.reserve
    notes = [
        *_typed_dice_notes("--att-dice", att_dice, STANDARD.attacker, fighting),
        *_typed_dice_notes("--def-dice", def_dice, STANDARD.defender, defenders),
        *_idle_variant_notes(attack, defenders),
    ]
    return list(dict.fromkeys(notes))


def _typed_dice_notes(option: str, typed: Dice, usual: Hand, armies: int) -> Iterator[str]:
    """Note a lone number that may have been meant as a count of dice, and a die never thrown."""
    if typed is None:
        return
    sides = read_dice(option, typed, usual)
    has_a_count = re.search("[0-9] ?d", str(typed).lower())
    if len(sides) == 1 and not has_a_count:
        one_die = f"{option} {printable(str(typed))} is one die with {sides[0]} sides."
        if sides[0] < 6:
            yield f"{one_die} For {sides[0]} dice, write {sides[0]}d6."
        elif armies > 1:
            yield f"{one_die} For {len(usual.sides)} of them, write {len(usual.sides)}d{sides[0]}."
    if len(sides) > armies:
        yield (
            f"{option} lists {len(sides)} dice, but with {counted(armies, 'army', 'armies')} "
            f"the last d{sides[-1]} is never thrown."
        )


def _idle_variant_notes(attack: PathAttack, defenders: int) -> Iterator[str]:
    """Note a variant that adds a defence die when no territory has the armies to throw it."""
    for _, rules in attack.path:
        if rules.must_match or len(rules.defender.sides) <= defenders:
            continue
        for name in rules.variants:
            if variants()[name].get("defender_dice"):
                yield (
                    f"The variant {name} changes nothing with {counted(defenders, 'defender')}: "
                    "its die is never thrown."
                )
