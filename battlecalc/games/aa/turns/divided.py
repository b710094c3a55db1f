"""A turn as it has been divided: its rows, their orders, and what stays at home."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.candidates import CandidateMoves
from battlecalc.games.aa.board.scrambling import scramblers
from battlecalc.games.aa.board.sequel import after_moves
from battlecalc.games.aa.board.trips import Kind, Spent, Trip
from battlecalc.games.aa.notes import for_a_turn
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.triplea.rules import GameRules
from battlecalc.games.aa.turns.rows import SCRAMBLE, Row, TripleaTurn, options_for
from battlecalc.games.aa.turns.save import fitted, landing_notes, scramble_rows
from battlecalc.games.common.dividing.telling import verdict
from battlecalc.result import Share
from battlecalc.story import spell
from battlecalc.text import listing, printable


def divided_turn(
    source: GameRules,
    candidates: CandidateMoves,
    trips: Sequence[Trip],
    proven: bool,
    asked: Mapping[str, Any],
    notes: list[str],
) -> TripleaTurn:
    combat_move, places = candidates.combat_move, _in_order(candidates, trips)
    board, moves = after_moves(combat_move, trips), combat_move.moves_by_place(trips, places)
    home = _at_home(candidates, trips)
    left = dict(sum(home.values(), Counter[str]()))
    rows = []
    for place in places:
        own = [trip for trip in trips if trip.site == place]
        units = Counter(sorted(piece.type for trip in own for piece in trip.fighters()))
        row = Row(
            place,
            {"in_": place, "att_player": combat_move.player},
            share=Share(dict(units), proven, left),
            moves=moves[place],
        ).asking(asked)
        if not scramblers(board, place, combat_move.player):
            row = row.without("scramble")
        if not battles.attackers(board, place, combat_move.player):
            row = row._replace(
                fault=ImpossibleBattleError("all that can reach it is needed elsewhere.")
            )
        rows.append(fitted(row, board))
        notes += for_a_turn(combat_move.doubts(place, own, trips))
    beaches = {trip.zone for trip in trips}
    for row in () if asked.get("scramble") else scramble_rows(board):
        if row.label.removesuffix(SCRAMBLE) in {*places, *beaches}:
            rows.append(fitted(row.asking(asked), board))
    notes += _notes(board, places)
    staying = "; ".join([f"{spell(units)} in {place}" for place, units in home.items()])
    closing = verdict(printable(staying), proven)
    return TripleaTurn(source.name, source.on(board), rows, notes, closing=closing)


def _in_order(candidates: CandidateMoves, trips: Sequence[Trip]) -> list[str]:
    """As they were named, but with a sea battle before the landing that waits on it."""
    places = []
    for site in candidates.sites:
        zones = [trip.zone for trip in trips if trip.site == site and trip.kind == Kind.LANDING]
        places += [*[zone for zone in zones if zone in candidates.places], site]
    return list(dict.fromkeys(places))


def _at_home(candidates: CandidateMoves, trips: Sequence[Trip]) -> dict[str, Counter[str]]:
    """By where they are, the units that could have joined an attack."""
    spent = Spent(stack for trip in trips for stack in trip.uses())
    able = dict.fromkeys(stack for trip in candidates.trips for stack in trip.uses())
    home: dict[str, Counter[str]] = {}
    for stack in sorted(able, key=lambda stack: (stack.origin, stack.unit_type.name)):
        if (
            stack.unit_type.name
            and stack.piece.owner == candidates.combat_move.player
            and spent.left(stack)
        ):
            home.setdefault(stack.origin, Counter())[stack.unit_type.name] += spent.left(stack)
    return home


def _notes(board: Board, places: list[str]) -> Iterator[str]:
    for battle in board.battles:
        if battle.site in places:
            yield from landing_notes(board, battle)
            types = map(board.type_of, battles.attackers(board, battle.site, battle.attacker))
            if not (board.territories[battle.site].water or any(own.is_land for own in types)):
                yield f"{battle.site}: no land unit goes there, so it can be cleared but not taken."
    if others := sorted({battle.site for battle in board.battles} - {*places}):
        yield f"The battles pending in {listing(others)} are left as they are, and are not shown."


def typed_out(row: Row) -> dict[str, Any] | None:
    """Its armies in words, for a save in which its moves have not been made. None if no battle."""
    question = ask(options_for(row.options))
    board = cast(Board, question.source.board)
    plan, site, player = question.plan, row.options["in_"], question.sides.placed.attacker.name
    typed: dict[str, Any] = {"attacker": spell(plan.waves[0].army()), "att_player": player}
    typed |= {"landed": spell(plan.waves[0].landed)} if plan.waves[0].landed else {}
    bystanders = battles.defenders(board, site, player, at_war_only=False)
    if bystanders != battles.defenders(board, site, player):
        typed |= {"defender": spell(plan.defence.army()), "scramble": False}
    typed["counter"] = [spell(counter.army()) for counter in plan.counters or ()]
    options = {name: value for name, value in (row.options | typed).items() if value}
    return options if plan.defence.troops or plan.counters else None
