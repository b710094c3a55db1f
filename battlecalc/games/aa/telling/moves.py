"""Moves, as orders that a player can carry out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby

from battlecalc.games.aa.armies.force import Force
from battlecalc.result import Move
from battlecalc.story import spell
from battlecalc.text import printable


def moves_of(forces: Iterable[Force]) -> list[Move] | None:
    """None if no force came across a board."""
    journeys = [(force, force.journey) for force in forces if force.journey]
    moves: list[Move] = []
    for force, journey in journeys:
        moves += journey.moves(force, 1 + max([move.transport or 0 for move in moves], default=0))
    return moves if journeys else None


def orders(moves: Sequence[Move]) -> list[str]:
    """A line a move, but one for all those of a transport."""
    several, lines = len({move.player for move in moves}) > 1, []
    for (player, transport), run in groupby(moves, lambda move: (move.player, move.transport)):
        made = list(run)
        own = [_voyage(made)] if transport else map(_order, made)
        lines += [printable(f"{player}: {line}" if several else line) for line in own]
    return lines


def _order(move: Move) -> str:
    start, *middle, end = move.route
    via = f" via {', '.join(middle)}" if middle else ""
    after = f"; to land in {move.lands}" if move.lands else "; airborne" * bool(move.airborne)
    return f"{spell(move.units)} from {start}{via} to {end}{after}"


def _voyage(moves: list[Move]) -> str:
    *before, landing = moves
    zone, steps = landing.route[0], []
    for move in reversed(before):
        # Only a leg at sea names the ship.
        if move.units.keys() <= landing.units.keys():
            steps.append(f"loads {spell(move.units)} from {move.route[0]}")
        else:
            steps.append(f"sails to {', '.join(move.route[1:])}")
            zone = move.route[0]
    steps = [*reversed(steps), f"lands {spell(landing.units)} in {landing.route[1]}"]
    return f"a transport in {zone} {', '.join(steps)}"
