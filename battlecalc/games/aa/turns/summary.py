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

MOST_AT_ONCE = 3
"""Technologies are tried in sets of up to so many, since larger sets are too many to try."""

MOST_TECHNOLOGIES = 14
"""Beyond so many in a game, they are tried only one at a time."""

NO_RAID = NoteKind("a summary does not list a raid's aircraft, so it has no row.")
ONLY_MOVES = NoteKind("This summary has only moves, which never name the defenders. Use the save.")


def turn_of_summary(summary: Summary, name: str, request: Request) -> TripleaTurn:
    """A row for each battle of the summary that had dice. `name` is that of its file."""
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

    reader = SummaryReader(summary, source, request, notes)
    rows = []
    for battle in summary.battles:
        has_defenders = " with " in battle.defence
        if not (battle.attack and has_defenders):
            notes.append(remark(f"{battle.site} was undefended."))
            continue
        try:
            rows.append(reader.row(battle))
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
        for installed in installed_names():
            if squash(installed) == squash(summary.game):
                return installed
        if edition := edition_of(summary.game):
            return edition
        why = f"{quote(summary.game)} is not installed"
    raise OptionError(f"{printable(name)}: {why}. Give its map or an edition to --rules.")


class SummaryReader:
    """Turns a summary's battles into rows, inferring dice, technology and landings as it goes."""

    def __init__(
        self, summary: Summary, source: Source, request: Request, notes: list[Note]
    ) -> None:
        self.source = source
        self.request = request
        self.notes = notes
        self.battles = [battle for battle in summary.battles if battle.attack]
        self.reader = ArmyReader(source.rules(), [])
        self.tactics = self._tactics()
        self.struck = list(summary.struck)
        self._tech: dict[str, list[str]] = {}

    def troops(self, text: str, option: str = "--att") -> Troops:
        return self.reader.read(text, option).troops

    def _side(self, battle: Fought, attacking: bool) -> Troops:
        if attacking:
            return self.troops(battle.attack)
        return self.troops(battle.defence, "--def")

    def row(self, battle: Fought) -> Row:
        at_sea = self._is_at_sea(battle)
        ours = Evidence(battle, attacking=True, at_sea=at_sea, reader=self.reader)
        theirs = Evidence(battle, attacking=False, at_sea=at_sea, reader=self.reader)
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
        if tech and self._matters(tech, battle, attacking):
            return ",".join(tech)
        return ()

    def _is_at_sea(self, battle: Fought) -> bool:
        """Whether the battle is at sea. One on land lists no ships, not even those that bombard."""
        board = self.source.board
        if board and battle.site in board.territories:
            return board.territories[battle.site].water
        troops = self.troops(battle.attack) + self.troops(battle.defence, "--def")
        return any(unit.domain == SEA for unit, _ in troops)

    def _landing(self, battle: Fought) -> tuple[Army, Army]:
        """The ships that bombarded, as their dice lines show, and the troops that came by sea."""
        firing: Troops = []
        for throw in _first_round(battle, battle.attacker):
            firing += self.troops(throw.units)
        ships = _army_of(firing, SEA)
        on_foot = _army_of(self.troops(battle.attack), LAND)

        from_the_sea: Troops = []
        for units, origin in battle.arrivals:
            if self._is_sea_zone(origin):
                from_the_sea += self.troops(units)
        arrived = _army_of(from_the_sea, LAND)
        landed = totals([(name, min(n, arrived.get(name, 0))) for name, n in on_foot.items()])
        if ships and not landed:
            # The summary has no moves, but ships bombard only for a landing.
            landed = on_foot
        return ships, landed

    def _is_sea_zone(self, place: str) -> bool:
        board = self.source.board
        if board and place in board.territories:
            return board.territories[place].water
        return bool(re.search(r"(?i)sea zone|^sz ?\d", place))

    def _tactics(self) -> TacticOptions:
        """The tactics asked for, with the dice that the summary shows unless others are asked."""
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
        disagreements = list(self._disagreements(player, []))
        if not disagreements:
            return []
        for tech in _sets_to_try(list(self.source.rules().tech)):
            with suppress(BattlecalcError):
                if not any(self._disagreements(player, tech)):
                    shown = f"The expected hits of {the(player)} show {listing(tech)}"
                    self._note(f"{shown}, so that is used.")
                    return tech
        self.notes += map(remark, disagreements)
        return []

    def _rules(self, player: str, tech: list[str]) -> Rules:
        board = self.source.board
        return self.source.rules(player if board and player in board.players else None, tech)

    def _disagreements(self, player: str, tech: list[str]) -> Iterator[str]:
        """A sentence for each of the player's throws that these technologies do not explain."""
        rules = self._rules(player, tech)
        for battle in self.battles:
            for throw in _first_round(battle, player):
                if throw.expected is None:
                    continue
                try:
                    ours = self._expected(throw, battle, rules)
                except BattlecalcError:
                    continue
                if abs(ours - throw.expected) > ROUNDING:
                    yield (
                        f"{battle.site}: TripleA expected {throw.expected:.2f} hits from "
                        f"{throw.units}, but these rules give {ours:.2f}, so its odds may be off."
                    )

    def _expected(self, throw: Throw, battle: Fought, rules: Rules) -> float:
        """The hits that a throw of the first round can expect under these rules."""
        attacking = throw.player == battle.attacker
        at_sea = self._is_at_sea(battle)
        board = self.source.board
        if board and battle.site in board.territories:
            rules = rules._replace(terrain=tuple(board.territories[battle.site].terrain))
        firing = [(rules.units[unit.key], count) for unit, count in self.troops(throw.units)]
        if not at_sea and all(unit.domain == SEA for unit, _ in firing):
            power = sum([unit.bombard * unit.bombard_dice * count for unit, count in firing])
            return power / rules.switches.die_sides

        # Those who fire in another group, or not at all, may still give support.
        keys = {unit.key for unit, _ in firing}
        supporters = []
        for unit, count in self._side(battle, attacking):
            if unit.key not in keys and unit.domain != AIR:
                supporters.append((rules.units[unit.key], count))
        landed: Army = {}
        if attacking and not at_sea:
            _, landed = self._landing(battle)
        force = Force(rules, firing + supporters, OrderOfLoss(listed=True), landed)
        enemy = Force(rules, self._side(battle, not attacking), OrderOfLoss(listed=True))
        return _expected_hits(keys, force, enemy, attacking, at_sea)

    def _matters(self, tech: list[str], battle: Fought, attacking: bool) -> bool:
        """Whether the technologies change any unit of that side."""
        player = battle.attacker if attacking else battle.defender
        side = self._side(battle, attacking)
        improved = self._rules(player, tech).units
        plain = self._rules(player, []).units
        return any(improved[unit.key] != plain[unit.key] for unit, _ in side)

    def _swing(self, battle: Fought, ours: Evidence, theirs: Evidence) -> int | None:
        """The swing that the battle had, at our prices. None if it was not fought to the end."""
        dived = ours.chose_to_dive(theirs) or theirs.chose_to_dive(ours)
        if battle.retreated or dived or battle.score is None:
            return None
        if not battle.casualties:
            return battle.score
        attacker_lost = self._cost_of_losses(battle, ours, battle.attacker)
        defender_lost = self._cost_of_losses(battle, theirs, battle.defender)
        swing = defender_lost - attacker_lost
        if swing != battle.score:
            self._note(
                f"{battle.site}: TripleA's score is {battle.score}, but without cargo and at these "
                f"rules' prices the swing is {swing}."
            )
        return swing

    def _cost_of_losses(self, battle: Fought, side: Evidence, player: str) -> int:
        """The cost of a side's losses, without cargo. More losses than units get a note."""
        units = self._rules(player, []).units
        cost = 0
        unlisted = []
        for key, count in side.lost().items():
            unit = units[key]
            if unit.can_be_lost(side.attacking):
                cost += unit.cost * count
            if count > side.army[unit.key] and unit.hit_points:
                unlisted.append(unit.name)
        if unlisted:
            self._note(
                f"{battle.site}: more {listing(unlisted)} fell than were listed, so its odds "
                "may be off."
            )
        return cost


