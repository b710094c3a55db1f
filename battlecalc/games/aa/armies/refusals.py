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
    """The error for a place that no unit can reach in any of the players' moves that were tried.

    Aircraft may be in range, but lack a deck to land on because enemy fleets block the carriers.
    The error then names those fleets' zones.
    """
    players = [the(combat_move.player) for combat_move in tried]
    whose = listing(players, "or") if players else "any enemy's"
    reason = f"no unit of {whose} can reach {quote(site)} to attack it."
    blocked_zones = []
    for combat_move in tried:
        blocked_zones += combat_move.zones_blocking_carriers(site)
    if blocked_zones:
        zones = listing(dict.fromkeys(blocked_zones))  # Each is named once.
        reason += f" Aircraft could, if the carriers' way through {zones} were clear."
    return OutOfReachError.about(option, printable(reason))
