"""`battlecalc britannia`."""

from __future__ import annotations

from battlecalc.cli.command import ClickValue, flag, option, section
from battlecalc.cli.game import game, read_two_numbers, shared_options
from battlecalc.games.britannia import britannia, pieces
from battlecalc.result import Result
from battlecalc.story import Section


def catalogue(rules: str | None, notes: list[str]) -> list[Section]:
    """The tables of `battlecalc units britannia`. Only `aa`'s catalogue uses the parameters."""
    return pieces.catalogue()


def _piece_names(rules: str | None) -> list[str]:
    """The words that completion offers for a force. Britannia has no --rules."""
    return list(pieces.KIND)


@game(
    "britannia",
    everyday="--att --def --difficult --brief --format",
    examples=[
        "battlecalc britannia 3 2",
        "battlecalc britannia 2 cavalry, Arthur vs 4 Angles",
        "battlecalc britannia 3 Saxons vs 2 Welsh --difficult",
        'battlecalc britannia --att "3 armies, leader" --def "roman, fort"',
        "battlecalc britannia 1-4 vs 1-3",
        "battlecalc britannia --att 2 --def 2 --exact --states",
    ],
    without_versus=read_two_numbers,
)
@section(
    "With what scores?",
    option(
        "--att",
        "FORCE",
        'The attackers, as in "3 armies, leader".',
        to="attacker",
        offers=_piece_names,
    ),
    option("--def", "FORCE", "The defenders.", to="defender", offers=_piece_names),
    flag("--difficult", "The defender is in difficult terrain."),
    option("--att-kills-on", "N", "The score with which an attacker kills any piece."),
    option("--def-kills-on", "N", "The score with which a defender kills any piece."),
)
@section(
    "Who withdraws, and when?",
    option(
        "--retreat-at",
        "N",
        "The attacker withdraws after a round that leaves it N pieces or fewer.",
        type=int,
    ),
    option(
        "--def-retreat-at",
        "N",
        "The defender does likewise, and chooses before the attacker.",
        type=int,
    ),
)
@shared_options
def command(attacker: str | None, defender: str | None, **options: ClickValue) -> Result:
    """Britannia: armies, Romans, cavalry, forts, burhs and leaders.

    A bare number is that many armies, and a leader may go by name.
    """
    return britannia(attacker or "", defender or "", **options)
