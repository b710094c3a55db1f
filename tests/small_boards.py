"""Boards in a few lines: `board("Home-Ford-Mill", Home="Reds 2 tank", Mill="Blues infantry")`.

A name with Sea in it is water. Land belongs to the first player named there, or else to the Blues.
The Reds and the Pinks are allies.
"""

from itertools import chain, count, pairwise
from random import Random

from battlecalc.games.aa.board.board import (
    ALLIANCE,
    NEUTRAL,
    BattleKind,
    Board,
    BoardTerritory,
    Pending,
    Player,
    Production,
    Steps,
    Turn,
)
from battlecalc.games.aa.board.board_rules import BoardRules
from battlecalc.games.aa.board.pieces import Piece, UnitType

PLAYERS = "Reds", "Blues", "Pinks", "Greens"
BUILDING = {"movement": 0, "attack": 0, "defence": 0, "hit_points": 0}
PLANE = {"deck_space": 1, "scramble_range": 1}
TYPES = {
    own.name: own
    for own in (
        UnitType("infantry", defence=2, bulk=2, towable=True, jumps=True),
        UnitType("artillery", attack=2, defence=2, bulk=3),
        UnitType("mech", movement=2, defence=2, bulk=3, blitzes_with=("tank",)),
        UnitType("tank", movement=2, attack=3, defence=3, bulk=3, blitzes=True),
        UnitType("gun", "land", 1, 0, 0, 0, stays_home=True, bulk=3, fires_at_overflights=True),
        UnitType("fighter", "air", 4, 3, 4, **PLANE),
        UnitType("tactical", "air", 4, 3, 3, **PLANE),
        UnitType("bomber", "air", 6, 4, 1),
        UnitType("transport", "sea", 2, 0, 0, capacity=5, defenceless=True),
        UnitType("submarine", "sea", 2, 2, 1, ignorable=True, sneaks=True),
        UnitType("destroyer", "sea", 2, 2, 2, destroyer=True),
        UnitType("cruiser", "sea", 2, 3, 3, bombard=3),
        UnitType("carrier", "sea", 2, 0, 2, 2, deck=2, deck_closes=True),
        UnitType("battleship", "sea", 2, 4, 4, 2, bombard=4),
        UnitType("factory", **BUILDING, factory=True),
        UnitType("airfield", **BUILDING, scrambles=3, gives_movement={"fighter": 1}),
        UnitType("harbour", **BUILDING, gives_movement={"destroyer": 1}, repairs={"carrier": 1}),
    )
}
PRICES = {"infantry": 3, "artillery": 4, "tank": 6, "fighter": 10, "destroyer": 8, "carrier": 16}


def board(roads, **more):
    """`roads` are chains such as `A-B-C B-D`. Keywords are territories' armies, or laws."""
    near = {name: [] for road in roads.split() for name in road.split("-")}
    for one, other in (pair for road in roads.split() for pair in pairwise(road.split("-"))):
        near[one].append(other)
        near[other].append(one)
    numbers = count()
    territories = {name: territory(name, near[name], more.pop(name, ""), numbers) for name in near}
    players = dict.fromkeys(PLAYERS, Player())
    allies = {frozenset(["Reds", "Pinks"]): ALLIANCE}
    return Board(territories, TYPES, players, allies, BoardRules(**more), list(PLAYERS))


def territory(name, neighbours, army, numbers):
    owners, pieces = [], []
    for words in filter(None, map(str.split, army.split(","))):
        if words[0] in (*PLAYERS, NEUTRAL):
            owners.append(words.pop(0))
        for _ in range(int(words[0]) if words[1:] else len(words)):
            pieces.append(Piece(words[-1], owners[-1], next(numbers)))
    owner = NEUTRAL if "Sea" in name else [*owners, "Blues"][0]
    return BoardTerritory("Sea" in name, owner, neighbours, pieces)


def changed(board, name, **changes):
    return board._replace(
        territories={**board.territories, name: board.territories[name]._replace(**changes)}
    )


