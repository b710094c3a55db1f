"""What was understood, for the report's header and for the JSON."""

from __future__ import annotations

from itertools import groupby
from typing import Any, NamedTuple

from battlecalc.games.aa.armies.force import Force, salvo
from battlecalc.games.aa.combat.side import Fighter
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import SEA
from battlecalc.games.common.options import Request
from battlecalc.story import spell
from battlecalc.text import counted, printable


class Question(NamedTuple):
    """A plan, with what else the player said."""

    plan: Plan
    request: Request
    att_tech: list[str]
    def_tech: list[str]
    rules_chosen: bool
    raid: int | None = None


def order_of_loss(side: Fighter) -> list[str]:
    return [label for label, _ in groupby(slot.label for slot in side.slots)]


def echo(question: Question, attacker: Fighter, defender: Fighter) -> dict[str, Any]:
    plan, tactics = question.plan, question.plan.tactics
    attack = plan.waves[0]
    return {
        "rules": attack.rules.name,
        "attacker": attack.army(),
        "defender": plan.defence.army(),
        "at_sea": tactics.at_sea,
        "att_lose": order_of_loss(attacker),
        "def_lose": order_of_loss(defender),
        "landed": dict(attack.landed),
        "att_tech": question.att_tech,
        "def_tech": question.def_tech,
        "then": [wave.army() for wave in plan.waves[1:]],
        "counter": plan.counter.army() if plan.counter else None,
        "raid": question.raid,
        "keep_land": tactics.keep_land,
        "retreat_at": tactics.retreat_at or None,
        "retreat": "best" if tactics.retreat_best else None,
        "low_luck": tactics.low_luck,
        "att_submerge": tactics.att_submerge,
        "def_submerge": tactics.def_submerge,
        **question.request.echo(),
    }


def header(question: Question, attacker: Fighter, defender: Fighter) -> list[tuple[str, str]]:
    plan, tactics = question.plan, question.plan.tactics
    attack, rules = plan.waves[0], plan.waves[0].rules
    where = "" if rules.switches.one_battlefield else "at sea" if tactics.at_sea else "on land"
    if question.raid:
        each = " for each bomber" * (rules.switches.raid_cap == "each-bomber")
        where = f"a raid for up to {question.raid} damage{each}"
    name = f"{printable(rules.name)}: " * rules.name.lower().endswith(".toml")
    kept = f"; the last {counted(tactics.keep_land, 'land unit')} after the aircraft"
    lines = [
        (
            "Rules",
            "; ".join(filter(None, [name + rules.title, where, "Low Luck" * tactics.low_luck])),
        ),
        ("Attacker", spell(attack.army())),
        ("  loses", ", then ".join(order_of_loss(attacker)) + kept * bool(tactics.keep_land)),
        ("  by sea", _landing(attack)),
        *_extras(question.att_tech, tactics.att_submerge),
        ("Defender", spell(plan.defence.army())),
        ("  loses", ", then ".join(order_of_loss(defender))),
        *_extras(question.def_tech, tactics.def_submerge),
        *(("Then", spell(wave.army())) for wave in plan.waves[1:]),
        ("Counter", spell(plan.counter.army()) if plan.counter else ""),
        *question.request.stops(tactics.retreat_at),
        ("Stop", "when that gives the best expected swing" * tactics.retreat_best),
    ]
    return [(label, text) for label, text in lines if text]


def _extras(tech: list[str], submerge: bool) -> list[tuple[str, str]]:
    return [("  tech", ", ".join(tech)), ("  subs", "leave as soon as they may" * submerge)]


def _landing(attack: Force) -> str:
    ships = attack.army(lambda unit: unit.domain == SEA and unit.bombard)
    support = f"; {counted(len(salvo(attack)), 'ship')} bombarding" if ships else ""
    return spell(attack.landed) + support if attack.landed else ""
