"""Which unit of a stack the game picks to defend."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.games.civ.models import Model, Terms
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import Unit

PERCENT_A_CHANCE = 8
"""What the game thinks a first strike chance is worth; a first strike counts as two."""


class Claim(NamedTuple):
    """The game's tests, in the order in which it applies them. The highest claim defends."""

    targeted: bool
    attackable: bool
    score: int
    no_general: bool
    base_strength: float
    type_number: int
    level: int
    experience: int
    earlier: int


REASONS = (
    "the attacker targets its class",
    "the next best is already at the attacker's limit",
    "it has the highest score against this attacker",
    "it ties on score, and has no Great General",
    "it ties on score, and has the higher base strength",
    "it ties on score, and is the later type of unit",
    "it ties on score, and has more promotions",
    "it ties on score, and has more experience",
    "it ties on everything, and is listed first",
)


class Pick(NamedTuple):
    place: int
    reason: str
    scores: list[int]


def pick_defender(attacker: Unit, stack: list[Unit], tile: Tile, model: Model) -> Pick:
    """Choose from two or more. The reason is the first test in which the best beats the next."""
    claims = [
        claim(attacker, unit, tile, model(attacker, unit, tile), place)
        for place, unit in enumerate(stack)
    ]
    best, second, *_ = sorted(claims, reverse=True)
    reason = next(
        why for why, ours, theirs in zip(REASONS, best, second, strict=True) if ours != theirs
    )
    return Pick(claims.index(best), reason, [each.score for each in claims])


def _with_first_strikes(score: int, striker: Unit) -> int:
    chances = 2 * striker.strikes + striker.chances
    return score * (100 + PERCENT_A_CHANCE * chances) // 100


def claim(attacker: Unit, unit: Unit, tile: Tile, terms: Terms, place: int) -> Claim:
    """The claim of `unit`, at this place in its stack, to defend against the attacker.

    Its score is its strength in this duel, in hundredths. Its own first strikes raise the score
    unless the attacker is immune to them. If it is immune itself, the attacker's raise it too.
    """
    targets = () if tile.counts_as_city else attacker.traits.get("targets_combat_class", ())
    score = int(terms.strengths[1] * 100)
    if not attacker.immune:
        score = _with_first_strikes(score, unit)
    if unit.immune:
        score = _with_first_strikes(score, attacker)
    return Claim(
        unit.traits.get("combat_class") in targets,
        unit.hp > attacker.floor,
        score,
        *unit.tie_break(),
        -place,
    )
