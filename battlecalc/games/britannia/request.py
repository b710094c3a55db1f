"""The options of `britannia`: checked against the limits and each other, and made into a battle."""

from typing import NamedTuple

from battlecalc.core.limits import too_large
from battlecalc.games.britannia.battle import AreaBattle, BritanniaSide
from battlecalc.games.britannia.pieces import TypedSide
from battlecalc.games.common.options import SolveOptions, check_size, exclude, within

MOST_PIECES = 200
MOST_EXACT = 40
"""The most pieces a side with --exact, whose fractions grow longer with every piece."""
MOST_PAIRS = 800_000
"""The most pairs of forces to solve. A mixed one can become almost any smaller one in a round."""


class BritanniaRequest(NamedTuple):
    """The arguments of `britannia`, with the two sides read. None means that one was left out."""

    attacker: TypedSide
    defender: TypedSide
    difficult: bool
    """Whether the area attacked is difficult terrain."""
    retreat_at: int | None
    """The attacker retreats, which ends the battle, once it has this many pieces or fewer."""
    def_retreat_at: int | None
    """The defender withdraws at this many pieces or fewer. Its forts and burhs stay and fight."""
    solving: SolveOptions


def check_request(request: BritanniaRequest) -> None:
    """Refuse a request that is over the limits, or whose options contradict each other."""
    for option, side in (("--att", request.attacker), ("--def", request.defender)):
        if request.solving.exact:
            check_size(option, side.size, MOST_EXACT, " with --exact")
        else:
            check_size(option, side.size, MOST_PIECES)
    within("--retreat-at", request.retreat_at, 0, MOST_PIECES)
    within("--def-retreat-at", request.def_retreat_at, 0, MOST_PIECES)
    if request.difficult:
        kills_on = request.attacker.kills_on
        exclude("--difficult", {"--att-kills-on": kills_on}, "both set the attacker's score")


def set_up_battle(request: BritanniaRequest) -> AreaBattle:
    """Build the battle that the request describes, or refuse it if it is too large to solve."""
    # The battle stops once a side is down to this many pieces. At 0, it fights to the last.
    attacker_stops_at = request.retreat_at or 0
    defender_stops_at = 0
    if request.solving.first_loss:  # Each side stops as soon as it is one piece short.
        attacker_stops_at = max(attacker_stops_at, request.attacker.size - 1)
        defender_stops_at = request.defender.size - 1

    attacker = BritanniaSide(
        request.attacker, stop_at=attacker_stops_at, into_difficult=request.difficult
    )
    defender = BritanniaSide(
        request.defender, stop_at=defender_stops_at, withdraw_at=request.def_retreat_at or 0
    )
    if attacker.count_possible_forces() * defender.count_possible_forces() > MOST_PAIRS:
        raise too_large()
    return AreaBattle(attacker, defender)
