"""The two players, and what a board supplies for them."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import NOBODY
from battlecalc.games.aa.armies.names import technology_for
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.options import Options
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.common.options import words
from battlecalc.story import Army


class Player(NamedTuple):
    name: str | None
    tech: list[str]
    """The technologies that were asked for, besides any that a game gives the player."""
    rules: Rules


class Placed(NamedTuple):
    """What a board supplies. Without one, only the two players."""

    attacker: Player
    defender: Player
    attackers: Troops = []  # noqa: RUF012
    defenders: Troops = []  # noqa: RUF012
    landed: Army | None = None
    scrambled: Army = NOBODY
    territory: str | None = None
    water: bool | None = None
    origins: tuple[str, ...] = ()


def player(source: Source, name: str | None, options: Options, attacking: bool) -> Player:
    option, typed = (
        ("--att-tech", options.att_tech) if attacking else ("--def-tech", options.def_tech)
    )
    tech = list(dict.fromkeys(_technology(source, word, option) for word in words(typed)))
    return Player(name, tech, source.rules(name, tech, option))


def _technology(source: Source, word: str, option: str) -> str:
    try:
        return source.technology(word, option)
    except OptionError:
        return source.technology(technology_for(word), option)
