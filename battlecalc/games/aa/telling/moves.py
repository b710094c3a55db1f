"""Moves, as orders that a player can carry out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from battlecalc.games.aa.armies.force import Force
from battlecalc.result import Move
from battlecalc.story import spell
from battlecalc.text import printable


def moves_of(forces: Iterable[Force]) -> list[Move] | None:
    """The moves that bring the forces, or None if no force came across a board."""
    journeys = [(force, force.journey) for force in forces if force.journey]
    if not journeys:
        return None
    moves: list[Move] = []
    for force, journey in journeys:
        # Each force's transports are numbered on from those of the forces before it.
        last_transport = max([move.transport or 0 for move in moves], default=0)
        moves += journey.moves(force, last_transport + 1)
    return moves


def orders(moves: Sequence[Move], non_combat: bool = False) -> list[str]:
    """A line for each move, but only one for all the moves of a ship that lands troops."""
    several_players = len({move.player for move in moves}) > 1
    verb = "unloads" if non_combat else "lands"
    lines = []
    for (player, transport), run in groupby(moves, lambda move: (move.player, move.transport)):
        made = list(run)
        texts = [_voyage(made, verb)] if transport else [_order(move) for move in made]
        for text in texts:
            lines.append(printable(f"{player}: {text}" if several_players else text))
    return lines


def _order(move: Move) -> str:
    start, *middle, end = move.route
    via = f" via {', '.join(middle)}" if middle else ""
    order = f"{spell(move.units)} from {start}{via} to {end}"
    if move.lands:
        return f"{order}; to land in {move.lands}"
    if move.airborne:
        return f"{order}; airborne"
    return order


def _voyage(moves: list[Move], verb: str) -> str:
    """One line for all that a ship does: where it loads and sails, and where it unloads."""
    *before, landing = moves
    ship = landing.ship or "transport"
    beach, shore = landing.route
    steps = []
    for move in before:
        origin, *onward = move.route
        if ship in move.units:
            steps.append(f"sails to {', '.join(onward)}")
        else:
            steps.append(f"loads {spell(move.units)} from {origin}")
    steps.append(f"{verb} {spell(landing.units)} in {shore}")

    # The ship starts where its first leg does or, if it never sails, at the beach.
    legs = [move for move in before if ship in move.units]
    start = legs[0].route[0] if legs else beach
    article = "an" if ship[0].lower() in "aeiou" else "a"
    return f"{article} {ship} in {start} {', '.join(steps)}"
