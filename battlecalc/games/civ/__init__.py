"""Civilization IV: Beyond the Sword. One attacker against a unit or a stack."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from battlecalc.games.civ import legality
from battlecalc.games.civ.duel import Fight
from battlecalc.games.civ.models import MODELS
from battlecalc.games.civ.notes import notes
from battlecalc.games.civ.reading import read_stack
from battlecalc.games.civ.stack import pick_defender
from battlecalc.games.civ.telling import tell, with_pick
from battlecalc.games.civ.tile import Tile, checked, read_percent, read_terrain
from battlecalc.games.common.audit import audited
from battlecalc.games.common.options import Request, choice
from battlecalc.result import Result

MOST_DEFENCE = 1_000


@audited
def civ(
    attacker: str | float,
    defender: str | float,
    *,
    model: str | None = None,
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
    request = Request(exact, rounds, first_loss, states, diagram)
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
    remarks: list[str] = []
    ours = legality.check_attacker(read_stack(attacker, "--att", remarks), tile)
    listed = read_stack(defender, "--def", remarks)
    stack = legality.able_to_defend(ours, listed, tile)
    if model is None:
        model = "engine" if any(unit.traits for unit in (ours, *stack)) else "formula"
    model = choice("model", model, list(MODELS))
    if model == "formula":
        legality.check_formula([ours, *stack], tile)

    pick = pick_defender(ours, stack, tile, MODELS[model]) if len(stack) > 1 else None
    theirs = stack[pick.place if pick else 0]
    legality.check_duel(ours, theirs, tile)
    if ours.barbarian or theirs.barbarian:
        tile = tile._replace(difficulty=tile.level)
    withdrawal = Fraction(0) if amphibious else ours.withdrawal
    fight = Fight(ours, theirs, MODELS[model](ours, theirs, tile), withdrawal, first_loss)
    result = tell(fight, model, tile, request)
    remarks += [
        f"{unit.title} cannot defend against {ours.title}, and is left out."
        for unit in listed
        if unit not in stack
    ]
    remarks += notes([ours], stack, tile, model)
    return (with_pick(result, stack, pick) if pick else result)._replace(notes=remarks)
