"""Where the fight takes place, and on what difficulty level."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.civ.unit import world
from battlecalc.games.common.options import choice, words
from battlecalc.text import clean, quote

USUAL_DIFFICULTY = "noble"


class Tile(NamedTuple):
    """The defender's tile, and the other options that hold for every duel on it.

    Each field is named after its option. `city` is the city's defence from culture, or None outside
    a city, and `walls` is its defence from buildings. Both are in percent. `bombarded` is the
    percentage of the defence that is gone.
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

    def terrain_of_kind(self, kind: str) -> str | None:
        """Return the tile's terrain of this kind in `world.toml`, or None if it has none.

        On forested hills, the "feature" is "forest" and the "height" is "hills". The other kinds
        are "ground" and "improvement".
        """
        for name in self.terrain:
            if world()["terrain"][name]["kind"] == kind:
                return name
        return None

    @property
    def has_city(self) -> bool:
        return self.city is not None

    @property
    def has_city_or_fort(self) -> bool:
        """Whether the rules for cities apply. A fort is the only improvement that is modelled."""
        return self.has_city or self.terrain_of_kind("improvement") is not None

    @property
    def difficulty_level(self) -> str:
        return self.difficulty or USUAL_DIFFICULTY

    def full_city_defence(self, *, ignore_walls: bool = False) -> int:
        """Return the city's defence in percent, before bombardment.

        Only the higher of culture and walls counts, and Chichen Itza adds to it.
        """
        defence = self.city or 0
        if not ignore_walls:
            defence = max(defence, self.walls)
        if self.chichen_itza:
            defence += world()["chichen_itza"]
        return defence

    def city_defence_left(self, *, ignore_walls: bool = False) -> int:
        """Return the city's defence in percent, less the share that has been bombarded away."""
        return self.full_city_defence(ignore_walls=ignore_walls) * (100 - self.bombarded) // 100

    def options_given(self) -> list[str]:
        """Return the options that describe this tile, such as `--city` and `--river`."""
        options = []
        for field, value in self._asdict().items():
            # `--city 0` counts as given, though its value is false.
            if value or (field == "city" and self.has_city):
                options.append("--" + field.replace("_", "-"))
        return options


def read_terrain(terrain: str | Sequence[str]) -> tuple[str, ...]:
    """Return the terrain that `--terrain` names: "wooded hill" gives forest and hills.

    A tile has at most one terrain of each kind, so forest with jungle is refused.
    """
    known, other_spellings = world()["terrain"], world()["terrain_names"]
    name_of_kind: dict[str, str] = {}
    for item in words(terrain):
        # Spaces separate names, except in "flood plains".
        for word in re.findall(r"flood plains?|\S+", item.lower()):
            name = choice("terrain", other_spellings.get(word, word), list(known))
            kind = known[name]["kind"]
            earlier = name_of_kind.get(kind)
            if earlier and earlier != name:
                raise OptionError(f"--terrain: no tile is both {quote(earlier)} and {quote(name)}.")
            name_of_kind[kind] = name
    return tuple(name_of_kind.values())


def read_percent(option: str, value: int | str | None, *, most: int) -> int | None:
    """Return the percentage in an option such as `40`, `40%` or `+40%`, or None if it is absent."""
    if value is None:
        return None
    match = re.fullmatch(r"\+?([0-9]{1,9}) ?%?", clean(str(value)).strip())
    if not match or int(match[1]) > most:
        raise OptionError(
            f"{option} takes a whole percentage from 0 to {most}, not {quote(value)}."
        )
    return int(match[1])


def complete_tile(tile: Tile) -> Tile:
    """Return the tile with what its options imply, and refuse options that do not go together."""
    if tile.walls and not tile.has_city:
        tile = tile._replace(city=0)  # Walls imply a city.
    for option, value in (("--bombarded", tile.bombarded), ("--chichen-itza", tile.chichen_itza)):
        if value and not tile.has_city:
            raise OptionError(f"{option} applies only to a city. Add --city or --walls.")
    fort = tile.terrain_of_kind("improvement")
    if fort and tile.has_city:
        raise OptionError(f"A {quote(fort)} cannot stand in a city. Leave out one of the two.")
    if tile.difficulty is not None:
        levels = list(world()["difficulty"])
        tile = tile._replace(difficulty=choice("difficulty", tile.difficulty, levels))
    return tile
