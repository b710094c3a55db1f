"""The two ways from strengths to a duel's terms: the published formulas, and the game's engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from math import floor
from typing import NamedTuple, TypeAlias

from battlecalc.errors import ArmyError
from battlecalc.games.civ.modifiers import ATTACKER, DEFENDER, modifiers, total
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit
from battlecalc.result import Modifier

BASE_DAMAGE = 20
"""What a hit does between equals."""
DIE = 1000
"""The sides of the die that the game throws for each round."""
FREE_WIN_ODDS = 900
"""With a free win, the player takes a round on at least so many of those sides."""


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
    """Exact strengths, one ratio for odds and damage, and first strike chances pooled.

    Pooled means that every possible net number of first strikes is equally likely. The engine model
    draws for each side separately, which favours the middle numbers.
    """
    found = modifiers(attacker, defender, tile)
    attack = _exact_strength(attacker, total(found, ATTACKER))
    defence = _exact_strength(defender, total(found, DEFENDER))
    damage = (
        BASE_DAMAGE * (3 * attack + defence) // (3 * defence + attack),
        BASE_DAMAGE * (3 * defence + attack) // (3 * attack + defence),
    )
    pooled = dict.fromkeys(_net_strikes(attacker, defender), 1)
    return Terms((attack, defence), attack / (attack + defence), damage, pooled, found)


def _factor(percent: int) -> Fraction:
    """A positive total of modifiers multiplies a strength, and a negative one divides it."""
    return Fraction(100 + percent, 100) if percent > 0 else Fraction(100, 100 - percent)


def _exact_strength(unit: Unit, percent: int) -> Fraction:
    # A bare strength is the one that the game shows, with the wounds already counted.
    health = 1 if unit.shows_its_wounds else Fraction(unit.hp, FULL_HEALTH)
    return unit.strength * _factor(percent) * health


def engine(attacker: Unit, defender: Unit, tile: Tile) -> Terms:
    """The game's own arithmetic, in hundredths of a point and thousandths of a chance.

    The odds of a round come from the sides' present strengths, and the damage from their firepower.
    """
    found = modifiers(attacker, defender, tile)
    attack, attack_power = _strength_and_firepower(attacker, total(found, ATTACKER))
    defence, defence_power = _strength_and_firepower(defender, total(found, DEFENDER))
    if not attack + defence:
        raise ArmyError("Both strengths round down to 0 in the game. Give more strength or hp.")
    defender_odds = DIE * defence // (attack + defence)
    if tile.free_win and defender.barbarian:
        defender_odds = min(defender_odds, DIE - FREE_WIN_ODDS)
    elif tile.free_win:
        defender_odds = max(defender_odds, FREE_WIN_ODDS)
    middle = (attack_power + defence_power + 1) // 2
    damage = (
        max(1, BASE_DAMAGE * (attack_power + middle) // (defence_power + middle)),
        max(1, BASE_DAMAGE * (defence_power + middle) // (attack_power + middle)),
    )
    strengths = Fraction(attack, 100), Fraction(defence, 100)
    odds = Fraction(DIE - defender_odds, DIE)
    return Terms(strengths, odds, damage, _net_strikes(attacker, defender), found)


def _strength_and_firepower(unit: Unit, percent: int) -> tuple[int, int]:
    """The unit's modified strength at its present health, and its firepower, in hundredths.

    Firepower is the mean of that strength and the one at full health.
    """
    base = unit.strength * 100
    if base.denominator != 1:
        raise ArmyError(
            f"The engine keeps strengths in hundredths, so {unit.title} is too fine. "
            "Round it, or use --model formula."
        )
    full = max(1, floor(base * _factor(percent)))
    now = full * unit.hp // FULL_HEALTH
    return now, (full + now + 1) // 2


def _net_strikes(attacker: Unit, defender: Unit) -> Counter[int]:
    """Count the pairs of draws that put the attacker so many first strikes ahead."""
    attack_draws, defence_draws = _draws(attacker, defender), _draws(defender, attacker)
    return Counter(attack - defence for attack in attack_draws for defence in defence_draws)


def _draws(unit: Unit, enemy: Unit) -> range:
    """The numbers of first strikes that the unit may draw, each as likely as the others."""
    if enemy.immune:
        return range(1)
    return range(unit.strikes, unit.strikes + unit.chances + 1)


Model: TypeAlias = Callable[[Unit, Unit, Tile], Terms]

MODELS: dict[str, Model] = {"formula": formula, "engine": engine}
