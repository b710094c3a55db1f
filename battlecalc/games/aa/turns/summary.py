"""A summary's battles as they stood before the dice, with what the text only lets us infer.

A *throw* is one line of dice: the units that fired together, and their hits.
"""

from __future__ import annotations

from battlecalc.errors import BattlecalcError, OptionError
from battlecalc.games.aa.armies.sources import Source, load
from battlecalc.games.aa.notes import Note, NoteKind, remark
from battlecalc.games.aa.options import ArmyOptions, PlaceOptions, Request, TacticOptions
from battlecalc.games.aa.triplea.finding import installed_names
from battlecalc.games.aa.triplea.summaries import Fought, Summary, Throw, edition_of
from battlecalc.games.aa.turns.evidence import Evidence
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.aa.turns.summary_armies import SummaryArmies
from battlecalc.games.aa.turns.summary_tech import TechFinder
from battlecalc.story import spell
from battlecalc.text import listing, printable, quote, squash

NO_RAID = NoteKind("a summary does not list a raid's aircraft, so it has no row.")
ONLY_MOVES = NoteKind("This summary has only moves, which never name the defenders. Use the save.")
NO_DICE_LINES = (
    "With no dice lines, Low Luck and technology cannot be told: {dice}, and none, are taken."
)


def turn_of_summary(summary: Summary, file_name: str, request: Request) -> TripleaTurn:
    """A row for each defended battle of the summary, with notes on whatever has no row.

    `file_name` is the summary's, for an error message.
    """
    _refuse_advice(request)
    # Without --rules, the rules are those of the game that the summary names.
    request = request._replace(rules=request.rules or _rules_named(summary, file_name))
    about_the_rules: list[str] = []
    source = load(request.rules, about_the_rules)
    notes = [remark(sentence) for sentence in about_the_rules]
    notes += [NO_RAID(site) for site in summary.raids]

    reader = SummaryReader(summary, source, request, notes)
    rows = []
    for battle in summary.battles:
        if not _has_two_sides(battle):
            notes.append(remark(f"{battle.site} was undefended."))
            continue
        try:
            rows.append(reader.row(battle))
        except BattlecalcError as error:  # One unreadable battle must not cost the others' rows.
            rows.append(Row(battle.site, source, fault=error))

    if summary.only_moves:
        notes.append(ONLY_MOVES())
    elif not (summary.battles or summary.raids):
        notes.append(remark("This summary has no battles in it."))
    return TripleaTurn(rows, notes)


def _has_two_sides(battle: Fought) -> bool:
    """Whether the summary lists an attack, and units that defend against the attack."""
    has_defenders = " with " in battle.defence  # As in "Russians defend with 2 infantry".
    return bool(battle.attack) and has_defenders


def _refuse_advice(request: Request) -> None:
    """Refuse the options that plan a battle, since a summary's battles are over."""
    planning_options = {
        "--counter": request.armies.counter,
        "--need": request.advice.need,
        "--hold": request.advice.hold,
    }
    for option, value in planning_options.items():
        if value:
            raise OptionError(f"{option} cannot apply to a summary, whose battles are over.")


def _rules_named(summary: Summary, file_name: str) -> str:
    """A value for --rules, from the game that the summary names. It is an error if none fits.

    An installed game of that name is preferred to a built-in edition, since it has the board too.
    """
    problem = "it names no game"
    if summary.game:
        for installed in installed_names():
            if squash(installed) == squash(summary.game):
                return installed
        if edition := edition_of(summary.game):
            return edition
        problem = f"{quote(summary.game)} is not installed"
    raise OptionError(f"{printable(file_name)}: {problem}. Give its map or an edition to --rules.")


