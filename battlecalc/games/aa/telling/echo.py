"""What was understood, for the report's header and for the JSON."""

from __future__ import annotations

from typing import Any

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import places_of
from battlecalc.games.aa.armies.players import PlayerRules
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.tactics import Strikes
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.rulesets.model import SEA, Unit
from battlecalc.games.common.armies import totals
from battlecalc.story import STOP, spell
from battlecalc.text import counted, printable

LUCK = {"all": "Low Luck", "aa": "Low Luck for AA fire", "none": ""}


def _order_of_loss(side: Muster) -> list[str]:
    """A listed order needs no counts, as the list has them."""
    listed = side.force.order.listed
    return [str(p._replace(number=None) if listed else p) for p in places_of(side.order)]


def _land_kept(question: Question) -> int:
    """As it was typed, or else as we chose, where that can make a difference."""
    attack = question.plan.waves[0]
    return question.request.tactics.keep_land or (attack.keep_land if attack.could_keep_land else 0)


def echo(
    question: Question,
    attacker: Muster,
    defender: Muster,
    strikes: Strikes = (),
    strikes_proven: bool = True,
) -> dict[str, Any]:
    plan, options, placed = question.plan, question.request, question.sides.placed
    tactics, attack = plan.tactics, plan.waves[0]
    return {
        "rules": attack.rules.name,
        "game": question.source.game_name,
        "attacker": attack.army(),
        "defender": plan.defence.army(),
        "at_sea": tactics.at_sea,
        "att_lose": _order_of_loss(attacker),
        "def_lose": _order_of_loss(defender),
        "landed": dict(attack.landed),
        "scrambled": dict(plan.defence.scrambled),
        "att_tech": placed.attacker.tech,
        "def_tech": placed.defender.tech,
        "att_player": placed.attacker.name,
        "def_player": placed.defender.name,
        "in": placed.territory,
        "from": list(placed.origins),
        "then": [wave.army() for wave in plan.waves[1:]],
        "counter": plan.counters[0].army() if plan.counters else None,
        "counters": [counter.army() for counter in plan.counters or ()],
        "all_in": options.place.all_in,
        "war": list(placed.war),
        **{name: list(texts) for name, texts in options.edits._asdict().items()},
        "keep_land": _land_kept(question),
        "retreat_at": options.tactics.retreat_at or None,
        "retreat_below": tactics.retreat_below,
        "round_limit": tactics.round_limit(attack.rules.switches) or None,
        "low_luck": tactics.low_luck == "all",
        "low_luck_for_aa": tactics.low_luck != "none",
        "goal": question.goal,
        "worth": plan.worth,
        "buy_from": [unit.name for unit in question.on_offer()] or None,
        "raid": plan.raid,
        "terrain": list(attack.rules.terrain),
        "kamikaze": options.tactics.kamikaze,
        "strikes": [{"ship": ship, "tokens": tokens} for ship, tokens in strikes],
        "strikes_proven": strikes_proven if strikes else None,
        "retreat": options.tactics.retreat,
        "in_progress": attack.in_progress,
        "att_submerge": tactics.att_submerge,
        "def_submerge": tactics.def_submerge,
        "scramble": options.place.scramble,
        "att_buy": options.advice.att_buy,
        "def_buy": options.advice.def_buy,
        **options.solving.echo(),
    }


