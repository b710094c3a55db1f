"""The errors for an attack that a board does not allow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from battlecalc.errors import ImpossibleBattleError, OutOfReachError
from battlecalc.text import listing, printable, quote, the

if TYPE_CHECKING:
    from battlecalc.games.aa.board.combat_move import CombatMove


def no_enemy(option: str, player: str, site: str) -> ImpossibleBattleError:
    reason = f"for {the(player)} there is no enemy in {quote(site)}. For a war to come, add --war."
    return ImpossibleBattleError.about(option, printable(reason))


def out_of_reach(option: str, tried: Sequence[CombatMove], site: str) -> OutOfReachError:
    """The error for a place that no unit can reach. It names zones that bar the carriers."""
    whose = listing([the(each.player) for each in tried], "or") if tried else "any enemy's"
    reason = f"no unit of {whose} can reach {quote(site)} to attack it."
    if zones := dict.fromkeys(zone for each in tried for zone in each.obstacles(site)):
        reason += f" Aircraft could, if the carriers' way through {listing(zones)} were clear."
    return OutOfReachError.about(option, printable(reason))
