"""All that a game's units can do which is not modelled, or is in doubt."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from battlecalc.games.aa.rulesets.model import ATTACK, DEFENCE, Caveat, Unit
from battlecalc.games.aa.triplea.option_table import (
    Properties,
    SupportOptions,
    UnitOptions,
)
from battlecalc.games.aa.triplea.units import Types, support_role
from battlecalc.text import listing, quote

_REWRITABLE = {
    *UnitOptions._fields[: UnitOptions._fields.index("canEscort")],
    *SupportOptions._fields,
}
"""The options that change a battle."""


def caveats(
    types: Types, units: dict[str, Unit], player: str | None, technologies: Collection[str]
) -> Iterator[Caveat]:
    game = types.game
    guns = {types.keys[name]: own for name, own in game.units.items() if own.isAAforCombatOnly}
    dogfighters = frozenset(types.of(n for n, own in game.units.items() if own.canAirBattle))
    destroyers = frozenset(key for key, unit in units.items() if unit.destroyer)
    for name, own in game.units.items():
        unit = units[types.keys[name]]
        yield from _abilities(unit, own, destroyers, game.properties)
        yield from _in_raids(unit, own, game.properties)
        if unknown := game.unknown.get(name):
            options = listing(map(quote, unknown[:5]))
            yield Caveat(unit.key, f"For {{}}, {options} is unknown here and ignored.", False)
        if unit.key in guns:
            yield from _gun(unit, own, types, guns, units)
        if unit.key in dogfighters and game.properties.air_battles:
            yield Caveat(unit.key, "fights an air battle before the battle", against=dogfighters)
    yield from _supports(types, player, technologies)
    yield from _triggers(types)
    yield from _terrain(types)


def _abilities(
    unit: Unit, own: UnitOptions, destroyers: frozenset[str], properties: Properties
) -> Iterator[Caveat]:
    key = unit.key
    if own.whenHitPointsDamagedChangesInto:
        yield Caveat(
            key, "changes into another unit when damaged (whenHitPointsDamagedChangesInto)"
        )
    for role, value in ((ATTACK, unit.attack), (DEFENCE, unit.defence)):
        if own.isSuicideOnHit and value:
            yield Caveat(key, "dies with each hit that it scores (isSuicideOnHit)", role=role)
    if unit.suicide != "never" and unit.first_strike and not properties.ww2v2:
        doubt = "A destroyer is taken to remove {} before it fires; that is unconfirmed."
        yield Caveat(key, doubt, refuses=False, role=unit.suicide, against=destroyers)


def _in_raids(unit: Unit, own: UnitOptions, properties: Properties) -> Iterator[Caveat]:
    def caveat(feature: str, refuses: bool, role: str) -> Caveat:
        return Caveat(unit.key, feature, refuses, role, in_raid=True)

    if unit.raids and unit.is_suicidal(attacking=True):
        yield caveat("is spent in a raid", True, ATTACK)
    if unit.intercepts and properties.air_battle_rounds != 1:
        yield caveat("intercepts for more than one round (Air Battle Rounds)", True, DEFENCE)
    if unit.raids and properties.low_luck_for_bombing:
        feature = "Low Luck for bombing is not modelled, so real dice are thrown for {}."
        yield caveat(feature, False, ATTACK)
    if unit.raid_flak and own.maxAAattacks > 0:
        yield caveat("has a limit on its AA dice in a raid (maxAAattacks)", True, DEFENCE)


def _gun(
    unit: Unit, own: UnitOptions, types: Types, guns: dict[str, UnitOptions], units: dict[str, Unit]
) -> Iterator[Caveat]:
    """Only a defender's single volley at aircraft, before the first round, is modelled."""
    targets, rounds = frozenset(types.aa_targets(own)), own.maxRoundsAA
    if not (own.maxAAattacks and rounds):
        return
    if own.offensiveAttackAA > 0:
        yield Caveat(
            unit.key, "has offensive AA fire (offensiveAttackAA)", role=ATTACK, against=targets
        )
    if own.attackAA <= 0:
        return

    def caveat(
        feature: str, against: frozenset[str], beside: frozenset[str] | None = None
    ) -> Caveat:
        return Caveat(unit.key, feature, True, DEFENCE, against, beside)

    yield caveat(
        "has targeted AA fire at more than aircraft (targetsAA)", targets - set(types.aircraft)
    )
    if rounds != 1:
        yield caveat("has AA fire in later rounds (maxRoundsAA)", targets)
    if own.mayOverStackAA:
        yield caveat("has AA fire beyond one die a target (mayOverStackAA)", targets)
    if own.damageableAA:
        sturdy = frozenset(key for key in targets if units[key].hit_points > 1)
        yield caveat("has AA fire that only damages (damageableAA)", sturdy)
    if silencers := types.of(own.willNotFireIfPresent):
        feature = "has AA fire that an enemy silences (willNotFireIfPresent)"
        yield caveat(feature, frozenset(silencers))._replace(also_against=targets)
    kind = own.typeAA
    for key, other in guns.items():
        theirs = frozenset(types.aa_targets(other))
        if units[key].anti_air and (other.typeAA, theirs) != (kind, targets):
            feature = "has typed AA fire, in a volley of its own (typeAA)"
            yield caveat(feature, targets, frozenset([key]))._replace(also_against=theirs)