class SummaryReader:
    """Turns a summary's battles into rows. It adds to `notes` whatever it has had to infer."""

    def __init__(
        self, summary: Summary, source: Source, request: Request, notes: list[Note]
    ) -> None:
        self.source = source
        self.request = request
        self.notes = notes
        self.battles = [battle for battle in summary.battles if battle.attack]
        """The battles that list an attacker. The others show nothing of dice or technology."""
        self.armies = SummaryArmies(source)
        self.tech = TechFinder(self.armies, self.battles, notes)
        self.tactics = self._tactics_with_dice_shown()
        self.unclaimed_kamikaze_hits = list(summary.kamikaze_damage)
        """`Evidence.find_damage` removes a hit from this list once it finds the damaged ship."""

    def row(self, battle: Fought) -> Row:
        """The battle's row: its armies as they began, and the swing that it really had."""
        at_sea = self.armies.is_at_sea(battle)
        attack = Evidence(battle, attacking=True, at_sea=at_sea, reader=self.armies.reader)
        defence = Evidence(battle, attacking=False, at_sea=at_sea, reader=self.armies.reader)
        self._correct_by_evidence(attack)
        self._correct_by_evidence(defence)

        # The battle is described to `aa` as a player would type it, beside the command's options.
        battle_request = self.request._replace(
            place=self._place_of(battle),
            armies=self._typed_armies(battle, attack, defence),
            tactics=self.tactics,
        )
        swing = self._real_swing(battle, attack, defence)
        return Row(battle.site, self.source, battle_request, fought=True, swing=swing)

    def _typed_armies(self, battle: Fought, attack: Evidence, defence: Evidence) -> ArmyOptions:
        """The options that a player would type for both armies: --att, --def, and so on."""
        at_sea = attack.at_sea  # Both sides have the same value.
        # --at-sea is refused by rules in which land and sea units all fight together.
        rules_have_a_sea = not self.source.rules().switches.one_battlefield
        options = self.request.armies._replace(
            # An army that needed no correction is given in the summary's own words.
            attacker=attack.corrected_army() or battle.attack,
            defender=defence.corrected_army() or battle.defence,
            att_tech=self.tech.option_for(battle, attacking=True),
            def_tech=self.tech.option_for(battle, attacking=False),
            at_sea=at_sea and rules_have_a_sea,
        )
        if at_sea:
            return options  # Only a land battle can have a bombardment or a landing.
        return self._with_sea_support(options, battle)

    def _correct_by_evidence(self, side: Evidence) -> None:
        """Correct the side's listed army by its dice and its losses, and note each correction."""
        side.correct_by_dice()
        # Kamikaze strike only ships, so a land battle claims none of their hits.
        kamikaze_hits = self.unclaimed_kamikaze_hits if side.at_sea else []
        side.find_damage(kamikaze_hits)
        for sentence in side.notes:
            self._note(sentence, side.battle.site)

    def _note(self, sentence: str, site: str | None = None) -> None:
        self.notes.append(remark(sentence, place=site))

    def _place_of(self, battle: Fought) -> PlaceOptions:
        """The battle's --in, --att-player and --def-player, as far as the board has those names."""
        board = self.source.board
        if board is None:
            return PlaceOptions()  # The rules are an edition's, with no map.
        return PlaceOptions(
            in_=battle.site if battle.site in board.territories else None,
            att_player=battle.attacker if battle.attacker in board.players else None,
            def_player=battle.defender if battle.defender in board.players else None,
        )

    def _with_sea_support(self, options: ArmyOptions, battle: Fought) -> ArmyOptions:
        """A land battle's options, with its bombardment added and noted, and its landed troops."""
        ships, landed = self.armies.sea_support(battle)
        if ships:
            # On land, the ships in --att bombard. A summary joins its lists with semicolons.
            options = options._replace(attacker=f"{spell(ships)}; {options.attacker}")
            self._note(f"{spell(ships)} bombarded, to judge by the dice.", battle.site)
        elif landed and not battle.throws:
            # A landing may have had a bombardment, but only dice lines would name the ships.
            self._note("with no dice lines, any bombardment is left out.", battle.site)
        return options._replace(landed=spell(landed) or None)  # None leaves --landed out.

    def _tactics_with_dice_shown(self) -> TacticOptions:
        """The typed tactics, with --low-luck or --no-low-luck added as the throws show.

        Ordinary dice are one for each unit. Under Low Luck, a throw has at most one die. A note
        says if Low Luck was inferred, or if there are no throws to judge by.
        """
        typed = self.request.tactics
        if typed.low_luck or typed.no_low_luck:
            return typed  # The player's choice of dice overrules the throws.
        throws: list[Throw] = []
        for battle in self.battles:
            throws += battle.throws
        game_has_low_luck = self.source.rules().switches.low_luck == "all"

        # This test is first, since a single throw of several dice rules Low Luck out.
        if any(throw.dice > 1 for throw in throws):
            # --no-low-luck is needed only to overrule a game that has Low Luck on.
            return typed._replace(no_low_luck=game_has_low_luck)
        if any(self._has_fewer_dice_than_units(throw) for throw in throws):
            self._note("The dice lines show Low Luck, so that is used.")
            return typed._replace(low_luck=True)
        if self.battles and not throws:
            usual_dice = "Low Luck" if game_has_low_luck else "ordinary dice"
            self._note(NO_DICE_LINES.format(dice=usual_dice))
        return typed  # The throws show nothing, so the game's own setting decides.

    def _has_fewer_dice_than_units(self, throw: Throw) -> bool:
        """Whether the throw has fewer dice than units that fire, which is a sign of Low Luck."""
        try:
            troops = self.armies.troops(throw.units)
        except BattlecalcError:
            return False  # A list that cannot be read shows nothing.
        # A unit with a value of 0 throws no die. This throw may be either side's, so a unit is
        # counted only if it fires both in attack and in defence.
        sure_firers = sum([count for unit, count in troops if unit.attack and unit.defence])
        return throw.dice < sure_firers

    def _real_swing(self, battle: Fought, attack: Evidence, defence: Evidence) -> int | None:
        """The swing that the battle really had. None if the battle was not fought to the end.

        The swing is compared with odds that are for a fight to the end, so no other would be fair.
        """
        if battle.retreated:
            return None
        if attack.chose_to_dive(defence) or defence.chose_to_dive(attack):
            return None  # Submarines that submerge by choice leave the battle, as in a retreat.
        triplea_swing = battle.score
        if triplea_swing is None:
            return None  # The summary stops before the end of the battle, where the score is.
        if not battle.casualties:
            return triplea_swing  # With no losses listed, TripleA's figure is all there is.
        return self._swing_from_losses(battle, attack, defence)

    def _swing_from_losses(self, battle: Fought, attack: Evidence, defence: Evidence) -> int:
        """The cost of the defender's listed losses less the attacker's, with notes on any doubts.

        `battle.score` is TripleA's figure for the swing, which may count cargo or use other prices.
        """
        self._note_unlisted_losses(attack, battle.attacker)
        self._note_unlisted_losses(defence, battle.defender)
        attacker_lost = self._cost_of_losses(attack, battle.attacker)
        defender_lost = self._cost_of_losses(defence, battle.defender)
        swing = defender_lost - attacker_lost
        if swing != battle.score:
            self._note(
                f"{battle.site}: TripleA's score is {battle.score}, but without cargo and at these "
                f"rules' prices the swing is {swing}."
            )
        return swing

    def _cost_of_losses(self, side: Evidence, player: str) -> int:
        """The cost of a side's losses, at the player's prices."""
        types = self.armies.rules_of(player).units
        cost = 0
        for key, count in side.losses().items():
            if types[key].can_be_lost(side.attacking):  # A factory, say, is only captured.
                cost += types[key].cost * count
        return cost

    def _note_unlisted_losses(self, side: Evidence, player: str) -> None:
        """Note any types of unit of which the side lost more than its army had."""
        types = self.armies.rules_of(player).units
        excess_losses = side.losses() - side.army
        # Buildings, which have no hit points, are not worth a note.
        unlisted = [types[key].name for key in excess_losses if types[key].hit_points]
        if unlisted:
            self._note(
                f"{side.battle.site}: more {listing(unlisted)} fell than were listed, so its odds "
                "may be off."
            )
