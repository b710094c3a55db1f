"""Whether a battle is on land or at sea, who came by sea, and what the rules forbid there."""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import Placed
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.rulesets.model import LAND, SEA, Unit
from battlecalc.story import Army, spell
from battlecalc.text import printable, quote

_NOT_AT_SEA = (
    "is a land unit, and cannot fight at sea. This is a sea battle, as the defender has a ship; "
    "--at-sea takes land units as cargo"
)


def is_at_sea(attack: Force, defence: Force) -> bool:
    if attack.rules.switches.one_battlefield:
        return False
    if defence.has(SEA) or defence.scrambled:
        return defence.has(SEA) or not defence.has(LAND)
    return attack.has(SEA) and not (attack.has(LAND) or defence.has(LAND))


def without_cargo(force: Force, is_cargo: bool, option: str, notes: list[Note]) -> Force:
    """At sea, land units are cargo if the player says so, or lists a transport for them."""
    cargo = force.army(lambda unit: unit.domain == LAND)
    if not cargo:
        return force
    if not (is_cargo or any(unit.transport for unit in force.units())):
        force.refuse(option, lambda unit: unit.domain == LAND, _NOT_AT_SEA)
    if not force.has(SEA):
        why = "is a land unit, with no ship on its side to carry it at sea"
        force.refuse(option, lambda unit: unit.domain == LAND, why)
    sentence = f"{spell(cargo)} left out as cargo, which neither fights nor is costed."
    notes.append(remark(f"{option}: {sentence}", in_a_turn=sentence))
    return force.part(force.army(lambda unit: unit.domain != LAND))


def check_defence(defence: Force, at_sea: bool) -> None:
    if at_sea and defence.rules.switches.checks_placement:
        defence.refuse(
            "--def",
            lambda unit: unit.domain != SEA and not unit.needs_deck,
            "cannot land on a carrier, so it never defends at sea",
        )


def lies_idle(unit: Unit) -> bool:
    """Whether it is a ship that does nothing for a landing."""
    return unit.domain == SEA and not (unit.bombard or unit.transport)


def with_landing(attack: Force, landed: Army | None, at_sea: bool, option: str) -> Force:
    """The attack, once it is known to be legal, with the part of it that came by sea."""
    switches = attack.rules.switches
    if switches.one_battlefield:
        if landed is not None:
            raise OptionError(
                "--landed needs an edition that has landings. Choose one with --rules."
            )
        return attack
    if switches.checks_placement:
        why = "is an AA gun, which never attacks"
        attack.refuse(
            option, lambda unit: unit.anti_air and not (unit.attack or unit.aa_attack), why
        )
    if not attack.army(lambda unit: unit.hit_points):
        raise ImpossibleBattleError(f"{option} has only infrastructure, which cannot attack.")
    if at_sea:
        if landed is not None:
            raise OptionError("--landed cannot apply to a battle at sea. Leave it out.")
        return attack

    attack.refuse(
        option,
        lies_idle,
        "cannot bombard under these rules, so it has no part in a battle on land",
    )
    on_foot = attack.army(lambda unit: unit.domain == LAND)
    if landed is None:
        landed = on_foot if attack.has(SEA) else {}
    for name, count in landed.items():
        if count > on_foot.get(name, 0):
            raise OptionError(
                f"--landed has {count} {quote(name)}, but {option} has {on_foot.get(name, 0)} "
                f"among its land units. List the whole attack in {option}."
            )
    if not landed:
        why = "has a part on land only when land units come by sea"
        attack.refuse(option, lambda unit: unit.domain == SEA, why)
    return attack._replace(landed=landed)


def garrison_of(attack: Force, at_sea: bool) -> Force:
    """Those of an attack who could stay to defend the place."""
    troops = [
        (unit, count)
        for unit, count in attack.troops
        if (unit.domain == SEA or unit.needs_deck if at_sea else unit.domain == LAND)
    ]
    return Force(attack.rules, troops, OrderOfLoss(attack.order.listed))


def with_target(
    attack: Force, defence: Force, placed: Placed, cap: int, notes: list[Note]
) -> tuple[Force, Force]:
    """A raid's sides, once its target is known. Bombers that may not bomb it only escort."""

    def fit(item: tuple[Unit, int | None]) -> tuple[bool, bool]:
        return any(unit.may_bomb(item[0]) for unit in attack.units()), item[1] == cap

    if placed.targets:
        defence = defence._replace(troops=[*defence.troops, (max(placed.targets, key=fit)[0], 1)])
    target = next((unit for unit in defence.units() if unit.can_be_bombed), None)
    if target is None:
        return attack, defence

    def aimed(unit: Unit) -> Unit:
        return unit._replace(raids=False) if unit.raids and not unit.may_bomb(target) else unit

    barred = attack.army(lambda unit: unit.raids and not unit.may_bomb(target))
    why = f"may not bomb the {printable(target.name)}"
    if barred == attack.army(lambda unit: unit.raids):
        attack.refuse("--att", lambda unit: unit.raids, why)
    if barred and not placed.attackers:
        notes.append(remark(f"{spell(barred)} {why}, and can only escort."))
    troops = [(aimed(u), n) for u, n in attack.troops if u.name not in barred or u.air_battle]
    units = {key: aimed(unit) for key, unit in attack.rules.units.items()}
    return attack._replace(rules=attack.rules._replace(units=units), troops=troops), defence
