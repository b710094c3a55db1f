"""Shorthands: the options of a map that stand for others. A save holds them expanded.

For example, `isFactory` stands for `isInfrastructure`, `canBeDamaged` and two more.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.triplea.game import SupportRule
from battlecalc.games.aa.triplea.option_table import SHORTHANDS, SupportOptions, UnitOptions
from battlecalc.games.aa.triplea.option_types import Pairs


def expand_shorthands(options: Pairs) -> Iterator[tuple[str, str]]:
    """A unit's options with each shorthand spelt out. The order is kept, as later ones overrule."""
    for name, value in options:
        if name in SHORTHANDS:
            for longhand in SHORTHANDS[name]:
                yield longhand, value
        elif name == "isTwoHit":
            yield "hitPoints", _as_number(value, if_true=2, if_false=1)
        elif name == "isMarine":  # It is the bonus in a landing, and true stands for 1.
            yield name, _as_number(value, if_true=1, if_false=0)
        else:
            yield name, value


def _as_number(value: str, if_true: int, if_false: int) -> str:
    """The number that true or false stands for. Any other text is left as it is."""
    numbers = {"true": str(if_true), "false": str(if_false)}
    return numbers.get(value.strip().lower(), value)


def artillery_supports(
    units: Mapping[str, UnitOptions], players: Iterable[str]
) -> list[SupportRule]:
    """The supports that the options `artillery` and `artillerySupportable` stand for.

    Each type of artillery gives +1 in attack to the supportable types, for every player.
    """
    support = SupportOptions(
        unitType=tuple([name for name, unit in units.items() if unit.artillerySupportable]),
        faction=("allied",),
        side=("offence",),
        dice=("strength",),
        bonus=1,
        bonusType="ArtyOld",  # The engine's name. Bonuses of one type do not add up.
        players=tuple(players) or (NEUTRAL,),  # A support that lists nobody is switched off.
        impArtTech=True,  # Improved artillery doubles the units that it supports.
    )
    rules = []
    for name, unit in units.items():
        if unit.artillery:
            options = support._replace(number=max(1, unit.unitSupportCount))
            rules.append(SupportRule(giver=name, name="", options=options))
    return rules
