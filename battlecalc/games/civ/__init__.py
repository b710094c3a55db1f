"""Civilization IV: Beyond the Sword. A duel, or stack against stack.

`reading.py` turns each side's text into units. `one_attacker.py` and `many_attackers.py` then lead
through the two sorts of fight. A duel's rules are in `modifiers.py`, `models.py` and `duel.py`.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.civ.one_attacker import fight_one_attacker
from battlecalc.games.civ.reading import read_stack
from battlecalc.games.civ.request import CivRequest
from battlecalc.games.civ.tile import Tile, complete_tile, read_percent, read_terrain
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.common.arguments import Names, joined, taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.games.common.options import SolveOptions, changing_nothing, choice
from battlecalc.result import Result

MOST_DEFENCE = 1_000
"""In percent. It is far above any city's, and only catches slips."""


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
    attacker, defender = joined(attacker), joined(defender)  # A list of names becomes one text.
    tile = Tile(
        terrain=read_terrain(terrain),
        city=read_percent("--city", city, most=MOST_DEFENCE),
        walls=read_percent("--walls", walls, most=MOST_DEFENCE) or 0,
        bombarded=read_percent("--bombarded", bombarded, most=100) or 0,
        chichen_itza=chichen_itza,
        river=river,
        amphibious=amphibious,
        difficulty=difficulty,
        free_win=free_win,
    )
    request = CivRequest(
        tile=complete_tile(tile),
        model_name=model,
        wants_best_order=_wants_best_order(att_order),
        options=SolveOptions(exact, rounds, first_loss, states, diagram),
    )

    notes: list[str] = []  # Each step below adds its own.
    attackers = read_stack(attacker, "--att", notes)
    defenders = read_stack(defender, "--def", notes)
    if fortified:
        defenders = _fortify_all(defenders, notes)
    result = _fight(attackers, defenders, request, notes)

    each_note_once = list(dict.fromkeys([*notes, *result.notes]))
    return result._replace(battle={**result.battle, "fortified": fortified}, notes=each_note_once)


def _wants_best_order(att_order: str | None) -> bool:
    if att_order is None:
        return False
    return choice("order", att_order, ["listed", "best"]) == "best"


def _fortify_all(defenders: list[CivUnit], notes: list[str]) -> list[CivUnit]:
    """Return the defenders as `--fortified` makes them, with a note if it changes none."""
    fortified = [unit.fully_fortified() for unit in defenders]
    none_changed = fortified == defenders
    notes += changing_nothing({"--fortified": none_changed})
    return fortified


def _fight(
    attackers: list[CivUnit], defenders: list[CivUnit], request: CivRequest, notes: list[str]
) -> Result:
    if len(attackers) == 1:
        return fight_one_attacker(attackers[0], defenders, request, notes)
    # A plain duel starts sooner without the code for stacks.
    from battlecalc.games.civ.many_attackers import fight_many_attackers

    return fight_many_attackers(attackers, defenders, request, notes)
