"""What a player's technologies add to each unit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from battlecalc.games.aa.triplea.game import Game, Settings

BONUSES = (
    *("attackBonus", "defenseBonus", "attackRollsBonus", "defenseRollsBonus", "radarBonus"),
    *("airAttackBonus", "airDefenseBonus", "bombingBonus"),
)
CAN_BOMBARD = "canBombard"


def bonuses(game: Game, technologies: Collection[str]) -> dict[str, Counter[str]]:
    """By unit, the sum of each of `BONUSES`, and whether it has gained `CAN_BOMBARD`."""
    added: dict[str, Counter[str]] = defaultdict(Counter)
    for standard, abilities, _ in (game.technologies[name] for name in technologies):
        for name, unit in game.units.items() if standard else ():
            # A save holds the defaults as abilities, fixed when its game began.
            if abilities is None and not game.turn:
                added[name].update(dict(_default(standard, unit, game.properties)))
            if standard == "superSub" and strikes_first(unit) and unit.number("defense") > 0:
                added[name]["defenseBonus"] += game.properties.number("Super Sub Defence Bonus")
        for bonus in BONUSES if abilities else ():
            for name, amount in abilities.amounts(bonus).items() if abilities else ():
                added[name][bonus] += amount
        for gained in abilities.values.get("unitAbilitiesGained", ()) if abilities else ():
            name, *gains = gained.split(":")
            added[name][CAN_BOMBARD] += gains.count(CAN_BOMBARD)
    return added


def strikes_first(unit: Settings) -> bool:
    return unit.flag("isFirstStrike") or unit.flag("isSub") or unit.flag("isSuicide")


def _default(
    standard: str | None, unit: Settings, properties: Settings
) -> Iterator[tuple[str, int]]:
    bomber = unit.flag("isStrategicBomber")
    if standard == "superSub" and strikes_first(unit):
        yield "attackBonus", 1
    elif standard == "jetPower" and unit.flag("isAir") and not bomber:
        yield "attackBonus" if properties.flag("WW2V3 Tech Model") else "defenseBonus", 1
    elif standard == "heavyBomber" and bomber:
        more = properties.number("Heavy Bomber Dice Rolls", 2) - unit.number("attackRolls", 1)
        yield "attackRollsBonus", more
        if properties.flag("LHTR Heavy Bombers"):
            yield from (("defenseRollsBonus", more), ("bombingBonus", 1))
    elif standard == "aARadar" and (
        unit.flag("isAAforCombatOnly") or unit.flag("isAAforBombingThisUnitOnly")
    ):
        yield "radarBonus", 1
    elif standard == "destroyerBombard" and unit.flag("isDestroyer") and unit.flag("isSea"):
        yield CAN_BOMBARD, 1
