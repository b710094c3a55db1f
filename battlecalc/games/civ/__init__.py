"""Civilization IV: Beyond the Sword. A duel, or stack against stack."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.civ import legality
from battlecalc.games.civ.defender import pick_defender
from battlecalc.games.civ.duel import Setting
from battlecalc.games.civ.models import MODELS
from battlecalc.games.civ.notes import notes, stack_notes
from battlecalc.games.civ.reading import read_stack
from battlecalc.games.civ.telling import tell, with_pick
from battlecalc.games.civ.tile import Tile, checked, read_percent, read_terrain
from battlecalc.games.civ.unit import Unit
from battlecalc.games.common.arguments import Names, joined, taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.games.common.options import (
    SolveOptions,
    changing_nothing,
    check_size,
    choice,
    exclude,
)
from battlecalc.result import Result

MOST_DEFENCE = 1_000
"""In percent. It is far above any city's, and only catches slips."""
MOST_IN_A_STACK = 100
"""The most units a side when several attack. One attacker may face more."""


@audited
@taking_numpy
def civ(
    attacker: str | float | Names,
    defender: str | float | Names,
    *,
    model: str | None = None,
    att_order: str | None = None,
    fortified: bool = False,
    terrain: str | Sequence[str] = (),
    city: int | str | None = None,
    walls: int | str | None = None,
    bombarded: int | str | None = None,
    chichen_itza: bool = False,
    river: bool = False,
    amphibious: bool = False,
    difficulty: str | None = None,
    free_win: bool = False,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a fight in Civilization IV. The options are those of `battlecalc civ`."""
    attacker, defender = joined(attacker), joined(defender)
    request = SolveOptions(exact, rounds, first_loss, states, diagram)
    tile = checked(
        Tile(
            read_terrain(terrain),
            read_percent("--city", city, MOST_DEFENCE),
            read_percent("--walls", walls, MOST_DEFENCE) or 0,
            read_percent("--bombarded", bombarded, 100) or 0,
            chichen_itza=chichen_itza,
            river=river,
            amphibious=amphibious,
            difficulty=difficulty,
            free_win=free_win,
        )
    )
    searching = att_order is not None and choice("order", att_order, ["listed", "best"]) == "best"
    remarks: list[str] = []
    attackers = read_stack(attacker, "--att", remarks)
    defenders = read_stack(defender, "--def", remarks)
    if fortified:
        defenders = _fortified(defenders, remarks)
    if len(attackers) > 1:
        result = _stacks(attackers, defenders, tile, model, request, searching, remarks)
    else:
        result = _duel(attackers[0], defenders, tile, model, request, remarks)
        if searching:
            remarks.append("--att-order changes nothing with one attacker.")
            result = result._replace(battle={**result.battle, "att_order": "best"})
    echo = {**result.battle, "fortified": fortified}
    return result._replace(battle=echo, notes=list(dict.fromkeys([*remarks, *result.notes])))


def _fortified(defenders: list[Unit], remarks: list[str]) -> list[Unit]:
    fortified = [unit.fortified() for unit in defenders]
    remarks += changing_nothing({"--fortified": fortified == defenders})
    return fortified


def _setting(units: list[Unit], tile: Tile, model: str | None, request: SolveOptions) -> Setting:
    """The setting of the duels. The default model is the engine if any unit is typed by name."""
    if model is None:
        model = "engine" if any(unit.traits for unit in units) else "formula"
    model = choice("model", model, list(MODELS))
    if model == "formula":
        legality.check_formula(units, tile)
    return Setting(tile, model, request.method(), request.first_loss)


def _duel(
    attacker: Unit,
    listed: list[Unit],
    tile: Tile,
    model: str | None,
    request: SolveOptions,
    remarks: list[str],
) -> Result:
    """One attacker's fight, with the defender that the game picks from those listed."""
    legality.check_attackers([attacker], tile)
    stack = legality.able_to_defend([attacker], listed, tile, remarks)
    setting = _setting([attacker, *stack], tile, model, request)
    pick = pick_defender(attacker, stack, tile, MODELS[setting.model]) if len(stack) > 1 else None
    defender = stack[pick.place if pick else 0]
    legality.check_limit(attacker, defender)
    setting = setting._replace(tile=legality.with_barbarians([attacker], [defender], tile))
    result = tell(setting.fight(attacker, defender), setting, request)
    remarks += notes([attacker], stack, tile, setting.model)
    if pick is None:
        return result
    from battlecalc.games.civ.stacks import with_the_rest

    remarks += stack_notes([attacker], stack, tile)
    return with_the_rest(
        with_pick(result, stack, pick),
        attacker,
        stack,
        setting._replace(method=setting.method._replace(trace=False)),
    )


def _stacks(
    attackers: list[Unit],
    listed: list[Unit],
    tile: Tile,
    model: str | None,
    request: SolveOptions,
    searching: bool,
    remarks: list[str],
) -> Result:
    """Several attackers' fights, after any bombardment. `searching` seeks the best order."""
    from battlecalc.games.civ.siege import after_bombardment
    from battlecalc.games.civ.stacks import StackAttack, tell_stacks

    for option, units in (("--att", attackers), ("--def", listed)):
        check_size(option, len(units), MOST_IN_A_STACK, " when several attack")
    single = {"--rounds": request.rounds, "--first-loss": request.first_loss, **request.tracing()}
    exclude("several attackers", single, "it describes a single duel")
    exclude("several attackers", {"--free-win": tile.free_win}, "free wins run out on the way")
    legality.check_attackers(attackers, tile)
    bombarding = [unit for unit in attackers if "bombard" in unit.words]
    others = [unit for unit in attackers if "bombard" not in unit.words]
    stack = legality.able_to_defend(others, listed, tile, remarks)
    fighting, idle = legality.able_to_attack(others, stack, tile, remarks)
    setting = _setting([*attackers, *stack], tile, model, request)
    tile = after_bombardment(bombarding, legality.with_barbarians(fighting, stack, tile), remarks)
    remarks += [
        *notes([*fighting, *bombarding], stack, tile, setting.model),
        *stack_notes(fighting, stack, tile),
    ]
    attack = StackAttack(fighting, bombarding, idle, stack, setting._replace(tile=tile))
    return tell_stacks(attack, request, searching)
