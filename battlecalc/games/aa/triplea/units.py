"""A game's unit types as a rule set has them, for one player.

A type has a *name* in TripleA, and a *key* in a rule set, which is that name in lower case. A
*munition* is used up by fighting, as a missile is. A *support* is a bonus that one type, its
*giver*, gives to others. TripleA writes -1 for a number that is not set, and a rule set writes 0.
`docs/house-rules.md` explains each field of a `Unit`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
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
from battlecalc.games.aa.triplea.advances import is_munition, strikes_first, unit_options_with
from battlecalc.games.aa.triplea.game import Game, Nation, Recipe, SupportRule
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.option_types import whole_number_option
from battlecalc.games.aa.triplea.prices import costs, other_costs
from battlecalc.games.aa.triplea.to_types import (
    damage_grows_with_value,
    deck_closes,
    domain_of,
    hit_points_of,
    is_plain_transport,
)
from battlecalc.text import quote

MOST_TYPES = 2_000
"""No real game has nearly so many, and a faulty one with more would be slow to read."""

LEAST_LOW_LUCK_SIDES = 5
"""TripleA's low luck for bombing leaves a die with fewer sides as it is."""

_ROLES = {(True, True): BOTH, (True, False): ATTACK, (False, True): DEFENCE}

_RAISES = {"strength": "value", "roll": "dice", "aastrength": "aa-value", "aaroll": "aa-dice"}
"""For TripleA's word for what a support raises, a rule set's word."""


def role(attack: bool, defence: bool) -> str:
    """The role in which something holds: in attack, in defence, in both or never."""
    return _ROLES.get((attack, defence), "never")


