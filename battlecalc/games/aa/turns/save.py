"""A save's turn: a row for each battle that waits, and a note for all else that is pending.

To *scramble* is to fly defending aircraft from a nearby air base into a battle. The defender may
choose not to, so the battle with a scramble gets a separate *scramble row* beside its main row.
"""

from __future__ import annotations

from collections.abc import Iterator

from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import BattleKind, Board, Pending, Turn
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.turns.raids import raid_rows
from battlecalc.games.aa.turns.rows import Row, request_for_battle
from battlecalc.result import SCRAMBLE
from battlecalc.text import listing, the

BEGUN = NoteKind("this battle has begun, so it has no odds here.")
RAID_BEGUN = NoteKind("this raid has begun, so it has no odds here.")
UNKNOWN_BATTLE = NoteKind("its {kinds} cannot be modelled.")
NOBODY_FIRES = NoteKind("neither side can fire, so there is no battle.")
DECLINED = NoteKind("nothing there can attack, so the battle is taken to be declined.")
MAY_DECLINE = NoteKind("this battle may be declined.")
DECLINE_TO_BOMBARD = NoteKind(
    "this battle may be declined. Its ships bombard {shores} only if it is, as is taken here."
)
WAITS = NoteKind(
    "the landing waits on the sea battle in {zones}. Its odds take it that every transport gets "
    "through."
)
KAMIKAZE = NoteKind("a kamikaze strike in {zones} would stop the bombardment.")
INTERCEPTORS = NoteKind("its fighters are counted both here and against the raid, but must choose.")
UNMOVED = NoteKind(
    "units that have not moved stand beside enemies, and must fight. Ask about that with "
    "battlecalc aa --in."
)


def rows_of_save(position: Position, request: Request, notes: list[Note]) -> list[Row]:
    """The rows of a save's pending battles, raids and scrambles, sorted by label.

    `notes` gains what the odds assume, and word of whatever is pending but has no row.
    """
    board = position.board
    assert board.turn  # A save has a turn under way. Only a bare map has none.
    rows = _rows_of_pending(position, request, notes)
    rows += scramble_rows(position, request)
    notes += [UNMOVED(site) for site in _battles_without_a_move(board, board.turn)]
    if not board.battles:
        notes.append(_nothing_pending_note(board.turn))
    # Sorting puts each scramble row after the main row of its place.
    return sorted(rows, key=lambda row: row.label)


def _rows_of_pending(position: Position, request: Request, notes: list[Note]) -> list[Row]:
    """A row for each pending battle or raid that has odds. The others are told of in `notes`."""
    board = position.board
    asks_about_counters = bool(request.armies.counter)
    rows: list[Row] = []
    walkovers = []  # These are the undefended places, which fall without dice.
    for battle in board.battles:
        if note := _why_it_has_no_odds(battle):
            notes.append(note)
        elif battle.kind is BattleKind.RAID:
            rows += raid_rows(position, battle, request, notes)
        elif battles.is_defended(board, battle.site, battle.attacker):
            notes += _notes_on_whether_fought(board, battle)
            if is_fought(board, battle):
                notes += assumptions(board, battle)
                rows.append(pending_row(position, battle.site, battle.attacker, request))
        elif asks_about_counters and _walks_in_and_stays(board, battle):
            # The place falls without dice, but needs a row for the odds of the counter-attack.
            rows.append(pending_row(position, battle.site, battle.attacker, request))
        elif _is_abandoned(board, battle):
            continue  # Neither side is there, so there is nothing to tell.
        else:
            walkovers.append(battle)
    notes += _walkover_notes(walkovers)
    return rows


def _is_abandoned(board: Board, battle: Pending) -> bool:
    """Whether the battle is listed as a fight, but no attacker is there any more."""
    if battle.kind is not BattleKind.FIGHT:
        return False
    return not battles.attackers(board, battle.site, battle.attacker)


def _why_it_has_no_odds(battle: Pending) -> Note | None:
    """The note for a battle that has begun, or is of a kind not modelled. None for any other."""
    if battle.begun:
        return RAID_BEGUN(battle.site) if battle.kind is BattleKind.RAID else BEGUN(battle.site)
    if battle.kind not in (BattleKind.FIGHT, BattleKind.UNDEFENDED, BattleKind.RAID):
        return UNKNOWN_BATTLE(battle.site, kinds=battle.kind_name)
    return None


