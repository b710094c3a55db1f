"""All that a game's units can do which is not modelled, or is in doubt."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from battlecalc.games.aa.rulesets.model import ATTACK, BOTH, DEFENCE, Caveat, Unit
from battlecalc.games.aa.triplea.game import Settings
from battlecalc.games.aa.triplea.options import ELSEWHERE, IN_BATTLE, IN_RAIDS
from battlecalc.games.aa.triplea.units import Types, support_role
from battlecalc.text import listing, quote

_SUPPORT_OPTIONS = "bonus", "number", "players", "unitType", "side", "dice", "faction", "bonusType"


def caveats(
    types: Types, units: dict[str, Unit], player: str | None, technologies: Collection[str]
) -> Iterator[Caveat]:
    game = types.game
    guns = {
        types.keys[name]: own for name, own in game.units.items() if own.flag("isAAforCombatOnly")
    }
    dogfighters = frozenset(
        types.of(n for n, own in game.units.items() if own.flag("canAirBattle"))
    )
    destroyers = frozenset(key for key, unit in units.items() if unit.destroyer)
    for name, own in game.units.items():
        unit = units[types.keys[name]]
        yield from _abilities(unit, own, destroyers, game.properties)
        yield from _in_raids(unit, own, game.properties)
        if unit.key in guns:
            yield from _gun(unit, own, types, guns, units)
        if unit.key in dogfighters and game.properties.flag(
            "Battles May Be Preceeded By Air Battles"
        ):
            yield Caveat(unit.key, "fights an air battle before the battle", against=dogfighters)
    yield from _supports(types, player, technologies)
    yield from _triggers(types, technologies)


def _abilities(
    unit: Unit, own: Settings, destroyers: frozenset[str], properties: Settings
) -> Iterator[Caveat]:
    key = unit.key
    if own.names("whenHitPointsDamagedChangesInto"):
        yield Caveat(
            key, "changes into another unit when damaged (whenHitPointsDamagedChangesInto)"
        )
    for role, value in ((ATTACK, unit.attack), (DEFENCE, unit.defence)):
        if own.flag("isSuicideOnHit") and value:
            yield Caveat(key, "dies with each hit that it scores (isSuicideOnHit)", role=role)
    if unit.suicide != "never" and unit.first_strike and not properties.flag("WW2V2"):
        doubt = (
            "is taken to be removed before it fires, as a destroyer is present; that is unconfirmed"
        )
        yield Caveat(key, doubt, refuses=False, role=unit.suicide, against=destroyers)
    if unknown := sorted(own.values.keys() - IN_BATTLE - IN_RAIDS - ELSEWHERE):
        yield Caveat(
            key, f"has {listing(map(quote, unknown[:5]))}, which is unknown here and ignored", False
        )


def _in_raids(unit: Unit, own: Settings, properties: Settings) -> Iterator[Caveat]:
    def caveat(feature: str, refuses: bool, role: str) -> Caveat:
        return Caveat(unit.key, feature, refuses, role, in_raid=True)

    if unit.raids and unit.is_suicidal(attacking=True):
        yield caveat("is spent in a raid", True, ATTACK)
    if unit.intercepts and properties.number("Air Battle Rounds", 1) != 1:
        yield caveat("intercepts for more than one round (Air Battle Rounds)", True, DEFENCE)
    if (unit.raids or unit.air_battle) and unit.hit_points > 1 and unit.attack_dice > 1:
        yield caveat("is taken to throw one die in an air battle", False, ATTACK)
    if unit.raids and properties.flag("Low Luck for Bombing and Territory Damage"):
        feature = "throws real dice for damage here; Low Luck for bombing is not modelled"
        yield caveat(feature, False, ATTACK)
    if unit.raid_flak and own.number("maxAAattacks", -1) > 0:
        yield caveat("has a limit on its AA dice in a raid (maxAAattacks)", True, DEFENCE)


def _gun(
    unit: Unit, own: Settings, types: Types, guns: dict[str, Settings], units: dict[str, Unit]
) -> Iterator[Caveat]:
    """Only a defender's single volley at aircraft, before the first round, is modelled."""
    targets, rounds = frozenset(types.aa_targets(own)), own.number("maxRoundsAA", 1)
    if not (own.number("maxAAattacks", -1) and rounds):
        return
    if own.number("offensiveAttackAA") > 0:
        yield Caveat(
            unit.key, "has offensive AA fire (offensiveAttackAA)", role=ATTACK, against=targets
        )
    if own.number("attackAA", 1) <= 0:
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
    if own.flag("mayOverStackAA"):
        yield caveat("has AA fire beyond one die a target (mayOverStackAA)", targets)
    if own.flag("damageableAA"):
        sturdy = frozenset(key for key in targets if units[key].hit_points > 1)
        yield caveat("has AA fire that only damages (damageableAA)", sturdy)
    if silencers := types.of(own.names("willNotFireIfPresent")):
        feature = "has AA fire that an enemy silences (willNotFireIfPresent)"
        yield caveat(feature, frozenset(silencers))._replace(also_against=targets)
    kind = own.text("typeAA", "AA")
    for key, other in guns.items():
        theirs = frozenset(types.aa_targets(other))
        if units[key].anti_air and (other.text("typeAA", "AA"), theirs) != (kind, targets):
            feature = "has typed AA fire, in a volley of its own (typeAA)"
            yield caveat(feature, targets, frozenset([key]))._replace(also_against=theirs)


