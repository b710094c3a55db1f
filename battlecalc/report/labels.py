"""Finding room for a picture's labels, so that none covers another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import cos, sin, tau
from typing import NamedTuple

RINGS = 24
"""The number of rings round a place on which its label is tried. They are half a label apart."""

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
        overlap_in_x = abs(self.x - other.x) < (self.width + other.width) / 2
        overlap_in_y = abs(self.y - other.y) < (self.height + other.height) / 2
        return overlap_in_x and overlap_in_y

    def moved_into(self, frame: Box) -> Box:
        """The box, moved as little as will put it inside the frame."""
        # Its centre may be this far from the frame's.
        slack_x = (frame.width - self.width) / 2
        slack_y = (frame.height - self.height) / 2
        x = min(max(self.x, frame.x - slack_x), frame.x + slack_x)
        y = min(max(self.y, frame.y - slack_y), frame.y + slack_y)
        return self._replace(x=x, y=y)


def spread_out(wanted: Sequence[Box], frame: Box, dot: float) -> list[Box] | None:
    """Move each label to the nearest free spot, in order. Return None if one finds no room.

    Each `wanted` box is centred on its place. A label that moves is tied to its place by a line and
    a dot, so no other label may cover that dot. `dot` is its width.
    """
    dots = [label._replace(width=dot, height=dot) for label in wanted]
    placed: list[Box] = []
    for index, label in enumerate(wanted):
        other_dots = dots[:index] + dots[index + 1 :]
        spot = _nearest_free_spot(label, frame, obstacles=placed + other_dots)
        if spot is None:
            return None
        placed.append(spot)
    return placed


def _nearest_free_spot(label: Box, frame: Box, obstacles: Sequence[Box]) -> Box | None:
    """The label at the nearest spot inside the frame where it covers no obstacle, or else None."""
    for spot in _spots_round(label):
        spot = spot.moved_into(frame)
        if not any(map(spot.overlaps, obstacles)):
            return spot
    return None


def _spots_round(label: Box) -> Iterator[Box]:
    """The label where it is, and then on ever wider rings, each clockwise from the top."""
    yield label
    for ring in range(1, RINGS + 1):
        distance = ring * label.height / 2
        directions = min(4 * (ring + 1), MOST_DIRECTIONS)  # 8 on the first ring, 12 on the next.
        for direction in range(directions):
            angle = tau * direction / directions
            yield label._replace(
                x=label.x + distance * sin(angle), y=label.y - distance * cos(angle)
            )