def pending_row(position: Position, site: str, attacker: str, request: Request) -> Row:
    """The row of the units that stand in a place, against the enemies there."""
    forces = forces_in(position.board, site, attacker, request.place.scramble)
    request = request.about(site, attacker)
    request = request_for_battle(request, position.board, site, forces)
    return Row(site, position, request)


def scramble_rows(position: Position, request: Request) -> Iterator[Row]:
    """A scramble row for each battle, or landing's sea zone, that aircraft could scramble into."""
    board = position.board
    if not (board.turn and board.turn.may_scramble):
        return  # No turn is under way, or the defenders' time to scramble is past.
    request = request.with_scramble(True)
    for site, attacker in _places_under_attack(board).items():
        # A battle can stay listed after its attackers have left, so they are looked for too.
        if scramblers(board, site, attacker) and battles.attackers(board, site, attacker):
            row = pending_row(position, site, attacker, request)
            yield row._replace(label=site + SCRAMBLE)


def _places_under_attack(board: Board) -> dict[str, str]:
    """The attacker of each place that is still to be fought for, and of each landing's sea zone."""
    attacker_by_place = {}
    for battle in board.battles:
        if battle.begun:
            continue  # A battle that has begun gets no row of any kind.
        if battle.kind not in (BattleKind.FIGHT, BattleKind.UNDEFENDED):
            continue  # Only these two kinds take a place. A raid, for one, does not.
        zones = battles.landing_zones(board, battle)
        for zone in zones:
            attacker_by_place[zone] = battle.attacker
        # Troops that walk into an undefended place take it at once. Troops that come by sea do not.
        is_taken_already = battle.kind is BattleKind.UNDEFENDED and not zones
        if not is_taken_already:
            attacker_by_place[battle.site] = battle.attacker
    return attacker_by_place


def _walks_in_and_stays(board: Board, battle: Pending) -> bool:
    """Whether the battle is on land, and has an attacker that can stay to hold the territory."""
    if board.territories[battle.site].water:
        return False
    attackers = battles.attackers(board, battle.site, battle.attacker)
    return board.can_be_held_by(battle.site, attackers)


def is_fought(board: Board, battle: Pending) -> bool:
    """Whether this battle for a defended place goes ahead, and is neither cancelled nor declined.

    An attacker who may decline is taken to fight, if any attacking unit has an attack value.
    """
    if battles.is_cancelled(board, battle.site, battle.attacker):
        return False  # The attackers have left, or neither side can fire.
    if not _may_still_decline(board, battle):
        return True
    attackers = battles.attackers(board, battle.site, battle.attacker)
    return any(board.type_of(piece).attack for piece in attackers)


def _may_still_decline(board: Board, battle: Pending) -> bool:
    """Whether the attacker can still choose not to fight, as it may against only submarines.

    The attacker loses that choice as soon as the turn's first battle begins.
    """
    assert board.turn  # A battle can be pending only in a turn.
    if board.turn.battles_have_begun:
        return False
    return battles.may_decline(board, battle.site, battle.attacker)


def _notes_on_whether_fought(board: Board, battle: Pending) -> list[Note]:
    """A note if neither side can fire, or if the attacker may decline the battle. Else no note."""
    site, player = battle.site, battle.attacker
    if battles.is_cancelled(board, site, player):
        # Either nobody can fire, or the attackers have left. Only the first cause gets a note.
        attackers_are_there = bool(battles.attackers(board, site, player))
        return [NOBODY_FIRES(site)] if attackers_are_there else []
    if not _may_still_decline(board, battle):
        return []  # The battle must be fought, which is the usual case.
    if not is_fought(board, battle):
        return [DECLINED(site)]  # The attacker may decline, and has no unit that can attack.
    if shores := _shores_bombarded_from(board, site):
        # Ships that fight at sea cannot also bombard. But both the row of this sea battle and the
        # rows of the shores count these ships, so the player is warned.
        return [DECLINE_TO_BOMBARD(site, shores=shores)]
    return [MAY_DECLINE(site)]


