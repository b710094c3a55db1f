"""The building that a bombing raid aims at, and the bombers that may bomb it.

A map may limit a bomber to certain kinds of building. Against any other, it is barred from bombing.
"""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.players import BoardFacts
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.story import spell
from battlecalc.text import printable


def with_target(
    attack: Force, defence: Force, facts: BoardFacts, cap: int, notes: list[Note]
) -> tuple[Force, Force]:
    """A raid's attack and defence, once its target is known. `cap` is the damage of --raid.

    A target on the board joins the defence. Bombers that may not bomb the target become escorts,
    and if that is all of them, the raid is refused.
    """
    if facts.targets:
        building = _likeliest_target(attack, facts, cap)
        defence = defence._replace(troops=[*defence.troops, (building, 1)])
    buildings = [unit for unit in defence.units() if unit.can_be_bombed]
    if not buildings:  # With no building named, no bomber is barred.
        return attack, defence
    target = buildings[0]

    bombers = attack.army(lambda unit: unit.raids)
    barred = attack.army(lambda unit: _is_barred(unit, target))
    why = f"may not bomb the {printable(target.name)}"
    if barred == bombers:
        attack.refuse("--att", lambda unit: unit.raids, why)
    all_were_typed = not facts.attackers  # Those are the board's attackers.
    if barred and all_were_typed:
        notes.append(remark(f"{spell(barred)} {why}, and can only escort."))
    return _with_barred_as_escorts(attack, target), defence


def _likeliest_target(attack: Force, facts: BoardFacts, cap: int) -> Unit:
    """The building on the board that the player most likely means to bomb.

    One that the attackers may bomb is preferred, and then one that can take just `cap` damage.
    """

    def rank(target: tuple[Unit, int | None]) -> tuple[bool, bool]:
        building, damage_left = target
        may_be_bombed = any(unit.may_bomb(building) for unit in attack.units())
        return may_be_bombed, damage_left == cap

    building, _ = max(facts.targets, key=rank)
    return building


def _with_barred_as_escorts(attack: Force, target: Unit) -> Force:
    """The raid in which barred bombers only escort, or stay home if they cannot fight aloft."""
    troops = []
    for unit, count in attack.troops:
        can_escort = bool(unit.air_battle)
        if can_escort or not _is_barred(unit, target):
            troops.append((_unit_against(target, unit), count))
    # The rules' units change too, since a search may add more of them to the raid.
    units = {key: _unit_against(target, unit) for key, unit in attack.rules.units.items()}
    return attack._replace(rules=attack.rules._replace(units=units), troops=troops)


def _unit_against(target: Unit, unit: Unit) -> Unit:
    """The unit as it is in a raid on this target: no bomber, if it is barred."""
    if _is_barred(unit, target):
        return unit._replace(raids=False)
    return unit


def _is_barred(unit: Unit, target: Unit) -> bool:
    return unit.raids and not unit.may_bomb(target)
