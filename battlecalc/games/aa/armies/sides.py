"""All the forces in a question: typed, taken from a board, or both."""

import re
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies import battlefield
from battlecalc.games.aa.armies.caveats import check_caveats
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.order import OrderOfLoss, read_order
from battlecalc.games.aa.armies.players import BoardFacts, player, terrain_of
from battlecalc.games.aa.armies.reading import ArmyReader, TypedArmy
from battlecalc.games.aa.armies.sources import RuleSet, Source
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import (
    ALL_IN,
    BEST_ANSWER,
    NO_ANSWER,
    ArmyOptions,
    Request,
    flag_for,
)
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.games.common.armies import no_units, totals
from battlecalc.games.common.options import given
from battlecalc.story import Army
from battlecalc.text import printable, squash

AN_ARMY = "3 inf, 2 arm"
MEETING_AT_SEA = "If the aircraft meet the ships, add --at-sea"
TAKEN_AS_A_LANDING = NoteKind(f"This is taken as a landing. {MEETING_AT_SEA}.")


class Sides(NamedTuple):
    waves: list[Force]
    defence: Force
    counters: list[Force] | None
    """None if no counter-attack was asked about; empty if nothing can make one."""
    at_sea: bool
    facts: BoardFacts
    readers: tuple[ArmyReader, ArmyReader]


def read_sides(source: Source, request: Request, weigh: Weigh, notes: list[Note]) -> Sides:
    """All the forces of a question: those that were typed, and those that a board supplies."""
    if isinstance(source, RuleSet):
        facts = _without_a_board(source, request)
    else:
        from battlecalc.games.aa.armies.placing import from_the_board

        if any(request.edits) or request.armies.adds_defenders:
            from battlecalc.games.aa.armies.added import with_what_ifs

            source, request = with_what_ifs(source, request, notes)
        facts = from_the_board(source, request, weigh, notes)
    return _SidesReader(source, request.armies, facts, notes).read()


def _without_a_board(source: RuleSet, request: Request) -> BoardFacts:
    """The two players under a plain rule set. Any option that needs a board is refused."""
    on_a_board = request.place._asdict() | request.edits._asdict()
    asked: dict[str, object] = {flag_for(name): value for name, value in on_a_board.items()}
    asked["--then all-in"] = ALL_IN in request.armies.then
    for word in (ALL_IN, BEST_ANSWER):
        asked[f"--counter {word}"] = word in request.armies.counter
    for option, value in asked.items():
        if given(value):
            raise OptionError(
                f"{option} needs a TripleA map or save, and the "
                f"{printable(source.rules().name)} rules have no board. Give one to --game."
            )
    typed = request.armies
    terrain = terrain_of(source, typed)
    attacker = player(source, None, typed, attacking=True, terrain=terrain)
    defender = player(source, None, typed, attacking=False, terrain=terrain)
    return BoardFacts(attacker, defender, may_be_undefended=request.advice.def_buy is not None)


