"""Britannia's pieces, and a force of them as the player lists it."""

from __future__ import annotations

import re
from typing import cast

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.common.armies import no_units, plural_notes, read_army, totals
from battlecalc.games.common.data import listed, table
from battlecalc.games.common.options import within
from battlecalc.games.common.vocabulary import Vocabulary
from battlecalc.story import Army, Section
from battlecalc.text import quote

HARD, ORDINARY, BUILDING, LEADER = "hard", "ordinary", "building", "leader"

_PIECES = table(__file__, "pieces")["pieces"]

KIND: dict[str, str] = {name: piece["kind"] for name, piece in _PIECES.items()}
PLURALS: dict[str, str] = {name: piece["plural"] for name, piece in _PIECES.items()}

VOCABULARY = Vocabulary(
    {other: name for name, piece in _PIECES.items() for other in (name, *listed(piece["names"]))},
    nations=set(listed(table(__file__, "pieces")["nations"])),
    bare=next(name for name, kind in KIND.items() if kind == ORDINARY),
    single=[name for name, kind in KIND.items() if kind in (BUILDING, LEADER)],
    usual=[*KIND, "infantry", "legion"],
)

KILLS_ON = {HARD: 4, ORDINARY: 5, BUILDING: 5}
"""The score that each kind needs against ordinary pieces in normal terrain."""

STRONG = 6
"""The score that kills a hard piece, or a defender in difficult terrain."""


def read_side(
    army: str | int | Army, kills_on: int | str | None, option: str, notes: list[str]
) -> tuple[dict[str, int], int | None]:
    """Read a side's pieces, and the score that it kills on if the player gave one.

    The score may come from its option, or follow the pieces as in `3 armies; kills on 4+`. A report
    prints it that way, so its line can be pasted back.
    """
    if isinstance(army, str) and (printed := re.search(r"(?i)[;, ]kills on (\S+)$", army)):
        if kills_on is not None:
            raise OptionError(f"{option}-kills-on is also given in {option}. Give it once.")
        army, kills_on = army[: printed.start()], printed[1]
    if isinstance(kills_on, str) and re.fullmatch(r" *[0-9]{1,9}\+? *", kills_on):
        kills_on = int(kills_on.strip(" +"))
    score = cast(int | None, kills_on)
    within(f"{option}-kills-on", score, 1, 6)
    return read_force(army, option, notes), score


def read_force(army: str | int | Army, option: str, notes: list[str]) -> dict[str, int]:
    if isinstance(army, int):
        army = str(army)
    if isinstance(army, str):
        army = re.sub(r"(?i)\b(?:led by|under|with)\b", ";", army)
    items = read_army(army, VOCABULARY, option)
    notes += plural_notes(items, VOCABULARY, option)
    force = totals([(item.unit, item.number) for item in items])
    if not force:
        raise no_units(option, "3 armies, leader")
    if not size(force):
        raise ImpossibleBattleError(f"{option}: a leader cannot fight alone. Add an army.")
    for name in force:
        if option == "--att" and KIND[name] == BUILDING:
            raise ImpossibleBattleError(f"{option}: a {quote(name)} never attacks. Leave it out.")
    return force


def size(force: Army) -> int:
    """The pieces that throw dice and can be lost."""
    return sum([count for name, count in force.items() if KIND[name] != LEADER])


def catalogue() -> list[Section]:
    lost_to = {HARD: str(STRONG), ORDINARY: "4+ or 5+", BUILDING: "4+ or 5+, last"}
    rows = []
    for name, kind in KIND.items():
        if kind == LEADER:
            rows.append((name, "+1 to each die", "with its force", "Arthur, William, Cnut, ..."))
            continue
        other_names = listed(_PIECES[name]["names"])[:5]
        rows.append((name, f"{KILLS_ON[kind]}+", lost_to[kind], ", ".join(other_names)))
    return [
        Section(["Britannia's pieces:"], ("Piece", "Kills on", "Dies", "Other names"), rows),
        Section([f"Only a {STRONG} kills a defender in difficult terrain."]),
    ]
