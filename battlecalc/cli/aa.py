"""`battlecalc aa`."""

from __future__ import annotations

from typing import Any

from battlecalc.cli.command import flag, option
from battlecalc.cli.game import game, shared_options
from battlecalc.games.aa import aa
from battlecalc.games.aa.rulesets.loading import BUILT_IN, load
from battlecalc.games.aa.telling import catalogue as listing
from battlecalc.result import Result
from battlecalc.story import Section


def catalogue(rules: str | None) -> list[Section]:
    return listing.catalogue(load(rules))


def _units(rules: str | None) -> list[str]:
    return list(load(rules).by_name())


def _order(rules: str | None) -> list[str]:
    return ["listed", "usual", *_units(rules)]


def _tech(rules: str | None) -> list[str]:
    return list(load(rules).tech)


rules_option = option(
    "--rules",
    "NAME|FILE",
    f"{', '.join(BUILT_IN)}, or a TOML file. The default is $BATTLECALC_RULES, or else standard.",
    envvar="BATTLECALC_RULES",
    offers=lambda _: BUILT_IN,
    files=True,
)


@game(
    "aa",
    examples=[
        'battlecalc aa --att "bmb,ftr,arm,arty,inf2,inf" --def "ftr,inf,inf,inf"',
        'battlecalc aa --rules 1942 --att "6 inf, 2 art, ftr" --def "7 inf, aa gun"',
        'battlecalc aa --rules global --att "2 sub, dst, ftr" --def "ac, 2 ftr"',
        'battlecalc aa --rules 1942 --att "8 inf, 3 arm" --def "5 inf" --need 90%',
        'battlecalc aa --rules 1942 --att "3 bmb" --raid 16',
    ],
    fails="The whole army falls short of --need or --hold.",
)
@option(
    "--att", "ARMY", 'The attackers, as in "3 inf, 2 tanks, ftr".', to="attacker", offers=_units
)
@option("--def", "ARMY", "The defenders.", to="defender", offers=_units)
@rules_option
@option(
    "--att-lose",
    "ORDER",
    "The attacker's order of loss: listed (the last written is lost first), usual, or names, "
    "first lost first. The default is listed under standard, else usual.",
    offers=_order,
)
@option("--def-lose", "ORDER", "The defender's order of loss.", offers=_order)
@option("--keep-land", "N", "Lose the last N land units after the aircraft.", type=int)
@option("--retreat-at", "N", "Retreat after a round that leaves N or fewer.", type=int)
@option(
    "--retreat", "best", "Retreat when that raises the expected swing.", offers=lambda _: ["best"]
)
@option(
    "--landed",
    "ARMY",
    "The attackers that came by sea. The default is all land units if ships are listed.",
    offers=_units,
)
@flag("--low-luck", "Low Luck dice.")
@flag("--att-submerge", "Attacking submarines leave as soon as they may.")
@flag("--def-submerge", "Defending submarines leave as soon as they may.")
@option("--att-tech", "LIST", "The attacker's technologies.", multiple=True, offers=_tech)
@option("--def-tech", "LIST", "The defender's technologies.", multiple=True, offers=_tech)
@option(
    "--then", "ARMY", "A further attack on what is left. Repeatable.", multiple=True, offers=_units
)
@option("--counter", "ARMY", "A counter-attack on the land units that won.", offers=_units)
@option("--raid", "CAP", "Bomb a target that can take CAP more damage.", type=int)
@option("--need", "P", "The cheapest attackers that take it with chance P.")
@option("--hold", "P", "The cheapest defenders that hold it with chance P.")
@shared_options
def command(attacker: str | None, defender: str | None, **options: Any) -> Result:
    """Axis & Allies: six editions, on land, at sea and in the air.

    Under an edition, a battle is at sea when the defender has a ship, or when there are ships and
    no land unit. Otherwise attacking ships bombard. In 1942 and global, AA guns that are alone
    are destroyed without firing.
    """
    return aa(attacker or "", defender or "", **options)
