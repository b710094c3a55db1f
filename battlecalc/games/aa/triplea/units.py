"""A game's unit types as the one model has them, for one player."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.model import (
    AIR,
    ATTACK,
    BOTH,
    DEFENCE,
    LAND,
    SEA,
    Support,
    Unit,
)
from battlecalc.games.aa.rulesets.schema import MOST_DICE, MOST_HIT_POINTS, MOST_SIDES
from battlecalc.games.aa.triplea.costs import costs
from battlecalc.games.aa.triplea.game import Game, Recipe, Settings, SupportRule
from battlecalc.games.aa.triplea.technology import CAN_BOMBARD, bonuses, strikes_first
from battlecalc.text import quote

MOST_TYPES = 2_000

_ROLES = {(True, True): BOTH, (True, False): ATTACK, (False, True): DEFENCE}


def role(attack: bool, defence: bool) -> str:
    return _ROLES.get((attack, defence), "never")


class Types:
    """A game's unit types, by the keys that the model knows them by."""

    def __init__(self, game: Game) -> None:
        if len(game.units) > MOST_TYPES:
            raise RulesError(f"it is over the limit of {MOST_TYPES:,} types of unit")
        self.game, self.properties = game, game.properties
        self.keys: dict[str, str] = {}
        taken: set[str] = set()
        for name in game.units:
            key = name.lower()
            self.keys[name] = key = f"{key} {len(taken)}" if key in taken else key
            taken.add(key)
        self.aircraft = tuple(
            [self.keys[n] for n, unit in game.units.items() if unit.flag("isAir")]
        )
        self.suicides = tuple(
            [self.keys[n] for n, unit in game.units.items() if _is_munition(unit)]
        )

    def of(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.keys[name] for name in names if name in self.keys))

    def active(self, player: str | None, technologies: Collection[str]) -> Iterator[SupportRule]:
        """With no player, a support is active if any player has it."""
        gained = {name for tech in technologies for name in self.game.technologies[tech].activates}
        for rule in self.game.supports:
            players = rule.settings.names("players")
            has = bool(players) if player is None else player in players
            if (has or rule.name in gained) and rule.giver in self.keys:
                yield rule

    def receivers(self, rule: SupportRule) -> tuple[str, ...]:
        return self.of(rule.settings.text("unitType").split(":"))

    def units(
        self, player: str | None, technologies: Collection[str], recipes: Sequence[Recipe]
    ) -> dict[str, Unit]:
        game = self.game
        prices, added = costs(game, recipes), bonuses(game, technologies)
        doubled = any(
            game.technologies[t].standard == "improvedArtillerySupport" for t in technologies
        )
        supports: dict[str, list[Support]] = {name: [] for name in game.units}
        for rule in self.active(player, technologies):
            supports[rule.giver] += self._support(rule, doubled)
        for_sale = {recipe.unit for recipe in recipes or (() if player else game.recipes)}
        return {
            self.keys[name]: self._unit(name, unit, added[name], supports[name])._replace(
                cost=prices[name], for_sale=name in for_sale and "consumesUnits" not in unit
            )
            for name, unit in game.units.items()
        }

    def _support(self, rule: SupportRule, doubled: bool) -> Iterator[Support]:
        """Only friendly support to values and dice; the rest is among the caveats."""
        settings = rule.settings
        dice = settings.text("dice").split(":")
        raises = {(True, True): BOTH, (True, False): "value", (False, True): "dice"}.get(
            ("strength" in dice, "roll" in dice)
        )
        count, _, kind = settings.text("bonusType").rpartition(":")
        stacks = settings.whole("bonusType", count) if count else 1
        when, number = support_role(rule), settings.number("number")
        if "allied" in settings.text("faction").lower() and raises and stacks and when != "never":
            number *= 2 if doubled and settings.flag("impArtTech") else 1
            bonus = settings.number("bonus")
            _check_limit(
                rule.giver, "extra dice", 0 if raises == "value" else abs(bonus), MOST_DICE
            )
            yield Support(
                self.receivers(rule),
                when,
                bonus,
                raises,
                max(0, number),
                kind.strip(),
                max(0, stacks),
            )

    def _unit(self, name: str, own: Settings, added: Counter[str], supports: list[Support]) -> Unit:
        sides, rules = self.game.die_sides, self.properties
        domain = AIR if own.flag("isAir") else SEA if own.flag("isSea") else LAND
        attack, defence = (
            min(sides, max(0, own.number(option) + added[f"{option}Bonus"]))
            for option in ("attack", "defense")
        )
        attack_dice, defence_dice = (
            max(0, own.number(option, 1) + added[f"{option}Bonus"])
            for option in ("attackRolls", "defenseRolls")
        )
        hit_points = 0 if own.flag("isInfrastructure") else max(1, own.number("hitPoints", 1))
        _check_limit(name, "dice", max(attack_dice, defence_dice), MOST_DICE)
        _check_limit(name, "hit points", hit_points, MOST_HIT_POINTS)
        bombard = (
            own.number("bombard", -1) if own.number("bombard", -1) > 0 else own.number("attack")
        )
        bombards = domain == SEA and (own.flag("canBombard") or added[CAN_BOMBARD])
        transport = domain == SEA and own.number("transportCapacity", -1) >= 0
        restricted = rules.flag("Transport Casualties Restricted")
        combat_transport = own.flag("isCombatTransport")
        fights = (defence and defence_dice) or supports
        return Unit(
            self.keys[name],
            domain,
            0,
            attack,
            defence,
            hit_points,
            shown_as=name,
            damaged_as=f"damaged {name}",
            attack_dice=attack_dice,
            defence_dice=defence_dice,
            best_die=own.flag("chooseBestRoll") or rules.flag("LHTR Heavy Bombers"),
            supports=tuple(supports),
            landing_bonus=own.number("isMarine") if domain == LAND else 0,
            bombard=min(sides, max(0, bombard)) if bombards else 0,
            bombard_dice=attack_dice,
            transport=transport,
            needs_escort=restricted and transport and not combat_transport,
            defenceless=restricted and not (fights or (transport and combat_transport)),
            deck=max(0, own.number("carrierCapacity")),
            damaged_deck="unitsMayNotLandOnCarrier" not in own.names("whenCombatDamaged"),
            needs_deck=domain == AIR and own.number("carrierCost", -1) >= 0,
            deck_space=max(0, own.number("carrierCost")),
            speed=own.number("movement"),
            **self._stealth(own),
            **self._guns(own, added),
            **(self._raiding(own, added) if domain == AIR else {}),
        )

    def _stealth(self, own: Settings) -> dict[str, Any]:
        sub, munition = own.flag("isSub"), own.flag("isSuicide")
        idle = munition and self.properties.flag("Defending Suicide and Munition Units Do Not Fire")
        cannot_hit = self.suicides if munition else self.aircraft if sub else ()
        hidden = self.aircraft if sub and self.properties.flag("Air Attack Sub Restricted") else ()
        return {
            "first_strike": strikes_first(own),
            "first_strike_in_defence": sub or not idle,
            "evades": sub or own.flag("canEvade"),
            "destroyer": own.flag("isDestroyer"),
            "cannot_hit": self.of(own.names("canNotTarget"))
            if "canNotTarget" in own
            else cannot_hit,
            "hidden_from": self.of(own.names("canNotBeTargetedBy"))
            if "canNotBeTargetedBy" in own
            else hidden,
            "suicide": role(
                munition or own.flag("isSuicideOnAttack"),
                (munition and not idle) or own.flag("isSuicideOnDefense"),
            ),
        }

    def aa_targets(self, own: Settings) -> tuple[str, ...]:
        return self.of(own.names("targetsAA")) if "targetsAA" in own else self.aircraft

    def _guns(self, own: Settings, added: Counter[str]) -> dict[str, Any]:
        sides = own.number("attackAAmaxDieSides", -1)
        sides = sides if sides > 0 else self.game.die_sides
        _check_limit(own.owner, "sides to its AA die", sides, MOST_SIDES)
        value, shots = own.number("attackAA", 1), own.number("maxAAattacks", -1)
        value = min(sides, max(0, value + added["radarBonus"])) if value > 0 and shots else 0
        targets = (
            tuple([key for key in self.aa_targets(own) if key in self.aircraft])
            if "targetsAA" in own
            else ()
        )
        fires = own.flag("isAAforCombatOnly") and own.number("maxRoundsAA", 1)
        return {
            "anti_air": value if fires and (targets or "targetsAA" not in own) else 0,
            "aa_shots": max(0, shots),
            "aa_die_sides": sides,
            "aa_targets": targets,
            "raid_flak": value if own.flag("isAAforBombingThisUnitOnly") else 0,
        }

    def _raiding(self, own: Settings, added: Counter[str]) -> dict[str, Any]:
        bomber = own.flag("isStrategicBomber")
        dogfights = self.properties.flag("Raids May Be Preceeded By Air Battles")
        own_dice = self.properties.flag("Use Bombing Max Dice Sides And Bonus")
        attack, defence = (own.number(o) + added[f"{o}Bonus"] for o in ("airAttack", "airDefense"))
        sides = max(0, own.number("bombingMaxDieSides")) if own_dice else 0
        _check_limit(own.owner, "sides to its bombing die", sides, MOST_SIDES)
        return {
            "raids": bomber,
            "raid_die_sides": sides,
            "raid_bonus": (own.number("bombingBonus") if own_dice else 0) + added["bombingBonus"],
            "air_battle": max(0, attack) if dogfights and (bomber or own.flag("canEscort")) else 0,
            "intercepts_at": max(0, defence) if dogfights and own.flag("canIntercept") else 0,
        }


def support_role(rule: SupportRule) -> str:
    """The giver's."""
    sides = rule.settings.text("side").lower().split(":")
    return role("offence" in sides, "defence" in sides)


def _is_munition(unit: Settings) -> bool:
    return any(map(unit.flag, ("isSuicide", "isSuicideOnAttack", "isSuicideOnDefense")))


def _check_limit(unit: str, what: str, number: int, most: int) -> None:
    if number > most:
        raise RulesError(f"{quote(unit)} has {number} {what}, over the limit of {most}")
