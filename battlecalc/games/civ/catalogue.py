"""The units and promotions, listed for `battlecalc units civ`."""

from __future__ import annotations

from battlecalc.games.civ.unit import Traits, promotions, unit_types
from battlecalc.story import Section

_WORDING = {
    "strength_percent": "+{}% strength",
    "first_strikes": "strikes={}",
    "first_strike_chances": "chances={}",
    "first_strike_immune": "immune",
    "withdrawal": "withdraw={}",
    "combat_limit": "limit={}",
    "city_attack": "{:+}% city attack",
    "city_defense": "{:+}% city defence",
    "hills_attack": "{:+}% hills attack",
    "hills_defense": "{:+}% hills defence",
    "feature_attack": "{:+}% {} attack",
    "feature_defense": "{:+}% {} defence",
    "vs_animals": "{:+}% v animals",
    "vs_combat_class": "{:+}% v {}",
    "attack_vs_unit_class": "{:+}% attacking {}",
    "defense_vs_unit_class": "{:+}% defending against {}",
    "targets_combat_class": "targets {}",
    "free_promotions": "{}",
    "defend_only": "only defends",
    "no_defensive_bonus": "no tile bonus",
    "ignores_building_defense": "ignores walls",
    "no_river_penalty": "no river penalty",
    "no_amphibious_penalty": "no landing penalty",
    "collateral": "collateral damage",
    "extra_collateral": "{:+}% collateral damage",
    "collateral_protection": "-{}% collateral damage taken",
    "flanks": "flanks {1}",
    "bombard": "bombards {}",
    "experience_percent": "{:+}% experience",
}


def catalogue() -> list[Section]:
    units = [
        (
            _names(name, unit),
            str(unit["strength"]),
            unit.get("combat_class", "animal"),
            _effects(unit),
        )
        for name, unit in unit_types().items()
    ]
    ranks = [(_names(name, traits), _effects(traits)) for name, traits in promotions().items()]
    return [
        Section(
            ["The units of Beyond the Sword:"], ("Names", "Strength", "Class", "Abilities"), units
        ),
        Section(["Promotions, each with the lower ranks of its line:"], ("Names", "Effect"), ranks),
    ]


def _names(name: str, traits: Traits) -> str:
    return ", ".join([each.replace("_", " ") for each in (name, *traits.get("names", ()))])


def _effects(traits: Traits) -> str:
    effects = []
    for trait, wording in _WORDING.items():
        value = traits.get(trait)
        if isinstance(value, dict):
            effects += [wording.format(percent, against) for against, percent in value.items()]
        elif isinstance(value, list):
            effects += map(wording.format, value)
        elif value:
            effects.append(wording.format(value))
    return ", ".join(effects).replace("_", " ")
