"""A save's raids, as rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from battlecalc.games.aa.board.board import Pending
from battlecalc.games.aa.board.bombing import aimed, damage_left, raid_defenders, targets_in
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
    """A row for each target of the raid."""
    board, site = position.board, raid.site
    aims = aimed(board, raid)
    if not aims:
        notes.append(NO_TARGET(site))
    elif not raid.targets:
        notes.append(_assumed_targets_note(site, aims))

    # Nobody holds, answers or sends part of a raid.
    request = request._replace(advice=request.advice._replace(need=None, hold=None))
    request = request._replace(tactics=request.tactics._replace(keep_land=None))
    chose_among_several = raid.targets and len(targets_in(board, site, raid.attacker)) > 1
    for number, (target, bombers) in enumerate(aims):
        cap = damage_left(board, site, target)
        if cap == 0:
            notes.append(RUINED(site, targets=target.type))
            continue
        if cap is None:
            notes.append(UNLIMITED(site))
            cap = MOST_DAMAGE_PER_BOMBER * len(bombers)
        armies = request.armies._replace(raid=min(cap, MOST_DAMAGE), counter=())
        if number > 0 or chose_among_several:
            # The board would give the whole raid, so this target's part of it is typed out.
            defenders = raid_defenders(board, site, raid.attacker)
            guns = [piece for piece in defenders if board.type_of(piece).flak]
            armies = armies._replace(
                attacker=spell_pieces(bombers), defender=spell_pieces([*guns, target])
            )
        label = f"{site} (raid on {target.type})" if number > 0 else f"{site} (raid)"
        yield Row(label, position, request.about(site, None)._replace(armies=armies))


def _assumed_targets_note(site: str, aims: Sequence[tuple[Piece, Sequence[Piece]]]) -> Note:
    how = listing([f"the {target.type} with {spell_pieces(bombers)}" for target, bombers in aims])
    sentence = f"the raid has no target yet, and is taken to bomb {how}."
    if len(aims) > 1:
        sentence += " The air battle is all in the first one's row."
    return remark(sentence, place=site)
