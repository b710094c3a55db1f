"""Ending the battles that are pending on a board, each with its median outcome."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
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
from battlecalc.games.aa.planning.plan import with_damaged_forms
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.turns.save import is_fought, pending_row
from battlecalc.result import Result, State
from battlecalc.story import Army

NOT_ENDED = NoteKind("its battle is left as it stands, and it has no row: {reason}")


class BattlesEnded(NamedTuple):
    position: Position
    endings: list[tuple[str, str]]
    """Each battle's place, with how it ended."""


def with_battles_ended(
    position: Position, request: Request, requests: Mapping[str, Request], notes: list[Note]
) -> BattlesEnded:
    """End each pending battle. `requests` has the options for some places, `request` the rest's."""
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
            ending = _median_ending(position, battle, requests.get(battle.site, request))
        except BattlecalcError as fault:
            notes.append(NOT_ENDED(battle.site, reason=fault.reason))
            continue
        position = position.resolve(battle.site, ending)
        if before.territories[battle.site].water:
            position = position.remove(_troops_lost(before, position.board, battle))
        endings.append((battle.site, _ending_in_words(position.board, battle)))
    return BattlesEnded(position, endings)


def _median_ending(position: Position, battle: Pending, request: Request) -> Ending:
    """Who is lost and who is damaged, if the battle has its median outcome."""
    board, site, attacker = position.board, battle.site, battle.attacker
    forces = forces_in(board, site, attacker, request.place.scramble)
    fighters = battles.attackers(board, site, attacker)
    if not fighters:
        return Ending(attacker)
    if not is_opposed(board, forces):
        return victory(board, site, attacker)
    if not (forces.scramblers or is_fought(board, battle, [])):
        return Ending(attacker)

    row = pending_row(position, site, attacker, _without_answers_or_advice(request))
    plan = ask(position, row.request).plan
    with as_one_of_many(), progress.unwatched():
        result, _ = answer(position, row.request)
    median = _median_state(result, plan.waves[0], plan.defence)
    defenders = [*forces.defenders, *forces.scramblers]
    ours = _casualties(board, fighters, plan.waves[0], median.attacker)
    theirs = _casualties(board, defenders, plan.defence, median.defender)
    return Ending(attacker, [*ours.lost, *theirs.lost], [*ours.damaged, *theirs.damaged])


def _without_answers_or_advice(request: Request) -> Request:
    """The request for the battle alone. A goal that --counter implies still orders the losses."""
    goal = request.goal if request.armies.counter else request.advice.goal
    armies = request.armies._replace(counter=())
    return request._replace(armies=armies, advice=AdviceOptions(goal=goal))


def _median_state(result: Result, attack: Force, defence: Force) -> State:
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


class PiecesHit(NamedTuple):
    lost: list[Piece]
    damaged: list[Piece]


def _casualties(board: Board, pieces: Sequence[Piece], force: Force, survivors: Army) -> PiecesHit:
    """Which of a side's pieces are lost or damaged, if the battle leaves it these survivors."""
    units = {unit.name: unit for unit in with_damaged_forms(force).units()}
    hits_by_type: dict[str, list[int]] = defaultdict(list)
    for name, count in survivors.items():
        unit = units[name]
        hits_by_type[force.rules.units[unit.key].name] += [unit.damage] * count

    casualties = PiecesHit([], [])
    for piece in _best_saved_first(board, pieces):
        unclaimed = hits_by_type[piece.type]
        if unclaimed:
            hits = min(unclaimed)
            unclaimed.remove(hits)
            if hits != piece.hits:
                casualties.damaged.append(piece._replace(hits=hits))
        elif board.type_of(piece).hit_points:
            casualties.lost.append(piece)
    return casualties


def _best_saved_first(board: Board, pieces: Sequence[Piece]) -> list[Piece]:
    """A player saves the ships with cargo, the undamaged, and the aircraft that fly farthest."""
    cargo = Counter(piece.aboard for place in board.territories.values() for piece in place.pieces)
    return sorted(pieces, key=lambda piece: (-cargo[piece.number], piece.hits, piece.moved))


def _troops_lost(before: Board, after: Board, sea_battle: Pending) -> dict[str, list[Piece]]:
    """The troops that never land, by shore: all if the zone is not won, else the sunk share."""
    zone, player = sea_battle.site, sea_battle.attacker
    sailed = _count_transports(before, zone, player)
    afloat = _count_transports(after, zone, player)
    share = Fraction(afloat, sailed) if sailed else Fraction(1)
    if not _is_won(after, zone, player):
        share = Fraction(0)
    lost = {}
    for battle in after.battles:
        troops = after.landed(battle.came_from.get(zone, ()))
        landing = ceil(share * len(troops))
        if landing < len(troops):
            lost[battle.site] = troops[landing:]
    return lost


def _count_transports(board: Board, zone: str, player: str) -> int:
    ships = [piece for piece in board.territories[zone].pieces if piece.owner == player]
    return len([ship for ship in ships if board.type_of(ship).capacity])


def _is_won(board: Board, zone: str, player: str) -> bool:
    enemies = battles.defenders(board, zone, player)
    ships = [piece for piece in enemies if board.type_of(piece).is_ship]
    return all(battles.is_ignorable(board, ship) for ship in ships)


def _ending_in_words(board: Board, battle: Pending) -> str:
    """How the battle ended, in words. The board is that after the battle."""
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
