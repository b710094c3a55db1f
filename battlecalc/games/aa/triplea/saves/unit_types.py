"""A save's unit types and supports, as the options that their XML would have had."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from battlecalc.games.aa.triplea.game import Settings, SupportRule
from battlecalc.games.aa.triplea.saves.containers import (
    attachments,
    field,
    has,
    items,
    name_of,
    names_of,
    pairs,
    typed,
)

# Every engine has these, and a default for one could change the odds.
_NEEDED = """isAir isSea attack defense attackRolls defenseRolls chooseBestRoll hitPoints
    isInfrastructure isMarine canBombard bombard isDestroyer transportCapacity isCombatTransport
    isAAforCombatOnly attackAA offensiveAttackAA attackAAmaxDieSides maxAAattacks maxRoundsAA typeAA
    mayOverStackAA damageableAA isStrategicBomber"""
_OPTIONAL = """isSub isSuicide isFirstStrike canEvade isSuicideOnAttack isSuicideOnDefense
    isSuicideOnHit canMoveThroughEnemies tuv movement carrierCapacity carrierCost canAirBattle
    canScramble maxScrambleDistance maxScrambleCount isAirBase bombingBonus bombingMaxDieSides
    canEscort canIntercept airAttack airDefense isAAforBombingThisUnitOnly canBeDamaged maxDamage
    canProduceUnits canProduceXUnits maxOperationalDamage"""


def read_units(
    types: dict[str, Any], properties: Settings, version: tuple[int, ...]
) -> dict[str, Settings]:
    stored = {name: _attachment(each) for name, each in types.items()}
    units = {name: Settings(name, _options(each) if each else ()) for name, each in stored.items()}
    aircraft = ":".join([name for name, own in units.items() if own.flag("isAir")])
    suicide = "isSuicide", "isSuicideOnAttack", "isSuicideOnDefense"
    munitions = ":".join([name for name, own in units.items() if any(map(own.flag, suicide))])
    # From 2.6 a null list is just empty, unless `isSub` or `isSuicide` fills it as in the XML.
    for name, own in units.items() if version < (2, 6) else ():
        if _is_null(stored[name], "canNotTarget") and not own.flag("isSuicide"):
            spent = own.flag("isFirstStrike") and own.flag("isSuicideOnAttack")
            own.add("canNotTarget", munitions if spent else aircraft)
        restricted = not has(stored[name], "isSub") or properties.flag("Air Attack Sub Restricted")
        if _is_null(stored[name], "canNotBeTargetedBy") and restricted:
            own.add("canNotBeTargetedBy", aircraft)
    return units


def _attachment(unit_type: Any) -> Any:
    return attachments(unit_type).get("unitAttachment") or field(
        unit_type, "unitAttachment", default=None
    )


def _is_null(stored: Any, name: str) -> bool:
    return has(stored, name) and field(stored, name) is None


def _options(stored: Any) -> Iterator[tuple[str, str]]:
    for name in _NEEDED.split():
        yield name, str(field(stored, name))
    field(stored, "isFirstStrike", "isSub")
    for name in _OPTIONAL.split():
        if has(stored, name):
            yield name, str(field(stored, name))
    lists = {name: field(stored, name) for name in ("targetsAA", "willNotFireIfPresent")}
    for name in ("canNotTarget", "canNotBeTargetedBy"):
        lists[name] = field(stored, name) if has(stored, "isFirstStrike") else None
    lists["bombingTargets"] = field(stored, "bombingTargets", default=None)
    yield from (
        (name, ":".join(names_of(each))) for name, each in lists.items() if each is not None
    )
    yield from (("consumesUnits", each) for each in amounts(field(stored, "consumesUnits")))
    for damage, _ in pairs(field(stored, "whenHitPointsDamagedChangesInto", default=None)):
        yield "whenHitPointsDamagedChangesInto", str(damage)
    for effect in items(field(stored, "whenCombatDamaged", default=None)):
        yield "whenCombatDamaged", str(field(field(effect, "second"), "first"))


def amounts(by_type: Any) -> list[str]:
    return [f"{amount}:{name_of(unit_type)}" for unit_type, amount in pairs(by_type)]


def read_supports(types: dict[str, Any]) -> Iterator[SupportRule]:
    """`artillery` is already among them."""
    for giver, unit_type in types.items():
        for name, stored in sorted(attachments(unit_type).items(), key=lambda item: item[0]):
            if name.startswith("supportAttachment"):
                yield SupportRule(giver, name, Settings(name, _support(stored)))


def _support(stored: Any) -> Iterator[tuple[str, str]]:
    def chosen(*flags: str) -> list[str]:
        return [flag for flag in flags if typed(bool, stored, flag)]

    for_aa = [flag for flag in ("aaStrength", "aaRoll") if field(stored, flag, default=False)]
    yield "side", ":".join(chosen("offence", "defence"))
    yield "faction", ":".join(chosen("allied", "enemy"))
    yield "dice", ":".join(chosen("strength", "roll") + for_aa)
    yield from ((name, str(field(stored, name))) for name in ("bonus", "number", "impArtTech"))
    yield from ((name, ":".join(names_of(field(stored, name)))) for name in ("unitType", "players"))
    kind = field(stored, "bonusType")
    if kind is not None:
        yield (
            "bonusType",
            kind if isinstance(kind, str) else f"{field(kind, 'count')}:{name_of(kind)}",
        )
