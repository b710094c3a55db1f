"""Ending the battles that are pending on a board, each as it goes in the middle of its luck."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from math import ceil
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError
from battlecalc.games.aa.answer import answer
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import FIGHT, UNDEFENDED, Board, Pending
from battlecalc.games.aa.board.endings import Ending, victory
from battlecalc.games.aa.board.forces import forces_in, is_opposed
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import AdviceOptions, Request
from battlecalc.games.aa.planning.plan import with_room
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.turns.save import is_fought, pending_row
from battlecalc.result import Result, State
from battlecalc.story import Army

NOT_ENDED = NoteKind("its battle is left as it stands, and it has no row: {reason}")


class Ended(NamedTuple):
    position: Position
    endings: list[tuple[str, str]]
    """Each battle's place, with how it ended."""


def with_battles_ended(
    position: Position, request: Request, requests: Mapping[str, Request], notes: list[Note]
) -> Ended:
    """Each is fought as `requests` has it, or else as `request` does."""
    board = position.board
    pending = [battle for battle in board.battles if battle.kind in (FIGHT, UNDEFENDED)]
    # Troops land only once the sea battle is won.
    pending.sort(key=lambda battle: (not board.territories[battle.site].water, battle.site))
    endings = []
    for battle in progress.idle(pending):
        if battle.begun:
            notes.append(NOT_ENDED(battle.site, reason="it has begun."))
            continue
        before = position.board
        try:
            ending = _middle_ending(position, battle, requests.get(battle.site, request))
        except BattlecalcError as fault:
            notes.append(NOT_ENDED(battle.site, reason=fault.reason))
            continue
        position = position.resolve(battle.site, ending)
        if before.territories[battle.site].water:
            position = position.remove(_troops_lost(before, position.board, battle))
        endings.append((battle.site, _told(position.board, battle)))
    return Ended(position, endings)


def _middle_ending(position: Position, battle: Pending, request: Request) -> Ending:
    board, site, attacker = position.board, battle.site, battle.attacker
    forces = forces_in(board, site, attacker, request.place.scramble)
    fighters = battles.attackers(board, site, attacker)
    if not fighters:
        return Ending(attacker)
    if not is_opposed(board, forces):
        return victory(board, site, attacker)
    if not (forces.scramblers or is_fought(board, battle, [])):
        return Ending(attacker)

    plain = request._replace(
        armies=request.armies._replace(counter=()),
        advice=AdviceOptions(goal=request.goal if request.armies.counter else request.advice.goal),
    )
    row = pending_row(position, site, attacker, plain)
    plan = ask(position, row.request).plan
    with as_one_of_many(), progress.unwatched():
        result, _ = answer(position, row.request)
    middle = _middle_of(result, plan.waves[0], plan.defence)
    ours = _fate(board, fighters, plan.waves[0], middle.attacker)
    theirs = _fate(board, [*forces.defenders, *forces.scramblers], plan.defence, middle.defender)
    return Ending(attacker, [*ours.lost, *theirs.lost], [*ours.damaged, *theirs.damaged])


def _middle_of(result: Result, attack: Force, defence: Force) -> State:
    """Of the endings that have the median swing, the likeliest."""
    ours, theirs = attack.rules.prices(), defence.rules.prices()
    by_swing: dict[int, list[State]] = defaultdict(list)
    for ending in result.endings:
        swing = ours.of(ending.attacker.items()) - theirs.of(ending.defender.items())
        by_swing[swing].append(ending)
    still_to_pass = sum([float(ending.probability) for ending in result.endings]) / 2
    for swing in sorted(by_swing):
        still_to_pass -= sum([float(ending.probability) for ending in by_swing[swing]])
        if still_to_pass <= 0:
            break
    return max(by_swing[swing], key=lambda ending: ending.probability)


class Fate(NamedTuple):
    lost: list[Piece]
    damaged: list[Piece]


def _fate(board: Board, pieces: Sequence[Piece], force: Force, survivors: Army) -> Fate:
    """What becomes of a side's pieces, if the battle leaves it these units."""
    units = {unit.name: unit for unit in with_room(force).units()}
    hits_by_type: dict[str, list[int]] = defaultdict(list)
    for name, count in survivors.items():
        unit = units[name]
        hits_by_type[force.rules.units[unit.key].name] += [unit.damage] * count

    fate = Fate([], [])
    # A player saves the aircraft that can still fly farthest, and the ships with cargo.
    loads = Counter(piece.aboard for place in board.territories.values() for piece in place.pieces)
    for piece in sorted(pieces, key=lambda piece: (-loads[piece.number], piece.hits, piece.moved)):
        hits = sorted(hits_by_type[piece.type])
        if hits:
            hits_by_type[piece.type] = hits[1:]
            if hits[0] != piece.hits:
                fate.damaged.append(piece._replace(hits=hits[0]))
        elif board.type_of(piece).hit_points:
            fate.lost.append(piece)
    return fate


def _troops_lost(before: Board, after: Board, sea_battle: Pending) -> dict[str, list[Piece]]:
    """By shore, those that never land: all if the zone is not won, or the sunk ships' share."""
    zone, player = sea_battle.site, sea_battle.attacker
    sailed, afloat = (_transports(board, zone, player) for board in (before, after))
    share = afloat / sailed if sailed else 1
    if not _is_won(after, zone, player):
        share = 0
    lost = {}
    for battle in after.battles:
        troops = after.landed(battle.came_from.get(zone, ()))
        if drowned := troops[ceil(share * len(troops)) :]:
            lost[battle.site] = drowned
    return lost


def _transports(board: Board, zone: str, player: str) -> int:
    ships = [piece for piece in board.territories[zone].pieces if piece.owner == player]
    return len([ship for ship in ships if board.type_of(ship).capacity])


def _is_won(board: Board, zone: str, player: str) -> bool:
    enemies = battles.defenders(board, zone, player)
    ships = [piece for piece in enemies if board.type_of(piece).is_ship]
    return all(battles.is_ignorable(board, ship) for ship in ships)


def _told(board: Board, battle: Pending) -> str:
    site, attacker = battle.site, battle.attacker
    ours = _fighting(board, battles.attackers(board, site, attacker))
    theirs = _fighting(board, battles.defenders(board, site, attacker))
    if ours and theirs:
        return f"undecided, with {spell_pieces(ours)} against {spell_pieces(theirs)}"
    if theirs:
        return f"fails against {spell_pieces(theirs)}"
    if not ours:
        return "nobody is left"
    territory = board.territories[site]
    if territory.water:
        return f"won, with {spell_pieces(ours)} left"
    is_taken = board.between(attacker, territory.owner).allied
    return f"{'taken' if is_taken else 'cleared'}, with {spell_pieces(ours)} left"


def _fighting(board: Board, pieces: Sequence[Piece]) -> list[Piece]:
    return [piece for piece in pieces if board.type_of(piece).hit_points]
