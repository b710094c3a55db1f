"""Words and options that the player probably did not mean."""

from __future__ import annotations

from collections.abc import Iterator

from battlecalc.games.civ.modifiers import FORTIFIED, modifiers
from battlecalc.games.civ.reading import with_lower_ranks
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit, distinct, promotions
from battlecalc.games.common.options import changing_nothing
from battlecalc.text import listing

MOST_PAIRS_COMPARED = 500
"""With more pairs of units than this, finding an idle option would delay the answer."""


def notes(attackers: list[Unit], defenders: list[Unit], tile: Tile, model: str) -> Iterator[str]:
    attackers, defenders = distinct(attackers), distinct(defenders)
    for option, units in (("--att", attackers), ("--def", defenders)):
        for unit in units:
            yield from _missing_promotions(unit)
            if model == "engine" and unit.shows_its_wounds and unit.hp < FULL_HEALTH:
                now = float(unit.strength * unit.hp / FULL_HEALTH)
                yield (
                    f"{option}: {float(unit.strength):g} is taken as the strength at full health, "
                    f"so {now:g} now. If it is the one displayed, write it out of the full "
                    "strength, as in 1.8/3."
                )
    if tile.amphibious and any(unit.withdrawal for unit in attackers):
        yield "A unit that attacks from a ship cannot withdraw."
    for unit in defenders:
        found = modifiers(attackers[0], unit, tile)
        if unit.words.get("fortify") and not any(each.name == FORTIFIED for each in found):
            yield f"{unit.title} gains nothing from being fortified."
    yield from changing_nothing(_idle_options(attackers, defenders, tile))


def stack_notes(attackers: list[Unit], defenders: list[Unit], tile: Tile) -> Iterator[str]:
    for unit in distinct(attackers):
        if unit.total("blitz"):
            yield f"{unit.title} has Blitz, but attacks only once here."
        if "cannot_capture" in unit.traits and tile.city is not None:
            yield f"A {unit.title} can clear the city, but another unit must walk in."
    for unit in distinct(defenders):
        if "invisible" in unit.traits:
            yield f"The {unit.title} is taken to be seen, and so defends."


def _missing_promotions(unit: Unit) -> Iterator[str]:
    """Note each promotion that needs another which the unit lacks.

    Players often name only the last promotion, and the one that it needs is not added for them.
    """
    for name in unit.promotions:
        needs = promotions()[name].get("requires", ())
        if name in unit.traits.get("free_promotions", ()) or set(needs) & set(unit.promotions):
            continue
        if offered := [need for need in needs if _is_offered(need, unit)]:
            titles = listing([promotions()[need]["name"] for need in offered], "or")
            yield (
                f"{promotions()[name]['name']} needs {titles}, which is not counted here. "
                f"Add {offered[0]} if the unit has it."
            )


def _is_offered(promotion: str, unit: Unit) -> bool:
    """Whether a unit of this class can take the promotion. A bare strength can take any."""
    first_rank = promotions()[with_lower_ranks(promotion)[0]]
    classes = first_rank.get("offered_to")
    return not (classes and unit.traits) or unit.traits.get("combat_class") in classes


def _idle_options(attackers: list[Unit], defenders: list[Unit], tile: Tile) -> dict[str, bool]:
    """An option is idle if every duel has the same modifiers without it."""
    if any("bombard" in unit.words for unit in attackers):
        return {}

    def all_modifiers(ground: Tile) -> list[object]:
        return [modifiers(ours, theirs, ground) for ours in attackers for theirs in defenders]

    suspects = {"walls": 0, "bombarded": 0, "chichen_itza": False, "river": False}
    return {
        "--" + name.replace("_", "-"): all_modifiers(tile._replace(**{name: unset}))  # type: ignore[arg-type]
        == all_modifiers(tile)
        for name, unset in suspects.items()
        if getattr(tile, name) and len(attackers) * len(defenders) <= MOST_PAIRS_COMPARED
    }
