"""`battlecalc risk`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from battlecalc.cli.command import flag, option, section
from battlecalc.cli.game import game, shared_options
from battlecalc.errors import ArmyError
from battlecalc.games.risk import risk
from battlecalc.games.risk import rules as variants
from battlecalc.games.risk.armies import describes_attackers, is_count
from battlecalc.result import Result
from battlecalc.story import Section
from battlecalc.text import quote


def catalogue(rules: str | None, notes: list[str]) -> list[Section]:
    return variants.catalogue()


def _numbers(armies: list[str], params: dict[str, Any]) -> dict[str, Any]:
    """`risk 10 3 2` needs no `vs`: the first number attacks, and the rest are a path."""
    attacker, defender = params["attacker"], params["defender"]
    # With --need the attackers may be left out, so `risk 5 capital --need 80%` is all defence.
    has_a_second_count = any(map(is_count, armies[1:]))
    only_defenders = params["need"] and (defender or not has_a_second_count)
    has_two_sides = len(armies) > 1 or defender or params["hold"]
    if attacker is None and has_two_sides and not only_defenders:
        words = [armies[0], *takewhile(describes_attackers, armies[1:])]
        attacker = " ".join(words)
        armies = armies[len(words) :]
    if armies and defender:
        raise ArmyError(
            f"{quote(' '.join(armies))} could be attackers or defenders. Use --att, and write a "
            'path as --def "3, 2, 4".'
        )
    return {"attacker": attacker, "defender": armies or defender}


@game(
    "risk",
    everyday="--att --def --on-board --need --hold --balanced --variant --brief --format",
    examples=[
        "battlecalc risk 5 3",
        "battlecalc risk 12 vs 7 --on-board",
        "battlecalc risk 10 10 --full",
        "battlecalc risk 8-12 vs 5-7",
        "battlecalc risk 30 vs 15 capital --balanced",
        "battlecalc risk 10 3 2 4:capital",
        "battlecalc risk --def 50 --need 80%",
        "battlecalc risk --att 20 --hold 90%",
    ],
    fails="The most armies available fall short of --need or --hold.",
    without_versus=_numbers,
)
@section(
    "Who is fighting?",
    option("--att", "A", "The attackers, less the one that stays at home.", to="attacker"),
    option(
        "--def",
        "D",
        'The defenders, or a path such as "3, 2, 4".',
        to="defender",
        multiple=True,
        offers=lambda _: variants.variants(),
    ),
    flag("--on-board", "Count the attackers as on the board, with the one that stays at home."),
)
@section(
    "What are my chances, and when do I stop?",
    option("--need", "P", "Find the fewest attackers that win with chance P, such as 80%."),
    option("--hold", "P", "Find the fewest defenders that hold with chance P."),
    flag("--full", "The winning chances of all battles up to A and D."),
    option("--reserve", "S", "S armies never fight, and throw no dice.", type=int),
    option("--retreat-at", "S", "Throw all dice, but stop at S armies or fewer.", type=int),
)
@section(
    "With what dice?",
    flag("--balanced", "Use Balanced Blitz dice, as of Global Domination 3.3."),
    option(
        "--variant",
        "NAME",
        "A rule such as capital, wall or risiko: see 'battlecalc units risk'. Repeatable.",
        multiple=True,
        offers=lambda _: variants.variants(),
    ),
    option("--att-dice", "SIDES", "The sides of each attack die, as in 8,6,6."),
    option("--def-dice", "SIDES", "The sides of each defence die."),
    option("--att-bonus", "N", "Added to the highest attack die.", type=int, default=0),
    option("--def-bonus", "N", "Added to the highest defence die.", type=int, default=0),
    option(
        "--ties",
        "SIDE",
        "Who wins ties: attacker or defender.",
        offers=lambda _: ["attacker", "defender"],
    ),
)
@shared_options
def command(attacker: str | None, defender: str | Sequence[str], **options: Any) -> Result:
    """Risk: the standard battle, its variants, and paths.

    'risk A D' is A attackers against D defenders, where A leaves out the army that must stay at
    home. More numbers are a path of territories, and a word after one, as in '4 capital' or
    '45 zombies', gives it a variant. A is the most that you have under --need, and may be left
    out; so is the last D under --hold.
    """
    return risk(attacker, defender or None, **options)
