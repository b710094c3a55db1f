"""A summary's battles as they stood before the dice, with what the text only lets us infer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from battlecalc.errors import BattlecalcError, OptionError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.reading import ArmyReader, Troops
from battlecalc.games.aa.armies.sources import Source, load
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import ArmyOptions, PlaceOptions, Request, TacticOptions
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA, Rules
from battlecalc.games.aa.triplea.finding import installed_names
from battlecalc.games.aa.triplea.summaries import Fought, Summary, Throw, edition_of
from battlecalc.games.aa.turns.evidence import Evidence
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.common.armies import totals
from battlecalc.story import Army, spell
from battlecalc.text import listing, printable, quote, squash, the

ROUNDING = 0.011
"""TripleA prints expected hits with two decimals."""

MOST_TECHNOLOGIES = 14
"""Beyond so many in a game, they are tried only one at a time."""

NO_RAID = NoteKind("a summary does not list a raid's aircraft, so it has no row.")
ONLY_MOVES = NoteKind("This summary has only moves, which never name the defenders. Use the save.")


def turn_of_summary(summary: Summary, name: str, request: Request) -> TripleaTurn:
    """`name` is that of the summary's file."""
    for option, value in (
        ("--counter", request.armies.counter),
        ("--need", request.advice.need),
        ("--hold", request.advice.hold),
    ):
        if value:
            raise OptionError(f"{option} cannot apply to a summary, whose battles are over.")
    request = request._replace(rules=request.rules or _rules_named(summary, name))
    about_the_rules: list[str] = []
    source = load(request.rules, about_the_rules)
    notes = [*map(remark, about_the_rules), *[NO_RAID(site) for site in summary.raids]]

    hindsight, rows = Hindsight(summary, source, request, notes), []
    for battle in summary.battles:
        if not (battle.attack and " with " in battle.defence):
            notes.append(remark(f"{battle.site} was undefended."))
            continue
        try:
            rows.append(hindsight.row(battle))
        except BattlecalcError as error:
            rows.append(Row(battle.site, source, fault=error))
    if summary.only_moves:
        notes.append(ONLY_MOVES())
    elif not (summary.battles or summary.raids):
        notes.append(remark("This summary has no battles in it."))
    return TripleaTurn(rows, notes)


def _rules_named(summary: Summary, name: str) -> str:
    """The installed game that the summary names, or else its edition."""
    why = "it names no game"
    if summary.game:
        installed = [each for each in installed_names() if squash(each) == squash(summary.game)]
        if rules := installed[0] if installed else edition_of(summary.game):
            return rules
        why = f"{quote(summary.game)} is not installed"
    raise OptionError(f"{printable(name)}: {why}. Give its map or an edition to --rules.")


