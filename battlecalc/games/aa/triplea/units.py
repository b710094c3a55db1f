"""A game's unit types as the one model has them, for one player."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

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
from battlecalc.games.aa.triplea.advances import advanced, is_munition, strikes_first
from battlecalc.games.aa.triplea.game import Game, Recipe, SupportRule
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.option_types import read_one, whole
from battlecalc.games.aa.triplea.prices import costs, other_costs
from battlecalc.games.aa.triplea.to_types import by_value, deck_closes, domain_of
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
        self.aircraft = tuple([self.keys[n] for n, unit in game.units.items() if unit.isAir])
        self.suicides = tuple([self.keys[n] for n, unit in game.units.items() if is_munition(unit)])

    def of(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.keys[name] for name in names if name in self.keys))

    def active(self, player: str | None, technologies: Collection[str]) -> Iterator[SupportRule]:
        """With no player, a support is active if any player has it."""
        gained = {name for tech in technologies for name in self.game.technologies[tech].activates}
        for rule in self.game.supports:
            players = rule.options.players
            has = bool(players) if player is None else player in players
            if (has or rule.name in gained) and rule.giver in self.keys:
                yield rule

    def receivers(self, rule: SupportRule) -> tuple[str, ...]:
        return self.of(rule.options.unitType)

    def units(
        self, player: str | None, technologies: Collection[str], recipes: Sequence[Recipe]
    ) -> dict[str, Unit]:
        game = self.game
        prices = costs(game, recipes)
        doubled = any(
            game.technologies[t].standard == "improvedArtillerySupport" for t in technologies
        )
        supports: dict[str, list[Support]] = {name: [] for name in game.units}
        for rule in self.active(player, technologies):
            supports[rule.giver] += self._support(rule, doubled)
        sold = (
            recipes if player else [r for nation in game.players.values() for r in nation.recipes]
        )
        offers = {recipe.unit: recipe for recipe in sold or (() if player else game.recipes)}
        return {
            self.keys[name]: self._unit(name, unit, supports[name])._replace(
                cost=prices[name],
                for_sale=name in offers and not unit.consumesUnits,
                also_costs=other_costs(offers[name]) if name in offers else (),
            )
            for name, unit in advanced(game, technologies).items()
        }

    def _support(self, rule: SupportRule, doubled: bool) -> Iterator[Support]:
        """Only friendly support to values and dice; the rest is among the caveats."""
        settings = rule.options
        dice = settings.dice
        raises = {(True, True): BOTH, (True, False): "value", (False, True): "dice"}.get(
            ("strength" in dice, "roll" in dice)
        )
        count, _, kind = settings.bonusType.rpartition(":")
        stacks = read_one(whole, None, rule.name, "bonusType", count) if count else 1
        when, number = support_role(rule), settings.number
        if "allied" in settings.faction and raises and stacks and when != "never":
            number *= 2 if doubled and settings.impArtTech else 1
            bonus = settings.bonus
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

    def _unit(self, name: str, own: UnitOptions, supports: list[Support]) -> Unit:
        sides, on, domain = self.game.die_sides, self.properties, domain_of(own)
        attack, defence, bombard = (
            min(sides, max(0, n)) for n in (own.attack, own.defense, own.bombard)
        )
        attack_dice, defence_dice = max(0, own.attackRolls), max(0, own.defenseRolls)
        hit_points = 0 if own.isInfrastructure else max(1, own.hitPoints)
        _check_limit(name, "dice", max(attack_dice, defence_dice), MOST_DICE)
        _check_limit(name, "hit points", hit_points, MOST_HIT_POINTS)
        transport = domain == SEA and own.transportCapacity >= 0
        fights = (defence and defence_dice) or supports or (transport and own.isCombatTransport)
        unit = Unit(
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
            best_die=own.chooseBestRoll or on.lhtr_heavy_bombers,
            supports=tuple(supports),
            landing_bonus=own.isMarine if domain == LAND else 0,
            bombard=bombard if domain == SEA and own.canBombard else 0,
            bombard_dice=attack_dice,
            transport=transport,
            holds=max(0, own.transportCapacity),
            bulk=max(0, own.transportCost),
            needs_escort=on.transports_restricted and transport and not own.isCombatTransport,
            defenceless=on.transports_restricted and not fights,
            deck=max(0, own.carrierCapacity),
            damaged_deck=not deck_closes(own),
            needs_deck=domain == AIR and own.carrierCost >= 0,
            deck_space=max(0, own.carrierCost),
            speed=own.movement,
        )
        unit = self._with_guns(self._with_stealth(unit, own), own)
        return self._with_raids(unit, own) if domain == AIR else unit

    def _with_stealth(self, unit: Unit, own: UnitOptions) -> Unit:
        sub, munition = own.isSub, own.isSuicide
        idle = munition and self.properties.munitions_idle
        cannot_hit = self.suicides if munition else self.aircraft if sub else ()
        hidden = self.aircraft if sub and self.properties.air_attack_sub_restricted else ()
        return unit._replace(
            first_strike=strikes_first(own),
            first_strike_in_defence=sub or not idle,
            evades=sub or own.canEvade,
            destroyer=own.isDestroyer,
            cannot_hit=cannot_hit if own.canNotTarget is None else self.of(own.canNotTarget),
            hidden_from=hidden
            if own.canNotBeTargetedBy is None
            else self.of(own.canNotBeTargetedBy),
            suicide=role(
                munition or own.isSuicideOnAttack, (munition and not idle) or own.isSuicideOnDefense
            ),
        )

    def aa_targets(self, own: UnitOptions) -> tuple[str, ...]:
        return self.of(own.targetsAA) if own.targetsAA is not None else self.aircraft

    def _with_guns(self, unit: Unit, own: UnitOptions) -> Unit:
        sides = own.attackAAmaxDieSides if own.attackAAmaxDieSides > 0 else self.game.die_sides
        _check_limit(unit.name, "sides to its AA die", sides, MOST_SIDES)
        value = min(sides, max(0, own.attackAA)) if own.maxAAattacks else 0
        targets = tuple([key for key in self.aa_targets(own) if key in self.aircraft])
        return unit._replace(
            anti_air=value if own.isAAforCombatOnly and own.maxRoundsAA and targets else 0,
            aa_shots=max(0, own.maxAAattacks),
            aa_die_sides=sides,
            aa_targets=targets,
            raid_flak=value if own.isAAforBombingThisUnitOnly and targets else 0,
            flak_targets=targets,
            can_be_bombed=own.canBeDamaged,
        )

    def _with_raids(self, unit: Unit, own: UnitOptions) -> Unit:
        bomber, dogfights = own.isStrategicBomber, self.properties.interception
        targets = [self.game.units[name] for name in own.bombingTargets if name in self.keys]
        limits = [t.maxDamage for t in targets if t.maxDamage > 0 and not by_value(t)]
        sides = max(0, own.bombingMaxDieSides) if self.properties.bombing_dice else 0
        _check_limit(unit.name, "sides to its bombing die", sides, MOST_SIDES)
        return unit._replace(
            raids=bomber,
            bombs=self.of(own.bombingTargets),
            raids_up_to=max(limits) if limits and len(limits) == len(targets) else 0,
            raid_die_sides=sides,
            raid_bonus=own.bombingBonus,
            air_battle=max(0, own.airAttack) if dogfights and (bomber or own.canEscort) else 0,
            intercepts_at=max(0, own.airDefense) if dogfights and own.canIntercept else 0,
        )


def support_role(rule: SupportRule) -> str:
    """The giver's."""
    sides = rule.options.side
    return role("offence" in sides, "defence" in sides)


def _check_limit(unit: str, what: str, number: int, most: int) -> None:
    if number > most:
        raise RulesError(f"{quote(unit)} has {number} {what}, over the limit of {most}")
