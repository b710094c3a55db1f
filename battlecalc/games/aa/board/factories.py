"""What a player may buy, and where it may place it.

A parameter called `factory` is the territory that makes a unit, and `site` is where the unit is
put: that territory, or a sea zone beside it. Units *in hand* are bought, and wait to be placed.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from battlecalc.games.aa.board.board import Board, Steps
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.prizes import capitals_held
from battlecalc.games.aa.notes import Note, NoteKind

UNLIMITED = 1_000
"""The room of a factory with no limit: more units than any player buys in a turn."""

OTHER_PURCHASES = NoteKind(
    "Only units that are sold singly, for money alone, are bought. That leaves out {units}."
)
LIMITED_PER_PLAYER = NoteKind(
    "A player may have only so many of {units} (maxBuiltPerPlayer), so none is bought."
)
CONSTRUCTIONS = NoteKind("Constructions are neither bought nor placed. That leaves out {units}.")
UPGRADES = NoteKind(
    "Units that consume others are neither bought nor placed. That leaves out {units}."
)
STACKING_LIMIT = NoteKind("The limit on how many of {units} may be placed together is not applied.")
NO_REPAIRS = NoteKind("Repairing a factory would let it make more. No repair is weighed.")
CROWDING = NoteKind(
    "New units go only where the {player} have fewer than {limit} once the moves are over. "
    "Moving out to make room is not weighed."
)
BOARDING_NEW_CARRIERS = NoteKind(
    "Aircraft on a factory's land may board a carrier as it is placed. That is not weighed."
)
UNMODELLED = NoteKind("Buying and placing take no account of {rules}.")


class Offer(NamedTuple):
    unit_type: str
    cost: int


class Factory(NamedTuple):
    """A territory that makes units, with the number that it can still make this turn."""

    territory: str
    room: int


class Decks(NamedTuple):
    """Whether new aircraft may be placed on the player's new carriers, and on its old ones."""

    new: bool
    old: bool


def usable_steps_left(board: Board, player: str) -> Steps:
    """The steps that the player can still take in its turn, or else in the whole of its next turn.

    Without its capital it may not buy, but still places whatever it has in hand.
    """
    steps = _steps_left_even_without_capital(board, player)
    return steps._replace(buys=steps.buys and _has_its_capitals(board, player))


def _steps_left_even_without_capital(board: Board, player: str) -> Steps:
    """The steps that the order of play still gives the player, whether or not it can use them."""
    return board.turn.steps_left.get(player, Steps()) if board.turn else Steps()


def _has_its_capitals(board: Board, player: str) -> bool:
    """Whether it holds the capitals that it needs to buy. One retaken this turn is too late."""
    # A player to whom the map gives no capital needs none.
    if all(territory.capital_of != player for territory in board.territories.values()):
        return True
    held_all_turn = set(capitals_held(board, player)) - _land_too_newly_conquered(board, player)
    return len(held_all_turn) >= board.player(player).production.capitals_needed


def _land_too_newly_conquered(board: Board, player: str) -> frozenset[str]:
    """The land taken in the turn under way, if the player buys or places in that same turn.

    For any other player the set is empty: by its own turn, this land is no longer newly taken.
    """
    turn = board.turn
    if turn is None:
        return frozenset()
    partners = board.player(turn.player).shares_turn_with
    has_begun_its_turn = player in turn.steps_left  # Some games interleave the turns of two.
    if player == turn.player or player in partners or has_begun_its_turn:
        return turn.conquered
    return frozenset()


def offers(board: Board, player: str) -> list[Offer]:
    """The units that a search may buy for the player. `doubts` names those that are left out."""
    for_sale = []
    for name, cost in board.player(player).production.prices.items():
        if board.types[name].is_made_by_factories and not _could_buy_past_ownership_limit(
            board, player, name
        ):
            for_sale.append(Offer(name, cost))
    return for_sale