def _shores_bombarded_from(board: Board, zone: str) -> list[str]:
    """The places of the battles that ships in this zone bombard."""
    pieces_in_zone = set(board.territories[zone].pieces)
    shores = []
    for battle in board.battles:
        if pieces_in_zone.intersection(battles.bombarding(board, battle)):
            shores.append(battle.site)
    return shores


def assumptions(board: Board, battle: Pending) -> Iterator[Note]:
    """The notes on what a battle's odds assume of sea battles, bombardment and interceptors."""
    site, player = battle.site, battle.attacker
    # A landing is in doubt only if its sea zone has enemies that must be fought.
    sea_battles = [zone for zone in battle.waits_on if battles.is_contested(board, zone, player)]
    if sea_battles:
        yield WAITS(site, zones=sea_battles)
    yield from _bombardment_assumptions(board, battle)
    # A fighter that intercepts a raid on the place cannot also defend the place.
    if board.pending_in(site, BattleKind.RAID) and board.rules.raids_are_intercepted:
        defenders = battles.defenders(board, site, player)
        if any(board.type_of(piece).intercepts for piece in defenders):
            yield INTERCEPTORS(site)


def _bombardment_assumptions(board: Board, battle: Pending) -> Iterator[Note]:
    """The notes on ships that might bombard another shore instead, or be stopped by kamikaze."""
    site, player = battle.site, battle.attacker
    able_ships = set(battles.ships_able_to_bombard_for(board, battle))
    if not able_ships:
        return  # There is no bombardment to be in doubt.

    other_shores = _other_shores_in_range(board, battle, able_ships)
    # Until the player assigns the ships, `battles.bombarding` can only guess at their shores.
    has_yet_to_assign_ships = board.turn and not board.turn.bombarders_are_listed
    if other_shores and has_yet_to_assign_ships:
        ships_counted_here = spell_pieces(battles.bombarding(board, battle)) or "none of them"
        yield remark(
            f"{site} shares bombarding ships with {listing(other_shores)}; "
            f"here it has {ships_counted_here}."
        )

    zones = battles.landing_zones(board, battle)
    kamikaze_zones = [zone for zone in zones if battles.kamikaze_tokens(board, zone, player)]
    if kamikaze_zones:
        yield KAMIKAZE(site, zones=kamikaze_zones)


def _other_shores_in_range(board: Board, battle: Pending, ships: set[Piece]) -> list[str]:
    """The places of the landings, besides this battle, that any of the ships could bombard for."""
    shores = []
    for other in board.battles:
        if other is battle:
            continue
        if ships.intersection(battles.ships_able_to_bombard_for(board, other)):
            shores.append(other.site)
    return shores


def _walkover_notes(walkovers: list[Pending]) -> Iterator[Note]:
    """The notes on undefended places. Places that wait on the same sea battles share a note."""
    sites_by_zones: dict[tuple[str, ...], list[str]] = {}
    for battle in walkovers:
        sites_by_zones.setdefault(tuple(battle.waits_on), []).append(battle.site)
    for zones, sites in sites_by_zones.items():
        verbs = "are undefended, and fall" if len(sites) > 1 else "is undefended, and falls"
        when = f", once the battle in {listing(zones)} is won" if zones else ""
        yield remark(f"{listing(sites)} {verbs} without dice{when}.")


def _battles_without_a_move(board: Board, turn: Turn) -> list[str]:
    """The places where the player on turn must fight, but TripleA has yet to list a battle.

    The player's units began the turn beside enemies there, so no move has put a battle on the list.
    """
    if turn.player is None:
        return []  # It is nobody's turn, so nobody attacks.
    if turn.battles_have_begun:
        return []  # TripleA has listed every battle by then.
    if not board.battles and not board.has_yet_to_attack(turn.player):
        return []  # The combat move is over and nothing is pending, so no battle is still to come.
    unlisted = board.territories.keys() - {battle.site for battle in board.battles}
    return [site for site in sorted(unlisted) if battles.is_contested(board, site, turn.player)]


def _nothing_pending_note(turn: Turn) -> Note:
    """The note for a save with no battle: where the game stands, and what to ask instead."""
    whose = f"the turn of {the(turn.player)}" if turn.player else "nobody's turn"
    return remark(
        f"No battle is pending: it is {whose}, at the step {turn.step} of round {turn.round}. "
        "--targets shows what can be attacked, and --threats what can hit back."
    )
