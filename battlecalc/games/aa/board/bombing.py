"""What a raid can bomb, how much damage that can take, and who defends it."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.aa.board.battles import defenders
from battlecalc.games.aa.board.board import Board, Pending
from battlecalc.games.aa.board.pieces import Piece


def targets_in(board: Board, site: str, attacker: str | None) -> list[Piece]:
    """Those that can take the most damage first."""
    found = [
        piece
        for piece in board.territories[site].pieces
        if board.types[piece.type].can_be_bombed
        and (attacker is None or not board.between(attacker, piece.owner).allied)
    ]
    return sorted(found, key=lambda target: -(damage_left(board, site, target) or 0))


def aimed(board: Board, raid: Pending) -> list[tuple[Piece, Sequence[Piece]]]:
    """Each target with its bombers. Before they are aimed, each takes the largest that it may."""
    if raid.targets:
        return sorted(raid.targets, key=lambda item: -len(item[1]))
    targets = targets_in(board, raid.site, raid.attacker)
    bombers: dict[Piece, list[Piece]] = {target: [] for target in targets}
    for piece in raid.attackers:
        for target in [t for t in targets if board.type_of(piece).may_bomb(t.type)][:1]:
            bombers[target].append(piece)
    return [item for item in bombers.items() if item[1]]


def damage_left(board: Board, site: str, target: Piece) -> int | None:
    """What a raid can still do to it. None if only the victim's money limits that."""
    laws, value = board.rules, board.territories[site].production
    limits = []
    if laws.raids_damage_units:
        most = board.types[target.type].most_damage or -2
        limits.append((most if most > 0 else -most * value) - target.bombing_damage)
    if laws.raids_limited_by_value:
        limits.append(value - (board.turn.bombed.get(site, 0) if board.turn else 0))
    if not limits and laws.bombers_limited_by_value:
        limits.append(value)
    return max(0, min(limits)) if limits else None


def raid_defenders(board: Board, site: str, attacker: str | None) -> list[Piece]:
    """Every interceptor, and the guns that fire at any raid."""
    return [
        piece
        for piece in defenders(board, site, attacker, at_war_only=False)
        for own in [board.types[piece.type]]
        if (own.intercepts and board.rules.raids_are_intercepted)
        or (own.flak and not own.can_be_bombed)
    ]
