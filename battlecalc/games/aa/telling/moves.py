"""Moves, as orders that a player can carry out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from battlecalc.games.aa.armies.force import Force
from battlecalc.result import Move
from battlecalc.story import spell
from battlecalc.text import printable


def moves_of(forces: Sequence[Force]) -> list[Move] | None:
    """The moves that bring the forces, or None if no force came across a board."""
    if not any(force.journey for force in forces):
        return None
    moves: list[Move] = []
    for force in forces:
        if not force.journey:
            continue
        # Each force's transports are numbered on from those of the forces before it.
        last_transport = max([move.transport or 0 for move in moves], default=0)
        moves += force.journey.moves(force, last_transport + 1)
    return moves


def orders(moves: Sequence[Move], non_combat: bool = False) -> list[str]:
    """A line for each move, but only one for all the moves of a ship that lands troops."""
    several_players = len({move.player for move in moves}) > 1
    verb = "unloads" if non_combat else "lands"
    lines = []
    # The moves of one transport are side by side, and share its number. Others have no number.
    for (player, transport), group in groupby(moves, lambda move: (move.player, move.transport)):
        grouped = list(group)
        texts = [_voyage(grouped, verb)] if transport else [_order(move) for move in grouped]
        for text in texts:
            lines.append(printable(f"{player}: {text}" if several_players else text))
    return lines


def _order(move: Move) -> str:
    """A move in words, such as `2 ftr from Germany via Poland to Ukraine; to land in Poland`."""
    start, *middle, end = move.route
    via = f" via {', '.join(middle)}" if middle else ""
    order = f"{spell(move.units)} from {start}{via} to {end}"
    if move.lands:
        return f"{order}; to land in {move.lands}"
    if move.airborne:
        return f"{order}; airborne"
    return order


def _voyage(moves: list[Move], verb: str) -> str:
    """One line for a transport's moves: loading and sailing in any order, and then unloading.

    For example: `a transport in SZ 5 loads 2 inf from Germany, sails to SZ 6, lands 2 inf in UK`.
    """
    *earlier_moves, unloading = moves
    ship = unloading.ship or "transport"
    last_zone, territory = unloading.route
    steps = []
    for move in earlier_moves:
        origin, *onward = move.route
        if ship in move.units:
            steps.append(f"sails to {', '.join(onward)}")
        else:
            steps.append(f"loads {spell(move.units)} from {origin}")
    steps.append(f"{verb} {spell(unloading.units)} in {territory}")

    sailings = [move for move in earlier_moves if ship in move.units]
    first_zone = sailings[0].route[0] if sailings else last_zone
    article = "an" if ship[0].lower() in "aeiou" else "a"
    return f"{article} {ship} in {first_zone} {', '.join(steps)}"
