"""Attacks that the game forbids, and words or options that cannot apply."""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import Unit, world
from battlecalc.text import quote


def check_attacker(attackers: list[Unit], tile: Tile) -> Unit:
    attacker, *others = attackers
    if others:
        raise OptionError(
            f"--att has {len(attackers)} units, and several attackers are not modelled. "
            "Give one, with spaces between its words."
        )
    if "defend_only" in attacker.traits:
        raise ImpossibleBattleError(f"A {quote(attacker.title)} can only defend, never attack.")
    if "fortify" in attacker.words:
        raise OptionError("--att: 'fortify' helps only a defender. Leave it out.")
    if tile.amphibious and attacker.floor:
        raise ImpossibleBattleError(
            f"A unit with a siege limit, like {quote(attacker.title)}, cannot attack from a ship."
        )
    return attacker


def able_to_defend(attacker: Unit, stack: list[Unit], tile: Tile) -> list[Unit]:
    """Ships in port and land units at sea take no part."""
    for unit in stack:
        if unit.withdraw or "limit" in unit.words:
            word = "withdraw" if unit.withdraw else "limit"
            raise OptionError(f"--def: {quote(word)} applies only to an attacker. Leave it out.")
    domain = attacker.traits.get("domain")
    able = [unit for unit in stack if not domain or unit.traits.get("domain", domain) == domain]
    if not able:
        raise ImpossibleBattleError(
            f"{quote(attacker.title)} is a {domain} unit and {quote(stack[0].title)} is not: "
            "land and sea units cannot fight each other."
        )
    for unit in (attacker, *able):
        _check_tile(unit, tile)
    return able


def _check_tile(unit: Unit, tile: Tile) -> None:
    domain = unit.traits.get("domain")
    wrong = [
        name
        for name in tile.terrain
        if domain and world()["terrain"][name].get("water", False) != (domain == "sea")
    ]
    if domain == "sea":
        wrong += [each for each in tile.used() if each in ("--city", "--river", "--amphibious")]
    if wrong:
        raise ImpossibleBattleError(
            f"{quote(unit.title)} is a {domain} unit, so {quote(wrong[0])} cannot apply."
        )


def check_duel(attacker: Unit, defender: Unit, tile: Tile) -> None:
    if defender.hp <= attacker.floor:
        raise ImpossibleBattleError(
            f"The defender has {defender.hp} hp, already at or below the attacker's siege limit "
            f"of {attacker.floor} hp, so the game allows no attack."
        )
    if attacker.barbarian and defender.barbarian:
        raise ImpossibleBattleError("Barbarians and animals do not fight each other.")
    for option in ("--difficulty", "--free-win"):
        if option in tile.used() and not (attacker.barbarian or defender.barbarian):
            raise OptionError(f"{option} applies only against barbarians. Mark one 'barbarian'.")
    level = tile.level
    if tile.free_win and not world()["difficulty"][level]["free_wins"]:
        raise OptionError(f"--free-win cannot apply: there are no free wins on {quote(level)}.")


def check_formula(units: list[Unit], tile: Tile) -> None:
    """The formulas take bare strengths as already modified, and know no free wins."""
    if tile.free_win:
        raise OptionError("--free-win is not in the published formulas. Use --model engine.")
    if any(unit.traits for unit in units):
        return
    used = tile.used()
    for unit in units:
        used += [
            *unit.promotions,
            *(word for word in ("fortify", "barbarian") if word in unit.words),
        ]
    if used:
        raise OptionError(
            f"{quote(used[0])} cannot apply: the formula model takes both strengths as already "
            "modified. Add --model engine to have them taken as base strengths."
        )
