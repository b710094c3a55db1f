"""Who takes part in a battle on the board, and which battles are fought at all."""

from __future__ import annotations

from collections.abc import Iterable

from battlecalc.games.aa.board.board import FIGHT, RAID, Board, Pending
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.rulesets.model import LAND, SEA


def able(board: Board, pieces: Iterable[Piece], water: bool) -> list[Piece]:
    """Not land units at sea, ships on land, or the disabled."""
    misplaced = LAND if water else SEA
    return [
        piece
        for piece in pieces
        if board.types[piece.type].domain != misplaced
        and not (piece.absent or board.is_disabled(piece))
    ]


def attackers(board: Board, site: str, player: str) -> list[Piece]:
    """Those that moved in and those that were there, less any on a raid."""
    raid, fight = board.pending_in(site, RAID), board.pending_in(site, FIGHT)
    raiders = set(raid.attackers if raid else ())
    allies = set(fight.attackers if fight and board.rules.allied_air_fights else ())
    territory = board.territories[site]
    return [
        piece
        for piece in able(board, territory.pieces, territory.water)
        if piece not in raiders
        and (piece.owner == player or (piece in allies and not _is_stowed(board, piece)))
    ]


def defenders(
    board: Board, site: str, attacker: str | None, at_war_only: bool = True
) -> list[Piece]:
    """Without `at_war_only`, those at peace defend a place that has no enemies in it."""
    territory = board.territories[site]
    pieces = [p for p in able(board, territory.pieces, territory.water) if not _is_stowed(board, p)]
    if attacker is None:
        return pieces
    enemies = [piece for piece in pieces if board.between(attacker, piece.owner).at_war]
    if at_war_only or any(board.types[piece.type].hit_points for piece in enemies):
        return enemies
    return [piece for piece in pieces if not board.between(attacker, piece.owner).allied]


def _is_stowed(board: Board, piece: Piece) -> bool:
    """An aircraft that rides an ally's carrier as cargo, as it must once that is damaged."""
    return piece.aboard is not None and board.types[piece.type].is_air


def is_defended(board: Board, site: str, attacker: str) -> bool:
    return any(board.types[piece.type].hit_points for piece in defenders(board, site, attacker))


def is_ignorable(board: Board, piece: Piece) -> bool:
    own = board.types[piece.type]
    return (
        not own.hit_points
        or own.ignorable
        or (own.defenceless and board.rules.transports_ignorable)
    )


def is_cancelled(board: Board, site: str, player: str) -> bool:
    """Whether there is no battle after all: the attackers have gone, or nobody could fire."""
    ours, theirs = (
        [own for own in map(board.type_of, pieces) if own.hit_points]
        for pieces in (attackers(board, site, player), defenders(board, site, player))
    )
    if not ours:
        return True
    if board.rules.transports_ignorable and all(own.defenceless for own in ours + theirs):
        return True
    armed = any(own.attack or own.helps for own in ours) or any(own.defence for own in theirs)
    return board.territories[site].water and bool(theirs) and not armed


def may_decline(board: Board, site: str, player: str) -> bool:
    if not board.territories[site].water:
        return board.rules.landings_may_be_declined
    enemies = defenders(board, site, player)
    return board.rules.battles_may_be_declined or all(is_ignorable(board, p) for p in enemies)


def is_contested(board: Board, site: str, player: str) -> bool:
    """Whether the player must fight there, having moved in or not."""
    battle = board.pending_in(site, FIGHT)
    if not is_defended(board, site, player) or is_cancelled(board, site, player):
        return False
    # Once the battles have begun, any that could be declined has been accepted.
    settled = battle and board.turn and not board.turn.may_scramble
    return bool(settled) or not all(is_ignorable(board, p) for p in defenders(board, site, player))


def landing_zones(board: Board, battle: Pending) -> list[str]:
    return sorted(
        origin
        for origin, pieces in battle.came_from.items()
        if board.territories[origin].water and any(board.types[p.type].is_land for p in pieces)
    )


def bombarding(board: Board, wanted: Pending) -> list[Piece]:
    """A ship beside two landings serves the first, by name, that can use it."""
    if board.turn and board.turn.ships_chosen:
        return list(wanted.bombarding)
    used: set[Piece] = set()
    for battle in board.battles:
        ships = [ship for ship in may_bombard(board, battle) if ship not in used]
        if board.rules.bombard_needs_a_landed_unit:
            ships = ships[: len(board.landed(battle.attackers))]
        if battle is wanted:
            return ships
        used.update(ships)
    return []


def may_bombard(board: Board, battle: Pending) -> list[Piece]:
    """The attacker's ships in the zones that a landing comes from, the strongest first."""
    zones = landing_zones(board, battle) if battle.kind == FIGHT else ()
    ships = [ship for zone in zones for ship in bombarding_from(board, zone, battle.attacker)]
    return sorted(ships, key=lambda ship: -board.type_of(ship).bombard)


def bombarding_from(board: Board, zone: str, player: str) -> list[Piece]:
    if (board.turn and zone in board.turn.no_bombardment) or is_contested(board, zone, player):
        return []
    pieces = board.territories[zone].pieces
    return [piece for piece in pieces if piece.owner == player and board.type_of(piece).bombard]


def kamikaze_tokens(board: Board, zone: str, attacker: str) -> int:
    """Those that an enemy can still spend on the attacker's ships there."""
    owner = board.territories[zone].kamikaze_of
    spent = board.turn and board.turn.player == attacker and not board.turn.may_kamikaze
    if owner is None or spent or board.between(attacker, owner).allied:
        return 0
    return board.player(owner).kamikaze_tokens
