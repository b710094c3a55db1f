"""Britannia's pieces, and a force of them as the player lists it."""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.common.armies import Vocabulary, no_units, read_army, totals
from battlecalc.games.common.data import table
from battlecalc.story import Army, Section
from battlecalc.text import quote

HARD, ORDINARY, BUILDING, LEADER = "hard", "ordinary", "building", "leader"

_PIECES = table(__file__, "pieces")

KIND: dict[str, str] = {name: piece["kind"] for name, piece in _PIECES.items()}
PLURALS: dict[str, str] = {name: piece["plural"] for name, piece in _PIECES.items()}

VOCABULARY = Vocabulary(
    {other: name for name, piece in _PIECES.items() for other in (name, *piece["names"])},
    bare=next(name for name, kind in KIND.items() if kind == ORDINARY),
    doubtful=[
        (n, after) for n, piece in _PIECES.items() for after in piece.get("doubtful_before", ())
    ],
)

KILLS_ON = {HARD: 4, ORDINARY: 5, BUILDING: 5}
"""The score that each kind needs against ordinary pieces in normal terrain."""

STRONG = 6
"""The score that kills a hard piece, or a defender in difficult terrain."""


def read_force(army: str | int | Army, option: str, attacking: bool) -> dict[str, int]:
    force = totals(read_army(str(army) if isinstance(army, int) else army, VOCABULARY, option))
    if not force:
        raise no_units(option, "3 armies, leader")
    if not size(force):
        raise ImpossibleBattleError(f"{option}: a leader cannot fight alone. Add an army.")
    for name in force:
        if attacking and KIND[name] == BUILDING:
            raise ImpossibleBattleError(f"{option}: a {quote(name)} never attacks. Leave it out.")
    return force


def size(force: Army) -> int:
    """The pieces that throw dice and can be lost."""
    return sum([count for name, count in force.items() if KIND[name] != LEADER])


def catalogue() -> list[Section]:
    rows = [
        (name, "+1 to each die", "with its force", "")
        if kind == LEADER
        else (
            name,
            f"{KILLS_ON[kind]}+",
            str(STRONG) if kind == HARD else "4+ or 5+" + ", last" * (kind == BUILDING),
            ", ".join(_PIECES[name]["names"]),
        )
        for name, kind in KIND.items()
    ]
    return [
        Section(["Britannia's pieces:"], ("Piece", "Kills on", "Dies", "Other names"), rows),
        Section([f"Only a {STRONG} kills a defender in difficult terrain."]),
    ]
