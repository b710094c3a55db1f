"""The options of a map that stand for others. A save holds them expanded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.triplea.game import SupportRule
from battlecalc.games.aa.triplea.option_table import SHORTHANDS, SupportOptions, UnitOptions
from battlecalc.games.aa.triplea.option_types import Pairs


def expanded(options: Pairs) -> Iterator[tuple[str, str]]:
    """A unit's options with each shorthand spelt out in its place, so that later ones overrule."""
    for name, value in options:
        if name in SHORTHANDS:
            for longhand in SHORTHANDS[name]:
                yield longhand, value
        elif name == "isTwoHit":
            yield "hitPoints", _as_number(value, if_true=2, if_false=1)
        elif name == "isMarine":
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
    """The supports that the options `artillery` and `artillerySupportable` stand for."""
    support = SupportOptions(
        unitType=tuple([name for name, unit in units.items() if unit.artillerySupportable]),
        faction=("allied",),
        side=("offence",),
        dice=("strength",),
        bonus=1,
        bonusType="ArtyOld",
        players=tuple(players) or (NEUTRAL,),
        impArtTech=True,
    )
    rules = []
    for name, unit in units.items():
        if unit.artillery:
            options = support._replace(number=max(1, unit.unitSupportCount))
            rules.append(SupportRule(giver=name, name="", options=options))
    return rules