def with_economy(board, incomes=(), capitals=(), money=(), prices=PRICES, **production):
    """Incomes and capitals' players are by territory, and money by player.

    Everyone buys at these prices, and all land was first its present owner's. Other keywords are
    fields of `Production`. A factory is a unit of the army: `Home="Reds factory"`.
    """
    for name, place in board.territories.items():
        income = dict(incomes).get(name, 0)
        board = changed(
            board,
            name,
            income=income,
            production=income,
            capital_of=dict(capitals).get(name),
            original_owner=None if place.owner == NEUTRAL else place.owner,
        )
    rules = Production(prices, **production)
    players = {
        name: player._replace(money=dict(money).get(name, 0), production=rules)
        for name, player in board.players.items()
    }
    return board._replace(players=players)


def after_buying(board, *bought, moves=True):
    """The Reds' non-combat move, or their placing, with units of these types in hand."""
    reds = board.player("Reds")._replace(bought=bought)
    step = "RedsNonCombatMove" if moves else "RedsPlace"
    turn = Turn("Reds", step, may_scramble=False, steps_left={"Reds": Steps(False, moves, True)})
    order = [*PLAYERS[1:], "Reds"]
    return board._replace(players={**board.players, "Reds": reds}, turn=turn, order=order)


def pending(board, *sites):
    """The Reds' combat move, with battles at these sites, or at (site, where they came from)."""
    battles = []
    for site, *origins in ((each,) if isinstance(each, str) else each for each in sites):
        pieces = [
            p._replace(landed=True) for p in board.territories[site].pieces if p.owner == "Reds"
        ]
        battles.append(
            Pending(
                site, BattleKind.FIGHT, "Reds", pieces, came_from=dict.fromkeys(origins, pieces)
            )
        )
    return board._replace(turn=Turn("Reds", battles=battles, moving=True))


def random_board(seed, columns=4, rows=3, most=3):
    """A grid of land and sea, with both sides' units scattered over it."""
    luck = Random(seed)
    grid = [
        [f"{luck.choice(['Land', 'Land', 'Sea'])}{row}x{column}" for column in range(columns)]
        for row in range(rows)
    ]
    armies = {}
    for name in chain(*grid):
        ships = ["transport", "transport", "submarine", "destroyer", "cruiser", "carrier"]
        troops = ["infantry", "infantry", "artillery", "mech", "tank", "fighter", "bomber"]
        kinds = luck.sample(ships if "Sea" in name else troops, luck.randint(0, 3))
        units = ", ".join(f"{luck.randint(1, most)} {kind}" for kind in kinds)
        armies[name] = f"{luck.choice(['Reds', 'Blues'])} {units}"
    return board(" ".join(map("-".join, [*grid, *zip(*grid, strict=True)])), **armies)


def random_coast(seed):
    """The Reds face the Blues along a shore, so that blitzes, landings and scrambles are common."""
    rng = Random(seed)
    troops = ["infantry", "artillery", "mech", "tank", "fighter", "bomber"]
    warships = ["submarine", "destroyer", "cruiser", "battleship"]

    def some(kinds, fewest, most):
        chosen = rng.sample(kinds, rng.randint(fewest, most))
        return ", ".join(f"{rng.randint(1, 2)} {kind}" for kind in chosen)

    def seldom(army):
        return rng.choice(["", "", army])

    return board(
        "Home-Moor-Ford-Far Port-Sea1-Sea2-Sea3-Far Home-Port Camp-Ford-Sea2-Isle",
        Home=f"Reds tank, {some(troops, 0, 2)}",
        Port=f"Reds infantry, {some(troops, 0, 2)}",
        Camp=f"Reds {some(troops[:4], 1, 1)}",
        Moor=f"Blues {seldom('infantry')}",
        Ford=f"Blues {some(troops, 1, 2)}",
        Far=f"Blues {some(troops, 1, 3)}",
        Isle=f"Blues {rng.randint(1, 3)} fighter, {rng.choice(['', 'airfield', 'airfield'])}",
        Sea1=f"Reds {rng.randint(1, 2)} transport, {some(warships, 1, 2)}",
        Sea2=f"Blues {rng.choice(['', some(warships, 1, 1)])}",
        Sea3=f"Blues {seldom('transport')}, {some(warships, 0, 1)}",
    )
