"""The experience points that each side earns from a duel."""

from fractions import Fraction

from battlecalc.games.civ.duel import DuelEnding, Fight
from battlecalc.games.civ.unit import CivUnit

# These are all the game's own figures.
ATTACK_XP, DEFENCE_XP = 4, 2
"""The points for beating an equal, in attack and in defence."""
SURVIVAL_XP = 1
"""The points for an attacker that withdraws or reaches its siege limit."""
MOST_XP_FOR_A_WIN = 10
MOST_XP_FROM_ANIMALS, MOST_XP_FROM_BARBARIANS = 5, 10
"""A unit that has this much experience earns no more from such an enemy."""


def attacker_experience(fight: Fight) -> dict[str, int]:
    """Return the points that the attacker earns, for each ending that earns it any."""
    attacker, defender, terms = fight.attacker, fight.defender, fight.terms
    win_points = _points_for_win(ATTACK_XP, terms.attacker_strength, terms.defender_strength)
    return {
        DuelEnding.WON: _points_earned(win_points, attacker, defender),
        DuelEnding.WITHDRAWS: _points_earned(SURVIVAL_XP, attacker, defender),
        DuelEnding.LIMIT_REACHED: _points_earned(SURVIVAL_XP, attacker, defender),
    }


def defender_experience(fight: Fight) -> dict[str, int]:
    """Return the points that the defender earns, by ending. It earns only if the attacker lost."""
    terms = fight.terms
    win_points = _points_for_win(DEFENCE_XP, terms.defender_strength, terms.attacker_strength)
    return {DuelEnding.LOST: _points_earned(win_points, fight.defender, fight.attacker)}


def _points_for_win(points_for_an_equal: int, strength: Fraction, enemy_strength: Fraction) -> int:
    """Return the points for a win, which are in proportion to the enemy's relative strength."""
    if strength == 0:  # A badly wounded unit's strength can round down to nothing.
        return MOST_XP_FOR_A_WIN
    points = points_for_an_equal * enemy_strength // strength
    return min(MOST_XP_FOR_A_WIN, max(1, points))


def _points_earned(points: int, unit: CivUnit, enemy: CivUnit) -> int:
    """Return the points once Leadership has raised them and the barbarian limits have cut them."""
    points = points * (100 + unit.trait_total("experience_percent")) // 100
    if not enemy.is_barbarian:
        return points
    most = MOST_XP_FROM_ANIMALS if enemy.is_animal else MOST_XP_FROM_BARBARIANS
    room_left = max(0, most - unit.experience)
    return min(points, room_left)
