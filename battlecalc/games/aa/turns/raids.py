"""A save's raids, as rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from battlecalc.games.aa.board.board import Board, Pending
from battlecalc.games.aa.board.bombing import (
    BombingRun,
    bombing_runs,
    damage_left,
    raid_defenders,
    targets_in,
)
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import MOST_DAMAGE, Request
from battlecalc.games.aa.turns.rows import Row
from battlecalc.text import listing

MOST_DAMAGE_PER_BOMBER = 36
"""The damage of three dice of twelve sides, which no game's bomber exceeds."""

NO_TARGET = NoteKind("the raid has nothing to bomb.")
UNLIMITED = NoteKind("only the victim's money limits the raid, and that is ignored.")
RUINED = NoteKind("the {targets} can take no more damage, so its raid has no row.")


def raid_rows(
    position: Position, raid: Pending, request: Request, notes: list[Note]
) -> Iterator[Row]:
    """A row for each bombed target, such as a factory or a base, that can still be damaged.

    Whatever is assumed or left out is added to `notes`.
    """
    board, site = position.board, raid.site
    runs = bombing_runs(board, raid)  # Each is a target, with the bombers that go for it.
    player_has_aimed = bool(raid.targets)
    if not runs:
        notes.append(NO_TARGET(site))
    elif not player_has_aimed:
        notes.append(_assumed_targets_note(site, runs))

    shared_request = _request_for_raid(request, site)
    for number, run in enumerate(runs):
        most_damage = _most_damage(board, site, run, notes)
        if most_damage is None:
            continue  # The target is ruined already.
        armies = shared_request.armies._replace(raid=most_damage)  # --raid limits the damage.
        is_first = number == 0
        # With no typed armies, `aa` sends the whole raid against a target of its own choosing.
        # That suits only the first row, and only if the player has not chosen a target.
        if not is_first or _player_chose_among_targets(board, raid):
            armies = armies._replace(
                attacker=spell_pieces(run.bombers),
                defender=spell_pieces([*_guns_against(board, raid), run.target]),
            )
        label = f"{site} (raid)" if is_first else f"{site} (raid on {run.target.type})"
        yield Row(label, position, shared_request._replace(armies=armies))


def _player_chose_among_targets(board: Board, raid: Pending) -> bool:
    """Whether the player has aimed the bombers, in a place with more than one target."""
    return bool(raid.targets) and len(targets_in(board, raid.site, raid.attacker)) > 1


def _request_for_raid(request: Request, site: str) -> Request:
    """The request for a raid on `site`, without the options about taking or holding land."""
    advice = request.advice._replace(need=None, hold=None)
    request = request._replace(advice=advice).without_keep_land().without_counters()
    # `aa` needs no attacker to be named, since it reads the attacker from the pending raid.
    return request.about(site, attacker=None)


def _most_damage(board: Board, site: str, run: BombingRun, notes: list[Note]) -> int | None:
    """A value for --raid: the most damage that the run can do. None if its target is ruined.

    A ruined target gets a note. So does a target on whose damage the rules set no limit.
    """
    limit = damage_left(board, site, run.target)
    if limit == 0:
        notes.append(RUINED(site, targets=run.target.type))
        return None
    if limit is None:
        notes.append(UNLIMITED(site))
        # --raid needs a number, so it gets one that these bombers cannot exceed.
        limit = MOST_DAMAGE_PER_BOMBER * len(run.bombers)
    return min(limit, MOST_DAMAGE)  # --raid accepts no more than this.


def _guns_against(board: Board, raid: Pending) -> list[Piece]:
    """The raid's defenders that have anti-aircraft fire, which the rules call `flak`."""
    defenders = raid_defenders(board, raid.site, raid.attacker)
    return [piece for piece in defenders if board.type_of(piece).flak]


def _assumed_targets_note(site: str, runs: Sequence[BombingRun]) -> Note:
    """The note that says which target each bomber is taken to have, if the player has not said."""
    aims = [f"the {target.type} with {spell_pieces(bombers)}" for target, bombers in runs]
    sentence = f"the raid has no target yet, and is taken to bomb {listing(aims)}."
    if len(runs) > 1:  # Each run has a row, and only the first row has the interceptors.
        sentence += " The air battle is all in the first one's row."
    return remark(sentence, place=site)
