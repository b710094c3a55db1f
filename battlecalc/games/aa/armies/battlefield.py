"""Whether a battle is on land or at sea, who came by sea, and what the rules forbid there."""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.players import BoardFacts
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.rulesets.model import LAND, SEA, Unit
from battlecalc.story import Army, spell
from battlecalc.text import printable, quote

_NOT_AT_SEA = (
    "is a land unit, and cannot fight at sea. This is a sea battle, as the defender has a ship; "
    "--at-sea takes land units as cargo"
)


def is_at_sea(attack: Force, defence: Force) -> bool:
    """Whether typed armies meet at sea, to judge by the units that each side has."""
    if attack.rules.switches.one_battlefield:
        return False
    if defence.has(SEA):
        return True
    if defence.has(LAND):
        return False
    # Only aircraft defend. They are at sea if they scrambled, or if ships come with no troops.
    if defence.scrambled:
        return True
    return attack.has(SEA) and not attack.has(LAND)


def without_cargo(force: Force, is_cargo: bool, option: str, notes: list[Note]) -> Force:
    """The force for a sea battle, without its land units, which are only cargo there.

    Land units are refused unless the player says that they are cargo, or lists a transport.
    """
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
    """Refuse defenders that cannot be at sea: all but ships, and aircraft on carriers."""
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
    """The attack, with its `landed` units set. An attack that the rules forbid is refused.

    Units that land from the sea cannot retreat, and let ships bombard. `landed` is None if the
    player did not say which those are.
    """
    if attack.rules.switches.one_battlefield:
        if landed is not None:
            raise OptionError(
                "--landed needs an edition that has landings. Choose one with --rules."
            )
        return attack
    _check_can_attack(attack, option)
    if at_sea:
        if landed is not None:
            raise OptionError("--landed cannot apply to a battle at sea. Leave it out.")
        return attack

    why = "cannot bombard under these rules, so it has no part in a battle on land"
    attack.refuse(option, lies_idle, why)
    land_units = attack.army(lambda unit: unit.domain == LAND)
    if landed is None:
        # Ships in an attack on land mean a landing, which all the troops are taken to make.
        landed = land_units if attack.has(SEA) else {}
    for name, count in landed.items():
        if count > land_units.get(name, 0):
            raise OptionError(
                f"--landed has {count} {quote(name)}, but {option} has {land_units.get(name, 0)} "
                f"among its land units. List the whole attack in {option}."
            )
    if not landed:
        why = "has a part on land only when land units come by sea"
        attack.refuse(option, lambda unit: unit.domain == SEA, why)
    return attack._replace(landed=landed)


def _check_can_attack(attack: Force, option: str) -> None:
    """Refuse an attack that has an AA gun, or has no unit that can take a hit."""
    if attack.rules.switches.checks_placement:
        attack.refuse(option, _is_only_an_aa_gun, "is an AA gun, which never attacks")
    if not attack.army(lambda unit: unit.hit_points):
        raise ImpossibleBattleError(f"{option} has only infrastructure, which cannot attack.")


def _is_only_an_aa_gun(unit: Unit) -> bool:
    return bool(unit.anti_air) and not (unit.attack or unit.aa_attack)


def garrison_of(attack: Force, at_sea: bool) -> Force:
    """The units of an attack that could stay to defend the place."""
    if at_sea:
        troops = [(unit, n) for unit, n in attack.troops if unit.domain == SEA or unit.needs_deck]
    else:
        troops = [(unit, n) for unit, n in attack.troops if unit.domain == LAND]
    return Force(attack.rules, troops, OrderOfLoss(attack.order.listed))


def with_target(
    attack: Force, defence: Force, facts: BoardFacts, cap: int, notes: list[Note]
) -> tuple[Force, Force]:
    """A raid's sides, once its target is known. Bombers that may not bomb it only escort."""
    if facts.targets:
        building = _likeliest_target(attack, facts, cap)
        defence = defence._replace(troops=[*defence.troops, (building, 1)])
    target = next((unit for unit in defence.units() if unit.can_be_bombed), None)
    if target is None:
        return attack, defence

    # A map may limit a bomber to certain kinds of building.
    barred = attack.army(lambda unit: unit.raids and not unit.may_bomb(target))
    why = f"may not bomb the {printable(target.name)}"
    if barred == attack.army(lambda unit: unit.raids):
        attack.refuse("--att", lambda unit: unit.raids, why)
    if barred and not facts.attackers:
        notes.append(remark(f"{spell(barred)} {why}, and can only escort."))

    troops = []
    for unit, count in attack.troops:
        # A barred bomber stays in the raid only if it can fight the interceptors.
        if unit.name not in barred or unit.air_battle:
            troops.append((_aimed_at(target, unit), count))
    units = {key: _aimed_at(target, unit) for key, unit in attack.rules.units.items()}
    rules = attack.rules._replace(units=units)
    return attack._replace(rules=rules, troops=troops), defence


def _likeliest_target(attack: Force, facts: BoardFacts, cap: int) -> Unit:
    """The building that the player most likely means to bomb.

    One that the attackers may bomb is preferred, and then one that can take just `cap` damage.
    """

    def fit(target: tuple[Unit, int | None]) -> tuple[bool, bool]:
        building, damage_left = target
        may_be_bombed = any(unit.may_bomb(building) for unit in attack.units())
        return may_be_bombed, damage_left == cap

    building, _ = max(facts.targets, key=fit)
    return building


def _aimed_at(target: Unit, unit: Unit) -> Unit:
    """The unit as it is in a raid on this target: no bomber, unless it may bomb that."""
    if unit.raids and not unit.may_bomb(target):
        return unit._replace(raids=False)
    return unit
