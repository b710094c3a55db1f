"""--war: a position as it would be once war is declared."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import OptionError
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.text import printable, the

ALREADY_AT_WAR = NoteKind("--war changes nothing: they are at war already.")
STILL_BARRED = NoteKind("Some territories stay closed to {players}, though a war might end that.")


def at_war(position: Position, player: str, enemies: Sequence[str], notes: list[Note]) -> Position:
    if not enemies:
        return position
    board = position.board
    for enemy in enemies:
        if board.between(player, enemy).allied:
            fault = f"{the(enemy)} cannot be an enemy, being on the side of {the(player)}."
            raise OptionError.about("--war", printable(fault))
    changed = position.with_war(player, enemies)
    if changed is position:
        notes.append(ALREADY_AT_WAR())
        return position
    for name in (player, *enemies):
        limit = board.player(name).restriction
        if limit.territories and not limit.only and not limit.lifted_by:
            notes.append(STILL_BARRED(players=the(name)))
    return changed
