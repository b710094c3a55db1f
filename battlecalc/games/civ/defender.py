"""Which unit of a stack the game picks to defend.

The game compares defenders by a series of *tests*. The first test in which two differ decides, and
the higher value wins. A unit's tests are kept as a dict in the game's order, where each key is the
reason that a report gives if that test decides.
"""

from typing import NamedTuple

from battlecalc.games.civ.duel import DuelSetting, Fight
from battlecalc.games.civ.unit import CivUnit, unit_types

PERCENT_PER_STRIKE_CHANCE = 8
"""The game raises a score by this for each first strike chance, and twice this for a sure one."""


class DefenderPick(NamedTuple):
    """Which unit of the stack defends, why it does, and every unit's score."""

    stack_index: int
    reason: str
    scores: list[int]


def pick_defender(attacker: CivUnit, stack: list[CivUnit], setting: DuelSetting) -> DefenderPick:
    """Return the game's choice of defender from a stack of two or more.

    Its reason is the first test in which that unit beats the next best.
    """
    fights = [Fight(attacker, unit, setting) for unit in stack]
    tests_by_unit = [_all_tests(fight, stack_index) for stack_index, fight in enumerate(fights)]

    # Lists compare item by item, just as the game applies its tests.
    best_first = sorted(tests_by_unit, key=lambda tests: list(tests.values()), reverse=True)
    best, runner_up = best_first[:2]
    tests_that_differ = [test for test in best if best[test] != runner_up[test]]
    return DefenderPick(
        stack_index=tests_by_unit.index(best),
        reason=tests_that_differ[0],
        scores=[defence_score(fight) for fight in fights],
    )


def _all_tests(fight: Fight, stack_index: int) -> dict[str, float]:
    """Return the tests of the fight's defender, in the order in which the game applies them."""
    return {
        "the attacker targets its class": is_targeted(fight),
        "the next best is already at the attacker's limit": is_above_siege_limit(fight),
        "it has the highest score against this attacker": defence_score(fight),
        **tie_break_tests(fight.defender),
        "it ties on everything, and is listed first": -stack_index,
    }


def tie_break_tests(unit: CivUnit) -> dict[str, float]:
    """Return the tests that decide between defenders with equal scores, whoever attacks."""
    # Types rank by their order in `units.toml`. A bare strength has none, and ranks below them all.
    type_rank = -1 if unit.is_bare_strength else list(unit_types()).index(unit.name)
    return {
        "it ties on score, and has no Great General": not unit.trait_total("great_general"),
        "it ties on score, and has the higher base strength": float(unit.strength),
        "it ties on score, and is the later type of unit": type_rank,
        "it ties on score, and has more promotions": len(unit.promotions),
        "it ties on score, and has more experience": unit.experience,
    }


def is_targeted(fight: Fight) -> bool:
    """Return whether the attacker seeks out the defender's class, as it can outside cities."""
    if fight.setting.tile.has_city_or_fort:
        return False
    return fight.defender.combat_class in fight.attacker.traits.get("targets_combat_class", ())


def is_above_siege_limit(fight: Fight) -> bool:
    """Return whether the defender is healthy enough for the attacker to be allowed to attack it."""
    return fight.defender.hp > fight.attacker.stops_at_hp


def defence_score(fight: Fight) -> int:
    """Return the game's rating of the defender: its strength in this duel, in hundredths.

    Its own first strikes raise the score, unless the attacker is immune to them. If it is immune
    itself, the attacker's first strikes raise the score too, since it cancels them.
    """
    score = int(fight.terms.defender_strength * 100)
    if not fight.attacker.immune_to_first_strikes:
        score = _raise_for_first_strikes(score, fight.defender)
    if fight.defender.immune_to_first_strikes:
        score = _raise_for_first_strikes(score, fight.attacker)
    return score


def _raise_for_first_strikes(score: int, striker: CivUnit) -> int:
    """Return the score raised for this unit's first strikes. A sure one counts as two chances."""
    strike_chances = 2 * striker.first_strikes + striker.first_strike_chances
    return score * (100 + PERCENT_PER_STRIKE_CHANCE * strike_chances) // 100