def _supports(types: Types, player: str | None, technologies: Collection[str]) -> Iterator[Caveat]:
    for rule in types.active(player, technologies):
        settings, role = rule.settings, support_role(rule)
        if role == "never" or not (settings.number("bonus") and settings.number("number")):
            continue
        giver, receivers = types.keys[rule.giver], frozenset(types.receivers(rule))
        if "enemy" in settings.text("faction").lower():
            yield Caveat(giver, "gives enemy support", role=role, against=receivers)
        if "allied" not in settings.text("faction").lower():
            continue
        if "aa" in settings.text("dice").lower():
            guns = types.of(
                n for n, own in types.game.units.items() if own.flag("isAAforCombatOnly")
            )
            yield Caveat(giver, "gives support to AA fire", role=role, beside=receivers & set(guns))
        ships = types.of(n for n, own in types.game.units.items() if own.flag("canBombard"))
        if (
            role != DEFENCE
            and not types.game.units[rule.giver].flag("isSea")
            and receivers & set(ships)
        ):
            feature = "is taken to give no support to ships while they bombard"
            yield Caveat(giver, feature, False, ATTACK, beside=receivers & set(ships))


def _triggers(types: Types, technologies: Collection[str]) -> Iterator[Caveat]:
    game, later = types.game, "; the map's starting values are used, and a save has the live ones"
    gained = {name for tech in technologies for name in game.technologies[tech].activates}
    for option, names, support in dict.fromkeys(game.rewrites):
        if option in IN_BATTLE or option in _SUPPORT_OPTIONS:
            for key in types.of(names):
                yield Caveat(key, f"may have its {option} rewritten by a trigger{later}", False)
        for rule in game.supports if support and support not in gained else ():
            if rule.name == support and rule.giver in types.keys and support_role(rule) != "never":
                feature = f"may gain or lose a support by a trigger{later}"
                caveat = Caveat(types.keys[rule.giver], feature, False, support_role(rule))
                receivers = frozenset(types.receivers(rule))
                enemy = "enemy" in rule.settings.text("faction").lower()
                yield (
                    caveat._replace(against=receivers)
                    if enemy
                    else caveat._replace(beside=receivers)
                )


def terrain(types: Types, effects: Collection[str]) -> Iterator[Caveat]:
    """What a territory's effects would change."""
    for effect in effects:
        settings = types.game.effects.get(effect, Settings(effect))
        for option, role in (("combatOffenseEffect", ATTACK), ("combatDefenseEffect", DEFENCE)):
            changed = (name for name, amount in settings.amounts(option).items() if amount)
            for key in types.of(changed):
                yield Caveat(key, f"is changed by the territory effect {quote(effect)}", role=role)
    for option, names, _ in types.game.rewrites if effects else ():
        for key in types.of(names) if option == "territory effect" else ():
            yield Caveat(key, "may have a territory effect rewritten by a trigger", False, BOTH)
