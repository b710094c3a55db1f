"""A TripleA game as a rule set, for whichever player is fighting.

A type's *key* is its name in a rule set, which is TripleA's name in lower case. The *editions* are
our built-in rule sets. `docs/house-rules.md` explains every switch.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from battlecalc.errors import RulesError
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.rulesets.model import Rules, Switches, Terrain, Unit
from battlecalc.games.aa.rulesets.schema import MOST_SIDES
from battlecalc.games.aa.triplea.advances import BATTLE_TECHNOLOGIES
from battlecalc.games.aa.triplea.finding import errors_prefixed_with
from battlecalc.games.aa.triplea.game import Game, Nation, Technology
from battlecalc.games.aa.triplea.option_table import Properties
from battlecalc.games.aa.triplea.to_board import board_of
from battlecalc.games.aa.triplea.units import Types
from battlecalc.games.aa.triplea.unmodelled import caveats
from battlecalc.games.common.options import choice
from battlecalc.text import printable, squash


def position_of(name: str, game: Game) -> Position:
    """The game as a position. `name` is what the player called it."""
    rulebook = GameRules(name, game)
    with errors_prefixed_with(name):
        return Position(rulebook, board_of(game))


class GameRules:
    """The `Rulebook` of a TripleA game. Each player's rules are worked out once."""

    def __init__(self, name: str, game: Game) -> None:
        self.name = name
        self.game = game
        self.game_name = game.name
        self.map_name = game.properties.map_name
        with errors_prefixed_with(name):
            if not 2 <= game.die_sides <= MOST_SIDES:
                raise RulesError(f"its die has {game.die_sides} sides, not 2 to {MOST_SIDES:,}")
            self.types = Types(game)
        self._terrains = {}
        for terrain, effect in game.effects.items():
            attack = self._by_key(effect.combatOffenseEffect)
            defence = self._by_key(effect.combatDefenseEffect)
            self._terrains[terrain] = Terrain(attack, defence)
        self._rules_cache: dict[tuple[str | None, frozenset[str]], Rules] = {}

    def _by_key(self, amounts: Mapping[str, int]) -> dict[str, int]:
        """The amounts under our keys for the types, less those of types that the game lacks."""
        keys = self.types.keys
        return {keys[name]: amount for name, amount in amounts.items() if name in keys}

    def rules(self, player: str | None = None, tech: Sequence[str] = (), option: str = "") -> Rules:
        """The rules for this player, with the technologies in `tech` besides its own.

        `option` is unused. Other kinds of `Rulebook` name it in their errors.
        """
        nation = self.game.players.get(player or "", Nation())
        technologies = nation.technologies | set(tech)
        if (player, technologies) not in self._rules_cache:
            with errors_prefixed_with(self.name):
                self._rules_cache[player, technologies] = self._rules_for(player, technologies)
        return self._rules_cache[player, technologies]

    def _rules_for(self, player: str | None, technologies: frozenset[str]) -> Rules:
        units = self.types.units(player, technologies)
        return Rules(
            name=self.name,
            title=printable(self.game.name),
            switches=_switches(self.game, units),
            units=units,
            orders={},  # TripleA has no table of losses: it loses the weakest first.
            # Only the names are needed, since `units` has the technologies applied already.
            tech={name: {} for name in self.game.technologies},
            caveats=tuple(caveats(self.types, units, player)),
            players=tuple(self.game.players),
            terrains=self._terrains,
        )

    def technology(self, word: str, option: str) -> str:
        """The game's own name for a technology, which may be typed as the editions call it.

        So `jets` and `jetPower` both give `jetPower`. `option` is unused, as in `rules`.
        """
        for name, technology in self.game.technologies.items():
            edition_name = _name_in_editions(name, technology)
            if edition_name and squash(word) == squash(edition_name):
                return name
        return choice("technology", word, list(self.game.technologies))