def header(
    question: Question,
    attacker: Muster,
    defender: Muster,
    strikes: Strikes = (),
    strikes_proven: bool = True,
) -> list[tuple[str, str]]:
    plan, tactics, placed = question.plan, question.plan.tactics, question.sides.placed
    attack = plan.waves[0]
    kept = counted(_land_kept(question), "land unit")
    lines = [
        ("Rules", _rules(question)),
        ("Place", placed.territory or ""),
        ("Terrain", ", ".join(attack.rules.terrain)),
        ("Attacker", spell(attack.army())),
        ("  from", ", ".join(placed.origins)),
        ("  keeps", f"the last {kept} until the aircraft are gone" if _land_kept(question) else ""),
        *_side(attacker, placed.attacker, tactics.att_submerge),
        ("  by sea", _landing(attack)),
        ("Defender", _defenders(plan.defence) or "nobody"),
        *_side(defender, placed.defender, tactics.def_submerge),
        ("  kamikaze", ", ".join(f"{tokens} on a {ship}" for ship, tokens in strikes)),
        ("", "" if strikes_proven else "These strikes are the best found, and are not proven."),
        *(("Then", whose(wave)) for wave in plan.waves[1:]),
        *(("Counter", whose(counter)) for counter in plan.counters or ()),
        ("Counter", "nothing can reach" if plan.counters == [] else ""),
        ("Start", "after the first round" if attack.in_progress else ""),
        *question.request.solving.stops(tactics.retreat_at),
        (STOP, "once only aircraft are left" if tactics.retreat_with_air else ""),
        (STOP, "when that gives the best expected swing" if tactics.retreat_best else ""),
    ]
    if tactics.retreat_below is not None:
        below = f"{100 * tactics.retreat_below:.15g}%"
        lines.append((STOP, f"once fighting to the end has under a {below} chance of success"))
    return [(label, printable(text)) for label, text in lines if text]


def armies(plan: Plan) -> list[str]:
    attack = "; then ".join(map(whose, plan.waves))
    answers = [f"answered by {whose(counter)}" for counter in plan.counters or ()]
    defence = plan.defence
    if not plan.raid:
        fighting = [(unit, count) for unit, count in defence.troops if not _is_building(unit)]
        defence = defence._replace(troops=fighting)
    return list(map(printable, [f"{attack} v {_defenders(defence) or 'nobody'}", *answers]))


def _is_building(unit: Unit) -> bool:
    """Whether a defender only stands by: it is never a casualty, and neither fires nor supports."""
    takes_part = unit.defence or unit.anti_air or unit.supports or unit.gives
    return not (takes_part or unit.can_be_lost(False))


def whose(force: Force) -> str:
    """An army, with its player if it came across a board."""
    return (
        f"{force.journey.player}: {spell(force.army())}" if force.journey else spell(force.army())
    )


def _rules(question: Question) -> str:
    plan, tactics = question.plan, question.plan.tactics
    rules = plan.defence.rules
    where = "" if rules.switches.one_battlefield else "at sea" if tactics.at_sea else "on land"
    if plan.raid:
        each = " for each bomber" if rules.switches.raid_cap == "each-bomber" else ""
        where = f"a raid for up to {plan.raid} damage{each}"
    elif limit := tactics.round_limit(rules.switches):
        where += f", for at most {counted(limit, 'round')}"
    title = f"{rules.name}: {rules.title}" if rules.name.lower().endswith(".toml") else rules.title
    luck = LUCK[tactics.low_luck] or ("ordinary dice" if question.source.board else "")
    return "; ".join(filter(None, [title, where.removeprefix(", "), luck]))


def _side(side: Muster, player: PlayerRules, submerges: bool) -> list[tuple[str, str]]:
    return [
        ("  player", player.name or ""),
        ("  loses", ", then ".join(map(str, places_of(side.order)))),
        ("  tech", ", ".join(player.tech)),
        ("  subs", "leave as soon as they may" if submerges else ""),
    ]


def _defenders(defence: Force) -> str:
    flown = totals(
        [(name, min(n, defence.scrambled.get(name, 0))) for name, n in defence.army().items()]
    )
    others = totals([(name, n - flown.get(name, 0)) for name, n in defence.army().items()])
    return spell(others | {f"scrambled {name}": count for name, count in flown.items()})


def _landing(attack: Force) -> str:
    ships = attack.army(lambda unit: unit.domain == SEA and unit.bombard)
    support = f"; {counted(len(attack.bombarding()), 'ship')} bombarding" if ships else ""
    if attack.in_progress:
        support = ""
    return spell(attack.landed) + support if attack.landed else ""