class _SidesReader:
    """Joins what the player typed to what the board supplied, and checks it against the rules."""

    def __init__(
        self, source: Source, typed: ArmyOptions, facts: BoardFacts, notes: list[Note]
    ) -> None:
        self.source = source
        self.typed = typed
        self.facts = facts
        self.notes = notes
        self.ours = self.theirs = ArmyReader(facts.attacker.rules, notes)
        if facts.defender.rules is not facts.attacker.rules:
            self.theirs = ArmyReader(facts.defender.rules, notes)
        self.our_order = read_order(typed.att_lose, self.ours, "--att-lose")
        self.their_order = read_order(typed.def_lose, self.theirs, "--def-lose")
        self.at_sea = False

    def read(self) -> Sides:
        """All the forces, once they are known to be legal where they fight."""
        attackers = self.ours.read(self.typed.attacker, "--att")
        defenders = self.theirs.read(self.typed.defender, "--def")
        attack, defence = self._with_the_board(attackers, defenders)
        if not attack.troops:
            raise no_units("--att", AN_ARMY)
        if self.typed.raid is not None:
            return self._raid(attack, defence, self.typed.raid)
        if not (defence.troops or self.facts.may_be_undefended):
            raise no_units("--def", AN_ARMY)

        self.at_sea = self._is_at_sea(attack, defence)
        defence = self._without_cargo(defence, defenders, "--def")
        battlefield.check_defence(defence, self.at_sea)
        first = self._wave(attack, attackers, self._landed(attackers), "--att")
        waves = [first, *self._later_waves()]
        counters = self._counters(first)
        self._note_caveats(waves, defence, counters)
        answers = counters if self.typed.counter else None
        return Sides(waves, defence, answers, self.at_sea, self.facts, (self.ours, self.theirs))

    def _with_the_board(self, attackers: TypedArmy, defenders: TypedArmy) -> tuple[Force, Force]:
        """The attack and the defence, each with its typed units and then the board's."""
        facts = self.facts
        troops = attackers.troops + facts.attackers
        attack = Force(self.ours.rules, troops, self.our_order, journey=facts.journey)
        troops = defenders.troops + facts.defenders
        scrambled = totals([*defenders.scrambled.items(), *facts.scrambled.items()])
        return attack, Force(self.theirs.rules, troops, self.their_order, scrambled=scrambled)

    def _raid(self, attack: Force, defence: Force, cap: int) -> Sides:
        """The two sides of a bombing raid that can do up to `cap` damage."""
        attack, defence = battlefield.with_target(attack, defence, self.facts, cap, self.notes)
        self.notes += check_caveats(attack, defence, at_sea=False, raid=True)
        readers = self.ours, self.theirs
        return Sides([attack], defence, None, at_sea=False, facts=self.facts, readers=readers)

    def _later_waves(self) -> list[Force]:
        """The waves of --then: those that were typed, and then the board's."""
        waves = []
        for army in self.typed.then:
            if army != ALL_IN:
                waves.append(self._typed_wave(army, self.ours, self.our_order, "--then"))
        return waves + [force._replace(order=self.our_order) for force in self.facts.later]

    def _is_at_sea(self, attack: Force, defence: Force) -> bool:
        """Whether the battle is at sea: as the board or --at-sea says, or else by its units."""
        facts, one_field = self.facts, attack.rules.switches.one_battlefield
        if self.typed.at_sea and (one_field or facts.water is False):
            why = f"{facts.territory} is land" if facts.territory else "these rules have no sea"
            fault = f"--at-sea cannot apply: {why}. Leave it out, or use --rules."
            raise OptionError(printable(fault))
        if facts.water is False:
            defence.refuse("--def", lambda unit: unit.domain == SEA, "cannot defend on land")
            return False
        if self.typed.at_sea or facts.water:
            return True
        return self._seems_at_sea(attack, defence)

    def _seems_at_sea(self, attack: Force, defence: Force) -> bool:
        """Whether the units make a sea battle. Loaded transports against aircraft are a landing."""
        one_field = attack.rules.switches.one_battlefield
        at_sea = battlefield.is_at_sea(attack, defence)
        is_loaded = attack.has(LAND) and any(unit.transport for unit in attack.units())
        only_aircraft = all(unit.domain == AIR for unit in defence.units())
        if is_loaded and only_aircraft and not at_sea and not one_field:
            why = f"has no part in a landing. {MEETING_AT_SEA}"
            attack.refuse("--att", battlefield.lies_idle, why)
            self.notes.append(TAKEN_AS_A_LANDING())
        return at_sea

    def _landed(self, attackers: TypedArmy) -> Army | None:
        """The attackers that came by sea. None if nothing says."""
        if self.typed.landed is not None:
            troops = self.ours.read(self.typed.landed, "--landed").troops
            return totals([(unit.name, count) for unit, count in troops])
        return totals([*attackers.landed.items(), *(self.facts.landed or {}).items()]) or None

    def _without_cargo(self, force: Force, listed: TypedArmy, option: str) -> Force:
        if not self.at_sea:
            return force
        is_cargo = self.typed.at_sea or listed.pasted
        return battlefield.without_cargo(force, is_cargo, option, self.notes)

    def _wave(self, force: Force, listed: TypedArmy, landed: Army | None, option: str) -> Force:
        """One attack, ready to fight: without cargo, with its landing, and checked by the rules."""
        if not force.troops:
            raise no_units(option, AN_ARMY)
        force = self._without_cargo(force, listed, option)
        force = force._replace(keep_land=int(listed.keeps_land), if_it_pays=listed.if_it_pays)
        return battlefield.with_landing(force, landed, self.at_sea, option)

    def _typed_wave(
        self, army: str | Army, reader: ArmyReader, order: OrderOfLoss, option: str
    ) -> Force:
        listed = reader.read(army, option)
        force = Force(reader.rules, listed.troops, order)
        return self._wave(force, listed, listed.landed or None, option)

    def _counters(self, attack: Force) -> list[Force]:
        """The counter-attacks: those that the board allows, or else those that were typed."""
        if self.facts.answers:
            return self.facts.answers(attack)
        order = OrderOfLoss(self.their_order.listed)
        counters = []
        for army in self.typed.counter:
            if army == NO_ANSWER:
                continue
            reader, units = self._whose(army)
            counters.append(self._typed_wave(units, reader, order, "--counter"))
        return counters

    def _whose(self, army: str | Army) -> tuple[ArmyReader, str | Army]:
        """The reader for a typed counter-attack, and the units that it is to read.

        The units are the defender's, unless a player's name comes first, as in `British: 2 inf`.
        """
        heading = re.match(r"([^:]+):(.*)", army, re.DOTALL) if isinstance(army, str) else None
        for name in self.theirs.rules.players:
            if heading and squash(heading[1]) == squash(name):
                terrain = self.theirs.rules.terrain
                rules = player(
                    self.source, name, self.typed, attacking=False, terrain=terrain
                ).rules
                return ArmyReader(rules, self.notes), heading[2]
        return self.theirs, army

    def _note_caveats(self, waves: list[Force], defence: Force, counters: list[Force]) -> None:
        """Add the rules' warnings for every battle: each wave's, and each counter-attack on it."""
        for wave in waves:
            self.notes += check_caveats(wave, defence, self.at_sea, place=self.facts.territory)
            garrison = battlefield.garrison_of(wave, self.at_sea)
            for counter in counters:
                self.notes += check_caveats(counter, garrison, self.at_sea)
