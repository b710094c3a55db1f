"""A rule set's units and technologies, listed for `battlecalc units aa` and for completion."""

from __future__ import annotations

from battlecalc.games.aa.armies.reading import names_of
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.story import Section


def catalogue(rules: Rules) -> list[Section]:
    rows = [
        (
            unit.name,
            *map(str, (unit.cost, unit.attack, unit.defence)),
            _abilities(unit, rules),
            ", ".join(
                dict.fromkeys([n for n in names_of(key, unit)[:8] if n != unit.name.lower()])
            ),
        )
        for key, unit in rules.all_units().items()
    ]
    columns = "Unit", "Cost", "Att", "Def", "Abilities", "Other names"
    sections = [Section([f"The units of {rules.title}:"], columns, rows)]
    if rules.tech:
        sections.append(Section([f"Technologies: {', '.join(rules.tech)}."]))
    return sections


def _abilities(unit: Unit, rules: Rules) -> str:
    helped = [other.name for other in rules.units.values() if set(other.takes) & set(unit.gives)]
    abilities = {
        unit.domain: True,
        "two hits": unit.hit_points == 2 and not unit.damaged,
        "damaged": unit.damaged,
        "never hit": unit.hit_points == 0,
        f"supports {' and '.join(helped)}": helped,
        f"+{unit.landing_bonus} when landing": unit.landing_bonus,
        f"{unit.attack_dice} dice": unit.attack_dice > 1,
        "AA fire": unit.anti_air,
        f"bombards at {unit.bombard}": unit.bombard,
        "surprise strike": unit.submarine and rules.switches.surprise_strike != "none",
        "stops submarines": unit.destroyer,
        "defenceless": unit.defenceless,
        f"carries {unit.deck}": unit.deck and not unit.damaged,
        "raids": unit.raids,
    }
    return ", ".join([ability for ability, has in abilities.items() if has])
