"""A turn as it has been divided: its rows, their orders, and what stays at home.

`candidates.sites` are the attacks that must be made. An *optional sea battle* is fought only if a
landing needs it. `candidates.places` has both the sites and the optional sea battles.

To *scramble* is to fly defending aircraft from a nearby air base into a battle. With --scramble
every row assumes that the defenders scramble. Without it, each possible scramble gets an extra
*scramble row*.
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
    places_needing_a_chance: Collection[str],
) -> TripleaTurn:
    """The unsolved rows of a division, with its notes and a list of the units that stay at home.

    `start` is the position before the combat move. With `--take "France 98%"`, France is one of
    the `places_needing_a_chance`.
    """
    combat_move = candidates.combat_move
    after_moves = _position_after_moves(start, candidates, division.trips, request)
    exposure = Exposure(after_moves, combat_move.player, request)
    # Only the places where aircraft land after their battles change, so `after_moves` still holds.
    division = division._replace(trips=with_safe_landings(combat_move, division.trips, exposure))

    rows = _attack_rows(after_moves, candidates, division, request, places_needing_a_chance)
    if not request.place.scramble:  # With --scramble, the attack rows have the scrambles in them.
        rows += _scramble_rows_for_trips(after_moves, candidates, division.trips, request)

    notes = _notes(after_moves.board, candidates, division.trips)
    ship_losses = _ships_at_risk(candidates, division.trips, exposure)
    notes += [SHIPS_AT_RISK(losses=f"{loss:.1f} in {zone}") for zone, loss in ship_losses.items()]
    at_home = _spelt_by_place(_units_at_home(candidates, division.trips))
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
    """The position with the trips made, and with ships bombarding if their zone has no battle."""
    position = start.apply(candidates.combat_move, trips)
    return position.with_ships_bombarding(_zones_without_battle(candidates, request))


def _attack_rows(
    position: Position,
    candidates: CandidateMoves,
    division: FoundDivision,
    request: Request,
    places_needing_a_chance: Collection[str],
) -> list[Row]:
    """A row for each battle of the division, with its share of the army and that share's moves."""
    player = candidates.combat_move.player
    prices = position.rules(player).prices()
    # Every row's share also lists all the units that no attack uses.
    at_home: Counter[str] = Counter()
    for army in _units_at_home(candidates, division.trips).values():
        at_home += army

    rows = []
    for place, moves in _moves_by_battle(candidates, division.trips, request).items():
        # A place that needs a chance is fought for success, whatever the turn's --goal.
        needs_a_chance = place in places_needing_a_chance
        row_options = _aiming_at_success(request) if needs_a_chance else request
        row = _battle_row(position, place, player, row_options)
        sent = _units_sent_to(place, division.trips)
        share = Share(units=sent, proven=division.proven, left=dict(at_home))
        rows.append(row._replace(share=share, moves=moves, cost=prices.of(sent.items())))
    return rows


def _zones_without_battle(candidates: CandidateMoves, request: Request) -> list[str]:
    """The sea zones where the search prepared for a sea battle, but the rows show none.

    Such a zone has no enemy ship that must be fought, so only a scramble would bring a battle.
    The rows assume that no aircraft scramble, unless the request has --scramble.
    """
    if request.place.scramble:
        return []
    return [zone for zone in candidates.optional_sea_battles if candidates.context.is_clear(zone)]


def _moves_by_battle(
    candidates: CandidateMoves, trips: Sequence[Trip], request: Request
) -> dict[str, list[Move]]:
    """The place of each battle, in the order of the rows, with the moves that its row tells of."""
    places = _places_in_order(candidates, trips)
    moves_to = candidates.combat_move.moves_by_place(trips, places)
    zones_without_battle = _zones_without_battle(candidates, request)
    moves_by_battle = {}
    # A sea zone with no battle has no row, so the moves to it are carried over to the next row.
    # There is always a next row: `_places_in_order` puts the zone before the shore that it serves.
    carried_over: list[Move] = []
    for place in places:
        if place in zones_without_battle:
            carried_over += moves_to[place]
        else:
            moves_by_battle[place] = carried_over + moves_to[place]
            carried_over = []
    return moves_by_battle


def _units_sent_to(place: str, trips: Sequence[Trip]) -> dict[str, int]:
    """The count of each type that the trips bound for the place bring, in alphabetical order."""
    types = []
    for trip in trips:
        if trip.site == place:
            types += [piece.type for piece in trip.units_joining_battle()]
    return dict(Counter(sorted(types)))


def _scramble_rows_for_trips(
    position: Position, candidates: CandidateMoves, trips: Sequence[Trip], request: Request
) -> list[Row]:
    """A row for each scramble that could meet this division's attacks or its landings' ships."""
    battle_places = _places_in_order(candidates, trips)
    # A landing's route ends in a sea zone. Aircraft may scramble there even if it has no battle.
    ends_of_routes = [trip.zone for trip in trips]
    # These rows also cover battles that were pending before the division, which are not wanted.
    all_rows = scramble_rows(position, request)
    return [row for row in all_rows if row.place in battle_places or row.place in ends_of_routes]


def _spelt_by_place(armies: dict[str, Counter[str]]) -> str:
    """The armies in words, such as `2 infantry in Poland; 1 tank in Germany`."""
    parts = [f"{spell(units)} in {place}" for place, units in armies.items()]
    return printable("; ".join(parts))


