"""A turn as it has been divided: its rows, their orders, and what stays at home.

Of the `candidates`, the *sites* are the attacks that must be made, and the *zones* are the sea
battles that are fought only if a landing needs them. Together they are its *places*.

To *scramble* is to fly defending aircraft from a nearby air base into a battle. With --scramble
every row assumes that they do. Without it, each possible scramble gets a *scramble row* of its own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import Board, Pending
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Spent, Trip, TripKind
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import BEST_COUNTER, Request
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.aa.turns.safe_landing import with_safe_landings
from battlecalc.games.aa.turns.save import assumptions, pending_row, scramble_rows
from battlecalc.games.common.dividing.telling import verdict
from battlecalc.games.common.score import Goal
from battlecalc.result import Move, Share
from battlecalc.story import spell
from battlecalc.text import printable

NOT_TAKEN = NoteKind("no land unit goes there, so it can be cleared but not taken.")
NOT_SHOWN = NoteKind("The battles pending in {places} are left as they are, and are not shown.")
SHIPS_AT_RISK = NoteKind(
    "The landings leave ships that enemies can attack, unless more join them. Expect to lose "
    "about {losses}."
)
WORTH_A_NOTE = 0.5
"""The least expected loss of ships, in money, that is told of."""


class FoundDivision(NamedTuple):
    trips: list[Trip]
    proven: bool


def divided_turn(
    start: Position,
    candidates: CandidateMoves,
    division: FoundDivision,
    request: Request,
    targets: Collection[str],
) -> TripleaTurn:
    """The unsolved rows of a division, with its notes and a list of the units that stay at home.

    `targets` are the places for which the player asked a chance, as in `--take "France 98%"`.
    """
    combat_move = candidates.combat_move
    position = _position_after_moves(start, candidates, division.trips, request)
    exposure = Exposure(position, combat_move.player, request)
    # The new trips differ only in where aircraft land afterwards, so `position` needs no update.
    trips = with_safe_landings(combat_move, division.trips, exposure)

    rows = _attack_rows(position, candidates, division._replace(trips=trips), request, targets)
    if not request.place.scramble:
        rows += _scramble_rows_for_trips(position, candidates, trips, request)

    notes = _notes(position.board, candidates, trips)
    ship_losses = _ships_at_risk(candidates, trips, exposure)
    notes += [SHIPS_AT_RISK(losses=f"{loss:.1f} in {zone}") for zone, loss in ship_losses.items()]
    at_home = _spelt_by_place(_units_at_home(candidates, trips))
    closing = verdict(at_home, division.proven)  # "Left at home: ...", "This division is ...".
    return TripleaTurn(
        rows,
        notes,
        closing=closing,
        proven=division.proven,
        ships_at_risk=sum(ship_losses.values()),
    )


def _position_after_moves(
    start: Position, candidates: CandidateMoves, trips: Sequence[Trip], request: Request
) -> Position:
    """The position with the trips made. Escorts that turn out to have no sea battle bombard."""
    position = start.apply(candidates.combat_move, trips)
    return position.with_ships_bombarding(_zones_without_battle(candidates, request))


def _attack_rows(
    position: Position,
    candidates: CandidateMoves,
    division: FoundDivision,
    request: Request,
    targets: Collection[str],
) -> list[Row]:
    """A row for each battle of the division, with its share of the army and that share's moves."""
    player = candidates.combat_move.player
    prices = position.rules(player).prices()
    at_home: Counter[str] = Counter()
    for army in _units_at_home(candidates, division.trips).values():
        at_home += army

    rows = []
    for place, moves in _moves_by_battle(candidates, division.trips, request).items():
        # A place that needs a chance is fought for success, whatever the turn's --goal.
        asked = _aiming_at_success(request) if place in targets else request
        row = _battle_row(position, place, player, asked)
        sent = _units_sent_to(place, division.trips)
        share = Share(units=sent, proven=division.proven, left=dict(at_home))
        rows.append(row._replace(share=share, moves=moves, cost=prices.of(sent.items())))
    return rows


def _zones_without_battle(candidates: CandidateMoves, request: Request) -> list[str]:
    """The zones where escorts go only in case of a scramble, as no enemy ship there must be fought.

    There are none with --scramble, since the aircraft are then taken to come.
    """
    if request.place.scramble:
        return []
    return [zone for zone in candidates.optional_sea_battles if candidates.context.is_clear(zone)]


def _moves_by_battle(
    candidates: CandidateMoves, trips: Sequence[Trip], request: Request
) -> dict[str, list[Move]]:
    """The place of each battle, in the order of the rows, with the moves that its row tells of."""
    places = _places_in_order(candidates, trips)
    moves_by_place = candidates.combat_move.moves_by_place(trips, places)
    without_battle = _zones_without_battle(candidates, request)
    moves_by_battle = {}
    # A zone with no battle has no row, so its moves are told in the next place's. There always is
    # one, since `_places_in_order` lists a zone only ahead of the site that troops land in from it.
    waiting: list[Move] = []
    for place in places:
        if place in without_battle:
            waiting += moves_by_place[place]
        else:
            moves_by_battle[place] = waiting + moves_by_place[place]
            waiting = []
    return moves_by_battle


def _units_sent_to(place: str, trips: Sequence[Trip]) -> dict[str, int]:
    """The count of each type that the trips add to the battle there, in alphabetical order."""
    types = []
    for trip in trips:
        if trip.site == place:
            types += [piece.type for piece in trip.units_joining_battle()]
    return dict(Counter(sorted(types)))