class Types:
    """A game's unit types, which it turns into a rule set's units."""

    def __init__(self, game: Game) -> None:
        if len(game.units) > MOST_TYPES:
            raise RulesError(f"it is over the limit of {MOST_TYPES:,} types of unit")
        self.game = game
        self.properties = game.properties
        self.keys = _keys_by_name(game.units)
        self.aircraft = self.keys_of(name for name, unit in game.units.items() if unit.isAir)
        self.munitions = self.keys_of(
            name for name, unit in game.units.items() if is_munition(unit)
        )

    def keys_of(self, names: Iterable[str]) -> tuple[str, ...]:
        """The key for each name, without repeats. A name that is no type is left out."""
        return tuple(dict.fromkeys(self.keys[name] for name in names if name in self.keys))

    def _active_supports(
        self, player: str | None, technologies: Collection[str]
    ) -> Iterator[SupportRule]:
        """The supports that the player has or, with no player, that any player has."""
        from_technology: set[str] = set()
        for name in technologies:
            from_technology.update(self.game.technologies[name].supports_given)
        for rule in self.game.supports:
            players = rule.options.players
            # A support lists the players who start with it. Others may get it by technology.
            from_the_start = bool(players) if player is None else player in players
            if (from_the_start or rule.name in from_technology) and rule.giver in self.keys:
                yield rule

    def receivers(self, rule: SupportRule) -> tuple[str, ...]:
        """The keys of the types that can receive this support."""
        return self.keys_of(rule.options.unitType)

    def units(self, player: str | None, technologies: Collection[str]) -> dict[str, Unit]:
        """Every type by its key, as it fights and as it is sold for this player."""
        nation = self.game.players.get(player or "", Nation())
        kamikaze_targets = nation.options.suicideAttackTargets  # It is None if none are listed.
        prices = costs(self.game, player)
        supports = self._supports_by_giver(player, technologies)
        recipes = {recipe.unit: recipe for recipe in self._recipes(player)}
        units = {}
        for name, options in unit_options_with(self.game, technologies).items():
            if kamikaze_targets is None:
                is_target = _is_warship(options)
            else:
                is_target = name in kamikaze_targets
            unit = self._unit(name, options, supports[name])
            units[self.keys[name]] = unit._replace(
                cost=prices[name],
                kamikaze_target=is_target,
                # A type that uses up other units cannot be had for its price alone.
                for_sale=name in recipes and not options.consumesUnits,
                also_costs=other_costs(recipes[name]) if name in recipes else (),
            )
        return units

    def _recipes(self, player: str | None) -> Sequence[Recipe]:
        """What the player can buy or, with no player, what any can."""
        if player:
            return self.game.players.get(player, Nation()).recipes
        recipes: list[Recipe] = []
        for nation in self.game.players.values():
            recipes += nation.recipes
        return recipes or self.game.recipes  # A game may have recipes, and give them to nobody.

    def _supports_by_giver(
        self, player: str | None, technologies: Collection[str]
    ) -> dict[str, list[Support]]:
        """The supports that each type gives, for a player who has these technologies."""
        engine_names = {self.game.technologies[name].engine_name for name in technologies}
        has_improved_artillery = "improvedArtillerySupport" in engine_names
        supports: dict[str, list[Support]] = {name: [] for name in self.game.units}
        for rule in self._active_supports(player, technologies):
            supports[rule.giver] += self._supports_of(rule, has_improved_artillery)
        return supports

    def _supports_of(self, rule: SupportRule, has_improved_artillery: bool) -> Iterator[Support]:
        """TripleA's support as a rule set's, each of which is for one side and raises one thing.

        So one that raises both the value and the dice of friends gives two.
        """
        options = rule.options
        # "2:artillery" lets one unit have two bonuses of that type. A count of -1 is no limit.
        count, _, bonus_type = options.bonusType.rpartition(":")
        most_per_receiver = whole_number_option(rule.name, "bonusType", count) if count else 1
        units_supported = max(0, options.number)
        # Improved artillery supports twice as many units.
        if has_improved_artillery and options.impArtTech:
            units_supported *= 2
        if "roll" in options.dice:  # The bonus is then a number of dice.
            _check_limit(rule.giver, "extra dice", abs(options.bonus), MOST_DICE)
        if most_per_receiver == 0 or support_role(rule) == "never":
            return
        for faction, thing_raised in product(options.faction, options.dice):
            yield Support(
                to=self.receivers(rule),
                role=support_role(rule),
                bonus=options.bonus,
                raises=_RAISES[thing_raised],
                units=units_supported,
                type=bonus_type.strip(),
                stacks=max(0, most_per_receiver),  # In a rule set, 0 is no limit.
                side=ENEMIES if faction == "enemy" else FRIENDS,
            )

    def _unit(self, name: str, options: UnitOptions, supports: list[Support]) -> Unit:
        """The type as it fights. Its cost is left at 0, since that depends on the player."""
        sides = self.game.die_sides
        domain = domain_of(options)
        attack_dice = max(0, options.attackRolls)
        defence_dice = max(0, options.defenseRolls)
        hit_points = hit_points_of(options)
        _check_limit(name, "dice", max(attack_dice, defence_dice), MOST_DICE)
        _check_limit(name, "hit points", hit_points, MOST_HIT_POINTS)
        # Damage may turn it into another type. Of two changes at the same damage, the later counts.
        changes = {change.damage: change for change in self._changes(name, options)}
        unit = Unit(
            self.keys[name],
            domain,
            cost=0,
            attack=_clamp_to_die(options.attack, sides),
            defence=_clamp_to_die(options.defense, sides),
            hit_points=hit_points,
            shown_as=name,
            damaged_as=f"damaged {name}",
            attack_dice=attack_dice,
            defence_dice=defence_dice,
            # The Larry Harris Tournament Rules count only the best of any unit's dice.
            best_die=options.chooseBestRoll or self.properties.lhtr_heavy_bombers,
            supports=tuple(supports),
            landing_bonus=options.isMarine if domain == LAND else 0,
            speed=options.movement,
            dies_on_hit=options.isSuicideOnHit,
            becomes=tuple(changes.values()),
            # A dogfight is an air battle before an ordinary battle, and not before a raid.
            dogfights=options.canAirBattle and self.properties.air_battles,
            dogfight_attack=_clamp_to_die(options.airAttack, sides),
            dogfight_defence=_clamp_to_die(options.airDefense, sides),
        )
        unit = self._with_naval_parts(unit, options)
        unit = self._with_stealth(unit, options)
        unit = self._with_guns(unit, options)
        return self._with_raids(unit, options) if domain == AIR else unit

    def _with_naval_parts(self, unit: Unit, options: UnitOptions) -> Unit:
        """The unit with its bombardment, and with what it carries or what carries it."""
        is_ship = unit.domain == SEA
        bombard = _clamp_to_die(options.bombard, self.game.die_sides)
        transport = is_ship and options.transportCapacity >= 0
        is_combat_transport = transport and options.isCombatTransport
        # Under this rule, transports are lost last. With nothing to guard them they die without
        # dice, and so does any other unit that cannot fight back.
        restricted = self.properties.transports_restricted
        fires_in_defence = unit.defence > 0 and unit.defence_dice > 0
        fights_back = fires_in_defence or bool(unit.supports) or is_combat_transport
        return unit._replace(
            bombard=bombard if is_ship and options.canBombard else 0,
            bombard_dice=unit.attack_dice,
            transport=transport,
            holds=max(0, options.transportCapacity),
            bulk=max(0, options.transportCost),
            needs_escort=restricted and transport and not is_combat_transport,
            defenceless=restricted and not fights_back,
            deck=max(0, options.carrierCapacity),
            damaged_deck=not deck_closes(options),  # Whether it holds aircraft when damaged.
            needs_deck=unit.domain == AIR and options.carrierCost >= 0,
            deck_space=max(0, options.carrierCost),
        )

    def _changes(self, name: str, options: UnitOptions) -> Iterator[Change]:
        """The types that damage turns it into. An entry is `hits:keeps its damage:type`."""
        for entry in options.whenHitPointsDamagedChangesInto:
            match entry:
                case hits, keeps_damage, new_type if hits.isdecimal() and new_type in self.keys:
                    yield Change(self.keys[new_type], int(hits), keeps_damage.lower() == "true")
                case _:
                    raise RulesError(f"{quote(name)} cannot change into {quote(':'.join(entry))}")

    def _with_stealth(self, unit: Unit, options: UnitOptions) -> Unit:
        """The unit with the powers of a submarine or a munition, or of a destroyer against them."""
        is_sub = options.isSub
        # `isSuicide` is the old option for a munition, which strikes first and is then used up.
        # A property may keep such units from firing in defence, and then they are not used up.
        is_suicide = options.isSuicide
        idle_in_defence = is_suicide and self.properties.munitions_idle_in_defence
        dies_attacking = is_suicide or options.isSuicideOnAttack
        dies_defending = (is_suicide and not idle_in_defence) or options.isSuicideOnDefense
        return unit._replace(
            first_strike=strikes_first(options),
            first_strike_in_defence=is_sub or not idle_in_defence,
            evades=is_sub or options.canEvade,
            destroyer=options.isDestroyer,
            cannot_hit=self._cannot_hit(options),
            hidden_from=self._hidden_from(options),
            suicide=role(dies_attacking, dies_defending),
        )

    def _cannot_hit(self, options: UnitOptions) -> tuple[str, ...]:
        """The types that it cannot hit: as the game lists them, or else by the kind of unit."""
        if options.canNotTarget is not None:
            return self.keys_of(options.canNotTarget)
        if options.isSuicide:
            return self.munitions  # A missile cannot hit a missile.
        return self.aircraft if options.isSub else ()

    def _hidden_from(self, options: UnitOptions) -> tuple[str, ...]:
        """The types that cannot hit it: as the game lists them, or aircraft for some submarines."""
        if options.canNotBeTargetedBy is not None:
            return self.keys_of(options.canNotBeTargetedBy)
        hides = options.isSub and self.properties.air_attack_sub_restricted
        return self.aircraft if hides else ()

    def _with_guns(self, unit: Unit, options: UnitOptions) -> Unit:
        """The unit with its AA fire, in battles and against raids."""
        # A gun may have a die of its own, in defence and in attack. If not, it has the game's.
        # Despite their names, TripleA's `attackAA` options are for defence.
        defence_sides = max(0, options.attackAAmaxDieSides) or self.game.die_sides
        attack_sides = max(0, options.offensiveAttackAAmaxDieSides) or self.game.die_sides
        most_sides = max(defence_sides, attack_sides)
        _check_limit(unit.name, "sides to its AA die", most_sides, MOST_SIDES)

        # Despite the "Only" in their names, a gun may have both of these options.
        if not (options.isAAforCombatOnly or options.isAAforBombingThisUnitOnly):
            return unit._replace(can_be_bombed=options.canBeDamaged)

        targets = self.aircraft if options.targetsAA is None else self.keys_of(options.targetsAA)
        # For shots and for rounds, 0 means none and -1 means no limit.
        can_fire = bool(targets) and options.maxAAattacks != 0
        defence_value = _clamp_to_die(options.attackAA, defence_sides) if can_fire else 0
        attack_value = _clamp_to_die(options.offensiveAttackAA, attack_sides) if can_fire else 0
        fires_in_battles = options.isAAforCombatOnly and options.maxRoundsAA != 0
        return unit._replace(
            anti_air=defence_value if fires_in_battles else 0,
            aa_attack=attack_value if fires_in_battles else 0,
            aa_shots=max(0, options.maxAAattacks),
            aa_die_sides=defence_sides,
            aa_attack_die_sides=attack_sides,
            aa_targets=targets,
            aa_any_target=True,  # Its targets need not be aircraft.
            aa_type=options.typeAA,
            aa_rounds=max(0, options.maxRoundsAA),
            aa_overstacks=options.mayOverStackAA,
            aa_damages=options.damageableAA,
            aa_silenced_by=self.keys_of(options.willNotFireIfPresent),
            raid_flak=defence_value if options.isAAforBombingThisUnitOnly else 0,
            flak_targets=targets,
            flak_shots=max(0, options.maxAAattacks),
            can_be_bombed=options.canBeDamaged,
        )

    def _with_raids(self, unit: Unit, options: UnitOptions) -> Unit:
        """The aircraft with its part in raids: as a bomber, an escort or an interceptor."""
        sides, bonus = self._bombing_die(unit, options)
        interception = self.properties.interception
        meets_interceptors = interception and (options.isStrategicBomber or options.canEscort)
        intercepts = interception and options.canIntercept
        return unit._replace(
            raids=options.isStrategicBomber,
            bombs=self.keys_of(options.bombingTargets),
            raids_up_to=self._most_damage_to(options.bombingTargets),
            raid_die_sides=sides,
            raid_bonus=bonus,
            air_battle=max(0, options.airAttack) if meets_interceptors else 0,
            intercepts_at=max(0, options.airDefense) if intercepts else 0,
        )

    def _bombing_die(self, unit: Unit, options: UnitOptions) -> tuple[int, int]:
        """The sides of a bomber's die, or 0 for the game's die, and the damage added to it."""
        has_custom_die = self.properties.custom_bombing_dice and options.bombingMaxDieSides > 0
        custom_sides = options.bombingMaxDieSides if has_custom_die else 0
        _check_limit(unit.name, "sides to its bombing die", custom_sides, MOST_SIDES)
        sides = custom_sides or self.game.die_sides
        if not self.properties.low_luck_for_bombing or sides < LEAST_LOW_LUCK_SIDES:
            return custom_sides, options.bombingBonus
        # Low luck keeps only the middle third of a die: 1 to 6 becomes 2 + a die of two sides.
        third = (sides + 1) // 3
        dice_counted = 1 if unit.best_die else unit.attack_dice
        return third, options.bombingBonus + third * dice_counted

    def _most_damage_to(self, names: Iterable[str]) -> int:
        """The most damage that any of these types can take, or 0 unless each has a fixed limit."""
        targets = [self.game.units[name] for name in names if name in self.keys]
        if any(target.maxDamage <= 0 or damage_grows_with_value(target) for target in targets):
            return 0
        return max([target.maxDamage for target in targets], default=0)


def _keys_by_name(names: Iterable[str]) -> dict[str, str]:
    """Each name in lower case. If an earlier one has that key, a number is added: `tank 5`."""
    keys = {}
    taken: set[str] = set()
    for name in names:
        key = name.lower()
        if key in taken:
            key = f"{key} {len(taken)}"
        keys[name] = key
        taken.add(key)
    return keys


def support_role(rule: SupportRule) -> str:
    """Whether the giver gives the support in attack, in defence, in both or never."""
    sides = rule.options.side
    return role("offence" in sides, "defence" in sides)


def _is_warship(options: UnitOptions) -> bool:
    """Whether it is a surface warship, which kamikazes strike unless the game lists targets."""
    return options.isSea and not (is_plain_transport(options) or options.isSub or options.canEvade)


def _clamp_to_die(value: int, sides: int) -> int:
    """The value, kept between never hitting and always hitting on such a die."""
    return min(sides, max(0, value))


def _check_limit(unit: str, what: str, number: int, most: int) -> None:
    """Refuse a unit that has more of something than we can work with."""
    if number > most:
        raise RulesError(f"{quote(unit)} has {number} {what}, over the limit of {most}")
