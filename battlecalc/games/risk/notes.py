"""Dice that the player probably did not mean."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from battlecalc.games.risk.campaign import Campaign
from battlecalc.games.risk.rules import STANDARD, read_dice, variants
from battlecalc.text import counted, printable

Dice = str | Sequence[int] | None


def dice_notes(campaign: Campaign, attackers: int, att_dice: Dice, def_dice: Dice) -> Iterator[str]:
    defenders = max([territory.defenders for territory in campaign.path])
    for option, typed, usual, armies in (
        ("--att-dice", att_dice, STANDARD.attacker, attackers - campaign.reserve),
        ("--def-dice", def_dice, STANDARD.defender, defenders),
    ):
        if typed is None:
            continue
        sides = read_dice(option, typed, usual)
        uncounted = not re.search("[0-9] ?d", str(typed).lower())
        if len(sides) == 1 and uncounted and (armies > 1 or sides[0] < 6):
            meant = f"{len(usual.sides)} of them, write {len(usual.sides)}d{sides[0]}"
            if sides[0] < 6:
                meant = f"{sides[0]} dice, write {sides[0]}d6"
            yield f"{option} {printable(str(typed))} is one die with {sides[0]} sides. For {meant}."
        if len(sides) > armies:
            yield (
                f"{option} lists {len(sides)} dice, but with {counted(armies, 'army', 'armies')} "
                f"the last d{sides[-1]} is never thrown."
            )
    yield from dict.fromkeys(
        f"The variant {name} changes nothing with {counted(defenders, 'defender')}: its die is "
        "never thrown."
        for _, rules in campaign.path
        for name in rules.variants
        if variants()[name].get("defender_dice")
        and not rules.must_match
        and len(rules.defender.sides) > defenders
    )