def _supports(types: Types, player: str | None, technologies: Collection[str]) -> Iterator[Caveat]:
    for rule in types.active(player, technologies):
        settings, role = rule.options, support_role(rule)
        if role == "never" or not (settings.bonus and settings.number):
            continue
        giver, receivers = types.keys[rule.giver], frozenset(types.receivers(rule))
        if "enemy" in settings.faction:
            yield Caveat(giver, "gives enemy support", role=role, against=receivers)
        if "allied" not in settings.faction:
            continue
        if {"aastrength", "aaroll"} & set(settings.dice):
            guns = types.of(n for n, own in types.game.units.items() if own.isAAforCombatOnly)
            yield Caveat(giver, "gives support to AA fire", role=role, beside=receivers & set(guns))
        ships = types.of(n for n, own in types.game.units.items() if own.canBombard)
        if role != DEFENCE and not types.game.units[rule.giver].isSea and receivers & set(ships):
            feature = "Support from {} is taken not to reach ships while they bombard."
            yield Caveat(giver, feature, False, ATTACK, beside=receivers & set(ships))


def _triggers(types: Types) -> Iterator[Caveat]:
    """One that only serves a technology is applied with it."""
    game = types.game
    feature = (
        "A trigger may change {}. These are the map's starting values; a save has the live ones."
    )
    gained = {name for technology in game.technologies.values() for name in technology.activates}
    for _, trigger in game.triggers:
        for *_, option in trigger.unitProperty:
            if (option := option[:1].lower() + option[1:]) in _REWRITABLE:
                for key in types.of(trigger.unitType):
                    yield Caveat(key, feature, False)
        changed = {name.removeprefix("-") for name in trigger.support} - gained
        for rule in game.supports if changed else ():
            if rule.name in changed and rule.giver in types.keys and support_role(rule) != "never":
                caveat = Caveat(types.keys[rule.giver], feature, False, support_role(rule))
                receivers = frozenset(types.receivers(rule))
                if "enemy" in rule.options.faction:
                    yield caveat._replace(against=receivers)
                else:
                    yield caveat._replace(beside=receivers)


def _terrain(types: Types) -> Iterator[Caveat]:
    for effect, own in types.game.effects.items():
        feature = f"is changed by the territory effect {quote(effect)}"
        for amounts, role in (
            (own.combatOffenseEffect, ATTACK),
            (own.combatDefenseEffect, DEFENCE),
        ):
            for key in types.of(name for name, amount in amounts.items() if amount):
                yield Caveat(key, feature, role=role, terrain=effect)