class Hindsight:
    def __init__(
        self, summary: Summary, source: Source, request: Request, notes: list[Note]
    ) -> None:
        self.source, self.request, self.notes = source, request, notes
        self.battles = [battle for battle in summary.battles if battle.attack]
        self.reader = ArmyReader(source.rules(), [])
        self.tactics = self._tactics()
        self.struck = list(summary.struck)
        self._tech: dict[str, list[str]] = {}

    def troops(self, text: str, option: str = "--att") -> Troops:
        return self.reader.read(text, option).troops

    def row(self, battle: Fought) -> Row:
        at_sea = self._is_at_sea(battle)
        ours, theirs = (Evidence(battle, role, at_sea, self.reader) for role in (True, False))
        for each in (ours, theirs):
            each.check_dice()
            each.check_damage(self.struck if at_sea else [])
            for sentence in each.notes:
                self._note(sentence, battle)
        armies = self.request.armies._replace(
            attacker=ours.text() or battle.attack,
            defender=theirs.text() or battle.defence,
            att_tech=self._tech_that_matters(battle, attacking=True),
            def_tech=self._tech_that_matters(battle, attacking=False),
            at_sea=at_sea and not self.source.rules().switches.one_battlefield,
        )
        if not at_sea:
            armies = self._with_landing(armies, battle)
        request = self.request._replace(
            place=self._place(battle), armies=armies, tactics=self.tactics
        )
        swing = self._swing(battle, ours, theirs)
        return Row(battle.site, self.source, request, fought=True, swing=swing)

    def _note(self, sentence: str, battle: Fought | None = None) -> None:
        self.notes.append(remark(sentence, place=battle.site if battle else None))

    def _place(self, battle: Fought) -> PlaceOptions:
        """The battle's place and players, as far as the board knows them."""
        board = self.source.board
        if board is None:
            return PlaceOptions()
        return PlaceOptions(
            in_=battle.site if battle.site in board.territories else None,
            att_player=battle.attacker if battle.attacker in board.players else None,
            def_player=battle.defender if battle.defender in board.players else None,
        )

    def _with_landing(self, armies: ArmyOptions, battle: Fought) -> ArmyOptions:
        ships, landed = self._landing(battle)
        if ships:
            armies = armies._replace(attacker=f"{spell(ships)}; {armies.attacker}")
            self._note(f"{spell(ships)} bombarded, to judge by the dice.", battle)
        elif landed and not battle.throws:
            self._note("with no dice lines, any bombardment is left out.", battle)
        return armies._replace(landed=spell(landed) or None)

    def _tech_that_matters(self, battle: Fought, attacking: bool) -> Sequence[str]:
        tech = self.tech(battle.attacker if attacking else battle.defender)
        return ",".join(tech) if tech and self._matters(tech, battle, attacking) else ()

    def _is_at_sea(self, battle: Fought) -> bool:
        """A battle on land never lists ships, not even those that bombard."""
        board = self.source.board
        if board and battle.site in board.territories:
            return board.territories[battle.site].water
        troops = self.troops(battle.attack) + self.troops(battle.defence, "--def")
        return any(unit.domain == SEA for unit, _ in troops)

    def _landing(self, battle: Fought) -> tuple[Army, Army]:
        """Ships with a dice line on land bombarded; units that moved from a sea zone landed."""
        firing = [
            item for t in _first_round(battle, battle.attacker) for item in self.troops(t.units)
        ]
        ships = totals([(unit.name, n) for unit, n in firing if unit.domain == SEA])
        on_foot = totals([(u.name, n) for u, n in self.troops(battle.attack) if u.domain == LAND])
        board = self.source.board
        arrived = totals(
            (unit.name, count)
            for units, origin in battle.arrivals
            if (
                board.territories[origin].water
                if board and origin in board.territories
                else re.search(r"(?i)sea zone|^sz ?\d", origin)
            )
            for unit, count in self.troops(units)
        )
        landed = totals([(name, min(n, arrived.get(name, 0))) for name, n in on_foot.items()])
        return ships, landed or (on_foot if ships else {})

    def _tactics(self) -> TacticOptions:
        """Those asked for, with the dice that the summary shows unless the player chose them."""
        asked = self.request.tactics
        if asked.low_luck or asked.no_low_luck:
            return asked
        # Under Low Luck no group throws more than one die, however large it is.
        throws = [throw for battle in self.battles for throw in battle.throws]
        usual = self.source.rules().switches.low_luck
        if any((throw.dice or 0) > 1 for throw in throws):
            return asked._replace(no_low_luck=usual == "all")
        if any(self._firers(throw) > (throw.dice or 0) for throw in throws):
            self._note("The dice lines show Low Luck, so that is used.")
            return asked._replace(low_luck=True)
        if self.battles and not throws:
            dice = "Low Luck" if usual == "all" else "ordinary dice"
            self._note(
                f"With no dice lines, Low Luck and technology cannot be told: {dice}, and "
                "none, are taken."
            )
        return asked

    def _firers(self, throw: Throw) -> int:
        with suppress(BattlecalcError):
            return sum([n for unit, n in self.troops(throw.units) if unit.attack and unit.defence])
        return 0

    def tech(self, player: str) -> list[str]:
        """The fewest technologies under which the player's expected hits come out as printed."""
        if player not in self._tech:
            self._tech[player] = self._inferred(player)
        return self._tech[player]

    def _inferred(self, player: str) -> list[str]:
        if not (wrong := list(self._disagreements(player, []))):
            return []
        known = list(self.source.rules().tech)
        for count in (1, 2, 3) if len(known) <= MOST_TECHNOLOGIES else (1,):
            for tech in map(list, combinations(known, count)):
                with suppress(BattlecalcError):
                    if not any(self._disagreements(player, tech)):
                        self._note(
                            f"The expected hits of {the(player)} show {listing(tech)}, so "
                            "that is used."
                        )
                        return tech
        self.notes += map(remark, wrong)
        return []

    def _rules(self, player: str, tech: list[str]) -> Rules:
        board = self.source.board
        return self.source.rules(player if board and player in board.players else None, tech)

    def _disagreements(self, player: str, tech: list[str]) -> Iterator[str]:
        rules = self._rules(player, tech)
        for battle in self.battles:
            for throw in _first_round(battle, player):
                try:
                    ours = None if throw.expected is None else self._expected(throw, battle, rules)
                except BattlecalcError:
                    continue
                if ours is not None and abs(ours - (throw.expected or 0)) > ROUNDING:
                    yield (
                        f"{battle.site}: TripleA expected {throw.expected:.2f} hits from "
                        f"{throw.units}, but these rules give {ours:.2f}, so its odds may be off."
                    )

    def _expected(self, throw: Throw, battle: Fought, rules: Rules) -> float:
        attacking, sides = throw.player == battle.attacker, rules.switches.die_sides
        at_sea = self._is_at_sea(battle)
        if (board := self.source.board) and battle.site in board.territories:
            rules = rules._replace(terrain=tuple(board.territories[battle.site].terrain))
        firing = [(rules.units[unit.key], n) for unit, n in self.troops(throw.units)]
        if not at_sea and all(unit.domain == SEA for unit, _ in firing):
            return sum([unit.bombard * unit.bombard_dice * n for unit, n in firing]) / sides
        # Those who fire in another group, or not at all, may still give support.
        keys = {unit.key for unit, _ in firing}
        side = self.troops(battle.attack) if attacking else self.troops(battle.defence, "--def")
        others = [(rules.units[u.key], n) for u, n in side if u.key not in keys and u.domain != AIR]
        landed = self._landing(battle)[1] if attacking and not at_sea else {}
        foes = self.troops(battle.defence, "--def") if attacking else self.troops(battle.attack)
        force, enemy = (
            Force(rules, firing + others, OrderOfLoss(True), landed),
            Force(rules, foes, OrderOfLoss(True)),
        )
        muster, hindering = (
            Muster(force, attacking, at_sea, enemy),
            enemy.with_heirs().hindering(force.with_heirs(), not attacking, at_sea),
        )
        counts = muster.filled(force).fighting
        places = [place for place in muster.bodies if muster.slots[place].unit.key in keys]
        pool = muster.supports.pool(counts + tuple([n for _, n in hindering]), places, places)
        return Dice(sides, low_luck=True).power(pool) / sides

    def _matters(self, tech: list[str], battle: Fought, attacking: bool) -> bool:
        player = battle.attacker if attacking else battle.defender
        side = self.troops(battle.attack) if attacking else self.troops(battle.defence, "--def")
        with_it, without = self._rules(player, tech).units, self._rules(player, []).units
        return any(with_it[unit.key] != without[unit.key] for unit, _ in side)

    def _swing(self, battle: Fought, ours: Evidence, theirs: Evidence) -> int | None:
        """By our own prices, and without cargo, so that it can be set against our distribution."""
        dived = ours.chose_to_dive(theirs) or theirs.chose_to_dive(ours)
        if battle.retreated or dived or battle.score is None:
            return None
        if not battle.casualties:
            return battle.score
        swing = 0
        for side, player, sign in ((ours, battle.attacker, -1), (theirs, battle.defender, 1)):
            units = self._rules(player, []).units
            lost = [(units[key], count) for key, count in side.lost().items()]
            swing += sign * sum(
                [u.cost * count for u, count in lost if u.can_be_lost(side.attacking)]
            )
            if strangers := [u.name for u, n in lost if n > side.army[u.key] and u.hit_points]:
                self._note(
                    f"{battle.site}: more {listing(strangers)} fell than were listed, so its odds "
                    "may be off."
                )
        if swing != battle.score:
            self._note(
                f"{battle.site}: TripleA's score is {battle.score}, but without cargo and at these "
                f"rules' prices the swing is {swing}."
            )
        return swing


def _first_round(battle: Fought, player: str) -> list[Throw]:
    """Most engines print it as round 2."""
    first = min([throw.round for throw in battle.throws], default=0)
    return [throw for throw in battle.throws if (throw.round, throw.player) == (first, player)]
