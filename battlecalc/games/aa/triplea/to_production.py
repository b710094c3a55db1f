"""A game's rules for buying, placing and capturing units, as the board knows them.

A *recipe* is one thing that can be bought, with its price. A *trigger* is a rule that changes the
game when its conditions are met. TripleA writes -1 for a number that is not set.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from battlecalc.games.aa.board.board import Production, Steps
from battlecalc.games.aa.board.pieces import Conversion, Placing, WhenCaptured
from battlecalc.games.aa.triplea.advances import CHEAPENING_TECHNOLOGIES, abilities_of
from battlecalc.games.aa.triplea.game import MONEY, Game, Nation, Place, Step
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.option_types import Words
from battlecalc.games.aa.triplea.prices import other_costs

MOST_CONVERTED = 100
"""No game turns a captured unit into more of one type, and a faulty file must not fill memory."""


def production_of(game: Game, player: str) -> Production:
    """What the player can buy, and its own rules for placing units."""
    nation, properties = game.players[player], game.properties
    rules = nation.rules
    prices, other_purchases = _purchases(game, nation)
    extra_output, least_income = _factory_bonus(game, nation)
    # Under this rule, a player places only where it has fewer units than `placementPerTerritory`.
    limits_crowding = properties.placement_per_territory and rules.placementPerTerritory > 0
    return Production(
        prices,
        other_purchases,
        capitals_needed=nation.options.retainCapitalProduceNumber,
        bonus=extra_output,
        bonus_from_income=least_income,
        on_any_land=properties.place_in_any_territory and rules.placementAnyTerritory,
        in_any_sea=properties.place_in_any_territory and rules.placementAnySeaZone,
        in_conquered_land=rules.placementCapturedTerritory,
        only_in_capital=rules.placementInCapitalRestricted,
        crowded_at=rules.placementPerTerritory if limits_crowding else None,
        most_per_territory=rules.maxPlacePerTerritory if rules.maxPlacePerTerritory > 0 else None,
        unmodelled_buying=tuple(dict.fromkeys(_unmodelled_buying(game, player))),
        unmodelled_placing=("placementLimit",) if nation.options.placementLimit else (),
    )


def _factory_bonus(game: Game, nation: Nation) -> tuple[Counter[str], int]:
    """What technology adds to each type of factory's output, and the least income for that.

    For example, ({"factory": 2}, 3) is 2 more units, on land that earns 3 or more.
    """
    bonus: Counter[str] = Counter()
    least_incomes = []
    for name in nation.technologies:
        abilities = abilities_of(game, game.technologies[name])
        bonus.update(abilities.productionBonus)
        if abilities.minimumTerritoryValueForProductionBonus >= 0:
            least_incomes.append(abilities.minimumTerritoryValueForProductionBonus)
    return bonus, min(least_incomes, default=0)


def _purchases(game: Game, nation: Nation) -> tuple[dict[str, int], tuple[str, ...]]:
    """What the player can buy, in two parts.

    First are the prices of the types that are sold singly, for money alone. Second are the
    other types that it can afford, which come in batches or cost other resources.
    """
    prices: dict[str, int] = {}
    others = []
    for recipe in nation.recipes:
        if recipe.unit not in game.units:
            continue
        price = recipe.costs.get(MONEY, 0)
        costs_money_alone = price > 0 and not other_costs(recipe)
        if recipe.quantity == 1 and costs_money_alone:
            # Of two recipes for one type, the cheaper counts.
            prices[recipe.unit] = min(price, prices.get(recipe.unit, price))
        elif all(nation.resources.get(name, 0) >= cost for name, cost in recipe.costs.items()):
            others.append(recipe.unit)
    return prices, tuple(dict.fromkeys(others))


def _unmodelled_buying(game: Game, player: str) -> Iterator[str]:
    """For a note, the rules that we do not apply and that change what the player buys or gets."""
    nation, properties = game.players[player], game.properties
    if nation.rules.productionPerXTerritories:
        yield "productionPerXTerritories"
    for trigger in game.triggers:
        options = trigger.options
        if trigger.affects(player):
            if options.frontier or options.productionRule:
                yield "triggers that change what is for sale"
            if options.purchase:
                yield "triggers that give units"
    if game.is_save:
        return
    # The engine changes the price lists for the rules below as the game begins. So a save has the
    # changed prices, and a map does not.
    if properties.destroyers_and_artillery and not properties.ww2v2:
        yield "Use Destroyers and Artillery"
    for name in sorted(nation.technologies):
        if game.technologies[name].engine_name in CHEAPENING_TECHNOLOGIES:
            yield name


def steps_left_in(game: Game) -> dict[str, Steps]:
    """For each player whose turn has begun in a save, the steps of it that are still to come."""
    mover = game.steps[0].player  # The steps begin with the present one.
    steps_left = {}
    for player in game.players:
        all_steps = [step for step in game.steps if step.player == player]
        whole_turn = _steps_among(all_steps)
        still_to_come = _steps_among(_rest_of_turn(all_steps, is_moving=player == mover))
        # Some games interleave two players' turns, so another may be midway through its own.
        is_midway = any(still_to_come) and still_to_come != whole_turn
        if player == mover or is_midway:
            steps_left[player] = still_to_come
    return steps_left


def _rest_of_turn(steps: list[Step], is_moving: bool) -> list[Step]:
    """One player's coming steps, up to the one that ends its turn.

    If the player is moving now, any step in the next round belongs to its next turn.
    """
    for at, step in enumerate(steps):
        if step.ends_turn or (is_moving and step.is_next_round):
            return steps[:at]
    return steps


def _steps_among(steps: list[Step]) -> Steps:
    """Whether these steps include a purchase, a non-combat move and a placing."""
    return Steps(
        buys=any(step.is_purchase for step in steps),
        moves=any(step.is_non_combat_move for step in steps),
        places=any(step.is_placing for step in steps),
    )


def original_factory_owners(game: Game, place: Place) -> tuple[str, ...]:
    """The players for whom a factory there is *original*, and so makes any number of units."""
    if not place.options.originalFactory:
        return ()
    # A map's owners are the original ones. A save says who first owned each building.
    if not game.is_save:
        return (place.owner,)
    owners = []
    for building, owner in place.first_owners:
        if game.units[building].canProduceUnits:
            owners.append(owner)
    return tuple(owners)


def placing_of(game: Game, options: UnitOptions) -> Placing:
    """The limits on buying and placing a unit. Some hold only if the game turns them on."""
    placing = Placing(
        most_per_player=None if options.maxBuiltPerPlayer < 0 else options.maxBuiltPerPlayer,
        is_construction=options.isConstruction,
        consumes_units=bool(options.consumesUnits),
        has_stacking_limit=bool(options.placementLimit),
    )
    if not game.properties.placement_restrictions:
        return placing
    if options.unitPlacementOnlyAllowedIn:
        barred = frozenset(game.territories).difference(options.unitPlacementOnlyAllowedIn)
    else:
        barred = frozenset(options.unitPlacementRestrictions)
    return placing._replace(
        needs=options.requiresUnits,
        barred_from=barred,
        least_income=max(0, options.canOnlyBePlacedInTerritoryValuedAtX),
        only_original_land="canOnlyPlaceInOriginalTerritories" in options.special,
    )


def when_captured(game: Game, options: UnitOptions) -> WhenCaptured:
    """What becomes of a unit that is captured, so far as the game's properties allow any change."""
    conquerors, losers = _destroyed_when_captured(game, options)
    conversions: list[Conversion] = []
    if game.properties.changed_on_capture:
        for entry in options.whenCapturedChangesInto:
            if conversion := _conversion(game, entry):
                conversions.append(conversion)
    return WhenCaptured(
        destroyed_by=frozenset(conquerors),
        destroyed_from=frozenset(losers),
        conversions=tuple(conversions),
        damage=max(0, options.whenCapturedSustainsDamage),
    )


