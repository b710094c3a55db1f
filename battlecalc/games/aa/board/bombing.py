"""What a raid can bomb, how much damage that can take, and who defends it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.games.aa.board.battles import defenders
from battlecalc.games.aa.board.board import Board, Pending
from battlecalc.games.aa.board.pieces import Piece


class BombingRun(NamedTuple):
    target: Piece
    bombers: Sequence[Piece]


def targets_in(board: Board, site: str, attacker: str | None) -> list[Piece]:
    """The units there that the attacker may bomb. Those that can take the most damage are first."""
    targets = []
    for piece in board.territories[site].pieces:
        is_friendly = attacker is not None and board.between(attacker, piece.owner).allied
        if board.types[piece.type].can_be_bombed and not is_friendly:
            targets.append(piece)
    # If the game does not limit damage, `damage_left` is None for every target, and all sort as 0.
    return sorted(targets, key=lambda target: -(damage_left(board, site, target) or 0))


def bombing_runs(board: Board, raid: Pending) -> list[BombingRun]:
    """Each of a raid's targets, with the bombers that are aimed at it.

    If the player has aimed them, the target with the most bombers is first. If not, each bomber
    takes the target that can take the most damage, among those that it may bomb.
    """
    if raid.targets:
        runs = [BombingRun(target, bombers) for target, bombers in raid.targets]
        return sorted(runs, key=lambda run: len(run.bombers), reverse=True)
    targets = targets_in(board, raid.site, raid.attacker)  # Sorted by damage left, most first.
    bombers: dict[Piece, list[Piece]] = {target: [] for target in targets}
    for bomber in raid.attackers:
        for target in targets:
            if board.type_of(bomber).may_bomb(target.type):
                bombers[target].append(bomber)
                break
    return [BombingRun(target, sent) for target, sent in bombers.items() if sent]


def damage_left(board: Board, site: str, target: Piece) -> int | None:
    """The damage that a raid can still do to the target. None if no rule sets a limit.

    In a game that limits only each bomber's damage, it is that limit, and not the whole raid's.
    """
    rules = board.rules
    value = board.territories[site].production
    limits = []
    # Damage stays on the building, which has room for only so much.
    if rules.raids_damage_units:
        limits.append(board.most_damage(target, site) - target.bombing_damage)
    # All of a turn's raids together may do no more than the territory is worth.
    if rules.raids_limited_by_value:
        done_this_turn = board.turn.bombed.get(site, 0) if board.turn else 0
        limits.append(value - done_this_turn)
    # The raid as a whole has no limit, but each bomber does no more than the territory is worth.
    if not limits and rules.bombers_limited_by_value:
        limits.append(value)
    return max(0, min(limits)) if limits else None


def raid_defenders(board: Board, site: str, attacker: str | None) -> list[Piece]:
    """The units that defend against any raid there: interceptors, and free-standing AA guns."""
    defending = []
    for piece in defenders(board, site, attacker, at_war_only=False):
        unit_type = board.types[piece.type]
        intercepts = unit_type.intercepts and board.rules.raids_are_intercepted
        # A building's own guns fire only at the raid on that building.
        is_gun = unit_type.flak and not unit_type.can_be_bombed
        if intercepts or is_gun:
            defending.append(piece)
    return defending
