"""What a unit costs, as TripleA reckons it for a battle's score.

A unit's *price* is what is paid for it. Its *cost* also counts any units that are used up, or
*consumed*, in making it. A *recipe* is one thing that can be bought, with its price.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

from battlecalc.games.aa.triplea.game import MONEY, Game, Nation, Recipe

DEEPEST_UPGRADE = 50
"""Longer chains of units that consume one another are cut off, before the stack runs out."""


def costs(game: Game, player: str | None) -> dict[str, int]:
    """The cost of each type to this player or, with no player, at the price that most pay."""
    # The mean price stands for any type that the player cannot buy.
    prices = _mean_prices(game)
    if player is None:
        prices |= _commonest_prices(game)
    else:
        for recipe in game.players.get(player, Nation()).recipes:
            prices[recipe.unit] = _unit_price(recipe)
    known_costs: dict[str, int] = {}
    return {name: max(0, _full_cost(game, name, prices, known_costs)) for name in game.units}


def _full_cost(
    game: Game, name: str, prices: Mapping[str, int], known_costs: dict[str, int], depth: int = 0
) -> int:
    """The type's price plus the cost of the units that it consumes, kept in `known_costs`."""
    if name in known_costs:
        return known_costs[name]
    unit = game.units[name]
    if unit.tuv >= 0:  # The map states the cost outright, as a "total unit value".
        return unit.tuv
    total = prices.get(name, 0)
    known_costs[name] = total  # If units consume one another in a circle, this ends it.
    if depth < DEEPEST_UPGRADE:
        for consumed, count in unit.consumesUnits.items():
            if consumed in game.units:
                total += count * _full_cost(game, consumed, prices, known_costs, depth + 1)
    known_costs[name] = total
    return total


def _mean_prices(game: Game) -> dict[str, int]:
    """Each type's mean price over all the game's recipes for it."""
    by_unit: dict[str, list[int]] = defaultdict(list)
    for recipe in game.recipes:
        by_unit[recipe.unit].append(_unit_price(recipe))
    return {unit: _rounded_mean(prices) for unit, prices in by_unit.items()}


def _rounded_mean(prices: list[int]) -> int:
    """The mean, with a half rounded up as in Java. Python's `round` would take the even number."""
    # This is floor(sum / count + 1/2), in whole numbers.
    return (2 * sum(prices) + len(prices)) // (2 * len(prices))


def _commonest_prices(game: Game) -> dict[str, int]:
    """For each type, the price that most players pay.

    A tie goes to the higher price, since the lower is likely a discount that must be earned.
    """
    players_paying: dict[str, Counter[int]] = defaultdict(Counter)
    for nation in game.players.values():
        offers = {(recipe.unit, _unit_price(recipe)) for recipe in nation.recipes}
        for unit, price in offers:
            players_paying[unit][price] += 1
    commonest = {}
    for unit, players_by_price in players_paying.items():
        highest_first = sorted(players_by_price, reverse=True)
        commonest[unit] = max(highest_first, key=lambda price: players_by_price[price])
    return commonest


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