def _army_of(troops: Troops, domain: str) -> dict[str, int]:
    return totals([(unit.name, count) for unit, count in troops if unit.domain == domain])


def _sets_to_try(technologies: list[str]) -> Iterator[list[str]]:
    """The sets of technologies that a player might have, the smallest first."""
    largest = MOST_AT_ONCE if len(technologies) <= MOST_TECHNOLOGIES else 1
    for size in range(1, largest + 1):
        yield from map(list, combinations(technologies, size))


def _expected_hits(
    firing: set[str], force: Force, enemy: Force, attacking: bool, at_sea: bool
) -> float:
    """The mean hits of the force's units that have these keys, with both sides' support."""
    muster = Muster(force, attacking, at_sea, enemy)
    hindering = enemy.with_heirs().hindering(force.with_heirs(), not attacking, at_sea)
    counts = muster.filled(force).fighting + tuple([count for _, count in hindering])
    places = [place for place in muster.bodies if muster.slots[place].unit.key in firing]
    pool = muster.supports.pool(counts, places, places)
    sides = force.rules.switches.die_sides
    return Dice(sides, low_luck=True).power(pool) / sides


def _first_round(battle: Fought, player: str) -> list[Throw]:
    """The player's throws in the first round, which most engines print as round 2."""
    first = min([throw.round for throw in battle.throws], default=0)
    return [throw for throw in battle.throws if (throw.round, throw.player) == (first, player)]
