"""Spare attackers, shared among the lines of a turn file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from battlecalc.errors import OptionError
from battlecalc.games.aa.advice.divided_attack import (
    solve_as_asked,
    strength,
    strength_of,
    with_attack,
)
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import reinforced
from battlecalc.games.aa.armies.sources import load
from battlecalc.games.aa.combat.usual_order import usual_keys
from battlecalc.games.aa.options import flag_for, read_request
from battlecalc.games.aa.planning.evaluator import Evaluator
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question, ask
from battlecalc.games.aa.rulesets.model import LAND, SEA, Unit
from battlecalc.games.common.armies import no_units, totals
from battlecalc.games.common.dividing import check_size, divide
from battlecalc.games.common.dividing.problem import Aim, Assignment, Attack, Mix, Problem
from battlecalc.result import Share
from battlecalc.story import spell
from battlecalc.text import listing, printable


class SpareLine:
    def __init__(self, keywords: Mapping[str, Any]) -> None:
        for name in ("need", "hold", "att_buy", "def_buy"):
            if keywords[name] is not None:
                raise OptionError(f"{flag_for(name)} cannot be in a line that --share adds to.")
        self.keywords, self.question = dict(keywords), _asked(keywords)
        self.plan, self.force = self.question.plan, self.question.plan.waves[0]
        listed, at_sea = self.force.order.listed, self.plan.tactics.at_sea
        self.usual = usual_keys(self.force, True, at_sea) if listed else []

    def read(self, spare: str) -> Troops:
        """As this line's technologies have them, each type once."""
        troops = self.question.sides.readers[0].read(spare, "--share").troops
        units = {unit.name: unit for unit, _ in troops}
        return [(units[name], n) for name, n in totals([(u.name, n) for u, n in troops]).items()]

    def can_use(self, unit: Unit) -> bool:
        if self.plan.raid:
            return bool(unit.raids or unit.air_battle)
        if not unit.hit_points or (unit.anti_air and not (unit.attack or unit.aa_attack)):
            return False
        if self.force.rules.switches.one_battlefield:
            return True
        if self.plan.tactics.at_sea:
            return unit.domain != LAND
        return unit.domain != SEA or bool(unit.bombard and self.force.landed)

    def force_for(self, units: Sequence[Unit], mix: Mix) -> Force:
        more = [(unit, count) for unit, count in zip(units, mix, strict=True) if count]
        return reinforced(self.force, more, self.usual)

    def attack(self, units: Sequence[Unit]) -> Attack:
        """The line as an attack of the division, weighed just as it will be reported."""

        def plan_for(mix: Mix) -> Plan:
            source = self.question.source
            if source.board:
                # A board chooses its answers and later waves to suit the attack that is typed.
                return ask(source, read_request(self.given(units, mix))).plan
            return with_attack(self.plan, self.force_for(units, mix))

        return Attack(
            Evaluator(plan_for, solve_as_asked(self.question), attacking=True),
            [strength(unit) for unit in units],
            strength_of(self.force, True),
            strength_of(self.plan.defence, False),
        )

    def given(self, units: Sequence[Unit], mix: Mix) -> dict[str, Any]:
        """The line's keywords. The whole attack is typed out, even if it came from a board."""
        if not any(mix):
            return self.keywords
        force = self.force_for(units, mix)
        return self.keywords | {
            "attacker": ", ".join([spell({unit.name: count}) for unit, count in force.troops]),
            "landed": spell(force.landed) or None,
            "att_player": self.question.sides.placed.attacker.name,
            "from_": (),
            "all_in": False,
        }


def _asked(keywords: Mapping[str, Any]) -> Question:
    request = read_request(keywords)
    return ask(load(request.rules, []), request)


def share(lines: Sequence[SpareLine], spare: str, aim: Aim) -> list[tuple[dict[str, Any], Share]]:
    """Each line's keywords, as divided."""
    rule_sets = list(dict.fromkeys(line.force.rules.name for line in lines))
    if len(rule_sets) > 1:
        raise OptionError(printable(f"--share needs one rule set, not {listing(rule_sets)}."))
    if not (troops := lines[0].read(spare)):
        raise no_units("--share", "3 arm, 2 ftr")
    names, stocks = [unit.name for unit, _ in troops], [count for _, count in troops]
    check_size("--share", len(lines), sum(stocks))
    units = [[unit for unit, _ in line.read(spare)] for line in lines]
    assignments = [
        Assignment({kind: 1}, ((at, kind),), unit.cost)
        for at, line in enumerate(lines)
        for kind, unit in enumerate(units[at])
        if line.can_use(unit)
    ]
    attacks = [line.attack(types) for line, types in zip(lines, units, strict=True)]
    problem = Problem(attacks, stocks, assignments, aim)
    chosen, proven = divide(problem)
    mixes = problem.mixes(chosen)
    left = totals((name, stocks[k] - sum(mix[k] for mix in mixes)) for k, name in enumerate(names))
    return [
        (line.given(types, mix), Share(totals(zip(names, mix, strict=True)), proven, left))
        for line, types, mix in zip(lines, units, mixes, strict=True)
    ]
