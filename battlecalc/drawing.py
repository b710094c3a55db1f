"""A board as it looks, for a report to draw without knowing the game."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Point = tuple[int, int]
"""In pixels, with y downward."""


class Region(NamedTuple):
    """One place on the board, with an outline for each of its islands."""

    outlines: Sequence[Sequence[Point]]
    centre: Point
    water: bool
    owner: str
    colour: str | None
    """Its owner's, as six hex digits."""


class Drawing(NamedTuple):
    """The board's size in pixels, and its places by name."""

    width: int
    height: int
    regions: Mapping[str, Region]
