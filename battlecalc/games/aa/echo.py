"""What was understood, for the report's header and for the JSON."""

from __future__ import annotations

from itertools import groupby
from typing import Any, NamedTuple

from battlecalc.games.aa.forces import Command, salvo
from battlecalc.games.aa.plan import Plan
from battlecalc.games.aa.rules import SEA
from battlecalc.games.aa.side import Fighter
from battlecalc.games.common.options import Request
from battlecalc.story import spell
from battlecalc.text import counted, printable


class Query(NamedTuple):
    """A plan, with what else the player said."""

    plan: Plan
    request: Request
    att_tech: list[str]
    def_tech: list[str]
    rules_chosen: bool
    raid: int | None = None


def order_of_loss(side: Fighter) -> list[str]:
    return [label for label, _ in groupby(slot.label for slot in side.slots)]


def echo(query: Query, attacker: Fighter, defender: Fighter) -> dict[str, Any]:
    plan, tactics = query.plan, query.plan.tactics
    attack = plan.waves[0]
    return {
        "rules": attack.rules.name,
        "attacker": attack.army(),
        "defender": plan.defence.army(),
        "at_sea": tactics.at_sea,
        "att_lose": order_of_loss(attacker),
        "def_lose": order_of_loss(defender),
        "landed": dict(attack.landed),
        "att_tech": query.att_tech,
        "def_tech": query.def_tech,
        "then": [wave.army() for wave in plan.waves[1:]],
        "counter": plan.counter.army() if plan.counter else None,
        "raid": query.raid,
        "keep_land": tactics.keep_land,
        "retreat_at": tactics.retreat_at or None,
        "retreat": "best" if tactics.retreat_best else None,
        "low_luck": tactics.low_luck,
        "att_submerge": tactics.att_submerge,
        "def_submerge": tactics.def_submerge,
        **query.request.echo(),
    }


def header(query: Query, attacker: Fighter, defender: Fighter) -> list[tuple[str, str]]:
    plan, tactics = query.plan, query.plan.tactics
    attack, rules = plan.waves[0], plan.waves[0].rules
    where = "" if rules.switches.one_battlefield else "at sea" if tactics.at_sea else "on land"
    if query.raid:
        each = " for each bomber" * (rules.switches.raid_cap == "each-bomber")
        where = f"a raid for up to {query.raid} damage{each}"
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
        *_extras(query.att_tech, tactics.att_submerge),
        ("Defender", spell(plan.defence.army())),
        ("  loses", ", then ".join(order_of_loss(defender))),
        *_extras(query.def_tech, tactics.def_submerge),
        *(("Then", spell(wave.army())) for wave in plan.waves[1:]),
        ("Counter", spell(plan.counter.army()) if plan.counter else ""),
        *query.request.stops(tactics.retreat_at),
        ("Stop", "when that gives the best expected swing" * tactics.retreat_best),
    ]
    return [(label, text) for label, text in lines if text]


def _extras(tech: list[str], submerge: bool) -> list[tuple[str, str]]:
    return [("  tech", ", ".join(tech)), ("  subs", "leave as soon as they may" * submerge)]


def _landing(attack: Command) -> str:
    ships = attack.army(lambda unit: unit.domain == SEA and unit.bombard)
    support = f"; {counted(len(salvo(attack)), 'ship')} bombarding" if ships else ""
    return spell(attack.landed) + support if attack.landed else ""
