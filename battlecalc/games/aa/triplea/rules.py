"""A TripleA game as a rule set, for whichever player is fighting."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from battlecalc.errors import RulesError
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.rulesets.model import Rules, Switches, Terrain, Unit
from battlecalc.games.aa.rulesets.schema import MOST_SIDES
from battlecalc.games.aa.triplea.advances import STANDARD_TECHNOLOGIES
from battlecalc.games.aa.triplea.finding import blaming
from battlecalc.games.aa.triplea.game import Game, Nation
from battlecalc.games.aa.triplea.to_board import board_of
from battlecalc.games.aa.triplea.units import Types
from battlecalc.games.aa.triplea.unmodelled import caveats
from battlecalc.games.common.options import choice
from battlecalc.text import printable, squash


def position_of(name: str, game: Game) -> Position:
    """`name` is what the player called it."""
    rulebook = GameRules(name, game)
    with blaming(name):
        return Position(rulebook, board_of(game))


class GameRules:
    def __init__(self, name: str, game: Game) -> None:
        self.name, self.game, self.game_name = name, game, game.name
        with blaming(name):
            if not 2 <= game.die_sides <= MOST_SIDES:
                raise RulesError(f"its die has {game.die_sides} sides, not 2 to {MOST_SIDES:,}")
            self.types = Types(game)
        self.map_name = game.properties.map_name
        self._terrains = {
            name: Terrain(
                *(self._by_key(each) for each in (own.combatOffenseEffect, own.combatDefenseEffect))
            )
            for name, own in game.effects.items()
        }
        self._known: dict[tuple[str | None, frozenset[str]], Rules] = {}

    def _by_key(self, amounts: Mapping[str, int]) -> dict[str, int]:
        return {self.types.keys[name]: n for name, n in amounts.items() if name in self.types.keys}

    def rules(self, player: str | None = None, tech: Sequence[str] = (), option: str = "") -> Rules:
        own = self.game.players.get(player or "", Nation())
        technologies = own.technologies | set(tech)
        if (player, technologies) not in self._known:
            with blaming(self.name):
                units = self.types.units(player, technologies)
                self._known[player, technologies] = Rules(
                    self.name,
                    printable(self.game.name),
                    _switches(self.game, units),
                    units,
                    {},
                    {name: {} for name in self.game.technologies},
                    tuple(caveats(self.types, units, player)),
                    tuple(self.game.players),
                    self._terrains,
                )
        return self._known[player, technologies]

    def technology(self, word: str, option: str) -> str:
        """The editions' names serve too."""
        for name, (standard, _, activates) in self.game.technologies.items():
            usual = "improved-mech" if activates and "mech" in name.lower() else ""
            if squash(word) == squash(STANDARD_TECHNOLOGIES.get(standard or "", usual)):
                return name
        return choice("technology", word, list(self.game.technologies))


def _switches(game: Game, units: dict[str, Unit]) -> Switches:
    on, revised = game.properties, game.properties.ww2v2
    planes_leave = "aircraft" if revised or on.attacker_retreat_planes else "nobody"
    targets = [own for own in game.units.values() if own.canBeDamaged]
    raids = "built-in" if any(own.isAAforBombingThisUnitOnly for own in targets) else "gun"
    each_bomber = (revised or on.bomber_limit) and not (
        on.raid_limit or on.territory_turn_limit or on.bombs_units
    )
    strikes = [
        n for each in game.players.values() for n in each.options.suicideAttackResources.values()
    ]
    return Switches(
        die_sides=game.die_sides,
        low_luck="all" if on.low_luck else "aa" if on.low_luck_for_aa else "none",
        land_rounds=max(0, game.properties.land_battle_rounds),
        sea_rounds=max(0, game.properties.sea_battle_rounds),
        checks_placement=False,
        usual_order="weakest-first",
        restricted_hits="in-turn",
        support_goes_to="strongest",
        aa_aimed=not on.choose_aa_casualties,
        aa_aims_at="any",
        guns_fire_first=True,
        bombard_needs_a_landed_unit=on.bombard_per_unit,
        bombarded_fire_back=on.bombarded_fire_back,
        surprise_strike="both" if revised or on.defending_subs_sneak_attack else "attacker",
        destroyers="let-victims-fire" if revised else "cancel",
        subs_leave="round-start" if on.sub_retreat_before_battle else "round-end",
        landing_retreat="overland" if on.partial_amphibious_retreat else planes_leave,
        repairs=on.units_repair_hits_end_turn and not on.repairs_need_bases,
        raids=raids if any(unit.raids for unit in units.values()) else "none",
        raid_cap="each-bomber" if each_bomber else "total",
        air_battle_dice="own",
        subs_dive_from_aircraft=True,
        air_battle_rounds=max(0, on.air_battle_rounds),
        bombardment_is_supported=True,
        any_die_sinks_the_defenceless=True,
        kamikaze=max([0, *strikes]) if on.kamikaze else 0,
    )
