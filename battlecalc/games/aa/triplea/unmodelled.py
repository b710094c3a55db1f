"""All that could make a game's figures differ from ours: triggers, and options that we lack."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from battlecalc.games.aa.rulesets.model import ATTACK, BOTH, DEFENCE, Caveat, Unit
from battlecalc.games.aa.triplea.option_table import SupportOptions, TriggerOptions, UnitOptions
from battlecalc.games.aa.triplea.units import Types, support_role
from battlecalc.text import listing, quote

_IN_BATTLE = UnitOptions._fields[: UnitOptions._fields.index("canEscort")]
_LIVE = " These are the map's starting values; a save has the live ones."


def caveats(types: Types, units: dict[str, Unit], player: str | None) -> Iterator[Caveat]:
    game = types.game
    for name, own in game.units.items():
        key = types.keys[name]
        if unknown := game.unknown.get(name):
            options = listing(map(quote, unknown[:5]))
            yield Caveat(key, f"For {{}}, {options} is unknown here and ignored.")
        if own.requiresAirBaseToIntercept:
            note = "Every {} is taken to have an air base to intercept from."
            yield Caveat(key, note, DEFENCE, in_raid=True)
    triggers = () if game.turn else game.triggers
    given = {
        n for t in triggers if player in (t.options.players or (t.player,)) for n in t.options.tech
    }
    if player and player in game.players:
        yield from _technologies(types, sorted(given), player, units)
    for trigger in triggers:
        whose = trigger.options.players or (trigger.player,)
        yield from _rewrites(types, trigger.options)
        if player is None or player in whose:
            yield from _supports(types, trigger.options)
        yield from _terrain(types, trigger.options)


def _rewrites(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    options = [entry[-1][:1].lower() + entry[-1][1:] for entry in trigger.unitProperty]
    if any(option in _IN_BATTLE or option in SupportOptions._fields for option in options):
        for key in types.of(trigger.unitType):
            yield Caveat(key, "A trigger may change {}." + _LIVE)


def _supports(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    """One that only serves a technology is applied with it."""
    names = {name.removeprefix("-") for name in trigger.support}
    for technology in types.game.technologies.values() if names else ():
        names.difference_update(technology.activates)
    for rule in types.game.supports if names else ():
        if rule.name in names and rule.giver in types.keys and support_role(rule) != "never":
            caveat = Caveat(
                types.keys[rule.giver], "A trigger may change {}." + _LIVE, support_role(rule)
            )
            receivers = frozenset(types.receivers(rule))
            if "enemy" in rule.options.faction:
                yield caveat._replace(against=receivers)
            else:
                yield caveat._replace(beside=receivers)


def _technologies(
    types: Types, given: list[str], player: str, units: dict[str, Unit]
) -> Iterator[Caveat]:
    nation = types.game.players[player]
    technologies = nation.technologies | (types.game.technologies.keys() & given)
    note = "A trigger may give a technology that changes {}." + _LIVE
    for key, unit in (
        types.units(player, technologies).items() if technologies - nation.technologies else ()
    ):
        for role in (ATTACK, DEFENCE):
            if _in_role(unit, role) != _in_role(units[key], role):
                yield Caveat(key, note, role)


def _in_role(unit: Unit, role: str) -> tuple[object, ...]:
    attacking = role == ATTACK
    supports = [each for each in unit.supports if each.role in (BOTH, role)]
    return unit.value(attacking), unit.dice(attacking), unit.aa_value(attacking), supports


def _terrain(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    note = "A trigger may change what the terrain here does to {}." + _LIVE
    for *values, option in trigger.territoryEffectProperty:
        if option in ("combatOffenseEffect", "combatDefenseEffect"):
            for key, effect in product(types.of(values), trigger.territoryEffects):
                yield Caveat(key, note, terrain=effect)
    for *values, option in trigger.territoryProperty:
        names = [value.removeprefix("-reset-").removeprefix("-clear-") for value in values]
        for place in trigger.territories if option == "territoryEffect" else ():
            present = (
                types.game.territories[place].options.territoryEffect
                if place in types.game.territories
                else ()
            )
            for own in filter(None, map(types.game.effects.get, [*names, *present])):
                for key in types.of([*own.combatOffenseEffect, *own.combatDefenseEffect]):
                    yield Caveat(key, note, place=place)
