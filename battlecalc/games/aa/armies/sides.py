"""All the forces in a question: typed, taken from a board, or both.

A wave is one player's attack, and a counter is an enemy's counter-attack on whoever took the place.
A mark is a word before a typed unit, such as `landed`. A force's `refuse(option, test, why)` raises
an error only if one of its units meets the test.
"""

from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies import battlefield
from battlecalc.games.aa.armies.caveats import caveat_notes
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.armies.order import OrderOfLoss, read_order
from battlecalc.games.aa.armies.players import BoardFacts, player_rules, terrain_of
from battlecalc.games.aa.armies.reading import ArmyReader, TypedArmy
from battlecalc.games.aa.armies.sources import RuleSet, Source
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.options import (
    ALL_IN,
    BEST_COUNTER,
    NO_COUNTER,
    ArmyOptions,
    Request,
    flag_for,
)
from battlecalc.games.aa.rulesets.model import AIR, LAND
from battlecalc.games.common.armies import no_units, totals
from battlecalc.games.common.options import given
from battlecalc.story import Army
from battlecalc.text import printable, squash

AN_ARMY = "3 inf, 2 arm"
MEETING_AT_SEA = "If the aircraft meet the ships, add --at-sea"
TAKEN_AS_A_LANDING = NoteKind(f"This is taken as a landing. {MEETING_AT_SEA}.")


class Sides(NamedTuple):
    """Everyone who fights in one question."""

    waves: list[Force]
    defence: Force
    counters: list[Force] | None
    """None if no counter-attack was asked about; empty if nothing can make one."""
    at_sea: bool
    facts: BoardFacts
    readers: tuple[ArmyReader, ArmyReader]
    """The attacker's and the defender's, for any more units that the question names."""


def read_sides(source: Source, request: Request, weigh: Weigh, notes: list[Note]) -> Sides:
    """All the forces of a question: those that were typed, and those that a board supplies."""
    if isinstance(source, RuleSet):
        _refuse_board_options(source, request)
        facts = _facts_without_a_board(source, request)
    else:
        from battlecalc.games.aa.armies.placing import read_board

        # --place, --move, --remove, --keep and `--def "+2 inf"` all change the board first.
        if any(request.edits) or request.armies.adds_defenders:
            from battlecalc.games.aa.armies.added import with_what_ifs

            source, request = with_what_ifs(source, request, notes)
        facts = read_board(source, request, weigh, notes)
    return _SidesReader(source, request.armies, facts, notes).read()


def _refuse_board_options(source: RuleSet, request: Request) -> None:
    """Refuse any option that needs a board, which a plain rule set does not have."""
    fields = request.place._asdict() | request.edits._asdict()
    options = [flag_for(field) for field, value in fields.items() if given(value)]
    if ALL_IN in request.armies.then:
        options.append("--then all-in")
    for word in (ALL_IN, BEST_COUNTER):
        if word in request.armies.counter:
            options.append(f"--counter {word}")
    if options:
        raise OptionError(
            f"{options[0]} needs a TripleA map or save, and the "
            f"{printable(source.rules().name)} rules have no board. Give one to --game."
        )


def _facts_without_a_board(source: RuleSet, request: Request) -> BoardFacts:
    """The two nameless players under a plain rule set."""
    typed = request.armies
    terrain = terrain_of(source, typed)
    attacker = player_rules(source, name=None, typed=typed, attacking=True, terrain=terrain)
    defender = player_rules(source, name=None, typed=typed, attacking=False, terrain=terrain)
    buys_defenders = request.advice.def_buy is not None
    return BoardFacts(attacker, defender, may_be_undefended=buys_defenders)