def _could_buy_past_ownership_limit(board: Board, player: str, name: str) -> bool:
    """Whether the type's limit per player could stop a purchase.

    It could if the player is at the limit or if, say, it may own 2 more and can afford 3.
    """
    buyer = board.player(player)
    allowed = _number_left_under_ownership_limit(board, player, name)
    if allowed is None:
        return False
    affordable = buyer.money // buyer.production.prices[name]  # Every price is above 0.
    return allowed == 0 or allowed < affordable


def _number_left_under_ownership_limit(board: Board, player: str, name: str) -> int | None:
    """How many more of the type the player may own. It is None if the type has no limit."""
    most = board.types[name].placing.most_per_player
    if most is None:
        return None
    owned = board.player(player).bought.count(name)
    for territory in board.territories.values():
        owned += sum(piece.type == name and piece.owner == player for piece in territory.pieces)
    return max(0, most - owned)


def factories(board: Board, player: str) -> list[Factory]:
    """The territories that the player may place from, even those that have no room left."""
    names = [name for name in board.territories if _may_place_from(board, player, name)]
    return [Factory(name, _room(board, player, name)) for name in names]


def _may_place_from(board: Board, player: str, name: str) -> bool:
    """Whether the territory makes units for the player this turn."""
    territory, rules = board.territories[name], board.player(player).production
    if territory.owner != player:
        return False
    if name in _land_too_newly_conquered(board, player) and not rules.in_conquered_land:
        return False
    # Some players, such as China, place units without a factory.
    needs_no_factory = (rules.on_any_land or rules.in_any_sea) and not territory.water
    return needs_no_factory or bool(_factories_in(board, player, name))


def _pieces_not_placed_this_turn(board: Board, player: str, name: str) -> list[Piece]:
    new = board.turn.new_pieces if board.turn else frozenset()
    pieces = board.territories[name].pieces
    return [piece for piece in pieces if piece.owner == player and piece.number not in new]


def _factories_in(board: Board, player: str, name: str) -> list[Piece]:
    """The player's factories there that work: none that is new, cargo, or on the wrong terrain."""
    at_sea = board.territories[name].water
    working = []
    for piece in _pieces_not_placed_this_turn(board, player, name):
        unit_type = board.types[piece.type]
        is_misplaced = unit_type.is_land if at_sea else unit_type.is_ship
        is_cargo = piece.aboard is not None
        if unit_type.factory and not (is_cargo or is_misplaced):
            working.append(piece)
    return working


def _room(board: Board, player: str, name: str) -> int:
    """The number of units that the territory can still make this turn."""
    rules = board.player(player).production
    buildings = _factories_in(board, player, name)
    if _is_unlimited(board, player, name):
        limit = UNLIMITED
    elif rules.crowded_at is not None:
        # Such a player places any number where it has few units, and none where it has many.
        limit = 0 if _is_crowded(board, player, name) else UNLIMITED
    else:
        # Several factories in one territory make no more than the best of them.
        limit = max((_output(board, piece, name) for piece in buildings), default=0)
    if rules.most_per_territory is not None:
        limit = min(limit, rules.most_per_territory)
    if limit == UNLIMITED:
        return limit
    placed = board.turn.placed.get(name, 0) if board.turn else 0
    return max(0, limit - placed)


def _is_unlimited(board: Board, player: str, name: str) -> bool:
    """Whether the territory has an original factory of the player's, which has no limit."""
    is_original = player in board.territories[name].unlimited_for
    return is_original and bool(_factories_in(board, player, name))


def _is_crowded(board: Board, player: str, name: str) -> bool:
    """Whether the player has too many units there to place more, if it has such a rule."""
    limit = board.player(player).production.crowded_at
    if limit is None:
        return False
    return sum(piece.owner == player for piece in board.territories[name].pieces) >= limit


