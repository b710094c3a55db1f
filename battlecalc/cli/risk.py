"""`battlecalc risk`."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile

from battlecalc.cli.command import ClickValue, Params, flag, option, section
from battlecalc.cli.game import game, shared_options
from battlecalc.errors import ArmyError
from battlecalc.games.risk import risk
from battlecalc.games.risk import rules as variants
from battlecalc.games.risk.armies import describes_attackers, is_count
from battlecalc.result import Result
from battlecalc.story import Section
from battlecalc.text import quote


def catalogue(rules: str | None, notes: list[str]) -> list[Section]:
    """The tables of `battlecalc units risk`. Only `aa`'s catalogue uses the parameters."""
    return variants.catalogue()


def _read_bare_armies(words: list[str], params: Params) -> Params:
    """The attacker and the defender, from words that follow no option and have no `vs`.

    In `risk 10 3 2`, 10 attack a path of 3 and then 2. --att or --def may give either side.
    """
    attacker_words = _attacker_words(words, params)
    defender_words = words[len(attacker_words) :]
    if defender_words and params["defender"]:
        raise ArmyError(
            f"{quote(' '.join(defender_words))} could be attackers or defenders. Use --att, and "
            'write a path as --def "3, 2, 4".'
        )
    # A side that has no bare words keeps the value of its option. The defenders stay a list, as
    # they are when --def is repeated.
    return {
        "attacker": " ".join(attacker_words) if attacker_words else params["attacker"],
        "defender": defender_words or params["defender"],
    }


def _attacker_words(words: list[str], params: Params) -> list[str]:
    """The bare words that give the attackers, if any: a count, and a word such as `zombies`."""
    if not _begins_with_attackers(words, params):
        return []
    return [words[0], *takewhile(describes_attackers, words[1:])]


def _begins_with_attackers(words: list[str], params: Params) -> bool:
    """Whether the first bare word is the number of attackers, and not of defenders."""
    if params["attacker"] is not None:
        return False  # --att gives them.
    if params["need"] and params["defender"]:
        # In `risk 20 --def 3 --need 80%`, 20 could be the attackers or more defenders. So it is
        # left with the defenders' words, which `_read_bare_armies` refuses beside --def.
        return False
    if params["need"]:
        # --need finds the attackers, so they may be left out: `risk 5 capital --need 80%` is all
        # defence. Only a second count, as in `risk 20 5 --need 80%`, makes the first the attackers.
        return any(is_count(word) for word in words[1:])
    if len(words) > 1:
        return True
    # A lone word attacks only if the defenders are given by --def, or sought by --hold.
    return bool(params["defender"] or params["hold"])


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
    without_versus=_read_bare_armies,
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
def command(attacker: str | None, defender: str | Sequence[str], **options: ClickValue) -> Result:
    """Risk: the standard battle, its variants, and paths.

    'risk A D' is A attackers against D defenders, where A leaves out the army that must stay at
    home. More numbers are a path of territories, and a word after one, as in '4 capital' or
    '45 zombies', gives it a variant. A is the most that you have under --need, and may be left
    out; so is the last D under --hold.
    """
    return risk(attacker, defender or None, **options)
