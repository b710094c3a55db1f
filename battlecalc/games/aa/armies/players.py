"""The two players, and what a board supplies for them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import NOBODY, BoardAnswers, Force, Journey
from battlecalc.games.aa.armies.names import technology_for
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.options import ArmyOptions
from battlecalc.games.aa.rulesets.model import Rules, Switches, Unit
from battlecalc.games.common.options import choice, words
from battlecalc.result import Prize
from battlecalc.story import Army
from battlecalc.text import printable

if TYPE_CHECKING:
    from battlecalc.games.aa.board.pieces import Piece


class PlayerRules(NamedTuple):
    name: str | None
    tech: list[str]
    """The technologies that were asked for, besides any that a game gives the player."""
    rules: Rules


class BoardFacts(NamedTuple):
    """What a board supplies. Without one, only the two players."""

    attacker: PlayerRules
    defender: PlayerRules
    attackers: Troops = []
    defenders: Troops = []
    landed: Army | None = None
    scrambled: Army = NOBODY
    territory: str | None = None
    water: bool | None = None
    origins: tuple[str, ...] = ()
    targets: Sequence[tuple[Unit, int | None]] = ()
    """What a raid could bomb there, each with the damage that it can take."""
    kamikaze_tokens: int | None = None
    """Those that the defender could spend there, if the place is known."""
    war: Sequence[str] = ()
    journey: Journey | None = None
    later: Sequence[Force] = ()
    """The waves of --then all-in."""
    answers: BoardAnswers | None = None
    may_be_undefended: bool = False
    made_up: bool = False
    """Whether we chose the attackers, rather than the player."""
    scramble_matters: bool = False
    prize: Prize | None = None


def player(
    source: Source,
    name: str | None,
    typed: ArmyOptions,
    attacking: bool,
    terrain: tuple[str, ...] = (),
) -> PlayerRules:
    """One side's player, with its rules as its technologies and the terrain have them."""
    if attacking:
        option, named = "--att-tech", typed.att_tech
    else:
        option, named = "--def-tech", typed.def_tech
    tech = list(dict.fromkeys(_technology(source, word, option) for word in words(named)))
    rules = source.rules(name, tech, option)
    if terrain:
        rules = rules._replace(terrain=terrain)
    return PlayerRules(name, tech, rules)


def terrain_of(source: Source, typed: ArmyOptions) -> tuple[str, ...]:
    """The terrains of --terrain, as the rules name them."""
    if not (named := words(typed.terrain)):
        return ()
    rules = source.rules()
    if not rules.terrains:
        raise OptionError(f"--terrain cannot apply: the {printable(rules.name)} rules have none.")
    return tuple([choice("terrain", word, list(rules.terrains)) for word in named])


def _technology(source: Source, word: str, option: str) -> str:
    """The technology that a word means: by this game's names, or else by a common nickname."""
    try:
        return source.technology(word, option)
    except OptionError:
        return source.technology(technology_for(word), option)


class Owners:
    """One side's units. An ally's are named apart wherever that ally's rules make them differ."""

    def __init__(self, source: Source, leader: PlayerRules) -> None:
        self.source = source
        self.player = leader
        self.units = leader.rules.units
        self.keys = {unit.name: key for key, unit in self.units.items()}

    def cap_each_bomber(self, damage: int) -> None:
        self._switch(self.player.rules.switches._replace(bomber_cap=damage))

    def cap_defence(self, value: int) -> None:
        self._switch(self.player.rules.switches._replace(defence_cap=value))

    def _switch(self, switches: Switches) -> None:
        self.player = self.player._replace(rules=self.player.rules._replace(switches=switches))

    def troops(self, pieces: Iterable[Piece]) -> Troops:
        """The pieces as units with counts, sorted by type. An ally's may add to the rules."""
        found: dict[str, tuple[Unit, int]] = {}
        alike = Counter([(piece.type, piece.owner, piece.hits) for piece in pieces])
        for (name, owner, hits), count in sorted(alike.items(), key=lambda item: item[0][0]):
            unit = self._unit(self.keys[name], owner)
            # A piece that is on the board is alive, whatever damage it is said to have.
            damage = max(0, min(hits, unit.hit_points - 1))
            unit = unit.with_damage(damage)
            _, so_far = found.get(unit.name, (unit, 0))
            found[unit.name] = unit, so_far + count
        return list(found.values())

    def army(self, pieces: Iterable[Piece]) -> Army:
        return {unit.name: count for unit, count in self.troops(pieces)}

    def _unit(self, key: str, owner: str) -> Unit:
        """The owner's unit of this type. If it differs from the leader's, it joins the rules."""
        usual = self.units[key]
        if owner == self.player.name:
            return usual
        theirs = self.source.rules(owner, self.player.tech)
        unit = theirs.units[key]._replace(for_sale=usual.for_sale, also_costs=usual.also_costs)
        if unit == usual:
            return usual

        # The ally's unit differs, as by a technology, so it becomes a type with a name of its own.
        name = f"{owner} {unit.name}"
        unit = unit._replace(shown_as=name, damaged_as=f"damaged {name}")
        rules = self.player.rules
        its_caveats = [caveat for caveat in theirs.caveats if caveat.unit == key]
        caveats = dict.fromkeys([*rules.caveats, *its_caveats])
        rules = rules._replace(units={**rules.units, name.lower(): unit}, caveats=tuple(caveats))
        self.player = self.player._replace(rules=rules)
        return unit