def _battle_row(position: Position, place: str, player: str, request: Request) -> Row:
    """The row of one attack. It has a fault if the division has no attackers for it."""
    # A row with a needless --scramble would get a note that the option changes nothing.
    scramble = request.place.scramble and _scramble_could_matter(position.board, place, player)
    row = pending_row(position, place, player, request.with_scramble(scramble))
    if battles.attackers(position.board, place, player):
        return row
    # `Division` has refused any site that no unit can reach, so the other attacks took the units.
    return row._replace(fault=ImpossibleBattleError("all that can reach it is needed elsewhere."))


def _scramble_could_matter(board: Board, place: str, player: str) -> bool:
    """Whether aircraft can scramble to the place, or a landing there must wait on a sea battle."""
    forces_with_scramble = forces_in(board, place, player, scramble=True)
    return bool(forces_with_scramble.scramblers or forces_with_scramble.sea_battles)


def _aiming_at_success(request: Request) -> Request:
    """The request with success as its goal, so that `--att-lose best` seeks the best chance."""
    if BEST_COUNTER in request.armies.counter:
        return request.with_goal(Goal.WIN)  # Otherwise `--counter best` would imply `gain`.
    # No --goal means success here. An explicit `--goal win` would ask for more at sea: to sink
    # every defender, and not just to control the zone.
    return request.with_goal(None)


def _ships_at_risk(
    candidates: CandidateMoves, trips: Sequence[Trip], exposure: Exposure
) -> dict[str, float]:
    """For each sea zone that troops land from, the notable expected loss of the ships left there.

    A zone that is a site is left out, since --counter tells what enemies can do to a site. The
    zone of an optional sea battle is kept, since the search weighs no counter-attack there.
    """
    landing_zones = dict.fromkeys(trip.zone for trip in trips if trip.kind is TripKind.LANDING)
    losses = {}
    for zone in landing_zones:
        if zone in candidates.sites:
            continue
        our_fleet = exposure.garrison_in(zone)
        loss = exposure.expected_loss(zone, our_fleet)
        if loss >= WORTH_A_NOTE:
            losses[zone] = loss
    return losses


def _places_in_order(candidates: CandidateMoves, trips: Sequence[Trip]) -> list[str]:
    """The places of the division's battles, in the order of their rows.

    The sites keep their order, except that a sea battle comes before the landing that waits on it.
    An optional sea battle is listed only if some trip lands troops from its zone.
    """
    places = []
    for site in candidates.sites:
        for trip in trips:
            lands_here = trip.site == site and trip.kind is TripKind.LANDING
            comes_from_a_sea_battle = trip.zone in candidates.places
            if lands_here and comes_from_a_sea_battle:
                places.append(trip.zone)
        places.append(site)
    # A zone may serve several landings, or be a site itself. Only its first mention is kept.
    return list(dict.fromkeys(places))


def _units_at_home(candidates: CandidateMoves, trips: Sequence[Trip]) -> dict[str, Counter[str]]:
    """For each place, the player's units there that could have joined an attack and do not."""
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
                continue  # Such a stack has no units: it only limits the number of airborne troops.
            # A landing may use an ally's transport, which is no part of the player's army.
            if stack.piece.owner == candidates.combat_move.player:
                stacks.append(stack)
    without_repeats = dict.fromkeys(stacks)
    return sorted(without_repeats, key=lambda stack: (stack.origin, stack.unit_type.name))


def _notes(board: Board, candidates: CandidateMoves, trips: Sequence[Trip]) -> list[Note]:
    """The notes on a division's moves, on its battles, and on pending battles that it leaves."""
    places = _places_in_order(candidates, trips)
    notes = _notes_on_moves(candidates, trips, places) + _notes_on_battles(board, places)
    other_battles = {battle.site for battle in board.battles} - set(places)
    if other_battles:
        notes.append(NOT_SHOWN(places=sorted(other_battles)))
    return notes


def _notes_on_moves(
    candidates: CandidateMoves, all_trips: Sequence[Trip], places: Sequence[str]
) -> list[Note]:
    """The notes on all that could make the trips to each of the places go otherwise."""
    notes: list[Note] = []
    for place in places:
        sent_there = [trip for trip in all_trips if trip.site == place]
        # The doubts are about the trips sent there, but depend on the whole turn's trips too.
        notes += candidates.combat_move.doubts(place, sent_there, trips_of_all_battles=all_trips)
    return notes


def _notes_on_battles(board: Board, places: Sequence[str]) -> list[Note]:
    """The notes on what the battles in these places take for granted, or cannot capture."""
    notes: list[Note] = []
    for battle in board.battles:
        if battle.site in places:
            notes += assumptions(board, battle)
            if _is_on_land_without_troops(board, battle):
                notes.append(NOT_TAKEN(battle.site))
    return notes


def _is_on_land_without_troops(board: Board, battle: Pending) -> bool:
    """Whether the battle is for a territory, and has no attacker that could occupy it."""
    if board.territories[battle.site].water:
        return False
    attackers = battles.attackers(board, battle.site, battle.attacker)
    return not board.can_be_held_by(battle.site, attackers)
