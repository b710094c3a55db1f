"""A turn as it has been divided: its rows, their orders, and what stays at home."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.forces import forces_in
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.board.trips import Kind, Spent, Trip
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import BEST_ANSWER, WIN, Request
from battlecalc.games.aa.turns.exposure import Exposure
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.aa.turns.safe_landing import with_safe_landings
from battlecalc.games.aa.turns.save import assumptions, pending_row, scramble_rows
from battlecalc.games.common.dividing.telling import verdict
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


def divided_turn(
    start: Position,
    candidates: CandidateMoves,
    trips: Sequence[Trip],
    proven: bool,
    request: Request,
    targets: Collection[str],
) -> TripleaTurn:
    """The unsolved rows of a division. The places in `targets` aim at a chance, not the goal."""
    combat_move = candidates.combat_move
    player = combat_move.player
    places = _in_order(candidates, trips)
    # Escorts that go only in case of a scramble have no battle, unless one is asked about.
    unfought = []
    if not request.place.scramble:
        unfought = [zone for zone in candidates.zones if combat_move.context.is_clear(zone)]
    position = start.apply(combat_move, trips).with_ships_bombarding(unfought)
    exposure = Exposure(position, player, request)
    trips = with_safe_landings(combat_move, trips, exposure)
    moves = combat_move.moves_by_place(trips, places)
    at_home = _at_home(candidates, trips)
    left = dict(sum(at_home.values(), Counter[str]()))
    prices = start.rules(player).prices()

    rows = []
    notes: list[Note] = []
    escorts: list[Move] = []
    for place in places:
        sent = [trip for trip in trips if trip.site == place]
        notes += combat_move.doubts(place, sent, trips)
        if place in unfought:
            escorts += moves[place]  # They are told of with the landing, which comes next.
            continue
        units = Counter(sorted(piece.type for trip in sent for piece in trip.fighters()))
        asked = _for_a_chance(request) if place in targets else request
        row = _row(position, place, player, asked)._replace(
            share=Share(dict(units), proven, left),
            moves=[*escorts, *moves[place]],
            cost=prices.of(units.items()),
        )
        rows.append(row)
        escorts = []
    if not request.place.scramble:
        visited = {*places, *[trip.zone for trip in trips]}
        rows += [row for row in scramble_rows(position, request) if row.place in visited]

    notes += _notes(position.board, places)
    losses = _ships_at_risk(candidates, trips, exposure)
    for zone, loss in losses.items():
        notes.append(SHIPS_AT_RISK(losses=f"{loss:.1f} in {zone}"))
    closing = verdict(_spelt_by_place(at_home), proven)
    at_risk = sum(losses.values())
    return TripleaTurn(rows, notes, closing=closing, proven=proven, ships_at_risk=at_risk)


def _spelt_by_place(armies: dict[str, Counter[str]]) -> str:
    parts = [f"{spell(units)} in {place}" for place, units in armies.items()]
    return printable("; ".join(parts))


def _row(position: Position, place: str, player: str, request: Request) -> Row:
    forces = forces_in(position.board, place, player, scramble=True)
    meets_scramblers = request.place.scramble and bool(forces.scramblers or forces.sea_battles)
    row = pending_row(position, place, player, request.with_scramble(meets_scramblers))
    if battles.attackers(position.board, place, player):
        return row
    return row._replace(fault=ImpossibleBattleError("all that can reach it is needed elsewhere."))


def _for_a_chance(request: Request) -> Request:
    """The request with no goal but success, which its order of loss must then serve."""
    goal = WIN if BEST_ANSWER in request.armies.counter else None
    return request._replace(advice=request.advice._replace(goal=goal))


def _ships_at_risk(
    candidates: CandidateMoves, trips: Sequence[Trip], exposure: Exposure
) -> dict[str, float]:
    """By zone, what the enemies can expect from the ships that the landings leave there."""
    losses = {}
    for zone in dict.fromkeys(trip.zone for trip in trips if trip.kind is Kind.LANDING):
        if zone not in candidates.sites:
            loss = exposure.expected_loss(zone, exposure.garrison_in(zone))
            if loss >= WORTH_A_NOTE:
                losses[zone] = loss
    return losses


def _in_order(candidates: CandidateMoves, trips: Sequence[Trip]) -> list[str]:
    """The places as they were named, but with a sea battle before the landing that waits on it."""
    places = []
    for site in candidates.sites:
        for trip in trips:
            if trip.site == site and trip.kind is Kind.LANDING and trip.zone in candidates.places:
                places.append(trip.zone)
        places.append(site)
    return list(dict.fromkeys(places))


def _at_home(candidates: CandidateMoves, trips: Sequence[Trip]) -> dict[str, Counter[str]]:
    """By where they are, the units that could have joined an attack and do not."""
    spent = Spent(stack for trip in trips for stack in trip.uses())
    able = dict.fromkeys(stack for trip in candidates.trips for stack in trip.uses())
    at_home: dict[str, Counter[str]] = {}
    for stack in sorted(able, key=lambda stack: (stack.origin, stack.unit_type.name)):
        # A base's launching room is a stack too, of a type with no name.
        name = stack.unit_type.name
        if name and stack.piece.owner == candidates.combat_move.player and spent.left(stack):
            at_home.setdefault(stack.origin, Counter())[name] += spent.left(stack)
    return at_home


def _notes(board: Board, places: list[str]) -> Iterator[Note]:
    for battle in board.battles:
        if battle.site not in places:
            continue
        yield from assumptions(board, battle)
        attackers = battles.attackers(board, battle.site, battle.attacker)
        if not (board.territories[battle.site].water or board.has_holder(battle.site, attackers)):
            yield NOT_TAKEN(battle.site)
    if others := sorted({battle.site for battle in board.battles} - {*places}):
        yield NOT_SHOWN(places=others)
