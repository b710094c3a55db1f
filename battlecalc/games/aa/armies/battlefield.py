"""Whether a battle is on land or at sea, who came by sea, and what the rules forbid there.

A force's `refuse(option, test, why)` raises an error only if one of its units meets the test. Under
rules with `one_battlefield`, land and sea units all meet, and so there are no landings.
"""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.rulesets.model import LAND, SEA, Unit
from battlecalc.story import Army, spell
from battlecalc.text import quote

_NOT_AT_SEA = (
    "is a land unit, and cannot fight at sea. This is a sea battle, as the defender has a ship; "
    "--at-sea takes land units as cargo"
)


def is_at_sea(attack: Force, defence: Force) -> bool:
    """Whether typed armies meet at sea, to judge by the units that each side has."""
    if attack.rules.switches.one_battlefield:  # These rules make no difference between the two.
        return False
    if defence.has(SEA):
        return True
    if defence.has(LAND):
        return False
    # Only aircraft defend. They are at sea if they scrambled, or if ships come with no troops.
    if defence.scrambled:
        return True
    return attack.has(SEA) and not attack.has(LAND)


def is_land_unit(unit: Unit) -> bool:
    return unit.domain == LAND


def is_ship(unit: Unit) -> bool:
    return unit.domain == SEA


def _can_stay_at_sea(unit: Unit) -> bool:
    """Whether it is a ship, or an aircraft that can land on a carrier."""
    return is_ship(unit) or unit.needs_deck


def without_cargo(force: Force, known_to_be_cargo: bool, option: str, notes: list[Note]) -> Force:
    """The force for a sea battle, without its land units, which are only cargo there.

    Land units are refused unless they are `known_to_be_cargo`, or the force has a transport.
    """
    cargo = force.army(is_land_unit)
    if not cargo:
        return force
    has_transport = any(unit.transport for unit in force.units())
    if not (known_to_be_cargo or has_transport):
        force.refuse(option, is_land_unit, _NOT_AT_SEA)
    if not force.has(SEA):
        why = "is a land unit, with no ship on its side to carry it at sea"
        force.refuse(option, is_land_unit, why)
    sentence = f"{spell(cargo)} left out as cargo, which neither fights nor is costed."
    notes.append(remark(f"{option}: {sentence}", in_a_turn=sentence))
    ships_and_aircraft = force.army(lambda unit: not is_land_unit(unit))
    return force.part(ships_and_aircraft)


def check_defence(defence: Force, at_sea: bool) -> None:
    """Refuse defenders that cannot be at sea: all but ships, and aircraft on carriers."""
    if at_sea and defence.rules.switches.checks_placement:
        why = "cannot land on a carrier, so it never defends at sea"
        defence.refuse("--def", lambda unit: not _can_stay_at_sea(unit), why)


def is_useless_in_a_landing(unit: Unit) -> bool:
    """Whether it is a ship that neither bombards nor carries troops."""
    return is_ship(unit) and not (unit.bombard or unit.transport)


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

    if landed is None:
        # Ships in an attack on land mean a landing, which all the troops are taken to make.
        landed = attack.army(is_land_unit) if attack.has(SEA) else {}
    _check_landing(attack, landed, option)
    return attack._replace(landed=landed)


def _check_landing(attack: Force, landed: Army, option: str) -> None:
    """Refuse an attack on land that has ships with no part in it, or lands units that it lacks."""
    why = "cannot bombard under these rules, so it has no part in a battle on land"
    attack.refuse(option, is_useless_in_a_landing, why)
    if not landed:
        attack.refuse(option, is_ship, "has a part on land only when land units come by sea")
    land_units = attack.army(is_land_unit)
    for name, count in landed.items():
        available = land_units.get(name, 0)
        if count > available:
            raise OptionError(
                f"--landed has {count} {quote(name)}, but {option} has {available} "
                f"among its land units. List the whole attack in {option}."
            )


def _check_can_attack(attack: Force, option: str) -> None:
    """Refuse an attack that has an AA gun, or has no unit that can take a hit."""
    if attack.rules.switches.checks_placement:
        attack.refuse(option, _is_only_an_aa_gun, "is an AA gun, which never attacks")
    if not attack.army(lambda unit: unit.hit_points):
        raise ImpossibleBattleError(f"{option} has only infrastructure, which cannot attack.")


def _is_only_an_aa_gun(unit: Unit) -> bool:
    """Whether it fires at aircraft in defence, and has no fire of any kind in attack."""
    return bool(unit.anti_air) and not (unit.attack or unit.aa_attack)


def garrison_of(attack: Force, at_sea: bool) -> Force:
    """The units of an attack that could stay to defend the place.

    Aircraft cannot land in a territory that was just taken, but can stay on carriers at sea.
    """
    can_stay = _can_stay_at_sea if at_sea else is_land_unit
    troops = [(unit, count) for unit, count in attack.troops if can_stay(unit)]
    # Of the attack's order of loss only `listed` carries over, and not any units that it names.
    return Force(attack.rules, troops, OrderOfLoss(listed=attack.order.listed))
