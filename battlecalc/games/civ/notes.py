"""Notes on words and options that the player probably did not mean.

A *bare strength* is a unit typed as a number, such as `5.5`, and not by name.
"""

from collections.abc import Iterator

from battlecalc.games.civ.models import CombatModel
from battlecalc.games.civ.modifiers import FORTIFIED, duel_modifiers
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import (
    FULL_HEALTH,
    CivUnit,
    distinct_units,
    promotion_and_lower_ranks,
    promotions,
)
from battlecalc.games.common.options import changing_nothing
from battlecalc.text import listing

MOST_PAIRS_COMPARED = 500
"""With more pairs of units than this, finding an option without effect would delay the answer."""


def input_notes(
    attackers: list[CivUnit], defenders: list[CivUnit], tile: Tile, model: CombatModel
) -> Iterator[str]:
    """Yield the notes that apply to any fight, whether a duel or a battle of stacks."""
    attackers, defenders = distinct_units(attackers), distinct_units(defenders)
    for option, units in (("--att", attackers), ("--def", defenders)):
        for unit in units:
            yield from _missing_promotion_notes(unit)
            if model is CombatModel.ENGINE:
                yield from _wounded_strength_notes(unit, option)
    if tile.amphibious and any(unit.withdrawal_percent for unit in attackers):
        yield "A unit that attacks from a ship cannot withdraw."
    any_attacker = attackers[0]  # Whether fortifying counts does not depend on who attacks.
    yield from _useless_fortifying_notes(any_attacker, defenders, tile)
    yield from _ineffective_option_notes(attackers, defenders, tile)


def stack_notes(attackers: list[CivUnit], defenders: list[CivUnit], tile: Tile) -> Iterator[str]:
    """Yield notes on the abilities that are not modelled, and matter only with a stack."""
    for unit in distinct_units(attackers):
        if unit.trait_total("blitz"):
            yield f"{unit.title} has Blitz, but attacks only once here."
        if "cannot_capture" in unit.traits and tile.has_city:
            yield f"A {unit.title} can clear the city, but another unit must walk in."
    for unit in distinct_units(defenders):
        if "invisible" in unit.traits:
            yield f"The {unit.title} is taken to be seen, and so defends."


def _wounded_strength_notes(unit: CivUnit, option: str) -> Iterator[str]:
    """Yield a warning for a unit like `1.8 hp=60`, whose wounds the engine could count twice.

    The game displays a strength that wounds have reduced already, and the player may have typed it.
    """
    if unit.strength_may_include_wounds and unit.hp < FULL_HEALTH:
        wounded_strength = float(unit.strength * unit.hp / FULL_HEALTH)
        yield (
            f"{option}: {float(unit.strength):g} is taken as the strength at full health, "
            f"so {wounded_strength:g} now. If it is the one displayed, write it out of the full "
            "strength, as in 1.8/3."
        )


def _useless_fortifying_notes(
    any_attacker: CivUnit, defenders: list[CivUnit], tile: Tile
) -> Iterator[str]:
    """Yield a note for each defender that was typed as fortified but gets no modifier for it."""
    for unit in defenders:
        if not unit.figures.get("fortify"):
            continue
        modifiers = duel_modifiers(any_attacker, unit, tile)
        if not any(modifier.name == FORTIFIED for modifier in modifiers):
            yield f"{unit.title} gains nothing from being fortified."


def _missing_promotion_notes(unit: CivUnit) -> Iterator[str]:
    """Yield a note for each promotion that needs another which the unit lacks.

    Players often name only the last promotion, and the one that it needs is not added for them.
    """
    for name in unit.promotions:
        promotion = promotions()[name]
        prerequisites = promotion.get("requires", ())  # Any one of them is enough.
        has_prerequisite = any(needed in unit.promotions for needed in prerequisites)
        if has_prerequisite or name in unit.free_promotions:
            continue
        # Only those that the unit could really have taken are suggested.
        available = [needed for needed in prerequisites if _can_take_promotion(unit, needed)]
        if available:
            titles = [promotions()[needed]["name"] for needed in available]
            yield (
                f"{promotion['name']} needs {listing(titles, 'or')}, which is not counted here. "
                f"Add {available[0]} if the unit has it."
            )


def _can_take_promotion(unit: CivUnit, promotion: str) -> bool:
    """Return whether the game offers it to the unit's class. A bare strength can take any."""
    # For `drill3`, it is `drill1` that lists the classes. With no list, all classes are offered it.
    first_rank = promotion_and_lower_ranks(promotion)[0]
    classes = promotions()[first_rank].get("offered_to")
    if not classes or unit.is_bare_strength:
        return True
    return unit.combat_class in classes


def _ineffective_option_notes(
    attackers: list[CivUnit], defenders: list[CivUnit], tile: Tile
) -> list[str]:
    """Return a note for each option, such as --river, that changes no duel's modifiers."""
    # Bombarding depends on these options in ways that the modifiers do not show.
    if any(unit.bombards for unit in attackers):
        return []
    if len(attackers) * len(defenders) > MOST_PAIRS_COMPARED:
        return []
    tile_without_option = {
        "--walls": tile._replace(walls=0),
        "--bombarded": tile._replace(bombarded=0),
        "--chichen-itza": tile._replace(chichen_itza=False),
        "--river": tile._replace(river=False),
    }
    is_ineffective = {}
    for option, other_tile in tile_without_option.items():
        if option in tile.options_given():
            is_ineffective[option] = _give_same_modifiers(tile, other_tile, attackers, defenders)
    return changing_nothing(is_ineffective)


def _give_same_modifiers(
    tile: Tile, other_tile: Tile, attackers: list[CivUnit], defenders: list[CivUnit]
) -> bool:
    """Return whether every duel between these units has the same modifiers on both tiles."""
    for attacker in attackers:
        for defender in defenders:
            modifiers = duel_modifiers(attacker, defender, tile)
            if modifiers != duel_modifiers(attacker, defender, other_tile):
                return False
    return True
