"""A game's unit types as the one model has them, for one player."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import product

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.model import (
    AIR,
    ATTACK,
    BOTH,
    DEFENCE,
    ENEMIES,
    FRIENDS,
    LAND,
    SEA,
    Change,
    Support,
    Unit,
)
from battlecalc.games.aa.rulesets.schema import MOST_DICE, MOST_HIT_POINTS, MOST_SIDES
from battlecalc.games.aa.triplea.advances import advanced, is_munition, strikes_first
from battlecalc.games.aa.triplea.game import Game, Nation, SupportRule
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.option_types import read_one, whole
from battlecalc.games.aa.triplea.prices import costs, other_costs
from battlecalc.games.aa.triplea.to_types import by_value, deck_closes, domain_of
from battlecalc.text import quote

MOST_TYPES = 2_000

_ROLES = {(True, True): BOTH, (True, False): ATTACK, (False, True): DEFENCE}

_RAISES = {"strength": "value", "roll": "dice", "aastrength": "aa-value", "aaroll": "aa-dice"}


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

    def units(self, player: str | None, technologies: Collection[str]) -> dict[str, Unit]:
        game, nation = self.game, self.game.players.get(player or "", Nation())
        recipes, struck = nation.recipes, nation.options.suicideAttackTargets
        prices = costs(game, player)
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
                kamikaze_target=_is_warship(unit) if struck is None else name in struck,
                for_sale=name in offers and not unit.consumesUnits,
                also_costs=other_costs(offers[name]) if name in offers else (),
            )
            for name, unit in advanced(game, technologies).items()
        }

    def _support(self, rule: SupportRule, doubled: bool) -> Iterator[Support]:
        own, when = rule.options, support_role(rule)
        count, _, kind = own.bonusType.rpartition(":")
        stacks = read_one(whole, None, rule.name, "bonusType", count) if count else 1
        number = max(0, own.number) * (2 if doubled and own.impArtTech else 1)
        _check_limit(
            rule.giver, "extra dice", abs(own.bonus) if "roll" in own.dice else 0, MOST_DICE
        )
        for faction, dice in product(own.faction, own.dice) if stacks and when != "never" else ():
            side = ENEMIES if faction == "enemy" else FRIENDS
            yield Support(
                self.receivers(rule),
                when,
                own.bonus,
                _RAISES[dice],
                number,
                kind.strip(),
                max(0, stacks),
                side,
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
            dies_on_hit=own.isSuicideOnHit,
            becomes=tuple({each.damage: each for each in self._changes(name, own)}.values()),
            dogfights=own.canAirBattle and on.air_battles,
            dogfight_attack=min(sides, max(0, own.airAttack)),
            dogfight_defence=min(sides, max(0, own.airDefense)),
        )
        unit = self._with_guns(self._with_stealth(unit, own), own)
        return self._with_raids(unit, own) if domain == AIR else unit

    def _changes(self, name: str, own: UnitOptions) -> Iterator[Change]:
        for entry in own.whenHitPointsDamagedChangesInto:
            if len(entry) != 3 or not entry[0].isdecimal() or entry[2] not in self.keys:
                raise RulesError(f"{quote(name)} cannot change into {quote(':'.join(entry))}")
            yield Change(self.keys[entry[2]], int(entry[0]), entry[1].lower() == "true")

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

    def _with_guns(self, unit: Unit, own: UnitOptions) -> Unit:
        sides, attack_sides = (
            each if each > 0 else self.game.die_sides
            for each in (own.attackAAmaxDieSides, own.offensiveAttackAAmaxDieSides)
        )
        _check_limit(unit.name, "sides to its AA die", max(sides, attack_sides), MOST_SIDES)
        targets = self.aircraft if own.targetsAA is None else self.of(own.targetsAA)
        armed = bool(targets and own.maxAAattacks)
        value, fires = (
            min(sides, max(0, own.attackAA)) * armed,
            own.isAAforCombatOnly and own.maxRoundsAA,
        )
        if not (own.isAAforCombatOnly or own.isAAforBombingThisUnitOnly):
            return unit._replace(can_be_bombed=own.canBeDamaged)
        return unit._replace(
            anti_air=value if fires else 0,
            aa_attack=min(attack_sides, max(0, own.offensiveAttackAA)) if fires and armed else 0,
            aa_shots=max(0, own.maxAAattacks),
            aa_die_sides=sides,
            aa_attack_die_sides=attack_sides,
            aa_targets=targets,
            aa_any_target=True,
            aa_type=own.typeAA,
            aa_rounds=max(0, own.maxRoundsAA),
            aa_overstacks=own.mayOverStackAA,
            aa_damages=own.damageableAA,
            aa_silenced_by=self.of(own.willNotFireIfPresent),
            raid_flak=value if own.isAAforBombingThisUnitOnly else 0,
            flak_targets=targets,
            flak_shots=max(0, own.maxAAattacks),
            can_be_bombed=own.canBeDamaged,
        )

    def _with_raids(self, unit: Unit, own: UnitOptions) -> Unit:
        bomber, dogfights = own.isStrategicBomber, self.properties.interception
        targets = [self.game.units[name] for name in own.bombingTargets if name in self.keys]
        limits = [t.maxDamage for t in targets if t.maxDamage > 0 and not by_value(t)]
        sides = max(0, own.bombingMaxDieSides) if self.properties.bombing_dice else 0
        _check_limit(unit.name, "sides to its bombing die", sides, MOST_SIDES)
        bonus = own.bombingBonus
        if self.properties.low_luck_for_bombing and (sides or self.game.die_sides) >= 5:
            # Only the middle third of the die is thrown.
            sides = ((sides or self.game.die_sides) + 1) // 3
            bonus += sides * (1 if unit.best_die else unit.attack_dice)
        return unit._replace(
            raids=bomber,
            bombs=self.of(own.bombingTargets),
            raids_up_to=max(limits) if limits and len(limits) == len(targets) else 0,
            raid_die_sides=sides,
            raid_bonus=bonus,
            air_battle=max(0, own.airAttack) if dogfights and (bomber or own.canEscort) else 0,
            intercepts_at=max(0, own.airDefense) if dogfights and own.canIntercept else 0,
        )


def support_role(rule: SupportRule) -> str:
    """The giver's."""
    sides = rule.options.side
    return role("offence" in sides, "defence" in sides)


def _is_warship(own: UnitOptions) -> bool:
    transport = own.transportCapacity >= 0 and not own.isCombatTransport
    return own.isSea and not (transport or own.isSub or own.canEvade)


def _check_limit(unit: str, what: str, number: int, most: int) -> None:
    if number > most:
        raise RulesError(f"{quote(unit)} has {number} {what}, over the limit of {most}")
