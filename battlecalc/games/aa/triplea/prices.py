"""What a unit costs, as TripleA reckons it for a battle's score."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from battlecalc.games.aa.triplea.game import MONEY, Game, Recipe


def costs(game: Game, own: Sequence[Recipe]) -> dict[str, int]:
    """The player's own price or else the mean of all, with whatever the unit consumes."""
    everyone: dict[str, list[int]] = defaultdict(list)
    for recipe in game.recipes:
        everyone[recipe.unit].append(_each(recipe))
    plain = {
        unit: (2 * sum(all_) + len(all_)) // (2 * len(all_)) for unit, all_ in everyone.items()
    }
    plain |= {recipe.unit: _each(recipe) for recipe in own}
    total: dict[str, int] = {}

    def cost(name: str, depth: int) -> int:
        if name not in total:
            unit = game.units[name]
            total[name] = plain.get(name, 0)  # So that a circle of upgrades ends.
            consumed = unit.consumesUnits.items() if depth < 50 else ()
            extra = sum(
                [n * cost(other, depth + 1) for other, n in consumed if other in game.units]
            )
            total[name] = tuv if (tuv := unit.tuv) >= 0 else total[name] + extra
        return total[name]

    return {name: max(0, cost(name, 0)) for name in game.units}


def _each(recipe: Recipe) -> int:
    return -(-recipe.costs.get(MONEY, 0) // max(1, recipe.quantity))


def other_costs(recipe: Recipe) -> tuple[str, ...]:
    return tuple([f"{n} {name}" for name, n in recipe.costs.items() if n > 0 and name != MONEY])
