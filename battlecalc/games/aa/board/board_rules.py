"""The settings of a game that govern its board. The defaults are those of the later editions."""

from enum import Enum, auto
from typing import NamedTuple


class Repairs(Enum):
    """Where a unit that has taken a hit is mended, between one turn and the next."""

    NEVER = auto()
    ANYWHERE = auto()
    AT_BASES = auto()


class BoardRules(NamedTuple):
    # Who fights.
    allied_air_fights: bool = False
    battles_may_be_declined: bool = False
    """Whether a player may decline any sea battle, whatever the enemy has there."""
    landings_may_be_declined: bool = False
    """Whether it may decline any battle on land."""
    transports_ignorable: bool = True
    bombard_needs_a_landed_unit: bool = True

    # Scrambling.
    scrambling: bool = False
    scramble_to_sea_only: bool = True
    scramble_from_islands_only: bool = False
    scramble_to_any_landing: bool = True

    # Raids.
    raids_are_intercepted: bool = False
    raids_damage_units: bool = True
    bombers_limited_by_value: bool = False
    """Whether a territory's value caps the damage of each bomber."""
    raids_limited_by_value: bool = False
    """Whether it caps the damage of all of a turn's raids together."""

    # Movement.
    bases_give_movement: bool = True
    repairs: Repairs = Repairs.NEVER
    repairs_as_a_turn_ends: bool = False
    infrastructure_stops_blitz: bool = True
    attacks_from_contested_land: bool = False
    neutrals_impassable: bool = False
    neutrals_blitzable: bool = False
    neutrals_overflown: bool = False
    neutral_charge: int = 0
    every_canal_needed: bool = False
    loads_in_hostile_seas: bool = False
    landings_need_escort: bool = False
    enemy_seas_closed_after_combat: bool = False
    """Whether a ship's non-combat move must keep out of the sea zones that an enemy owns."""
    submarines_end_among_enemies: bool = False
    """Whether a submarine may end its non-combat move among enemies."""
    flak_after_combat: bool = False
    """Whether AA guns fire at aircraft that fly over in the non-combat move."""
    airlifts_after_combat: bool = False
    """Whether aircraft may carry troops in the non-combat move."""
    lands_on_bought_carriers: bool = False
    paratroopers_go_deep: bool = False
    airborne_only_joins_battles: bool = False

    # Placing.
    places_in_hostile_seas: bool = True
    places_on_new_carriers: bool = True
    places_on_old_carriers: bool = True
    aircraft_board_new_carriers: bool = False
    """Whether a new carrier may take aircraft from its factory's land as it is placed."""
    least_production: int = 0
    """What a factory makes on worthless land, where raids do not damage units."""
