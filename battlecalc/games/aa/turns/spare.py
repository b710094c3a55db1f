"""--share: spare attackers, shared among the lines of a turn file.

A *line* is one battle, given as the keywords of `aa`. `units` are the types of spare unit as that
line's rules have them, and a *mix* is how many of each it gets.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from battlecalc.errors import OptionError
from battlecalc.games.aa.advice.divided_attack import (
    solve_as_asked,
    strength,
    strength_of,
    with_attack,
)
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import KEEPING_LAND, Troops
from battlecalc.games.aa.armies.reinforcing import with_reinforcements
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.combat.usual_order import usual_keys
from battlecalc.games.aa.options import flag_for, read_request
from battlecalc.games.aa.planning.evaluator import Evaluator, Varying
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.rulesets.model import LAND, SEA, Unit
from battlecalc.games.common.armies import no_units, totals
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Assignment, Attack, Problem, TurnAim
from battlecalc.games.common.score import Mix
from battlecalc.result import Share
from battlecalc.story import Army, spell
from battlecalc.text import listing, printable


class AaLine:
    """One line of a turn file, as an attack that spare units may join."""

    def __init__(self, keywords: Mapping[str, object]) -> None:
        """Read the line's battle from `keywords`, which has every keyword of `aa`."""
        _refuse_searches_for_units(keywords)
        self.keywords = dict(keywords)
        request = read_request(keywords)
        source = load(request.rules, notes=[])  # The notes are told when the line is answered.
        self.question = ask(source, request)
        self.plan = self.question.plan
        self.force = self.plan.waves[0]
        """The line's own attackers, which the spare units join."""
        self.usual_order: Sequence[str] = []
        """The unit keys in the usual order of loss. If the attackers are lost in the order that the
        player listed them, this decides where a spare unit is inserted. Otherwise it is empty."""
        if self.force.order.listed:
            self.usual_order = usual_keys(
                self.force, attacking=True, at_sea=self.plan.tactics.at_sea
            )

    def read(self, spare: str) -> Troops:
        """The units in the text of --share, as this line's attacker has them, technology and all.

        A type that is named twice is added up: `2 inf, 1 arm, 1 inf` gives 3 infantry and 1 tank.
        """
        attackers_reader, _defenders_reader = self.question.sides.readers
        troops = attackers_reader.read(spare, "--share").troops
        unit_by_name = {unit.name: unit for unit, _ in troops}
        count_by_name = totals([(unit.name, count) for unit, count in troops])
        return [(unit_by_name[name], count) for name, count in count_by_name.items()]

    def can_use(self, unit: Unit) -> bool:
        """Whether a spare unit of this type could take part in the line's attack."""
        if self.plan.is_raid:
            return bool(unit.raids or unit.air_battle)  # A raid has only bombers and escorts.
        is_defensive_aa_gun = unit.anti_air and not (unit.attack or unit.aa_attack)
        is_a_building = not unit.hit_points
        if is_defensive_aa_gun or is_a_building:
            return False
        if self.force.rules.switches.one_battlefield:
            return True  # Land, sea and air units all fight together.
        if self.plan.tactics.at_sea:
            return unit.domain != LAND  # Ships and aircraft fight at sea.
        if unit.domain == SEA:
            # A ship joins a land battle only by bombarding, and bombards only for a landing.
            is_a_landing = bool(self.force.landed)
            return bool(unit.bombard) and is_a_landing
        return True  # Troops and aircraft fight on land.

    def force_for(self, units: Sequence[Unit], mix: Mix) -> Force:
        """The line's attackers, with this mix of spare units added."""
        more = [(unit, count) for unit, count in zip(units, mix, strict=True) if count]
        return with_reinforcements(self.force, more, self.usual_order)

    def attack(self, units: Sequence[Unit]) -> Attack:
        """The line as the search sees it: an evaluator of its mixes, and some rough strengths.

        The strengths only guide the search's first guess. *Settled* units are the line's own.
        """
        plan_for_mix = partial(self._plan_for, units)
        # If the line has `--att-lose best`, say, each mix is scored with its own best order. So the
        # search compares the same figures that the line will report.
        score_plan = solve_as_asked(self.question)
        return Attack(
            evaluator=Evaluator(plan_for_mix, score_plan, Varying.FIRST_WAVE),
            strengths=[strength(unit) for unit in units],
            settled_strength=strength_of(self.force, attacking=True),
            enemy_strength=strength_of(self.plan.defence, attacking=False),
        )

    def _plan_for(self, units: Sequence[Unit], mix: Mix) -> Plan:
        """The line's plan, with this mix of spare units added to its attack."""
        source = self.question.source
        if source.board:
            # On a board, the counters and later waves depend on the attack. So the whole line is
            # read again, with the larger attack typed in.
            return ask(source, read_request(self.keywords_with(units, mix))).plan
        return with_attack(self.plan, self.force_for(units, mix))

    def keywords_with(self, units: Sequence[Unit], mix: Mix) -> dict[str, object]:
        """The line's keywords, with this mix of spare units added to its attack.

        The whole attack is then typed out in its order of loss, even if it came from a board.
        """
        if not any(mix):
            return self.keywords  # The line gets no spare unit, so stays as the player wrote it.
        reinforced = self.force_for(units, mix)
        troops_that_came_by_sea = spell(reinforced.landed)
        return self.keywords | {
            "attacker": self._in_words(reinforced),
            "landed": troops_that_came_by_sea or None,
            # --from and --all-in would fetch attackers from the board, so they are turned off. They
            # may also have been the only sign of who attacks, so the player is now named outright.
            "att_player": self.question.sides.facts.attacker.name,
            "from_": (),
            "all_in": False,
        }

    def _in_words(self, attackers: Force) -> str:
        """The text of --att for these attackers, in their order, with the line's "keeping land"."""
        parts = [spell({unit.name: count}) for unit, count in attackers.troops]
        # `attackers.keep_land` may also come from --keep-land, or be the program's own choice. So
        # the suffix is taken from the line's attack as it was first read.
        attack_as_read = self.question.sides.waves[0]
        if attack_as_read.keep_land:
            parts.append(KEEPING_LAND)
        return ", ".join(parts)


