"""A save's turn: a row for each battle that waits, and a note for all else that is pending."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.options import MOST_DAMAGE
from battlecalc.games.aa.triplea import board
from battlecalc.games.aa.triplea.game import FIGHT, RAID, UNDEFENDED, Game, Pending, Piece, Turn
from battlecalc.story import spell
from battlecalc.text import listing

SCRAMBLE = " (scramble)"
"""The ending of a label whose battle is only a what-if."""


class Row(NamedTuple):
    label: str
    options: dict[str, Any]
    """Keywords of `aa`."""
    swing: int | None = None
    """What happened, if the battle has been fought to the end."""
    fault: BattlecalcError | None = None
    """Why it cannot be solved, if that is already known."""


def rows_of_save(game: Game, name: str, notes: list[str]) -> list[Row]:
    assert game.turn
    turn = game.turn
    rows: list[Row] = []
    for battle in turn.battles:
        what = "raid" if battle.kind == RAID else "battle"
        if battle.begun:
            notes.append(f"{battle.site}: this {what} has begun, so it has no odds here.")
        elif battle.kind == RAID:
            rows += _raids(game, battle, notes)
        elif battle.kind == FIGHT and _is_defended(game, battle):
            rows.append(Row(battle.site, {"in_": battle.site}))
            notes += _landing_notes(game, turn, battle)
        elif battle.kind in (FIGHT, UNDEFENDED):
            waits = (
                f", once the battle in {listing(_blockers(battle))} is won"
                if _blockers(battle)
                else ""
            )
            notes.append(f"{battle.site} is undefended, and falls without dice{waits}.")
        else:
            notes.append(f"{battle.site}: its {battle.kind} cannot be modelled.")
    rows += _scrambles(game, turn)
    notes += _unmoved(game, turn)
    if not turn.battles:
        notes.append(_nothing_pending(turn, name))
    return sorted(rows, key=lambda row: row.label)


def _is_defended(game: Game, battle: Pending) -> bool:
    pieces = board.defenders(game, battle.site, battle.attacker, at_war_only=True)
    return any(not game.units[piece.type].flag("isInfrastructure") for piece in pieces)


def _blockers(battle: Pending) -> list[str]:
    return [site for site, kind in battle.waits_on if kind == FIGHT]


def _landing_notes(game: Game, turn: Turn, battle: Pending) -> Iterator[str]:
    if blockers := _blockers(battle):
        yield (
            f"{battle.site}: the landing waits on the sea battle in {listing(blockers)}. Its odds "
            "take it that every transport gets through."
        )
    ships = set(board.may_bombard(game, battle))
    rivals = [
        b.site for b in turn.battles if b is not battle and ships & set(board.may_bombard(game, b))
    ]
    if rivals and not turn.ships_chosen:
        yield (
            f"{battle.site} shares bombarding ships with {listing(rivals)}; here it has "
            f"{_listed(board.bombarding(game, battle)) or 'none of them'}."
        )
    if board.pending_in(game, battle.site, RAID) and game.properties.flag(
        "Raids May Be Preceeded By Air Battles"
    ):
        pieces = board.defenders(game, battle.site, battle.attacker, at_war_only=True)
        if any(game.units[piece.type].flag("canIntercept") for piece in pieces):
            yield (
                f"{battle.site}: its fighters are counted both here and against the raid, but "
                "must choose."
            )


def _listed(pieces: Iterable[Piece]) -> str:
    return spell(Counter(sorted(piece.type for piece in pieces)))


def _raids(game: Game, raid: Pending, notes: list[str]) -> Iterator[Row]:
    main = board.raid_target(game, raid)
    if main is None:
        notes.append(f"{raid.site}: the raid has nothing to bomb.")
        return
    if not raid.targets:
        notes.append(
            f"{raid.site}: the raid has no target yet, and is taken to bomb the {main.type}."
        )
    for target, bombers in raid.targets if len(raid.targets) > 1 else [(main, raid.attackers)]:
        cap = board.damage_left(game, raid.site, target)
        if cap == 0:
            notes.append(
                f"{raid.site}: the {target.type} can take no more damage, so its raid has no row."
            )
            continue
        if cap is None:
            notes.append(
                f"{raid.site}: only the victim's money limits the raid, and that is ignored."
            )
            cap = 3 * game.die_sides * len(bombers)
        barred = [
            p
            for p in bombers
            if target.type not in (game.units[p.type].names("bombingTargets") or [target.type])
        ]
        if barred:
            notes.append(
                f"{raid.site}: {_listed(barred)} may not bomb the {target.type}, but is "
                "counted as if it did."
            )
        options: dict[str, Any] = {"in_": raid.site, "raid": min(cap, MOST_DAMAGE)}
        if len(raid.targets) > 1:
            guns = board.raid_defenders(game, raid.site, raid.attacker, target)
            options |= {"attacker": _listed(bombers), "defender": _listed(guns)}
        yield Row(f"{raid.site} (raid{'' if target == main else ' on ' + target.type})", options)


def _scrambles(game: Game, turn: Turn) -> Iterator[Row]:
    """Aircraft may also start a battle in a zone that a landing comes from."""
    waiting = [b for b in turn.battles if b.kind in (FIGHT, UNDEFENDED) and not b.begun]
    sites = {b.site: b.attacker for b in waiting if b.kind == FIGHT}
    for battle in waiting:
        sites = dict.fromkeys(board.landing_zones(game, battle), battle.attacker) | sites
    for site, attacker in sites.items() if turn.may_scramble else ():
        if board.scramblers(game, site, attacker) and board.attackers(game, site, attacker):
            options = {"in_": site, "scramble": True}
            yield Row(
                site + SCRAMBLE,
                options if attacker == turn.player else options | {"att_player": attacker},
            )


def _unmoved(game: Game, turn: Turn) -> Iterator[str]:
    """The engine starts these battles only when the phase begins."""
    sites = {battle.site for battle in turn.battles}
    for site in game.territories if turn.player and turn.battles and turn.may_scramble else ():
        if site not in sites and board.is_contested(game, site, turn.player or ""):
            yield (
                f"{site}: units that have not moved stand beside enemies. Ask about that "
                "battle with --in."
            )


def _nothing_pending(turn: Turn, name: str) -> str:
    whose = f"the turn of the {turn.player}" if turn.player else "nobody's turn"
    return (
        f"No battle is pending: it is {whose}, at the step {turn.step} of round {turn.round}. To "
        f'weigh an attack: battlecalc aa --game "{name}" --in TERRITORY --from "ONE, ANOTHER"'
    )
