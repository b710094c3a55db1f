"""Attacks that the game forbids, and words or options that cannot apply.

A *bare strength* is a unit typed as a number, such as `5.5`, and not by name. A unit with a *siege
limit* cannot push a defender below its `stops_at_hp`.
"""

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.civ.duel import DuelSetting, Fight
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import CivUnit, world
from battlecalc.text import quote

LAND_ONLY_OPTIONS = "--city", "--river", "--amphibious"


def check_attackers(attackers: list[CivUnit], tile: Tile) -> None:
    """Refuse attackers that are fortified or all bombard, or of which none may attack.

    If only some may not attack, those are skipped later.
    """
    if any("fortify" in unit.figures for unit in attackers):
        raise OptionError("--att: 'fortify' helps only a defender. Leave it out.")
    fighters = [unit for unit in attackers if not unit.bombards]
    if not fighters:
        raise OptionError("--att only bombards, so there is no fight. Add a unit that attacks.")
    objections = [_objection_to_attacking(unit, tile) for unit in fighters]
    if all(objections):
        raise ImpossibleBattleError(objections[0])


def _objection_to_attacking(attacker: CivUnit, tile: Tile) -> str:
    """Return the reason that the unit may not attack, or "" if it may."""
    if "defend_only" in attacker.traits:
        return f"A {quote(attacker.title)} can only defend, never attack."
    if tile.amphibious and attacker.has_siege_limit:
        return (
            f"A unit with a siege limit, like {quote(attacker.title)}, cannot attack from a ship."
        )
    return ""


def _can_fight(first: CivUnit, second: CivUnit) -> bool:
    """Return whether both units are on land or both at sea. A bare strength may be either."""
    return first.is_bare_strength or second.is_bare_strength or first.domain == second.domain


def eligible_defenders(
    attackers: list[CivUnit], stack: list[CivUnit], tile: Tile, notes: list[str]
) -> list[CivUnit]:
    """Return the defenders that take part, which leaves out ships in port and land units at sea.

    The first attacker that can fight any of the stack decides whether the fight is on land or sea.
    """
    for unit in stack:
        _refuse_attack_words(unit)
    first_attacker = _first_able_attacker(attackers, stack)
    _check_tile_suits(first_attacker, tile)
    eligible = []
    for unit in stack:
        if _can_fight(first_attacker, unit):
            _check_tile_suits(unit, tile)
            eligible.append(unit)
        else:
            enemy = first_attacker.title
            notes.append(f"{unit.title} cannot defend against {enemy}, and is left out.")
    return eligible


def _refuse_attack_words(defender: CivUnit) -> None:
    """Refuse a defender that was typed with a word that only an attacker can use."""
    attack_words = {
        "withdraw": bool(defender.typed_withdrawal),
        "limit": "limit" in defender.figures,
        "bombard": defender.bombards,
    }
    for word, is_present in attack_words.items():
        if is_present:
            raise OptionError(f"--def: {quote(word)} applies only to an attacker. Leave it out.")


def _first_able_attacker(attackers: list[CivUnit], stack: list[CivUnit]) -> CivUnit:
    """Return the first attacker that can fight some unit of the stack. There must be one."""
    for attacker in attackers:
        if any(_can_fight(attacker, defender) for defender in stack):
            return attacker
    raise ImpossibleBattleError(
        f"{quote(attackers[0].title)} is a {attackers[0].domain} unit and "
        f"{quote(stack[0].title)} is not: land and sea units cannot fight each other."
    )


def _check_tile_suits(unit: CivUnit, tile: Tile) -> None:
    """Refuse water for a land unit, and land terrain or land options for a ship."""
    if unit.is_bare_strength:
        return
    is_ship = unit.domain == "sea"
    unsuitable = []
    for name in tile.terrain:
        is_water = world()["terrain"][name].get("water", False)
        if is_water != is_ship:
            unsuitable.append(name)
    if is_ship:
        unsuitable += [option for option in tile.options_given() if option in LAND_ONLY_OPTIONS]
    if unsuitable:
        raise ImpossibleBattleError(
            f"{quote(unit.title)} is a {unit.domain} unit, so {quote(unsuitable[0])} cannot apply."
        )


def split_able_and_skipped(
    attackers: list[CivUnit], stack: list[CivUnit], tile: Tile, notes: list[str]
) -> tuple[list[CivUnit], list[CivUnit]]:
    """Return the units that may attack this stack, and those that may not, which get a note.

    `stack` has only the `eligible_defenders`, so a ship in port is not in it.
    """
    able: list[CivUnit] = []
    skipped: list[CivUnit] = []
    for unit in attackers:
        if all(_can_fight(unit, defender) for defender in stack):
            objection = _objection_to_attacking(unit, tile)
        else:
            objection = (
                f"A {quote(unit.title)} cannot attack here: land and sea units do not fight."
            )
        if objection:
            skipped.append(unit)
            notes.append(f"{objection} It is skipped.")
        else:
            able.append(unit)
    if not able:
        raise ImpossibleBattleError("None of these attackers may attack that stack.")
    return able, skipped


def legal_fight(attacker: CivUnit, defender: CivUnit, setting: DuelSetting) -> Fight:
    """Return a lone attacker's duel with this defender, or refuse it if the game would."""
    if defender.hp <= attacker.stops_at_hp:
        raise ImpossibleBattleError(
            f"The defender has {defender.hp} hp, already at or below the attacker's siege limit "
            f"of {attacker.stops_at_hp} hp, so the game allows no attack."
        )
    tile = settle_difficulty([attacker], [defender], setting.tile)
    return Fight(attacker, defender, setting._replace(tile=tile))


def settle_difficulty(attackers: list[CivUnit], defenders: list[CivUnit], tile: Tile) -> Tile:
    """Return the tile with its difficulty level filled in, if a barbarian is fighting.

    The options about barbarians are refused where they cannot apply.
    """
    barbarians_attack = any(unit.is_barbarian for unit in attackers)
    barbarians_defend = any(unit.is_barbarian for unit in defenders)
    if barbarians_attack and barbarians_defend:
        raise ImpossibleBattleError("Barbarians and animals do not fight each other.")
    if not barbarians_attack and not barbarians_defend:
        for option in ("--difficulty", "--free-win"):
            if option in tile.options_given():
                raise OptionError(
                    f"{option} applies only against barbarians. Mark one 'barbarian'."
                )
        return tile
    level = tile.difficulty_level
    if tile.free_win and not world()["difficulty"][level]["free_wins"]:
        raise OptionError(f"--free-win cannot apply: there are no free wins on {quote(level)}.")
    return tile._replace(difficulty=level)


def check_formula_applies(units: list[CivUnit], tile: Tile) -> None:
    """Refuse what the formula model would ignore.

    It knows no free wins. And if every unit is a bare strength, it takes them as already modified,
    so that nothing which gives a modifier can apply.
    """
    if tile.free_win:
        raise OptionError("--free-win is not in the published formulas. Use --model engine.")
    if not all(unit.is_bare_strength for unit in units):
        return
    ignored = tile.options_given()
    for unit in units:
        ignored += unit.promotions
        if "fortify" in unit.figures:
            ignored.append("fortified")
        if unit.is_barbarian:
            ignored.append("barbarian")
    if ignored:
        raise OptionError(
            f"{quote(ignored[0])} cannot apply: the formula model takes both strengths as already "
            "modified. Add --model engine to have them taken as base strengths."
        )
