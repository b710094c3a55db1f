"""--war: a position as it would be once war is declared."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import OptionError
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.text import printable

ALREADY_AT_WAR = NoteKind("--war changes nothing: they are at war already.")
STILL_BARRED = NoteKind(
    "The {players} may still not enter some territories, though a war might end that."
)


def at_war(position: Position, player: str, enemies: Sequence[str], notes: list[Note]) -> Position:
    if not enemies:
        return position
    board = position.board
    for enemy in enemies:
        if board.between(player, enemy).allied:
            raise OptionError(printable(f"--war: the {enemy} are on the side of the {player}."))
    changed = position.with_war(player, enemies)
    if changed is position:
        notes.append(ALREADY_AT_WAR())
        return position
    for name in (player, *enemies):
        limit = board.player(name).restriction
        if limit.territories and not limit.only and not limit.lifted_by:
            notes.append(STILL_BARRED(players=name))
    return changed
