"""A save's turn: a row for each battle that waits, and a note for all else that is pending."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import FIGHT, RAID, UNDEFENDED, Board, Pending, Turn
from battlecalc.games.aa.board.bombing import aimed, damage_left, raid_defenders, targets_in
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.options import MOST_DAMAGE
from battlecalc.games.aa.turns.rows import SCRAMBLE, Row
from battlecalc.story import spell
from battlecalc.text import listing

MOST_A_BOMBER = 36
"""Three dice of twelve sides."""


def rows_of_save(board: Board, asked: Mapping[str, Any], notes: list[str]) -> list[Row]:
    assert board.turn
    rows: list[Row] = []
    walkovers: dict[str, list[str]] = {}
    for battle in board.battles:
        site, what = battle.site, "raid" if battle.kind == RAID else "battle"
        if battle.begun:
            notes.append(f"{site}: this {what} has begun, so it has no odds here.")
        elif battle.kind == RAID:
            rows += _raids(board, battle, notes)
        elif battle.kind not in (FIGHT, UNDEFENDED):
            notes.append(f"{site}: its {battle.kind} cannot be modelled.")
        elif battles.is_defended(board, site, battle.attacker):
            rows += _fight(board, battle, notes)
        elif asked.get("counter") and can_hold(board, site, battle.attacker):
            rows.append(Row(site, {"in_": site}))
        elif battle.kind == UNDEFENDED or battles.attackers(board, site, battle.attacker):
            first = listing(battle.waits_on) if battle.waits_on else ""
            walkovers.setdefault(first and f", once the battle in {first} is won", []).append(site)
    for waits, sites in walkovers.items():
        verbs = "are undefended, and fall" if sites[1:] else "is undefended, and falls"
        notes.append(f"{listing(sites)} {verbs} without dice{waits}.")
    rows += scramble_rows(board)
    notes += _unmoved(board, board.turn)
    if not board.battles:
        notes.append(_nothing_pending(board.turn))
    return [fitted(row.asking(asked), board) for row in sorted(rows, key=lambda row: row.label)]


def can_hold(board: Board, site: str, attacker: str) -> bool:
    types = map(board.type_of, battles.attackers(board, site, attacker))
    if board.territories[site].water:
        return any(own.is_ship for own in types) and battles.is_defended(board, site, attacker)
    return any(own.takes_land for own in types)


def fitted(row: Row, board: Board) -> Row:
    """Without the options for the whole turn that have no meaning for this battle."""
    site = row.options["in_"]
    attacker = next((b.attacker for b in board.battles if b.site == site), "")
    if "raid" in row.options:
        return row.without("counter", "need", "hold")
    if not (battles.is_defended(board, site, attacker) or row.options.get("scramble")):
        return row.without("hold", "att_lose", "def_lose")
    return row if can_hold(board, site, attacker) else row.without("counter")


def _fight(board: Board, battle: Pending, notes: list[str]) -> Iterator[Row]:
    site, player = battle.site, battle.attacker
    if battles.is_cancelled(board, site, player):
        if battles.attackers(board, site, player):
            notes.append(f"{site}: neither side can fire, so there is no battle.")
        return
    if board.turn and board.turn.may_scramble and battles.may_decline(board, site, player):
        if not any(board.type_of(p).attack for p in battles.attackers(board, site, player)):
            notes.append(
                f"{site}: nothing there can attack, so the battle is taken to be declined."
            )
            return
        shelled = [
            b.site
            for b in board.battles
            if {*battles.bombarding(board, b)} & {*board.territories[site].pieces}
        ]
        shelling = (
            f" Its ships bombard {listing(shelled)} only if it is, as is taken here."
            if shelled
            else ""
        )
        notes.append(f"{site}: this battle may be declined.{shelling}")
    notes += landing_notes(board, battle)
    yield Row(site, {"in_": site})


def landing_notes(board: Board, battle: Pending) -> Iterator[str]:
    site, player = battle.site, battle.attacker
    if blockers := [zone for zone in battle.waits_on if battles.is_contested(board, zone, player)]:
        yield (
            f"{site}: the landing waits on the sea battle in {listing(blockers)}. Its odds "
            "take it that every transport gets through."
        )
    ships = set(battles.may_bombard(board, battle))
    rivals = [
        b.site
        for b in board.battles
        if b is not battle and ships & set(battles.may_bombard(board, b))
    ]
    if rivals and board.turn and not board.turn.ships_chosen:
        own = listed(battles.bombarding(board, battle)) or "none of them"
        yield f"{site} shares bombarding ships with {listing(rivals)}; here it has {own}."
    zones = battles.landing_zones(board, battle) if ships else ()
    if struck := [zone for zone in zones if battles.kamikaze_tokens(board, zone, player)]:
        yield f"{site}: a kamikaze strike in {listing(struck)} would stop the bombardment."
    raided = board.pending_in(site, RAID) and board.rules.raids_are_intercepted
    if raided and any(board.type_of(p).intercepts for p in battles.defenders(board, site, player)):
        yield f"{site}: its fighters are counted both here and against the raid, but must choose."


def listed(pieces: Iterable[Piece]) -> str:
    return spell(Counter(sorted(piece.type for piece in pieces)))


def _raids(board: Board, raid: Pending, notes: list[str]) -> Iterator[Row]:
    site, aims = raid.site, aimed(board, raid)
    if not aims:
        notes.append(f"{site}: the raid has nothing to bomb.")
    elif not raid.targets:
        how = listing([f"the {target.type} with {listed(bombers)}" for target, bombers in aims])
        first = " The air battle is all in the first one's row." if aims[1:] else ""
        notes.append(f"{site}: the raid has no target yet, and is taken to bomb {how}.{first}")
    for place, (target, bombers) in enumerate(aims):
        cap = damage_left(board, site, target)
        if cap == 0:
            notes.append(
                f"{site}: the {target.type} can take no more damage, so its raid has no row."
            )
            continue
        if cap is None:
            notes.append(f"{site}: only the victim's money limits the raid, and that is ignored.")
            cap = MOST_A_BOMBER * len(bombers)
        options: dict[str, Any] = {"in_": site, "raid": min(cap, MOST_DAMAGE)}
        if place or (raid.targets and len(targets_in(board, site, raid.attacker)) > 1):
            guns = [p for p in raid_defenders(board, site, raid.attacker) if board.type_of(p).flak]
            options |= {"attacker": listed(bombers), "defender": listed([*guns, target])}
        yield Row(f"{site} (raid{' on ' + target.type if place else ''})", options)


def scramble_rows(board: Board) -> Iterator[Row]:
    """Aircraft may also start a battle in a zone that a landing comes from, or on its beach."""
    waiting = [b for b in board.battles if b.kind in (FIGHT, UNDEFENDED) and not b.begun]
    sites: dict[str, str] = {}
    for battle in waiting if board.turn and board.turn.may_scramble else ():
        zones = battles.landing_zones(board, battle)
        taken = battle.kind == UNDEFENDED and not zones
        sites |= dict.fromkeys(zones if taken else [*zones, battle.site], battle.attacker)
    for site, attacker in sites.items():
        if scramblers(board, site, attacker) and battles.attackers(board, site, attacker):
            whose = {} if board.turn and attacker == board.turn.player else {"att_player": attacker}
            yield Row(site + SCRAMBLE, {"in_": site, "scramble": True, **whose})


def _unmoved(board: Board, turn: Turn) -> Iterator[str]:
    """The engine starts these battles only when the phase begins."""
    if turn.player and turn.may_scramble and (turn.battles or board.order[:1] == [turn.player]):
        others = board.territories.keys() - {battle.site for battle in turn.battles}
        if sites := [
            site for site in sorted(others) if battles.is_contested(board, site, turn.player)
        ]:
            yield (
                f"{listing(sites)}: units that have not moved stand beside enemies, and must "
                "fight. Ask about that with battlecalc aa --in."
            )


def _nothing_pending(turn: Turn) -> str:
    whose = f"the turn of the {turn.player}" if turn.player else "nobody's turn"
    return (
        f"No battle is pending: it is {whose}, at the step {turn.step} of round {turn.round}. "
        "--targets shows what can be attacked, and --threats what can hit back."
    )