def _name_in_editions(name: str, technology: Technology) -> str | None:
    """The built-in editions' name for a game's technology, if they have one."""
    if technology.engine_name in BATTLE_TECHNOLOGIES:
        return BATTLE_TECHNOLOGIES[technology.engine_name]
    # The engine has no improved mechanized infantry, so maps make it from a trigger and a support.
    if technology.supports_given and "mech" in name.lower():
        return "improved-mech"
    return None


def _switches(game: Game, units: dict[str, Unit]) -> Switches:
    """The rules of battle, from the game's properties and from what TripleA always does."""
    properties = game.properties
    revised = properties.ww2v2  # TripleA's name for the rules of the Revised edition.
    return Switches(
        die_sides=game.die_sides,
        low_luck=_low_luck(properties),
        # For no limit on the rounds, TripleA has -1 and a rule set has 0.
        land_rounds=max(0, properties.land_battle_rounds),
        sea_rounds=max(0, properties.sea_battle_rounds),
        checks_placement=False,
        usual_order="weakest-first",
        restricted_hits="in-turn",
        support_goes_to="strongest",
        aa_aimed=not properties.choose_aa_casualties,
        aa_aims_at="any",
        guns_fire_first=True,
        bombard_needs_a_landed_unit=properties.bombard_per_unit,
        bombarded_fire_back=properties.bombarded_fire_back,
        surprise_strike="both" if revised or properties.defending_subs_sneak_attack else "attacker",
        destroyers="let-victims-fire" if revised else "cancel",
        subs_leave="round-start" if properties.sub_retreat_before_battle else "round-end",
        landing_retreat=_landing_retreat(properties),
        # This is repair between one wave and the next, wherever the ship is.
        repairs=properties.units_repair_hits_end_turn and not properties.repairs_need_bases,
        raids=_raids(game, units),
        raid_cap=_raid_cap(properties),
        air_battle_dice="own",
        subs_dive_from_aircraft=True,
        air_battle_rounds=max(0, properties.air_battle_rounds),
        bombardment_is_supported=True,
        any_die_sinks_the_defenceless=True,
        kamikaze=_kamikaze_value(game),
    )


def _low_luck(properties: Properties) -> str:
    """The dice that low luck replaces: all, only those of AA guns, or none."""
    if properties.low_luck:
        return "all"
    return "aa" if properties.low_luck_for_aa else "none"


def _landing_retreat(properties: Properties) -> str:
    """The units that may retreat from a landing: all that came overland, aircraft, or none."""
    if properties.partial_amphibious_retreat:
        return "overland"
    is_revised = properties.ww2v2
    return "aircraft" if is_revised or properties.attacker_retreat_planes else "nobody"


def _raids(game: Game, units: dict[str, Unit]) -> str:
    """What fires at a raid, if there are raids: the target itself, or a gun beside it."""
    if not any(unit.raids for unit in units.values()):
        return "none"
    targets = [unit for unit in game.units.values() if unit.canBeDamaged]
    a_target_fires_back = any(unit.isAAforBombingThisUnitOnly for unit in targets)
    return "built-in" if a_target_fires_back else "gun"


def _raid_cap(properties: Properties) -> str:
    """Whether the limit on a raid's damage is on its total, or on each bomber."""
    limits_total = properties.raids_limited_per_turn or properties.territory_turn_limit
    is_revised = properties.ww2v2  # The Revised edition caps each bomber at the territory's value.
    limits_each_bomber = is_revised or properties.bombers_limited_by_value
    # A building that takes the damage itself has room for only so much, which limits the total too.
    if limits_each_bomber and not (limits_total or properties.raids_damage_units):
        return "each-bomber"
    return "total"  # A game with neither limit gets this too, for any limit given to --raid.


def _kamikaze_value(game: Game) -> int:
    """The best value at which any player's kamikazes hit, or 0 if the game has none."""
    values = [0]
    if game.properties.kamikaze:
        for nation in game.players.values():
            # The option gives each kind of kamikaze token with the value at which it hits.
            values += nation.options.suicideAttackResources.values()
    return max(values)
