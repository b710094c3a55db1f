"""What was understood, for the report's header and for the JSON.

A question has the `request`, which is the options as typed; the `plan`, which is what is fought;
and in `sides.facts`, the players, the place and whatever else a board has supplied.
"""

from collections.abc import Iterator
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import entries_of
from battlecalc.games.aa.armies.players import PlayerRules
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.tactics import Strikes
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.rulesets.model import SEA, Unit
from battlecalc.games.common.armies import totals
from battlecalc.story import STOP, spell
from battlecalc.text import counted, printable

DICE_NAMES = {"all": "Low Luck", "aa": "Low Luck for AA fire", "none": ""}

Line = tuple[str, str]
"""A line of the header: its label, and its text."""


class Deployment(NamedTuple):
    """How the two sides went into their battle. It is known only once that has been set up."""

    attacker: Muster
    defender: Muster
    strikes: Strikes = ()
    strikes_proven: bool = True


def _order_of_loss(side: Muster) -> list[str]:
    """The side's order of loss as texts, such as `["2 inf", "art", "1 inf"]`."""
    entries = entries_of(side.order)
    is_lost_as_typed = side.force.order.listed
    if is_lost_as_typed:
        # The counts are left out, since they are just those of the army as it was typed.
        entries = [entry._replace(number=None) for entry in entries]
    return [str(entry) for entry in entries]


def _land_kept(question: Question) -> int:
    """The number of land units that are lost last, so that they can take the territory.

    It is --keep-land if that was typed. Otherwise it is our own choice, if the attack has any
    aircraft to lose in their place.
    """
    attack = question.plan.waves[0]
    if typed := question.request.tactics.keep_land:
        return typed
    return attack.keep_land if attack.could_keep_land else 0


def echo(question: Question, deployment: Deployment) -> dict[str, object]:
    """The question as it was understood, for the JSON's `battle`."""
    plan, options, facts = question.plan, question.request, question.sides.facts
    tactics, attack = plan.tactics, plan.waves[0]
    strikes = deployment.strikes  # These are kamikaze strikes.
    what_ifs = {name: list(texts) for name, texts in options.edits._asdict().items()}
    return {
        "rules": attack.rules.name,
        "game": question.source.game_name,
        "attacker": attack.army(),
        "defender": plan.defence.army(),
        "at_sea": tactics.at_sea,
        "att_lose": _order_of_loss(deployment.attacker),
        "def_lose": _order_of_loss(deployment.defender),
        "landed": dict(attack.landed),
        "scrambled": dict(plan.defence.scrambled),
        "att_tech": facts.attacker.tech,
        "def_tech": facts.defender.tech,
        "att_player": facts.attacker.name,
        "def_player": facts.defender.name,
        "in": facts.territory,
        "from": list(facts.origins),
        "then": [wave.army() for wave in plan.waves[1:]],
        # `counter` is only the first of the `counters`.
        "counter": plan.counters[0].army() if plan.counters else None,
        "counters": [counter.army() for counter in plan.counters or ()],
        "all_in": options.place.all_in,
        "war": list(facts.war),
        **what_ifs,
        "keep_land": _land_kept(question),
        "retreat_at": options.tactics.retreat_at or None,
        "retreat_below": tactics.retreat_below,
        "round_limit": tactics.round_limit(attack.rules.switches) or None,
        "low_luck": tactics.low_luck == "all",
        "low_luck_for_aa": tactics.low_luck != "none",
        "goal": question.goal.value,
        "worth": plan.worth,
        "buy_from": [unit.name for unit in question.units_to_buy_from()] or None,
        "raid": plan.most_raid_damage,
        "terrain": list(attack.rules.terrain),
        "kamikaze": options.tactics.kamikaze,
        "strikes": [{"ship": ship, "tokens": tokens} for ship, tokens in strikes],
        "strikes_proven": deployment.strikes_proven if strikes else None,
        "retreat": options.tactics.retreat,
        "in_progress": attack.in_progress,
        "att_submerge": tactics.att_submerge,
        "def_submerge": tactics.def_submerge,
        "scramble": options.place.scramble,
        "att_buy": options.advice.att_buy,
        "def_buy": options.advice.def_buy,
        **options.solving.echo(),
    }


def header(question: Question, deployment: Deployment) -> list[Line]:
    """The question as it was understood, as labelled lines. Those with no text are left out."""
    lines = [
        ("Rules", _rules(question)),
        ("Place", question.sides.facts.territory or ""),
        ("Terrain", ", ".join(question.plan.waves[0].rules.terrain)),
        *_attackers_lines(question, deployment),
        *_defenders_lines(question, deployment),
        *_later_battles(question.plan),
        *_start_and_stops(question),
    ]
    return [(label, printable(text)) for label, text in lines if text]


def _attackers_lines(question: Question, deployment: Deployment) -> Iterator[Line]:
    plan, facts = question.plan, question.sides.facts
    attack = plan.waves[0]
    yield "Attacker", spell(attack.army())
    yield "  from", ", ".join(facts.origins)
    if kept := _land_kept(question):
        yield "  keeps", f"the last {counted(kept, 'land unit')} until the aircraft are gone"
    yield from _lines_of_either_side(deployment.attacker, facts.attacker, plan.tactics.att_submerge)
    yield "  by sea", _landing(attack)


