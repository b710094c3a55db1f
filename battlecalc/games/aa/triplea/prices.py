"""What a unit costs, as TripleA reckons it for a battle's score."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

from battlecalc.games.aa.triplea.game import MONEY, Game, Nation, Recipe

DEEPEST_UPGRADE = 50
"""Longer chains of units that consume one another are cut off, before the stack runs out."""


def costs(game: Game, player: str | None) -> dict[str, int]:
    """The cost of each type to this player, with that of whatever it consumes."""
    # The mean price stands for any type that the player cannot buy.
    prices = _mean_prices(game)
    if player is None:
        prices |= _commonest_prices(game)
    else:
        for recipe in game.players.get(player, Nation()).recipes:
            prices[recipe.unit] = _unit_price(recipe)
    totals: dict[str, int] = {}
    return {name: max(0, _full_cost(game, name, prices, totals)) for name in game.units}


def _full_cost(
    game: Game, name: str, prices: Mapping[str, int], totals: dict[str, int], depth: int = 0
) -> int:
    """The type's price, and the cost of the units that it consumes. `totals` has those known."""
    if name in totals:
        return totals[name]
    unit = game.units[name]
    if unit.tuv >= 0:  # The map gives the value outright.
        return unit.tuv
    total = prices.get(name, 0)
    totals[name] = total  # It is kept at once, in case units consume one another in a circle.
    if depth < DEEPEST_UPGRADE:
        for consumed, count in unit.consumesUnits.items():
            if consumed in game.units:
                total += count * _full_cost(game, consumed, prices, totals, depth + 1)
    totals[name] = total
    return total


def _mean_prices(game: Game) -> dict[str, int]:
    """The mean over all the game's recipes, which TripleA takes for what a player cannot buy."""
    by_unit: dict[str, list[int]] = defaultdict(list)
    for recipe in game.recipes:
        by_unit[recipe.unit].append(_unit_price(recipe))
    return {unit: _rounded_mean(prices) for unit, prices in by_unit.items()}


def _rounded_mean(prices: list[int]) -> int:
    """The mean, with a half rounded up as in Java. Python's `round` would take the even number."""
    return (2 * sum(prices) + len(prices)) // (2 * len(prices))


def _commonest_prices(game: Game) -> dict[str, int]:
    """The price that most players pay, or the highest of several such, as discounts are earned."""
    buyers = Counter[tuple[int, str]]()
    for nation in game.players.values():
        buyers.update({(_unit_price(recipe), recipe.unit) for recipe in nation.recipes})
    commonest_last = sorted(buyers, key=lambda offer: (buyers[offer], offer))
    # A later price for a unit replaces an earlier one, so the commonest is what stays.
    return {unit: price for price, unit in commonest_last}


def _unit_price(recipe: Recipe) -> int:
    """The price of one unit, rounded up."""
    price = recipe.costs.get(MONEY, 0)
    quantity = max(1, recipe.quantity)
    return (price + quantity - 1) // quantity


def other_costs(recipe: Recipe) -> tuple[str, ...]:
    """What the recipe costs besides money, in words such as `2 steel`."""
    phrases = []
    for resource, amount in recipe.costs.items():
        if amount > 0 and resource != MONEY:
            phrases.append(f"{amount} {resource}")
    return tuple(phrases)
