"""Whole games as TripleA maps, from the boards of `small_boards`."""

from collections import Counter

from written_maps import attachment, support, tag

PLANE, SHIP = {"isAir": True, "movement": 4, "carrierCost": 1}, {"isSea": True, "movement": 2}
BUILDING = {"isInfrastructure": True, "movement": 0}
UNITS = {
    "infantry": (3, 1, 2, {"transportCost": 2}),
    "artillery": (4, 2, 2, {"transportCost": 3}),
    "mech": (4, 1, 2, {"transportCost": 3, "movement": 2}),
    "tank": (6, 3, 3, {"transportCost": 3, "movement": 2, "canBlitz": True}),
    "fighter": (10, 3, 4, {**PLANE, "canScramble": True, "maxScrambleDistance": 1}),
    "tactical": (11, 3, 3, PLANE),
    "bomber": (12, 4, 1, {"isAir": True, "movement": 6}),
    "transport": (7, 0, 0, {**SHIP, "transportCapacity": 5}),
    "submarine": (6, 2, 1, {**SHIP, "isSub": True}),
    "destroyer": (8, 2, 2, {**SHIP, "isDestroyer": True}),
    "cruiser": (12, 3, 3, {**SHIP, "canBombard": True}),
    "carrier": (16, 0, 2, {**SHIP, "hitPoints": 2, "carrierCapacity": 2}),
    "battleship": (20, 4, 4, {**SHIP, "hitPoints": 2, "canBombard": True}),
    "airfield": (15, 0, 0, {**BUILDING, "isAirBase": True, "maxScrambleCount": 2}),
}
SELDOM = {
    "factory": (15, 0, 0, {"isFactory": True, "movement": 0}),
    "gun": (5, 0, 0, {"isAA": True, "transportCost": 3}),
}
"""A map has these only if its board does."""
TURN = (
    ("Purchase", "purchase"),
    ("CombatMove", "move"),
    ("Battle", "battle"),
    ("NonCombatMove", "move"),
    ("Place", "place"),
    ("EndTurn", "endTurn"),
)
PLACING = {
    "Unit Placement In Enemy Seas": "places_in_hostile_seas",
    "Produce fighters on carriers": "places_on_new_carriers",
    "Produce new fighters on old carriers": "places_on_old_carriers",
    "Damage From Bombing Done To Units Instead Of Territories": "raids_damage_units",
}
ON = (
    "Air Attack Sub Restricted",
    "Defending Subs Sneak Attack",
    "Transport Casualties Restricted",
    "Naval Bombard Casualties Return Fire",
    "Ignore Transport In Movement",
    "Ignore Sub In Movement",
    "Scramble Rules In Effect",
    "Scramble To Sea Only",
)
SIDES = {"Reds": "Warm", "Blues": "Cool", "Pinks": "Warm", "Greens": "Cool"}


def as_map(board, name="Campaign", sides=SIDES, attachments=(), properties=(), abilities=()):
    """`abilities` maps types of unit to more options of theirs.

    A board from `with_economy` also gets its incomes, capitals, money and prices, and whole turns.
    """
    places = board.territories
    links = [(a, b) for a in places for b in places[a].neighbours if a < b]
    placed = [(place, piece) for place in places for piece in places[place].pieces]
    named = {piece.type for _, piece in placed}.union(board.player("Reds").production.prices)
    kinds = [*UNITS, *(kind for kind in SELDOM if kind in named)]
    units = [rules(kind, dict(abilities).get(kind, {})) for kind in kinds]
    buyers = [player for player in sides if board.player(player).production.prices]
    turn = TURN if buyers else [("CombatMove", "move")]
    steps = [tag("step", name=p + step, delegate=by, player=p) for p in sides for step, by in turn]
    if buyers:
        attachments = [*land_values(board), *attachments]
        placing = [name for name, rule in PLACING.items() if getattr(board.rules, rule)]
        properties = [*placing, *properties]
    players = ":".join(sides)
    return '<?xml version="1.0"?>\n' + tag(
        "game",
        tag("info", name=name),
        tag(
            "map",
            *(tag("territory", name=each, water=places[each].water) for each in places),
            *(tag("connection", t1=a, t2=b) for a, b in links),
        ),
        tag(
            "playerList",
            *(tag("player", name=player) for player in sides),
            *(tag("alliance", player=player, alliance=side) for player, side in sides.items()),
        ),
        tag("unitList", *(tag("unit", name=kind) for kind in kinds)),
        tag("gamePlay", tag("sequence", *steps)),
        tag("production", *production(board, kinds, buyers)),
        tag("attachmentList", *units, *supports(players), *attachments),
        tag(
            "initialize",
            tag(
                "ownerInitialize",
                *(
                    tag("territoryOwner", territory=place, owner=own.owner)
                    for place, own in places.items()
                    if own.owner in sides
                ),
            ),
            tag("unitInitialize", *placements(placed)),
            *funds(board, buyers),
        ),
        tag(
            "propertyList",
            tag("property", name="mapName", value=name),
            *(tag("property", name=each, value=True) for each in (*ON, *properties)),
        ),
    )


def production(board, kinds, buyers):
    """A type has one price, whoever buys it."""
    prices = {kind: (UNITS | SELDOM)[kind][0] for kind in kinds}
    for player in buyers:
        prices |= board.player(player).production.prices
    yield from (recipe(kind, price) for kind, price in prices.items())
    for player in buyers:
        offered = board.player(player).production.prices
        listed = [tag("frontierRules", name=f"buy_{kind}") for kind in offered]
        yield tag("productionFrontier", *listed, name=f"for{player}")
        yield tag("playerProduction", player=player, frontier=f"for{player}")


def funds(board, buyers):
    for player in buyers:
        money = board.player(player).money
        given = tag("resourceGiven", player=player, resource="PUs", quantity=money)
        yield tag("resourceInitialize", given)


def land_values(board):
    for name, place in board.territories.items():
        options = {
            "production": place.income,
            "capital": place.capital_of,
            "originalOwner": place.original_owner,
            "originalFactory": bool(place.unlimited_for),
        }
        given = {option: value for option, value in options.items() if value}
        yield attachment(
            "TerritoryAttachment", "territoryAttachment", name, given, type="territory"
        )


def recipe(kind, price):
    cost = tag("cost", resource="PUs", quantity=price)
    result = tag("result", resourceOrUnit=kind, quantity=1)
    return tag("productionRule", cost, result, name=f"buy_{kind}")


def rules(kind, more):
    _, attack, defence, own = (UNITS | SELDOM)[kind]
    options = {"attack": attack, "defense": defence, "movement": 1, **own, **more}
    return attachment("UnitAttachment", "unitAttachment", kind, options)


def supports(players):
    yield support("artillery", "infantry:mech", "Guns", players=players)
    for giver in ("tank", "fighter"):
        yield support(giver, "tactical", giver, bonusType="Cover", players=players)


def placements(placed):
    for (place, owner, kind), count in Counter((t, p.owner, p.type) for t, p in placed).items():
        yield tag("unitPlacement", territory=place, owner=owner, unitType=kind, quantity=count)


def canal(one, other, controlled_from):
    options = {"canalName": "Canal", "landTerritories": controlled_from}
    return [
        attachment("CanalAttachment", "canalAttachment", zone, options, type="territory")
        for zone in (one, other)
    ]


def technology(player, name):
    return [attachment("TechAttachment", "techAttachment", player, {name: True}, type="player")]
