"""Where the fight takes place, and on what difficulty level."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.civ.unit import world
from battlecalc.games.common.options import choice, given, words
from battlecalc.text import clean, quote

USUAL_DIFFICULTY = "noble"


class Tile(NamedTuple):
    """The defender's tile, and the other options that hold for every duel on it.

    `city` is the city's defence from culture, or None outside a city, and `walls` is its defence
    from buildings. Both are in percent. `bombarded` is the percentage of the defence that is gone.
    """

    terrain: tuple[str, ...] = ()
    city: int | None = None
    walls: int = 0
    bombarded: int = 0
    chichen_itza: bool = False
    river: bool = False
    amphibious: bool = False
    difficulty: str | None = None
    free_win: bool = False

    def having(self, kind: str) -> str | None:
        """The name of the tile's terrain of this kind: ground, feature, height or improvement."""
        return next(
            (name for name in self.terrain if world()["terrain"][name]["kind"] == kind), None
        )

    def city_defence(self, walls: int) -> int:
        """The city's defence before bombardment. Only the higher of culture and `walls` counts."""
        wonder: int = world()["chichen_itza"] if self.chichen_itza else 0
        return max(walls, self.city or 0) + wonder

    @property
    def counts_as_city(self) -> bool:
        """Whether it has a city or a fort, which is the only improvement that is modelled."""
        return self.city is not None or self.having("improvement") is not None

    @property
    def level(self) -> str:
        return self.difficulty or USUAL_DIFFICULTY

    def used(self) -> list[str]:
        """The options that were given."""
        options = []
        for name, value in self._asdict().items():
            # A city with a defence of 0 was given too.
            if value or (name == "city" and value is not None):
                options.append("--" + name.replace("_", "-"))
        return options


def read_terrain(terrain: str | Sequence[str]) -> tuple[str, ...]:
    kinds: dict[str, str] = {}
    for item in words(terrain):
        for word in re.findall(r"flood plains?|\S+", item.lower()):
            known = world()["terrain"]
            name = choice("terrain", world()["terrain_names"].get(word, word), list(known))
            other = kinds.setdefault(world()["terrain"][name]["kind"], name)
            if other != name:
                raise OptionError(f"--terrain: no tile is both {quote(other)} and {quote(name)}.")
    return tuple(kinds.values())


def read_percent(option: str, value: int | str | None, most: int) -> int | None:
    if value is None:
        return None
    match = re.fullmatch(r"\+?([0-9]{1,9}) ?%?", clean(str(value)).strip())
    if not match or int(match[1]) > most:
        raise OptionError(
            f"{option} takes a whole percentage from 0 to {most}, not {quote(value)}."
        )
    return int(match[1])


def checked(tile: Tile) -> Tile:
    """The tile with what its options imply."""
    if tile.walls and tile.city is None:
        tile = tile._replace(city=0)
    for option, value in (("--bombarded", tile.bombarded), ("--chichen-itza", tile.chichen_itza)):
        if value and tile.city is None:
            raise OptionError(f"{option} applies only to a city. Add --city or --walls.")
    if given(tile.city) and (fort := tile.having("improvement")):
        raise OptionError(f"A {quote(fort)} cannot stand in a city. Leave out one of the two.")
    if tile.difficulty is not None:
        levels = list(world()["difficulty"])
        tile = tile._replace(difficulty=choice("difficulty", tile.difficulty, levels))
    return tile