def _output(board: Board, building: Piece, name: str) -> int:
    """The units that one factory makes in a turn. Heavy damage takes it below 0."""
    territory, rules = board.territories[name], board.player(building.owner).production
    if board.rules.raids_damage_units:
        # Each point of bombing damage is one unit fewer.
        fixed_output = board.types[building.type].makes
        undamaged_output = territory.production if fixed_output is None else fixed_output
        output = undamaged_output - building.bombing_damage
    else:
        # Raids cost money in such a game, so the output goes by the territory's income alone.
        output = max(territory.income, board.rules.least_production)
    # Technology raises the output, but only on land that earns enough.
    if territory.income >= rules.bonus_from_income:
        output += rules.bonus.get(building.type, 0)
    return output


def can_place(board: Board, player: str, unit_type: str, factory: str, site: str) -> bool:
    """Whether one of the player's `factories` may put such a unit on the site, given the room.

    An aircraft at sea also needs a place on a deck: see `aircraft_decks`.
    """
    new_type = board.types[unit_type]
    if not (new_type.is_made_by_factories and _may_place_from(board, player, factory)):
        return False
    return (
        _is_within_reach(board, player, new_type, factory, site)
        and _players_rules_allow_site(board, player, factory, site)
        and _types_rules_allow_site(board, player, new_type, site)
        and _has_what_it_needs(board, player, new_type, factory)
    )


def _is_within_reach(
    board: Board, player: str, unit_type: UnitType, factory: str, site: str
) -> bool:
    """Whether the site is the factory's own land or, for ships and aircraft, a zone beside it."""
    if not board.territories[site].water:
        return site == factory and not unit_type.is_ship
    is_near = site == factory or site in board.territories[factory].neighbours
    return is_near and _may_launch(board, player, unit_type, site)


def _players_rules_allow_site(board: Board, player: str, factory: str, site: str) -> bool:
    """Whether the player's own rules of placing, such as China's, allow the site."""
    rules = board.player(player).production
    needs_no_factory = rules.in_any_sea if board.territories[site].water else rules.on_any_land
    if not (needs_no_factory or _factories_in(board, player, factory)):
        return False
    if rules.only_in_capital and site not in capitals_held(board, player):
        return False
    # An original factory is free of the rule on crowding.
    return _is_unlimited(board, player, factory) or not _is_crowded(board, player, site)


def _may_launch(board: Board, player: str, unit_type: UnitType, zone: str) -> bool:
    """Whether a new unit of the type may be placed in this sea zone."""
    if unit_type.is_land:
        return False
    if unit_type.is_air:
        lands_on_carriers = unit_type.deck_space is not None
        decks = aircraft_decks(board)
        if not (lands_on_carriers and (decks.new or decks.old)):
            return False
    if board.rules.places_in_hostile_seas:
        return True
    pieces = board.territories[zone].pieces
    return not any(board.between(player, piece.owner).at_war for piece in pieces)


def _types_rules_allow_site(board: Board, player: str, unit_type: UnitType, site: str) -> bool:
    placing, territory = unit_type.placing, board.territories[site]
    if placing.only_original_land and territory.original_owner != player:
        return False
    return site not in placing.barred_from and territory.income >= placing.least_income


def _has_what_it_needs(board: Board, player: str, unit_type: UnitType, factory: str) -> bool:
    """Whether the factory's territory holds the units without which the type cannot be made."""
    if not unit_type.placing.needs:
        return True
    pieces = _pieces_not_placed_this_turn(board, player, factory)
    working = {piece.type for piece in pieces if not board.is_disabled(piece)}
    # The needs are groups of types, and any one whole group will do.
    return any(working.issuperset(group) for group in unit_type.placing.needs)


def room_for(board: Board, player: str, unit_type: str, site: str) -> int:
    """How many units of the type all the player's factories could put on the site this turn."""
    room = 0
    for factory in factories(board, player):
        if can_place(board, player, unit_type, factory.territory, site):
            room += factory.room
    return room