def _destroyed_when_captured(game: Game, options: UnitOptions) -> tuple[set[str], set[str]]:
    """The players who destroy the unit when they capture it, and those who do when they lose it."""
    conquerors: set[str] = set()
    losers: set[str] = set()
    if not game.properties.destroyed_on_capture:
        return conquerors, losers
    # An entry lists players. It may begin with BY or FROM, which overrules the option's own name.
    for entry in options.destroyedWhenCapturedBy:
        players = losers if entry[0] == "FROM" else conquerors
        players.update(name for name in entry if name in game.players)
    for entry in options.destroyedWhenCapturedFrom:
        players = conquerors if entry[0] == "BY" else losers
        players.update(name for name in entry if name in game.players)
    return conquerors, losers


def _conversion(game: Game, entry: Words) -> Conversion | None:
    """What an entry turns a captured unit into, or None if it names no type that the game has.

    An entry is `loser:conqueror:keeps damage`, and then `type:count` for each new type, as in
    `any:Germans:true:minor_factory:1`.
    """
    names = entry[3::2]
    counts = entry[4::2]
    new_types: list[str] = []
    for name, count in zip(names, counts, strict=False):
        if name in game.units and count.isdecimal():
            # The text is read as a float, since `int` raises on one of thousands of digits.
            number = int(min(float(count), MOST_CONVERTED))
            new_types += [name] * number
    if not new_types:
        return None
    loser, conqueror, keeps_damage = entry[:3]
    return Conversion(
        loser=None if loser == "any" else loser,
        conqueror=None if conqueror == "any" else conqueror,
        keeps_damage=keeps_damage.lower() == "true",
        into=tuple(new_types),
    )
