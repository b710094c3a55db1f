"""Maps, saves and turns of any size, made with the tests' writers."""

import sys
from itertools import product
from pathlib import Path
from random import Random

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from outposts import a_turn
from played_maps import as_map
from small_boards import board, with_economy
from written_maps import attachment, game, support, unit

from battlecalc.games.aa.board.board import Board


def write_map(path: Path, scale: int) -> None:
    """At a scale of 1 it is about as large as Global 1940's."""
    units = {"infantry": unit(1, 2), "artillery": unit(2, 2, 4)}
    units |= {f"type{n}": unit(n % 4, n % 5, 3 + n % 9) for n in range(30 * scale)}
    names = list(units)
    board = [
        (f"Land {n // 12}", ("Reds", "Blues")[n // 12 % 2], names[n % len(names)], 1 + n % 3)
        for n in range(4_200 * scale)
    ]
    path.write_text(game(units, support("artillery", "infantry"), board=board), "utf-8")


def write_save(path: Path, scale: int) -> None:
    """At a scale of 1 it is about as large, unpacked, as a first turn of Global 1940."""
    save = a_turn()
    for n in range(1_500 * scale):
        save.territory(f"Land {n}")
        save.place(f"Land {n}", "Blues", {"infantry": 4, "armour": 2})
    save.write(path)


def write_rare_map(path: Path, scale: int) -> None:
    """Eight types, with terrain, enemy support and targeted AA fire on both sides."""
    gun = {"isAAforCombatOnly": True, "maxAAattacks": 1, "attackAA": 2, "offensiveAttackAA": 1}
    units = {
        "pike": unit(2, 3),
        "bow": unit(3, 3, 4),
        "gun": unit(4, 4, 5),
        "horse": unit(5, 3, 6),
        "tank": unit(6, 5, 8, hitPoints=2),
        "hawk": unit(5, 6, 10, isAir=True),
        "trap": unit(2, 2, 5, **gun, targetsAA="horse:tank", typeAA="trap", maxRoundsAA=-1),
        "flak": unit(1, 2, 5, **gun, targetsAA="hawk"),
    }
    both = {"side": "offence:defence"}
    hills = {"combatOffenseEffect": "-1:horse:tank", "combatDefenseEffect": "1:pike:bow"}
    more = (
        support("gun", "pike:bow", **both),
        support("hawk", "tank:horse:gun", "Fear", faction="enemy", bonus=-1, **both),
        support("pike", "horse", "Hedge", faction="enemy", bonus=-2, **both),
        attachment("TerritoryEffectAttachment", "effect", "Hills", hills),
    )
    path.write_text(game(units, *more, sides=12), "utf-8")


FORCES = [
    "",
    "infantry",
    "infantry",
    "2 infantry",
    "3 infantry, artillery",
    "2 infantry, mech, tank",
    "4 infantry, artillery, 2 tank, fighter, tactical",
    "6 infantry, 2 artillery, 2 mech, 2 tank, 2 fighter, bomber, airfield",
]
FLEETS = ["", "", "", "", "submarine", "destroyer, transport", "2 transport, cruiser, battleship"]
FLEETS += ["carrier, 2 fighter, destroyer, submarine"]


def _world(scale: int, forces: list[str] = FORCES) -> Board:
    """At a scale of 1 it has about Global 1940's territories, and more units at its fronts."""
    rng, columns, armies = Random(0), range(24 * scale), {}
    grid = [
        [
            f"{'Sea' if row % 7 > 4 or column % 12 > 9 else 'Land'}{row}x{column}"
            for column in columns
        ]
        for row in range(14)
    ]
    for row, column in product(range(14), columns):
        owner = [["Reds", "Blues"], ["Greens", "Pinks"]][row // 7][column // 4 % 2]
        name = grid[row][column]
        armies[name] = f"{owner} {rng.choice(FLEETS if 'Sea' in name else forces)}"
    roads = " ".join(map("-".join, [*grid, *zip(*grid, strict=True)]))
    return board(roads, **armies)


def write_world(path: Path, scale: int) -> None:
    path.write_text(as_map(_world(scale)), "utf-8")


def write_front(path: Path, scale: int) -> None:
    """That world, and beside it 60 units that can each reach some of five attacks."""
    homes = {
        "West": "Reds 9 infantry, 3 artillery, 3 tank, 2 fighter",
        "Middle": "Reds 10 infantry, 3 artillery, 4 mech, 3 tank, 3 tactical",
        "East": "Reds 8 infantry, 2 artillery, 3 tank, 4 fighter, 3 bomber",
    }
    sizes = "6 infantry, 2 artillery", "5 infantry", "8 infantry, 2 tank, fighter", "3 infantry"
    enemies = {name: f"Blues {sizes[n % 4]}" for n, name in enumerate("ABCDE")}
    front = board("A-West-B-Middle-C-East-D West-Middle-East-E", **homes, **enemies)
    path.write_text(as_map(_beside(_world(scale), front)), "utf-8")


def _beside(world: Board, front: Board) -> Board:
    return world._replace(territories=world.territories | front.territories)


def write_opening(path: Path, scale: int) -> None:
    """That world, and an opening like Germany's: three attacks on land, two under scrambles."""
    front = board(
        "East-South-Hills East-Hills South-Capital-Coast-Lowlands-Capital-West-Lowlands "
        "South-West-North-East West-HomeSea-North Coast-StraitSea-Lowlands "
        "HomeSea-StraitSea-Island-Highlands-NorthSea-HomeSea StraitSea-NorthSea-OpenSea-FarSea "
        "OpenSea-StraitSea",
        West="Reds 3 infantry, artillery, 4 mech, 2 fighter, 3 tactical",
        Lowlands="Reds 4 infantry, 2 artillery, 3 tank, fighter",
        South="Reds 6 infantry, 2 artillery, 3 tank",
        East="Reds 2 infantry, 2 tank, fighter, tactical",
        North="Reds fighter, tactical, 2 bomber",
        HomeSea="Reds battleship, submarine",
        OpenSea="Reds 2 submarine",
        FarSea="Reds 2 submarine",
        Capital="Blues 9 infantry, 2 artillery, 2 tank, fighter",
        Hills="Blues 6 infantry",
        Coast="Blues infantry, artillery",
        Island="Blues 2 infantry, 3 fighter, airfield",
        Highlands="Blues infantry, fighter, airfield",
        StraitSea="Blues battleship, 2 cruiser, destroyer",
        NorthSea="Blues battleship, cruiser, destroyer",
    )
    path.write_text(as_map(_beside(_world(scale), front)), "utf-8")


def write_siege(path: Path, scale: int) -> None:
    """That world, and two factories and a fleet that two enemies can attack, with 45 to spend."""
    front = board(
        "Steppe-Capital-Oilfields-Plain-Capital-Hinterland-Oilfields Plain-Border-Steppe-Woods "
        "Woods-Capital-Coast-Hinterland Orient-Desert-Oilfields Desert-Hinterland "
        "Oilfields-InnerSea-OuterSea Coast-InnerSea",
        Capital="Reds factory, 12 infantry, 2 artillery, tank, 2 fighter",
        Oilfields="Reds factory, 6 infantry, artillery",
        Hinterland="Reds 6 infantry, 2 artillery, 2 mech, 2 tank, tactical",
        Coast="Reds 3 infantry, fighter",
        Woods="Reds 4 infantry, artillery, tank",
        Desert="Reds",
        InnerSea="Reds destroyer, cruiser, transport",
        Steppe="Blues 8 infantry, 2 artillery, 2 tank",
        Plain="Blues 6 infantry, artillery, 2 mech, 2 tank",
        Border="Blues 2 tank, 2 fighter, tactical, bomber",
        Orient="Greens 4 tank, 2 fighter",
        OuterSea="Blues 2 submarine, destroyer",
    )
    incomes = {"Capital": 8, "Oilfields": 4}
    world = with_economy(_beside(_world(scale), front), incomes, money={"Reds": 45})
    path.write_text(as_map(world), "utf-8")


LARGE_FORCES = [
    "2 infantry",
    "4 infantry, artillery",
    "6 infantry, 2 artillery, 2 mech, tank",
    "10 infantry, 3 artillery, 2 mech, 3 tank, 2 fighter, tactical, bomber",
]


def write_rare_world(path: Path, scale: int) -> None:
    """A crowded world with three attacks beside it, where guns pick targets in every round."""
    gun = {"isAAforCombatOnly": True, "maxAAattacks": 1, "maxRoundsAA": -1}
    gun |= {"attackAA": 1, "offensiveAttackAA": 1}
    abilities = {
        "artillery": gun | {"typeAA": "shell", "targetsAA": "tank:mech"},
        "fighter": gun | {"typeAA": "dogfight", "targetsAA": "fighter:tactical:bomber"},
    }
    front = board(
        "A-West-B-East-C West-East",
        West="Reds 10 infantry, 3 artillery, 2 mech, 3 tank, 2 fighter, bomber",
        East="Reds 8 infantry, 2 artillery, 2 mech, 2 tank, fighter, tactical",
        A="Blues 8 infantry, artillery, mech",
        B="Blues 9 infantry, 2 artillery, tank, fighter",
        C="Blues 5 infantry, artillery, fighter",
    )
    world = _beside(_world(scale, LARGE_FORCES), front)
    path.write_text(as_map(world, abilities=abilities), "utf-8")


def write_risk_turn(path: Path, scale: int) -> None:
    """Five attacks, for which 1,000 spare armies are just enough."""
    battles = (20, 200), (15, 150), (30, 300), (10, 120), (25, 250)
    lines = [f"risk {attackers * scale} {defenders * scale}\n" for attackers, defenders in battles]
    path.write_text("".join(lines), "utf-8")