def _scramble_rows_for_trips(
    position: Position, candidates: CandidateMoves, trips: Sequence[Trip], request: Request
) -> list[Row]:
    """The rows of the scrambles that could meet this division, in its battles or off its shores."""
    visited = {*_places_in_order(candidates, trips), *[trip.zone for trip in trips]}
    return [row for row in scramble_rows(position, request) if row.place in visited]


def _spelt_by_place(armies: dict[str, Counter[str]]) -> str:
    parts = [f"{spell(units)} in {place}" for place, units in armies.items()]
    return printable("; ".join(parts))


def _battle_row(position: Position, place: str, player: str, request: Request) -> Row:
    """The row of one attack. It has a fault if the division has no attackers for it."""
    # The turn's --scramble is dropped where it changes nothing, or the row would get a note on it.
    scramble = request.place.scramble and _scramble_could_matter(position.board, place, player)
    row = pending_row(position, place, player, request.with_scramble(scramble))
    if battles.attackers(position.board, place, player):
        return row
    return row._replace(fault=ImpossibleBattleError("all that can reach it is needed elsewhere."))


def _scramble_could_matter(board: Board, place: str, player: str) -> bool:
    """Whether aircraft can scramble to the place, or a landing there must wait on a sea battle."""
    forces_with_scramble = forces_in(board, place, player, scramble=True)
    return bool(forces_with_scramble.scramblers or forces_with_scramble.sea_battles)


def _aiming_at_success(request: Request) -> Request:
    """The request with its --goal replaced by success, which a best order of loss then serves."""
    # Success is the default, except that `--counter best` implies the goal `gain`.
    goal = Goal.WIN if BEST_COUNTER in request.armies.counter else None
    return request.with_goal(goal)


def _ships_at_risk(
    candidates: CandidateMoves, trips: Sequence[Trip], exposure: Exposure
) -> dict[str, float]:
    """By zone, the expected loss of the ships that the landings leave there, if it is notable."""
    landing_zones = dict.fromkeys(trip.zone for trip in trips if trip.kind is TripKind.LANDING)
    losses = {}
    for zone in landing_zones:
        if zone in candidates.sites:
            continue  # The zone is one of the attacks, with a row of its own.
        our_fleet = exposure.garrison_in(zone)
        loss = exposure.expected_loss(zone, our_fleet)
        if loss >= WORTH_A_NOTE:
            losses[zone] = loss
    return losses


def _places_in_order(candidates: CandidateMoves, trips: Sequence[Trip]) -> list[str]:
    """The places as they were named, but with a sea battle before the landing that waits on it."""
    places = []
    for site in candidates.sites:
        for trip in trips:
            lands_here = trip.site == site and trip.kind is TripKind.LANDING
            if lands_here and trip.zone in candidates.places:
                places.append(trip.zone)
        places.append(site)
    return list(dict.fromkeys(places))


def _units_at_home(candidates: CandidateMoves, trips: Sequence[Trip]) -> dict[str, Counter[str]]:
    """By where they are, the player's units that could have joined an attack and do not."""
    sent = Spent()  # This counts the units that the chosen trips take from each stack.
    for trip in trips:
        sent.update(trip.stack_of_each_unit())

    at_home: dict[str, Counter[str]] = {}
    for stack in _stacks_that_could_attack(candidates):
        if not_sent := sent.left(stack):
            army = at_home.setdefault(stack.origin, Counter())
            army[stack.unit_type.name] += not_sent
    return at_home


def _stacks_that_could_attack(candidates: CandidateMoves) -> list[Stack]:
    """The player's stacks that some candidate trip takes units from, by place and then by type."""
    stacks = []
    for trip in candidates.trips:
        for stack in trip.stack_of_each_unit():
            if stack.is_launch_capacity:
                continue  # It is a dummy with no units, which limits the number of airborne troops.
            if stack.piece.owner == candidates.combat_move.player:
                stacks.append(stack)
    return sorted(dict.fromkeys(stacks), key=lambda stack: (stack.origin, stack.unit_type.name))


def _notes(board: Board, candidates: CandidateMoves, trips: Sequence[Trip]) -> list[Note]:
    """The notes on a division's moves, on its battles, and on pending battles that it leaves."""
    places = _places_in_order(candidates, trips)
    notes: list[Note] = []
    for place in places:
        sent = [trip for trip in trips if trip.site == place]
        # The doubts are about the trips `sent` there, but depend on the whole turn's trips too.
        notes += candidates.combat_move.doubts(place, sent, trips_of_all_battles=trips)

    for battle in board.battles:
        if battle.site in places:
            notes += assumptions(board, battle)
            if _is_on_land_without_troops(board, battle):
                notes.append(NOT_TAKEN(battle.site))

    other_battles = {battle.site for battle in board.battles} - set(places)
    if other_battles:
        notes.append(NOT_SHOWN(places=sorted(other_battles)))
    return notes


def _is_on_land_without_troops(board: Board, battle: Pending) -> bool:
    """Whether the battle is for a territory, and has no attacker that could occupy it."""
    if board.territories[battle.site].water:
        return False
    attackers = battles.attackers(board, battle.site, battle.attacker)
    return not board.can_be_held_by(battle.site, attackers)