def share(
    lines: Sequence[AaLine], spare: str, aim: TurnAim
) -> list[tuple[dict[str, object], Share]]:
    """Divide the spare units among the lines, and return each line's new keywords and its share.

    `spare` is the text of --share. There must be at least one line.
    """
    _check_one_rule_set(lines)
    spare_troops = lines[0].read(spare)  # Any line would give the same names and counts.
    if not spare_troops:
        raise no_units("--share", example="3 arm, 2 ftr")
    names = [unit.name for unit, _ in spare_troops]
    stocks = [count for _, count in spare_troops]  # The search's word for the count of each type.
    check_size("--share", len(lines), sum(stocks))

    # The lines may differ in technology: one line's fighter is another's jet. So each reads the
    # spare units for itself. All read the same text, so every list is in the order of `names`.
    units_by_line = []
    for line in lines:
        units_by_line.append([unit for unit, _ in line.read(spare)])
    problem = _problem(lines, units_by_line, stocks, aim)
    chosen_assignments, proven = divide(problem)
    mix_by_line = problem.mixes(chosen_assignments)

    left_over = _left_over(spare_troops, mix_by_line)
    keywords_and_shares = []
    for line, units, mix in zip(lines, units_by_line, mix_by_line, strict=True):
        received = totals(zip(names, mix, strict=True))
        keywords = line.keywords_with(units, mix)
        keywords_and_shares.append((keywords, Share(received, proven, left_over)))
    return keywords_and_shares


def _refuse_searches_for_units(keywords: Mapping[str, object]) -> None:
    """Refuse a line that would search for units of its own, since --share is to choose them."""
    for name in ("need", "hold", "att_buy", "def_buy"):
        if keywords[name] is not None:
            raise OptionError(f"{flag_for(name)} cannot be in a line that --share adds to.")


def _check_one_rule_set(lines: Sequence[AaLine]) -> None:
    """Refuse lines of different rule sets, since the same spare units must suit every line."""
    rule_sets = list(dict.fromkeys(line.force.rules.name for line in lines))
    if len(rule_sets) > 1:
        raise OptionError(printable(f"--share needs one rule set, not {listing(rule_sets)}."))


def _left_over(spare: Troops, mixes: Sequence[Mix]) -> Army:
    """The spare units that no line gets. Each mix has a count for each type, in `spare`'s order."""
    counts = []
    for kind, (unit, count) in enumerate(spare):
        given_out = sum([mix[kind] for mix in mixes])
        counts.append((unit.name, count - given_out))
    return totals(counts)  # This drops the types that have none left.


def _problem(
    lines: Sequence[AaLine], units_by_line: list[list[Unit]], stocks: list[int], aim: TurnAim
) -> Problem:
    """The search's problem, in which any spare unit may join any line that can use it.

    A `kind` is the index of one type of spare unit, in `stocks` and in each list of units.
    """
    attacks = []
    assignments = []
    for line_index, (line, units) in enumerate(zip(lines, units_by_line, strict=True)):
        attacks.append(line.attack(units))
        for kind, unit in enumerate(units):
            if line.can_use(unit):
                # This choice takes 1 unit from `stocks[kind]`, and adds it to this line's attack.
                send_one = Assignment(uses={kind: 1}, brings=((line_index, kind),), cost=unit.cost)
                assignments.append(send_one)
    return Problem(attacks, stocks, assignments, aim)
