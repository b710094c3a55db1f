"""The two ways from strengths to a duel's terms: the published formulas, and the game's engine.

A duel's *terms* are all that is fixed before its first round. The *net first strikes* are the
attacker's less the defender's, and so are negative if the defender has more. A *bare strength* is a
unit typed as a number, such as `5.5`, and not by name.
"""

from collections import Counter
from collections.abc import Mapping
from enum import StrEnum
from fractions import Fraction
from math import floor
from typing import NamedTuple

from battlecalc.errors import ArmyError
from battlecalc.games.civ.modifiers import ATTACKER, DEFENDER, duel_modifiers, total_percent
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, CivUnit
from battlecalc.result import Modifier

BASE_DAMAGE = 20
"""A hit between equals takes this many hp."""
DIE_SIDES = 1000
"""The game throws a die with this many sides to decide who wins a round."""
FREE_WIN_SIDES = 900
"""With a free win, the player wins a round on at least this many of the die's sides."""


class CombatModel(StrEnum):
    FORMULA = "formula"
    ENGINE = "engine"


class DuelTerms(NamedTuple):
    """All that is fixed before the first round. The strengths include modifiers and wounds."""

    attacker_strength: Fraction
    defender_strength: Fraction
    attacker_round_odds: Fraction
    """The chance that the attacker wins any one round."""
    attacker_damage: int
    defender_damage: int
    """The hp that each of this side's hits takes from the other."""
    net_strike_weights: Mapping[int, int]
    """How likely each number of net first strikes is, as a weight."""
    modifiers: list[Modifier]


def duel_terms(model: CombatModel, attacker: CivUnit, defender: CivUnit, tile: Tile) -> DuelTerms:
    if model is CombatModel.FORMULA:
        return _formula_terms(attacker, defender, tile)
    return _engine_terms(attacker, defender, tile)


def _formula_terms(attacker: CivUnit, defender: CivUnit, tile: Tile) -> DuelTerms:
    """Return the terms by the published formulas, which keep the strengths exact.

    They take every possible number of net first strikes as equally likely. The engine draws for
    each side separately, which favours the middle numbers.
    """
    modifiers = duel_modifiers(attacker, defender, tile)
    attack = _formula_strength(attacker, total_percent(modifiers, ATTACKER))
    defence = _formula_strength(defender, total_percent(modifiers, DEFENDER))
    possible_net_strikes = _count_net_strikes(attacker, defender).keys()
    return DuelTerms(
        attacker_strength=attack,
        defender_strength=defence,
        attacker_round_odds=attack / (attack + defence),
        attacker_damage=_formula_damage(attack, defence),
        defender_damage=_formula_damage(defence, attack),
        net_strike_weights=dict.fromkeys(possible_net_strikes, 1),
        modifiers=modifiers,
    )


def _formula_strength(unit: CivUnit, percent: int) -> Fraction:
    """Return the unit's strength with its modifiers, which total `percent`, and its wounds."""
    modified = unit.strength * _strength_multiplier(percent)
    # In `4.5 hp=75`, this model takes 4.5 as the game displays it, with the wounds already counted.
    if unit.strength_may_include_wounds:
        return modified
    return modified * Fraction(unit.hp, FULL_HEALTH)


def _formula_damage(strength: Fraction, enemy_strength: Fraction) -> int:
    """Return the damage of one hit: 20 * (3R + 1) / (R + 3), where R is the ratio of strengths."""
    return BASE_DAMAGE * (3 * strength + enemy_strength) // (3 * enemy_strength + strength)


def _strength_multiplier(percent: int) -> Fraction:
    """Return what modifiers do to a strength: +50% multiplies by 1.5, and -50% divides by 1.5."""
    if percent > 0:
        return Fraction(100 + percent, 100)
    return Fraction(100, 100 - percent)


def _engine_terms(attacker: CivUnit, defender: CivUnit, tile: Tile) -> DuelTerms:
    """Return the terms by the game's own arithmetic, which has strengths in whole hundredths.

    The odds of a round come from the sides' present strengths, and the damage from their firepower.
    """
    modifiers = duel_modifiers(attacker, defender, tile)
    attack_percent = total_percent(modifiers, ATTACKER)
    defence_percent = total_percent(modifiers, DEFENDER)
    attack, attack_firepower = _strength_and_firepower(attacker, attack_percent)
    defence, defence_firepower = _strength_and_firepower(defender, defence_percent)
    if attack + defence == 0:
        raise ArmyError("Both strengths round down to 0 in the game. Give more strength or hp.")

    # The defender wins a round on this many of the die's sides.
    defender_sides = DIE_SIDES * defence // (attack + defence)
    # The game rigs a player's first fights with barbarians, which are *free wins*.
    if tile.free_win and defender.is_barbarian:  # The player attacks.
        defender_sides = min(defender_sides, DIE_SIDES - FREE_WIN_SIDES)
    elif tile.free_win:  # The player defends.
        defender_sides = max(defender_sides, FREE_WIN_SIDES)

    return DuelTerms(
        attacker_strength=Fraction(attack, 100),
        defender_strength=Fraction(defence, 100),
        attacker_round_odds=Fraction(DIE_SIDES - defender_sides, DIE_SIDES),
        attacker_damage=max(1, scale_damage(BASE_DAMAGE, attack_firepower, defence_firepower)),
        defender_damage=max(1, scale_damage(BASE_DAMAGE, defence_firepower, attack_firepower)),
        net_strike_weights=_count_net_strikes(attacker, defender),
        modifiers=modifiers,
    )


def scale_damage(between_equals: int, power: int, enemy_power: int) -> int:
    """Return the damage that the engine gives a unit with this power against that enemy.

    It scales by the ratio of the powers, softened by adding their mean to both. So a unit with
    three times its enemy's power does only 5/3 of the damage between equals.
    """
    mean_power = _mean_rounded_up(power, enemy_power)
    return between_equals * (power + mean_power) // (enemy_power + mean_power)


def _mean_rounded_up(first: int, second: int) -> int:
    return (first + second + 1) // 2


def _strength_and_firepower(unit: CivUnit, percent: int) -> tuple[int, int]:
    """Return the unit's strength with modifiers and wounds, and its firepower, in hundredths.

    The modifiers total `percent`. Firepower is the mean of the wounded and unwounded strengths.
    """
    hundredths = unit.strength * 100
    if hundredths.denominator != 1:
        raise ArmyError(
            f"The engine keeps strengths in hundredths, so {unit.title} is too fine. "
            "Round it, or use --model formula."
        )
    unwounded = max(1, floor(hundredths * _strength_multiplier(percent)))
    wounded = unwounded * unit.hp // FULL_HEALTH
    return wounded, _mean_rounded_up(unwounded, wounded)


def _count_net_strikes(attacker: CivUnit, defender: CivUnit) -> Counter[int]:
    """Return, for each number of net first strikes, the number of ways that it can be drawn.

    If each side draws 0 or 1, the net is -1 in one way, 0 in two ways, and 1 in one way.
    """
    pairs: Counter[int] = Counter()
    defender_draws = _first_strike_draws(defender, attacker)
    for attacker_strikes in _first_strike_draws(attacker, defender):
        for defender_strikes in defender_draws:
            pairs[attacker_strikes - defender_strikes] += 1
    return pairs


def _first_strike_draws(unit: CivUnit, enemy: CivUnit) -> list[int]:
    """Return the numbers of first strikes that the unit may draw, each as likely as the others."""
    if enemy.immune_to_first_strikes:
        return [0]
    fewest = unit.first_strikes
    return list(range(fewest, fewest + unit.first_strike_chances + 1))
