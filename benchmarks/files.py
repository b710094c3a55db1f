"""A map and a save of any size, made with the tests' writers."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from outposts import a_turn
from written_maps import attachment, game, support, unit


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
