"""The units and promotions, listed for `battlecalc units civ`."""

from battlecalc.games.civ.unit import Traits, promotions, unit_types
from battlecalc.story import Section

_TRAIT_WORDING = {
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
"""The traits that are listed, in order, each with a template for its value."""


def catalogue() -> list[Section]:
    """Return a table of the units and a table of the promotions."""
    unit_rows = []
    for key, traits in unit_types().items():
        combat_class = traits.get("combat_class", "animal")  # Only animals have none.
        strength = str(traits["strength"])
        unit_rows.append((_list_names(key, traits), strength, combat_class, _list_effects(traits)))
    promotion_rows = []
    for key, traits in promotions().items():
        promotion_rows.append((_list_names(key, traits), _list_effects(traits)))

    unit_headings = "Names", "Strength", "Class", "Abilities"
    promotion_title = "Promotions, each with the lower ranks of its line:"
    return [
        Section(["The units of Beyond the Sword:"], unit_headings, unit_rows),
        Section([promotion_title], ("Names", "Effect"), promotion_rows),
    ]


def _list_names(key: str, traits: Traits) -> str:
    """Return the name and the nicknames of a unit or promotion, with commas between."""
    names = [key, *traits.get("names", ())]
    return ", ".join(names).replace("_", " ")


def _list_effects(traits: Traits) -> str:
    """Return what a unit or promotion does, such as "strikes=1, +50% city defence"."""
    effects = []
    for trait, template in _TRAIT_WORDING.items():
        value = traits.get(trait)
        if isinstance(value, dict):  # Such as { melee = 50 }, which gives "+50% v melee".
            effects += [template.format(percent, against) for against, percent in value.items()]
        elif isinstance(value, list):
            effects += [template.format(item) for item in value]
        elif value:
            effects.append(template.format(value))
    return ", ".join(effects).replace("_", " ")
