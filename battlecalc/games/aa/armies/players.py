"""The two players, and what a board supplies for them."""

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import NOBODY, CounterFinder, Force, Journey
from battlecalc.games.aa.armies.names import technology_for
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.options import ArmyOptions
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.games.common.options import choice, words
from battlecalc.result import Prize
from battlecalc.story import Army
from battlecalc.text import printable


class PlayerRules(NamedTuple):
    """One side's player, who has no name unless there is a board, and the rules it fights by."""

    name: str | None
    tech: list[str]
    """The technologies that were asked for, besides any that a game gives the player."""
    rules: Rules


class BoardFacts(NamedTuple):
    """All that a board supplies for one question. Without a board, there are only the players."""

    attacker: PlayerRules
    defender: PlayerRules
    attackers: Troops = []
    defenders: Troops = []
    landed: Army | None = None
    """The attackers that came by sea. None if the board has none."""
    scrambled: Army = NOBODY
    territory: str | None = None
    water: bool | None = None
    """Whether the place is a sea zone. None if the question names no place."""
    origins: tuple[str, ...] = ()
    targets: Sequence[tuple[Unit, int | None]] = ()
    """What a raid could bomb there, each with the damage that it can take."""
    kamikaze_tokens: int | None = None
    """The tokens that the defender could spend there. None if the question names no place."""
    war: Sequence[str] = ()
    journey: Journey | None = None
    later: Sequence[Force] = ()
    """The waves of --then all-in."""
    counter_finder: CounterFinder | None = None
    may_be_undefended: bool = False
    made_up: bool = False
    """Whether the program chose the attackers, as with --all-in, rather than the player."""
    scramble_matters: bool = False
    """Whether --scramble was given, and some aircraft could use it."""
    prize: Prize | None = None


def player_rules(
    source: Source,
    name: str | None,
    typed: ArmyOptions,
    attacking: bool,
    terrain: tuple[str, ...] = (),
) -> PlayerRules:
    """One side's player, with its rules as its technologies and the terrain have them."""
    option = "--att-tech" if attacking else "--def-tech"
    typed_tech = typed.att_tech if attacking else typed.def_tech
    named = [_technology_called(source, word, option) for word in words(typed_tech)]
    tech = list(dict.fromkeys(named))  # Each is listed once.
    rules = source.rules(name, tech, option)
    if terrain:
        rules = rules._replace(terrain=terrain)
    return PlayerRules(name, tech, rules)


def terrain_of(source: Source, typed: ArmyOptions) -> tuple[str, ...]:
    """The terrains of --terrain, as the rules name them."""
    named = words(typed.terrain)
    if not named:
        return ()
    rules = source.rules()
    if not rules.terrains:
        raise OptionError(f"--terrain cannot apply: the {printable(rules.name)} rules have none.")
    return tuple([choice("terrain", word, list(rules.terrains)) for word in named])


def _technology_called(source: Source, word: str, option: str) -> str:
    """The technology that a word means: by this game's names, or else by a common nickname."""
    try:
        return source.technology(word, option)
    except OptionError:
        return source.technology(technology_for(word), option)
