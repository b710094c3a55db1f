"""The two ways from strengths to a duel's terms: the published formulas, and the game's engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from battlecalc.errors import ArmyError
from battlecalc.games.civ.modifiers import ATTACKER, DEFENDER, modifiers, total
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit
from battlecalc.result import Modifier

BASE_DAMAGE = 20
DIE = 1000
FREE_WIN_ODDS = 900


class Terms(NamedTuple):
    """All that is fixed before the first round. Pairs are the attacker's, then the defender's."""

    strengths: tuple[Fraction, Fraction]
    attacker_odds: Fraction
    damage: tuple[int, int]
    """The damage that each side deals."""
    strikes: Mapping[int, int]
    """The weight of each net number of first strikes, negative if the defender is ahead."""
    modifiers: list[Modifier]


def formula(attacker: Unit, defender: Unit, tile: Tile) -> Terms:
    """Exact strengths, one ratio for odds and damage, and first strike chances pooled."""
    found = modifiers(attacker, defender, tile)
    ours = _exact_strength(attacker, total(found, ATTACKER))
    theirs = _exact_strength(defender, total(found, DEFENDER))
    damage = (
        BASE_DAMAGE * (3 * ours + theirs) // (3 * theirs + ours),
        BASE_DAMAGE * (3 * theirs + ours) // (3 * ours + theirs),
    )
    pooled = dict.fromkeys(_net_strikes(attacker, defender), 1)
    return Terms((ours, theirs), ours / (ours + theirs), damage, pooled, found)


def _exact_strength(unit: Unit, percent: int) -> Fraction:
    factor = Fraction(100 + percent, 100) if percent > 0 else Fraction(100, 100 - percent)
    # A bare strength is the one that the game shows, with the wounds already counted.
    return unit.strength * factor * (1 if unit.shows_its_wounds else Fraction(unit.hp, FULL_HEALTH))


def engine(attacker: Unit, defender: Unit, tile: Tile) -> Terms:
    """The game's own arithmetic, in hundredths of a point and thousandths of a chance."""
    found = modifiers(attacker, defender, tile)
    ours, our_power = _strength_and_firepower(attacker, total(found, ATTACKER))
    theirs, their_power = _strength_and_firepower(defender, total(found, DEFENDER))
    if not ours + theirs:
        raise ArmyError("Both strengths round down to 0 in the game. Give more strength or hp.")
    defender_odds = DIE * theirs // (ours + theirs)
    if tile.free_win and defender.barbarian:
        defender_odds = min(defender_odds, DIE - FREE_WIN_ODDS)
    elif tile.free_win:
        defender_odds = max(defender_odds, FREE_WIN_ODDS)
    middle = (our_power + their_power + 1) // 2
    damage = (
        max(1, BASE_DAMAGE * (our_power + middle) // (their_power + middle)),
        max(1, BASE_DAMAGE * (their_power + middle) // (our_power + middle)),
    )
    strengths = Fraction(ours, 100), Fraction(theirs, 100)
    odds = Fraction(DIE - defender_odds, DIE)
    return Terms(strengths, odds, damage, _net_strikes(attacker, defender), found)


def _strength_and_firepower(unit: Unit, percent: int) -> tuple[int, int]:
    base = unit.strength * 100
    if base.denominator != 1:
        raise ArmyError(
            f"The engine keeps strengths in hundredths, so {unit.title} is too fine. "
            "Round it, or use --model formula."
        )
    full = max(1, base * (100 + percent) // 100 if percent > 0 else base * 100 // (100 - percent))
    now = full * unit.hp // FULL_HEALTH
    return now, (full + now + 1) // 2


def _net_strikes(attacker: Unit, defender: Unit) -> Counter[int]:
    ours, theirs = (
        [0] if enemy.immune else range(unit.strikes, unit.strikes + unit.chances + 1)
        for unit, enemy in ((attacker, defender), (defender, attacker))
    )
    return Counter(one - other for one in ours for other in theirs)


Model: TypeAlias = Callable[[Unit, Unit, Tile], Terms]

MODELS: dict[str, Model] = {"formula": formula, "engine": engine}