class _SidesReader:
    """Joins what the player typed to what the board supplied, and checks it against the rules."""

    def __init__(
        self, source: Source, typed: ArmyOptions, facts: BoardFacts, notes: list[Note]
    ) -> None:
        self.source = source
        self.typed = typed
        self.facts = facts
        self.notes = notes
        self.attack_reader = ArmyReader(facts.attacker.rules, notes)
        if facts.defender.rules is facts.attacker.rules:
            self.defence_reader = self.attack_reader
        else:
            self.defence_reader = ArmyReader(facts.defender.rules, notes)
        self.attack_order = read_order(typed.att_lose, self.attack_reader, "--att-lose")
        self.defence_order = read_order(typed.def_lose, self.defence_reader, "--def-lose")

    def read(self) -> Sides:
        """All the forces, once they are known to be legal where they fight."""
        typed_attack = self.attack_reader.read(self.typed.attacker, "--att")
        typed_defence = self.defence_reader.read(self.typed.defender, "--def")
        attack = self._whole_attack(typed_attack)
        defence = self._whole_defence(typed_defence)
        if not attack.troops:
            raise no_units("--att", AN_ARMY)
        if self.typed.raid is not None:
            return self._raid_sides(attack, defence, cap=self.typed.raid)
        if not (defence.troops or self.facts.may_be_undefended):
            raise no_units("--def", AN_ARMY)

        at_sea = self._is_at_sea(attack, defence)
        if at_sea:
            defence = self._without_cargo(defence, typed_defence, "--def")
        battlefield.check_defence(defence, at_sea)
        landed = self._landed_attackers(typed_attack)
        first_wave = self._ready_wave(attack, typed_attack, landed, at_sea, "--att")
        waves = [first_wave, *self._later_waves(at_sea)]
        counters = self._counters(first_wave, at_sea)
        self._note_caveats(waves, defence, counters, at_sea)
        return Sides(
            waves,
            defence,
            counters=counters if self.typed.counter else None,
            at_sea=at_sea,
            facts=self.facts,
            readers=(self.attack_reader, self.defence_reader),
        )

    def _whole_attack(self, typed_attack: TypedArmy) -> Force:
        """The typed attackers, and then the board's."""
        troops = typed_attack.troops + self.facts.attackers
        rules = self.attack_reader.rules
        return Force(rules, troops, self.attack_order, journey=self.facts.journey)

    def _whole_defence(self, typed_defence: TypedArmy) -> Force:
        """The typed defenders, and then the board's."""
        troops = typed_defence.troops + self.facts.defenders
        scrambled = totals([*typed_defence.scrambled.items(), *self.facts.scrambled.items()])
        return Force(self.defence_reader.rules, troops, self.defence_order, scrambled=scrambled)

    def _raid_sides(self, attack: Force, defence: Force, cap: int) -> Sides:
        """The two sides of a bombing raid that can do up to `cap` damage."""
        from battlecalc.games.aa.armies.raid_target import with_target

        attack, defence = with_target(attack, defence, self.facts, cap, self.notes)
        self.notes += caveat_notes(attack, defence, at_sea=False, raid=True)
        readers = self.attack_reader, self.defence_reader
        return Sides(
            [attack], defence, counters=None, at_sea=False, facts=self.facts, readers=readers
        )

    def _is_at_sea(self, attack: Force, defence: Force) -> bool:
        """Whether the battle is at sea: as the board or --at-sea says, or else by its units."""
        territory = self.facts.territory
        board_says_land = self.facts.water is False  # It is None if no place is named.
        has_no_sea = attack.rules.switches.one_battlefield  # Land and sea units all meet there.
        if self.typed.at_sea and (board_says_land or has_no_sea):
            why = f"{territory} is land" if territory else "these rules have no sea"
            fault = f"--at-sea cannot apply: {why}. Leave it out, or use --rules."
            raise OptionError(printable(fault))
        if board_says_land:
            defence.refuse("--def", battlefield.is_ship, "cannot defend on land")
            return False
        if self.typed.at_sea or self.facts.water or battlefield.is_at_sea(attack, defence):
            return True
        if not has_no_sea:
            self._note_doubtful_landing(attack, defence)
        return False

    def _note_doubtful_landing(self, attack: Force, defence: Force) -> None:
        """Add a note if loaded transports attack only aircraft, which is taken as a landing.

        The player may have meant a battle at sea. If the attack also has a ship that is of no use
        in a landing, such as a submarine, it is refused instead.
        """
        is_loaded = attack.has(LAND) and any(unit.transport for unit in attack.units())
        only_aircraft_defend = all(unit.domain == AIR for unit in defence.units())
        if is_loaded and only_aircraft_defend:
            why = f"has no part in a landing. {MEETING_AT_SEA}"
            attack.refuse("--att", battlefield.is_useless_in_a_landing, why)
            self.notes.append(TAKEN_AS_A_LANDING())

    def _landed_attackers(self, typed_attack: TypedArmy) -> Army | None:
        """The attackers that came by sea: those of --landed, if it is given.

        Otherwise, those typed as in `--att "2 landed inf"` are added to any that the board has.
        If there are none, the result is None and not {}, so ships in --att may imply a landing.
        """
        if self.typed.landed is not None:
            troops = self.attack_reader.read(self.typed.landed, "--landed").troops
            return totals([(unit.name, count) for unit, count in troops])
        counts = list(typed_attack.landed.items())
        if self.facts.landed:
            counts += self.facts.landed.items()
        return totals(counts) if counts else None

    def _without_cargo(self, force: Force, as_typed: TypedArmy, option: str) -> Force:
        """The force for a sea battle, without its land units.

        They are known to be cargo with --at-sea, or in a line that was pasted from TripleA.
        Otherwise they are refused, unless the force has a transport.
        """
        is_known_cargo = self.typed.at_sea or as_typed.pasted
        return battlefield.without_cargo(force, is_known_cargo, option, self.notes)

    def _ready_wave(
        self, force: Force, as_typed: TypedArmy, landed: Army | None, at_sea: bool, option: str
    ) -> Force:
        """One attack, ready to fight: without cargo, with its landing, and checked by the rules."""
        if not force.troops:
            raise no_units(option, AN_ARMY)
        if at_sea:
            force = self._without_cargo(force, as_typed, option)
        land_units_kept = 1 if as_typed.keeps_land else 0
        force = force._replace(keep_land=land_units_kept, if_it_pays=as_typed.if_it_pays)
        return battlefield.with_landing(force, landed, at_sea, option)

    def _read_wave(
        self, army: str | Army, reader: ArmyReader, order: OrderOfLoss, at_sea: bool, option: str
    ) -> Force:
        """One typed attack of --then or --counter, ready to fight."""
        as_typed = reader.read(army, option)
        force = Force(reader.rules, as_typed.troops, order)
        # With no unit marked `landed`, None lets any ships in the attack imply a landing.
        landed = as_typed.landed if as_typed.landed else None
        return self._ready_wave(force, as_typed, landed, at_sea, option)

    def _later_waves(self, at_sea: bool) -> list[Force]:
        """The waves of --then: those that were typed, and then the board's."""
        reader, order = self.attack_reader, self.attack_order
        waves = []
        for army in self.typed.then:
            if army != ALL_IN:
                waves.append(self._read_wave(army, reader, order, at_sea, "--then"))
        for force in self.facts.later:
            waves.append(force._replace(order=order))
        return waves

    def _counters(self, attack: Force, at_sea: bool) -> list[Force]:
        """The counter-attacks: those that the board allows, or else those that were typed."""
        if self.facts.counter_finder:
            return self.facts.counter_finder(attack)
        # Counters follow `--def-lose listed`, but not an order of named units such as `inf, art`.
        order = OrderOfLoss(listed=self.defence_order.listed)
        counters = []
        for army in self.typed.counter:
            if army == NO_COUNTER:
                continue
            reader, units = self._reader_and_units(army)
            counters.append(self._read_wave(units, reader, order, at_sea, "--counter"))
        return counters

    def _reader_and_units(self, army: str | Army) -> tuple[ArmyReader, str | Army]:
        """The reader for a typed counter-attack, and the units that it is to read.

        The units are the defender's, unless a player's name comes first, as in `British: 2 inf`.
        """
        if isinstance(army, str):
            heading, colon, units = army.partition(":")
            if heading and colon:
                for name in self.defence_reader.rules.players:
                    if squash(name) == squash(heading):
                        return self._reader_for_enemy(name), units
        return self.defence_reader, army

    def _reader_for_enemy(self, name: str) -> ArmyReader:
        """A reader of this player's units, with the defender's typed technologies and terrain."""
        terrain = self.defence_reader.rules.terrain
        enemy = player_rules(self.source, name, self.typed, attacking=False, terrain=terrain)
        return ArmyReader(enemy.rules, self.notes)

    def _note_caveats(
        self, waves: list[Force], defence: Force, counters: list[Force], at_sea: bool
    ) -> None:
        """Add the rules' warnings for every battle: each wave's, and each counter-attack on it."""
        for wave in waves:
            self.notes += caveat_notes(wave, defence, at_sea, place=self.facts.territory)
            garrison = battlefield.garrison_of(wave, at_sea)  # Those who stay to meet a counter.
            for counter in counters:
                self.notes += caveat_notes(counter, garrison, at_sea)
