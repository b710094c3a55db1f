"""Britannia's pieces, as `pieces.toml` lists them, and a side as the player types it.

A piece *kills on* a score: `kills on 5+` means that its die must show 5 or more. `option`, in these
functions, is `--att` or `--def`: the side that is being read, as error messages name it.
"""

import re
from enum import StrEnum
from typing import NamedTuple, cast

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.common.armies import no_units, plural_notes, read_army, totals
from battlecalc.games.common.data import listed, table
from battlecalc.games.common.options import within
from battlecalc.games.common.vocabulary import Vocabulary
from battlecalc.story import Army, Section
from battlecalc.text import quote


class PieceKind(StrEnum):
    """What a piece needs to kill, what kills it, and when it is lost."""

    HARD = "hard"  # Romans and cavalry
    ORDINARY = "ordinary"  # all other armies
    BUILDING = "building"  # forts and burhs, which cannot move and are lost last
    LEADER = "leader"  # throws no die, but adds 1 to each of its side's


DIE_SIDES = 6

KILLS_ON = {PieceKind.HARD: 4, PieceKind.ORDINARY: 5, PieceKind.BUILDING: 5}
"""The score that each kind needs in normal terrain, against any piece that is not hard."""

STRONG_SCORE = 6
"""The score that kills a hard piece, or a defender in difficult terrain."""

OTHER_NAMES_SHOWN = 5
"""The catalogue lists only this many of a piece's other names."""

_TABLE = table(__file__, "pieces")
_PIECES = _TABLE["pieces"]

KIND: dict[str, PieceKind] = {name: PieceKind(piece["kind"]) for name, piece in _PIECES.items()}
PLURALS: dict[str, str] = {name: piece["plural"] for name, piece in _PIECES.items()}


def _vocabulary() -> Vocabulary:
    """The words that the army reader accepts for Britannia's pieces."""
    (ordinary_army,) = _pieces_of_kind(PieceKind.ORDINARY)
    return Vocabulary(
        names=_piece_by_name(),
        nations=set(listed(_TABLE["nations"])),
        # A count with no piece's name, as in `3` or `3 Saxons`, means ordinary armies.
        plain_unit=ordinary_army,
        # A side seldom has two of these, so `3 Saxon leader` is refused: it may lack a comma.
        rare_units=_pieces_of_kind(PieceKind.BUILDING, PieceKind.LEADER),
        # Only these names are completed, or suggested for a misspelling.
        well_known=[*_PIECES, "infantry", "legion"],
    )


def _piece_by_name() -> dict[str, str]:
    """The piece that each name stands for: both `roman` and `legion` give `roman`."""
    piece_by_name = {}
    for piece, fields in _PIECES.items():
        piece_by_name[piece] = piece
        for other_name in listed(fields["names"]):
            piece_by_name[other_name] = piece
    return piece_by_name


def _pieces_of_kind(*kinds: PieceKind) -> list[str]:
    return [name for name, kind in KIND.items() if kind in kinds]


VOCABULARY = _vocabulary()


class TypedSide(NamedTuple):
    """One side, as it was read from the player's words."""

    pieces: Army
    """How many there are of each piece, in the order typed."""
    kills_on: int | None
    """The score that all its dice need, if the player set one in place of the usual scores."""
    notes: list[str]
    """Doubts about what was typed."""

    @property
    def size(self) -> int:
        """How many pieces throw dice and can be lost. A leader is not one of them."""
        return sum([count for name, count in self.pieces.items() if KIND[name] != PieceKind.LEADER])


def read_side(army: str | int | Army, kills_on: int | str | None, option: str) -> TypedSide:
    """Read a side's pieces, and the score that it kills on if the player gave one.

    The score may come from its option, or follow the pieces as in `3 armies; kills on 4+`. A report
    prints it that way, so its line can be pasted back.
    """
    if isinstance(army, str):
        suffix = re.search(r"[;, ]kills on (?P<score>\S+)$", army, re.IGNORECASE)
        if suffix:
            if kills_on is not None:
                raise OptionError(f"{option}-kills-on is also given in {option}. Give it once.")
            kills_on = suffix["score"]
            army = army[: suffix.start()]
    score = _read_score(kills_on, f"{option}-kills-on")
    notes: list[str] = []
    pieces = read_force(army, option, notes)
    return TypedSide(pieces, score, notes)


def _read_score(typed: int | str | None, score_option: str) -> int | None:
    """Read a score from 1 to 6, typed as `4` or `4+`. It is None if none was given."""
    if isinstance(typed, str) and re.fullmatch(r" *[0-9]{1,9}\+? *", typed):
        typed = int(typed.strip(" +"))
    score = cast(int | None, typed)  # Any text that is left is refused by `within`.
    within(score_option, score, 1, DIE_SIDES)
    return score


def read_force(army: str | int | Army, option: str, notes: list[str]) -> dict[str, int]:
    """Read how many there are of each piece. Any doubts about the text are added to `notes`."""
    if isinstance(army, int):
        army = str(army)
    if isinstance(army, str):
        # These words only separate pieces, as in `3 armies led by Arthur`.
        army = re.sub(r"\b(?:led by|under|with)\b", ";", army, flags=re.IGNORECASE)
    items = read_army(army, VOCABULARY, option)  # An item is one name, with its count.
    notes.extend(plural_notes(items, VOCABULARY, option))
    force = totals([(item.unit, item.number) for item in items])  # A piece may be named twice.
    _check_can_fight(force, option)
    return force


def _check_can_fight(force: Army, option: str) -> None:
    """Refuse a force that is empty, or only leaders, or that attacks with a fort or a burh."""
    if not force:
        raise no_units(option, "3 armies, leader")
    if all(KIND[name] == PieceKind.LEADER for name in force):
        raise ImpossibleBattleError(f"{option}: a leader cannot fight alone. Add an army.")
    is_attacking = option == "--att"
    for name in force:
        if is_attacking and KIND[name] == PieceKind.BUILDING:
            raise ImpossibleBattleError(f"{option}: a {quote(name)} never attacks. Leave it out.")


def catalogue() -> list[Section]:
    """The table of pieces that `battlecalc units britannia` prints."""
    # The enemy needs 4+ with a hard piece, and 5+ with any other, unless the target is hard.
    dies_to = {
        PieceKind.HARD: str(STRONG_SCORE),
        PieceKind.ORDINARY: "4+ or 5+",
        PieceKind.BUILDING: "4+ or 5+, last",
    }
    rows = []
    for name, kind in KIND.items():
        if kind == PieceKind.LEADER:
            rows.append((name, "+1 to each die", "with its force", "Arthur, William, Cnut, ..."))
        else:
            other_names = listed(_PIECES[name]["names"])[:OTHER_NAMES_SHOWN]
            rows.append((name, f"{KILLS_ON[kind]}+", dies_to[kind], ", ".join(other_names)))
    return [
        Section(["Britannia's pieces:"], ("Piece", "Kills on", "Dies", "Other names"), rows),
        Section([f"Only a {STRONG_SCORE} kills a defender in difficult terrain."]),
    ]
