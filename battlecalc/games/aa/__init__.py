"""Axis & Allies: the papers' standard battle, six editions, house rules, and TripleA's games."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

from battlecalc.games.aa.answer import answer
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.notes import for_one_battle
from battlecalc.games.aa.options import read_request
from battlecalc.games.common.arguments import Names, taking_numpy
from battlecalc.games.common.audit import audited
from battlecalc.result import Result
from battlecalc.story import Army


@audited
@taking_numpy
def aa(
    attacker: str | Army | Names = "",
    defender: str | Army | Names = "",
    *,
    rules: str | int | PathLike[str] | None = None,
    game: str | int | PathLike[str] | None = None,
    att_lose: str | Sequence[str] | None = None,
    def_lose: str | Sequence[str] | None = None,
    keep_land: int | None = None,
    retreat_at: int | str | None = None,
    retreat: str | None = None,
    retreat_below: str | float | None = None,
    in_progress: bool = False,
    landed: str | Army | Names | None = None,
    at_sea: bool = False,
    low_luck: bool | None = None,
    no_low_luck: bool = False,
    att_submerge: bool = False,
    def_submerge: bool = False,
    att_tech: str | Sequence[str] = (),
    def_tech: str | Sequence[str] = (),
    att_player: str | None = None,
    def_player: str | None = None,
    in_: str | None = None,
    from_: str | Sequence[str] = (),
    scramble: bool = False,
    all_in: bool = False,
    war: str | Sequence[str] = (),
    place: str | Sequence[str] = (),
    move: str | Sequence[str] = (),
    remove: str | Sequence[str] = (),
    keep: str | Sequence[str] = (),
    terrain: str | Sequence[str] = (),
    kamikaze: int | None = None,
    then: str | Army | Sequence[str | Army] = (),
    counter: str | Army | Sequence[str | Army] | None = None,
    raid: int | None = None,
    need: str | float | None = None,
    hold: str | float | None = None,
    goal: str | None = None,
    worth: int | None = None,
    att_buy: int | None = None,
    def_buy: int | None = None,
    buy_from: str | Sequence[str] | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Axis & Allies. The options are those of `battlecalc aa`."""
    request = read_request(locals())  # So far, the only locals are the arguments.
    notes_on_rules: list[str] = []
    source = load(request.rules, notes_on_rules)  # It adds to the list.
    result, notes = answer(source, request)
    return result._replace(notes=[*notes_on_rules, *for_one_battle(notes)])
