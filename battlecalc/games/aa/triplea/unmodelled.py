"""All that could make a game's figures differ from ours: triggers, and options that we lack.

A *trigger* is a rule that changes the game when its conditions are met, which we do not apply. A
*caveat* is a doubt about one type of unit, shown when that type fights. The `{}` in its text is for
the type's name. A type's *key* is its name in a rule set.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from battlecalc.games.aa.rulesets.model import ATTACK, BOTH, DEFENCE, Caveat, Unit
from battlecalc.games.aa.triplea.option_table import SupportOptions, TriggerOptions, UnitOptions
from battlecalc.games.aa.triplea.option_types import uncapitalised
from battlecalc.games.aa.triplea.units import Types, support_role
from battlecalc.text import listing, quote

MOST_OPTIONS_SHOWN = 5
"""A note names no more unknown options than these, so that it stays short."""

_BATTLE_OPTIONS = UnitOptions._fields[: UnitOptions._fields.index("canEscort")]
"""A unit's options that bear on an ordinary battle. The table lists them first."""
_SEE_A_SAVE = " These are the map's starting values; a save has the live ones."
_MAY_CHANGE = "A trigger may change {}." + _SEE_A_SAVE
_MAY_GIVE_TECHNOLOGY = "A trigger may give a technology that changes {}." + _SEE_A_SAVE
_MAY_CHANGE_TERRAIN = "A trigger may change what the terrain here does to {}." + _SEE_A_SAVE


def caveats(types: Types, units: dict[str, Unit], player: str | None) -> Iterator[Caveat]:
    """A caveat for each way in which one of the player's `units` may fight otherwise in TripleA."""
    game = types.game
    yield from _ignored_options(types)
    if game.is_save:
        return  # A save holds whatever its triggers have done.
    if player and player in game.players:
        yield from _given_technologies(types, player, units)
    for trigger in game.triggers:
        yield from _changed_units(types, trigger.options)
        if player is None or trigger.affects(player):
            yield from _changed_supports(types, trigger.options)
        yield from _changed_terrain_bonuses(types, trigger.options)
        yield from _changed_terrain(types, trigger.options)


def _ignored_options(types: Types) -> Iterator[Caveat]:
    """A caveat for each unit that has an option which we do not know, or do not apply."""
    for name, options in types.game.units.items():
        key = types.keys[name]
        if unknown := types.game.unknown_options.get(name):
            shown = listing(map(quote, unknown[:MOST_OPTIONS_SHOWN]))
            yield Caveat(key, f"For {{}}, {shown} is unknown here and ignored.")
        if options.requiresAirBaseToIntercept:
            note = "Every {} is taken to have an air base to intercept from."
            yield Caveat(key, note, DEFENCE, in_raid=True)


def _changed_units(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    """A caveat for each unit whose options in battle the trigger sets."""
    # An entry is the new value, and then the name of the option that it sets.
    options = [uncapitalised(entry[-1]) for entry in trigger.unitProperty]
    if any(option in _BATTLE_OPTIONS or option in SupportOptions._fields for option in options):
        for key in types.keys_of(trigger.unitType):
            yield Caveat(key, _MAY_CHANGE)


def _changed_supports(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    """A caveat for each support that the trigger gives, or with a minus sign takes away."""
    names = {name.removeprefix("-") for name in trigger.support}
    if not names:
        return
    for technology in types.game.technologies.values():
        names.difference_update(technology.supports_given)  # These are applied with the technology.
    for rule in types.game.supports:
        is_ever_given = rule.giver in types.keys and support_role(rule) != "never"
        if rule.name in names and is_ever_given:
            caveat = Caveat(types.keys[rule.giver], _MAY_CHANGE, support_role(rule))
            receivers = frozenset(types.receivers(rule))
            # The support matters only with a receiver there: among the enemy, or beside the giver.
            if "enemy" in rule.options.faction:
                yield caveat._replace(against=receivers)
            else:
                yield caveat._replace(beside=receivers)


def _given_technologies(types: Types, player: str, units: dict[str, Unit]) -> Iterator[Caveat]:
    """A caveat for each unit that would change if the player got every trigger's technology."""
    game = types.game
    from_triggers: set[str] = set()
    for trigger in game.triggers:
        if trigger.affects(player):
            from_triggers.update(name for name in trigger.options.tech if name in game.technologies)
    already_held = game.players[player].technologies
    if from_triggers <= already_held:
        return
    for key, improved in types.units(player, already_held | from_triggers).items():
        for role in (ATTACK, DEFENCE):
            if _figures_in_role(improved, role) != _figures_in_role(units[key], role):
                yield Caveat(key, _MAY_GIVE_TECHNOLOGY, role)


def _figures_in_role(unit: Unit, role: str) -> tuple[object, ...]:
    """All of the unit's figures in attack, or in defence, that a technology could change."""
    attacking = role == ATTACK
    supports = [support for support in unit.supports if support.role in (BOTH, role)]
    return unit.value(attacking), unit.dice(attacking), unit.aa_value(attacking), supports


def _changed_terrain_bonuses(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    """A caveat for each unit whose bonus in some terrain the trigger sets."""
    # An entry is the new value and then the option, as in `-1:armour:combatOffenseEffect`.
    for *values, option in trigger.territoryEffectProperty:
        if option in ("combatOffenseEffect", "combatDefenseEffect"):
            keys = types.keys_of(values)  # This leaves out the amount, which is no type's name.
            for key, terrain in product(keys, trigger.territoryEffects):
                yield Caveat(key, _MAY_CHANGE_TERRAIN, terrain=terrain)


def _changed_terrain(types: Types, trigger: TriggerOptions) -> Iterator[Caveat]:
    """Where the trigger changes a place's terrain, a caveat for each unit that this affects."""
    territories = types.game.territories
    # An entry is the new value and then the option, as in `mountain:territoryEffect`.
    for *values, option in trigger.territoryProperty:
        if option != "territoryEffect":
            continue
        # These prefixes tell TripleA to empty the list of terrains before it adds to it.
        new = [value.removeprefix("-reset-").removeprefix("-clear-") for value in values]
        for place in trigger.territories:
            old = territories[place].options.territoryEffect if place in territories else ()
            for terrain in (*new, *old):
                for key in _affected_by(types, terrain):
                    yield Caveat(key, _MAY_CHANGE_TERRAIN, place=place)


def _affected_by(types: Types, terrain: str) -> tuple[str, ...]:
    """The keys of the types whose attack or defence this terrain changes."""
    effect = types.game.effects.get(terrain)
    if effect is None:
        return ()
    return types.keys_of([*effect.combatOffenseEffect, *effect.combatDefenseEffect])