def aircraft_decks(board: Board) -> Decks:
    """The carriers on which this game lets new aircraft be placed."""
    return Decks(board.rules.places_on_new_carriers, board.rules.places_on_old_carriers)


def doubts(board: Board, player: str) -> Iterator[Note]:
    """Notes on the rules of buying and placing that are not modelled, and affect the player now."""
    steps = usable_steps_left(board, player)
    if not steps.places:
        return  # No new unit can reach the board this turn.

    # Some of these rules give units even to a player who has no capital, and so cannot buy.
    unmodelled_buying = board.player(player).production.unmodelled_buying
    if unmodelled_buying and _steps_left_even_without_capital(board, player).buys:
        yield UNMODELLED(rules=unmodelled_buying)
    if steps.buys:
        yield from _doubts_on_buying(board, player)
    if type_names := _types_it_might_place(board, player, may_buy=steps.buys):
        yield from _doubts_on_placing(board, player, type_names)


def _types_it_might_place(board: Board, player: str, may_buy: bool) -> list[str]:
    """The types in the player's hand and, if it may buy, the defenders that it can afford."""
    buyer = board.player(player)
    type_names = [name for name in buyer.bought if name in board.types]
    if may_buy:
        for name, cost in buyer.production.prices.items():
            if cost <= buyer.money and _could_defend(board.types[name]):
                type_names.append(name)
    return list(dict.fromkeys(type_names))


def _could_defend(unit_type: UnitType) -> bool:
    """Whether a new unit of the type could help in a defence. A factory, for one, could not."""
    return bool(unit_type.hit_points or unit_type.defence or unit_type.helps or unit_type.scrambles)


def _doubts_on_buying(board: Board, player: str) -> Iterator[Note]:
    """Notes on what the player could spend its money on, but we do not weigh."""
    buyer = board.player(player)
    rules = buyer.production
    if others := [name for name in rules.other_purchases if _could_defend(board.types[name])]:
        yield OTHER_PURCHASES(units=others)
    for name, cost in rules.prices.items():
        # `offers` leaves out a type that could be bought past its limit. That needs a note only
        # if the player can afford one more, and may own one more.
        number_left = _number_left_under_ownership_limit(board, player, name)
        is_below_a_limit = number_left is not None and number_left > 0
        could_buy_one = cost <= buyer.money and is_below_a_limit
        if could_buy_one and _could_buy_past_ownership_limit(board, player, name):
            yield LIMITED_PER_PLAYER(units=name)
    if buyer.money and board.rules.raids_damage_units:
        for name in _damaged_factories(board, player):
            yield NO_REPAIRS(name)


def _damaged_factories(board: Board, player: str) -> Iterator[str]:
    """The territories where the player could make more units after paying for repairs."""
    for name, room in factories(board, player):
        is_damaged = any(piece.bombing_damage for piece in _factories_in(board, player, name))
        if is_damaged and room < UNLIMITED:
            yield name


def _doubts_on_placing(board: Board, player: str, names: list[str]) -> Iterator[Note]:
    """Notes on the rules that we lack for placing these types, which are in hand or for sale."""
    rules = board.player(player).production
    if rules.unmodelled_placing:
        yield UNMODELLED(rules=rules.unmodelled_placing)
    # A limit as high as `UNLIMITED` is never reached, so it needs no note.
    if rules.crowded_at is not None and rules.crowded_at < UNLIMITED:
        yield CROWDING(player=player, limit=str(rules.crowded_at))
    for name in names:
        unit_type = board.types[name]
        if unit_type.placing.is_construction:
            yield CONSTRUCTIONS(units=name)
        elif unit_type.placing.consumes_units:
            yield UPGRADES(units=name)
        elif unit_type.placing.has_stacking_limit:
            yield STACKING_LIMIT(units=name)
    has_carrier = any(board.types[name].deck for name in names)
    if has_carrier and board.rules.aircraft_board_new_carriers:
        yield BOARDING_NEW_CARRIERS()
