"""Attacks that the game forbids, and words or options that cannot apply."""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import Unit, world
from battlecalc.text import quote


def check_attackers(attackers: list[Unit], tile: Tile) -> None:
    """Refuse the attack if none of these may make it. Among several, one is only skipped."""
    if any("fortify" in unit.words for unit in attackers):
        raise OptionError("--att: 'fortify' helps only a defender. Leave it out.")
    reasons = [_why_not(unit, tile) for unit in attackers if "bombard" not in unit.words]
    if not reasons:
        raise OptionError("--att only bombards, so there is no fight. Add a unit that attacks.")
    if all(reasons):
        raise ImpossibleBattleError(reasons[0])


def _why_not(attacker: Unit, tile: Tile) -> str:
    """The reason that the unit may not attack, or "" if it may."""
    if "defend_only" in attacker.traits:
        return f"A {quote(attacker.title)} can only defend, never attack."
    if tile.amphibious and attacker.floor:
        return (
            f"A unit with a siege limit, like {quote(attacker.title)}, cannot attack from a ship."
        )
    return ""


def _can_fight(one: Unit, other: Unit) -> bool:
    """Land and sea units never fight each other. A bare strength may be either."""
    return len({one.traits.get("domain"), other.traits.get("domain")} - {None}) < 2


def able_to_defend(
    attackers: list[Unit], stack: list[Unit], tile: Tile, notes: list[str]
) -> list[Unit]:
    """The defenders that take part, which leaves out ships in port and land units at sea.

    The first attacker that can fight any of the stack decides whether the fight is on land or sea.
    """
    for unit in stack:
        for word in ("withdraw", "limit", "bombard"):
            if word in unit.words or (word == "withdraw" and unit.withdraw):
                raise OptionError(
                    f"--def: {quote(word)} applies only to an attacker. Leave it out."
                )
    first = next((one for one in attackers if any(_can_fight(one, unit) for unit in stack)), None)
    if first is None:
        raise ImpossibleBattleError(
            f"{quote(attackers[0].title)} is a {attackers[0].traits['domain']} unit and "
            f"{quote(stack[0].title)} is not: land and sea units cannot fight each other."
        )
    able = [unit for unit in stack if _can_fight(first, unit)]
    for unit in (first, *able):
        _check_tile(unit, tile)
    left_out = [unit for unit in stack if not _can_fight(first, unit)]
    notes += [
        f"{unit.title} cannot defend against {first.title}, and is left out." for unit in left_out
    ]
    return able


def able_to_attack(
    attackers: list[Unit], stack: list[Unit], tile: Tile, notes: list[str]
) -> tuple[list[Unit], list[Unit]]:
    """Return the units that may attack, and those that are skipped."""
    able: list[Unit] = []
    skipped: list[Unit] = []
    for unit in attackers:
        why = _why_not(unit, tile)
        if not all(_can_fight(unit, defender) for defender in stack):
            why = f"A {quote(unit.title)} cannot attack here: land and sea units do not fight."
        if why:
            skipped.append(unit)
            notes.append(f"{why} It is skipped.")
        else:
            able.append(unit)
    if not able:
        raise ImpossibleBattleError("None of these attackers may attack that stack.")
    return able, skipped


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


def check_limit(attacker: Unit, defender: Unit) -> None:
    if defender.hp <= attacker.floor:
        raise ImpossibleBattleError(
            f"The defender has {defender.hp} hp, already at or below the attacker's siege limit "
            f"of {attacker.floor} hp, so the game allows no attack."
        )


def with_barbarians(attackers: list[Unit], defenders: list[Unit], tile: Tile) -> Tile:
    """Check the options about barbarians, and fill in the difficulty level if any is fighting."""
    ours, theirs = (any(unit.barbarian for unit in side) for side in (attackers, defenders))
    if ours and theirs:
        raise ImpossibleBattleError("Barbarians and animals do not fight each other.")
    for option in ("--difficulty", "--free-win"):
        if option in tile.used() and not (ours or theirs):
            raise OptionError(f"{option} applies only against barbarians. Mark one 'barbarian'.")
    level = tile.level
    if tile.free_win and not world()["difficulty"][level]["free_wins"]:
        raise OptionError(f"--free-win cannot apply: there are no free wins on {quote(level)}.")
    return tile._replace(difficulty=level) if ours or theirs else tile


def check_formula(units: list[Unit], tile: Tile) -> None:
    """The formulas take bare strengths as already modified, and know no free wins."""
    if tile.free_win:
        raise OptionError("--free-win is not in the published formulas. Use --model engine.")
    if any(unit.traits for unit in units):
        return
    used = tile.used()
    for unit in units:
        used += unit.promotions
        if "fortify" in unit.words:
            used.append("fortified")
        if "barbarian" in unit.words:
            used.append("barbarian")
    if used:
        raise OptionError(
            f"{quote(used[0])} cannot apply: the formula model takes both strengths as already "
            "modified. Add --model engine to have them taken as base strengths."
        )
