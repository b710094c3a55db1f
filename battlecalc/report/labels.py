"""Finding room for a picture's labels, so that none covers another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import cos, sin, tau
from typing import NamedTuple

RINGS = 24
"""A label is tried at so many distances from its place, each half of its height further."""

MOST_DIRECTIONS = 24
"""Wider rings have more spots, up to one every 15 degrees."""


class Box(NamedTuple):
    """A rectangle by its centre, with y downward."""

    x: float
    y: float
    width: float
    height: float

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def top(self) -> float:
        return self.y - self.height / 2

    def overlaps(self, other: Box) -> bool:
        across = abs(self.x - other.x) < (self.width + other.width) / 2
        down = abs(self.y - other.y) < (self.height + other.height) / 2
        return across and down

    def moved_into(self, frame: Box) -> Box:
        across, down = (frame.width - self.width) / 2, (frame.height - self.height) / 2
        x = min(max(self.x, frame.x - across), frame.x + across)
        y = min(max(self.y, frame.y - down), frame.y + down)
        return self._replace(x=x, y=y)


def spread_out(wanted: Sequence[Box], frame: Box, dot: float) -> list[Box] | None:
    """Each label in the nearest free spot, the first choosing first. None if one finds no room.

    A label leaves a square of the side `dot` free at the centre of every other place.
    """
    dots = [label._replace(width=dot, height=dot) for label in wanted]
    placed: list[Box] = []
    for number, label in enumerate(wanted):
        taken = [*placed, *dots[:number], *dots[number + 1 :]]
        for spot in _spots_round(label):
            spot = spot.moved_into(frame)
            if not any(map(spot.overlaps, taken)):
                placed.append(spot)
                break
        else:
            return None
    return placed


def _spots_round(label: Box) -> Iterator[Box]:
    yield label
    for ring in range(1, RINGS + 1):
        distance = ring * label.height / 2
        directions = min(4 * (ring + 1), MOST_DIRECTIONS)
        for turn in range(directions):
            angle = tau * turn / directions
            yield label._replace(
                x=label.x + distance * sin(angle), y=label.y - distance * cos(angle)
            )
