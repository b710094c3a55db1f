"""Axis & Allies: the papers' standard battle, six editions, and house rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike

from battlecalc.errors import LimitError
from battlecalc.games.aa.armies.force import Force, check_defence, is_at_sea, with_landing
from battlecalc.games.aa.armies.order import OrderOfLoss, read_order
from battlecalc.games.aa.armies.reading import read_troops, with_tech
from battlecalc.games.aa.combat.battle import Tactics
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.loading import load
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.aa.telling import checks
from battlecalc.games.aa.telling.attack import tell
from battlecalc.games.aa.telling.echo import Question
from battlecalc.games.common.armies import no_units
from battlecalc.games.common.options import Request, choice, exclude, within
from battlecalc.games.common.target import Target
from battlecalc.result import Result
from battlecalc.story import Army

MOST_WAVES = 10
MOST_DAMAGE = 1_000


def aa(
    attacker: str | Army,
    defender: str | Army = "",
    *,
    rules: str | PathLike[str] | None = None,
    att_lose: str | Sequence[str] | None = None,
    def_lose: str | Sequence[str] | None = None,
    keep_land: int | None = None,
    retreat_at: int | None = None,
    retreat: str | None = None,
    landed: str | Army | None = None,
    low_luck: bool = False,
    att_submerge: bool = False,
    def_submerge: bool = False,
    att_tech: str | Sequence[str] = (),
    def_tech: str | Sequence[str] = (),
    then: str | Army | Sequence[str | Army] = (),
    counter: str | Army | None = None,
    raid: int | None = None,
    need: str | float | None = None,
    hold: str | float | None = None,
    exact: bool = False,
    rounds: int | None = None,
    first_loss: bool = False,
    states: bool = False,
    diagram: bool = False,
) -> Result:
    """The odds of a battle in Axis & Allies. The options are those of `battlecalc aa`."""
    request = Request(exact, rounds, first_loss, states, diagram)
    within("--keep-land", keep_land, 0, checks.MOST_UNITS)
    within("--retreat-at", retreat_at, 0, checks.MOST_UNITS)
    within("--raid", raid, 1, MOST_DAMAGE)
    if retreat is not None:
        choice("--retreat", retreat, ["best"])
    follow_ups = [then] if isinstance(then, str | Mapping) else list(then)
    if len(follow_ups) >= MOST_WAVES:
        raise LimitError(f"--then is given too often: the limit is {MOST_WAVES} waves in all.")
    if need is not None:
        exclude("--need", {"--hold": hold}, "only one side can be chosen at a time")
    if raid is not None:
        battle_options: dict[str, object] = {
            "--keep-land": keep_land,
            "--retreat-at": retreat_at,
            "--retreat": retreat,
            "--landed": landed,
            "--att-submerge": att_submerge,
            "--def-submerge": def_submerge,
            "--then": follow_ups,
            "--counter": counter,
            "--need": need,
            "--hold": hold,
            "--rounds": rounds,
            "--first-loss": first_loss,
            **request.tracing(),
        }
        exclude("--raid", battle_options, "a raid is a single pass, not a battle")

    rule_set = load(rules)
    ours, our_tech = with_tech(rule_set, att_tech, "--att-tech")
    theirs, their_tech = with_tech(rule_set, def_tech, "--def-tech")
    our_order = read_order(att_lose, ours, "--att-lose")
    their_order = read_order(def_lose, theirs, "--def-lose")
    attack = _command(attacker, ours, our_order, "--att")
    defence = _command(defender, theirs, their_order, "--def", optional=raid is not None)
    at_sea = raid is None and is_at_sea(attack, defence)
    if raid is None:
        check_defence(defence, at_sea)
        by_sea = None if landed is None else read_troops(landed, ours, "--landed")
        attack = with_landing(attack, by_sea, at_sea, "--att")

    def later(army: str | Army, rules: Rules, order: OrderOfLoss, option: str) -> Force:
        return with_landing(_command(army, rules, order, option), None, at_sea, option)

    tactics = Tactics(
        request.method().shared_by(1 + len(follow_ups) + (counter is not None)),
        at_sea,
        low_luck=low_luck,
        keep_land=keep_land or 0,
        retreat_at=retreat_at or 0,
        retreat_best=retreat is not None,
        first_loss=first_loss,
        att_submerge=att_submerge,
        def_submerge=def_submerge,
    )
    waves = [attack, *(later(army, ours, our_order, "--then") for army in follow_ups)]
    plan = Plan(waves, defence, None, tactics)
    if counter is not None:
        plan = plan._replace(
            counter=later(counter, theirs, OrderOfLoss(their_order.listed), "--counter")
        )
    question = Question(plan, request, our_tech, their_tech, rules is not None, raid)
    checks.check_sizes(plan, raid is not None)
    checks.check_options(question)
    result = _answer(question, need, hold)
    notes = checks.notes(question, (att_lose is None, def_lose is None))
    return result._replace(notes=[*notes, *result.notes])


def _command(
    army: str | Army, rules: Rules, order: OrderOfLoss, option: str, optional: bool = False
) -> Force:
    troops = read_troops(army, rules, option)
    if not troops and not optional:
        raise no_units(option, "3 inf, 2 arm")
    return Force(rules, troops, order)


def _answer(question: Question, need: str | float | None, hold: str | float | None) -> Result:
    """Raids and advice are imported only when asked for, to keep the start quick."""
    if question.raid:
        from battlecalc.games.aa.telling.raid import tell_raid

        return tell_raid(question, question.raid)
    option, asked = ("--hold", hold) if need is None else ("--need", need)
    if asked is None:
        return tell(question, question.plan.fight())
    from battlecalc.games.aa.telling.advice import advise

    return advise(question, Target(option, asked), attacking=need is not None)
