"""The two sides as the player gave them, and the battles that the rules forbid."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from types import MappingProxyType
from typing import NamedTuple

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import LAND, SEA, Rules, Unit
from battlecalc.games.common.armies import totals
from battlecalc.story import Army
from battlecalc.text import quote


class Force(NamedTuple):
    """One player's units in one battle, under the rules as that player's technology has them."""

    rules: Rules
    troops: Troops
    order: OrderOfLoss
    landed: Army = MappingProxyType({})

    def units(self) -> list[Unit]:
        return [unit for unit, _ in self.troops]

    def army(self, test: Callable[[Unit], object] = bool) -> dict[str, int]:
        return totals([(unit.name, count) for unit, count in self.troops if test(unit)])

    def part(self, army: Army) -> Force:
        """Only these units. Those listed first, and those that came by sea, are the ones kept."""
        room, troops = dict(army), []
        for unit, count in self.troops:
            if kept := min(count, room.get(unit.name, 0)):
                room[unit.name] -= kept
                troops.append((unit, kept))
        landed = totals([(name, min(n, army.get(name, 0))) for name, n in self.landed.items()])
        return self._replace(troops=troops, landed=landed)


def is_at_sea(attack: Force, defence: Force) -> bool:
    if attack.rules.switches.one_battlefield:
        return False
    theirs = {unit.domain for unit in defence.units()}
    present = theirs | {unit.domain for unit in attack.units()}
    return SEA in theirs or (SEA in present and LAND not in present)


def check_defence(defence: Force, at_sea: bool) -> None:
    if at_sea:
        refuse("--def", defence, lambda unit: unit.domain == LAND, _NOT_AT_SEA)
        refuse(
            "--def",
            defence,
            lambda unit: unit.domain != SEA and not unit.needs_deck,
            "cannot land on a carrier, so it never defends at sea",
        )


def with_landing(attack: Force, landed: Troops | None, at_sea: bool, option: str) -> Force:
    """The attack, once it is known to be legal, with the part of it that came by sea."""
    if attack.rules.switches.one_battlefield:
        if landed is not None:
            raise OptionError(
                "--landed needs an edition that has landings. Choose one with --rules."
            )
        return attack
    refuse(
        option,
        attack,
        lambda unit: unit.anti_air and not unit.attack,
        "is an AA gun, which never attacks",
    )
    if at_sea:
        refuse(option, attack, lambda unit: unit.domain == LAND, _NOT_AT_SEA)
        if landed is not None:
            raise OptionError("--landed cannot apply to a battle at sea. Leave it out.")
        return attack

    refuse(
        option,
        attack,
        lambda unit: unit.domain == SEA and not (unit.bombard or unit.transport),
        "cannot bombard under these rules, so it has no part in a battle on land",
    )
    on_foot = attack.army(lambda unit: unit.domain == LAND)
    ships = attack.army(lambda unit: unit.domain == SEA)
    by_sea = on_foot if ships else {}
    if landed is not None:
        by_sea = totals([(unit.name, count) for unit, count in landed])
    for name, count in by_sea.items():
        if count > on_foot.get(name, 0):
            raise OptionError(
                f"--landed has {count} {quote(name)}, but {option} has {on_foot.get(name, 0)} "
                f"among its land units. List the whole attack in {option}."
            )
    if not by_sea:
        refuse(
            option,
            attack,
            lambda unit: unit.domain == SEA,
            "has a part on land only when land units come by sea",
        )
    return attack._replace(landed=by_sea)


def salvo(attack: Force) -> tuple[int, ...]:
    """The values of the ships that bombard, the best first."""
    if not attack.landed:
        return ()
    values = [unit.bombard for unit, count in attack.troops if unit.bombard for _ in range(count)]
    limited = attack.rules.switches.bombard_needs_a_landed_unit
    return tuple(sorted(values, reverse=True)[: sum(attack.landed.values()) if limited else None])


def in_battle(command: Force, at_sea: bool) -> Troops:
    """The units that can be hit: not ships off a coast, nor guns with no hit points."""
    anywhere = at_sea or command.rules.switches.one_battlefield
    return [(u, n) for u, n in command.troops if u.hit_points and (anywhere or u.domain != SEA)]


def size(troops: Iterable[tuple[Unit, int]]) -> int:
    return sum([count for _, count in troops])


_NOT_AT_SEA = (
    "is a land unit, and cannot fight at sea. This is a sea battle, as the defender has a ship"
)


def refuse(option: str, command: Force, test: Callable[[Unit], object], why: str) -> None:
    for unit in filter(test, command.units()):
        raise ImpossibleBattleError(f"{option}: {quote(unit.name)} {why}.")
