"""The options of a map that stand for others. A save holds them expanded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.triplea.game import SupportRule
from battlecalc.games.aa.triplea.option_table import SHORTHANDS, SupportOptions, UnitOptions
from battlecalc.games.aa.triplea.option_types import Pairs


def expanded(options: Pairs) -> Iterator[tuple[str, str]]:
    """Request apply in order, so a shorthand may be overruled by what follows it."""
    for name, value in options:
        truth = {"true": 1, "false": 0}.get(value.strip().lower())
        if name in SHORTHANDS:
            yield from ((longhand, value) for longhand in SHORTHANDS[name])
        elif name == "isTwoHit":
            yield "hitPoints", value if truth is None else str(1 + truth)
        else:
            yield name, str(truth) if name == "isMarine" and truth is not None else value


def artillery_supports(
    units: Mapping[str, UnitOptions], players: Iterable[str]
) -> list[SupportRule]:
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
    return [
        SupportRule(name, "", support._replace(number=max(1, unit.unitSupportCount)))
        for name, unit in units.items()
        if unit.artillery
    ]