def _defenders_lines(question: Question, deployment: Deployment) -> Iterator[Line]:
    plan, facts = question.plan, question.sides.facts
    yield "Defender", _defence_in_words(plan.defence) or "nobody"
    yield from _lines_of_either_side(deployment.defender, facts.defender, plan.tactics.def_submerge)
    yield "  kamikaze", ", ".join(f"{tokens} on a {ship}" for ship, tokens in deployment.strikes)
    if not deployment.strikes_proven:
        yield "", "These strikes are the best found, and are not proven."


def _later_battles(plan: Plan) -> Iterator[Line]:
    """A line for each wave after the first, and for each counter-attack."""
    for wave in plan.waves[1:]:
        yield "Then", army_with_player(wave)
    if plan.counters is None:
        return  # No counter-attack was asked about.
    for counter in plan.counters:
        yield "Counter", army_with_player(counter)
    if not plan.counters:
        yield "Counter", "nothing can reach"


def _start_and_stops(question: Question) -> Iterator[Line]:
    """The lines that say if the battle is joined late, and when it is broken off."""
    tactics = question.plan.tactics
    if question.plan.waves[0].in_progress:
        yield "Start", "after the first round"
    # These are the lines for --rounds, --first-loss and --retreat-at with a number.
    yield from question.request.solving.stops(tactics.retreat_at)
    if tactics.retreat_with_air:
        yield STOP, "once only aircraft are left"
    if tactics.retreat_best:
        yield STOP, "when that gives the best expected swing"
    if tactics.retreat_below is not None:
        below = f"{100 * tactics.retreat_below:.15g}%"
        yield STOP, f"once fighting to the end has under a {below} chance of success"


def who_fights_whom(plan: Plan) -> list[str]:
    """A line such as `3 inf; then ftr v 2 inf`, and a line for each counter-attack."""
    attack = "; then ".join(map(army_with_player, plan.waves))
    counters = [f"answered by {army_with_player(counter)}" for counter in plan.counters or ()]
    defence = plan.defence
    if not plan.is_raid:  # Buildings are worth naming only as a raid's targets.
        fighting = [(unit, count) for unit, count in defence.troops if not _is_building(unit)]
        defence = defence._replace(troops=fighting)
    defenders = _defence_in_words(defence) or "nobody"
    lines = [f"{attack} v {defenders}", *counters]
    return [printable(line) for line in lines]


def _is_building(unit: Unit) -> bool:
    """Whether a defender only stands by: it is never a casualty, and neither fires nor supports."""
    fires = unit.defence or unit.anti_air
    gives_support = unit.supports or unit.gives
    return not (fires or gives_support or unit.can_be_lost(attacking=False))


def army_with_player(force: Force) -> str:
    """The force in words: `3 inf`, or `Germans: 3 inf` if it came across a board."""
    army = spell(force.army())
    return f"{force.journey.player}: {army}" if force.journey else army


def _rules(question: Question) -> str:
    """The header's line on the rules: their title, the kind of battle and the dice."""
    plan, tactics = question.plan, question.plan.tactics
    rules = plan.defence.rules

    title = rules.title
    if rules.name.lower().endswith(".toml"):  # A player's own rule file is named too.
        title = f"{rules.name}: {title}"
    dice = DICE_NAMES[tactics.low_luck]
    if not dice and question.source.board:
        dice = "ordinary dice"  # A map might have chosen Low Luck, so this is worth saying.
    parts = title, _kind_of_battle(plan), dice
    return "; ".join([part for part in parts if part])


def _kind_of_battle(plan: Plan) -> str:
    """A phrase such as `at sea, for at most 3 rounds`. It is empty for the standard battle."""
    switches = plan.defence.rules.switches
    if plan.is_raid:
        each = " for each bomber" if switches.raid_cap == "each-bomber" else ""
        return f"a raid for up to {plan.most_raid_damage} damage{each}"
    parts = []
    if not switches.one_battlefield:  # The standard battle does not tell land from sea.
        parts.append("at sea" if plan.tactics.at_sea else "on land")
    if limit := plan.tactics.round_limit(switches):
        parts.append(f"for at most {counted(limit, 'round')}")
    return ", ".join(parts)


def _lines_of_either_side(side: Muster, player: PlayerRules, submerges: bool) -> list[Line]:
    """The header's lines that both the attacker and the defender have."""
    return [
        ("  player", player.name or ""),
        ("  loses", ", then ".join(map(str, entries_of(side.order)))),
        ("  tech", ", ".join(player.tech)),
        ("  subs", "leave as soon as they may" if submerges else ""),
    ]


def _defence_in_words(defence: Force) -> str:
    """The defence in words, such as `2 dd, 3 scrambled ftr`."""
    stationed = []
    flown_in = []
    for name, count in defence.army().items():
        scrambled = min(count, defence.scrambled.get(name, 0))
        stationed.append((name, count - scrambled))
        flown_in.append((f"scrambled {name}", scrambled))
    return spell(totals(stationed + flown_in))


def _landing(attack: Force) -> str:
    """Who comes by sea, and how many ships bombard for them."""
    if not attack.landed:
        return ""
    could_bombard = attack.army(lambda unit: unit.domain == SEA and unit.bombard)
    if attack.in_progress or not could_bombard:
        return spell(attack.landed)
    return f"{spell(attack.landed)}; {counted(len(attack.bombarding()), 'ship')} bombarding"
